//! The prototypes that differ only in length.

use std::f64::consts::PI;

use super::conditions::Conditions;
use super::descent::Descent;
use super::stopband::{Stopband, highest_gain};
use super::{kaiser, schedule};

pub const MOST_TAPS: usize = 2048;

#[derive(Clone, Copy, PartialEq)]
pub enum Reconstruction {
    /// Of a cosine-modulated bank with `period / 2` channels.
    Exact,
    /// With an error as far down as the stopband.
    Near,
}

pub struct Family {
    pub reconstruction: Reconstruction,
    /// The prototype is orthogonal to its shifts by multiples of this.
    pub period: usize,
    pub rolloff: f64,
    /// Lengths are multiples of this.
    pub step: usize,
}

/// A prototype of unit energy.
pub struct Design {
    pub taps: Vec<f64>,
    /// How far down both the stopband and the round trip's error are. Zero if it failed to be exact.
    pub reached_db: f64,
}

/// Which tap of the first half a tap of a symmetric filter equals.
pub fn folded(tap: usize, taps: usize) -> usize {
    tap.min(taps - 1 - tap)
}

impl Family {
    pub fn design(&self, taps: usize) -> Design {
        let edge = (1.0 + self.rolloff) * PI / self.period as f64;
        let stopband = Stopband::new(taps, edge, self.period);
        let conditions = match self.reconstruction {
            Reconstruction::Exact => Conditions::power_complementary(taps, self.period / 2),
            Reconstruction::Near => Conditions::nyquist(taps, self.period),
        };
        let start = kaiser::start(taps, self.period, self.rolloff, &conditions);
        let descent = Descent::new(&stopband, &conditions, start);
        let half = match self.reconstruction {
            Reconstruction::Exact => schedule::exact(descent),
            Reconstruction::Near => schedule::near(descent),
        };
        let error = conditions.round_trip_error(&half);
        let mut taps: Vec<f64> = (0..taps).map(|tap| half[folded(tap, taps)]).collect();
        let norm = taps.iter().map(|tap| tap * tap).sum::<f64>().sqrt();
        taps.iter_mut().for_each(|tap| *tap /= norm);
        let failed = self.reconstruction == Reconstruction::Exact && error > schedule::EXACT;
        let worst = if failed { 1.0 } else { highest_gain(&taps, edge).max(error) };
        Design { taps, reached_db: -20.0 * libm::log10(worst.clamp(f64::EPSILON, 1.0)) }
    }

    /// What a tap adds to the attenuation, on average over these designs.
    pub fn db_per_tap(&self) -> f64 {
        let slope = match self.reconstruction {
            Reconstruction::Exact => 7.0,
            Reconstruction::Near => 10.0,
        };
        slope * self.rolloff / self.period as f64
    }

    /// About the length that an attenuation takes.
    pub fn estimate(&self, stopband_db: f64) -> f64 {
        (stopband_db - 14.0) / self.db_per_tap()
    }

    /// The family's next length, or its longest.
    pub fn length_from(&self, taps: f64) -> usize {
        (taps.ceil() as usize).clamp(2, self.longest()).next_multiple_of(self.step)
    }

    /// Bounds the work, which grows with the taps and with the conditions on each.
    pub fn longest(&self) -> usize {
        let taps = match self.reconstruction {
            Reconstruction::Exact if self.has_two_tap_component() => 8 * self.period,
            Reconstruction::Exact => (40 * self.period).min(MOST_TAPS / 2),
            Reconstruction::Near => (256 * self.period).min(MOST_TAPS),
        };
        taps / self.step * self.step
    }

    /// More than this is not worth an attempt.
    pub fn deepest_db(&self) -> f64 {
        match self.reconstruction {
            Reconstruction::Exact if self.has_two_tap_component() => 45.0,
            Reconstruction::Exact => 115.0,
            Reconstruction::Near => 135.0,
        }
    }

    /// With an odd number of channels, exactness leaves one polyphase component just two taps, so
    /// the stopband falls no faster than the reciprocal of the length.
    fn has_two_tap_component(&self) -> bool {
        !self.period.is_multiple_of(4)
    }
}
