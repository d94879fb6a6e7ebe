//! The rates of the two bands.

use std::fmt;

use banksmith_design::Refusal;

/// Each block of `low + high` samples gives so many results of each band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    low: usize,
    high: usize,
}

impl Split {
    pub const LONGEST_BLOCK: usize = 16;

    /// The split whose low band has the rate `low / block`, in lowest terms.
    pub fn new(low: usize, block: usize) -> Result<Self, Refusal> {
        let refuse = |cause: String, fix: String| Err(Refusal::new("ratio", cause, fix));
        if low == 0 || low >= block {
            let cause = format!("the low band's rate, {low}/{block}, is not between 0 and 1");
            return refuse(cause, "give its share of the samples, such as 2/3".into());
        }
        let split = Self::reduced(low, block);
        let cause = if split.block() == 2 {
            let fix = "use a wavelet or another two-channel kind, or a ratio such as 2/3";
            return refuse("1/2 splits into octaves, at a whole-number rate".into(), fix.into());
        } else if split.block() > Self::LONGEST_BLOCK {
            format!("the denominator of {split} is over the limit of {}", Self::LONGEST_BLOCK)
        } else if split.must_alias() {
            let (high, block) = (split.high, split.block());
            format!(
                "{split} with {high}/{block} must alias: \
                 with an even numerator, no filter can pick out the high band"
            )
        } else {
            return Ok(split);
        };
        refuse(cause, split.alternatives())
    }

    fn reduced(low: usize, block: usize) -> Self {
        let (mut common, mut rest) = (block, low);
        while rest > 0 {
            (common, rest) = (rest, common % rest);
        }
        Self { low: low / common, high: (block - low) / common }
    }

    fn must_alias(self) -> bool {
        alias_free_slots(self.low, self.high, self.block()).is_empty()
    }

    /// Names the nearest split that works, and the nearest that is no larger.
    fn alternatives(self) -> String {
        let distance = |other: &Self| (other.rate() - self.rate()).abs();
        let nearest = |longest: usize| {
            (3..=longest.clamp(3, Self::LONGEST_BLOCK))
                .flat_map(|block| (1..block).map(move |low| Self::reduced(low, block)))
                .filter(|other| other.block() > 2 && !other.must_alias())
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .expect("2/3 works")
        };
        match [Self::LONGEST_BLOCK, self.block()].map(nearest) {
            [any, small] if any == small => format!("use {any}, the nearest ratio that works"),
            [any, small] => {
                format!("use {any}, the nearest ratio that works, or the simpler {small}")
            }
        }
    }

    pub fn low(self) -> usize {
        self.low
    }

    pub fn high(self) -> usize {
        self.high
    }

    pub fn block(self) -> usize {
        self.low + self.high
    }

    /// Each band's results in a block.
    pub fn results(self) -> [usize; 2] {
        [self.low, self.high]
    }

    fn rate(self) -> f64 {
        self.low as f64 / self.block() as f64
    }

    /// Where the low-pass's stopband begins and the high-pass's ends, unless a user says otherwise.
    /// The transitions are typical of Nguyen's examples.
    pub fn usual_edges(self) -> [f64; 2] {
        let width = 0.5 / self.block() as f64;
        // At the input's rate the high-pass's is p1 times as wide, and must not swallow the low band.
        let narrowing = (self.low as f64 / self.high as f64).min(1.0);
        [1.36 * width, 0.5 - (1.0 + 0.6 * narrowing) * width]
    }

    /// The Q factor of the iterated transform: a band's centre frequency over its width.
    pub fn quality(self) -> f64 {
        self.rate().sqrt() / (1.0 - self.rate())
    }

    /// The levels that come nearest to spanning so many octaves, and at least one.
    pub fn levels_for(self, octaves: usize) -> usize {
        ((octaves as f64 / -libm::log2(self.rate())).round() as usize).max(1)
    }
}

impl fmt::Display for Split {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.low, self.block())
    }
}

/// The ways in which a branch of rate `results / block` can take its band without aliasing
/// (Kovačević and Vetterli 1993).
///
/// The spectrum up to half the sample rate has `block` equal slots, and the band begins at slot
/// `first`. Each answer is an image of the upsampled input, and the slot that the filter passes.
pub fn alias_free_slots(first: usize, results: usize, block: usize) -> Vec<[usize; 2]> {
    // Odd images are mirrored.
    let start = |image: usize| match image % 2 {
        0 => Some(image * block + first),
        _ => ((image + 1) * block).checked_sub(first + results),
    };
    let slot = |image| start(image).filter(|start| start % results == 0).map(|at| at / results);
    (0..results).filter_map(|image| Some([image, slot(image)?])).collect()
}
