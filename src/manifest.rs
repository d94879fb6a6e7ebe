//! `manifest.json`: all that a script needs to know to drive the cores.

use banksmith_graph::pow2;
use serde::Serialize;

use crate::design::{Design, Role, RoundTrip, Structure};
use crate::spec::Interface;

pub const FILE: &str = "manifest.json";

#[derive(Serialize)]
pub struct Manifest {
    format: u32,
    cores: Vec<Core>,
    round_trip: RoundTrip,
}

#[derive(Serialize)]
struct Core {
    role: Role,
    module: String,
    files: Vec<String>,
    structure: Structure,
    adders: usize,
    latency: u32,
    interface: Interface,
    framed: bool,
    reset_cycles: u32,
    input: Stream,
    output: Stream,
}

#[derive(Serialize)]
struct Stream {
    bits: u32,
    fields: Vec<Field>,
}

#[derive(Serialize)]
struct Field {
    name: String,
    lsb: u32,
    bits: u32,
    signed: bool,
    scale: f64,
}

impl From<&banksmith_rtl::Stream> for Stream {
    fn from(stream: &banksmith_rtl::Stream) -> Self {
        let field = |(lsb, field): (u32, &banksmith_rtl::Field)| Field {
            name: field.name.clone(),
            lsb,
            bits: field.bits,
            signed: field.signed,
            scale: pow2(field.exponent),
        };
        Self { bits: stream.bits(), fields: stream.placed().map(field).collect() }
    }
}

impl Manifest {
    pub fn of(design: &Design) -> Self {
        let core = |core: &crate::design::Core| Core {
            role: core.role,
            module: design.module(core),
            files: vec![design.file(core)],
            structure: core.structure,
            adders: core.adders(),
            latency: core.netlist.latency(),
            interface: design.spec.hardware.interface,
            framed: false,
            reset_cycles: 1,
            input: core.netlist.input().into(),
            output: core.netlist.output().into(),
        };
        Self {
            format: 1,
            cores: design.cores.iter().map(core).collect(),
            round_trip: design.round_trip.clone(),
        }
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a manifest has only strings for keys") + "\n"
    }
}
