//! The fewest adders for one constant, by trying every smaller graph (Gustafsson et al. 2006).

use super::Problem;
use super::table::Table;
use crate::draft::Draft;

/// Up to this width all graphs of five adders are tried, and above it those of four.
const FIVE_ADDER_BITS: u32 = 20;

struct Enumeration<'a> {
    problem: &'a Problem,
    target: u64,
    quotients: Vec<u64>,
    values: Vec<u64>,
    /// The values one adder away, in the order found. Choosing them only in that order visits
    /// each set once.
    successors: Vec<u64>,
    seen: Table,
}

/// The best graph of fewer than `to_beat` adders, if there is one target and such a graph.
pub fn optimal(problem: &Problem, to_beat: usize) -> Option<Draft> {
    let &[target] = problem.targets.as_slice() else { return None };
    let mut enumeration = Enumeration {
        problem,
        target,
        quotients: Problem::quotients(target).collect(),
        values: Vec::new(),
        successors: Vec::new(),
        seen: Table::new(problem.bound),
    };
    *enumeration.seen.cell(1) = 1;
    let most = if problem.bits() <= FIVE_ADDER_BITS { 5 } else { 4 };
    (2..to_beat.min(most + 1)).find_map(|adders| enumeration.extend(1, 0, adders))
}

impl Enumeration<'_> {
    /// Takes `value`, and reaches the target with `adders` more.
    fn extend(&mut self, value: u64, first: usize, adders: usize) -> Option<Draft> {
        let known = self.successors.len();
        self.values.push(value);
        for &other in &self.values {
            self.problem.neighbours(value, other, |successor| {
                if std::mem::replace(self.seen.cell(successor), 1) == 0 {
                    self.successors.push(successor);
                }
            });
        }
        let found = if adders == 2 {
            self.finish()
        } else {
            (first..self.successors.len())
                .find_map(|index| self.extend(self.successors[index], index + 1, adders - 1))
        };
        self.successors.drain(known..).for_each(|successor| self.seen.unset(successor));
        self.values.pop();
        found
    }

    /// The last two adders are found backwards from the target.
    fn finish(&self) -> Option<Draft> {
        let mut found = None;
        let mut consider = |bridge: u64| {
            if self.seen.get(bridge) != 0 && found.is_none() {
                found = self.problem.wire(&[&self.values[..], &[bridge, self.target]].concat());
            }
        };
        self.quotients.iter().copied().for_each(&mut consider);
        for &value in &self.values {
            self.problem.neighbours(self.target, value, &mut consider);
        }
        found
    }
}
