//! The third level: the cycle model, through gaps, stalls and resets, against the bit-true model.

use std::collections::VecDeque;

use banksmith_graph::Model;
use banksmith_rtl::{CycleModel, Drive, Observed};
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

struct Player<'a> {
    scenario: Scenario<'a>,
    hardware: CycleModel,
    model: Model,
    /// Results that the bit-true model has given and the hardware has not.
    owed: VecDeque<Vec<i128>>,
    random: Xoshiro256PlusPlus,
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

    fn noise(&mut self) -> Vec<i64> {
        self.scenario
            .core
            .graph()
            .inputs()
            .map(|input| self.random.random_range(input.min..=input.max))
            .collect()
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
            let expected = self.owed.pop_front();
            if expected.as_ref() != Some(&observed.data) {
                return Err(self.fail(&format!(
                    "gives {:?}, but the bit-true model gives {expected:?}",
                    observed.data
                )));
            }
            self.scenario.transfers += 1;
        }
        if drive.reset {
            self.model = Model::new(core.graph());
            self.owed.clear();
        } else if drive.valid && observed.ready {
            self.model.step(&drive.data);
            self.owed.push_back(self.model.outputs().collect());
        }
        self.scenario.cycles.push((drive, observed));
        Ok(())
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
                None => (self.random.random_ratio(offers, 8), self.noise()),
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

    /// At one beat per clock, exactly the stated latency's worth of results is under way.
    fn check_latency(&self, beats: usize) -> Result<()> {
        let latency = self.scenario.core.netlist.latency() as usize;
        if self.owed.len() == latency.min(beats) {
            Ok(())
        } else {
            Err(self.fail(&format!("does not have a latency of {latency}")))
        }
    }

    /// With no further input, AXI4-Stream delivers all, and a strobe all but those in its pipeline.
    fn drain(&mut self) -> Result<()> {
        let netlist = &self.scenario.core.netlist;
        let latency = netlist.latency() as usize;
        self.traffic(latency + 4, (0, 8))?;
        let kept = if netlist.has_ready() { 0 } else { latency - 1 };
        if self.owed.len() <= kept { Ok(()) } else { Err(self.fail("keeps a result back")) }
    }
}

impl<'a> Scenario<'a> {
    /// `beats` at full rate, then noise under each kind of traffic for `phase` cycles or more,
    /// with resets in mid-stream.
    fn new(core: &'a Core, beats: &[Vec<i64>], phase: usize) -> Result<Self> {
        let mut player = Player {
            scenario: Self { core, cycles: Vec::new(), transfers: 0 },
            hardware: CycleModel::new(&core.netlist),
            model: Model::new(core.graph()),
            owed: VecDeque::new(),
            random: Xoshiro256PlusPlus::seed_from_u64(5),
        };
        // Long enough for a beat to reach the outputs through every register.
        let through = core.netlist.latency() as usize
            + core.kernel().ideal.iter().map(|response| response.span()).max().unwrap_or(0);
        player.reset(false)?;
        for beat in beats {
            player.play(Drive { reset: false, valid: true, data: beat.clone(), ready: true })?;
        }
        player.check_latency(beats.len())?;
        for (index, traffic) in TRAFFIC.into_iter().enumerate() {
            player.traffic(phase + through, traffic)?;
            match index {
                0 | 3 => player.drain()?,
                _ => {
                    player.traffic(through, (8, 8))?;
                    player.traffic(4, (8, 0))?;
                    player.reset(index == 2)?;
                }
            }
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
