//! Fast transforms on a mixer's values.

use banksmith_design::modulated::phasor;

use super::mixer::{Mixer, Value};

/// The real part and the imaginary part.
pub type Complex = [Value; 2];

impl Mixer {
    /// The sum of some values, each turned clockwise by its number of `whole`ths of a circle.
    fn turned(
        &mut self,
        terms: impl IntoIterator<Item = (usize, Complex)>,
        whole: usize,
    ) -> Complex {
        let (mut real, mut imaginary) = (Vec::new(), Vec::new());
        for (turns, [re, im]) in terms {
            let [cos, sin] = phasor(turns as i64, whole);
            real.extend([(cos, re), (sin, im)]);
            imaginary.extend([(cos, im), (-sin, re)]);
        }
        [self.sum(real), self.sum(imaginary)]
    }

    /// The discrete Fourier transform of any size, by decimation in time (Cooley and Tukey 1965).
    pub fn fourier(&mut self, values: &[Complex]) -> Vec<Complex> {
        let size = values.len();
        let Some(radix) =
            [4, 2, 3, 5, 7].into_iter().find(|&radix| radix < size && size.is_multiple_of(radix))
        else {
            let bin = |k: usize| self.turned((0..size).map(|n| (k * n, values[n])), size);
            return (0..size).map(bin).collect();
        };
        let part = |first: usize| {
            self.fourier(&values[first..].iter().step_by(radix).copied().collect::<Vec<_>>())
        };
        let parts: Vec<Vec<Complex>> = (0..radix).map(part).collect();
        let (mut bins, count) = (vec![[None; 2]; size], size / radix);
        for k in 0..count {
            // Negative frequencies mirror the positive ones, so that real data finds its sums again.
            let k = if 2 * k > count { k + size - count } else { k };
            let twiddle = |(first, part): (usize, &Vec<Complex>)| {
                self.turned([(k * first, part[k % count])], size)
            };
            let twiddled: Vec<Complex> = parts.iter().enumerate().map(twiddle).collect();
            for (index, bin) in self.fourier(&twiddled).into_iter().enumerate() {
                bins[(k + index * count) % size] = bin;
            }
        }
        bins
    }

    /// `Σ values[n] cos(π (2k + 1) (2n + offset) / 4M)`: the cosine transform of type IV for an offset
    /// of 1, and of type III for 0. The first, for even M, takes a Fourier transform of half the size.
    pub fn cosine(&mut self, values: &[Value], offset: usize) -> Vec<Value> {
        let (size, whole) = (values.len(), 8 * values.len());
        if offset == 0 || size % 2 == 1 {
            let weight =
                |k: usize, n: usize| phasor(((2 * k + 1) * (2 * n + offset)) as i64, whole)[0];
            return (0..size)
                .map(|k| self.sum((0..size).map(|n| (weight(k, n), values[n]))))
                .collect();
        }
        let pair =
            |n: usize| self.turned([(4 * n + 1, [values[2 * n], values[size - 1 - 2 * n]])], whole);
        let pairs: Vec<Complex> = (0..size / 2).map(pair).collect();
        let mut results = vec![None; size];
        for (k, bin) in self.fourier(&pairs).into_iter().enumerate() {
            let [re, im] = self.turned([(4 * k, bin)], whole);
            (results[2 * k], results[size - 1 - 2 * k]) = (re, self.sum([(-1.0, im)]));
        }
        results
    }
}
