//! The blocks between analysis and synthesis, as circuits of adders and multiplexers.
//!
//! A [`Plan`] holds their numbers. Its blocks always come in one order: gain, threshold, quantiser.

mod assembly;
mod dither;
mod draft;
mod history;
mod plan;
mod quantiser;
mod reference;
mod shaping;
mod sum;
mod threshold;

pub use assembly::{Layout, Slot, Way, circuit};
pub use plan::{Dither, Grid, Matrices, Plan, Quantiser, Shaping, Shrink, Threshold};
pub use sum::shortened;
