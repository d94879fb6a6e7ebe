//! `--formal`: the rules of the handshake, proved of the Verilog itself.

use banksmith_flow::proof::{self, Balance, Counterexample, Cycle, Pins, Rules, Verdict};
use banksmith_rtl::{Netlist, Stream};

use super::{Finding, Subject};
use crate::bench::Source;
use crate::error::{Error, Result};
use crate::module::Module;

/// About the clocks to a transform's first result, which is as deep as a search can afford to go.
const DEEPEST_SEARCH: u32 = 32;

/// How a core's results answer its beats. For a transform that depends on the frame.
fn balance(module: Module) -> Option<Balance> {
    let (netlist, latency) = (module.netlist, module.netlist.latency());
    let (lag, capacity, patience) = match netlist.has_ready() {
        // One result in each stage, and one in the skid register.
        true => (0, latency + 1, latency),
        false => (latency as i32 - 1, 1, 0),
    };
    // A beat that is out of turn is lost on purpose, and a slow core or a chain is too deep for a proof.
    let is_countable = module.first().cascade.is_none()
        && module.stage.is_none()
        && netlist.profile().interval == 1
        && netlist.input().channels() == 1;
    is_countable.then_some(Balance { beats: 1, results: 1, lag, capacity, patience })
}

/// All that is to be proved of a core. A strobe of one sample a beat has no rule to keep.
pub fn rules(module: Module) -> impl Iterator<Item = Rules> {
    let netlist = module.netlist;
    let latency = if balance(module).is_some() { netlist.latency() } else { DEEPEST_SEARCH };
    let holds = netlist.has_ready() || netlist.profile().interval == 1;
    holds.then_some(Rules::Hold { latency }).into_iter().chain(balance(module).map(Rules::Balance))
}

fn pins(netlist: &Netlist) -> Pins {
    // `error` comes last, and is no part of a result.
    let ports = |stream: &Stream, side| {
        let ports = stream.ports(side).into_iter().filter(|port| port.name != "error");
        ports.map(|port| (port.name, port.bits)).collect()
    };
    Pins {
        reset: netlist.reset().name(),
        is_reset_active_high: netlist.reset().is_active_high,
        has_ready: netlist.has_ready(),
        inputs: ports(netlist.input(), "s"),
        outputs: ports(netlist.output(), "m"),
    }
}

fn claim(module: Module, rules: Rules) -> &'static str {
    match rules {
        Rules::Balance(_) => "no beat is lost or made up",
        Rules::Hold { .. } if !module.netlist.has_ready() => "data holds between beats",
        Rules::Hold { .. } if balance(module).is_none() => {
            "data holds while stalled (beats are counted by simulation only)"
        }
        Rules::Hold { .. } => "data holds while stalled",
    }
}

pub fn check(subject: &Subject, module: Module, rules: Rules) -> Result<Finding> {
    let (name, pins) = (subject.design.module(module), pins(module.netlist));
    let source = Source::of(subject.design, module, subject.folder)?;
    let extent = match proof::prove(source.paths(), &name, &pins, rules)? {
        Verdict::Proved => "proved for all time".into(),
        Verdict::Bounded(clocks) => format!("bounded, proved only for {clocks} clocks after reset"),
        Verdict::Broken(run) => {
            if let Some(path) = subject.trace(module, "counterexample") {
                std::fs::write(&path, &run.waveform).map_err(|error| Error::io(&path, error))?;
            }
            let (cycle, table) = (run.cycles.len() - 1, table(&run, &pins, rules));
            let message = format!("in cycle {cycle}, {name} {}:\n\n{table}\n", run.fault);
            return Err(subject.blame(module, Error::check(message)));
        }
    };
    Ok((
        format!("{}, formal", subject.design.job_of(module)),
        format!("{extent}: {}", claim(module, rules)),
    ))
}

/// One row for each clock, with the transfers numbered.
fn table(run: &Counterexample, pins: &Pins, rules: Rules) -> String {
    let bit = |value: bool| u8::from(value).to_string();
    let mut columns: Vec<(&str, Vec<String>)> = Vec::new();
    let mut add = |title, is_shown: bool, cell: &mut dyn FnMut(&Cycle) -> String| {
        columns.extend(is_shown.then(|| (title, run.cycles.iter().map(cell).collect())));
    };
    let numbered = |moves: fn(&Cycle) -> bool| {
        let mut count = 0;
        move |cycle: &Cycle| {
            count = if cycle.reset { 0 } else { count + usize::from(moves(cycle)) };
            if moves(cycle) && count > 0 { format!("#{count}") } else { String::new() }
        }
    };
    let mut clocks = 0..;
    add("cycle", true, &mut |_| clocks.next().unwrap_or(0).to_string());
    add(pins.reset, true, &mut |cycle| bit(cycle.reset == pins.is_reset_active_high));
    add("s_tvalid", true, &mut |cycle| bit(cycle.s_valid));
    add("s_tready", pins.has_ready, &mut |cycle| bit(cycle.s_ready));
    add("inputs", true, &mut |cycle| cycle.inputs.clone());
    add("beat", true, &mut numbered(|cycle| cycle.s_valid && cycle.s_ready));
    add("m_tvalid", true, &mut |cycle| bit(cycle.m_valid));
    add("m_tready", pins.has_ready, &mut |cycle| bit(cycle.m_ready));
    add("outputs", matches!(rules, Rules::Hold { .. }), &mut |cycle| cycle.outputs.clone());
    add("result", true, &mut numbered(|cycle| cycle.m_valid && cycle.m_ready));

    let mut rows = vec![String::new(); run.cycles.len() + 1];
    for (title, cells) in columns {
        let width = cells.iter().map(String::len).fold(title.len(), usize::max);
        let cells = [title].into_iter().chain(cells.iter().map(String::as_str));
        rows.iter_mut().zip(cells).for_each(|(row, cell)| *row += &format!("  {cell:>width$}"));
    }
    rows.iter().map(|row| row.trim_end()).collect::<Vec<_>>().join("\n")
}
