//! One recursive filter: from the spec's description to its lattices.

use banksmith_math::{Polynomial, to_f64};
use banksmith_recursive::lattice::{self, Realisation};
use banksmith_recursive::{Transfer, Transfers, classical};
use banksmith_stability::schur_cohn;
use num_rational::BigRational;
use num_traits::One;

use super::{Loops, Recursion, too_slow};
use crate::error::Result;
use crate::ideal::{exact, refused};
use crate::spec::{Iir, Number, Response, Sections, Source};

fn check_stable(source: &Source, key: &str, what: &str, denominator: &[BigRational]) -> Result<()> {
    match schur_cohn(denominator) {
        verdict if verdict.is_stable() => Ok(()),
        verdict => Err(source.error(key, format!("{what} is unstable: {verdict}")).help(
            "a denominator goes in rising powers of 1/z with its own signs, as SciPy's `a` does; `banksmith stability` shows each section",
        )),
    }
}

pub fn mask(filter: &Iir) -> Option<classical::Mask> {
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
    // A designer leaves nothing to cancel, and its long fractions would take seconds to try.
    let transfer = if mask(filter).is_some() { transfer } else { transfer.reduced() };
    if transfer.denominator.len() == 1 {
        let taps = transfer.numerator.iter().map(|tap| to_f64(&(tap / &transfer.denominator[0])));
        return Err(source
            .error(key, "this filter has no poles, or only those that its zeros cancel")
            .help(format!(
                "it is far cheaper without loops: leave `kind` out, and write taps = {:?}",
                taps.collect::<Vec<_>>()
            )));
    }
    check_stable(source, key, "this filter", &transfer.denominator)?;
    Ok((transfer, key))
}

/// The squared distance between two responses, over the energy of the second.
fn deviation(filter: &Transfer, wanted: &[f64]) -> f64 {
    let taps = filter.impulse_response().unwrap_or_default();
    banksmith_design::deviation(&[taps], &[wanted.to_vec()], None)
}

/// The filter, and what the user should know of it.
pub fn lone(
    source: &Source,
    filter: &Iir,
    gain: Option<&Number>,
    sections: Option<Sections>,
) -> Result<(Recursion, Option<String>)> {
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
    let remark = source.spec().coefficients.rational.map(|_| {
        let deviation = deviation(&transfer, &wanted);
        format!(
            "Errors count from the short filter, whose deviation from yours is {deviation:.1e}."
        )
    });
    let round_trip = Transfer::delay(0, BigRational::one());
    let transfers =
        Transfers { lanes: 1, analysis: vec![transfer], synthesis: Vec::new(), round_trip };
    Ok((Recursion { transfers, loops: Some(Loops::Lattice(lattice)) }, remark))
}
