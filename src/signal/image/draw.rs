//! The bands of an image as one picture, in the layout of Mallat (1989).

use std::path::Path;

use super::picture::Grey;
use super::{Grid, extremes};
use crate::error::{Error, Result};
use crate::signal::format::{Format, save};

const MID_GREY: u16 = 128;
/// One detail coefficient in this many may saturate, so that a few edges do not dim the rest.
const SATURATED: usize = 100;

/// A band's path in the quadtree, and the band.
type Band<'a> = (Vec<u8>, &'a Grid<f64>);

/// Draws bands in 8 bits. Along a path, 0 is the top left quadrant, 1 the top right, 2 the bottom
/// left and 3 the bottom right. The file is replaced whole or not at all.
pub fn draw_bands(path: &Path, bands: &[(Vec<u8>, &Grid<f64>)]) -> Result<()> {
    let bytes = match Format::of(path) {
        Ok(Format::Picture(encoding)) => {
            let levels = draw(&bands.iter().collect::<Vec<_>>(), 0);
            encoding.write(&Grey { levels, is_deep: false })
        }
        _ => Err(Error::input("the bands can be drawn only in a picture format")
            .help("use .png, .pgm or .tif")),
    };
    save(path, bytes)
}

/// Draws bands whose paths agree up to `depth`. Each quadrant is as large as its content needs.
fn draw(bands: &[&Band], depth: usize) -> Grid<u16> {
    if bands.is_empty() {
        return Grid { width: 0, height: 0, values: Vec::new() };
    }
    if let Some((path, band)) = bands.iter().find(|(path, _)| path.len() == depth) {
        let is_smooth = path.iter().all(|&child| child == 0);
        let values = if is_smooth { stretched(&band.values) } else { centred(&band.values) };
        return Grid { width: band.width, height: band.height, values };
    }
    let quadrants = [0, 1, 2, 3].map(|child| {
        let inside = bands.iter().copied().filter(|(path, _)| path[depth] == child);
        draw(&inside.collect::<Vec<_>>(), depth + 1)
    });
    let [ll, hl, lh, hh] = &quadrants;
    let (left, top) = (ll.width.max(lh.width), ll.height.max(hl.height));
    let (width, height) = (left + hl.width.max(hh.width), top + lh.height.max(hh.height));
    let mut values = vec![MID_GREY; width * height];
    for (quadrant, corner) in quadrants.iter().zip([0, left, top * width, top * width + left]) {
        for (row, levels) in quadrant.values.chunks(quadrant.width.max(1)).enumerate() {
            values[corner + row * width..][..levels.len()].copy_from_slice(levels);
        }
    }
    Grid { width, height, values }
}

/// From black at the least value to white at the greatest.
fn stretched(values: &[f64]) -> Vec<u16> {
    let (least, most) = extremes(values.iter().copied());
    if least >= most {
        return vec![MID_GREY; values.len()];
    }
    values.iter().map(|value| (255.0 * (value - least) / (most - least)).round() as u16).collect()
}

/// Mid-grey at zero.
fn centred(values: &[f64]) -> Vec<u16> {
    let mut sizes: Vec<f64> =
        values.iter().map(|value| value.abs()).filter(|&size| size > 0.0).collect();
    let Some(rank) = sizes.len().checked_sub(1 + sizes.len() / SATURATED) else {
        return vec![MID_GREY; values.len()];
    };
    let full = *sizes.select_nth_unstable_by(rank, f64::total_cmp).1;
    let level = |value: &f64| f64::from(MID_GREY) + 127.0 * (value / full).clamp(-1.0, 1.0);
    values.iter().map(|value| level(value).round() as u16).collect()
}
