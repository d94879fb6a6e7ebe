//! A design's `[process]`: its plan, and the modules that put that between the cores.

mod model;
mod planner;
mod source;

use std::sync::OnceLock;

use banksmith_design::Refusal;
use banksmith_graph::circuit::{Circuit, Span};
use banksmith_process::{Layout, Plan, Slot, Way};
use banksmith_rtl::{Ends, Field, Netlist, SlowLoop};

use crate::bands::Bands;
use crate::design::{Design, hardware};
use crate::error::{Error, Result, counted};
use crate::module::{Job, Module};
use crate::spec::{Form, MAX_PROCESSED_BANDS, Source};
use crate::transform::Pace;
pub use model::{Between, StreamModel, values};

/// A circuit for one block, and the fields of what it takes and gives.
#[derive(Clone, Debug)]
pub struct Stage {
    pub circuit: Circuit,
    pub fields: [Vec<Field>; 2],
    /// Those of the port `threshold`.
    pub settings: Vec<Field>,
}

#[derive(Clone, Debug)]
struct Top {
    job: Job,
    stage: Stage,
    netlist: Netlist,
    fields: [Vec<Field>; 2],
    pace: OnceLock<Pace>,
}

#[derive(Clone, Debug)]
pub struct Chain {
    pub plan: Plan,
    pub layout: Layout,
    /// From coefficients to coefficients, whatever the form.
    pub whole: Stage,
    tops: Vec<Top>,
}

fn refused(source: &Source, key: &str, refusal: Refusal) -> Error {
    source.error(key, refusal.cause).help(refusal.fix)
}

fn span(field: &Field) -> Span {
    Span::of_word(field.bits, field.signed, field.exponent)
}

fn field(name: String, span: Span) -> Field {
    Field { name, bits: span.bits(), signed: span.is_signed(), exponent: span.lsb }
}

/// The words of a block, or the parts of a transform's coefficient, with their fields.
fn layout(design: &Design, bands: &Bands) -> (Layout, Vec<Field>) {
    let (analysis, is_tagged) = (&design.cores[0], design.ideal.transform.is_some());
    let fields = match design.ideal.transform.as_ref().map(|own| own.shape.parts) {
        Some(2..) => analysis.netlist.output().words().to_vec(),
        _ => analysis.fields[1].clone(),
    };
    let slot = |(field, plane): (&Field, usize)| Slot {
        name: field.name.clone(),
        span: span(field),
        band: bands.numbers()[plane],
        plane,
        is_real_part: bands.is_real_part(plane),
    };
    let slots = fields.iter().zip(bands.planes_of_block()).map(slot).collect();
    (Layout { slots, bands: bands.names(), is_tagged }, fields)
}

struct Maker<'a> {
    source: &'a Source,
    design: &'a Design,
    plan: &'a Plan,
    layout: &'a Layout,
    /// Of a block's coefficients.
    fields: Vec<Field>,
}

impl Maker<'_> {
    fn circuit(&self, way: Way, blocks: usize) -> Result<Circuit> {
        banksmith_process::circuit(self.plan, self.layout, way, blocks).map_err(|own| {
            let key = format!("process.{}", own.parameter);
            refused(self.source, key.trim_end_matches('.'), own)
        })
    }

    fn stage(&self, way: Way, input: &[Field]) -> Result<Stage> {
        let (circuit, mut output) = (self.circuit(way, 1)?, self.fields.clone());
        if matches!(way, Way::Encode) && self.plan.quantiser.is_some() {
            // An index is signed even if it is never negative.
            let least = Span { least: -1.0, greatest: 0.0, lsb: 0 };
            let span = |id: usize| Span { lsb: 0, ..circuit.nodes[id].span.union(least) };
            let widest = circuit.outputs.iter().map(|&id| span(id)).fold(least, Span::union);
            for (own, &id) in output.iter_mut().zip(&circuit.outputs) {
                *own =
                    field(own.name.clone(), if self.layout.is_tagged { widest } else { span(id) });
            }
        }
        let setting = |band: usize| {
            field(format!("threshold_{}", self.layout.bands[band]), self.layout.threshold(band))
        };
        let ports = self.plan.ports().into_iter().filter(|_| !matches!(way, Way::Decode(_)));
        Ok(Stage {
            circuit,
            fields: [input.into(), output],
            settings: ports.map(setting).collect(),
        })
    }

    fn too_slow(&self, SlowLoop { length, fitting }: SlowLoop, clocks: u32) -> Error {
        let message = format!(
            "this feedback loop has {length} adders and multiplexers in a row, but a clock has room for {fitting}, and it has {} to come round",
            counted(clocks as usize, "clock")
        );
        let fix = format!(
            "lower hardware.clock_mhz, the rate, process.order or process.tap_bits; at this clock a loop needs {}",
            counted(length.div_ceil(fitting) as usize, "clock")
        );
        self.source.error("process.shaping", message).help(fix)
    }

    /// Refuses state where several signals, or several bands at once, would have to share it.
    fn check_state(&self, stage: &Stage, blocks: usize) -> Result<()> {
        let channels = self.design.spec.hardware.load.channels;
        let (key, reason, fix) = match stage.circuit.has_state() {
            true if channels > 1 => {
                ("hardware.channels", "serve one channel", "use a chain for each channel")
            }
            true if self.layout.is_tagged && blocks > 1 => (
                "process",
                "take one coefficient of a transform in a clock",
                "set hardware.samples_per_clock = 1",
            ),
            _ => return Ok(()),
        };
        Err(self.source.error(key, format!("dither and shaping {reason}")).help(fix))
    }

    fn top(&self, job: Job, way: Way, stage: Stage) -> Result<Top> {
        let [analysis, synthesis] = [0, 1].map(|core| &self.design.cores[core]);
        let beat = analysis.netlist.output().words();
        let blocks = beat.len() / self.fields.len();
        self.check_state(&stage, blocks)?;
        let spread = |fields: &[Field]| -> Vec<Field> {
            let named =
                |(word, own): (&Field, &Field)| Field { name: word.name.clone(), ..own.clone() };
            beat.iter().zip(fields.iter().cycle()).map(named).collect()
        };
        let (indices, own) =
            (&stage.fields[usize::from(job == Job::Encoder)], analysis.fields[1].len());
        let (words, block) = (spread(indices), indices[..own].to_vec());
        let (samples, returned) = (analysis.fields[0].clone(), synthesis.fields[1].clone());
        let (ends, fields) = match job {
            Job::Encoder => (Ends::Encoder(&analysis.netlist, &words), [samples, block]),
            Job::Decoder => (Ends::Decoder(&words, &synthesis.netlist), [block, returned]),
            _ => (Ends::Both(&analysis.netlist, &synthesis.netlist), [samples, returned]),
        };
        let shape = self.design.ideal.transform.as_ref().map(|own| &own.shape);
        let (spec, rate) = (&self.design.spec, self.design.spec.hardware.load.rate);
        let clocks = match shape {
            // Its coefficients come in bursts, so half the clocks are kept in hand.
            Some(_) => (rate.clocks / 2).max(1),
            None => (spec.bank.samples_per_beat() as u32 * rate.clocks / rate.samples).max(1),
        };
        let unrolled = (blocks > 1).then(|| self.circuit(way, blocks)).transpose()?;
        let chain = banksmith_rtl::Chain {
            ends,
            circuit: unrolled.as_ref().unwrap_or(&stage.circuit),
            settings: &stage.settings,
            shape,
            hardware: hardware(spec),
            clocks,
        };
        let netlist = chain.netlist().map_err(|slow| self.too_slow(slow, clocks))?;
        Ok(Top { job, stage, netlist, fields, pace: OnceLock::new() })
    }
}

impl Chain {
    /// `None` if the spec has no process. Without a stored plan, one is designed.
    pub fn new(source: &Source, design: &Design, stored: Option<Plan>) -> Result<Option<Self>> {
        let Some(process) = &design.spec.process else { return Ok(None) };
        let Some(bands) = Bands::of(design) else { return Ok(None) };
        let (layout, fields) = layout(design, &bands);
        if layout.bands.len() > MAX_PROCESSED_BANDS {
            let message = format!(
                "[process] takes up to {MAX_PROCESSED_BANDS} bands, and these are {}",
                layout.bands.len()
            );
            return Err(source.error("process", message).help("use fewer levels"));
        }
        let plan =
            stored.map_or_else(|| planner::plan(source, process, (design, &bands), &layout), Ok)?;
        let maker = Maker { source, design, plan: &plan, layout: &layout, fields };
        let whole = maker.stage(Way::Through, &maker.fields)?;
        let tops = match process.form {
            Form::Chain => vec![maker.top(Job::Chain, Way::Through, whole.clone())?],
            Form::Codec => {
                let encoder = maker.stage(Way::Encode, &maker.fields)?;
                let spans: Vec<Span> = encoder.fields[1].iter().map(span).collect();
                let decoder = maker.stage(Way::Decode(&spans), &encoder.fields[1])?;
                vec![
                    maker.top(Job::Encoder, Way::Encode, encoder)?,
                    maker.top(Job::Decoder, Way::Decode(&spans), decoder)?,
                ]
            }
        };
        Ok(Some(Self { plan, layout, whole, tops }))
    }

    /// The chain, or the encoder and the decoder.
    pub fn modules<'a>(&'a self, design: &'a Design) -> Vec<Module<'a>> {
        let module = |Top { job, stage, netlist, fields, pace }: &'a Top| Module {
            job: *job,
            analysis: (*job != Job::Decoder).then(|| &design.cores[0]),
            stage: Some(stage),
            synthesis: (*job != Job::Encoder).then(|| &design.cores[1]),
            netlist,
            fields,
            pace,
        };
        self.tops.iter().map(module).collect()
    }
}
