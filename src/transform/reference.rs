//! The ideal transform, line by line. It shares no code with the bit-true model.

use banksmith_graph::cascade::{Axis, Branch, Pass, Plane, Size};
use banksmith_graph::pow2;
use rayon::prelude::*;

use super::{Family, Line, Task, Transform};
use crate::design::Role;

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

    /// The sum of some arrays of one size, each times its weight.
    fn mixed(terms: &[(f64, &Self)]) -> Self {
        let mut sum = terms[0].1.clone().map(|_| 0.0);
        for (weight, values) in terms {
            sum.0
                .iter_mut()
                .flatten()
                .zip(values.iter())
                .for_each(|(sum, own)| *sum += weight * own);
        }
        sum
    }
}

/// From the four real trees, `row + 2·column` for their filters along each axis, to half of
/// (h + jg)(h + jg) and (h + jg)(h − jg). The way back is its transpose, doubled.
const COMPLEX: [[f64; 4]; 4] =
    [[0.5, 0.0, 0.0, -0.5], [0.0, 0.5, 0.5, 0.0], [0.5, 0.0, 0.0, 0.5], [0.0, 0.5, -0.5, 0.0]];

fn turned(parts: &[Values], weight: impl Fn(usize, usize) -> f64) -> Vec<Values> {
    let result =
        |row| (0..).zip(parts).map(|(column, own)| (weight(row, column), own)).collect::<Vec<_>>();
    (0..parts.len()).map(|row| Values::mixed(&result(row))).collect()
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
            Self::Uneven(own) => own.analyse(line),
        }
    }

    pub fn synthesise(&self, line: &[f64], length: usize) -> Vec<f64> {
        match self {
            Self::Real(bounded) => bounded.synthesise(line, length),
            Self::Integer(standard) => Self::whole(line, |words| standard.synthesise(words)),
            Self::Embedded(own) => Self::whole(line, |words| own.pair.synthesise(words)),
            Self::Uneven(own) => own.synthesise(line, length),
        }
    }
}

impl Transform {
    /// One pass over each part. Synthesis along lines gives as much as `size` has.
    fn pass(
        &self,
        (role, split, pass): (Role, usize, Pass),
        parts: Vec<Values>,
        size: Size,
    ) -> Vec<Values> {
        let axis = match pass {
            Pass::Line(axis) => axis,
            Pass::Window(stencil) => {
                let parts: Vec<_> = parts.into_iter().map(|part| part.0).collect();
                return self.stencils(role)[stencil]
                    .apply(&parts)
                    .into_iter()
                    .map(Values)
                    .collect();
            }
        };
        let part = |(values, task): (&Values, Task)| {
            values.map_lines(axis, &|line| match (role, task, &self.family) {
                (Role::Analysis, Task::Tree(limb), Family::DualTree(own)) => {
                    own.bank(limb).analyse(line)
                }
                (_, Task::Tree(limb), Family::DualTree(own)) => {
                    own.bank(limb).synthesise(line, size.along(axis))
                }
                (Role::Analysis, ..) => self.line.analyse(line),
                (Role::Synthesis, ..) => self.line.synthesise(line, size.along(axis)),
            })
        };
        parts.iter().zip(self.tasks(split, pass)).map(part).collect()
    }

    fn passes_over(&self, role: Role, split: usize, parts: Vec<Values>, size: Size) -> Vec<Values> {
        let passes = self.passes(role, split).into_iter();
        passes.fold(parts, |parts, pass| self.pass((role, split, pass), parts, size))
    }

    /// Each part of each band.
    pub fn ideal_bands(&self, samples: Values) -> Vec<Values> {
        self.split(Branch::Split(0), vec![samples; self.shape.parts])
    }

    fn split(&self, branch: Branch, parts: Vec<Values>) -> Vec<Values> {
        let split = match branch {
            Branch::Band(1..) if self.shape.is_turned() => {
                return turned(&parts, |row, column| COMPLEX[row][column]);
            }
            Branch::Band(_) => return parts,
            Branch::Split(split) => split,
        };
        let scaled = parts.into_iter().map(|own| own.map(|value| value * pow2(self.shift as i32)));
        let interleaved =
            self.passes_over(Role::Analysis, split, scaled.collect(), Size::default());
        let child = |(child, &branch): (usize, &Branch)| {
            let words = |row: &Vec<f64>| {
                (0..)
                    .map_while(|index| row.get(self.shape.place(child % 2, index)).copied())
                    .collect()
            };
            let part =
                |own: &Values| Values(own.0.iter().skip(child / 2).step_by(2).map(words).collect());
            self.split(branch, interleaved.iter().map(part).collect())
        };
        self.shape.tree.splits()[split].children.iter().enumerate().flat_map(child).collect()
    }

    pub fn ideal_samples(&self, bands: &[Values], size: Size) -> Values {
        let parts = self.join(Branch::Split(0), bands, size);
        Values::mixed(&parts.iter().map(|own| (1.0 / parts.len() as f64, own)).collect::<Vec<_>>())
    }

    fn join(&self, branch: Branch, bands: &[Values], size: Size) -> Vec<Values> {
        let shape = self.finite_shape();
        let parts = |band: usize| &bands[band * shape.parts..][..shape.parts];
        let split = match branch {
            Branch::Band(band @ 1..) if shape.is_turned() => {
                return turned(parts(band), |row, column| 2.0 * COMPLEX[column][row]);
            }
            Branch::Band(band) => return parts(band).into(),
            Branch::Split(split) => split,
        };
        let children = (0..).zip(&shape.tree.splits()[split].children);
        let children: Vec<Vec<Values>> = children
            .map(|(child, &branch)| self.join(branch, bands, shape.size_at(&[child], size)))
            .collect();
        let whole = shape.interleaved(size);
        let owners: Vec<(usize, usize)> = (0..whole.width).map(|x| shape.owner(x)).collect();
        let part = |part: usize| {
            let row = |y: usize| {
                owners
                    .iter()
                    .map(|&(side, x)| children[side + y % 2 * 2][part].0[y / 2][x])
                    .collect()
            };
            Values((0..whole.height).map(row).collect())
        };
        self.unsplit(split, (0..shape.parts).map(part).collect(), size)
    }

    /// The samples of this size from one split's coefficients, interleaved.
    pub fn unsplit(&self, split: usize, coefficients: Vec<Values>, size: Size) -> Vec<Values> {
        let finish = |mut samples: Values| {
            samples.0.truncate(size.height);
            samples.0.iter_mut().for_each(|row| row.truncate(size.width));
            match self.shift {
                0 => samples,
                shift => samples.map(|value| (value * pow2(-(shift as i32)) + 0.5).floor()),
            }
        };
        self.passes_over(Role::Synthesis, split, coefficients, size)
            .into_iter()
            .map(finish)
            .collect()
    }
}
