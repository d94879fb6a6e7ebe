//! Analysis, a circuit and synthesis in one module, or the half of that before or behind the indices.

mod embed;
mod stages;
mod unit;

use banksmith_graph::cascade::Shape;
use banksmith_graph::circuit::{Circuit, Op};
use banksmith_schedule::Hardware;

use crate::builder::{Builder, HIGH, LOW, Net, any};
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};
use crate::netlist::Ports;
use crate::transform::{entry, exit};
use crate::{Field, Netlist, Profile, Stream};
use embed::Embedded;
pub use stages::SlowLoop;
use stages::Stages;

/// The images that may be in a chain's analysis at once.
const IMAGES: usize = 3;

/// The blocks that a stalled core may hold beyond those that its latency explains.
const SPARE_PLACES: u32 = 4;

/// The cores at a circuit's two ends. An end without one is a port of these words.
#[derive(Clone, Copy)]
pub enum Ends<'a> {
    Both(&'a Netlist, &'a Netlist),
    Encoder(&'a Netlist, &'a [Field]),
    Decoder(&'a [Field], &'a Netlist),
}

pub struct Chain<'a> {
    pub ends: Ends<'a>,
    /// For a whole beat of the cores.
    pub circuit: &'a Circuit,
    /// The fields of the port `threshold`, one for each of its settings.
    pub settings: &'a [Field],
    /// That of a transform.
    pub shape: Option<&'a Shape>,
    pub hardware: Hardware,
    /// From one beat of coefficients to the next.
    pub clocks: u32,
}

/// The input ports, and what they lead to.
struct Entry {
    valid: usize,
    fields: Vec<usize>,
    ready: Expr,
    coefficients: Flow,
    settings: Vec<Word>,
    /// Of each image that is under way.
    sizes: Option<Flow>,
    error: Expr,
}

fn error_of(core: &Netlist, embedded: &Embedded) -> Expr {
    core.output.find("error").map_or(LOW, |at| Net { id: embedded.outputs[at], bits: 1 }.into())
}

impl Chain<'_> {
    fn cores(&self) -> Vec<&Netlist> {
        match self.ends {
            Ends::Both(analysis, synthesis) => vec![analysis, synthesis],
            Ends::Encoder(core, _) | Ends::Decoder(_, core) => vec![core],
        }
    }

    fn streams(&self) -> [Stream; 2] {
        let settings = self.settings.iter().map(|field| ("threshold", field.clone())).collect();
        match self.ends {
            Ends::Both(analysis, synthesis) => {
                [analysis.input.clone().with_sidebands(settings), synthesis.output.clone()]
            }
            Ends::Encoder(analysis, words) => {
                [analysis.input.clone().with_sidebands(settings), analysis.output.with_words(words)]
            }
            Ends::Decoder(words, synthesis) => {
                [synthesis.input.with_words(words), synthesis.output.clone()]
            }
        }
    }

    fn samples(&self, b: &mut Builder, stream: &Stream, analysis: &Netlist) -> Entry {
        b.section("", "Input ports");
        let (valid, fields) = (b.port("s_axis_tvalid"), b.signals.fields(stream, "in_"));
        let (item, taken) = (Item::of_fields(stream, &fields), b.open("in_taken", 1));
        let nets =
            stream.fields().iter().zip(&fields).map(|(field, &id)| Net { id, bits: field.bits });
        let nets: Vec<Net> = nets.collect();
        let (own, settings) = nets.split_at(analysis.input.fields().len());
        let setting = |(&net, field): (&Net, &Field)| {
            let register = b.state(&field.name, field.bits, 0);
            b.set(register, taken, net);
            Word::of(register, field.exponent).with_sign(false)
        };
        let settings = settings.iter().zip(self.settings).map(setting).collect();
        let is_whole = matches!(self.ends, Ends::Both(..));
        let (sizes, has_room) = match self.shape.filter(|shape| shape.is_image() && is_whole) {
            Some(shape) => {
                let starts = taken & item.tag("first") & entry::fits(b, &item, shape);
                let size = Item::wide(Vec::new(), LOW, LOW)
                    .tagged("width", item.tag("width"))
                    .tagged("height", item.tag("height"));
                let (sizes, has_room) = b.queue("size", starts, &size, IMAGES);
                (Some(sizes), has_room)
            }
            None => (None, HIGH),
        };
        let core = b.embed(analysis, "fwd", "Analysis");
        core.fields.iter().zip(own).for_each(|(&inner, &port)| b.drive(inner, port));
        b.drive(core.valid, valid & &has_room);
        let ready = &core.ready & has_room;
        b.drive(taken, valid & &ready);
        let error = error_of(analysis, &core);
        Entry { valid: valid.id, fields, ready, coefficients: core.results, settings, sizes, error }
    }

    fn indices(&self, b: &mut Builder, stream: &Stream) -> Entry {
        let (entry::Inputs { valid, fields, ready }, mut coefficients) =
            entry::Inputs::new(b, stream, None);
        coefficients.item.words = coefficients.item.words.iter().flat_map(Word::parts).collect();
        Entry { valid, fields, ready, coefficients, settings: Vec::new(), sizes: None, error: LOW }
    }

    /// Gives `m_axis_tready`, and what drives `m_axis_tvalid` and each field.
    fn synthesis(
        b: &mut Builder,
        core: &Netlist,
        (flow, sizes, error): (Flow, Option<Flow>, Expr),
    ) -> (usize, Expr, Vec<Expr>) {
        b.section("", "Registers in front of synthesis");
        let mut flow = b.skid("processed", flow, false);
        let inner = b.embed(core, "inv", "Synthesis");
        let ready = b.port("m_axis_tready");
        let has_size = sizes.as_ref().map_or(HIGH, |sizes| sizes.valid.clone());
        b.drive(inner.results.ready, ready);
        b.drive(inner.valid, &flow.valid & &has_size);
        b.drive(flow.ready, &inner.ready & has_size);
        if let Some(sizes) = sizes {
            b.drive(sizes.ready, flow.moves() & flow.item.tag("last"));
            flow.item.tags.extend(sizes.item.tags);
        }
        for (index, &net) in inner.fields.iter().enumerate() {
            b.drive(net, flow.item.field(&core.input, index, net.bits));
        }
        let field = |(index, &id): (usize, &usize)| {
            let is_error = Some(index) == core.output.find("error");
            let own = Expr::from(Net { id, bits: core.output.room(index) });
            if is_error { any([own, error.clone()]) } else { own }
        };
        (ready.id, inner.results.valid, inner.outputs.iter().enumerate().map(field).collect())
    }

    fn profile(&self, stages: &Stages) -> Profile {
        let (cores, fabric, nodes) = (self.cores(), self.hardware.fabric(), &self.circuit.nodes);
        let adders =
            self.circuit.live().into_iter().filter(|&id| matches!(nodes[id].op, Op::Add(..)));
        let widths: Vec<u32> = adders.map(|id| nodes[id].span.bits()).collect();
        let chain_ns = fabric.chain_ns(widths.iter().copied().max().unwrap_or(1));
        let own = Profile {
            interval: stages.spacing,
            adders: widths.len(),
            period_ns: f64::from(chain_ns) * f64::from(stages.length),
            loop_timing: (stages.longest_loop > 0).then_some([stages.longest_loop, stages.length]),
            ..Profile::default()
        };
        cores.iter().map(|core| &core.profile).fold(own, |sum, core| Profile {
            interval: sum.interval.max(core.interval),
            clocks_per_sample: sum
                .clocks_per_sample
                .into_iter()
                .chain(core.clocks_per_sample)
                .reduce(f64::max),
            startup: sum.startup.max(core.startup),
            adders: sum.adders + core.adders,
            multipliers: sum.multipliers + core.multipliers,
            period_ns: sum.period_ns.max(core.period_ns),
            ..sum
        })
    }

    /// Of one level. It is exact at a beat in each clock, and otherwise a bound.
    fn latency(&self, stages: &Stages, interval: u32) -> u32 {
        let own = stages.count + u32::from(matches!(self.ends, Ends::Decoder(..)));
        if interval == 1 {
            return own + self.cores().into_iter().map(|core| core.latency).sum::<u32>();
        }
        // All that lies before the last core may fill up with blocks, which then move at the pace of
        // the slowest part. Each skid register holds two.
        let places = |core: &Netlist| core.latency.div_ceil(core.profile.interval) + SPARE_PLACES;
        let (before, last) = match self.ends {
            Ends::Both(analysis, synthesis) => (places(analysis), synthesis.latency),
            Ends::Encoder(analysis, _) => (places(analysis), 0),
            Ends::Decoder(_, synthesis) => (2, synthesis.latency),
        };
        (before + stages.count + 2) * interval + last
    }

    pub fn netlist(&self) -> Result<Netlist, SlowLoop> {
        let stages = Stages::plan(self.circuit, self.hardware, self.clocks)?;
        let (mut b, [input, output], cores) = (Builder::default(), self.streams(), self.cores());
        let (entry, words) = match self.ends {
            Ends::Both(analysis, synthesis) => {
                (self.samples(&mut b, &input, analysis), synthesis.input.words())
            }
            Ends::Encoder(analysis, words) => (self.samples(&mut b, &input, analysis), words),
            Ends::Decoder(_, synthesis) => (self.indices(&mut b, &input), synthesis.input.words()),
        };
        let flow = unit::process(
            &mut b,
            (self.circuit, &stages),
            entry.coefficients,
            (&entry.settings, words),
        );
        let (m_ready, m_valid, m_fields) = match self.ends {
            Ends::Encoder(..) => exit::ports(&mut b, flow, entry.error, &output),
            Ends::Both(_, core) | Ends::Decoder(_, core) => {
                Self::synthesis(&mut b, core, (flow, entry.sizes, entry.error))
            }
        };
        let profile = self.profile(&stages);
        let latency =
            if self.shape.is_some() { 0 } else { self.latency(&stages, profile.interval) };
        let netlist = Netlist {
            reset: cores[0].reset,
            latency,
            profile,
            drops_bits: cores.iter().any(|core| core.drops_bits),
            prefers_block_ram: cores[0].prefers_block_ram,
            input,
            output,
            signals: b.signals.list,
            blocks: b.blocks,
            ports: Ports {
                s_valid: entry.valid,
                s_fields: entry.fields,
                ready: Some((m_ready, entry.ready)),
                m_valid,
                m_fields,
            },
        };
        Ok(netlist.without_dead_logic())
    }
}
