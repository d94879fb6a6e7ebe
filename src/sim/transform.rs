//! Frames and images through a transform.

use std::path::Path;

use banksmith_flow::Simulator;
use banksmith_graph::cascade::{Axis, Cascade, Plane, Shape, Size};
use banksmith_graph::pow2;

use super::{Run, arrays, channels, words_of};
use crate::core::Core;
use crate::error::{Error, Place, Result};
use crate::signal::{self, Grid};
use crate::spec::Boundary;
use crate::transform::beats::{self, Transfer, Wiring};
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
        height: if shape.is_image() { side(Axis::Vertical) } else { bands[0].height },
    }
}

/// Whether the samples have rows. An anticausal bank takes each of a picture's as a frame.
fn has_rows(transform: &Transform, is_picture: impl Fn() -> bool) -> bool {
    transform.shape.is_image() || (transform.spec.boundary == Boundary::Embedded && is_picture())
}

/// The planes that belong to each frame: all of them, or in one dimension a row of each.
fn frames_of(shape: &Shape, planes: &[Plane]) -> Vec<Vec<Plane>> {
    if shape.is_image() {
        return vec![planes.into()];
    }
    let row = |Plane { size, words }: &Plane, y: usize| {
        Plane::row(words[y * size.width..][..size.width].into())
    };
    (0..planes[0].size.height).map(|y| planes.iter().map(|plane| row(plane, y)).collect()).collect()
}

fn counted_frames(shape: &Shape, size: Size) -> String {
    match size.height {
        rows @ 2.. if !shape.is_image() => format!("{rows} frames of {}", described(shape, size)),
        _ => format!("a frame of {}", described(shape, size)),
    }
}

impl Run<'_> {
    /// Sends frames for each of the first channels through the Verilog, which must give bands or
    /// samples of these lengths. The other channels are silent.
    fn stream(
        &self,
        (core, simulator): (&Core, Simulator),
        mut frames: Vec<Vec<Transfer>>,
        frame: (&Shape, Size),
        lengths: &[usize],
    ) -> Result<Vec<Vec<Vec<i64>>>> {
        let (netlist, used) = (&core.netlist, frames.len());
        let silence = frames[0].iter().map(|own| Transfer { word: 0, ..*own }).collect();
        frames.resize(self.channels(), silence);
        let (wiring, transfers) =
            (Wiring::new(netlist.input()), beats::in_turn(&frames, netlist.input().parts()));
        let each = transfers.split_inclusive(|own| own.last && !frame.0.is_image());
        let beats: Vec<_> = each.flat_map(|own| wiring.beats(own, frame, 1)).collect();
        let (results, interval) =
            (lengths.iter().sum::<usize>() * frames.len(), netlist.profile().interval as usize);
        let rounds = 16 * frames.len() * frame.0.tree.levels() * interval;
        let tail = 2000
            + rounds
            + (4 * core.latency(&self.design.ideal) as usize)
                .min(16 * interval * (beats.len() + results));
        let (words, wiring) = (
            self.simulate(core, beats.into_iter(), simulator, [0, tail])?,
            Wiring::new(netlist.output()),
        );
        let transfers: Vec<Transfer> =
            words.iter().flat_map(|words| wiring.transfers(words)).collect();
        let mut sorted = beats::sorted(&transfers, frames.len(), lengths.len());
        if transfers.len() != results
            || sorted.iter().any(|own| !own.iter().map(Vec::len).eq(lengths.iter().copied()))
        {
            return Err(self.misbehaves(core));
        }
        sorted.truncate(used);
        Ok(sorted)
    }

    /// For each signal, its bands.
    fn bands(
        &self,
        transform: &Transform,
        cascade: &Cascade,
        signals: Vec<Plane>,
    ) -> Result<Vec<Vec<Plane>>> {
        let Some(simulator) = self.simulator else {
            return Ok(signals
                .into_iter()
                .map(|samples| transform.analyse(cascade, samples))
                .collect());
        };
        let (core, shape, size) = (&self.design.cores[0], &transform.shape, signals[0].size);
        let lanes = core.netlist.input().lanes();
        let signals: Vec<Plane> =
            signals.into_iter().map(|samples| transform.flushed(samples, lanes)).collect();
        let sizes = shape.band_sizes(signals[0].size);
        let transfers = |samples: &Plane| {
            let frames = frames_of(shape, std::slice::from_ref(samples));
            frames.iter().flat_map(|frame| beats::samples(shape, &frame[0])).collect()
        };
        let frames = signals.iter().map(transfers).collect();
        let lengths: Vec<usize> = sizes.iter().map(|size| size.area()).collect();
        let planes = |bands: Vec<Vec<i64>>| {
            let bands = bands.into_iter().zip(&sizes).map(|(words, &size)| Plane { size, words });
            transform.finite_bands(bands.collect(), size)
        };
        Ok(self
            .stream((core, simulator), frames, (shape, size), &lengths)?
            .into_iter()
            .map(planes)
            .collect())
    }

    /// For each channel's bands, the frame of this size.
    fn samples(
        &self,
        transform: &Transform,
        cascade: &Cascade,
        mut channels: Vec<Vec<Plane>>,
        size: Size,
    ) -> Result<Vec<Plane>> {
        let Some(simulator) = self.simulator else {
            return Ok(channels
                .iter()
                .map(|bands| transform.synthesise(cascade, bands, size))
                .collect());
        };
        let (core, shape, mut count) = (&self.design.cores[1], &transform.shape, size.area());
        if !shape.is_framed() {
            // Zeros follow the bands of an endless stream, until whole beats have brought the frame out.
            let lanes = core.netlist.input().lanes();
            let more = 2 * transform.settling() + lanes * shape.tree.levels();
            let sizes = shape
                .band_sizes(Size { width: (size.width + more).next_multiple_of(lanes), ..size });
            for (band, &size) in channels.iter_mut().flat_map(|bands| bands.iter_mut().zip(&sizes))
            {
                band.words.resize(size.width, 0);
                band.size = size;
            }
            count = beats::settled(
                cascade,
                &sizes.iter().map(|size| size.width).collect::<Vec<_>>(),
                lanes,
            );
        }
        let frame = if shape.is_image() { size } else { Size { height: 1, ..size } };
        let transfers = |bands: &Vec<Plane>| {
            let frames = frames_of(shape, bands);
            frames.iter().flat_map(|bands| beats::coefficients(shape, bands, frame)).collect()
        };
        let frames = channels.iter().map(transfers).collect();
        let plane = |mut own: Vec<Vec<i64>>| Plane {
            size,
            words: own.remove(0).into_iter().take(size.area()).collect(),
        };
        Ok(self
            .stream((core, simulator), frames, (shape, size), &[count])?
            .into_iter()
            .map(plane)
            .collect())
    }

    pub(super) fn analyse_frame(
        &self,
        (transform, cascade): (&Transform, &Cascade),
        input: &Path,
        options: &signal::Options,
        output: &Path,
    ) -> Result<String> {
        let (shape, range) = (&transform.shape, self.design.spec.input.range());
        let has_rows = has_rows(transform, || signal::is_image(input));
        let (signals, sample_rate) = if has_rows {
            let widest = if shape.is_image() { shape.limit.width } else { Shape::UNLIMITED };
            let Grid { width, height, values } = signal::read_image(input, options, range, widest)?;
            (vec![Plane { size: Size { width, height }, words: values }], None)
        } else {
            let (signals, sample_rate) =
                signal::read_channels(input, options, range, self.channels())?;
            (signals.into_iter().map(Plane::row).collect(), sample_rate)
        };
        let (size, names, each) =
            (signals[0].size, arrays::names(transform), channels::of(signals.len()));
        transform
            .check_size(size)
            .map_err(|error| error.at(Place::Named(input.display().to_string())))?;
        let (count, all) = (names.len(), self.bands(transform, cascade, signals)?.into_iter());
        let grids = all.map(|bands| bands.into_iter().map(|band| grid(band, cascade.output_lsb)));
        if !has_rows {
            let columns = grids.map(|bands| bands.map(|band| band.values).collect()).collect();
            let names: Vec<&str> = names.iter().map(String::as_str).collect();
            channels::write(output, Some(&names), columns, sample_rate, size.width)?;
        } else if shape.is_image() && signal::is_image(output) {
            let grids: Vec<Grid<f64>> = grids.flatten().step_by(shape.parts).collect();
            let placed: Vec<_> = shape.tree.bands().iter().cloned().zip(&grids).collect();
            signal::draw_bands(output, &placed)?;
        } else {
            let bands: Vec<_> = names
                .into_iter()
                .zip(arrays::of_bands(transform, grids.flatten().collect()))
                .collect();
            signal::write_planes(output, &bands, [size.width, size.height])?;
        }
        Ok(format!(
            "Wrote {}: {count} bands of {}{each}, by {}",
            output.display(),
            counted_frames(shape, size),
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
            (transform.finite_shape(), transform.plane_names(), &self.design.cores[1]);
        let notes_size =
            || signal::read_planes(input, &names).is_ok_and(|(_, size)| size.is_some());
        let has_rows = has_rows(transform, notes_size);
        let (grids, noted, sample_rate) = if has_rows {
            let names = arrays::names(transform);
            let (grids, size) = signal::read_planes(input, &names)?;
            let bands = arrays::to_bands(transform, grids).map_err(|at| {
                Error::input(format!(
                    "{} and {} are not the even and the odd columns of one band",
                    names[at],
                    names[at + 1]
                ))
                .at(Place::Named(input.display().to_string()))
                .help("give them the same rows, and the first as many columns or one more")
            })?;
            (vec![bands], size, None)
        } else {
            let names: Vec<&str> = names.iter().map(String::as_str).collect();
            let (columns, length, sample_rate) = channels::read(input, &names, self.channels())?;
            let row = |values: Vec<f64>| Grid { width: values.len(), height: 1, values };
            let rows = columns.into_iter().map(|bands| bands.into_iter().map(row).collect());
            (rows.collect(), length.map(|length| [length, 1]), sample_rate)
        };
        let sizes: Vec<Size> =
            grids[0].iter().map(|grid| Size { width: grid.width, height: grid.height }).collect();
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
        let band = |((grid, name), &size): ((Grid<f64>, &String), &Size)| {
            Ok(Plane { size, words: words_of(&grid.values, 0, name, field, input)? })
        };
        let bands =
            |grids: Vec<Grid<f64>>| grids.into_iter().zip(&names).zip(&sizes).map(band).collect();
        let bands: Vec<Vec<Plane>> = grids.into_iter().map(bands).collect::<Result<_>>()?;
        let each = channels::of(bands.len());
        let samples = self.samples(transform, cascade, bands, size)?.into_iter();
        let samples: Vec<Grid<f64>> =
            samples.map(|plane| grid(plane, cascade.output_lsb)).collect();
        if has_rows {
            signal::write_image(output, &samples[0], self.design.spec.input.range())?;
        } else {
            let columns = samples.into_iter().map(|own| vec![own.values]).collect();
            channels::write(output, None, columns, sample_rate, size.width)?;
        }
        Ok(format!(
            "Wrote {}: {}{each}, by {}",
            output.display(),
            counted_frames(&shape, size),
            self.engine()
        ))
    }
}
