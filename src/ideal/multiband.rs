//! Runs the designers of banks that have any number of channels.

use std::f64::consts::TAU;

use banksmith_design::compaction::{self, Solver};
use banksmith_design::modulated::{self, Modulated, Modulation, prototype};
use banksmith_design::paraunitary::{Householder, Paraunitary, fit};
use banksmith_design::{Bank, Output, Process, Refusal, jordan};
use nalgebra::{Complex, DMatrix};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Designed, Form, fractional, layout};
use crate::progress::Progress;
use crate::spec::{Algorithm, Jordan, Multiband, Number, Prototype, Spec, Statistics};

/// A channel of a cosine bank holds two shifted prototypes, whose stopbands add in quadrature.
const TWO_IMAGES_DB: f64 = 3.02;

/// What a channeliser's short taps may take from its stopband.
const SHORT_TAPS_DB: f64 = 0.7;

/// What the constants that follow the accuracy may take from it.
const ACCURACY_DB: f64 = 0.3;

/// The largest entry of a vector of whole numbers.
const LARGEST_ENTRY: i64 = 1 << 24;

/// A mean squared distance from the targets that counts as meeting them.
const INTERPOLATED: f64 = 1e-8;

pub fn process(source: &Statistics) -> Result<Process, Refusal> {
    match source {
        Statistics::Ar(denominator) => Process::autoregressive(denominator),
        Statistics::Ma(taps) => Process::moving_average(taps),
        Statistics::Autocorrelation(lags) => Process::from_autocorrelation(lags),
    }
}

/// The shortest whole numbers that point the same way, or near enough if those are too long.
fn direction(vector: &[Number]) -> Vec<i64> {
    let largest = vector.iter().map(|entry| entry.abs()).max().unwrap_or_default();
    let shares: Vec<BigRational> = vector.iter().map(|entry| &entry.0 / &largest).collect();
    let common =
        shares.iter().fold(BigInt::one(), |common, share| (share * &common).denom() * common);
    let length = common.min(LARGEST_ENTRY.into());
    shares
        .iter()
        .map(|share| (share * &length).round().to_i64().unwrap_or_else(i64::zero))
        .collect()
}

/// The user's own lattice.
pub fn householder(vectors: &[Vec<Number>], reflections: &[Vec<Number>]) -> Householder {
    let [vectors, reflections]: [Vec<_>; 2] =
        [vectors, reflections].map(|own| own.iter().map(|vector| direction(vector)).collect());
    let size = vectors.iter().chain(&reflections).map(Vec::len).max().unwrap_or(0);
    let outputs = (0..size).map(|lane| Output { lane, gain: One::one() }).collect();
    Householder::new(vectors, reflections, outputs)
        .expect("the spec's vectors have one length and are not zero")
}

fn adapted(
    process: &Process,
    [channels, degree]: [usize; 2],
    (algorithm, feedback): (Algorithm, bool),
    progress: banksmith_design::Progress,
) -> Result<(Designed, Option<String>), Refusal> {
    let greedy = |variant| {
        fit::principal_component(process, channels, degree, variant, feedback, progress)
            .map(|cascade| (Designed::Cascade(cascade), None))
    };
    let solver = match algorithm {
        Algorithm::Greedy => return greedy(fit::Variant::Fast),
        Algorithm::GreedyShuffled => return greedy(fit::Variant::General),
        Algorithm::Pointwise => {
            let filters = fit::pointwise(process, channels, degree + 1);
            let filters = filters.map_err(|refusal| Refusal { parameter: "degree", ..refusal })?;
            return Ok((Designed::Reversible(filters), None));
        }
        Algorithm::Direct => Solver::Direct,
        Algorithm::Analytical => Solver::Analytical,
        Algorithm::Window => Solver::Window,
        Algorithm::LinearProgramme => Solver::LinearProgramme,
        Algorithm::Multistage => Solver::Multistage,
    };
    let found = compaction::bank(process, channels, degree, solver, progress)?;
    Ok((Designed::Cascade(found.cascade), found.note))
}

fn request(asked: &Prototype, margin_db: f64) -> prototype::Request {
    let &Prototype { channels, stopband_db, rolloff, taps } = asked;
    prototype::Request { channels, stopband_db: stopband_db + margin_db, rolloff, taps }
}

/// The designer's answer, and what the user should know of it.
pub fn design(kind: &Multiband) -> Result<(Designed, Option<String>), Refusal> {
    let bar = Progress::new("Designing the bank".into());
    let progress = &|share| bar.show(share);
    let designed = match kind {
        Multiband::Adapted { channels, degree, source, algorithm, phase_feedback } => {
            let how = (*algorithm, phase_feedback.unwrap_or(true));
            return adapted(&process(source)?, [*channels, *degree], how, progress);
        }
        Multiband::Householder { vectors, reflections } => {
            Designed::Cascade(householder(vectors, reflections).cascade())
        }
        Multiband::Givens { channels, angles } => {
            Designed::Cascade(Paraunitary::from_givens(*channels, angles)?)
        }
        Multiband::Interpolating { degree, frequencies, targets } => {
            let matrix = |rows: &Vec<Vec<[f64; 2]>>| {
                DMatrix::from_fn(rows.len(), rows.len(), |band, lane| {
                    Complex::new(rows[band][lane][0], rows[band][lane][1])
                })
            };
            let omegas: Vec<f64> = frequencies.iter().map(|cycles| TAU * cycles).collect();
            let (cascade, left) = fit::interpolate(
                &omegas,
                &targets.iter().map(matrix).collect::<Vec<_>>(),
                *degree,
                progress,
            )?;
            let remark = format!(
                "No bank of degree {degree} was found that meets the targets: this one misses them by a mean square of {left:.1e}. Raise bank.degree."
            );
            return Ok((Designed::Cascade(cascade), (left > INTERPOLATED).then_some(remark)));
        }
        Multiband::Biorthogonal(Jordan { channels, taps, finite_blocks, infinite_blocks }) => {
            let blocks = finite_blocks.as_deref().zip(infinite_blocks.as_deref()).map(Into::into);
            Designed::Filters(jordan::general(*channels, *taps, blocks, progress)?)
        }
        Multiband::LinearPhase(own) => Designed::Filters(jordan::linear_phase(
            own.channels,
            own.taps,
            own.finite_blocks.as_deref(),
            progress,
        )?),
        Multiband::LowDelay(own) => Designed::Filters(jordan::low_delay(
            own.channels,
            own.taps,
            own.infinite_blocks.as_deref(),
            progress,
        )?),
        Multiband::Cosine(asked) => Designed::Prototype(prototype::cosine(
            &request(asked, TWO_IMAGES_DB + ACCURACY_DB),
            progress,
        )?),
        &Multiband::Channeliser { prototype: ref asked, oversampling: frames } => {
            let designer = if frames > 1 { prototype::oversampled } else { prototype::channeliser };
            let taps = designer(&request(asked, SHORT_TAPS_DB + ACCURACY_DB), progress)?;
            let modulation =
                Modulation::Fourier { channels: asked.channels, is_complex: true, frames };
            let edge = modulation.spacing() * (1.0 + asked.rolloff) / 2.0;
            Designed::Prototype(modulated::shortened(
                &taps,
                modulation,
                edge,
                asked.stopband_db + ACCURACY_DB,
            ))
        }
        Multiband::RationalRate(asked) => fractional::design(asked, progress)?,
        Multiband::Cyclic { .. } | Multiband::LocalCosine { .. } => {
            unreachable!("it has no designer")
        }
    };
    Ok((designed, None))
}

impl Designed {
    /// `None` if it does not suit the spec, as in a damaged file.
    pub(super) fn bank(&self, spec: &Spec) -> Option<(Bank, Form)> {
        let modulation: Option<Modulation> = layout::modulation(spec);
        let (bank, form) = match self {
            Self::Filters(bank) => (bank.clone(), Form::Filters),
            Self::Cascade(cascade) => (cascade.bank(), Form::Paraunitary(cascade.clone())),
            Self::Reversible(filters) => {
                (Bank::time_reversed(filters, filters.len(), |_| 1.0), Form::Filters)
            }
            Self::Ladder(ladder) => (ladder.bank(), Form::Ladder(ladder.clone())),
            Self::Recursive(_) | Self::Trees(_) => return None,
            Self::Prototype(taps) => {
                let modulated = Modulated::new(modulation?, taps.clone())?;
                return Some((modulated.bank(), Form::Modulated(modulated)));
            }
        };
        (modulation.is_none() && bank.lanes() == spec.bank.samples_per_beat())
            .then_some((bank, form))
    }
}

pub fn title(kind: &Multiband, bank: &Bank, form: &Form) -> String {
    let taps = match form {
        Form::Modulated(modulated) => modulated.prototype().len(),
        _ => bank.analysis().iter().map(Vec::len).max().unwrap_or(0),
    };
    let what = match kind {
        Multiband::Adapted { .. } => "an adapted bank",
        Multiband::Householder { .. } => "a Householder lattice",
        Multiband::Givens { .. } => "a Givens lattice",
        Multiband::Interpolating { .. } => "an interpolating lattice",
        Multiband::Biorthogonal(_) => "a biorthogonal bank",
        Multiband::LinearPhase(_) => "a linear-phase bank",
        Multiband::LowDelay(_) => "a low-delay bank",
        Multiband::Cosine(_) => "a cosine-modulated bank",
        Multiband::Channeliser { oversampling: 1, .. } => "a channeliser",
        Multiband::Channeliser { .. } => "an oversampled channeliser",
        Multiband::RationalRate(asked) => return fractional::title(asked),
        Multiband::Cyclic { .. } | Multiband::LocalCosine { .. } => {
            unreachable!("it has no designer")
        }
    };
    format!("{what} of {} channels and {taps} taps", kind.channels())
}
