//! A finished design: the spec, its ideal bank, and the cores that realise it.

use std::fmt;

use banksmith_blocks::delayed_lanes;
use banksmith_graph::Tap;
use banksmith_graph::cascade::Cascade;
use banksmith_graph::network::Network;
use banksmith_rtl::ResetPort;
use banksmith_schedule::{Hardware, Interface, Target};
use serde::{Deserialize, Serialize};

use crate::core::Core;
use crate::ideal::{Ideal, Pair};
use crate::module::Module;
use crate::process::Chain;
use crate::round_trip::RoundTrip;
use crate::spec::{self, Multipliers, Spec};
use crate::transform::Transform;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Analysis,
    Synthesis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Structure {
    Lattice,
    Lifting,
    Polyphase,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Structure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

pub fn interface(spec: &Spec) -> Interface {
    match spec.hardware.interface {
        spec::Interface::AxiStream => Interface::AxiStream,
        spec::Interface::Strobe => Interface::Strobe,
    }
}

/// What a spec's pipelines are scheduled for.
pub fn hardware(spec: &Spec) -> Hardware {
    let target = match spec.hardware.target {
        spec::Target::Generic => Target::Generic,
        spec::Target::Ice40Hx8k => Target::Ice40,
        spec::Target::Ice40Up5k => Target::Ice40UltraPlus,
        spec::Target::Ecp5_85k => Target::Ecp5,
        spec::Target::Xilinx7 => Target::Xilinx7,
        spec::Target::Asic => Target::Asic,
    };
    let has_multipliers = spec.hardware.multipliers == Multipliers::Dsp;
    let (interface, clock_mhz) = (interface(spec), spec.hardware.clock_mhz);
    Hardware { target, interface, clock_mhz, has_multipliers, ..Hardware::default() }
        .with_channels(spec.hardware.load.channels)
}

/// The taps of the analysis core's inputs that a round trip should return.
pub fn delayed_samples(pair: &Pair) -> Vec<Tap> {
    let lanes = delayed_lanes(&Network::new(pair.bank.lanes()).1, pair.round_trip.delay);
    lanes.iter().map(|lane| Tap { node: lane.signal, delay: lane.delay, shift: 0 }).collect()
}

#[derive(Clone, Debug)]
pub struct Design {
    pub spec: Spec,
    pub ideal: Ideal,
    /// Analysis, then synthesis if the bank has that.
    pub cores: Vec<Core>,
    pub round_trip: Option<RoundTrip>,
    pub chain: Option<Chain>,
}

impl Design {
    /// Fails, with the reason, if the cores do not fit together.
    pub fn new(spec: Spec, ideal: Ideal, mut cores: Vec<Core>) -> Result<Self, String> {
        let reset = ResetPort {
            is_active_high: spec.hardware.reset_polarity == spec::ResetPolarity::High,
            is_asynchronous: spec.hardware.reset_style == spec::ResetStyle::Asynchronous,
        };
        cores.iter_mut().for_each(|core| core.netlist.set_reset(reset));
        let round_trip = match (ideal.pair(), &cores[..]) {
            (Some(pair), [analysis, synthesis]) => {
                if ideal.transform.is_none() && synthesis.inputs() != analysis.next_inputs() {
                    return Err(
                        "the synthesis core does not take what the analysis core gives".into()
                    );
                }
                Some(
                    RoundTrip::new(&ideal, pair, [analysis, synthesis])
                        .map_err(|error| error.to_string())?,
                )
            }
            _ => None,
        };
        Ok(Self { spec, ideal, cores, round_trip, chain: None })
    }

    /// A transform, with its analysis and its synthesis as graphs.
    pub fn transform(&self) -> Option<(&Transform, [&Cascade; 2])> {
        let cascade = |core: usize| self.cores.get(core)?.cascade.as_ref();
        Some((self.ideal.transform.as_ref()?, [cascade(0)?, cascade(1)?]))
    }

    /// The cores, and then whatever a process makes of them.
    pub fn modules(&self) -> Vec<Module<'_>> {
        let tops = self.chain.iter().flat_map(|chain| chain.modules(self));
        self.cores.iter().map(Module::from).chain(tops).collect()
    }

    /// What a module is called: its job, or "filter" if it stands alone.
    pub fn job_of<'a>(&self, module: impl Into<Module<'a>>) -> String {
        if self.round_trip.is_some() { module.into().job.to_string() } else { "filter".into() }
    }

    pub fn module<'a>(&self, module: impl Into<Module<'a>>) -> String {
        format!("{}_{}", self.spec.name, self.job_of(module))
    }

    /// Where a module's Verilog lies in a generated folder.
    pub fn file<'a>(&self, module: impl Into<Module<'a>>) -> String {
        format!("rtl/{}.v", self.module(module))
    }
}
