//! Datapaths with loops. Every coefficient in a loop is dyadic and is built as it is.

pub mod cosine;
pub mod dft;
pub mod half_band;
pub mod lattice;
pub mod state_space;

/// How a loop loses bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Toward zero, and only between its sections, which leaves no limit cycle.
    Passive,
    /// Wherever that is cheapest.
    Cheapest,
}
