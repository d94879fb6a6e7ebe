//! Lifting (Daubechies and Sweldens 1998): each step adds a filtered lane to the other lane.

use banksmith_design::Step;
use banksmith_graph::Label;
use banksmith_graph::network::{Network, Source, Weight};
use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::polyphase::Ties;
use crate::{Coefficients, Datapath, delayed_lanes};

/// A lifting scheme. Running its steps backwards with the signs changed inverts it.
pub struct Lifting {
    pub scheme: banksmith_design::Lifting,
    pub coefficients: Coefficients,
}

/// Where each lane takes on its gain.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scaling {
    Before,
    InFirstStep,
    InLastStep,
    After,
}

/// A network under construction. Each lane holds `scales` times what the scheme has there.
struct Ladder {
    network: Network,
    lanes: [Source; 2],
    scales: [BigRational; 2],
    given: bool,
    integer: bool,
}

impl Ladder {
    /// The product that brings a lane to a new scale.
    fn rescaled(&mut self, lane: usize, scale: &BigRational) -> Option<(Weight, Source)> {
        let ratio = scale / std::mem::replace(&mut self.scales[lane], scale.clone());
        Some((self.network.weight(&ratio, self.given || ratio.abs().is_one())?, self.lanes[lane]))
    }

    fn scale(&mut self, scales: &[BigRational; 2]) {
        let sums = (0..2)
            .map(|lane| (None, self.rescaled(lane, &scales[lane]).into_iter().collect()))
            .collect();
        let lanes = self.network.stage(sums);
        self.lanes = [lanes[0], lanes[1]];
    }

    fn lift(&mut self, target: usize, taps: &[BigRational], scale: &BigRational, number: usize) {
        let own = self.rescaled(target, scale);
        let taps: Vec<_> = taps.iter().map(|tap| tap * scale / &self.scales[1 - target]).collect();
        let mut products =
            Ties::default().products(&mut self.network, &taps, self.lanes[1 - target], self.given);
        let label = Label::new(['e', 'o'][target], number);
        self.lanes[target] = match own.filter(|_| self.integer) {
            Some(own) => {
                let change = self.network.stage(vec![(Label::new('p', number), products)])[0];
                self.network.integer_stage(label, own, change)
            }
            None => {
                products.extend(own);
                self.network.stage(vec![(label, products)])[0]
            }
        };
    }

    fn climb(&mut self, steps: &[Step], scales: &[BigRational; 2], scaling: Scaling) {
        let lifts = |lane: usize| move |step: &Step| matches!(step, Step::Lift { target, .. } if *target == lane);
        let carriers = [0, 1].map(|lane| match scaling {
            Scaling::InFirstStep => steps.iter().position(lifts(lane)),
            Scaling::InLastStep => steps.iter().rposition(lifts(lane)),
            Scaling::Before | Scaling::After => None,
        });
        if scaling == Scaling::Before {
            self.scale(scales);
        }
        let mut number = 0;
        for (index, step) in steps.iter().enumerate() {
            match *step {
                Step::Delay { lane } => self.lanes[lane] = self.lanes[lane].delayed(1),
                Step::Lift { target, ref taps } => {
                    let scale = if carriers[target] == Some(index) { scales } else { &self.scales }
                        [target]
                        .clone();
                    number += 1;
                    self.lift(target, taps, &scale, number);
                }
            }
        }
        self.scale(scales);
    }
}

impl Lifting {
    /// The gain that each lane has at the bands.
    fn gains(&self) -> [BigRational; 2] {
        let [low, high] = self.scheme.outputs();
        if low.lane == 0 { [&low.gain, &high.gain] } else { [&high.gain, &low.gain] }
            .map(Clone::clone)
    }

    fn scalings(&self, as_given: Scaling) -> Vec<Scaling> {
        match self.coefficients {
            Coefficients::Given => vec![as_given],
            Coefficients::Free => vec![as_given, Scaling::InFirstStep, Scaling::InLastStep],
        }
    }

    fn ladder(&self, order: [usize; 2], scales: [BigRational; 2], integer: bool) -> Ladder {
        let (network, inputs) = Network::new(2);
        Ladder {
            network,
            lanes: order.map(|lane| inputs[lane]),
            scales,
            given: self.coefficients == Coefficients::Given,
            integer,
        }
    }

    fn forward(&self, scaling: Scaling, integer: bool) -> Network {
        let mut ladder = self.ladder([0, 1], [One::one(), One::one()], integer);
        ladder.climb(self.scheme.steps(), &self.gains(), scaling);
        ladder.network.with_outputs(
            self.scheme.outputs().iter().map(|output| ladder.lanes[output.lane]).collect(),
        )
    }

    /// The analysis from whole numbers to whole numbers, if both gains are 1 or -1. Any graph
    /// made from it has an exact inverse.
    pub fn integer_analysis(&self) -> Option<Network> {
        self.gains()
            .iter()
            .all(|gain| gain.abs().is_one())
            .then(|| self.forward(Scaling::InLastStep, true))
    }
}

impl Datapath for Lifting {
    fn analysis(&self) -> Vec<Network> {
        self.scalings(Scaling::After)
            .into_iter()
            .map(|scaling| self.forward(scaling, false))
            .collect()
    }

    fn synthesis(&self, delay: usize) -> Vec<Network> {
        // A delay cannot be undone, but delaying the other lane lines the two up again.
        let undo = |step: &Step| match step {
            Step::Lift { target, taps } => {
                Step::Lift { target: *target, taps: taps.iter().map(|tap| -tap).collect() }
            }
            Step::Delay { lane } => Step::Delay { lane: 1 - lane },
        };
        let steps: Vec<Step> = self.scheme.steps().iter().rev().map(undo).collect();
        let lag = steps.iter().filter(|step| matches!(step, Step::Delay { .. })).count();
        let Some(spare) = delay.checked_sub(2 * lag) else { return Vec::new() };
        let build = |scaling: Scaling| {
            let mut ladder = self.ladder(
                self.scheme.outputs().each_ref().map(|output| output.lane),
                self.gains(),
                false,
            );
            ladder.climb(&steps, &[One::one(), One::one()], scaling);
            ladder.network.with_outputs(delayed_lanes(&ladder.lanes, spare))
        };
        self.scalings(Scaling::Before).into_iter().map(build).collect()
    }
}
