//! Places and routes a netlist, and reads what nextpnr says of it.

use std::collections::{BTreeMap, BTreeSet};
use std::num::{NonZeroU32, NonZeroUsize};
use std::{panic, thread};

use serde::Deserialize;

use super::harness::Harnessed;
use super::netlist::signal_of;
use super::report::hundredths;
use super::session::Session;
use super::{Step, Timing};
use crate::{FlowError, Tool, diagnosis};

const NETLIST: &str = "harnessed.json";

/// Without a clock to meet, one that keeps the placer trying.
const AMBITIOUS_MHZ: f64 = 250.0;

/// How nextpnr gives up on a device that is nearly full.
const CROWDED: [&str; 4] =
    ["Unable to place", "Unable to find legal", "Failed to expand region", "failed to place"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Usage {
    pub used: usize,
    pub available: usize,
}

pub(super) struct Placement {
    /// By type of cell.
    pub usage: BTreeMap<String, Usage>,
    /// Or else nextpnr's words for the lack of room.
    pub timing: Result<Timing, String>,
}

pub(super) struct Placer<'a> {
    pub session: &'a Session<'a>,
    pub tool: Tool,
    /// The flags that choose it.
    pub device: &'a str,
    pub core: &'a Harnessed,
}

impl Placer<'_> {
    /// The placement of median speed, or of an even number the slower of the middle two.
    pub fn place(&self, seeds: NonZeroU32) -> Result<Placement, FlowError> {
        self.session.workspace.write(NETLIST, &self.core.json)?;
        // The first runs alone: it may not fit, and YoWASP compiles itself on first use.
        let first = self.place_once(1)?;
        let Ok(timing) = first.timing else { return Ok(first) };
        let mut timings = vec![timing];
        let others: Vec<u32> = (2..=seeds.get()).collect();
        for batch in others.chunks(thread::available_parallelism().map_or(1, NonZeroUsize::get)) {
            let placements: Result<Vec<_>, _> = thread::scope(|scope| {
                let start = |&seed| scope.spawn(move || self.place_once(seed));
                let runs: Vec<_> = batch.iter().map(start).collect();
                runs.into_iter()
                    .map(|run| run.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
                    .collect()
            });
            timings.extend(placements?.into_iter().filter_map(|placement| placement.timing.ok()));
        }
        let placements_mhz = timings.iter().map(|timing| timing.fmax_mhz).collect();
        timings.sort_by(|a, b| a.fmax_mhz.total_cmp(&b.fmax_mhz));
        let median = timings.swap_remove((timings.len() - 1) / 2);
        Ok(Placement { usage: first.usage, timing: Ok(Timing { placements_mhz, ..median }) })
    }

    fn place_once(&self, seed: u32) -> Result<Placement, FlowError> {
        let (mhz, report) = (self.session.job.clock_mhz, format!("nextpnr-{seed}.json"));
        let arguments = format!(
            "{} --json {NETLIST} --seed {seed} --freq {} --timing-allow-fail --report {report}",
            self.device,
            mhz.unwrap_or(AMBITIOUS_MHZ)
        );
        let finished = self.session.run(self.tool, &arguments, &format!("nextpnr-{seed}.log"))?;
        let usage = usage(&finished.log);
        let cause = diagnosis::key_line(&finished.log).unwrap_or_default();
        let lacks_room = usage.values().any(|usage| usage.used > usage.available)
            || CROWDED.iter().any(|sign| cause.contains(sign));
        if lacks_room && !finished.status.success() {
            return Ok(Placement { usage, timing: Err(cause.to_owned()) });
        }
        finished.success()?;
        let timing = timing(&self.session.result(self.tool, &report)?, &self.core.signals)
            .map_err(|cause| FlowError::unreadable(self.tool, &cause))?;
        Ok(Placement { usage, timing: Ok(timing) })
    }
}

/// Older releases lack it.
pub(super) fn has_static_placer(session: &Session, nextpnr: Tool) -> Result<bool, FlowError> {
    Ok(session.run(nextpnr, "--help", "nextpnr-help.log")?.log.contains("static"))
}

/// From lines such as `Info:  ICESTORM_LC:  178/ 7680  2%`, since a failed run writes no report.
fn usage(log: &str) -> BTreeMap<String, Usage> {
    let entry = |line: &str| {
        let (cell, counts) = line.strip_prefix("Info:")?.split_once(':')?;
        let (used, rest) = counts.split_once('/')?;
        let available = rest.split_whitespace().next()?.parse().ok()?;
        Some((cell.trim().to_owned(), Usage { used: used.trim().parse().ok()?, available }))
    };
    let table = log.lines().skip_while(|line| !line.contains("Device utilisation")).skip(1);
    table.map_while(entry).collect()
}

#[derive(Deserialize)]
struct TimingReport {
    fmax: BTreeMap<String, Clock>,
    critical_paths: Vec<Path>,
}

#[derive(Deserialize)]
struct Clock {
    achieved: f64,
}

#[derive(Deserialize)]
struct Path {
    from: String,
    to: String,
    path: Vec<Segment>,
}

#[derive(Deserialize)]
struct Segment {
    delay: f64,
    from: Pin,
    to: Pin,
    /// Only a wire has one.
    net: Option<String>,
}

#[derive(Deserialize)]
struct Pin {
    cell: String,
}

fn timing(report: &[u8], signals: &BTreeSet<String>) -> Result<Timing, String> {
    let report: TimingReport = serde_json::from_slice(report).map_err(|error| error.to_string())?;
    let fmax_mhz = report.fmax.values().map(|clock| clock.achieved).reduce(f64::min);
    let is_clocked = |path: &&Path| path.from == path.to && path.from.contains("edge");
    let (fmax_mhz, path) = fmax_mhz
        .zip(report.critical_paths.iter().find(is_clocked))
        .ok_or("it timed no path between registers")?;

    let (mut steps, mut ns, mut end) = (Vec::new(), 0.0, None);
    for segment in &path.path {
        if let Some(net) = &segment.net {
            let signal = signals.get(net).map(String::as_str);
            if steps.is_empty() {
                steps.push(Step::new(signal.or(signal_of(&segment.from.cell)), ns));
            } else if signal.is_some() {
                steps.push(Step::new(signal, ns));
            }
            end = signal_of(&segment.to.cell);
        }
        ns += segment.delay;
    }
    steps.push(Step::new(end, ns));
    Ok(Timing { fmax_mhz: hundredths(fmax_mhz), critical_path: steps, placements_mhz: Vec::new() })
}
