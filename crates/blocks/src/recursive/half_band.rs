//! The two-channel all-pass pair: a cascade of all-pass sections on each lane, and a butterfly.

use banksmith_graph::Label;
use banksmith_graph::network::{Network, Product, Source, Weight};
use banksmith_recursive::half_band::{self, factors, inner_reflection};
use num_rational::BigRational;
use num_traits::Zero;

use super::Rounding;
use crate::Datapath;

const ONE: Weight = Weight::ONE;

/// With [`Rounding::Passive`] it has networks only if the pair passes its `check_passive`.
pub struct HalfBand<'a> {
    pub pair: &'a half_band::HalfBand,
    pub rounding: Rounding,
}

/// How a first-order section is laid out. Both take two adders besides those of the coefficient.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// `y = x1 + a (x - y1)`. Its words stay short, and neighbours share a delay.
    Direct,
    /// `w = x - a w1` and `y = a w + w1`. Its words are longer, but its loop is an adder shorter.
    Transposed,
}

/// A network under construction.
struct Builder {
    network: Network,
    rounding: Rounding,
    /// The number in the labels of the section that is being built.
    section: usize,
}

impl Builder {
    fn sum(&mut self, letter: char, products: Vec<Product>) -> Source {
        self.network.stage(vec![(Label::new(letter, self.section), products)])[0]
    }

    /// A multiple of a signal, through a stage for each of the coefficient's factors but the last.
    fn product(&mut self, coefficient: &BigRational, source: Source) -> Product {
        let weights: Vec<Weight> =
            factors(coefficient).iter().filter_map(|own| self.network.weight(own, true)).collect();
        weights[1..].iter().fold((weights[0], source), |product, &weight| {
            (weight, self.network.stage(vec![(None, vec![product])])[0])
        })
    }

    /// A sum that a loop remembers.
    fn state(&mut self, letter: char, products: Vec<Product>) -> Source {
        if self.rounding == Rounding::Cheapest {
            return self.sum(letter, products);
        }
        let exact = self.network.stage(vec![(None, products)])[0];
        self.network.passive_stage(Label::new(letter, self.section), exact)
    }

    /// `y = x[n - N] + Σ d_i (x[n - N + i] - y[n - i])`, after Mitra and Hirano (1974).
    fn direct(&mut self, input: Source, denominator: &[BigRational]) -> Source {
        let order = denominator.len() as u32 - 1;
        if denominator[1..].iter().all(Zero::is_zero) {
            return input.delayed(order);
        }
        let feedback = self.network.feedback();
        let mut products = vec![(ONE, input.delayed(order))];
        for ((age, letter), value) in (1..).zip(['d', 'e']).zip(&denominator[1..]) {
            if value.is_zero() {
                continue;
            }
            let (new, old) = (input.delayed(order - age), feedback.past().delayed(age - 1));
            let difference = self.sum(letter, vec![(ONE, new), (-ONE, old)]);
            products.push(self.product(value, difference));
        }
        let output = self.state('v', products);
        self.network.close(feedback, output);
        output
    }

    fn transposed(&mut self, input: Source, coefficient: &BigRational) -> Source {
        let feedback = self.network.feedback();
        let inner = self.sum('w', vec![(ONE, input), (-ONE, feedback.past())]);
        let product = self.product(coefficient, inner);
        let product = self.state('m', vec![product]);
        self.network.close(feedback, product);
        self.sum('v', vec![(ONE, product), (ONE, inner.delayed(1))])
    }

    /// The terms of the waves that leave a one-multiplier section, inward and outward.
    fn junction(&mut self, letter: char, k: &BigRational, waves: [Source; 2]) -> [Vec<Product>; 2] {
        let scattered = (!k.is_zero()).then(|| {
            let difference = self.sum(letter, vec![(ONE, waves[0]), (-ONE, waves[1])]);
            let product = self.product(k, difference);
            (ONE, self.network.stage(vec![(None, vec![product])])[0])
        });
        waves.map(|wave| [(ONE, wave)].into_iter().chain(scattered).collect())
    }

    /// The second-order lattice of Gray and Markel (1973).
    fn lattice(&mut self, input: Source, inner: &BigRational, outer: &BigRational) -> Source {
        let loops = [self.network.feedback(), self.network.feedback()];
        let [inward, output] = self.junction('e', outer, [input, loops[1].past()]);
        let inward = self.sum('f', inward);
        let waves = self.junction('d', inner, [inward, loops[0].past()]);
        for ((feedback, letter), wave) in loops.into_iter().zip(['w', 'g']).zip(waves) {
            let state = self.state(letter, wave);
            self.network.close(feedback, state);
        }
        self.sum('v', output)
    }

    fn all_pass(&mut self, input: Source, denominator: &[BigRational], form: Form) -> Source {
        self.section += 1;
        match (denominator, inner_reflection(denominator)) {
            ([_, a], _) if form == Form::Transposed && !a.is_zero() => self.transposed(input, a),
            ([_, _, outer], Some(inner)) if self.rounding == Rounding::Passive => {
                self.lattice(input, &inner, outer)
            }
            _ => self.direct(input, denominator),
        }
    }

    fn butterfly(&mut self, weight: Weight, a: Source, b: Source) -> Vec<Source> {
        let sum = |sign: Weight| (None, vec![(weight, a), (sign, b)]);
        self.network.stage(vec![sum(weight), sum(-weight)])
    }
}

/// One way to build both branches.
#[derive(Clone, Copy)]
struct Layout<'a> {
    branches: &'a [Vec<Vec<BigRational>>; 2],
    form: Form,
    reversed: bool,
}

impl Layout<'_> {
    fn filter(self, builder: &mut Builder, branch: usize, input: Source) -> Source {
        let mut sections: Vec<_> = self.branches[branch].iter().collect();
        if self.reversed {
            sections.reverse();
        }
        sections.iter().fold(input, |signal, section| builder.all_pass(signal, section, self.form))
    }
}

impl HalfBand<'_> {
    /// A network for each form, and for the sections in their order and against it.
    fn networks(
        &self,
        wire: impl Fn(&mut Builder, Layout, &[Source]) -> Vec<Source>,
    ) -> Vec<Network> {
        if self.rounding == Rounding::Passive && self.pair.check_passive().is_err() {
            return Vec::new();
        }
        let branches = self.pair.branches();
        let forms = 1 + usize::from(branches.iter().flatten().any(|section| section.len() == 2));
        let orders = 1 + usize::from(branches.iter().any(|sections| sections.len() > 1));
        let mut networks = Vec::new();
        for &form in &[Form::Direct, Form::Transposed][..forms] {
            for &reversed in &[false, true][..orders] {
                let (network, inputs) = Network::new(2);
                let mut builder = Builder { network, rounding: self.rounding, section: 0 };
                let outputs = wire(&mut builder, Layout { branches, form, reversed }, &inputs);
                networks.push(builder.network.with_outputs(outputs));
            }
        }
        networks
    }
}

impl Datapath for HalfBand<'_> {
    fn analysis(&self) -> Vec<Network> {
        self.networks(|builder, layout, lanes| {
            let [a, b] = [0, 1].map(|branch| layout.filter(builder, branch, lanes[1 - branch]));
            let half = builder.network.weight(&BigRational::new(1.into(), 2.into()), true);
            builder.butterfly(half.expect("a half is not zero"), a, b)
        })
    }

    fn synthesis(&self, _: usize) -> Vec<Network> {
        self.networks(|builder, layout, bands| {
            let lanes = builder.butterfly(ONE, bands[0], bands[1]);
            (0..2).map(|branch| layout.filter(builder, branch, lanes[1 - branch])).collect()
        })
    }
}
