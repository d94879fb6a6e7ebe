//! Product filters by linear programming (Moulin and others 1997).

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::product::{Grid, Product, dips};
use super::window::{optimally_windowed, triangular};

/// How far below zero a response may be on the grid.
const SLACK: f64 = 1e-7;

/// Each round brings the response about four times nearer to zero, if the optimum is unique.
const MOST_ROUNDS: usize = 24;

/// Smaller coefficients are zeros that rounding has missed, and upset the solver's scaling.
const NEGLIGIBLE: f64 = 1e-12;

/// How a response is raised where it dips below zero between the points of the grid.
#[derive(Clone, Copy, Debug)]
pub enum Repair {
    /// By a constant.
    Lift,
    /// By the widest triangular window that the grid allows.
    Triangular,
    /// By the best window that the grid allows, whose work grows with the square of the points.
    Optimal,
}

/// The best product filter whose response is not negative at so many points around the unit circle,
/// which are at least twice the taps. `None` if the solver fails.
pub fn on_grid(lags: &[f64], channels: usize, points: usize, repair: Repair) -> Option<Product> {
    let unknown = |(lag, value): (usize, &f64)| match lag {
        0 => (0.0, (1.0, 1.0)),
        _ if lag % channels == 0 => (0.0, (0.0, 0.0)),
        _ => (value / lags[0], (-1.0, 1.0)),
    };
    let unknowns: Vec<_> = lags.iter().enumerate().map(unknown).collect();
    let product = maximise(&unknowns, &[], points)?;
    let span = points + 1 - lags.len();
    Some(match repair {
        Repair::Lift => lift(&product),
        Repair::Triangular => product.times(&triangular(lags.len(), span)),
        Repair::Optimal => optimally_windowed(&product, lags, span),
    })
}

pub(super) fn lift(product: &Product) -> Product {
    product.lifted((-product.minimum()).max(0.0))
}

/// The sequence, with a weight and a range for each entry, that has the largest weighted sum among
/// those that meet the equations and are not negative on the grid.
///
/// Few points bind, so the programme starts with a coarse grid and takes in those that it violates.
pub(super) fn maximise(
    unknowns: &[(f64, (f64, f64))],
    equations: &[(Vec<f64>, f64)],
    points: usize,
) -> Option<Product> {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let significant = |value: f64| if value.abs() > NEGLIGIBLE { value } else { 0.0 };
    let variables: Vec<Variable> = unknowns
        .iter()
        .map(|&(weight, range)| problem.add_var(significant(weight), range))
        .collect();
    let terms = |row: &[f64]| -> Vec<(Variable, f64)> {
        let counts = |&n: &usize| significant(row[n]) != 0.0 && unknowns[n].1 != (0.0, 0.0);
        (0..row.len()).filter(counts).map(|n| (variables[n], row[n])).collect()
    };
    let grid = Grid::new(points);
    let response_at = |point: usize| {
        let cosine = |lag| libm::cos(grid.frequency(point * lag % points));
        let row = (0..unknowns.len()).map(|lag| if lag == 0 { 0.5 } else { cosine(lag) });
        terms(&row.collect::<Vec<_>>())
    };
    for (row, value) in equations {
        problem.add_constraint(terms(row), ComparisonOp::Eq, *value);
    }
    let mut taken: Vec<usize> =
        (0..=unknowns.len()).map(|n| n * points / (2 * unknowns.len())).collect();
    for &point in &taken {
        problem.add_constraint(response_at(point), ComparisonOp::Ge, 0.0);
    }
    let mut solution = problem.solve().ok()?.into_solution().ok()?;
    let mut rounds = 0..MOST_ROUNDS;
    loop {
        let product = Product(variables.iter().map(|&entry| solution.var_value(entry)).collect());
        let response = grid.response(&product.0);
        let violated: Vec<usize> = dips(&response)
            .filter(|point| response[*point] < -SLACK && !taken.contains(point))
            .collect();
        if violated.is_empty() || rounds.next().is_none() {
            return Some(product);
        }
        for point in violated {
            let added = solution.add_constraint(response_at(point), ComparisonOp::Ge, 0.0);
            solution = added.ok()?.0.into_solution().ok()?;
            taken.push(point);
        }
    }
}
