//! The arrays of a transform's files, where those are not simply its bands.

use crate::signal::Grid;
use crate::transform::Transform;

/// A woven band makes an array of its even columns, and one of its odd ones.
pub fn names(transform: &Transform) -> Vec<String> {
    let arrays =
        |(plane, name): (usize, String)| match transform.woven(plane / transform.shape.parts) {
            Some(orientations) => orientations.map(|own| format!("{name}_{own}")).into(),
            None => vec![name],
        };
    transform.plane_names().into_iter().enumerate().flat_map(arrays).collect()
}

pub fn of_bands(transform: &Transform, mut bands: Vec<Grid<f64>>) -> Vec<Grid<f64>> {
    let columns = |band: &Grid<f64>, first: usize| {
        let rows = band.values.chunks(band.width.max(1));
        let values = rows.flat_map(|row| row.iter().skip(first).step_by(2).copied()).collect();
        Grid { width: (band.width + 1 - first) / 2, height: band.height, values }
    };
    if transform.woven(1).is_some() {
        let details = bands.split_off(1);
        bands.extend(details.iter().flat_map(|band| [0, 1].map(|first| columns(band, first))));
    }
    bands
}

/// The other way. Fails with the first array that does not fit its partner.
pub fn to_bands(
    transform: &Transform,
    mut arrays: Vec<Grid<f64>>,
) -> Result<Vec<Grid<f64>>, usize> {
    if transform.woven(1).is_none() {
        return Ok(arrays);
    }
    for (index, halves) in arrays.split_off(1).chunks(2).enumerate() {
        let (even, odd) = (&halves[0], &halves[1]);
        if even.height != odd.height || !(odd.width..=odd.width + 1).contains(&even.width) {
            return Err(1 + 2 * index);
        }
        let (width, height) = (even.width + odd.width, even.height);
        let value = |at: usize| {
            let (half, x, y) = (&halves[at % width % 2], at % width / 2, at / width);
            half.values[y * half.width + x]
        };
        arrays.push(Grid { width, height, values: (0..width * height).map(value).collect() });
    }
    Ok(arrays)
}
