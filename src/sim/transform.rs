//! Frames and images through a transform.

use std::path::Path;

use banksmith_graph::cascade::{Axis, Cascade, Plane, Shape, Size};
use banksmith_graph::pow2;

use super::{Run, words_of};
use crate::core::Core;
use crate::error::{Error, Place, Result};
use crate::signal::{self, Grid};
use crate::transform::beats::{self, Transfer};
use crate::transform::{Transform, described};

fn grid(plane: Plane, lsb: i32) -> Grid<f64> {
    let Plane { size: Size { width, height }, words } = plane;
    let step = pow2(lsb);
    Grid { width, height, values: words.into_iter().map(|word| word as f64 * step).collect() }
}

/// The largest frame whose bands are no larger than these.
fn implied_size(shape: &Shape, bands: &[Size]) -> Size {
    let side = |axis: Axis| {
        let fits = |length: usize| {
            let sizes = shape.band_sizes(Size { width: 1, height: 1 }.with(axis, length));
            sizes.iter().zip(bands).all(|(size, band)| size.along(axis) <= band.along(axis))
        };
        let (mut fitting, mut failing) =
            (0, bands.iter().map(|band| band.along(axis)).sum::<usize>() + 1);
        while fitting + 1 < failing {
            let length = (fitting + failing) / 2;
            *if fits(length) { &mut fitting } else { &mut failing } = length;
        }
        fitting
    };
    Size {
        width: side(Axis::Horizontal),
        height: if shape.is_image() { side(Axis::Vertical) } else { 1 },
    }
}

impl Run<'_> {
    /// Sends one frame through the Verilog, which must give so many results.
    fn stream(
        &self,
        core: &Core,
        transfers: &[Transfer],
        size: Size,
        results: usize,
    ) -> Result<Option<Vec<Transfer>>> {
        let Some(simulator) = self.simulator else { return Ok(None) };
        let beats = beats::beats(transfers, core.netlist.input(), size);
        let tail = 2000
            + (4 * core.latency(&self.design.ideal) as usize).min(16 * (beats.len() + results));
        let words =
            self.simulate(core, beats.iter().map(Vec::as_slice), simulator, [tail, results])?;
        Ok(Some(words.iter().map(|words| Transfer::of(core.netlist.output(), words)).collect()))
    }

    fn bands(
        &self,
        transform: &Transform,
        cascade: &Cascade,
        samples: Plane,
    ) -> Result<Vec<Plane>> {
        if self.simulator.is_none() {
            return Ok(transform.analyse(cascade, samples));
        }
        let (size, samples) = (samples.size, transform.flushed(samples));
        let sizes = transform.shape.band_sizes(samples.size);
        let count = sizes.iter().map(|size| size.area()).sum();
        let results = self.stream(
            &self.design.cores[0],
            &beats::samples(&transform.shape, &samples),
            size,
            count,
        )?;
        let bands = beats::sorted(&results.unwrap_or_default(), sizes.len()).into_iter().zip(sizes);
        let band = |(words, size): (Vec<i64>, Size)| {
            (words.len() == size.area()).then_some(Plane { size, words })
        };
        let bands = bands
            .map(band)
            .collect::<Option<_>>()
            .ok_or_else(|| self.misbehaves(&self.design.cores[0]))?;
        Ok(transform.finite_bands(bands, size))
    }

    pub(super) fn analyse_frame(
        &self,
        (transform, cascade): (&Transform, &Cascade),
        input: &Path,
        options: &signal::Options,
        output: &Path,
    ) -> Result<String> {
        let (shape, range) = (&transform.shape, self.design.spec.input.range());
        let (samples, sample_rate) = if shape.is_image() {
            let Grid { width, height, values } =
                signal::read_image(input, options, range, shape.limit.width)?;
            (Plane { size: Size { width, height }, words: values }, None)
        } else {
            let signal::Samples { values, sample_rate } =
                signal::read_samples(input, options, range)?;
            (Plane::row(values), sample_rate)
        };
        let size = samples.size;
        transform
            .check_size(size)
            .map_err(|error| error.at(Place::Named(input.display().to_string())))?;
        let grids = self
            .bands(transform, cascade, samples)?
            .into_iter()
            .map(|band| grid(band, cascade.output_lsb));
        let bands: Vec<(String, Grid<f64>)> =
            transform.band_names().into_iter().zip(grids).collect();
        let count = bands.len();
        if !shape.is_image() {
            let bands: Vec<_> = bands.into_iter().map(|(name, band)| (name, band.values)).collect();
            signal::write_frame_bands(output, &bands, sample_rate, size.width)?;
        } else if signal::is_image(output) {
            let placed: Vec<_> =
                shape.tree.bands().iter().cloned().zip(bands.iter().map(|band| &band.1)).collect();
            signal::draw_bands(output, &placed)?;
        } else {
            signal::write_planes(output, &bands, [size.width, size.height])?;
        }
        Ok(format!(
            "Wrote {}: {count} bands of a frame of {}, by {}",
            output.display(),
            described(shape, size),
            self.engine()
        ))
    }

    pub(super) fn synthesise_frame(
        &self,
        (transform, cascade): (&Transform, &Cascade),
        input: &Path,
        output: &Path,
    ) -> Result<String> {
        let (shape, names, core) =
            (transform.finite_shape(), transform.band_names(), &self.design.cores[1]);
        let (grids, noted, sample_rate) = if shape.is_image() {
            let (grids, size) = signal::read_planes(input, &names)?;
            (grids, size, None)
        } else {
            let bands =
                signal::read_bands(input, &names.iter().map(String::as_str).collect::<Vec<_>>())?;
            let row = |values: Vec<f64>| Grid { width: values.len(), height: 1, values };
            (
                bands.values.into_iter().map(row).collect(),
                bands.length.map(|length| [length, 1]),
                bands.sample_rate,
            )
        };
        let sizes: Vec<Size> =
            grids.iter().map(|grid| Size { width: grid.width, height: grid.height }).collect();
        let implied = implied_size(&shape, &sizes);
        let noted = noted.map(|[width, height]| Size { width, height });
        let is_possible =
            |size: &Size| size.width <= implied.width && size.height <= implied.height;
        let size = noted
            .filter(is_possible)
            .filter(|&size| shape.band_sizes(size) == sizes)
            .unwrap_or(implied);
        let wanted = shape.band_sizes(size);
        if size.area() == 0 || wanted != sizes {
            let found = names
                .iter()
                .zip(&sizes)
                .map(|(name, &size)| format!("{name} {}", described(&shape, size)));
            return Err(Error::input(format!(
                "no frame has bands of these sizes: {}",
                found.collect::<Vec<_>>().join(", ")
            ))
            .at(Place::Named(input.display().to_string()))
            .help(format!("give the bands of {}", transform.title())));
        }
        transform
            .check_size(size)
            .map_err(|error| error.at(Place::Named(input.display().to_string())))?;

        let field = &core.fields[0][0];
        let band = |((grid, name), size): ((Grid<f64>, &String), Size)| {
            Ok(Plane { size, words: words_of(&grid.values, 0, name, field, input)? })
        };
        let bands: Vec<Plane> =
            grids.into_iter().zip(&names).zip(sizes).map(band).collect::<Result<_>>()?;
        let samples = match self.simulator {
            None => transform.synthesise(cascade, &bands, size),
            Some(_) => {
                // An endless stream may give a little more than the frame.
                let count = if transform.shape.is_framed() {
                    size.area()
                } else {
                    cascade.synthesise(&bands, size).words.len()
                };
                let results = self.stream(
                    core,
                    &beats::coefficients(&transform.shape, &bands, size),
                    size,
                    count,
                )?;
                Plane {
                    size,
                    words: results
                        .iter()
                        .flatten()
                        .take(size.area())
                        .map(|result| result.word)
                        .collect(),
                }
            }
        };
        let samples = grid(samples, cascade.output_lsb);
        match shape.is_image() {
            true => signal::write_image(output, &samples, self.design.spec.input.range())?,
            false => signal::write_samples(output, &samples.values, sample_rate)?,
        }
        Ok(format!(
            "Wrote {}: a frame of {}, by {}",
            output.display(),
            described(&shape, size),
            self.engine()
        ))
    }
}
