//! Runs the designers of recursive banks.

use banksmith_design::Refusal;
use banksmith_recursive::{cosine, dft, half_band, state_space};
use banksmith_stability::{determinant, schur_cohn};
use num_rational::BigRational;
use num_traits::Zero;

use super::{Loops, Recursion};
use crate::ideal::exact;
use crate::progress::Progress;
use crate::spec::{AllPassPair, Construction, DftForm, Number, Recursive, Spec};

/// The bank, and what the user should know of it.
pub fn design(spec: &Spec, kind: &Recursive) -> Result<(Recursion, Option<String>), Refusal> {
    let bar = Progress::new("Designing the bank".into());
    let (progress, mut remark) = (&|share| bar.show(share), None);
    let (transfers, loops) = match *kind {
        Recursive::Filter { .. } => unreachable!("one filter alone is no bank"),
        Recursive::Anticausal { .. } => unreachable!("it is always a transform"),
        Recursive::HalfBand { ref pair, .. } => {
            let pair = match pair {
                &AllPassPair::Designed { transition, stopband_db } => {
                    half_band::design(transition, stopband_db)
                }
                AllPassPair::Given { branches } => half_band::HalfBand::new(
                    branches
                        .each_ref()
                        .map(|sections| sections.iter().map(|own| exact(own)).collect()),
                ),
            }?;
            (pair.transfers(), Loops::HalfBand(pair))
        }
        Recursive::StateSpace { channels, degree, construction, transition } => {
            let algorithm = match construction {
                Construction::Cascade => state_space::Algorithm::Cascade,
                Construction::Sequential => state_space::Algorithm::Sequential,
                Construction::Similarity => state_space::Algorithm::Similarity,
                Construction::MatrixFunction => state_space::Algorithm::MatrixFunction,
            };
            let bank = state_space::design(
                &state_space::Request { channels, degree, algorithm, transition },
                progress,
            )
            .map_err(|refusal| match refusal.parameter {
                "algorithm" => Refusal { parameter: "construction", ..refusal },
                _ => refusal,
            })?;
            (bank.transfers(), Loops::StateSpace(bank))
        }
        Recursive::Dft { channels, decimation, order, passband, stopband, ripple_db, form } => {
            let form = form.map(|form| match form {
                DftForm::PerChannel => dft::Form::PerChannel,
                DftForm::PerBranch => dft::Form::PerBranch,
                DftForm::Shared => dft::Form::Shared,
            });
            let is_complex = spec.input.complex;
            let bank = dft::design(&dft::Request {
                channels,
                decimation,
                order,
                passband,
                stopband,
                ripple_db,
                form,
                is_complex,
            })?;
            remark = bank.remark().map(|clause| format!("In this form, {clause}."));
            (bank.transfers(), Loops::Dft(bank))
        }
        Recursive::Cosine { channels, delay, taps, order, rolloff } => {
            let bank = cosine::design(
                &cosine::Request { channels, delay, taps, order, rolloff },
                progress,
            )?;
            (bank.transfers(), Loops::Cosine(bank))
        }
    };
    Ok((Recursion { transfers, loops: Some(loops) }, remark))
}

/// Why no recursive synthesis could undo these critically sampled filters either, if that is so and
/// they are few and short enough to tell at once.
pub fn unstable_inverse(analysis: &[Vec<Number>]) -> Option<String> {
    let (size, longest) = (analysis.len(), analysis.iter().map(Vec::len).max()?);
    let is_short = |tap: &Number| tap.denom().bits() <= 80;
    (size <= 4 && longest <= 64 && analysis.iter().flatten().all(is_short)).then_some(())?;
    let row = |taps: &Vec<Number>, beat: usize| {
        (0..size)
            .map(|phase| {
                taps.get(size * beat + phase).map_or_else(BigRational::zero, |tap| tap.0.clone())
            })
            .collect()
    };
    let matrices: Vec<Vec<Vec<BigRational>>> = (0..longest.div_ceil(size))
        .map(|beat| analysis.iter().map(|taps| row(taps, beat)).collect())
        .collect();
    let determinant = determinant(&matrices);
    let verdict = schur_cohn(&determinant[determinant.iter().position(|term| !term.is_zero())?..]);
    (!verdict.is_stable()).then(|| format!("a recursive inverse would be unstable: {verdict}"))
}
