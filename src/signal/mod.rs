//! Signals, images and bands in files, whose format is chosen by extension.
//!
//! Each format's reader gives tables of columns, a piece of the file at a time. What to take from
//! them is decided once, for all formats, in `table`. Images take the same course in `image`.

mod content;
mod csv;
mod format;
mod image;
mod notes;
mod npy;
mod npz;
mod pieces;
mod raster;
mod reader;
mod series;
mod table;
#[cfg(test)]
mod tests;
mod wav;
mod writer;

use std::ops::RangeInclusive;
use std::path::Path;

use crate::error::{Error, Place, Result};
use content::Content;
pub use csv::{Row, Splitter, is_placeholder};
use format::Format;
pub use format::replace;
pub use image::{Grid, draw_bands, is_image, read_image, read_planes, write_image, write_planes};
use notes::Notes;
pub use reader::{Reader, push_rounded};
use series::Series;
pub use table::Column;
use table::Table;
pub use writer::Writer;

/// How many values are read or written at once: few enough to stay in the processor's cache.
const PIECE: usize = 1 << 16;

/// How to take a signal or an image from a file.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[group(id = "signal")]
pub struct Options {
    /// The column, WAV channel or npz array to read: its name, or its number from 1; for complex input I,Q
    #[arg(long, value_name = "NAME|NUMBER")]
    pub column: Option<String>,
    /// The plane of a colour image to read: red, green, blue, alpha, or its number from 1
    #[arg(long, value_name = "NAME|NUMBER")]
    pub plane: Option<String>,
    /// Multiply every sample by this, then round to a whole number
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    pub scale: Option<f64>,
    /// In a text file, read 1,5 as one and a half
    #[arg(long)]
    pub decimal_comma: bool,
}

impl Options {
    fn check_scale(&self) -> Result<()> {
        match self.scale.filter(|scale| !scale.is_normal()) {
            Some(scale) => Err(Error::input(format!("cannot scale by {scale}"))
                .help("give --scale a finite number other than 0")),
            None => Ok(()),
        }
    }

    fn scaled(&self, value: f64) -> f64 {
        self.scale.map_or(value, |scale| (value * scale).round_ties_even())
    }

    /// `value` as an input of the core, or what is wrong with it.
    fn input(&self, value: f64, range: &RangeInclusive<i64>) -> Result<i64, String> {
        let (least, most) = (*range.start() as f64, *range.end() as f64);
        let sample = self.scaled(value);
        if sample.fract() == 0.0 && (least..=most).contains(&sample) {
            Ok(sample as i64)
        } else if self.scale.is_some() {
            Err(format!("scales to {sample}, outside the input's range of {least} to {most}"))
        } else if sample.fract() == 0.0 {
            Err(format!("is outside the input's range of {least} to {most}"))
        } else {
            Err("is not a whole number".into())
        }
    }
}

/// The bands of a signal. Their lengths may differ, and some may be empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Bands {
    /// The finite values of each band, in the order asked for.
    pub values: Vec<Vec<f64>>,
    /// The rate that [`write_frame_bands`] was given, if the format keeps it.
    pub sample_rate: Option<u32>,
    /// The length that [`write_frame_bands`] was given, if the format keeps it.
    pub length: Option<usize>,
}

/// Reads all of so many signals of one length, a column each, or else the one that is chosen or alone.
/// Every sample must be a whole number in `range` once scaled. Also gives the sample rate.
pub fn read_channels(
    path: &Path,
    options: &Options,
    range: RangeInclusive<i64>,
    count: usize,
) -> Result<(Vec<Vec<i64>>, Option<u32>)> {
    read_words(Reader::of_signals(path, options, count)?, path, options, range)
}

/// The same for complex signals, each of which gives its real parts and then its imaginary parts.
pub fn read_complex(
    path: &Path,
    options: &Options,
    range: RangeInclusive<i64>,
    count: usize,
) -> Result<(Vec<Vec<i64>>, Option<u32>)> {
    read_words(Reader::of_complex(path, options, count)?, path, options, range)
}

fn read_words(
    mut reader: Reader,
    path: &Path,
    options: &Options,
    range: RangeInclusive<i64>,
) -> Result<(Vec<Vec<i64>>, Option<u32>)> {
    let mut signals = vec![Vec::new(); reader.columns()];
    while reader.channels(options, &range, &mut signals)? {
        let total = signals.iter().map(Vec::len).sum();
        Content::Signal.check_size(1, total).map_err(|error| in_file(error, path))?;
    }
    if let Some(odd) = signals.iter().position(|signal| signal.len() != signals[0].len()) {
        let message = format!(
            "channel {odd} has {} samples, and channel 0 has {}",
            signals[odd].len(),
            signals[0].len()
        );
        return Err(in_file(Error::input(message).help("give all channels one length"), path));
    }
    Ok((signals, reader.sample_rate()))
}

/// Reads all of one signal, in whatever units it has.
pub fn read_values(path: &Path, options: &Options) -> Result<Vec<f64>> {
    Ok(read_all(&mut Reader::of_signal(path, options)?, path)?.remove(0))
}

fn read_all(reader: &mut Reader, path: &Path) -> Result<Vec<Vec<f64>>> {
    let mut values = vec![Vec::new(); reader.columns()];
    while let Some(pieces) = reader.bands()? {
        values.iter_mut().zip(pieces).for_each(|(band, piece)| band.extend(piece));
        let count = values.iter().map(Vec::len).sum();
        Content::Signal.check_size(1, count).map_err(|error| in_file(error, path))?;
    }
    Ok(values)
}

/// Whether a file has these bands.
pub fn has_bands(path: &Path, names: &[&str]) -> bool {
    Reader::of_bands(path, names).is_ok()
}

/// Reads all of the bands called `names`: by name where the file has names, otherwise in order.
pub fn read_bands(path: &Path, names: &[&str]) -> Result<Bands> {
    let mut reader = Reader::of_bands(path, names)?;
    let values = read_all(&mut reader, path)?;
    Ok(Bands { values, sample_rate: reader.sample_rate(), length: reader.notes.length })
}

/// The columns of a text.
pub fn read_table(text: &str, decimal_comma: bool) -> Result<Table> {
    csv::read(text, decimal_comma, Content::Signal)
}

/// The lengths other than 1 of a `.npy` array's axes, and its values row by row.
pub fn read_array(bytes: &[u8]) -> Result<(Vec<usize>, Vec<f64>)> {
    match npy::read(bytes, Content::Signal)? {
        array if array.shape.len() > 2 => Err(npy::not_a_signal(&array.shape)),
        array => Ok((array.shape, array.values)),
    }
}

/// A 1-D `.npy` array.
pub fn array_bytes(values: &[f64]) -> Vec<u8> {
    let data = values.iter().flat_map(|value| value.to_le_bytes());
    npy::header(&[values.len()]).into_iter().chain(data).collect()
}

/// Writes one signal. The file is replaced whole or not at all.
pub fn write_samples(path: &Path, values: &[f64], sample_rate: Option<u32>) -> Result<()> {
    Format::of(path)?.write(
        path,
        None,
        &[Series::Held(values)],
        Notes { sample_rate, ..Notes::default() },
    )
}

/// Writes named bands, with the `length` of the signal that they came from if the format keeps it.
/// The file is replaced whole or not at all.
pub fn write_frame_bands(
    path: &Path,
    bands: &[(impl AsRef<str>, Vec<f64>)],
    sample_rate: Option<u32>,
    length: usize,
) -> Result<()> {
    let notes = Notes { sample_rate, length: Some(length), ..Notes::default() };
    let (names, columns): (Vec<&str>, Vec<Series>) =
        bands.iter().map(|(name, values)| (name.as_ref(), Series::Held(values))).unzip();
    Format::of(path)?.write(path, Some(&names), &columns, notes)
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

/// Refuses an output that is the input under any name.
pub fn check_apart(input: &Path, output: &Path) -> Result<()> {
    if output.canonicalize().is_ok_and(|output| input.canonicalize().ok() == Some(output)) {
        return Err(Error::input(format!(
            "the result would overwrite the input {}",
            input.display()
        ))
        .help("give -o another file"));
    }
    Ok(())
}

fn in_file(error: Error, path: &Path) -> Error {
    error.at(Place::Named(path.display().to_string()))
}

/// How to make all of `values` fit in `range`.
fn fix_for(values: &[f64], scale: Option<f64>, range: &RangeInclusive<i64>) -> String {
    let (least, most) = (*range.start() as f64, *range.end() as f64);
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
