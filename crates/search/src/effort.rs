//! Shares out the work: random tries, then annealing from the best of them.

use banksmith_graph::log2;
use banksmith_graph::network::Network;
use rayon::prelude::*;

use crate::anneal::Course;
use crate::draft::Draft;
use crate::tries::{Found, Try, is_flat, polished, realise, tries};
use crate::{Fate, Problem};

/// The work for a bank of eight taps at an effort of 1: about two seconds on two cores.
const BASE_WORK: f64 = 1.25e9;

/// The work that each adder of each copy needs for melting to pay.
const WORK_TO_REGROW: f64 = 1.4e6;

/// A circuit of fewer adders is quick enough to be melted several times.
const FEW_ADDERS: f64 = 128.0;

/// The taps that polishing may sum at an effort of 1, the moves that make a run worth starting, and
/// the most runs.
const POLISHED_TAPS: f64 = 2e8;
const MOVES_PER_ADDER: f64 = 1000.0;
const MOST_POLISHED: f64 = 16.0;

/// How hard to search.
pub struct Effort<'a> {
    /// 1 is the default amount of work; 0 leaves out annealing.
    pub amount: f64,
    /// Is told the share that is done, from 0 to 1.
    pub progress: &'a dyn Fn(f64),
}

fn work(problem: &Problem, adders: f64, amount: f64) -> f64 {
    let taps = problem.aims.iter().map(|aim| aim.ideal.taps()).max().unwrap_or(0) as f64;
    let by_length = (taps * taps / 64.0).clamp(1.0, 2.2) * (taps / 20.0).clamp(1.0, 3.0);
    amount * BASE_WORK * by_length.min(adders / 24.0)
}

/// How many bits the aims are finer than the signal, but for the first, which no circuit lacks.
fn meltable_bits(problem: &Problem) -> f64 {
    let silent: Vec<_> = problem
        .aims
        .iter()
        .map(|_| banksmith_graph::Response::zero(problem.inputs.len()))
        .collect();
    let usages = problem
        .deviations(&silent)
        .into_iter()
        .zip(&problem.aims)
        .map(|(deviation, aim)| aim.usage(&deviation, &Default::default()));
    let bits =
        log2(usages.fold(f64::INFINITY, f64::min)) / if problem.limits_power() { 2.0 } else { 1.0 };
    (bits - 1.4).max(0.0)
}

/// Annealing would move poles, so with loops only the words of the best tries are worked on.
fn polishing(tries: Vec<Try>, problem: &Problem, amount: f64) -> Option<Found> {
    let adders = tries.first()?.draft.adders.len() as f64;
    let taps: usize = problem.aims.iter().map(|aim| aim.ideal.span()).sum();
    let moves = amount * POLISHED_TAPS / (taps + 100) as f64;
    let runs = (moves / (MOVES_PER_ADDER * adders)).min(MOST_POLISHED * amount).ceil();
    let each = (moves / runs).min(4.0 * MOVES_PER_ADDER * adders) as usize;
    let starts = &tries[..tries.len().min(MOST_POLISHED as usize / 2)];
    let run = |seed: usize| polished(&starts[seed % starts.len()], problem, each, seed as u64);
    let runs = if problem.is_undone { 0 } else { runs as usize };
    let polished: Vec<Try> = (0..runs).into_par_iter().filter_map(run).collect();
    let best = tries.into_iter().chain(polished).min_by(|a, b| a.score.total_cmp(&b.score));
    best.map(|best| best.found)
}

/// The cheapest pipeline found. It depends on the arguments alone, not on the number of threads.
pub fn search(networks: &[Network], problem: &Problem, effort: &Effort) -> Option<Found> {
    let tries = tries(networks, problem);
    if networks.iter().any(Network::has_loops) {
        return polishing(tries, problem, effort.amount);
    }
    // The fewer stages hem a network in, the more it gains from melting: a flat one overtakes
    // cascades that start far ahead of it.
    let promise = |start: &&Try| match &networks[start.found.network] {
        network if network.stages() == 1 => 0.8 * start.score,
        network if is_flat(network) => start.score,
        _ => 3.0 * start.score,
    };
    let (cheapest, promising) =
        (tries.first()?, tries.iter().min_by(|a, b| promise(a).total_cmp(&promise(b)))?);
    let adders = promising.draft.adders.len().max(1) as f64;
    let work = work(problem, adders, effort.amount);
    let course = |start: &Try, share: f64, melt: f64| {
        let copies =
            if melt > 0.0 { (share * work / (adders * WORK_TO_REGROW)) as usize } else { 0 };
        (
            start.found.network,
            Course { work: (share * work) as u64, copies: copies.clamp(2, 256), melt, seed: 0 },
        )
    };
    // A tap that melts away takes its word of memory along, and is then too dear to come back.
    let kept_bits = if problem.hardware.memory_price.is_some() { 3.0 } else { 0.0 };
    let melt = (meltable_bits(problem) - kept_bits).max(0.0);
    // Annealing would break the symmetry that folding needs, and take products apart.
    let courses = if work == 0.0 || problem.folding.is_some() || problem.hardware.has_multipliers {
        Vec::new()
    } else if problem.keeps_responses || work < 6.0 * adders * WORK_TO_REGROW {
        vec![course(cheapest, 0.5, 0.0)]
    } else if is_flat(&networks[promising.found.network]) {
        // Where delays cannot serve as pipeline registers, runs differ widely.
        let (runs, share) = match problem.fate {
            Fate::Unrolled(_) | Fate::Interleaved(_) if adders < FEW_ADDERS => (3, 1.5),
            _ => (1, 0.94),
        };
        let (network, melting) = course(promising, share, melt);
        let melts = (0..runs).map(|seed| (network, Course { seed, ..melting }));
        [course(cheapest, 0.06, 0.0)].into_iter().chain(melts).collect()
    } else {
        // A cascade that has melted too far may not find its way back.
        vec![
            course(cheapest, 0.15, 0.0),
            course(promising, 0.35, melt.min(5.0)),
            course(promising, 0.5, melt),
        ]
    };

    let (total, mut done) = (courses.iter().map(|course| course.1.work).sum::<u64>(), 0);
    let mut annealed = Vec::new();
    for (network, course) in courses {
        let starts: Vec<&Draft> = tries
            .iter()
            .filter(|start| start.found.network == network)
            .map(|start| &start.draft)
            .collect();
        let drafts = course.run(&starts, problem, &mut |work| {
            done += work;
            (effort.progress)(done as f64 / total as f64);
        });
        annealed.par_extend(
            drafts.into_par_iter().filter_map(|draft| realise(network, draft, problem)),
        );
    }
    tries
        .into_iter()
        .chain(annealed)
        .min_by(|a, b| a.score.total_cmp(&b.score))
        .map(|best| best.found)
}
