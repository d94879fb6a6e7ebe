//! The Verilog against the cycle model, on every port in every cycle.

use std::path::Path;

use banksmith_flow::Simulator;
use banksmith_rtl::Stream;

use super::{Finding, Scenario};
use crate::bench;
use crate::design::{Core, Design};
use crate::error::{Error, Result};

const PORTS: [&str; 3] = ["s_axis_tready", "m_axis_tvalid", "m_axis_tdata"];

/// With no simulator named, Verilator runs the whole scenario. Icarus, which is slower but shows
/// unknown bits, then runs the short one.
pub fn check(
    design: &Design,
    core: &Core,
    folder: Option<&Path>,
    simulator: Option<Simulator>,
    scenario: &Scenario,
) -> Vec<Result<Finding>> {
    let run = |simulator: Simulator, scenario: &Scenario| {
        let record = bench::build(design, core, folder, simulator)?.record(&scenario.vectors())?;
        compare(core, scenario, &record).map_err(|problem| {
            let error = Error::check(format!(
                "{} differs from its model under {simulator}: {problem}",
                design.module(core)
            ));
            match folder {
                Some(folder) => error.help(format!(
                    "if {} was edited, generate it again",
                    folder.join(design.file(core)).display()
                )),
                None => error,
            }
        })?;
        Ok((
            format!("{}, {simulator}", core.role),
            format!("every port equals the cycle model's in {} cycles", scenario.cycles.len()),
        ))
    };
    let mut findings = vec![run(simulator.unwrap_or(Simulator::Verilator), scenario)];
    if simulator.is_none() && Simulator::Icarus.is_installed() {
        findings.push(Scenario::short(core).and_then(|short| run(Simulator::Icarus, &short)));
    }
    findings
}

/// Hex digits, and what they mean if they are known.
fn explained(stream: &Stream, hex: &str) -> String {
    let Some(words) = stream.unpack(hex) else { return format!("'h{hex}") };
    let fields: Vec<String> = stream
        .fields()
        .iter()
        .zip(words)
        .map(|(field, word)| format!("{} = {word}", field.name))
        .collect();
    format!("'h{hex} ({})", fields.join(", "))
}

/// Cycle 0 precedes the first reset, so its outputs mean nothing.
fn compare(core: &Core, scenario: &Scenario, record: &str) -> std::result::Result<(), String> {
    let mut lines = record.lines().skip(1);
    for (cycle, (_, observed)) in scenario.cycles.iter().enumerate().skip(1) {
        let actual =
            lines.next().ok_or_else(|| format!("the simulation ended before cycle {cycle}"))?;
        let expected = bench::output_words(&core.netlist, observed);
        let actual = actual.split(' ').chain(std::iter::repeat("nothing"));
        if let Some(((port, expected), actual)) = PORTS
            .into_iter()
            .zip(expected.split(' '))
            .zip(actual)
            .find(|(wanted, actual)| wanted.1 != *actual)
        {
            let show = |hex: &str| {
                if port == PORTS[2] { explained(core.netlist.output(), hex) } else { hex.into() }
            };
            return Err(format!(
                "in cycle {cycle}, {port} is {} but should be {}",
                show(actual),
                show(expected)
            ));
        }
    }
    Ok(())
}
