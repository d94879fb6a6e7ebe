//! The formats by extension, and the way from a path to their readers and writers.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

use super::table::Table;
use super::{csv, in_file, npy, npz, wav};
use crate::error::{Error, Result, listed};
use crate::text;

const MAX_FILE_MIB: u64 = 256;

#[derive(Clone, Copy)]
pub enum Format {
    Text { delimiter: char },
    Npy,
    Npz,
    Wav,
}

const EXTENSIONS: [(&str, Format); 6] = [
    (".csv", Format::Text { delimiter: ',' }),
    (".txt", Format::Text { delimiter: ',' }),
    (".tsv", Format::Text { delimiter: '\t' }),
    (".npy", Format::Npy),
    (".npz", Format::Npz),
    (".wav", Format::Wav),
];

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        let name = path.to_string_lossy().to_lowercase();
        let known = EXTENSIONS.iter().find(|(extension, _)| name.ends_with(extension));
        known.map(|&(_, format)| format).ok_or_else(|| {
            Error::input(format!("the name {} does not end in a known format", path.display()))
                .help(format!("use {}", listed(EXTENSIONS.map(|(extension, _)| extension), "or")))
        })
    }

    /// `column_count`, if known, settles which way a 2-D array lies.
    pub fn read(
        self,
        path: &Path,
        decimal_comma: bool,
        column_count: Option<usize>,
    ) -> Result<Table> {
        let bytes = || text::read_bytes(path, MAX_FILE_MIB);
        let table = match self {
            Self::Text { .. } => csv::read(&text::read(path, MAX_FILE_MIB)?, decimal_comma),
            Self::Npy => npy::read(&bytes()?).and_then(|array| array.into_table(column_count)),
            Self::Npz => npz::read(&bytes()?, column_count),
            Self::Wav => wav::read(&bytes()?),
        };
        table.map_err(|error| in_file(error, path))
    }

    /// Bands have `names`, and a lone signal has none.
    pub fn write(
        self,
        path: &Path,
        names: Option<&[&str]>,
        columns: &[&[f64]],
        sample_rate: Option<u32>,
    ) -> Result<()> {
        let is_ragged = columns.windows(2).any(|pair| pair[0].len() != pair[1].len());
        let bytes = match self {
            Self::Text { delimiter } => Ok(csv::write(names, columns, delimiter)),
            Self::Npz => npz::write(names.unwrap_or(&["signal"]), columns, sample_rate),
            _ if is_ragged => {
                Err(Error::input("this format cannot hold bands of different lengths")
                    .help("write .npz or .csv"))
            }
            Self::Npy => Ok(npy::write(columns)),
            Self::Wav => wav::write(columns, sample_rate),
        };
        let bytes = bytes.map_err(|error| in_file(error, path))?;
        replace(path, &bytes).map_err(|error| Error::io(path, error))
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes a file whole or not at all.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Write through a link rather than over it.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    // Opened here because tempfile's own files are private to their owner.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let mut staged =
        tempfile::Builder::new().prefix(".banksmith-").make_in(folder_of(&path), create)?;
    staged.as_file_mut().write_all(bytes)?;
    staged.as_file().sync_all()?;
    staged.persist(&path)?;
    Ok(())
}
