//! What several passes do together, away from the edges.

use super::Stencil;
use super::stencil::{slot, slots};

/// A filter, by row and column.
type Grid = Vec<Vec<f64>>;

/// Passes as one stencil in doubles:
/// `out[part](x, y) = Σ at([x, y], part)[from][up][left] · in[from](x + skip[0] - left, y + skip[1] - up)`.
#[derive(Clone, Debug)]
pub struct Responses {
    pub parts: usize,
    pub period: [usize; 2],
    pub skip: [usize; 2],
    /// In the order of a stencil's table, then by the input's part. All are of one size.
    pub filters: Vec<Vec<Grid>>,
}

impl Responses {
    /// The filters from each part of the input to one part of an output pixel.
    pub fn at(&self, pixel: [usize; 2], part: usize) -> &[Grid] {
        &self.filters[slot(self.period, self.parts, pixel, part)]
    }
}

/// The composite of passes that run in this order.
pub fn responses(passes: &[Stencil]) -> Responses {
    let parts = parts(passes);
    let period = [0, 1].map(|axis| passes.iter().map(|pass| pass.period[axis]).fold(1, Ord::max));
    let filters = slots(period, parts).map(|(pixel, part)| response(passes, pixel, part)).collect();
    Responses { parts, period, skip: skip(passes), filters }
}

fn parts(passes: &[Stencil]) -> usize {
    passes.first().map_or(1, |pass| pass.parts)
}

fn skip(passes: &[Stencil]) -> [usize; 2] {
    [0, 1].map(|axis| passes.iter().map(|pass| pass.skip[axis]).sum())
}

/// Follows one output back through the passes.
fn response(passes: &[Stencil], [mut x, mut y]: [usize; 2], part: usize) -> Vec<Grid> {
    let mut later: Vec<Grid> =
        (0..parts(passes)).map(|other| vec![vec![f64::from(other == part)]]).collect();
    for pass in passes.iter().rev() {
        let (rows, columns) = (later[0].len(), later[0][0].len());
        let mut earlier =
            vec![vec![vec![0.0; columns + pass.columns() - 1]; rows + pass.rows() - 1]; pass.parts];
        let weights = pass.weights();
        for ([left, up], part) in slots([columns, rows], pass.parts) {
            let factor = later[part][up][left];
            if factor != 0.0 {
                // Periods are powers of two, so wrapping around keeps the phase.
                let filter = pass.filter_at([x.wrapping_sub(left), y.wrapping_sub(up)], part);
                for (tap, weight) in pass.filters[filter].iter().zip(&weights[filter]) {
                    earlier[tap.part][up + tap.up][left + tap.left] += factor * weight;
                }
            }
        }
        (later, x, y) = (earlier, x + pass.skip[0], y + pass.skip[1]);
    }
    later
}

/// The six filters from the image to the bands, for a quadrant bank's passes of analysis behind a
/// separable bank with these analysis filters: children 1 to 3, each with orientation 0, then 1.
pub fn orientations(low_pass: &[f64], high_pass: &[f64], passes: &[Stencil]) -> Vec<Grid> {
    (2..8).map(|n| trimmed(equivalent([low_pass, high_pass], passes, n / 2, n % 2))).collect()
}

/// What passes of synthesis make of one word at a pixel of their period: the mean of all parts. It
/// has margins of zeros, and starts at an even row and column.
pub fn spread(passes: &[Stencil], [x, y]: [usize; 2], part: usize) -> Grid {
    let reach: usize = passes.iter().map(|pass| pass.rows().max(pass.columns())).sum();
    let middle = reach.next_multiple_of(4);
    let mut image = vec![vec![vec![0.0; 2 * middle + 4]; 2 * middle + 4]; parts(passes)];
    image[part][middle + y][middle + x] = 1.0 / parts(passes) as f64;
    sum(passes.iter().fold(image, |parts, pass| pass.apply(&parts)))
}

/// The synthesis filters that match the [`orientations`].
pub fn atoms(low_pass: &[f64], high_pass: &[f64], passes: &[Stencil]) -> Vec<Grid> {
    let after_join = |taps: &Vec<f64>| {
        let mut sums = vec![0.0; taps.len() + low_pass.len().max(high_pass.len())];
        for (at, tap) in taps.iter().enumerate().filter(|(_, tap)| **tap != 0.0) {
            let filter = [low_pass, high_pass][at % 2];
            sums[at - at % 2..].iter_mut().zip(filter).for_each(|(sum, own)| *sum += tap * own);
        }
        sums
    };
    let along_rows = |grid: Grid| transposed(&grid.iter().map(after_join).collect());
    let atom = |n: usize| {
        let (pixel, part) = home(passes, n / 2, n % 2);
        trimmed(along_rows(along_rows(spread(passes, pixel, part))))
    };
    (2..8).map(atom).collect()
}

/// The first pixel of one orientation of a child, and its part.
fn home(passes: &[Stencil], child: usize, orientation: usize) -> ([usize; 2], usize) {
    let (x, y) = (child % 2, child / 2);
    if parts(passes) == 1 { ([x + 2 * orientation, y], 0) } else { ([x, y], orientation) }
}

fn sum(mut parts: Vec<Grid>) -> Grid {
    let mut sum = parts.swap_remove(0);
    for other in parts {
        sum.iter_mut().flatten().zip(other.iter().flatten()).for_each(|(sum, tap)| *sum += tap);
    }
    sum
}

/// The filter from the image to one orientation of a child. All parts arrive equal.
fn equivalent(bank: [&[f64]; 2], passes: &[Stencil], child: usize, orientation: usize) -> Grid {
    let ([x, y], part) = home(passes, child, orientation);
    let [skip_x, skip_y] = skip(passes);
    let along_rows = |grid: Grid, newest: usize| {
        transposed(&grid.iter().map(|row| before_split(bank, row, newest)).collect())
    };
    along_rows(along_rows(sum(response(passes, [x, y], part)), x + skip_x), y + skip_y)
}

/// Turns taps on an interleaved line, from the place `newest` backward, into taps on its source.
fn before_split(bank: [&[f64]; 2], taps: &[f64], newest: usize) -> Vec<f64> {
    let mut sums = vec![0.0; taps.len() + bank[0].len().max(bank[1].len())];
    for (back, tap) in taps.iter().enumerate().filter(|(_, tap)| **tap != 0.0) {
        // A high coefficient lies one place after the low one that reads the same samples.
        let band = (newest + back) % 2;
        sums[back + band..].iter_mut().zip(bank[band]).for_each(|(sum, own)| *sum += tap * own);
    }
    sums
}

pub(super) fn transposed(grid: &Grid) -> Grid {
    let columns = grid.first().map_or(0, Vec::len);
    (0..columns).map(|x| grid.iter().map(|row| row[x]).collect()).collect()
}

/// Without the margins in which only rounding errors lie.
pub fn trimmed(grid: Grid) -> Grid {
    let floor = 1e-12 * grid.iter().flatten().fold(0.0, |peak, tap| tap.abs().max(peak));
    let counts = |row: &Vec<f64>| row.iter().any(|tap| tap.abs() > floor);
    let trim_rows = |mut grid: Grid| {
        grid.truncate(grid.iter().rposition(counts).map_or(0, |last| last + 1));
        transposed(&grid.split_off(grid.iter().position(counts).unwrap_or(0)))
    };
    trim_rows(trim_rows(grid))
}
