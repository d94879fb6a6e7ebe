//! Judges a transform by what it is for: decibels at a bit rate, or noise removed. It knows a transform
//! only through the trait [`Transform`].

pub mod coders;
pub mod signals;
mod transform;

pub use transform::{Band, Plane, Transform};
