//! What `synth` found: as text, as JSON, and as an exit status.

use banksmith_flow::synthesis::{Report, Step};
use serde::Serialize;

use crate::design::Design;
use crate::error::{Error, Result, counted};
use crate::module::{Job, Module};
use crate::spec::Target;

pub struct Findings<'a> {
    design: &'a Design,
    target: Target,
    cores: Vec<Measured>,
}

#[derive(Serialize)]
struct Measured {
    role: Job,
    module: String,
    #[serde(flatten)]
    report: Report,
    fmax_mhz: Option<f64>,
    placements_mhz: Vec<f64>,
    /// A transform pauses between rows and frames.
    million_beats_per_second: Option<f64>,
    /// Words of its input, over all channels.
    million_samples_per_second: Option<f64>,
    meets_clock: Option<bool>,
    critical_path: Vec<Step>,
}

/// `7 registers`, or `7 of 80 registers`.
fn amount(count: usize, available: Option<usize>, noun: &str) -> String {
    match available {
        Some(available) => format!("{count} of {available} {noun}s"),
        None => counted(count, noun),
    }
}

impl Measured {
    fn size(&self, target: Target) -> String {
        let Report { logic_cells, registers, block_rams, dsps, area, capacity, .. } = self.report;
        let cell = match target {
            Target::Asic => "cell",
            Target::Ecp5_85k | Target::Xilinx7 => "LUT",
            _ => "logic cell",
        };
        let mut parts = vec![
            amount(logic_cells, capacity.map(|capacity| capacity.logic_cells), cell),
            amount(registers, None, "register"),
        ];
        if target != Target::Asic {
            parts.push(amount(
                block_rams,
                capacity.map(|capacity| capacity.block_rams),
                "block RAM",
            ));
            parts.push(amount(dsps, None, "DSP block"));
        }
        parts.extend(area.map(|area| format!("area {area}")));
        parts.join(", ")
    }

    fn speed(&self) -> Option<String> {
        let mut text = format!("Fmax {:.1} MHz", self.fmax_mhz?);
        if self.placements_mhz.len() > 1 {
            let all: Vec<_> = self.placements_mhz.iter().map(|mhz| format!("{mhz:.1}")).collect();
            text += &format!(" (median of {})", all.join(", "));
        }
        text += &format!(", {:.1} million samples a second", self.million_samples_per_second?);
        Some(text + ", limited by")
    }

    fn fault(&self, target: Target, clock_mhz: Option<f64>) -> Option<(String, &'static str)> {
        let module = &self.module;
        if let Some(misfit) = &self.report.misfit {
            return Some((
                format!("{module} does not fit {target}: {misfit}"),
                "use a larger target, or fewer bits, levels or columns; --core measures one core alone",
            ));
        }
        let (fmax, clock) =
            self.fmax_mhz.zip(clock_mhz).filter(|_| self.meets_clock == Some(false))?;
        Some((
            format!("{module} reaches {fmax} MHz on {target}, and hardware.clock_mhz is {clock}"),
            "lower hardware.clock_mhz, or use fewer bits or a faster target",
        ))
    }
}

impl<'a> Findings<'a> {
    pub fn new(design: &'a Design, target: Target) -> Self {
        Self { design, target, cores: Vec::new() }
    }

    fn clock_mhz(&self) -> Option<f64> {
        self.design.spec.hardware.clock_mhz
    }

    pub fn title(&self) -> String {
        let clock = self.clock_mhz().map_or(String::new(), |mhz| format!(", for {mhz} MHz"));
        format!("{} on {}{clock}", self.design.spec.name, self.target)
    }

    /// Gives the core's lines of the text.
    pub fn add(&mut self, module: Module, mut report: Report) -> String {
        let timing = report.timing.take();
        let fmax_mhz = timing.as_ref().map(|timing| timing.fmax_mhz);
        let (placements_mhz, critical_path) =
            timing.map(|timing| (timing.placements_mhz, timing.critical_path)).unwrap_or_default();
        let beats = |mhz: f64| mhz / module.clocks_per_beat(&self.design.ideal);
        let words = module.netlist.input().words().len() as f64;
        let measured = Measured {
            role: module.job,
            module: self.design.module(module),
            report,
            fmax_mhz,
            placements_mhz,
            million_beats_per_second: fmax_mhz.map(beats),
            million_samples_per_second: fmax_mhz.map(|mhz| beats(mhz) * words),
            meets_clock: fmax_mhz.zip(self.clock_mhz()).map(|(fmax, clock)| fmax >= clock),
            critical_path,
        };
        let mut lines = vec![measured.size(self.target)];
        lines.extend(measured.speed());
        let step = |step: &Step| format!("{:7.2} ns  {}", step.ns, step.signal);
        lines.extend(measured.critical_path.iter().map(step));
        self.cores.push(measured);
        format!("  {:<11} {}", self.design.job_of(module), lines.join(&format!("\n{:14}", "")))
    }

    pub fn notes(&self) -> Vec<String> {
        let (target, mut notes) = (self.target, Vec::new());
        if target == Target::Xilinx7 {
            let clock =
                if self.clock_mhz().is_some() { ", and the clock is not checked" } else { "" };
            notes.push(format!("note: nothing is placed for {target}, so there is no Fmax{clock}"));
        }
        let built_for = self.design.spec.hardware.target;
        if built_for != target {
            notes.push(format!(
                "note: hardware.target is {built_for}; cores generated for {target} may do better"
            ));
        }
        notes
    }

    /// The first core's figures also stand at the top.
    pub fn json(&self) -> String {
        #[derive(Serialize)]
        struct Summary<'a> {
            target: Target,
            clock_mhz: Option<f64>,
            logic_cells: Option<usize>,
            fmax_mhz: Option<f64>,
            cores: &'a [Measured],
        }
        let summary = Summary {
            target: self.target,
            clock_mhz: self.clock_mhz(),
            logic_cells: self.cores.first().map(|core| core.report.logic_cells),
            fmax_mhz: self.cores.first().and_then(|core| core.fmax_mhz),
            cores: &self.cores,
        };
        serde_json::to_string_pretty(&summary).expect("the findings have only strings for keys")
    }

    pub fn verdict(&self) -> Result<()> {
        let faults = self.cores.iter().filter_map(|core| core.fault(self.target, self.clock_mhz()));
        let (messages, mut fixes): (Vec<_>, Vec<_>) = faults.unzip();
        if messages.is_empty() {
            return Ok(());
        }
        fixes.dedup();
        Err(fixes.into_iter().fold(Error::check(messages.join("; ")), Error::help))
    }
}
