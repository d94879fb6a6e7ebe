//! The conditions at each point of a run, and a circuit's random walk under them.

use banksmith_graph::{log2, pow2};
use rand::Rng;

use super::circuit::Kind;
use super::moves;
use super::state::State;

/// The share of a run in which errors cost less than their full price.
const MOLTEN_SHARE: f64 = 0.85;

/// In cells: when errors reach their full price, at the start of a run that melts nothing, and
/// at the end.
const WARM: f64 = 2.2;
const MILD: f64 = 1.0;
const COLD: f64 = 0.15;

#[derive(Clone, Copy)]
pub struct Climate {
    pub temperature: f64,
    /// From 1 at the start to 0 once errors have their full price.
    pub molten: f64,
    /// How many bits of accuracy are given up.
    pub lost_bits: f64,
}

/// `2^exponent`, roughly, and the same on every machine.
fn exp2(exponent: f64) -> f64 {
    let fraction = exponent - exponent.floor();
    pow2(exponent.floor() as i32) * (1.0 + fraction * (0.6565 + 0.3435 * fraction))
}

impl Climate {
    /// `progress` runs from 0 to 1, in a run that starts by giving up `melt` bits.
    pub fn at(progress: f64, melt: f64) -> Self {
        let (firm_at, warm) = if melt > 0.0 { (MOLTEN_SHARE, WARM) } else { (0.0, MILD) };
        let molten = if progress < firm_at { 1.0 - progress / firm_at } else { 0.0 };
        let cooled = ((progress - firm_at) / (1.0 - firm_at)).max(0.0);
        // Larger terms have wider adders, which take more heat to move.
        let temperature = warm + (COLD - warm) * cooled + (molten * melt / 4.0).min(4.0);
        Self { temperature, molten, lost_bits: molten * melt }
    }
}

impl State<'_> {
    fn enter(&mut self, climate: &Climate) {
        self.firmness = exp2(-climate.lost_bits * if self.quadratic { 2.0 } else { 1.0 });
        // While terms are still to come, a register is a free place for one, and little of the
        // timing is final.
        let (real, molten) = (self.problem.hardware.fabric(), climate.molten as f32);
        let rigidity = 1.0 - 0.8 * molten;
        self.fabric.register = real.register * rigidity;
        self.fabric.packing = real.packing * rigidity;
        self.fabric.inverter = real.inverter * rigidity;
        self.punctuality = 0.2 + 0.8 * (1.0 - molten) * (1.0 - molten);
        if climate.molten == 0.0 {
            // Error gets dearer where an output has too much of it, and cheaper where there is room.
            let response = if self.quadratic { 0.5 } else { 0.7 };
            for (usage, price) in self.usages().into_iter().zip(&mut self.error_prices) {
                let excess = (usage.total() - 0.97).clamp(-0.4, 0.6);
                *price = (*price * (1.0 + response * excess)).clamp(1e-2, 1e7);
            }
        }
        self.reprice_all();
    }

    /// Tries random moves until this much work is done, accepting them by Metropolis's rule.
    pub fn live(&mut self, climate: &Climate, work: u64) {
        let (menu, end) = (moves::menu(!self.problem.keeps_responses), self.work + work);
        self.enter(climate);
        while self.work < end {
            self.work += 10;
            let id = self.random.random_range(0..self.circuit.nodes.len());
            if self.circuit[id].kind == Kind::Adder {
                self.work += 60;
                let chance = self.random.random::<f64>() + 1e-30;
                let limit =
                    -climate.temperature * self.cell * std::f64::consts::LN_2 * log2(chance);
                match menu[self.random.random_range(0..menu.len())](self, id, limit) {
                    Some(rise) if rise <= limit => self.circuit.commit(),
                    _ => self.circuit.undo(),
                }
            }
        }
    }
}
