//! Impulse responses of sums that may feed back, summed until what is left is provably negligible.

use std::ops::Range;

use crate::Response;

/// A response in a loop ends where the rest of it sums to less than this share of its peak.
pub const TAIL: f64 = 1.0 / (1u64 << 54) as f64;

/// A loop must have halved any state within so many beats.
pub const SLOWEST_HALVING: usize = 1 << 13;

/// The most numbers that the test of one knot may hold, which only a damaged graph comes near.
const MOST_NUMBERS: usize = 1 << 25;

/// One term of a sum. It may read a later sum, or its own, only with a delay.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: usize,
    pub gain: f64,
    pub delay: u32,
}

/// Is shown a sum, and a response there.
pub type Visit<'a> = &'a mut dyn FnMut(usize, &Response);

/// Consecutive sums that hold one loop or more, and must be computed beat by beat.
#[derive(Clone, Debug)]
struct Knot {
    sums: Range<usize>,
    /// For each sum, the terms from within the knot, counted from its start.
    inner: Vec<Vec<Edge>>,
    /// For each sum, the longest delay at which the knot reads it.
    depths: Vec<usize>,
    deepest: usize,
    /// Bounds the summed magnitudes that any sum has still to give, per unit of the largest state.
    tail_gain: f64,
}

impl Knot {
    /// `None` unless every state dies away.
    fn new(edges: &[Vec<Edge>], sums: Range<usize>) -> Option<Self> {
        let within = |edge: &Edge| {
            sums.contains(&edge.from).then(|| Edge { from: edge.from - sums.start, ..*edge })
        };
        let inner: Vec<Vec<Edge>> =
            edges[sums.clone()].iter().map(|own| own.iter().filter_map(within).collect()).collect();
        let mut depths = vec![0; sums.len()];
        for edge in inner.iter().flatten() {
            depths[edge.from] = depths[edge.from].max(edge.delay as usize);
        }
        let deepest = depths.iter().copied().max().unwrap_or(0);
        let mut knot = Self { sums, inner, depths, deepest, tail_gain: 0.0 };
        knot.tail_gain = knot.bound_tail()?;
        Some(knot)
    }

    /// If K beats shrink every state by `q < 1`, all time gives at most `1 / (1 - q)` times what
    /// the first K beats can.
    fn bound_tail(&self) -> Option<f64> {
        let size = self.depths.len();
        let unit = |(sum, age): (usize, usize)| {
            let mut history = vec![0.0; size * self.deepest];
            history[size * (self.deepest - age) + sum] = 1.0;
            history
        };
        (self.states().count() * size * self.deepest <= MOST_NUMBERS).then_some(())?;
        let mut runs: Vec<Vec<f64>> = self.states().map(unit).collect();
        let mut gains = vec![0.0; size];
        for _ in 0..SLOWEST_HALVING {
            for run in &mut runs {
                self.step(run, |_| 0.0);
                run.drain(..size);
                let newest = &run[run.len() - size..];
                gains.iter_mut().zip(newest).for_each(|(gain, value)| *gain += value.abs());
            }
            let reach = |state| runs.iter().map(|run| self.state(run, state).abs()).sum::<f64>();
            let farthest = self.states().map(reach).fold(0.0, f64::max);
            if farthest > 1e100 {
                break;
            } else if farthest <= 0.5 {
                return Some(2.0 * gains.into_iter().fold(0.0, f64::max));
            }
        }
        None
    }

    /// Each as a sum and an age.
    fn states(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let ages = |(sum, &depth): (usize, &usize)| (1..=depth).map(move |age| (sum, age));
        self.depths.iter().enumerate().flat_map(ages)
    }

    fn state(&self, history: &[f64], (sum, age): (usize, usize)) -> f64 {
        history[history.len() - age * self.depths.len() + sum]
    }

    /// Appends one beat of every sum.
    fn step(&self, history: &mut Vec<f64>, drive: impl Fn(usize) -> f64) {
        let (size, now) = (self.depths.len(), history.len());
        for (sum, edges) in self.inner.iter().enumerate() {
            let term =
                |edge: &Edge| edge.gain * history[now + edge.from - edge.delay as usize * size];
            let value = edges.iter().map(term).fold(drive(sum), |total, term| total + term);
            history.push(value);
        }
    }

    /// Turns what drives each sum from outside into its response.
    fn settle(&self, responses: &mut [Response]) {
        let (size, lanes) = (self.depths.len(), responses[0].lanes());
        let drives: Vec<Vec<f64>> = responses.iter().map(Response::weights).collect();
        let driven = responses.iter().map(Response::span).max().unwrap_or(0);
        let mut taps = vec![Vec::with_capacity(lanes); size];
        for lane in 0..lanes {
            let (mut history, mut peak) = (vec![0.0; size * self.deepest], 0.0f64);
            let is_driven = responses.iter().any(|own| own.terms(lane).next().is_some());
            for beat in (0..).take_while(|_| is_driven) {
                let drive = |sum: usize| drives[sum].get(beat * lanes + lane).copied();
                self.step(&mut history, |sum| drive(sum).unwrap_or(0.0));
                let largest = |peak: f64, state| peak.max(self.state(&history, state).abs());
                let largest = self.states().fold(0.0, largest);
                peak = peak.max(largest);
                if beat + 1 >= driven && largest * self.tail_gain <= TAIL * peak {
                    break;
                }
            }
            let mut columns = vec![Vec::new(); size];
            // A few beats at a time, so that both layouts stay in the cache.
            for some in history[size * self.deepest..].chunks(16 * size) {
                for (sum, column) in columns.iter_mut().enumerate() {
                    column.extend(some.chunks_exact(size).map(|beat| beat[sum]));
                }
            }
            taps.iter_mut().zip(columns).for_each(|(taps, column)| taps.push(column));
        }
        for (response, taps) in responses.iter_mut().zip(taps) {
            *response = Response::from_lanes(&taps).without_tail(TAIL);
        }
    }
}

/// Sums of multiples of sums, whose loops all die away.
#[derive(Clone, Debug)]
pub struct Paths {
    edges: Vec<Vec<Edge>>,
    knots: Vec<Knot>,
}

impl Paths {
    /// Takes the terms of each sum. Fails with the first sum of a loop that does not die away.
    pub fn new(edges: Vec<Vec<Edge>>) -> Result<Self, usize> {
        let mut spans: Vec<Range<usize>> = Vec::new();
        for (sum, own) in edges.iter().enumerate() {
            for edge in own.iter().filter(|edge| edge.from >= sum) {
                match spans.last_mut().filter(|span| span.contains(&sum)) {
                    Some(span) => span.end = span.end.max(edge.from + 1),
                    None => spans.push(sum..edge.from + 1),
                }
            }
        }
        let knot = |span: Range<usize>| Knot::new(&edges, span.clone()).ok_or(span.start);
        Ok(Self { knots: spans.into_iter().map(knot).collect::<Result<_, _>>()?, edges })
    }

    fn knot_at(&self, sum: usize) -> Option<&Knot> {
        let after = self.knots.partition_point(|knot| knot.sums.end <= sum);
        self.knots.get(after).filter(|knot| knot.sums.contains(&sum))
    }

    /// Each sum's response, given what is added to it from outside.
    pub fn responses(&self, mut responses: Vec<Response>) -> Vec<Response> {
        for (sum, edges) in self.edges.iter().enumerate() {
            let knot = self.knot_at(sum);
            let first = knot.map_or(sum, |knot| knot.sums.start);
            let (earlier, rest) = responses.split_at_mut(sum);
            for edge in edges.iter().filter(|edge| edge.from < first) {
                rest[0].add(&earlier[edge.from], edge.gain, edge.delay);
            }
            if let Some(knot) = knot.filter(|knot| knot.sums.end == sum + 1) {
                knot.settle(&mut responses[knot.sums.clone()]);
            }
        }
        responses
    }

    /// The response of some outputs, one in each lane, to a disturbance of each sum. `direct` holds
    /// what the outputs take from each sum at first hand.
    pub fn sensitivities(&self, mut direct: Vec<Response>) -> Vec<Response> {
        let last = self.edges.len() - 1;
        let mut edges = vec![Vec::new(); self.edges.len()];
        for (sum, own) in self.edges.iter().enumerate().rev() {
            own.iter()
                .for_each(|edge| edges[last - edge.from].push(Edge { from: last - sum, ..*edge }));
        }
        direct.reverse();
        let mut sensitivities = Self::or_endless(Self::new(edges), direct);
        sensitivities.reverse();
        sensitivities
    }

    /// The responses, or infinite ones if a loop does not die away, which no bound then admits.
    pub fn or_endless(paths: Result<Self, usize>, drives: Vec<Response>) -> Vec<Response> {
        let endless =
            |drive: &Response| Response::from_lanes(&vec![vec![f64::INFINITY]; drive.lanes()]);
        match paths {
            Ok(paths) => paths.responses(drives),
            Err(_) => drives.iter().map(endless).collect(),
        }
    }

    /// Gives a function that visits every sum that a source reaches, with the response there.
    pub fn spreader(&self) -> impl FnMut(usize, Visit) + '_ {
        let mut readers = vec![Vec::new(); self.edges.len()];
        for (sum, own) in self.edges.iter().enumerate() {
            own.iter().for_each(|edge| readers[edge.from].push((sum, *edge)));
        }
        let mut paths = vec![Response::zero(1); self.edges.len()];
        let mut is_reached = vec![false; self.edges.len()];
        move |source, visit| {
            (paths[source], is_reached[source]) = (Response::unit(1, 0), true);
            let mut done = source;
            while let Some(skipped) = is_reached[done..].iter().position(|&is| is) {
                let (next, knot) = (done + skipped, self.knot_at(done + skipped));
                let sums = knot.map_or(next..next + 1, |knot| knot.sums.clone());
                done = sums.end;
                let (reached, later) = paths[sums.start..].split_at_mut(sums.len());
                knot.inspect(|knot| knot.settle(reached));
                for (sum, path) in sums.zip(reached) {
                    if path.taps() > 0 {
                        visit(sum, path);
                        for (reader, edge) in readers[sum].iter().filter(|own| own.0 >= done) {
                            later[reader - done].add(path, edge.gain, edge.delay);
                            is_reached[*reader] = true;
                        }
                    }
                    path.clear();
                    is_reached[sum] = false;
                }
            }
        }
    }
}
