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

/// A ladder whose outputs are a block's low results and then its high ones, each in time order.
pub fn design(request: &Request, progress: Progress) -> Result<Ladder, Refusal> {
    let Request { split, stopband_db: db, stopband, moments } = *request;
    let edges = stopband.unwrap_or(split.usual_edges());
    request.check(edges)?;
    let cutoff = 0.5 / split.block() as f64;
    let transition = f64::min(
        (edges[0] - cutoff) * split.low() as f64,
        (0.5 - cutoff - edges[1]) * split.high() as f64,
    );
    // Kaiser's estimate of the filters' length, in samples of the input.
    let span = (db / (28.0 * transition)).max(2.0 * split.block() as f64).min(100.0);
    let density = 4.0 * span;
    let masks =
        [Mask::new(split, edges, db, density), Mask::new(split, edges, db + 0.02, 12.0 * density)];
    let found = Search::new(db, masks, progress).run(&Steps::differences(split, moments > 0));
    found.and_then(|steps| causal::ladder(&steps).ok_or(0.0)).map_err(|reached| {
        Refusal::new(
            "stopband_db",
            format!("lifting steps reached {reached:.1} dB, not {db} dB"),
            format!("ask for {:.0} dB or less, or widen the transitions", reached.floor()),
        )
    })
}
