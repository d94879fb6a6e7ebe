//! What dropped bits and carries do to the outputs.
//!
//! The sources of error are the dropped bits themselves, not the adders that drop them, so two
//! readers of one node count as the correlated errors that they are.

use crate::{Graph, NodeId, Op, Response, Tap, pow2};

/// One output's rounding error: always within `mean ± radius`, and of this mean and variance on
/// a busy signal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rounding {
    pub mean: f64,
    pub variance: f64,
    pub radius: f64,
}

impl Rounding {
    /// Adds `times` another error; -1 takes it out again.
    pub fn add(&mut self, other: &Self, times: f64) {
        self.mean += times * other.mean;
        self.variance += times * other.variance;
        self.radius += times * other.radius;
    }
}

/// A place where a node is read, and so may lose bits.
#[derive(Clone, Copy, Debug)]
pub enum Cut {
    Adder { id: NodeId, tap: Tap, negate: bool },
    Output(usize),
}

impl Graph {
    /// Where each node is read.
    pub fn cuts(&self) -> Vec<Vec<Cut>> {
        let mut cuts = vec![Vec::new(); self.nodes().len()];
        for (id, add) in self.adders() {
            for (tap, negate) in add.operands() {
                cuts[tap.node].push(Cut::Adder { id, tap, negate });
            }
        }
        for (index, output) in self.outputs().iter().enumerate() {
            cuts[output.tap.node].push(Cut::Output(index));
        }
        cuts
    }

    /// How many low bits are lost at a cut; negative if zeros are gained.
    pub fn dropped_at(&self, cut: Cut) -> i32 {
        match cut {
            Cut::Adder { id, tap, .. } => self.dropped(tap, self.nodes()[id].op.lsb()),
            Cut::Output(index) => {
                self.dropped(self.outputs()[index].tap, self.outputs()[index].lsb)
            }
        }
    }

    /// Each output's error from one node: its carry or constant, and the bits that `cuts` drop.
    pub fn rounding_from(
        &self,
        id: NodeId,
        cuts: &[Cut],
        sensitivities: &[Response],
    ) -> Vec<Rounding> {
        let lanes = self.outputs().len();
        let op = self.nodes()[id].op;
        let step = pow2(op.lsb());
        let offset = match op {
            Op::Add(add) => f64::from(add.offset()),
            Op::Constant { word, .. } => word as f64,
            Op::Input(_) => 0.0,
        };
        let mut errors: Vec<Rounding> = (0..lanes)
            .map(|lane| Rounding {
                mean: offset * step * sensitivities[id].sum(lane),
                ..Rounding::default()
            })
            .collect();

        let mut losses: Vec<(i32, Cut)> =
            cuts.iter().map(|&cut| (self.dropped_at(cut), cut)).filter(|loss| loss.0 > 0).collect();
        losses.sort_by_key(|loss| -loss.0);
        // Going down through the word, each group of bits is lost to one more reader.
        let mut path = Response::zero(lanes);
        for (index, &(top, cut)) in losses.iter().enumerate() {
            match cut {
                Cut::Adder { id, tap, negate } => {
                    path.add(&sensitivities[id], tap.gain(negate), tap.delay)
                }
                Cut::Output(lane) => {
                    let tap = self.outputs()[lane].tap;
                    path.add(&Response::unit(lanes, lane), tap.gain(false), tap.delay);
                }
            }
            let bottom = losses.get(index + 1).map_or(0, |next| next.0);
            if bottom == top {
                continue;
            }
            let (high, low) = (step * pow2(top), step * pow2(bottom));
            // A sign is at one end of its range or the other, not spread evenly over it.
            let spread =
                if matches!(cut, Cut::Adder { tap, .. } if tap.is_sign()) { 4.0 } else { 12.0 };
            for (lane, error) in errors.iter_mut().enumerate() {
                let [sum, magnitudes, energy] = path.sums(lane);
                error.mean -= (high - low) / 2.0 * sum;
                error.variance += (high * high - low * low) / spread * energy;
                error.radius += (high - low) / 2.0 * magnitudes;
            }
        }
        errors
    }

    /// Each output's distance from its response.
    pub fn rounding(&self) -> Vec<Rounding> {
        let sensitivities = self.sensitivities();
        let mut totals = vec![Rounding::default(); self.outputs().len()];
        for (id, cuts) in self.cuts().iter().enumerate() {
            for (total, error) in
                totals.iter_mut().zip(self.rounding_from(id, cuts, &sensitivities))
            {
                total.add(&error, 1.0);
            }
        }
        totals
    }
}
