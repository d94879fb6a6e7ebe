//! One level, or a lone filter, at any rate.
//!
//! An *engine* takes whole blocks and gives their results. It is a pipeline, or where a block has
//! clocks to spare, whichever of that, a digit-serial and a folded engine is cheapest. Adapters
//! stand between it and ports that carry one sample in a beat.

mod adapters;
mod handshake;
mod history;
mod pipelined;
mod serial;

use banksmith_graph::Narrowing;
use banksmith_schedule::folded::Program;
use banksmith_schedule::serial::{Duty, Plan};
use banksmith_schedule::{Estimate, Interface, Pipeline};

use crate::builder::{Builder, HIGH, LOW, Net, any};
use crate::describe::names;
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};
use crate::netlist::Ports;
use crate::{Field, Netlist, Profile, Stream, folded};

/// A block's share of a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    /// So many blocks in every beat.
    Blocks(u32),
    /// A block in so many clocks at most. The input, the output or both carry one sample in a
    /// beat, which has so many words.
    Interval { clocks: u32, is_serial: [bool; 2], words: usize },
}

/// One level, ready to build.
pub struct Level<'a> {
    /// Scheduled for hardware [with these channels](banksmith_schedule::Hardware::with_channels).
    pub pipeline: &'a Pipeline,
    pub interface: Interface,
    pub share: Share,
    pub channels: u32,
    /// What one block takes, with the ranges of the graph's inputs, and what it gives.
    pub fields: &'a [Vec<Field>; 2],
    /// For each output of the graph, the way into its field.
    pub narrowings: &'a [Narrowing],
}

/// The clocks for which a serial engine can keep its results at little cost.
const BRIEF_HOLD: u32 = 2;

enum Engine {
    Pipelined(Box<Pipeline>),
    /// Behind it, a register may hold each block while its samples leave.
    Serial {
        plan: Plan,
        is_buffered: bool,
    },
    Folded(Program),
}

/// The fields of so many blocks. Samples are numbered through, and bands by their block.
fn repeated(fields: &[Field], blocks: usize) -> Vec<Field> {
    let is_sample = |field: &&Field| field.name.starts_with(['x', 'y']);
    let samples =
        fields.iter().filter(is_sample).filter(|field| !field.name.ends_with("_im")).count();
    let field = |index: usize| {
        let (field, block) = (&fields[index % fields.len()], index / fields.len());
        let name = match &field.name[..] {
            name if blocks == 1 => name.into(),
            name if is_sample(&field) => {
                let part = name.find('_').map_or("", |at| &name[at..]);
                format!("{}{}{part}", &name[..1], index * samples / fields.len())
            }
            name if name.contains(|c: char| c.is_ascii_digit()) => format!("{name}_{block}"),
            name => format!("{name}{block}"),
        };
        Field { name, ..field.clone() }
    };
    (0..fields.len() * blocks).map(field).collect()
}

impl Level<'_> {
    fn blocks(&self) -> usize {
        if let Share::Blocks(blocks) = self.share { blocks as usize } else { 1 }
    }

    fn has_ready(&self) -> bool {
        self.interface == Interface::AxiStream
    }

    /// The beats that a block takes at the input or the output.
    fn beats(&self, side: usize) -> usize {
        match self.share {
            Share::Interval { is_serial, words, .. } if is_serial[side] => {
                self.fields[side].len() / words
            }
            _ => 1,
        }
    }

    fn stream(&self, side: usize) -> Stream {
        let mut fields = repeated(&self.fields[side], self.blocks());
        fields.truncate(fields.len() / self.beats(side));
        let can_clip = side == 1 && self.narrowings.iter().any(|own| own.limits.is_some());
        Stream::new(fields, self.interface).with_channels(self.channels).with_overflow(can_clip)
    }

    /// The width of each output of the graph before it is narrowed.
    fn wide_bits(&self) -> Vec<u32> {
        let graph = self.pipeline.graph();
        let bits = |(index, output): (usize, &banksmith_graph::Output)| {
            let own = self.pipeline.formats()[output.tap.node].signed_bits();
            match self.narrowings[index] {
                Narrowing::NONE => self.fields[1][index].bits,
                _ => own.saturating_add_signed(-graph.dropped(output.tap, output.lsb)).max(1),
            }
        };
        graph.outputs().iter().enumerate().map(bits).collect()
    }

    fn formats(&self) -> Vec<(Narrowing, &Field)> {
        self.narrowings.iter().copied().zip(&self.fields[1]).collect()
    }

    /// The next block is gathered once the engine has read this one, a word in each clock.
    fn folded_interval(&self, program: &Program) -> u32 {
        let gathered = self.fields[0].len() + self.beats(0) + 3;
        (folded::latency(program) + self.beats(1) as u32).max(gathered as u32)
    }

    /// The cheapest engine that keeps up, with its cost.
    fn engine(&self) -> (Engine, Estimate) {
        let (hardware, channels) = (self.pipeline.hardware(), self.channels);
        let pipeline = self.pipeline.unrolled(self.blocks());
        let estimate = pipeline.estimate_with(channels);
        let mut engines = vec![(Engine::Pipelined(Box::new(pipeline)), estimate)];
        if let (Share::Interval { clocks, .. }, true) = (self.share, self.has_ready()) {
            let (bits, [takes, gives]) =
                (self.wide_bits(), [0, 1].map(|side| self.beats(side) as u32));
            let widest = bits.iter().copied().max().unwrap_or(1);
            let serial = |is_buffered: bool| {
                let hold = if is_buffered { BRIEF_HOLD } else { gives };
                let duty = Duty { interval: [takes.max(gives), clocks], hold, channels };
                let plan = Plan::cheapest(self.pipeline, widest, duty)?;
                let buffer = if is_buffered { bits.iter().sum() } else { 0 };
                let cells =
                    plan.estimate.cells + f64::from(buffer) * f64::from(hardware.fabric().register);
                let estimate = Estimate { cells, ..plan.estimate };
                Some((Engine::Serial { plan, is_buffered }, estimate))
            };
            if self.pipeline.operators().1 == 0 {
                engines.extend(
                    serial(false)
                        .into_iter()
                        .chain((gives > BRIEF_HOLD).then(|| serial(true)).flatten()),
                );
            }
            let keeps_up = |program: &Program| self.folded_interval(program) <= clocks;
            engines.extend(Program::new(self.pipeline, widest).filter(keeps_up).map(|program| {
                let estimate =
                    program.estimate(&hardware.fabric(), channels as usize, bits.iter().sum());
                (Engine::Folded(program), estimate)
            }));
        }
        let cheapest =
            engines.into_iter().min_by(|a, b| a.1.cost(hardware).total_cmp(&b.1.cost(hardware)));
        cheapest.expect("a pipeline keeps up with any rate")
    }

    /// The engine, its profile and its latency. `ready` takes its results.
    fn run(&self, b: &mut Builder, mut input: Flow, ready: Net) -> (Flow, Profile, u32) {
        let (engine, Estimate { cells, memories, period_ns }) = self.engine();
        let channels = self.channels as usize;
        let mut profile = Profile { cells: cells - memories, period_ns, ..Profile::default() };
        let names = names(self.pipeline, self.fields[0].iter().map(|field| &field.name[..]));
        let is_narrowed = self.narrowings.iter().any(|&own| own != Narrowing::NONE);
        let is_held = is_narrowed || matches!(engine, Engine::Serial { is_buffered: true, .. });
        let taker = |b: &mut Builder| if is_held { b.open("result_ready", 1) } else { ready };
        let (results, latency) = match &engine {
            Engine::Pipelined(pipeline) => {
                (profile.adders, profile.multipliers) = pipeline.operators();
                profile.loop_timing = pipeline.loop_timing();
                profile.interval = self.beats(0).max(self.beats(1)) as u32;
                profile.manner = (self.blocks() > 1)
                    .then(|| format!("unrolled for {} blocks in a beat", self.blocks()));
                let (results, latency) = pipelined::build(b, self, pipeline, input, ready);
                // Results that leave one at a time hold back every stage of a full pipeline.
                let waits = if self.has_ready() { self.beats(1) as u32 } else { 1 };
                return (results, profile, latency * waits);
            }
            Engine::Serial { plan, .. } => {
                (profile.adders, profile.interval) = (self.pipeline.operators().0, plan.frame);
                profile.startup = serial::warm_up_frames(self.pipeline, plan) * plan.frame;
                profile.manner = Some(match plan.digit {
                    1 => "bit-serial".into(),
                    bits => format!("digit-serial, {bits} bits a clock"),
                });
                let taker = taker(b);
                (serial::build(b, self, plan, &names, input, taker), serial::latency(plan))
            }
            Engine::Folded(program) => {
                (profile.adders, profile.multipliers) = (1, program.has_multiplier.into());
                profile.interval = self.folded_interval(program);
                profile.manner = Some(format!("folded into {} steps", program.clocks()));
                let is_queued = channels > 1 && self.beats(0) == 1;
                if is_queued {
                    // The engine takes only what it has read, and so would never drop a stray beat.
                    input = b.pipe("waiting", input);
                }
                let engine = folded::Engine { pipeline: self.pipeline, program, names: &names };
                let taker = taker(b);
                let results = engine.on_flow(b, input, taker, channels, &self.wide_bits());
                (results, folded::latency(program) + u32::from(is_queued) * profile.interval)
            }
        };
        if is_narrowed {
            b.section("", "Output format");
            let narrowed = b.narrow(results, &self.formats());
            return (b.hold("narrowed", narrowed, ready), profile, latency + 2);
        } else if is_held {
            b.section("", "Holds a block while its samples leave");
            return (b.hold("held", results, ready), profile, latency + 1);
        }
        (results, profile, latency)
    }

    fn port_flow(&self, b: &mut Builder, stream: &Stream) -> (Net, Vec<usize>, Flow) {
        let (fields, valid) = (b.signals.fields(stream, ""), b.port("s_axis_tvalid"));
        let whole = |index: usize| b.signals.whole(fields[index]);
        let words = (0..stream.words().len()).map(|index| Word::of(whole(index), 0));
        let item = Item::wide(words.collect(), LOW, LOW)
            .tagged_each("channel", stream.find("channel").map(whole));
        (valid, fields, Flow { valid: valid.into(), ready: b.open("in_ready", 1), item })
    }
}

impl Netlist {
    /// One block in every beat, of one channel. An output field must hold every result.
    pub fn new(pipeline: &Pipeline, fields: &[Vec<Field>; 2]) -> Self {
        let narrowings = &vec![Narrowing::NONE; fields[1].len()];
        Self::of_level(&Level {
            interface: pipeline.hardware().interface,
            pipeline,
            share: Share::Blocks(1),
            channels: 1,
            fields,
            narrowings,
        })
    }

    pub fn of_level(level: &Level) -> Self {
        let ([input, output], channels) =
            ([0, 1].map(|side| level.stream(side)), level.channels as usize);
        let mut b = Builder::default();
        let (s_valid, s_fields, mut flow) = level.port_flow(&mut b, &input);
        let s_ready = flow.ready;
        let m_ready =
            if level.has_ready() { b.port("m_axis_tready") } else { b.wire("sink_ready", HIGH) };
        if channels > 1 {
            b.section("", "Channels come in turn, and any other beat is dropped");
            flow = b.in_turn(flow, channels);
        }
        let beat = flow.valid.clone();
        let blocks = adapters::gather(&mut b, level, flow);
        let taker = if level.beats(1) > 1 { b.open("block_taken", 1) } else { m_ready };
        let (results, profile, latency) = level.run(&mut b, blocks, taker);
        let mut flow = adapters::scatter(&mut b, level, results, m_ready);
        if channels > 1 {
            b.section("", "Results leave in turn");
            flow = match level.has_ready() {
                true => b.count_turns(flow, channels),
                false => adapters::count_pushes(&mut b, flow, (beat, latency), channels),
            };
        }
        let value = |(index, field): (usize, &Field)| match flow.item.words.get(index) {
            Some(word) => word.clone().with_sign(field.signed).at(word.lsb, output.room(index)),
            None if field.name == "overflow" => any(flow.item.each("overflow")),
            None => flow.item.tag(&field.name),
        };
        let m_fields: Vec<Expr> = output.fields().iter().enumerate().map(value).collect();
        let ready = level.has_ready().then(|| (m_ready.id, b.driver(s_ready)));
        Self {
            reset: Default::default(),
            latency: latency + adapters::latency(level, &profile),
            profile,
            drops_bits: level.pipeline.graph().drops_bits(),
            prefers_block_ram: level.pipeline.hardware().target.is_ice40(),
            input,
            output,
            signals: b.signals.list,
            blocks: b.blocks,
            ports: Ports { s_valid: s_valid.id, s_fields, ready, m_valid: flow.valid, m_fields },
        }
        .without_dead_logic()
    }
}
