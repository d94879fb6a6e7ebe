//! Word lengths: every adder drops the bits that its gain to the outputs allows.

use std::collections::BTreeMap;

use banksmith_graph::{Graph, NodeId, Op, log2};

use crate::draft::Rough;
use crate::ledger::{Ledger, exact_lsb, keeping_bits};
use crate::{Problem, bias};

const ATTEMPTS: usize = 12;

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

impl Ledger<'_> {
    /// The graph with its exact adders as short as they can be, and those that a multiplier replaces.
    pub fn tightened(&self) -> (Graph, Vec<NodeId>) {
        let graph = keeping_bits(&self.graph, self.exact);
        if !self.problem.hardware.has_multipliers {
            return (graph, Vec::new());
        }
        let (graph, products) = with_whole_products(&graph, self.adjustable);
        (keeping_bits(&graph, self.exact), products)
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
    pub fn share_equally(&mut self) {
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
            let Ok(longest) = bias::longest_chains(&self.graph) else {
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
    let mut ledger = Ledger::new(rough, problem, !(problem.is_undone && rough.graph.has_loops()));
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
        let (mut graph, products) = ledger.tightened();
        if ledger.cancels_bias {
            graph = bias::cancel(graph, &rough.adjustable, &products)?;
        }
        let usages = ledger.final_usages(&graph);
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
