//! The formats by extension, and the way from a path to their writers.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::image::Encoding;
use super::series::Series;
use super::{Notes, csv, in_file, npy, npz, wav};
use crate::error::{Error, Result, listed};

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

    /// Bands have `names`, and a lone signal has none.
    pub fn write(
        self,
        path: &Path,
        names: Option<&[&str]>,
        columns: &[Series],
        notes: Notes,
    ) -> Result<()> {
        let is_ragged = columns.windows(2).any(|pair| pair[0].len() != pair[1].len());
        let length = columns.first().map_or(0, |column| column.len());
        let refuse = |error| Err(in_file(error, path));
        match self {
            Self::Text { delimiter } => {
                save_with(path, |file| csv::write(file, names, columns, delimiter))
            }
            Self::Npz => {
                let named = names.unwrap_or(&["signal"]).iter().zip(columns);
                let arrays = named.map(|(&name, &column)| (name, vec![column.len()], column));
                save_with(path, |file| npz::write(file, arrays, notes))
            }
            Self::Picture(_) => refuse(not_one_dimensional()),
            _ if is_ragged => refuse(
                Error::input("this format cannot hold bands of different lengths")
                    .help("write .npz or .csv"),
            ),
            Self::Npy => save_with(path, |file| {
                npy::write(file, &npy::shape_of(columns.len(), length), columns)
            }),
            Self::Wav => {
                let layout = wav::Layout::holding(columns, notes.sample_rate)
                    .map_err(|error| Error::io(path, error))?;
                let header = layout.header(length).map_err(|error| in_file(error, path))?;
                save_with(path, |file| {
                    file.write_all(&header).and_then(|()| layout.write(file, columns))
                })
            }
        }
    }
}

pub fn not_one_dimensional() -> Error {
    Error::input("this format holds a picture, and the bank is for 1-D signals")
        .help("to transform images, use --set bank.dimensions=2")
}

/// Writes what a format's writer gave, or reports why it gave nothing.
pub fn save(path: &Path, bytes: Result<Vec<u8>>) -> Result<()> {
    let bytes = bytes.map_err(|error| in_file(error, path))?;
    replace(path, &bytes).map_err(|error| Error::io(path, error))
}

/// Replaces a file with what `write` puts into another, or not at all.
pub fn save_with(path: &Path, write: impl FnOnce(&mut &File) -> io::Result<()>) -> Result<()> {
    let save = |staged: Staged| write(&mut staged.file()).and_then(|()| staged.commit());
    Staged::new(path).and_then(save).map_err(|error| Error::io(path, error))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes a file whole or not at all.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let staged = Staged::new(path)?;
    staged.file().write_all(bytes)?;
    staged.file().sync_all()?;
    staged.commit()
}

/// A file that takes another's place when it is committed, and otherwise vanishes.
pub struct Staged {
    file: NamedTempFile,
    target: PathBuf,
}

impl Staged {
    /// A link is written through rather than over.
    pub fn target(path: &Path) -> PathBuf {
        fs::canonicalize(path).unwrap_or_else(|_| path.into())
    }

    pub fn new(path: &Path) -> io::Result<Self> {
        let target = Self::target(path);
        // Opened here because tempfile's own files are private to their owner.
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let file = banksmith_flow::interrupt::temporary(|| {
            tempfile::Builder::new().prefix(".banksmith-").make_in(folder_of(&target), create)
        })?;
        Ok(Self { file, target })
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    /// It does not wait for the disk, which can take longer than computing the results again.
    pub fn commit(self) -> io::Result<()> {
        self.file.persist(&self.target)?;
        Ok(())
    }
}
