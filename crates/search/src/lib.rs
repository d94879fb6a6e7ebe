//! Finds cheap fixed-point arithmetic for a network of real coefficients.
//!
//! One try runs these passes, each on the result of the one before: `coefficients` picks dyadic
//! values, `lower` turns their digits into shared adders, `precision` drops bits, `bias` sets the
//! carries, and the scheduler prices the result. `anneal` then improves the best tries as a whole,
//! or `polish` their words alone if they have loops.

mod anneal;
mod bias;
mod coefficients;
mod draft;
mod effort;
mod ledger;
mod lower;
mod polish;
mod precision;
mod problem;
mod tries;

pub use effort::{Effort, search};
pub use problem::{Aim, Fate, Problem, measure};
pub use tries::{Found, Shortfall, shortfall};

type Random = rand_xoshiro::Xoshiro256PlusPlus;
