//! Whole transforms: what the spec fixes of them, before any search.

pub mod beats;
mod budget;
mod driver;
mod embedded;
mod gains;
mod measure;
mod names;
mod passes;
mod reach;
mod reference;
mod side;
mod size;
mod stencils;
mod trees;
mod uneven;

use banksmith_blocks::Ends;
use banksmith_design::boundary::{Bounded, Rule};
use banksmith_design::standards::Standard;
use banksmith_design::{Bank, Refusal};
use banksmith_graph::cascade::{Axis, Direction, Flush, Framing, Lengths, Shape, Size, Tree};
use num_traits::Zero;

use crate::design::Role;
use crate::spec::{self, Boundary, Spec};
pub use budget::{Budget, magnitude};
pub use driver::{Driver, Pace};
pub use embedded::Embedded;
pub use gains::Gains;
pub use measure::{Comparison, white_noise};
pub use names::ORIENTATIONS;
pub use passes::{Assignment, Task};
pub use reference::Values;
pub use side::Side;
pub use size::described;
use stencils::Stencils;
pub use trees::{Trees, padded};
pub use uneven::Uneven;

/// What one pass does to one line.
#[derive(Clone, Debug)]
pub enum Line {
    Real(Bounded),
    /// The cores give these very numbers.
    Integer(Standard),
    /// These too.
    Embedded(Box<Embedded>),
    Uneven(Box<Uneven>),
}

/// What a transform has beside one bank along each axis.
#[derive(Clone, Debug)]
pub enum Family {
    Plain,
    /// Its line is only that of the first tree's first level.
    DualTree(Box<Trees>),
    Directional(Stencils),
    /// No pass uses its line, which is what the bank comes to along a diagonal.
    Quincunx(Stencils),
}

impl Family {
    pub fn stencils(&self) -> Option<&Stencils> {
        if let Self::Directional(own) | Self::Quincunx(own) = self { Some(own) } else { None }
    }
}

#[derive(Clone, Debug)]
pub struct Transform {
    pub spec: spec::Transform,
    pub shape: Shape,
    pub line: Line,
    pub family: Family,
    /// Analysis multiplies by this power of two before each split.
    pub shift: u32,
}

impl From<Role> for Direction {
    fn from(role: Role) -> Self {
        if role == Role::Analysis { Self::Analysis } else { Self::Synthesis }
    }
}

/// An endless stream is measured as a frame between zeros.
pub fn bounded(bank: &Bank, spec: &spec::Transform) -> Result<Bounded, Refusal> {
    Bounded::new(
        bank,
        match spec.boundary {
            Boundary::None | Boundary::Zero | Boundary::Embedded => Rule::Zero,
            Boundary::Periodization => Rule::Periodization,
            Boundary::Mirror => Rule::Mirror,
            Boundary::Orthogonal => {
                Rule::Orthogonal { correlation: spec.correlation.unwrap_or_default() }
            }
        },
    )
}

impl Transform {
    pub fn new(whole: &Spec, spec: &spec::Transform, line: Line) -> Self {
        let (bank, least_length, vertical_first, shift) = match &line {
            Line::Real(bounded) => (bounded.bank(), bounded.least_length(), true, 0),
            Line::Integer(standard) => {
                (&standard.bank, standard.least_length(), standard.vertical_first, standard.shift)
            }
            Line::Embedded(embedded) => (&embedded.bank, 1, true, 0),
            Line::Uneven(uneven) => (&uneven.bank, 1, true, 0),
        };
        let axes = match (spec.dimensions, vertical_first) {
            (1, _) => vec![Axis::Horizontal],
            (_, true) => vec![Axis::Vertical, Axis::Horizontal],
            (_, false) => vec![Axis::Horizontal, Axis::Vertical],
        };
        let lengths = match spec.boundary {
            Boundary::None => Lengths::Endless,
            Boundary::Zero => Lengths::Padded(bank.analysis()[0].len() - 1),
            Boundary::Periodization => Lengths::Padded(1),
            Boundary::Mirror | Boundary::Orthogonal | Boundary::Embedded => Lengths::Kept,
        };
        let limits = whole.input.limits;
        let limit = Size {
            width: limits.max_width.or(limits.max_length).unwrap_or(Shape::UNLIMITED),
            height: limits.max_height.unwrap_or(1),
        };
        let tree = Tree::new(spec.letters().len() as u8, &|path| spec.splits(path));
        let shares = match &line {
            Line::Uneven(uneven) => [uneven.split.low(), uneven.split.high()],
            _ => [1, 1],
        };
        Self {
            spec: spec.clone(),
            shape: Shape { tree, axes, shares, parts: 1, lengths, least_length, limit },
            line,
            family: Family::Plain,
            shift,
        }
    }

    pub fn bank(&self) -> &Bank {
        match &self.line {
            Line::Real(bounded) => bounded.bank(),
            Line::Integer(standard) => &standard.bank,
            Line::Embedded(embedded) => &embedded.bank,
            Line::Uneven(uneven) => &uneven.bank,
        }
    }

    /// Of the longest analysis filter, or of its numerator if it is recursive.
    pub fn taps(&self) -> usize {
        match &self.line {
            Line::Embedded(embedded) => 4 * embedded.pair.order() + 2,
            Line::Uneven(uneven) => uneven.taps(),
            _ => self.bank().analysis().iter().map(Vec::len).max().unwrap_or(0),
        }
    }

    /// The shape of a whole signal. An endless stream gives as much of it as `zero` would.
    pub fn finite_shape(&self) -> Shape {
        let mut shape = self.shape.clone();
        if !shape.is_framed() {
            shape.lengths = Lengths::Padded(self.taps() - 1);
        }
        shape
    }

    /// The boundary filters, if there are any.
    pub fn ends(&self, role: Role) -> Option<Ends> {
        match &self.line {
            Line::Real(bounded) if self.spec.boundary == Boundary::Orthogonal => {
                Some(Ends::new(bounded, role.into()))
            }
            _ => None,
        }
    }

    /// How lines meet the kernels of a real bank.
    pub fn framing(&self, role: Role) -> Framing {
        let (taps, is_analysis) = (self.taps() as u32, role == Role::Analysis);
        let plain = Framing {
            wrap: None,
            reversed: false,
            lead: false,
            skip: if is_analysis { 0 } else { taps - 2 },
            flush: Flush::None,
        };
        let half = taps / 2 - 1;
        match (&self.line, &self.family) {
            (Line::Uneven(uneven), _) if !is_analysis => {
                return Framing { skip: uneven.delay as u32, ..plain };
            }
            (_, Family::Quincunx(_)) => return Framing { skip: 0, ..plain },
            _ => {}
        }
        match (self.spec.boundary, self.ends(role)) {
            (_, Some(Ends { lead, skip, .. })) => {
                Framing { lead, skip, flush: Flush::Kept, ..plain }
            }
            (Boundary::Zero, _) if is_analysis => Framing { flush: Flush::Zeros(taps), ..plain },
            (Boundary::Periodization, _) if is_analysis => {
                Framing { wrap: Some([half; 2]), skip: 2 * half, ..plain }
            }
            (Boundary::Periodization, _) => {
                let pairs = half.next_multiple_of(2);
                Framing { wrap: Some([pairs; 2]), skip: half + pairs, ..plain }
            }
            (Boundary::Mirror, _) => {
                let low = &self.bank().analysis()[0];
                let ends = [
                    low.iter().position(|tap| !tap.is_zero()),
                    low.iter().rposition(|tap| !tap.is_zero()),
                ];
                let centre = ends.into_iter().flatten().sum::<usize>() / 2;
                let skip =
                    if is_analysis { centre } else { self.bank().round_trip().delay + 1 - centre };
                Framing { lead: is_analysis, skip: skip as u32, flush: Flush::Kept, ..plain }
            }
            _ => plain,
        }
    }

    /// The power of two by which a pass scales, in the order in which the passes of a role run.
    pub fn shift_of(&self, role: Role, pass: usize) -> u32 {
        let outermost = if role == Role::Analysis { 0 } else { self.shape.axes.len() - 1 };
        if pass == outermost { self.shift } else { 0 }
    }
}
