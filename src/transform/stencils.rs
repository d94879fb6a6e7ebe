//! The passes of banks that are not separable: the quadrant banks behind a separable split, and the
//! quincunx bank, two of whose levels make one split.

use std::ops::Range;

use banksmith_graph::Response;
use banksmith_graph::cascade::{Lengths, Tree, Window};
use banksmith_math::to_f64;
use banksmith_oriented::plane::{Quincunx, Stencil, Tap};

use super::{Family, Transform};
use crate::design::Role;

#[derive(Clone, Debug)]
pub struct Stencils {
    /// By role, in the order in which they run.
    pub all: [Vec<Stencil>; 2],
    /// The deepest split is one quincunx level, and has the last of these to itself.
    has_lone_level: bool,
    /// How far a split's round trip can be off, as a share of its input.
    pub error: f64,
}

impl Stencils {
    pub fn of_split(&self, role: Role, is_deepest: bool) -> Range<usize> {
        let count = self.all[role as usize].len();
        match (self.has_lone_level, is_deepest) {
            (true, true) => count - 1..count,
            (true, false) => 0..count - 1,
            (false, _) => 0..count,
        }
    }
}

pub fn window(stencil: &Stencil) -> Window {
    let &Stencil { period, skip, flush, evens, .. } = stencil;
    Window { rows: stencil.rows(), period, table: stencil.table.clone(), skip, flush, evens }
}

/// What each output of a stencil's kernel should be.
pub fn responses(stencil: &Stencil) -> Vec<Response> {
    let lanes = stencil.rows() * stencil.parts;
    let response = |taps: &Vec<Tap>| {
        let mut response = Response::zero(lanes);
        for tap in taps {
            let input = Response::unit(lanes, tap.up * stencil.parts + tap.part);
            response.add(&input, to_f64(&tap.weight), tap.left as u32);
        }
        response
    };
    stencil.filters.iter().map(response).collect()
}

/// All that the round trip makes of a pixel in each coset, beyond the pixel itself.
fn round_trip_error(passes: &[Vec<Stencil>; 2]) -> f64 {
    let reach: usize = passes[0].iter().map(|pass| pass.flush[0].max(pass.flush[1])).sum();
    let error = |coset: usize| -> f64 {
        let (x, y) = (reach + coset % 2, reach + coset / 2);
        let mut image = vec![vec![0.0; 2 * reach + 2]; 2 * reach + 2];
        image[y][x] = 1.0;
        let mut returned =
            passes.iter().flatten().fold(vec![image], |parts, pass| pass.apply(&parts));
        returned[0][y][x] -= 1.0;
        returned[0].iter().flatten().map(|value| value.abs()).sum()
    };
    (0..4).map(error).sum()
}

impl Transform {
    /// Each detail band is split again by its quadrants.
    pub fn with_quadrants(mut self, all: [Vec<Stencil>; 2]) -> Self {
        self.shape.parts = all[0][0].parts;
        Self {
            family: Family::Directional(Stencils { all, has_lone_level: false, error: 0.0 }),
            ..self
        }
    }

    /// In place of the separable passes.
    pub fn with_quincunx(mut self, bank: &Quincunx) -> Self {
        let levels = self.spec.levels;
        let mut all = bank.passes(levels.min(2));
        let error = round_trip_error(&all);
        // Every side of every split must grow alike, so the last pass makes up what is lacking.
        let growth = |passes: &[Stencil], axis: usize| {
            passes.iter().map(|pass| pass.flush[axis]).sum::<usize>()
        };
        let padding = growth(&all[0], 0).max(growth(&all[0], 1));
        let fill = |passes: &mut [Stencil]| {
            for axis in 0..2 {
                passes[passes.len() - 1].flush[axis] += padding - growth(passes, axis);
            }
        };
        fill(&mut all[0]);
        let has_lone_level = levels > 1 && levels % 2 == 1;
        if has_lone_level {
            let mut last = bank.passes(1);
            fill(&mut last[0]);
            all.iter_mut().zip(last).for_each(|(all, last)| all.extend(last));
        }
        let is_split =
            |path: &[u8]| 2 * path.len() < levels && path.iter().all(|&child| child == 0);
        (self.shape.tree, self.shape.lengths) =
            (Tree::new(4, &is_split), Lengths::Padded(padding + 1));
        Self { family: Family::Quincunx(Stencils { all, has_lone_level, error }), ..self }
    }
}
