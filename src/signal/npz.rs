//! NumPy's `.npz`: a zip archive of named `.npy` arrays.

use std::io::{Cursor, Read, Write};

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipArchive, ZipWriter};

use super::npy::{self, Array};
use super::table::{Column, Table, check_size, no_samples};
use crate::error::{Error, Result};

const MAX_UNPACKED_MIB: u64 = 256;

/// Starts the archive's comment, which NumPy ignores, so the arrays stay just the bands.
const RATE_PREFIX: &str = "sample_rate=";

pub fn read(bytes: &[u8], column_count: Option<usize>) -> Result<Table> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let comment = String::from_utf8_lossy(archive.comment());
    let sample_rate = comment.strip_prefix(RATE_PREFIX).and_then(|rate| rate.parse().ok());
    let mut arrays = unpack(&mut archive)?;
    let table = match &arrays[..] {
        [] => return Err(no_samples()),
        [(_, Ok(only))] if only.shape.len() == 2 => arrays.remove(0).1?.into_table(column_count)?,
        _ => {
            // `numpy.savez(file, low, high)` invents these names, which say only the order.
            let is_positional =
                |(index, (name, _)): (usize, &(String, _))| *name == format!("arr_{index}");
            let keep_names =
                column_count.is_none() || !arrays.iter().enumerate().all(is_positional);
            let columns =
                arrays.into_iter().map(|(name, array)| column(keep_names.then_some(name), array));
            Table::new("array", columns.collect())
        }
    };
    Ok(Table { sample_rate, ..table })
}

fn unpack(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<Vec<(String, Result<Array>)>> {
    check_size(archive.len(), 0)?;
    let mut arrays = Vec::new();
    let (mut room, mut value_count) = (MAX_UNPACKED_MIB << 20, 0);
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let Some(name) =
            String::from_utf8_lossy(entry.name_raw()).strip_suffix(".npy").map(String::from)
        else {
            continue;
        };
        let size = entry.size();
        room = room.checked_sub(size).ok_or_else(|| {
            Error::input(format!(
                "the arrays unpack to more than the limit of {MAX_UNPACKED_MIB} MiB"
            ))
            .help("split the signal, or save only the array that you need")
        })?;
        // One byte more, so that the end is reached and the checksum is compared.
        let mut bytes = Vec::new();
        if entry.take(size + 1).read_to_end(&mut bytes).map_err(damaged)? as u64 != size {
            return Err(damaged(format!("`{name}` is not of the stated size")));
        }
        let array = npy::read(&bytes);
        value_count += array.as_ref().map_or(0, |array| array.values.len());
        check_size(1, value_count)?;
        arrays.push((name, array));
    }
    Ok(arrays)
}

fn column(name: Option<String>, array: Result<Array>) -> Column {
    Column {
        names: name.into_iter().collect(),
        is_aside: array.as_ref().is_ok_and(|array| array.shape.is_empty()),
        values: array.and_then(|array| match array.shape.len() {
            0 | 1 => Ok(array.values),
            _ => Err(array.not_a_signal()),
        }),
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this is not a .npz archive, or it is damaged: {cause}"))
        .help("save it again with numpy.savez")
}

pub fn write(names: &[&str], columns: &[&[f64]], sample_rate: Option<u32>) -> Result<Vec<u8>> {
    let pack = || -> ZipResult<Vec<u8>> {
        // No clock and no trace of the host, so that the bytes are the same everywhere.
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .last_modified_time(DateTime::DEFAULT)
            .system(System::Unix);
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        if let Some(rate) = sample_rate {
            archive.set_comment(format!("{RATE_PREFIX}{rate}"))?;
        }
        for (name, column) in names.iter().zip(columns) {
            archive.start_file(format!("{name}.npy"), options)?;
            archive.write_all(&npy::write(&[column]))?;
        }
        Ok(archive.finish()?.into_inner())
    };
    pack()
        .map_err(|error| Error::input(format!("the arrays do not fit in a .npz archive: {error}")))
}
