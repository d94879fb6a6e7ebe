//! From words to indices and back. Words are counted in steps here, so every grid has cells of 1.

use banksmith_graph::circuit::{Id, Sign, Span};

use crate::dither::Generators;
use crate::draft::{Band, Draft};
use crate::{Dither, Grid, Quantiser};

/// The bits below a step that a quantiser's input keeps.
pub const FRACTION: i32 = 10;

/// Words that are quantised together, as the encoder or the decoder has them.
#[derive(Clone)]
pub enum Given {
    Words(Vec<Id>),
    Indices(Vec<Id>),
}

pub struct Coded {
    pub indices: Vec<Id>,
    /// What the decoder makes of them.
    pub levels: Vec<Id>,
    /// In an encoder: each word less its level, and that level, as if no index were clipped.
    pub unclipped: Vec<[Id; 2]>,
}

/// The nearest point of a lattice, and what is left beside it. The points are the corners of the cells
/// and, unless it is scalar, their centres (Conway and Sloane 1982).
fn nearest(draft: &mut Draft, grid: Grid, words: &[Id], band: Band) -> Vec<[Id; 2]> {
    let corners: Vec<[Id; 2]> =
        words.iter().map(|&word| [draft.round(word, 0), draft.remainder(word)]).collect();
    if words.len() == 1 {
        return corners;
    }
    // The centre is nearer if the remainders' magnitudes, weighted by their sides squared, average over 1/4.
    let weights: &[f64] = if grid == Grid::Hexagonal { &[3.0, 1.0] } else { &[1.0; 3] };
    let mut products = Vec::new();
    for (&[_, rest], &weight) in corners.iter().zip(weights) {
        let size = draft.magnitude(rest);
        products.push(draft.product(size, band, |_| -weight));
    }
    let bound = draft.constant(weights.iter().sum::<f64>() / 4.0);
    products.push(draft.product(bound, band, |_| 1.0));
    let test = draft.sum(&products, band, -FRACTION - 2);
    draft.note(test, "negative if the cell's centre is nearer than its corner");
    let [half, zero] = [0.5, 0.0].map(|value| draft.constant(value));
    let offset = draft.if_negative(test, half, zero);
    let moved = |[corner, rest]: [Id; 2]| {
        let left = draft.join(rest, Sign::Against(rest), offset);
        [draft.join(corner, Sign::Of(rest), offset), draft.within(left, -0.5, 0.5)]
    };
    corners.into_iter().map(moved).collect()
}

/// Subtractive dither need only fill whole cells. The other kind is the sum of two that each fill the
/// region nearest to a point, which fixes the error's variance too (Kıraç 1999).
fn dither(
    draft: &mut Draft,
    (quantiser, generators): (&Quantiser, &mut Generators),
    band: Band,
) -> Vec<Id> {
    let count = quantiser.grid.points().dimensions();
    let mut draw =
        |draft: &mut Draft| (0..count).map(|_| generators.draw(draft, band)).collect::<Vec<_>>();
    match quantiser.dither {
        Dither::None => vec![draft.constant(0.0); count],
        Dither::Subtractive => draw(draft),
        Dither::NonSubtractive => {
            let [one, other] = [(); 2].map(|()| {
                let drawn = draw(draft);
                nearest(draft, quantiser.grid, &drawn, band)
            });
            one.iter().zip(other).map(|(one, other)| draft.subtract(one[1], other[1])).collect()
        }
    }
}

/// Into its band's bits.
fn clipped(draft: &mut Draft, index: Id, bits: Option<&[u32]>, band: Band) -> Id {
    let Some(bits) = bits else { return index };
    draft.by_band(band, |draft, band| match bits[band] {
        0 => draft.constant(0.0),
        bits => draft.clip(index, Span::of_word(bits, true, 0)),
    })
}

/// Rounds toward zero, and gives back the middle of each cell but the one around zero.
fn dead_zone(draft: &mut Draft, quantiser: &Quantiser, given: Given, band: Band) -> Coded {
    let index = match given {
        Given::Indices(indices) => indices[0],
        Given::Words(words) => {
            let size = draft.magnitude(words[0]);
            let whole = draft.floor(size, 0);
            let index = draft.signed(Sign::Of(words[0]), whole);
            clipped(draft, index, quantiser.bits.as_deref(), band)
        }
    };
    let [half, zero] = [0.5, 0.0].map(|value| draft.constant(value));
    let (middle, test) =
        (draft.join(index, Sign::Of(index), half), draft.signed(Sign::Against(index), index));
    let levels = vec![draft.if_negative(test, middle, zero)];
    Coded { indices: vec![index], levels, unclipped: Vec::new() }
}

/// One group of words, each with its band.
pub fn code(
    draft: &mut Draft,
    (quantiser, generators): (&Quantiser, &mut Generators),
    given: Given,
    bands: &[Band],
) -> Coded {
    if quantiser.grid == Grid::DeadZone {
        return dead_zone(draft, quantiser, given, bands[0]);
    }
    let dither = dither(draft, (quantiser, generators), bands[0]);
    // Centres lie between corners, so a lattice's indices count half steps.
    let (doubling, is_subtractive) =
        (i32::from(bands.len() > 1), quantiser.dither == Dither::Subtractive);
    let level = |draft: &mut Draft, point: Id, dither: Id| match is_subtractive {
        true => draft.subtract(point, dither),
        false => point,
    };
    let (mut indices, mut unclipped) = (Vec::new(), Vec::new());
    match given {
        Given::Indices(own) => indices = own,
        Given::Words(words) => {
            let dithered: Vec<Id> =
                words.iter().zip(&dither).map(|(&word, &dither)| draft.add(word, dither)).collect();
            let found = nearest(draft, quantiser.grid, &dithered, bands[0]);
            for (([point, rest], &dither), &band) in found.into_iter().zip(&dither).zip(bands) {
                let index = draft.scaled(point, doubling);
                let index = clipped(draft, index, quantiser.bits.as_deref(), band);
                indices.push(draft.note(index, "the index"));
                let excess = if is_subtractive { rest } else { draft.subtract(rest, dither) };
                unclipped.push([excess, level(draft, point, dither)]);
            }
        }
    }
    let levels = indices.iter().zip(dither).map(|(&index, dither)| {
        let point = draft.scaled(index, -doubling);
        level(draft, point, dither)
    });
    Coded { levels: levels.collect(), indices, unclipped }
}

impl Quantiser {
    /// The most that a word is off, in its own cell's sides, unless its index is clipped.
    pub(crate) fn worst_error(&self) -> f64 {
        match (self.grid, self.dither) {
            (Grid::DeadZone, _) => 1.0,
            (_, Dither::NonSubtractive) => 1.5,
            _ => 0.5,
        }
    }

    /// The side of a cell for the word at a place in a block.
    pub(crate) fn side(&self, place: usize, band: usize) -> f64 {
        match self.grid.points().cell() {
            cell if cell.len() == 1 => self.steps[band],
            cell => {
                let side = self.steps[band] * cell[place % cell.len()];
                crate::shortened(side, side / 4096.0)
            }
        }
    }
}
