//! What a filter must do, and whether one does.

use banksmith_design::Refusal;

use super::gain::Gain;
use crate::Transfer;

/// The least distance between two edges, or from one to 0 or 0.5, in cycles per sample.
pub const NARROWEST_BAND: f64 = 1e-4;
pub const LEAST_RIPPLE_DB: f64 = 1e-6;
pub const DEEPEST_STOPBAND_DB: f64 = 160.0;

/// The points between an edge and the middle of its band.
const POINTS: usize = 128;

/// How often the step is halved about each extreme among those points.
const HALVINGS: i32 = 10;

/// One edge each makes a low-pass or a high-pass, by their order. Two each, ascending, make a
/// band-pass or a band-stop, by which pair lies inside the other.
#[derive(Clone, Debug, PartialEq)]
pub struct Mask {
    pub passband: Vec<f64>,
    pub stopband: Vec<f64>,
    /// From the passband's highest gain to its lowest.
    pub ripple_db: f64,
    /// From the passband's highest gain to the stopband's.
    pub stopband_db: f64,
}

/// The largest value on `0..=1`.
fn highest(curve: impl Fn(f64) -> f64, samples: &[f64]) -> f64 {
    let is_peak = |&point: &usize| {
        samples[point.saturating_sub(1)..=POINTS.min(point + 1)]
            .iter()
            .all(|&v| v <= samples[point])
    };
    let climb = |point: usize| {
        let (mut place, mut top) = (point as f64 / POINTS as f64, samples[point]);
        for halving in 1..=HALVINGS {
            let step = libm::scalbn(1.0 / POINTS as f64, -halving);
            for near in [(place - step).max(0.0), (place + step).min(1.0)] {
                let value = curve(near);
                if value > top {
                    (place, top) = (near, value);
                }
            }
        }
        top
    };
    (0..=POINTS).filter(is_peak).map(climb).fold(f64::NAN, f64::max)
}

impl Mask {
    /// Whether the passband is the one that holds frequency 0.
    pub(super) fn passes_zero(&self) -> bool {
        self.passband[0] < self.stopband[0]
    }

    /// 0, the edges and 0.5, which ascend if the mask is sound. Each pair bounds a band.
    fn bounds(&self) -> Option<Vec<f64>> {
        match (&self.passband[..], &self.stopband[..]) {
            (&[pass], &[stop]) if pass < stop => Some(vec![0.0, pass, stop, 0.5]),
            (&[pass], &[stop]) => Some(vec![0.0, stop, pass, 0.5]),
            (&[a, d], &[b, c]) if a < b => Some(vec![0.0, a, b, c, d, 0.5]),
            (&[b, c], &[a, d]) => Some(vec![0.0, a, b, c, d, 0.5]),
            _ => None,
        }
    }

    fn checked_bounds(&self) -> Result<Vec<f64>, Refusal> {
        let blame = |passband: bool| if passband { "passband" } else { "stopband" };
        let bounds = self.bounds().ok_or_else(|| {
            let (pass, stop) = (self.passband.len(), self.stopband.len());
            Refusal::new(
                blame(!(1..=2).contains(&pass)),
                format!("the passband has {pass} edges and the stopband has {stop}"),
                "give one each for a low-pass or high-pass, or two each for a band-pass or band-stop",
            )
        })?;
        let are_apart = |edges: &[f64]| {
            edges.windows(2).all(|pair| pair[1] - pair[0] >= NARROWEST_BAND * (1.0 - 1e-9))
        };
        if !are_apart(&bounds) {
            return Err(Refusal::new(
                blame(!are_apart(&[&[0.0], &self.passband[..], &[0.5]].concat())),
                format!("the edges {:?} and {:?} bound no filter", self.passband, self.stopband),
                format!(
                    "keep them {NARROWEST_BAND} from each other and from 0 and 0.5, with pairs \
                     ascending and one inside the other"
                ),
            ));
        }
        Ok(bounds)
    }

    /// Refuses edges that are out of order, and figures beyond the limits.
    pub fn check(&self) -> Result<(), Refusal> {
        self.checked_bounds()?;
        if !(self.stopband_db > LEAST_RIPPLE_DB && self.stopband_db <= DEEPEST_STOPBAND_DB) {
            let cause = format!("a stopband cannot be designed for {} dB", self.stopband_db);
            let fix = format!("ask for more than the ripple and at most {DEEPEST_STOPBAND_DB}");
            return Err(Refusal::new("stopband_db", cause, fix));
        }
        if !(LEAST_RIPPLE_DB..self.stopband_db).contains(&self.ripple_db) {
            let cause = format!("a passband cannot be designed for {} dB", self.ripple_db);
            let fix = format!("allow at least {LEAST_RIPPLE_DB} and less than the attenuation");
            return Err(Refusal::new("ripple_db", cause, fix));
        }
        Ok(())
    }

    /// A filter's ripple and attenuation in decibels, whatever its gain. They are not numbers if
    /// the edges are unsound.
    pub fn measure(&self, transfer: &Transfer) -> [f64; 2] {
        let Ok(bounds) = self.checked_bounds() else { return [f64::NAN; 2] };
        let [mut top, mut bottom, mut leak] = [f64::NAN; 3];
        let last = bounds.len() - 1;
        for (index, &edge) in bounds.iter().enumerate().take(last).skip(1) {
            let far = index ^ 1;
            let reach = (bounds[far] - edge) / if far == 0 || far == last { 1.0 } else { 2.0 };
            // Ripples crowd toward an edge, on the scale of the narrowest band beside it.
            let scale = (edge - bounds[index - 1]).min(bounds[index + 1] - edge);
            let scale = scale.min(edge).min(0.5 - edge);
            let stretch = libm::asinh((reach.abs() / scale).sqrt());
            let [above, below] =
                [&transfer.numerator, &transfer.denominator].map(|part| Gain::near(edge, part));
            let power = |place: f64| {
                let root = libm::sinh(place * stretch);
                let frequency = edge + (scale * root * root).copysign(reach);
                above.power(frequency) / below.power(frequency)
            };
            let samples: Vec<f64> = (0..=POINTS).map(|n| power(n as f64 / POINTS as f64)).collect();
            if (index / 2).is_multiple_of(2) == self.passes_zero() {
                let negated: Vec<f64> = samples.iter().map(|sample| -sample).collect();
                top = top.max(highest(power, &samples));
                bottom = bottom.min(-highest(|place| -power(place), &negated));
            } else {
                leak = leak.max(highest(power, &samples));
            }
        }
        [bottom, leak].map(|power| 10.0 * libm::log10(top / power))
    }

    /// Whether a filter's ripple and attenuation meet the mask. Its stability is not tested.
    pub fn admits(&self, transfer: &Transfer) -> bool {
        let [ripple, attenuation] = self.measure(transfer);
        ripple <= self.ripple_db && attenuation >= self.stopband_db
    }
}
