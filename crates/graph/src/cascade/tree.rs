//! Which bands are split again.

use std::ops::Range;

/// The child taken at each split, from the root down. In one dimension 0 is low and 1 is high. In
/// two, bit 0 means high along the rows and bit 1 high down the columns: LL, HL, LH, HH.
pub type Path = Vec<u8>;

/// Where a band's words lie in beats of so many lanes, a power of two. Each split gives the lower
/// half of its lanes to the children that are low along the rows, and the upper half to the others.
pub fn lanes_of(path: &[u8], lanes: usize) -> Range<usize> {
    path.iter().take(lanes.ilog2() as usize).fold(0..lanes, |lanes, child| {
        let start = lanes.start + usize::from(child & 1) * lanes.len() / 2;
        start..start + lanes.len() / 2
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branch {
    Band(usize),
    Split(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Split {
    pub path: Path,
    pub children: Vec<Branch>,
}

/// Splits and bands are both numbered in the order of their paths, so split 0 is the root.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    splits: Vec<Split>,
    bands: Vec<Path>,
}

impl Tree {
    /// Splits the root, and every path for which `splits` holds, into `arity` children.
    pub fn new(arity: u8, splits: &dyn Fn(&[u8]) -> bool) -> Self {
        let mut tree = Self { splits: Vec::new(), bands: Vec::new() };
        tree.grow(Path::new(), arity, splits);
        tree
    }

    fn grow(&mut self, path: Path, arity: u8, splits: &dyn Fn(&[u8]) -> bool) -> Branch {
        if !path.is_empty() && !splits(&path) {
            self.bands.push(path);
            return Branch::Band(self.bands.len() - 1);
        }
        let index = self.splits.len();
        self.splits.push(Split { path: path.clone(), children: Vec::new() });
        for child in 0..arity {
            let branch = self.grow([&path[..], &[child]].concat(), arity, splits);
            self.splits[index].children.push(branch);
        }
        Branch::Split(index)
    }

    pub fn splits(&self) -> &[Split] {
        &self.splits
    }

    pub fn bands(&self) -> &[Path] {
        &self.bands
    }

    pub fn levels(&self) -> usize {
        self.bands.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// Whether only the lowest band is ever split again.
    pub fn is_octave(&self) -> bool {
        self.splits.iter().flat_map(|split| &split.path).all(|&child| child == 0)
    }

    /// The split that a path leads to, if it leads to one.
    pub fn split_at(&self, path: &[u8]) -> Option<usize> {
        self.splits.binary_search_by(|split| split.path[..].cmp(path)).ok()
    }
}
