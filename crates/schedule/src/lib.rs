//! Places a graph's adders in time, and prices the result on a target: in pipeline stages, digit by
//! digit, or in turn on one adder.

mod difference;
mod estimate;
pub mod folded;
mod layout;
mod loops;
mod polarity;
mod registers;
mod retime;
mod schedule;
pub mod serial;
mod target;

pub use estimate::Estimate;
pub use layout::{Layout, Piece, Read, Span};
pub use loops::balanced;
pub use registers::{DelayLine, Demand, Driver, Register};
pub use schedule::{Pipeline, Schedule, ScheduleError, Slot};
pub use target::{Fabric, Hardware, Interface, Target};
