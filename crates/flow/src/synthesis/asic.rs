//! Maps to the standard cells of a Liberty file, and times them with OpenSTA.

use std::fs;
use std::path::Path;

use super::netlist::{Cell, Direction, Netlist};
use super::report::hundredths;
use super::session::{Session, Suspect};
use super::{Report, Step, Timing};
use crate::{FlowError, Tool, diagnosis};

/// In a folder, so that the user's library is not among the logs that are kept.
const LIBRARY: &str = "library/cells.lib";

/// Unlike the script that Yosys gives ABC, this one also buffers what the flip-flops drive.
const MAPPING: &str = "strash; dc2; &get -n; &dch -f; &nf; &put; topo; buffer -p; upsize; dnsize\n";

/// Any period would do: the slack gives the shortest.
const PERIOD_NS: f64 = 10.0;

pub(super) fn measure(session: &Session, liberty: &Path) -> Result<Report, FlowError> {
    let (workspace, top, clock) = (&session.workspace, session.job.top, session.job.clock);
    Tool::Yosys.locate().and(Tool::Sta.locate())?;
    let library =
        fs::read(liberty).map_err(|cause| FlowError::Library { message: cause.to_string() })?;
    fs::create_dir(workspace.path("library")).map_err(FlowError::temporary_folder)?;
    workspace.write(LIBRARY, library)?;
    workspace.write("mapping.abc", MAPPING)?;
    let (netlist, log) = session.synthesise(&[
        (Suspect::Library, format!("read_liberty -lib {LIBRARY}")),
        (Suspect::Yosys, format!("synth -flatten -top {top}")),
        (Suspect::Library, format!("dfflibmap -liberty {LIBRARY}")),
        (
            Suspect::Yosys,
            format!(
                "abc -liberty {LIBRARY} -script mapping.abc\nsetundef -zero\nopt_clean\n\
                 rename -enumerate t:*\nstat -liberty {LIBRARY}\n\
                 design -save mapped\nsplitnets\nopt_clean -purge\n\
                 write_verilog -noattr -noexpr mapped.v\ndesign -load mapped"
            ),
        ),
    ])?;

    let script = format!(
        "read_liberty {LIBRARY}\nread_verilog mapped.v\nlink_design {top}\nset_cmd_units -time ns\n\
         create_clock -name clock -period {PERIOD_NS} [get_ports {clock}]\n\
         set_input_delay -clock clock 0 [delete_from_list [all_inputs] [get_ports {clock}]]\n\
         set_output_delay -clock clock 0 [all_outputs]\nreport_checks -digits 3\n"
    );
    workspace.write("timing.tcl", script)?;
    let checks =
        session.run(Tool::Sta, "-no_init -no_splash -exit timing.tcl", "sta.log")?.success()?;
    // OpenSTA's exit status is 0 whatever went wrong.
    let timing = timing(&checks, &netlist).ok_or_else(|| {
        FlowError::unreadable(
            Tool::Sta,
            diagnosis::key_line(&checks).unwrap_or("it printed nothing"),
        )
    })?;

    let area = |line: &str| line.split_once("Chip area for")?.1.rsplit(' ').next()?.parse().ok();
    let is_clocked =
        |cell: &&Cell| cell.nets(Direction::Input).any(|net| Some(net) == netlist.port(clock));
    Ok(Report {
        logic_cells: netlist.cells.len(),
        registers: netlist.cells.values().filter(is_clocked).count(),
        area: log.lines().rev().find_map(area),
        cells: netlist.cell_types(),
        timing: Some(timing),
        ..Report::default()
    })
}

/// The worst of the paths that OpenSTA prints, one for each kind of check.
fn timing(checks: &str, netlist: &Netlist) -> Option<Timing> {
    let slack = |path: &str| -> Option<f64> {
        path.lines().find(|line| line.contains(" slack "))?.split_whitespace().next()?.parse().ok()
    };
    let paths = checks.split("Startpoint:").filter_map(|path| Some((slack(path)?, path)));
    let (slack, path) = paths.min_by(|a, b| a.0.total_cmp(&b.0))?;

    let signals = netlist.signals();
    // A port, or a cell's pin, which stands for what the cell drives.
    let signal = |pin: &'_ str| match pin.split_once('/') {
        Some((cell, _)) => netlist
            .cells
            .get(cell)?
            .nets(Direction::Output)
            .find_map(|net| signals.get(&net))
            .cloned(),
        None => Some(pin.to_owned()),
    };
    // Such as `0.225  1.838 ^ _718_/Y (INVX1)`.
    let point = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [_, ns, "^" | "v", pin, kind] if kind.starts_with('(') => {
            Some((signal(pin), ns.parse().ok()?))
        }
        _ => None,
    };
    let arrival = path.lines().take_while(|line| !line.contains("data arrival time"));
    let mut points: Vec<(Option<String>, f64)> = arrival.filter_map(point).collect();
    let (end, period) = (points.pop()?.0, PERIOD_NS - slack);
    // A register's clock pin comes before its output.
    if points.len() > 1 && points[0].0 == points[1].0 {
        points.remove(0);
    }
    let named = points.iter().enumerate().filter(|(index, point)| *index == 0 || point.0.is_some());
    let steps = named.map(|(_, (signal, ns))| Step::new(signal.as_deref(), *ns));
    Some(Timing {
        fmax_mhz: hundredths(1000.0 / period),
        critical_path: steps.chain([Step::new(end.as_deref(), period)]).collect(),
        placements_mhz: Vec::new(),
    })
}
