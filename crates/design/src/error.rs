//! Why a bank cannot be built or factored.

use std::fmt;

/// The half of a bank that a filter belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Splits the signal into bands.
    Analysis,
    /// Joins the bands again.
    Synthesis,
}

/// Names one filter of a bank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filter {
    /// Its half of the bank.
    pub side: Side,
    /// Its band, counted from 0.
    pub band: usize,
    /// The number of bands in the bank. With two, they are called low-pass and high-pass.
    pub channels: usize,
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let side = match self.side {
            Side::Analysis => "analysis",
            Side::Synthesis => "synthesis",
        };
        match (self.channels, self.band) {
            (2, 0) => write!(f, "the {side} low-pass filter"),
            (2, _) => write!(f, "the {side} high-pass filter"),
            (_, band) => write!(f, "the {side} filter of band {band}"),
        }
    }
}

/// One change towards a bank that reconstructs.
#[derive(Clone, Debug, PartialEq)]
pub enum Fix {
    /// Reverse the order of the filter's taps.
    Reverse(Filter),
    /// Delay the filter by this many samples.
    Delay(Filter, usize),
    /// Negate the filter.
    Negate(Filter),
    /// Multiply the filter by this factor.
    Scale(Filter, f64),
}

impl fmt::Display for Fix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Reverse(filter) => write!(f, "reverse the taps of {filter}"),
            Self::Delay(filter, 1) => {
                write!(f, "delay {filter} by 1 sample (put a zero before it)")
            }
            Self::Delay(filter, n) => {
                write!(f, "delay {filter} by {n} samples (put {n} zeros before it)")
            }
            Self::Negate(filter) => write!(f, "negate {filter}"),
            Self::Scale(filter, factor) => write!(f, "scale {filter} by {}", short(*factor)),
        }
    }
}

/// Why filters, lattice coefficients or lifting steps do not make a bank.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum BankError {
    #[error("a bank needs at least two analysis filters, but there are {0}")]
    TooFewFilters(usize),
    #[error("there are {analysis} analysis filters but {synthesis} synthesis filters")]
    FilterCount { analysis: usize, synthesis: usize },
    #[error("{0} has no tap other than zero")]
    ZeroFilter(Filter),
    #[error("the taps of {0} are too large or too small to compute with")]
    OutOfRange(Filter),
    #[error("the filters would be longer than {limit} taps")]
    TooLong { limit: usize },
    #[error("the filters do not reconstruct: their alignment is wrong{}", reversal(.0))]
    Alignment(Vec<Fix>),
    #[error("the filters do not reconstruct: a filter has the wrong sign")]
    Sign(Vec<Fix>),
    #[error("the filters do not reconstruct: a band has the wrong gain")]
    Gain(Vec<Fix>),
    #[error("the filters do not reconstruct: the round trip has a gain of {}, not 1", short(*.0))]
    RoundTripGain(f64),
    #[error(
        "the filters do not reconstruct: the round trip is off by up to {error:.2e} of full scale"
    )]
    NoReconstruction { error: f64 },
    #[error(
        "no FIR synthesis filters invert these analysis filters: the round trip is off by up to \
         {error:.2e} of full scale"
    )]
    NoInverse { error: f64 },
    #[error("the analysis filters lose part of the signal: their polyphase matrix is singular")]
    Singular,
    #[error("the lattice has no coefficients")]
    EmptyLattice,
    #[error("the lattice coefficients are too large to normalise")]
    HugeLattice,
    #[error("a gain is zero")]
    ZeroGain,
    #[error("lifting step {} changes lane {target}, which does not exist", .step + 1)]
    NoSuchLane { step: usize, target: usize },
}

impl BankError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::TooFewFilters(_) => "give one filter per band, the low-pass first".into(),
            Self::FilterCount { .. } => {
                "give one synthesis filter per band, or none to have them derived".into()
            }
            Self::ZeroFilter(filter) => format!("give the taps of {filter}"),
            Self::OutOfRange(_) => {
                "scale it so that its largest tap is between 1e-30 and 1e30".into()
            }
            Self::TooLong { .. } => "use fewer taps or coefficients, or smaller offsets".into(),
            Self::Alignment(fixes) | Self::Sign(fixes) | Self::Gain(fixes) => {
                fixes.iter().map(Fix::to_string).collect::<Vec<_>>().join(", then ")
            }
            Self::RoundTripGain(gain) => {
                format!("scale every synthesis filter by {}", short(1.0 / gain))
            }
            Self::NoReconstruction { .. } => {
                "no change of alignment, sign or gain repairs it: check \
                the taps, or leave out the synthesis filters to have them derived"
                    .into()
            }
            Self::NoInverse { .. } | Self::Singular => {
                "no change of alignment, sign or gain repairs \
                it: check the taps, and that the filters belong to one bank"
                    .into()
            }
            Self::EmptyLattice => "give one coefficient per section".into(),
            Self::HugeLattice => "use smaller coefficients, or give the gain".into(),
            Self::ZeroGain => "give a gain other than zero, or the band is lost".into(),
            Self::NoSuchLane { .. } => {
                "lane 0 holds the even samples and lane 1 the odd ones".into()
            }
        }
    }
}

/// Why a bank has no lattice or lifting form.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum NoFactorisation {
    #[error("only two-channel banks can be factored, and this one has {0} channels")]
    NotTwoChannel(usize),
    #[error("filters longer than {limit} taps are not factored")]
    TooLong { limit: usize },
    #[error(
        "the bank is not orthogonal: its filters correlate with their own and each other's even \
         shifts by {error:.2e} in all"
    )]
    NotOrthogonal { error: f64 },
    #[error(
        "the gains cannot become lifting steps: the polyphase determinant has magnitude {}, not 1",
        short(*.determinant)
    )]
    NotUnitDeterminant { determinant: f64 },
    #[error(
        "the filters are too ill-conditioned: no factorisation was found that reproduces their taps"
    )]
    IllConditioned,
}

fn reversal(fixes: &[Fix]) -> &'static str {
    match fixes.iter().filter(|fix| matches!(fix, Fix::Reverse(_))).count() {
        0 => "",
        1 => " (a filter is time-reversed)",
        _ => " (filters are time-reversed)",
    }
}

/// The value to nine significant digits, which hides rounding error and is enough to type back in.
fn short(value: f64) -> f64 {
    format!("{value:.8e}").parse().unwrap_or(value)
}
