//! The command's options, and which of them go together.

use std::fmt;
use std::path::{Path, PathBuf};

use banksmith_evaluate::{coders, signals};
use clap::{Args, ValueEnum};

use crate::error::{Error, Result, listed};
use crate::signal;

#[derive(Args)]
pub struct Request {
    /// A wavelet's name, a TOML spec, a generated folder or its design.json
    pub spec: String,
    /// Signals or pictures, each judged by itself; for decode, a stream
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Another spec, to stand beside the first
    #[arg(long = "with", value_name = "SPEC")]
    pub others: Vec<String>,
    /// Override a key of every spec
    #[arg(long = "set", value_name = "SECTION.KEY=VALUE")]
    pub overrides: Vec<String>,
    /// What the banks are judged by [default: rate for a picture, denoise for a signal]
    #[arg(long)]
    pub task: Option<Task>,
    /// The plots to write, as .svg, or with the tables as .html
    #[arg(short, long, value_name = "PLOT")]
    pub output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Write the decoded or denoised samples; for separate, give it once for each part
    #[arg(long = "write", value_name = "FILE")]
    pub results: Vec<PathBuf>,
    #[command(flatten)]
    pub options: signal::Options,

    /// Bits per sample [default: 0.125,0.25,0.5,1,2 for a picture, 0.5,1,2,4 for a signal]
    #[arg(
        long,
        value_name = "R,…",
        value_delimiter = ',',
        allow_negative_numbers = true,
        help_heading = "Rate"
    )]
    pub rates: Vec<f64>,
    /// What makes the bitstreams [default: spiht]
    #[arg(long, help_heading = "Rate")]
    pub coder: Option<Coder>,
    /// Keep the bitstream, for --task decode
    #[arg(long, value_name = "FILE", help_heading = "Rate")]
    pub stream: Option<PathBuf>,

    /// Take the input as clean, add white noise at this SNR, and report the gain
    #[arg(long, value_name = "DB", allow_negative_numbers = true, help_heading = "Denoise")]
    pub snr: Option<f64>,
    /// That of the noise [default: 1]
    #[arg(long, value_name = "N", requires = "snr", help_heading = "Denoise")]
    pub seed: Option<u64>,
    /// What thresholds do to the coefficients above them [default: soft]
    #[arg(long, help_heading = "Denoise")]
    pub shrink: Option<Shrink>,
    /// How thresholds are chosen [default: sure if soft, three-sigma if hard]
    #[arg(long, help_heading = "Denoise")]
    pub rule: Option<Rule>,

    /// Minimise the count of coefficients that reach this size, rather than entropy
    #[arg(long, value_name = "STEPS", allow_negative_numbers = true, help_heading = "Basis")]
    pub threshold: Option<f64>,
    /// The shortest and the longest block of local cosines [default: 8,1024]
    #[arg(long, value_name = "LEAST,MOST", value_delimiter = ',', help_heading = "Basis")]
    pub blocks: Vec<usize>,

    /// What each part's coefficients cost; the dearer part gets less [default: 1,1]
    #[arg(
        long,
        value_name = "A,B",
        value_delimiter = ',',
        allow_negative_numbers = true,
        help_heading = "Separate"
    )]
    pub weights: Vec<f64>,
    /// How many to run [default: 100, or fewer on a long input]
    #[arg(long, value_name = "N", help_heading = "Separate")]
    pub iterations: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Task {
    /// PSNR and SSIM against the bits per sample of real streams
    Rate,
    /// Turn a stream that --stream kept, or its beginning, back into samples
    Decode,
    /// Estimate white noise, and find the thresholds that remove it
    Denoise,
    /// Find the best packet tree, or the best blocks of local cosines
    Basis,
    /// Pick the peaks of a spectrum
    Peaks,
    /// Measure how few coefficients hold the input
    Sparsity,
    /// Split the input into a part for each of two specs
    Separate,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Coder {
    Spiht,
    RateDistortion,
    BlockTree,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Shrink {
    Soft,
    Hard,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Rule {
    Sure,
    ThreeSigma,
    Universal,
}

/// Each choice is shown as it is typed, and becomes its namesake in the crate that does the work.
macro_rules! choice {
    ($name:ident $(=> $other:ty: $($variant:ident),+)?) => {
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.to_possible_value().expect("no choice is hidden").get_name())
            }
        }
        $(impl From<$name> for $other {
            fn from(choice: $name) -> Self {
                match choice {
                    $($name::$variant => Self::$variant),+
                }
            }
        })?
    };
}

choice!(Task);
choice!(Coder => coders::Coder: Spiht, RateDistortion, BlockTree);
choice!(Shrink => signals::Shrink: Soft, Hard);
choice!(Rule => signals::Rule: Sure, ThreeSigma, Universal);

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The two values of a flag, if it was given.
pub fn pair<T: Copy + fmt::Display>(flag: &str, values: &[T], usual: [T; 2]) -> Result<[T; 2]> {
    match *values {
        [] => Ok(usual),
        [first, second] => Ok([first, second]),
        _ => Err(Error::input(format!("{flag} takes two numbers, not {}", values.len()))
            .help(format!("for example, {flag} {},{}", usual[0], usual[1]))),
    }
}

impl Request {
    /// Refuses whatever does not suit the task, before any work is done.
    pub fn check(&self, task: Task) -> Result<()> {
        self.check_flags(task)?;
        self.check_counts(task)?;
        self.check_files()
    }

    fn check_flags(&self, task: Task) -> Result<()> {
        use Task::*;
        let judging = &[Rate, Denoise, Basis, Peaks, Sparsity, Separate][..];
        let flags = [
            ("--rates", !self.rates.is_empty(), &[Rate][..]),
            ("--coder", self.coder.is_some(), &[Rate]),
            ("--stream", self.stream.is_some(), &[Rate]),
            ("--snr", self.snr.is_some(), &[Denoise]),
            ("--shrink", self.shrink.is_some(), &[Denoise]),
            ("--rule", self.rule.is_some(), &[Denoise]),
            ("--threshold", self.threshold.is_some(), &[Basis]),
            ("--blocks", !self.blocks.is_empty(), &[Basis]),
            ("--weights", !self.weights.is_empty(), &[Separate]),
            ("--iterations", self.iterations.is_some(), &[Separate]),
            ("--write", !self.results.is_empty(), &[Rate, Decode, Denoise, Separate]),
            ("-o", self.output.is_some(), judging),
            ("--with", !self.others.is_empty(), judging),
            ("--column", self.options.column.is_some(), judging),
            ("--plane", self.options.plane.is_some(), judging),
            ("--scale", self.options.scale.is_some(), judging),
            ("--decimal-comma", self.options.decimal_comma, judging),
        ];
        match flags.into_iter().find(|(_, is_given, tasks)| *is_given && !tasks.contains(&task)) {
            Some((flag, _, tasks)) => Err(Error::input(format!(
                "{flag} does not apply to the task `{task}`"
            ))
            .help(match task {
                Decode => "leave it out; --write names the decoded file".into(),
                _ => format!("leave it out, or give --task {}", listed(tasks, "or")),
            })),
            None => Ok(()),
        }
    }

    fn check_counts(&self, task: Task) -> Result<()> {
        let refuse = |cause: &str, fix: &str| Err(Error::input(cause).help(fix));
        let (files, keeps) =
            (self.results.len(), self.stream.is_some() || !self.results.is_empty());
        match task {
            Task::Separate if self.others.len() != 1 => refuse(
                "separation takes exactly two specs",
                "give --with once, with a bank in which the other part is sparse",
            ),
            Task::Decode if files == 0 => {
                refuse("the decoded samples have nowhere to go", "give --write FILE")
            }
            _ if keeps && self.inputs.len() > 1 => {
                refuse("--write and --stream keep the result of one input", "give only one")
            }
            Task::Separate if files != 0 && files != 2 => refuse(
                "separation gives two parts",
                "give --write twice, in the order of the specs",
            ),
            Task::Separate => Ok(()),
            _ if files > 1 => refuse("this task gives one result", "give --write once"),
            _ if keeps && !self.others.is_empty() => {
                refuse("--write and --stream keep the result of one spec", "leave --with out")
            }
            Task::Rate if keeps && self.rates.len() != 1 => refuse(
                "--write and --stream keep the result of one rate",
                "name it, as in --rates 0.5",
            ),
            _ => Ok(()),
        }
    }

    fn check_files(&self) -> Result<()> {
        let is_plot = |path: &&PathBuf| has_extension(path, "svg") || has_extension(path, "html");
        if let Some(path) = self.output.iter().find(|path| !is_plot(path)) {
            return Err(Error::input(format!(
                "plots are SVG or HTML, and {} is not",
                path.display()
            ))
            .help("give -o a name that ends in .svg or .html; --write takes samples"));
        }
        self.results.iter().try_for_each(|path| signal::check_writable(path))?;
        let written: Vec<&PathBuf> =
            self.results.iter().chain(&self.output).chain(&self.stream).collect();
        for (index, &path) in written.iter().enumerate() {
            let other_name =
                |error: Error| error.help("name another file, in a folder that exists");
            signal::check_place(path).map_err(other_name)?;
            for read in self.inputs.iter().map(PathBuf::as_path).chain([Path::new(&self.spec)]) {
                signal::check_apart(read, path).map_err(other_name)?;
            }
            if written[..index].contains(&path) {
                return Err(Error::input(format!("{} would be written twice", path.display()))
                    .help("give each result a file of its own"));
            }
        }
        Ok(())
    }
}
