//! The designer of lifting steps, whose bank is lossless on integers however short its weights are.

mod causal;
mod descent;
mod growth;
mod mask;
mod rounding;
mod search;
mod slopes;
mod steps;

use banksmith_design::ladder::Ladder;
use banksmith_design::{Progress, Refusal};

use crate::Split;
use mask::Mask;
use search::Search;
use steps::Steps;

/// The most samples in a block.
pub const MOST_BLOCK: usize = 10;
/// The least and the most attenuation that can be asked for, in decibels.
pub const STOPBAND_DB: [f64; 2] = [6.0, 80.0];
/// No filter's gain exceeds this multiple of its gain at DC, or at half the rate if it is a high-pass.
pub const PEAK_GAIN: f64 = 1.5;
/// The most bits that a weight has after the binary point.
pub const FRACTION_BITS: i32 = 14;

const PROBES_PER_LOBE: f64 = 3.0;
/// What a peak may hide between the probes of the last test.
const BETWEEN_PROBES_DB: f64 = 0.05;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub split: Split,
    /// The least attenuation of both analysis filters.
    pub stopband_db: f64,
    /// Where the low-pass's stopband starts and the high-pass's ends, in cycles per sample at each
    /// filter's upsampled rate. Without them, the split's usual edges hold.
    pub stopband: Option<[f64; 2]>,
    /// With 1, the DC gains of the bands are exactly 1 and 0.
    pub moments: usize,
}

impl Request {
    fn check(&self, [low, high]: [f64; 2]) -> Result<(), Refusal> {
        let Self { split, stopband_db: db, moments, .. } = *self;
        let (cutoff, [least, most]) = (0.5 / split.block() as f64, STOPBAND_DB);
        let (parameter, cause, fix) = if split.block() > MOST_BLOCK {
            let cause = format!("the denominator of {split} is over lifting's limit, {MOST_BLOCK}");
            ("ratio", cause, "use a simpler ratio, or the direct form".into())
        } else if moments > 1 {
            let cause = format!("dyadic lifting steps cannot have {moments} exact moments");
            ("moments", cause, "ask for 0 or 1, or use the direct form".into())
        } else if !(least..=most).contains(&db) {
            let cause = format!("a stopband of {db} dB is out of range");
            ("stopband_db", cause, format!("ask for {least} to {most} dB"))
        } else if !(cutoff < low && low < 0.5 && 0.0 < high && high < 0.5 - cutoff) {
            let top = 0.5 - cutoff;
            let cause =
                format!("an edge is outside the range that the filters of {split} can stop");
            let fix =
                format!("give one between {cutoff:.4} and 0.5, then one between 0 and {top:.4}");
            ("stopband", cause, fix)
        } else {
            return Ok(());
        };
        Err(Refusal::new(parameter, cause, fix))
    }
}

/// About how many samples of the input the filters will span (after Kaiser 1974).
fn span(split: Split, [low, high]: [f64; 2], db: f64) -> f64 {
    let cutoff = 0.5 / split.block() as f64;
    let transition =
        f64::min((low - cutoff) * split.low() as f64, (0.5 - cutoff - high) * split.high() as f64);
    (db / (28.0 * transition)).clamp(2.0 * split.block() as f64, 100.0)
}

/// A ladder whose outputs are a block's low results and then its high ones, each in time order.
///
/// The synthesis filters reach half the decibels of the analysis filters, at the same edges.
pub fn design(request: &Request, progress: Progress) -> Result<Ladder, Refusal> {
    let Request { split, stopband_db: db, stopband, moments } = *request;
    let edges = stopband.unwrap_or(split.usual_edges());
    request.check(edges)?;
    let density = PROBES_PER_LOBE * span(split, edges, db);
    let masks = [(db, density), (db + BETWEEN_PROBES_DB, 24.0 * density)]
        .map(|(db, density)| Mask::new(split, edges, db, density));
    let found = Search::new(db, masks, progress).run(&Steps::differences(split, moments > 0));
    found.and_then(|steps| causal::ladder(&steps).ok_or(0.0)).map_err(|reached| {
        let cause =
            format!("lifting steps for {split} reached {:.1} dB, not {db}", reached.max(0.0));
        let fix = "move the stopband edges away from the passbands";
        let fix = match (reached - 2.0).floor() {
            less if less >= STOPBAND_DB[0] => format!("ask for {less} dB or less, or {fix}"),
            _ => fix.into(),
        };
        Refusal::new("stopband_db", cause, fix)
    })
}
