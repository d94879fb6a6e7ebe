//! Word lengths: every adder drops the bits that its gain to the outputs allows.

use std::collections::BTreeMap;

use banksmith_graph::{Cut, Deviation, Graph, Model, NodeId, Op, Response, Rounding, Tap, log2};

use crate::draft::Rough;
use crate::{Problem, bias};

const ATTEMPTS: usize = 12;

/// The lowest bit of an exact adder while those before it are still being chosen.
const FINER_THAN_ANY: i32 = -100;

/// The lowest bit at which an adder loses nothing.
fn exact_lsb(graph: &Graph, id: NodeId) -> i32 {
    let lsb = |(tap, _): (Tap, bool)| graph.nodes()[tap.node].op.lsb() + tap.shift;
    graph.nodes()[id].op.operands().map(lsb).min().unwrap_or(0)
}

/// The graph in which these adders keep every bit, and no more.
fn keeping_bits(graph: &Graph, adders: &[NodeId]) -> Graph {
    let mut kept = graph.clone();
    for (id, add) in graph.adders().filter(|(id, _)| adders.binary_search(id).is_ok()) {
        kept.set_rounding(id, exact_lsb(&kept, id), add.subtract);
    }
    kept
}

/// The graph with every bit kept.
fn unrounded(graph: &Graph) -> Graph {
    keeping_bits(graph, &graph.adders().map(|(id, _)| id).collect::<Vec<_>>())
}

/// The graph with every bit kept in those adjustable adders that only multiply one word, so that
/// multipliers can take their place. Also gives those adders.
fn with_whole_products(graph: &Graph, adjustable: &[NodeId]) -> (Graph, Vec<NodeId>) {
    let (mut graph, mut sources) = (graph.clone(), BTreeMap::new());
    for &id in adjustable {
        let Op::Add(add) = graph.nodes()[id].op else { continue };
        let [a, b] = [add.a, add.b].map(|tap| {
            let (node, delay) = sources.get(&tap.node).copied().unwrap_or((tap.node, 0));
            (node, delay + tap.delay)
        });
        if a == b && !add.rounds_toward_zero() && a.0 < id {
            sources.insert(id, a);
            graph.set_rounding(id, exact_lsb(&graph, id), add.subtract);
        }
    }
    (graph, sources.into_keys().collect())
}

/// A graph's rounding error, kept up to date node by node.
struct Ledger<'a> {
    problem: &'a Problem,
    graph: Graph,
    adjustable: &'a [NodeId],
    exact: &'a [NodeId],
    /// Whether carries or constants will cancel the mean.
    cancels_bias: bool,
    cuts: Vec<Vec<Cut>>,
    sensitivities: Vec<Response>,
    deviations: Vec<Deviation>,
    parts: Vec<Vec<Rounding>>,
    totals: Vec<Rounding>,
    /// The share of each output's allowance that may be used.
    limits: Vec<f64>,
}

impl Ledger<'_> {
    fn lsb(&self, id: NodeId) -> i32 {
        self.graph.nodes()[id].op.lsb()
    }

    fn operands(&self, id: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        self.graph.nodes()[id].op.operands().map(|(tap, _)| tap.node)
    }

    fn write(&mut self, id: NodeId, lsb: i32) {
        if let Op::Add(add) = self.graph.nodes()[id].op {
            self.graph.set_rounding(id, lsb, add.subtract);
        }
    }

    fn recount(&mut self) {
        self.parts = (0..self.cuts.len())
            .map(|id| self.graph.rounding_from(id, &self.cuts[id], &self.sensitivities))
            .collect();
        self.totals = vec![Rounding::default(); self.limits.len()];
        for part in &self.parts {
            self.totals.iter_mut().zip(part).for_each(|(total, part)| total.add(part, 1.0));
        }
    }

    /// Moves an adder's lowest bit, and keeps the move if `accept` likes the outcome.
    fn attempt(&mut self, id: NodeId, step: i32, accept: impl FnOnce(&Self) -> bool) -> bool {
        let (lsb, totals) = (self.lsb(id), self.totals.clone());
        self.write(id, lsb + step);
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
            self.write(id, lsb);
            self.totals = totals;
            replaced.into_iter().rev().for_each(|(node, part)| self.parts[node] = part);
        }
        accepted
    }

    /// Each output's usage of its limit.
    fn usages(&self) -> impl Iterator<Item = f64> {
        let outputs =
            self.problem.aims.iter().zip(&self.deviations).zip(&self.totals).zip(&self.limits);
        outputs.map(|(((aim, deviation), total), limit)| {
            aim.usage(
                deviation,
                &Rounding { mean: if self.cancels_bias { 0.0 } else { total.mean }, ..*total },
            ) / limit
        })
    }

    fn fits(&self) -> bool {
        self.usages().all(|usage| usage <= 1.0)
    }

    fn excess(&self) -> f64 {
        self.usages().map(|usage| (usage - 1.0).max(0.0)).sum()
    }

    /// The adjustable adders, by what `measure` becomes when each alone takes this step.
    fn ranked(&mut self, step: i32, measure: fn(&Self) -> f64) -> Vec<NodeId> {
        let mut outcomes = Vec::new();
        for &id in self.adjustable {
            self.attempt(id, step, |ledger| {
                outcomes.push((measure(ledger), id));
                false
            });
        }
        outcomes.sort_by(|a, b| a.0.total_cmp(&b.0));
        outcomes.into_iter().map(|outcome| outcome.1).collect()
    }

    /// Gives every adder the same share of the error, as large as fits.
    fn share_equally(&mut self) {
        let gain = |id: NodeId| match self.problem.limits_power() {
            true => self.problem.noise_gain(&self.sensitivities[id]).sqrt(),
            false => self
                .problem
                .aims
                .iter()
                .enumerate()
                .map(|(lane, aim)| self.sensitivities[id].sum_of_magnitudes(lane) / aim.peak)
                .sum(),
        };
        let gains: Vec<f64> =
            self.adjustable.iter().map(|&id| log2(gain(id)).max(-200.0)).collect();
        let set = |ledger: &mut Self, level: f64| {
            for (&id, gain) in ledger.adjustable.iter().zip(&gains) {
                ledger.write(id, (level - gain).floor() as i32);
            }
            ledger.shed_zeros();
        };
        let (mut fitting, mut failing) = (-24.0, 2.0);
        for _ in 0..9 {
            let level = (fitting + failing) / 2.0;
            set(self, level);
            *if self.fits() { &mut fitting } else { &mut failing } = level;
        }
        set(self, fitting);
    }

    /// Adds bits where they help most until the error fits.
    fn repair(&mut self) -> bool {
        while !self.fits() {
            let before = self.excess();
            let mut ranked = self.ranked(-1, Self::excess);
            // The longest carry chains set the clock, so they are left alone if others will do.
            let Ok(longest) = bias::longest_chains(&keeping_bits(&self.graph, self.exact)) else {
                return false;
            };
            let all = ranked.clone();
            ranked.retain(|id| !longest.contains(id));
            for ranked in [ranked, all] {
                if self.excess() > 0.9 * before {
                    for &id in ranked.iter().take(ranked.len() / 8 + 1) {
                        let excess = self.excess();
                        self.attempt(id, -1, |ledger| ledger.excess() < excess);
                    }
                }
            }
            if self.excess() > 0.98 * before {
                return false;
            }
        }
        true
    }

    /// Drops bits where they matter least while the error fits.
    fn trim(&mut self) {
        for _ in 0..4 {
            let ranked = self.ranked(1, |ledger| ledger.usages().sum());
            if ranked.into_iter().filter(|&id| self.attempt(id, 1, Self::fits)).count() == 0 {
                break;
            }
        }
        self.shed_zeros();
    }

    /// Takes away the low bits that can only be zero.
    fn shed_zeros(&mut self) {
        for &id in self.adjustable {
            self.write(id, self.lsb(id).max(exact_lsb(&self.graph, id)));
        }
        self.recount();
    }
}

/// The graph with word lengths and carries that meet every aim, by proof and by measurement.
pub fn fit(rough: &Rough, problem: &Problem) -> Option<Graph> {
    if let Some(responses) = &problem.exactly {
        return Some(unrounded(&rough.graph)).filter(|graph| graph.computes_exactly(responses));
    }
    let graph = rough.graph.clone();
    let mut ledger = Ledger {
        problem,
        adjustable: &rough.adjustable,
        exact: &rough.exact,
        cancels_bias: !(problem.is_undone && graph.has_loops()),
        cuts: graph.cuts(),
        sensitivities: graph.sensitivities(),
        deviations: problem.deviations(&graph.responses()),
        graph,
        parts: Vec::new(),
        totals: Vec::new(),
        limits: vec![0.998; problem.aims.len()],
    };
    rough.exact.iter().for_each(|&id| ledger.write(id, FINER_THAN_ANY));
    if rough.slots.is_some() {
        ledger.recount()
    } else {
        ledger.share_equally()
    }
    for attempt in 0..ATTEMPTS {
        if !ledger.repair() {
            ledger.share_equally();
        }
        if !ledger.fits() {
            return None;
        }
        ledger.trim();
        let mut graph = keeping_bits(&ledger.graph, &rough.exact);
        let mut products = Vec::new();
        if problem.hardware.has_multipliers {
            (graph, products) = with_whole_products(&graph, &rough.adjustable);
            graph = keeping_bits(&graph, &rough.exact);
        }
        if ledger.cancels_bias {
            graph = bias::cancel(graph, &rough.adjustable, &products)?;
        }
        let outputs = problem
            .aims
            .iter()
            .zip(&ledger.deviations)
            .zip(graph.rounding())
            .zip(problem.measured_usage(&graph));
        // Silence must stay silent, since the next core's loops rest at zero only then.
        let at_rest = Model::new(&graph);
        let is_restless = at_rest.outputs().map(|word| word != 0 && graph.has_loops());
        let usages: Vec<f64> = outputs
            .zip(is_restless)
            .map(|((((aim, deviation), rounding), measured), is_restless)| {
                aim.usage(deviation, &rounding).max(measured).max(if is_restless {
                    2.0
                } else {
                    0.0
                })
            })
            .collect();
        if usages.iter().all(|&usage| usage <= 1.0) {
            return Some(graph);
        }
        let expected: Vec<f64> = ledger.usages().collect();
        for ((limit, usage), expected) in
            ledger.limits.iter_mut().zip(usages).zip(expected).filter(|entry| entry.0.1 > 1.0)
        {
            *limit *= expected * (1.0 / usage).max(0.9) * (0.998 - 0.003 * attempt as f64);
        }
    }
    None
}
