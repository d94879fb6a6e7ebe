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

/// How many columns a thread gathers at once, so that a vertical pass reads whole cache lines.
const COLUMNS: usize = 16;
/// How many columns are under way at once.
const STRIP: usize = 8 * COLUMNS;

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
        let mut words = Vec::with_capacity(size.area());
        for y in 0..size.height {
            words.extend((0..size.width).map(|x| word(x, y)));
        }
        Self { size, words }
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

    /// Its upper left corner.
    pub fn cropped(self, size: Size) -> Self {
        if size == self.size { self } else { Self::from_fn(size, |x, y| self.at(x, y)) }
    }

    /// Replaces each line along `axis` with the first `length` words that `pass` makes of it.
    pub fn pass(
        mut self,
        axis: Axis,
        length: usize,
        pass: impl Fn(&[i64]) -> Vec<i64> + Sync,
    ) -> Self {
        let (Size { width, height }, size) = (self.size, self.size.with(axis, length));
        match axis {
            _ if size.area() == 0 => {}
            Axis::Horizontal if height == 1 => self.words = pass(&self.words),
            Axis::Horizontal if length == width => {
                let row = |row: &mut [i64]| row.copy_from_slice(&pass(row)[..length]);
                self.words.par_chunks_mut(width).for_each(row);
            }
            Axis::Horizontal => {
                let mut words = vec![0; size.area()];
                words.par_chunks_mut(length).enumerate().for_each(|(y, row)| {
                    row.copy_from_slice(&pass(&self.words[y * width..][..width])[..length]);
                });
                self.words = words;
            }
            Axis::Vertical => {
                self.words.reserve_exact(size.area().saturating_sub(self.words.len()));
                self.words.resize(width * height.max(length), 0);
                for left in (0..width).step_by(STRIP) {
                    let starts = (left..width.min(left + STRIP)).into_par_iter().step_by(COLUMNS);
                    let columns: Vec<Vec<i64>> = starts
                        .flat_map_iter(|x| self.columns(x).into_iter().map(|column| pass(&column)))
                        .collect();
                    let rows = self.words.par_chunks_mut(width).take(length).with_min_len(STRIP);
                    rows.enumerate().for_each(|(y, row)| {
                        row[left..]
                            .iter_mut()
                            .zip(&columns)
                            .for_each(|(word, column)| *word = column[y]);
                    });
                }
            }
        }
        assert!(self.words.len() >= size.area(), "a pass gave too few words");
        self.words.truncate(size.area());
        Self { size, ..self }
    }

    /// The next few columns from `left` on.
    fn columns(&self, left: usize) -> Vec<Vec<i64>> {
        let Size { width, height } = self.size;
        let mut columns = vec![vec![0; height]; COLUMNS.min(width - left)];
        for (y, row) in self.words.chunks(width).take(height).enumerate() {
            columns.iter_mut().zip(&row[left..]).for_each(|(column, &word)| column[y] = word);
        }
        columns
    }
}
