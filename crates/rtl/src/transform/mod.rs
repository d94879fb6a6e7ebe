//! Whole transforms as hardware.
//!
//! Each pass of each split is a *stage*. Stages are joined by streams with back-pressure, and hand
//! their arithmetic to *kernels*, which several may share. The end of a row or frame travels as a
//! *mark* behind its last word, so no unit needs to know a size that it can learn from its input.
//! At several samples a clock, a stream has *lanes*, and half as many at each level down.

mod along;
mod analysis;
mod capacity;
mod client;
mod down;
pub(crate) mod entry;
pub(crate) mod exit;
mod kernel;
mod parts;
mod ports;
mod progress;
mod raster;
mod replay;
mod reversal;
mod synthesis;
mod uneven;
mod wide;
mod window;

use std::ops::Range;

use banksmith_graph::cascade::{Axis, Cascade, Direction, End, Framing, Pass, lanes_of};
use banksmith_schedule::Pipeline;

use crate::builder::{Builder, Net, bits_for};
use crate::expr::Expr;
use crate::flow::{Flow, Word};
use crate::netlist::Ports;
use crate::{Field, Netlist, Profile};
use client::Results;
use kernel::Kernel;

/// One side of a transform, ready to build.
pub struct Transform<'a> {
    pub cascade: &'a Cascade,
    /// One for each kernel.
    pub pipelines: &'a [&'a Pipeline],
    /// The most stages that any kernel of either side has. Queues are sized for it.
    pub longest_kernel: u32,
    /// How often queues are doubled, the first level's once less, for bands that wait to be merged.
    /// With any, the second level also asks for its kernel a clock sooner.
    pub spare_room: u32,
    /// By how many words one pass of analysis and one of synthesis together delay a line.
    pub delay: u32,
    /// The rate over all channels. One of the two is 1.
    pub samples_per_clock: u32,
    pub clocks_per_sample: u32,
    /// Several only on an endless stream, at one sample a clock or fewer.
    pub channels: u32,
    /// The name of each part of a coefficient.
    pub part_names: &'a [&'a str],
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
    channels: usize,
    results: Results,
    bits: u32,
}

impl Setting {
    /// The kernel's number for one of the stage's own contexts, of which there are so many.
    fn context(&self, own: Net, count: usize) -> Expr {
        let bits = bits_for(self.first_context + count - 1);
        match self.first_context {
            0 => own.resized(bits),
            first => own.resized(bits) + Expr::constant(first as u128, bits),
        }
    }
}

/// A core under construction.
struct Assembly<'a> {
    b: Builder,
    plan: &'a Transform<'a>,
    kernels: Vec<Kernel<'a>>,
}

/// What a stage gives: each beat's two results or its longer block, or a stream like its input.
enum Coefficients {
    Pairs(Flow),
    Blocks(Flow),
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

    /// Those of one of its passes.
    fn stage_name(&self, split: usize, pass: usize) -> (String, String) {
        let (prefix, title) = self.split_name(split);
        let (name, way): (String, String) = match self.cascade.stages[split][pass].pass {
            _ if !self.cascade.shape.is_image() => return (prefix, title),
            Pass::Line(Axis::Vertical) => ("v".into(), "down the columns".into()),
            Pass::Line(Axis::Horizontal) => ("h".into(), "along the rows".into()),
            Pass::Window(window) => (format!("w{window}"), format!("under window {window}")),
        };
        (format!("{prefix}{name}"), format!("{title}, {way}"))
    }

    fn lanes_at(&self, depth: usize) -> usize {
        (self.samples_per_clock as usize >> depth).max(1)
    }

    fn lanes_of(&self, path: &[u8]) -> Range<usize> {
        lanes_of(path, self.samples_per_clock as usize)
    }

    fn narrow(&self, b: &mut Builder, mut flow: Flow) -> Flow {
        flow.item.words = flow.item.words.iter().flat_map(Word::parts).collect();
        let formats = vec![(self.cascade.narrowing, &self.output); flow.item.words.len()];
        b.narrow(flow, &formats)
    }
}

impl<'a> Assembly<'a> {
    fn new(plan: &'a Transform<'a>) -> Self {
        let mut b = Builder::default();
        let kernels = Kernel::all(&mut b, plan);
        Self { b, plan, kernels }
    }

    /// The most clocks that a kernel takes for a beat.
    fn slowest_beat(&self) -> u32 {
        self.kernels.iter().map(Kernel::interval).max().unwrap_or(1)
    }

    fn profile(&self) -> Profile {
        let operators = || self.kernels.iter().map(Kernel::operators);
        let (lanes, interval) = (self.plan.lanes_at(0), self.slowest_beat());
        Profile {
            interval,
            clocks_per_sample: (interval > 1).then(|| self.plan.clocks_with_folded(interval)),
            adders: operators().map(|own| own.0).sum::<usize>() + parts::adders(self.plan.cascade),
            multipliers: operators().map(|own| own.1).sum(),
            period_ns: self.kernels.iter().map(Kernel::period_ns).fold(0.0, f64::max),
            manner: match (lanes, interval) {
                (1, 1) => None,
                (1, clocks) => Some(format!("folded, {clocks} clocks for two samples")),
                _ => Some(format!("unrolled for {lanes} samples in a beat")),
            },
            ..Profile::default()
        }
    }

    /// One pass of a split.
    fn stage(&mut self, split: usize, pass: usize, mut input: Flow) -> Coefficients {
        let (plan, shape, b) = (self.plan, &self.plan.cascade.shape, &mut self.b);
        let stage = plan.cascade.stages[split][pass];
        let (prefix, title) = plan.stage_name(split, pass);
        let room = plan.room(split, pass);
        if let (Some(wrap), Pass::Line(_)) = (plan.cascade.framing.wrap, stage.pass) {
            b.section(
                &format!("{prefix}_wrap"),
                format!("{title}: continues the frame periodically"),
            );
            input = replay::unit(b, input, &room, wrap);
        }
        b.section(&prefix, title);
        let (depth, channels) = (shape.tree.splits()[split].path.len(), plan.channels as usize);
        let kernel = self.kernels.iter_mut().find(|kernel| kernel.stages.contains(&(split, pass)));
        let kernel = kernel.expect("every stage has a kernel");
        let mut setting = Setting {
            framing: plan.cascade.framing,
            last_beat: plan.last_beat(),
            capacity: plan.beats_in_flight(split, stage.pass, kernel.depth()),
            is_busy: plan.is_busy(split, stage.pass),
            first_context: kernel.contexts(),
            channels,
            results: kernel.results.clone(),
            bits: stage.bits,
        };
        if channels > 1 {
            // Whole rounds are dropped instead, once the results are back in turn.
            setting.framing.skip = 0;
            if plan.cascade.direction == Direction::Analysis {
                input = b.transpose("sorted", input, [2, channels]);
            }
        }
        let is_wide = plan.lanes_at(depth) > 1;
        let setting = &setting;
        let ((request, output), kind): (_, fn(_) -> _) = match (stage.pass, room.columns) {
            (Pass::Window(window), columns) => {
                let window = (&plan.cascade.windows[window], columns.unwrap_or(2));
                (window::stage(b, input, setting, window), Coefficients::Words)
            }
            (_, Some(columns)) => (down::stage(b, input, setting, columns), Coefficients::Words),
            _ if is_wide => (wide::stage(b, input, setting), Coefficients::Words),
            _ if shape.block() > 2 => {
                (uneven::stage(b, input, setting, shape.block()), Coefficients::Blocks)
            }
            _ if shape.is_framed() => (along::stage(b, input, setting), Coefficients::Pairs),
            _ => (along::endless_stage(b, input, setting), Coefficients::Pairs),
        };
        kernel.requests.push(request);
        kind(output)
    }

    /// All passes of a split, giving a stream like its input, from registers.
    fn passes(&mut self, split: usize, input: Flow) -> Flow {
        (0..self.plan.cascade.stages[split].len()).fold(input, |mut flow, pass| {
            let (room, mut notice) = (self.plan.room(split, pass), None);
            let (prefix, title) = self.plan.stage_name(split, pass);
            if self.plan.cascade.framing.reversed {
                self.b.section(&format!("{prefix}_back"), format!("{title}: reverses each line"));
                let (reversed, posted) = reversal::before(&mut self.b, flow, &room);
                (flow, notice) = (self.b.skid("out", reversed, false), Some(posted));
            }
            let mut words = match self.stage(split, pass, flow) {
                Coefficients::Pairs(pairs) => along::serialise(&mut self.b, pairs),
                Coefficients::Blocks(blocks) => {
                    let words = uneven::one_by_one(&mut self.b, "serial", blocks);
                    self.b.skip(words, self.plan.cascade.framing.skip as usize)
                }
                Coefficients::Words(words) => words,
            };
            if let channels @ 2.. = self.plan.channels as usize {
                words = self.b.transpose("sorted", words, [channels, 2]);
                return self.b.skip(words, self.plan.cascade.framing.skip as usize * channels);
            }
            if let Some(notice) = notice {
                words = self.b.skid("out", words, false);
                self.b.section(&format!("{prefix}_forth"), format!("{title}: restores the order"));
                words = reversal::behind(&mut self.b, words, &room, notice);
            }
            self.b.skid("out", words, false)
        })
    }
}

impl Netlist {
    pub fn of_transform(plan: &Transform) -> Self {
        let [input, output] = plan.streams();
        let mut assembly = Assembly::new(plan);
        let (ports, arriving) =
            entry::Inputs::new(&mut assembly.b, &input, Some(&plan.cascade.shape));
        let (result, error) = match plan.cascade.direction {
            Direction::Analysis => assembly.analysis(arriving),
            Direction::Synthesis => assembly.synthesis(arriving),
        };
        let profile = assembly.profile();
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
            reset: Default::default(),
            latency: 0,
            profile,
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
