//! The filters themselves, computed at the rate of the bands.

use std::collections::BTreeMap;

use banksmith_design::Bank;
use banksmith_graph::network::{Network, Source, Weight};
use num_rational::BigRational;
use num_traits::Signed;

use crate::{Coefficients, Datapath};

/// One sum of products for each output. It applies to every bank.
pub struct Polyphase<'a> {
    pub bank: &'a Bank,
    pub coefficients: Coefficients,
}

/// Gives taps of one magnitude one coefficient, so that they stay equal and can share adders.
#[derive(Default)]
pub(crate) struct Ties(BTreeMap<BigRational, Option<Weight>>);

impl Ties {
    pub fn weight(
        &mut self,
        network: &mut Network,
        value: &BigRational,
        exact: bool,
    ) -> Option<Weight> {
        let weight =
            (*self.0.entry(value.abs()).or_insert_with(|| network.weight(&value.abs(), exact)))?;
        Some(if value.is_negative() { -weight } else { weight })
    }

    /// The products of a filter on one signal.
    pub fn products(
        &mut self,
        network: &mut Network,
        taps: &[BigRational],
        source: Source,
        exact: bool,
    ) -> Vec<(Weight, Source)> {
        let product =
            |(delay, tap)| Some((self.weight(network, tap, exact)?, source.delayed(delay as u32)));
        taps.iter().enumerate().filter_map(product).collect()
    }
}

impl Polyphase<'_> {
    fn network(&self, matrix: &[Vec<Vec<BigRational>>]) -> Vec<Network> {
        let (mut network, inputs) = Network::new(self.bank.channels());
        let (mut ties, exact) = (Ties::default(), self.coefficients == Coefficients::Given);
        let mut sums = Vec::new();
        for row in matrix {
            let lanes = row.iter().zip(&inputs);
            sums.push((
                None,
                lanes
                    .flat_map(|(taps, &input)| ties.products(&mut network, taps, input, exact))
                    .collect(),
            ));
        }
        let outputs = network.stage(sums);
        vec![network.with_outputs(outputs)]
    }
}

impl Datapath for Polyphase<'_> {
    fn analysis(&self) -> Vec<Network> {
        self.network(&self.bank.analysis_matrix())
    }

    /// The bank's own filters set the delay.
    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        self.network(&self.bank.synthesis_matrix())
    }
}
