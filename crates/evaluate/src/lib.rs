//! Judges a transform by what it is for: decibels at a bit rate, or noise removed. It knows a transform
//! only through the trait [`Transform`].

pub mod coders;
mod ideal;
pub mod signals;
mod transform;

pub use ideal::Ideal;
pub use transform::{Band, Plane, Transform};
