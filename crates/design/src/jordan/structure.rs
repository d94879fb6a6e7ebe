//! The Jordan blocks of a request: their defaults, and which ones a bank can have.

use crate::Refusal;

const MOST_CHANNELS: usize = 32;
const MOST_TAPS: usize = 256;
const MOST_BEATS: usize = 16;

const FINITE: &str = "finite_blocks";
const INFINITE: &str = "infinite_blocks";

pub struct Structure {
    pub channels: usize,
    /// One less than the beats of an analysis filter.
    pub order: usize,
    pub finite: Vec<usize>,
    pub infinite: Vec<usize>,
    pub is_linear_phase: bool,
}

impl Structure {
    pub fn general(
        channels: usize,
        taps: usize,
        blocks: Option<[&[usize]; 2]>,
    ) -> Result<Self, Refusal> {
        let order = order_of(channels, taps)?;
        let zeros = channels * order;
        let [finite, infinite] = match blocks {
            Some(blocks) => blocks.map(<[usize]>::to_vec),
            None => [zeros / 2, zeros.div_ceil(2)].map(|share| blocks_of(share, order)),
        };
        check_sizes(FINITE, &finite, channels)?;
        check_sizes(INFINITE, &infinite, channels)?;
        check_sum(FINITE, &[&finite[..], &infinite].concat(), zeros, "finite and infinite")?;
        Ok(Self { channels, order, finite, infinite, is_linear_phase: false })
    }

    pub fn linear_phase(
        channels: usize,
        taps: usize,
        blocks: Option<&[usize]>,
    ) -> Result<Self, Refusal> {
        let order = order_of(channels, taps)?;
        let zeros = channels * order;
        if zeros % 2 == 1 {
            return Err(Refusal::new(
                "taps",
                format!(
                    "every linear-phase bank of {channels} channels and {taps} taps is singular"
                ),
                format!("use an odd multiple of {channels}, such as {}", taps - channels),
            ));
        }
        let finite = blocks.map_or_else(|| even_blocks(zeros / 2, channels / 2), <[usize]>::to_vec);
        check_sizes(FINITE, &finite, channels)?;
        check_sum(FINITE, &finite, zeros / 2, "finite")?;
        Ok(Self { channels, order, infinite: finite.clone(), finite, is_linear_phase: true })
    }

    pub fn low_delay(
        channels: usize,
        taps: usize,
        blocks: Option<&[usize]>,
    ) -> Result<Self, Refusal> {
        let order = order_of(channels, taps)?;
        let zeros = channels * order;
        let infinite = blocks.map_or_else(|| blocks_of(zeros, 2 * order), <[usize]>::to_vec);
        check_sizes(INFINITE, &infinite, channels)?;
        check_sum(INFINITE, &infinite, zeros, "infinite")?;
        Ok(Self { channels, order, finite: Vec::new(), infinite, is_linear_phase: false })
    }

    pub fn taps(&self) -> usize {
        self.channels * (self.order + 1)
    }
}

/// How many blocks reach the size 1, the size 2, and so on (Weyr 1885).
pub fn levels(blocks: &[usize]) -> Vec<usize> {
    let reaching = |size| blocks.iter().filter(|&&block| block >= size).count();
    (1..).map(reaching).take_while(|&count| count > 0).collect()
}

/// So many zeros in blocks of one size, and a smaller block for the rest.
fn blocks_of(zeros: usize, size: usize) -> Vec<usize> {
    (0..zeros).step_by(size.max(1)).map(|taken| size.min(zeros - taken)).collect()
}

/// So many zeros in so many blocks, as equal as can be. With an odd number of channels and linear
/// phase, one more block would shorten the synthesis filters, but leave analysis taps unused.
fn even_blocks(zeros: usize, count: usize) -> Vec<usize> {
    (0..count.min(zeros)).map(|block| (zeros - block).div_ceil(count)).collect()
}

fn order_of(channels: usize, taps: usize) -> Result<usize, Refusal> {
    if !(2..=MOST_CHANNELS).contains(&channels) {
        return Err(Refusal::new(
            "channels",
            format!("this design cannot have {channels} channels"),
            format!("use 2 to {MOST_CHANNELS}"),
        ));
    }
    let most = MOST_BEATS.min(MOST_TAPS / channels);
    let beats = (taps / channels).clamp(1, most);
    if taps != beats * channels {
        return Err(Refusal::new(
            "taps",
            format!("the taps must be a multiple of {channels}, up to {}", most * channels),
            format!("use {}", beats * channels),
        ));
    }
    Ok(beats - 1)
}

fn check_sizes(key: &'static str, blocks: &[usize], channels: usize) -> Result<(), Refusal> {
    if blocks.contains(&0) {
        return Err(Refusal::new(key, "a block of size 0 makes the data singular", "leave it out"));
    }
    if blocks.len() > channels {
        return Err(Refusal::new(
            key,
            format!("{} blocks on {channels} channels make the data singular", blocks.len()),
            format!("join them into {channels} at most"),
        ));
    }
    Ok(())
}

fn check_sum(key: &'static str, blocks: &[usize], due: usize, kind: &str) -> Result<(), Refusal> {
    match blocks.iter().fold(0, |sum: usize, &block| sum.saturating_add(block)) {
        sum if sum == due => Ok(()),
        sum => Err(Refusal::new(
            key,
            format!(
                "the {kind} blocks add up to {sum} and not {due}, which makes the data singular"
            ),
            format!("give sizes that add up to {due}, or none"),
        )),
    }
}
