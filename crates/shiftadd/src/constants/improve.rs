//! Local search: drop a few of the values that are not targets, and complete the list again.

use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::hcub::Hcub;
use super::table::Table;
use super::{Problem, extra_bits};
use crate::Cost;
use crate::draft::Draft;

/// Sets of values are bit masks. Longer lists have little left to gain.
const MOST_VALUES: usize = 128;
/// One step in so many may lengthen the list.
const UPHILL: u32 = 50;

/// A greedy pass, improved until `work` pairs of values have been combined.
pub fn search(problem: &Problem, work: u64, random: Xoshiro256PlusPlus) -> Option<Draft> {
    let mut hcub = Hcub::new(problem, random);
    let first = hcub.complete(&[], &[], usize::MAX)?;
    let mut positions = Table::new(problem.bound);
    let Some(mut current) = helpers(problem, &first, &mut positions, &mut hcub) else {
        return problem.wire(&first);
    };
    let mut current_cost = cost(problem, &current, &mut hcub);
    let (mut best, mut best_cost) = (current.clone(), current_cost);
    // An adder's price, and the fewest helpers worth a search. A first pass that takes one helper
    // has shown that none is too few.
    let (price, fewest) = match problem.cost {
        Cost::Adders => (1, 2),
        Cost::Bits { input_bits } => (u64::from(input_bits) + u64::from(problem.bits() / 2), 1),
    };
    while hcub.work < work && current.len() >= fewest {
        let mut kept = current.clone();
        let mut dropped = Vec::new();
        for _ in 0..hcub.random.random_range(1..=2).min(kept.len() as u32) {
            dropped.push(kept.swap_remove(hcub.random.random_range(0..kept.len() as u32) as usize));
        }
        let uphill = hcub.random.random_ratio(1, UPHILL) && current_cost <= best_cost + price;
        let most = current.len() + usize::from(uphill);
        // Without a ban the pass would mostly put back what was dropped.
        let Some(found) = hcub
            .complete(&kept, &dropped[..1], most + 1 - kept.len())
            .and_then(|values| helpers(problem, &values, &mut positions, &mut hcub))
            .filter(|found| found.len() <= most)
        else {
            continue;
        };
        let found_cost = cost(problem, &found, &mut hcub);
        if found_cost <= current_cost + if uphill { price } else { price / 8 } {
            (current, current_cost) = (found, found_cost);
            if current_cost < best_cost {
                (best, best_cost) = (current.clone(), current_cost);
            }
        }
    }
    problem.wire(&hcub.complete(&best, &[], 0).unwrap_or(first))
}

fn cost(problem: &Problem, helpers: &[u64], hcub: &mut Hcub) -> u64 {
    let Cost::Bits { input_bits } = problem.cost else { return helpers.len() as u64 };
    let bits = hcub.complete(helpers, &[], 0).and_then(|values| {
        hcub.work += 2 * values.len().pow(2) as u64;
        let draft = problem.wire(&values)?;
        let adders = values[1..].iter().zip(draft.adders());
        let bits = |(&value, &terms)| (i64::from(input_bits) + extra_bits(value, terms)).max(1);
        Some(adders.map(bits).sum::<i64>() as u64)
    });
    bits.unwrap_or(u64::MAX / 2)
}

/// The values that are not targets, less those that the rest can do without.
fn helpers(
    problem: &Problem,
    values: &[u64],
    positions: &mut Table,
    hcub: &mut Hcub,
) -> Option<Vec<u64>> {
    if values.len() > MOST_VALUES {
        return None;
    }
    values.iter().zip(1..).for_each(|(&value, position)| *positions.cell(value) = position);
    // Each way to make a value: its bit, and those of its operands.
    let mut recipes: Vec<(u128, u128)> = Vec::new();
    for (u, &first) in values.iter().enumerate() {
        for (v, &second) in values[..=u].iter().enumerate() {
            problem.neighbours(first, second, |value| {
                let position = usize::from(positions.get(value));
                if position > 1 && position != u + 1 && position != v + 1 {
                    recipes.push((1 << (position - 1), 1 << u | 1 << v));
                }
            });
        }
    }
    values.iter().for_each(|&value| positions.unset(value));
    hcub.work += (values.len() * values.len() / 2) as u64 * positions.price();

    let is_helper = |&index: &usize| problem.targets.binary_search(&values[index]).is_err();
    let mut helpers: Vec<usize> = (1..values.len()).filter(is_helper).collect();
    let mut allowed = u128::MAX >> (MOST_VALUES - values.len());
    let needed = helpers.iter().fold(allowed, |mask, index| mask & !(1 << index));
    let start = hcub.random.random_range(0..helpers.len().max(1) as u32);
    helpers.rotate_left(start as usize);
    helpers.retain(|index| {
        let without = allowed & !(1 << index);
        let is_spare =
            reachable(&recipes, without, problem.max_depth, &mut hcub.work) & needed == needed;
        allowed = if is_spare { without } else { allowed };
        !is_spare
    });
    Some(helpers.into_iter().map(|index| values[index]).collect())
}

fn reachable(recipes: &[(u128, u128)], allowed: u128, max_depth: u8, work: &mut u64) -> u128 {
    let mut made = 1;
    for _ in 0..max_depth {
        let before = made;
        for &(value, operands) in recipes {
            // Without a depth limit a value can be used in the round that makes it.
            let at_hand = if max_depth == u8::MAX { made } else { before };
            made |= if operands & !at_hand == 0 { value & allowed } else { 0 };
        }
        *work += recipes.len() as u64 / 16;
        if made == before {
            break;
        }
    }
    made
}
