//! The limit functions of the iterated low band. Unlike a wavelet's scaling function, they differ
//! from shift to shift (Blu 1993).

use banksmith_design::vector::{dot, peak};

use crate::{Filters, Split};

/// How many consecutive shifts are compared.
const SHIFTS: usize = 30;

/// Tails below this share of the peak are dropped. They would be nearly all of the work.
const NEGLIGIBLE: f64 = 1e-6;

/// Iteration ends once a function has so many samples, or has taken so many products.
const MOST_SAMPLES: usize = 1 << 14;
const MOST_PRODUCTS: usize = 1 << 22;

impl Filters {
    /// The largest difference between the limit functions of any two shifts, each of unit integral,
    /// for the analysis and the synthesis low-pass. Levels beyond a bound on the work are left out.
    pub fn shift_error(&self, levels: usize) -> [f64; 2] {
        self.refinements().map(|refinement| {
            let (first, levels) = refinement.bounded(levels);
            let step = libm::pow(refinement.growth(), levels as f64);
            let mut ranges: Vec<[f64; 2]> = first.values.iter().map(|&value| [value; 2]).collect();
            for shift in 1..SHIFTS {
                let other = (0..levels).fold(Samples::impulse(shift), |own, _| refinement.of(&own));
                for (n, [least, most]) in ranges.iter_mut().enumerate() {
                    let value = other.at((first.start + n) as f64 + shift as f64 * step);
                    (*least, *most) = (least.min(value), most.max(value));
                }
            }
            ranges.iter().map(|[least, most]| most - least).fold(0.0, f64::max)
        })
    }

    /// The sum of the steps between the samples of the first limit function, for the same filters
    /// and with the same bound. The smoother function has less.
    pub fn total_variation(&self, levels: usize) -> [f64; 2] {
        self.refinements().map(|refinement| {
            let padded = [&[0.0], &refinement.bounded(levels).0.values[..], &[0.0]].concat();
            padded.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum()
        })
    }

    fn refinements(&self) -> [Refinement; 2] {
        [&self.analysis[0], &self.synthesis[0]].map(|taps| Refinement::new(self.split, taps))
    }
}

/// A sequence that is zero before `start` and after its values.
struct Samples {
    start: usize,
    values: Vec<f64>,
}

impl Samples {
    fn impulse(start: usize) -> Self {
        Self { start, values: vec![1.0] }
    }

    fn trimmed(start: usize, values: &[f64]) -> Self {
        let least = NEGLIGIBLE * peak(values);
        let first = values.iter().position(|value| value.abs() > least).unwrap_or(0);
        let end = values.iter().rposition(|value| value.abs() > least).map_or(0, |last| last + 1);
        Self { start: start + first, values: values[first..end].to_vec() }
    }

    /// Lagrange's cubic through the four nearest samples.
    fn at(&self, time: f64) -> f64 {
        let whole = time as usize;
        let sample = |n: usize| {
            let index = (whole + n).checked_sub(self.start + 1);
            index.and_then(|index| self.values.get(index)).copied().unwrap_or(0.0)
        };
        let t = time - whole as f64;
        t * (t - 1.0) * ((t + 1.0) * sample(3) - (t - 2.0) * sample(0)) / 6.0
            + (t + 1.0) * (t - 2.0) * ((t - 1.0) * sample(1) - t * sample(2)) / 2.0
    }
}

/// One level: up by q, a low-pass that keeps constants, and down by p0.
struct Refinement {
    split: Split,
    /// The low-pass's q phases, reversed and of one length.
    phases: Vec<Vec<f64>>,
}

impl Refinement {
    fn new(split: Split, taps: &[f64]) -> Self {
        let block = split.block();
        let scale = block as f64 / taps.iter().sum::<f64>();
        let taps = Samples::trimmed(0, taps).values;
        let tap = |n: usize| taps.get(n).map_or(0.0, |tap| tap * scale);
        let phase =
            |phase| (0..=taps.len() / block).rev().map(|n| tap(n * block + phase)).collect();
        Self { split, phases: (0..block).map(phase).collect() }
    }

    fn growth(&self) -> f64 {
        self.split.block() as f64 / self.split.low() as f64
    }

    fn of(&self, coarse: &Samples) -> Samples {
        let (low, block, span) = (self.split.low(), self.split.block(), self.phases[0].len());
        let margin = vec![0.0; span - 1];
        let padded = [&margin[..], &coarse.values, &margin].concat();
        let [start, end] = [coarse.start, coarse.start + coarse.values.len() + span - 1]
            .map(|index| (index * block).div_ceil(low));
        let sample = |n: usize| {
            dot(&self.phases[n * low % block], &padded[n * low / block - coarse.start..][..span])
        };
        Samples::trimmed(start, &(start..end).map(sample).collect::<Vec<_>>())
    }

    /// The function of shift 0, and the levels that the bounds allowed.
    fn bounded(&self, levels: usize) -> (Samples, usize) {
        let (mut function, mut done, mut products) = (Samples::impulse(0), 0, 0);
        // The growth counts too, since a filter that hardly interpolates keeps few samples.
        let most_levels = (libm::log(MOST_SAMPLES as f64) / libm::log(self.growth())) as usize;
        while done < levels.min(most_levels)
            && function.values.len() < MOST_SAMPLES
            && products < MOST_PRODUCTS
        {
            function = self.of(&function);
            products += function.values.len() * self.phases[0].len();
            done += 1;
        }
        (function, done)
    }
}
