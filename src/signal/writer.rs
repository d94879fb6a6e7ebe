//! A signal or bands of one length, written a piece at a time.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use super::format::{Format, Staged, folder_of, not_one_dimensional};
use super::series::Series;
use super::{Notes, in_file, npy};
use crate::error::{Error, Result};

/// Leaves the file as it was until it is [finished](Self::finish).
pub struct Writer<'a> {
    path: &'a Path,
    names: Option<&'a [&'a str]>,
    notes: Notes,
    store: Store,
    rows: usize,
    /// One column of the latest rows.
    column: Vec<[u8; 8]>,
}

enum Store {
    /// An array whose shape is known, so that each value can go straight to its place.
    Array { staged: Staged, start: u64, length: usize },
    /// A nameless file for each column, until it is known what the format's header must say.
    Spools(Vec<File>),
}

impl<'a> Writer<'a> {
    /// Bands have `names`, and a lone signal has none. `length` counts the values of each.
    pub fn create(
        path: &'a Path,
        names: Option<&'a [&'a str]>,
        sample_rate: Option<u32>,
        length: Option<usize>,
    ) -> Result<Self> {
        let columns = names.map_or(1, <[_]>::len);
        let array = |length| {
            let (staged, header) =
                (Staged::new(path)?, npy::header(&npy::shape_of(columns, length)));
            staged.file().write_all(&header)?;
            Ok(Store::Array { staged, start: header.len() as u64, length })
        };
        // Beside the output, because the folder for temporary files may itself be memory.
        let spool = |_| tempfile::tempfile_in(folder_of(&Staged::target(path)));
        let store = match (Format::of(path)?, length) {
            (Format::Picture(_), _) => return Err(in_file(not_one_dimensional(), path)),
            (Format::Npy, Some(length)) => array(length),
            _ => (0..columns).map(spool).collect::<io::Result<_>>().map(Store::Spools),
        };
        let store = store.map_err(|error| Error::io(path, error))?;
        Ok(Self {
            path,
            names,
            notes: Notes { sample_rate, ..Notes::default() },
            store,
            rows: 0,
            column: Vec::new(),
        })
    }

    /// Takes whole rows, each with a value for every column.
    pub fn write(&mut self, values: &[f64]) -> Result<()> {
        let columns = self.names.map_or(1, <[_]>::len);
        let write = |column: usize| {
            self.column.clear();
            self.column.extend(values.chunks_exact(columns).map(|row| row[column].to_le_bytes()));
            let mut file = match &self.store {
                Store::Array { staged, start, length } => {
                    let before = (column * length + self.rows) * size_of::<f64>();
                    staged.file().seek(SeekFrom::Start(start + before as u64))?;
                    staged.file()
                }
                Store::Spools(files) => &files[column],
            };
            file.write_all(self.column.as_flattened())
        };
        (0..columns).try_for_each(write).map_err(|error| Error::io(self.path, error))?;
        self.rows += values.len() / columns;
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        match self.store {
            Store::Array { staged, length, .. } => {
                assert_eq!(self.rows, length, "the array's header gives another length");
                staged.commit().map_err(|error| Error::io(self.path, error))
            }
            Store::Spools(files) => {
                let columns: Vec<_> =
                    files.iter().map(|file| Series::Spooled(file, self.rows)).collect();
                Format::of(self.path)?.write(self.path, self.names, &columns, self.notes)
            }
        }
    }
}
