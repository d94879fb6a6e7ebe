//! Lifts for a matrix without memory, by Gauss–Jordan elimination on its columns.
//!
//! One lift turns a lane into a band, up to the pivot as a gain. If the determinant is ±1, small
//! lifts ahead of it first make the pivot ±1, as Hao and Shi (2001) do.

use rand::Rng;

use super::draft::{Draft, Move};
use super::{Choices, energy};

/// Smaller weights are rounding errors.
const NEGLIGIBLE: f64 = 1e-12;

/// A row whose other entries are below this share of the pivot is too weak to change it.
const WEAK: f64 = 0.125;

struct Elimination {
    /// What remains to be done after the moves, by band and lane.
    rows: Vec<Vec<f64>>,
    /// The lanes that are no bands yet.
    open: Vec<usize>,
    moves: Vec<Move>,
}

/// `None` if the matrix, which is given by band and lane, is singular.
pub fn factor(rows: Vec<Vec<f64>>, is_unit: bool, choices: &mut Choices) -> Option<Draft> {
    let size = rows.len();
    let most_strain = libm::exp2(choices.rng.random_range(-1.0..5.0));

    let mut work = Elimination { rows, open: (0..size).collect(), moves: Vec::new() };
    let mut bands: Vec<usize> = (0..size).collect();
    let mut outputs = vec![(0, 0.0); size];
    while !bands.is_empty() {
        let pivots = bands.iter().flat_map(|&band| work.pivots(band, is_unit));
        let (band, lane) = choices.best(pivots)?;
        bands.retain(|&other| other != band);
        work.open.retain(|&other| other != lane);
        if is_unit {
            work.make_unit(band, lane, most_strain);
        }
        let row = &work.rows[band];
        let pivot = row[lane];
        let terms =
            (0..size).filter(|&other| other != lane).map(|other| (other, row[other] / pivot));
        work.lift(lane, terms.collect());
        outputs[band] = (lane, if is_unit { pivot.signum() } else { pivot });
    }
    Some(Draft { moves: work.moves, outputs, is_lossless: is_unit })
}

impl Elimination {
    /// The band's possible pivots, whose merits fall with the weights that they lead to.
    fn pivots(&self, band: usize, is_unit: bool) -> impl Iterator<Item = ((usize, usize), f64)> {
        let row = &self.rows[band];
        let whole = energy(row);
        let open: f64 = self.open.iter().map(|&lane| row[lane] * row[lane]).sum();
        self.open.iter().map(move |&lane| {
            let (square, gap) = (row[lane] * row[lane], row[lane].abs() - 1.0);
            let others = (open - square).max(WEAK * WEAK * square);
            let merit = match is_unit {
                false => square / whole,
                true if gap.abs() <= NEGLIGIBLE => 2.0 / whole,
                true => 1.0 / (1.0 + whole - square + gap * gap / others),
            };
            ((band, lane), merit)
        })
    }

    /// Moves the pivot to ±1 with the fewest open lanes whose squared weights sum to `most_strain`.
    fn make_unit(&mut self, band: usize, lane: usize, most_strain: f64) {
        let pivot = self.rows[band][lane];
        let gap = pivot - pivot.signum();
        if gap.abs() <= NEGLIGIBLE || self.open.is_empty() {
            return;
        }
        let mut helpers = self.open.clone();
        helpers.sort_by(|&a, &b| self.rows[band][b].abs().total_cmp(&self.rows[band][a].abs()));
        if self.rows[band][helpers[0]].abs() < WEAK * pivot.abs().min(gap.abs()) {
            self.lift(lane, vec![(helpers[0], 1.0)]);
        }
        let (mut used, mut strength) = (Vec::new(), 0.0);
        for helper in helpers {
            let entry = self.rows[band][helper];
            if gap * gap <= most_strain * strength || entry * entry < WEAK * WEAK * strength {
                break;
            }
            strength += entry * entry;
            used.push((helper, entry));
        }
        for (helper, entry) in used {
            self.lift(helper, vec![(lane, gap * entry / strength)]);
        }
    }

    /// Adds multiples of other lanes to one, and takes that out of what remains to be done.
    fn lift(&mut self, target: usize, mut terms: Vec<(usize, f64)>) {
        terms.retain(|(_, weight)| weight.abs() > NEGLIGIBLE);
        for row in &mut self.rows {
            for &(lane, weight) in &terms {
                row[lane] -= weight * row[target];
            }
        }
        if !terms.is_empty() {
            let terms = terms.into_iter().map(|(lane, weight)| (lane, 0, weight)).collect();
            self.moves.push(Move::Lift { target, terms });
        }
    }
}
