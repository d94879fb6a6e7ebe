//! `explore`: what accuracy costs, in each structure.

use serde::Serialize;

use crate::analyze::{self, Cost, Table};
use crate::design::Structure;
use crate::error::{Error, Result};
use crate::ideal::{Findings, Ideal};
use crate::plot::{self, Plot, Series, Stroke};
use crate::report::{bound, decibels};
use crate::spec::{Accuracy, Boundary, Method, Source, Spec};
use crate::{figures, generate};

/// Each point gets this effort at most, unless a flag says otherwise.
const EFFORT: f64 = 0.25;

const STRUCTURES: [Structure; 3] = [Structure::Polyphase, Structure::Lifting, Structure::Lattice];

/// What is traded against cost.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
enum Axis {
    SnrDb,
    MaxError,
    Deviation,
}

/// One analysis core.
#[derive(Serialize)]
struct Point {
    #[serde(flatten)]
    cost: Cost,
    /// Of the bank that the core is held to.
    deviation: f64,
    /// Given to `gen`, they build this very core.
    flags: Vec<String>,
    /// No other point is as cheap and as accurate.
    pareto: bool,
}

#[derive(Serialize)]
pub struct Exploration {
    pub name: String,
    axis: Axis,
    /// From the cheapest up.
    points: Vec<Point>,
}

impl Axis {
    /// The axis that suits a spec, its key, and values around the spec's own.
    fn of(spec: &Spec) -> (Self, &'static str, Vec<f64>) {
        let around = |decibels: f64| {
            (-3..=2)
                .map(|tens| decibels + f64::from(10 * tens))
                .filter(|&ratio| ratio > 0.0)
                .collect()
        };
        match (spec.coefficients.method, spec.accuracy) {
            (Method::Rational, accuracy)
                if accuracy == Accuracy::Exact
                    || (spec.is_multiband() && accuracy != Accuracy::Lossless) =>
            {
                (
                    Self::Deviation,
                    "coefficients.deviation",
                    vec![1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5],
                )
            }
            (_, Accuracy::MaxError(steps)) => {
                let factors = [64.0, 16.0, 4.0, 1.0, 0.25, 0.0625];
                (Self::MaxError, "accuracy.max_error", factors.map(|factor| factor * steps).into())
            }
            (_, Accuracy::SnrDb(decibels)) => (Self::SnrDb, "accuracy.snr_db", around(decibels)),
            _ => (Self::SnrDb, "accuracy.snr_db", around(f64::from(5 * spec.input.bits))),
        }
    }

    /// A point's place on the axis, which grows with accuracy. Exact points stand at its end.
    fn merit(self, point: &Point) -> f64 {
        match self {
            Self::SnrDb => point.cost.snr_db.min(240.0),
            Self::MaxError => -libm::log10(point.cost.max_error.max(1e-6)),
            Self::Deviation => -libm::log10(point.deviation.max(1e-12)),
        }
    }
}

/// A flag as a shell needs it written.
fn quoted(flag: &str) -> String {
    match flag.chars().all(|c| c.is_ascii_alphanumeric() || "._=-+/".contains(c)) {
        true => format!("--set {flag}"),
        false => format!("--set '{}'", flag.replace('\'', r"'\''")),
    }
}

impl Exploration {
    pub fn of(spec: &str, overrides: &[String]) -> Result<Self> {
        let source = Source::load(spec, overrides)?;
        if source.spec().transform.as_ref().is_some_and(|own| own.boundary == Boundary::Embedded) {
            return Err(source
                .error(
                    "bank.kind",
                    "this kind is always lossless, so it has no accuracy to trade for cost",
                )
                .help("`banksmith analyze` gives its cost"));
        }
        let (axis, key, values) = Axis::of(source.spec());
        let is_ours = |flag: &&String| {
            let name = flag.split('=').next().unwrap_or_default().trim().to_lowercase();
            name == key
                || name == "hardware.structure"
                || (name.starts_with("accuracy.") && key.starts_with("accuracy."))
        };
        let mut common: Vec<String> =
            overrides.iter().filter(|flag| !is_ours(flag)).cloned().collect();
        if source.spec().hardware.effort > EFFORT
            && !source.overridden().contains(&"hardware.effort".into())
        {
            common.push(format!("hardware.effort={EFFORT}"));
        }

        // Such a bank's default method, and its short form, depend on the structure.
        let is_multiband = source.spec().is_multiband();
        if is_multiband && !source.states("coefficients.method") {
            common.push(format!("coefficients.method={}", source.spec().coefficients.method));
        }

        // So does this one's designer, and on the accuracy too.
        let algorithm = source.spec().bank.rational_rate().map(|own| own.algorithm);
        common.extend(algorithm.map(|algorithm| format!("bank.algorithm={algorithm}")));

        let (mut points, mut known, mut refusal) = (Vec::new(), Findings::default(), None);
        for value in values {
            known.rationalised.take_if(|_| matches!(axis, Axis::Deviation));
            for structure in STRUCTURES {
                let flags = [
                    &common[..],
                    &[format!("{key}={value}"), format!("hardware.structure={structure}")],
                ]
                .concat();
                let source = Source::load(spec, &flags)?;
                known.rationalised.take_if(|_| is_multiband);
                let ideal = match Ideal::new(&source, known.clone()) {
                    Ok(ideal) => ideal,
                    Err(error) => {
                        refusal.get_or_insert(error);
                        continue;
                    }
                };
                known = ideal.findings.clone();
                let Some(core) = generate::analysis(&source, &ideal) else { continue };
                let cost = Cost::of(&ideal, &core, &figures::of_core(&ideal, &core, &core));
                let deviation = ideal.pair().map_or(0.0, |pair| {
                    analyze::deviation(
                        source.spec(),
                        &ideal,
                        [pair.bank.analysis(), pair.bank.synthesis()],
                    )
                });
                points.push(Point { cost, deviation, flags, pareto: false });
            }
        }
        if points.is_empty() {
            return Err(refusal.or_else(|| generate::design(&source).err()).unwrap_or_else(|| {
                Error::input("no structure reaches any accuracy near this one")
                    .help("ask for less accuracy")
            }));
        }

        let cells = |point: &Point| point.cost.estimated_cells;
        points
            .sort_by(|a, b| cells(a).cmp(&cells(b)).then(axis.merit(b).total_cmp(&axis.merit(a))));
        let mut best = f64::NEG_INFINITY;
        for point in &mut points {
            point.pareto = axis.merit(point) > best;
            best = best.max(axis.merit(point));
        }
        Ok(Self { name: source.spec().name.clone(), axis, points })
    }

    fn front(&self) -> impl Iterator<Item = &Point> {
        self.points.iter().filter(|point| point.pareto)
    }

    pub fn table(&self) -> Table {
        let accuracy = match self.axis {
            Axis::Deviation => vec!["deviation"],
            _ => vec!["SNR", "error bound"],
        };
        let heading = [&["cells", "adders"][..], &accuracy, &["structure", "flags"]].concat();
        let row = |Point { cost, deviation, flags, .. }: &Point| {
            let mut row = vec![cost.estimated_cells.to_string(), cost.adders.to_string()];
            match self.axis {
                Axis::Deviation => row.push(analyze::small(*deviation)),
                _ => row.extend([decibels(cost.snr_db), bound(cost.max_error)]),
            }
            let flags: Vec<String> = flags.iter().map(|flag| quoted(flag)).collect();
            row.extend([cost.structure.to_string(), flags.join(" ")]);
            row
        };
        let heading = heading.into_iter().map(String::from).collect();
        Table([heading].into_iter().chain(self.front().map(row)).collect())
    }

    pub fn svg(&self) -> String {
        let place = |point: &Point| (self.axis.merit(point), point.cost.estimated_cells as f64);
        let dots = |(colour, structure): (usize, Structure)| Series {
            name: structure.to_string(),
            colour,
            stroke: Stroke::Dots,
            points: self
                .points
                .iter()
                .filter(|point| point.cost.structure == structure)
                .map(place)
                .collect(),
        };
        let points = self.front().map(place).collect();
        let front = Series { name: "Pareto front".into(), colour: 3, stroke: Stroke::Line, points };
        let dots =
            STRUCTURES.into_iter().enumerate().map(dots).filter(|dots| !dots.points.is_empty());
        let power: fn(&f64) -> String = |merit| format!("{:.0e}", libm::pow(10.0, -merit));
        let (x_label, x_text) = match self.axis {
            Axis::SnrDb => ("SNR (dB)", plot::plain as fn(&f64) -> String),
            Axis::MaxError => ("error bound (input steps)", power),
            Axis::Deviation => ("deviation", power),
        };
        let series = [front].into_iter().chain(dots).collect();
        Plot {
            x_label,
            y_label: "estimated cells",
            x_text,
            series,
            legend: plot::Legend::UpperLeft,
        }
        .svg()
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("an exploration has only strings for keys")
    }
}
