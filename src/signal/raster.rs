//! Columns of numbers of one size at known places in a file, as `.npy` and WAV have them.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::Notes;
use super::table::{Column, Table};
use crate::error::{Error, Result};

/// An open file, or the bytes of one.
pub trait Source: Read + Seek + Send {
    fn size(&mut self) -> Result<u64> {
        self.seek(SeekFrom::End(0)).map_err(unreadable)
    }

    /// So many bytes from `start` on, or as many as there are.
    fn bytes_at(&mut self, start: u64, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count);
        self.seek(SeekFrom::Start(start)).map_err(unreadable)?;
        self.take(count as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }
}

impl<T: Read + Seek + Send> Source for T {}

pub fn unreadable(cause: io::Error) -> Error {
    Error::input(format!("the file cannot be read: {cause}")).help("copy or save it again")
}

/// Turns whole items into their values.
pub type Decode = Box<dyn Fn(&[u8]) -> Vec<f64> + Send>;

/// A decoder of items of `N` bytes, of which `value` takes the least significant first.
pub fn decoder<const N: usize>(
    is_big_endian: bool,
    value: impl Fn([u8; N]) -> f64 + Send + 'static,
) -> (usize, Decode) {
    let decode = move |bytes: &[u8]| {
        let items = bytes.as_chunks::<N>().0.iter();
        match is_big_endian {
            true => items.map(|item| value(std::array::from_fn(|at| item[N - 1 - at]))).collect(),
            false => items.map(|&item| value(item)).collect(),
        }
    };
    (N, Box::new(decode))
}

pub struct Raster {
    pub noun: &'static str,
    pub notes: Notes,
    /// Where the first item lies, and how many bytes each has.
    pub start: u64,
    pub size: usize,
    pub decode: Decode,
    pub columns: usize,
    pub length: usize,
    /// Row follows row, rather than column column.
    pub is_interleaved: bool,
}

impl Raster {
    /// `bytes` is room to read into, kept so that each piece need not fault in fresh pages.
    pub fn table(
        &self,
        file: &mut dyn Source,
        rows: Range<usize>,
        bytes: &mut Vec<u8>,
    ) -> Result<Table> {
        let mut items = |first: usize, count: usize| {
            bytes.resize(count * self.size, 0);
            let start = SeekFrom::Start(self.start + (first * self.size) as u64);
            file.seek(start).and_then(|_| file.read_exact(bytes)).map_err(unreadable)?;
            Ok((self.decode)(bytes))
        };
        let columns: Vec<Vec<f64>> = if self.is_interleaved && self.columns > 1 {
            let values = items(rows.start * self.columns, rows.len() * self.columns)?;
            let column = |at| values.chunks_exact(self.columns).map(|row| row[at]).collect();
            (0..self.columns).map(column).collect()
        } else {
            let column = |at| items(at * self.length + rows.start, rows.len());
            (0..self.columns).map(column).collect::<Result<_>>()?
        };
        let table = Table::new(self.noun, columns.into_iter().map(Column::unnamed).collect());
        Ok(Table { notes: self.notes, first: rows.start, ..table })
    }
}
