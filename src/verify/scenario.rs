//! The third level: the cycle model, through gaps, stalls and resets, against the bit-true model.

use std::collections::VecDeque;

use banksmith_graph::Model;
use banksmith_rtl::{CycleModel, Drive, Field, Observed};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::{episodes, stimulus};
use crate::bench;
use crate::core::Core;
use crate::design::Design;
use crate::error::{Error, Result};

/// How often the source offers a beat and the sink takes one, in eighths, phase by phase.
const TRAFFIC: [(u32, u32); 5] = [(4, 8), (8, 4), (8, 1), (2, 2), (7, 6)];

/// Every port in every cycle of a run whose transfers were all found right.
pub struct Scenario<'a> {
    pub core: &'a Core,
    pub cycles: Vec<(Drive, Observed)>,
    pub transfers: usize,
}

/// The most cycles that are spent on sending a stimulus to a slow core, or to many channels.
const MOST_CYCLES: usize = 40_000;

/// One signal's bit-true model.
#[derive(Clone)]
struct Channel {
    model: Model,
    /// The start of its next block.
    gathered: Vec<i64>,
}

struct Player<'a> {
    scenario: Scenario<'a>,
    hardware: CycleModel,
    channels: Vec<Channel>,
    /// The channel of the last beat that was taken.
    latest: Option<usize>,
    /// Beats of results that the bit-true model has given and the hardware has not, each with the
    /// cycle from which the latency counts.
    owed: VecDeque<(Vec<i128>, usize)>,
    longest_wait: usize,
    random: Xoshiro256PlusPlus,
}

fn at_rest(core: &Core) -> Vec<Channel> {
    let channel = Channel { model: Model::new(core.graph()), gathered: Vec::new() };
    vec![channel; core.netlist.input().channels() as usize]
}

impl Player<'_> {
    fn fail(&self, problem: &str) -> Error {
        let Scenario { core, cycles, .. } = &self.scenario;
        Error::check(format!(
            "in cycle {}, the cycle model of the {} core {problem}",
            cycles.len(),
            core.role
        ))
    }

    /// A beat of these words, for a channel.
    fn tagged<Word: From<u16>>(&self, mut words: Vec<Word>, channel: usize) -> Vec<Word> {
        words.extend((self.channels.len() > 1).then(|| Word::from(channel as u16)));
        words
    }

    fn next_in_turn(&self) -> usize {
        self.latest.map_or(0, |latest| (latest + 1) % self.channels.len())
    }

    /// Where any order is allowed, a channel often follows itself closely.
    fn noise(&mut self) -> Vec<i64> {
        let (netlist, count) = (&self.scenario.core.netlist, self.channels.len());
        let word = |field: &Field| {
            self.random.random_range(field.range().0 as i64..=field.range().1 as i64)
        };
        let words = netlist.input().words().iter().map(word).collect();
        let channel = match count > 1 && !netlist.profile().takes_turns {
            true if self.random.random_ratio(3, 4) => self.random.random_range(0..count.min(3)),
            true => self.random.random_range(0..count),
            false => self.next_in_turn(),
        };
        self.tagged(words, channel)
    }

    /// Gives a beat that the core has taken to its channel's model.
    fn take(&mut self, beat: &[i64]) {
        let Scenario { core, cycles, .. } = &self.scenario;
        let (words, tag) = beat.split_at(core.netlist.input().words().len());
        let index = tag.first().map_or(0, |&tag| tag as usize);
        let (Channel { model, gathered }, mut results) = (&mut self.channels[index], Vec::new());
        for &word in words {
            gathered.push(word);
            if gathered.len() == core.fields[0].len() {
                model.step(&std::mem::take(gathered));
                results.extend(model.outputs());
            }
        }
        for (later, beat) in results.chunks(core.netlist.output().words().len()).enumerate() {
            self.owed.push_back((self.tagged(beat.to_vec(), index), cycles.len() + later));
        }
        self.latest = Some(index);
    }

    fn play(&mut self, drive: Drive) -> Result<()> {
        let (core, observed) = (self.scenario.core, self.hardware.step(&drive));
        let stalls = |drive: &Drive| core.netlist.has_ready() && !drive.ready;
        if let Some((before, shown)) = self.scenario.cycles.last()
            && shown.valid
            && stalls(before)
            && !before.reset
            && !(drive.reset && core.netlist.reset().is_asynchronous)
            && (!observed.valid || observed.data != shown.data)
        {
            return Err(self.fail("withdraws a result that the sink has not taken"));
        }
        if observed.valid && !stalls(&drive) {
            let (expected, since) = self.owed.pop_front().unzip();
            let wait = since.map_or(0, |since| self.scenario.cycles.len().saturating_sub(since));
            self.longest_wait = self.longest_wait.max(wait);
            if expected.as_ref() != Some(&observed.data) {
                return Err(self.fail(&format!(
                    "gives {:?}, but the bit-true model gives {expected:?}",
                    observed.data
                )));
            }
            self.scenario.transfers += 1;
        }
        if drive.reset {
            (self.channels, self.latest) = (at_rest(core), None);
            self.owed.clear();
        } else if drive.valid && observed.ready {
            self.take(&drive.data);
        }
        self.scenario.cycles.push((drive, observed));
        Ok(())
    }

    /// Without `tready`, it is the source that must leave the core its clocks.
    fn must_pause(&self) -> bool {
        let Scenario { core, cycles, .. } = &self.scenario;
        let clocks = core.netlist.profile().interval as usize / core.beats_per_block()[0];
        let mut recent = cycles.iter().rev().take(clocks.saturating_sub(1));
        !core.netlist.has_ready() && recent.any(|(drive, _)| drive.valid)
    }

    /// Random traffic. As AXI4-Stream demands, a beat stays on offer until it is taken.
    fn traffic(&mut self, cycles: usize, (offers, takes): (u32, u32)) -> Result<()> {
        for _ in 0..cycles {
            let waiting = self
                .scenario
                .cycles
                .last()
                .filter(|(drive, seen)| drive.valid && !drive.reset && !seen.ready);
            let (valid, data) = match waiting {
                Some((drive, _)) => (true, drive.data.clone()),
                None => (self.random.random_ratio(offers, 8) && !self.must_pause(), self.noise()),
            };
            let ready = self.random.random_ratio(takes, 8);
            self.play(Drive { reset: false, valid, data, ready })?;
        }
        Ok(())
    }

    fn reset(&mut self, valid: bool) -> Result<()> {
        let data = self.noise();
        self.play(Drive { reset: true, valid, data, ready: false })
    }

    /// Sends blocks as fast as the core takes them, each channel a stretch of its own, and checks
    /// the stated rate and latency.
    fn hurry(&mut self, blocks: &[Vec<i64>]) -> Result<()> {
        let (core, channels) = (self.scenario.core, self.channels.len());
        let (netlist, profile) = (&core.netlist, core.netlist.profile());
        let (words, width) = (blocks.concat(), netlist.input().words().len());
        let [per_block, _] = core.beats_per_block();
        let mut rounds = words.len().div_ceil(width * channels);
        if profile.interval > 1 || channels > 1 {
            let span =
                core.kernel().ideal.iter().map(|response| response.span()).max().unwrap_or(0);
            let affordable = MOST_CYCLES * per_block / profile.interval as usize / channels;
            rounds = rounds.min(affordable).max((span + 2) * per_block);
        }
        let start = self.scenario.cycles.len();
        let allowed = profile.startup as usize
            + (rounds.div_ceil(per_block) * channels + 1) * profile.interval as usize;
        for (round, channel) in
            (0..rounds).flat_map(|round| (0..channels).map(move |channel| (round, channel)))
        {
            let first = channel * blocks.len() / channels * core.fields[0].len() + round * width;
            let data = self.tagged(
                (first..first + width).map(|at| words[at % words.len()]).collect(),
                channel,
            );
            loop {
                let valid = !self.must_pause();
                self.play(Drive { reset: false, valid, data: data.clone(), ready: true })?;
                // Where a block has one beat of samples for each channel, its results come in bursts.
                let slack = if per_block > 1 { channels * profile.interval as usize } else { 0 };
                if self.scenario.cycles.len() - start > allowed + slack {
                    return Err(self.fail("does not keep its stated rate"));
                }
                if valid && self.scenario.cycles.last().is_some_and(|(_, seen)| seen.ready) {
                    break;
                }
            }
        }
        let latency = netlist.latency() as usize;
        let is_early = profile.interval == 1 && (1..latency).contains(&self.longest_wait);
        match self.longest_wait > latency || is_early {
            true => Err(self.fail(&format!("does not have a latency of {latency}"))),
            false => Ok(()),
        }
    }

    /// With no further input, AXI4-Stream delivers all, and a strobe all but those in its pipeline.
    fn drain(&mut self) -> Result<()> {
        let (netlist, profile) =
            (&self.scenario.core.netlist, self.scenario.core.netlist.profile());
        let latency = netlist.latency() as usize;
        // A beat that is on offer stays so until it is taken.
        self.traffic(latency + (profile.startup + 4 * profile.interval) as usize, (0, 8))?;
        let kept = if netlist.has_ready() { 0 } else { latency - 1 };
        if self.owed.len() <= kept { Ok(()) } else { Err(self.fail("keeps a result back")) }
    }
}

impl<'a> Scenario<'a> {
    /// `blocks` at full rate, then noise under each kind of traffic for `phase` cycles or more,
    /// with resets in mid-stream.
    fn new(core: &'a Core, blocks: &[Vec<i64>], phase: usize) -> Result<Self> {
        let mut player = Player {
            scenario: Self { core, cycles: Vec::new(), transfers: 0 },
            hardware: CycleModel::new(&core.netlist),
            channels: at_rest(core),
            latest: None,
            owed: VecDeque::new(),
            longest_wait: 0,
            random: Xoshiro256PlusPlus::seed_from_u64(5),
        };
        // Long enough for a beat to reach the outputs through every register.
        let (profile, channels) = (core.netlist.profile(), player.channels.len());
        let span = core.kernel().ideal.iter().map(|response| response.span()).max().unwrap_or(0);
        let busy_channels = if profile.takes_turns { channels } else { channels.min(4) };
        let through = (core.netlist.latency() + profile.startup) as usize
            + span * busy_channels * profile.interval as usize;
        player.reset(false)?;
        player.hurry(blocks)?;
        for (index, traffic) in TRAFFIC.into_iter().enumerate() {
            player.traffic(phase + through, traffic)?;
            match index {
                0 | 3 => player.drain()?,
                _ => {
                    player.traffic(through, (8, 8))?;
                    player.traffic(4 * profile.interval as usize, (8, 0))?;
                    player.reset(index == 2)?;
                }
            }
        }
        // Every channel must have forgotten what it held before the reset.
        if channels > 1 {
            player.reset(false)?;
            player.longest_wait = 0;
            player.hurry(&blocks[..blocks.len().min(16)])?;
        }
        player.traffic(through + 2, (8, 8))?;
        player.drain()?;
        Ok(player.scenario)
    }

    fn of_one_level(core: &'a Core, is_thorough: bool) -> Result<Self> {
        match is_thorough {
            true => Self::new(core, &stimulus::thorough(core), stimulus::LONG),
            false => Self::new(core, &stimulus::basic(core), stimulus::SHORT),
        }
    }

    /// A run of each core. A generated folder keeps the vectors of those that are not thorough.
    pub fn all(design: &'a Design, is_thorough: bool) -> Result<Vec<Self>> {
        if let Some((transform, cascades)) = design.transform() {
            return episodes::scenarios(design, transform, cascades, is_thorough).map(Vec::from);
        }
        let runs: Vec<_> =
            design.cores.par_iter().map(|core| Self::of_one_level(core, is_thorough)).collect();
        runs.into_iter().collect()
    }

    /// The text of a vector file.
    pub fn vectors(&self) -> String {
        let netlist = &self.core.netlist;
        self.cycles
            .iter()
            .map(|(drive, observed)| {
                bench::vector(netlist, drive, &bench::output_words(netlist, observed))
            })
            .collect()
    }

    pub fn summary(&self) -> String {
        format!(
            "{} results in {} cycles equal the bit-true model's",
            self.transfers,
            self.cycles.len()
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate;
    use crate::spec::Source;

    #[test]
    fn a_netlist_of_other_arithmetic_is_caught() {
        let core = |wavelet| {
            let source =
                Source::load(wavelet, &["input.bits=4".into(), "hardware.effort=0".into()])
                    .unwrap();
            generate::design(&source).unwrap().cores[0].clone()
        };
        let mixed = Core { netlist: core("db2").netlist, ..core("haar") };
        let error = Scenario::of_one_level(&mixed, false).err().unwrap();
        assert!(error.message().contains("but the bit-true model gives"), "{error}");
    }
}
