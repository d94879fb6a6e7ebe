//! The bit-true model: the graph, on integers.

use crate::{Graph, NodeId, Op, Tap};

/// A word with `dropped` low bits removed, rounding down, or with zeros appended if negative.
pub(crate) fn align(word: i128, dropped: i32) -> i128 {
    let distance = dropped.unsigned_abs().min(i128::BITS - 1);
    if dropped >= 0 { word >> distance } else { word << distance }
}

/// A node's recent words: a ring whose length is a power of two.
#[derive(Clone, Copy)]
struct Ring {
    start: usize,
    mask: usize,
}

/// Runs a graph whose [`Graph::formats`] exist, starting at rest.
#[derive(Clone)]
pub struct Model<'a> {
    graph: &'a Graph,
    rings: Vec<Ring>,
    words: Vec<i128>,
    beat: usize,
}

impl<'a> Model<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let mut depths = vec![0; graph.nodes().len()];
        let operands = graph.adders().flat_map(|(_, add)| [add.a, add.b]);
        for tap in operands.chain(graph.outputs().iter().map(|output| output.tap)) {
            depths[tap.node] = depths[tap.node].max(tap.delay as usize);
        }
        let mut model = Self { graph, rings: Vec::new(), words: Vec::new(), beat: 0 };
        let rest: Vec<i64> = graph.inputs().map(|input| input.rest).collect();
        for (id, depth) in depths.into_iter().enumerate() {
            let (start, length) = (model.words.len(), (depth + 1).next_power_of_two());
            model.words.resize(start + length, model.evaluate(id, &rest));
            model.rings.push(Ring { start, mask: length - 1 });
        }
        model
    }

    /// Takes one word per input, each inside its range.
    pub fn step(&mut self, inputs: &[i64]) {
        self.beat = self.beat.wrapping_add(1);
        for id in 0..self.rings.len() {
            let ring = self.rings[id];
            self.words[ring.start + (self.beat & ring.mask)] = self.evaluate(id, inputs);
        }
    }

    /// A node's word after the last beat, or at rest before the first.
    pub fn word(&self, id: NodeId) -> i128 {
        self.past(id, 0)
    }

    /// The outputs after the last beat, or at rest before the first.
    pub fn outputs(&self) -> impl Iterator<Item = i128> + '_ {
        self.graph.outputs().iter().map(|output| self.read(output.tap, output.lsb))
    }

    /// The output beats for these input beats.
    pub fn run(&mut self, beats: &[Vec<i64>]) -> Vec<Vec<i128>> {
        let step = |beat: &Vec<i64>| {
            self.step(beat);
            self.outputs().collect()
        };
        beats.iter().map(step).collect()
    }

    fn past(&self, id: NodeId, delay: u32) -> i128 {
        let ring = self.rings[id];
        self.words[ring.start + (self.beat.wrapping_sub(delay as usize) & ring.mask)]
    }

    fn read(&self, tap: Tap, lsb: i32) -> i128 {
        align(self.past(tap.node, tap.delay), self.graph.dropped(tap, lsb))
    }

    fn evaluate(&self, id: NodeId, inputs: &[i64]) -> i128 {
        match self.graph.nodes()[id].op {
            Op::Input(_) => inputs[id].into(),
            Op::Constant { word, .. } => word.into(),
            Op::Add(add) => {
                let (a, b) = (self.read(add.a, add.lsb), self.read(add.b, add.lsb));
                a.wrapping_add(if add.subtract { !b } else { b }).wrapping_add(add.carry.into())
            }
        }
    }
}
