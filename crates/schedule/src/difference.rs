//! Linear programmes whose constraints are all differences, solved through their dual, a
//! minimum-cost flow, by the primal-dual method (Ford and Fulkerson 1957).

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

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
    /// Variables with values that already keep these `(from, to, least)`, which may form cycles.
    pub fn starting_at(values: Vec<i64>, gaps: &[(usize, usize, i64)]) -> Self {
        let (excess, touching) = (vec![0; values.len()], vec![Vec::new(); values.len()]);
        let mut programme = Self { values, excess, arcs: Vec::new(), touching };
        for &(from, to, least) in gaps.iter().filter(|gap| gap.0 != gap.1) {
            programme.connect(from, to, least);
        }
        programme
    }

    fn connect(&mut self, from: usize, to: usize, least: i64) {
        self.touching[from].push(self.arcs.len());
        self.touching[to].push(self.arcs.len());
        self.arcs.push(Arc { from, to, least, flow: 0 });
    }

    /// A new variable, at least `least` above each of the given earlier ones.
    pub fn variable(&mut self, after: &[(usize, i64)]) -> usize {
        let to = self.values.len();
        self.values
            .push(after.iter().map(|&(from, least)| self.values[from] + least).max().unwrap_or(0));
        self.excess.push(0);
        self.touching.push(Vec::new());
        after.iter().for_each(|&(from, least)| self.connect(from, to, least));
        to
    }

    /// Charges `weight` for each unit by which `to`, which must follow `from`, exceeds it.
    pub fn charge(&mut self, from: usize, to: usize, weight: i64) {
        self.excess[from] += weight;
        self.excess[to] -= weight;
    }

    pub fn solve(mut self) -> Vec<i64> {
        loop {
            self.tighten_shortest_paths();
            if std::iter::repeat_with(|| self.send()).take_while(|&sent| sent > 0).count() == 0 {
                return self.values;
            }
        }
    }

    /// Where an arc leads from a variable, and its slack. Flow goes backwards only to cancel some.
    fn follow(&self, at: usize, index: usize) -> Option<(usize, i64)> {
        let arc = &self.arcs[index];
        match arc.from == at {
            true => Some((arc.to, self.values[arc.to] - self.values[arc.from] - arc.least)),
            false => (arc.flow > 0).then_some((arc.from, 0)),
        }
    }

    fn senders(&self) -> impl Iterator<Item = usize> {
        (0..self.excess.len()).filter(|&at| self.excess[at] > 0)
    }

    /// Moves the values so that the shortest paths from the senders have no slack.
    fn tighten_shortest_paths(&mut self) {
        let mut distances = vec![i64::MAX; self.values.len()];
        self.senders().for_each(|at| distances[at] = 0);
        let mut queue: BinaryHeap<_> = self.senders().map(|at| Reverse((0, at))).collect();
        let mut farthest = 0;
        while let Some(Reverse((distance, at))) = queue.pop() {
            if distance > distances[at] {
                continue;
            }
            farthest = distance;
            for (next, slack) in
                self.touching[at].iter().filter_map(|&index| self.follow(at, index))
            {
                if distance + slack < distances[next] {
                    distances[next] = distance + slack;
                    queue.push(Reverse((distance + slack, next)));
                }
            }
        }
        for (value, distance) in self.values.iter_mut().zip(distances) {
            *value -= distance.min(farthest);
        }
    }

    /// How many arcs without slack each variable is from a sender.
    fn levels(&self) -> Vec<Option<usize>> {
        let mut levels: Vec<_> =
            self.excess.iter().map(|&excess| (excess > 0).then_some(0)).collect();
        let mut queue: VecDeque<usize> = self.senders().collect();
        while let Some(at) = queue.pop_front() {
            for (next, slack) in
                self.touching[at].iter().filter_map(|&index| self.follow(at, index))
            {
                if slack == 0 && levels[next].is_none() {
                    levels[next] = levels[at].map(|level| level + 1);
                    queue.push_back(next);
                }
            }
        }
        levels
    }

    /// Sends all that it can down the levels (Dinitz 1970), and says how much.
    fn send(&mut self) -> i64 {
        let (levels, mut tried, mut sent) = (self.levels(), vec![0; self.values.len()], 0);
        for sender in self.senders().collect::<Vec<_>>() {
            // Each step's start and arc.
            let (mut path, mut at) = (Vec::<(usize, usize)>::new(), sender);
            while self.excess[sender] > 0 {
                if self.excess[at] < 0 {
                    sent += self.augment(&path, at);
                    path.clear();
                    at = sender;
                } else if let Some(&index) = self.touching[at].get(tried[at]) {
                    match self.follow(at, index) {
                        Some((next, 0)) if levels[next] > levels[at] => {
                            path.push((std::mem::replace(&mut at, next), index))
                        }
                        _ => tried[at] += 1,
                    }
                } else {
                    let Some((before, _)) = path.pop() else { break };
                    at = before;
                    tried[at] += 1;
                }
            }
        }
        sent
    }

    fn augment(&mut self, path: &[(usize, usize)], sink: usize) -> i64 {
        let sender = path[0].0;
        let backwards = path
            .iter()
            .map(|&(at, index)| (at, &self.arcs[index]))
            .filter(|(at, arc)| arc.to == *at);
        let amount = backwards
            .map(|(_, arc)| arc.flow)
            .fold(self.excess[sender].min(-self.excess[sink]), i64::min);
        for &(at, index) in path {
            self.arcs[index].flow += if self.arcs[index].from == at { amount } else { -amount };
        }
        self.excess[sender] -= amount;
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
