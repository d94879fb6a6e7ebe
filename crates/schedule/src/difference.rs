//! Linear programmes whose constraints are all differences, solved through their dual, a
//! minimum-cost flow, by successive shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

struct Arc {
    from: usize,
    to: usize,
    least: i64,
    flow: i64,
}

/// Minimises a weighted sum of integer variables. The weights add up to zero.
#[derive(Default)]
pub struct Programme {
    values: Vec<i64>,
    /// What each variable still has to send: the negative of its weight, at first.
    excess: Vec<i64>,
    arcs: Vec<Arc>,
    touching: Vec<Vec<usize>>,
}

impl Programme {
    /// A new variable, at least `least` above each of the given earlier ones.
    pub fn variable(&mut self, after: &[(usize, i64)]) -> usize {
        let to = self.values.len();
        self.values
            .push(after.iter().map(|&(from, least)| self.values[from] + least).max().unwrap_or(0));
        self.excess.push(0);
        self.touching.push(Vec::new());
        for &(from, least) in after {
            self.touching[from].push(self.arcs.len());
            self.touching[to].push(self.arcs.len());
            self.arcs.push(Arc { from, to, least, flow: 0 });
        }
        to
    }

    /// Charges `weight` for each unit by which `to`, which must follow `from`, exceeds it.
    pub fn charge(&mut self, from: usize, to: usize, weight: i64) {
        self.excess[from] += weight;
        self.excess[to] -= weight;
    }

    pub fn solve(mut self) -> Vec<i64> {
        loop {
            let parents = self.tighten_shortest_paths();
            let mut sent = 0;
            for sink in 0..self.values.len() {
                sent += self.augment(sink, &parents);
            }
            if sent == 0 {
                return self.values;
            }
        }
    }

    /// Moves the values so that the shortest paths from the senders have no slack, and returns
    /// the arc by which each variable is reached.
    fn tighten_shortest_paths(&mut self) -> Vec<Option<usize>> {
        let mut distances: Vec<i64> =
            self.excess.iter().map(|&excess| if excess > 0 { 0 } else { i64::MAX }).collect();
        let mut parents = vec![None; distances.len()];
        let mut queue: BinaryHeap<_> = (0..distances.len())
            .filter(|&at| distances[at] == 0)
            .map(|at| Reverse((0, at)))
            .collect();
        let mut farthest = 0;
        while let Some(Reverse((distance, at))) = queue.pop() {
            if distance > distances[at] {
                continue;
            }
            farthest = distance;
            for &index in &self.touching[at] {
                let arc = &self.arcs[index];
                let (next, length) = match arc.from == at {
                    true => (arc.to, self.values[arc.to] - self.values[arc.from] - arc.least),
                    false if arc.flow > 0 => (arc.from, 0),
                    false => continue,
                };
                if distance + length < distances[next] {
                    (distances[next], parents[next]) = (distance + length, Some(index));
                    queue.push(Reverse((distance + length, next)));
                }
            }
        }
        for (value, distance) in self.values.iter_mut().zip(distances) {
            *value -= distance.min(farthest);
        }
        parents
    }

    fn augment(&mut self, sink: usize, parents: &[Option<usize>]) -> i64 {
        let (mut amount, mut at, mut path) = (-self.excess[sink], sink, Vec::new());
        while let (true, Some(index)) = (amount > 0, parents[at]) {
            let arc = &self.arcs[index];
            let forward = arc.to == at;
            at = if forward { arc.from } else { arc.to };
            amount = if forward { amount } else { amount.min(arc.flow) };
            path.push((index, forward));
        }
        let amount = amount.min(self.excess[at]).max(0);
        for (index, forward) in path {
            self.arcs[index].flow += if forward { amount } else { -amount };
        }
        self.excess[at] -= amount;
        self.excess[sink] += amount;
        amount
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn matches_exhaustive_search() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..60 {
            let mut programme = Programme::default();
            let mut arcs = Vec::new();
            programme.variable(&[]);
            for to in 1..5 {
                let after =
                    [(); 2].map(|()| (random.random_range(0..to), random.random_range(-1..2)));
                programme.variable(&after);
                for (from, least) in after {
                    let weight = random.random_range(1..9);
                    programme.charge(from, to, weight);
                    arcs.push((from, to, least, weight));
                }
            }
            let cost = |values: &[i64]| -> Option<i64> {
                let charged = |&(from, to, least, weight): &(usize, usize, i64, i64)| {
                    (values[to] - values[from] >= least)
                        .then(|| weight * (values[to] - values[from]))
                };
                arcs.iter().map(charged).sum()
            };
            let point =
                |code: i64| [0, code % 9 - 4, code / 9 % 9 - 4, code / 81 % 9 - 4, code / 729 - 4];
            let best = (0..6561).filter_map(|code| cost(&point(code))).min();
            assert_eq!(cost(&programme.solve()), best);
        }
    }
}
