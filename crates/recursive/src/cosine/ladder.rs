//! Two lanes of the window as lifting steps, which have an inverse whatever their numbers.
//!
//! Polynomials ascend in `x`, which is `z^-2M` in the prototype. The cosines change sign every 2M
//! samples, so in the datapath `x` is minus a delay of two beats.

use num_traits::Signed;

/// What a rung makes of its target, with `w` its weight and `other` the other lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `target + w · other`.
    Lift,
    /// `target + w · other · x / (1 - p x)`, where `p` is the pole with this index, or else zero.
    Echo(Option<usize>),
    /// `x · target + w · other`.
    Delay,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rung<T> {
    pub kind: Kind,
    /// Lane 0 or 1.
    pub target: usize,
    pub weight: T,
}

/// The pair `k` takes the samples that are `k` and `M - 1 - k` older than their beat's newest. It has
/// one echo for each pole, and a weight may be zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Ladder<T> {
    /// The lanes change places before the first rung.
    pub is_crossed: bool,
    pub rungs: Vec<Rung<T>>,
    /// Of lane 0, after the last rung.
    pub gain: T,
}

/// Polynomials, by column and then by row.
pub type Columns<T> = [[Vec<T>; 2]; 2];

/// Adds `weight · x^shift · terms`.
pub fn add<T: Signed + Clone>(sums: &mut Vec<T>, weight: &T, shift: usize, terms: &[T]) {
    sums.resize(sums.len().max(shift + terms.len()), T::zero());
    for (sum, term) in sums[shift..].iter_mut().zip(terms) {
        *sum = sum.clone() + weight.clone() * term.clone();
    }
}

fn times_root<T: Signed + Clone>(polynomial: &mut Vec<T>, pole: &T) {
    add(polynomial, &-pole.clone(), 1, &polynomial.clone());
}

/// The product of all `1 - p x`.
pub fn denominator<T: Signed + Clone>(poles: &[T]) -> Vec<T> {
    let mut product = vec![T::one()];
    poles.iter().for_each(|pole| times_root(&mut product, pole));
    product
}

impl<T: Signed + Clone> Ladder<T> {
    /// Of both lanes. They leave the determinant a pure delay.
    pub fn gains(&self) -> [T; 2] {
        let sign = if self.is_crossed { -T::one() } else { T::one() };
        [self.gain.clone(), sign / self.gain.clone()]
    }

    /// The numerators over `D`, from each input (a row) to each output (a column).
    pub(super) fn columns(&self, poles: &[T]) -> Columns<T> {
        let mut columns = [[vec![T::one()], vec![]], [vec![], vec![T::one()]]];
        columns.rotate_left(usize::from(self.is_crossed));
        for Rung { kind, target, weight } in &self.rungs {
            let [own, other] = columns.get_disjoint_mut([*target, 1 - target]).expect("two lanes");
            for (own, other) in own.iter_mut().zip(other) {
                match *kind {
                    Kind::Delay => own.insert(0, T::zero()),
                    Kind::Echo(Some(pole)) => times_root(own, &poles[pole]),
                    _ => {}
                }
                add(own, weight, usize::from(matches!(kind, Kind::Echo(_))), other);
                if let Kind::Echo(Some(pole)) = *kind {
                    times_root(other, &poles[pole]);
                }
            }
        }
        for (column, gain) in columns.iter_mut().zip(self.gains()) {
            column.iter_mut().flatten().for_each(|term| *term = term.clone() * gain.clone());
        }
        columns
    }

    /// The same rungs with other numbers: the gain, and then each weight.
    pub(super) fn with<U: Clone>(&self, numbers: &[U]) -> Ladder<U> {
        let rung = |(rung, weight): (&Rung<T>, &U)| Rung {
            kind: rung.kind,
            target: rung.target,
            weight: weight.clone(),
        };
        let rungs = self.rungs.iter().zip(&numbers[1..]).map(rung).collect();
        Ladder { is_crossed: self.is_crossed, rungs, gain: numbers[0].clone() }
    }

    pub(super) fn numbers(&self) -> Vec<T> {
        let weights = self.rungs.iter().map(|rung| &rung.weight);
        std::iter::once(&self.gain).chain(weights).cloned().collect()
    }
}
