//! A finished design: the spec, its ideal bank, and the cores that realise it.

use std::fmt;

use banksmith_blocks::delayed_lanes;
use banksmith_graph::cascade::Cascade;
use banksmith_graph::network::Network;
use banksmith_graph::{Graph, GraphError, Output, Response, Tap, pow2};
use banksmith_math::to_f64;
use banksmith_rtl::ResetPort;
use banksmith_schedule::{Hardware, Interface, Target};
use num_traits::One;
use serde::{Deserialize, Serialize};

use crate::core::Core;
use crate::ideal::{Ideal, Pair};
use crate::spec::{self, Number, Spec};
use crate::transform::{Gains, Transform};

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

pub fn hardware(spec: &Spec) -> Hardware {
    let target = match spec.hardware.target {
        spec::Target::Generic => Target::Generic,
        spec::Target::Ice40Hx8k => Target::Ice40,
        spec::Target::Ice40Up5k => Target::Ice40UltraPlus,
        spec::Target::Ecp5_85k => Target::Ecp5,
        spec::Target::Xilinx7 => Target::Xilinx7,
        spec::Target::Asic => Target::Asic,
    };
    let interface = match spec.hardware.interface {
        spec::Interface::AxiStream => Interface::AxiStream,
        spec::Interface::Strobe => Interface::Strobe,
    };
    Hardware { target, interface, clock_mhz: spec.hardware.clock_mhz, memory_price: None }
}

/// The taps of the analysis core's inputs that a round trip should return.
pub fn delayed_samples(pair: &Pair) -> Vec<Tap> {
    let lanes = delayed_lanes(&Network::new(pair.bank.channels()).1, pair.round_trip.delay);
    lanes.iter().map(|lane| Tap { node: lane.signal, delay: lane.delay, shift: 0 }).collect()
}

/// Analysis followed by synthesis.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RoundTrip {
    /// In samples.
    pub delay: usize,
    pub gain: f64,
    pub exact_gain: Number,
    /// The output is the input, bit for bit.
    pub lossless: bool,
    /// Proved, in input steps, once the gain is divided out.
    pub max_error: f64,
}

impl RoundTrip {
    fn new(
        ideal: &Ideal,
        pair: &Pair,
        [analysis, synthesis]: [&Core; 2],
    ) -> Result<Self, GraphError> {
        let is_perfect = || {
            (analysis.is_exact() && synthesis.is_exact() && pair.round_trip.error == 0.0)
                || (pair.bank.gain().is_one()
                    && analysis.inverse(pair).as_ref() == Some(synthesis.graph()))
        };
        let max_error = match &ideal.transform {
            Some(transform) => worst_frame(transform, analysis, synthesis),
            None if is_perfect() => 0.0,
            None => worst_return(pair, &analysis.graph().then(synthesis.graph())?),
        };
        Ok(Self {
            delay: if ideal.transform.is_some() { 0 } else { pair.round_trip.delay },
            gain: ideal.gain(),
            exact_gain: Number(pair.bank.gain().clone()),
            lossless: max_error == 0.0 && pair.bank.gain().is_one(),
            max_error,
        })
    }
}

/// A bound on the distance between the input and what both cores in a row return of it.
fn worst_return(pair: &Pair, both: &Graph) -> f64 {
    let gain = to_f64(pair.bank.gain());
    let response = |tap: &Tap| {
        let mut response = Response::zero(pair.bank.channels());
        response.add(&Response::unit(pair.bank.channels(), tap.node), gain, tap.delay);
        response
    };
    let wanted: Vec<_> = delayed_samples(pair).iter().map(response).collect();
    // Without a gain both signals lie on a grid, and so does their difference.
    let in_steps = |(bound, output): (f64, &Output)| match pow2(output.lsb.min(0)) {
        grid if pair.bank.gain().is_one() => (bound / grid + 1e-3).floor() * grid,
        _ => bound / gain.abs() * (1.0 + 1e-9),
    };
    both.error_bounds(&wanted).into_iter().zip(both.outputs()).map(in_steps).fold(0.0, f64::max)
}

/// The same for a transform: the bands' errors as synthesis magnifies them, and its own.
fn worst_frame(transform: &Transform, analysis: &Core, synthesis: &Core) -> f64 {
    let magnified = Gains::of_magnitudes(transform, Role::Synthesis)
        .reach(&|band| analysis.error_bounds[band], &|_, _| 0.0);
    let bound = magnified.results[0]
        + synthesis.worst_error()
        + transform.own_error(&analysis.fields[0][0]);
    let grid = pow2(synthesis.fields[1][0].exponent.min(0));
    (bound / grid + 1e-3).floor() * grid
}

#[derive(Clone, Debug)]
pub struct Design {
    pub spec: Spec,
    pub ideal: Ideal,
    /// Analysis, then synthesis if the bank has that.
    pub cores: Vec<Core>,
    pub round_trip: Option<RoundTrip>,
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
        Ok(Self { spec, ideal, cores, round_trip })
    }

    /// A transform, with its analysis and its synthesis as graphs.
    pub fn transform(&self) -> Option<(&Transform, [&Cascade; 2])> {
        let cascade = |core: usize| self.cores.get(core)?.cascade.as_ref();
        Some((self.ideal.transform.as_ref()?, [cascade(0)?, cascade(1)?]))
    }

    /// What a core is called: its role, or "filter" if it stands alone.
    pub fn job_of(&self, core: &Core) -> String {
        if self.round_trip.is_some() { core.role.to_string() } else { "filter".into() }
    }

    pub fn module(&self, core: &Core) -> String {
        format!("{}_{}", self.spec.name, self.job_of(core))
    }

    /// Where a core's Verilog lies in a generated folder.
    pub fn file(&self, core: &Core) -> String {
        format!("rtl/{}.v", self.module(core))
    }
}
