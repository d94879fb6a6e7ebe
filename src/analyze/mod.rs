//! `analyze`: the figures of the ideal and the built bank.

mod bands;
mod cyclic;
mod fractional;
mod frame;
mod lone;
mod merits;
mod oriented;
mod source;
mod table;

use banksmith_design::ladder::Rung;
use banksmith_design::{Bank, Factors, measures, rounded};
use banksmith_graph::{ExactResponse, Graph};
use banksmith_math::{from_f64, signed_digit_count, to_f64s};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use serde::Serialize;

use crate::core::Core;
use crate::design::{Design, Role, Structure};
use crate::figures::{self, Figures, worst_snr_db};
use crate::ideal::{Filters, Form, Ideal, Pair};
use crate::loops::Loops;
use crate::round_trip::RoundTrip;
use crate::spec::{Method, Number, Spec};
use crate::transform::Line;
pub use bands::{BandMerits, Filter};
use lone::FilterMerits;
use merits::Merits;
pub use oriented::{Grid, OrientedMerits, TreeMerits};
pub use source::SourceMerits;
pub use table::{Table, small};

/// It serialises to the output of `analyze --json`.
#[derive(Serialize)]
pub struct Analysis {
    name: String,
    #[serde(flatten)]
    pub comparison: Comparison,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<SourceMerits>,
    /// The constants of the analysis side.
    #[serde(skip_serializing_if = "Vec::is_empty")]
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
    Bands {
        #[serde(flatten)]
        built: Box<BandMerits>,
        deviation: f64,
        ideal: Box<BandMerits>,
    },
    Lone {
        #[serde(flatten)]
        built: Box<FilterMerits>,
        ideal: Box<FilterMerits>,
    },
    Oriented {
        #[serde(flatten)]
        built: Box<OrientedMerits>,
        ideal: Box<OrientedMerits>,
    },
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
    #[serde(skip_serializing_if = "Option::is_none")]
    loops: Option<Loops>,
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
            loops: core.loops.clone(),
        }
    }
}

/// A recursive filter shows at least so many taps, though the last may be zero.
const LEAST_RECURSIVE_TAPS: usize = 512;

/// A graph's responses: exactly, or through loops to the precision of a double.
fn responses(graph: &Graph) -> Vec<ExactResponse> {
    if !graph.has_loops() {
        return graph.exact_responses();
    }
    let lanes = graph.inputs().count();
    let row = |response: banksmith_graph::Response| {
        let weights = response.weights();
        let lane = |lane| {
            weights
                .iter()
                .skip(lane)
                .step_by(lanes)
                .map(|&tap| from_f64(tap).unwrap_or_default())
                .collect()
        };
        (0..lanes).map(lane).collect()
    };
    graph.responses().into_iter().map(row).collect()
}

/// The filters that a core's first kernel would compute away from the ends of a frame if it never
/// rounded, at least as long as the ideal ones.
fn realised(design: &Design, core: &Core, bank: &Bank) -> Vec<Vec<BigRational>> {
    let (ideal, lanes) = (
        if core.role == Role::Analysis { bank.analysis() } else { bank.synthesis() },
        bank.lanes(),
    );
    let mut responses: Vec<ExactResponse> = self::responses(core.graph());
    if let Some(transform) = &design.ideal.transform {
        if let Line::Integer(_) | Line::Embedded(_) = transform.line {
            return ideal.to_vec();
        }
        responses.truncate(lanes);
        let delay = transform.ends(core.role).map_or(0, |ends| ends.delay as usize);
        responses.iter_mut().flatten().for_each(|taps| drop(taps.drain(..delay.min(taps.len()))));
    }
    let longest = lanes * responses.iter().map(|row| row[0].len()).max().unwrap_or(0);
    let least = design
        .ideal
        .recursion()
        .map_or(0, |_| LEAST_RECURSIVE_TAPS * design.spec.input.words_per_sample());
    let filter = |(band, ideal): (usize, &Vec<BigRational>)| {
        let tap = |n: usize| {
            let taps = match core.role {
                Role::Analysis => &responses[band][lanes - 1 - n % lanes],
                Role::Synthesis => &responses[n % lanes][band],
            };
            taps.get(n / lanes).cloned().unwrap_or_default()
        };
        let mut taps: Vec<BigRational> =
            (0..longest.max(ideal.len()).max(least)).map(tap).collect();
        while taps.len() > ideal.len().max(least) && taps.pop_if(|tap| tap.is_zero()).is_some() {}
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
        (Method::Rational, Form::Filters) if !design.spec.is_multiband() => {
            let low_passes = low_passes(&pair.bank);
            counted(low_passes.iter().flat_map(|taps| Factors::of(taps).constants()).collect())
        }
        (_, Form::Householder(lattice)) => {
            let entries = lattice.stages().iter().flat_map(|stage| stage.vector());
            counted(entries.map(|&entry| BigRational::from_integer(entry.into())).collect())
        }
        (_, Form::Ladder(ladder)) => {
            let weights = |rung: &Rung| match rung {
                Rung::Lift { terms, .. } => terms.iter().map(|term| term.weight.clone()).collect(),
                Rung::Delay { .. } => Vec::new(),
            };
            counted(ladder.rungs().iter().flat_map(weights).collect())
        }
        // The first channel of a channeliser is its prototype.
        (_, Form::Modulated(_)) if pair.layout.is_complex => counted(distinct(built[0].clone())),
        _ => counted(distinct(built.concat())),
    }
}

/// The distance of some filters from the described ones, as `coefficients.deviation` measures it. For wavelets
/// that is the larger sum of squared differences between low-passes, each at a DC gain of √2.
pub fn deviation(
    spec: &Spec,
    ideal: &Ideal,
    [analysis, synthesis]: [&[Vec<BigRational>]; 2],
) -> f64 {
    let Some(Pair { described: bank, .. }) = ideal.pair() else { return 0.0 };
    if spec.is_multiband() {
        return banksmith_design::deviation(
            &rounded(analysis),
            &rounded(bank.analysis()),
            ideal.source.as_ref(),
        );
    }
    let (one, other) = (low_passes(bank), [&analysis[0][..], &synthesis[0]]);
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

fn low_passes(bank: &Bank) -> [&[BigRational]; 2] {
    [&bank.analysis()[0], &bank.synthesis()[0]]
}

fn compare(design: &Design, pair: &Pair, built: [&[Vec<BigRational>]; 2]) -> Comparison {
    let (described, layout) = (&pair.described, &pair.layout);
    let (sides, deviation) = (
        [described.analysis(), described.synthesis()],
        deviation(&design.spec, &design.ideal, built),
    );
    if design.spec.is_multiband() || design.ideal.recursion().is_some() {
        let merits = |sides| BandMerits::of(sides, pair, design).into();
        let (ideal, built) = rayon::join(|| merits(sides), || merits(built));
        return Comparison::Bands { built, deviation, ideal };
    }
    let (ideal, built) = rayon::join(
        || Merits::of(sides, described.gain(), layout, measures::Taps::Rounded).into(),
        || Merits::of(built, pair.bank.gain(), layout, measures::Taps::Exact).into(),
    );
    Comparison::Pair { built, deviation, ideal }
}

fn on_edges(design: &Design) -> Option<[f64; 2]> {
    design.ideal.recursion()?.on_its_edges(&design.spec)
}

/// The attenuation of the low and the high band of a rational-rate bank, as built.
pub fn band_stopband_db(design: &Design) -> Option<[f64; 2]> {
    let (asked, pair) = design.spec.bank.rational_rate().zip(design.ideal.pair())?;
    let [analysis, synthesis] =
        [0, 1].map(|core| rounded(&realised(design, &design.cores[core], &pair.bank)));
    let filters = banksmith_fractional::Filters::of_bank(asked.ratio, &analysis, &synthesis);
    Some(filters.stopband_db(asked.edges()))
}

/// The attenuation of the worst band as built, if the bands have their places or their edges.
pub fn stopband_db(design: &Design) -> Option<f64> {
    if let Some([low, high]) = band_stopband_db(design) {
        return Some(low.min(high));
    }
    if let Some([_, decibels]) = on_edges(design) {
        return Some(decibels);
    }
    let pair = design.ideal.pair().filter(|pair| pair.layout.stopband.is_some())?;
    let filters = rounded(&realised(design, &design.cores[0], &pair.bank));
    pair.layout
        .stopband_db(Filter::all(&filters, Role::Analysis, &pair.layout).iter().map(Filter::parts))
}

/// What the bank as built makes of the signal that it is adapted to, if it is.
pub fn source(design: &Design) -> Option<SourceMerits> {
    let (pair, process) = design.ideal.pair().zip(design.ideal.source.as_ref())?;
    let [analysis, synthesis] =
        [0, 1].map(|core| rounded(&realised(design, &design.cores[core], &pair.bank)));
    Some(SourceMerits::of([&analysis, &synthesis], design.ideal.gain(), process))
}

impl Analysis {
    pub fn of(design: &Design, figures: &Figures) -> Self {
        let (comparison, (constants, spt)) =
            match (&design.ideal.filters, OrientedMerits::of(design)) {
                (_, Some([ideal, built])) => (
                    Comparison::Oriented { built: built.into(), ideal: ideal.into() },
                    (Vec::new(), None),
                ),
                (Filters::Pair(pair), _) => {
                    let side = |core: usize| realised(design, &design.cores[core], &pair.bank);
                    let (analysis, synthesis) = rayon::join(|| side(0), || side(1));
                    (
                        compare(design, pair, [&analysis, &synthesis]),
                        constants(design, pair, &analysis),
                    )
                }
                (Filters::Lone(fir), _) => {
                    let mut taps = lone::realised(fir, responses(design.cores[0].graph()));
                    if design.ideal.recursion().is_some() {
                        taps.resize(taps.len().max(LEAST_RECURSIVE_TAPS), BigRational::zero());
                    }
                    let edges = on_edges(design);
                    let [ideal, built] =
                        [fir.taps(), &taps].map(|taps| FilterMerits::of(taps, fir, edges).into());
                    (Comparison::Lone { built, ideal }, counted(distinct(taps)))
                }
            };
        // The taps of an endless response are not what it is built of.
        let (constants, spt) =
            if design.ideal.recursion().is_some() { (Vec::new(), None) } else { (constants, spt) };
        Self {
            name: design.spec.name.clone(),
            comparison,
            source: source(design),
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
