//! A pass over an image that sees several rows at once, for banks that are not separable.

use rayon::prelude::*;

use super::{Plane, Size};
use crate::{BlockModel, Graph};

/// How an image is fed to a kernel, one pixel to a beat, and which of its outputs count.
///
/// Input `up · parts + part` of the kernel lies so many rows above the newest, and its delays reach
/// along the row. Beyond the image there are zeros. Pairs are for the columns, and then the rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Window {
    pub rows: usize,
    /// Of the table. Both are powers of two.
    pub period: [usize; 2],
    /// The kernel's output for each part of each place in a period, row by row.
    pub table: Vec<usize>,
    /// How many results come before the first that counts.
    pub skip: [usize; 2],
    /// How many zeros follow the image.
    pub flush: [usize; 2],
    /// One more zero follows a side that is odd.
    pub evens: bool,
}

impl Window {
    /// That of an image with its zeros.
    pub fn padded(&self, Size { width, height }: Size) -> Size {
        let side = |length: usize, flush| length + flush + usize::from(self.evens) * (length % 2);
        Size { width: side(width, self.flush[0]), height: side(height, self.flush[1]) }
    }

    /// That of its results.
    pub fn size(&self, image: Size) -> Size {
        let Size { width, height } = self.padded(image);
        let [columns, rows] = self.skip;
        Size { width: width.saturating_sub(columns), height: height.saturating_sub(rows) }
    }

    /// The kernel's output for each part of a result.
    pub fn outputs(&self, x: usize, y: usize) -> &[usize] {
        let [columns, rows] = self.period;
        let parts = self.table.len() / (columns * rows);
        &self.table[(y % rows * columns + x % columns) * parts..][..parts]
    }

    /// Takes and gives a plane for each part, with words worth `2^lsb`.
    pub(super) fn pass(&self, kernel: &Graph, parts: &[Plane], lsb: i32) -> Vec<Plane> {
        let at_rest = BlockModel::new(kernel).expect("a kernel has formats");
        let (image, dropped) = (parts[0].size, kernel.nodes()[0].op.lsb() - lsb);
        let (size, lanes) = (self.size(image), self.rows * parts.len());
        let row = |y: usize| {
            let mut beats = vec![0; self.padded(image).width * lanes];
            for lane in 0..lanes {
                let above = (y + self.skip[1]).checked_sub(lane / parts.len());
                let Some(above) = above.filter(|&above| above < image.height) else { continue };
                for x in 0..image.width {
                    beats[x * lanes + lane] = parts[lane % parts.len()].at(x, above) >> dropped;
                }
            }
            let results = at_rest.clone().words(&beats);
            let beats = results.chunks(kernel.outputs().len()).skip(self.skip[0]).enumerate();
            beats
                .flat_map(|(x, beat)| self.outputs(x, y).iter().map(|&own| beat[own] as i64))
                .collect()
        };
        let rows: Vec<Vec<i64>> = (0..size.height).into_par_iter().map(row).collect();
        let part = |part| Plane::from_fn(size, |x, y| rows[y][x * parts.len() + part]);
        (0..parts.len()).map(part).collect()
    }
}
