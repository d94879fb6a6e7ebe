//! The bands of an image, as the 2-D arrays of an `.npz`.

use std::mem;
use std::path::Path;

use super::{Grid, check_finite};
use crate::error::{Error, Result};
use crate::signal::content::Content;
use crate::signal::format::{Format, save_with};
use crate::signal::series::Series;
use crate::signal::table::no_samples;
use crate::signal::{Notes, in_file, npz};
use crate::text;

/// The bands, and the width and height of their image if the file states them.
type SizedBands = (Vec<Grid<f64>>, Option<[usize; 2]>);

/// Writes the named bands of an image whose width and height are `size`. The file is replaced
/// whole or not at all.
pub fn write_planes(path: &Path, bands: &[(String, Grid<f64>)], size: [usize; 2]) -> Result<()> {
    check_npz(path)?;
    let arrays = bands.iter().map(|(name, band)| {
        (name.as_str(), vec![band.height, band.width], Series::Held(&band.values))
    });
    save_with(path, |file| npz::write(file, arrays, Notes { size: Some(size), ..Notes::default() }))
}

/// Reads the finite bands called `names`: by name where the file has names, otherwise in order.
pub fn read_planes(path: &Path, names: &[String]) -> Result<SizedBands> {
    check_npz(path)?;
    let content = Content::Planes(names.len());
    let bytes = text::read_bytes(path, content.max_mib())?;
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let read = || {
        let (table, mut grids) = npz::read_grids(&bytes, content)?;
        let take = |(index, name): (usize, &&str)| {
            mem::replace(&mut grids[index], Err(no_samples()))
                .and_then(|grid| check_finite(&grid).map(|()| grid))
                .map_err(|error| error.help(format!("the array at fault is `{name}`")))
        };
        let bands = table.find_bands(&names)?.into_iter().zip(&names).map(take);
        Ok((bands.collect::<Result<_>>()?, table.notes.size))
    };
    read().map_err(|error| in_file(error, path))
}

fn check_npz(path: &Path) -> Result<()> {
    if let Ok(Format::Npz) = Format::of(path) {
        return Ok(());
    }
    let error = Error::input("only a .npz file holds the bands of an image");
    Err(in_file(error.help("use a name that ends in .npz"), path))
}
