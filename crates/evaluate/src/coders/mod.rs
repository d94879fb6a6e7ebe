//! Coders whose bitstreams decode, and measures of what they lose.
//!
//! Every coder sees one array of coefficients, weighted so that an error costs the same in each band,
//! and scaled by a power of two to lie between -1 and 1.

mod arithmetic;
mod block_tree;
mod header;
mod layout;
mod quality;
mod rate_distortion;
mod spiht;
pub mod variable_length;

pub use quality::{psnr, ssim};

use crate::{Plane, Transform};
use header::Header;
use layout::Layout;

/// The most samples in a stream. It bounds the time and memory that a header can ask for.
pub const MAX_SAMPLES: usize = 1 << 22;

/// The most coefficients, which a redundant transform reaches first.
pub const MAX_COEFFICIENTS: usize = 2 * MAX_SAMPLES;

/// The longest stream that may be asked for, which bounds the time of a search.
pub const MAX_BYTES: usize = 1 << 22;

/// A way from a transform's bands to bytes and back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coder {
    /// Set partitioning in hierarchical trees (Said and Pearlman, 1996), with arithmetic coding. A
    /// prefix of its stream is the stream of a lower rate.
    Spiht,
    /// A uniform quantiser for each band, chosen for the least distortion at the rate (Rioul, 1993).
    RateDistortion,
    /// Trees of 2 x 2 blocks with a perceptual step (Lewis and Knowles, 1992), for octaves of images.
    BlockTree,
}

/// Why samples cannot be coded as asked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}; {fix}")]
pub struct Unsuited {
    pub cause: String,
    /// What would do.
    pub fix: String,
}

impl Unsuited {
    fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { cause: cause.into(), fix: fix.into() }
    }
}

/// Why nothing of a stream can be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Damaged {
    #[error("the stream ends within its header")]
    Truncated,
    #[error("the stream's header is damaged, or is that of another coder or other bands")]
    Header,
}

impl Coder {
    /// A stream of at most `bits_per_sample`, header included. Only [`Coder::Spiht`] can stop at any
    /// byte: the others give their smallest stream if that is still too long.
    pub fn encode(
        self,
        transform: &dyn Transform,
        samples: &Plane,
        bits_per_sample: f64,
    ) -> Result<Vec<u8>, Unsuited> {
        if bits_per_sample.is_nan() || bits_per_sample <= 0.0 {
            let cause = format!("{bits_per_sample} bits per sample is no rate");
            return Err(Unsuited::new(cause, "ask for more than 0"));
        }
        let layout = Layout::new(transform, [samples.width, samples.height])?;
        let (coefficients, exponent) = layout.analyse(transform, samples)?;
        let mut stream = Header { size: layout.size, exponent }.write(self, transform.bands());
        let count = samples.values.len() as f64;
        let bytes = (bits_per_sample * count / 8.0) as usize;
        if bytes > MAX_BYTES {
            return Err(Unsuited::new(
                format!("the rate asks for more than {MAX_BYTES} bytes"),
                format!("ask for at most {} bits per sample", 8 * MAX_BYTES / samples.values.len()),
            ));
        }
        if self == Self::Spiht && bytes < stream.len() {
            let least = (8e3 * stream.len() as f64 / count).ceil() / 1e3;
            return Err(Unsuited::new(
                format!("the rate allows {bytes} bytes, and the header takes {}", stream.len()),
                format!("ask for more than {least} bits per sample"),
            ));
        }
        let budget = bytes.saturating_sub(stream.len());
        stream.extend(match self {
            Self::Spiht => spiht::encode(&layout, &coefficients, budget),
            Self::RateDistortion => rate_distortion::encode(&layout, &coefficients, budget),
            Self::BlockTree => block_tree::encode(&layout, &coefficients, budget)?,
        });
        Ok(stream)
    }

    /// The samples, as far as the stream goes. Damage behind the header spoils them unnoticed.
    pub fn decode(self, transform: &dyn Transform, stream: &[u8]) -> Result<Plane, Damaged> {
        let (header, body) = Header::read(stream, self, transform.bands())?;
        let layout = Layout::new(transform, header.size).map_err(|_| Damaged::Header)?;
        let coefficients = match self {
            Self::Spiht => spiht::decode(&layout, body),
            Self::RateDistortion => rate_distortion::decode(&layout, body),
            Self::BlockTree => block_tree::decode(&layout, body).map_err(|_| Damaged::Header)?,
        };
        Ok(layout.synthesise(transform, &coefficients, header.exponent))
    }
}

/// Bisects for the finest of `settings` whose stream fits `budget` bytes, or else takes setting 0.
/// `encode` gives a setting's stream, or nothing once that outgrows a limit.
fn finest_within(
    budget: usize,
    settings: u32,
    encode: impl Fn(u32, usize) -> Option<Vec<u8>>,
) -> Vec<u8> {
    let (mut fits, mut too_fine, mut best) = (0, settings, None);
    while too_fine - fits > 1 {
        let setting = fits.midpoint(too_fine);
        match encode(setting, budget).filter(|stream| stream.len() <= budget) {
            Some(stream) => (fits, best) = (setting, Some(stream)),
            None => too_fine = setting,
        }
    }
    best.or_else(|| encode(0, usize::MAX)).expect("no stream outgrows the largest limit")
}
