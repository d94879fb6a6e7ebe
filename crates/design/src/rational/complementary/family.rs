//! Exact pairs near a bank, as points of an integer grid.
//!
//! A point holds the remainder of the low-pass that is rounded. Its first coordinate, the *scale*,
//! is that remainder's largest tap. If the complement has fewer moments than its length allows, the
//! equations leave some of its taps free, and the point holds those as well.

use nalgebra::{DMatrix, DVector};

use super::original::{Original, energy, normalised};
use super::shape::Shape;
use super::solve::{Number, equations, least_squares, prescribed, solve};
use crate::bank::largest_term;
use crate::measures::{Taps, vanishing_moments};

/// The longest low-pass that is searched for.
pub const MOST_TAPS: usize = 40;

/// A low-pass has a moment, but for rounding, if gaining it changes the taps by no more energy.
const NEARLY: f64 = 1e-4;

/// How many points are taken at each scale.
const BEAM: usize = 48;

/// How far each coordinate strays from its best value.
const REACH: i64 = 3;

/// The pairs that share a rounded side and their numbers of moments.
pub struct Family<'a> {
    original: &'a Original<'a>,
    side: usize,
    rounded: Shape,
    complement: Shape,
    /// The rounded unknown that is the scale.
    peak: usize,
    /// The complement's free unknowns, which a point states relative to the unknown `reference`.
    free: Vec<usize>,
    reference: usize,
    /// The coordinates of the least deviation, after a scale of 1.
    ideal: Vec<f64>,
    /// A step d away from there changes the taps by an energy of about |metric·d|².
    metric: DMatrix<f64>,
}

impl<'a> Family<'a> {
    /// The families in which both low-passes have at least so many moments.
    pub fn all(original: &'a Original, moments: usize) -> Vec<Self> {
        let lengths = original.lows.map(<[_]>::len);
        if lengths.iter().any(|&taps| taps > MOST_TAPS) {
            return Vec::new();
        }
        let symmetric = original.is_symmetric();
        let mut families = Vec::new();
        // By rising moments. A symmetric filter of even length has one for nothing.
        let shapes = |side: usize| {
            let taps = lengths[side];
            let possible = (moments..taps).filter(move |n| !symmetric || (taps - n) % 2 == 1);
            possible.map(move |moments| Shape { taps, moments, symmetric })
        };
        let own = original.lows.map(|low| vanishing_moments(low, Taps::Rounded));
        let as_is = |side: usize| shapes(side).find(|shape| shape.moments >= own[side]);
        for side in 0..2 {
            let near = |shape: &Shape| {
                shape.fit(&original.normalised[side]).is_some_and(|(_, change)| change < NEARLY)
            };
            let nearly: Vec<Shape> = shapes(side).take_while(near).collect();
            let rounded = distinct(nearly.into_iter().rev().take(2).chain(as_is(side)));

            let most = lengths[1 - side].checked_sub(prescribed(lengths, original.centre).len());
            let smoothest = shapes(1 - side).find(|shape| Some(shape.moments) == most);
            let rougher = as_is(1 - side).filter(|shape| Some(shape.moments) < most);
            for complement in smoothest.into_iter().chain(rougher) {
                let family = |&rounded: &Shape| Self::new(original, side, rounded, complement);
                families.extend(rounded.iter().filter_map(family));
            }
        }
        families
    }

    fn new(original: &'a Original, side: usize, rounded: Shape, complement: Shape) -> Option<Self> {
        let (own, _) = rounded.fit(&original.normalised[side])?;
        let (other, _) = complement.fit(&original.normalised[1 - side])?;
        let rows = equations(&original.normalised[side], complement, original.centre).len();
        // The equations tie each odd tap to the taps before it.
        let free: Vec<usize> = (0..other.len().checked_sub(rows)?).map(|n| 2 * n).collect();
        let tied =
            other.iter().enumerate().map(|(n, &tap)| if free.contains(&n) { 0.0 } else { tap });
        let (reference, unit) = largest_term(tied);
        let (peak, scale) = largest_term(own.iter().copied());

        let mut ideal: Vec<f64> = own.iter().map(|tap| tap / scale).collect();
        ideal.remove(peak);
        for &index in &free {
            ideal.push(other.get(index)? / unit);
        }
        let metric = DMatrix::zeros(0, 0);
        Self { original, side, rounded, complement, peak, free, reference, ideal, metric }.centred()
    }

    /// Measures the metric, and takes a Gauss-Newton step: solving magnifies a table's rounding.
    fn centred(mut self) -> Option<Self> {
        const STEP: f64 = 1e-7;
        let changes = |coordinates: &[f64]| {
            let lows = self.normalised(&[&[1.0], coordinates].concat())?;
            Some(DVector::from_vec(self.original.changes(&lows).concat()))
        };
        let here = changes(&self.ideal)?;
        let slope = |axis: usize| {
            let mut moved = self.ideal.clone();
            moved[axis] += STEP;
            Some((changes(&moved)? - &here) / STEP)
        };
        let slopes: Vec<_> = (0..self.ideal.len()).map(slope).collect::<Option<_>>()?;
        if !slopes.is_empty() {
            let (excess, metric) = least_squares(DMatrix::from_columns(&slopes), here.as_slice())?;
            let stepped: Vec<f64> = self.ideal.iter().zip(excess).map(|(a, b)| a - b).collect();
            if changes(&stepped).is_some_and(|new| energy(new.as_slice()) < energy(here.as_slice()))
            {
                self.ideal = stepped;
            }
            self.metric = metric;
        }
        Some(self)
    }

    /// The number of equations that each point takes.
    pub fn size(&self) -> usize {
        self.complement.unknowns()
    }

    /// A point's analysis and synthesis low-pass, each up to scale.
    pub fn low_passes<T: Number>(&self, point: &[T]) -> Option<[Vec<T>; 2]> {
        let (own, free) = point.split_at(self.rounded.unknowns());
        let mut unknowns = own.to_vec();
        unknowns[..=self.peak].rotate_left(1);
        let rounded = self.rounded.filter(&unknowns);

        let mut rows = equations(&rounded, self.complement, self.original.centre);
        for (&index, value) in self.free.iter().zip(free) {
            let mut row = vec![T::zero(); self.size() + 1];
            (row[index], row[self.reference]) = (point[0].clone(), -value.clone());
            rows.push(row);
        }
        let mut lows = [rounded, self.complement.filter(&solve(rows)?)];
        lows.rotate_left(self.side);
        Some(lows)
    }

    fn normalised(&self, point: &[f64]) -> Option<[Vec<f64>; 2]> {
        let [analysis, synthesis] = self.low_passes(point)?;
        Some([normalised(&analysis)?, normalised(&synthesis)?])
    }

    /// A point's deviation, as far as doubles can tell.
    pub fn deviation(&self, point: &[i64]) -> Option<f64> {
        let point: Vec<f64> = point.iter().map(|&value| value as f64 / point[0] as f64).collect();
        Some(self.original.deviation(&self.normalised(&point)?))
    }

    /// The points of this scale that are nearest in the metric, less those that a smaller scale
    /// has too. This is Babai's nearest plane (1986), with a beam.
    pub fn points(&self, scale: i64) -> Vec<Vec<i64>> {
        let ideal: Vec<f64> = self.ideal.iter().map(|value| value * scale as f64).collect();
        let mut beam = vec![(0.0, vec![scale; ideal.len() + 1])];
        for axis in (0..ideal.len()).rev() {
            let stiffness = self.metric[(axis, axis)];
            let mut options = Vec::new();
            for (error, point) in &beam {
                let pull = |n: usize| self.metric[(axis, n)] * (point[n + 1] as f64 - ideal[n]);
                let best = ideal[axis] - (axis + 1..ideal.len()).map(pull).sum::<f64>() / stiffness;
                for step in -REACH..=REACH {
                    let value = best.clamp(-1e15, 1e15).round() as i64 + step;
                    let miss = stiffness * (value as f64 - best);
                    options.push((error + miss * miss, point, value));
                }
            }
            options.sort_by(|a, b| a.0.total_cmp(&b.0));
            let extend = |(error, point, value): (f64, &Vec<i64>, i64)| {
                let mut point = point.clone();
                point[axis + 1] = value;
                (error, point)
            };
            beam = options.into_iter().take(BEAM).map(extend).collect();
        }
        let coprime = |point: &Vec<i64>| point.iter().copied().fold(0, num_integer::gcd) == 1;
        beam.into_iter().map(|(_, point)| point).filter(coprime).collect()
    }
}

fn distinct(shapes: impl Iterator<Item = Shape>) -> Vec<Shape> {
    let mut shapes: Vec<Shape> = shapes.collect();
    shapes.sort_by_key(|shape| shape.moments);
    shapes.dedup();
    shapes
}
