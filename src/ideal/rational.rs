//! `method = "rational"`: a bank near the described one, with few signed digits.

use banksmith_design::ladder::Ladder;
use banksmith_design::paraunitary::{Householder, Paraunitary};
use banksmith_design::rational::{complementary, lattice};
use banksmith_design::{Bank, Lattice, Refusal, jordan, rounded};

use super::{Described, Form, Layout};
use crate::ports::{MAX_BAND_BITS, MAX_EXACT_BITS};
use crate::spec::{self, Accuracy, Multiband, Source, Spec, Structure};

#[derive(Clone, Debug)]
pub enum Rationalised {
    Lattice(Lattice),
    Filters(Bank),
    Householder(Householder),
    Ladder(Ladder),
    /// Those of a dual tree, with the gains that make them orthonormal.
    Trees(Box<[Lattice; 2]>),
    /// Nothing was found, so the described bank is built as by the accurate method.
    Unchanged,
}

/// The bits that a band may need above those of a sample and of the taps' fractions.
const HEADROOM: u32 = 2;

/// The fraction bits that each side may have, so that every word still fits the models.
fn fraction_bits(spec: &Spec) -> u32 {
    let whole = HEADROOM + if spec.accuracy == Accuracy::Exact { spec.input.bits } else { 2 };
    (MAX_BAND_BITS - whole).min((MAX_EXACT_BITS - whole - HEADROOM) / 2)
}

/// The deviation that costs a bank's stopband about a decibel: its peaks, some three times its mean
/// power, are then an eighth of the stopband's.
fn harmless(bank: &Bank, spec: &Spec) -> f64 {
    let filters = rounded(bank.analysis());
    let attenuation =
        Layout::of(spec, bank).stopband_db(filters.iter().map(|taps| [&taps[..], &[]]));
    attenuation.map_or(1.0, |decibels| {
        libm::exp10(-decibels / 10.0) * bank.channels() as f64 / (3.0 * 64.0)
    })
}

/// An orthogonal bank becomes a lattice of integer vectors, unless it must be lifted. A linear-phase
/// one keeps its symmetry, and any other becomes a ladder.
fn multiband(
    Described { bank, form, source, .. }: &Described,
    spec: &Spec,
    deviation: f64,
) -> Result<Rationalised, Refusal> {
    let (structure, source) = (spec.hardware.structure, source.as_ref());
    if bank.is_oversampled() {
        let cause = "an oversampled bank has neither a lattice nor lifting steps";
        return Err(Refusal::new("method", cause, "choose accurate or given"));
    }
    if let Some(Multiband::LinearPhase(own)) =
        spec.bank.multiband().filter(|_| structure != Structure::Lifting)
    {
        // Its Jordan data are what is rounded, and only the designer has those.
        let (_, short) = jordan::shortened_linear_phase(
            own.channels,
            own.taps,
            own.finite_blocks.as_deref(),
            deviation,
            &|_| (),
        )?;
        return Ok(short.map_or(Rationalised::Unchanged, Rationalised::Filters));
    }
    let cascade = match form {
        Form::Paraunitary(cascade) => Ok(cascade.clone()),
        _ => Paraunitary::factor(&rounded(bank.analysis())),
    };
    let lifts = structure == Structure::Lifting
        || (structure == Structure::Auto && spec.accuracy == Accuracy::Lossless);
    let ladder = match cascade {
        Ok(cascade) if !lifts => {
            return cascade.shortened(deviation, source).map(Rationalised::Householder);
        }
        Ok(cascade) => cascade.ladder(),
        // The datapaths say why it has no lattice.
        Err(_) if structure == Structure::Lattice => return Ok(Rationalised::Unchanged),
        Err(_) => match Ladder::factor(bank) {
            Some(ladder) => ladder,
            None => return Ok(Rationalised::Unchanged),
        },
    };
    ladder.shortened(deviation, source).map(Rationalised::Ladder)
}

/// What the rational method asks of a two-channel lattice, if that is the spec's method.
pub fn lattice_request(spec: &Spec) -> Option<lattice::Request> {
    let spec::Rational { vanishing_moments, deviation, residual } = spec.coefficients.rational?;
    Some(lattice::Request {
        moments: vanishing_moments?,
        deviation,
        residual,
        fraction_bits: fraction_bits(spec),
    })
}

/// Of two channels, an orthogonal bank becomes a lattice. Any other, or one that must stay as it is,
/// keeps its taps.
pub fn search(described: &Described, source: &Source) -> Result<Option<Rationalised>, Refusal> {
    let spec = source.spec();
    let Some(asked) = spec.coefficients.rational else { return Ok(None) };
    let (bank, deviation) = (&described.bank, asked.deviation);
    let Some(moments) = asked.vanishing_moments else {
        let most = if source.states("coefficients.deviation") { 1.0 } else { harmless(bank, spec) };
        return multiband(described, spec, deviation.min(most)).map(Some);
    };
    let fraction_bits = fraction_bits(spec);
    if let Some(request) = lattice_request(spec).filter(|_| deviation > 0.0) {
        match lattice::search(bank, &request) {
            Err(refusal) if refusal.parameter == "method" && Lattice::factor(bank).is_err() => {}
            found => return Ok(Some(Rationalised::Lattice(found?.lattice))),
        }
    }
    if asked.residual.is_some() {
        return Err(Refusal::new(
            "residual",
            "only a lattice has a residual, and this bank keeps its moments exactly",
            "leave it out",
        ));
    }
    let request = complementary::Request { moments, deviation, fraction_bits: 2 * fraction_bits };
    Ok(Some(Rationalised::Filters(complementary::search(bank, &request)?.bank)))
}
