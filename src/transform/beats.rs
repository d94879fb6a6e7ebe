//! Frames and bands as the beats of a core's ports, and back.

use banksmith_graph::cascade::{Plane, Shape, Size};
use banksmith_rtl::Stream;

/// One word for each field of a stream.
pub type Beat = Vec<i64>;

/// What a beat says. A stream has some of these fields; the others are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Transfer {
    pub word: i64,
    pub band: usize,
    pub odd: i64,
    pub first: bool,
    pub last: bool,
}

impl Transfer {
    pub fn beat(&self, stream: &Stream, size: Size) -> Beat {
        let word = |name: &str| match name {
            "band" => self.band as i64,
            "odd" => self.odd,
            "first" => self.first.into(),
            "last" => self.last.into(),
            "width" => size.width as i64,
            "height" => size.height as i64,
            _ => self.word,
        };
        stream.fields().iter().map(|field| word(&field.name)).collect()
    }

    pub fn of(stream: &Stream, words: &[i128]) -> Self {
        let field = |name: &str| {
            stream
                .fields()
                .iter()
                .position(|field| field.name == name)
                .map_or(0, |index| words[index] as i64)
        };
        Self {
            word: words[0] as i64,
            band: field("band") as usize,
            odd: field("odd"),
            first: field("first") == 1,
            last: field("last") == 1,
        }
    }
}

pub fn beats(transfers: &[Transfer], stream: &Stream, size: Size) -> Vec<Beat> {
    transfers.iter().map(|transfer| transfer.beat(stream, size)).collect()
}

/// A frame's last sample is marked, or as in video each row's last and the image's first.
pub fn samples(shape: &Shape, plane: &Plane) -> Vec<Transfer> {
    let transfer = |(at, &word): (usize, &i64)| Transfer {
        word,
        first: shape.is_image() && at == 0,
        last: shape.is_framed() && (at + 1) % plane.size.width == 0,
        ..Transfer::default()
    };
    plane.words.iter().enumerate().map(transfer).collect()
}

/// Bit d says whether the splits at depth d took an odd length, where synthesis must be told.
pub fn odd_lengths(shape: &Shape, size: Size) -> i64 {
    let bit = |depth: usize| (shape.size_at(&vec![0; depth], size).width as i64 % 2) << depth;
    if shape.hides_parity() && !shape.is_image() {
        (0..shape.tree.levels()).map(bit).sum()
    } else {
        0
    }
}

/// The coefficients of a frame in the order of their places in it, which synthesis accepts.
pub fn coefficients(shape: &Shape, bands: &[Plane], size: Size) -> Vec<Transfer> {
    let mut placed = Vec::new();
    for (band, (plane, path)) in bands.iter().zip(shape.tree.bands()).enumerate() {
        let place = |at: usize| {
            ((at / plane.size.width + 1) << path.len(), (at % plane.size.width + 1) << path.len())
        };
        let key = |at: usize| if shape.is_image() { place(at) } else { (0, place(at).1) };
        placed.extend(
            plane
                .words
                .iter()
                .enumerate()
                .map(|(at, &word)| (key(at), Transfer { word, band, ..Transfer::default() })),
        );
    }
    placed.sort_by_key(|entry| entry.0);
    let mut transfers: Vec<Transfer> = placed.into_iter().map(|entry| entry.1).collect();
    if let Some(last) = transfers.last_mut().filter(|_| shape.is_framed()) {
        (last.last, last.odd) = (true, odd_lengths(shape, size));
    }
    transfers
}

/// The words of each of so many bands, in the order in which they came.
pub fn sorted(transfers: &[Transfer], bands: usize) -> Vec<Vec<i64>> {
    let band = |band| {
        transfers
            .iter()
            .filter(|transfer| transfer.band == band)
            .map(|transfer| transfer.word)
            .collect()
    };
    (0..bands).map(band).collect()
}
