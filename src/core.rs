//! One module of a design.

use std::sync::OnceLock;

use banksmith_graph::cascade::Cascade;
use banksmith_graph::{BlockModel, Graph, Input, Model, Response, pow2};
use banksmith_rtl::{Field, Netlist};
use banksmith_schedule::Pipeline;

use crate::beats::Form;
use crate::design::{Role, Structure, delayed_samples};
use crate::ideal::{Ideal, Pair};
use crate::ports::{self, Tolerance};
use crate::transform::{Pace, Transform};

/// The logic cells of an iCE40 that a transform takes for each of its flip-flops.
const CELLS_PER_REGISTER: f64 = 1.7;

/// One datapath.
#[derive(Clone, Debug)]
pub struct Kernel {
    pub structure: Structure,
    pub pipeline: Pipeline,
    /// What each output should be.
    pub ideal: Vec<Response>,
}

/// A module whose results are proved to fit its output fields.
#[derive(Clone, Debug)]
pub struct Core {
    pub role: Role,
    /// One level on an endless stream has just one. A transform's first is its busiest.
    pub kernels: Vec<Kernel>,
    /// How a transform uses its kernels.
    pub cascade: Option<Cascade>,
    /// What one block takes and gives, however the ports carry it. A transform has one of each.
    pub fields: [Vec<Field>; 2],
    pub netlist: Netlist,
    /// For each band or output, its greatest distance from the ideal on any input, in input steps.
    pub error_bounds: Vec<f64>,
    pub pace: OnceLock<Pace>,
}

impl Core {
    /// One level on an endless stream. Fails, with the reason, if the graph does not suit the fields.
    pub fn new(
        role: Role,
        structure: Structure,
        pipeline: Pipeline,
        (ideal, form): (&Ideal, Form),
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
        let fields = [input, output];
        let netlist = form.netlist(role, &pipeline, &fields)?;
        let kernels = vec![Kernel { structure, pipeline, ideal: responses }];
        Ok(Self {
            role,
            kernels,
            cascade: None,
            fields,
            netlist,
            error_bounds,
            pace: OnceLock::new(),
        })
    }

    pub fn kernel(&self) -> &Kernel {
        &self.kernels[0]
    }

    pub fn graph(&self) -> &Graph {
        self.kernel().pipeline.graph()
    }

    pub fn block_model(&self) -> BlockModel {
        BlockModel::new(self.graph()).expect("a pipeline's graph has formats")
    }

    pub fn inputs(&self) -> Vec<Input> {
        self.graph().inputs().collect()
    }

    pub fn adders(&self) -> usize {
        match self.cascade {
            None => self.netlist.profile().adders,
            Some(_) => {
                self.kernels.iter().map(|kernel| kernel.pipeline.graph().adders().count()).sum()
            }
        }
    }

    pub fn worst_error(&self) -> f64 {
        self.error_bounds.iter().copied().fold(0.0, f64::max)
    }

    pub fn memory_bits(&self) -> usize {
        self.netlist.memories().map(|(_, words, bits)| words * bits).sum()
    }

    /// Without the memories.
    pub fn estimated_cells(&self) -> usize {
        let pipeline = &self.kernel().pipeline;
        let cells = match self.cascade {
            None => self.netlist.profile().cells,
            Some(_) => {
                self.netlist.flip_flops() as f64
                    * CELLS_PER_REGISTER
                    * f64::from(pipeline.hardware().fabric().register)
            }
        };
        cells.round() as usize
    }

    /// The beats at the input and at the output that one block or more of one level takes.
    pub fn beats_per_block(&self) -> [usize; 2] {
        let streams = [self.netlist.input(), self.netlist.output()];
        [0, 1].map(|side| self.fields[side].len().div_ceil(streams[side].words().len()))
    }

    /// At the input, when neither side makes the core wait.
    pub fn clocks_per_beat(&self, ideal: &Ideal) -> f64 {
        match &ideal.transform {
            Some(transform) => self.pace(transform).clocks_per_beat,
            None => f64::from(self.netlist.profile().interval) / self.beats_per_block()[0] as f64,
        }
    }

    pub fn pace(&self, transform: &Transform) -> Pace {
        *self.pace.get_or_init(|| transform.pace(self))
    }

    pub fn latency(&self, ideal: &Ideal) -> u32 {
        ideal
            .transform
            .as_ref()
            .map_or(self.netlist.latency(), |transform| self.pace(transform).latency)
    }

    /// Whether it gives the ideal results to the last bit.
    pub fn is_exact(&self) -> bool {
        self.error_bounds.iter().all(|&bound| bound == 0.0)
    }

    /// The inputs of a core that takes this one's output as it is.
    pub fn next_inputs(&self) -> Vec<Input> {
        ports::inputs(&self.fields[1], Model::new(self.graph()).outputs())
    }

    /// The exact inverse of an analysis core that is made of integer lifting steps.
    pub fn inverse(&self, pair: &Pair) -> Option<Graph> {
        self.graph().inverse(&self.next_inputs(), &delayed_samples(pair))
    }
}
