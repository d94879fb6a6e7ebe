//! The ways in which rows cancel each other.

use super::{Choices, add_multiple};

/// Weights of the rows whose sum is zero. That of `target` is 1.
pub struct Relation {
    pub target: usize,
    pub weights: Vec<f64>,
}

/// A basis of the relations among the rows of a square matrix, in which no target appears twice,
/// and none draws on a row that is longer than itself.
pub fn relations(
    rows: Vec<Vec<f64>>,
    lengths: &[usize],
    tolerance: f64,
    choices: &mut Choices,
) -> Vec<Relation> {
    let negligible = 10.0 * tolerance;
    let mut open = left_null_space(rows, tolerance);
    let mut settled: Vec<Relation> = Vec::new();
    loop {
        let all = open.iter_mut().chain(settled.iter_mut().map(|relation| &mut relation.weights));
        all.flatten().filter(|weight| weight.abs() <= negligible).for_each(|weight| *weight = 0.0);
        let entries = || {
            (0..open.len())
                .flat_map(|vector| (0..lengths.len()).map(move |row| (vector, row)))
                .filter(|&(vector, row)| open[vector][row] != 0.0)
        };
        let longest = entries().map(|(_, row)| lengths[row]).max();
        let pivots = entries()
            .filter(|&(_, row)| Some(lengths[row]) == longest)
            .map(|(vector, row)| ((vector, row), open[vector][row].abs()));
        let Some((vector, target)) = choices.best(pivots) else { return settled };

        let vector = open.swap_remove(vector);
        let weights: Vec<f64> = vector.iter().map(|weight| weight / vector[target]).collect();
        let all = open.iter_mut().chain(settled.iter_mut().map(|relation| &mut relation.weights));
        for other in all {
            let share = other[target];
            add_multiple(other, 0, -share, &weights);
        }
        settled.push(Relation { target, weights });
    }
}

/// By Gaussian elimination with complete pivoting, beside an identity matrix that records it.
fn left_null_space(mut rows: Vec<Vec<f64>>, tolerance: f64) -> Vec<Vec<f64>> {
    let size = rows.len();
    for (index, row) in rows.iter_mut().enumerate() {
        row.resize(2 * size, 0.0);
        row[size + index] = 1.0;
    }
    loop {
        let (mut pivot, mut largest) = (None, tolerance);
        for (index, row) in rows.iter().enumerate() {
            for (column, value) in row[..size].iter().enumerate() {
                if value.abs() > largest {
                    (pivot, largest) = (Some((index, column)), value.abs());
                }
            }
        }
        let Some((index, column)) = pivot else { break };
        let pivot = rows.swap_remove(index);
        for row in &mut rows {
            let share = row[column] / pivot[column];
            add_multiple(row, 0, -share, &pivot);
            row[column] = 0.0;
        }
    }
    rows.iter().map(|row| row[size..].to_vec()).collect()
}
