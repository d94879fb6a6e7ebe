//! The Verilog against the cycle model, on every port in every cycle.

use banksmith_flow::Simulator;
use banksmith_flow::proof::{self, Cells};
use banksmith_rtl::Stream;

use super::{Finding, Scenario, Subject};
use crate::bench::{self, Source};
use crate::error::{Error, Result};
use crate::spec::Target;

pub fn check(subject: &Subject, simulator: Simulator, scenario: &Scenario) -> Result<Finding> {
    let source = Source::of(subject.design, scenario.module, subject.folder)?;
    let name = simulator.to_string();
    let found = run(subject, &source, simulator, scenario, [&name.to_lowercase(), &name])?;
    Ok((format!("{}, {simulator}", subject.design.job_of(scenario.module)), found))
}

/// The same check of what Yosys makes of the Verilog.
pub fn check_gates(
    subject: &Subject,
    simulator: Simulator,
    scenario: &Scenario,
) -> Result<Finding> {
    let (design, module) = (subject.design, scenario.module);
    let cells = match design.spec.hardware.target {
        Target::Generic | Target::Asic => Cells::Generic,
        Target::Ice40Hx8k | Target::Ice40Up5k => Cells::Ice40,
        Target::Ecp5_85k => Cells::Ecp5,
        Target::Xilinx7 => Cells::Xilinx7,
    };
    let (name, source) = (design.module(module), Source::of(design, module, subject.folder)?);
    let gates = Source::temporary(&name, &proof::gate_netlist(source.paths(), &name, cells)?)?;
    let setting = format!("{simulator}, once synthesised to {cells}");
    let found = run(subject, &gates, simulator, scenario, ["gates", &setting])?;
    let lacks_ram = module.memory_bits() > 0 && !cells.has_block_ram();
    let caveat = if lacks_ram { " without block RAM" } else { "" };
    Ok((format!("{}, gate level", design.job_of(module)), format!("in {cells}{caveat}, {found}")))
}

/// `label` names the waveform, and `setting` tells a failure's circumstances.
fn run(
    subject: &Subject,
    source: &Source,
    simulator: Simulator,
    scenario: &Scenario,
    [label, setting]: [&str; 2],
) -> Result<String> {
    let module = scenario.module;
    let name = subject.design.module(module);
    let simulation =
        source.build(&name, module.netlist, simulator, subject.trace(module, label))?;
    compare(scenario, &simulation.record(&scenario.vectors())?).map_err(|problem| {
        let message = format!("{name} differs from its model under {setting}: {problem}");
        subject.blame(module, Error::check(message))
    })?;
    Ok(format!("every port equals the cycle model's in {} cycles", scenario.cycles.len()))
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
    let (netlist, mut lines) = (scenario.module.netlist, record.lines().skip(1));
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
