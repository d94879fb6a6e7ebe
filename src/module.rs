//! A top module of a design: one core, or cores with a process between them.

use std::fmt;
use std::sync::OnceLock;

use banksmith_graph::cascade::Cascade;
use banksmith_rtl::{Field, Netlist};
use serde::Serialize;

use crate::core::Core;
use crate::design::Role;
use crate::ideal::Ideal;
use crate::process::Stage;
use crate::transform::{Pace, Transform};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Job {
    Analysis,
    Synthesis,
    Chain,
    Encoder,
    Decoder,
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Its beats pass those of the three parts that it has, in this order.
#[derive(Clone, Copy)]
pub struct Module<'a> {
    pub job: Job,
    pub analysis: Option<&'a Core>,
    pub stage: Option<&'a Stage>,
    pub synthesis: Option<&'a Core>,
    pub netlist: &'a Netlist,
    /// What one block takes and gives. A transform has one of each.
    pub fields: &'a [Vec<Field>; 2],
    pub pace: &'a OnceLock<Pace>,
}

impl<'a> From<&'a Core> for Module<'a> {
    fn from(core: &'a Core) -> Self {
        let (job, analysis, synthesis) = match core.role {
            Role::Analysis => (Job::Analysis, Some(core), None),
            Role::Synthesis => (Job::Synthesis, None, Some(core)),
        };
        let Core { netlist, fields, pace, .. } = core;
        Self { job, analysis, stage: None, synthesis, netlist, fields, pace }
    }
}

impl<'a> Module<'a> {
    pub fn cores(self) -> impl Iterator<Item = &'a Core> {
        self.analysis.into_iter().chain(self.synthesis)
    }

    pub fn first(self) -> &'a Core {
        self.cores().next().expect("a module has a core")
    }

    pub fn last(self) -> &'a Core {
        self.synthesis.unwrap_or(self.first())
    }

    /// Those of a transform's analysis and synthesis, as far as it has them.
    pub fn cascades(self) -> [Option<&'a Cascade>; 2] {
        [self.analysis, self.synthesis].map(|core| core?.cascade.as_ref())
    }

    pub fn memory_bits(self) -> usize {
        self.netlist.memories().map(|(_, words, bits)| words * bits).sum()
    }

    /// The beats at the input and at the output that one block or more of one level takes.
    pub fn beats_per_block(self) -> [usize; 2] {
        let streams = [self.netlist.input(), self.netlist.output()];
        [0, 1].map(|side| self.fields[side].len().div_ceil(streams[side].words().len()))
    }

    pub fn pace(self, transform: &Transform) -> Pace {
        *self.pace.get_or_init(|| transform.pace(self))
    }

    /// At the input, when neither side makes it wait.
    pub fn clocks_per_beat(self, ideal: &Ideal) -> f64 {
        let of_level =
            || f64::from(self.netlist.profile().interval) / self.beats_per_block()[0] as f64;
        ideal.transform.as_ref().map_or_else(of_level, |own| self.pace(own).clocks_per_beat)
    }

    pub fn latency(self, ideal: &Ideal) -> u32 {
        ideal.transform.as_ref().map_or(self.netlist.latency(), |own| self.pace(own).latency)
    }
}
