//! Grows real steps until they meet the mask, then rounds parts of them again and again.

use banksmith_design::Progress;
use rand::{Rng, SeedableRng};

use super::Random;
use super::causal::mean_beats;
use super::descent::descend;
use super::growth::grow;
use super::mask::Mask;
use super::rounding::{prune, round};
use super::steps::{Steps, digits};

const MOST_TERMS: usize = 200;
const MOST_WORK: u64 = 12_000_000_000;

pub struct Search<'a> {
    db: f64,
    mask: Mask,
    /// Has the last word on whether steps meet the request.
    fine_mask: Mask,
    random: Random,
    progress: Progress<'a>,
}

/// Steps with their price in signed digits.
#[derive(Clone)]
struct Design {
    steps: Steps,
    price: f64,
    shortfall: f64,
}

impl<'a> Search<'a> {
    pub fn new(db: f64, [mask, fine_mask]: [Mask; 2], progress: Progress<'a>) -> Self {
        Self { db, mask, fine_mask, random: Random::seed_from_u64(1), progress }
    }

    fn work(&self) -> u64 {
        self.mask.work() + self.fine_mask.work()
    }

    fn grown(&mut self, start: &Steps) -> Design {
        let (mut steps, mut aim, mut reached) = (start.clone(), 6.0_f64, 0.0);
        let goal = self.db + 1.0;
        for _ in 0..MOST_TERMS {
            let terms = steps.terms().count();
            if reached >= goal || terms > MOST_TERMS || self.work() > MOST_WORK / 2 {
                break;
            }
            aim = aim.max(reached + 2.0).min(goal);
            self.mask.aim(aim);
            let worth = grow(&self.mask, &mut steps, 1 + terms / 12, &mut self.random);
            descend(&self.mask, &mut steps, 6);
            prune(&self.mask, &mut steps, 0.5 * worth);
            reached = aim - self.mask.loads(&steps).shortfall();
        }
        self.mask.aim(self.db);
        let price = 1.5 * steps.terms().count() as f64 + 1.0 * mean_beats(&steps);
        Design { steps, price, shortfall: self.db - reached }
    }

    fn rounded(&mut self, mut steps: Steps, worth: f64) -> Design {
        round(&self.mask, &mut steps, worth, &mut self.random);
        let digits: u32 = steps.terms().map(|term| digits(term.weight)).sum();
        let price = f64::from(digits) + 1.0 * mean_beats(&steps);
        Design { shortfall: self.mask.loads(&steps).shortfall(), steps, price }
    }

    /// The cheapest steps found, or else the most decibels reached.
    pub fn run(mut self, start: &Steps) -> Result<Steps, f64> {
        let mut real = self.grown(start);
        let budget = (self.work() * 30).min(MOST_WORK);
        let rate = 1.2 * real.price / self.db;
        let score = |design: &Design| {
            design.price + rate * design.shortfall * if design.shortfall > 0.0 { 1.5 } else { 0.5 }
        };
        while (self.work() as f64) < budget as f64 * 0.25 {
            let other = self.grown(start);
            if score(&other) < score(&real) {
                real = other;
            }
        }
        let worth = 0.4 / rate;
        let mut current = self.rounded(real.steps, 0.5 * worth);
        let (mut best, mut least): (Option<Design>, f64) = (None, f64::INFINITY);
        let mut trial = current.clone();
        let mut pressure = 1.0_f64;
        loop {
            if trial.shortfall <= 0.0 && best.as_ref().is_none_or(|best| trial.price < best.price) {
                trial.shortfall = self.fine_mask.loads(&trial.steps).shortfall();
                if trial.shortfall <= 0.0 {
                    best = Some(trial.clone());
                }
            }
            least = least.min(trial.shortfall);
            let extra = |design: &Design| (pressure - 1.0) * rate * design.shortfall.max(0.0);
            if score(&trial) + extra(&trial)
                < score(&current) + extra(&current) + 1.0 * self.random.random::<f64>()
            {
                current = trial;
            }
            pressure = if current.shortfall > 0.0 { (pressure * 1.1).min(30.0) } else { 1.0 };
            (self.progress)((self.work() as f64 / budget as f64).min(1.0));
            if self.work() > if best.is_some() { budget } else { MOST_WORK } {
                return best.map(|best| best.steps).ok_or(self.db - least);
            }
            let mut steps = current.steps.clone();
            let share = self.random.random_range(0.2..0.8);
            for term in steps.terms_mut() {
                term.is_rounded = !self.random.random_bool(share);
            }
            let worth = worth * self.random.random_range(0.5..1.5) / pressure;
            if self.random.random_bool(0.5) {
                let count = self.random.random_range(1..=3);
                grow(&self.mask, &mut steps, count, &mut self.random);
            }
            descend(&self.mask, &mut steps, 4);
            trial = self.rounded(steps, worth);
        }
    }
}
