//! Filters and banks that feed back. Their transfer functions are exact; everything after this
//! file sees them as impulse responses, which end where a double no longer feels the rest.

use banksmith_design::{Bank, Fir, Refusal, RoundTrip};
use banksmith_math::{Polynomial, from_f64};
use banksmith_recursive::lattice::{self, Realisation};
use banksmith_recursive::{
    LONGEST_RESPONSE, Transfer, Transfers, classical, cosine, dft, half_band, state_space,
};
use banksmith_stability::schur_cohn;
use num_rational::BigRational;
use num_traits::One;

use super::{Designed, Filters, Findings, Form, Layout, Pair, exact, refused};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::spec::{
    AllPassPair, Construction, DftForm, Iir, Number, Recursive, Response, Sections, Source, Spec,
};

/// How a recursive filter or bank is computed.
#[derive(Clone, Debug)]
pub enum Loops {
    /// Its coefficients may have yet to be rounded to the accuracy.
    Lattice(Realisation),
    HalfBand(half_band::HalfBand),
    StateSpace(state_space::StateSpace),
    Dft(dft::Dft),
    Cosine(cosine::Cosine),
}

#[derive(Clone, Debug)]
pub struct Recursion {
    pub transfers: Transfers,
    /// A stored design has its graphs instead.
    pub loops: Option<Loops>,
}

impl Recursion {
    /// The round trip, if it is an all-pass filter rather than a delay.
    pub fn all_pass(&self) -> Option<&Transfer> {
        Some(&self.transfers.round_trip).filter(|trip| trip.denominator.len() > 1)
    }
}

fn check_stable(source: &Source, key: &str, what: &str, denominator: &[BigRational]) -> Result<()> {
    match schur_cohn(denominator) {
        verdict if verdict.is_stable() => Ok(()),
        verdict => Err(source.error(key, format!("{what} is unstable: {verdict}")).help(
            "a denominator goes in rising powers of 1/z with its own signs, as SciPy's `a` does; `banksmith stability` shows each section",
        )),
    }
}

fn mask(filter: &Iir) -> Option<classical::Mask> {
    let Iir::Edges { passband, stopband, ripple_db, stopband_db, .. } = filter.clone() else {
        return None;
    };
    Some(classical::Mask { passband, stopband, ripple_db, stopband_db })
}

/// The filter as the spec describes it, and the key that does so.
fn described(source: &Source, filter: &Iir) -> Result<(Transfer, &'static str)> {
    let (transfer, key) = match filter {
        Iir::Fraction { b, a } => {
            (Transfer { numerator: exact(b), denominator: exact(a) }, "bank.a")
        }
        Iir::AllPass { allpass } => (Transfer::all_pass(exact(allpass)), "bank.allpass"),
        Iir::Cascade { sos } => {
            for (row, section) in (1..).zip(sos) {
                check_stable(source, "bank.sos", &format!("row {row}"), &exact(&section[3..]))?;
            }
            let product = |part: fn(&[Number]) -> &[Number]| {
                let factors = sos.iter().map(|row| Polynomial::new(&exact(part(row))));
                factors.fold(Polynomial::one(), |product, factor| &product * &factor).coefficients()
            };
            (
                Transfer {
                    numerator: product(|row| &row[..3]),
                    denominator: product(|row| &row[3..]),
                },
                "bank.sos",
            )
        }
        Iir::Edges { response, .. } => {
            let shape = match response {
                Response::Elliptic => classical::Shape::Elliptic,
                Response::Butterworth => classical::Shape::Butterworth,
                Response::Chebyshev => classical::Shape::Chebyshev,
                Response::InverseChebyshev => classical::Shape::InverseChebyshev,
            };
            let designed = classical::design(&mask(filter).expect("it has edges"), shape);
            (designed.map_err(|refusal| refused(source, "bank", refusal))?, "bank.passband")
        }
    };
    check_stable(source, key, "this filter", &transfer.denominator)?;
    Ok((transfer, key))
}

/// The squared distance between two responses, over the energy of the second.
fn deviation(filter: &Transfer, wanted: &[f64]) -> f64 {
    let taps = filter.impulse_response().unwrap_or_default();
    banksmith_design::deviation(&[taps], &[wanted.to_vec()], None)
}

fn lone(
    source: &Source,
    filter: &Iir,
    gain: Option<&Number>,
    sections: Option<Sections>,
) -> Result<Recursion> {
    let (mut transfer, key) = described(source, filter)?;
    let gain = gain.map_or_else(BigRational::one, |gain| gain.0.clone());
    transfer.numerator.iter_mut().for_each(|tap| *tap *= &gain);
    let wanted = transfer.impulse_response().ok_or_else(|| too_slow(source, key))?;
    let sections = sections.map(|sections| match sections {
        Sections::OneMultiplier => lattice::Sections::OneMultiplier,
        Sections::TwoMultiplier => lattice::Sections::TwoMultiplier,
        Sections::Normalised => lattice::Sections::Normalised,
        Sections::Sigma => lattice::Sections::Sigma,
        Sections::Matrix => lattice::Sections::Matrix,
    });
    let mut lattice =
        Realisation::new(&transfer, sections).map_err(|refusal| match refusal.parameter {
            "sections" => refused(source, "bank", refusal),
            _ => source.error(key, refusal.cause).help(refusal.fix),
        })?;
    let short = match (mask(filter), source.spec().coefficients.rational) {
        (Some(mask), _) => {
            let unscaled = |own: &Transfer| Transfer {
                numerator: own.numerator.iter().map(|tap| tap / &gain).collect(),
                denominator: own.denominator.clone(),
            };
            // A mask is measured from the passband's peak, wherever that lies.
            let is_level = |own: &Transfer| {
                (10.0 * libm::log10(own.at(mask.passband[0]).norm_sqr())).abs() <= mask.ripple_db
            };
            let admits = |own: Transfer| is_level(&own) && mask.admits(&own);
            Some(lattice.shortened(&|own| admits(unscaled(own))).ok_or(key))
        }
        (None, Some(asked)) => Some(
            lattice
                .shortened(&|own| deviation(own, &wanted) <= asked.deviation)
                .ok_or("coefficients.deviation"),
        ),
        (None, None) => None,
    };
    if let Some(short) = short {
        lattice = short.map_err(|key| {
            source
                .error(key, "no lattice of short coefficients comes so near")
                .help("allow a little more")
        })?;
        transfer = lattice.transfer();
    }
    let round_trip = Transfer::delay(0, BigRational::one());
    let transfers =
        Transfers { lanes: 1, analysis: vec![transfer], synthesis: Vec::new(), round_trip };
    Ok(Recursion { transfers, loops: Some(Loops::Lattice(lattice)) })
}

pub(super) fn too_slow(source: &Source, key: &str) -> Error {
    source
        .error(key, format!("a pole lies so near the unit circle that the response lasts over {LONGEST_RESPONSE} samples"))
        .help("keep poles within a radius of 0.999, or decimate the signal first")
}

/// The bank, and what the user should know of it.
fn bank(spec: &Spec, kind: &Recursive) -> Result<(Recursion, Option<String>), Refusal> {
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

fn title(kind: &Recursive, transfers: &Transfers) -> String {
    let Transfer { numerator, denominator } = &transfers.analysis[0];
    let order = numerator.len().max(denominator.len()) - 1;
    match kind {
        Recursive::Filter { filter: Iir::AllPass { .. }, .. } => {
            format!("an all-pass filter of order {order}")
        }
        Recursive::Filter { .. } => format!("a recursive filter of order {order}"),
        Recursive::HalfBand { .. } | Recursive::Anticausal { .. } => {
            format!("an all-pass pair of order {order}")
        }
        Recursive::StateSpace { channels, degree, .. } => {
            format!("a state-space bank of {channels} channels and degree {degree}")
        }
        Recursive::Dft { channels, decimation, .. } => {
            format!("a recursive DFT bank of {channels} channels, decimated by {decimation}")
        }
        Recursive::Cosine { channels, .. } => {
            format!("a recursive cosine-modulated bank of {channels} channels")
        }
    }
}

/// `None` if the transfer functions do not suit the spec, as in a damaged file.
fn responses(spec: &Spec, kind: &Recursive, transfers: &Transfers) -> Option<Filters> {
    let taps = |filter: &Transfer| -> Option<Vec<BigRational>> {
        let taps = filter.impulse_response().filter(|taps| !taps.is_empty())?;
        taps.into_iter().map(from_f64).collect()
    };
    let [analysis, synthesis] = [&transfers.analysis, &transfers.synthesis]
        .map(|side| side.iter().map(taps).collect::<Option<Vec<_>>>());
    let (mut analysis, synthesis) = (analysis?, synthesis?);
    if kind.is_lone() {
        return Fir::new(analysis.pop()?, 1, 1).ok().map(Filters::Lone);
    }
    let (words, lanes) = (analysis.len(), kind.samples_per_beat() * spec.input.words_per_sample());
    let bank = Bank::unchecked([analysis, synthesis], lanes);
    let layout = Layout::of(spec, &bank);
    let delay = match transfers.round_trip.denominator.len() {
        1 => transfers.round_trip.numerator.len() - 1,
        _ => 0,
    };
    let is_whole = [bank.synthesis().len(), layout.frame().len()] == [words; 2] && words >= lanes;
    let round_trip = RoundTrip { delay, error: 0.0 };
    is_whole.then(|| {
        Filters::Pair(
            Pair { described: bank.clone(), bank, round_trip, form: Form::Filters, layout }.into(),
        )
    })
}

/// Runs a designer only if `findings` lacks its answer, and leaves that there. Also gives the title.
pub fn filters(
    source: &Source,
    kind: &Recursive,
    findings: &mut Findings,
) -> Result<(Filters, String)> {
    let recursion = match (findings.designed.take(), kind) {
        (Some(Designed::Recursive(known)), _) => *known,
        (_, Recursive::Filter { filter, gain, sections, .. }) => {
            lone(source, filter, gain.as_ref(), *sections)?
        }
        _ => {
            let (recursion, remark) =
                bank(source.spec(), kind).map_err(|refusal| refused(source, "bank", refusal))?;
            findings.remark = remark;
            recursion
        }
    };
    let filters = responses(source.spec(), kind, &recursion.transfers).ok_or_else(|| {
        match recursion.loops {
            Some(_) => too_slow(source, "bank.kind"),
            None => source
                .error("bank.kind", "the stored bank is not a stable one of this kind")
                .help("generate it again from its spec"),
        }
    })?;
    let title = title(kind, &recursion.transfers);
    findings.designed = Some(Designed::Recursive(recursion.into()));
    Ok((filters, title))
}
