//! Multiples of one input. A graph is then just a list of odd values, each one adder away from
//! earlier ones, and the searches look for a short list that holds all the constants.

mod hcub;
mod improve;
mod single;
mod table;

pub use improve::search;
pub use single::optimal;

use crate::draft::Draft;
use crate::hash::IntegerMap;
use crate::{Cost, Term};

/// Wider constants lie too far apart for these searches to help.
const MAX_BITS: u32 = 32;

fn odd_part(value: u64) -> u64 {
    value >> value.trailing_zeros()
}

/// The distinct odd parts to make, and the limits on the way there.
pub struct Problem {
    column: Vec<i64>,
    targets: Vec<u64>,
    /// All values stay below this, one bit above the largest target as is customary.
    bound: u64,
    max_depth: u8,
    cost: Cost,
}

impl Problem {
    /// `None` if the matrix has several columns, needs no adder or is too wide.
    pub fn new(matrix: &[Vec<i64>], max_depth: u32, cost: Cost) -> Option<Self> {
        let only = |row: &Vec<i64>| (row.len() == 1).then(|| row[0]);
        let column: Vec<i64> = matrix.iter().map(only).collect::<Option<_>>()?;
        let sizes = column.iter().map(|constant| constant.unsigned_abs()).filter(|&size| size > 0);
        let mut targets: Vec<u64> = sizes.map(odd_part).filter(|&odd| odd > 1).collect();
        targets.sort_unstable();
        targets.dedup();
        let bits = targets.last()?.ilog2() + 1;
        let max_depth = max_depth.min(u8::MAX.into()) as u8;
        (bits <= MAX_BITS).then(|| Self { column, targets, bound: 2 << bits, max_depth, cost })
    }

    pub fn bits(&self) -> u32 {
        self.bound.ilog2() - 1
    }

    /// Each takes an adder, so no graph has fewer.
    pub fn targets(&self) -> usize {
        self.targets.len()
    }

    /// Visits the odd values that one adder makes of `u` and `v`. The relation is symmetric: these
    /// are also the values that make `u` together with `v`.
    #[inline]
    fn neighbours(&self, u: u64, v: u64, mut visit: impl FnMut(u64)) {
        for (shifted, other) in [(u, v), (v, u)] {
            let mut shifted = 2 * shifted;
            while shifted + other < self.bound {
                visit(shifted + other);
                visit(shifted.abs_diff(other));
                shifted *= 2;
            }
            while shifted < self.bound + other {
                visit(shifted.abs_diff(other));
                shifted *= 2;
            }
            if u == v {
                return;
            }
        }
        visit(odd_part(u + v));
        visit(odd_part(u.abs_diff(v)));
    }

    /// The values that make `value` with themselves: its quotients by `2^k ± 1`.
    fn quotients(value: u64) -> impl Iterator<Item = u64> {
        let factors = (2..=value.ilog2() + 1).flat_map(|k| [(1 << k) - 1, (1 << k) + 1]);
        factors.filter(move |&factor| value.is_multiple_of(factor)).map(move |f| value / f)
    }

    /// Connects a list that starts with 1, each value by its shallowest or narrowest adder.
    fn wire(&self, values: &[u64]) -> Option<Draft> {
        let minds_depth = self.cost == Cost::Adders || self.max_depth < u8::MAX;
        let mut draft = Draft::new(1);
        let mut nodes: IntegerMap<u64, usize> = [(1, 0)].into_iter().collect();
        for (index, &value) in values.iter().enumerate().skip(1) {
            let mut choices = Vec::new();
            for (u, &partner) in values[..index].iter().enumerate() {
                self.neighbours(value, partner, |other| {
                    choices.extend(nodes.get(&other).and_then(|&v| operands(values, value, u, v)));
                });
            }
            let [a, b] = choices.into_iter().min_by_key(|&[a, b]| {
                let depth = draft.depth_of(a).max(draft.depth_of(b));
                (if minds_depth { depth } else { 0 }, extra_bits(value, [a, b]), depth)
            })?;
            nodes.insert(value, draft.add(a, b).node);
        }
        for &constant in &self.column {
            let mut output = None;
            if constant != 0 {
                let node = *nodes.get(&odd_part(constant.unsigned_abs()))?;
                let shift = constant.trailing_zeros() as i32;
                output = Some(Term { shift, negate: constant < 0, ..Term::of(node) });
            }
            draft.outputs.push(output);
        }
        (draft.depth() <= self.max_depth.into()).then_some(draft)
    }
}

/// The terms of nodes `u` and `v` that add up to `value`, if there are any with `v` shifted least.
fn operands(values: &[u64], value: u64, u: usize, v: usize) -> Option<[Term; 2]> {
    let term = |node, shift, negate| Term { shift, negate, ..Term::of(node) };
    let [high, low, value] = [values[u], values[v], value].map(|value| value as i64);
    let shift_to = |from: i64, to: i64| {
        let zeros = to.trailing_zeros();
        (to != 0 && to.abs() >> zeros == from).then_some(zeros as i32)
    };
    [(false, low), (true, -low)].into_iter().find_map(|(negate, low)| {
        let left = shift_to(high, value - low)
            .map(|shift| [term(u, shift, value < low), term(v, 0, negate)]);
        let right = shift_to(value, high + low)
            .filter(|_| high + low > 0)
            .map(|shift| [term(u, -shift, false), term(v, -shift, negate)]);
        left.or(right)
    })
}

/// How many bits the adder of `value` has beyond those of the input.
fn extra_bits(value: u64, [high, low]: [Term; 2]) -> i64 {
    i64::from(value.ilog2() + 1) - i64::from(if low.negate { low.shift } else { high.shift })
}
