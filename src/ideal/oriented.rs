//! The dual tree, the directional transform and the quincunx bank.

use banksmith_blocks::Coefficients;
use banksmith_design::{Bank, Lattice, Refusal};
use banksmith_oriented::hilbert;
use banksmith_oriented::plane::{Quadrant, Quincunx};

use super::{
    Designed, Filters, Findings, Form, Ideal, Layout, Pair, Rationalised, rational, refused,
};
use crate::error::Result;
use crate::progress::Progress;
use crate::spec::{self, NECKELS, Oriented, PairAlgorithm, Source};
use crate::transform::{Family, Line, Transform, Trees, padded};

/// The wavelet that a kind is built on, and the title of the whole. Along a diagonal, Neckels's
/// filter is db2.
pub(super) fn wavelet_and_title(kind: &Oriented) -> (&str, String) {
    match kind {
        Oriented::DualTree { .. } => unreachable!("a dual tree has a designer"),
        Oriented::Directional { wavelet, order, decimated } => {
            let how = if *decimated { "" } else { "undecimated " };
            (
                wavelet,
                format!(
                    "the {how}directional transform of {wavelet} with a kernel of order {order}"
                ),
            )
        }
        Oriented::Quincunx { wavelet } if wavelet == NECKELS => {
            ("db2", "Neckels's quincunx bank".into())
        }
        Oriented::Quincunx { wavelet } => {
            (wavelet, format!("the quincunx bank mapped from {wavelet}"))
        }
    }
}

/// Adds to a separable transform of that wavelet, or replaces its passes.
pub(super) fn extend(kind: &Oriented, transform: Transform) -> Result<Transform, Refusal> {
    let quincunx = match kind {
        Oriented::DualTree { .. } => return Ok(transform),
        &Oriented::Directional { order, decimated, .. } => {
            let quadrant = Quadrant::new(order)?;
            let passes = if decimated {
                quadrant.passes()
            } else {
                quadrant.full_rate_passes(transform.bank())?
            };
            return Ok(transform.with_quadrants(passes));
        }
        Oriented::Quincunx { wavelet } if wavelet == NECKELS => Quincunx::neckels(),
        Oriented::Quincunx { .. } => Quincunx::mapped(transform.bank())?,
    };
    Ok(transform.with_quincunx(&quincunx))
}

fn design(
    taps: usize,
    moments: [usize; 2],
    algorithm: PairAlgorithm,
) -> Result<[Bank; 2], Refusal> {
    let algorithm = match algorithm {
        PairAlgorithm::Analytic => hilbert::Algorithm::Analytic,
        PairAlgorithm::Magnitude => hilbert::Algorithm::Magnitude,
        PairAlgorithm::AlmostSymmetric => hilbert::Algorithm::AlmostSymmetric,
        PairAlgorithm::CommonFactor => hilbert::Algorithm::CommonFactor,
        PairAlgorithm::SelfHilbertian => hilbert::Algorithm::SelfHilbertian,
    };
    let bar = Progress::new("Designing the pair".into());
    hilbert::design(&hilbert::Request { taps, moments, algorithm }, &|share| bar.show(share))
}

/// Searches for whatever `findings` does not hold.
pub(super) fn dual_tree(
    source: &Source,
    (taps, moments, algorithm): (usize, [usize; 2], PairAlgorithm),
    framing: &spec::Transform,
    mut findings: Findings,
) -> Result<Ideal> {
    let (spec, in_bank) = (source.spec(), |refusal| refused(source, "bank", refusal));
    let foreign = || {
        source
            .error("bank.kind", "the stored bank is not one of this kind")
            .help("generate it again from its spec")
    };
    let described = match findings.designed.take() {
        Some(Designed::Trees(pair)) => *pair,
        Some(_) => return Err(foreign()),
        None => design(taps, moments, algorithm).map_err(in_bank)?,
    };
    if let (None, Some(request)) = (&findings.rationalised, rational::lattice_request(spec)) {
        let short = hilbert::shortened(&described, &request)
            .map_err(|refusal| refused(source, "coefficients", refusal))?;
        findings.rationalised = Some(Rationalised::Trees(short.into()));
    }
    let (pair, lattices) = match &findings.rationalised {
        Some(Rationalised::Trees(short)) => {
            (short.each_ref().map(Lattice::bank), ((**short).clone(), Coefficients::Given))
        }
        Some(_) => return Err(foreign()),
        None => match described.each_ref().map(Lattice::factor) {
            [Ok(first), Ok(second)] => (described.clone(), ([first, second], Coefficients::Free)),
            _ => return Err(foreign()),
        },
    };
    if pair
        .iter()
        .chain(&described)
        .flat_map(|bank| bank.analysis().iter().chain(bank.synthesis()))
        .any(|own| own.len() != taps)
    {
        return Err(foreign());
    }
    let trees = Trees::new(&pair, lattices, framing).map_err(in_bank)?;
    let (first, bank) = (trees.bank([0, 0]).clone(), trees.bank([0, 0]).bank().clone());
    let mut transform = Transform::new(spec, framing, Line::Real(first));
    (transform.shape.parts, transform.family) =
        (1 << framing.dimensions, Family::DualTree(trees.into()));
    let pair = Pair {
        round_trip: bank.round_trip(),
        layout: Layout::of(spec, &bank),
        described: padded(&described[0], 0),
        bank,
        form: Form::Filters,
    };
    let manner = if findings.rationalised.is_some() { " in rationals" } else { "" };
    Ok(Ideal {
        filters: Filters::Pair(pair.into()),
        title: format!("a dual tree of {taps} taps{manner}"),
        findings: Findings { designed: Some(Designed::Trees(described.into())), ..findings },
        transform: Some(transform),
        source: None,
        responses: Default::default(),
    })
}
