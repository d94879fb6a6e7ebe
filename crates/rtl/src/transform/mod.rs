//! Whole transforms as hardware.
//!
//! Each pass of each split is a *stage*. Stages are joined by streams with back-pressure, and hand
//! their arithmetic to *kernels*, which several may share. The end of a row or frame travels as a
//! *mark* behind its last word, so no unit needs to know a size that it can learn from its input.

mod along;
mod analysis;
mod capacity;
mod client;
mod down;
mod entry;
mod exit;
mod flow;
mod kernel;
mod progress;
mod queue;
mod raster;
mod replay;
mod synthesis;

use banksmith_graph::cascade::{Axis, Cascade, Direction, End, Framing};
use banksmith_schedule::{Interface, Pipeline};

use crate::builder::{Builder, bits_for};
use crate::netlist::Ports;
use crate::{Field, Netlist, Stream};
use client::Results;
use flow::Flow;
use kernel::Kernel;

/// One side of a transform, ready to build.
pub struct Transform<'a> {
    pub cascade: &'a Cascade,
    /// One for each kernel.
    pub pipelines: &'a [&'a Pipeline],
    /// The most stages that any kernel of either side has. Queues are sized for it.
    pub longest_kernel: u32,
    /// By how many words one pass of analysis and one of synthesis together delay a line.
    pub delay: u32,
    /// The rate over all channels. One of the two is 1.
    pub samples_per_clock: u32,
    pub clocks_per_sample: u32,
    /// Several only on an endless stream, at one sample a clock or fewer.
    pub channels: u32,
    pub input: Field,
    pub output: Field,
}

/// What a stage needs to know.
struct Setting {
    framing: Framing,
    last_beat: u32,
    /// How many beats its queue of results holds.
    capacity: usize,
    /// It must take a word in the clock in which its last beat is granted, which is a slow path.
    is_busy: bool,
    /// The first of its contexts in its kernel.
    first_context: usize,
    results: Results,
    bits: u32,
}

/// A core under construction.
struct Assembly<'a> {
    b: Builder,
    plan: &'a Transform<'a>,
    kernels: Vec<Kernel<'a>>,
}

/// What a stage along the rows gives, or one down the columns.
enum Coefficients {
    Pairs(Flow),
    Words(Flow),
}

impl Transform<'_> {
    /// The beat from which the start of a line no longer matters to anyone.
    fn last_beat(&self) -> u32 {
        let Cascade { framing, kernels, picks, .. } = self.cascade;
        let pairs = kernels.iter().flat_map(|kernel| kernel.pairs());
        let folds = pairs.map(|(_, pair)| pair.settled_beat().max(framing.padding_limit() / 2 + 2));
        let picks =
            picks.iter().map(|pick| if let End::Beat(beat) = pick.at { beat + 1 } else { 0 });
        folds.chain(picks).fold(
            framing.skip.div_ceil(2).max(1 + u32::from(framing.repeats_lone_word())),
            u32::max,
        )
    }

    /// The name of a split or band: its path, with `l` for low and `h` for high along each axis.
    fn name(&self, path: &[u8]) -> String {
        let shape = &self.cascade.shape;
        let children = if shape.is_image() { &["ll", "hl", "lh", "hh"][..] } else { &["l", "h"] };
        match path {
            [.., last] if shape.tree.is_octave() => {
                format!("{}{}", children[usize::from(*last)], path.len())
            }
            _ => path.iter().map(|&child| children[usize::from(child)]).collect(),
        }
    }

    /// The prefix and the title of a split's sections.
    fn split_name(&self, split: usize) -> (String, String) {
        let tree = &self.cascade.shape.tree;
        match &tree.splits()[split].path {
            path if tree.is_octave() => {
                (format!("level{}", path.len() + 1), format!("Level {}", path.len() + 1))
            }
            path if path.is_empty() => ("root".into(), "The first split".into()),
            path => {
                (format!("split_{}", self.name(path)), format!("The split of {}", self.name(path)))
            }
        }
    }

    /// The signals beside the coefficients' `tdata`, and those beside the samples'.
    fn sidebands(&self) -> [Vec<(&'static str, Field)>; 2] {
        let shape = &self.cascade.shape;
        let field = |port, name: &str, bits| {
            (port, Field { name: name.into(), bits, signed: false, exponent: 0 })
        };
        let mut coefficients = vec![field("tuser", "band", bits_for(shape.tree.bands().len() - 1))];
        let mut samples = Vec::new();
        if shape.is_image() {
            samples.push(field("tuser", "first", 1));
        } else if shape.hides_parity() {
            coefficients.push(field("tuser", "odd", shape.tree.levels() as u32));
        }
        if shape.is_framed() {
            coefficients.push(field("tlast", "last", 1));
            samples.push(field("tlast", "last", 1));
        }
        [coefficients, samples]
    }

    fn streams(&self) -> [Stream; 2] {
        let shape = &self.cascade.shape;
        let mut sidebands = self.sidebands();
        if self.cascade.direction == Direction::Analysis {
            sidebands.reverse();
        }
        let field = |name: &'static str, bits| {
            (name, Field { name: name.into(), bits, signed: false, exponent: 0 })
        };
        if shape.is_image() {
            sidebands[0].extend([
                field("width", bits_for(shape.limit.width)),
                field("height", bits_for(shape.limit.height)),
            ]);
        }
        sidebands[1].extend(shape.is_framed().then(|| field("error", 1)));
        let [input, output] = sidebands;
        [(&self.input, input), (&self.output, output)].map(|(field, sidebands)| {
            Stream::new(vec![field.clone()], Interface::AxiStream).with_sidebands(sidebands)
        })
    }
}

impl<'a> Assembly<'a> {
    fn new(plan: &'a Transform<'a>) -> Self {
        let mut b = Builder::default();
        let kernel = |(index, &pipeline): (usize, &&'a Pipeline)| {
            let name = format!("k{index}");
            b.section(&name, "");
            let stages = plan.cascade.stages.iter().flatten().filter(|stage| stage.kernel == index);
            let bits = stages.map(|stage| stage.bits).max().unwrap_or(1);
            let words = ["y0", "y1"].map(|name| b.open(name, bits));
            let tags = ["keep0", "keep1", "mark", "closes"].map(|name| b.open(name, 1));
            let results = Results { words, lsb: plan.cascade.inner_lsb(), tags };
            Kernel {
                name,
                cascade: plan.cascade,
                pipeline,
                last_beat: plan.last_beat(),
                results,
                requests: Vec::new(),
            }
        };
        let kernels = plan.pipelines.iter().enumerate().map(kernel).collect();
        Self { b, plan, kernels }
    }

    /// One pass of a split.
    fn stage(&mut self, split: usize, pass: usize, mut input: Flow) -> Coefficients {
        let (plan, shape, b) = (self.plan, &self.plan.cascade.shape, &mut self.b);
        let stage = plan.cascade.stages[split][pass];
        let (mut prefix, mut title) = plan.split_name(split);
        if shape.is_image() {
            let (name, way) = if stage.axis == Axis::Vertical {
                ("v", "down the columns")
            } else {
                ("h", "along the rows")
            };
            (prefix, title) = (format!("{prefix}{name}"), format!("{title}, {way}"));
        }
        let room = plan.room(split, pass);
        if let Some(wrap) = plan.cascade.framing.wrap {
            b.section(
                &format!("{prefix}_wrap"),
                format!("{title}: continues the frame periodically"),
            );
            input = replay::unit(b, input, &room, wrap);
        }
        b.section(&prefix, title);
        let kernel = &mut self.kernels[stage.kernel];
        let setting = Setting {
            framing: plan.cascade.framing,
            last_beat: kernel.last_beat,
            capacity: plan.beats_in_flight(
                split,
                stage.axis,
                kernel.pipeline.output_stage().unsigned_abs(),
            ),
            is_busy: shape.tree.splits()[split].path.len()
                <= usize::from(stage.axis == Axis::Vertical),
            first_context: kernel.contexts(),
            results: kernel.results.clone(),
            bits: stage.bits,
        };
        let (request, output) = match room.columns {
            Some(columns) => down::stage(b, input, &setting, columns),
            None if !shape.is_framed() => along::endless_stage(b, input, &setting),
            None => along::stage(b, input, &setting),
        };
        kernel.requests.push(request);
        if room.columns.is_some() {
            Coefficients::Words(output)
        } else {
            Coefficients::Pairs(output)
        }
    }

    /// All passes of a split, giving one word at a time from registers.
    fn passes(&mut self, split: usize, input: Flow) -> Flow {
        (0..self.plan.cascade.stages[split].len()).fold(input, |flow, pass| {
            let words = match self.stage(split, pass, flow) {
                Coefficients::Pairs(pairs) => along::serialise(&mut self.b, pairs),
                Coefficients::Words(words) => words,
            };
            self.b.skid("out", words, false)
        })
    }
}

impl Netlist {
    pub fn of_transform(plan: &Transform) -> Self {
        let [input, output] = plan.streams();
        let mut assembly = Assembly::new(plan);
        let (ports, arriving) = entry::Inputs::new(&mut assembly.b, &input, &plan.cascade.shape);
        let (result, error) = match plan.cascade.direction {
            Direction::Analysis => assembly.analysis(arriving),
            Direction::Synthesis => assembly.synthesis(arriving),
        };
        let Assembly { mut b, mut kernels, .. } = assembly;
        let (m_ready, m_valid, m_fields) = exit::ports(&mut b, result, error, &output);
        for kernel in &mut kernels {
            // The first level is the busiest, and must not wait for the others.
            if plan.cascade.direction == Direction::Synthesis {
                kernel.requests.reverse();
            }
            kernel.build(&mut b);
        }
        let ports = Ports {
            s_valid: ports.valid,
            s_fields: ports.fields,
            ready: Some((m_ready, ports.ready)),
            m_valid,
            m_fields,
        };
        let drops_bits = plan.pipelines.iter().any(|pipeline| pipeline.graph().drops_bits());
        // An iCE40 has no other RAM, and only images need it for their lines.
        let prefers_block_ram =
            plan.pipelines[0].hardware().target.is_ice40() && !plan.cascade.shape.is_image();
        let (signals, blocks) = (b.signals.list, b.blocks);
        Self {
            interface: Interface::AxiStream,
            reset: Default::default(),
            latency: 0,
            profile: Default::default(),
            drops_bits,
            prefers_block_ram,
            input,
            output,
            signals,
            blocks,
            ports,
        }
        .without_dead_logic()
    }
}
