//! The `stability` command: an exact test of a denominator, a section at a time.

mod input;
mod report;

use std::path::PathBuf;

use banksmith_math::Rational;
use banksmith_stability as exact;
use clap::{Args, ValueEnum, value_parser};
use num_traits::{Signed, Zero};

use crate::coefficients;
use crate::error::{Error, Place, Result};
use crate::spec::exact_value;
pub use input::with_negative_numbers;
use report::Report;

const MAX_ORDER: usize = 128;
const MAX_ALL_PASS_MATRIX_ORDER: usize = 48;
const MAX_SIZE: i64 = 8;

/// The most that the order times the bits of a coefficient may be. The numbers of the last sections
/// are about twice as long.
const MAX_BITS: u64 = 1 << 15;

#[derive(Args)]
pub struct Request {
    /// The denominator, as decimals or fractions: rising powers of 1/z, or falling powers of s
    #[arg(value_name = "COEFFICIENT", required_unless_present = "file", conflicts_with = "taps")]
    coefficients: Vec<String>,
    /// Read the denominator from any file that `banksmith coefficients` reads
    #[arg(long, conflicts_with = "coefficients")]
    file: Option<PathBuf>,
    /// The test to run [default: schur-cohn, or the one that another flag belongs to]
    #[arg(long)]
    test: Option<Test>,
    /// Where schur-cohn (z, or inf) or lattice (s) takes each section; the last serves the rest
    #[arg(long, value_name = "A,…", value_delimiter = ',', allow_hyphen_values = true)]
    at: Vec<String>,
    /// The damping ratio that sector requires every pole to exceed, such as 0.6 or 'sqrt(1/2)'
    #[arg(long, value_name = "RATIO")]
    damping: Option<String>,
    /// The rows of each matrix, for coefficients that are matrices written row after row
    #[arg(long, value_name = "ROWS", value_parser = value_parser!(u8).range(1..=MAX_SIZE))]
    size: Option<u8>,
    /// The numerator N of an all-pass matrix N/D, without which matrix tests det D
    #[arg(long, value_name = "FILE", requires = "size")]
    numerator: Option<PathBuf>,
    /// Print JSON, with every section's exact number
    #[arg(long)]
    json: bool,
    #[command(flatten, next_help_heading = "Reading a file")]
    options: coefficients::Options,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Test {
    /// Reflection coefficients, for poles inside the unit circle
    SchurCohn,
    /// σ-sections, for poles inside the unit circle
    Sigma,
    /// Reflection matrices, for the roots of a determinant inside the unit circle
    Matrix,
    /// Reflection coefficients, for poles in the left half-plane
    Lattice,
    /// Routh's array, for poles in the left half-plane
    Routh,
    /// For poles in the left half-plane with more than a given damping ratio
    Sector,
}

impl Test {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }
}

fn flag(name: &str) -> Place {
    Place::Named(name.into())
}

fn bits(value: &Rational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

fn check_order(order: usize, limit: usize) -> Result<()> {
    if order > limit {
        return Err(Error::input(format!("the order is {order}, and the limit is {limit}"))
            .help("test each factor of the denominator on its own"));
    }
    Ok(())
}

/// Refuses what would take long. A point of `point_bits` enters each coefficient once for each order.
fn check_work(order: usize, width: u64, point_bits: u64) -> Result<()> {
    let (needed, allowed) = (width + order as u64 * point_bits, MAX_BITS / order.max(1) as u64);
    if needed > allowed {
        return Err(Error::input(format!(
            "this test needs numbers of {needed} bits, and the limit at order {order} is {allowed}"
        ))
        .help("write the numbers with fewer digits, or test each factor on its own"));
    }
    Ok(())
}

impl Request {
    /// Prints the report, and fails if the test does.
    pub fn run(&self, say: impl FnOnce(&str)) -> Result<()> {
        let test = self.test()?;
        let denominator = match &self.file {
            Some(path) => input::read(path, &self.options, test == Test::Matrix)?,
            None => input::of_words(&self.coefficients)?,
        };
        if denominator.iter().all(Zero::is_zero) {
            return Err(Error::input("the denominator is zero").help("give one such as 1 -0.5"));
        }
        let report = match self.size {
            Some(size) => self.of_matrices(&denominator, size.into())?,
            None => Report::of(test, &self.of_scalars(test, &denominator)?),
        };
        say(&if self.json { report.json() } else { report.text() });
        if report.stable { Ok(()) } else { Err(Error::check("the denominator fails the test")) }
    }

    /// The test that is meant, once it is known to have its flags and no others.
    fn test(&self) -> Result<Test> {
        let flags = [
            ("--damping", self.damping.is_some(), &[Test::Sector][..]),
            ("--size", self.size.is_some(), &[Test::Matrix]),
            ("--at", !self.at.is_empty(), &[Test::SchurCohn, Test::Lattice]),
        ];
        let implied = flags.iter().find(|flag| flag.1).map_or(Test::SchurCohn, |flag| flag.2[0]);
        let test = self.test.unwrap_or(implied);
        for (name, is_given, owners) in flags {
            if is_given && !owners.contains(&test) {
                return Err(Error::input(format!("the {} test takes no {name}", test.name()))
                    .help(format!("leave it out, or use --test {}", owners[0].name())));
            }
            if !is_given && owners == [test] {
                let example = if test == Test::Sector { "0.5" } else { "2" };
                return Err(Error::input(format!("the {} test needs {name}", test.name()))
                    .help(format!("add it, as in {name} {example}")));
            }
        }
        Ok(test)
    }

    fn of_scalars(&self, test: Test, denominator: &[Rational]) -> Result<exact::Verdict> {
        let order = denominator.len() - 1;
        check_order(order, MAX_ORDER)?;
        let point = |word: &String| match word.trim() {
            "inf" => Ok(None),
            word => exact_value(word).map(Some).map_err(|error| error.at(flag("--at"))),
        };
        let points: Vec<_> = self.at.iter().map(point).collect::<Result<_>>()?;
        let damping = self.damping_squared()?;
        let point_bits = points.iter().flatten().map(bits).max().unwrap_or(0);
        // The sector's complex numbers cost as much as real ones of twice the length.
        let (cost, point_bits) = damping.as_ref().map_or((1, point_bits), |value| (2, bits(value)));
        check_work(order, cost * exact::width(denominator), cost * point_bits)?;
        let misplaced = |cause, fix| Error::input(cause).at(flag("--at")).help(fix);
        match test {
            Test::SchurCohn | Test::Matrix => exact::schur_cohn_at(denominator, &points)
                .ok_or_else(|| misplaced("every point must lie outside the unit circle", "try 2")),
            Test::Sigma => Ok(exact::sigma(denominator)),
            Test::Routh => Ok(exact::routh(denominator)),
            Test::Lattice => (points.into_iter().collect::<Option<Vec<_>>>())
                .and_then(|points| exact::continuous_lattice(denominator, &points))
                .ok_or_else(|| misplaced("every point must be positive and finite", "try 1")),
            Test::Sector => {
                damping.and_then(|squared| exact::sector(denominator, &squared)).ok_or_else(|| {
                    Error::input("the damping ratio must be at least 0 and below 1")
                        .at(flag("--damping"))
                        .help("for an angle to the imaginary axis, give its sine")
                })
            }
        }
    }

    /// The square of the damping ratio, with its sign.
    fn damping_squared(&self) -> Result<Option<Rational>> {
        let squared =
            |text: &str| match text.strip_prefix("sqrt(").and_then(|rest| rest.strip_suffix(')')) {
                Some(square) => exact_value(square),
                None => exact_value(text).map(|ratio| ratio.abs() * ratio),
            };
        let text = self.damping.as_deref().map(str::trim);
        text.map(squared).transpose().map_err(|error| error.at(flag("--damping")))
    }

    fn of_matrices(&self, denominator: &[Rational], size: usize) -> Result<Report> {
        let options = coefficients::Options { select: None, ..self.options.clone() };
        let numerator = self.numerator.as_ref().map(|path| input::read(path, &options, true));
        let numerator = numerator.transpose()?.unwrap_or_default();
        let above = input::matrices(&numerator, size, "numerator")?;
        let below = input::matrices(denominator, size, "denominator")?;
        let order = size * (above.len().max(below.len()) - 1);
        check_order(order, if above.is_empty() { MAX_ORDER } else { MAX_ALL_PASS_MATRIX_ORDER })?;
        // A determinant's coefficients are products of as many entries as there are rows, and the
        // sections invert matrices of such numbers.
        let cost = if above.is_empty() { size } else { 4 * size } as u64;
        check_work(order, cost * exact::width(&[&numerator, denominator].concat()), 0)?;
        let report = if above.is_empty() {
            let determinant = Some(exact::determinant(&below)).filter(|terms| !terms.is_empty());
            determinant.map(|terms| Report::of_determinant(&exact::schur_cohn(&terms)))
        } else {
            exact::matrix_test(&above, &below).as_ref().map(Report::of_matrices)
        };
        report.ok_or_else(|| {
            Error::input("the denominator's determinant is zero for every z")
                .help("check --size, and that each matrix is written row after row")
        })
    }
}
