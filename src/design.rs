//! A finished design: the spec, its ideal bank, and the two cores that realise it.

use std::fmt;

use banksmith_blocks::delayed_lanes;
use banksmith_graph::network::Network;
use banksmith_graph::{Graph, Input, Model, Response, Tap, pow2};
use banksmith_rtl::{Field, Netlist, Stream};
use banksmith_schedule::{Hardware, Interface, Pipeline, Target};
use serde::{Deserialize, Serialize};

use crate::ideal::Ideal;
use crate::ports;
use crate::spec::{self, Spec};

/// The widest field of a port.
pub const MAX_FIELD_BITS: u32 = 53;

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
        spec::Target::Ecp5_85k => Target::Ecp5,
        spec::Target::Xilinx7 => Target::Xilinx7,
        spec::Target::Asic => Target::Asic,
    };
    let interface = match spec.hardware.interface {
        spec::Interface::AxiStream => Interface::AxiStream,
        spec::Interface::Strobe => Interface::Strobe,
    };
    Hardware { target, interface, clock_mhz: spec.hardware.clock_mhz }
}

/// One module, whose results are proved to fit its output fields.
#[derive(Clone, Debug)]
pub struct Core {
    pub role: Role,
    pub structure: Structure,
    pub pipeline: Pipeline,
    pub netlist: Netlist,
    /// What each output should be.
    pub ideal: Vec<Response>,
    /// For each output, its greatest distance from that on any input, in input steps.
    pub error_bounds: Vec<f64>,
}

impl Core {
    /// Fails, with the reason, if the graph does not suit the fields.
    pub fn new(
        role: Role,
        structure: Structure,
        pipeline: Pipeline,
        ideal: &Ideal,
        [input, output]: [Vec<Field>; 2],
    ) -> Result<Self, String> {
        let graph = pipeline.graph();
        let inputs: Vec<Input> = graph.inputs().collect();
        if inputs != ports::inputs(&input, inputs.iter().map(|input| input.rest.into()))
            || inputs.len() != input.len()
        {
            return Err(format!("the inputs of the {role} core do not match its port"));
        }
        let responses = ideal.responses(role);
        if graph.outputs().len() != responses.len() || output.len() != responses.len() {
            return Err(format!("the {role} core does not have {} outputs", responses.len()));
        }
        let error_bounds = graph.error_bounds(&responses);
        for ((field, response), bound) in output.iter().zip(&responses).zip(&error_bounds) {
            let (least, greatest) = response.extremes(&graph.input_intervals());
            let words = [
                ((least - bound) * pow2(-field.exponent)).ceil(),
                ((greatest + bound) * pow2(-field.exponent)).floor(),
            ];
            let fits =
                |word: &f64| (field.range().0 as f64..=field.range().1 as f64).contains(word);
            if !(1..=MAX_FIELD_BITS).contains(&field.bits) || !words.iter().all(fits) {
                return Err(format!(
                    "the {role} core's `{}` does not fit {} bits",
                    field.name, field.bits
                ));
            }
        }
        let [input, output] =
            [input, output].map(|fields| Stream::new(fields, pipeline.hardware().interface));
        let netlist = Netlist::new(&pipeline, input, output);
        Ok(Self { role, structure, pipeline, netlist, ideal: responses, error_bounds })
    }

    pub fn graph(&self) -> &Graph {
        self.pipeline.graph()
    }

    pub fn inputs(&self) -> Vec<Input> {
        self.graph().inputs().collect()
    }

    pub fn adders(&self) -> usize {
        self.graph().adders().count()
    }

    /// The inputs of a core that takes this one's output as it is.
    pub fn next_inputs(&self) -> Vec<Input> {
        ports::inputs(self.netlist.output().fields(), Model::new(self.graph()).outputs())
    }

    /// The exact inverse of an analysis core that is made of integer lifting steps.
    pub fn inverse(&self, ideal: &Ideal) -> Option<Graph> {
        self.graph().inverse(&self.next_inputs(), &delayed_samples(ideal))
    }
}

/// The taps of the analysis core's inputs that a round trip should return.
fn delayed_samples(ideal: &Ideal) -> Vec<Tap> {
    let lanes = delayed_lanes(&Network::new(ideal.bank.channels()).1, ideal.round_trip.delay);
    lanes.iter().map(|lane| Tap { node: lane.signal, delay: lane.delay, shift: 0 }).collect()
}

/// Analysis followed by synthesis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct RoundTrip {
    /// In samples.
    pub delay: usize,
    pub gain: f64,
    pub lossless: bool,
    /// Proved, in input steps.
    pub max_error: f64,
}

#[derive(Clone, Debug)]
pub struct Design {
    pub spec: Spec,
    pub ideal: Ideal,
    /// Analysis, then synthesis.
    pub cores: [Core; 2],
    pub round_trip: RoundTrip,
}

impl Design {
    /// Fails, with the reason, if the cores do not fit together.
    pub fn new(spec: Spec, ideal: Ideal, cores: [Core; 2]) -> Result<Self, String> {
        let [analysis, synthesis] = &cores;
        if synthesis.inputs() != analysis.next_inputs() {
            return Err("the synthesis core does not take what the analysis core gives".into());
        }
        let mut max_error = 0.0;
        if analysis.inverse(&ideal).as_ref() != Some(synthesis.graph()) {
            let both =
                analysis.graph().then(synthesis.graph()).map_err(|error| error.to_string())?;
            let response = |tap: &Tap| {
                let mut response = Response::zero(ideal.bank.channels());
                response.add(&Response::unit(ideal.bank.channels(), tap.node), 1.0, tap.delay);
                response
            };
            let wanted: Vec<_> = delayed_samples(&ideal).iter().map(response).collect();
            // Both signals lie on a grid, and so does their difference.
            let on_grid = |(bound, output): (f64, &banksmith_graph::Output)| {
                let grid = pow2(output.lsb.min(0));
                (bound / grid + 1e-3).floor() * grid
            };
            max_error = both
                .error_bounds(&wanted)
                .into_iter()
                .zip(both.outputs())
                .map(on_grid)
                .fold(0.0, f64::max);
        }
        let round_trip = RoundTrip {
            delay: ideal.round_trip.delay,
            gain: 1.0,
            lossless: max_error == 0.0,
            max_error,
        };
        Ok(Self { spec, ideal, cores, round_trip })
    }

    pub fn module(&self, core: &Core) -> String {
        format!("{}_{}", self.spec.name, core.role)
    }

    /// Where a core's Verilog lies in a generated folder.
    pub fn file(&self, core: &Core) -> String {
        format!("rtl/{}.v", self.module(core))
    }
}
