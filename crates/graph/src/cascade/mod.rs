//! Whole transforms: a tree of splits over frames or images, and its bit-true model.
//!
//! Every pass of every split runs a *kernel*, which is a two-channel graph, along the lines of one
//! axis. Its results stay in place, low and high in turn, so a split takes one plane and gives one.

mod framing;
mod plane;
mod runner;
mod shape;
mod tree;

pub use framing::{Beat, End, Flush, Framing, Pick};
pub use plane::{Axis, Plane, Size};
pub use shape::{Lengths, Shape};
pub use tree::{Branch, Path, Split, Tree, lanes_of};

use crate::{Graph, Narrowing};
use runner::Runner;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Analysis,
    Synthesis,
}

/// One pass of one split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stage {
    pub axis: Axis,
    pub kernel: usize,
    /// Its results fit this many signed bits.
    pub bits: u32,
}

/// One side of a transform.
#[derive(Clone, Debug)]
pub struct Cascade {
    pub direction: Direction,
    pub shape: Shape,
    pub framing: Framing,
    /// For each split, its passes in the order in which they run.
    pub stages: Vec<Vec<Stage>>,
    /// Each has two inputs and outputs, and one more output for each pick. All inputs of a kernel
    /// have one binary point, and so have the outputs of all kernels.
    pub kernels: Vec<Graph>,
    pub picks: Vec<Pick>,
    /// The least and greatest word that comes in.
    pub input_range: (i64, i64),
    /// The binary points of the ports.
    pub input_lsb: i32,
    pub output_lsb: i32,
    /// From the words between stages to the output's. The model's results are rounded, and
    /// have yet to be [clipped](Self::clipped).
    pub narrowing: Narrowing,
}

impl Cascade {
    /// The binary point of every word between two stages.
    pub fn inner_lsb(&self) -> i32 {
        self.kernels[0].outputs()[0].lsb
    }

    fn runners(&self) -> Vec<Runner<'_>> {
        self.kernels.iter().map(|kernel| Runner::new(self, kernel)).collect()
    }

    fn entered(&self, plane: &Plane) -> Plane {
        plane.clone().map(|word| word << (self.input_lsb - self.inner_lsb()))
    }

    fn rounded(&self, plane: Plane) -> Plane {
        match self.narrowing.dropped {
            0 => plane,
            _ => plane.map(|word| self.narrowing.round(word.into()) as i64),
        }
    }

    pub fn clipped(&self, plane: Plane) -> Plane {
        match self.narrowing.limits {
            None => plane,
            Some(_) => plane.map(|word| self.narrowing.clip(word.into()) as i64),
        }
    }

    /// The rows of a split that give one row of each child.
    fn row_step(&self) -> usize {
        self.shape.axes.len()
    }

    /// The bands of a frame, or all that an endless stream has given so far. In one dimension, each
    /// row is a frame.
    pub fn analyse(&self, samples: &Plane) -> Vec<Plane> {
        let mut bands = Vec::new();
        self.split(&self.runners(), Branch::Split(0), self.entered(samples), &mut bands);
        bands
    }

    fn split(&self, runners: &[Runner], branch: Branch, mut plane: Plane, bands: &mut Vec<Plane>) {
        let Branch::Split(split) = branch else { return bands.push(self.rounded(plane)) };
        let size = plane.size;
        for stage in &self.stages[split] {
            let length = self.shape.interleaved(size).along(stage.axis);
            plane = plane.pass(stage.axis, length, |line| runners[stage.kernel].line(line));
        }
        for (child, &branch) in (0..).zip(&self.shape.tree.splits()[split].children) {
            let (right, down) = (usize::from(child & 1), usize::from(child >> 1));
            let part = Plane::from_fn(self.shape.size_at(&[child], size), |x, y| {
                plane.at(2 * x + right, self.row_step() * y + down)
            });
            self.split(runners, branch, part, bands);
        }
    }

    /// The frame of this size that has these bands. Of an endless stream it gives what the bands
    /// so far decide, whatever the size.
    pub fn synthesise(&self, bands: &[Plane], size: Size) -> Plane {
        self.rounded(self.join(&self.runners(), Branch::Split(0), bands, size))
    }

    fn join(&self, runners: &[Runner], branch: Branch, bands: &[Plane], mut size: Size) -> Plane {
        let split = match branch {
            Branch::Band(band) => return self.entered(&bands[band]),
            Branch::Split(split) => split,
        };
        let children = (0..).zip(&self.shape.tree.splits()[split].children);
        let parts: Vec<Plane> = children
            .map(|(child, &branch)| {
                self.join(runners, branch, bands, self.shape.size_at(&[child], size))
            })
            .collect();
        let mut whole = self.shape.interleaved(size);
        if !self.shape.is_framed() {
            whole.width = 2 * parts[0].size.width.min(parts[1].size.width);
            size.width = whole.width.saturating_sub(self.framing.skip as usize);
        }
        let step = self.row_step();
        let mut plane =
            Plane::from_fn(whole, |x, y| parts[x % 2 + 2 * (y % step)].at(x / 2, y / step));
        drop(parts);
        for stage in &self.stages[split] {
            plane = plane
                .pass(stage.axis, size.along(stage.axis), |line| runners[stage.kernel].line(line));
        }
        plane
    }
}
