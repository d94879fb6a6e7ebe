//! A transform's geometry: its tree, its passes, and the size of everything in it.

use super::{Axis, Size, Tree};

/// How many coefficients a line of samples gives, low and high ones together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lengths {
    /// One pair for each pair so far; the line never ends.
    Endless,
    /// One pair for each pair, once this many samples of padding are added.
    Padded(usize),
    /// As many as samples.
    Kept,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    pub tree: Tree,
    /// The passes of each split, in the order of analysis. Synthesis takes them backwards.
    pub axes: Vec<Axis>,
    pub lengths: Lengths,
    /// The shortest line that any split can take.
    pub least_length: usize,
    /// The largest frame that the hardware holds, where it holds any of that axis.
    pub limit: Size,
}

impl Lengths {
    pub fn coefficients(self, samples: usize) -> usize {
        match self {
            Self::Endless => samples / 2 * 2,
            Self::Padded(padding) => (samples + padding) / 2 * 2,
            Self::Kept => samples,
        }
    }
}

impl Shape {
    /// The limit of a side of which nothing is stored.
    pub const UNLIMITED: usize = usize::MAX / 4;

    pub fn is_image(&self) -> bool {
        self.axes.len() == 2
    }

    pub fn is_framed(&self) -> bool {
        self.lengths != Lengths::Endless
    }

    /// Whether the coefficients do not tell an odd length from an even one.
    pub fn hides_parity(&self) -> bool {
        matches!(self.lengths, Lengths::Padded(_))
    }

    /// The size of a split's coefficients, interleaved.
    pub fn interleaved(&self, size: Size) -> Size {
        let pass = |size: Size, &axis| size.with(axis, self.lengths.coefficients(size.along(axis)));
        self.axes.iter().fold(size, pass)
    }

    /// The size of what a path leads to, in a frame of this size.
    pub fn size_at(&self, path: &[u8], frame: Size) -> Size {
        path.iter().fold(frame, |size, &child| {
            let half = |size: Size, &axis: &Axis| {
                size.with(axis, (size.along(axis) + usize::from(!axis.is_high(child))) / 2)
            };
            self.axes.iter().fold(self.interleaved(size), half)
        })
    }

    pub fn band_sizes(&self, frame: Size) -> Vec<Size> {
        self.tree.bands().iter().map(|path| self.size_at(path, frame)).collect()
    }

    /// How many of the tree's levels a side of this length allows.
    pub fn most_levels(&self, side: usize) -> usize {
        let frame = Size { width: side, height: side };
        let is_short = |path: &&Vec<u8>| {
            self.axes.iter().any(|&axis| self.size_at(path, frame).along(axis) < self.least_length)
        };
        let paths = self.tree.splits().iter().map(|split| &split.path);
        paths.filter(is_short).map(Vec::len).min().unwrap_or(self.tree.levels())
    }

    /// The shortest side of a frame that leaves every split a line that it can take.
    pub fn least_side(&self) -> usize {
        let before = |length: usize, &child: &u8| 2 * length - usize::from(child == 0);
        let needed = |path: &Vec<u8>| path.iter().rev().fold(self.least_length, before);
        match self.least_length {
            1 => 1,
            _ => self.tree.splits().iter().map(|split| needed(&split.path)).max().unwrap_or(1),
        }
    }
}
