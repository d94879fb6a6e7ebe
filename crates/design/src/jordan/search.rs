//! A race of descents from seeded starts, in which the worse half drops out after each round.

use rayon::prelude::*;

use super::cost::Cost;
use super::descent::Descent;
use super::design::{Design, singular};
use super::layout::{self, Transform};
use super::start;
use super::structure::Structure;
use crate::{Progress, Refusal};

/// The multiplications that the filters of all evaluations may take together.
const WORK: usize = 2_000_000_000;

/// The evaluations for each weight, and their bounds, where the work allows.
const PER_WEIGHT: usize = 60;
const EVALUATIONS: [usize; 2] = [1_500, 20_000];

/// Fewer evaluations than this leave a design unfinished.
const FEWEST: usize = 400;

/// With fewer evaluations than this in its first round, a start says little of where it leads.
const FIRST_ROUND: usize = 40;
const MOST_ROUNDS: usize = 5;

pub fn run(structure: &Structure, progress: Progress) -> Result<Design, Refusal> {
    let (cascade, idle) = layout::of(structure, Transform::Dct2);
    let work = cascade.analysis(&idle).work + cascade.synthesis(&idle).ok_or_else(singular)?.work;
    let wanted = (PER_WEIGHT * idle.len()).clamp(EVALUATIONS[0], EVALUATIONS[1]);
    let evaluations = wanted.min(WORK / work);
    if evaluations < FEWEST {
        return Err(Refusal::new(
            "taps",
            format!(
                "synthesis filters of {} taps are too long to design",
                cascade.synthesis_taps()
            ),
            "use fewer taps, or more and smaller blocks",
        ));
    }
    let leaves_enough = |rounds: &usize| (evaluations / rounds) >> (rounds - 1) >= FIRST_ROUND;
    let rounds = (1..=MOST_ROUNDS).rfind(leaves_enough).unwrap_or(1);

    let cost = Cost::new(&cascade);
    let starts = 1 << (rounds - 1);
    let start = |number| {
        Descent::new(&cost, start::weights(structure, number, evaluations / rounds / starts)?)
    };
    let mut field: Vec<Descent> = (0..starts).into_par_iter().filter_map(start).collect();
    for round in 1..=rounds {
        let each = evaluations / rounds / field.len().max(1);
        field.par_iter_mut().for_each(|descent| descent.advance(&cost, each));
        field.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        field.truncate(field.len().div_ceil(2));
        progress(round as f64 / rounds as f64);
    }
    let weights = field.pop().ok_or_else(singular)?.point;
    Ok(Design { cascade, weights, is_linear_phase: structure.is_linear_phase })
}
