//! Cosine transforms that begin or end with rotations, which merge with their neighbours'.
//!
//! None is normalised. Even sizes are made of butterflies and rotations alone, so no rounding error
//! is magnified; an odd factor of the size is left to a matrix.

use banksmith_design::modulated::phasor;

use super::blend::Blend;
use super::mixer::{Mixer, Value};

/// The end of a DCT-IV at which other rotations or gains are to merge with its own. At the other
/// end, one of its rotations is by no angle, and one by half a right angle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Open {
    Input,
    Output,
}

/// `cos(π turns / 4 size)`.
fn cosine(turns: usize, size: usize) -> f64 {
    phasor(turns as i64, 8 * size)[0]
}

impl Mixer {
    /// `Σ samples[n] cos(π k (2n + 1) / 2N)`. The odd bins are a DCT-IV of half the size, and the
    /// even ones a DCT-II (Chen, Smith and Fralick 1977).
    pub fn dct_2(&mut self, samples: &[Value]) -> Vec<Blend> {
        let size = samples.len();
        if size % 2 == 1 {
            let bin =
                |k| Blend::of((0..size).map(|n| (cosine(2 * k * (2 * n + 1), size), samples[n])));
            return (0..size).map(bin).collect();
        }
        let [sums, differences] = [1.0, -1.0].map(|sign| {
            let fold = |n| self.sum([(1.0, samples[n]), (sign, samples[size - 1 - n])]);
            (0..size / 2).map(fold).collect::<Vec<_>>()
        });
        let odd = self.dct_4(differences.into_iter().map(Blend::from).collect(), Open::Output);
        self.dct_2(&sums).into_iter().zip(odd).flat_map(<[Blend; 2]>::from).collect()
    }

    /// The transpose of [`dct_2`](Self::dct_2).
    pub fn dct_3(&mut self, bins: &[Blend]) -> Vec<Value> {
        let size = bins.len();
        if size == 1 {
            return self.make_all(bins);
        }
        let [even, odd] = [0, 1].map(|first| {
            let own: Vec<Blend> = bins[first..].iter().step_by(2).cloned().collect();
            if size % 2 == 1 {
                let own: Vec<Value> = own.iter().map(|bin| self.make_unscaled(bin)).collect();
                let weights =
                    |n| (first..).step_by(2).map(move |k| cosine(2 * k * (2 * n + 1), size));
                let sample = |n| self.make(&Blend::of(weights(n).zip(own.iter().copied())));
                (0..size.div_ceil(2)).map(sample).collect()
            } else if first == 0 {
                self.dct_3(&own)
            } else {
                let samples = self.dct_4(own, Open::Input);
                self.make_all(&samples)
            }
        });
        let unfold = |n: usize| {
            let (near, sign) = if 2 * n < size { (n, 1.0) } else { (size - 1 - n, -1.0) };
            self.sum([(1.0, even[near]), (sign, odd[near])])
        };
        (0..size).map(unfold).collect()
    }

    /// `Σ blends[n] cos(π (2k + 1) (2n + 1) / 4N)`: a Fourier transform of half the size, between
    /// rotations of each value with its mirror image.
    pub fn dct_4(&mut self, mut blends: Vec<Blend>, open: Open) -> Vec<Blend> {
        let size = blends.len();
        if let [only] = &blends[..] {
            return vec![only.times(cosine(1, 1))];
        }
        if size % 2 == 1 {
            let values: Vec<Value> = blends.iter().map(|own| self.make_unscaled(own)).collect();
            let bin = |k| {
                Blend::of((0..size).map(|n| (cosine((2 * k + 1) * (2 * n + 1), size), values[n])))
            };
            return (0..size).map(bin).collect();
        }
        let plane = |n: usize| [2 * n, size - 1 - 2 * n];
        let angle = |n: usize, end| phasor(4 * n as i64 + i64::from(open == end), 8 * size);
        (0..size / 2).for_each(|n| self.rotate(&mut blends, plane(n), angle(n, Open::Input)));
        let values = self.make_all(&blends);
        let pairs: Vec<_> = (0..size / 2).map(|n| plane(n).map(|index| values[index])).collect();
        for (k, bin) in self.fourier(&pairs).into_iter().enumerate() {
            let [re, im] = plane(k);
            [blends[re], blends[im]] = bin.map(Blend::from);
            self.rotate(&mut blends, [re, im], angle(k, Open::Output));
            blends[im] = blends[im].times(-1.0);
        }
        blends
    }

    /// Makes each blend together with its mirror image.
    pub fn make_all(&mut self, blends: &[Blend]) -> Vec<Value> {
        let mut values = vec![None; blends.len()];
        for (n, mirror) in (0..blends.len()).rev().enumerate().take(blends.len().div_ceil(2)) {
            [values[n], values[mirror]] = self.make_pair([&blends[n], &blends[mirror]]);
        }
        values
    }
}
