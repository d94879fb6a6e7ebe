//! The formats by extension, and the way from a path to their readers and writers.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

use super::content::Content;
use super::image::Encoding;
use super::table::Table;
use super::{Notes, csv, in_file, npy, npz, wav};
use crate::error::{Error, Result, listed};
use crate::text;

#[derive(Clone, Copy)]
pub enum Format {
    Text { delimiter: char },
    Npy,
    Npz,
    Wav,
    Picture(Encoding),
}

const EXTENSIONS: [(&str, Format); 11] = [
    (".csv", Format::Text { delimiter: ',' }),
    (".txt", Format::Text { delimiter: ',' }),
    (".tsv", Format::Text { delimiter: '\t' }),
    (".npy", Format::Npy),
    (".npz", Format::Npz),
    (".wav", Format::Wav),
    (".png", Format::Picture(Encoding::Png)),
    (".pgm", Format::Picture(Encoding::Pgm)),
    (".ppm", Format::Picture(Encoding::Ppm)),
    (".tif", Format::Picture(Encoding::Tiff)),
    (".tiff", Format::Picture(Encoding::Tiff)),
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

    pub fn read(self, path: &Path, decimal_comma: bool, content: Content) -> Result<Table> {
        let bytes = || text::read_bytes(path, content.max_mib());
        let table = match self {
            Self::Text { .. } => {
                csv::read(&text::read(path, content.max_mib())?, decimal_comma, content)
            }
            Self::Npy => npy::read(&bytes()?, content).and_then(|array| array.into_table(content)),
            Self::Npz => npz::read(&bytes()?, content),
            Self::Wav => wav::read(&bytes()?),
            Self::Picture(_) => Err(not_one_dimensional()),
        };
        table.map_err(|error| in_file(error, path))
    }

    /// Bands have `names`, and a lone signal has none.
    pub fn write(
        self,
        path: &Path,
        names: Option<&[&str]>,
        columns: &[&[f64]],
        notes: Notes,
    ) -> Result<()> {
        let is_ragged = columns.windows(2).any(|pair| pair[0].len() != pair[1].len());
        let bytes = match self {
            Self::Text { delimiter } => Ok(csv::write(names, columns, delimiter)),
            Self::Npz => {
                let arrays = columns.iter().map(|column| npy::write(&[column]));
                npz::write(names.unwrap_or(&["signal"]).iter().copied().zip(arrays), notes)
            }
            Self::Picture(_) => Err(not_one_dimensional()),
            _ if is_ragged => {
                Err(Error::input("this format cannot hold bands of different lengths")
                    .help("write .npz or .csv"))
            }
            Self::Npy => Ok(npy::write(columns)),
            Self::Wav => wav::write(columns, notes.sample_rate),
        };
        save(path, bytes)
    }
}

fn not_one_dimensional() -> Error {
    Error::input("this format holds a picture, and the bank is for 1-D signals")
        .help("to transform images, use --set bank.dimensions=2")
}

/// Writes what a format's writer gave, or reports why it gave nothing.
pub fn save(path: &Path, bytes: Result<Vec<u8>>) -> Result<()> {
    let bytes = bytes.map_err(|error| in_file(error, path))?;
    replace(path, &bytes).map_err(|error| Error::io(path, error))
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
