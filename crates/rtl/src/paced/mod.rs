//! Cores that have several clocks for each block.

use banksmith_schedule::Pipeline;

use crate::{Netlist, Stream};

impl Netlist {
    /// A block takes `interval` clocks at most. One of the streams may have a single field, which
    /// then carries a block's words in turn. Fails, with the reason, if it cannot be built.
    pub fn paced(_: &Pipeline, interval: u32, _: Stream, _: Stream) -> Result<Self, String> {
        Err(format!("a core with {interval} clocks for a block cannot be built"))
    }
}
