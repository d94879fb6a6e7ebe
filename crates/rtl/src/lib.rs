//! Turns a scheduled graph into a netlist with all its control logic, runs that netlist clock by
//! clock, and prints it as Verilog-2005.

mod builder;
mod chain;
mod cycle;
mod datapath;
mod describe;
mod expr;
mod flow;
mod folded;
mod level;
mod narrow;
mod netlist;
mod print;
mod profile;
mod program;
mod stream;
mod transform;
mod word;

pub use chain::{Chain, Ends, SlowLoop};
pub use cycle::{CycleModel, Drive, Observed};
pub use describe::{names, number};
pub use level::{Level, Share};
pub use netlist::{Netlist, ResetPort};
pub use profile::Profile;
pub use stream::{Field, Port, Stream};
pub use transform::Transform;
