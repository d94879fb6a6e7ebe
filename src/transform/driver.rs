//! Drives a transform's cycle model as a source and a sink would.

use banksmith_graph::cascade::{Plane, Size};
use banksmith_rtl::{CycleModel, Drive, Netlist, Observed};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Transform;
use super::beats::{self, Beat, Transfer, Wiring};
use crate::core::Core;
use crate::module::Module;

/// The clocks that a core may work in silence beyond those that its frames explain.
const PATIENCE: usize = 2000;

/// The clocks for which a core is watched after its last result.
const AFTERMATH: usize = 24;

/// The clocks that measuring the pace of a slow core may take.
const PACE_CLOCKS: usize = 600_000;

pub struct Driver<'a> {
    netlist: &'a Netlist,
    model: CycleModel,
    random: Xoshiro256PlusPlus,
    pub cycles: Vec<(Drive, Observed)>,
}

#[derive(Default)]
pub struct Played {
    pub results: Vec<Transfer>,
    /// The `error` output was high at some time.
    pub erred: bool,
    /// The clocks until the last beat was taken, and until the last result was.
    pub input_clocks: usize,
    pub output_clocks: usize,
}

/// How quick a core is when neither side makes it wait.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// From the last beat of a frame to its last result.
    pub latency: u32,
    pub clocks_per_beat: f64,
}

impl<'a> Driver<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let (model, random) = (CycleModel::new(netlist), Xoshiro256PlusPlus::seed_from_u64(5));
        let mut driver = Self { netlist, model, random, cycles: Vec::new() };
        driver.reset();
        driver
    }

    fn noise(&mut self) -> Beat {
        let word = |field: &banksmith_rtl::Field| {
            self.random.random_range(field.range().0..=field.range().1) as i64
        };
        self.netlist.input().fields().iter().map(word).collect()
    }

    fn clock(&mut self, drive: Drive) -> &(Drive, Observed) {
        let observed = self.model.step(&drive);
        self.cycles.push((drive, observed));
        &self.cycles[self.cycles.len() - 1]
    }

    pub fn reset(&mut self) {
        let (data, valid) = (self.noise(), self.random.random());
        self.clock(Drive { reset: true, valid, data, ready: false });
    }

    fn idle(&mut self, clocks: usize) {
        for _ in 0..clocks {
            let data = self.noise();
            self.clock(Drive { reset: false, valid: false, data, ready: true });
        }
    }

    /// Offers beats for so many clocks, to be cut short by a reset.
    pub fn interrupt(&mut self, beats: &[Beat], clocks: usize) {
        let mut sent = 0;
        for clock in 0..clocks {
            let data = beats[sent % beats.len()].clone();
            sent += usize::from(
                self.clock(Drive {
                    reset: false,
                    valid: true,
                    data,
                    ready: 4 * clock < 3 * clocks,
                })
                .1
                .ready,
            );
        }
        self.reset();
    }

    /// Sends beats until all are taken and `is_done` with the results. The source offers and the
    /// sink takes in so many clocks of eight. Fails if the core breaks the handshake or stops.
    pub fn play(
        &mut self,
        beats: &[Beat],
        (offers, takes): (u32, u32),
        is_done: &dyn Fn(&[Transfer]) -> bool,
    ) -> Result<Played, &'static str> {
        let (output, mut played) = (self.netlist.output(), Played::default());
        let (wiring, error) = (Wiring::new(output), output.find("error"));
        let patience = (PATIENCE + 64 * beats.len()) * self.netlist.profile().interval as usize;
        let (mut sent, mut waiting, mut quiet, mut stalled) = (0, false, 0, None);
        for clock in 1.. {
            let is_over = sent == beats.len() && is_done(&played.results);
            match quiet {
                AFTERMATH.. if is_over => break,
                _ if quiet > patience => return Err("stops"),
                _ if played.results.len()
                    > 64 * (PATIENCE + beats.len()) * output.words().len() =>
                {
                    return Err("never stops");
                }
                _ => quiet += 1,
            }
            let valid = sent < beats.len() && (waiting || self.random.random_ratio(offers, 8));
            let data = if valid { beats[sent].clone() } else { self.noise() };
            let ready = is_over || self.random.random_ratio(takes, 8);
            let (_, seen) = self.clock(Drive { reset: false, valid, data, ready });
            let result = seen.valid.then(|| wiring.transfers(&seen.data));
            if stalled.is_some() && stalled != result {
                return Err("withdraws a result that the sink has not taken");
            }
            (stalled, waiting) = (result.clone().filter(|_| !ready), valid && !seen.ready);
            played.erred |= error.is_some_and(|error| seen.data[error] == 1);
            if valid && seen.ready {
                (sent, quiet, played.input_clocks) = (sent + 1, 0, clock);
            }
            if let Some(result) = result.filter(|_| ready) {
                played.results.extend(result);
                (quiet, played.output_clocks) = (0, clock);
            }
        }
        Ok(played)
    }
}

/// Roughly, with a word for each channel.
fn clocks_per_word(core: &Core) -> usize {
    (core.netlist.input().channels() * core.netlist.profile().interval) as usize
}

impl Transform {
    /// A frame that is long enough to fill every queue, and for an image at most `width` wide.
    pub fn ample_size(&self, width: usize, lanes: usize) -> Size {
        let (shape, levels) = (&self.shape, self.shape.tree.levels());
        let fit = |length: usize, most: usize| length.max(shape.least_side()).min(most);
        match shape.is_image() {
            true => Size {
                width: fit(width, shape.limit.width),
                height: fit(((self.taps() + 4) << levels).min(256), shape.limit.height),
            },
            false => Size {
                width: fit(
                    shape.outlasting(self.taps() + 24).max(1024).max(256 * lanes),
                    shape.limit.width,
                ),
                height: 1,
            },
        }
    }

    /// The samples after which an endless synthesis has given results of all its levels' filters.
    pub fn settling(&self) -> usize {
        self.shape.outlasting(self.taps() + self.shape.block() - 1)
    }

    /// About the clocks that a core takes for so many samples; 0 unless the stream is endless.
    pub fn clocks_to_settle(&self, core: &Core) -> usize {
        usize::from(!self.shape.is_framed()) * self.settling() * clocks_per_word(core)
    }

    /// As much of a frame as a core gets through in about so many clocks, in whole beats if it is
    /// part of an endless stream.
    pub fn affordable(&self, size: Size, core: &Core, clocks: usize) -> Size {
        let (shape, lanes) = (&self.shape, core.netlist.input().lanes());
        let cost = clocks_per_word(core);
        let words = if cost == 1 { usize::MAX } else { clocks / cost };
        let fit = |side: usize, most: usize| side.min(most.max(shape.least_side()).max(2));
        let height = fit(size.height, words.isqrt());
        let width = fit(size.width, words / height);
        Size {
            width: if shape.is_framed() { width } else { width.next_multiple_of(lanes) },
            height,
        }
    }

    /// Measured on one frame. That of a wide image is scaled up from a narrower one.
    pub fn pace(&self, module: Module) -> Pace {
        let (shape, input, core) = (&self.shape, module.netlist.input(), module.first());
        let (lanes, channels) = (input.lanes(), input.channels() as usize);
        let size = self.affordable(
            self.ample_size(128 * lanes, lanes),
            core,
            self.clocks_to_settle(core).clamp(PACE_CLOCKS / 8, PACE_CLOCKS),
        );
        let zeros = |size| Plane::from_fn(size, |_, _| 0);
        let bands: Vec<Plane> = shape.band_sizes(size).into_iter().map(zeros).collect();
        let lengths: Vec<usize> = bands.iter().map(|band| band.words.len()).collect();
        let transfers = match module.analysis {
            Some(_) => beats::samples(shape, &zeros(size)),
            None => beats::coefficients(shape, &bands, size),
        };
        let results = match module.cascades()[1] {
            Some(_) if shape.is_framed() => size.area(),
            Some(cascade) => beats::settled(cascade, &lengths, lanes),
            None => lengths.iter().sum(),
        };
        let transfers = beats::in_turn(&vec![transfers; channels], input.parts());
        let beats = Wiring::new(input).beats(
            &transfers,
            (shape, size),
            if shape.is_image() { size.width } else { shape.tree.levels() + 4 },
        );
        let mut driver = Driver::new(module.netlist);
        // The kernels of an endless stream warm up once, which says nothing of their pace.
        driver.idle(if shape.is_framed() { 0 } else { PATIENCE });
        let played = driver
            .play(&beats, (8, 8), &|seen| seen.len() >= results * channels)
            .unwrap_or_default();
        let scale =
            match module.cascades().into_iter().flatten().find(|own| own.framing.stores_lines()) {
                Some(_) => shape.limit.area() as f64 / size.area() as f64,
                None if shape.is_image() => shape.limit.width as f64 / size.width as f64,
                None => 1.0,
            };
        let latency =
            (played.output_clocks.saturating_sub(played.input_clocks) as f64 * scale).ceil() as u32;
        let measured =
            (played.input_clocks * input.words().len()) as f64 / transfers.len().max(1) as f64;
        Pace {
            latency,
            clocks_per_beat: module.netlist.profile().clocks_per_sample.unwrap_or(measured),
        }
    }
}
