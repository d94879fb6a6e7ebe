//! A transform's cycle models against its bit-true models: frames of changing size back to back,
//! under gaps, stalls and resets, and frames that break the rules.

mod trials;

use banksmith_graph::cascade::{Plane, Size};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::frames::{planes, sizes};
use super::{Scenario, process};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::module::{Job, Module};
use crate::transform::beats::{self, Beat, Transfer, Wiring};
use crate::transform::{Driver, Transform};

/// How often the source offers a beat and the sink takes one, in eighths.
const TRAFFIC: [(u32, u32); 4] = [(8, 8), (8, 2), (3, 8), (7, 5)];

/// The most pixels in the image that fills every queue.
const AMPLE_PIXELS: usize = 100_000;

/// The clocks for one frame of a slow core, or of many channels, in a thorough run and in any other.
const FRAME_CLOCKS: [usize; 2] = [200_000, 12_000];

/// One frame may take this many if the filters need them.
const MOST_CLOCKS: usize = 3_000_000;

/// One frame of each channel on its way into a core.
#[derive(Clone)]
struct Frame {
    transfers: Vec<Transfer>,
    size: Size,
    /// Each channel's bands or samples before they are clipped; `None` if the frame is so wrong that
    /// only its end is checked.
    expected: Option<Vec<Vec<Plane>>>,
    is_faulty: bool,
}

struct Run<'a> {
    transform: &'a Transform,
    module: Module<'a>,
    /// What the port `threshold` holds in each beat.
    settings: Vec<i64>,
    /// What the spec asks of an endless stream, which has no pauses.
    clocks_per_beat: Option<f64>,
    driver: Driver<'a>,
    transfers: usize,
}

impl<'a> Run<'a> {
    fn new(design: &Design, transform: &'a Transform, module: Module<'a>) -> Self {
        let clocks_per_beat =
            (!transform.shape.is_framed()).then(|| design.spec.hardware.load.rate.clocks.into());
        let (settings, driver) = (vec![0; module.settings().len()], Driver::new(module.netlist));
        Self { transform, module, settings, clocks_per_beat, driver, transfers: 0 }
    }

    /// What the module makes of one channel's bands: samples before they are clipped, or bands.
    fn after_analysis(&self, bands: Vec<Plane>, size: Size) -> Vec<Plane> {
        let bands = self.module.processed(bands, &self.settings);
        let [_, Some(cascade)] = self.module.cascades() else { return bands };
        let samples = cascade.synthesise(&bands, size);
        if self.transform.shape.is_framed() {
            return vec![samples];
        }
        let lengths: Vec<usize> = bands.iter().map(|band| band.words.len()).collect();
        vec![Plane::row(samples.words[..beats::settled(cascade, &lengths, self.lanes())].into())]
    }

    fn expected(&self, samples: &Plane) -> Vec<Plane> {
        let cascade = self.module.cascades()[0].expect("samples go into analysis");
        let bands = cascade.analyse(samples);
        match self.module.stage {
            Some(_) => self.after_analysis(
                bands.into_iter().map(|own| cascade.clipped(own)).collect(),
                samples.size,
            ),
            None => bands,
        }
    }

    /// A word as the output port clips it.
    fn clipped(&self, word: i64) -> i128 {
        match self.module.last().cascade.as_ref().filter(|_| self.module.job != Job::Encoder) {
            Some(cascade) => cascade.narrowing.clip(word.into()),
            None => word.into(),
        }
    }

    fn fail(&self, problem: &str) -> Error {
        let (cycle, role) = (self.driver.cycles.len(), self.module.job);
        Error::check(format!("by cycle {cycle}, the cycle model of the {role} core {problem}"))
    }

    fn lanes(&self) -> usize {
        self.module.netlist.input().lanes()
    }

    /// Those of each word that comes in.
    fn parts(&self) -> usize {
        self.module.netlist.input().parts()
    }

    fn channels(&self) -> usize {
        self.module.netlist.input().channels() as usize
    }

    fn beats(&self, frames: &[Frame]) -> Vec<Beat> {
        let (wiring, shape) = (Wiring::new(self.module.netlist.input()), &self.transform.shape);
        let beats =
            frames.iter().flat_map(|frame| wiring.beats(&frame.transfers, (shape, frame.size), 1));
        beats.map(|beat| beats::with_settings(beat, &self.settings)).collect()
    }

    /// Now and then a channel comes a second time, out of turn, and must be dropped.
    fn with_strays(&self, transfers: Vec<Transfer>) -> Vec<Transfer> {
        let echoed = |(at, parts): (usize, &[Transfer])| {
            let strays = parts.iter().map(|own| Transfer { word: own.word / 2, ..*own });
            parts
                .iter()
                .copied()
                .chain(strays.filter(|_| self.channels() > 1 && at % 13 == 5))
                .collect::<Vec<_>>()
        };
        transfers.chunks(self.parts()).enumerate().flat_map(echoed).collect()
    }

    /// How many results belong to a frame at the start of `results`, once all have come.
    fn length(is_image: bool, frame: &Frame, results: &[Transfer]) -> Option<usize> {
        let length = match &frame.expected {
            Some(planes) => planes.iter().flatten().map(|plane| plane.words.len()).sum(),
            None if is_image => frame.size.area(),
            None => results.iter().position(|result| result.last)? + 1,
        };
        (length <= results.len()).then_some(length)
    }

    fn is_right(&self, frame: &Frame, results: &[Transfer]) -> bool {
        let (Some(expected), shape) = (&frame.expected, &self.transform.shape) else { return true };
        let (mut counts, mut clipped) = (vec![0; expected[0].len()], Vec::new());
        for result in results {
            let Some(count) = counts.get_mut(result.band) else { return false };
            let (at, channel) = (*count / self.channels(), *count % self.channels());
            let Some(&word) = expected[channel][result.band].words.get(at) else { return false };
            if (result.channel, result.word.into()) != (channel, self.clipped(word)) {
                return false;
            }
            clipped.push((result, result.word != word));
            *count += 1;
        }
        let is_flagged =
            |beat: &[(&Transfer, bool)]| beat[0].0.overflow == beat.iter().any(|word| word.1);
        let marks = |own: &Transfer| (own.first, own.last, own.odd);
        let wanted = match self.module.synthesis.is_none() {
            true => beats::coefficients(shape, &expected[0], frame.size),
            false => beats::samples(shape, &expected[0][0]),
        };
        clipped.chunk_by(|_, next| next.0.follows).all(is_flagged)
            && results.iter().zip(&wanted).all(|(own, wanted)| marks(own) == marks(wanted))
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
        if let Some(clocks) = self.clocks_per_beat.filter(|_| traffic == TRAFFIC[0]) {
            // Kernels may warm up first.
            let allowed = 1.03 * clocks * beats.len() as f64
                + (8 * self.transform.taps() * self.transform.shape.tree.splits().len() + 32)
                    as f64;
            if played.input_clocks as f64 > allowed {
                return Err(self.fail("does not keep its stated rate"));
            }
        }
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

    /// A plane for each channel, no two alike.
    fn varied(&self, plane: &Plane) -> Vec<Plane> {
        let (least, greatest) = self.module.fields[0][0].range();
        let moved = |channel: usize, word: i64| {
            ((i128::from(word) - least + 40_503 * channel as i128) % (greatest - least + 1) + least)
                as i64
        };
        (0..self.channels()).map(|channel| plane.clone().map(|word| moved(channel, word))).collect()
    }

    fn of_samples(&self, plane: &Plane) -> Frame {
        let (shape, planes) = (&self.transform.shape, self.varied(plane));
        let streams: Vec<_> = planes.iter().map(|plane| beats::samples(shape, plane)).collect();
        Frame {
            transfers: self.with_strays(beats::in_turn(&streams, 1)),
            size: plane.size,
            expected: Some(planes.iter().map(|plane| self.expected(plane)).collect()),
            is_faulty: false,
        }
    }

    fn of_coefficients(&self, transfers: Vec<Transfer>, size: Size) -> Frame {
        let sizes = self.transform.shape.band_sizes(size);
        let samples = |words: Vec<Vec<i64>>| {
            let bands = words.into_iter().zip(&sizes).map(|(words, &size)| Plane { size, words });
            self.after_analysis(bands.collect(), size)
        };
        let expected =
            beats::sorted(&transfers, self.channels(), sizes.len()).into_iter().map(samples);
        Frame {
            expected: Some(expected.collect()),
            transfers: self.with_strays(transfers),
            size,
            is_faulty: false,
        }
    }

    fn of_bands(&self, bands: &[Plane], size: Size) -> Frame {
        let varied: Vec<Vec<Plane>> = bands.iter().map(|band| self.varied(band)).collect();
        let stream = |channel: usize| {
            let bands: Vec<Plane> = varied.iter().map(|band| band[channel].clone()).collect();
            beats::coefficients(&self.transform.shape, &bands, size)
        };
        self.of_coefficients(
            beats::in_turn(&(0..self.channels()).map(stream).collect::<Vec<_>>(), self.parts()),
            size,
        )
    }

    fn finish(self) -> Scenario<'a> {
        Scenario { module: self.module, cycles: self.driver.cycles, transfers: self.transfers }
    }
}

/// The second of two modules is given what the first gave, in that very order, and then bands of noise.
pub fn scenarios<'a>(
    design: &'a Design,
    transform: &'a Transform,
    modules: &[Module<'a>],
    is_thorough: bool,
) -> Result<Vec<Scenario<'a>>> {
    let (shape, samples) = (&transform.shape, &modules[0].fields[0][0]);
    let mut analysis = Run::new(design, transform, modules[0]);
    let mut synthesis = modules.get(1).map(|&module| Run::new(design, transform, module));
    let (lanes, clocks) = (analysis.lanes(), FRAME_CLOCKS[usize::from(!is_thorough)]);
    let afford = |size: Size, clocks: usize| {
        design.cores.iter().fold(size, |size, core| transform.affordable(size, core, clocks))
    };
    // With several lanes, frames end in each of them.
    let small = |count: usize, round: usize| -> Vec<Size> {
        let widened = |(index, size): (usize, Size)| {
            let more =
                (index * (5 + 2 * round) + round) % (2 * lanes - 1) * usize::from(index < count);
            afford(Size { width: (size.width + more).min(shape.limit.width), ..size }, clocks / 16)
        };
        sizes(transform, count).into_iter().enumerate().map(widened).collect()
    };
    let few = small(3, 0);
    let mut episodes = vec![(few.clone(), TRAFFIC[3])];
    if is_thorough {
        episodes.extend((0..).zip(TRAFFIC).map(|(round, traffic)| (small(6, round), traffic)));
        let ample =
            transform.ample_size(AMPLE_PIXELS / transform.ample_size(1, lanes).height, lanes);
        let wide = Size {
            height: shape.least_side().max(3).min(shape.limit.height),
            ..transform.ample_size(AMPLE_PIXELS / 8, lanes)
        };
        let settled = design
            .cores
            .iter()
            .map(|core| transform.clocks_to_settle(core))
            .fold(clocks, usize::max);
        episodes.push((vec![afford(ample, settled.min(MOST_CLOCKS))], TRAFFIC[0]));
        let long = [(transform.ample_size(2 * lanes + 1, lanes), TRAFFIC[1])];
        let long = long.into_iter().chain(shape.is_image().then_some((wide, TRAFFIC[3])));
        episodes.extend(long.map(|(size, traffic)| (vec![afford(size, clocks / 4)], traffic)));
    } else if !shape.is_framed() {
        episodes.push((
            vec![afford(Size { width: transform.settling(), height: 1 }, clocks)],
            TRAFFIC[3],
        ));
    }
    for (seed, (sizes, traffic)) in (0..).zip(episodes) {
        analysis.settings =
            process::settings(modules[0], &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let frames: Vec<Frame> =
            planes(samples, &sizes, seed).iter().map(|plane| analysis.of_samples(plane)).collect();
        let streams = analysis.play_all(&frames, traffic)?.into_iter().zip(sizes);
        let Some(synthesis) = &mut synthesis else { continue };
        let frames: Vec<Frame> =
            streams.map(|(transfers, size)| synthesis.of_coefficients(transfers, size)).collect();
        synthesis.play_all(&frames, traffic)?;
    }

    if is_thorough && modules[0].stage.is_none() {
        [&mut analysis].into_iter().chain(&mut synthesis).try_for_each(Run::drive_loops)?;
    }

    let size = few[if is_thorough { 2 } else { 1 }];
    let size = if shape.is_framed() {
        size
    } else {
        // A stream is not padded, so it must be long enough to reach a band.
        let shallowest = shape.tree.bands().iter().map(Vec::len).min().unwrap_or(1);
        Size {
            width: (size.width + shape.block() * (1 << shallowest) / 2).next_multiple_of(lanes),
            ..size
        }
    };
    let plane = &planes(samples, &[size], 1)[0];
    let faulty = if is_thorough { analysis.faulty_samples(plane) } else { Vec::new() };
    analysis.recover(faulty, &analysis.of_samples(plane))?;
    let Some(mut synthesis) = synthesis else { return Ok(vec![analysis.finish()]) };
    let bands = planes(&modules[1].fields[0][0], &shape.band_sizes(size), 1);
    let good = synthesis.of_bands(&bands, size);
    let faulty = if is_thorough { synthesis.faulty_coefficients(&good) } else { Vec::new() };
    synthesis.recover(faulty, &good)?;
    Ok(vec![analysis.finish(), synthesis.finish()])
}
