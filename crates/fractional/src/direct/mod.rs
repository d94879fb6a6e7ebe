//! The designers of the four filters themselves.
//!
//! The bank reconstructs if the determinant of its polyphase matrix has a single term. Each design
//! finds regular, selective analysis filters for which it has, and the adjugate gives the rest.

mod flat;
mod high_pass;
mod local;
mod polyphase;
mod problem;
mod request;
mod target;

use banksmith_design::Refusal;
use rayon::prelude::*;

use crate::{Filters, Split};
use polyphase::Polyphase;
use problem::Problem;
use request::Placing;
pub use request::{Algorithm, MOST_MOMENTS, MOST_TAPS, Request};
pub use target::Target;

/// The most that a design's round trip may miss an input within ±1.
const MOST_ERROR: f64 = 1e-9;

/// The limit on [`Filters::synthesis_peak_db`].
pub const MOST_SYNTHESIS_PEAK_DB: f64 = 20.0;

/// Bounds the placings that are tried, counted in cubes of the unknowns of each solve.
const MOST_WORK: usize = 2_000_000_000;

/// The best bank over the centres and delays that the request leaves open. Both bands have a gain
/// of 1, at DC and at half the sample rate, and so has the round trip.
pub fn design(request: &Request) -> Result<Filters, Refusal> {
    request.check()?;
    let (taps, edges) = (request.lengths(), request.stop_edges());
    let polyphase = Polyphase::new(request.split, taps);
    let (algorithm, work): (fn(&Problem) -> Vec<f64>, _) = match request.algorithm {
        Algorithm::Linearised => (high_pass::linearised, 1),
        Algorithm::Iterative => (high_pass::iterative, high_pass::MOST_ITERATIONS * taps[1].pow(3)),
        Algorithm::Local => (local::local, local::MOST_STEPS * (taps[0] + taps[1]).pow(3) / 4),
    };
    let mut placings = request.placings()?;
    placings.retain(|placing| placing.delay < polyphase.terms());
    placings.truncate((MOST_WORK / work).max(1));
    let attempt = |&Placing { centres, delay }: &Placing| {
        let targets = [0, 1].map(|band| Target {
            is_high: band == 1,
            stopband: edges[band],
            passband: request.pass_edges().map(|edges| edges[band]),
            centre: centres[band],
        });
        let Request { split, moments, .. } = *request;
        let problem = Problem { split, moments, taps, targets, delay, polyphase: &polyphase };
        let filters = problem.filters(&algorithm(&problem));
        let is_sound = error(&filters, &polyphase, delay) <= MOST_ERROR
            && filters.moments() >= moments
            && filters.stopband_db(edges).iter().all(|&attenuation| attenuation > 0.0);
        is_sound.then_some(filters)
    };
    let found = placings.par_iter().filter_map(attempt).collect();
    best(request, found)
}

/// A bound on the round-trip error: the determinant's other terms, over its own.
fn error(filters: &Filters, polyphase: &Polyphase, delay: usize) -> f64 {
    let mut terms = polyphase.expand(&filters.analysis.concat()).determinant;
    let own = std::mem::take(&mut terms[delay]);
    terms.iter().map(|term| (term / own).abs()).sum()
}

/// The most selective of the banks whose synthesis is tame, or what to change if there is none.
fn best(request: &Request, found: Vec<Filters>) -> Result<Filters, Refusal> {
    let peaks: Vec<f64> = found.iter().map(Filters::synthesis_peak_db).collect();
    // The low-pass counts twice, since every level applies it again.
    let merit = |filters: &Filters, peak: f64| {
        let [low, high] = filters.stopband_db(request.stop_edges());
        2.0 * low + high - 2.0 * peak
    };
    let tame = found.into_iter().zip(&peaks).filter(|(_, peak)| **peak <= MOST_SYNTHESIS_PEAK_DB);
    let rated = tame.map(|(filters, &peak)| (merit(&filters, peak), filters));
    if let Some((_, filters)) = rated.max_by(|a, b| a.0.total_cmp(&b.0)) {
        return Ok(filters);
    }
    let [low, high] = request.lengths();
    let cause = match peaks.into_iter().reduce(f64::min) {
        Some(peak) => format!(
            "with {low} and {high} taps, synthesis would amplify errors by {peak:.0} dB, \
             and the limit is {MOST_SYNTHESIS_PEAK_DB} dB"
        ),
        None => {
            format!("found no filters of {low} and {high} taps that part the bands and reconstruct")
        }
    };
    let unaided = Request { taps: None, ..request.clone() };
    Err(match request {
        Request { delay: Some(_), .. } => Refusal::new("delay", cause, "leave the delay out"),
        Request { centre: Some(_), .. } => Refusal::new("centre", cause, "leave the centre out"),
        _ if unaided.lengths() != [low, high] => {
            Refusal::new("taps", cause, request.try_usual_lengths())
        }
        Request { algorithm: Algorithm::Local, .. } => {
            Refusal::new("algorithm", cause, "try another, other edges or fewer moments")
        }
        _ => Refusal::new("algorithm", cause, "try the local design, other edges or fewer moments"),
    })
}

/// Whether dyadic taps can give so many moments exactly, in an exact round trip of gain 1.
///
/// K moments put factors with the gains p0^K and q^K into the two low-passes, whose gains must
/// multiply to p0 q. What is left of them must therefore divide by (p0 q)^(K - 1).
pub fn exact_moments(split: Split, moments: usize) -> Result<(), Refusal> {
    let product = split.low() * split.block();
    let odd = product >> product.trailing_zeros();
    if moments <= 1 || odd == 1 {
        return Ok(());
    }
    let divisor = if moments == 2 { odd.to_string() } else { format!("{odd}^{}", moments - 1) };
    let cause = format!(
        "{moments} exact moments at {split} need a division by {divisor}, \
         which shifts and adds cannot do exactly"
    );
    let fix = format!(
        "keep 1 moment exact and the others approximate; or accept a round trip whose gain is a \
         multiple of {divisor}; or keep fractions in lifting steps, which round their results"
    );
    Err(Refusal::new("moments", cause, fix))
}
