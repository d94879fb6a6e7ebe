//! The fixed-point graph that every filter bank is lowered to, its analyses and its bit-true model.
//!
//! A graph advances one *beat* at a time: it takes one word per input and gives one per output.
//! It knows nothing of clocks.

mod accuracy;
mod block;
pub mod cascade;
pub mod circuit;
mod exact;
mod folding;
mod format;
mod graph;
mod inverse;
mod loops;
mod model;
mod multiples;
mod narrowing;
pub mod network;
mod paths;
mod response;
mod rounding;
mod unrolling;

pub use accuracy::{Deviation, Statistics};
pub use block::BlockModel;
pub use exact::{ExactResponse, exact_pow2};
pub use folding::{Detours, Extension, Folding, Pair, Place};
pub use format::{Format, Formats, MAX_BITS};
pub use graph::{Add, Graph, GraphError, Input, Label, Node, NodeId, Op, Output, Tap};
pub use loops::components;
pub use model::Model;
pub use multiples::Multiple;
pub use narrowing::{Narrowing, Rule};
pub use response::{Response, log2, pow2};
pub use rounding::{Cut, Rounding};
pub use unrolling::Unrolling;
