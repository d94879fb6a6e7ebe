//! `method = "rational"`: a bank near the described one, with few signed digits.

use banksmith_design::rational::{complementary, lattice};
use banksmith_design::{Bank, Lattice, Refusal};

use crate::ports::{MAX_BAND_BITS, MAX_EXACT_BITS};
use crate::spec::{Accuracy, Spec};

#[derive(Clone, Debug)]
pub enum Rationalised {
    Lattice(Lattice),
    Filters(Bank),
}

/// The bits that a band may need above those of a sample and of the taps' fractions.
const HEADROOM: u32 = 2;

/// The fraction bits that each side may have, so that every word still fits the models.
fn fraction_bits(spec: &Spec) -> u32 {
    let whole = HEADROOM + if spec.accuracy == Accuracy::Exact { spec.input.bits } else { 2 };
    (MAX_BAND_BITS - whole).min((MAX_EXACT_BITS - whole - HEADROOM) / 2)
}

/// An orthogonal bank becomes a lattice. Any other, or one that must stay as it is, keeps its taps.
pub fn search(bank: &Bank, spec: &Spec) -> Result<Option<Rationalised>, Refusal> {
    let Some(asked) = spec.coefficients.rational else { return Ok(None) };
    let (moments, deviation) = (asked.vanishing_moments, asked.deviation);
    let fraction_bits = fraction_bits(spec);
    if deviation > 0.0 {
        let request =
            lattice::Request { moments, deviation, residual: asked.residual, fraction_bits };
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
