//! Frames and images through a transform.

use std::path::Path;

use banksmith_flow::Simulator;
use banksmith_graph::cascade::{Axis, Plane, Shape, Size};
use banksmith_graph::pow2;

use super::{Run, arrays, channels, words_of};
use crate::error::{Error, Place, Result};
use crate::module::Module;
use crate::signal::{self, Grid};
use crate::spec::Boundary;
use crate::transform::beats::{self, Transfer, Wiring};
use crate::transform::{Transform, described};

type Way<'a> = (&'a Transform, Module<'a>);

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
        (module, simulator): (Module, Simulator),
        mut frames: Vec<Vec<Transfer>>,
        frame: (&Shape, Size),
        lengths: &[usize],
    ) -> Result<Vec<Vec<Vec<i64>>>> {
        let (netlist, used) = (module.netlist, frames.len());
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
            + (4 * module.latency(&self.design.ideal) as usize)
                .min(16 * interval * (beats.len() + results));
        let (words, wiring) = (
            self.simulate(module, beats.into_iter(), simulator, [0, tail])?,
            Wiring::new(netlist.output()),
        );
        let transfers: Vec<Transfer> =
            words.iter().flat_map(|words| wiring.transfers(words)).collect();
        let mut sorted = beats::sorted(&transfers, frames.len(), lengths.len());
        if transfers.len() != results
            || sorted.iter().any(|own| !own.iter().map(Vec::len).eq(lengths.iter().copied()))
        {
            return Err(self.misbehaves(module));
        }
        sorted.truncate(used);
        Ok(sorted)
    }

    /// What the bit-true model makes of a signal, or of its bands.
    fn modelled(&self, (transform, module): Way, mut planes: Vec<Plane>, size: Size) -> Vec<Plane> {
        let [analysis, synthesis] = module.cascades();
        if let Some(cascade) = analysis {
            planes = transform.analyse(cascade, planes.remove(0));
        }
        let bands = module.processed(planes, &self.settings);
        match synthesis {
            Some(cascade) => vec![transform.synthesise(cascade, &bands, size)],
            None => bands,
        }
    }

    /// The size to which zeros extend an endless stream, until whole beats have brought all of it out.
    fn extended((transform, module): Way, size: Size) -> Size {
        let (shape, lanes) = (&transform.shape, module.netlist.input().lanes());
        let more = 2 * transform.settling() + lanes * shape.tree.levels();
        match module.synthesis {
            _ if shape.is_framed() => size,
            Some(_) => Size { width: (size.width + more).next_multiple_of(lanes), ..size },
            None => transform.flushed(Plane::from_fn(size, |_, _| 0), lanes).size,
        }
    }

    /// For each channel's signal or bands, what the module gives. `size` is that of the signal.
    fn results(&self, way: Way, channels: Vec<Vec<Plane>>, size: Size) -> Result<Vec<Vec<Plane>>> {
        let Some(simulator) = self.simulator else {
            return Ok(channels
                .into_iter()
                .map(|planes| self.modelled(way, planes, size))
                .collect());
        };
        let ((transform, module), shape, whole) = (way, &way.0.shape, Self::extended(way, size));
        let (sizes, frame) = (
            shape.band_sizes(whole),
            if shape.is_image() { size } else { Size { height: 1, ..size } },
        );
        let transfers = |mut planes: Vec<Plane>| {
            let own = if module.analysis.is_some() { &[whole] } else { &sizes[..] };
            for (plane, &size) in planes.iter_mut().zip(own) {
                plane.words.resize(size.area(), 0);
                plane.size = size;
            }
            let transfers = |planes: &Vec<Plane>| match module.analysis {
                Some(_) => beats::samples(shape, &planes[0]),
                None => beats::coefficients(shape, planes, frame),
            };
            frames_of(shape, &planes).iter().flat_map(transfers).collect()
        };
        let areas: Vec<usize> = sizes.iter().map(|size| size.area()).collect();
        let lengths = match module.cascades()[1] {
            Some(_) if shape.is_framed() => vec![size.area()],
            Some(cascade) => vec![beats::settled(cascade, &areas, module.netlist.input().lanes())],
            None => areas,
        };
        let planes = |mut own: Vec<Vec<i64>>| match module.synthesis {
            Some(_) => {
                vec![Plane { size, words: own.remove(0).into_iter().take(size.area()).collect() }]
            }
            None => {
                let bands = own.into_iter().zip(&sizes).map(|(words, &size)| Plane { size, words });
                transform.finite_bands(bands.collect(), size)
            }
        };
        let frames = channels.into_iter().map(transfers).collect();
        let results = self.stream((module, simulator), frames, (shape, size), &lengths)?;
        Ok(results.into_iter().map(planes).collect())
    }

    /// Writes each channel's signal, as a picture if it has rows.
    fn write_samples(
        &self,
        (transform, module): Way,
        channels: Vec<Vec<Plane>>,
        (has_rows, sample_rate): (bool, Option<u32>),
        output: &Path,
    ) -> Result<String> {
        let (size, each) = (channels[0][0].size, channels::of(channels.len()));
        let mut grids =
            channels.into_iter().flatten().map(|plane| grid(plane, module.fields[1][0].exponent));
        if has_rows {
            grids.try_for_each(|own| {
                signal::write_image(output, &own, self.design.spec.input.range())
            })?;
        } else {
            let columns = grids.map(|own| vec![own.values]).collect();
            channels::write(output, None, columns, sample_rate, size.width)?;
        }
        let frames = counted_frames(&transform.shape, size);
        Ok(format!("Wrote {}: {frames}{each}, by {}", output.display(), self.engine()))
    }

    pub(super) fn analyse_frame(
        &self,
        way @ (transform, module): Way,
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
        let all = self.results(way, signals.into_iter().map(|own| vec![own]).collect(), size)?;
        if module.synthesis.is_some() {
            return self.write_samples(way, all, (has_rows, sample_rate), output);
        }
        let (count, lsb) = (names.len(), module.fields[1][0].exponent);
        let grids = all.into_iter().map(|bands| bands.into_iter().map(|band| grid(band, lsb)));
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
        way @ (transform, module): Way,
        input: &Path,
        output: &Path,
    ) -> Result<String> {
        let (shape, names) = (transform.finite_shape(), transform.plane_names());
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

        let field = &module.fields[0][0];
        let band = |((grid, name), &size): ((Grid<f64>, &String), &Size)| {
            Ok(Plane { size, words: words_of(&grid.values, 0, name, field, input)? })
        };
        let bands =
            |grids: Vec<Grid<f64>>| grids.into_iter().zip(&names).zip(&sizes).map(band).collect();
        let bands: Vec<Vec<Plane>> = grids.into_iter().map(bands).collect::<Result<_>>()?;
        self.write_samples(way, self.results(way, bands, size)?, (has_rows, sample_rate), output)
    }
}
