//! Common subexpressions among sums of shifted and delayed terms (after Hartley 1996).
//!
//! The pair of terms that saves the most adder bits becomes a new node, again and again.

use std::collections::{BTreeSet, BinaryHeap, HashMap};

/// `±2^shift` times a node, `delay` steps ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term {
    pub delay: u32,
    pub node: usize,
    pub shift: i32,
    pub negate: bool,
}

impl Term {
    pub fn of(node: usize) -> Self {
        Self { delay: 0, node, shift: 0, negate: false }
    }

    /// This term, delayed, shifted and signed as `outer` does to its own node.
    pub fn within(self, outer: Self) -> Self {
        Self {
            delay: self.delay + outer.delay,
            shift: self.shift + outer.shift,
            negate: self.negate != outer.negate,
            ..self
        }
    }
}

/// Terms to add up, and the bit position below which they do not matter.
#[derive(Clone, Debug)]
pub struct Sum {
    pub terms: Vec<Term>,
    pub floor: f64,
}

/// New nodes, numbered on from the given ones, and the sums in terms of them.
#[derive(Clone, Debug)]
pub struct Shared {
    pub nodes: Vec<[Term; 2]>,
    pub sums: Vec<Vec<Term>>,
}

type Pattern = [Term; 2];

/// A pair's pattern, and the term by which a node of that pattern would replace the pair.
fn factor(a: Term, b: Term) -> (Pattern, Term) {
    let (first, second) = (a.min(b), a.max(b));
    let outer = Term { shift: first.shift.max(second.shift), ..first };
    let inner = |term: Term| Term {
        delay: term.delay - outer.delay,
        shift: term.shift - outer.shift,
        negate: term.negate != outer.negate,
        ..term
    };
    ([inner(first), inner(second)], outer)
}

#[derive(Clone, Copy, Default)]
struct Tally {
    count: i64,
    saved: i64,
}

impl Tally {
    fn promise(self) -> i64 {
        if self.count < 2 { 0 } else { self.saved - self.saved / self.count }
    }
}

struct Sharer {
    tops: Vec<f64>,
    floors: Vec<f64>,
    window: u32,
    sums: Vec<BTreeSet<Term>>,
    /// Only ever looked up, so its order cannot reach the result.
    tallies: HashMap<Pattern, Tally>,
    queue: BinaryHeap<(i64, Pattern)>,
}

impl Sharer {
    /// In sixteenths of a bit, with a bit or two for the registers that any term brings.
    fn width(&self, sum: usize, term: Term) -> i64 {
        (16.0 * (self.tops[term.node] + f64::from(term.shift) - self.floors[sum]).max(0.0)) as i64
            + 24
    }

    fn count_pairs(&mut self, sum: usize, term: Term, times: i64) {
        let from = Term {
            delay: term.delay.saturating_sub(self.window),
            node: 0,
            shift: i32::MIN,
            negate: false,
        };
        let last = term.delay.saturating_add(self.window);
        for &other in self.sums[sum].range(from..).take_while(|other| other.delay <= last) {
            let saved = self.width(sum, term).min(self.width(sum, other));
            let pattern = factor(term, other).0;
            let tally = self.tallies.entry(pattern).or_default();
            *tally = Tally { count: tally.count + times, saved: tally.saved + times * saved };
            if times > 0 && tally.promise() > 0 {
                self.queue.push((tally.promise(), pattern));
            }
        }
    }

    fn insert(&mut self, sum: usize, term: Term) {
        if self.remove(sum, term) {
            self.insert(sum, Term { shift: term.shift + 1, ..term });
        } else if !self.remove(sum, Term { negate: !term.negate, ..term }) {
            self.count_pairs(sum, term, 1);
            self.sums[sum].insert(term);
        }
    }

    fn remove(&mut self, sum: usize, term: Term) -> bool {
        let present = self.sums[sum].remove(&term);
        if present {
            self.count_pairs(sum, term, -1);
        }
        present
    }

    /// The places where a pattern occurs, no two with a term in common.
    fn occurrences(&self, [first, second]: Pattern) -> Vec<(usize, Term)> {
        let mut found = Vec::new();
        for (sum, terms) in self.sums.iter().enumerate() {
            let mut taken = BTreeSet::new();
            for &term in terms.iter().filter(|term| term.node == first.node) {
                let outer = Term { shift: term.shift - first.shift, ..term };
                if !taken.contains(&term) && terms.contains(&second.within(outer)) {
                    taken.insert(second.within(outer));
                    found.push((sum, outer));
                }
            }
        }
        found
    }

    /// The most promising pattern that really occurs twice.
    fn best(&mut self) -> Option<(Pattern, Vec<(usize, Term)>)> {
        while let Some((promised, pattern)) = self.queue.pop() {
            let promise = self.tallies[&pattern].promise();
            if promise != promised {
                self.queue.extend((1..promised).contains(&promise).then_some((promise, pattern)));
                continue;
            }
            let places = self.occurrences(pattern);
            if places.len() > 1 {
                return Some((pattern, places));
            }
        }
        None
    }
}

/// `tops` holds the highest bit position of each given node. Terms more than `window` delays
/// apart are never paired.
pub fn share(tops: &[f64], sums: &[Sum], window: u32) -> Shared {
    let mut sharer = Sharer {
        tops: tops.to_vec(),
        floors: sums.iter().map(|sum| sum.floor).collect(),
        window,
        sums: vec![BTreeSet::new(); sums.len()],
        tallies: HashMap::new(),
        queue: BinaryHeap::new(),
    };
    for (index, sum) in sums.iter().enumerate() {
        sum.terms.iter().for_each(|&term| sharer.insert(index, term));
    }
    let mut nodes = Vec::new();
    while let Some((pattern, places)) = sharer.best() {
        let node = sharer.tops.len();
        let [a, b] = pattern.map(|term| sharer.tops[term.node] + f64::from(term.shift));
        sharer.tops.push(a.max(b) + 1.0 / (1.0 + (a - b).abs()));
        nodes.push(pattern);
        for (sum, outer) in places {
            for term in pattern {
                sharer.remove(sum, term.within(outer));
            }
            sharer.insert(sum, Term { node, ..outer });
        }
    }
    Shared { nodes, sums: sharer.sums.into_iter().map(Vec::from_iter).collect() }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    const INPUTS: usize = 2;

    fn expand(term: Term, nodes: &[[Term; 2]], into: &mut BTreeMap<(usize, u32), i64>) {
        match term.node.checked_sub(INPUTS) {
            Some(index) => {
                nodes[index].iter().for_each(|inner| expand(inner.within(term), nodes, into))
            }
            None => {
                *into.entry((term.node, term.delay)).or_default() +=
                    (if term.negate { -1 } else { 1 }) << term.shift
            }
        }
    }

    fn weights(terms: &[Term], nodes: &[[Term; 2]]) -> BTreeMap<(usize, u32), i64> {
        let mut weights = BTreeMap::new();
        terms.iter().for_each(|&term| expand(term, nodes, &mut weights));
        weights.retain(|_, weight| *weight != 0);
        weights
    }

    #[test]
    fn sharing_keeps_every_sum() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
        for window in (0..4).cycle().take(200) {
            let mut term = |_| Term {
                delay: random.random_range(0..4),
                node: random.random_range(0..INPUTS),
                shift: random.random_range(0..6),
                negate: random.random(),
            };
            let sums =
                [(); 2].map(|()| Sum { terms: (0..25).map(&mut term).collect(), floor: 0.0 });
            let shared = share(&[8.0; INPUTS], &sums, window);
            for (before, after) in sums.iter().zip(&shared.sums) {
                assert_eq!(weights(&before.terms, &[]), weights(after, &shared.nodes));
            }
        }
    }

    #[test]
    fn eighty_five_takes_two_adders() {
        let terms = [0, 2, 4, 6].map(|shift| Term { shift, ..Term::of(0) }).to_vec();
        let shared = share(&[8.0], &[Sum { terms, floor: 0.0 }], 0);
        assert_eq!(shared.nodes.len() + shared.sums[0].len() - 1, 2);
    }
}
