//! Frames and images as arrays of words.

use rayon::prelude::*;

/// A frame is an image of one row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// Along each row.
    Horizontal,
    /// Down each column.
    Vertical,
}

/// Words in raster order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plane {
    pub size: Size,
    pub words: Vec<i64>,
}

/// How many columns are gathered at once, so that a vertical pass reads whole cache lines.
const COLUMNS: usize = 64;

impl Size {
    pub fn area(self) -> usize {
        self.width * self.height
    }

    pub fn along(self, axis: Axis) -> usize {
        if axis == Axis::Horizontal { self.width } else { self.height }
    }

    pub fn with(self, axis: Axis, length: usize) -> Self {
        match axis {
            Axis::Horizontal => Self { width: length, ..self },
            Axis::Vertical => Self { height: length, ..self },
        }
    }
}

impl Axis {
    /// Whether the child of a split is high along this axis.
    pub fn is_high(self, child: u8) -> bool {
        child >> u8::from(self == Self::Vertical) & 1 == 1
    }
}

impl Plane {
    pub fn from_fn(size: Size, mut word: impl FnMut(usize, usize) -> i64) -> Self {
        Self {
            size,
            words: (0..size.area()).map(|at| word(at % size.width, at / size.width)).collect(),
        }
    }

    pub fn row(words: Vec<i64>) -> Self {
        Self { size: Size { width: words.len(), height: 1 }, words }
    }

    pub fn at(&self, x: usize, y: usize) -> i64 {
        self.words[y * self.size.width + x]
    }

    pub fn map(mut self, change: impl Fn(i64) -> i64) -> Self {
        self.words.iter_mut().for_each(|word| *word = change(*word));
        self
    }

    /// Replaces each line along `axis` with the first `length` words that `pass` makes of it.
    pub fn pass(
        &self,
        axis: Axis,
        length: usize,
        pass: impl Fn(&[i64]) -> Vec<i64> + Sync,
    ) -> Self {
        let (Size { width, height }, size) = (self.size, self.size.with(axis, length));
        let mut words = vec![0; size.area()];
        match axis {
            _ if words.is_empty() => {}
            Axis::Horizontal => words.par_chunks_mut(length).enumerate().for_each(|(y, row)| {
                row.copy_from_slice(&pass(&self.words[y * width..][..width])[..length]);
            }),
            Axis::Vertical => {
                for left in (0..width).step_by(COLUMNS) {
                    let column = |x| pass(&(0..height).map(|y| self.at(x, y)).collect::<Vec<_>>());
                    let columns: Vec<_> =
                        (left..width.min(left + COLUMNS)).into_par_iter().map(column).collect();
                    for (y, row) in words.chunks_mut(width).enumerate() {
                        row[left..]
                            .iter_mut()
                            .zip(&columns)
                            .for_each(|(word, column)| *word = column[y]);
                    }
                }
            }
        }
        Self { size, words }
    }
}
