//! Images and their bands in files: PNG, PGM, PPM, TIFF and 2-D arrays.
//!
//! Each format's reader gives a `Picture`. Which plane to take from it is decided once, for all
//! formats, in `picture`.

mod draw;
mod picture;
mod planes;
mod png;
mod pnm;
#[cfg(test)]
mod tests;
mod tiff;

use std::ops::RangeInclusive;
use std::path::Path;

use super::content::Content;
use super::format::{Format, save, save_with};
use super::series::Series;
use super::{Notes, Options, csv, fix_for, in_file, npy, npz, push_rounded};
use crate::error::{Error, Result};
use crate::text;
pub use draw::draw_bands;
use picture::{Grey, Picture};
pub use planes::{read_planes, write_planes};

/// A rectangle of values.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T> {
    /// The number of columns.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
    /// Row by row, from the top left.
    pub values: Vec<T>,
}

impl<T> Grid<T> {
    /// The grid that holds `value(row, column)`.
    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut values = Vec::with_capacity(width * height);
        for row in 0..height {
            values.extend((0..width).map(|column| value(row, column)));
        }
        Self { width, height, values }
    }
}

/// The picture formats.
#[derive(Clone, Copy)]
pub enum Encoding {
    Png,
    Pgm,
    Ppm,
    Tiff,
}

impl Encoding {
    fn read(self, bytes: Vec<u8>, max_width: usize) -> Result<Picture> {
        match self {
            Self::Png => png::read(&bytes, max_width),
            Self::Pgm | Self::Ppm => pnm::read(&bytes, max_width),
            Self::Tiff => tiff::read(bytes, max_width),
        }
    }

    fn write(self, grey: &Grey) -> Result<Vec<u8>> {
        match self {
            Self::Png => png::write(grey),
            Self::Pgm => Ok(pnm::write_grey(grey)),
            Self::Ppm => Ok(pnm::write_colour(grey)),
            Self::Tiff => tiff::write(grey),
        }
    }
}

/// Whether the name is that of a picture format.
pub fn is_image(path: &Path) -> bool {
    matches!(Format::of(path), Ok(Format::Picture(_)))
}

/// Reads one plane of an image, every pixel of which must be a whole number in `range` once scaled.
pub fn read_image(
    path: &Path,
    options: &Options,
    range: RangeInclusive<i64>,
    max_width: usize,
) -> Result<Grid<i64>> {
    options.check_scale()?;
    let (format, max_mib) = (Format::of(path)?, Content::Image.max_mib());
    let bytes = || text::read_bytes(path, max_mib);
    let from_grid = |grid: Result<Grid<f64>>| Picture::from_grid(grid?, max_width);
    let picture = match format {
        Format::Wav => Err(not_for_images()),
        Format::Npz => from_grid(chosen_array(&bytes()?, options)),
        _ if options.column.is_some() => Err(Error::input("this file holds only one image")
            .help("leave out --column; --plane chooses a colour")),
        Format::Picture(encoding) => encoding.read(bytes()?, max_width),
        Format::Npy => {
            from_grid(npy::read(&bytes()?, Content::Image).and_then(npy::Array::into_grid))
        }
        Format::Text { .. } => {
            from_grid(csv::read_grid(&text::read(path, max_mib)?, options.decimal_comma))
        }
    };
    picture
        .and_then(|picture| picture.into_plane(options.plane.as_deref()))
        .and_then(|plane| whole_pixels(&plane, options, &range))
        .map_err(|error| in_file(error, path))
}

/// Writes an array as it is, or a picture rounded and clipped to the part of `range` from 0 up.
/// The file is replaced whole or not at all.
pub fn write_image(path: &Path, image: &Grid<f64>, range: RangeInclusive<i64>) -> Result<()> {
    let (shape, values) = (vec![image.height, image.width], Series::Held(&image.values));
    let bytes = match Format::of(path)? {
        Format::Picture(encoding) => {
            Grey::clipped(image, *range.end()).and_then(|grey| encoding.write(&grey))
        }
        Format::Text { delimiter } => Ok(csv::write_grid(image, delimiter)),
        Format::Npy => return save_with(path, |file| npy::write(file, &shape, &[values])),
        Format::Npz => {
            return save_with(path, |file| {
                npz::write(file, [("image", shape, values)], Notes::default())
            });
        }
        Format::Wav => Err(not_for_images()),
    };
    save(path, bytes)
}

fn not_for_images() -> Error {
    Error::input("a WAV file cannot hold an image")
        .help("use .png or .npy; for a 1-D signal, use --set bank.dimensions=1")
}

fn chosen_array(bytes: &[u8], options: &Options) -> Result<Grid<f64>> {
    let (table, mut grids) = npz::read_grids(bytes, Content::Image)?;
    grids.swap_remove(table.choose(options.column.as_deref())?)
}

/// Where a value is, counted from 1.
fn position(grid: &Grid<f64>, index: usize) -> String {
    format!("row {}, column {}", index / grid.width + 1, index % grid.width + 1)
}

fn check_finite(grid: &Grid<f64>) -> Result<()> {
    let Some(index) = grid.values.iter().position(|value| !value.is_finite()) else {
        return Ok(());
    };
    let (position, value) = (position(grid, index), grid.values[index]);
    Err(Error::input(format!("{position}: {value} is not a finite number"))
        .help("replace it with a number"))
}

/// The least and the greatest value.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen = |(least, most): (f64, f64), value| (least.min(value), most.max(value));
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

fn whole_pixels(
    plane: &Grid<f64>,
    options: &Options,
    range: &RangeInclusive<i64>,
) -> Result<Grid<i64>> {
    let mut values = Vec::new();
    if push_rounded(&plane.values, options.scale, range, &mut values) {
        return Ok(Grid { width: plane.width, height: plane.height, values });
    }
    check_finite(plane)?;
    for (index, &value) in plane.values.iter().enumerate() {
        values.push(options.input(value, range).map_err(|fault| {
            let fix = fitting_input(&plane.values, options)
                .unwrap_or_else(|| fix_for(&plane.values, options.scale, range));
            Error::input(format!("{}: the pixel {value} {fault}", position(plane, index))).help(fix)
        })?);
    }
    Ok(Grid { width: plane.width, height: plane.height, values })
}

/// The flags for the narrowest input that holds every pixel, if one does.
fn fitting_input(pixels: &[f64], options: &Options) -> Option<String> {
    let scaled = || pixels.iter().map(|&pixel| options.scaled(pixel));
    if scaled().any(|pixel| pixel.fract() != 0.0) {
        return None;
    }
    let (least, most) = extremes(scaled());
    let is_signed = least < 0.0;
    let bits = (2..=32).find(|bits| {
        let limit = (1_u64 << (bits - u32::from(is_signed))) as f64;
        -limit <= least && most < limit
    })?;
    Some(format!(
        "the pixels run from {least} to {most}: use --set input.bits={bits} --set input.signed={is_signed}"
    ))
}
