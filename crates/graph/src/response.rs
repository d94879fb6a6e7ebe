//! Impulse responses: what a graph would compute if it never rounded.

use crate::{Graph, Tap};

/// `2^exponent`, exactly and without the platform's maths library.
#[inline]
pub fn pow2(exponent: i32) -> f64 {
    f64::from_bits(((exponent.clamp(-1022, 1023) + 1023) as u64) << 52)
}

/// `log2(|value|)` to within 0.01 and exact at powers of two, the same on every machine.
#[inline]
pub fn log2(value: f64) -> f64 {
    let bits = value.abs().to_bits();
    let fraction = (bits & ((1 << 52) - 1)) as f64 * pow2(-52);
    (bits >> 52) as f64 - 1023.0 + fraction * (1.0 + 0.3466 * (1.0 - fraction))
}

/// One real weight for each lane and each delay in beats.
#[derive(Clone, Debug, PartialEq)]
pub struct Response {
    lanes: usize,
    /// The zeros before `stored`. In a long filter, most paths are one weight after many of them.
    skipped: usize,
    stored: Vec<f64>,
}

impl Response {
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    pub fn zero(lanes: usize) -> Self {
        Self { lanes, skipped: 0, stored: Vec::new() }
    }

    pub fn unit(lanes: usize, lane: usize) -> Self {
        Self {
            lanes,
            skipped: 0,
            stored: (0..lanes).map(|other| f64::from(other == lane)).collect(),
        }
    }

    /// From one list of taps per lane.
    pub fn from_lanes(taps: &[Vec<f64>]) -> Self {
        if let [only] = taps {
            return Self { lanes: 1, skipped: 0, stored: only.clone() };
        }
        let span = taps.iter().map(Vec::len).max().unwrap_or(0);
        let at =
            |delay: usize| taps.iter().map(move |lane| lane.get(delay).copied().unwrap_or(0.0));
        Self { lanes: taps.len(), skipped: 0, stored: (0..span).flat_map(at).collect() }
    }

    /// How many weights there are, zeros included.
    pub fn taps(&self) -> usize {
        self.skipped + self.stored.len()
    }

    /// How many beats the response lasts.
    pub fn span(&self) -> usize {
        self.taps() / self.lanes
    }

    /// All lanes at delay 0, then all at delay 1, and so on.
    pub fn weights(&self) -> Vec<f64> {
        std::iter::repeat_n(0.0, self.skipped).chain(self.stored.iter().copied()).collect()
    }

    fn lane(&self, lane: usize) -> impl Iterator<Item = f64> + '_ {
        self.stored.chunks_exact(self.lanes).map(move |beat| beat[lane])
    }

    /// One lane's weights other than zero, each after its delay.
    pub fn terms(&self, lane: usize) -> impl Iterator<Item = (u32, f64)> + '_ {
        ((self.skipped / self.lanes) as u32..).zip(self.lane(lane)).filter(|term| term.1 != 0.0)
    }

    /// Adds `gain` times `other`, `delay` beats late.
    pub fn add(&mut self, other: &Self, gain: f64, delay: u32) {
        let start = other.skipped + delay as usize * self.lanes;
        if other.stored.is_empty() {
            return;
        } else if self.stored.is_empty() {
            self.skipped = start;
        } else if start < self.skipped {
            self.stored.splice(0..0, std::iter::repeat_n(0.0, self.skipped - start));
            self.skipped = start;
        }
        let start = start - self.skipped;
        self.stored.resize(self.stored.len().max(start + other.stored.len()), 0.0);
        for (sum, weight) in self.stored[start..].iter_mut().zip(&other.stored) {
            *sum += gain * weight;
        }
    }

    /// Becomes zero, and keeps its memory.
    pub(crate) fn clear(&mut self) {
        self.skipped = 0;
        self.stored.clear();
    }

    /// Without the last weights, as many as sum to less than `share` of them all.
    #[must_use]
    pub fn without_tail(mut self, share: f64) -> Self {
        let size = |weights: &[f64]| weights.iter().map(|weight| weight.abs()).sum::<f64>();
        let mut room = share * size(&self.stored);
        while let Some(last) = self.stored.len().checked_sub(self.lanes) {
            room -= size(&self.stored[last..]);
            if room < 0.0 {
                break;
            }
            self.stored.truncate(last);
        }
        self
    }

    pub fn minus(&self, other: &Self) -> Self {
        let mut difference = self.clone();
        difference.add(other, -1.0, 0);
        difference
    }

    pub fn sum(&self, lane: usize) -> f64 {
        self.lane(lane).sum()
    }

    pub fn sum_of_magnitudes(&self, lane: usize) -> f64 {
        self.lane(lane).map(f64::abs).sum()
    }

    pub fn energy(&self, lane: usize) -> f64 {
        self.lane(lane).map(|weight| weight * weight).sum()
    }

    /// A lane's sum, sum of magnitudes and energy, in one pass.
    pub(crate) fn sums(&self, lane: usize) -> [f64; 3] {
        let (mut sums, mut at) = ([0.0; 3], lane);
        while let Some(weight) = self.stored.get(at) {
            sums = [sums[0] + weight, sums[1] + weight.abs(), sums[2] + weight * weight];
            at += self.lanes;
        }
        sums
    }

    /// The least and greatest value when each lane may be anywhere in its interval.
    pub fn extremes(&self, intervals: &[(f64, f64)]) -> (f64, f64) {
        let terms = self.stored.iter().zip(intervals.iter().cycle());
        terms.fold((0.0, 0.0), |(least, greatest), (weight, (low, high))| {
            let (p, q) = (weight * low, weight * high);
            (least + p.min(q), greatest + p.max(q))
        })
    }
}

impl Tap {
    pub fn gain(&self, negate: bool) -> f64 {
        if negate { -pow2(self.shift) } else { pow2(self.shift) }
    }
}

impl Graph {
    /// Each node's response to the inputs, one lane per input.
    pub fn node_responses(&self) -> Vec<Response> {
        let lanes = self.inputs().count();
        let mut drives: Vec<Response> =
            (0..lanes).map(|lane| Response::unit(lanes, lane)).collect();
        drives.resize(self.nodes().len(), Response::zero(lanes));
        self.paths().responses(drives)
    }

    /// Each output's response to the inputs, one lane per input.
    pub fn responses(&self) -> Vec<Response> {
        let nodes = self.node_responses();
        let response = |tap: Tap| {
            let mut response = Response::zero(self.inputs().count());
            response.add(&nodes[tap.node], tap.gain(false), tap.delay);
            response
        };
        self.outputs().iter().map(|output| response(output.tap)).collect()
    }

    /// The outputs' response to a disturbance of each node, one lane per output.
    pub fn sensitivities(&self) -> Vec<Response> {
        let lanes = self.outputs().len();
        let mut sensitivities = vec![Response::zero(lanes); self.nodes().len()];
        for (lane, output) in self.outputs().iter().enumerate() {
            let tap = output.tap;
            sensitivities[tap.node].add(&Response::unit(lanes, lane), tap.gain(false), tap.delay);
        }
        self.paths().sensitivities(sensitivities)
    }

    /// The beats that drive a response to its greatest value (or least) on the last of them.
    pub fn worst_case(&self, response: &Response, greatest: bool) -> Vec<Vec<i64>> {
        let word = |(weight, input): (&f64, crate::Input)| {
            if (*weight > 0.0) == greatest { input.max } else { input.min }
        };
        let weights = response.weights();
        let beats = weights.chunks(response.lanes).rev();
        let acts = |weights: &&[f64]| weights.iter().any(|&weight| weight != 0.0);
        beats
            .skip_while(|weights| !acts(weights))
            .map(|weights| weights.iter().zip(self.inputs()).map(word).collect())
            .collect()
    }
}
