//! The filters themselves, computed at the rate of the bands.

use std::collections::BTreeMap;

use banksmith_design::{Bank, Fir};
use banksmith_graph::network::{Network, Product, Source, Weight};
use num_rational::BigRational;
use num_traits::Signed;

use crate::{Coefficients, Datapath};

/// One sum of products for each output. It applies to every bank.
pub struct Polyphase<'a> {
    pub bank: &'a Bank,
    pub coefficients: Coefficients,
}

/// The same for one filter alone, which nothing undoes.
pub struct Lone<'a> {
    pub fir: &'a Fir,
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
    ) -> Vec<Product> {
        let product =
            |(delay, tap)| Some((self.weight(network, tap, exact)?, source.delayed(delay as u32)));
        taps.iter().enumerate().filter_map(product).collect()
    }
}

/// Adds up front each two samples that meet one coefficient, as a symmetric filter's do.
fn fold(network: &mut Network, rows: &[Vec<Product>]) -> Vec<Vec<Product>> {
    let groups = |row: &Vec<Product>| {
        let mut row = row.clone();
        row.sort_by_key(|product| product.0.coefficient);
        row.chunk_by(|a, b| a.0.coefficient == b.0.coefficient)
            .flat_map(|tied| tied.chunks(2))
            .map(<[_]>::to_vec)
            .collect()
    };
    let groups: Vec<Vec<Vec<Product>>> = rows.iter().map(groups).collect();
    let signs = |group: &Vec<Product>| {
        (
            None,
            group
                .iter()
                .map(|&(weight, source)| (Weight { negate: weight.negate, ..Weight::ONE }, source))
                .collect(),
        )
    };
    let mut sums = network.stage(groups.iter().flatten().map(signs).collect()).into_iter();
    let row = |groups: &Vec<Vec<Product>>| {
        groups.iter().map(|group| Weight { negate: false, ..group[0].0 }).zip(&mut sums).collect()
    };
    groups.iter().map(row).collect()
}

fn networks(matrix: &[Vec<Vec<BigRational>>], coefficients: Coefficients) -> Vec<Network> {
    let (mut network, inputs) = Network::new(matrix[0].len());
    let (mut ties, exact) = (Ties::default(), coefficients == Coefficients::Given);
    let mut products = |row: &Vec<Vec<BigRational>>| -> Vec<Product> {
        row.iter()
            .zip(&inputs)
            .flat_map(|(taps, &input)| ties.products(&mut network, taps, input, exact))
            .collect()
    };
    let rows: Vec<_> = matrix.iter().map(&mut products).collect();
    let finish = |mut network: Network, rows: Vec<Vec<Product>>| {
        let outputs = network.stage(rows.into_iter().map(|row| (None, row)).collect());
        network.with_outputs(outputs)
    };
    let mut folded = network.clone();
    let folded_rows = fold(&mut folded, &rows);
    let symmetric = folded_rows.concat().len() < rows.concat().len();
    [finish(network, rows)]
        .into_iter()
        .chain(symmetric.then(|| finish(folded, folded_rows)))
        .collect()
}

impl Datapath for Polyphase<'_> {
    fn analysis(&self) -> Vec<Network> {
        networks(&self.bank.analysis_matrix(), self.coefficients)
    }

    /// The bank's own filters set the delay.
    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        networks(&self.bank.synthesis_matrix(), self.coefficients)
    }
}

impl Datapath for Lone<'_> {
    fn analysis(&self) -> Vec<Network> {
        networks(&self.fir.matrix(), self.coefficients)
    }

    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        Vec::new()
    }
}
