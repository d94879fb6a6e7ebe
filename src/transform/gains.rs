//! How far ranges and errors grow on their way through a tree.

use std::collections::BTreeMap;

use banksmith_graph::cascade::{Axis, Branch};
use banksmith_graph::pow2;
use banksmith_math::{convolve, to_f64s};

use super::{Line, Transform};
use crate::design::Role;
use crate::spec::Boundary;

/// A value for each pass of each split.
pub type PerStage = Vec<Vec<f64>>;

/// What some inputs and the stages' own errors can add up to.
pub struct Reach {
    /// At each stage's input, and at its output.
    pub before: PerStage,
    pub after: PerStage,
    /// At each band, or for synthesis at the one output.
    pub results: Vec<f64>,
}

/// The gains of one side of a transform, for magnitudes or for the powers of white noise.
pub struct Gains<'a> {
    transform: &'a Transform,
    role: Role,
    powers: bool,
    /// Of one pass, to or from the low band and the high band.
    single: [f64; 2],
    /// Of several passes along one axis, where that is less than their product.
    cascaded: BTreeMap<Vec<bool>, f64>,
}

fn norm(taps: impl Iterator<Item = f64>, powers: bool) -> f64 {
    taps.map(|tap| if powers { tap * tap } else { tap.abs() }).sum()
}

/// The gains of the filters near the ends of short frames, where no extension of the signal
/// explains them.
fn near_ends(transform: &Transform, role: Role) -> [f64; 2] {
    // So large that the rounding of whole numbers hardly shows.
    const HEIGHT: f64 = (1u64 << 32) as f64;
    let least = transform.shape.least_length;
    let lengths = if let Line::Real(_) = transform.line {
        least..least + 2
    } else {
        least..3 * transform.taps()
    };
    let mut gains = [0.0f64; 2];
    for length in lengths {
        let mut rows = vec![[0.0; 2]; length];
        for at in 0..length {
            let impulse: Vec<f64> =
                (0..length).map(|position| HEIGHT * f64::from(position == at)).collect();
            let column = if role == Role::Analysis {
                transform.line.analyse(&impulse)
            } else {
                transform.line.synthesise(&impulse, length)
            };
            for (position, (row, value)) in rows.iter_mut().zip(column).enumerate() {
                row[if role == Role::Analysis { position } else { at } % 2] +=
                    value.abs() / HEIGHT * (1.0 + 1e-6);
            }
        }
        rows.iter().for_each(|row| gains = [0, 1].map(|band| gains[band].max(row[band])));
    }
    gains
}

impl<'a> Gains<'a> {
    pub fn of_magnitudes(transform: &'a Transform, role: Role) -> Self {
        Self::new(transform, role, false)
    }

    pub fn of_powers(transform: &'a Transform, role: Role) -> Self {
        Self::new(transform, role, true)
    }

    fn new(transform: &'a Transform, role: Role, powers: bool) -> Self {
        let bank = transform.bank();
        let filters = [0, 1].map(|band| {
            to_f64s(&if role == Role::Analysis { bank.analysis() } else { bank.synthesis() }[band])
        });
        let mut single = filters.each_ref().map(|taps| {
            let phase = |phase: usize| norm(taps.iter().copied().skip(phase).step_by(2), powers);
            match (role, powers) {
                (Role::Analysis, _) => phase(0) + phase(1),
                (Role::Synthesis, true) => (phase(0) + phase(1)) / 2.0,
                (Role::Synthesis, false) => phase(0).max(phase(1)),
            }
        });
        let is_unusual = matches!(transform.line, Line::Integer(_))
            || transform.spec.boundary == Boundary::Orthogonal;
        if is_unusual && !powers {
            let ends = near_ends(transform, role);
            single = [0, 1].map(|band| single[band].max(ends[band]));
        }
        if let (Line::Embedded(embedded), false) = (&transform.line, powers) {
            single = embedded.gains[role as usize];
        }
        let mut gains = Self { transform, role, powers, single, cascaded: BTreeMap::new() };
        // Other boundaries extend each level anew, so their passes make no single filter.
        if role == Role::Analysis
            && (powers || matches!(transform.spec.boundary, Boundary::None | Boundary::Zero))
        {
            gains.cascade(&filters);
        }
        gains
    }

    /// Notes the equivalent filter of every run of passes that leads towards a band.
    fn cascade(&mut self, filters: &[Vec<f64>; 2]) {
        let shape = &self.transform.shape;
        let runs = shape.tree.bands().iter().flat_map(|path| {
            shape.axes.iter().flat_map(move |axis| {
                (1..=path.len()).map(move |end| {
                    path[..end].iter().map(|&child| axis.is_high(child)).collect::<Vec<_>>()
                })
            })
        });
        for run in runs.collect::<std::collections::BTreeSet<_>>() {
            let mut filter = vec![1.0];
            for start in (0..run.len()).rev() {
                let spread: Vec<f64> = filter.iter().flat_map(|&tap| [tap, 0.0]).collect();
                filter = convolve(&spread, &filters[usize::from(run[start])]);
                self.cascaded
                    .insert(run[start..].into(), norm(filter.iter().copied(), self.powers));
            }
        }
    }

    fn scale(&self, pass: usize) -> f64 {
        let shift = self.transform.shift_of(self.role, pass) as i32 * (1 + i32::from(self.powers));
        pow2(if self.role == Role::Analysis { shift } else { -shift })
    }

    /// `input` is at the samples, or for synthesis at each band. `own` is what each stage adds.
    pub fn reach(&self, input: &dyn Fn(usize) -> f64, own: &dyn Fn(usize, usize) -> f64) -> Reach {
        let shape = &self.transform.shape;
        let zeros = vec![vec![0.0; shape.axes.len()]; shape.tree.splits().len()];
        let mut reach = Reach { before: zeros.clone(), after: zeros, results: Vec::new() };
        if self.role == Role::Analysis {
            shape
                .tree
                .bands()
                .iter()
                .for_each(|path| self.descend(path, input(0), own, &mut reach));
        } else {
            reach.results = vec![self.ascend(Branch::Split(0), input, own, &mut reach)];
        }
        reach
    }

    /// What stages that all add the same can add up to, at the worst result.
    pub fn of_all_stages(&self) -> f64 {
        self.reach(&|_| 0.0, &|_, _| 1.0).results.into_iter().fold(0.0, f64::max)
    }

    fn descend(
        &self,
        path: &[u8],
        input: f64,
        own: &dyn Fn(usize, usize) -> f64,
        reach: &mut Reach,
    ) {
        let shape = &self.transform.shape;
        let passes: Vec<(usize, usize)> = (0..path.len())
            .flat_map(|depth| (0..shape.axes.len()).map(move |pass| (depth, pass)))
            .collect();
        let split = |depth: usize| shape.tree.split_at(&path[..depth]).unwrap_or(0);
        let gain = |passes: &[(usize, usize)]| -> f64 {
            let along = |(index, axis): (usize, &Axis)| {
                let run: Vec<bool> = passes
                    .iter()
                    .filter(|pass| pass.1 == index)
                    .map(|pass| axis.is_high(path[pass.0]))
                    .collect();
                let product = run.iter().map(|&high| self.single[usize::from(high)]).product();
                self.cascaded.get(&run).copied().unwrap_or(product)
            };
            let scales = passes.iter().map(|pass| self.scale(pass.1));
            shape.axes.iter().enumerate().map(along).chain(scales).product()
        };
        let mut value = input;
        for (last, &(depth, pass)) in passes.iter().enumerate() {
            let before = &mut reach.before[split(depth)][pass];
            *before = before.max(value);
            let added = |source: usize| {
                own(split(passes[source].0), passes[source].1) * gain(&passes[source + 1..=last])
            };
            value = input * gain(&passes[..=last]) + (0..=last).map(added).sum::<f64>();
            let after = &mut reach.after[split(depth)][pass];
            *after = after.max(value);
        }
        reach.results.push(value);
    }

    fn ascend(
        &self,
        branch: Branch,
        input: &dyn Fn(usize) -> f64,
        own: &dyn Fn(usize, usize) -> f64,
        reach: &mut Reach,
    ) -> f64 {
        let split = match branch {
            Branch::Band(band) => return input(band),
            Branch::Split(split) => split,
        };
        let children = &self.transform.shape.tree.splits()[split].children;
        let mut values: Vec<f64> =
            children.iter().map(|&child| self.ascend(child, input, own, reach)).collect();
        for (pass, axis) in self.transform.axes(Role::Synthesis).into_iter().enumerate() {
            reach.before[split][pass] = values.iter().copied().fold(0.0, f64::max);
            let bit = 1 << usize::from(axis == Axis::Vertical);
            let joined = |child: usize| {
                (self.single[0] * values[child & !bit] + self.single[1] * values[child | bit])
                    * self.scale(pass)
                    + own(split, pass)
            };
            values = (0..values.len()).map(joined).collect();
            reach.after[split][pass] = values.iter().copied().fold(0.0, f64::max);
        }
        values[0]
    }
}
