//! Lifting on any number of lanes.

use banksmith_design::ladder::{self, Rung, Term};
use banksmith_graph::Label;
use banksmith_graph::network::{Network, Product, Source, Weight};
use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::polyphase::Ties;
use crate::{Coefficients, Datapath, delayed_lanes};

pub struct Ladder {
    pub ladder: ladder::Ladder,
    pub coefficients: Coefficients,
}

/// The lifts at the start of some rungs of which none changes a lane that another touches. They can
/// share adders, and still be undone in any order.
fn independent(rungs: &[Rung]) -> Vec<(usize, &[Term])> {
    let mut lifts: Vec<(usize, &[Term])> = Vec::new();
    let reads = |terms: &[Term], lane: usize| terms.iter().any(|term| term.lane == lane);
    for rung in rungs {
        let Rung::Lift { target, terms } = rung else { break };
        if lifts
            .iter()
            .any(|&(other, own)| other == *target || reads(terms, other) || reads(own, *target))
        {
            break;
        }
        lifts.push((*target, terms));
    }
    lifts
}

impl Ladder {
    fn is_given(&self) -> bool {
        self.coefficients == Coefficients::Given
    }

    fn climb(
        &self,
        network: &mut Network,
        lanes: &mut [Source],
        mut rungs: &[Rung],
        integer: bool,
    ) {
        let mut number = 0;
        while let Some(rung) = rungs.first() {
            let lifts = independent(rungs);
            rungs = &rungs[lifts.len().max(1)..];
            if let Rung::Delay { lane } = *rung {
                lanes[lane] = lanes[lane].delayed(1);
                continue;
            }
            let mut ties = Ties::default();
            let mut sum = |(index, &(target, terms)): (usize, &(usize, &[Term]))| {
                let product = |term: &Term| {
                    let weight = ties.weight(network, &term.weight, self.is_given())?;
                    Some((weight, lanes[term.lane].delayed(term.delay as u32)))
                };
                let own = (!integer).then_some((Weight::ONE, lanes[target]));
                let products: Vec<Product> = terms.iter().filter_map(product).chain(own).collect();
                (Label::new(if integer { 'p' } else { 'v' }, number + index), products)
            };
            let sums = lifts.iter().enumerate().map(&mut sum).collect();
            for ((target, _), sum) in lifts.into_iter().zip(network.stage(sums)) {
                lanes[target] = match integer {
                    true => network.integer_stage(
                        Label::new('v', number),
                        (Weight::ONE, lanes[target]),
                        sum,
                    ),
                    false => sum,
                };
                number += 1;
            }
        }
    }

    fn scaled(&self, network: &mut Network, parts: Vec<(BigRational, Source)>) -> Vec<Source> {
        let sum = |(gain, source): (BigRational, Source)| {
            let weight = network.weight(&gain, self.is_given() || gain.abs().is_one());
            (None, weight.zip(Some(source)).into_iter().collect())
        };
        let sums = parts.into_iter().map(sum).collect();
        network.stage(sums)
    }

    fn forward(&self, integer: bool) -> Network {
        let (mut network, mut lanes) = Network::new(self.ladder.channels());
        self.climb(&mut network, &mut lanes, self.ladder.rungs(), integer);
        let bands =
            self.ladder.outputs().iter().map(|output| (output.gain.clone(), lanes[output.lane]));
        let bands = self.scaled(&mut network, bands.collect());
        network.with_outputs(bands)
    }

    /// The analysis from whole numbers to whole numbers, if every gain is 1 or -1. Any graph made
    /// from it has an exact inverse.
    pub fn integer_analysis(&self) -> Option<Network> {
        self.ladder
            .outputs()
            .iter()
            .all(|output| output.gain.abs().is_one())
            .then(|| self.forward(true))
    }
}

impl Datapath for Ladder {
    fn analysis(&self) -> Vec<Network> {
        vec![self.forward(false)]
    }

    fn synthesis(&self, delay: usize) -> Vec<Network> {
        let (size, (rungs, beats)) = (self.ladder.channels(), self.ladder.inverse());
        let Some(spare) = delay.checked_sub(size * beats) else { return Vec::new() };
        let (mut network, inputs) = Network::new(size);
        let mut bands: Vec<_> = self.ladder.outputs().iter().zip(inputs).collect();
        bands.sort_by_key(|(output, _)| output.lane);
        let bands = bands.into_iter().map(|(output, band)| (output.gain.recip(), band));
        let mut lanes = self.scaled(&mut network, bands.collect());
        self.climb(&mut network, &mut lanes, &rungs, false);
        vec![network.with_outputs(delayed_lanes(&lanes, spare))]
    }
}
