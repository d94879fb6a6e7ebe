//! Grows real steps until they meet the mask, then rounds parts of them again and again: a search
//! of large neighbourhoods (Shaw 1998).

use banksmith_design::Progress;
use rand::{Rng, SeedableRng};

use super::Random;
use super::causal::mean_beats;
use super::descent::descend;
use super::growth::grow;
use super::mask::Mask;
use super::rounding::{prune, round};
use super::steps::Steps;

/// In multiplications, of which growth may take half.
const MOST_WORK: u64 = 3_000_000_000;
const MOST_TERMS: usize = 200;
/// Greedy growth ends far apart after small changes, so the best of several is taken.
const STARTS: usize = 5;
const REVISIONS_PER_TERM: usize = 4;
/// Real weights overshoot by so many decibels, for rounding to spend.
const MARGIN_DB: f64 = 1.0;
/// Growth gives up after so many rounds that together gain no decibel.
const PATIENCE: usize = 15;
const USUAL_DIGITS_PER_TERM: f64 = 1.5;

#[derive(Clone)]
struct Design {
    steps: Steps,
    /// Its signed digits, and one more for each beat of delay.
    price: f64,
    /// In decibels, and negative if it does better than asked.
    shortfall: f64,
}

impl Design {
    /// The price with the shortfall, at so many digits to the decibel. A surplus counts for less.
    fn score(&self, rate: f64, pressure: f64) -> f64 {
        let weight = if self.shortfall > 0.0 { 0.5 + pressure } else { 0.5 };
        self.price + weight * rate * self.shortfall
    }
}

pub struct Search<'a> {
    db: f64,
    mask: Mask,
    /// Has the last word on whether steps meet the request.
    fine_mask: Mask,
    random: Random,
    progress: Progress<'a>,
    done: f64,
}

impl<'a> Search<'a> {
    pub fn new(db: f64, [mask, fine_mask]: [Mask; 2], progress: Progress<'a>) -> Self {
        Self { db, mask, fine_mask, random: Random::seed_from_u64(1), progress, done: 0.0 }
    }

    /// The cheapest steps found, or else the most decibels reached.
    pub fn run(mut self, start: &Steps) -> Result<Steps, f64> {
        let mut real = self.grown(start);
        let rate = 1.2 * real.price / self.db;
        for done in 1..STARTS {
            self.report(0.3 * done as f64 / STARTS as f64);
            let is_hopeless = real.shortfall > self.db / 2.0;
            if is_hopeless || self.spent() > 0.3 {
                break;
            }
            let other = self.grown(start);
            let rank = |design: &Design| (design.shortfall.max(0.0), design.score(rate, 1.0));
            if rank(&other) < rank(&real) {
                real = other;
            }
        }
        if real.shortfall > 0.0 {
            return Err(self.db - real.shortfall);
        }
        self.shortened(real.steps, rate)
    }

    /// The share of the allowed work.
    fn spent(&self) -> f64 {
        (self.mask.work() + self.fine_mask.work()) as f64 / MOST_WORK as f64
    }

    fn report(&mut self, done: f64) {
        self.done = self.done.max(done).max(self.spent()).min(1.0);
        (self.progress)(self.done);
    }

    fn grown(&mut self, start: &Steps) -> Design {
        let (mut steps, goal) = (start.clone(), self.db + MARGIN_DB);
        let (mut reached, mut record, mut idle) = (0.0, 0.0, 0);
        loop {
            let terms = steps.terms().count();
            if reached >= goal || idle > PATIENCE || terms > MOST_TERMS || self.spent() > 0.5 {
                self.mask.aim(self.db);
                let price = USUAL_DIGITS_PER_TERM * terms as f64 + mean_beats(&steps);
                return Design { steps, price, shortfall: self.db - reached };
            }
            // A far aim would drown the ceilings on the passbands.
            let aim = goal.min(record + 5.0);
            self.mask.aim(aim);
            let worth = grow(&self.mask, &mut steps, 1 + terms / 25, &mut self.random);
            descend(&self.mask, &mut steps, 6);
            prune(&self.mask, &mut steps, worth / 2.0);
            reached = aim - self.mask.loads(&steps).shortfall();
            (record, idle) = if reached > record + 1.0 { (reached, 0) } else { (record, idle + 1) };
            self.report(0.0);
        }
    }

    fn rounded(&mut self, mut steps: Steps, worth: f64) -> Design {
        round(&self.mask, &mut steps, worth, &mut self.random);
        let price = f64::from(steps.digits()) + mean_beats(&steps);
        Design { shortfall: self.mask.loads(&steps).shortfall(), steps, price }
    }

    /// Frees some of the weights, perhaps adds terms, and rounds again.
    fn revised(&mut self, mut steps: Steps, worth: f64) -> Design {
        let share = self.random.random_range(0.3..0.9);
        for term in steps.terms_mut() {
            term.is_rounded = !self.random.random_bool(share);
        }
        if self.random.random_bool(0.4) {
            grow(&self.mask, &mut steps, self.random.random_range(1..=3), &mut self.random);
        }
        descend(&self.mask, &mut steps, 4);
        let worth = worth * self.random.random_range(0.5..1.5);
        self.rounded(steps, worth)
    }

    /// Revises a design while a pressure, which rises as long as it falls short, holds it near the mask.
    fn shortened(&mut self, real: Steps, rate: f64) -> Result<Steps, f64> {
        // A decibel is about half the cost, which is a fourth power.
        let (worth, revisions) = (0.5 / rate, REVISIONS_PER_TERM * real.terms().count());
        let mut trial = self.rounded(real, worth / 4.0);
        let (mut current, mut best) = (trial.clone(), None::<Design>);
        let (mut pressure, mut least_shortfall) = (1.0, f64::INFINITY);
        for done in 0..10 * revisions {
            if trial.shortfall <= 0.0 && best.as_ref().is_none_or(|best| trial.price < best.price) {
                trial.shortfall = self.fine_mask.loads(&trial.steps).shortfall();
                if trial.shortfall <= 0.0 {
                    best = Some(trial.clone());
                }
            }
            least_shortfall = least_shortfall.min(trial.shortfall);
            self.report(0.3 + 0.7 * (done as f64 / revisions as f64));
            if self.spent() > 1.0 || (done >= revisions && best.is_some()) {
                break;
            }
            let leeway = self.random.random_range(0.0..2.0);
            if trial.score(rate, pressure) < current.score(rate, pressure) + leeway {
                current = trial;
            }
            pressure = if current.shortfall > 0.0 { f64::min(1.1 * pressure, 30.0) } else { 1.0 };
            trial = self.revised(current.steps.clone(), worth / pressure);
        }
        best.map(|best| best.steps).ok_or(self.db - least_shortfall)
    }
}
