//! A transform's geometry: its tree, its passes, and the size of everything in it.

use super::{Axis, Direction, Pass, Size, Tree};

/// How many coefficients a line of samples gives, low and high ones together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lengths {
    /// A block for each block so far; the line never ends.
    Endless,
    /// A block for each block, once this many samples of padding are added.
    Padded(usize),
    /// As many as samples.
    Kept,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    pub tree: Tree,
    /// Those that each split halves, in the order of analysis. Synthesis takes them backwards.
    pub axes: Vec<Axis>,
    /// How many low and then high results a block of a line gives. Only an endless stream can have
    /// more than one of either.
    pub shares: [usize; 2],
    /// The trees that run in step, each of which has a part of every word.
    pub parts: usize,
    pub lengths: Lengths,
    /// The shortest line that any split can take.
    pub least_length: usize,
    /// The largest frame that the hardware holds, where it holds any of that axis.
    pub limit: Size,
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

    /// Whether the parts of the detail bands are turned into complex numbers.
    pub fn is_turned(&self) -> bool {
        self.parts == 4
    }

    /// The fraction bits that a side's last words gain from the sums of their parts.
    pub fn gained_bits(&self, direction: Direction) -> u32 {
        if direction == Direction::Analysis { self.is_turned().into() } else { self.parts.ilog2() }
    }

    /// The kernels that a pass runs side by side.
    pub fn kernels_of(&self, pass: Pass) -> usize {
        if let Pass::Line(_) = pass { self.parts } else { 1 }
    }

    /// The words of a line that a kernel takes at once.
    pub fn block(&self) -> usize {
        self.shares[0] + self.shares[1]
    }

    /// Where a word of the low side or the high side lies in an interleaved line.
    pub fn place(&self, side: usize, index: usize) -> usize {
        let share = self.shares[side];
        index / share * self.block() + side * self.shares[0] + index % share
    }

    /// The other way: the side of a place, and its index there.
    pub fn owner(&self, place: usize) -> (usize, usize) {
        let (block, offset) = (place / self.block(), place % self.block());
        let side = usize::from(offset >= self.shares[0]);
        (side, block * self.shares[side] + offset - side * self.shares[0])
    }

    /// The words in the whole blocks that a low and a high band of these lengths make.
    pub fn whole_blocks(&self, [low, high]: [usize; 2]) -> usize {
        (low / self.shares[0]).min(high / self.shares[1]) * self.block()
    }

    /// The samples along a row for each word that a path leads to.
    pub fn spacing(&self, path: &[u8]) -> f64 {
        let share = |&child: &u8| self.shares[usize::from(child & 1)];
        path.iter().map(|child| self.block() as f64 / share(child) as f64).product()
    }

    /// The samples that outlast a delay of so many words at every level.
    pub fn outlasting(&self, words: usize) -> usize {
        let (deepest, [low, high]) = (self.spacing(&vec![0; self.tree.levels()]), self.shares);
        (words as f64 * deepest * low as f64 / high as f64).ceil() as usize
    }

    /// The samples along a row for each beat of a pass at this split.
    pub fn samples_per_beat(&self, split: usize, pass: Pass) -> f64 {
        let words = if pass.is_horizontal() { self.block() } else { 1 };
        words as f64 * self.spacing(&self.tree.splits()[split].path)
    }

    /// The size of a split's coefficients, interleaved.
    pub fn interleaved(&self, size: Size) -> Size {
        let coefficients = |samples: usize| match self.lengths {
            Lengths::Endless => samples / self.block() * self.block(),
            Lengths::Padded(padding) => (samples + padding) / self.block() * self.block(),
            Lengths::Kept => samples,
        };
        self.axes.iter().fold(size, |size, &axis| size.with(axis, coefficients(size.along(axis))))
    }

    /// The size of what a path leads to, in a frame of this size.
    pub fn size_at(&self, path: &[u8], frame: Size) -> Size {
        path.iter().fold(frame, |size, &child| {
            let share = |size: Size, &axis: &Axis| {
                let (words, side) = (size.along(axis), usize::from(axis.is_high(child)));
                let odd = (1 - side) * (words % self.block());
                size.with(axis, words / self.block() * self.shares[side] + odd)
            };
            self.axes.iter().fold(self.interleaved(size), share)
        })
    }

    /// The path of each part of each band.
    pub fn planes(&self) -> impl Iterator<Item = &[u8]> {
        self.tree.bands().iter().flat_map(|path| std::iter::repeat_n(&path[..], self.parts))
    }

    /// The size of each part of each band.
    pub fn band_sizes(&self, frame: Size) -> Vec<Size> {
        self.planes().map(|path| self.size_at(path, frame)).collect()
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
