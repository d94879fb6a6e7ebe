//! Multiplication by constants, as shifts and additions. It knows nothing of filters.

mod digits;
mod share;

pub use digits::{Digit, signed_digits};
pub use share::{Shared, Sum, Term, share};
