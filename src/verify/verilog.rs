//! The Verilog against the cycle model, on every port in every cycle.

use std::path::Path;

use banksmith_flow::Simulator;
use banksmith_rtl::Stream;

use super::{Finding, Scenario};
use crate::bench;
use crate::design::Design;
use crate::error::{Error, Result};

pub fn check(
    design: &Design,
    folder: Option<&Path>,
    simulator: Simulator,
    scenario: &Scenario,
) -> Result<Finding> {
    let core = scenario.core;
    let record = bench::build(design, core, folder, simulator)?.record(&scenario.vectors())?;
    compare(scenario, &record).map_err(|problem| {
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

/// The first port in which two values of the output fields differ.
fn culprit(stream: &Stream, values: [&str; 2]) -> String {
    let [actual, expected] = values.map(|hex| stream.unpack(hex).unwrap_or_default());
    let ports = stream.ports("m");
    let homes = ports.iter().flat_map(|port| port.fields.iter().map(move |_| port));
    let differs =
        homes.zip(actual.iter().zip(&expected)).find(|(_, (actual, expected))| actual != expected);
    differs.map_or(&ports[0], |(port, _)| port).name.clone()
}

/// Cycle 0 precedes the first reset, so its outputs mean nothing.
fn compare(scenario: &Scenario, record: &str) -> std::result::Result<(), String> {
    let (netlist, mut lines) = (&scenario.core.netlist, record.lines().skip(1));
    for (cycle, (_, observed)) in scenario.cycles.iter().enumerate().skip(1) {
        let actual =
            lines.next().ok_or_else(|| format!("the simulation ended before cycle {cycle}"))?;
        let expected = bench::output_words(netlist, observed);
        let mut words = actual
            .split(' ')
            .chain(std::iter::repeat("nothing"))
            .zip(expected.split(' '))
            .enumerate();
        if let Some((index, values)) = words.find(|(_, (actual, expected))| actual != expected) {
            let values: [&str; 2] = values.into();
            let (port, [actual, expected]) = match ["s_axis_tready", "m_axis_tvalid"].get(index) {
                Some(&port) => (port.into(), values.map(String::from)),
                None => (
                    culprit(netlist.output(), values),
                    values.map(|hex| explained(netlist.output(), hex)),
                ),
            };
            return Err(format!("in cycle {cycle}, {port} is {actual} but should be {expected}"));
        }
    }
    Ok(())
}
