//! The filters around the quantisers of a block.

use std::collections::BTreeMap;

use banksmith_graph::circuit::{Id, Span};

use crate::assembly::Place;
use crate::dither::Generators;
use crate::draft::Draft;
use crate::history::History;
use crate::plan::{inverse, peak_gains};
use crate::quantiser::{Given, code};
use crate::{Matrices, Quantiser, Shaping};

/// The bits below a step that go round a loop. Their rounding adds 1/4096 to the quantiser's noise.
const LOOP_FRACTION: i32 = 6;

/// What a decoder sees of a word.
#[derive(Clone, Copy)]
pub struct Restored {
    pub index: Id,
    /// In steps.
    pub word: Id,
}

/// A block's quantisers, with all that they remember from one block to the next.
pub struct Coder<'a> {
    quantiser: &'a Quantiser,
    generators: Generators,
    /// By what they hold, and of which word.
    histories: BTreeMap<(&'static str, usize), History>,
}

/// A word that holds all values up to a magnitude.
fn word_for(magnitude: f64, lsb: i32) -> Span {
    let holding = Span { least: -magnitude, greatest: magnitude, lsb };
    Span::of_word(holding.bits(), true, lsb)
}

impl<'a> Coder<'a> {
    pub fn new(quantiser: &'a Quantiser) -> Self {
        Self { quantiser, generators: Generators::default(), histories: BTreeMap::new() }
    }

    fn history(
        &mut self,
        draft: &mut Draft,
        (what, number): (&'static str, usize),
        place: &Place,
        shape: (usize, Span),
    ) -> &mut History {
        let new =
            || History::new(draft, &format!("{}_{what}", place.name), shape, place.band, |_| 0.0);
        self.histories.entry((what, number)).or_insert_with(new)
    }

    /// `reaches` bound the encoder's words, which a decoder must know as well.
    pub fn block(
        &mut self,
        draft: &mut Draft,
        given: Given,
        (places, reaches): (&[Place], &[f64]),
    ) -> Vec<Restored> {
        let quantiser = self.quantiser;
        let restored = match (&quantiser.shaping, given) {
            (Shaping::NoiseFeedback(matrices), Given::Words(words)) => {
                self.noise_feedback(draft, matrices, &words, places)
            }
            (Shaping::SampleFeedback(matrices), Given::Words(words)) => {
                self.sample_feedback(draft, matrices, &words, (places, reaches))
            }
            (Shaping::Dpcm(taps) | Shaping::HalfWhitening(taps), given) => {
                let predicted = |at: usize| {
                    self.predicted(draft, taps, given.part(at..at + 1), (&places[at], reaches[at]))
                };
                (0..places.len()).map(predicted).collect()
            }
            (_, given) => self.plain(draft, &given, places),
        };
        self.generators.end_block(draft);
        restored
    }

    fn plain(&mut self, draft: &mut Draft, given: &Given, places: &[Place]) -> Vec<Restored> {
        let (size, mut restored) = (self.quantiser.grid.points().dimensions(), Vec::new());
        for first in (0..places.len()).step_by(size) {
            // Feedback starts at the last word, and its decoder must draw dither in the same order.
            let first = places.len() - size - first;
            let group = &places[first..first + size];
            let bands: Vec<_> = group.iter().map(|place| place.band).collect();
            draft.name = format!("{}_coded", group[0].name);
            let own = given.part(first..first + size);
            let coded = code(draft, (self.quantiser, &mut self.generators), own, &bands);
            let pairs = coded.indices.into_iter().zip(coded.levels);
            restored.splice(..0, pairs.map(|(index, word)| Restored { index, word }));
        }
        restored
    }

    /// Gives also what was rounded away, and the level, both before any clipping.
    fn scalar(&mut self, draft: &mut Draft, word: Id, place: &Place) -> (Restored, [Id; 2]) {
        draft.name = format!("{}_coded", place.name);
        let given = Given::Words(vec![word]);
        let coded = code(draft, (self.quantiser, &mut self.generators), given, &[place.band]);
        (Restored { index: coded.indices[0], word: coded.levels[0] }, coded.unclipped[0])
    }

    /// Each quantiser is fed what the colouring filter makes of the errors so far (Makur and Arunkumar 2004).
    fn noise_feedback(
        &mut self,
        draft: &mut Draft,
        matrices: &Matrices,
        words: &[Id],
        places: &[Place],
    ) -> Vec<Restored> {
        let shape = (matrices.len() - 1, word_for(self.quantiser.worst_error(), -LOOP_FRACTION));
        let mut excesses: Vec<Vec<Id>> = Vec::new();
        for (at, place) in places.iter().enumerate() {
            let past = &self.history(draft, ("excess", at), place, shape).values;
            excesses.push([&[draft.constant(0.0)], &past[..]].concat());
        }
        let mut restored = Vec::new();
        for (row, place) in places.iter().enumerate().rev() {
            draft.name = format!("{}_fed", place.name);
            let mut products = vec![(words[row], vec![1.0])];
            for (beat, matrix) in matrices.iter().enumerate() {
                let taps = matrix[row].iter().zip(&excesses);
                products.extend(taps.map(|(tap, own)| (own[beat], vec![-tap])));
            }
            let fed = draft.sum(&products, place.band, -LOOP_FRACTION);
            draft.note(fed, "with the errors that are fed back");
            let (own, [excess, _]) = self.scalar(draft, fed, place);
            excesses[row][0] = draft.floor(excess, -LOOP_FRACTION);
            restored.insert(0, own);
        }
        for (at, place) in places.iter().enumerate() {
            self.history(draft, ("excess", at), place, shape).push(draft, excesses[at][0]);
        }
        restored
    }

    /// The same noise from the inverse filter, which reads the words and the quantisers' outputs.
    fn sample_feedback(
        &mut self,
        draft: &mut Draft,
        matrices: &Matrices,
        words: &[Id],
        (places, reaches): (&[Place], &[f64]),
    ) -> Vec<Restored> {
        // A quantiser's error, with room to spare for the rounding of words and sums.
        let margin = 2.0
            * self.quantiser.worst_error()
            * (1.0 + peak_gains(matrices).into_iter().sum::<f64>() / 32.0);
        let margins = peak_gains(&inverse(matrices).expect("a plan's filter is stable"));
        let (mut lines, mut shapes) = (Vec::new(), Vec::new());
        for (at, place) in places.iter().enumerate() {
            let shape =
                (matrices.len() - 1, word_for(reaches[at] + margin * margins[at], -LOOP_FRACTION));
            let now = [draft.floor(words[at], -LOOP_FRACTION), draft.constant(0.0)];
            let line = |(what, now): (&'static str, Id)| {
                [&[now], &self.history(draft, (what, at), place, shape).values[..]].concat()
            };
            lines.push([("word", now[0]), ("level", now[1])].map(line));
            shapes.push(shape);
        }
        let mut restored = Vec::new();
        for (row, place) in places.iter().enumerate().rev() {
            let [mut ahead, mut back] = [Vec::new(), Vec::new()];
            for (beat, matrix) in matrices.iter().enumerate() {
                for (&tap, [words, levels]) in matrix[row].iter().zip(&lines) {
                    ahead.push((words[beat], vec![tap]));
                    back.push((levels[beat], vec![-tap]));
                }
            }
            draft.name = format!("{}_ahead", place.name);
            back.push((draft.sum(&ahead, place.band, -LOOP_FRACTION - 2), vec![1.0]));
            draft.name = format!("{}_fed", place.name);
            let fed = draft.sum(&back, place.band, -LOOP_FRACTION);
            let Span { least, greatest, .. } = shapes[row].1;
            let fed = draft.within(fed, least - 2.0, greatest + 2.0);
            let (own, [_, level]) = self.scalar(draft, fed, place);
            let level = draft.floor(level, -LOOP_FRACTION);
            lines[row][1][0] = draft.within(level, least, greatest);
            restored.insert(0, own);
        }
        for (at, place) in places.iter().enumerate() {
            for (what, line) in ["word", "level"].into_iter().zip(&lines[at]) {
                self.history(draft, (what, at), place, shapes[at]).push(draft, line[0]);
            }
        }
        restored
    }

    /// Quantises what a prediction leaves. DPCM predicts from what the decoder will have, and
    /// half-whitening from the words themselves, so that the decoder's filter shapes the noise.
    fn predicted(
        &mut self,
        draft: &mut Draft,
        predictors: &[Vec<f64>],
        given: Given,
        (place, reach): (&Place, f64),
    ) -> Restored {
        let order = place.band.candidates().map(|band| predictors[band].len()).max().unwrap_or(0);
        let shape = (order, word_for(reach + 2.0, -LOOP_FRACTION));
        let mut predict = |coder: &mut Self, what: &'static str, now: Option<Id>| {
            draft.name = format!("{}_predicted", place.name);
            let history = coder.history(draft, (what, place.plane), place, shape);
            let tap = |band: usize, age: usize| predictors[band].get(age).copied().unwrap_or(0.0);
            let products: Vec<_> = (history.values.iter().enumerate())
                .map(|(age, &past)| draft.product(past, place.band, |band| tap(band, age)))
                .collect();
            if let Some(now) = now {
                let now = draft.floor(now, -LOOP_FRACTION);
                history.push(draft, now);
            }
            let prediction = draft.sum(&products, place.band, -LOOP_FRACTION);
            draft.note(prediction, "the prediction")
        };
        let prediction = predict(self, "restored", None);
        let given = match (given, &self.quantiser.shaping) {
            (Given::Words(words), shaping) => {
                let is_closed = matches!(shaping, Shaping::Dpcm(_));
                let own =
                    if is_closed { prediction } else { predict(self, "word", Some(words[0])) };
                draft.name = format!("{}_left", place.name);
                Given::Words(vec![draft.subtract(words[0], own)])
            }
            (indices, _) => indices,
        };
        draft.name = format!("{}_coded", place.name);
        let coded = code(draft, (self.quantiser, &mut self.generators), given, &[place.band]);
        draft.name = format!("{}_rebuilt", place.name);
        let level = draft.floor(coded.levels[0], -LOOP_FRACTION);
        let sum = draft.add(level, prediction);
        let word = draft.clip(sum, shape.1);
        self.history(draft, ("restored", place.plane), place, shape).push(draft, word);
        Restored { index: coded.indices[0], word }
    }
}

impl Given {
    fn part(&self, range: std::ops::Range<usize>) -> Self {
        match self {
            Self::Words(words) => Self::Words(words[range].into()),
            Self::Indices(indices) => Self::Indices(indices[range].into()),
        }
    }
}
