//! Whole transforms: a tree of splits over frames or images, and its bit-true model.
//!
//! Every pass of every split runs a *kernel*, which is an ordinary graph, along the lines of one axis
//! or under a window. Its results stay in place, so a split takes one plane and gives one.

mod framing;
mod parts;
mod plane;
mod runner;
mod shape;
mod tree;
mod window;

pub use framing::{Beat, End, Flush, Framing, Pick};
pub use parts::{Butterflies, ORIENT, UNORIENT};
pub use plane::{Axis, Plane, Size};
pub use shape::{Lengths, Shape};
pub use tree::{Branch, Path, Split, Tree, lanes_of};
pub use window::Window;

use crate::{Graph, Narrowing};
use runner::Runner;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Analysis,
    Synthesis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// Each part has a kernel of its own, and these follow each other.
    Line(Axis),
    /// One of the cascade's windows. Its kernel takes all the parts.
    Window(usize),
}

impl Pass {
    /// Whether its words come along the rows, and nothing is kept of earlier ones.
    pub fn is_horizontal(self) -> bool {
        self == Self::Line(Axis::Horizontal)
    }
}

/// One pass of one split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stage {
    pub pass: Pass,
    /// The first, if it has several.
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
    pub windows: Vec<Window>,
    /// That of a line takes and gives a block, and has one more output for each pick. All inputs of
    /// a kernel have one binary point, and so have the outputs of all kernels.
    pub kernels: Vec<Graph>,
    pub picks: Vec<Pick>,
    /// The least and greatest word that comes in.
    pub input_range: (i64, i64),
    /// The binary points of the ports.
    pub input_lsb: i32,
    pub output_lsb: i32,
    /// From the last words to the output's. The model's results are rounded, and
    /// have yet to be [clipped](Self::clipped).
    pub narrowing: Narrowing,
}

impl Cascade {
    /// The binary point of every word between two stages.
    pub fn inner_lsb(&self) -> i32 {
        self.kernels[0].outputs()[0].lsb
    }

    /// The first kernel of each pass of each split.
    pub fn assignment(&self) -> Vec<Vec<usize>> {
        self.stages.iter().map(|passes| passes.iter().map(|stage| stage.kernel).collect()).collect()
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

    /// A pass along lines keeps as much of each as `size` has.
    fn pass(&self, runners: &[Runner], stage: &Stage, parts: Vec<Plane>, size: Size) -> Vec<Plane> {
        let axis = match stage.pass {
            Pass::Line(axis) => axis,
            Pass::Window(window) => {
                let kernel = &self.kernels[stage.kernel];
                return self.windows[window].pass(kernel, &parts, self.inner_lsb());
            }
        };
        let pass = |(part, runner): (Plane, &Runner)| {
            part.pass(axis, size.along(axis), |line| runner.line(line))
        };
        parts.into_iter().zip(&runners[stage.kernel..]).map(pass).collect()
    }

    /// The bands of a frame, or all that an endless stream has given so far: a plane for each part
    /// of each. In one dimension, each row is a frame.
    pub fn analyse(&self, samples: &Plane) -> Vec<Plane> {
        let (parts, mut bands) = (vec![self.entered(samples); self.shape.parts], Vec::new());
        self.split(&self.runners(), Branch::Split(0), parts, &mut bands);
        bands.into_iter().map(|band| self.rounded(band)).collect()
    }

    fn split(&self, runners: &[Runner], branch: Branch, parts: Vec<Plane>, bands: &mut Vec<Plane>) {
        let split = match branch {
            Branch::Split(split) => split,
            Branch::Band(_) if !self.shape.is_turned() => return bands.extend(parts),
            Branch::Band(0) => {
                return bands.extend(parts.into_iter().map(|part| part.map(|word| 2 * word)));
            }
            Branch::Band(_) => return bands.extend(parts::turned(&parts, ORIENT)),
        };
        let (size, stages) = (parts[0].size, self.stages[split].iter());
        let whole = self.shape.interleaved(size);
        let parts = stages.fold(parts, |parts, stage| self.pass(runners, stage, parts, whole));
        for (child, &branch) in (0..).zip(&self.shape.tree.splits()[split].children) {
            let (right, down) = (usize::from(child & 1), usize::from(child >> 1));
            let own = |part: &Plane| {
                Plane::from_fn(self.shape.size_at(&[child], size), |x, y| {
                    part.at(self.shape.place(right, x), self.row_step() * y + down)
                })
            };
            self.split(runners, branch, parts.iter().map(own).collect(), bands);
        }
    }

    /// The frame of this size that has these bands. Of an endless stream it gives what the bands
    /// so far decide, whatever the size.
    pub fn synthesise(&self, bands: &[Plane], size: Size) -> Plane {
        self.rounded(parts::sum(self.join(&self.runners(), Branch::Split(0), bands, size)))
    }

    fn join(
        &self,
        runners: &[Runner],
        branch: Branch,
        bands: &[Plane],
        mut size: Size,
    ) -> Vec<Plane> {
        let shape = &self.shape;
        let split = match branch {
            Branch::Split(split) => split,
            Branch::Band(band) => {
                let own = bands[band * shape.parts..][..shape.parts].iter();
                let parts: Vec<Plane> = own.map(|part| self.entered(part)).collect();
                let is_turned = shape.is_turned() && band > 0;
                return if is_turned { parts::turned(&parts, UNORIENT) } else { parts };
            }
        };
        let children = (0..).zip(&shape.tree.splits()[split].children);
        let children: Vec<Vec<Plane>> = children
            .map(|(child, &branch)| {
                self.join(runners, branch, bands, shape.size_at(&[child], size))
            })
            .collect();
        let mut whole = shape.interleaved(size);
        if !shape.is_framed() {
            whole.width = shape.whole_blocks([0, 1].map(|side| children[side][0].size.width));
            size.width = whole.width.saturating_sub(self.framing.skip as usize);
        }
        let step = self.row_step();
        let interleaved = |part: usize| {
            Plane::from_fn(whole, |x, y| {
                let (side, index) = shape.owner(x);
                children[side + 2 * (y % step)][part].at(index, y / step)
            })
        };
        let parts = (0..shape.parts).map(interleaved).collect();
        drop(children);
        let stages = self.stages[split].iter();
        let parts = stages.fold(parts, |parts, stage| self.pass(runners, stage, parts, size));
        parts.into_iter().map(|part| part.cropped(size)).collect()
    }
}
