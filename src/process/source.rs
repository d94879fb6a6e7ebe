//! What the bands of the spec's source are like.

use banksmith_coding as coding;
use banksmith_evaluate::{Plane, Transform};

use super::refused;
use crate::bands::Bands;
use crate::design::Design;
use crate::error::Result;
use crate::ideal;
use crate::spec::process::Process;
use crate::spec::{Source, Statistics};

/// The samples from which the bands' statistics are estimated.
const SAMPLES: usize = 1 << 16;

/// What a band of the source is like.
pub struct Measured {
    /// Zero unless it matters beside the spread.
    pub mean: f64,
    /// Its autocorrelation about that.
    pub lags: Vec<f64>,
    /// Its words for each sample.
    pub rate: f64,
    /// The power that it has of white noise, and that an error in it leaves in the output.
    pub noise_gain: f64,
    pub weight: f64,
}

/// Runs a seeded signal with the source's statistics through the bit-true analysis, which serves
/// every family alike.
pub fn measure(
    (source, process): (&Source, &Process),
    statistics: &Statistics,
    (design, bands): (&Design, &Bands),
) -> Result<Vec<Measured>> {
    let described = ideal::process(statistics)
        .map_err(|refusal| refused(source, &format!("process.{}", refusal.parameter), refusal))?;
    let range = design.spec.input.range();
    let (middle, span) =
        ((range.start() + range.end() + 1) as f64 / 2.0, (range.end() - range.start() + 1) as f64);
    let rms = process.signal_rms.unwrap_or(match statistics {
        Statistics::Autocorrelation(lags) => lags[0].sqrt(),
        _ => span / 8.0,
    });
    let shape = design.ideal.transform.as_ref().map(|own| &own.shape);
    let side = |usual: usize, most: usize| {
        shape.map_or(usual, |own| usual.max(own.least_side()).min(most))
    };
    let [width, height] = match shape {
        Some(own) if own.is_image() => {
            [own.limit.width, own.limit.height].map(|most| side(SAMPLES.isqrt(), most))
        }
        _ => [side(SAMPLES, shape.map_or(0, |own| own.limit.width)), 1],
    };
    let count = 1 + process.coding.as_ref().and_then(|own| own.filter).map_or(0, |own| own.order);
    let frames = (SAMPLES / (width * height)).clamp(1, 256);
    let frame = |seed: u64| {
        let samples = coding::realisation(&described, [width, height], seed).into_iter();
        bands.analyse(&Plane {
            width,
            height,
            values: samples.map(|own| middle + rms * own).collect(),
        })
    };
    let frames: Vec<Vec<Plane>> = (1..=frames as u64).map(frame).collect();
    let band = |band: usize| {
        let planes: Vec<usize> =
            (0..bands.numbers().len()).filter(|&own| bands.numbers()[own] == band).collect();
        let runs =
            || frames.iter().flat_map(|frame| planes.iter().map(|&plane| &frame[plane].values));
        let words = runs().map(Vec::len).sum::<usize>().max(1) as f64;
        let moment = |order| runs().flatten().map(|value| value.powi(order)).sum::<f64>() / words;
        let centre = Some(moment(1)).filter(|mean| 16.0 * mean * mean > moment(2)).unwrap_or(0.0);
        let lag = |lag: usize| {
            let products = runs().flat_map(|run| run.iter().zip(run.iter().skip(lag)));
            products.map(|(one, other)| (one - centre) * (other - centre)).sum::<f64>() / words
        };
        let mean = |norm: fn(&banksmith_evaluate::Band) -> f64| {
            planes.iter().map(|&own| norm(&bands.bands()[own]).powi(2)).sum::<f64>()
                / planes.len() as f64
        };
        Measured {
            mean: centre,
            lags: (0..count).map(lag).collect(),
            rate: planes.iter().map(|&plane| bands.rate(plane)).sum(),
            noise_gain: mean(|own| own.noise_gain),
            weight: mean(|own| own.weight),
        }
    };
    Ok((0..bands.names().len()).map(band).collect())
}
