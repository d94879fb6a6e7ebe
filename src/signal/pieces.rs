//! A file of any format as one table after another, so that its length costs no memory.

use std::fs::File;
use std::io::Cursor;
use std::path::Path;

use super::content::Content;
use super::format::{Format, not_one_dimensional};
use super::raster::{Raster, Source};
use super::table::{Table, no_samples};
use super::{PIECE, csv, in_file, npy, npz, wav};
use crate::error::{Error, Result};
use crate::text;

/// The first so many bytes of a text decide how all of it is read.
const TEXT_BYTES: usize = 1 << 20;

/// What follows a file's first table.
pub enum Pieces {
    Nothing,
    Raster { raster: Raster, file: Box<dyn Source>, done: usize, bytes: Vec<u8> },
    Text(Box<csv::Stream>),
}

impl Pieces {
    /// The first table, by which columns are chosen, and the rest.
    pub fn open(path: &Path, decimal_comma: bool, content: Content) -> Result<(Table, Self)> {
        let file = || File::open(path).map_err(|error| Error::io(path, error));
        let bytes = || text::read_bytes(path, content.max_mib());
        // A pipe cannot be read out of order.
        let source = || -> Result<Box<dyn Source>> {
            Ok(if path.is_file() { Box::new(file()?) } else { Box::new(Cursor::new(bytes()?)) })
        };
        let raster = |find: fn(&mut dyn Source, Content) -> Result<Raster>| -> Result<_> {
            let mut file = source()?;
            Ok(find(&mut *file, content).map(|raster| Self::Raster {
                raster,
                file,
                done: 0,
                bytes: Vec::new(),
            }))
        };
        let pieces = match Format::of(path)? {
            Format::Npz => {
                let table = npz::read(&bytes()?, content).map_err(|error| in_file(error, path))?;
                return Ok((table, Self::Nothing));
            }
            Format::Text { .. } => {
                let lines = text::Lines::open(path, TEXT_BYTES, content.max_mib())?;
                Ok(Self::Text(Box::new(csv::Stream::new(lines, decimal_comma, content))))
            }
            Format::Npy => raster(npy::raster)?,
            Format::Wav => raster(wav::raster)?,
            Format::Picture(_) => Err(not_one_dimensional()),
        };
        pieces
            .and_then(|mut pieces| Ok((pieces.next()?.ok_or_else(no_samples)?, pieces)))
            .map_err(|error| in_file(error, path))
    }

    /// The length of every column, if the file states it.
    pub fn length(&self) -> Option<usize> {
        match self {
            Self::Raster { raster, .. } => Some(raster.length),
            _ => None,
        }
    }

    pub fn next(&mut self) -> Result<Option<Table>> {
        match self {
            Self::Nothing => Ok(None),
            Self::Text(stream) => stream.next(),
            Self::Raster { raster, file, done, bytes } => {
                let rows = *done..raster.length.min(*done + PIECE.div_ceil(raster.columns));
                *done = rows.end;
                (!rows.is_empty()).then(|| raster.table(&mut **file, rows, bytes)).transpose()
            }
        }
    }
}
