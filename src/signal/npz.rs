//! NumPy's `.npz`: a zip archive of named `.npy` arrays.

use std::io::{self, BufWriter, Cursor, Read, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipArchive, ZipWriter};

use super::content::Content;
use super::npy::{self, Array};
use super::series::Series;
use super::table::{Column, Table, no_samples};
use super::{Grid, Notes};
use crate::error::{Error, Result};

/// An array's name, unless that says only its place, and the array.
type Entry = (Option<String>, Result<Array>);

pub fn read(bytes: &[u8], content: Content) -> Result<Table> {
    let (mut arrays, notes) = open(bytes, content)?;
    let table = match &arrays[..] {
        [(_, Ok(only))] if only.shape.len() == 2 => arrays.remove(0).1?.into_table(content)?,
        _ => Table::new("array", arrays.into_iter().flat_map(columns).collect()),
    };
    Ok(Table { notes, ..table })
}

/// The 2-D arrays, and a table of their names alone by which to choose among them.
pub fn read_grids(bytes: &[u8], content: Content) -> Result<(Table, Vec<Result<Grid<f64>>>)> {
    let (arrays, notes) = open(bytes, content)?;
    let is_alone = arrays.len() == 1;
    let split = |(name, array): Entry| {
        let grids = array.map_or_else(|error| vec![("", Err(error))], Array::into_grids);
        grids.into_iter().map(move |(suffix, grid)| {
            let names = name.iter().map(|name| format!("{name}{suffix}")).collect();
            (Column { names, values: Ok(Vec::new()), is_aside: grid.is_err() && !is_alone }, grid)
        })
    };
    let (columns, grids) = arrays.into_iter().flat_map(split).unzip();
    Ok((Table { notes, ..Table::new("array", columns) }, grids))
}

fn open(bytes: &[u8], content: Content) -> Result<(Vec<Entry>, Notes)> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let notes = Notes::parse(&String::from_utf8_lossy(archive.comment()));
    let arrays = unpack(&mut archive, content)?;
    if arrays.is_empty() {
        return Err(no_samples());
    }
    // `numpy.savez(file, low, high)` invents these names, which say only the order.
    let is_positional = |(index, (name, _)): (usize, &(String, _))| *name == format!("arr_{index}");
    let keep_names =
        content.band_count().is_none() || !arrays.iter().enumerate().all(is_positional);
    let entries = arrays.into_iter().map(|(name, array)| (keep_names.then_some(name), array));
    Ok((entries.collect(), notes))
}

fn unpack(
    archive: &mut ZipArchive<Cursor<&[u8]>>,
    content: Content,
) -> Result<Vec<(String, Result<Array>)>> {
    content.check_size(archive.len(), 0)?;
    let max_mib = content.max_mib();
    let mut arrays = Vec::new();
    let (mut room, mut value_count) = (max_mib << 20, 0);
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let Some(name) =
            String::from_utf8_lossy(entry.name_raw()).strip_suffix(".npy").map(String::from)
        else {
            continue;
        };
        let size = entry.size();
        room = room.checked_sub(size).ok_or_else(|| {
            Error::input(format!("the arrays unpack to more than the limit of {max_mib} MiB"))
                .help("split the signal, or save only the array that you need")
        })?;
        // One byte more, so that the end is reached and the checksum is compared.
        let mut bytes = Vec::new();
        if entry.take(size + 1).read_to_end(&mut bytes).map_err(damaged)? as u64 != size {
            return Err(damaged(format!("`{name}` is not of the stated size")));
        }
        let array = npy::read(&bytes, content);
        value_count += array.as_ref().map_or(0, |array| array.values.len());
        content.check_size(1, value_count)?;
        arrays.push((name, array));
    }
    Ok(arrays)
}

/// A complex array `z` gives the columns `z_re` and `z_im`.
fn columns(entry: Entry) -> Vec<Column> {
    let (name, Ok(Array { is_complex: true, values, .. })) = &entry else {
        return vec![column(entry)];
    };
    let part = |(first, suffix): (usize, &str)| Column {
        names: name.iter().map(|name| format!("{name}_{suffix}")).collect(),
        ..Column::unnamed(values.iter().skip(first).step_by(2).copied().collect())
    };
    ["re", "im"].into_iter().enumerate().map(part).collect()
}

fn column((name, array): Entry) -> Column {
    Column {
        names: name.into_iter().collect(),
        is_aside: array.as_ref().is_ok_and(|array| array.shape.is_empty()),
        values: array.and_then(|array| match array.shape.len() {
            0 | 1 => Ok(array.values),
            _ => Err(npy::not_a_signal(&array.shape)),
        }),
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this is not a .npz archive, or it is damaged: {cause}"))
        .help("save it again with numpy.savez")
}

/// Packs arrays, each with its name and shape; `z_re` before `z_im` makes a complex `z`. The notes go
/// in the archive's comment, which NumPy ignores, so the arrays stay just the bands.
pub fn write<'a>(
    file: impl Write + Seek,
    arrays: impl IntoIterator<Item = (&'a str, Vec<usize>, Series<'a>)>,
    notes: Notes,
) -> io::Result<()> {
    /// Longer complex arrays come near the 4 GiB of a plain zip entry.
    const MAX_PLAIN: usize = 250_000_000;
    // No clock and no trace of the host, so that the bytes are the same everywhere.
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::DEFAULT)
        .system(System::Unix);
    let mut archive = ZipWriter::new(BufWriter::new(file));
    archive.set_comment(notes.to_string())?;
    let mut arrays = arrays.into_iter().peekable();
    while let Some((name, shape, values)) = arrays.next() {
        let stem = name.strip_suffix("_re");
        let imaginary =
            stem.and_then(|stem| arrays.next_if(|next| next.0.strip_suffix("_im") == Some(stem)));
        let file = format!("{}.npy", stem.filter(|_| imaginary.is_some()).unwrap_or(name));
        archive.start_file(file, options.large_file(values.len() > MAX_PLAIN))?;
        match imaginary {
            Some((_, _, imaginary)) => {
                npy::write_complex(&mut archive, &shape, &[values, imaginary])?
            }
            None => npy::write(&mut archive, &shape, &[values])?,
        }
    }
    archive.finish()?.flush()
}
