//! Which prototypes can be built, and what to ask for instead of the others.

use banksmith_design::Refusal;

use super::exchange::levelled;
use super::prototype::Prototype;
use super::request::{ORDERS, Request};
use crate::LONGEST_RESPONSE;

/// Beyond these, the errors of doubles begin to show in the stopband and in the round trip.
pub const HIGHEST_ATTENUATION_DB: f64 = 140.0;
pub const HIGHEST_FRAME_RATIO_DB: f64 = 140.0;

/// A response is spent after so many time constants of its slowest pole.
const TIME_CONSTANTS: f64 = 64.0;

fn within_limits(request: &Request, found: Prototype) -> Result<Prototype, Refusal> {
    let attenuation_db = found.figures(request.passband, request.stopband).attenuation_db;
    let frame_ratio_db = found.frame_ratio_db();
    let decay = -libm::log(found.radius()) * (LONGEST_RESPONSE / request.lanes()) as f64;
    if attenuation_db > HIGHEST_ATTENUATION_DB {
        let cause = format!("the stopband would lie more than {HIGHEST_ATTENUATION_DB} dB down");
        Err(Refusal::new("stopband", cause, "lower the stopband edge, or the order"))
    } else if frame_ratio_db > HIGHEST_FRAME_RATIO_DB {
        let cause = format!(
            "the frame ratio would be {frame_ratio_db:.0} dB, and synthesis can bear \
             {HIGHEST_FRAME_RATIO_DB} dB"
        );
        Err(Refusal::new("order", cause, "lower the order, or widen the passband"))
    } else if decay < TIME_CONSTANTS {
        let cause = format!("a pole at a radius of {:.5} would ring for too long", found.radius());
        Err(Refusal::new("passband", cause, "widen the passband, or lower the order"))
    } else {
        Ok(found)
    }
}

/// The equiripple prototype before it is quantised, with its passband centred on a gain of 1.
pub fn prototype(request: &Request) -> Result<Prototype, Refusal> {
    request.check()?;
    let Some(found) = levelled(request) else {
        let mut others: Vec<usize> = ORDERS.filter(|&order| order != request.order).collect();
        others.sort_by_key(|order| order.abs_diff(request.order));
        let works = |&order: &usize| {
            let other = Request { order, ..*request };
            levelled(&other).is_some_and(|found| within_limits(&other, found).is_ok())
        };
        let Request { order, ripple_db, .. } = request;
        return Err(Refusal::new(
            "order",
            format!("no prototype of order {order} was found with a ripple of {ripple_db} dB"),
            others.into_iter().find(works).map_or_else(
                || "narrow the passband, or allow more ripple".into(),
                |order| format!("use order = {order}"),
            ),
        ));
    };
    within_limits(request, found)
}
