//! A datapath whose bands come some beats late.

use banksmith_graph::network::Network;

use crate::Datapath;

pub struct Delayed {
    pub datapath: Box<dyn Datapath>,
    pub beats: u32,
}

impl Datapath for Delayed {
    fn analysis(&self) -> Vec<Network> {
        let delay = |network: Network| {
            let outputs =
                network.outputs().iter().map(|output| output.delayed(self.beats)).collect();
            network.with_outputs(outputs)
        };
        self.datapath.analysis().into_iter().map(delay).collect()
    }

    fn synthesis(&self, delay: usize) -> Vec<Network> {
        delay
            .checked_sub(2 * self.beats as usize)
            .map_or_else(Vec::new, |left| self.datapath.synthesis(left))
    }
}
