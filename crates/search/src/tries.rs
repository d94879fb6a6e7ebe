//! Seeded tries over all networks.

use banksmith_graph::Graph;
use banksmith_graph::network::Network;
use banksmith_schedule::{Pipeline, Slot, balanced};
use rand::SeedableRng;
use rayon::prelude::*;

use crate::draft::{Draft, Rough};
use crate::lower::{Order, Sharing, Style, lower};
use crate::polish::polish;
use crate::{Problem, Random, bias, coefficients, precision};

/// Each round of tries takes the next of these.
const STYLES: [Style; 8] = {
    use Order::{Earliest, Transposed};
    use Sharing::{Constants, Pairs};
    const fn style(sharing: Sharing, order: Order) -> Style {
        Style { sharing, order }
    }
    [
        style(Pairs(0), Transposed),
        style(Constants(1), Transposed),
        style(Pairs(1), Earliest(0.2)),
        style(Pairs(2), Earliest(0.1)),
        style(Pairs(8), Earliest(0.3)),
        style(Constants(0), Earliest(0.0)),
        style(Pairs(1), Earliest(0.4)),
        style(Pairs(0), Earliest(0.2)),
    ]
};

/// The cheapest pipeline, and which network it came from.
#[derive(Clone, Debug)]
pub struct Found {
    pub network: usize,
    pub pipeline: Pipeline,
}

/// The least error that any network leaves with ideal coefficients, in multiples of what the
/// worst output allows.
#[derive(Clone, Copy, Debug)]
pub struct Shortfall {
    pub peak: f64,
    pub power: f64,
}

/// A pipeline that meets the aims, with the draft that annealing can start from.
pub struct Try {
    pub draft: Draft,
    pub found: Found,
    pub score: f64,
}

/// Settles a draft's word lengths, carries and schedule.
pub fn realise(network: usize, mut draft: Draft, problem: &Problem) -> Option<Try> {
    let rough = draft.rough(problem)?;
    if problem.folding.is_some_and(|(_, lag)| !rough.graph.folds_with_lag(lag)) {
        return None;
    }
    let (score, pipeline) = planned(precision::fit(&rough, problem)?, &rough, problem)?;
    if !rough.graph.has_loops() {
        draft.adopt(&rough, &pipeline);
    }
    Some(Try { draft, score, found: Found { network, pipeline } })
}

/// The same adders with other word lengths and carries.
pub fn polished(start: &Try, problem: &Problem, moves: usize, seed: u64) -> Option<Try> {
    let rough = start.draft.rough(problem)?;
    let graph = polish(&rough, problem, moves, &mut Random::seed_from_u64(seed))?;
    let (score, pipeline) = planned(graph, &rough, problem)?;
    Some(Try { draft: start.draft.clone(), score, found: Found { pipeline, ..start.found } })
}

/// The graph's pipeline, or if that is better the one with its loops balanced; and its score.
fn planned(graph: Graph, rough: &Rough, problem: &Problem) -> Option<(f64, Pipeline)> {
    let graph = graph.with_folding(problem.folding.map(|folding| folding.0));
    // Adders that were appended for an output's sign or bias go behind all the others.
    let hint = rough.slots.clone().map(|mut slots| {
        let last = slots.iter().map(|slot| slot.stage).max().unwrap_or(0);
        let appended = problem.inputs.len() + graph.adders().count() - slots.len();
        slots.extend(
            (1..=appended as i32).map(|later| Slot { stage: last + later, inverted: false }),
        );
        slots
    });
    let balanced = (!problem.is_undone).then(|| balanced(&graph)).flatten();
    let balanced = balanced.filter(bias::is_silent);
    let plans = [(graph, hint)].into_iter().chain(balanced.map(|moved| (moved, None)));
    let pipelines =
        plans.filter_map(|(graph, hint)| Pipeline::plan(graph, problem.hardware, hint).ok());
    pipelines
        .map(|pipeline| (problem.score(&pipeline), pipeline))
        .min_by(|a, b| a.0.total_cmp(&b.0))
}

/// Why [`search`](crate::search) found nothing.
pub fn shortfall(networks: &[Network], problem: &Problem) -> Shortfall {
    let mut least = Shortfall { peak: f64::INFINITY, power: f64::INFINITY };
    for network in networks {
        let deviations = problem.deviations(&network.responses(&network.values()));
        let outputs = || deviations.iter().zip(&problem.aims);
        let peak = outputs().map(|(deviation, aim)| deviation.peak(&Default::default()) / aim.peak);
        let power = outputs()
            .map(|(deviation, aim)| deviation.typical.power() / aim.power.unwrap_or(f64::INFINITY));
        least = Shortfall {
            peak: least.peak.min(peak.fold(0.0, f64::max)),
            power: least.power.min(power.fold(0.0, f64::max)),
        };
    }
    least
}

/// Whether a network is sums of products, perhaps after pre-adders, rather than a cascade.
pub fn is_flat(network: &Network) -> bool {
    network.stages() <= 2
}

/// Random tries on every network, cheapest first. Those on flat networks are the same whichever
/// cascades are tried beside them.
pub fn tries(networks: &[Network], problem: &Problem) -> Vec<Try> {
    let (flat, cascades): (Vec<_>, Vec<_>) =
        (0..networks.len()).partition(|&index| is_flat(&networks[index]));
    let mut plans = Vec::new();
    // Beside a flat network, a cascade wins at once or not at all.
    let cascade_rounds =
        if flat.is_empty() || problem.folding.is_some() { STYLES.len() } else { 1 };
    for (group, most) in [(flat, STYLES.len()), (cascades, cascade_rounds)] {
        let size: usize = group.iter().map(|&index| networks[index].coefficients().len()).sum();
        let rounds = (200 / (size + 1)).clamp(if size < 200 { 3 } else { 2 }, STYLES.len());
        // The transposed form is one long chain, once its delays no longer part its adders.
        let first = if !problem.fate.retimes_delays() && rounds <= 3 { 2 } else { 0 };
        let pairs = STYLES[first..][..rounds.min(most)]
            .iter()
            .flat_map(|&style| group.iter().map(move |&index| (index, style)));
        plans.extend(pairs.zip(0..));
    }
    let attempt = |((index, mut style), seed): ((usize, Style), u64)| {
        if problem.hardware.has_multipliers {
            style.sharing = Sharing::Constants(0);
        }
        let values =
            coefficients::choose(&networks[index], problem, &mut Random::seed_from_u64(seed))?;
        realise(index, lower(&networks[index], &values, problem, style)?, problem)
    };
    let mut tries: Vec<Try> = plans.into_par_iter().filter_map(attempt).collect();
    tries.sort_by(|a, b| a.score.total_cmp(&b.score));
    tries
}
