//! The numbers of each block. Lists have an entry for each band.

use banksmith_coding::{Colouring, Points, is_stable};
use banksmith_design::Refusal;
use serde::{Deserialize, Serialize};

use crate::Layout;

/// No number of a plan is larger, and none but zero is smaller than its reciprocal.
const LARGEST: f64 = 1e15;

/// The terms of a feedback filter's inverse that are summed.
const TERMS: usize = 512;

/// Taps by beat, row and column, in steps of the row's quantiser for each of the column's.
pub type Matrices = Vec<Vec<Vec<f64>>>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub gains: Vec<f64>,
    pub threshold: Option<Threshold>,
    pub quantiser: Option<Quantiser>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shrink {
    Soft,
    Hard,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Threshold {
    pub shrink: Shrink,
    /// `None` where a port sets it.
    pub levels: Vec<Option<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grid {
    Uniform,
    DeadZone,
    Hexagonal,
    BodyCentred,
}

impl Grid {
    pub fn points(self) -> Points {
        match self {
            Self::Uniform | Self::DeadZone => Points::Scalar,
            Self::Hexagonal => Points::Hexagonal,
            Self::BodyCentred => Points::BodyCentred,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Dither {
    None,
    Subtractive,
    NonSubtractive,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shaping {
    None,
    /// The colouring filter.
    NoiseFeedback(Matrices),
    /// Its inverse.
    SampleFeedback(Matrices),
    /// Each band's predictor, from the latest sample back.
    Dpcm(Vec<Vec<f64>>),
    HalfWhitening(Vec<Vec<f64>>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Quantiser {
    pub grid: Grid,
    pub steps: Vec<f64>,
    /// The value for which an index of zero stands.
    pub offsets: Vec<f64>,
    /// The width to which indices are clipped, if they are.
    pub bits: Option<Vec<u32>>,
    pub dither: Dither,
    pub shaping: Shaping,
}

/// For each row, the most that inputs within ±1 can give.
pub(crate) fn peak_gains(matrices: &Matrices) -> Vec<f64> {
    let row = |row: usize| matrices.iter().flat_map(|own| &own[row]).map(|tap| tap.abs()).sum();
    (0..matrices[0].len()).map(row).collect()
}

/// What undoes a filter, if that is stable and has died away within [`TERMS`] beats.
pub(crate) fn inverse(matrices: &Matrices) -> Option<Matrices> {
    let inverse = Colouring { matrices: matrices.clone() }.stable_inverse(TERMS)?.matrices;
    let end = inverse.iter().skip(TERMS - TERMS / 8).flatten().flatten();
    (end.map(|tap| tap.abs()).sum::<f64>() < 1e-6).then_some(inverse)
}

/// Of a plan that no designer would give.
fn unsound(what: &str) -> Refusal {
    Refusal::new(
        "",
        format!("{what} does not suit these bands"),
        "generate the design again from its spec",
    )
}

fn unstable(what: &str) -> Refusal {
    let cause = format!("{what} is unstable once its taps are rounded");
    Refusal::new("shaping", cause, "raise process.tap_bits, or lower process.order")
}

fn is_sane(value: &f64) -> bool {
    *value == 0.0 || (1.0 / LARGEST..=LARGEST).contains(&value.abs())
}

impl Plan {
    /// The bands whose thresholds come from ports, in the order of a circuit's settings.
    pub fn ports(&self) -> Vec<usize> {
        let levels = self.threshold.iter().flat_map(|own| own.levels.iter().enumerate());
        levels.filter(|(_, level)| level.is_none()).map(|(band, _)| band).collect()
    }

    /// Fails unless circuits can be built of it for this layout.
    pub(crate) fn check(&self, layout: &Layout) -> Result<(), Refusal> {
        let is_list = |list: &[f64]| list.len() == layout.bands.len() && list.iter().all(is_sane);
        let has_levels = self.threshold.as_ref().is_none_or(|own| {
            let levels: Vec<f64> = own.levels.iter().map(|level| level.unwrap_or(0.0)).collect();
            is_list(&levels) && levels.iter().all(|&level| level >= 0.0)
        });
        let has_steps = self.quantiser.as_ref().is_none_or(|own| {
            is_list(&own.steps)
                && is_list(&own.offsets)
                && own.steps.iter().all(|&step| step > 0.0)
                && own.bits.as_ref().is_none_or(|bits| {
                    bits.len() == layout.bands.len() && bits.iter().all(|&bits| bits <= 48)
                })
        });
        if !(is_list(&self.gains) && has_levels && has_steps) {
            return Err(unsound("a gain, threshold or step"));
        }
        self.quantiser.as_ref().map_or(Ok(()), |own| own.check(layout))
    }
}

impl Quantiser {
    fn check(&self, layout: &Layout) -> Result<(), Refusal> {
        let (words, group) = (layout.slots.len(), self.grid.points().dimensions());
        if words % group != 0 {
            return Err(Refusal::new(
                "quantiser",
                format!(
                    "this quantiser takes {group} words at once, and they come {words} at a time"
                ),
                format!(
                    "use a bank that gives a multiple of {group} at a time, or the quantiser `uniform`"
                ),
            ));
        }
        let is_plain = self.shaping == Shaping::None;
        if (self.grid != Grid::Uniform && !is_plain)
            || (self.grid == Grid::DeadZone && self.dither != Dither::None)
        {
            return Err(unsound("the dither or the shaping"));
        }
        match &self.shaping {
            Shaping::None => {}
            Shaping::NoiseFeedback(matrices) | Shaping::SampleFeedback(matrices) => {
                let is_row = |row: &Vec<f64>| row.len() == words && row.iter().all(is_sane);
                let is_square = |own: &Vec<Vec<f64>>| own.len() == words && own.iter().all(is_row);
                let is_triangular = |(row, taps): (usize, &Vec<f64>)| {
                    taps[row] == 1.0 && taps[..row].iter().all(|&tap| tap == 0.0)
                };
                if layout.is_tagged
                    || !(1..=64).contains(&matrices.len())
                    || !matrices.iter().all(is_square)
                    || !matrices[0].iter().enumerate().all(is_triangular)
                {
                    return Err(unsound("the feedback filter"));
                }
                if matches!(self.shaping, Shaping::SampleFeedback(_)) && inverse(matrices).is_none()
                {
                    return Err(unstable("the feedback filter"));
                }
            }
            Shaping::Dpcm(predictors) | Shaping::HalfWhitening(predictors) => {
                let is_sound = |taps: &Vec<f64>| taps.len() <= 64 && taps.iter().all(is_sane);
                if predictors.len() != layout.bands.len() || !predictors.iter().all(is_sound) {
                    return Err(unsound("a predictor"));
                }
                if let Some(band) = predictors.iter().position(|taps| !is_stable(taps)) {
                    return Err(unstable(&format!(
                        "the predictor of the band {}",
                        layout.bands[band]
                    )));
                }
            }
        }
        Ok(())
    }
}
