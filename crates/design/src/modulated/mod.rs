//! Banks whose filters are shifted copies of one prototype.

pub mod prototype;
