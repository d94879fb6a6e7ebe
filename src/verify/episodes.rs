//! A transform's cycle models against its bit-true models: frames of changing size back to back,
//! under gaps, stalls and resets, and frames that break the rules.

use banksmith_graph::cascade::{Cascade, Plane, Size};

use super::Scenario;
use super::frames::{planes, sizes};
use crate::core::Core;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::transform::beats::{self, Beat, Transfer};
use crate::transform::{Driver, Transform};

/// How often the source offers a beat and the sink takes one, in eighths.
const TRAFFIC: [(u32, u32); 4] = [(8, 8), (8, 2), (3, 8), (7, 5)];

/// The most pixels in the image that fills every queue.
const AMPLE_PIXELS: usize = 100_000;

/// One frame on its way into a core.
#[derive(Clone)]
struct Frame {
    transfers: Vec<Transfer>,
    size: Size,
    /// Its bands or samples; `None` if it is so wrong that only its end is checked.
    expected: Option<Vec<Plane>>,
    is_faulty: bool,
}

struct Run<'a> {
    transform: &'a Transform,
    core: &'a Core,
    cascade: &'a Cascade,
    driver: Driver<'a>,
    transfers: usize,
}

impl<'a> Run<'a> {
    fn new(transform: &'a Transform, core: &'a Core, cascade: &'a Cascade) -> Self {
        Self { transform, core, cascade, driver: Driver::new(&core.netlist), transfers: 0 }
    }

    fn is_analysis(&self) -> bool {
        self.core.role == crate::design::Role::Analysis
    }

    fn fail(&self, problem: &str) -> Error {
        let (cycle, role) = (self.driver.cycles.len(), self.core.role);
        Error::check(format!("by cycle {cycle}, the cycle model of the {role} core {problem}"))
    }

    fn beats(&self, frames: &[Frame]) -> Vec<Beat> {
        frames
            .iter()
            .flat_map(|frame| beats::beats(&frame.transfers, self.core.netlist.input(), frame.size))
            .collect()
    }

    /// How many results belong to a frame at the start of `results`, once all have come.
    fn length(is_image: bool, frame: &Frame, results: &[Transfer]) -> Option<usize> {
        let length = match &frame.expected {
            Some(planes) => planes.iter().map(|plane| plane.words.len()).sum(),
            None if is_image => frame.size.area(),
            None => results.iter().position(|result| result.last)? + 1,
        };
        (length <= results.len()).then_some(length)
    }

    fn is_right(&self, frame: &Frame, results: &[Transfer]) -> bool {
        let (Some(expected), shape) = (&frame.expected, &self.transform.shape) else { return true };
        if !self.is_analysis() {
            return results == beats::samples(shape, &expected[0]);
        }
        let marks = |transfers: &[Transfer]| {
            transfers.iter().map(|transfer| (transfer.last, transfer.odd)).collect::<Vec<_>>()
        };
        beats::sorted(results, expected.len()).iter().eq(expected.iter().map(|band| &band.words))
            && marks(results) == marks(&beats::coefficients(shape, expected, frame.size))
    }

    /// Gives the results of each frame.
    fn play(&mut self, frames: &[Frame], traffic: (u32, u32)) -> Result<Vec<Vec<Transfer>>> {
        let is_image = self.transform.shape.is_image();
        let split = |mut results: &[Transfer]| -> Option<Vec<usize>> {
            let next = |frame| {
                Self::length(is_image, frame, results)
                    .inspect(|&length| results = &results[length..])
            };
            frames.iter().map(next).collect()
        };
        let beats = self.beats(frames);
        let played = self.driver.play(&beats, traffic, &|results| split(results).is_some());
        let played = played.map_err(|problem| self.fail(problem))?;
        let (mut rest, mut all) = (&played.results[..], Vec::new());
        for (frame, length) in frames.iter().zip(split(rest).unwrap_or_default()) {
            let (results, Size { width, height }) = (&rest[..length], frame.size);
            if !self.is_right(frame, results) {
                return Err(self.fail(&format!(
                    "differs from the bit-true model in a frame of {width} x {height}"
                )));
            }
            all.push(results.to_vec());
            rest = &rest[length..];
        }
        match (rest.len(), played.erred, frames.iter().any(|frame| frame.is_faulty)) {
            (1.., ..) => return Err(self.fail("gives results of no frame")),
            (_, true, false) => return Err(self.fail("raises `error` without cause")),
            (_, false, true) => return Err(self.fail("does not raise `error` for a faulty frame")),
            _ => self.transfers += played.results.len(),
        }
        if !self.transform.shape.is_framed() {
            self.driver.reset();
        }
        Ok(all)
    }

    /// An endless stream is one frame between two resets.
    fn play_all(&mut self, frames: &[Frame], traffic: (u32, u32)) -> Result<Vec<Vec<Transfer>>> {
        let together = if self.transform.shape.is_framed() { frames.len() } else { 1 };
        let played: Result<Vec<_>> =
            frames.chunks(together).map(|frames| self.play(frames, traffic)).collect();
        Ok(played?.concat())
    }

    fn of_samples(&self, plane: &Plane) -> Frame {
        let transfers = beats::samples(&self.transform.shape, plane);
        Frame {
            transfers,
            size: plane.size,
            expected: Some(self.cascade.analyse(plane)),
            is_faulty: false,
        }
    }

    fn of_coefficients(&self, transfers: Vec<Transfer>, size: Size) -> Frame {
        let sizes = self.transform.shape.band_sizes(size);
        let bands = beats::sorted(&transfers, sizes.len())
            .into_iter()
            .zip(sizes)
            .map(|(words, size)| Plane { size, words });
        let expected = Some(vec![self.cascade.synthesise(&bands.collect::<Vec<_>>(), size)]);
        Frame { transfers, size, expected, is_faulty: false }
    }

    /// Frames that end early or run long, each with what the core must make of it.
    fn faulty_samples(&self, plane: &Plane) -> Vec<Frame> {
        let (shape, Size { width, .. }) = (&self.transform.shape, plane.size);
        let faulty = |transfers: Vec<Transfer>, repaired: &Plane| Frame {
            transfers,
            is_faulty: true,
            ..self.of_samples(repaired)
        };
        let blanked = |range: std::ops::Range<usize>| {
            Plane::from_fn(plane.size, |x, y| {
                plane.at(x, y) * i64::from(!range.contains(&(y * width + x)))
            })
        };
        let (good, mut frames) = (beats::samples(shape, plane), Vec::new());
        let last = |index: usize| [Transfer { last: true, ..good[index] }];
        if shape.is_image() {
            frames.push(faulty(
                [&good[..], &last(0).map(|pixel| Transfer { first: false, ..pixel })].concat(),
                plane,
            ));
            let long_row = [
                Transfer { last: false, ..good[width - 1] },
                Transfer { first: false, ..good[width - 1] },
            ];
            frames.push(faulty([&good[..width - 1], &long_row, &good[width..]].concat(), plane));
            if width > 1 {
                frames.push(faulty([&last(0), &good[width..]].concat(), &blanked(1..width)));
                frames.push(faulty(
                    good[..good.len() / 2].into(),
                    &blanked(good.len() / 2..good.len()),
                ));
            }
        } else if shape.least_side() > 1 {
            let padded = Plane::row(
                (0..shape.least_side()).map(|at| plane.words[0] * i64::from(at == 0)).collect(),
            );
            frames.push(faulty(last(0).into(), &padded));
        } else if shape.limit.width <= AMPLE_PIXELS / 10 {
            let long = |length: usize| {
                Plane::row(plane.words.iter().copied().cycle().take(length).collect())
            };
            frames.push(faulty(
                beats::samples(shape, &long(shape.limit.width + 2)),
                &long(shape.limit.width),
            ));
        }
        frames
    }

    /// Frames with words too many and too few in the last band.
    fn faulty_coefficients(&self, good: &Frame) -> Vec<Frame> {
        let band = self.transform.shape.tree.bands().len() - 1;
        let (&end, body) = good.transfers.split_last().expect("a frame has a coefficient");
        let stray = Transfer { band, ..Transfer::default() };
        let mut variants = vec![[body, &[stray; 3], &[end]].concat()];
        let own: Vec<usize> =
            (0..body.len()).rev().filter(|&at| body[at].band == band).take(3).collect();
        if own.len() == 3 {
            variants.push(
                (0..body.len())
                    .filter(|at| !own.contains(at))
                    .map(|at| body[at])
                    .chain([end])
                    .collect(),
            );
        }
        let frame =
            |transfers| Frame { transfers, size: good.size, expected: None, is_faulty: true };
        variants.into_iter().map(frame).filter(|_| self.transform.shape.is_framed()).collect()
    }

    /// Each faulty frame is followed by a good one, and then a reset cuts that one short.
    fn recover(&mut self, faulty: Vec<Frame>, good: &Frame) -> Result<()> {
        for frame in faulty {
            self.play(&[frame, good.clone()], TRAFFIC[3])?;
        }
        let beats = self.beats(std::slice::from_ref(good));
        self.driver.interrupt(&beats, beats.len() * 3 / 2 + 8);
        self.play(std::slice::from_ref(good), TRAFFIC[0]).map(drop)
    }

    fn finish(self) -> Scenario<'a> {
        Scenario { core: self.core, cycles: self.driver.cycles, transfers: self.transfers }
    }
}

/// Synthesis is given what analysis gave, in that very order, and then bands of noise.
pub fn scenarios<'a>(
    design: &'a Design,
    transform: &'a Transform,
    [forward, backward]: [&'a Cascade; 2],
    is_thorough: bool,
) -> Result<[Scenario<'a>; 2]> {
    let shape = &transform.shape;
    let (mut analysis, mut synthesis) = (
        Run::new(transform, &design.cores[0], forward),
        Run::new(transform, &design.cores[1], backward),
    );
    let [samples, coefficients] = [0, 1].map(|core| &design.cores[core].fields[0][0]);
    let few = sizes(transform, 3);
    let mut episodes = vec![(few.clone(), TRAFFIC[3])];
    if is_thorough {
        episodes.extend(TRAFFIC.map(|traffic| (sizes(transform, 6), traffic)));
        let ample = transform.ample_size(AMPLE_PIXELS / transform.ample_size(1).height);
        let wide = Size {
            height: shape.least_side().max(3).min(shape.limit.height),
            ..transform.ample_size(AMPLE_PIXELS / 8)
        };
        episodes.extend([(vec![ample], TRAFFIC[0]), (vec![transform.ample_size(3)], TRAFFIC[1])]);
        episodes.extend(shape.is_image().then(|| (vec![wide], TRAFFIC[3])));
    }
    for (seed, (sizes, traffic)) in (0..).zip(episodes) {
        let frames: Vec<Frame> =
            planes(samples, &sizes, seed).iter().map(|plane| analysis.of_samples(plane)).collect();
        let streams = analysis.play_all(&frames, traffic)?.into_iter().zip(sizes);
        let frames: Vec<Frame> =
            streams.map(|(transfers, size)| synthesis.of_coefficients(transfers, size)).collect();
        synthesis.play_all(&frames, traffic)?;
    }

    let size = few[if is_thorough { 2 } else { 1 }];
    let size = if shape.is_framed() {
        size
    } else {
        // A stream is not padded, so it must be long enough to reach a band.
        let shallowest = shape.tree.bands().iter().map(Vec::len).min().unwrap_or(1);
        Size { width: size.width + (1 << shallowest), ..size }
    };
    let plane = &planes(samples, &[size], 1)[0];
    let faulty = if is_thorough { analysis.faulty_samples(plane) } else { Vec::new() };
    analysis.recover(faulty, &analysis.of_samples(plane))?;
    let bands = planes(coefficients, &shape.band_sizes(size), 1);
    let good = synthesis.of_coefficients(beats::coefficients(shape, &bands, size), size);
    let faulty = if is_thorough { synthesis.faulty_coefficients(&good) } else { Vec::new() };
    synthesis.recover(faulty, &good)?;
    Ok([analysis.finish(), synthesis.finish()])
}
