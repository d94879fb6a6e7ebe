//! Places a graph's adders in pipeline stages, and prices the result on a target.

mod difference;
mod layout;
mod polarity;
mod registers;
mod retime;
mod schedule;
mod target;

pub use layout::{Layout, Piece, Read, Span};
pub use registers::{DelayLine, Demand, Driver, Register};
pub use schedule::{Estimate, Pipeline, Schedule, ScheduleError, Slot};
pub use target::{Fabric, Hardware, Interface, Target};
