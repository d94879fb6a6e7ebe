//! `analyze`: the figures of the ideal and the built bank.

mod lone;
mod merits;
mod table;

use banksmith_design::Factors;
use banksmith_design::measures;
use banksmith_graph::ExactResponse;
use banksmith_math::{signed_digit_count, to_f64s};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use serde::Serialize;

use crate::core::Core;
use crate::design::{Design, Role, Structure};
use crate::figures::{self, Figures, worst_snr_db};
use crate::ideal::{Filters, Form, Ideal, Pair};
use crate::round_trip::RoundTrip;
use crate::spec::{Method, Number};
use crate::transform::Line;
use lone::FilterMerits;
use merits::Merits;
pub use table::{Table, small};

/// It serialises to the output of `analyze --json`.
#[derive(Serialize)]
pub struct Analysis {
    name: String,
    #[serde(flatten)]
    pub comparison: Comparison,
    /// The constants of the analysis side.
    coefficients: Vec<Number>,
    /// Their signed digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spt: Option<usize>,
    /// Of the analysis core.
    adders: usize,
    cores: Vec<Cost>,
    round_trip: Option<RoundTrip>,
}

#[derive(Serialize)]
pub struct Taps {
    pub analysis: Vec<Vec<f64>>,
    pub synthesis: Vec<Vec<f64>>,
}

/// The filters that the cores realise, beside those that the spec describes.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Comparison {
    Pair {
        #[serde(flatten)]
        built: Box<Merits>,
        deviation: f64,
        ideal: Box<Merits>,
    },
    Lone {
        #[serde(flatten)]
        built: FilterMerits,
        ideal: FilterMerits,
    },
}

impl Comparison {
    /// The ideal ones, then the built ones.
    pub fn taps(&self) -> [&Taps; 2] {
        match self {
            Self::Pair { built, ideal, .. } => [&ideal.filters, &built.filters],
            Self::Lone { built, ideal } => [&ideal.filters, &built.filters],
        }
    }
}

#[derive(Serialize)]
pub struct Cost {
    role: Role,
    pub structure: Structure,
    pub adders: usize,
    register_bits: usize,
    memory_bits: usize,
    output_bits: Vec<u32>,
    latency: u32,
    pub estimated_cells: usize,
    /// Not finite, and so `null`, for an exact core.
    pub snr_db: f64,
    pub max_error: f64,
}

impl Cost {
    pub fn of(ideal: &Ideal, core: &Core, outputs: &[figures::Output]) -> Self {
        Self {
            role: core.role,
            structure: core.kernel().structure,
            adders: core.adders(),
            register_bits: core.netlist.register_bits(),
            output_bits: core.netlist.output().ports("m")[0]
                .fields
                .iter()
                .map(|field| field.1.bits)
                .collect(),
            memory_bits: core.memory_bits(),
            latency: core.latency(ideal),
            estimated_cells: core.estimated_cells(),
            snr_db: worst_snr_db(outputs),
            max_error: core.worst_error(),
        }
    }
}

/// The filters that a core's first kernel would compute away from the ends of a frame if it never
/// rounded, at least as long as the ideal ones.
fn realised(design: &Design, core: &Core, ideal: &[Vec<BigRational>]) -> Vec<Vec<BigRational>> {
    let (mut responses, lanes): (Vec<ExactResponse>, _) =
        (core.graph().exact_responses(), ideal.len());
    responses.truncate(lanes);
    if let Some(transform) = &design.ideal.transform {
        if let Line::Integer(_) = transform.line {
            return ideal.to_vec();
        }
        let delay = transform.ends(core.role).map_or(0, |ends| ends.delay as usize);
        responses.iter_mut().flatten().for_each(|taps| drop(taps.drain(..delay.min(taps.len()))));
    }
    let longest = lanes * responses.iter().map(|row| row[0].len()).max().unwrap_or(0);
    let filter = |(band, ideal): (usize, &Vec<BigRational>)| {
        let tap = |n: usize| {
            let taps = match core.role {
                Role::Analysis => &responses[band][lanes - 1 - n % lanes],
                Role::Synthesis => &responses[n % lanes][band],
            };
            taps.get(n / lanes).cloned().unwrap_or_default()
        };
        let mut taps: Vec<BigRational> = (0..longest.max(ideal.len())).map(tap).collect();
        while taps.len() > ideal.len() && taps.pop_if(|tap| tap.is_zero()).is_some() {}
        taps
    };
    ideal.iter().enumerate().map(filter).collect()
}

/// Each magnitude once, in the order of first use.
fn distinct(constants: impl IntoIterator<Item = BigRational>) -> Vec<BigRational> {
    let mut seen = std::collections::BTreeSet::new();
    constants.into_iter().filter(|tap| !tap.is_zero() && seen.insert(tap.abs())).collect()
}

/// Constants, and their signed digits if they are dyadic.
type Constants = (Vec<BigRational>, Option<usize>);

fn counted(constants: Vec<BigRational>) -> Constants {
    let digits = constants.iter().map(signed_digit_count).sum();
    (constants, digits)
}

/// The constants that define the built bank.
fn constants(design: &Design, pair: &Pair, built: &[Vec<BigRational>]) -> Constants {
    match (design.spec.coefficients.method, &pair.form) {
        (Method::Given | Method::Rational, Form::Lattice(lattice))
            if lattice.signed_digits().is_some() =>
        {
            let ratio = |section: &banksmith_design::Section| match (&section.cos, &section.sin) {
                (cos, sin) if cos.is_zero() || (sin.abs().is_one() && !cos.abs().is_one()) => {
                    cos / sin
                }
                (cos, sin) => sin / cos,
            };
            let gains = distinct(lattice.gains().clone());
            (lattice.sections().iter().map(ratio).chain(gains).collect(), lattice.signed_digits())
        }
        (Method::Rational, Form::Filters) => {
            let low_passes = low_passes(&pair.bank);
            counted(low_passes.iter().flat_map(|taps| Factors::of(taps).constants()).collect())
        }
        _ => counted(distinct(built.concat())),
    }
}

/// The larger sum of squared differences between two banks' low-passes, each at a DC gain of √2.
pub fn deviation(one: [&[BigRational]; 2], other: [&[BigRational]; 2]) -> f64 {
    let scaled = |taps: &[BigRational]| {
        let taps = to_f64s(taps);
        let scale = std::f64::consts::SQRT_2 / taps.iter().sum::<f64>();
        move |n: usize| taps.get(n).map_or(0.0, |tap| tap * scale)
    };
    let distance = |(one, other): (&[BigRational], &[BigRational])| -> f64 {
        let (a, b) = (scaled(one), scaled(other));
        (0..one.len().max(other.len())).map(|n| (a(n) - b(n)) * (a(n) - b(n))).sum()
    };
    one.into_iter().zip(other).map(distance).fold(0.0, f64::max)
}

pub fn low_passes(bank: &banksmith_design::Bank) -> [&[BigRational]; 2] {
    [&bank.analysis()[0], &bank.synthesis()[0]]
}

fn compare_pairs(design: &Design, pair: &Pair) -> (Comparison, Constants) {
    let (described, held_to) = (&pair.described, &pair.bank);
    let analysis = realised(design, &design.cores[0], held_to.analysis());
    let synthesis = realised(design, &design.cores[1], held_to.synthesis());
    let sides = [described.analysis(), described.synthesis()];
    let (ideal, built) = rayon::join(
        || Merits::of(sides, described.gain(), measures::Taps::Rounded).into(),
        || Merits::of([&analysis, &synthesis], held_to.gain(), measures::Taps::Exact).into(),
    );
    let deviation = deviation(low_passes(described), [&analysis[0], &synthesis[0]]);
    (Comparison::Pair { built, deviation, ideal }, constants(design, pair, &analysis))
}

impl Analysis {
    pub fn of(design: &Design, figures: &Figures) -> Self {
        let (comparison, (constants, spt)) = match &design.ideal.filters {
            Filters::Pair(pair) => compare_pairs(design, pair),
            Filters::Lone(fir) => {
                let taps = lone::realised(fir, design.cores[0].graph());
                let [ideal, built] = [fir.taps(), &taps].map(|taps| FilterMerits::of(taps, fir));
                (Comparison::Lone { built, ideal }, counted(distinct(taps)))
            }
        };
        Self {
            name: design.spec.name.clone(),
            comparison,
            coefficients: constants.into_iter().map(Number).collect(),
            spt,
            adders: design.cores[0].adders(),
            cores: design
                .cores
                .iter()
                .zip(&figures.0)
                .map(|(core, outputs)| Cost::of(&design.ideal, core, outputs))
                .collect(),
            round_trip: design.round_trip.clone(),
        }
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("an analysis has only strings for keys")
    }
}
