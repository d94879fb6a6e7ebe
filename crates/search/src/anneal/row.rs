//! Responses that are stored from their first delay on, which may be negative.

use banksmith_graph::Response;

/// Weights by delay, then by lane.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    /// The position of `weights[0]`: its delay times the number of lanes.
    pub start: i32,
    pub weights: Vec<f64>,
}

impl Row {
    pub fn new(response: &Response) -> Self {
        Self { start: 0, weights: response.weights() }
    }

    pub fn end(&self) -> i32 {
        self.start + self.weights.len() as i32
    }

    /// Makes this all zeros, from `start` up to `end`.
    pub fn clear(&mut self, start: i32, end: i32) {
        self.start = start;
        self.weights.clear();
        self.weights.resize((end - start).max(0) as usize, 0.0);
    }

    /// The part of this row and of `other`, moved up by `offset`, that both cover.
    #[inline]
    fn overlap(&self, other: &Self, offset: i32) -> [std::ops::Range<usize>; 2] {
        let start = self.start.max(other.start + offset);
        let length = self.end().min(other.end() + offset) - start;
        if length <= 0 {
            return [0..0, 0..0];
        }
        [start - self.start, start - offset - other.start]
            .map(|from| from as usize..(from + length) as usize)
    }

    /// Adds `gain` times `other`, moved up by `offset`, as far as this row reaches.
    #[inline]
    pub fn add(&mut self, other: &Self, gain: f64, offset: i32) {
        let [here, there] = self.overlap(other, offset);
        for (sum, weight) in self.weights[here].iter_mut().zip(&other.weights[there]) {
            *sum += gain * weight;
        }
    }

    /// Makes this the sum of rows, each with its gain and offset.
    pub fn sum<'a>(&mut self, parts: impl Iterator<Item = (&'a Self, f64, i32)> + Clone) {
        let reach = |(start, end): (i32, i32), (row, _, offset): (&Self, f64, i32)| {
            (start.min(row.start + offset), end.max(row.end() + offset))
        };
        let (start, end) = parts.clone().fold((i32::MAX / 2, i32::MIN / 2), reach);
        self.clear(start, end);
        parts.for_each(|(row, gain, offset)| self.add(row, gain, offset));
    }

    #[inline]
    pub fn dot(&self, other: &Self, offset: i32) -> f64 {
        let [here, there] = self.overlap(other, offset);
        self.weights[here].iter().zip(&other.weights[there]).map(|(a, b)| a * b).sum()
    }

    /// Each weight with its lane's entry of `lanes`.
    pub fn with<'a, T>(&'a self, lanes: &'a [T]) -> impl Iterator<Item = (f64, &'a T)> {
        self.weights.chunks_exact(lanes.len()).flat_map(move |beat| beat.iter().copied().zip(lanes))
    }
}
