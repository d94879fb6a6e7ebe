//! How much a bank can change the energy of a signal.

use super::polyphase::Polyphase;
use super::spectrum::Spectrum;

/// The least and the greatest ratio of the energy in all bands to that of the input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// Zero if some signal is lost, or comes out 140 dB weaker than another.
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    /// 1 for a tight frame, and infinite for filters that are no frame.
    pub fn ratio(&self) -> f64 {
        if self.lower > 0.0 { self.upper / self.lower } else { f64::INFINITY }
    }
}

/// The extreme eigenvalues of `Eᴴ E` on the unit circle, where `E` is the polyphase matrix. They
/// are found on a grid and then refined. Both are zero without a lane or a tap, or if a tap is not
/// finite.
pub fn bounds(filters: &[Vec<f64>], decimation: usize) -> Bounds {
    let Some(bank) = Polyphase::new(filters, decimation) else {
        return Bounds { lower: 0.0, upper: 0.0 };
    };
    let spectrum = Spectrum::of(&bank);
    spectrum.scan(&spectrum.energies).bounds
}
