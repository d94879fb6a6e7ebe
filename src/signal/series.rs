//! Values that wait to be written, in memory or in a file.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::PIECE;

#[derive(Clone, Copy)]
pub enum Series<'a> {
    Held(&'a [f64]),
    /// So many doubles, least significant byte first.
    Spooled(&'a File, usize),
}

impl<'a> Series<'a> {
    pub fn len(self) -> usize {
        match self {
            Self::Held(values) => values.len(),
            Self::Spooled(_, length) => length,
        }
    }

    /// As many of these rows as it has.
    fn part(self, rows: &Range<usize>) -> io::Result<Cow<'a, [f64]>> {
        let rows = rows.start.min(self.len())..rows.end.min(self.len());
        match self {
            Self::Held(values) => Ok(values[rows].into()),
            Self::Spooled(mut file, _) => {
                let mut values = vec![[0; 8]; rows.len()];
                file.seek(SeekFrom::Start((rows.start * size_of::<f64>()) as u64))?;
                file.read_exact(values.as_flattened_mut())?;
                Ok(values.into_iter().map(f64::from_le_bytes).collect())
            }
        }
    }
}

/// Visits the columns side by side, some rows at a time, until the longest ends.
pub fn each_piece(
    columns: &[Series],
    mut visit: impl FnMut(&[Cow<[f64]>]) -> io::Result<()>,
) -> io::Result<()> {
    let length = columns.iter().map(|column| column.len()).max().unwrap_or(0);
    let step = PIECE.div_ceil(columns.len().max(1));
    (0..length).step_by(step).try_for_each(|first| {
        let parts = columns.iter().map(|column| column.part(&(first..first + step)));
        visit(&parts.collect::<io::Result<Vec<_>>>()?)
    })
}
