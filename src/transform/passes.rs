//! The passes of each split, what their kernels must compute, and which of them share one.

use banksmith_design::Bank;
use banksmith_graph::Response;
use banksmith_graph::cascade::{Axis, Pass};
use banksmith_oriented::plane::Stencil;
use banksmith_schedule::Hardware;

use super::trees::{Limb, limb};
use super::{Family, Transform, stencils};
use crate::design::Role;
use crate::ideal::responses_of;
use crate::spec::Boundary;

/// A block RAM of 4096 bits is worth some 250 cells.
const CELLS_PER_MEMORY_BIT: f32 = 0.06;

/// What a kernel computes. Stages can share it only if they agree on this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// The transform's one bank.
    Bank,
    Tree(Limb),
    Stencil(usize),
}

/// For each pass of each split, its kernel, or the first of those for its parts.
pub type Assignment = Vec<Vec<usize>>;

impl Transform {
    /// In the order in which they run.
    pub fn passes(&self, role: Role, split: usize) -> Vec<Pass> {
        let is_deepest = split + 1 == self.shape.tree.splits().len();
        let windows =
            self.family.stencils().into_iter().flat_map(|own| own.of_split(role, is_deepest));
        let is_separable = !matches!(self.family, Family::Quincunx(_));
        let lines = self.shape.axes.iter().filter(|_| is_separable).map(|&axis| Pass::Line(axis));
        match role {
            Role::Analysis => lines.chain(windows.map(Pass::Window)).collect(),
            Role::Synthesis => windows.map(Pass::Window).chain(lines.rev()).collect(),
        }
    }

    pub fn stencils(&self, role: Role) -> &[Stencil] {
        self.family.stencils().map_or(&[], |own| &own.all[role as usize])
    }

    /// One for each kernel of a pass.
    pub fn tasks(&self, split: usize, pass: Pass) -> Vec<Task> {
        let depth = self.shape.tree.splits()[split].path.len();
        let task = |part| match (pass, &self.family) {
            (Pass::Window(stencil), _) => Task::Stencil(stencil),
            (Pass::Line(axis), Family::DualTree(_)) => Task::Tree(limb(depth, axis, part)),
            (Pass::Line(_), _) => Task::Bank,
        };
        (0..self.shape.kernels_of(pass)).map(task).collect()
    }

    /// The task of each kernel, unless the assignment leaves one out or gives one two.
    pub fn tasks_of(&self, role: Role, assignment: &Assignment) -> Option<Vec<Task>> {
        let mut all = std::collections::BTreeMap::new();
        (assignment.len() == self.shape.tree.splits().len()).then_some(())?;
        for (split, kernels) in assignment.iter().enumerate() {
            let passes = self.passes(role, split);
            (passes.len() == kernels.len()).then_some(())?;
            for (pass, &first) in passes.into_iter().zip(kernels) {
                for (part, task) in self.tasks(split, pass).into_iter().enumerate() {
                    let duty = (task, part);
                    (*all.entry(first.checked_add(part)?).or_insert(duty) == duty).then_some(())?;
                }
            }
        }
        all.keys().copied().eq(0..all.len()).then(|| all.values().map(|duty| duty.0).collect())
    }

    /// Fills one kernel after another with the stages of one pass, from the busiest down, as long as
    /// it can keep up with one sample a clock. Those along lines come first.
    pub fn assignment(&self, role: Role) -> Assignment {
        let splits = self.shape.tree.splits();
        let mut assignment: Assignment = vec![Vec::new(); splits.len()];
        let mut stages = Vec::new();
        for (split, kernels) in assignment.iter_mut().enumerate() {
            stages.extend(
                self.passes(role, split)
                    .into_iter()
                    .enumerate()
                    .map(|(at, pass)| (split, at, pass)),
            );
            kernels.resize(self.passes(role, split).len(), 0);
        }
        stages.sort_by_key(|&(split, at, pass)| match pass {
            Pass::Line(_) => (0, at, splits[split].path.len()),
            Pass::Window(stencil) => (1, stencil, splits[split].path.len()),
        });
        let (mut kernels, mut spare, mut last) = (0, 0.0, None);
        for (split, at, pass) in stages {
            let (load, tasks) =
                (1.0 / self.shape.samples_per_beat(split, pass), self.tasks(split, pass));
            let (count, duty) = (tasks.len(), Some((pass, tasks)));
            if load > spare || duty != last {
                (kernels, spare, last) = (kernels + count, 1.0, duty);
            }
            spare -= load;
            assignment[split][at] = kernels - count;
        }
        assignment
    }

    /// The split, the place among its passes, and the pass of each stage that uses a kernel.
    pub fn stages_of(
        &self,
        role: Role,
        assignment: &Assignment,
        kernel: usize,
    ) -> Vec<(usize, usize, Pass)> {
        let own = |(split, kernels): (usize, &Vec<usize>)| {
            let uses = |(&first, pass): (&usize, Pass)| {
                (first..first + self.shape.kernels_of(pass)).contains(&kernel)
            };
            let passes = self.passes(role, split);
            let at = kernels.iter().zip(passes.iter().copied()).position(uses)?;
            Some((split, at, passes[at]))
        };
        assignment.iter().enumerate().filter_map(own).collect()
    }

    /// The hardware of a kernel, whose memories are dearer the more columns it has.
    pub fn kernel_hardware(
        &self,
        base: Hardware,
        role: Role,
        assignment: &Assignment,
        kernel: usize,
    ) -> Hardware {
        let (shape, stages) = (&self.shape, self.stages_of(role, assignment, kernel));
        let vertical = stages.iter().filter(|stage| stage.2 == Pass::Line(Axis::Vertical));
        let columns: usize = vertical
            .map(|stage| shape.size_at(&shape.tree.splits()[stage.0].path, shape.limit).width)
            .sum();
        // A frame's first beat must not see what the last frame left, which takes a gate a bit.
        let is_masked = !matches!(self.spec.boundary, Boundary::None | Boundary::Mirror);
        let cells = f32::from(is_masked) + CELLS_PER_MEMORY_BIT * columns.max(20) as f32;
        Hardware { memory_price: Some(cells.min(32.0)), other_channels: 0, ..base }
    }

    /// The bank of a task along lines.
    pub fn bank_of(&self, task: Task) -> &Bank {
        match (task, &self.family) {
            (Task::Tree(limb), Family::DualTree(trees)) => trees.bank(limb).bank(),
            _ => self.bank(),
        }
    }

    /// What each output of a kernel should be, unless its rounding is prescribed.
    pub fn kernel_responses(&self, role: Role, task: Task) -> Vec<Response> {
        if let Task::Stencil(stencil) = task {
            return stencils::responses(&self.stencils(role)[stencil]);
        }
        let bank = self.bank_of(task);
        let responses = responses_of(&if role == Role::Analysis {
            bank.analysis_matrix()
        } else {
            bank.synthesis_matrix()
        });
        let Some(ends) = self.ends(role) else { return responses };
        let delayed = |response: &Response| {
            let mut delayed = Response::zero(2);
            delayed.add(response, 1.0, ends.delay);
            delayed
        };
        responses.iter().map(delayed).chain(ends.rows.iter().cloned()).collect()
    }
}
