//! What a plan should do, in doubles.

use banksmith_graph::pow2;

use crate::plan::{inverse, peak_gains};
use crate::{Layout, Plan, Quantiser, Shaping, Shrink};

/// The share of a threshold by which CORDIC may miss it.
const TURNED: f64 = 0.01;

impl Quantiser {
    /// The most that each word of a block is off, in its cell's sides. `None` if indices are clipped.
    fn bounds(&self, bands: &[usize]) -> Option<Vec<f64>> {
        if self.bits.is_some() {
            return None;
        }
        // Words and sums are rounded on their way to a quantiser, and a reciprocal is cut.
        let own = self.worst_error() + 1.0 / 16.0;
        let gains = match &self.shaping {
            Shaping::None | Shaping::Dpcm(_) => vec![1.0; bands.len()],
            Shaping::NoiseFeedback(matrices) => peak_gains(matrices),
            Shaping::SampleFeedback(matrices) => peak_gains(&inverse(matrices)?),
            Shaping::HalfWhitening(predictors) => {
                let gain = |&band: &usize| {
                    let taps = [1.0].into_iter().chain(predictors[band].iter().map(|tap| -tap));
                    let filter = taps.map(|tap| vec![vec![tap]]).collect();
                    Some(peak_gains(&inverse(&filter)?)[0])
                };
                bands.iter().map(gain).collect::<Option<_>>()?
            }
        };
        Some(gains.into_iter().map(|gain| gain * own).collect())
    }
}

impl Plan {
    /// For each word of a block of one band, or of its slots' bands: the most that it may differ from
    /// [`Self::ideal`]. `None` if a quantiser can overload.
    pub fn bounds(&self, layout: &Layout, told: usize, settings: &[f64]) -> Option<Vec<f64>> {
        let bands = layout.bands_of(told);
        let quantised = match &self.quantiser {
            Some(own) => Some((own, own.bounds(&bands)?)),
            None => None,
        };
        let bound = |(at, slot): (usize, &crate::Slot)| {
            let is_turned = slot.is_real_part || at > 0 && layout.slots[at - 1].is_real_part;
            let turned = TURNED * self.level(bands[at], settings) + 3.0 * pow2(slot.span.lsb);
            let coded =
                quantised.as_ref().map(|(own, bounds)| bounds[at] * own.side(at, bands[at]));
            2.0 * pow2(slot.span.lsb) + coded.unwrap_or(0.0) + if is_turned { turned } else { 0.0 }
        };
        Some(layout.slots.iter().enumerate().map(bound).collect())
    }

    fn level(&self, band: usize, settings: &[f64]) -> f64 {
        let Some(threshold) = &self.threshold else { return 0.0 };
        let port = || self.ports().iter().position(|&own| own == band).map(|at| settings[at]);
        threshold.levels[band].or_else(port).unwrap_or(0.0)
    }

    /// A block behind its gains and thresholds, and clipped to its fields. Rounding may put a word on
    /// either side of a hard threshold, so there are two answers.
    pub fn ideal(
        &self,
        layout: &Layout,
        (block, told): (&[f64], usize),
        settings: &[f64],
    ) -> Vec<[f64; 2]> {
        let (bands, slots) = (layout.bands_of(told), &layout.slots);
        let gained = |at: usize| block[at] * self.gains[bands[at]];
        let word = |at: usize| {
            let partner = match slots[at].is_real_part {
                true => gained(at + 1),
                false if at > 0 && slots[at - 1].is_real_part => gained(at - 1),
                false => 0.0,
            };
            let (size, level) = (libm::hypot(gained(at), partner), self.level(bands[at], settings));
            let doubt = TURNED * level * f64::from(partner != 0.0) + 3.0 * pow2(slots[at].span.lsb);
            let shares = match self.threshold.as_ref().map(|own| own.shrink) {
                Some(Shrink::Hard) => [-doubt, doubt].map(|own| f64::from(size + own > level)),
                Some(Shrink::Soft) if level > 0.0 => [(1.0 - level / size).max(0.0); 2],
                _ => [1.0; 2],
            };
            shares.map(|share| {
                (share * gained(at)).clamp(slots[at].span.least, slots[at].span.greatest)
            })
        };
        (0..slots.len()).map(word).collect()
    }
}

impl Layout {
    fn bands_of(&self, told: usize) -> Vec<usize> {
        self.slots.iter().map(|slot| if self.is_tagged { told } else { slot.band }).collect()
    }
}
