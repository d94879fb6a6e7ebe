//! Signals and bands in files: CSV, `.npy`, `.npz` and WAV, chosen by extension.
//!
//! Each format's reader gives a table of columns. What to take from it is decided once, for all
//! formats, in `table`.

mod csv;
mod format;
mod npy;
mod npz;
mod table;
#[cfg(test)]
mod tests;
mod wav;

use std::ops::RangeInclusive;
use std::path::Path;

use crate::error::{Error, Place, Result};
use format::Format;
pub use format::replace;
use table::Table;

/// How to take a signal from a file.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[group(id = "signal")]
pub struct Options {
    /// The column, WAV channel or npz array to read: its name, or its number from 1
    #[arg(long, value_name = "NAME|NUMBER")]
    pub column: Option<String>,
    /// Multiply every sample by this, then round to a whole number
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    pub scale: Option<f64>,
    /// In a text file, read 1,5 as one and a half
    #[arg(long)]
    pub decimal_comma: bool,
}

/// A signal of at least one sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Samples {
    /// The samples, in time order.
    pub values: Vec<i64>,
    /// In hertz, if the file states it.
    pub sample_rate: Option<u32>,
}

/// The bands of a signal. Each has at least one value, and their lengths may differ.
#[derive(Clone, Debug, PartialEq)]
pub struct Bands {
    /// The finite values of each band, in the order asked for.
    pub values: Vec<Vec<f64>>,
    /// The rate that [`write_bands`] was given, if the format keeps it.
    pub sample_rate: Option<u32>,
}

/// Reads one signal, every sample of which must be a whole number in `range` once scaled.
pub fn read_samples(path: &Path, options: &Options, range: RangeInclusive<i64>) -> Result<Samples> {
    if let Some(scale) = options.scale.filter(|scale| !scale.is_normal()) {
        return Err(Error::input(format!("cannot scale by {scale}"))
            .help("give --scale a finite number other than 0"));
    }
    let table = Format::of(path)?.read(path, options.decimal_comma, None)?;
    let values = whole_samples(&table, options, range).map_err(|error| in_file(error, path))?;
    Ok(Samples { values, sample_rate: table.sample_rate })
}

/// Reads the bands called `names`: by name where the file has names, otherwise in order.
pub fn read_bands(path: &Path, names: &[&str]) -> Result<Bands> {
    let table = Format::of(path)?.read(path, false, Some(names.len()))?;
    let values = table.bands(names).map_err(|error| in_file(error, path))?;
    Ok(Bands { values, sample_rate: table.sample_rate })
}

/// Writes one signal. The file is replaced whole or not at all.
pub fn write_samples(path: &Path, values: &[f64], sample_rate: Option<u32>) -> Result<()> {
    Format::of(path)?.write(path, None, &[values], sample_rate)
}

/// Writes named bands. The file is replaced whole or not at all.
pub fn write_bands(
    path: &Path,
    bands: &[(impl AsRef<str>, Vec<f64>)],
    sample_rate: Option<u32>,
) -> Result<()> {
    let (names, columns): (Vec<&str>, Vec<&[f64]>) =
        bands.iter().map(|(name, values)| (name.as_ref(), values.as_slice())).unzip();
    Format::of(path)?.write(path, Some(&names), &columns, sample_rate)
}

/// Refuses an output path of unknown format or in no folder, before any work is done.
pub fn check_writable(path: &Path) -> Result<()> {
    Format::of(path)?;
    check_place(path)
}

/// Refuses an output path that is a folder or is in none.
pub fn check_place(path: &Path) -> Result<()> {
    if path.is_dir() {
        return Err(Error::input(format!("{} is a folder", path.display()))
            .help("give -o the name of a file"));
    }
    let folder = format::folder_of(path);
    if !folder.is_dir() {
        return Err(Error::input(format!("there is no folder {} to write into", folder.display()))
            .help("make it, or give -o another path"));
    }
    Ok(())
}

fn in_file(error: Error, path: &Path) -> Error {
    error.at(Place::Named(path.display().to_string()))
}

fn whole_samples(table: &Table, options: &Options, range: RangeInclusive<i64>) -> Result<Vec<i64>> {
    let column = table.choose(options.column.as_deref())?;
    let values = table.values(column)?;
    let (least, most) = (*range.start() as f64, *range.end() as f64);
    let convert = |(index, &value): (usize, &f64)| {
        let sample = options.scale.map_or(value, |scale| (value * scale).round_ties_even());
        if sample.fract() == 0.0 && (least..=most).contains(&sample) {
            return Ok(sample as i64);
        }
        let fault = if options.scale.is_some() {
            format!("scales to {sample}, outside the input's range of {least} to {most}")
        } else if sample.fract() == 0.0 {
            format!("is outside the input's range of {least} to {most}")
        } else {
            "is not a whole number".into()
        };
        Err(Error::input(format!("{}: the sample {value} {fault}", table.position(column, index)))
            .help(fix_for(values, options.scale, least, most)))
    };
    values.iter().enumerate().map(convert).collect()
}

/// How to make all of `values` fit from `least` to `most`.
fn fix_for(values: &[f64], scale: Option<f64>, least: f64, most: f64) -> String {
    let sign = scale.map_or(1.0, f64::signum);
    let room = |value: f64| {
        if value < 0.0 { least / value } else { most / value.abs() }
    };
    if least >= 0.0 && values.iter().any(|value| sign * value < 0.0) {
        return "the signal has negative samples: set input.signed = true".into();
    }
    let largest = values.iter().map(|value| room(sign * value)).fold(f64::INFINITY, f64::min);
    let fitting = largest.log2().floor().exp2();
    let flag = format!("--scale {}", sign * fitting);
    if fitting < scale.map_or(1.0, f64::abs) {
        format!("raise input.bits, or shrink the signal with {flag}")
    } else {
        format!("--scale multiplies each sample and rounds it; {flag} fills the input's range")
    }
}
