//! The ceilings on the gains of the four filters, tested by sending tones through the steps.

use std::cell::Cell;
use std::f64::consts::TAU;

use super::steps::{Lift, MOST_LAG, Steps, Tap, band_lanes, high_sign};
use super::{MOST_BLOCK, PEAK_GAIN};
use crate::Split;

pub type Complex = nalgebra::Complex<f64>;
pub type Lanes = [Complex; MOST_BLOCK];

/// How far from 1 the low band's DC gain may be, where no moment makes it exact.
pub const GAIN_SLACK: f64 = 1.0 / 64.0;
/// The share of the stopband's decibels that the synthesis filters must reach.
const SYNTHESIS_SHARE: f64 = 0.5;

pub fn magnitude(value: Complex) -> f64 {
    libm::sqrt(value.re * value.re + value.im * value.im)
}

/// One frequency of one filter. Its response is `reading` times the lanes that `tone` ends as.
pub struct Probe {
    pub tone: Lanes,
    pub reading: Lanes,
    /// What a unit weight multiplies by, at each lag.
    turns: [Complex; 2 * MOST_LAG as usize + 1],
    is_synthesis: bool,
    is_stopped: bool,
}

impl Probe {
    fn new(split: Split, band: usize, is_synthesis: bool, frequency: f64, stop: bool) -> Self {
        let lanes = &band_lanes(split)[band];
        let (block, rate) = (split.block() as f64, lanes.len() as f64);
        let turn = |samples: f64| {
            let (sine, cosine) = libm::sincos(TAU * frequency * samples);
            Complex::new(cosine, sine)
        };
        let mut reading = Lanes::default();
        for (rank, &lane) in lanes.iter().enumerate() {
            let sign = if band == 0 { 1.0 } else { high_sign(split, rank, lane) };
            reading[lane] = turn(-block * rank as f64) * sign / rate;
        }
        let turns = std::array::from_fn(|index| {
            let samples = rate * block * (index as f64 - f64::from(MOST_LAG));
            if is_synthesis { -turn(samples) } else { turn(-samples) }
        });
        let tone = std::array::from_fn(|lane| turn(rate * lane as f64));
        Self { tone, reading, turns, is_synthesis, is_stopped: stop }
    }

    /// The lane that a term reads, the lane that it adds to, and its factor at unit weight. Synthesis
    /// filters are the rows of the transposed inverse, in which each term runs the other way.
    #[inline(always)]
    pub fn path(&self, target: usize, tap: Tap) -> (usize, usize, Complex) {
        let turn = self.turns[(tap.lag + MOST_LAG) as usize];
        if self.is_synthesis { (target, tap.lane, turn) } else { (tap.lane, target, turn) }
    }

    #[inline(always)]
    pub fn climb(&self, lift: &Lift, lanes: &mut Lanes) {
        for term in &lift.terms {
            let (from, to, turn) = self.path(lift.target, term.tap);
            lanes[to] += lanes[from] * (turn * term.weight);
        }
    }

    pub fn response(&self, steps: &Steps) -> Complex {
        let mut lanes = self.tone;
        for lift in &steps.lifts {
            self.climb(lift, &mut lanes);
        }
        (0..steps.split.block()).map(|lane| lanes[lane] * self.reading[lane]).sum()
    }
}

/// The probes of a filter, whose gains count relative to that at DC or at half the sample rate.
pub struct Filter {
    pub reference: Probe,
    pub probes: Vec<Probe>,
}

/// How well some steps keep under the ceilings. Each probe has a *load*, which is 1 at its ceiling.
#[derive(Clone, Copy)]
pub struct Loads {
    /// The sum of the fourth powers: smooth, yet ruled by the peaks.
    pub cost: f64,
    pub peak: f64,
}

impl Loads {
    /// By how many decibels the ceilings are missed.
    pub fn shortfall(self) -> f64 {
        20.0 * libm::log10(self.peak)
    }
}

pub struct Mask {
    /// The analysis low-pass comes first.
    pub filters: Vec<Filter>,
    /// Of the stopbands in analysis and in synthesis.
    ceilings: [f64; 2],
    /// Roughly the multiplications spent so far.
    work: Cell<u64>,
}

impl Mask {
    /// With `density` probes for each cycle per sample of the input.
    pub fn new(split: Split, edges: [f64; 2], db: f64, density: f64) -> Self {
        let filter = |(band, is_synthesis): (usize, bool)| {
            let probe = |frequency, stop| Probe::new(split, band, is_synthesis, frequency, stop);
            let (edge, centre) = (edges[band], 0.5 * band as f64);
            let density = density * [split.low(), split.high()][band] as f64;
            let mut probes = Vec::new();
            for (end, is_stopped) in [(0.5 - centre, true), (centre, false)] {
                let share = if is_stopped && !is_synthesis { 1.0 } else { 0.6 };
                let count = ((end - edge).abs() * density * share) as usize + 2;
                // The lobes are narrowest at the edge.
                let place = |share: f64| edge + (end - edge) * share * (0.5 + 0.5 * share);
                let places = (0..=count).map(|index| place(index as f64 / count as f64));
                probes.extend(places.map(|frequency| probe(frequency, is_stopped)));
            }
            Filter { reference: probe(centre, false), probes }
        };
        let filters = [(0, false), (1, false), (0, true), (1, true)].map(filter).into();
        let mut mask = Self { filters, ceilings: [1.0; 2], work: Cell::new(0) };
        mask.aim(db);
        mask
    }

    pub fn aim(&mut self, db: f64) {
        self.ceilings = [db, SYNTHESIS_SHARE * db].map(|db| libm::exp10(-db / 20.0));
    }

    /// A probe's load at some gain, and the load's slope.
    pub fn load(&self, probe: &Probe, gain: f64) -> (f64, f64) {
        let (free, ceiling) = match probe.is_stopped {
            true => (0.0, self.ceilings[usize::from(probe.is_synthesis)]),
            false => (1.0, PEAK_GAIN),
        };
        let slope = 1.0 / (ceiling - free);
        (if gain < free { 0.0 } else { (gain - free) * slope }, slope)
    }

    pub fn loads(&self, steps: &Steps) -> Loads {
        let miss = (magnitude(self.filters[0].reference.response(steps)) - 1.0) / GAIN_SLACK;
        let mut loads = Loads { cost: miss * miss, peak: miss.abs() };
        for filter in &self.filters {
            let reference = magnitude(filter.reference.response(steps)).max(1e-9);
            for probe in &filter.probes {
                let (load, _) = self.load(probe, magnitude(probe.response(steps)) / reference);
                loads.cost += (load * load) * (load * load);
                loads.peak = loads.peak.max(load);
            }
            self.spend(8 * filter.probes.len() * (steps.terms().count() + 8));
        }
        loads
    }

    pub fn spend(&self, multiplications: usize) {
        self.work.set(self.work.get() + multiplications as u64);
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }
}
