//! `design.json`: the chosen arithmetic and schedule, from which the same cores are rebuilt.

mod findings;
mod ladder;
mod transform;

use std::path::Path;

use banksmith_graph::{Graph, Output};
use banksmith_process::Plan;
use banksmith_rtl::Field;
use banksmith_schedule::{Hardware, Pipeline, Schedule};
use serde::{Deserialize, Serialize};

use crate::core::{Core, Fields};
use crate::design::{Design, Role, Structure, hardware};
use crate::error::{Error, Place, Result};
use crate::ideal::Ideal;
use crate::output::Stated;
use crate::process::Chain;
use crate::spec::{Source, Spec};
use crate::transform::{Side, Transform};
use crate::{form, ports, text};
use findings::StoredFindings;
use transform::StoredSide;

pub const FILE: &str = "design.json";
const FORMAT: u64 = 1;
const MAX_FILE_MIB: u64 = 64;

/// The keys that leave every output bit as it is.
const CHANGEABLE: &[&str] = &[
    "name",
    "hardware.target",
    "hardware.interface",
    "hardware.clock_mhz",
    "hardware.samples_per_clock",
    "hardware.sample_rate",
    "hardware.channels",
    "hardware.multipliers",
    "hardware.reset_polarity",
    "hardware.reset_style",
];

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format: u64,
    spec: Spec,
    #[serde(default, skip_serializing_if = "StoredFindings::is_empty")]
    banks: StoredFindings,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cores: Option<Vec<StoredCore>>,
    /// In place of `cores`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    transform: Option<[StoredSide; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    process: Option<Plan>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredCore {
    role: Role,
    structure: Structure,
    output_bits: Vec<u32>,
    /// The fields of a stated format.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stated: Option<Vec<Field>>,
    graph: Graph,
    schedule: Schedule,
}

pub fn json(design: &Design) -> String {
    let cores = design.cores.iter().map(|core| StoredCore {
        role: core.role,
        structure: core.kernel().structure,
        output_bits: core.natural.iter().map(|field| field.bits).collect(),
        stated: Stated::of(&design.spec, core.role).map(|_| core.fields[1].clone()),
        graph: core.graph().clone(),
        schedule: core.kernel().pipeline.schedule().clone(),
    });
    let banks = (&design.ideal.findings).into();
    let sides: Vec<_> =
        design.cores.iter().filter_map(|core| StoredSide::of(&design.spec, core)).collect();
    let transform = sides.try_into().ok();
    let cores = Option::is_none(&transform).then(|| cores.collect());
    let (spec, process) = (design.spec.clone(), design.chain.as_ref().map(|own| own.plan.clone()));
    let stored = Stored { format: FORMAT, spec, banks, cores, transform, process };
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
    let Stored { spec, banks, cores, transform, process, .. } = parse(path)?;
    if process.is_some() != spec.process.is_some() {
        return Err(damaged(path, "its process lacks its spec or its numbers"));
    }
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
    let (spec, hardware) = (source.spec(), [hardware(source.spec()), scheduled_for]);
    let kernels = transform.iter().flatten().flat_map(StoredSide::graphs);
    for graph in cores.iter().flatten().map(|core| &core.graph).chain(kernels) {
        form::check_size(&source, graph)?;
    }
    let roles = || ideal.roles().iter().copied();
    let cores = match (&ideal.transform, cores, transform) {
        (None, Some(cores), None) if roles().eq(cores.iter().map(|core| core.role)) => {
            one_level(cores, spec, &ideal, hardware)
        }
        (Some(whole), None, Some(sides)) if roles().eq(sides.iter().map(|side| side.role)) => {
            levels(sides, spec, whole, hardware)
        }
        _ => Err("it lacks the cores that its spec asks for".into()),
    };
    let design = cores
        .and_then(|cores| Design::new(spec.clone(), ideal.clone(), cores))
        .map_err(|reason| damaged(path, reason))?;
    form::check_rate(&source, &design)?;
    Ok(Design { chain: Chain::new(&source, &design, process)?, ..design })
}

/// A stored schedule serves only the hardware that it was made for.
fn pipeline(
    graph: Graph,
    schedule: Schedule,
    [hardware, scheduled_for]: [Hardware; 2],
) -> Result<Pipeline, String> {
    let pipeline = match hardware == scheduled_for {
        true => Pipeline::new(graph, hardware, schedule),
        false => Pipeline::plan(graph, hardware, None),
    };
    pipeline.map_err(|error| error.to_string())
}

fn one_level(
    stored: Vec<StoredCore>,
    spec: &Spec,
    ideal: &Ideal,
    hardware: [Hardware; 2],
) -> Result<Vec<Core>, String> {
    let mut input = ports::sample_fields(spec);
    let core =
        |StoredCore { role, structure, output_bits, stated, graph, schedule }: StoredCore| {
            let outputs =
                ideal.output_names(role).into_iter().zip(output_bits).zip(graph.outputs());
            let field = |((name, bits), output): (_, &Output)| Field {
                name,
                bits,
                signed: true,
                exponent: output.lsb,
            };
            let natural: Vec<Field> = outputs.map(field).collect();
            // A name in the file is not trusted to be an identifier.
            let named = |(own, field): (&Field, Field)| Field { name: own.name.clone(), ..field };
            let stated: Option<Vec<Field>> =
                stated.map(|fields| natural.iter().zip(fields).map(named).collect());
            let input =
                std::mem::replace(&mut input, stated.clone().unwrap_or_else(|| natural.clone()));
            let fields = Fields { input, natural, stated };
            Core::new(role, structure, pipeline(graph, schedule, hardware)?, (ideal, spec), fields)
        };
    stored.into_iter().map(core).collect()
}

fn levels(
    [analysis, synthesis]: [StoredSide; 2],
    spec: &Spec,
    whole: &Transform,
    hardware: [Hardware; 2],
) -> Result<Vec<Core>, String> {
    let analysis = analysis.restore(whole, Transform::sample_field(spec.input), hardware)?;
    let synthesis = synthesis.restore(whole, analysis.output().clone(), hardware)?;
    Side::cores([analysis, synthesis], whole, spec).map(Vec::from)
}

pub fn is_named_as_design(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}
