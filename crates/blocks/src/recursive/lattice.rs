//! One filter as lattices of lossless sections.
//!
//! Each section conserves a weighted sum of its waves' squares, or loses some of it. Rounding the
//! waves that leave a section toward zero therefore leaves no energy for a limit cycle.

use banksmith_graph::Label;
use banksmith_graph::network::{Network, Product, Source, Weight};
use banksmith_math::from_f64;
use banksmith_recursive::lattice::{Realisation, Sections};

use super::Rounding;
use crate::Datapath;

const ONE: Weight = Weight::ONE;

/// A filter with one input and one output, and so without a synthesis.
pub struct Lattice<'a> {
    pub realisation: &'a Realisation,
    pub rounding: Rounding,
}

/// A wave that leaves a section: its letter, and its terms.
type Outgoing = (char, Vec<Product>);

struct Builder {
    network: Network,
    rounding: Rounding,
    /// The number of the present lattice's outermost section.
    outermost: usize,
}

/// The terms that have both a weight and a source.
fn terms(pairs: [(Option<Weight>, Option<Source>); 2]) -> Vec<Product> {
    pairs.into_iter().filter_map(|(weight, source)| weight.zip(source)).collect()
}

impl Builder {
    fn weight(&mut self, value: f64, exact: bool) -> Option<Weight> {
        if value == 1.0 { Some(ONE) } else { self.network.weight(&from_f64(value)?, exact) }
    }

    fn sum(&mut self, products: Vec<Product>) -> Source {
        self.network.stage(vec![(None, products)])[0]
    }

    /// Computes some waves of the section at a depth, and rounds those that stay in the loops: all
    /// but the lattice's output, which is its outermost `g`.
    fn waves(&mut self, depth: usize, waves: Vec<Outgoing>) -> Vec<Source> {
        let number = self.outermost + depth;
        let is_passive = self.rounding == Rounding::Passive;
        let is_rounded = |letter: char| is_passive && (letter, depth) != ('g', 0);
        let letters: Vec<char> = waves.iter().map(|wave| wave.0).collect();
        let sum = |(letter, products): Outgoing| {
            (Label::new(letter, number).filter(|_| !is_rounded(letter)), products)
        };
        let sums = self.network.stage(waves.into_iter().map(sum).collect());
        let rounded = |(letter, sum)| match is_rounded(letter) {
            true => self.network.passive_stage(Label::new(letter, number), sum),
            false => sum,
        };
        letters.into_iter().zip(sums).map(rounded).collect()
    }

    /// Sections with a delay on the way back from each to the one before. `section` takes a depth,
    /// `u` and `s`, and gives `f` and `y`.
    fn cascade(
        &mut self,
        order: usize,
        input: Source,
        mut section: impl FnMut(&mut Self, usize, Source, Source) -> (Source, Source),
    ) -> Source {
        let (mut forward, mut returned, mut delays) = (input, Vec::new(), Vec::new());
        for depth in 0..order {
            let delay = self.network.feedback();
            let (f, y) = section(self, depth, forward, delay.past());
            forward = f;
            returned.push(y);
            delays.push(delay);
        }
        returned.push(forward);
        delays.into_iter().zip(&returned[1..]).for_each(|(delay, &y)| self.network.close(delay, y));
        returned[0]
    }

    /// A section multiplies the power inside it by `(1 ± k) / (1 ∓ k)`. Each takes the sign that
    /// leaves that power nearer the input's.
    fn one_multiplier(&mut self, reflections: &[f64], input: Source) -> Source {
        let mut power = 1.0;
        self.cascade(reflections.len(), input, |builder, depth, u, s| {
            let k = reflections[depth];
            let Some(weight) = builder.weight(k, true) else { return (u, s) };
            let (sign, k) = if (k > 0.0) == (power < 1.0) { (ONE, k) } else { (-ONE, -k) };
            power *= (1.0 + k) / (1.0 - k);
            let difference = builder.sum(vec![(ONE, u), (-sign, s)]);
            let t = builder.sum(vec![(weight, difference)]);
            let outgoing = vec![('f', vec![(ONE, u), (sign, t)]), ('g', vec![(ONE, s), (ONE, t)])];
            let waves = builder.waves(depth, outgoing);
            (waves[0], waves[1])
        })
    }

    fn two_multiplier(&mut self, reflections: &[f64], input: Source) -> Source {
        self.cascade(reflections.len(), input, |builder, depth, u, s| {
            let Some(k) = builder.weight(reflections[depth], true) else { return (u, s) };
            // The section is lossless only if y is made from f before that is rounded.
            let f = builder.sum(vec![(ONE, u), (-k, s)]);
            let outgoing = vec![('f', vec![(ONE, f)]), ('g', vec![(ONE, s), (k, f)])];
            let waves = builder.waves(depth, outgoing);
            (waves[0], waves[1])
        })
    }

    /// A rotation's `f`, and its `y` if that has a letter and is not zero.
    fn rotation(
        &mut self,
        depth: usize,
        (forward, back): (char, Option<char>),
        numbers: [f64; 2],
        u: Source,
        s: Option<Source>,
    ) -> (Source, Option<Source>) {
        if numbers == [0.0, 1.0] {
            return (u, s);
        }
        let [k, c] = numbers.map(|value| self.weight(value, true));
        let mut outgoing = vec![(forward, terms([(c, Some(u)), (k.map(|k| -k), s)]))];
        outgoing.extend(back.zip(Some(terms([(k, Some(u)), (c, s)])).filter(|y| !y.is_empty())));
        let waves = self.waves(depth, outgoing);
        (waves[0], waves.get(1).copied())
    }

    fn normalised(&mut self, rotations: &[[f64; 2]], input: Source) -> Source {
        self.cascade(rotations.len(), input, |builder, depth, u, s| {
            let (f, y) = builder.rotation(depth, ('f', Some('g')), rotations[depth], u, Some(s));
            (f, y.expect("a rotation passes something on"))
        })
    }

    /// No `f` depends on the same beat's `s`, so all of them come first. They are plain sums of the
    /// input and the states, and have no bits to lose.
    fn sigma(&mut self, sigmas: &[f64], input: Source) -> Source {
        let states: Vec<_> = sigmas.iter().map(|_| self.network.feedback()).collect();
        let mut forward = vec![input];
        for (depth, state) in states.iter().enumerate() {
            let label = Label::new('f', self.outermost + depth);
            let f = vec![(ONE, forward[depth]), (ONE, state.past())];
            forward.extend(self.network.stage(vec![(label, f)]));
        }
        let mut s = forward[sigmas.len()];
        for (depth, &sigma) in sigmas.iter().enumerate().rev() {
            let (u, f) = (forward[depth], forward[depth + 1]);
            let (factor, both) =
                if f == s { (2.0, f) } else { (1.0, self.sum(vec![(ONE, f), (ONE, s)])) };
            let weight = self.weight(factor * sigma, true).expect("σ is positive");
            let y = self.sum(vec![(ONE, u), (-weight, both)]);
            let outgoing = vec![('g', vec![(ONE, y)]), ('w', vec![(ONE, y), (ONE, s)])];
            let waves = self.waves(depth, outgoing);
            self.network.close(states[depth], waves[1]);
            s = waves[0];
        }
        s
    }

    /// The delay of each stage lies in its one forward wave, and not in the two that return. The
    /// second of those, `h`, is computed only as far out as a rotation reads it.
    fn matrix(&mut self, numbers: &[f64], input: Source) -> Source {
        let (stages, end) = numbers.as_chunks::<4>();
        let delays: Vec<_> = stages.iter().map(|_| self.network.feedback()).collect();
        let entering = |depth: usize| depth.checked_sub(1).map_or(input, |own| delays[own].past());
        let second = |depth: usize| stages[..depth].iter().any(|own| own[2] != 0.0).then_some('h');

        let last = stages.len();
        let shares = [(Some('g'), end[1]), (second(last), end[0])].map(|(letter, share)| {
            Some((letter?, vec![(self.weight(share, true)?, entering(last))]))
        });
        let waves = self.waves(last, shares.into_iter().flatten().collect());
        let (mut g, mut h) = (waves.first().copied(), waves.get(1).copied());
        for (depth, &[k1, c1, k2, c2]) in stages.iter().enumerate().rev() {
            let (between, f);
            (between, g) = self.rotation(depth, ('e', Some('g')), [k1, c1], entering(depth), g);
            (f, h) = self.rotation(depth, ('f', second(depth)), [k2, c2], between, h);
            self.network.close(delays[depth], f);
        }
        g.expect("a rotation passes something on")
    }
}

impl Datapath for Lattice<'_> {
    fn analysis(&self) -> Vec<Network> {
        let realisation = self.realisation;
        let (network, inputs) = Network::new(1);
        let mut builder = Builder { network, rounding: self.rounding, outermost: 0 };
        let mut outputs = Vec::new();
        for numbers in realisation.lattices() {
            outputs.push(match realisation.sections() {
                Sections::OneMultiplier => builder.one_multiplier(numbers, inputs[0]),
                Sections::TwoMultiplier => builder.two_multiplier(numbers, inputs[0]),
                Sections::Normalised => builder.normalised(numbers.as_chunks().0, inputs[0]),
                Sections::Sigma => builder.sigma(numbers, inputs[0]),
                Sections::Matrix => builder.matrix(numbers, inputs[0]),
            });
            builder.outermost += numbers.len();
        }
        let sign = if realisation.is_difference() { -ONE } else { ONE };
        let joined = match outputs[..] {
            [first, second] => builder.sum(vec![(ONE, first), (sign, second)]),
            _ => outputs[0],
        };
        let gain = builder.weight(realisation.gain(), realisation.is_gain_dyadic());
        let output = builder.sum(vec![(gain.expect("the gain is not zero"), joined)]);
        vec![builder.network.with_outputs(vec![output])]
    }

    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        Vec::new()
    }
}
