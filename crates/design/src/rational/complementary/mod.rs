//! Biorthogonal pairs with dyadic taps, by the complementary filter (Murugesan and Tay 2014).
//!
//! Once one low-pass is fixed, reconstruction is linear in the other. So the first is rounded to
//! small integers, and the second is solved for exactly. It pays with vanishing moments: a filter of
//! `b` taps that complements one of `a` taps keeps `(b - a)/2 + 1`.
//!
//! Each low-pass comes out as a binomial, times an integer *remainder*, times a short gain.

mod attempt;
mod family;
mod low_pass;
mod original;
mod pairs;
mod search;
mod shape;
mod solve;

pub use pairs::{asymmetric_pair, complement, lagrange_pair};
pub use search::search;

use crate::Bank;

/// What [`search`] must keep of a bank.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    /// The least number of vanishing moments that both low-passes keep exactly.
    pub moments: usize,
    /// The largest [`Found::deviation`] allowed.
    pub deviation: f64,
    /// The most fraction bits that the analysis taps and the synthesis taps may have between them.
    pub fraction_bits: u32,
}

impl Default for Request {
    fn default() -> Self {
        Self { moments: 1, deviation: 2.5e-3, fraction_bits: 96 }
    }
}

/// A bank that shifts and adds can build.
#[derive(Clone, Debug)]
pub struct Found {
    /// Its taps are dyadic, and it returns its input times its gain exactly.
    pub bank: Bank,
    /// The signed digits of both remainders and both gains. Mirrored taps count once.
    pub digits: usize,
    /// The sum of squared changes to a low-pass's taps at a DC gain of √2, whichever is larger.
    pub deviation: f64,
}
