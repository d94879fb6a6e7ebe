//! Several blocks in one beat: the unfolding of Parhi and Messerschmitt (1991).

use crate::{Add, Graph, Node, NodeId, Op, Output, Tap};

/// Where the copies of a graph's nodes lie once it is unrolled. Inputs and outputs go block by
/// block, so they stay in time order.
#[derive(Clone, Copy, Debug)]
pub struct Unrolling {
    inputs: usize,
    blocks: usize,
    /// In a graph with loops, how many other nodes there are. A block may then read any node of the
    /// block before, so those go block by block too.
    looped: Option<usize>,
}

impl Unrolling {
    pub fn new(graph: &Graph, blocks: usize) -> Self {
        let inputs = graph.inputs().count();
        Self { inputs, blocks, looped: graph.has_loops().then(|| graph.nodes().len() - inputs) }
    }

    pub fn copy(self, node: NodeId, block: usize) -> NodeId {
        match self.looped {
            _ if node < self.inputs => block * self.inputs + node,
            Some(others) => self.inputs * (self.blocks - 1) + block * others + node,
            None => node * self.blocks + block,
        }
    }

    /// The node and the block of a copy.
    pub fn original(self, copy: NodeId) -> (NodeId, usize) {
        match (copy.checked_sub(self.inputs * self.blocks), self.looped) {
            (None, _) => (copy % self.inputs, copy / self.inputs),
            (Some(other), Some(others)) => (self.inputs + other % others, other / others),
            (Some(_), None) => (copy / self.blocks, copy % self.blocks),
        }
    }

    /// What a block reads in place of a tap.
    pub fn tap(self, tap: Tap, block: usize) -> Tap {
        let (source, blocks) = (block as i64 - i64::from(tap.delay), self.blocks as i64);
        Tap {
            node: self.copy(tap.node, source.rem_euclid(blocks) as usize),
            delay: -source.div_euclid(blocks) as u32,
            ..tap
        }
    }

    /// The copies have no labels, and know nothing of folding.
    pub fn apply(self, graph: &Graph) -> Graph {
        let node = |copy: NodeId| {
            let (node, block) = self.original(copy);
            Node::from(match graph.nodes()[node].op {
                Op::Add(add) => {
                    Op::Add(Add { a: self.tap(add.a, block), b: self.tap(add.b, block), ..add })
                }
                source => source,
            })
        };
        let outputs = (0..self.blocks).flat_map(|block| {
            let output = move |own: &Output| Output { tap: self.tap(own.tap, block), ..*own };
            graph.outputs().iter().map(output)
        });
        Graph::new((0..graph.nodes().len() * self.blocks).map(node).collect(), outputs.collect())
            .expect("copies keep their order, and no delay grows")
    }
}
