//! A finished design: the spec, its ideal bank, and the two cores that realise it.

use std::fmt;

use banksmith_blocks::delayed_lanes;
use banksmith_graph::network::Network;
use banksmith_graph::{Graph, GraphError, Input, Model, Output, Response, Tap, pow2};
use banksmith_rtl::{Field, Netlist, Stream};
use banksmith_schedule::{Hardware, Interface, Pipeline, Target};
use num_traits::One;
use serde::{Deserialize, Serialize};

use crate::ideal::Ideal;
use crate::ports::{self, Tolerance};
use crate::spec::{self, Number, Spec};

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
        let (error_bounds, tolerance) = match graph.computes_exactly(&ideal.exact_responses(role)) {
            true => (vec![0.0; responses.len()], Tolerance::Exact),
            false => (graph.error_bounds(&responses), Tolerance::Peak(0.0)),
        };
        for ((field, response), bound) in output.iter().zip(&responses).zip(&error_bounds) {
            let (least, greatest) = response.extremes(&graph.input_intervals());
            let words = [
                ((least - bound) * pow2(-field.exponent)).ceil(),
                ((greatest + bound) * pow2(-field.exponent)).floor(),
            ];
            let fits =
                |word: &f64| (field.range().0 as f64..=field.range().1 as f64).contains(word);
            if !(1..=tolerance.max_bits(role)).contains(&field.bits) || !words.iter().all(fits) {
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

    /// Whether it gives the ideal results to the last bit.
    pub fn is_exact(&self) -> bool {
        self.error_bounds.iter().all(|&bound| bound == 0.0)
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
    fn new(ideal: &Ideal, [analysis, synthesis]: &[Core; 2]) -> Result<Self, GraphError> {
        let is_perfect =
            (analysis.is_exact() && synthesis.is_exact() && ideal.round_trip.error == 0.0)
                || (ideal.bank.gain().is_one()
                    && analysis.inverse(ideal).as_ref() == Some(synthesis.graph()));
        let max_error = match is_perfect {
            true => 0.0,
            false => worst_return(ideal, &analysis.graph().then(synthesis.graph())?),
        };
        Ok(Self {
            delay: ideal.round_trip.delay,
            gain: ideal.gain(),
            exact_gain: Number(ideal.bank.gain().clone()),
            lossless: max_error == 0.0 && ideal.bank.gain().is_one(),
            max_error,
        })
    }
}

/// A bound on the distance between the input and what both cores in a row return of it.
fn worst_return(ideal: &Ideal, both: &Graph) -> f64 {
    let response = |tap: &Tap| {
        let mut response = Response::zero(ideal.bank.channels());
        response.add(&Response::unit(ideal.bank.channels(), tap.node), ideal.gain(), tap.delay);
        response
    };
    let wanted: Vec<_> = delayed_samples(ideal).iter().map(response).collect();
    // Without a gain both signals lie on a grid, and so does their difference.
    let in_steps = |(bound, output): (f64, &Output)| match pow2(output.lsb.min(0)) {
        grid if ideal.bank.gain().is_one() => (bound / grid + 1e-3).floor() * grid,
        _ => bound / ideal.gain().abs() * (1.0 + 1e-9),
    };
    both.error_bounds(&wanted).into_iter().zip(both.outputs()).map(in_steps).fold(0.0, f64::max)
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
        let round_trip = RoundTrip::new(&ideal, &cores).map_err(|error| error.to_string())?;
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
