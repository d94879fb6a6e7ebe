//! One greedy pass after Hcub (Voronenko and Püschel 2007): take every target that is one adder
//! away, and when there is none, the value that brings the most targets within reach.

use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::table::Table;
use super::{Problem, odd_part};
use crate::digits::{digit_count, integer_digits};

/// The most pairs to try when looking three adders ahead.
const LOOKAHEAD: u64 = 6000;
/// A pass gives up after this much work, or with this many values in reach.
const MOST_WORK: u64 = 12_000_000;
const MOST_REACHED: usize = 3_000_000;

pub struct Hcub<'a> {
    problem: &'a Problem,
    pub random: Xoshiro256PlusPlus,
    /// Pairs of values combined so far.
    pub work: u64,
    /// The values made, with their depths.
    ready: Vec<(u64, u8)>,
    /// The values still to make, and whether each must be.
    pending: Vec<(u64, bool)>,
    /// For each value one adder away, 256 less its least depth.
    reach: Table,
    reached: Vec<u64>,
    votes: Table,
}

impl<'a> Hcub<'a> {
    pub fn new(problem: &'a Problem, random: Xoshiro256PlusPlus) -> Self {
        let [reach, votes] = [(); 2].map(|()| Table::new(problem.bound));
        let (ready, pending, reached) = Default::default();
        Self { problem, random, work: 0, ready, pending, reach, reached, votes }
    }

    /// A list with all targets. It takes the `kept` values as they come within reach, and avoids
    /// the `banned`. `None` if that needs more than `most` other values, or too much work.
    pub fn complete(&mut self, kept: &[u64], banned: &[u64], most: usize) -> Option<Vec<u64>> {
        let give_up = self.work + MOST_WORK;
        let mut kept = kept.to_vec();
        let mut added = 0;
        self.restart(&kept);
        while let Some(&(target, _)) = self.pending.iter().rfind(|&&(_, needed)| needed) {
            if self.work > give_up || self.reached.len() > MOST_REACHED {
                return None;
            }
            // The shallowest first, so that each value gets its least depth.
            let reach = |index: &usize| self.reach.get(self.pending[*index].0);
            if let Some(next) = (0..self.pending.len()).max_by_key(reach).filter(|i| reach(i) > 0) {
                let (value, _) = self.pending.remove(next);
                self.make(value);
                continue;
            }
            added += 1;
            if added > most {
                return None;
            }
            if let Some(value) = self.two_away(banned).or_else(|| self.three_away(banned)) {
                self.make(value);
            } else if self.problem.max_depth == u8::MAX {
                let simpler = self.simplest_source(target);
                self.pending.retain(|&(value, _)| value != simpler);
                self.pending.push((simpler, true));
            } else {
                kept.extend(self.ready.iter().map(|&(value, _)| value));
                digit_tree(target, &mut kept);
                kept.retain(|value| *value > 1 && !self.problem.targets.contains(value));
                kept.sort_unstable();
                kept.dedup();
                self.restart(&kept);
            }
        }
        Some(self.ready.iter().map(|&(value, _)| value).collect())
    }

    fn restart(&mut self, kept: &[u64]) {
        self.reached.drain(..).for_each(|value| self.reach.unset(value));
        self.ready.clear();
        self.pending = self.problem.targets.iter().rev().map(|&target| (target, true)).collect();
        self.pending.extend(kept.iter().map(|&value| (value, false)));
        self.make(1);
    }

    fn make(&mut self, value: u64) {
        let depth = self.reach.get(value).wrapping_neg();
        self.ready.push((value, depth));
        self.work += self.ready.len() as u64 * self.reach.price();
        for &(other, other_depth) in &self.ready {
            let below = depth.max(other_depth);
            if below < self.problem.max_depth {
                self.problem.neighbours(value, other, |successor| {
                    let cell = self.reach.cell(successor);
                    if *cell == 0 {
                        self.reached.push(successor);
                    }
                    *cell = (*cell).max(!below);
                });
            }
        }
    }

    /// Visits each value that would make `value` in one adder, with partners less deep than `depth`.
    fn sources(&self, value: u64, depth: u8, mut visit: impl FnMut(u64)) {
        Problem::quotients(value).for_each(&mut visit);
        for &(partner, _) in self.ready.iter().filter(|&&(_, other)| other < depth) {
            self.problem.neighbours(value, partner, &mut visit);
        }
    }

    /// Collects the sources that are themselves one adder away.
    fn bridges(&self, value: u64, depth: u8, into: &mut Vec<u64>) {
        self.sources(value, depth, |source| {
            if self.reach.get(source) > !depth.saturating_sub(1) {
                into.push(source);
            }
        });
    }

    fn two_away(&mut self, banned: &[u64]) -> Option<u64> {
        let mut ballots = Vec::new();
        for &(value, _) in &self.pending {
            self.bridges(value, self.problem.max_depth, &mut ballots);
            ballots.push(0);
        }
        self.work += (self.pending.len() * (self.ready.len() + 4)) as u64 * self.reach.price();
        self.elect(ballots, banned)
    }

    fn three_away(&mut self, banned: &[u64]) -> Option<u64> {
        let (mut ballots, mut work) = (Vec::new(), 0);
        let depth = self.problem.max_depth;
        let first = self.random.random_range(0..self.pending.len() as u32) as usize;
        for &(value, _) in self.pending[first..].iter().chain(&self.pending[..first]) {
            self.sources(value, depth, |source| {
                if work < LOOKAHEAD {
                    self.bridges(source, depth - 1, &mut ballots);
                    work += (self.ready.len() as u64 + 4) * self.reach.price();
                }
            });
            ballots.push(0);
        }
        self.work += work;
        self.elect(ballots, banned)
    }

    /// The value on most ballots, each of which ends in 0. Chance settles ties.
    fn elect(&mut self, mut ballots: Vec<u64>, banned: &[u64]) -> Option<u64> {
        let mut best = None;
        for ballot in ballots.split_mut(|&value| value == 0) {
            ballot.sort_unstable();
            for value in ballot.chunk_by(|a, b| a == b).map(|repeats| repeats[0]) {
                let votes = self.votes.cell(value);
                *votes = votes.saturating_add(1);
                let rank = Some((*votes, self.random.random::<u32>(), value));
                let is_made = || self.ready.iter().any(|&(made, _)| made == value);
                if rank > best && !banned.contains(&value) && !is_made() {
                    best = rank;
                }
            }
        }
        ballots.iter().for_each(|&value| self.votes.unset(value));
        best.map(|(_, _, value)| value)
    }

    /// A value with fewer digits from which one adder makes `target`.
    fn simplest_source(&mut self, target: u64) -> u64 {
        let mut best = (u32::MAX, target);
        self.sources(target, u8::MAX, |source| {
            best = best.min((digit_count(source.into()), source));
        });
        best.1
    }
}

/// The values of a balanced tree over a value's signed digits, which has the least depth.
fn digit_tree(value: u64, into: &mut Vec<u64>) {
    let low = integer_digits(value.into()).take(digit_count(value.into()) as usize / 2);
    let low: i64 = low.map(|digit| if digit.negate { -1 } else { 1 } << digit.shift).sum();
    if low != 0 {
        for half in [low, value as i64 - low].map(|half| odd_part(half.unsigned_abs())) {
            into.push(half);
            digit_tree(half, into);
        }
    }
}
