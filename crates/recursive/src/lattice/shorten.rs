//! The search for the fewest signed digits that a caller accepts.
//!
//! The caller only says yes or no. So models of several things that it may care about propose the
//! numbers, and its verdicts find the coarsest that will do.

use banksmith_stability::is_stable;

use super::digits::{Reach, digits, values_near};
use super::model::{Model, Slopes};
use super::{Realisation, SHORT_BITS, binade};
use crate::Transfer;

/// The [floors](Slopes::model) of the models: one for errors in the taps, and three for masks.
const FLOORS: [f64; 4] = [64.0, 1.0 / 8.0, 1.0 / 64.0, 1.0 / 1024.0];

const BISECTIONS: usize = 7;

/// Acceptance is partly luck, so prices beyond the first failure are tried too, a third of a bit
/// apart.
const FURTHER_PRICES: u32 = 9;

/// The verdicts that each model may ask for at those prices.
const FURTHER_VERDICTS: usize = 50;

/// The most times that a caller is asked.
pub const MOST_VERDICTS: usize = 400;

struct Search<'a> {
    original: &'a Realisation,
    accepts: &'a dyn Fn(&Transfer) -> bool,
    asked: Vec<Vec<f64>>,
    best: Option<Vec<f64>>,
}

impl Search<'_> {
    fn is_shorter(&self, numbers: &[f64]) -> bool {
        self.best.as_ref().is_none_or(|best| digits(numbers) < digits(best))
    }

    /// Keeps numbers that are shorter and accepted, and says whether it did.
    fn offer(&mut self, numbers: &[f64]) -> bool {
        let is_new = self.is_shorter(numbers) && !self.asked.iter().any(|own| own == numbers);
        if !is_new || self.asked.len() == MOST_VERDICTS {
            return false;
        }
        self.asked.push(numbers.to_vec());
        let candidate = self.original.with_numbers(numbers).checked();
        let is_accepted = candidate.is_some_and(|own| (self.accepts)(&own.transfer()));
        if is_accepted {
            self.best = Some(numbers.to_vec());
        }
        is_accepted
    }

    /// The logarithm of the highest price before a model's shorter numbers start to fail.
    fn bisect(&mut self, model: &Model) -> f64 {
        let (mut low, mut high) = (-f64::from(SHORT_BITS), 0.0);
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            let holds = |own: &Vec<f64>| !self.is_shorter(own) || self.offer(own);
            match model.roundings(libm::exp2(middle)).first().is_some_and(holds) {
                true => low = middle,
                false => high = middle,
            }
        }
        low
    }

    /// Offers the likeliest candidates first, and says whether any was kept.
    fn offer_all(&mut self, model: &Model, candidates: Vec<Vec<f64>>, verdicts: usize) -> bool {
        let shorter = candidates.into_iter().filter(|own| self.is_shorter(own));
        let mut ranked: Vec<_> = shorter.map(|own| (model.error(&own), own)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (last, mut is_kept) = (self.asked.len() + verdicts, false);
        for (_, numbers) in ranked {
            is_kept |= self.asked.len() < last && self.offer(&numbers);
        }
        is_kept
    }

    /// The best numbers with one of them shorter by a digit or more.
    fn trimmings(&self, slopes: &Slopes) -> Vec<Vec<f64>> {
        let Some(best) = &self.best else { return Vec::new() };
        let mut found = Vec::new();
        for knob in &slopes.knobs {
            for place in knob.start..knob.start + knob.kind.width() {
                let with = |own: f64| [&best[..place], &[own], &best[place + 1..]].concat();
                let admits = |own: f64| knob.kind.admits(knob.of(&with(own)));
                let near = values_near(best[place], Reach { near: 0.0, far: 1.0 }, admits);
                found.extend(near.into_iter().map(with));
            }
        }
        found
    }
}

impl Realisation {
    /// The same structure with other numbers, which are yet to be checked.
    pub(super) fn with_numbers(&self, numbers: &[f64]) -> Self {
        let mut rest = numbers[1..].iter().copied();
        let lattices = self.lattices.iter().map(|own| rest.by_ref().take(own.len()).collect());
        Self { lattices: lattices.collect(), gain: numbers[0] * binade(self.gain), ..self.clone() }
    }

    /// The same structure with the fewest signed digits found, in its loops and its gain, whose
    /// exact transfer function is accepted. Numbers that are [short already](Self::is_dyadic) give
    /// way only to shorter ones.
    pub fn shortened(&self, accepts: &dyn Fn(&Transfer) -> bool) -> Option<Self> {
        let slopes = Slopes::new(self);
        let mut search = Search { original: self, accepts, asked: Vec::new(), best: None };
        if self.is_dyadic() {
            search.offer(&slopes.numbers);
        }
        let models = FLOORS.map(|floor| slopes.model(floor));
        let edges = models.each_ref().map(|model| search.bisect(model));
        for (model, edge) in models.iter().zip(edges) {
            let price = |step: u32| libm::exp2(edge + f64::from(step) / 3.0);
            let further = (0..FURTHER_PRICES).flat_map(|step| model.roundings(price(step)));
            search.offer_all(model, further.collect(), FURTHER_VERDICTS);
        }
        let share = (MOST_VERDICTS - search.asked.len()) / models.len();
        for model in &models {
            while search.offer_all(model, search.trimmings(&slopes), share) {}
        }
        let best = self.with_numbers(&search.best?).checked();
        best.filter(|best| is_stable(&best.transfer().denominator))
    }
}
