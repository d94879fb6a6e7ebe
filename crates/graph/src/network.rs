//! A datapath before it has bits: sums of real multiples of earlier signals.

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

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

/// One signal of the datapath.
#[derive(Clone, Debug)]
pub struct Sum {
    pub products: Vec<Product>,
    pub label: Option<Label>,
    /// Sums of one stage do not read each other, and may share adders.
    pub stage: usize,
    /// It is one adder that rounds to whole numbers, so that it can be undone.
    pub integer: bool,
}

/// Built front to back, so that a sum reads only earlier signals.
#[derive(Clone, Debug)]
pub struct Network {
    inputs: usize,
    coefficients: Vec<Coefficient>,
    sums: Vec<Sum>,
    outputs: Vec<Source>,
    stage: usize,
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
        sums.into_iter().map(|(label, products)| self.push(products, label, false)).collect()
    }

    /// Adds a stage that rounds `±lane + change` to a whole number.
    pub fn integer_stage(&mut self, label: Option<Label>, lane: Product, change: Source) -> Source {
        self.stage += 1;
        self.push(vec![lane, (Weight::ONE, change)], label, true)
    }

    fn push(&mut self, products: Vec<Product>, label: Option<Label>, integer: bool) -> Source {
        self.sums.push(Sum { products, label, stage: self.stage, integer });
        Source { signal: self.inputs + self.sums.len() - 1, delay: 0 }
    }

    pub fn with_outputs(self, outputs: Vec<Source>) -> Self {
        Self { outputs, ..self }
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
        let mut responses: Vec<Response> =
            (0..self.inputs).map(|lane| Response::unit(self.inputs, lane)).collect();
        for sum in &self.sums {
            let mut response = Response::zero(self.inputs);
            for (weight, source) in &sum.products {
                response.add(&responses[source.signal], weight.value(values), source.delay);
            }
            responses.push(response);
        }
        responses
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
        for (id, sum) in self.sums().rev() {
            let (earlier, rest) = sensitivities.split_at_mut(id);
            for (weight, source) in &sum.products {
                earlier[source.signal].add(&rest[0], weight.value(values), source.delay);
            }
        }
        sensitivities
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
            let integer = self.sums().filter(|(_, sum)| sum.integer);
            integer.map(|(id, _)| gain(&sensitivities[id], lane)).sum()
        };
        (0..self.outputs.len()).map(at).fold(0.0, f64::max)
    }
}
