//! A paraunitary lattice of any number of bands: each stage is a dot product and its way back.

use banksmith_design::Output;
use banksmith_design::paraunitary::{self, Paraunitary, Stage};
use banksmith_graph::network::{Network, Product, Source, Weight};
use banksmith_graph::{Label, exact_pow2, log2};
use banksmith_math::{from_f64, to_f64};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::polyphase::Ties;
use crate::{Datapath, delayed_lanes};

pub struct Householder {
    stages: Vec<Stage<BigRational>>,
    outputs: Vec<Output>,
    /// The vectors are integers and are built exactly. Otherwise they have unit length.
    is_exact: bool,
}

/// A network under construction, whose lanes are all `gain` times too large.
struct Cascade {
    network: Network,
    lanes: Vec<Source>,
    gain: BigRational,
    labels: usize,
}

fn exponent(value: &BigRational) -> i32 {
    log2(to_f64(value)).round() as i32
}

impl Householder {
    /// Whatever the search makes of its one inexact gain, it stays paraunitary.
    pub fn exact(cascade: &paraunitary::Householder) -> Self {
        let stage =
            |stage: &Stage<i64>| stage.map(|&entry| BigRational::from_integer(entry.into()));
        let stages = cascade.stages().iter().map(stage).collect();
        Self { stages, outputs: cascade.outputs().to_vec(), is_exact: true }
    }

    /// It is paraunitary only as far as the accuracy makes it so.
    pub fn approximate(cascade: &Paraunitary) -> Self {
        let (stages, outputs) = cascade.stages();
        let stage = |stage: &Stage<f64>| stage.map(|&entry| from_f64(entry).unwrap_or_default());
        Self { stages: stages.iter().map(stage).collect(), outputs, is_exact: false }
    }

    fn square(&self, vector: &[BigRational]) -> BigRational {
        if self.is_exact { vector.iter().map(|entry| entry * entry).sum() } else { One::one() }
    }

    /// Backwards, a delay holds back everything but the part along its vector.
    fn pass(&self, cascade: &mut Cascade, stage: &Stage<BigRational>, is_backwards: bool) {
        let Cascade { network, lanes, gain, labels } = cascade;
        let (vector, waits) = (stage.vector(), is_backwards && matches!(stage, Stage::Delay(_)));
        let used: Vec<usize> = (0..lanes.len()).filter(|&lane| !vector[lane].is_zero()).collect();
        if let [only] = used[..] {
            match stage {
                Stage::Delay(_) => lanes.iter_mut().enumerate().for_each(|(lane, source)| {
                    *source = source.delayed(((lane == only) != waits).into())
                }),
                Stage::Reflect(_) => {
                    lanes[only] = network.stage(vec![(None, vec![(-Weight::ONE, lanes[only])])])[0]
                }
            }
            return;
        }
        // Powers of two keep every signal near the size of the input.
        let square = self.square(vector);
        let inward = exact_pow2(-exponent(&square) / 2);
        let shrink = exact_pow2(-exponent(&(&*gain * &square)));
        let (own, outward) = (square * &shrink, shrink / &inward);
        *gain *= &own;

        let mut ties = Ties::default();
        let mut weight = |network: &mut Network, value| ties.weight(network, &value, self.is_exact);
        let products = used
            .iter()
            .filter_map(|&lane| Some((weight(network, &vector[lane] * &inward)?, lanes[lane])));
        let sum = (Label::new('t', *labels / lanes.len()), products.collect());
        let along = network.stage(vec![sum])[0];
        let now = if waits { Weight::ONE } else { -Weight::ONE };
        let change = match stage {
            Stage::Delay(_) => vec![(now, along), (-now, along.delayed(1))],
            Stage::Reflect(_) => {
                vec![(-network.weight(&exact_pow2(1), true).expect("2 is not zero"), along)]
            }
        };
        let (change, own) = (network.stage(vec![(None, change)])[0], network.weight(&own, true));
        let sum = |(lane, entry): (usize, &BigRational)| {
            let kept = own.zip(Some(lanes[lane].delayed(waits.into())));
            let added = weight(network, entry * &outward).zip(Some(change));
            (Label::new('v', *labels + lane), kept.into_iter().chain(added).collect())
        };
        let sums = vector.iter().enumerate().map(sum).collect();
        *lanes = network.stage(sums);
        *labels += lanes.len();
    }

    /// One network with the gain in front of the stages, and one with it behind them.
    fn networks(&self, spare_delay: Option<usize>) -> Vec<Network> {
        let size = self.outputs.len();
        let sign = |output: &Output| Weight { negate: output.gain.is_negative(), ..Weight::ONE };
        let build = |in_front: &BigRational| {
            let (mut network, inputs) = Network::new(size);
            let mut entries: Vec<Product> =
                inputs.iter().map(|&input| (Weight::ONE, input)).collect();
            for (output, &input) in
                self.outputs.iter().zip(&inputs).filter(|_| spare_delay.is_some())
            {
                entries[output.lane] = (sign(output), input);
            }
            let lanes = scaled(&mut network, entries, in_front);
            let mut cascade = Cascade { network, lanes, gain: One::one(), labels: 0 };
            match spare_delay {
                None => self.stages.iter().for_each(|stage| self.pass(&mut cascade, stage, false)),
                Some(_) => {
                    self.stages.iter().rev().for_each(|stage| self.pass(&mut cascade, stage, true))
                }
            }
            let Cascade { mut network, lanes, gain, .. } = cascade;
            let exits = match spare_delay {
                None => {
                    self.outputs.iter().map(|output| (sign(output), lanes[output.lane])).collect()
                }
                Some(spare) => delayed_lanes(&lanes, spare)
                    .into_iter()
                    .map(|lane| (Weight::ONE, lane))
                    .collect(),
            };
            let outputs = scaled(&mut network, exits, &(&gain * in_front).recip());
            (network.with_outputs(outputs), gain)
        };
        let (behind, gain) = build(&One::one());
        [behind].into_iter().chain((!gain.is_one()).then(|| build(&gain.recip()).0)).collect()
    }
}

/// All share one coefficient, so that they keep one gain.
fn scaled(network: &mut Network, signs: Vec<Product>, gain: &BigRational) -> Vec<Source> {
    let gain = network.weight(gain, true).expect("no stage has a gain of zero");
    network.stage(
        signs
            .into_iter()
            .map(|(sign, source)| (None, vec![(Weight { negate: sign.negate, ..gain }, source)]))
            .collect(),
    )
}

impl Datapath for Householder {
    fn analysis(&self) -> Vec<Network> {
        self.networks(None)
    }

    fn synthesis(&self, delay: usize) -> Vec<Network> {
        let degree = self.stages.iter().filter(|stage| matches!(stage, Stage::Delay(_))).count();
        delay
            .checked_sub(degree * self.outputs.len())
            .map_or_else(Vec::new, |spare| self.networks(Some(spare)))
    }
}
