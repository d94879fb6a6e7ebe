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
            return vec![self.make(&bins[0])];
        }
        let [even, odd] =
            [0, 1].map(|first| Vec::from_iter(bins[first..].iter().step_by(2).cloned()));
        let [even, odd] = if size % 2 == 1 {
            [(0, even), (1, odd)].map(|(first, bins)| self.half_of_dct_3(&bins, first, size))
        } else {
            let odd = self.dct_4(odd, Open::Input).iter().map(|own| self.make(own)).collect();
            [self.dct_3(&even), odd]
        };
        let unfold = |n: usize| {
            let (near, sign) = if 2 * n < size { (n, 1.0) } else { (size - 1 - n, -1.0) };
            self.sum([(1.0, even[near]), (sign, odd[near])])
        };
        (0..size).map(unfold).collect()
    }

    /// What every other bin, from the `first` on, gives the samples up to the middle one.
    fn half_of_dct_3(&mut self, bins: &[Blend], first: usize, size: usize) -> Vec<Value> {
        let bins: Vec<Value> = bins.iter().map(|bin| self.make_unscaled(bin)).collect();
        let term = |n: usize, k: usize| (cosine(2 * k * (2 * n + 1), size), bins[k / 2]);
        let sample = |n| self.make(&Blend::of((first..size).step_by(2).map(|k| term(n, k))));
        (0..size.div_ceil(2)).map(sample).collect()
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
        let pair = |n: usize| {
            self.rotate(&mut blends, plane(n), angle(n, Open::Input));
            plane(n).map(|index| self.make(&blends[index]))
        };
        let pairs: Vec<_> = (0..size / 2).map(pair).collect();
        for (k, bin) in self.fourier(&pairs).into_iter().enumerate() {
            let [re, im] = plane(k);
            [blends[re], blends[im]] = bin.map(Blend::from);
            self.rotate(&mut blends, [re, im], angle(k, Open::Output));
            blends[im] = blends[im].times(-1.0);
        }
        blends
    }
}
