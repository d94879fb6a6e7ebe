//! One pass over an image, with filters that take turns.

use banksmith_math::{Rational, to_f64};
use num_traits::One;

/// One term of a filter: a word so far to the left of the newest pixel, and so far above it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tap {
    pub part: usize,
    pub left: usize,
    pub up: usize,
    pub weight: Rational,
}

/// `out[part](x, y) = Σ weight · in[tap.part](x + skip[0] - left, y + skip[1] - up)`, with zeros
/// outside the input. Pairs are `[columns, rows]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stencil {
    /// The words at each pixel, in and out.
    pub parts: usize,
    /// Each distinct filter once.
    pub filters: Vec<Vec<Tap>>,
    /// After how many pixels the choice of filters repeats. Both are powers of two.
    pub period: [usize; 2],
    /// The filter of each output, at `((y % period[1]) * period[0] + x % period[0]) * parts + part`.
    pub table: Vec<usize>,
    /// The results that are dropped before the first.
    pub skip: [usize; 2],
    /// The zeros that follow the input.
    pub flush: [usize; 2],
    /// One more zero follows a side of odd length.
    pub evens: bool,
}

/// A tap that is placed relative to its output: a part, a step right and down, and a weight.
pub(super) type Term = (usize, [isize; 2], Rational);

/// The terms that pass a part on unchanged.
pub(super) fn unchanged(part: usize) -> Vec<Term> {
    vec![(part, [0, 0], Rational::one())]
}

/// Where an output's filter lies in a table.
pub(super) fn slot(period: [usize; 2], parts: usize, [x, y]: [usize; 2], part: usize) -> usize {
    ((y % period[1]) * period[0] + x % period[0]) * parts + part
}

/// The pixel and the part of each slot of a table.
pub(super) fn slots(period: [usize; 2], parts: usize) -> impl Iterator<Item = ([usize; 2], usize)> {
    (0..period[0] * period[1] * parts)
        .map(move |slot| ([slot / parts % period[0], slot / parts / period[0]], slot % parts))
}

impl Stencil {
    /// The stencil with these terms at each pixel and part. It keeps an image's size, and looks no
    /// further ahead than it must.
    pub(super) fn from_terms(
        parts: usize,
        period: [usize; 2],
        terms: impl Fn([usize; 2], usize) -> Vec<Term>,
    ) -> Self {
        let (mut distinct, mut table) = (Vec::new(), Vec::new());
        for (pixel, part) in slots(period, parts) {
            let terms = terms(pixel, part);
            table.push(distinct.iter().position(|known| *known == terms).unwrap_or_else(|| {
                distinct.push(terms);
                distinct.len() - 1
            }));
        }
        let ahead =
            [0, 1].map(|axis| distinct.iter().flatten().map(|term| term.1[axis]).fold(0, Ord::max));
        let tap = |(part, [x, y], weight): Term| Tap {
            part,
            left: ahead[0].abs_diff(x),
            up: ahead[1].abs_diff(y),
            weight,
        };
        let filters = distinct.into_iter().map(|terms| terms.into_iter().map(tap).collect());
        let skip = ahead.map(isize::unsigned_abs);
        Self { parts, filters: filters.collect(), period, table, skip, flush: skip, evens: false }
    }

    /// The height of the window.
    pub fn rows(&self) -> usize {
        self.filters.iter().flatten().map(|tap| tap.up).max().unwrap_or(0) + 1
    }

    /// The width of the window.
    pub fn columns(&self) -> usize {
        self.filters.iter().flatten().map(|tap| tap.left).max().unwrap_or(0) + 1
    }

    /// The index of the filter that makes one part of an output pixel.
    pub fn filter_at(&self, pixel: [usize; 2], part: usize) -> usize {
        self.table[slot(self.period, self.parts, pixel, part)]
    }

    /// The columns and rows of the output, for those of the input.
    pub fn output_size(&self, input: [usize; 2]) -> [usize; 2] {
        [0, 1].map(|axis| {
            let spare = if self.evens { input[axis] % 2 } else { 0 };
            (input[axis] + spare + self.flush[axis]).saturating_sub(self.skip[axis])
        })
    }

    /// Each filter's weights as doubles.
    pub(super) fn weights(&self) -> Vec<Vec<f64>> {
        let doubles = |taps: &Vec<Tap>| taps.iter().map(|tap| to_f64(&tap.weight)).collect();
        self.filters.iter().map(doubles).collect()
    }

    /// The output, by plain convolution. Images are indexed by part, row and column.
    pub fn apply(&self, parts: &[Vec<Vec<f64>>]) -> Vec<Vec<Vec<f64>>> {
        let width = parts[0].first().map_or(0, Vec::len);
        let [columns, rows] = self.output_size([width, parts[0].len()]);
        let weights = self.weights();
        let word = |x: usize, y: usize, part: usize| {
            let filter = self.filter_at([x, y], part);
            let mut sum = 0.0;
            for (tap, weight) in self.filters[filter].iter().zip(&weights[filter]) {
                // A place before the image wraps around to one far beyond it.
                let row = parts[tap.part].get((y + self.skip[1]).wrapping_sub(tap.up));
                let column = (x + self.skip[0]).wrapping_sub(tap.left);
                if let Some(sample) = row.and_then(|row| row.get(column)) {
                    sum += weight * sample;
                }
            }
            sum
        };
        let row = |y, part| (0..columns).map(|x| word(x, y, part)).collect();
        (0..self.parts).map(|part| (0..rows).map(|y| row(y, part)).collect()).collect()
    }
}
