//! The bit-true model of a whole module.

use banksmith_graph::cascade::Plane;
use banksmith_graph::{circuit, pow2};
use banksmith_rtl::Field;

use super::Stage;
use crate::core;
use crate::module::Module;

/// A stage's model, on the words of its fields. It starts at rest.
#[derive(Clone)]
pub struct Between<'a> {
    stage: &'a Stage,
    model: circuit::Model<'a>,
    settings: Vec<f64>,
}

/// Of whole blocks, whose words fill these fields in turn.
pub fn values(words: &[i64], fields: &[Field]) -> Vec<f64> {
    words
        .iter()
        .zip(fields.iter().cycle())
        .map(|(&word, field)| word as f64 * pow2(field.exponent))
        .collect()
}

impl<'a> Between<'a> {
    /// `settings` has a word for each field of the port `threshold`.
    pub fn new(stage: &'a Stage, settings: &[i64]) -> Self {
        let (model, settings) =
            (circuit::Model::new(&stage.circuit), values(settings, &stage.settings));
        Self { stage, model, settings }
    }

    /// Takes whole blocks. A transform's all belong to one band.
    pub fn words(&mut self, words: &[i64], band: usize) -> Vec<i64> {
        let ([input, output], mut results) = (&self.stage.fields, Vec::new());
        for block in words.chunks(input.len()) {
            self.model.step(&values(block, input), band, &self.settings, &mut results);
        }
        let word = |(value, field): (f64, &Field)| (value * pow2(-field.exponent)) as i64;
        results.into_iter().zip(output.iter().cycle()).map(word).collect()
    }

    pub fn is_within_spans(&self) -> bool {
        self.model.is_within_spans()
    }
}

/// The results of a module of one level, for a stream of any length.
pub struct StreamModel<'a> {
    analysis: Option<core::StreamModel>,
    between: Option<Between<'a>>,
    synthesis: Option<core::StreamModel>,
}

impl StreamModel<'_> {
    /// Replaces `values` with the results of whole blocks, in input steps or as indices.
    pub fn values(&mut self, inputs: &[i64], values: &mut Vec<f64>) {
        let Some(between) = &mut self.between else {
            let mut core = self.analysis.iter_mut().chain(&mut self.synthesis);
            return core.next().expect("a module has a core").values(inputs, values);
        };
        let words = match &mut self.analysis {
            Some(core) => {
                let bands: Vec<i64> =
                    core.words(inputs).into_iter().map(|word| word as i64).collect();
                between.words(&bands, 0)
            }
            None => between.words(inputs, 0),
        };
        match &mut self.synthesis {
            Some(core) => core.values(&words, values),
            None => *values = self::values(&words, &between.stage.fields[1]),
        }
    }
}

impl<'a> Module<'a> {
    /// The fields of its port `threshold`, which are the last of its input.
    pub fn settings(self) -> &'a [Field] {
        self.stage.map_or(&[], |stage| &stage.settings)
    }

    pub fn between(self, settings: &[i64]) -> Option<Between<'a>> {
        self.stage.map(|stage| Between::new(stage, settings))
    }

    pub fn stream_model(self, settings: &[i64]) -> StreamModel<'a> {
        let [analysis, synthesis] =
            [self.analysis, self.synthesis].map(|own| Some(own?.stream_model()));
        StreamModel { analysis, between: self.between(settings), synthesis }
    }

    /// What becomes of a transform's planes between its cores. Unless they are of an image, each row
    /// is a frame.
    pub fn processed(self, mut planes: Vec<Plane>, settings: &[i64]) -> Vec<Plane> {
        let (Some(at_rest), Some(cascade)) = (self.between(settings), &self.first().cascade) else {
            return planes;
        };
        for (band, parts) in planes.chunks_mut(cascade.shape.parts).enumerate() {
            let (size, count) = (parts[0].size, parts.len());
            let frame = if cascade.shape.is_image() { size.area() } else { size.width };
            let words: Vec<i64> =
                (0..count * size.area()).map(|at| parts[at % count].words[at / count]).collect();
            let frames = words.chunks((count * frame).max(1));
            let results = frames.flat_map(|frame| at_rest.clone().words(frame, band));
            results.enumerate().for_each(|(at, word)| parts[at % count].words[at / count] = word);
        }
        planes
    }
}
