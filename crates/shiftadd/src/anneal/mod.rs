//! Simulated annealing (Kirkpatrick et al. 1983) on the adder graph itself.
//!
//! A move regroups two adders that have a node in common: with `n = m + c` and `m = p + q`, it
//! makes `n = (p + c) + q`. That is free if nothing else reads `m`, and saves an adder if `p + c`
//! already exists. The second adder may also be a reader of `m`, solved for `m`.

mod state;

use rand::{Rng, RngCore};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::draft::Draft;
use crate::{Cost, Term};
use state::State;

/// The rise in cost, in adders, that halves a move's chance. Any hotter, and the graph melts.
const HOT: f64 = 0.1;
const COLD: f64 = 0.065;
const STEPS: u32 = 64;

/// The cheapest graph seen in about `work` moves. Nodes are told apart by fingerprint, so the
/// caller must check the result.
pub fn anneal(
    start: &Draft,
    cost: Cost,
    max_depth: u32,
    work: u64,
    mut random: Xoshiro256PlusPlus,
) -> Option<Draft> {
    let random = &mut random;
    let mut state = State::new(start, cost, max_depth, random)?;
    let mut best = (state.cost(), start.clone());
    for step in 1..=STEPS {
        let temperature =
            state.adder_price() * (HOT + (COLD - HOT) * f64::from(step) / f64::from(STEPS));
        while state.work < work / u64::from(STEPS) * u64::from(step) {
            state.work += 1;
            let allowance = (temperature * exponential(random)) as i64;
            if state.cost() < best.0 && allowance > 0 {
                best = (state.cost(), state.draft());
            }
            let dice = random.next_u64();
            let node = state.adder(dice as u32)?;
            if dice >> 61 == 0 {
                rederive(&mut state, node, allowance, random);
            } else {
                regroup(&mut state, node, allowance, random.next_u64());
            }
        }
    }
    Some(if state.cost() < best.0 { state.draft() } else { best.1 })
}

/// About `-log2` of a uniform number, read from its bits so that every platform agrees.
fn exponential(random: &mut Xoshiro256PlusPlus) -> f64 {
    let uniform = (f64::from(random.next_u32()) + 1.0).to_bits();
    (1023.0 + 32.0) - (uniform as i64) as f64 / (1u64 << 52) as f64
}

fn regroup(state: &mut State, node: usize, allowance: i64, dice: u64) {
    let [m, c] = swapped(state.operands(node), dice & 1 == 1);
    let Some(parts) = state.split(m.node, node, (dice >> 32) as u32) else { return };
    let [p, q] = swapped(parts.map(|part| part.within(m)), dice & 2 == 2);
    state.try_regrouping(node, [p, c], q, allowance);
}

/// Looks for two other nodes that make `node`, one of them drawn at random.
fn rederive(state: &mut State, node: usize, allowance: i64, random: &mut Xoshiro256PlusPlus) {
    let span = state.span();
    let partner = state.any_node(random.next_u32());
    let q = Term { shift: random.random_range(-span..=span), negate: random.random(), ..partner };
    if let Some(rest) = state.existing([Term::of(node), Term { negate: !q.negate, ..q }]) {
        state.try_operands(node, [rest, q], allowance);
    }
}

fn swapped([a, b]: [Term; 2], swap: bool) -> [Term; 2] {
    if swap { [b, a] } else { [a, b] }
}
