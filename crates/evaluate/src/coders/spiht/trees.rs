//! The trees of coefficients that share a place and an orientation.

use crate::coders::layout::{Layout, Place};

#[derive(Clone, Copy)]
pub struct Node {
    pub band: usize,
    pub place: Place,
}

impl Node {
    pub fn roots(layout: &Layout) -> Vec<Self> {
        let mut roots = Vec::new();
        for (band, grid) in
            layout.grids.iter().enumerate().filter(|(_, grid)| grid.parent.is_none())
        {
            for y in 0..grid.size[1] {
                roots.extend((0..grid.size[0]).map(|x| Self { band, place: [x, y] }));
            }
        }
        roots
    }

    pub fn index(self, layout: &Layout) -> usize {
        layout.grids[self.band].index(self.place)
    }

    pub fn children(self, layout: &Layout) -> impl ExactSizeIterator<Item = Self> + use<> {
        let grid = &layout.grids[self.band];
        let below = |child: usize| (child, grid.below(self.place, &layout.grids[child]));
        let (band, [columns, rows]) = grid.child.map_or((0, [0..0, 0..0]), below);
        let width = columns.len();
        (0..width * rows.len())
            .map(move |n| Self { band, place: [columns.start + n % width, rows.start + n / width] })
    }

    /// How many octaves lie below, counted as far as two.
    pub fn generations(self, layout: &Layout) -> usize {
        let child = layout.grids[self.band].child;
        child.map_or(0, |child| 1 + usize::from(layout.grids[child].child.is_some()))
    }

    /// The greatest magnitude in this node's tree. Leaves in `peaks` the greatest below each node.
    pub fn find_peaks(self, layout: &Layout, values: &[f64], peaks: &mut [f64]) -> f64 {
        let below = self.children(layout).map(|child| child.find_peaks(layout, values, peaks));
        let (index, peak) = (self.index(layout), below.fold(0.0, f64::max));
        peaks[index] = peak;
        peak.max(values[index].abs())
    }
}
