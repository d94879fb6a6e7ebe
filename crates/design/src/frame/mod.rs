//! Any analysis filters and a decimation, seen as a frame: how far they are from lossless, which
//! gains bring them nearer (Chai, Zhang, Zhang and Mosca), and which filters undo them.
//!
//! The filters may differ in length. The decimation is the number of lanes, and there may be more
//! bands than lanes.

mod bounds;
mod dual;
mod gains;
mod hermitian;
mod polyphase;
mod spectrum;
mod valley;

pub use bounds::{Bounds, bounds};
pub use dual::dual;
pub use gains::{Gains, optimal_gains};
