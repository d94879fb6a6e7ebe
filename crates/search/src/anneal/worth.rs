//! How whole circuits are compared.

use banksmith_graph::log2;

use super::circuit::Direction;
use super::state::State;

/// The shares of an output's allowance that are used.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub deviation: f64,
    pub rounding: f64,
}

impl Usage {
    pub fn total(&self) -> f64 {
        self.deviation + self.rounding
    }
}

/// The adder bits that it typically takes to make one tap this many bits more exact: a term for
/// every four bits or so, each a few bits wider than what is left to do.
fn bits_to_go(bits: f64) -> f64 {
    0.27 * bits * (bits / 2.0 + 5.0)
}

impl State<'_> {
    pub fn usages(&mut self) -> Vec<Usage> {
        let mut usages: Vec<Usage> = (0..self.sinks.len())
            .map(|lane| Usage { deviation: self.output_deviation(lane), rounding: 0.0 })
            .collect();
        for (id, node) in
            self.circuit.nodes.iter().enumerate().filter(|(_, node)| !node.links().is_empty())
        {
            let rounding = self.own_rounding(node);
            for (index, &weight) in
                self.circuit.row(id, Direction::Backward).weights.iter().enumerate()
            {
                let lane = index % usages.len();
                usages[lane].rounding += rounding * self.gain(weight, lane);
            }
        }
        usages
    }

    /// The total price, less what the allowances are worth.
    pub fn merit(&self) -> f64 {
        self.circuit.nodes.iter().map(|node| node.price).sum::<f64>()
            - self.error_prices.iter().sum::<f64>()
    }

    /// The merit that a molten circuit may expect once every tap has been put right.
    pub fn outlook(&mut self) -> f64 {
        let mut outlook = self.merit();
        for lane in 0..self.sinks.len() {
            let deviation = self.output_deviation(lane);
            outlook -= self.firmness * self.error_prices[lane] * deviation;
            let size = |weight: &f64| if self.quadratic { weight * weight } else { weight.abs() };
            let errors = &self.scratch[0].weights;
            let taps =
                self.ideal[lane].weights.iter().filter(|&&weight| weight != 0.0).count() as f64;
            // Each tap may keep its share of a quarter of the allowance.
            let scale = 4.0 * deviation * taps / (errors.iter().map(size).sum::<f64>() + 1e-300);
            let bits = |error: &f64| {
                log2(1.0 + scale * size(error)) / if self.quadratic { 2.0 } else { 1.0 }
            };
            outlook += self.cell * errors.iter().map(|error| bits_to_go(bits(error))).sum::<f64>();
        }
        outlook
    }

    /// The cells and lateness once the words just meet the aims, if they are near that.
    pub fn cost(&mut self) -> Option<f64> {
        let mut cost = self.merit();
        for (usage, price) in self.usages().into_iter().zip(&self.error_prices) {
            let excess = usage.total() - 0.99;
            (excess < 0.15 && usage.deviation < 0.8).then_some(())?;
            // Slack is worth less than its price, and an excess costs more.
            cost += price * excess.abs() / 2.0;
        }
        Some(cost)
    }
}
