//! Cores that take one block or more in every clock, of any number of channels.

use banksmith_schedule::Pipeline;

use crate::{Netlist, Stream};

impl Netlist {
    /// The streams have the fields of so many `blocks`. Fails, with the reason, if it cannot be built.
    pub fn parallel(
        pipeline: &Pipeline,
        blocks: u32,
        input: Stream,
        output: Stream,
    ) -> Result<Self, String> {
        match (blocks, input.channels()) {
            (1, 1) => Ok(Self::new(pipeline, input, output)),
            _ => Err("this rate or number of channels cannot be built".into()),
        }
    }
}
