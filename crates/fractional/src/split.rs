//! The rates of the two bands.

/// Each block of `low + high` samples gives so many results of each band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    low: usize,
    high: usize,
}

impl Split {
    /// The split whose low band has the rate `low / block`.
    pub fn new(low: usize, block: usize) -> Result<Self, banksmith_design::Refusal> {
        Ok(Self { low, high: block - low })
    }

    pub fn low(self) -> usize {
        self.low
    }

    pub fn high(self) -> usize {
        self.high
    }

    pub fn block(self) -> usize {
        self.low + self.high
    }
}
