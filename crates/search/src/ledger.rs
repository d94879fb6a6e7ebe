//! A graph's rounding error, kept up to date as its word lengths and carries change.

use banksmith_graph::{Cut, Deviation, Graph, Model, NodeId, Op, Response, Rounding, Tap};

use crate::Problem;
use crate::draft::Rough;

/// The lowest bit of an exact adder while those before it are still being chosen.
const FINER_THAN_ANY: i32 = -100;

/// The lowest bit at which an adder loses nothing.
pub fn exact_lsb(graph: &Graph, id: NodeId) -> i32 {
    let lsb = |(tap, _): (Tap, bool)| graph.nodes()[tap.node].op.lsb() + tap.shift;
    graph.nodes()[id].op.operands().map(lsb).min().unwrap_or(0)
}

/// The graph in which these adders keep every bit, and no more.
pub fn keeping_bits(graph: &Graph, adders: &[NodeId]) -> Graph {
    let mut kept = graph.clone();
    for (id, add) in graph.adders().filter(|(id, _)| adders.binary_search(id).is_ok()) {
        kept.set_rounding(id, exact_lsb(&kept, id), add.subtract);
    }
    kept
}

pub struct Ledger<'a> {
    pub problem: &'a Problem,
    pub graph: Graph,
    pub adjustable: &'a [NodeId],
    pub exact: &'a [NodeId],
    /// Whether carries or constants will cancel the mean.
    pub cancels_bias: bool,
    cuts: Vec<Vec<Cut>>,
    pub sensitivities: Vec<Response>,
    deviations: Vec<Deviation>,
    parts: Vec<Vec<Rounding>>,
    totals: Vec<Rounding>,
    /// The share of each output's allowance that may be used.
    pub limits: Vec<f64>,
}

impl<'a> Ledger<'a> {
    /// Its error has yet to be [counted](Self::recount).
    pub fn new(rough: &'a Rough, problem: &'a Problem, cancels_bias: bool) -> Self {
        let graph = rough.graph.clone();
        let mut ledger = Self {
            problem,
            adjustable: &rough.adjustable,
            exact: &rough.exact,
            cancels_bias,
            cuts: graph.cuts(),
            sensitivities: graph.sensitivities(),
            deviations: problem.deviations(&graph.responses()),
            graph,
            parts: Vec::new(),
            totals: Vec::new(),
            limits: vec![0.998; problem.aims.len()],
        };
        rough.exact.iter().for_each(|&id| ledger.write(id, FINER_THAN_ANY));
        ledger
    }

    pub fn lsb(&self, id: NodeId) -> i32 {
        self.graph.nodes()[id].op.lsb()
    }

    fn operands(&self, id: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        self.graph.nodes()[id].op.operands().map(|(tap, _)| tap.node)
    }

    pub fn write(&mut self, id: NodeId, lsb: i32) {
        if let Op::Add(add) = self.graph.nodes()[id].op {
            self.graph.set_rounding(id, lsb, add.subtract);
        }
    }

    pub fn recount(&mut self) {
        self.parts = (0..self.cuts.len())
            .map(|id| self.graph.rounding_from(id, &self.cuts[id], &self.sensitivities))
            .collect();
        self.totals = vec![Rounding::default(); self.limits.len()];
        for part in &self.parts {
            self.totals.iter_mut().zip(part).for_each(|(total, part)| total.add(part, 1.0));
        }
    }

    /// Moves an adder's lowest bit, and keeps the move if `accept` likes the outcome.
    pub fn attempt(&mut self, id: NodeId, step: i32, accept: impl FnOnce(&Self) -> bool) -> bool {
        self.attempt_with_carry(id, (step, false), accept)
    }

    /// The same, and flips its carry if told to.
    pub fn attempt_with_carry(
        &mut self,
        id: NodeId,
        (step, flips): (i32, bool),
        accept: impl FnOnce(&Self) -> bool,
    ) -> bool {
        let Op::Add(before) = self.graph.nodes()[id].op else { return false };
        let totals = self.totals.clone();
        self.graph.set_rounding(id, before.lsb + step, before.carry != flips);
        let mut replaced = Vec::new();
        for node in self.operands(id).chain([id]) {
            let part = self.graph.rounding_from(node, &self.cuts[node], &self.sensitivities);
            for ((total, old), new) in self.totals.iter_mut().zip(&self.parts[node]).zip(&part) {
                total.add(old, -1.0);
                total.add(new, 1.0);
            }
            replaced.push((node, std::mem::replace(&mut self.parts[node], part)));
        }
        let accepted = accept(self);
        if !accepted {
            self.graph.set_rounding(id, before.lsb, before.carry);
            self.totals = totals;
            replaced.into_iter().rev().for_each(|(node, part)| self.parts[node] = part);
        }
        accepted
    }

    /// Each output's usage of its limit.
    pub fn usages(&self) -> impl Iterator<Item = f64> {
        let outputs =
            self.problem.aims.iter().zip(&self.deviations).zip(&self.totals).zip(&self.limits);
        outputs.map(|(((aim, deviation), total), limit)| {
            aim.usage(
                deviation,
                &Rounding { mean: if self.cancels_bias { 0.0 } else { total.mean }, ..*total },
            ) / limit
        })
    }

    pub fn fits(&self) -> bool {
        self.usages().all(|usage| usage <= 1.0)
    }

    pub fn excess(&self) -> f64 {
        self.usages().map(|usage| (usage - 1.0).max(0.0)).sum()
    }

    /// Each output's usage by a finished graph: as proved, and as measured.
    pub fn final_usages(&self, graph: &Graph) -> Vec<f64> {
        // Silence must stay silent, however a loop came to rest.
        let at_rest = Model::new(graph);
        let floors =
            at_rest.outputs().map(|word| if word != 0 && graph.has_loops() { 2.0 } else { 0.0 });
        let proved = self.problem.aims.iter().zip(&self.deviations).zip(graph.rounding());
        let proved = proved.map(|((aim, deviation), rounding)| aim.usage(deviation, &rounding));
        let usages = proved.zip(self.problem.measured_usage(graph)).zip(floors);
        usages.map(|((proved, measured), floor)| proved.max(measured).max(floor)).collect()
    }
}
