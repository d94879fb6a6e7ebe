//! The all-pass pair on frames, whose synthesis runs backwards in time.

use banksmith_design::{Bank, RoundTrip};
use banksmith_recursive::Transfers;
use banksmith_recursive::anticausal::{Lossless, ROUNDED_BITS, stopband_db};
use num_rational::BigRational;

use super::recursive::{impulse_responses, too_slow};
use super::{Designed, Filters, Findings, Form, Ideal, Layout, Pair, Recursion, exact, refused};
use crate::error::Result;
use crate::spec::{self, Number, Source};
use crate::transform::{Embedded, Line, Transform};

/// What rounding costs is stated from this frequency up, where Sezen's stopband starts.
const STOPBAND: f64 = 0.375;

type Branches = [Vec<Vec<BigRational>>; 2];

/// All of one even length, so that turning those of synthesis round leaves a pure delay.
fn responses(transfers: &Transfers) -> Option<Bank> {
    let mut sides = impulse_responses(transfers)?;
    let length = sides.iter().flatten().map(Vec::len).max()?.next_multiple_of(2);
    sides.iter_mut().flatten().for_each(|taps| taps.resize(length, BigRational::default()));
    sides[1].iter_mut().for_each(|taps| taps.reverse());
    Some(Bank::unchecked(sides, 2))
}

/// What became of the coefficients, unless they were all kept.
fn remark(given: &Branches, built: &Branches) -> Option<String> {
    let is_kept = |(given, built): (&Vec<BigRational>, &Vec<BigRational>)| {
        given.iter().zip(built).all(|(tap, own)| *tap == own * &given[0])
    };
    if given.iter().flatten().zip(built.iter().flatten()).all(is_kept) {
        return None;
    }
    let [before, after] = [given, built].map(|branches| stopband_db(branches, STOPBAND));
    let section = |taps: &Vec<BigRational>| {
        format!("[{}]", taps.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
    };
    let sections: Vec<String> = built.iter().flatten().map(section).collect();
    Some(format!(
        "The sections are rounded to {ROUNDED_BITS} fraction bits, as {}. From {STOPBAND} cycles per sample up, the low band is {after:.1} dB down, against {before:.1} dB unrounded.",
        crate::error::listed(sections, "and")
    ))
}

/// Nothing is searched for, so a stored design's findings are not needed.
pub(super) fn ideal(
    source: &Source,
    branches: &[Vec<Vec<Number>>; 2],
    framing: &spec::Transform,
) -> Result<Ideal> {
    let given: Branches =
        branches.each_ref().map(|sections| sections.iter().map(|own| exact(own)).collect());
    let pair = Lossless::new(given.clone()).map_err(|refusal| refused(source, "bank", refusal))?;
    let (transfers, remark) = (pair.transfers(), remark(&given, pair.branches()));
    let order: usize = given.iter().flatten().map(|section| 2 * (section.len() - 1)).sum();
    let line = responses(&transfers)
        .and_then(|bank| Embedded::new(pair, bank))
        .ok_or_else(|| too_slow(source, "bank.branches"))?;
    let bank = line.bank.clone();
    let pair = Pair {
        round_trip: RoundTrip { delay: bank.analysis()[0].len() - 2, error: 0.0 },
        layout: Layout::of(source.spec(), &bank),
        described: bank.clone(),
        bank,
        form: Form::Filters,
    };
    let designed = Some(Designed::Recursive(Recursion { transfers, loops: None }.into()));
    Ok(Ideal {
        filters: Filters::Pair(pair.into()),
        title: format!("an all-pass pair of order {} with embedded states", order + 1),
        findings: Findings { designed, remark, rationalised: None },
        transform: Some(Transform::new(source.spec(), framing, Line::Embedded(line.into()))),
        source: None,
        responses: Default::default(),
    })
}
