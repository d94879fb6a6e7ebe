//! The gains of a transform's passes along lines, one by one and in runs.

use std::collections::{BTreeMap, BTreeSet};

use banksmith_design::Bank;
use banksmith_graph::pow2;
use banksmith_math::{convolve, to_f64s};

use super::{Family, Line, Transform};
use crate::design::Role;
use crate::spec::Boundary;

/// Passes along one axis, each low or high: a bit for each, below a leading one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Run(u64);

impl Run {
    pub const EMPTY: Self = Self(1);

    pub fn then(self, is_high: bool) -> Self {
        Self(self.0 << 1 | u64::from(is_high))
    }
}

/// A low-pass and a high-pass.
type Pair = [Vec<f64>; 2];

/// The gains of one side of a transform, for magnitudes or for the powers of white noise.
pub struct Gains<'a> {
    pub(super) transform: &'a Transform,
    pub(super) role: Role,
    powers: bool,
    /// Of one pass, to or from the low band and the high band.
    single: [f64; 2],
    /// Of several passes along one axis, where that is less than their product.
    cascaded: BTreeMap<Run, f64>,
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
        let filters = |bank: &Bank| -> Pair {
            [0, 1].map(|band| {
                to_f64s(
                    &if role == Role::Analysis { bank.analysis() } else { bank.synthesis() }[band],
                )
            })
        };
        let banks: Vec<Pair> = match (&transform.line, &transform.family) {
            (Line::Uneven(_), _) | (_, Family::Quincunx(_)) => Vec::new(),
            // The first level's differ from the first of these only by a delay.
            (_, Family::DualTree(trees)) => {
                trees.banks[1].iter().map(|own| filters(own.bank())).collect()
            }
            _ => vec![filters(transform.bank())],
        };
        let gain = |taps: &Vec<f64>| {
            let phase = |phase: usize| norm(taps.iter().copied().skip(phase).step_by(2), powers);
            match (role, powers) {
                (Role::Analysis, _) => phase(0) + phase(1),
                (Role::Synthesis, true) => (phase(0) + phase(1)) / 2.0,
                (Role::Synthesis, false) => phase(0).max(phase(1)),
            }
        };
        let mut single =
            [0, 1].map(|band| banks.iter().map(|bank| gain(&bank[band])).fold(0.0, f64::max));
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
            banks.iter().for_each(|later| gains.cascade(later, &banks));
        }
        gains
    }

    /// Notes the equivalent filter of every run of passes that leads towards a band. A run's first
    /// pass may be that of any of the banks.
    fn cascade(&mut self, later: &Pair, banks: &[Pair]) {
        let shape = &self.transform.shape;
        let runs = shape.tree.bands().iter().flat_map(|path| {
            shape.axes.iter().flat_map(move |axis| {
                (1..=path.len()).map(move |end| {
                    path[..end].iter().map(|&child| axis.is_high(child)).collect::<Vec<_>>()
                })
            })
        });
        for run in runs.collect::<BTreeSet<_>>() {
            let mut filter = vec![1.0];
            for start in (0..run.len()).rev() {
                let spread: Vec<f64> = filter.iter().flat_map(|&tap| [tap, 0.0]).collect();
                let key = run[start..].iter().fold(Run::EMPTY, |run, &is_high| run.then(is_high));
                for first in banks {
                    let whole = convolve(&spread, &first[usize::from(run[start])]);
                    let gain = self.cascaded.entry(key).or_default();
                    *gain = gain.max(norm(whole.iter().copied(), self.powers));
                    if std::ptr::eq(first, later) {
                        filter = whole;
                    }
                }
            }
        }
    }

    pub(super) fn of_run(&self, run: Run) -> f64 {
        let (passes, highs) = (run.0.ilog2(), run.0.count_ones() - 1);
        match (&self.transform.line, self.cascaded.get(&run)) {
            (Line::Uneven(own), _) => own.gain(self.role, self.powers, passes as usize, highs > 0),
            (_, Some(&gain)) => gain,
            _ => (0..passes).map(|pass| self.single[usize::from(pass < highs)]).product(),
        }
    }

    /// The gain of one tap.
    pub(super) fn size(&self, tap: f64) -> f64 {
        norm([tap].into_iter(), self.powers)
    }

    pub(super) fn scale(&self, pass: usize) -> f64 {
        let shift = self.transform.shift_of(self.role, pass) as i32;
        self.size(pow2(if self.role == Role::Analysis { shift } else { -shift }))
    }
}
