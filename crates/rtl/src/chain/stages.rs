//! The stage in which each node of a circuit works.

use banksmith_graph::circuit::{Circuit, Id, Op};
use banksmith_schedule::Hardware;

/// A loop that is too long for the clock and the rate.
#[derive(Clone, Copy, Debug)]
pub struct SlowLoop {
    /// Adders and multiplexers in a row: in the loop, and as many as fit in a clock.
    pub length: u32,
    pub fitting: u32,
}

pub struct Stages {
    /// `None` for a node on which no output depends.
    pub of: Vec<Option<u32>>,
    /// The last stage that reads each node.
    pub until: Vec<u32>,
    pub count: u32,
    /// The stages from one beat to the next, which a loop needs to come round.
    pub spacing: u32,
    /// Adders and multiplexers in a row: in a stage, and in the longest loop.
    pub length: u32,
    pub longest_loop: u32,
}

/// Whether a node is made anew wherever it is read, since that takes less than carrying it along.
pub fn is_wiring(circuit: &Circuit, id: Id) -> bool {
    let is_steady = |&id: &Id| matches!(circuit.nodes[id].op, Op::Constant | Op::Setting(_));
    match &circuit.nodes[id].op {
        Op::Pick(_, cases) => cases.iter().all(is_steady),
        op => is_steady(&id) || matches!(op, Op::Shift(..) | Op::Wrap(..)),
    }
}

fn delay(circuit: &Circuit, id: Id) -> u32 {
    let is_free =
        matches!(circuit.nodes[id].op, Op::Input(_) | Op::Band(_) | Op::Past(_) | Op::Xor(..));
    u32::from(!is_free && !is_wiring(circuit, id))
}

/// For each node of a group, the delay from the group's start.
fn depths(circuit: &Circuit, group: &[Id]) -> Vec<u32> {
    let mut depths: Vec<u32> = Vec::new();
    for &id in group {
        let inner =
            circuit.nodes[id].op.operands().into_iter().flat_map(|own| group.binary_search(&own));
        depths.push(inner.map(|at| depths[at]).max().unwrap_or(0) + delay(circuit, id));
    }
    depths
}

impl Stages {
    /// A loop may take as many stages as a beat has clocks.
    pub fn plan(circuit: &Circuit, hardware: Hardware, clocks: u32) -> Result<Self, SlowLoop> {
        let (groups, nodes) = (circuit.groups(), &circuit.nodes);
        let depths: Vec<Vec<u32>> = groups.iter().map(|group| depths(circuit, group)).collect();
        let loops = depths.iter().filter(|own| own.len() > 1);
        let longest_loop = loops.flatten().copied().max().unwrap_or(0);
        let widest = groups.iter().flatten().map(|&id| nodes[id].span.bits()).max().unwrap_or(1);
        let (fitting, needed) =
            (hardware.adders_per_stage(widest).unsigned_abs(), longest_loop.div_ceil(clocks));
        if hardware.clock_mhz.is_some() && needed > fitting {
            return Err(SlowLoop { length: longest_loop, fitting });
        }
        let length = fitting.max(needed);
        let (mut times, mut of) = (vec![0; nodes.len()], vec![None; nodes.len()]);
        for (group, depths) in groups.iter().zip(&depths) {
            let outer = || {
                let sources = group.iter().flat_map(|&id| circuit.sources(id));
                sources.filter(|id| group.binary_search(id).is_err())
            };
            let mut start: u32 = outer().map(|id| times[id]).max().unwrap_or(0);
            let mut first = outer().filter_map(|id| of[id]).max().unwrap_or(0);
            if group.len() > 1 {
                first = first.max(start.div_ceil(length));
                start = first * length;
            }
            for (&id, depth) in group.iter().zip(depths) {
                times[id] = start + depth;
                of[id] = Some(first.max(times[id].saturating_sub(1) / length));
            }
        }
        let count = of.iter().flatten().max().map_or(1, |last| last + 1);
        let mut stages =
            Self { of, until: vec![0; nodes.len()], count, spacing: 1, length, longest_loop };
        stages.find_readers(circuit);
        Ok(stages)
    }

    /// The stage in which a state is written, unless nothing reads it.
    pub fn written(&self, circuit: &Circuit, state: usize) -> Option<u32> {
        let state = &circuit.states[state];
        self.of[state.past].map(|read| read.max(self.of[state.next].unwrap_or(0)))
    }

    fn find_readers(&mut self, circuit: &Circuit) {
        circuit.outputs.iter().for_each(|&id| self.until[id] = self.count - 1);
        for (index, state) in circuit.states.iter().enumerate() {
            let Some((read, written)) = self.of[state.past].zip(self.written(circuit, index))
            else {
                continue;
            };
            self.until[state.next] = self.until[state.next].max(written);
            self.spacing = self.spacing.max(written - read + 1);
        }
        for (id, node) in circuit.nodes.iter().enumerate().rev() {
            let Some(own) = self.of[id] else { continue };
            let stage = if is_wiring(circuit, id) { self.until[id] } else { own };
            node.op
                .operands()
                .into_iter()
                .for_each(|of| self.until[of] = self.until[of].max(stage));
        }
    }
}
