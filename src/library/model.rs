//! The bit-true model: streams through one core, and frames through a transform.

use banksmith_graph::cascade::{Cascade, Plane, Size};
use banksmith_rtl::Field;

use super::{Core, Design};
use crate::core::StreamModel;
use crate::error::{Error, Result};
use crate::transform::Transform;

/// Gives the words that a core would, for one channel's stream of any length.
#[derive(Clone, Debug)]
pub struct Model {
    blocks: StreamModel,
    fields: Vec<Field>,
    /// The start of a beat that has yet to be completed.
    waiting: Vec<i64>,
}

/// One band of a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Band {
    /// As in the manifest.
    pub name: String,
    /// The length of its rows. A band in one dimension has one row.
    pub width: usize,
    /// Row by row, in steps of the analysis core's output.
    pub words: Vec<i64>,
}

/// The words, which go to the fields in turn.
fn fitted<'a>(
    words: &[impl Copy + Into<i128>],
    fields: impl Iterator<Item = &'a Field>,
) -> Result<Vec<i64>> {
    let fit = |(index, (word, field)): (usize, (i128, &Field))| match field.range() {
        (least, greatest) if (least..=greatest).contains(&word) => Ok(word as i64),
        (least, greatest) => Err(Error::input(format!(
            "word {index} is {word}, and `{}` takes {least} to {greatest}",
            field.name
        ))
        .help("scale the signal, or raise input.bits")),
    };
    words.iter().map(|&word| word.into()).zip(fields).enumerate().map(fit).collect()
}

impl Core {
    /// Its model, at rest. A transform has none, and works on [whole frames](Design::analyse).
    pub fn model(&self) -> Result<Model> {
        let core = self.inner();
        if core.cascade.is_some() {
            return Err(Error::input(format!(
                "{} is a transform, which takes frames",
                self.module()
            ))
            .help("use Design::analyse and Design::synthesise"));
        }
        let blocks = core.stream_model();
        Ok(Model { blocks, fields: core.fields[0].to_vec(), waiting: Vec::new() })
    }
}

impl Model {
    /// Takes the next words, field after field, and gives the results of the beats that they
    /// complete in the same way. After an error the model is as it was.
    pub fn push(&mut self, words: &[impl Copy + Into<i128>]) -> Result<Vec<i128>> {
        let fields = self.fields.iter().cycle().skip(self.waiting.len());
        let mut words = fitted(words, fields)?;
        words.splice(..0, self.waiting.drain(..));
        self.waiting = words.split_off(words.len() - words.len() % self.fields.len());
        Ok(self.blocks.words(&words))
    }
}

impl Design {
    /// The bands of one frame, whose samples come in rows of `width`. A frame in one dimension is
    /// one row. This is for [transforms](Core::model).
    pub fn analyse(&self, samples: &[i64], width: usize) -> Result<Vec<Band>> {
        let ((transform, [cascade, _]), size) = self.frame(samples.len(), width)?;
        let words = fitted(samples, self.input_field(0))?;
        let band = |(name, plane): (String, Plane)| Band {
            name,
            width: plane.size.width,
            words: plane.words,
        };
        let planes = transform.analyse(cascade, Plane { size, words });
        Ok(transform.plane_names().into_iter().zip(planes).map(band).collect())
    }

    /// The frame of so many samples, in rows of `width`, that has these bands. They are in steps
    /// of the synthesis core's output.
    pub fn synthesise(&self, bands: &[Band], samples: usize, width: usize) -> Result<Vec<i64>> {
        let ((transform, [_, cascade]), size) = self.frame(samples, width)?;
        let sizes = transform.finite_shape().band_sizes(size);
        if !bands.iter().map(|band| band.words.len()).eq(sizes.iter().map(|size| size.area())) {
            return Err(Error::input(format!(
                "these are not the bands of {samples} samples in rows of {width}"
            ))
            .help("keep the order and the lengths that Design::analyse gave"));
        }
        let plane = |(band, size): (&Band, Size)| {
            Ok(Plane { size, words: fitted(&band.words, self.input_field(1))? })
        };
        let planes: Vec<Plane> = bands.iter().zip(sizes).map(plane).collect::<Result<_>>()?;
        Ok(transform.synthesise(cascade, &planes, size).words)
    }

    fn input_field(&self, core: usize) -> impl Iterator<Item = &Field> {
        std::iter::repeat(&self.inner.cores[core].fields[0][0])
    }

    fn frame(&self, samples: usize, width: usize) -> Result<((&Transform, [&Cascade; 2]), Size)> {
        let (transform, cascades) = self.inner.transform().ok_or_else(|| {
            Error::input(format!("{} works on an endless stream", self.inner.spec.name))
                .help("use Core::model, or set bank.boundary")
        })?;
        let size = Size { width, height: samples.checked_div(width).unwrap_or(0) };
        let is_image = transform.shape.is_image();
        if samples == 0 || size.area() != samples || (size.height > 1 && !is_image) {
            let rows = if is_image { "whole rows" } else { "one row" };
            return Err(Error::input(format!("{samples} samples do not make {rows} of {width}"))
                .help("give the length of a row as the width"));
        }
        transform.check_size(size)?;
        Ok(((transform, cascades), size))
    }
}
