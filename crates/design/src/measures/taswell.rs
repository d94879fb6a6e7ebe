//! Moments and regularity as a computation in doubles meets them, with no zeros divided out
//! (Taswell 1998).

use super::cascade::cascade;
use super::sequence::{energy, peak, scaled, spread, trimmed};

/// The largest moment that counts as vanishing.
const NEGLIGIBLE: f64 = 1e-4;

/// The ratio of successive moments that marks the end of those that vanish.
const JUMP: f64 = 1e4;

/// The depths of the cascades whose differences are compared.
const LEVELS: [usize; 5] = [2, 3, 4, 5, 6];

/// How far differences must stand above their rounding errors.
const HEADROOM: f64 = 100.0;

/// Two counts of vanishing moments. The high-pass is read as samples, half a unit apart, of a
/// wavelet of unit energy, and moments are taken about the centre of that energy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MomentTests {
    /// The moments before the first above 10⁻⁴. Beyond about 32 taps rounding alone exceeds that,
    /// and the count falls short.
    pub absolute: usize,
    /// The moments before the first that is 10⁴ times all earlier ones, or 0 if there is none.
    pub jump: usize,
}

/// The spread of four estimates of the Hölder exponent. They are not bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HolderEstimate {
    pub least: f64,
    pub median: f64,
    pub greatest: f64,
}

/// Counts the moments that vanish in practice.
pub fn moment_tests(high: &[f64]) -> MomentTests {
    let high = trimmed(high);
    let weighted = high.iter().enumerate().map(|(n, tap)| n as f64 * tap * tap);
    let centre = weighted.sum::<f64>() / energy(high);
    let mut terms = scaled(high, (0.5 / energy(high)).sqrt());
    let (mut absolute, mut jump) = (0, None);
    let mut floor = 0.0;
    for order in 0..terms.len() {
        let moment = terms.iter().sum::<f64>().abs();
        if !moment.is_finite() {
            break;
        }
        if absolute == order && moment <= NEGLIGIBLE {
            absolute += 1;
        }
        if order > 0 && moment > JUMP * floor {
            jump = jump.or(Some(order));
        }
        // A moment that cancels by luck or by symmetry must not make the next look like a jump.
        floor = moment.max(floor).max(f64::EPSILON * peak(&terms));
        terms.iter_mut().enumerate().for_each(|(n, term)| *term *= (n as f64 - centre) / 2.0);
    }
    MomentTests { absolute, jump: jump.unwrap_or(0) }
}

/// The rate at which differences of the cascade shrink from level to level. Their order is raised
/// until it exceeds the estimate by one.
///
/// `None` if the filter blocks DC, or is so smooth that rounding swamps the differences.
pub fn holder_estimate(low: &[f64]) -> Option<HolderEstimate> {
    let mut differences = LEVELS.map(|levels| cascade(low, low, levels));
    let mut noise = f64::EPSILON * peak(&differences[LEVELS.len() - 1]);
    let mut order = 0.0;
    loop {
        differences = differences.map(|samples| spread(&[1.0, -1.0], 1, &samples));
        (order, noise) = (order + 1.0, 2.0 * noise);
        let peaks = differences.each_ref().map(|samples| peak(samples));
        if !peaks.iter().all(|peak| peak.is_finite() && *peak > HEADROOM * noise) {
            return None;
        }
        let mut rates: [f64; 4] = std::array::from_fn(|j| libm::log2(peaks[j] / peaks[j + 1]));
        rates.sort_by(f64::total_cmp);
        let median = rates[1].midpoint(rates[2]);
        if median + 1.0 <= order {
            return Some(HolderEstimate { least: rates[0], median, greatest: rates[3] });
        }
    }
}
