//! The ideal transform, line by line. It shares no code with the bit-true model.

use banksmith_graph::cascade::{Axis, Branch, Plane, Size};
use banksmith_graph::pow2;
use rayon::prelude::*;

use super::{Line, Transform};

/// Rows of values, in input steps.
#[derive(Clone, Debug, Default)]
pub struct Values(pub Vec<Vec<f64>>);

impl Values {
    pub fn of(plane: &Plane, lsb: i32) -> Self {
        let row = |y| (0..plane.size.width).map(|x| plane.at(x, y) as f64 * pow2(lsb)).collect();
        Self((0..plane.size.height).map(row).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = f64> + Clone + '_ {
        self.0.iter().flatten().copied()
    }

    fn transposed(&self) -> Self {
        let width = self.0.first().map_or(0, Vec::len);
        Self((0..width).map(|x| self.0.iter().map(|row| row[x]).collect()).collect())
    }

    fn map_lines(&self, axis: Axis, line: &(dyn Fn(&[f64]) -> Vec<f64> + Sync)) -> Self {
        match axis {
            _ if self.iter().next().is_none() => self.clone(),
            Axis::Horizontal => Self(self.0.par_iter().map(|row| line(row)).collect()),
            Axis::Vertical => self.transposed().map_lines(Axis::Horizontal, line).transposed(),
        }
    }

    fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        self.0.iter_mut().flatten().for_each(|value| *value = change(*value));
        self
    }
}

impl Line {
    fn whole(line: &[f64], pass: impl Fn(&[i64]) -> Vec<i64>) -> Vec<f64> {
        let words: Vec<i64> = line.iter().map(|&value| value as i64).collect();
        pass(&words).into_iter().map(|word| word as f64).collect()
    }

    pub fn analyse(&self, line: &[f64]) -> Vec<f64> {
        match self {
            Self::Real(bounded) => bounded.analyse(line),
            Self::Integer(standard) => Self::whole(line, |words| standard.analyse(words)),
            Self::Embedded(own) => Self::whole(line, |words| own.pair.analyse(words)),
        }
    }

    pub fn synthesise(&self, line: &[f64], length: usize) -> Vec<f64> {
        match self {
            Self::Real(bounded) => bounded.synthesise(line, length),
            Self::Integer(standard) => Self::whole(line, |words| standard.synthesise(words)),
            Self::Embedded(own) => Self::whole(line, |words| own.pair.synthesise(words)),
        }
    }
}

impl Transform {
    pub fn ideal_bands(&self, samples: Values) -> Vec<Values> {
        self.split(Branch::Split(0), samples)
    }

    fn split(&self, branch: Branch, values: Values) -> Vec<Values> {
        let Branch::Split(split) = branch else { return vec![values] };
        let scaled = values.map(|value| value * pow2(self.shift as i32));
        let pass = |values: Values, &axis| values.map_lines(axis, &|line| self.line.analyse(line));
        let interleaved = self.shape.axes.iter().fold(scaled, pass);
        let child = |(child, &branch): (usize, &Branch)| {
            let rows = interleaved.0.iter().skip(child / 2).step_by(2);
            self.split(
                branch,
                Values(
                    rows.map(|row| row.iter().skip(child % 2).step_by(2).copied().collect())
                        .collect(),
                ),
            )
        };
        self.shape.tree.splits()[split].children.iter().enumerate().flat_map(child).collect()
    }

    pub fn ideal_samples(&self, bands: &[Values], size: Size) -> Values {
        self.join(Branch::Split(0), bands, size)
    }

    fn join(&self, branch: Branch, bands: &[Values], size: Size) -> Values {
        let split = match branch {
            Branch::Band(band) => return bands[band].clone(),
            Branch::Split(split) => split,
        };
        let shape = self.finite_shape();
        let children = (0..).zip(&shape.tree.splits()[split].children);
        let parts: Vec<Values> = children
            .map(|(child, &branch)| self.join(branch, bands, shape.size_at(&[child], size)))
            .collect();
        let whole = shape.interleaved(size);
        let row =
            |y: usize| (0..whole.width).map(|x| parts[x % 2 + y % 2 * 2].0[y / 2][x / 2]).collect();
        self.unsplit(Values((0..whole.height).map(row).collect()), size)
    }

    /// The samples of this size from one split's coefficients, interleaved.
    pub fn unsplit(&self, coefficients: Values, size: Size) -> Values {
        let pass = |values: Values, &axis| {
            values.map_lines(axis, &|line| self.line.synthesise(line, size.along(axis)))
        };
        let samples = self.shape.axes.iter().rev().fold(coefficients, pass);
        match self.shift {
            0 => samples,
            shift => samples.map(|value| (value * pow2(-(shift as i32)) + 0.5).floor()),
        }
    }
}
