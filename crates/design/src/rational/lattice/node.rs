//! Lattices whose outer sections are chosen, and the choices that they have next.
//!
//! Each choice is followed by a new fit of the open sections, so that they make up for its error.
//! The curvature of that fit bounds the next choice, as in sphere decoding.

use std::f64::consts::PI;

use super::candidates::candidates;
use super::design::Tally;
use super::direction::Direction;
use super::relaxation::{Misfit, Relaxation, Valley};
use super::remainder::{End, Remainder};
use super::target::{MOST_SECTIONS, Target};

const FIRST_FIT_STEPS: usize = 64;
const REFIT_STEPS: usize = 5;

/// How much further than the quadratic model allows a section may turn.
const MARGIN: f64 = 1.3;

/// The share of the slack that is credited to a choice even if the model leaves it none.
const LEAST_SLACK: f64 = 0.02;

/// The share of the bits in prospect that later choices do not cancel, as tuned on Daubechies'
/// wavelets, symlets and coiflets. Two such bits cost about a digit.
const SHARE_TO_COME: f64 = 0.55;

#[derive(Clone)]
pub struct Node {
    /// Those still open hold wires.
    pub sections: [Direction; MOST_SECTIONS],
    pub tally: Tally,
    pub fit: Relaxation,
}

impl Node {
    /// `None` if not even real coefficients reach the goal.
    pub fn root(target: &Target, goal: Misfit) -> Option<Self> {
        let fit = Relaxation::settle(target.whole.clone(), goal, FIRST_FIT_STEPS)?;
        Some(Self { sections: [Direction::WIRES[0]; MOST_SECTIONS], tally: Tally::EMPTY, fit })
    }

    /// The choice of section `index`, which is the open one at `end`.
    pub fn fork(&self, end: End, index: usize, goal: Misfit) -> Fork<'_> {
        Fork { node: self, end, index, goal, valley: self.fit.valley(end) }
    }
}

pub struct Fork<'a> {
    pub node: &'a Node,
    end: End,
    pub index: usize,
    goal: Misfit,
    pub valley: Valley,
}

/// A section that a fork could take.
pub struct Choice<'a> {
    fork: &'a Fork<'a>,
    section: Direction,
    /// How far that is from the angle in the node's fit.
    turn: f64,
    tally: Tally,
}

impl Fork<'_> {
    /// About `count` short sections that may reach the goal within so many fraction bits in all.
    pub fn candidates(&self, count: usize, fraction_bits: u32) -> Vec<Direction> {
        let Node { fit, tally, .. } = self.node;
        let reach = MARGIN * ((self.goal.limit - fit.misfit) / self.valley.steepness).sqrt();
        let bits = f64::from(fraction_bits) - tally.bits;
        candidates(fit.remainder.angle(self.end), reach, bits, count)
    }

    /// What this section leaves, if it is the last plain one.
    pub fn rest(&self, section: Direction) -> Remainder {
        self.node.fit.remainder.peeled(self.end, section.angle())
    }

    /// The choice of this section, and a guess at the digits plus priced bits that it leads to.
    /// `None` if it is sure to miss the goal or to need more fraction bits.
    pub fn weigh(
        &self,
        section: Direction,
        fraction_bits: u32,
        bit_price: f64,
    ) -> Option<(f64, Choice<'_>)> {
        let Node { fit, tally, .. } = self.node;
        let lost = fit.remainder.lost_after(self.end, section.unit());
        if lost > self.goal.limit {
            return None;
        }
        let tally = tally.with(section)?;
        // The sections that turn the state back are together at least as long as it is.
        let owed = tally.state.bits();
        if tally.bits + owed > f64::from(fraction_bits) + 0.5 {
            return None;
        }
        let turn = section.angle() - fit.remainder.angle(self.end);
        let turn = turn - PI * (turn / PI).round();
        // Wires drop small end taps, which can lead far beyond where the model holds.
        let rise = if section.digits() == 0 { 0.0 } else { self.valley.steepness * turn * turn };
        let slack = 1.0 - lost.max(fit.misfit + rise) / self.goal.limit;
        // The less slack is left, the longer each plain section that is still open must be.
        let open = (fit.remainder.sections() - 2) as f64;
        let finer = -libm::log2(slack.max(LEAST_SLACK)) / 2.0 * open;
        let bits_to_come = SHARE_TO_COME * (owed + finer);
        let outlook =
            f64::from(tally.digits) + bits_to_come / 2.0 + bit_price * (tally.bits + bits_to_come);
        Some((outlook, Choice { fork: self, section, turn, tally }))
    }
}

impl Choice<'_> {
    /// The node that it leads to, unless a new fit shows the goal to be out of reach from there.
    pub fn taken(&self) -> Option<Node> {
        let Fork { node, end, index, goal, valley } = self.fork;
        let mut remainder = node.fit.remainder.clone();
        remainder.shift(&valley.course, self.turn);
        let fit =
            Relaxation::settle(remainder.peeled(*end, self.section.angle()), *goal, REFIT_STEPS)?;
        let mut sections = node.sections;
        sections[*index] = self.section;
        Some(Node { sections, tally: self.tally, fit })
    }
}
