//! Causal and stable banks of the least delay (Reddy, thesis, chapter 2).
//!
//! On the lanes of a beat, analysis is `D (I + C (zI - A)^-1 B)`. Whatever the four matrices are,
//! `(I - C (zI - A + BC)^-1 B) D^-1` undoes it within the same beat, so all that a design has to
//! secure is that both `A` and `A - BC` are stable.

mod bank;
mod design;
mod request;
mod section;

pub use bank::StateSpace;
pub use design::design;
pub use request::{Algorithm, MOST_CHANNELS, Request, default_transition};
pub use section::{MOST_BITS, Matrix, Section};
