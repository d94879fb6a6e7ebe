//! The prototypes that differ only in length.

use std::f64::consts::PI;

use super::conditions::Conditions;
use super::descent::Descent;
use super::stopband::{Stopband, highest_gain};
use super::symmetry::{at_unit_energy, unfolded};
use super::{kaiser, schedule};

pub const MOST_TAPS: usize = 2048;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// For a paraunitary cosine-modulated bank of `period / 2` channels.
    ExactCosine,
    /// The same with an error as far down as the stopband.
    NearCosine,
    /// For a channeliser of `period` channels, with such an error.
    RootNyquist,
}

pub struct Family {
    pub kind: Kind,
    /// The prototype is orthogonal to its shifts by multiples of this.
    pub period: usize,
    pub rolloff: f64,
}

/// A prototype of unit energy.
pub struct Design {
    pub taps: Vec<f64>,
    /// How far down both the stopband and the round trip's error are. Zero if it failed to be exact.
    pub reached_db: f64,
}

impl Family {
    pub fn design(&self, taps: usize) -> Design {
        let exact = self.kind == Kind::ExactCosine;
        let edge = (1.0 + self.rolloff) * PI / self.period as f64;
        let stopband = Stopband::new(taps, edge, self.period);
        let conditions = match self.kind {
            Kind::RootNyquist => Conditions::nyquist(taps, self.period),
            _ => Conditions::power_complementary(taps, self.period / 2),
        };
        let start = kaiser::start(taps, self.period, self.rolloff, &conditions);
        let descent = Descent::new(&stopband, &conditions, start);
        let half = if exact { schedule::exact(descent) } else { schedule::near(descent) };
        let error = conditions.round_trip_error(&half);
        let taps = unfolded(&at_unit_energy(&half, taps), taps);
        let failed = exact && error > schedule::EXACT;
        let worst = if failed { 1.0 } else { highest_gain(&taps, edge).max(error) };
        Design { taps, reached_db: -20.0 * libm::log10(worst.clamp(f64::EPSILON, 1.0)) }
    }

    /// Lengths are multiples of this.
    pub fn step(&self) -> usize {
        if self.kind == Kind::RootNyquist { 1 } else { self.period }
    }

    /// What a tap adds to the attenuation, on average over these designs.
    pub fn db_per_tap(&self) -> f64 {
        let slope = if self.kind == Kind::ExactCosine { 7.0 } else { 10.0 };
        slope * self.rolloff / self.period as f64
    }

    /// About the length that an attenuation takes.
    pub fn estimate(&self, stopband_db: f64) -> f64 {
        (stopband_db - 14.0) / self.db_per_tap()
    }

    /// The family's next length, or its longest.
    pub fn length_from(&self, taps: f64) -> usize {
        (taps.ceil() as usize).clamp(2, self.longest()).next_multiple_of(self.step())
    }

    /// Bounds the work, which grows with the taps and with the conditions on each.
    pub fn longest(&self) -> usize {
        let taps = match self.kind {
            Kind::ExactCosine => (40 * self.period).min(MOST_TAPS / 2),
            Kind::NearCosine | Kind::RootNyquist => (256 * self.period).min(MOST_TAPS),
        };
        taps / self.step() * self.step()
    }

    /// More than this is not worth an attempt.
    pub fn deepest_db(&self) -> f64 {
        match self.kind {
            Kind::ExactCosine => 115.0,
            Kind::NearCosine | Kind::RootNyquist => 135.0,
        }
    }
}
