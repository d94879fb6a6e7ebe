//! Rounds or drops one weight at a time, and lets the others make up for it (Hassibi and Stork 1993).

use rand::Rng;

use super::descent::{Fit, descend, dot};
use super::mask::Mask;
use super::steps::{Move, Steps, Term, digits};
use super::{FRACTION_BITS, Random};

/// Heavy, since the other weights make up for one only as far as the fit is linear.
const DAMPING: f64 = 12.0;

/// A weight that can still move.
struct Loose {
    position: usize,
    term: Term,
    /// The sum with its partner, if it has just one, which is then rounded along with it.
    pair_sum: Option<f64>,
    /// Its slopes in the fit's basis. Moving it by `d` costs `d² / give`.
    slopes: Vec<f64>,
    give: f64,
}

fn on_grid(value: f64, bits: i32) -> f64 {
    libm::scalbn(libm::round(libm::scalbn(value, bits)), -bits)
}

impl Loose {
    fn all(steps: &Steps, freedoms: &[Move], fit: &Fit) -> Vec<Self> {
        let mut all = Vec::new();
        for (position, lift) in steps.lifts.iter().enumerate() {
            let is_pair = lift.loose_ties().count() == 2;
            let sum = on_grid(lift.loose_ties().map(|term| term.weight).sum(), FRACTION_BITS);
            for &term in lift.terms.iter().filter(|term| !term.is_rounded) {
                let slope = |own: &Move| match own.position == position {
                    true => {
                        f64::from(own.rises == term.tap) - f64::from(own.falls == Some(term.tap))
                    }
                    false => 0.0,
                };
                let slopes = fit.whitened(freedoms.iter().map(slope).collect());
                let (give, pair_sum) =
                    (dot(&slopes, &slopes), (is_pair && term.is_tied).then_some(sum));
                if give > 0.0 {
                    all.push(Self { position, term, pair_sum, slopes, give });
                }
            }
        }
        all
    }

    fn harm(&self, value: f64) -> f64 {
        (value - self.term.weight) * (value - self.term.weight) / self.give
    }

    /// What each term that goes with it costs to drop.
    fn salience(&self) -> f64 {
        self.harm(0.0) / if self.pair_sum == Some(0.0) { 2.0 } else { 1.0 }
    }

    /// The value with the least sum of its harm and the worth of its digits, and that sum.
    fn best_value(&self, worth: f64) -> (f64, f64) {
        let price = |value: f64| {
            let digits = digits(value) + self.pair_sum.map_or(0, |sum| digits(sum - value));
            (value, self.harm(value) + worth * f64::from(digits))
        };
        let values = (-1..=FRACTION_BITS).map(|bits| price(on_grid(self.term.weight, bits)));
        values.fold(price(0.0), |best, own| if own.1 < best.1 { own } else { best })
    }

    fn fix(&self, value: f64, steps: &mut Steps, freedoms: &[Move], fit: &Fit) {
        let amount = (value - self.term.weight) / self.give;
        *steps = fit.moved(steps, freedoms, self.slopes.iter().map(|own| own * amount).collect());
        let terms = steps.lifts[self.position].terms.iter_mut();
        for term in terms.filter(|term| term.tap == self.term.tap) {
            (term.weight, term.is_rounded) = (value, true);
        }
    }
}

fn fit(mask: &Mask, steps: &Steps, cost: f64) -> (Vec<Move>, Fit, Vec<Loose>) {
    let freedoms = steps.freedoms();
    let fit = Fit::new(mask, steps, &freedoms, DAMPING * cost);
    let loose = Loose::all(steps, &freedoms, &fit);
    (freedoms, fit, loose)
}

/// Drops the terms that lower the cost by less than `worth`.
pub fn prune(mask: &Mask, steps: &mut Steps, worth: f64) {
    let mut cost = mask.loads(steps).cost;
    loop {
        steps.tidy();
        let (freedoms, fit, loose) = fit(mask, steps, cost);
        let least = loose.iter().min_by(|a, b| a.salience().total_cmp(&b.salience()));
        let Some(least) = least.filter(|least| least.salience() < worth) else { return };
        let mut pruned = steps.clone();
        least.fix(0.0, &mut pruned, &freedoms, &fit);
        let after = descend(mask, &mut pruned, 2).cost;
        if after > cost + 3.0 * worth {
            return;
        }
        (*steps, cost) = (pruned, after);
    }
}

/// Rounds every weight. A signed digit must lower the cost by the share `worth` to be kept.
pub fn round(mask: &Mask, steps: &mut Steps, worth: f64, random: &mut Random) {
    let mut cost = mask.loads(steps).cost;
    loop {
        let (freedoms, fit, loose) = fit(mask, steps, cost);
        // The cheapest goes first, and the awkward ones may drift to better values meanwhile.
        let offer = |loose| {
            let (value, price) = Loose::best_value(loose, worth * cost);
            (price * random.random_range(1.0..2.0), loose, value)
        };
        let cheapest = loose.iter().map(offer).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, next, value)) = cheapest else { break };
        next.fix(value, steps, &freedoms, &fit);
        let expected = cost + next.harm(value);
        cost = mask.loads(steps).cost;
        if cost > 1.1 * expected {
            cost = descend(mask, steps, 2).cost;
        }
    }
    // What is left are the last of tied weights, which the others have already put on the grid.
    for term in steps.terms_mut() {
        (term.weight, term.is_rounded) = (on_grid(term.weight, FRACTION_BITS), true);
    }
    steps.tidy();
}
