//! The command line.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use banksmith_flow::Simulator;
use clap::{Args, CommandFactory, Parser, ValueEnum};

use crate::analyze::Analysis;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::explore::Exploration;
use crate::figures::Figures;
use crate::spec::Source;
use crate::{
    coefficients, evaluate, files, folder, generate, handover, ideal, mcm, report, signal, sim,
    spec, stability, stored, synth, verify,
};

/// Where results go unless a flag says otherwise.
const BUILD: &str = "build";

/// Generates verified, multiplierless Verilog for wavelets and filter banks.
#[derive(Parser)]
#[command(
    name = "banksmith",
    version,
    after_help = "Examples:\n  banksmith gen db4\n  banksmith verify build/db4\n  banksmith sim build/db4 ecg.csv -o bands.npz\n  banksmith gen lowpass.coe --set bank.decimation=2"
)]
pub enum Command {
    /// Write the cores, their manifest, testbenches, constraints and a report
    #[command(
        after_help = "Examples:\n  banksmith gen db4\n  banksmith gen bior4.4 --set accuracy.snr_db=80 -o cores/cdf97"
    )]
    Gen {
        #[command(flatten)]
        subject: Subject,
        /// The folder to write [default: build/NAME]
        #[arg(short, long, value_name = "DIR")]
        output: Option<PathBuf>,
    },
    /// Check the ideal filters, the bit-true model and the Verilog against each other
    #[command(
        after_help = "Examples:\n  banksmith verify build/db4\n  banksmith verify haar --simulator icarus --trace waves\n  banksmith verify build/db4 --formal --gate-level"
    )]
    Verify {
        #[command(flatten)]
        subject: Subject,
        #[command(flatten)]
        options: verify::Options,
    },
    /// Run a signal or an image through the analysis core, or bands through the synthesis core
    #[command(
        after_help = "Examples:\n  banksmith sim build/db4 ecg.csv -o bands.npz\n  banksmith sim build/db4 bands.npz -o back.csv --inverse --engine verilator"
    )]
    Sim {
        #[command(flatten)]
        subject: Subject,
        /// A .csv, .npy, .npz or .wav file, or a .png, .pgm or .tiff image
        input: PathBuf,
        /// The file to write; its extension sets its format, and a picture shows an image's bands
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// What computes the result; all give the same bits
        #[arg(long, default_value = "model")]
        engine: Engine,
        /// Read bands and write the signal
        #[arg(long, conflicts_with = "signal")]
        inverse: bool,
        /// For a process whose thresholds come from a port: one level for all bands, or one for each
        #[arg(long, value_name = "LEVELS", value_delimiter = ',', conflicts_with = "inverse")]
        threshold: Vec<f64>,
        #[command(flatten)]
        options: signal::Options,
    },
    /// Print the figures of the ideal and the built bank, side by side
    #[command(
        after_help = "Examples:\n  banksmith analyze db4 --set coefficients.method=rational\n  banksmith analyze build/db4 --json"
    )]
    Analyze {
        #[command(flatten)]
        subject: Subject,
        /// Print JSON, with the filters' taps
        #[arg(long)]
        json: bool,
    },
    /// Measure area and clock rate with the open synthesis tools
    #[command(
        after_help = "Examples:\n  banksmith synth build/db4 --target ice40-hx8k\n  banksmith synth db4 --target asic --liberty cells.lib --json"
    )]
    Synth {
        #[command(flatten)]
        subject: Subject,
        #[command(flatten)]
        options: synth::Options,
    },
    /// Find what each accuracy costs in each structure, and plot it
    #[command(
        after_help = "Examples:\n  banksmith explore db4 --set accuracy.snr_db=80\n  banksmith explore db3 --set coefficients.method=rational -o db3.svg"
    )]
    Explore {
        /// A wavelet's name or a TOML spec
        spec: String,
        /// Override a key of the spec
        #[arg(long = "set", value_name = "SECTION.KEY=VALUE")]
        overrides: Vec<String>,
        /// The plot to write [default: build/NAME-explore.svg]
        #[arg(short, long, value_name = "SVG")]
        output: Option<PathBuf>,
        /// Print every point as JSON
        #[arg(long)]
        json: bool,
    },
    /// Judge banks by decibels at a bit rate, by noise removed, or by sparsity
    #[command(
        after_help = "Examples:\n  banksmith evaluate jpeg2000-97 camera.pgm --with jpeg2000-53 -o rate.svg\n  banksmith evaluate sym4 ecg.csv --snr 10\n  banksmith evaluate db4 ecg.csv --task basis"
    )]
    Evaluate(Box<evaluate::Request>),
    /// Multiply by constants, or by a constant matrix, with the fewest adders
    #[command(
        after_help = "Examples:\n  banksmith mcm 43 -683 14709\n  banksmith mcm --matrix dct8.csv --max-depth 5 -o dct8.v"
    )]
    Mcm(mcm::Request),
    /// Read a file of filter taps, and print or convert it
    #[command(
        after_help = "Examples:\n  banksmith coefficients lowpass.coe --json\n  banksmith coefficients lowpass.fcf -o lowpass.csv"
    )]
    Coefficients(coefficients::Request),
    /// Test a denominator's stability exactly, and count the poles that are unstable
    #[command(
        after_help = "Examples:\n  banksmith stability 1 -5/4 25/32 -1/4\n  banksmith stability --file lowpass.fcf --json\n  banksmith stability 1 2 2 1 --test sector --damping 0.45"
    )]
    Stability(stability::Request),
    /// Print the JSON Schema of a spec, for editors
    #[command(after_help = "Example:\n  banksmith schema > banksmith.schema.json")]
    Schema,
    /// Print a shell's script for completing commands
    #[command(after_help = "Example:\n  source <(banksmith completions bash)")]
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Act as a FuseSoC generator
    #[command(hide = true)]
    Fusesoc(handover::fusesoc::Request),
}

/// The design that a command works on.
#[derive(Args)]
pub struct Subject {
    /// A wavelet's name, a TOML spec, a file of taps, a generated folder or its design.json
    spec: String,
    /// Override a key of the spec
    #[arg(long = "set", value_name = "SECTION.KEY=VALUE")]
    overrides: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Engine {
    Model,
    Verilator,
    Icarus,
}

impl Engine {
    fn simulator(self) -> Option<Simulator> {
        match self {
            Self::Model => None,
            Self::Verilator => Some(Simulator::Verilator),
            Self::Icarus => Some(Simulator::Icarus),
        }
    }
}

impl Subject {
    /// The generated folder, if that is what was named. A folder that merely shares a wavelet's
    /// name does not hide the wavelet.
    fn folder(&self) -> Option<&Path> {
        let path = Path::new(&self.spec);
        let is_wavelet = || ideal::names().contains(&self.spec.to_lowercase());
        (path.is_dir() && (path.join(stored::FILE).exists() || !is_wavelet())).then_some(path)
    }

    fn design(&self, folder: Option<&Path>) -> Result<Design> {
        let path = Path::new(&self.spec);
        match folder {
            Some(folder) if !folder.join(stored::FILE).exists() => {
                Err(Error::input(format!("{} holds no {}", folder.display(), stored::FILE))
                    .help("name a folder that `banksmith gen` wrote, a spec, or a wavelet"))
            }
            Some(folder) => stored::read(&folder.join(stored::FILE), &self.overrides),
            None if stored::is_named_as_design(path) => stored::read(path, &self.overrides),
            None => {
                let source = Source::load(&self.spec, &self.overrides)?;
                for note in source.notes() {
                    let _ = writeln!(std::io::stderr(), "note: {note}");
                }
                generate::design(&source)
            }
        }
    }

    /// The design, and the folder whose Verilog stands for it.
    fn built(&self) -> Result<(Design, Option<&Path>)> {
        let folder = self.folder();
        if let (Some(folder), Some(flag)) = (folder, self.overrides.first()) {
            return Err(Error::input(format!(
                "`--set {flag}` cannot change the Verilog in {}",
                folder.display()
            ))
            .help(
                "generate the folder again with that flag, or name the spec instead of the folder",
            ));
        }
        Ok((self.design(folder)?, folder))
    }
}

/// Prints a line. A reader that has gone away is no reason to stop.
fn say(line: &str) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

fn explore(spec: &str, overrides: &[String], output: Option<PathBuf>, json: bool) -> Result<()> {
    if let Some(path) = &output {
        signal::check_place(path)?;
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::input(format!("the plot is SVG, and {} is not", path.display()))
                .help("give -o a name that ends in .svg"));
        }
    }
    if Path::new(spec).join(stored::FILE).exists() || spec.to_lowercase().ends_with(".json") {
        return Err(Error::input(format!("{spec} is a finished design, whose accuracy is fixed"))
            .help("name its spec or its wavelet"));
    }
    let found = Exploration::of(spec, overrides)?;
    let path = match output {
        Some(path) => path,
        None => {
            std::fs::create_dir_all(BUILD).map_err(|error| Error::io(BUILD, error))?;
            Path::new(BUILD).join(format!("{}-explore.svg", found.name))
        }
    };
    signal::replace(&path, found.svg().as_bytes()).map_err(|error| Error::io(&path, error))?;
    say(&match json {
        true => found.json(),
        false => format!(
            "The analysis cores of {} that no other beats:\n\n{}\n\nWrote {}",
            found.name,
            found.table(),
            path.display()
        ),
    });
    Ok(())
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    #[cfg(unix)]
    crate::interrupt::watch();
    let outcome = Command::parse_from(stability::with_negative_numbers(std::env::args_os())).run();
    // A tool that an interrupt has killed is no failure to report.
    let _running = banksmith_flow::interrupt::postpone();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // If stderr is closed, the exit status is all that is left to say.
            let _ = writeln!(std::io::stderr(), "{error}");
            ExitCode::from(error.exit_status())
        }
    }
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Gen { subject, output } => {
                // `gen db4 -o db4` must design afresh the second time too.
                let named_wavelet = ideal::names().contains(&subject.spec.to_lowercase());
                let design = subject.design(subject.folder().filter(|_| !named_wavelet))?;
                let output = output.unwrap_or_else(|| Path::new(BUILD).join(&design.spec.name));
                let figures = Figures::of(&design);
                folder::write(&output, &files::all(&design, &figures)?)?;
                say(&report::summary(&design, &figures));
                say(&format!("Wrote {}", output.display()));
                Ok(())
            }
            Self::Verify { subject, options } => {
                let (design, folder) = subject.built()?;
                verify::all(&design, folder, &options, &mut say)
            }
            Self::Synth { subject, options } => {
                let (design, folder) = subject.built()?;
                synth::run(&design, folder, &options, &mut say)
            }
            Self::Coefficients(request) => request.run().map(|report| say(&report)),
            Self::Stability(request) => request.run(say),
            Self::Fusesoc(request) => request
                .run(|spec, overrides| Subject { spec, overrides }.design(None))
                .map(|report| say(&report)),
            Self::Schema => {
                say(&spec::schema::json());
                Ok(())
            }
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "banksmith", &mut script);
                say(String::from_utf8_lossy(&script).trim_end());
                Ok(())
            }
            Self::Sim { subject, input, output, engine, inverse, threshold, options } => {
                signal::check_writable(&output)?;
                signal::check_apart(&input, &output)?;
                let (design, folder) = subject.built()?;
                let settings =
                    if inverse { Vec::new() } else { sim::settings(&design, &threshold)? };
                let run =
                    sim::Run { design: &design, folder, simulator: engine.simulator(), settings };
                say(&if inverse {
                    run.synthesise(&input, &output)
                } else {
                    run.analyse(&input, &options, &output)
                }?);
                Ok(())
            }
            Self::Analyze { subject, json } => {
                let design = subject.design(subject.folder())?;
                let analysis = Analysis::of(&design, &Figures::of(&design));
                let title = format!("{}: {}", design.spec.name, report::asked(&design));
                say(&match json {
                    true => analysis.json(),
                    false => analysis
                        .tables()
                        .iter()
                        .fold(title, |text, table| format!("{text}\n\n{table}")),
                });
                Ok(())
            }
            Self::Explore { spec, overrides, output, json } => {
                explore(&spec, &overrides, output, json)
            }
            Self::Evaluate(request) => request.run().map(|report| say(&report)),
            Self::Mcm(request) => request.run().map(|report| say(&report)),
        }
    }
}
