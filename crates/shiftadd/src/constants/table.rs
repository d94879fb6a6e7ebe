//! A small number for every odd value below a bound, zero until it is set.

use crate::hash::IntegerMap;

/// Up to here an array is quicker than a map, even counting the time to zero it.
const DENSE_BOUND: u64 = 1 << 21;

pub enum Table {
    Dense(Vec<u8>),
    Sparse(IntegerMap<u64, u8>),
}

impl Table {
    pub fn new(bound: u64) -> Self {
        if bound <= DENSE_BOUND {
            Self::Dense(vec![0; bound as usize / 2])
        } else {
            Self::Sparse(IntegerMap::default())
        }
    }

    /// What one access costs, in accesses to an array.
    pub fn price(&self) -> u64 {
        if matches!(self, Self::Dense(_)) { 1 } else { 4 }
    }

    #[inline]
    pub fn get(&self, value: u64) -> u8 {
        match self {
            Self::Dense(cells) => cells[value as usize / 2],
            Self::Sparse(cells) => cells.get(&value).copied().unwrap_or(0),
        }
    }

    #[inline]
    pub fn cell(&mut self, value: u64) -> &mut u8 {
        match self {
            Self::Dense(cells) => &mut cells[value as usize / 2],
            Self::Sparse(cells) => cells.entry(value).or_default(),
        }
    }

    pub fn unset(&mut self, value: u64) {
        match self {
            Self::Dense(cells) => cells[value as usize / 2] = 0,
            Self::Sparse(cells) => drop(cells.remove(&value)),
        }
    }
}
