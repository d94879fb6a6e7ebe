//! Chooses lifting schemes for a bank among all that the searches offer.

use banksmith_math::to_f64;
use num_traits::{One, Signed};

use super::draft::Draft;
use super::polish::polish;
use super::{Lifting, cost, euclid, rotations, unscale};
use crate::response::{Analysis, allowed_distance};
use crate::{Bank, Lattice, NoFactorisation};

/// A scheme this near the bank, relative to the norms of its filters, is as good as exact.
const EXACT: f64 = 5e-14;
/// How many drafts from each search are polished, if fewer schemes are asked for.
const SHORTLIST: usize = 16;
/// How many at most.
const LONGEST_SHORTLIST: usize = 64;

impl Lifting {
    /// Up to `count` distinct, well-conditioned schemes for the bank, the best first. The
    /// best has few coefficients and steps, and small gains into and out of its inner signals.
    ///
    /// A bank that reconstructs only nearly, as with rounded taps, gets schemes near it.
    pub fn factor(bank: &Bank, count: usize) -> Result<Vec<Self>, NoFactorisation> {
        let analysis = Analysis::of(bank)?;
        let mut searches = vec![euclid::search(&analysis)];
        searches.extend(Lattice::factor(bank).iter().map(rotations::two_terms_each));
        let drafts = searches.into_iter().flat_map(|drafts| shortlist(drafts, &analysis, count));
        choose(accurate(drafts.collect(), &analysis), count, cost::scaled)
    }

    /// Like [`Self::factor`], for integer-to-integer transforms: both output gains are exactly ±1,
    /// and rounding noise weighs in the ranking.
    pub fn factor_unscaled(bank: &Bank, count: usize) -> Result<Vec<Self>, NoFactorisation> {
        let analysis = Analysis::of(bank)?;
        if !unscale::is_unit(analysis.determinant) {
            return Err(NoFactorisation::NotUnitDeterminant {
                determinant: analysis.determinant.abs(),
            });
        }
        let mut drafts = shortlist(euclid::search(&analysis), &analysis, count);
        if let Ok(lattice) = Lattice::factor(bank) {
            drafts.extend(shortlist(rotations::two_terms_each(&lattice), &analysis, count));
            // Polishing these would upset the gains that they are here for.
            drafts.extend(rotations::three_terms_each(&lattice).into_iter().take(2));
        }
        let drafts = accurate(drafts, &analysis);
        let variants = drafts.iter().flat_map(|draft| unscale::variants(draft, count.min(4)));
        choose(variants.map(Draft::snapped).collect(), count, cost::unscaled)
    }

    /// This scheme with its gains turned into steps, or `None` if their product is not ±1. Unless
    /// the gains are ±1 already, the new taps are only as precise as doubles.
    pub fn unscaled(&self) -> Option<Self> {
        let [low, high] = &self.outputs;
        if low.gain.abs().is_one() && high.gain.abs().is_one() {
            return Some(self.clone());
        }
        if !unscale::is_unit(to_f64(&(&low.gain * &high.gain))) {
            return None;
        }
        unscale::variants(&Draft::of(self), 1).pop()?.snapped().finish()
    }
}

fn shortlist(drafts: Vec<Draft>, analysis: &Analysis, count: usize) -> Vec<Draft> {
    let floor = euclid::noise_floor(analysis);
    // Taps that polishing will make equal must already count as equal.
    let cost = |draft: &Draft| {
        cost::scaled(draft) - cost::of_terms(&draft.terms, 0.0)
            + cost::of_terms(&draft.terms, floor)
    };
    cost::cheapest(drafts, count.clamp(SHORTLIST, LONGEST_SHORTLIST), cost)
        .into_iter()
        .flat_map(|draft| {
            // A tiny term may only be rounding error in the taps. The distance will tell.
            let kept = draft.terms.iter().copied().filter(|term| term.value.abs() > floor);
            let pruned = Draft::new(kept, draft.bands);
            (pruned.terms.len() < draft.terms.len()).then_some(pruned).into_iter().chain([draft])
        })
        .map(|draft| polish(draft, &analysis.bands, floor))
        // Polishing may bring taps together that were too far apart to be tied at first.
        .map(|draft| polish(draft, &analysis.bands, floor).snapped())
        .collect()
}

/// Those that are about as near the bank as the nearest, and as its own defect allows.
fn accurate(mut drafts: Vec<Draft>, analysis: &Analysis) -> Vec<Draft> {
    let distance = |draft: &Draft| draft.distance(&analysis.bands);
    let nearest = drafts.iter().map(distance).fold(f64::INFINITY, f64::min);
    let limit = (2.0 * nearest).clamp(EXACT, allowed_distance(analysis.defect));
    drafts.retain(|draft| distance(draft) <= limit);
    drafts
}

fn choose(
    drafts: Vec<Draft>,
    count: usize,
    cost: fn(&Draft) -> f64,
) -> Result<Vec<Lifting>, NoFactorisation> {
    let mut distinct: Vec<Draft> = Vec::new();
    for draft in cost::cheapest(drafts, usize::MAX, cost) {
        if !distinct.iter().any(|other| draft.resembles(other)) {
            distinct.push(draft);
        }
    }
    let mut schemes = distinct.iter().filter_map(Draft::finish).peekable();
    schemes.peek().ok_or(NoFactorisation::IllConditioned)?;
    Ok(schemes.take(count).collect())
}
