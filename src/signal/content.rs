//! What a file is expected to hold, and so how large it may be.

use crate::error::{Error, Result};

pub const MAX_PIXELS: usize = 1 << 28;

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Signal,
    /// This many bands of a signal.
    Bands(usize),
    Image,
    /// This many bands of an image.
    Planes(usize),
}

impl Content {
    pub fn band_count(self) -> Option<usize> {
        match self {
            Self::Bands(count) | Self::Planes(count) => Some(count),
            Self::Signal | Self::Image => None,
        }
    }

    /// The largest file, also once unpacked.
    pub fn max_mib(self) -> u64 {
        match self {
            Self::Signal | Self::Bands(_) => 256,
            Self::Image | Self::Planes(_) => 4096,
        }
    }

    /// Refuses too many columns, channels or arrays, or too many values over all of them, before
    /// anything is allocated for them.
    pub fn check_size(self, columns: usize, values: usize) -> Result<()> {
        let (max_columns, max_values) = match self {
            Self::Signal => (1024, 1 << 25),
            Self::Bands(count) => (1024 + count, 1 << 25),
            Self::Image => (1 << 16, MAX_PIXELS),
            // Some boundaries give more coefficients than there were pixels.
            Self::Planes(count) => (1024 + count, 2 * MAX_PIXELS),
        };
        let (narrower, smaller) = match self {
            Self::Signal | Self::Bands(_) => (
                "save the signal as one column",
                "split the signal, or save only the column that you need",
            ),
            Self::Image | Self::Planes(_) => {
                ("save only what you need, as NumPy arrays", "cut the image into tiles")
            }
        };
        if columns > max_columns {
            return Err(Error::input(format!(
                "the file has {columns} columns, and the limit is {max_columns}"
            ))
            .help(narrower));
        }
        if values > max_values {
            return Err(Error::input(format!(
                "the file has more than the limit of {max_values} values"
            ))
            .help(smaller));
        }
        Ok(())
    }
}
