//! Two-channel responses in doubles, which is what the searches for factorisations work on.

use banksmith_math::to_f64s;

use crate::bank::largest_term;
use crate::{Bank, NoFactorisation};

/// The longest filter that is factored, which bounds the time that a search takes.
const MOST_TAPS: usize = 1024;

/// A row or column of a 2×2 polyphase matrix: a pair of weights for each of a run of delays.
#[derive(Clone, Debug)]
pub struct Response {
    /// The delay of the first pair, in beats. A negative one looks ahead.
    pub first: i32,
    /// The pairs, by rising delay.
    pub beats: Vec<[f64; 2]>,
}

impl Response {
    /// A weight of 1 on one lane, without delay.
    pub fn unit(lane: usize) -> Self {
        let mut pair = [0.0; 2];
        pair[lane] = 1.0;
        Self { first: 0, beats: vec![pair] }
    }

    /// The delay just past the last pair.
    pub fn end(&self) -> i32 {
        self.first + self.beats.len() as i32
    }

    /// All weights, pair after pair.
    pub fn weights(&self) -> &[f64] {
        self.beats.as_flattened()
    }

    /// The pair at a delay.
    pub fn at(&self, delay: i32) -> [f64; 2] {
        let pair = usize::try_from(delay - self.first).ok().and_then(|index| self.beats.get(index));
        pair.copied().unwrap_or_default()
    }

    /// The gain for white noise.
    pub fn norm(&self) -> f64 {
        self.weights().iter().map(|weight| weight * weight).sum::<f64>().sqrt()
    }

    /// This response times `factor`, and `delay` beats later.
    pub fn scaled(&self, factor: f64, delay: i32) -> Self {
        let beats = self.beats.iter().map(|pair| pair.map(|weight| weight * factor));
        Self { first: self.first + delay, beats: beats.collect() }
    }

    /// Adds `other` times `factor`, and `delay` beats later.
    pub fn add(&mut self, other: &Self, factor: f64, delay: i32) {
        let (first, end) =
            (self.first.min(other.first + delay), self.end().max(other.end() + delay));
        self.beats.splice(..0, (first..self.first).map(|_| [0.0; 2]));
        self.beats.resize((end - first) as usize, [0.0; 2]);
        self.first = first;
        let sums = self.beats[(other.first + delay - first) as usize..].as_flattened_mut();
        for (sum, weight) in sums.iter_mut().zip(other.weights()) {
            *sum += factor * weight;
        }
    }

    /// Drops the pairs of zeros at both ends.
    pub fn trim(&mut self) {
        while self.beats.last() == Some(&[0.0; 2]) {
            self.beats.pop();
        }
        let idle = self.beats.iter().take_while(|pair| **pair == [0.0; 2]).count();
        self.beats.drain(..idle);
        self.first += idle as i32;
    }

    /// A sum over the pairs of this response and those of `other` delayed by `delay`.
    fn correlation(&self, other: &Self, delay: i32) -> f64 {
        (self.first..).zip(&self.beats).map(|(at, &pair)| dot(pair, other.at(at - delay))).sum()
    }
}

/// The inner product.
pub fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// How far a factorisation may lie from a bank that misses its defining equations by `defect`.
/// They are quadratic and nearly singular for long filters, so the root is what can be promised.
pub fn allowed_distance(defect: f64) -> f64 {
    defect.max(1e-20).sqrt()
}

/// The analysis side of a two-channel bank.
pub struct Analysis {
    /// The response of each band to the two lanes.
    pub bands: [Response; 2],
    /// The delay of the determinant's largest term.
    pub degree: i32,
    /// That term.
    pub determinant: f64,
    /// The other terms' summed magnitudes relative to it, which rounded taps make more than zero.
    pub defect: f64,
}

impl Analysis {
    /// Fails if the bank is not one that can be factored at all.
    pub fn of(bank: &Bank) -> Result<Self, NoFactorisation> {
        if bank.channels() != 2 {
            return Err(NoFactorisation::NotTwoChannel(bank.channels()));
        }
        if bank.analysis().iter().any(|taps| taps.len() > MOST_TAPS) {
            return Err(NoFactorisation::TooLong { limit: MOST_TAPS });
        }
        let matrix = bank.analysis_matrix();
        let bands = [0, 1].map(|band| {
            let pairs = to_f64s(&matrix[band][0]).into_iter().zip(to_f64s(&matrix[band][1]));
            let mut response = Response { first: 0, beats: pairs.map(Into::into).collect() };
            response.trim();
            response
        });
        let [low, high] = &bands;
        let term = |delay: i32| {
            let products = (low.first..).zip(&low.beats).map(|(at, &pair)| {
                let [x0, x1] = high.at(delay - at);
                dot(pair, [x1, -x0])
            });
            products.sum()
        };
        let terms: Vec<f64> = (0..low.end() + high.end()).map(term).collect();
        let (degree, determinant) = largest_term(terms.iter().copied());
        if determinant == 0.0 {
            return Err(NoFactorisation::IllConditioned);
        }
        let defect = terms.iter().map(|term| (term / determinant).abs()).sum::<f64>() - 1.0;
        Ok(Self { bands, degree: degree as i32, determinant, defect })
    }

    /// The summed correlations of a band with every shift of both bands, other than with itself,
    /// for the worse band. The bands' gains do not matter.
    pub fn orthogonality_error(&self) -> f64 {
        let bands = self.bands.each_ref().map(|band| band.scaled(1.0 / band.norm(), 0));
        let total = |a: &Response, b: &Response| {
            let delays = a.first - b.end()..a.end() - b.first;
            delays.map(|delay| a.correlation(b, delay).abs()).sum::<f64>()
        };
        let [low, high] = &bands;
        total(low, low).max(total(high, high)) - 1.0 + total(low, high)
    }
}
