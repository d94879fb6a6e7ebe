//! The bands as one array, and which coefficients lie under which in the next octave.

use std::ops::Range;

use super::{MAX_COEFFICIENTS, MAX_SAMPLES, Unsuited};
use crate::{Plane, Transform};

/// The most that a boundary rule is taken to add to a side. Bands whose sides are further from a
/// ratio of two are not an octave apart.
const MAX_OVERHANG: usize = 64;

/// A coefficient's column and row in its band.
pub type Place = [usize; 2];

/// A band's part of the array, row by row.
pub struct Grid {
    start: usize,
    weight: f64,
    pub size: [usize; 2],
    pub path: Vec<u8>,
    /// The band of the same orientation, an octave coarser.
    pub parent: Option<usize>,
    /// The band whose parent this is.
    pub child: Option<usize>,
}

impl Grid {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.size[0] * self.size[1]
    }

    pub fn index(&self, [x, y]: Place) -> usize {
        self.start + y * self.size[0] + x
    }

    /// The index of a place's neighbour, if the band reaches so far.
    #[inline]
    pub fn beside(&self, [x, y]: Place, [right, down]: [isize; 2]) -> Option<usize> {
        let (x, y) = (x.wrapping_add_signed(right), y.wrapping_add_signed(down));
        (x < self.size[0] && y < self.size[1]).then(|| self.index([x, y]))
    }

    /// The columns and rows of `child` that lie under a place. The last place takes any left over.
    pub fn below(&self, place: Place, child: &Self) -> [Range<usize>; 2] {
        let span = |axis: usize| {
            let (at, end) = (place[axis], child.size[axis]);
            let first = |at: usize| (2 * at).saturating_sub(self.margin(child, axis)).min(end);
            first(at)..if at + 1 == self.size[axis] { end } else { first(at + 1) }
        };
        [span(0), span(1)]
    }

    /// The place in `parent` that lies over a place.
    pub fn above(&self, place: Place, parent: &Self) -> Place {
        let over = |axis: usize| {
            let last = parent.size[axis].saturating_sub(1);
            ((place[axis] + parent.margin(self, axis)) / 2).min(last)
        };
        [over(0), over(1)]
    }

    /// How far this band reaches past each end of its child, in the child's places.
    fn margin(&self, child: &Self, axis: usize) -> usize {
        (2 * self.size[axis]).saturating_sub(child.size[axis]) / 2
    }

    fn could_be_parent_of(&self, child: &Self) -> bool {
        self.path.split_first() == Some((&0, &child.path))
            && child.path.iter().any(|&turn| turn != 0)
            && !self.range().is_empty()
            && (0..2).all(|axis| 2 * self.margin(child, axis) <= MAX_OVERHANG)
    }
}

pub struct Layout {
    /// The width and height of the samples.
    pub size: [usize; 2],
    pub grids: Vec<Grid>,
    /// The number of coefficients.
    pub count: usize,
}

impl Layout {
    pub fn new(transform: &dyn Transform, size: [usize; 2]) -> Result<Self, Unsuited> {
        let [width, height] = size;
        if !(1..=MAX_SAMPLES).contains(&width.saturating_mul(height)) {
            let cause = format!("there are {width} x {height} samples");
            return Err(Unsuited::new(cause, format!("code from 1 to {MAX_SAMPLES} at a time")));
        }
        let (mut grids, mut count) = (Vec::new(), 0);
        for (band, size) in transform.bands().iter().zip(transform.sizes(size)) {
            let (weight, path) = (band.weight, band.path.clone());
            grids.push(Grid { start: count, weight, size, path, parent: None, child: None });
            count += size[0] * size[1];
        }
        if count > MAX_COEFFICIENTS {
            let cause = format!("the bands hold {count} coefficients, over {MAX_COEFFICIENTS}");
            return Err(Unsuited::new(cause, "code fewer samples at a time"));
        }
        // Parallel trees repeat their paths, so each parent is taken once.
        for child in 0..grids.len() {
            let suits =
                |grid: &Grid| grid.child.is_none() && grid.could_be_parent_of(&grids[child]);
            if let Some(parent) = grids.iter().position(suits) {
                grids[parent].child = Some(child);
                grids[child].parent = Some(parent);
            }
        }
        Ok(Self { size, grids, count })
    }

    /// The weighted coefficients over the least power of two that exceeds them, and its exponent.
    pub fn analyse(
        &self,
        transform: &dyn Transform,
        samples: &Plane,
    ) -> Result<(Vec<f64>, i8), Unsuited> {
        let ([width, height], count) = (self.size, samples.values.len());
        if count != width * height {
            let cause = format!("{count} samples are not {width} x {height}");
            return Err(Unsuited::new(cause, "give a value for each place"));
        }
        let out_of_range = || {
            let fix = "give finite samples that stay below 1e38 in the bands";
            Unsuited::new("a sample is too large, or is not a number", fix)
        };
        if !samples.values.iter().all(|sample| sample.is_finite()) {
            return Err(out_of_range());
        }
        let mut weighted = vec![0.0; self.count];
        for (grid, band) in self.grids.iter().zip(transform.analyse(samples)) {
            for (slot, value) in weighted[grid.range()].iter_mut().zip(band.values) {
                *slot = value * grid.weight;
            }
        }
        let peak = weighted.iter().map(|value| value.abs()).max_by(f64::total_cmp).unwrap_or(0.0);
        let exponent = (i8::MIN..=i8::MAX).find(|&exponent| peak < power_of_two(exponent));
        let exponent = exponent.ok_or_else(out_of_range)?;
        let scale = power_of_two(exponent);
        weighted.iter_mut().for_each(|value| *value /= scale);
        Ok((weighted, exponent))
    }

    /// Undoes [`Self::analyse`]. Coefficients are clipped, since a damaged stream may hold any.
    pub fn synthesise(&self, transform: &dyn Transform, values: &[f64], exponent: i8) -> Plane {
        let band = |grid: &Grid| {
            let scale = if grid.weight > 0.0 { power_of_two(exponent) / grid.weight } else { 0.0 };
            let values = values[grid.range()].iter().map(|value| value.clamp(-1.0, 1.0) * scale);
            Plane { width: grid.size[0], height: grid.size[1], values: values.collect() }
        };
        transform.synthesise(&self.grids.iter().map(band).collect::<Vec<_>>(), self.size)
    }
}

fn power_of_two(exponent: i8) -> f64 {
    libm::scalbn(1.0, exponent.into())
}
