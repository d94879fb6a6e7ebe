//! Where a graph feeds back.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::paths::{Edge, Paths};
use crate::{Graph, GraphError, Model, NodeId, Op, Tap};

/// Splits `0..count` into the largest groups whose members all reach each other, each after the
/// groups that it reads. Without a read of a later member, they keep their order.
pub fn components<Reads: Iterator<Item = usize>>(
    count: usize,
    reads: impl Fn(usize) -> Reads,
) -> Vec<Vec<usize>> {
    if (0..count).all(|reader| reads(reader).all(|source| source <= reader)) {
        return (0..count).map(|member| vec![member]).collect();
    }
    let edges = (0..count).flat_map(|reader| {
        reads(reader).chain([reader]).map(move |source| (reader as u32, source as u32))
    });
    let sorted = |group: Vec<petgraph::graph::NodeIndex>| {
        let mut members: Vec<usize> = group.into_iter().map(|member| member.index()).collect();
        members.sort_unstable();
        members
    };
    kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)).into_iter().map(sorted).collect()
}

impl Graph {
    fn sources(&self, id: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        self.nodes()[id].op.operands().map(|(tap, _)| tap.node)
    }

    /// The nodes that are read before they are made.
    pub fn fed_back(&self) -> impl Iterator<Item = NodeId> + '_ {
        (0..self.nodes().len()).flat_map(|id| self.sources(id).filter(move |&source| source >= id))
    }

    pub fn has_loops(&self) -> bool {
        self.fed_back().next().is_some()
    }

    /// Each group of adders that all reach each other, after the groups that feed it.
    pub fn loops(&self) -> Vec<Vec<NodeId>> {
        let mut groups = components(self.nodes().len(), |id| self.sources(id));
        groups.retain(|group| group.len() > 1 || self.sources(group[0]).any(|id| id == group[0]));
        groups
    }

    /// For each node, whether it is in a loop or reaches one.
    pub fn feeds_loop(&self) -> Vec<bool> {
        let (mut feeds, mut reached) =
            (vec![false; self.nodes().len()], Vec::from_iter(self.fed_back()));
        while let Some(id) = reached.pop() {
            if !std::mem::replace(&mut feeds[id], true) {
                reached.extend(self.sources(id));
            }
        }
        feeds
    }

    /// Whether nothing that feeds a loop adds anything to it while the inputs rest.
    pub fn loops_rest_at_zero(&self) -> bool {
        let is_quiet = |op: Op| match op {
            Op::Input(input) => input.rest == 0,
            Op::Constant { word, .. } => word == 0,
            Op::Add(add) => add.offset() == 0,
        };
        self.nodes().iter().zip(self.feeds_loop()).all(|(node, feeds)| !feeds || is_quiet(node.op))
    }

    /// Every loop must die away, and come to a rest that reset can give.
    pub(crate) fn check_loops(&self) -> Result<(), GraphError> {
        Paths::new(self.edges()).map_err(GraphError::Unstable)?;
        Model::settled(self).1.then_some(()).ok_or(GraphError::Restless)
    }

    fn edges(&self) -> Vec<Vec<Edge>> {
        let edge = |(tap, negate): (Tap, bool)| Edge {
            from: tap.node,
            gain: tap.gain(negate),
            delay: tap.delay,
        };
        self.nodes().iter().map(|node| node.op.operands().map(edge).collect()).collect()
    }

    pub(crate) fn paths(&self) -> Paths {
        Paths::new(self.edges()).expect("a graph's loops die away")
    }
}
