//! Anneals the word lengths and carries of a graph with loops, whose adders must stay as they are.
//!
//! The bias counts as error here, so what comes out needs no adders that only cancel it.

use banksmith_graph::{Graph, NodeId};
use rand::Rng;

use crate::draft::Rough;
use crate::ledger::Ledger;
use crate::{Problem, Random};

/// What it costs to overdraw an output's whole allowance, in bits for each adder.
const OVERDRAFT: f64 = 8.0;

/// The last temperature, in bits.
const COLD: f64 = 0.15;

/// So many of the last graphs that fitted are kept, because a loop with carries may find no rest.
const KEPT: usize = 64;

/// The bits that one more bit in an adder costs: its own, and its registers'.
fn prices(rough: &Rough) -> Vec<f64> {
    let mut prices = vec![1.0; rough.graph.nodes().len()];
    let passive: Vec<NodeId> =
        rough.graph.adders().filter(|own| own.1.rounds_toward_zero()).map(|own| own.0).collect();
    for tap in rough.graph.adders().flat_map(|(_, add)| [add.a, add.b]) {
        prices[tap.node] = f64::max(prices[tap.node], 1.0 + f64::from(tap.delay) / 2.0);
    }
    // The exact adders between them grow with these.
    passive.iter().for_each(|&id| prices[id] += rough.exact.len() as f64 / passive.len() as f64);
    prices
}

/// The cheapest graph that `moves` changes find, if any meets the aims.
pub fn polish(
    rough: &Rough,
    problem: &Problem,
    moves: usize,
    random: &mut Random,
) -> Option<Graph> {
    let mut ledger = Ledger::new(rough, problem, true);
    ledger.share_equally();
    ledger.cancels_bias = false;
    let (prices, feeds_loop) = (prices(rough), rough.graph.feeds_loop());
    let is_passive = rough.graph.adders().any(|(_, add)| add.rounds_toward_zero());
    let overdraft = OVERDRAFT * rough.adjustable.len() as f64 / (problem.aims.len() as f64).sqrt();
    let (hot, mut bits) = (overdraft / 32.0, 0.0);
    let mut fitting: Vec<(f64, Graph)> = Vec::new();
    for done in 0..moves {
        let temperature = hot * libm::pow(COLD / hot, done as f64 / moves as f64);
        let id = *rough.adjustable.get(random.random_range(0..rough.adjustable.len().max(1)))?;
        let step = random.random_range(-1..=1);
        let flips = (step == 0 || random.random()) && !(is_passive && feeds_loop[id]);
        let change = -f64::from(step) * prices[id];
        let allowed =
            ledger.excess() * overdraft - change - temperature * libm::log(random.random());
        if !ledger
            .attempt_with_carry(id, (step, flips), |ledger| ledger.excess() * overdraft <= allowed)
        {
            continue;
        }
        bits += change;
        if ledger.fits() && (fitting.len() < KEPT || bits < fitting[KEPT - 1].0) {
            fitting
                .insert(fitting.partition_point(|own| own.0 <= bits), (bits, ledger.graph.clone()));
            fitting.truncate(KEPT);
        }
    }
    fitting.into_iter().find_map(|(_, graph)| {
        ledger.graph = graph;
        let graph = ledger.tightened().0;
        let graph = Graph::new(graph.nodes().to_vec(), graph.outputs().to_vec()).ok()?;
        (graph.formats().is_ok() && ledger.final_usages(&graph).iter().all(|&usage| usage <= 1.0))
            .then_some(graph)
    })
}
