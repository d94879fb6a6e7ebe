//! How far ranges and errors grow on their way through a tree.

use banksmith_graph::cascade::{Axis, Branch, Pass};
use banksmith_math::to_f64;
use banksmith_oriented::plane::{Stencil, Tap};
use num_traits::One;

use super::Line;
use super::gains::{Gains, Run};
use crate::design::Role;

/// A value for each pass of each split.
pub type PerStage = Vec<Vec<f64>>;

/// What some inputs and the stages' own errors can add up to.
pub struct Reach {
    /// At each stage's input, and at its output.
    pub before: PerStage,
    pub after: PerStage,
    /// At each part of each band, or for synthesis at the one output.
    pub results: Vec<f64>,
}

/// An input or an error, and the passes along each axis that it has met since. Their gain together
/// can be far less than the product of their own.
#[derive(Clone, Copy)]
struct Term {
    amount: f64,
    runs: [Run; 2],
}

/// All that can be in the words of one child of a split.
type Terms = Vec<Term>;

fn fresh(amount: f64) -> Terms {
    vec![Term { amount, runs: [Run::EMPTY; 2] }]
}

struct Walk<'a> {
    gains: &'a Gains<'a>,
    own: &'a dyn Fn(usize, usize) -> f64,
    reach: Reach,
}

impl Gains<'_> {
    /// `input` is at the samples, or for synthesis at each part of each band. `own` is what each
    /// stage adds.
    pub fn reach(&self, input: &dyn Fn(usize) -> f64, own: &dyn Fn(usize, usize) -> f64) -> Reach {
        let splits = 0..self.transform.shape.tree.splits().len();
        let zeros: PerStage =
            splits.map(|split| vec![0.0; self.transform.passes(self.role, split).len()]).collect();
        let reach = Reach { before: zeros.clone(), after: zeros, results: Vec::new() };
        let mut walk = Walk { gains: self, own, reach };
        if self.role == Role::Analysis {
            walk.descend(Branch::Split(0), fresh(input(0)));
        } else {
            let samples = walk.ascend(Branch::Split(0), input);
            walk.reach.results = vec![walk.value(&samples)];
        }
        walk.reach
    }

    /// What stages that all add the same can add up to, at the worst result.
    pub fn of_all_stages(&self) -> f64 {
        self.reach(&|_| 0.0, &|_, _| 1.0).results.into_iter().fold(0.0, f64::max)
    }
}

impl Walk<'_> {
    fn value(&self, terms: &Terms) -> f64 {
        let gain = |run| self.gains.of_run(run);
        terms.iter().map(|term| term.amount * gain(term.runs[0]) * gain(term.runs[1])).sum()
    }

    fn greatest(&self, children: &[Terms]) -> f64 {
        children.iter().map(|terms| self.value(terms)).fold(0.0, f64::max)
    }

    fn along(&self, children: &[Terms], axis: Axis, scale: f64) -> Vec<Terms> {
        let index = usize::from(axis == Axis::Vertical);
        let passed = |child: usize| {
            children[child].iter().map(move |&(mut term)| {
                term.runs[index] = term.runs[index].then(axis.is_high(child as u8));
                Term { amount: term.amount * scale, ..term }
            })
        };
        let result = |child: usize| {
            if self.gains.role == Role::Analysis {
                return passed(child).collect();
            }
            let joined = passed(child & !(1 << index)).chain(passed(child | 1 << index)).collect();
            // Only there does synthesis know the gain of a run.
            if let Line::Uneven(_) = self.gains.transform.line {
                joined
            } else {
                fresh(self.value(&joined))
            }
        };
        (0..children.len()).map(result).collect()
    }

    fn under(&self, children: &[Terms], stencil: &Stencil) -> Vec<Terms> {
        let values: Vec<f64> = children.iter().map(|terms| self.value(terms)).collect();
        let [columns, rows] = stencil.period;
        let mut results = vec![fresh(0.0); children.len()];
        for (x, y) in (0..columns.max(2)).flat_map(|x| (0..rows.max(2)).map(move |y| (x, y))) {
            let source = |tap: &Tap| {
                (x + stencil.skip[0] + tap.left) % 2 + (y + stencil.skip[1] + tap.up) % 2 * 2
            };
            for part in 0..stencil.parts {
                let terms = match &stencil.filters[stencil.filter_at([x, y], part)][..] {
                    [tap] if tap.weight.is_one() => children[source(tap)].clone(),
                    taps => fresh(
                        taps.iter()
                            .map(|tap| self.gains.size(to_f64(&tap.weight)) * values[source(tap)])
                            .sum(),
                    ),
                };
                let result = &mut results[x % 2 + y % 2 * 2];
                // Two bounds of different histories can be compared only as they stand.
                *result = match self.value(result) {
                    0.0 => terms,
                    other => fresh(other.max(self.value(&terms))),
                };
            }
        }
        results
    }

    fn split(&mut self, split: usize, mut children: Vec<Terms>) -> Vec<Terms> {
        let Gains { transform, role, .. } = *self.gains;
        for (at, pass) in transform.passes(role, split).into_iter().enumerate() {
            self.reach.before[split][at] = self.greatest(&children);
            children = match pass {
                Pass::Line(axis) => self.along(&children, axis, self.gains.scale(at)),
                Pass::Window(stencil) => self.under(&children, &transform.stencils(role)[stencil]),
            };
            let own = fresh((self.own)(split, at));
            children.iter_mut().for_each(|terms| terms.extend(&own));
            self.reach.after[split][at] = self.greatest(&children);
        }
        children
    }

    fn descend(&mut self, branch: Branch, terms: Terms) {
        let shape = &self.gains.transform.shape;
        match branch {
            Branch::Band(band) => {
                // A complex band is half the sum of two trees.
                let turn =
                    if shape.is_turned() && band > 0 { 2.0 * self.gains.size(0.5) } else { 1.0 };
                self.reach.results.extend(vec![turn * self.value(&terms); shape.parts]);
            }
            Branch::Split(split) => {
                let children = &shape.tree.splits()[split].children;
                for (&child, terms) in
                    children.iter().zip(self.split(split, vec![terms; children.len()]))
                {
                    self.descend(child, terms);
                }
            }
        }
    }

    fn ascend(&mut self, branch: Branch, input: &dyn Fn(usize) -> f64) -> Terms {
        let shape = &self.gains.transform.shape;
        match branch {
            Branch::Band(band) => {
                let turn = if shape.is_turned() && band > 0 { 2.0 } else { 1.0 };
                fresh(
                    turn * (0..shape.parts)
                        .map(|part| input(band * shape.parts + part))
                        .fold(0.0, f64::max),
                )
            }
            Branch::Split(split) => {
                let children = shape.tree.splits()[split].children.iter();
                let children = children.map(|&child| self.ascend(child, input)).collect();
                let mut samples = self.split(split, children);
                if shape.is_image() {
                    fresh(self.greatest(&samples))
                } else {
                    samples.swap_remove(0)
                }
            }
        }
    }
}
