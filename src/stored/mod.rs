//! `design.json`: the chosen arithmetic and schedule, from which the same cores are rebuilt.

mod findings;

use std::path::Path;

use banksmith_graph::Graph;
use banksmith_rtl::Field;
use banksmith_schedule::{Pipeline, Schedule};
use serde::{Deserialize, Serialize};

use crate::design::{Core, Design, Role, Structure, hardware};
use crate::error::{Error, Place, Result};
use crate::ideal::Ideal;
use crate::spec::{Source, Spec};
use crate::{ports, text};
use findings::StoredFindings;

pub const FILE: &str = "design.json";
const FORMAT: u64 = 1;
const MAX_FILE_MIB: u64 = 64;

/// The keys that leave every output bit as it is.
const CHANGEABLE: [&str; 4] =
    ["name", "hardware.target", "hardware.interface", "hardware.clock_mhz"];

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format: u64,
    spec: Spec,
    #[serde(default, skip_serializing_if = "StoredFindings::is_empty")]
    banks: StoredFindings,
    cores: [StoredCore; 2],
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredCore {
    role: Role,
    structure: Structure,
    output_bits: Vec<u32>,
    graph: Graph,
    schedule: Schedule,
}

pub fn json(design: &Design) -> String {
    let cores = design.cores.each_ref().map(|core| StoredCore {
        role: core.role,
        structure: core.structure,
        output_bits: core.netlist.output().fields().iter().map(|field| field.bits).collect(),
        graph: core.graph().clone(),
        schedule: core.pipeline.schedule().clone(),
    });
    let banks = (&design.ideal.findings).into();
    let stored = Stored { format: FORMAT, spec: design.spec.clone(), banks, cores };
    serde_json::to_string(&stored).expect("a design has only strings for keys") + "\n"
}

fn parse(path: &Path) -> Result<Stored> {
    let text = text::read(path, MAX_FILE_MIB)?;
    let value: serde_json::Value =
        serde_json::from_str(&text).map_err(|error| damaged(path, error))?;
    match value["format"].as_u64() {
        Some(newer) if newer > FORMAT => Err(Error::input(format!(
            "this design has format {newer}, and this banksmith reads format {FORMAT}"
        ))
        .at(Place::Named(path.display().to_string()))
        .help("use a newer banksmith")),
        _ => serde_json::from_str(&text).map_err(|error| damaged(path, error)),
    }
}

fn damaged(path: &Path, reason: impl ToString) -> Error {
    Error::input(format!("this is not a whole banksmith design: {}", reason.to_string()))
        .at(Place::Named(path.display().to_string()))
        .help(format!(
            "name a {FILE} as `banksmith gen` wrote it, or generate it again from its spec"
        ))
}

pub fn read(path: &Path, overrides: &[String]) -> Result<Design> {
    let Stored { spec, banks, cores: [analysis, synthesis], .. } = parse(path)?;
    let scheduled_for = hardware(&spec);
    let source = Source::from_spec(spec, &path.display().to_string(), overrides)?;
    if let Some(key) = source.overridden().iter().find(|key| !CHANGEABLE.contains(&key.as_str())) {
        return Err(source
            .error(key, format!("`{key}` would change the arithmetic that {FILE} fixes"))
            .help(format!(
                "generate from the spec instead; a stored design takes only {}",
                CHANGEABLE.join(", ")
            )));
    }
    let ideal = Ideal::new(&source, banks.restore().map_err(|error| damaged(path, error))?)?;
    let hardware = hardware(source.spec());
    let core = |stored: StoredCore, role: Role, input: Vec<Field>| {
        if stored.role != role {
            return Err(damaged(
                path,
                "the analysis core must come first, and the synthesis core second",
            ));
        }
        let outputs = ports::field_names(role)
            .into_iter()
            .zip(stored.output_bits)
            .zip(stored.graph.outputs());
        let output = outputs
            .map(|((name, bits), output)| Field {
                name: name.into(),
                bits,
                signed: true,
                exponent: output.lsb,
            })
            .collect();
        let pipeline = match hardware == scheduled_for {
            true => Pipeline::new(stored.graph, hardware, stored.schedule),
            false => Pipeline::plan(stored.graph, hardware, None),
        };
        let pipeline = pipeline.map_err(|error| damaged(path, error))?;
        Core::new(role, stored.structure, pipeline, &ideal, [input, output])
            .map_err(|reason| damaged(path, reason))
    };
    let analysis = core(analysis, Role::Analysis, ports::sample_fields(source.spec().input))?;
    let synthesis = core(synthesis, Role::Synthesis, analysis.netlist.output().fields().to_vec())?;
    Design::new(source.spec().clone(), ideal, [analysis, synthesis])
        .map_err(|reason| damaged(path, reason))
}
