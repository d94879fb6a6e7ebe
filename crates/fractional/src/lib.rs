//! Banks that split a signal at the rates p0/q and p1/q (Nguyen 2014).

pub mod direct;
pub mod lifting;
mod split;

pub use split::Split;
