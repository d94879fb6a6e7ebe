//! Chooses the model for each of SPIHT's decisions from what both ends know.
//!
//! Large coefficients cluster. Each one that is found adds to the *activity* of those around it, in
//! its own band and in related ones, and activity over the threshold predicts significance.

use super::trees::Node;
use crate::coders::arithmetic::Model;
use crate::coders::layout::{Grid, Layout};

/// Where one grade of activity ends and the next begins, in thresholds.
const GRADE_ENDS: [f64; 9] = [0.25, 1.25, 2.5, 4.5, 7.0, 11.0, 17.0, 28.0, 50.0];
const GRADES: usize = GRADE_ENDS.len() + 1;

/// What a coefficient adds to the activity up to two places away, by rows and columns of distance.
/// A band that is high along the rows holds edges that run down the columns, and the reverse.
const SPREADS: [[[f64; 3]; 3]; 3] = [
    [[0.0, 3.0, 0.8], [3.0, 1.5, 0.4], [0.8, 0.4, 0.2]],
    [[0.0, 2.5, 0.5], [4.0, 1.2, 0.3], [1.4, 0.4, 0.2]],
    [[0.0, 4.0, 1.4], [2.5, 1.2, 0.4], [0.5, 0.3, 0.2]],
];

/// What it adds to each of its children, and to the same place in the other bands of its split.
const TO_CHILDREN: f64 = 1.0;
const TO_COUSINS: f64 = 1.0;

/// Why a test is made. Some child of a significant set is likely to be significant, or sure to be.
#[derive(Clone, Copy)]
pub enum Turn {
    /// It failed in an earlier plane, or is a root's.
    Again,
    /// Its set has just been split, and a sibling was significant.
    Found,
    /// No sibling was so far, and `others` are still to be tested.
    Seeking { others: usize },
}

impl Turn {
    const KINDS: usize = 5;

    fn kind(self) -> usize {
        match self {
            Self::Again => 0,
            Self::Found => 1,
            Self::Seeking { others } => 2 + others.min(2),
        }
    }
}

pub struct Contexts<'a> {
    layout: &'a Layout,
    /// For each band, the other bands of its split.
    cousins: Vec<Vec<usize>>,
    activity: Vec<f64>,
    /// How many of a node's eight neighbours have a significant descendant.
    open_neighbours: Vec<u8>,
    coefficients: [[[Model; GRADES]; Turn::KINDS]; 2],
    descendants: [[[Model; GRADES]; Turn::KINDS]; 3],
    remote: [[Model; GRADES]; 3],
    signs: [[[Model; 3]; 3]; 8],
    refinements: [Model; 2],
}

impl<'a> Contexts<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let cousins = |grid: &Grid| {
            let bands = 0..layout.grids.len();
            bands.filter(|&other| are_cousins(grid, &layout.grids[other])).collect()
        };
        Self {
            layout,
            cousins: layout.grids.iter().map(cousins).collect(),
            activity: vec![0.0; layout.count],
            open_neighbours: vec![0; layout.count],
            coefficients: [[[Model::NEW; _]; _]; _],
            descendants: [[[Model::NEW; _]; _]; _],
            remote: [[Model::NEW; _]; _],
            signs: [[[Model::NEW; _]; _]; _],
            refinements: [Model::NEW; _],
        }
    }

    pub fn coefficient(&mut self, node: Node, turn: Turn, threshold: f64) -> &mut Model {
        let is_leaf = self.layout.grids[node.band].child.is_none();
        let grade = grade(self.activity[node.index(self.layout)] / threshold);
        &mut self.coefficients[usize::from(is_leaf)][turn.kind()][grade]
    }

    pub fn descendants(&mut self, node: Node, turn: Turn, threshold: f64) -> &mut Model {
        let index = node.index(self.layout);
        let activity = (self.activity[index] + self.activity_below(node)) / 4.0;
        let open = usize::from(self.open_neighbours[index]).div_ceil(3).min(2);
        &mut self.descendants[open][turn.kind()][grade(activity / threshold)]
    }

    pub fn remote(&mut self, node: Node, estimates: &[f64], threshold: f64) -> &mut Model {
        let (mut magnitudes, mut open) = (0.0, 0);
        for index in node.children(self.layout).map(|child| child.index(self.layout)) {
            magnitudes += estimates[index].abs();
            open += usize::from(self.open_neighbours[index]);
        }
        // Where no child is significant, something below them must be. That has grade 0 to itself.
        let activity =
            if magnitudes > 0.0 { magnitudes + self.activity_below(node) / 8.0 } else { 0.0 };
        &mut self.remote[open.div_ceil(4).min(2)][grade(activity / threshold)]
    }

    /// Signs persist along an edge, and alternate across it.
    pub fn sign(&mut self, node: Node, estimates: &[f64]) -> &mut Model {
        let grid = &self.layout.grids[node.band];
        let at = |offset| grid.beside(node.place, offset).map_or(0.0, |index| estimates[index]);
        let class = |sum: f64| usize::from(sum > 0.0) + usize::from(sum >= 0.0);
        let (row, column) = (class(at([-1, 0]) + at([1, 0])), class(at([0, -1]) + at([0, 1])));
        &mut self.signs[2 * orientation(grid) + usize::from(grid.child.is_none())][row][column]
    }

    /// Only the first bit after the leading one is much skewed.
    pub fn refinement(&mut self, least: f64, threshold: f64) -> &mut Model {
        &mut self.refinements[usize::from(least > 2.0 * threshold)]
    }

    pub fn note_coefficient(&mut self, node: Node, magnitude: f64) {
        let grid = &self.layout.grids[node.band];
        let spread = &SPREADS[orientation(grid) % 3];
        for down in -2..3_isize {
            for right in -2..3_isize {
                if let Some(index) = grid.beside(node.place, [right, down]) {
                    self.activity[index] +=
                        spread[down.unsigned_abs()][right.unsigned_abs()] * magnitude;
                }
            }
        }
        for child in node.children(self.layout) {
            self.activity[child.index(self.layout)] += TO_CHILDREN * magnitude;
        }
        for &cousin in &self.cousins[node.band] {
            if let Some(index) = self.layout.grids[cousin].beside(node.place, [0, 0]) {
                self.activity[index] += TO_COUSINS * magnitude;
            }
        }
    }

    pub fn note_descendants(&mut self, node: Node) {
        for offset in [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]] {
            if let Some(index) = self.layout.grids[node.band].beside(node.place, offset) {
                self.open_neighbours[index] += 1;
            }
        }
    }

    fn activity_below(&self, node: Node) -> f64 {
        node.children(self.layout).map(|child| self.activity[child.index(self.layout)]).sum()
    }
}

fn grade(activity: f64) -> usize {
    GRADE_ENDS.iter().take_while(|&&end| activity >= end).count()
}

/// Bit 0 is set if a band's last split was high along the rows, and bit 1 if down the columns.
fn orientation(grid: &Grid) -> usize {
    grid.path.last().map_or(0, |&turn| usize::from(turn & 3))
}

/// The lowest band is no one's cousin: it holds the mean, which says nothing of edges.
fn are_cousins(a: &Grid, b: &Grid) -> bool {
    let is_detail = |grid: &Grid| grid.path.iter().any(|&turn| turn != 0);
    let same_split = |((x, stem), (y, other))| x != y && stem == other;
    a.path.split_last().zip(b.path.split_last()).is_some_and(same_split)
        && is_detail(a)
        && is_detail(b)
}
