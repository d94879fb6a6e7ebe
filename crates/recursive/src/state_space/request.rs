//! What a user may ask for.

use banksmith_design::Refusal;

pub const MOST_CHANNELS: usize = 8;

/// How the synthesis side's `A - BC` is tied to `A`. All poles are real.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    /// `A` is a Jordan matrix, and `A - BC` a polynomial in it.
    MatrixFunction,
    /// `A` is diagonal, and `A - BC` has the same poles in a cyclic shift.
    Similarity,
    /// Sections of one state each. The diagonal and the triangular case are both among these.
    Cascade,
    /// The same, but `D` is designed first and then one section at a time.
    Sequential,
}

/// A bank whose band `k` passes `k / 2M` to `(k + 1) / 2M` cycles per sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    pub channels: usize,
    /// The number of states, from 1 to `channels`.
    pub degree: usize,
    pub algorithm: Algorithm,
    /// The whole width of each transition, in cycles per sample. It is at most a band's width.
    pub transition: f64,
}

/// Four fifths of a band's width.
pub fn default_transition(channels: usize) -> f64 {
    0.4 / channels as f64
}

pub(super) fn check_channels(channels: usize) -> Result<(), Refusal> {
    if (2..=MOST_CHANNELS).contains(&channels) {
        return Ok(());
    }
    Err(Refusal::new(
        "channels",
        format!("a state-space bank has 2 to {MOST_CHANNELS} channels, not {channels}"),
        format!("use {} channels", channels.clamp(2, MOST_CHANNELS)),
    ))
}

pub(super) fn check_degree(degree: usize, channels: usize) -> Result<(), Refusal> {
    if (1..=channels).contains(&degree) {
        return Ok(());
    }
    Err(Refusal::new(
        "degree",
        format!("a bank of {channels} channels has 1 to {channels} states, not {degree}"),
        format!("use a degree of {}", degree.clamp(1, channels)),
    ))
}

impl Request {
    pub(super) fn check(&self) -> Result<(), Refusal> {
        let Self { channels, degree, transition, .. } = *self;
        check_channels(channels)?;
        check_degree(degree, channels)?;
        let width = 0.5 / channels as f64;
        if transition > 0.0 && transition <= width {
            return Ok(());
        }
        Err(Refusal::new(
            "transition",
            format!(
                "a transition must be above 0 and fit a band, which is {width:.4} cycles per \
                 sample wide; {transition} does not"
            ),
            format!("use a transition of {:.3}", default_transition(channels)),
        ))
    }
}
