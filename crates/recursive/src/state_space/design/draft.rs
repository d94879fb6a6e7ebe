//! A bank in doubles, whose every number is a weight that the hardware will have.

use std::ops::Range;

use banksmith_design::ladder::{Ladder, Rung, Term};
use banksmith_design::vector::peak;
use banksmith_design::{Bank, Output};
use banksmith_math::{Rational, from_f64, to_f64};
use num_traits::{One, Zero};

use super::response::Step;
use super::ties::Tie;
use crate::state_space::{Section, StateSpace};

/// The place of a weight that is always 1.
pub const ONE: usize = 0;

/// The place of the factor that brings the passbands to 1. It is not built.
pub const LEVEL: usize = 1;

/// Gives random numbers within ±1.
pub type Draw<'a> = &'a mut dyn FnMut() -> f64;

/// Where the weights of one state lie.
#[derive(Clone)]
pub struct State {
    pub pole: usize,
    /// The weight of the state before, with which it forms a Jordan block.
    pub coupling: Option<usize>,
    pub b: Range<usize>,
    pub c: Range<usize>,
}

/// Its rows of signals are the lanes, then the bands of a dense `D`, then the states.
#[derive(Clone)]
pub struct Draft {
    pub weights: Vec<f64>,
    /// The weights that may still change.
    pub free: Vec<usize>,
    pub sections: Vec<Vec<State>>,
    pub ties: Vec<Tie>,
    mixer: Vec<Step>,
    /// The row that holds each band.
    pub bands: Vec<usize>,
}

fn exact(value: f64) -> Rational {
    from_f64(value).unwrap_or_default()
}

impl Draft {
    /// A bank without states, whose `D` is dense.
    pub fn new(channels: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut draft = Self {
            weights: vec![1.0, 1.0],
            free: Vec::new(),
            sections: Vec::new(),
            ties: Vec::new(),
            mixer: Vec::new(),
            bands: (channels..2 * channels).collect(),
        };
        for (band, lane) in (0..channels * channels).map(|n| (n / channels, n % channels)) {
            let weight = draft.weight(entry(band, lane));
            draft.mixer.push(Step::Add { target: channels + band, source: lane, weight });
        }
        draft
    }

    fn channels(&self) -> usize {
        self.bands.len()
    }

    pub fn states(&self) -> impl Iterator<Item = &State> {
        self.sections.iter().flatten()
    }

    /// Adds a free weight.
    fn weight(&mut self, value: f64) -> usize {
        self.free.push(self.weights.len());
        self.weights.push(value);
        self.weights.len() - 1
    }

    /// The weights of a new state, whose `b` and `c` have about unit length.
    pub fn state(&mut self, is_coupled: bool, draw: Draw) -> State {
        let [b, c] = [(); 2].map(|()| {
            let (start, lanes) = (self.weights.len(), self.channels());
            for _ in 0..lanes {
                self.weight(draw() * (3.0 / lanes as f64).sqrt());
            }
            start..start + lanes
        });
        let coupling = is_coupled.then(|| self.weight(draw()));
        State { pole: self.weight(0.7 * draw()), coupling, b, c }
    }

    pub fn steps(&self) -> Vec<Step> {
        let (mut steps, mut first) = (Vec::new(), 2 * self.channels());
        let add = |target, source, weight| Step::Add { target, source, weight };
        for section in &self.sections {
            for (row, state) in (first..).zip(section) {
                steps.extend(state.b.clone().enumerate().map(|(lane, b)| add(row, lane, b)));
                steps.extend(state.coupling.map(|weight| add(row, row - 1, weight)));
                steps.push(Step::Pole { row, weight: state.pole });
            }
            for (row, state) in (first..).zip(section) {
                steps.extend(state.c.clone().enumerate().map(|(lane, c)| add(lane, row, c)));
            }
            first += section.len();
        }
        [steps, self.mixer.clone()].concat()
    }

    /// The same bank with a `D` of lifting steps, whose determinant is ±1.
    pub fn lifted(mut self) -> Option<Self> {
        let channels = self.channels();
        if self.bands[0] < channels {
            return Some(self);
        }
        let dense = LEVEL + 1..LEVEL + 1 + channels * channels;
        let factored = |scale: f64| {
            let taps = |row: &[f64]| row.iter().rev().map(|entry| exact(entry / scale)).collect();
            let filters = self.weights[dense.clone()].chunks(channels).map(taps).collect();
            Ladder::factor(&Bank::new(filters, None).ok()?)
        };
        let volume: f64 = factored(1.0)?.outputs().iter().map(|own| to_f64(&own.gain)).product();
        let scale = libm::pow(volume.abs(), 1.0 / channels as f64);
        let ladder = factored(scale)?;

        self.free.retain(|weight| !dense.contains(weight));
        self.free.push(LEVEL);
        self.weights[LEVEL] *= scale;
        self.bands = ladder.outputs().iter().map(|output| output.lane).collect();
        self.mixer.clear();
        for rung in ladder.rungs() {
            let Rung::Lift { target, terms } = rung else { return None };
            for term in terms {
                let weight = self.weight(to_f64(&term.weight));
                self.mixer.push(Step::Add { target: *target, source: term.lane, weight });
            }
        }
        Some(self)
    }

    /// The place of the largest of these weights.
    pub fn largest(&self, weights: &Range<usize>) -> usize {
        let size = peak(&self.weights[weights.clone()]);
        weights.clone().find(|&place| self.weights[place].abs() == size).unwrap_or(weights.start)
    }

    /// Scales each state so that its largest weight in `C` is ±1, and keeps that so.
    pub fn pin_scales(&mut self) {
        let mut earlier = 1.0;
        for state in self.sections.concat() {
            let pinned = self.largest(&state.c);
            if !self.free.contains(&pinned) {
                continue;
            }
            let scale = self.weights[pinned].abs();
            self.weights[state.b].iter_mut().for_each(|b| *b *= scale);
            self.weights[state.c].iter_mut().for_each(|c| *c /= scale);
            if let Some(coupling) = state.coupling {
                self.weights[coupling] *= scale / earlier;
            }
            self.free.retain(|&weight| weight != pinned);
            earlier = scale;
        }
    }

    fn section(&self, states: &[State]) -> Section {
        let weight = |place: usize| exact(self.weights[place]);
        let row = |(index, state): (usize, &State)| {
            let mut row = vec![Rational::zero(); states.len()];
            row[index] = weight(state.pole);
            if let Some(coupling) = state.coupling {
                row[index - 1] = weight(coupling);
            }
            row
        };
        let lane = |lane| states.iter().map(|state| weight(state.c.start + lane)).collect();
        Section {
            a: states.iter().enumerate().map(row).collect(),
            b: states.iter().map(|state| state.b.clone().map(weight).collect()).collect(),
            c: (0..self.channels()).map(lane).collect(),
        }
    }

    /// The bank of a lifted draft, if it is stable.
    pub fn built(&self) -> Option<StateSpace> {
        let mut rungs = Vec::new();
        for step in &self.mixer {
            let Step::Add { target, source, weight } = *step else { continue };
            let term = Term { lane: source, delay: 0, weight: exact(self.weights[weight]) };
            match rungs.last_mut() {
                _ if term.weight.is_zero() => {}
                Some(Rung::Lift { target: last, terms }) if *last == target => terms.push(term),
                _ => rungs.push(Rung::Lift { target, terms: vec![term] }),
            }
        }
        let outputs = self.bands.iter().map(|&lane| Output { lane, gain: Rational::one() });
        let sections = self.sections.iter().map(|states| self.section(states));
        StateSpace::new(sections.collect(), Ladder::new(rungs, outputs.collect())?).ok()
    }
}
