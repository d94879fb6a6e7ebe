//! One module of a design.

use std::sync::OnceLock;

use banksmith_graph::cascade::Cascade;
use banksmith_graph::{BlockModel, Graph, Input, Model, Narrowing, Response, pow2};
use banksmith_rtl::{Field, Netlist};
use banksmith_schedule::Pipeline;

use crate::design::{Role, Structure, delayed_samples};
use crate::form;
use crate::ideal::{Ideal, Pair};
use crate::loops::Loops;
use crate::module::Module;
use crate::output::{Stated, is_sound};
use crate::ports::{self, MAX_EXACT_BITS, Tolerance};
use crate::spec::{LimitCycles, Recursive, Spec};
use crate::transform::Pace;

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
    /// The output fields as they would be without a stated format, and the way from the datapath's
    /// words into the real ones.
    pub natural: Vec<Field>,
    pub narrowings: Vec<Narrowing>,
    pub netlist: Netlist,
    /// Its datapath gives the ideal results to the last bit.
    pub drops_nothing: bool,
    /// For each band or output, its greatest distance on any input from the ideal, clipped as its
    /// field would be. In input steps.
    pub error_bounds: Vec<f64>,
    pub pace: OnceLock<Pace>,
    pub loops: Option<Loops>,
}

/// The fields of one block.
pub struct Fields {
    pub input: Vec<Field>,
    pub natural: Vec<Field>,
    /// If the spec states a format.
    pub stated: Option<Vec<Field>>,
}

/// The results of one level for a stream of any length.
#[derive(Clone, Debug)]
pub struct StreamModel {
    blocks: BlockModel,
    /// With the step of each output; empty without a stated format.
    narrowings: Vec<(Narrowing, f64)>,
}

impl StreamModel {
    /// Takes whole blocks.
    pub fn words(&mut self, inputs: &[i64]) -> Vec<i128> {
        let mut words = self.blocks.words(inputs);
        words
            .iter_mut()
            .zip(self.narrowings.iter().cycle())
            .for_each(|(word, own)| *word = own.0.apply(*word));
        words
    }

    /// Replaces `values` with the results, in input steps.
    pub fn values(&mut self, inputs: &[i64], values: &mut Vec<f64>) {
        if self.narrowings.is_empty() {
            return self.blocks.values(inputs, values);
        }
        let words = self.words(inputs).into_iter().zip(self.narrowings.iter().cycle());
        *values = words.map(|(word, own)| word as f64 * own.1).collect();
    }
}

/// Whether a field holds every word between two values.
fn holds(field: &Field, least: f64, greatest: f64) -> bool {
    let [least, greatest] = [least, greatest].map(|value| value * pow2(-field.exponent));
    field.range().0 as f64 <= least.ceil() && greatest.floor() <= field.range().1 as f64
}

impl Core {
    /// One level on an endless stream. Fails, with the reason, if the graph does not suit the fields.
    pub fn new(
        role: Role,
        structure: Structure,
        pipeline: Pipeline,
        (ideal, spec): (&Ideal, &Spec),
        Fields { input, natural, stated }: Fields,
    ) -> Result<Self, String> {
        let graph = pipeline.graph();
        let inputs: Vec<Input> = graph.inputs().collect();
        if inputs != ports::inputs(&input, inputs.iter().map(|input| input.rest.into()))
            || inputs.len() != input.len()
        {
            return Err(format!("the inputs of the {role} core do not match its port"));
        }
        let responses = ideal.responses(role).to_vec();
        let format = Stated::of(spec, role);
        let is_stated = stated.is_some();
        let output = stated.unwrap_or_else(|| natural.clone());
        if [graph.outputs().len(), natural.len(), output.len()] != [responses.len(); 3]
            || is_stated != format.is_some()
        {
            return Err(format!(
                "the {role} core does not have the {} outputs of its spec",
                responses.len()
            ));
        }
        let drops_nothing =
            !graph.drops_bits() && graph.computes_exactly(&ideal.exact_responses(role));
        let (mut error_bounds, tolerance) = match drops_nothing {
            true => (vec![0.0; responses.len()], Tolerance::Exact),
            false => (graph.error_bounds(&responses), Tolerance::Peak(0.0)),
        };
        let mut narrowings = Vec::new();
        for (((own, field), response), bound) in
            natural.iter().zip(&output).zip(&responses).zip(&mut error_bounds)
        {
            let misfit = |field: &Field| {
                format!("the {role} core's `{}` does not fit {} bits", field.name, field.bits)
            };
            let (least, greatest) = response.extremes(&graph.input_intervals());
            if !(1..=tolerance.max_bits(role)).contains(&own.bits)
                || !holds(own, least - *bound, greatest + *bound)
            {
                return Err(misfit(own));
            }
            let narrowing =
                format.map_or(Narrowing::NONE, |format| format.narrowing(field, own.exponent));
            if is_stated
                && (!is_sound(field) || own.bits as i32 - narrowing.dropped > MAX_EXACT_BITS as i32)
            {
                return Err(misfit(field));
            }
            *bound += narrowing.error() * pow2(field.exponent);
            if narrowing.limits.is_none() && !holds(field, least - *bound, greatest + *bound) {
                return Err(misfit(field));
            }
            narrowings.push(narrowing);
        }
        let loops = Loops::of(&pipeline, spec.bank.samples_per_beat())?;
        let asked = spec.bank.recursive().map(Recursive::limit_cycles);
        if loops.as_ref().is_some_and(|loops| {
            asked == Some(LimitCycles::None) && loops.limit_cycles != LimitCycles::None
        }) {
            return Err(format!(
                "the {role} core could not be proved free of limit cycles; `bank.limit_cycles = \"bounded\"` does without that proof"
            ));
        }
        let fields = [input, output];
        let netlist = form::netlist(spec, role, &pipeline, &fields, &narrowings);
        let loops = loops
            .map(|loops| Loops { timing: netlist.profile().loop_timing.map(Into::into), ..loops });
        let kernels = vec![Kernel { structure, pipeline, ideal: responses }];
        let (cascade, pace) = (None, OnceLock::new());
        Ok(Self {
            role,
            kernels,
            cascade,
            fields,
            natural,
            narrowings,
            netlist,
            drops_nothing,
            error_bounds,
            pace,
            loops,
        })
    }

    pub fn kernel(&self) -> &Kernel {
        &self.kernels[0]
    }

    pub fn graph(&self) -> &Graph {
        self.kernel().pipeline.graph()
    }

    pub fn stream_model(&self) -> StreamModel {
        let steps = self.fields[1].iter().map(|field| pow2(field.exponent));
        StreamModel {
            blocks: BlockModel::new(self.graph()).expect("a pipeline's graph has formats"),
            narrowings: self
                .narrowings
                .iter()
                .copied()
                .zip(steps)
                .filter(|_| self.is_narrowed())
                .collect(),
        }
    }

    /// Of one level: whether its fields hold other words than its graph gives.
    pub fn is_narrowed(&self) -> bool {
        self.narrowings.iter().any(|own| own.dropped != 0 || own.limits.is_some())
    }

    /// The most that rounding to its field adds to an output's error.
    pub fn rounding(&self, output: usize) -> f64 {
        self.narrowings[output].error() * pow2(self.fields[1][output].exponent)
    }

    /// The words in its fields while the input is silent.
    pub fn at_rest(&self) -> Vec<i128> {
        let model = Model::new(self.graph());
        model.outputs().zip(&self.narrowings).map(|(word, own)| own.apply(word)).collect()
    }

    pub fn inputs(&self) -> Vec<Input> {
        self.graph().inputs().collect()
    }

    pub fn adders(&self) -> usize {
        self.netlist.profile().adders
    }

    pub fn worst_error(&self) -> f64 {
        self.error_bounds.iter().copied().fold(0.0, f64::max)
    }

    pub fn memory_bits(&self) -> usize {
        Module::from(self).memory_bits()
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

    pub fn beats_per_block(&self) -> [usize; 2] {
        Module::from(self).beats_per_block()
    }

    pub fn clocks_per_beat(&self, ideal: &Ideal) -> f64 {
        Module::from(self).clocks_per_beat(ideal)
    }

    pub fn latency(&self, ideal: &Ideal) -> u32 {
        Module::from(self).latency(ideal)
    }

    /// Whether it gives the ideal results to the last bit.
    pub fn is_exact(&self) -> bool {
        self.error_bounds.iter().all(|&bound| bound == 0.0)
    }

    /// The inputs of a core that takes this one's output as it is.
    pub fn next_inputs(&self) -> Vec<Input> {
        ports::inputs(&self.fields[1], self.at_rest())
    }

    /// The exact inverse of an analysis core that is made of integer lifting steps.
    pub fn inverse(&self, pair: &Pair) -> Option<Graph> {
        self.graph().inverse(&self.next_inputs(), &delayed_samples(pair))
    }
}
