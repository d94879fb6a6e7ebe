//! A verdict as a table or as JSON.

use banksmith_math::{Rational, to_f64};
use banksmith_stability::{self as exact, MatrixSection, MatrixVerdict, Verdict, decimal};
use serde::Serialize;

use super::Test;
use crate::analyze::Table;

/// The table leaves longer fractions to the JSON.
const SHOWN_BITS: u64 = 40;

#[derive(Serialize)]
pub struct Report {
    test: String,
    pub stable: bool,
    outside: usize,
    on_boundary: usize,
    failing_section: Option<usize>,
    verdict: String,
    sections: Vec<Section>,
    common_factor: Option<Vec<String>>,
    notes: Vec<String>,
    #[serde(skip)]
    table: Table,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Section {
    Scalar { number: usize, value: f64, exact: String, at: Option<String>, passes: bool },
    Matrix { number: usize, singular_values: Vec<f64>, passes: bool },
}

fn is_short(value: &Rational) -> bool {
    super::bits(value) <= SHOWN_BITS
}

fn result(passes: bool) -> String {
    if passes { "passes" } else { "fails" }.into()
}

fn in_full(factor: &Option<Vec<Rational>>) -> Option<Vec<String>> {
    factor.as_ref().map(|terms| terms.iter().map(Rational::to_string).collect())
}

fn factor_note(terms: &[Rational]) -> String {
    let brief = |term: &Rational| if is_short(term) { term.to_string() } else { decimal(term) };
    let terms: Vec<_> = terms.iter().map(brief).collect();
    format!("The sections end at a common factor with the coefficients {}.", terms.join(" "))
}

impl Report {
    pub(super) fn of(test: Test, verdict: &Verdict) -> Self {
        let symbol = match verdict.test {
            exact::Test::SchurCohn | exact::Test::Lattice => "k",
            exact::Test::Sigma | exact::Test::Routh => "σ",
            exact::Test::Sector => "|k|²",
        };
        let has_points = verdict.sections.iter().any(|section| section.point.is_some());
        let row = |cells: [String; 5]| {
            let mut cells = cells.to_vec();
            if !has_points {
                cells.remove(1);
            }
            cells
        };
        let mut rows = vec![row(["section", "at", symbol, "exactly", ""].map(String::from))];
        let (mut sections, mut notes) = (Vec::new(), Vec::new());
        for exact::Section { number, value, point } in &verdict.sections {
            let is_first_failure = verdict.failing == Some(*number);
            let passes = verdict.test.passes(value) && !is_first_failure;
            let (at, exact) = (point.as_ref().map(Rational::to_string), value.to_string());
            let shown_point = at.clone().unwrap_or("inf".into());
            if is_first_failure && verdict.failing_value.as_ref() != Some(value) {
                notes.push(format!(
                    "Section {number} is singular, and is taken at {shown_point} to go on counting."
                ));
            }
            let fraction = if is_short(value) { exact.clone() } else { String::new() };
            rows.push(row([
                number.to_string(),
                shown_point,
                decimal(value),
                fraction,
                result(passes),
            ]));
            sections.push(Section::Scalar {
                number: *number,
                value: to_f64(value),
                exact,
                at,
                passes,
            });
        }
        notes.extend(verdict.common_factor.as_deref().map(factor_note));
        Self {
            test: test.name(),
            stable: verdict.is_stable(),
            outside: verdict.outside,
            on_boundary: verdict.on_circle,
            failing_section: verdict.failing,
            verdict: verdict.to_string(),
            sections,
            common_factor: in_full(&verdict.common_factor),
            notes,
            table: Table(rows),
        }
    }

    pub fn of_determinant(verdict: &Verdict) -> Self {
        let mut report = Self::of(Test::Matrix, verdict);
        report.notes.push("Without --numerator, this is the Schur-Cohn test of det D.".into());
        report
    }

    pub fn of_matrices(verdict: &MatrixVerdict) -> Self {
        let mut rows = vec![["section", "singular values", ""].map(String::from).to_vec()];
        let mut sections = Vec::new();
        for MatrixSection { number, singular_values } in verdict.sections.iter().cloned() {
            let is_passive = singular_values.iter().all(|&value| value <= 1.0);
            let passes = is_passive && verdict.failing != Some(number);
            let values = singular_values.iter().filter_map(|&value| Rational::from_float(value));
            let values: Vec<_> = values.map(|value| decimal(&value)).collect();
            rows.push(vec![number.to_string(), values.join(" "), result(passes)]);
            sections.push(Section::Matrix { number, singular_values, passes });
        }
        let mut notes = Vec::from_iter(verdict.common_factor.as_deref().map(factor_note));
        if !verdict.is_counted_by_sections {
            let cause = match verdict.is_all_pass {
                true => "The sections give no count",
                false => "N/D is not exactly all-pass, or has no first section",
            };
            notes.push(format!("{cause}, so the Schur-Cohn test of det D decides."));
        }
        Self {
            test: Test::Matrix.name(),
            stable: verdict.is_stable(),
            outside: verdict.outside,
            on_boundary: verdict.on_circle,
            failing_section: verdict.failing,
            verdict: verdict.to_string(),
            sections,
            common_factor: in_full(&verdict.common_factor),
            notes,
            table: Table(rows),
        }
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report has only strings as keys")
    }

    pub fn text(&self) -> String {
        let table =
            if self.sections.is_empty() { String::new() } else { format!("{}\n\n", self.table) };
        let notes: String = self.notes.iter().map(|note| format!("{note}\n")).collect();
        let word = match (self.test == Test::Sector.name(), self.stable) {
            (true, true) => "Damped enough",
            (true, false) => "Not damped enough",
            (false, true) => "Stable",
            (false, false) => "Unstable",
        };
        format!("{table}{notes}{word}: {}.", self.verdict)
    }
}
