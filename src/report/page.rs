//! `report.html`: one page that needs no other file.

use askama::Template;
use banksmith_graph::pow2;
use banksmith_rtl::Field;

use super::curves::{self, Figure};
use super::diagram::{Detail, Diagram};
use super::{asked, bound, constant, decibels, round_trip, warnings, worst_bound};
use crate::analyze::{Analysis, Table};
use crate::design::{Core, Design};
use crate::figures::{self, Figures, worst_snr_db};

pub const FILE: &str = "report.html";

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    name: &'a str,
    asked: String,
    round_trip: String,
    warnings: Vec<String>,
    /// A figure and what it is.
    headlines: Vec<(String, String)>,
    tables: [Table; 2],
    responses: Vec<Figure>,
    functions: Vec<Figure>,
    cores: Vec<CorePart>,
}

struct CorePart {
    module: String,
    file: String,
    summary: String,
    stages: Option<Diagram>,
    adders: Option<Diagram>,
    ports: Table,
    /// Each port, its direction and width, and the net that the example connects.
    connections: Vec<(&'static str, String)>,
    has_ready: bool,
    latency: u32,
}

fn headlines(design: &Design, figures: &Figures, analysis: &Analysis) -> Vec<(String, String)> {
    let (core, hardware) = (&design.cores[0], &design.spec.hardware);
    let unit = if core.netlist.has_ready() { "clocks" } else { "beats" };
    let cells = core.pipeline.estimate().cells;
    let mut headlines = vec![
        (core.adders().to_string(), "adders, no multipliers".into()),
        (format!("{cells:.0}"), format!("cells, estimated ({})", hardware.target)),
        (core.netlist.latency().to_string(), format!("{unit} of latency")),
        (worst_bound(core), "largest error, in input steps".into()),
    ];
    headlines.push(match (core.is_exact(), analysis.spt) {
        (true, Some(digits)) => (digits.to_string(), "signed digits".into()),
        _ => (decibels(worst_snr_db(&figures.0[0])), "SNR on white noise".into()),
    });
    headlines
}

fn ports(core: &Core, outputs: &[figures::Output]) -> Table {
    let format = |port: &str, (lsb, field): (u32, &Field)| {
        let sign = if field.signed { "signed" } else { "unsigned" };
        let step = constant(pow2(field.exponent));
        let place = format!("{port}_axis_tdata[{}:{lsb}]", lsb + field.bits - 1);
        vec![field.name.clone(), place, format!("{} bits, {sign}", field.bits), step]
    };
    let heading = ["field", "port", "format", "step", "SNR", "error bound", "DC bias", "at rest"];
    let mut rows = vec![heading.map(String::from).to_vec()];
    rows.extend(
        core.netlist
            .input()
            .placed()
            .map(|field| [format("s", field), vec![String::new(); 4]].concat()),
    );
    for ((field, output), &error) in
        core.netlist.output().placed().zip(outputs).zip(&core.error_bounds)
    {
        let [bias, at_rest] =
            [output.bias, output.at_rest].map(|value| value * pow2(-field.1.exponent));
        let figures =
            vec![decibels(output.snr_db), bound(error), format!("{bias:+.2}"), at_rest.to_string()];
        rows.push([format("m", field), figures].concat());
    }
    Table(rows)
}

fn connections(core: &Core) -> Vec<(&'static str, String)> {
    let netlist = &core.netlist;
    let data =
        |net: &str, bits: u32| format!("({net}_data),{:1$}// {bits} bits", "", 6 - net.len());
    let mut connections = vec![
        ("aclk", "(clock),".into()),
        ("aresetn", "(reset_n),".into()),
        ("s_axis_tdata", data("in", netlist.input().bits())),
        ("s_axis_tready", "(in_ready),".into()),
        ("s_axis_tvalid", "(in_valid),".into()),
        ("m_axis_tdata", data("out", netlist.output().bits())),
        ("m_axis_tready", "(out_ready),".into()),
        ("m_axis_tvalid", "(out_valid)".into()),
    ];
    connections.retain(|(port, _)| netlist.has_ready() || !port.ends_with("tready"));
    connections
}

pub fn page(design: &Design, figures: &Figures) -> String {
    let analysis = Analysis::of(design, figures);
    let part = |(core, outputs): (&Core, &Vec<figures::Output>)| CorePart {
        module: design.module(core),
        file: design.file(core),
        summary: format!("A {} datapath of {} adders", core.structure, core.adders()),
        stages: Diagram::new(core, design.module(core), Detail::Stages),
        adders: Diagram::new(core, design.module(core), Detail::Adders),
        ports: ports(core, outputs),
        connections: connections(core),
        has_ready: core.netlist.has_ready(),
        latency: core.netlist.latency(),
    };
    let [responses, functions] = curves::figures(&analysis);
    Page {
        name: &design.spec.name,
        asked: asked(design),
        round_trip: round_trip(design),
        warnings: warnings(design),
        headlines: headlines(design, figures, &analysis),
        tables: [analysis.costs(), analysis.banks()],
        responses,
        functions,
        cores: design.cores.iter().zip(&figures.0).map(part).collect(),
    }
    .to_string()
}
