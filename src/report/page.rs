//! `report.html`: one page that needs no other file.

use askama::Template;
use banksmith_graph::pow2;
use banksmith_rtl::{Field, Netlist, Port};

use super::curves::{self, Figure};
use super::diagram::{Detail, Diagram};
use super::tree::Overview;
use super::{asked, bound, constant, decibels, poles, process, round_trip, warnings, worst_bound};
use crate::analyze::{Analysis, Table};
use crate::core::{Core, Kernel};
use crate::design::Design;
use crate::error::counted;
use crate::figures::{self, Figures, worst_snr_db};
use crate::ideal::{Band, Pair};
use crate::module::Module;
use crate::plot;

pub const FILE: &str = "report.html";

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    name: &'a str,
    asked: String,
    round_trip: Option<String>,
    reset: String,
    warnings: Vec<String>,
    guarantees: Vec<String>,
    /// A figure and what it is.
    headlines: Vec<(String, String)>,
    is_multiband: bool,
    /// The cores' comes first.
    tables: Vec<Table>,
    overview: Option<Overview>,
    responses: Vec<Figure>,
    functions: Vec<Figure>,
    cores: Vec<CorePart>,
    /// Its blocks, and their numbers.
    process: Option<(String, Table)>,
    instances: Vec<Instance>,
}

struct CorePart {
    module: String,
    file: String,
    kernels: Vec<KernelPart>,
    ports: Table,
}

struct Instance {
    module: String,
    file: String,
    /// Each port, and the net that the example connects to it.
    connections: Vec<(String, String)>,
    timing: String,
}

struct KernelPart {
    summary: String,
    stages: Option<Diagram>,
    adders: Option<Diagram>,
}

fn headlines(design: &Design, figures: &Figures, analysis: &Analysis) -> Vec<(String, String)> {
    let (core, hardware) = (&design.cores[0], &design.spec.hardware);
    let unit = if core.netlist.has_ready() { "clocks" } else { "beats" };
    let cells = core.estimated_cells();
    let mut headlines = vec![
        (
            core.adders().to_string(),
            match core.netlist.profile().multipliers {
                0 => "adders, no multipliers".into(),
                count => format!("adders, and {}", counted(count, "multiplier")),
            },
        ),
        (cells.to_string(), format!("cells, estimated ({})", hardware.target)),
        (core.latency(&design.ideal).to_string(), format!("{unit} of latency")),
        (worst_bound(core), "largest error, in input steps".into()),
    ];
    headlines.push(match (core.is_exact(), analysis.spt) {
        _ if core.cascade.is_some() => (core.memory_bits().to_string(), "bits of memory".into()),
        (true, Some(digits)) => (digits.to_string(), "signed digits".into()),
        _ => (decibels(worst_snr_db(&figures.0[0])), "SNR on white noise".into()),
    });
    headlines
}

/// A transform's results share one field, so its figures are listed by band instead.
fn ports(core: &Core, outputs: &[figures::Output]) -> Table {
    let heading = ["field", "port", "format", "step", "SNR", "error bound", "DC bias", "at rest"];
    let columns = if core.cascade.is_some() { 4 } else { heading.len() };
    let format = |port: &Port, &(lsb, field): &(u32, &Field)| {
        let sign = if field.signed { "signed" } else { "unsigned" };
        let place = format!("{}[{}:{lsb}]", port.name, lsb + field.bits - 1);
        vec![
            field.name.clone(),
            place,
            format!("{} bits, {sign}", field.bits),
            constant(pow2(field.exponent)),
        ]
    };
    let formats = |ports: Vec<Port>| -> Vec<_> {
        ports.iter().flat_map(|port| port.fields.iter().map(|field| format(port, field))).collect()
    };
    let mut results = formats(core.netlist.output().ports("m"));
    let figures = core
        .netlist
        .output()
        .words()
        .iter()
        .zip(outputs.iter().cycle())
        .zip(core.error_bounds.iter().cycle());
    for (row, ((field, output), &error)) in results.iter_mut().zip(figures) {
        let [bias, at_rest] =
            [output.bias, output.at_rest].map(|value| value * pow2(-field.exponent));
        row.extend([
            decibels(output.snr_db),
            bound(error),
            format!("{bias:+.2}"),
            at_rest.to_string(),
        ]);
    }
    let mut rows = [
        vec![heading.map(String::from).to_vec()],
        formats(core.netlist.input().ports("s")),
        results,
    ]
    .concat();
    rows.iter_mut().for_each(|row| row.resize(columns, String::new()));
    Table(rows)
}

/// Where each band lies, if its designer says so.
fn centres(pair: &Pair) -> Option<Table> {
    let row = |band: &Band| Some(vec![band.name.clone(), plot::plain(&band.centre?)]);
    let heading = Some(vec!["band".into(), "centre (cycles/sample)".into()]);
    [heading].into_iter().chain(pair.layout.bands.iter().map(row)).collect::<Option<_>>().map(Table)
}

fn connections(netlist: &Netlist) -> Vec<(String, String)> {
    let reset = if netlist.reset().is_active_high { "(reset)," } else { "(reset_n)," };
    let mut connections =
        vec![("aclk".into(), "(clock),".into()), (netlist.reset().name().into(), reset.into())];
    for (side, way, stream) in [("s", "in", netlist.input()), ("m", "out", netlist.output())] {
        let connection = |name: String, bits: u32| {
            let net = format!("({}),", name.replace(&format!("{side}_axis_t"), &format!("{way}_")));
            (name, if bits > 1 { format!("{net:13}// {bits} bits") } else { net })
        };
        connections
            .extend(stream.ports(side).into_iter().map(|port| connection(port.name, port.bits)));
        let handshake = ["tready", "tvalid"].into_iter().skip((!netlist.has_ready()).into());
        connections.extend(handshake.map(|name| connection(format!("{side}_axis_{name}"), 1)));
    }
    connections.last_mut().map(|(_, net)| net.pop());
    connections
}

fn timing(design: &Design, core: Module) -> String {
    match core.latency(&design.ideal) {
        latency if design.ideal.transform.is_some() => {
            format!("Its last result leaves about {latency} clocks after its last beat.")
        }
        latency if core.netlist.has_ready() && core.netlist.profile().interval > 1 => {
            let clocks = core.netlist.profile().interval;
            format!(
                "A block takes {clocks} clocks, and each result is offered within {latency} of its beat."
            )
        }
        latency if core.netlist.has_ready() => {
            format!("Each result is offered {latency} clocks after its beat.")
        }
        latency => format!(
            "Each result is pushed out by the {} {} after its own.",
            latency - 1,
            if core.netlist.profile().interval > 1 { "blocks" } else { "beats" }
        ),
    }
}

fn kernels(design: &Design, core: &Core) -> Vec<KernelPart> {
    let part = |(index, Kernel { structure, pipeline, .. }): (usize, &Kernel)| {
        let name =
            if core.cascade.is_some() { format!("Kernel k{index} is a") } else { "A".into() };
        let [stages, adders] = [Detail::Stages, Detail::Adders]
            .map(|detail| Diagram::new(core, pipeline, design.module(core), detail));
        KernelPart {
            summary: format!(
                "{name} {structure} datapath of {} adders",
                pipeline.graph().adders().count()
            ),
            stages,
            adders,
        }
    };
    core.kernels.iter().enumerate().map(part).collect()
}

pub fn page(design: &Design, figures: &Figures) -> String {
    let analysis = Analysis::of(design, figures);
    let part = |(core, outputs): (&Core, &Vec<figures::Output>)| CorePart {
        module: design.module(core),
        file: design.file(core),
        kernels: kernels(design, core),
        ports: ports(core, outputs),
    };
    let instance = |module: Module| Instance {
        module: design.module(module),
        file: design.file(module),
        connections: connections(module.netlist),
        timing: timing(design, module),
    };
    let guarantee = |core: &Core| {
        let (job, promise) = (design.job_of(core), core.loops.as_ref()?.guarantee());
        Some(format!(
            "The {job} core's loops, as quantised, passed an exact test of stability. Once its input is silent, {}.",
            promise
        ))
    };
    let [mut responses, functions] = curves::figures(&analysis);
    responses.extend(design.cores.iter().filter_map(|core| poles::figure(design, core)));
    let mut tables = analysis.tables();
    tables.rotate_right(1);
    tables.extend(design.ideal.pair().and_then(centres));
    Page {
        name: &design.spec.name,
        asked: asked(design),
        round_trip: design.round_trip.as_ref().map(|trip| round_trip(design, trip)),
        reset: design.spec.hardware.reset_polarity.to_string(),
        warnings: warnings(design, figures),
        guarantees: design.cores.iter().filter_map(guarantee).collect(),
        headlines: headlines(design, figures, &analysis),
        is_multiband: design.spec.is_multiband(),
        tables,
        overview: design
            .ideal
            .transform
            .as_ref()
            .map(|transform| Overview::of(design, transform, figures)),
        responses,
        functions,
        cores: design.cores.iter().zip(&figures.0).map(part).collect(),
        process: design.chain.as_ref().map(|own| (process::blocks(own), process::table(own))),
        instances: design.modules().into_iter().map(instance).collect(),
    }
    .to_string()
}
