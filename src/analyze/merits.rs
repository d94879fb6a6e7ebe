//! The figures of one bank.

use std::f64::consts::PI;

use banksmith_design::RoundTrip;
use banksmith_design::measures::{self, Symmetry, Taps};
use banksmith_math::{to_f64, to_f64s};
use num_rational::BigRational;
use serde::Serialize;

use super::frame::FrameMerits;
use crate::ideal::Layout;

/// Murugesan and Tay quote coding gains for this many levels.
pub const CODING_LEVELS: usize = 5;

/// Where the stopband is taken to start, in multiples of π.
pub const STOPBAND: f64 = 0.75;

#[derive(Serialize)]
pub struct Merits {
    pub filters: super::Taps,
    #[serde(flatten)]
    pub analysis: LowPass,
    pub synthesis: LowPass,
    pub coding_gain_db: f64,
    #[serde(flatten)]
    pub frame: FrameMerits,
    pub dc_gain: f64,
    /// The high band's response to a constant, over the low band's.
    pub dc_leakage: f64,
    /// The round trip's worst error as a share of full scale, if nothing is rounded.
    pub reconstruction_error: f64,
    pub round_trip_gain: f64,
}

/// The figures of one side's low-pass.
#[derive(Serialize)]
pub struct LowPass {
    pub vanishing_moments: usize,
    /// The counts of Taswell's absolute and jump tests.
    pub numerical_moments: [usize; 2],
    /// How far the first moment that does not vanish is from doing so.
    pub residual: f64,
    pub sobolev: Option<f64>,
    /// The upper of the two proved bounds.
    pub holder: Option<f64>,
    pub holder_lower: Option<f64>,
    pub holder_estimate: Option<f64>,
    pub stable: Option<bool>,
    pub stopband_db: f64,
    pub symmetric: bool,
    pub asymmetry: f64,
    /// In samples, over the passband.
    pub group_delay: f64,
    pub group_delay_error: f64,
}

impl LowPass {
    fn of(low: &[BigRational], taps: Taps) -> Self {
        // Taps that may have been rounded are often exact after all.
        let exact = measures::vanishing_moments(low, Taps::Exact);
        let vanishing_moments = measures::vanishing_moments(low, taps).max(exact);
        let taps = if vanishing_moments == exact { Taps::Exact } else { taps };
        let real = to_f64s(low);
        let mirrored = |(n, tap): (usize, &f64)| if n % 2 == 0 { *tap } else { -tap };
        let scale = 2.0 / real.iter().sum::<f64>();
        let high: Vec<f64> = real.iter().enumerate().map(mirrored).map(|tap| tap * scale).collect();
        let tests = measures::moment_tests(&high);
        let (holder, delay) = (measures::holder(low, taps), measures::group_delay(&real));
        Self {
            vanishing_moments,
            numerical_moments: [tests.absolute, tests.jump],
            residual: measures::sum_rule(low, vanishing_moments),
            sobolev: measures::sobolev(low, taps),
            holder: holder.as_ref().map(|bounds| bounds.upper),
            holder_lower: holder.map(|bounds| bounds.lower),
            holder_estimate: measures::holder_estimate(&real).map(|estimate| estimate.median),
            stable: measures::stability(low, taps).map(|stability| stability.radius < 1.0),
            stopband_db: measures::stopband_db(&real, STOPBAND * PI),
            symmetric: measures::symmetry(low) == Symmetry::Symmetric,
            asymmetry: measures::asymmetry(&real),
            group_delay: delay.mean,
            group_delay_error: delay.error,
        }
    }
}

impl Merits {
    pub fn of(
        sides: [&[Vec<BigRational>]; 2],
        gain: &BigRational,
        layout: &Layout,
        taps: Taps,
    ) -> Self {
        let [analysis, synthesis]: [Vec<Vec<f64>>; 2] =
            sides.map(|filters| filters.iter().map(|taps| to_f64s(taps)).collect());
        let dc_gain = |band: usize| to_f64(&sides[0][band].iter().sum());
        let low_passes =
            rayon::join(|| LowPass::of(&sides[0][0], taps), || LowPass::of(&sides[1][0], taps));
        Self {
            analysis: low_passes.0,
            synthesis: low_passes.1,
            coding_gain_db: measures::coding_gain_db(&analysis, &synthesis, CODING_LEVELS),
            frame: FrameMerits::of(&analysis, 2, layout),
            dc_gain: dc_gain(0),
            dc_leakage: (dc_gain(1) / dc_gain(0)).abs(),
            reconstruction_error: RoundTrip::of(sides, 2, gain).error,
            round_trip_gain: to_f64(gain),
            filters: super::Taps { analysis, synthesis },
        }
    }
}
