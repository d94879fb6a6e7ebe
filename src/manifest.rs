//! `manifest.json`: all that a script needs to know to drive the cores.

use banksmith_graph::pow2;
use serde::Serialize;

use crate::design::{Design, Structure};
use crate::ideal::{self, Filters, Pair};
use crate::loops::Loops;
use crate::module::{Job, Module};
use crate::process::Chain;
use crate::round_trip::{Fraction, RoundTrip};
use crate::spec::{Boundary, Interface, Limits, ResetPolarity, ResetStyle};

pub const FILE: &str = "manifest.json";

#[derive(Serialize)]
pub struct Manifest {
    format: u32,
    cores: Vec<Core>,
    round_trip: Option<RoundTrip>,
    #[serde(skip_serializing_if = "Option::is_none")]
    filter: Option<Filter>,
    #[serde(skip_serializing_if = "Option::is_none")]
    transform: Option<Transform>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    bands: Vec<Channel>,
    #[serde(skip_serializing_if = "Option::is_none")]
    process: Option<Vec<Processed>>,
}

/// What a process does to one band, as built.
#[derive(Serialize)]
struct Processed {
    name: String,
    gain: f64,
    /// Null where the port sets it.
    #[serde(skip_serializing_if = "Option::is_none")]
    threshold: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bits: Option<u32>,
}

impl Processed {
    fn all_of(Chain { plan, layout, .. }: &Chain) -> Vec<Self> {
        let band = |(band, name): (usize, &String)| Self {
            name: name.clone(),
            gain: plan.gains[band],
            threshold: plan.threshold.as_ref().map(|own| own.levels[band]),
            step: plan.quantiser.as_ref().map(|own| own.steps[band]),
            offset: plan.quantiser.as_ref().map(|own| own.offsets[band]),
            bits: plan.quantiser.as_ref().and_then(|own| Some(own.bits.as_ref()?[band])),
        };
        layout.bands.iter().enumerate().map(band).collect()
    }
}

/// A band of a bank that may have more than two.
#[derive(Serialize)]
struct Channel {
    name: String,
    /// In cycles per sample.
    #[serde(skip_serializing_if = "Option::is_none")]
    centre_frequency: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    centre_hz: Option<f64>,
    /// For each of its results in a block, the field or the fields of both parts.
    fields: Vec<Vec<String>>,
}

impl Channel {
    fn all_of(design: &Design) -> Vec<Self> {
        let Some(Pair { layout, .. }) = design
            .ideal
            .pair()
            .filter(|_| design.spec.is_multiband() && design.spec.transform.is_none())
        else {
            return Vec::new();
        };
        let channel = |band: &ideal::Band| Self {
            name: band.name.clone(),
            centre_frequency: band.centre,
            centre_hz: band
                .centre
                .zip(design.spec.hardware.load.sample_rate)
                .map(|(centre, rate)| centre * rate),
            fields: (0..layout.frames).flat_map(|frame| layout.fields_of(band, frame)).collect(),
        };
        layout.bands.iter().map(channel).collect()
    }
}

#[derive(Serialize)]
struct Core {
    role: Job,
    module: String,
    files: Vec<String>,
    structure: Structure,
    adders: usize,
    multipliers: usize,
    memory_bits: usize,
    latency: u32,
    clocks_per_beat: f64,
    channels: u32,
    interface: Interface,
    framed: bool,
    reset: Reset,
    reset_cycles: u32,
    startup_cycles: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    loops: Option<Loops>,
    input: Stream,
    output: Stream,
}

#[derive(Serialize)]
struct Stream {
    bits: u32,
    fields: Vec<Field>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sidebands: Vec<Sideband>,
}

/// One number in `tdata`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Field {
    /// As in the manifest.
    pub name: String,
    /// Its lowest bit in the port.
    pub lsb: u32,
    /// Its width, without padding.
    pub bits: u32,
    /// Whether it is two's complement.
    pub signed: bool,
    /// Its value is its integer times this.
    pub scale: f64,
}

/// A field in a port other than `tdata`.
#[derive(Serialize)]
struct Sideband {
    port: String,
    name: String,
    lsb: u32,
    bits: u32,
    /// Of a threshold.
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<f64>,
}

#[derive(Serialize)]
struct Transform {
    levels: usize,
    dimensions: usize,
    boundary: Boundary,
    /// In the order of their numbers in `tuser`.
    bands: Vec<Band>,
    /// The words of a coefficient, if it has several.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    parts: &'static [&'static str],
    min_length: usize,
    #[serde(flatten)]
    limits: Limits,
}

#[derive(Serialize)]
struct Filter {
    /// Of a recursive filter, as many as a double can tell from none.
    taps: usize,
    #[serde(flatten)]
    recursive: Option<Fraction>,
    decimation: usize,
    interpolation: usize,
    max_error: f64,
}

#[derive(Serialize)]
struct Reset {
    port: &'static str,
    polarity: ResetPolarity,
    style: ResetStyle,
}

#[derive(Serialize)]
struct Band {
    name: String,
    path: String,
    /// The orientations that take its columns in turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    columns: Option<[&'static str; 2]>,
    max_error: f64,
}

impl Field {
    pub(crate) fn all_of(stream: &banksmith_rtl::Stream, side: &str) -> Vec<Self> {
        let field = |&(lsb, field): &(u32, &banksmith_rtl::Field)| Self {
            name: field.name.clone(),
            lsb,
            bits: field.bits,
            signed: field.signed,
            scale: pow2(field.exponent),
        };
        stream.ports(side)[0].fields.iter().map(field).collect()
    }
}

impl Stream {
    fn of(stream: &banksmith_rtl::Stream, side: &str) -> Self {
        let ports = stream.ports(side);
        let sidebands = ports[1..].iter().flat_map(|port| {
            port.fields.iter().map(|&(lsb, field)| Sideband {
                port: port.name.clone(),
                name: field.name.clone(),
                lsb,
                bits: field.bits,
                scale: (port.name == "threshold").then(|| pow2(field.exponent)),
            })
        });
        Self {
            bits: ports[0].bits,
            fields: Field::all_of(stream, side),
            sidebands: sidebands.collect(),
        }
    }
}

impl Transform {
    fn of(design: &Design) -> Option<Self> {
        let transform = design.ideal.transform.as_ref()?;
        let bands = transform
            .band_names()
            .into_iter()
            .zip(transform.shape.tree.bands())
            .zip(design.cores[0].error_bounds.chunks(transform.shape.parts));
        Some(Self {
            levels: transform.spec.levels,
            dimensions: transform.spec.dimensions,
            boundary: transform.spec.boundary,
            bands: bands
                .enumerate()
                .map(|(band, ((name, path), bounds))| Band {
                    columns: transform.woven(band),
                    name,
                    path: transform.letters(path),
                    max_error: bounds.iter().copied().fold(0.0, f64::max),
                })
                .collect(),
            parts: transform.part_names(),
            min_length: transform.shape.least_side(),
            limits: design.spec.input.limits,
        })
    }
}

impl Manifest {
    pub fn of(design: &Design) -> Self {
        let core = |core: Module| Core {
            role: core.job,
            module: design.module(core),
            files: vec![design.file(core)],
            structure: core.first().kernel().structure,
            adders: core.netlist.profile().adders,
            multipliers: core.netlist.profile().multipliers,
            memory_bits: core.memory_bits(),
            latency: core.latency(&design.ideal),
            clocks_per_beat: core.clocks_per_beat(&design.ideal),
            channels: core.netlist.input().channels(),
            interface: design.spec.hardware.interface,
            framed: design.ideal.transform.as_ref().is_some_and(|own| own.shape.is_framed()),
            reset: Reset {
                port: core.netlist.reset().name(),
                polarity: design.spec.hardware.reset_polarity,
                style: design.spec.hardware.reset_style,
            },
            reset_cycles: 1,
            startup_cycles: core.netlist.profile().startup,
            loops: core.first().loops.clone().filter(|_| core.stage.is_none()),
            input: Stream::of(core.netlist.input(), "s"),
            output: Stream::of(core.netlist.output(), "m"),
        };
        Self {
            format: 1,
            cores: design.modules().into_iter().map(core).collect(),
            round_trip: design.round_trip.clone(),
            filter: match &design.ideal.filters {
                Filters::Lone(fir) => Some(Filter {
                    taps: fir.taps().len(),
                    recursive: design
                        .ideal
                        .recursion()
                        .map(|own| (&own.transfers.analysis[0]).into()),
                    decimation: fir.decimation(),
                    interpolation: fir.interpolation(),
                    max_error: design.cores[0].worst_error(),
                }),
                Filters::Pair(_) => None,
            },
            transform: Transform::of(design),
            bands: Channel::all_of(design),
            process: design.chain.as_ref().map(Processed::all_of),
        }
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a manifest has only strings for keys") + "\n"
    }
}
