//! Turns a scheduled graph into a netlist with all its control logic, runs that netlist clock by
//! clock, and prints it as Verilog-2005.

mod assemble;
mod builder;
mod cycle;
mod datapath;
mod describe;
mod expr;
mod handshake;
mod netlist;
mod paced;
mod parallel;
mod print;
mod profile;
mod program;
mod stream;
mod transform;
mod word;

pub use cycle::{CycleModel, Drive, Observed};
pub use describe::{names, number};
pub use netlist::{Netlist, ResetPort};
pub use profile::Profile;
pub use stream::{Field, Port, Stream};
pub use transform::Transform;
