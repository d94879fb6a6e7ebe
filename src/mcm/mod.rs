//! The `mcm` command: an adder graph on its own, as text, JSON or Verilog.

mod listing;
mod matrix;
mod verilog;

use std::path::{Path, PathBuf};

use banksmith_shiftadd::{AdderGraph, Cost, Options, SolveError, solve};
use clap::{Args, ValueEnum, value_parser};

use crate::error::{Error, Place, Result};
use crate::signal;
use crate::spec::name;

#[derive(Args)]
pub struct Request {
    /// The whole numbers to multiply one input by
    #[arg(value_name = "C", allow_negative_numbers = true, required_unless_present = "matrix")]
    constants: Vec<String>,
    /// A CSV file with one row per output and one column per input
    #[arg(long, value_name = "FILE", conflicts_with = "constants")]
    matrix: Option<PathBuf>,
    /// Print the graph as JSON
    #[arg(long)]
    json: bool,
    /// The most adders on any path [default: no limit]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_depth: Option<u32>,
    /// What to minimise
    #[arg(long, default_value = "adders")]
    cost: CostName,
    /// Scales the work of the search; 0 is one greedy pass
    #[arg(long, default_value = "1", allow_negative_numbers = true)]
    effort: f64,
    /// The width of each signed input
    #[arg(long, value_name = "N", default_value = "16", value_parser = value_parser!(u32).range(2..=32))]
    bits: u32,
    /// Also write the block as pipelined Verilog
    #[arg(short, long, value_name = "FILE.v")]
    output: Option<PathBuf>,
    /// The module's name [default: that of the file]
    #[arg(long, requires = "output")]
    name: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum CostName {
    /// Whole adders
    Adders,
    /// One-bit adders
    Bits,
}

fn flag(name: &str) -> Place {
    Place::Named(name.into())
}

impl Request {
    /// Writes the Verilog if it is asked for, and returns what to print.
    pub fn run(&self) -> Result<String> {
        let matrix = match &self.matrix {
            Some(path) => matrix::read(path)?,
            None => matrix::of_constants(&self.constants)?,
        };
        let module = self.output.as_deref().map(|path| self.module(path)).transpose()?;
        let graph = self.solve(&matrix)?;
        let mut report = if self.json {
            listing::json(&graph, self.bits)
        } else {
            listing::text(&matrix, &graph, self.bits)
        };
        if let Some((path, module)) = self.output.as_ref().zip(module) {
            let netlist = verilog::netlist(&matrix, &graph, self.bits)?;
            let text = netlist.verilog(&module, &verilog::summary(&matrix, &graph));
            signal::replace(path, format!("{}\n", text.trim_end()).as_bytes())
                .map_err(|error| Error::io(path, error))?;
            if !self.json {
                let (path, latency) = (path.display(), netlist.latency());
                report += &format!("\nWrote {path}: module {module}, latency {latency}");
            }
        }
        Ok(report)
    }

    /// The module's name, once it and its file are known to be usable.
    fn module(&self, path: &Path) -> Result<String> {
        if !path.extension().is_some_and(|extension| extension == "v" || extension == "sv") {
            return Err(Error::input(format!("{} is not named as Verilog", path.display()))
                .at(flag("--output"))
                .help("end the name in .v; for the graph as data, use --json"));
        }
        signal::check_place(path)?;
        match &self.name {
            None => Ok(name::made_from(&path.file_stem().unwrap_or_default().to_string_lossy())),
            Some(given) if name::is_valid(given) => Ok(given.clone()),
            Some(given) => Err(Error::input(format!("`{given}` cannot name a Verilog module"))
                .at(flag("--name"))
                .help(format!("try `{}`", name::made_from(given)))),
        }
    }

    fn solve(&self, matrix: &[Vec<i64>]) -> Result<AdderGraph> {
        let cost = match self.cost {
            CostName::Adders => Cost::Adders,
            CostName::Bits => Cost::Bits { input_bits: self.bits },
        };
        let options = Options { max_depth: self.max_depth, cost, effort: self.effort };
        solve(matrix, &options).map_err(|error| match error {
            SolveError::Depth { limit, least, row } => {
                let message = match self.constants.get(row) {
                    Some(constant) => {
                        format!(
                            "a depth of {limit} is too small: {constant} needs at least {least}"
                        )
                    }
                    None => error.to_string(),
                };
                let fix = format!("use --max-depth {least} or more");
                Error::input(message).at(flag("--max-depth")).help(fix)
            }
            SolveError::Effort(_) => {
                Error::input(error.to_string()).at(flag("--effort")).help("the default is 1")
            }
            SolveError::Empty | SolveError::Ragged { .. } => Error::input(error.to_string()),
            SolveError::Unchecked => Error::check(error.to_string()).help("please report this"),
        })
    }
}
