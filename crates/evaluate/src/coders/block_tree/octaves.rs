//! The octaves of an image, and the error that the eye forgives at each place in them.

use crate::coders::Unsuited;
use crate::coders::layout::{Grid, Layout, Place};

/// The paper's factors for the four finest octaves, under filters that sum to 1. Coarser octaves
/// keep the last one's step.
const FREQUENCY: [f64; 4] = [1.0, 0.32, 0.16, 0.10];

/// How much texture masks. A scan of the paper reads 0.634, which loses 6 dB on a photograph.
const TEXTURE_EXPONENT: f64 = 0.034;

pub struct Octaves<'a> {
    pub lowest: &'a Grid,
    /// From the finest octave on. The third band of each is the diagonal one.
    pub details: Vec<[&'a Grid; 3]>,
}

/// What the decoder has so far.
pub struct Decoded {
    pub coefficients: Vec<f64>,
    /// The lowest band's value for black, and that of one of the 255 steps to white.
    pub black: f64,
    pub grey_step: f64,
}

impl<'a> Octaves<'a> {
    pub fn new(layout: &'a Layout) -> Result<Self, Unsuited> {
        Self::find(&layout.grids).ok_or_else(|| {
            Unsuited::new(
                "the block-tree coder needs the octaves of an image, and these bands are not",
                "split only the lowest band of a two-channel bank in two dimensions, or use another coder",
            )
        })
    }

    fn find(grids: &'a [Grid]) -> Option<Self> {
        let levels = grids.len() / 3;
        if levels == 0 || grids.len() % 3 != 1 {
            return None;
        }
        let band = |octave: usize, turn: u8| {
            let path = [vec![0; octave], vec![turn]].concat();
            grids.iter().find(|grid| grid.path == path)
        };
        let details = (0..levels).map(|r| Some([band(r, 1)?, band(r, 2)?, band(r, 3)?]));
        Some(Self { lowest: band(levels - 1, 0)?, details: details.collect::<Option<_>>()? })
    }

    /// The first index of the block over the one at a place, unless that is the root of a tree.
    pub fn parent(&self, octave: usize, band: usize, place: Place) -> Option<usize> {
        let coarser = self.details.get(octave + 1)?[band];
        coarser.beside(self.details[octave][band].above(place, coarser).map(|at| at & !1), [0, 0])
    }

    /// The step for the block at a place, but for a constant factor. It depends on coarser bands only.
    pub fn step(&self, octave: usize, band: usize, mut place: Place, decoded: &Decoded) -> f64 {
        let levels = self.details.len();
        let (mut energy, mut share) = (0.0, 1.0);
        for coarser in octave + 1..levels {
            place = self.details[coarser - 1][band].above(place, self.details[coarser][band]);
            share /= 16.0;
            // Weighted coefficients double from octave to octave, and the paper's do not.
            let unit = libm::scalbn(decoded.grey_step, coarser as i32 + 1 - levels as i32);
            for grid in self.details[coarser] {
                energy += share * block_energy(grid, place, &decoded.coefficients) / (unit * unit);
            }
        }
        let greys = self.greys(place, decoded);
        let mean = greys.iter().sum::<f64>() / 4.0;
        let variance = greys.iter().map(|grey| (grey - mean) * (grey - mean)).sum::<f64>() / 4.0;
        let texture = (energy + variance / share).max(1.0);
        let luminance = 3.0 + mean / 64.0;
        let listed = octave.min(FREQUENCY.len() - 1);
        let diagonal = if band == 2 { std::f64::consts::SQRT_2 } else { 1.0 };
        let frequency = FREQUENCY[listed] * f64::from(1 << listed) * diagonal;
        frequency * luminance * libm::pow(texture, TEXTURE_EXPONENT)
    }

    /// The lowest band's block for a place in the coarsest octave. Its edges repeat.
    fn greys(&self, [x, y]: Place, decoded: &Decoded) -> [f64; 4] {
        let [right, bottom] = self.lowest.size.map(|side| side.saturating_sub(1));
        [[1, 1], [2, 1], [1, 2], [2, 2]].map(|[i, j]| {
            let index = self.lowest.beside([right.min(x + i), bottom.min(y + j)], [0, 0]);
            index.map_or(0.0, |at| (decoded.coefficients[at] - decoded.black) / decoded.grey_step)
        })
    }
}

/// Where a band's blocks start, row by row.
pub fn block_places(grid: &Grid) -> impl Iterator<Item = Place> {
    let [width, height] = grid.size;
    (0..height).step_by(2).flat_map(move |y| (0..width).step_by(2).map(move |x| [x, y]))
}

/// The indices of the 2 x 2 block that starts at a place. It has fewer at the band's edge.
pub fn block(grid: &Grid, place: Place) -> impl Iterator<Item = usize> {
    [[0, 0], [1, 0], [0, 1], [1, 1]].iter().filter_map(move |&offset| grid.beside(place, offset))
}

pub fn block_energy(grid: &Grid, place: Place, values: &[f64]) -> f64 {
    block(grid, place).map(|index| values[index] * values[index]).sum()
}
