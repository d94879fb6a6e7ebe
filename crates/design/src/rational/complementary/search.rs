//! The search, and what it advises when it fails.

use super::attempt::{Attempt, Outcome, least_moments, own_low_passes};
use super::family::{Family, MOST_TAPS};
use super::original::Original;
use super::{Found, Request};
use crate::{Bank, Refusal};

/// The bank with the fewest signed digits that the search finds near a two-channel `bank`. Of two
/// with as many, it prefers fewer fraction bits in the analysis and then the smaller deviation.
///
/// The result keeps the bank's padding, signs and symmetry, and each low-pass's DC gain to within
/// 10%. It need not keep orthogonality. Low-passes of more than 40 taps are not searched for.
///
/// A bank that is rational up to scale is a candidate itself, at any length, and at its own scale if
/// it is dyadic and exact. If it has no vanishing moment, a request for one does not rule it out.
pub fn search(bank: &Bank, request: &Request) -> Result<Found, Refusal> {
    if request.deviation.is_nan() || request.deviation < 0.0 {
        let cause = format!("a deviation of {} is not a sum of squares", request.deviation);
        let fix = format!("allow the default of {:e}", Request::default().deviation);
        return Err(Refusal::new("deviation", cause, fix));
    }
    let original = Original::new(bank)
        .ok_or_else(|| unsuitable("the bank is not a low-pass and a high-pass channel".into()))?;
    match Attempt::run(&original, request) {
        Outcome::Met(found) => Ok(found),
        Outcome::TooFar(nearest) => {
            let Request { deviation, fraction_bits, .. } = request;
            let cause = format!(
                "no exact pair of at most {fraction_bits} fraction bits was found within a \
                 deviation of {deviation:e}"
            );
            Err(Refusal::new("deviation", cause, format!("allow {}", deviation_above(nearest))))
        }
        Outcome::Nothing => Err(with_fewer_moments(&original, request)),
    }
}

fn with_fewer_moments(original: &Original, request: &Request) -> Refusal {
    let own = own_low_passes(original).map(|lows| least_moments(&lows));
    let possible =
        |&moments: &usize| Some(moments) == own || !Family::all(original, moments).is_empty();
    let shortest = original.lows[0].len().min(original.lows[1].len());
    let fewer = (0..request.moments.min(shortest)).rev().find(possible);
    let retry = |moments| (moments, Attempt::run(original, &Request { moments, ..*request }));
    let fix = match fewer.map(retry) {
        Some((moments, Outcome::Met(_))) => format!("ask for {moments}"),
        Some((moments, Outcome::TooFar(nearest))) => {
            format!("ask for {moments}, and allow {}", deviation_above(nearest))
        }
        _ if own.is_none() && original.lows.iter().any(|low| low.len() > MOST_TAPS) => {
            return unsuitable(format!("the search takes low-passes of at most {MOST_TAPS} taps"));
        }
        _ => {
            let bits = request.fraction_bits;
            return unsuitable(format!(
                "no exact pair of at most {bits} fraction bits was found near the bank"
            ));
        }
    };
    let cause = format!(
        "no exact pair of these lengths was found in which both low-passes keep {} or more \
         vanishing moments",
        request.moments
    );
    Refusal::new("vanishing_moments", cause, fix)
}

fn unsuitable(cause: String) -> Refusal {
    Refusal::new("method", cause, "use the method \"accurate\", which approximates any taps")
}

/// Three figures, rounded up.
fn deviation_above(deviation: f64) -> String {
    format!("a deviation of {:.2e}", deviation * 1.005)
}
