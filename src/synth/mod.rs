//! `synth`: area and clock rate, from the open tools.

mod findings;

use std::fs;
use std::num::{NonZeroU32, NonZeroU64};
use std::path::{Path, PathBuf};
use std::time::Duration;

use banksmith_flow::FlowError;
use banksmith_flow::synthesis::{Fpga, Job, Report, Technology};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::bench::Source;
use crate::design::Design;
use crate::error::{Error, Place, Result, listed};
use crate::module::Module;
use crate::spec::Target;
use findings::Findings;

#[derive(clap::Args)]
#[group(id = "synth")]
pub struct Options {
    /// What to map the cores to [default: the spec's target, or else ice40-hx8k]
    #[arg(long, value_parser = targets())]
    target: Option<Target>,
    /// The standard cells for the asic target
    #[arg(long, value_name = "FILE")]
    liberty: Option<PathBuf>,
    /// Measure only this module: analysis, synthesis, chain, encoder or decoder
    #[arg(long, value_name = "ROLE")]
    core: Option<String>,
    /// Place so many times and take the median [default: 5 on iCE40, 1 on ECP5]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=99))]
    seeds: Option<u32>,
    /// Stop any one tool after this long [default: 300, and 5 more for each kB of Verilog]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<NonZeroU64>,
    /// Keep the tools' scripts, netlists and logs in DIR/MODULE
    #[arg(long, value_name = "DIR")]
    logs: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn targets() -> impl TypedValueParser<Value = Target> {
    let real = || Target::WORDS.iter().filter(|(_, target)| *target != Target::Generic);
    PossibleValuesParser::new(real().map(|(word, _)| *word)).try_map(move |given| {
        real().find(|(word, _)| *word == given).map(|entry| entry.1).ok_or("no such target")
    })
}

impl Options {
    fn target(&self, design: &Design) -> Target {
        match (self.target, design.spec.hardware.target) {
            (Some(target), _) => target,
            _ if self.liberty.is_some() => Target::Asic,
            (None, Target::Generic) => Target::Ice40Hx8k,
            (None, target) => target,
        }
    }

    fn technology(&self, target: Target) -> Result<Technology<'_>> {
        let placed = |fpga, usual| {
            let seeds = NonZeroU32::new(self.seeds.unwrap_or(usual)).unwrap_or(NonZeroU32::MIN);
            Ok(Technology::Placed { fpga, seeds })
        };
        match (target, &self.liberty) {
            (Target::Xilinx7 | Target::Asic, _) if self.seeds.is_some() => {
                Err(Error::input(format!("nothing is placed for {target}")).help("drop --seeds"))
            }
            (Target::Asic, Some(liberty)) if liberty.is_dir() => {
                Err(Error::input(format!("{} is a folder", liberty.display()))
                    .help("give --liberty the .lib file itself"))
            }
            (Target::Asic, Some(liberty)) => {
                fs::metadata(liberty).map_err(|error| Error::io(liberty, error))?;
                Ok(Technology::Asic { liberty })
            }
            (Target::Asic, None) => Err(Error::input("the asic target needs a library of cells")
                .help("name its Liberty file with --liberty FILE")
                .help("Debian's qflow-tech-osu018 has a free one: /usr/share/qflow/tech/osu018/osu018_stdcells.lib")),
            (_, Some(_)) => Err(Error::input(format!("{target} has no use for a Liberty file"))
                .help("drop --liberty, or use --target asic")),
            (Target::Generic | Target::Ice40Hx8k, None) => placed(Fpga::Ice40Hx8k, 5),
            (Target::Ice40Up5k, None) => placed(Fpga::Ice40Up5k, 5),
            (Target::Ecp5_85k, None) => placed(Fpga::Ecp5_85k, 1),
            (Target::Xilinx7, None) => Ok(Technology::Xilinx7),
        }
    }

    fn modules<'a>(&self, design: &'a Design) -> Result<Vec<Module<'a>>> {
        let (Some(name), all) = (&self.core, design.modules()) else { return Ok(design.modules()) };
        let is_named = |&own: &Module| {
            [design.job_of(own), own.job.to_string(), design.module(own)].contains(name)
        };
        let module = all.iter().copied().find(is_named).ok_or_else(|| {
            let names = listed(all.iter().map(|&own| design.job_of(own)), "or");
            Error::input(format!("{} has no core `{name}`", design.spec.name))
                .help(format!("give --core {names}"))
        })?;
        Ok(vec![module])
    }
}

/// Measures the core's Verilog as it is in `folder`, or else as it would be written.
fn measure(
    design: &Design,
    module: Module,
    folder: Option<&Path>,
    technology: Technology,
    options: &Options,
) -> Result<Report> {
    let name = design.module(module);
    let source = Source::of(design, module, folder)?;
    let logs = options.logs.as_ref().map(|logs| logs.join(&name));
    if let Some(logs) = &logs {
        fs::create_dir_all(logs).map_err(|error| Error::io(logs, error))?;
    }
    let job = Job {
        sources: source.paths(),
        top: &name,
        clock: "aclk",
        clock_mhz: design.spec.hardware.clock_mhz,
        technology,
        time_limit: options.timeout.map(|seconds| Duration::from_secs(seconds.get())),
        logs: logs.as_deref(),
    };
    job.run().map_err(|error| match (&error, &options.liberty) {
        (FlowError::Library { .. }, Some(liberty)) => Error::input(error.to_string())
            .at(Place::Named(liberty.display().to_string()))
            .help(error.help().unwrap_or_default()),
        _ => error.into(),
    })
}

pub fn run(
    design: &Design,
    folder: Option<&Path>,
    options: &Options,
    say: &mut dyn FnMut(&str),
) -> Result<()> {
    let target = options.target(design);
    let (technology, modules) = (options.technology(target)?, options.modules(design)?);
    let mut findings = Findings::new(design, target);
    let mut tell = |text: &str| {
        if !options.json {
            say(text);
        }
    };
    tell(&findings.title());
    for module in modules {
        tell(&findings.add(module, measure(design, module, folder, technology, options)?));
    }
    findings.notes().iter().for_each(|note| tell(note));
    if options.json {
        say(&findings.json());
    }
    findings.verdict()
}
