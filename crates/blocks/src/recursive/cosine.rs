//! A cosine-modulated bank with a recursive prototype: a ladder on each pair of lanes, then a fast
//! cosine transform. Synthesis transposes the transform and undoes each rung.
//!
//! A pair has one first-order loop for each pole, with two beats of delay in it. The transform begins
//! by turning just these pairs, so the ladders' gains join its cosines and cost nothing.

use banksmith_graph::Label;
use banksmith_graph::network::{Network, Source, Weight};
use banksmith_math::{Rational, to_f64};
use banksmith_recursive::cosine::{self, Kind, Rung};

use crate::Datapath;
use crate::modulated::mixer::{Mixer, Value};

pub struct Cosine<'a>(pub &'a cosine::Cosine);

/// The beats in which the cosines change sign.
const PERIOD: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Forward,
    Back,
}

/// A network that rungs are being added to.
struct Climb<'a> {
    network: Network,
    poles: &'a [Rational],
    way: Way,
    loops: usize,
}

impl Climb<'_> {
    /// `source / (1 + pole · z^-2)`.
    fn resonance(&mut self, source: Source, pole: &Rational) -> Source {
        let Some(pole) = self.network.weight(pole, true) else { return source };
        let feedback = self.network.feedback();
        let products = vec![(Weight::ONE, source), (-pole, feedback.past().delayed(PERIOD - 1))];
        let state = self.network.stage(vec![(Label::new('r', self.loops), products)])[0];
        self.network.close(feedback, state);
        self.loops += 1;
        state
    }

    /// A delay is undone by delaying the other lane, which leaves both two beats late.
    fn rung(&mut self, lanes: &mut [Source; 2], rung: &Rung<Rational>) {
        let (own, other) = (lanes[rung.target], lanes[1 - rung.target]);
        let own = match (rung.kind, self.way) {
            (Kind::Delay, Way::Forward) => (-Weight::ONE, own.delayed(PERIOD)),
            (Kind::Delay, Way::Back) => {
                lanes[1 - rung.target] = other.delayed(PERIOD);
                (-Weight::ONE, own)
            }
            _ => (Weight::ONE, own),
        };
        let change = self.network.weight(&rung.weight, true).map(|weight| {
            let signed = if self.way == Way::Forward { weight } else { -weight };
            match rung.kind {
                Kind::Lift => (signed, other),
                Kind::Delay => (weight, other),
                Kind::Echo(pole) => {
                    let poles = self.poles;
                    let echo = pole.map_or(other, |pole| self.resonance(other, &poles[pole]));
                    (-signed, echo.delayed(PERIOD))
                }
            }
        });
        if change.is_some() || own.0.negate {
            let products = change.into_iter().chain([own]).collect();
            lanes[rung.target] = self.network.stage(vec![(None, products)])[0];
        }
    }
}

impl Cosine<'_> {
    fn begin(&self, way: Way) -> (Climb<'_>, Vec<Source>) {
        let (network, inputs) = Network::new(self.0.channels());
        (Climb { network, poles: self.0.poles(), way, loops: 0 }, inputs)
    }

    /// The lanes of samples that enter a pair's ladder.
    fn lanes(&self, pair: usize) -> [usize; 2] {
        let mut lanes = [self.0.channels() - 1 - pair, pair];
        lanes.rotate_left(usize::from(self.0.ladders()[pair].is_crossed));
        lanes
    }

    /// From the ladders' outputs, pair by pair and each times a function of its gain, to the bands.
    fn transform(&self, factor: impl Fn(f64) -> f64) -> (Mixer, Vec<Value>) {
        let (size, half) = (self.0.channels(), self.0.channels() / 2);
        let (mut mixer, inputs) = Mixer::new(size);
        let mut folded = vec![None; size];
        for (pair, ladder) in self.0.ladders().iter().enumerate() {
            for (lane, (place, sign)) in
                [(half + pair, 1.0), (half - 1 - pair, -1.0)].into_iter().enumerate()
            {
                let gain = sign * factor(to_f64(&ladder.gains()[lane])) / (half as f64).sqrt();
                folded[place] = inputs[2 * pair + lane].map(|(_, node)| (gain, node));
            }
        }
        let bands = mixer.cosine(&folded, 1);
        (mixer, bands)
    }
}

impl Datapath for Cosine<'_> {
    fn analysis(&self) -> Vec<Network> {
        let (mut climb, samples) = self.begin(Way::Forward);
        let mut windowed = Vec::new();
        for (pair, ladder) in self.0.ladders().iter().enumerate() {
            let mut lanes = self.lanes(pair).map(|lane| samples[lane]);
            ladder.rungs.iter().for_each(|rung| climb.rung(&mut lanes, rung));
            windowed.extend([lanes[0], lanes[1].delayed(1)]);
        }
        let (mixer, bands) = self.transform(|gain| gain);
        let bands = mixer.lay(&mut climb.network, &windowed, &bands);
        vec![climb.network.with_outputs(bands)]
    }

    /// The ladders set the delay.
    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        let ((mut climb, bands), (mixer, outputs)) =
            (self.begin(Way::Back), self.transform(f64::recip));
        let (back, windowed) = mixer.transposed(&outputs, &vec![1.0; outputs.len()]);
        let windowed = back.lay(&mut climb.network, &bands, &windowed);
        let mut samples = windowed.clone();
        for (pair, ladder) in self.0.ladders().iter().enumerate() {
            let mut lanes = [windowed[2 * pair].delayed(1), windowed[2 * pair + 1]];
            ladder.rungs.iter().rev().for_each(|rung| climb.rung(&mut lanes, rung));
            for (lane, source) in self.lanes(pair).into_iter().zip(lanes) {
                samples[lane] = source;
            }
        }
        vec![climb.network.with_outputs(samples)]
    }
}
