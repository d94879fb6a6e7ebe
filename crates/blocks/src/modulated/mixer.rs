//! A linear map without memory, written down as arithmetic on values that are not yet signals.
//!
//! Zeros vanish, equal sums are made once, and unused ones never. So the algorithm for complex data
//! comes to half its cost on real data, and its transpose needs no algorithm of its own.

use std::collections::BTreeMap;

use banksmith_graph::network::{Network, Source};
use banksmith_math::from_f64;

use crate::polyphase::Ties;

/// A multiple of a node, or zero. Sums give only multiples of 1 and -1.
pub type Value = Option<(f64, usize)>;

type Terms = Vec<(f64, usize)>;

pub struct Mixer {
    /// The inputs come first, and have no terms.
    nodes: Vec<Terms>,
    known: BTreeMap<Vec<(u64, usize)>, usize>,
}

impl Mixer {
    pub fn new(inputs: usize) -> (Self, Vec<Value>) {
        let mixer = Self { nodes: vec![Vec::new(); inputs], known: BTreeMap::new() };
        (mixer, (0..inputs).map(|node| Some((1.0, node))).collect())
    }

    fn node(&mut self, mut terms: Terms) -> Value {
        terms.sort_by_key(|term| term.1);
        let sign = terms.first()?.0.signum();
        terms.iter_mut().for_each(|term| term.0 *= sign);
        if let [(1.0, node)] = terms[..] {
            return Some((sign, node));
        }
        let key = terms.iter().map(|&(weight, node)| (weight.to_bits(), node)).collect();
        let node = *self.known.entry(key).or_insert_with(|| {
            self.nodes.push(terms);
            self.nodes.len() - 1
        });
        Some((sign, node))
    }

    /// Values whose weights are equal in size are added before they are multiplied.
    pub fn sum(&mut self, terms: impl IntoIterator<Item = (f64, Value)>) -> Value {
        let mut weights: BTreeMap<usize, f64> = BTreeMap::new();
        for (weight, (sign, node)) in
            terms.into_iter().filter_map(|(weight, value)| Some((weight, value?)))
        {
            *weights.entry(node).or_default() += weight * sign;
        }
        let mut groups: BTreeMap<u64, Terms> = BTreeMap::new();
        for (node, weight) in weights.into_iter().filter(|term| term.1 != 0.0) {
            groups.entry(weight.abs().to_bits()).or_default().push((weight.signum(), node));
        }
        let product = |(size, signs): (u64, Terms)| {
            self.node(signs).map(|(sign, node)| (sign * f64::from_bits(size), node))
        };
        let products = groups.into_iter().filter_map(product).collect();
        self.node(products)
    }

    /// The map from the outputs, each times its gain, back to the inputs, and those as values.
    pub fn transposed(&self, outputs: &[Value], gains: &[f64]) -> (Self, Vec<Value>) {
        let (mut back, entries) = Self::new(outputs.len());
        let mut readers = vec![Vec::new(); self.nodes.len()];
        for ((output, entry), gain) in outputs.iter().zip(entries).zip(gains) {
            output.iter().for_each(|&(sign, node)| readers[node].push((sign * gain, entry)));
        }
        let mut inputs = Vec::new();
        for (node, terms) in self.nodes.iter().enumerate().rev() {
            let value = back.sum(std::mem::take(&mut readers[node]));
            terms.iter().for_each(|&(weight, node)| readers[node].push((weight, value)));
            inputs.extend(terms.is_empty().then_some(value));
        }
        inputs.reverse();
        (back, inputs)
    }

    /// Adds the sums that the outputs need to a network, each as early as it can be.
    pub fn lay(&self, network: &mut Network, inputs: &[Source], outputs: &[Value]) -> Vec<Source> {
        let mut is_used = vec![false; self.nodes.len()];
        outputs.iter().flatten().for_each(|output| is_used[output.1] = true);
        for (node, terms) in self.nodes.iter().enumerate().rev() {
            terms.iter().for_each(|term| is_used[term.1] |= is_used[node]);
        }
        let mut sources: BTreeMap<usize, Source> = inputs.iter().copied().enumerate().collect();
        let mut ties = Ties::default();
        let mut stage = |sources: &BTreeMap<usize, Source>, sums: Vec<&[(f64, usize)]>| {
            let mut product = |&(weight, node): &(f64, usize)| {
                let is_shift = weight.abs().to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1;
                Some((ties.weight(network, &from_f64(weight)?, is_shift)?, sources[&node]))
            };
            let sums = sums
                .iter()
                .map(|terms| (None, terms.iter().filter_map(&mut product).collect()))
                .collect();
            network.stage(sums)
        };
        loop {
            let is_due = |node: &usize| {
                is_used[*node]
                    && !sources.contains_key(node)
                    && self.nodes[*node].iter().all(|term| sources.contains_key(&term.1))
            };
            let due: Vec<usize> = (0..self.nodes.len()).filter(is_due).collect();
            if due.is_empty() {
                return stage(&sources, outputs.iter().map(Option::as_slice).collect());
            }
            let built = stage(&sources, due.iter().map(|&node| &self.nodes[node][..]).collect());
            sources.extend(due.into_iter().zip(built));
        }
    }
}
