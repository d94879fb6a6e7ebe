//! A datapath before it has bits: sums of real multiples of signals.

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::paths::{Edge, Paths};
use crate::{Label, Response};

/// The inputs are signals `0..inputs`; each sum is the next one.
pub type SignalId = usize;

/// A signal, `delay` beats ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Source {
    pub signal: SignalId,
    pub delay: u32,
}

impl Source {
    pub fn delayed(self, beats: u32) -> Self {
        Self { delay: self.delay + beats, ..self }
    }
}

/// A signal that is used before it is made, and so can only be read with a delay.
#[derive(Clone, Copy, Debug)]
pub struct Feedback(usize);

impl Feedback {
    /// The signal one beat ago.
    pub fn past(self) -> Source {
        Source { signal: SignalId::MAX - self.0, delay: 1 }
    }
}

/// A positive constant that one or more products share.
#[derive(Clone, Debug)]
pub struct Coefficient {
    pub value: BigRational,
    /// It is dyadic, and must be built as it is.
    pub exact: bool,
}

/// A signed reference to a coefficient.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weight {
    pub coefficient: usize,
    pub negate: bool,
}

impl Weight {
    /// Exactly one.
    pub const ONE: Self = Self { coefficient: 0, negate: false };

    pub fn value(self, coefficients: &[f64]) -> f64 {
        if self.negate { -coefficients[self.coefficient] } else { coefficients[self.coefficient] }
    }
}

impl std::ops::Neg for Weight {
    type Output = Self;

    fn neg(self) -> Self {
        Self { negate: !self.negate, ..self }
    }
}

/// One term of a sum.
pub type Product = (Weight, Source);

/// How a sum loses bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounds {
    /// Wherever that is cheapest; but nowhere in a loop that also rounds toward zero.
    Freely,
    /// It is one adder that rounds to whole numbers, so that it can be undone.
    ToWhole,
    /// It is one signal whose magnitude never grows, so that it adds no energy to a loop.
    TowardZero,
}

/// One signal of the datapath.
#[derive(Clone, Debug)]
pub struct Sum {
    pub products: Vec<Product>,
    pub label: Option<Label>,
    /// Sums of one stage do not read each other, and may share adders.
    pub stage: usize,
    pub rounds: Rounds,
}

/// Built front to back, so that a sum reads only earlier signals, or the past of a [`Feedback`].
#[derive(Clone, Debug)]
pub struct Network {
    inputs: usize,
    coefficients: Vec<Coefficient>,
    sums: Vec<Sum>,
    outputs: Vec<Source>,
    stage: usize,
    /// What each feedback turned out to be.
    fed_back: Vec<Option<Source>>,
}

impl Network {
    /// An empty network and its inputs.
    pub fn new(inputs: usize) -> (Self, Vec<Source>) {
        let one = Coefficient { value: BigRational::one(), exact: true };
        let network = Self {
            inputs,
            coefficients: vec![one],
            sums: Vec::new(),
            outputs: Vec::new(),
            stage: 0,
            fed_back: Vec::new(),
        };
        (network, (0..inputs).map(|signal| Source { signal, delay: 0 }).collect())
    }

    /// A new coefficient, or `None` for zero. `exact` holds only if the value is dyadic.
    pub fn weight(&mut self, value: &BigRational, exact: bool) -> Option<Weight> {
        (!value.is_zero()).then(|| {
            let exact = exact && value.denom().magnitude().count_ones() == 1;
            self.coefficients.push(Coefficient { value: value.abs(), exact });
            Weight { coefficient: self.coefficients.len() - 1, negate: value.is_negative() }
        })
    }

    /// Adds a stage of sums, each with its label.
    pub fn stage(&mut self, sums: Vec<(Option<Label>, Vec<Product>)>) -> Vec<Source> {
        self.stage += 1;
        sums.into_iter()
            .map(|(label, products)| self.push(products, label, Rounds::Freely))
            .collect()
    }

    /// Adds a stage that rounds `±lane + change` to a whole number.
    pub fn integer_stage(&mut self, label: Option<Label>, lane: Product, change: Source) -> Source {
        self.stage += 1;
        self.push(vec![lane, (Weight::ONE, change)], label, Rounds::ToWhole)
    }

    /// Adds a stage that rounds a signal toward zero.
    pub fn passive_stage(&mut self, label: Option<Label>, source: Source) -> Source {
        self.stage += 1;
        self.push(vec![(Weight::ONE, source)], label, Rounds::TowardZero)
    }

    fn push(&mut self, products: Vec<Product>, label: Option<Label>, rounds: Rounds) -> Source {
        self.sums.push(Sum { products, label, stage: self.stage, rounds });
        Source { signal: self.inputs + self.sums.len() - 1, delay: 0 }
    }

    /// Opens a loop, which must be [closed](Self::close) before the outputs are given. Every
    /// coefficient in a loop must be exact, so that no search can move a pole.
    pub fn feedback(&mut self) -> Feedback {
        self.fed_back.push(None);
        Feedback(self.fed_back.len() - 1)
    }

    /// Says which signal a feedback is. That may be the past of another.
    pub fn close(&mut self, feedback: Feedback, source: Source) {
        self.fed_back[feedback.0] = Some(source);
    }

    pub fn with_outputs(mut self, mut outputs: Vec<Source>) -> Self {
        let products = self.sums.iter_mut().flat_map(|sum| &mut sum.products);
        for source in products.map(|product| &mut product.1).chain(&mut outputs) {
            while let Some(made) = self.fed_back.get(SignalId::MAX - source.signal) {
                *source = made.expect("every loop is closed").delayed(source.delay);
            }
        }
        Self { outputs, ..self }
    }

    /// The same sums, on these in place of its inputs.
    pub fn reading(mut self, inputs: &[Source]) -> Self {
        let products = self.sums.iter_mut().flat_map(|sum| &mut sum.products);
        for source in products.map(|product| &mut product.1).chain(&mut self.outputs) {
            *source = inputs.get(source.signal).map_or(*source, |own| own.delayed(source.delay));
        }
        self
    }

    pub fn has_loops(&self) -> bool {
        self.sums().any(|(id, sum)| sum.products.iter().any(|(_, source)| source.signal >= id))
    }

    fn paths(&self, values: &[f64]) -> Result<Paths, SignalId> {
        let edge = |&(weight, source): &Product| Edge {
            from: source.signal,
            gain: weight.value(values),
            delay: source.delay,
        };
        let sums = self.sums.iter().map(|sum| sum.products.iter().map(edge).collect());
        Paths::new(std::iter::repeat_n(Vec::new(), self.inputs).chain(sums).collect())
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    pub fn stages(&self) -> usize {
        self.stage
    }

    pub fn coefficients(&self) -> &[Coefficient] {
        &self.coefficients
    }

    /// The coefficients as doubles.
    pub fn values(&self) -> Vec<f64> {
        self.coefficients
            .iter()
            .map(|coefficient| coefficient.value.to_f64().unwrap_or(f64::NAN))
            .collect()
    }

    pub fn sums(&self) -> impl DoubleEndedIterator<Item = (SignalId, &Sum)> {
        self.sums.iter().enumerate().map(|(index, sum)| (self.inputs + index, sum))
    }

    pub fn outputs(&self) -> &[Source] {
        &self.outputs
    }

    /// Each signal's response to the inputs, with these values for the coefficients.
    pub fn signal_responses(&self, values: &[f64]) -> Vec<Response> {
        let mut drives: Vec<Response> =
            (0..self.inputs).map(|lane| Response::unit(self.inputs, lane)).collect();
        drives.resize(self.inputs + self.sums.len(), Response::zero(self.inputs));
        Paths::or_endless(self.paths(values), drives)
    }

    /// Each output's response to the inputs.
    pub fn responses(&self, values: &[f64]) -> Vec<Response> {
        let signals = self.signal_responses(values);
        let response = |source: &Source| {
            let mut response = Response::zero(self.inputs);
            response.add(&signals[source.signal], 1.0, source.delay);
            response
        };
        self.outputs.iter().map(response).collect()
    }

    /// The outputs' response to a disturbance of each signal, one lane per output.
    pub fn sensitivities(&self, values: &[f64]) -> Vec<Response> {
        let lanes = self.outputs.len();
        let mut sensitivities = vec![Response::zero(lanes); self.inputs + self.sums.len()];
        for (lane, source) in self.outputs.iter().enumerate() {
            sensitivities[source.signal].add(&Response::unit(lanes, lane), 1.0, source.delay);
        }
        match self.paths(values) {
            Ok(paths) => paths.sensitivities(sensitivities),
            endless => Paths::or_endless(endless, sensitivities),
        }
    }

    /// The worst error that the integer stages alone can cause, at any output.
    pub fn integer_rounding(&self) -> f64 {
        self.over_integer_stages(Response::sum_of_magnitudes) / 2.0
    }

    /// The power of that error on a busy signal.
    pub fn integer_noise(&self) -> f64 {
        self.over_integer_stages(Response::energy) / 12.0
    }

    fn over_integer_stages(&self, gain: fn(&Response, usize) -> f64) -> f64 {
        let sensitivities = self.sensitivities(&self.values());
        let at = |lane: usize| -> f64 {
            let integer = self.sums().filter(|(_, sum)| sum.rounds == Rounds::ToWhole);
            integer.map(|(id, _)| gain(&sensitivities[id], lane)).sum()
        };
        (0..self.outputs.len()).map(at).fold(0.0, f64::max)
    }
}
