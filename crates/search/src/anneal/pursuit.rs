//! Finds the existing word that best supplies what an operand should be: one step of matching
//! pursuit (Mallat and Zhang 1993), with the circuit's own nodes as the dictionary.

use banksmith_graph::{log2, pow2};
use rand::Rng;

use super::circuit::{Direction, Id, Kind, Link, Node};
use super::row::Row;
use super::state::State;

/// In a larger circuit, each search looks at only this many nodes, and the inputs.
const DICTIONARY: usize = 96;

/// A search looks no further than this many beats from the registers that exist.
const REACH: i32 = 24;

/// What a node should gain, and what a unit of power in the remaining difference costs.
pub struct Wish {
    pub row: Row,
    pub price: f64,
}

impl State<'_> {
    /// The change in a node that would best cancel the outputs' errors, plus the given operands.
    pub fn wish(&mut self, id: Id, operands: &[Link]) -> Wish {
        let (lanes, outputs) = (self.lanes.len() as i32, self.sinks.len());
        let [mut error, mut row] = std::mem::take(&mut self.scratch);
        let sensitivity = self.circuit.row(id, Direction::Backward);
        let first = sensitivity.start / outputs as i32;
        let last = first + (sensitivity.weights.len() / outputs) as i32 - 1;
        row.clear(-first * lanes, self.longest - last * lanes);
        let mut price = 1e-300;
        for lane in 0..outputs {
            let taps = || {
                sensitivity
                    .weights
                    .iter()
                    .skip(lane)
                    .step_by(outputs)
                    .zip(first..)
                    .filter(|tap| *tap.0 != 0.0)
            };
            if taps().next().is_none() {
                continue;
            }
            self.residual(lane, &mut error);
            let power: f64 =
                error.with(&self.lanes).map(|(weight, lane)| weight * weight * lane.power).sum();
            // A peak grows with the root of the power, so its slope is half as steep.
            let slope = self.deviation(lane, &error) / (power + 1e-300)
                * if self.quadratic { 1.0 } else { 0.7 };
            let slope = slope.max(1e-30) * self.firmness * self.error_prices[lane];
            for (&gain, delay) in taps() {
                row.add(&error, slope * gain, -delay * lanes);
                price += slope * gain * gain;
                self.work += 40 + 4 * row.weights.len() as u64;
            }
        }
        row.weights.iter_mut().for_each(|weight| *weight /= price);
        for link in operands {
            row.add(
                self.circuit.row(link.node, Direction::Forward),
                link.gain(),
                link.delay * lanes,
            );
        }
        self.scratch[0] = error;
        Wish { row, price }
    }

    /// What it costs to leave a wish unmet.
    pub fn regret(&self, wish: &Wish) -> f64 {
        wish.price
            * wish
                .row
                .with(&self.lanes)
                .map(|(weight, lane)| weight * weight * lane.power)
                .sum::<f64>()
    }

    pub fn grant(&self, wish: &mut Wish, link: Link) {
        wish.row.add(
            self.circuit.row(link.node, Direction::Forward),
            -link.gain(),
            link.delay * self.lanes.len() as i32,
        );
    }

    /// Marks in `self.seen` the nodes that `id` must not read, since they depend on it.
    pub fn mark_dependents(&mut self, id: Id) {
        self.seen.clear();
        self.cone.clear();
        self.circuit.reach(id, Direction::Forward, None, &mut self.seen, &mut self.cone);
        self.work += 10 * self.cone.len() as u64;
    }

    /// The best operand for an adder like `reader` that works at `time`, other than `except`.
    /// `whim` is the share of each candidate's benefit that is left to chance. With a `leeway`
    /// of 1, words that come a clock too late are candidates too.
    pub fn pursue(
        &mut self,
        wish: &Wish,
        reader: Id,
        time: i32,
        except: Option<Link>,
        whim: f64,
        leeway: i32,
    ) -> Option<Link> {
        let lanes = self.lanes.len() as i32;
        let mut weighted = std::mem::take(&mut self.scratch[0]);
        weighted.start = wish.row.start;
        weighted.weights.clear();
        weighted
            .weights
            .extend(wish.row.with(&self.lanes).map(|(weight, lane)| weight * lane.power));

        let (count, inputs) = (self.circuit.nodes.len(), self.lanes.len());
        let from = if count > DICTIONARY + inputs {
            self.random.random_range(inputs..=count - DICTIONARY)
        } else {
            inputs
        };
        let Node { region, lsb, .. } = self.circuit[reader];
        let stage = self.circuit[reader].stage + time - self.circuit[reader].time;
        let (mut best, mut best_benefit) = (None, f64::MIN);
        for id in (0..inputs).chain(from..count.min(from + DICTIONARY)) {
            let node = &self.circuit[id];
            if self.seen.contains(id) || !self.may_read(region, id) || node.power <= 0.0 {
                continue;
            }
            let row = self.circuit.row(id, Direction::Forward);
            let age_at_0 = self.age(time, Link::to(id));
            let youngest = i32::from(node.kind == Kind::Adder && self.depth == 1) - leeway;
            let apart = self.delay_share.map(|_| stage - node.stage);
            if apart.is_some_and(|apart| apart < youngest) {
                continue;
            }
            let first =
                (apart.unwrap_or(youngest) - age_at_0).max((weighted.start - row.start) / lanes);
            let last = (apart.map_or(node.oldest + 2, |apart| apart + REACH) - age_at_0)
                .min((weighted.end() - row.end()) / lanes)
                .min(first + REACH);
            self.work += 8 + (last - first + 1).max(0) as u64 * (8 + row.weights.len() as u64);
            for delay in first..=last {
                let overlap = weighted.dot(row, delay * lanes);
                if wish.price * overlap * overlap <= best_benefit * node.power {
                    continue;
                }
                let shift = log2(overlap * 4.0 / (3.0 * node.power)).max(-200.0).floor() as i32;
                let link = Link { node: id, delay, shift, negate: overlap < 0.0 };
                let gain = pow2(shift);
                let saved = wish.price * gain * (2.0 * overlap.abs() - gain * node.power);
                let age = apart.unwrap_or(age_at_0 + delay);
                let shared =
                    (age_at_0 + delay - age) as f32 * self.delay_share.unwrap_or(0.0) / 2.0;
                let registers = (age - node.oldest).max(0) + (youngest + leeway - age).max(0);
                let bits = (node.top + shift - lsb).clamp(1, node.bits());
                let chance: f64 = self.random.random();
                let benefit = saved * (1.0 - whim * chance)
                    - f64::from(self.fabric.register)
                        * (f64::from((registers as f32 + shared) * bits as f32) + chance * 4.0);
                if benefit > best_benefit && Some(link) != except {
                    (best, best_benefit) = (Some(link), benefit);
                }
            }
        }
        self.scratch[0] = weighted;
        best
    }
}
