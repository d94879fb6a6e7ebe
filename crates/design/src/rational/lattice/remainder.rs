//! What is left to approximate once sections have been chosen at both ends of the lattice.
//!
//! Undoing a section is an orthogonal map of the wanted taps. It pushes two of them out of reach of
//! the other sections, so the deviation is exactly their energy plus that of a shorter problem.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, SQRT_2};

/// Two taps of a filter, or the cosine and sine of a section.
pub type Pair = [f64; 2];

/// An end of the sections that are still open.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Input,
    Output,
}

#[derive(Clone)]
pub struct Remainder {
    /// The low-pass that the open sections should have.
    pub wanted: Vec<Pair>,
    /// The deviation that they can no longer mend.
    pub lost: f64,
    /// The angle of the state `(u, v)` under a constant input, before and after each open section.
    /// The first and last are fixed, and whatever lies between keeps the first vanishing moment.
    pub path: Vec<f64>,
    /// The share of the fixed angles in the second sum rule.
    fixed_residual: f64,
}

impl Remainder {
    pub fn new(wanted: Vec<Pair>, lost: f64, path: Vec<f64>) -> Self {
        Self { wanted, lost, path, fixed_residual: FRAC_1_SQRT_2 }
    }

    pub fn sections(&self) -> usize {
        self.wanted.len()
    }

    /// The angles of the path that can still move.
    pub fn free(&self) -> &[f64] {
        &self.path[1..self.sections()]
    }

    pub fn shift(&mut self, steps: &[f64], scale: f64) {
        let sections = self.sections();
        self.path[1..sections].iter_mut().zip(steps).for_each(|(at, step)| *at += scale * step);
    }

    /// The angle of the open section at an end.
    pub fn angle(&self, end: End) -> f64 {
        let index = if end == End::Input { 0 } else { self.sections() - 1 };
        self.path[index + 1] - self.path[index]
    }

    pub fn rotations(&self) -> Vec<Pair> {
        self.path.windows(2).map(|pair| rotation(pair[1] - pair[0])).collect()
    }

    /// The deviation of the whole lattice, with the open sections where the path has them.
    pub fn deviation(&self) -> f64 {
        let mut taps = vec![[0.0; 2]; self.sections()];
        low_pass(&self.rotations(), &mut taps);
        let errors = taps.as_flattened().iter().zip(self.wanted.as_flattened());
        self.lost + errors.map(|(tap, wanted)| (tap - wanted) * (tap - wanted)).sum::<f64>()
    }

    /// Likewise its second sum rule, to which each delay adds a term of its own.
    pub fn residual(&self) -> f64 {
        self.fixed_residual + self.free().iter().map(|&angle| residual_term(angle)).sum::<f64>()
    }

    /// The two taps that a section at this end pushes out, as weights of its cosine and sine.
    fn spill(&self, end: End) -> [Pair; 2] {
        let (first, last) = (self.wanted[0], self.wanted[self.sections() - 1]);
        match end {
            End::Input => [[last[0], -last[1]], [first[1], first[0]]],
            End::Output => [[last[0], -first[1]], [last[1], first[0]]],
        }
    }

    /// The deviation that is beyond mending once this section is chosen.
    pub fn lost_after(&self, end: End, [cos, sin]: Pair) -> f64 {
        let [a, b] = self.spill(end).map(|weights| weights[0] * cos + weights[1] * sin);
        self.lost + a * a + b * b
    }

    /// What is left when the section at an end takes this angle.
    pub fn peeled(&self, end: End, angle: f64) -> Self {
        let [cos, sin] = rotation(angle);
        let (taps, open) = (&self.wanted, self.sections() - 1);
        let beat = |k: usize| match end {
            End::Input => {
                [cos * taps[k][0] - sin * taps[k][1], sin * taps[k + 1][0] + cos * taps[k + 1][1]]
            }
            End::Output => {
                let mirrored = taps[open - k];
                [cos * taps[k][0] - sin * mirrored[1], cos * taps[k][1] + sin * mirrored[0]]
            }
        };
        let (mut path, index, fixed) = match end {
            End::Input => (self.path[1..].to_vec(), 0, self.path[0] + angle),
            End::Output => (self.path[..=open].to_vec(), open, self.path[open + 1] - angle),
        };
        path[index] = fixed;
        Self {
            wanted: (0..open).map(beat).collect(),
            lost: self.lost_after(end, [cos, sin]),
            path,
            fixed_residual: self.fixed_residual + residual_term(fixed),
        }
    }

    /// The same problem with a fresh path, on which each section in turn loses the least it can.
    pub fn refactored(&self) -> Self {
        let (mut fresh, mut rest) = (self.clone(), self.clone());
        for index in (1..self.sections()).rev() {
            let [[a, b], [c, d]] = rest.spill(End::Output);
            let worst = libm::atan2(2.0 * (a * b + c * d), a * a + c * c - b * b - d * d) / 2.0;
            rest = rest.peeled(End::Output, worst + FRAC_PI_2);
            fresh.path[index] = rest.path[index];
        }
        fresh
    }
}

/// Writes the low-pass of these sections, a beat for each.
pub fn low_pass(rotations: &[Pair], taps: &mut [Pair]) {
    taps.fill([0.0; 2]);
    taps[0][0] = 1.0;
    for (count, &[cos, sin]) in rotations.iter().rev().enumerate() {
        let mut delayed = 0.0;
        for beat in &mut taps[..=count] {
            let (u, v) = (beat[0], std::mem::replace(&mut delayed, beat[1]));
            *beat = [cos * u + sin * v, cos * v - sin * u];
        }
    }
}

fn rotation(angle: f64) -> Pair {
    let (sin, cos) = libm::sincos(angle);
    [cos, sin]
}

fn residual_term(angle: f64) -> f64 {
    SQRT_2 * libm::sin(2.0 * angle)
}

/// How fast the second sum rule changes with an angle of the path.
pub fn residual_slope(angle: f64) -> f64 {
    2.0 * SQRT_2 * libm::cos(2.0 * angle)
}
