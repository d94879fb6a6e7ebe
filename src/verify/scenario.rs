//! The third level: the cycle model, through gaps, stalls and resets, against the bit-true model.

use std::collections::VecDeque;

use banksmith_rtl::{CycleModel, Drive, Field, Observed};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::channel::Channel;
use super::{episodes, process, stimulus};
use crate::bench;
use crate::core::Core;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::module::Module;

/// How often the source offers a beat and the sink takes one, in eighths, phase by phase.
const TRAFFIC: [(u32, u32); 5] = [(4, 8), (8, 4), (8, 1), (2, 2), (7, 6)];

/// Every port in every cycle of a run whose transfers were all found right.
pub struct Scenario<'a> {
    pub module: Module<'a>,
    pub cycles: Vec<(Drive, Observed)>,
    pub transfers: usize,
}

/// The most cycles that are spent on sending a stimulus to a slow core, or to many channels.
const MOST_CYCLES: usize = 40_000;

/// The most that each kind of traffic is prolonged for them.
const LONGEST_PHASE: usize = 1_500;

struct Player<'a> {
    scenario: Scenario<'a>,
    hardware: CycleModel,
    channels: Vec<Channel<'a>>,
    /// What the port `threshold` holds in every beat until the next reset.
    settings: Vec<i64>,
    /// The channel whose turn it is.
    due: usize,
    /// Results that leave only once every channel has had its block: for each of the later beats of
    /// a block, those of the channels so far.
    deferred: Vec<Vec<Vec<i128>>>,
    /// Beats of results that the bit-true model has given and the hardware has not, each with the
    /// cycle from which the latency counts.
    owed: VecDeque<(Vec<i128>, usize)>,
    /// The cycle in which the core had started up after its last reset.
    started: usize,
    longest_wait: usize,
    random: Xoshiro256PlusPlus,
}

impl Player<'_> {
    fn fail(&self, problem: &str) -> Error {
        let Scenario { module, cycles, .. } = &self.scenario;
        Error::check(format!(
            "in cycle {}, the cycle model of the {} core {problem}",
            cycles.len(),
            module.job
        ))
    }

    /// A beat of these words, for a channel.
    fn tagged<Word: From<u16>>(&self, mut words: Vec<Word>, channel: usize) -> Vec<Word> {
        words.extend((self.channels.len() > 1).then(|| Word::from(channel as u16)));
        words
    }

    /// Now and then it is out of turn.
    fn noise(&mut self) -> Vec<i64> {
        let (input, is_stray) =
            (self.scenario.module.netlist.input(), self.random.random_ratio(1, 16));
        let word = |field: &Field| {
            self.random.random_range(field.range().0 as i64..=field.range().1 as i64)
        };
        let mut words: Vec<i64> = input.fields().iter().map(word).collect();
        if let Some(tag) = input.find("channel").filter(|_| !is_stray) {
            words[tag] = self.due as i64;
        }
        words
    }

    /// Gives a beat that the core has taken to its channel's model.
    fn take(&mut self, beat: &[i64]) {
        let (module, now, index) = (self.scenario.module, self.scenario.cycles.len(), self.due);
        let (words, tag) = beat.split_at(module.netlist.input().words().len());
        if self.channels.len() > 1 && tag[0] as usize != index {
            return;
        }
        let (channel, mut results) = (&mut self.channels[index], Vec::new());
        for &word in words {
            channel.gathered.push(word);
            if channel.gathered.len() == module.fields[0].len() {
                results.extend(channel.step(module));
            }
        }
        let output = module.netlist.output();
        for (later, words) in results.chunks(output.words().len()).enumerate() {
            let mut beat = self.tagged(words.iter().map(|word| word.0).collect(), index);
            beat.extend(
                output
                    .find("overflow")
                    .map(|_| i128::from(words.iter().any(|word| word.0 != word.1))),
            );
            match later.checked_sub(1) {
                None => self.owed.push_back((beat, now)),
                Some(later) => self.deferred[later].push(beat),
            }
        }
        self.due = (index + 1) % self.channels.len();
        if self.due == 0 {
            let beats = self.deferred.iter_mut().flat_map(|beats| beats.drain(..));
            self.owed.extend(beats.map(|beat| (beat, now)));
        }
    }

    fn play(&mut self, mut drive: Drive) -> Result<()> {
        let fields = self.scenario.module.netlist.input().fields().len();
        drive.data.resize(fields, 0);
        if drive.valid {
            drive.data[fields - self.settings.len()..].copy_from_slice(&self.settings);
        }
        let (module, observed) = (self.scenario.module, self.hardware.step(&drive));
        let stalls = |drive: &Drive| module.netlist.has_ready() && !drive.ready;
        if let Some((before, shown)) = self.scenario.cycles.last()
            && shown.valid
            && stalls(before)
            && !before.reset
            && !(drive.reset && module.netlist.reset().is_asynchronous)
            && (!observed.valid || observed.data != shown.data)
        {
            return Err(self.fail("withdraws a result that the sink has not taken"));
        }
        if observed.valid && !stalls(&drive) {
            let (expected, since) = self.owed.pop_front().unzip();
            let wait = since.map_or(0, |since| {
                self.scenario.cycles.len().saturating_sub(since.max(self.started))
            });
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
            self.settings = process::settings(module, &mut self.random);
            (self.channels, self.due) = (Channel::at_rest(module, &self.settings), 0);
            self.started =
                self.scenario.cycles.len() + 1 + module.netlist.profile().startup as usize;
            self.owed.clear();
            self.deferred.iter_mut().for_each(Vec::clear);
        } else if drive.valid && observed.ready {
            self.take(&drive.data);
        }
        self.scenario.cycles.push((drive, observed));
        Ok(())
    }

    /// Without `tready`, it is the source that must leave the core its clocks.
    fn must_pause(&self) -> bool {
        let Scenario { module, cycles, .. } = &self.scenario;
        let clocks = module.netlist.profile().interval as usize / module.beats_per_block()[0];
        let mut recent = cycles.iter().rev().take(clocks.saturating_sub(1));
        !module.netlist.has_ready() && recent.any(|(drive, _)| drive.valid)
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
    fn hurry(&mut self, blocks: &[Vec<i64>], cycles: usize) -> Result<()> {
        let (module, channels) = (self.scenario.module, self.channels.len());
        let (netlist, profile) = (module.netlist, module.netlist.profile());
        let (words, width) = (blocks.concat(), netlist.input().words().len());
        let [per_block, _] = module.beats_per_block();
        let mut rounds = words.len().div_ceil(width * channels);
        if profile.interval > 1 || channels > 1 {
            let affordable = cycles / profile.interval as usize / channels;
            let least = if cycles < MOST_CYCLES { 3 } else { memory(module) + 2 };
            rounds = rounds.min(affordable.max(least) * per_block).max(least * per_block);
        }
        let start = self.scenario.cycles.len();
        self.longest_wait = 0;
        // A serial engine may have to wait a round for the first channel's frame.
        let waits = if profile.interval > 1 { channels + 2 } else { 1 };
        let blocks_sent = rounds.div_ceil(per_block) * channels;
        let allowed = profile.startup as usize + (blocks_sent + waits) * profile.interval as usize;
        for (round, channel) in
            (0..rounds).flat_map(|round| (0..channels).map(move |channel| (round, channel)))
        {
            let first = channel * blocks.len() / channels * module.fields[0].len() + round * width;
            let data = self.tagged(
                (first..first + width).map(|at| words[at % words.len()]).collect(),
                channel,
            );
            loop {
                let valid = !self.must_pause();
                self.play(Drive { reset: false, valid, data: data.clone(), ready: true })?;
                if self.scenario.cycles.len() - start > allowed {
                    return Err(self.fail("does not keep its stated rate"));
                }
                if valid && self.scenario.cycles.last().is_some_and(|(_, seen)| seen.ready) {
                    break;
                }
            }
        }
        let latency = netlist.latency() as usize;
        let is_early = profile.interval == 1 && (1..latency).contains(&self.longest_wait);
        // Behind a strobe, latency counts blocks.
        let is_late = self.longest_wait > latency && (netlist.has_ready() || profile.interval == 1);
        match is_late || is_early {
            true => Err(self.fail(&format!("does not have a latency of {latency}"))),
            false => Ok(()),
        }
    }

    /// With no further input, AXI4-Stream delivers all, and a strobe all but those in its pipeline.
    fn drain(&mut self) -> Result<()> {
        let (netlist, profile) =
            (self.scenario.module.netlist, self.scenario.module.netlist.profile());
        let (latency, interval) = (netlist.latency() as usize, profile.interval as usize);
        let kept = if netlist.has_ready() {
            0
        } else {
            (latency - 1) * self.scenario.module.beats_per_block()[1]
        };
        // A beat that is on offer stays so until it is taken.
        for _ in 0..2 * latency + profile.startup as usize + 4 * interval {
            let is_offering = self.scenario.cycles.last().is_some_and(|(drive, _)| drive.valid);
            if !is_offering && self.owed.len() <= kept {
                return self.traffic(latency.min(LONGEST_PHASE) + 4, (0, 8));
            }
            self.traffic(1, (0, 8))?;
        }
        Err(self.fail("keeps a result back"))
    }
}

/// The beats in which an input reaches every word. A loop has then been round many times.
fn memory(module: Module) -> usize {
    let of = |core: &Core| {
        let most = if core.loops.is_some() { stimulus::SHORT } else { usize::MAX };
        most.min(core.graph().memory() as usize)
    };
    module.cores().map(of).sum()
}

impl<'a> Scenario<'a> {
    /// `blocks` at full rate, then noise under each kind of traffic for `phase` cycles or more,
    /// with resets in mid-stream.
    fn new(module: Module<'a>, blocks: &[Vec<i64>], phase: usize) -> Result<Self> {
        let settings = vec![0; module.settings().len()];
        let mut player = Player {
            scenario: Self { module, cycles: Vec::new(), transfers: 0 },
            hardware: CycleModel::new(module.netlist),
            channels: Channel::at_rest(module, &settings),
            settings,
            due: 0,
            deferred: vec![Vec::new(); module.beats_per_block()[1] - 1],
            owed: VecDeque::new(),
            started: 0,
            longest_wait: 0,
            random: Xoshiro256PlusPlus::seed_from_u64(5),
        };
        // Long enough for a beat to reach the outputs through every register.
        let (profile, channels) = (module.netlist.profile(), player.channels.len());
        let (interval, startup) = (profile.interval as usize, profile.startup as usize);
        let mut through = module.netlist.latency() as usize + memory(module) * channels * interval;
        if channels * interval > 1 {
            through = through.min(LONGEST_PHASE + 2 * interval);
        }
        let is_thorough = phase == stimulus::LONG;
        player.reset(false)?;
        player.hurry(blocks, if is_thorough { MOST_CYCLES } else { LONGEST_PHASE })?;
        for (index, traffic) in TRAFFIC.into_iter().enumerate() {
            player.traffic(phase + through, traffic)?;
            if matches!(index, 0 | 3) || startup > MOST_CYCLES / 4 {
                player.drain()?;
            } else {
                player.traffic(through, (8, 8))?;
                player.traffic(4 * interval.min(LONGEST_PHASE), (8, 0))?;
                player.reset(index == 2)?;
                player.traffic(startup, traffic)?;
            }
        }
        // Every channel must have forgotten what it held before the reset.
        if channels > 1 {
            player.reset(false)?;
            player.hurry(blocks, 0)?;
        }
        player.traffic(through + 2, (8, 8))?;
        player.drain()?;
        Ok(player.scenario)
    }

    fn of_one_level(module: Module<'a>, is_thorough: bool) -> Result<Self> {
        let (mut blocks, phase) = match is_thorough {
            true => (stimulus::thorough(module.first()), stimulus::LONG),
            false => (stimulus::basic(module.first()), stimulus::SHORT),
        };
        // A decoder's indices have other ranges than the bands of its core.
        for (word, field) in
            blocks.iter_mut().flat_map(|block| block.iter_mut().zip(&module.fields[0]))
        {
            let (least, greatest) = field.range();
            *word = (least + (i128::from(*word) - least).rem_euclid(greatest - least + 1)) as i64;
        }
        Self::new(module, &blocks, phase)
    }

    /// A run of each module. A generated folder keeps the vectors of those that are not thorough.
    pub fn all(design: &'a Design, is_thorough: bool) -> Result<Vec<Self>> {
        let modules = design.modules();
        let runs: Vec<Result<Vec<Self>>> = match &design.ideal.transform {
            Some(transform) => {
                let runs = |pair| episodes::scenarios(design, transform, pair, is_thorough);
                modules.par_chunks(2).map(runs).collect()
            }
            None => modules
                .par_iter()
                .map(|&own| Ok(vec![Self::of_one_level(own, is_thorough)?]))
                .collect(),
        };
        Ok(runs.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The text of a vector file.
    pub fn vectors(&self) -> String {
        let netlist = self.module.netlist;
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
        let error = Scenario::of_one_level((&mixed).into(), false).err().unwrap();
        assert!(error.message().contains("but the bit-true model gives"), "{error}");
    }
}
