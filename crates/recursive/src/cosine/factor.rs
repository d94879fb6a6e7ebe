//! From a prototype to its ladders.
//!
//! Rungs come off the output's end, each clearing a column with a multiple of the other: at `x = 0`
//! for a delay, and at a pole for an echo. Euclid's algorithm clears only the highest powers, and
//! needs weights in the hundreds because the entries nearly share the denominator's roots.

use std::collections::BTreeSet;

use banksmith_design::vector::{add_scaled, dot};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::ladder::{Columns, Kind, Ladder, Rung, add};
use super::squares::{Cholesky, Damping, Gram, slopes};
use super::{Prototype, Shape, Window};

/// The orders in which the poles are tried. Every other one also delays the other column first.
const ORDERS: usize = 8;

/// The steps that fit a ladder to its matrix, which need not reconstruct exactly.
const FITTING_STEPS: usize = 20;

/// Large weights cost digits and bits, so each one's square counts as this much of a squared miss.
const THRIFT: f64 = 1e-10;

/// What is left of a matrix, and the rungs taken from it so far.
struct Rest {
    columns: Columns<f64>,
    rungs: Vec<Rung<f64>>,
}

/// The multiple of `other` that is nearest to `own`.
fn ratio(own: [f64; 2], other: [f64; 2]) -> f64 {
    dot(&own, &other) / dot(&other, &other).max(f64::MIN_POSITIVE)
}

impl Rest {
    fn take(&mut self, kind: Kind, target: usize, weight: f64) {
        let other = self.columns[1 - target].clone();
        for (own, other) in self.columns[target].iter_mut().zip(&other) {
            add(own, &-weight, usize::from(matches!(kind, Kind::Echo(_))), other);
        }
        self.rungs.push(Rung { kind, target, weight });
    }

    /// What a division by `1 - pole · x` would leave.
    fn remainders(&self, column: usize, pole: f64) -> [f64; 2] {
        self.columns[column]
            .each_ref()
            .map(|own| own.iter().fold(0.0, |sum, term| sum * pole + term))
    }

    fn divide(&mut self, column: usize, pole: f64) {
        for entry in &mut self.columns[column] {
            entry.pop();
            (1..entry.len()).for_each(|power| entry[power] += pole * entry[power - 1]);
        }
    }

    fn constants(&self) -> [[f64; 2]; 2] {
        self.columns.each_ref().map(|column| column.each_ref().map(|entry| entry[0]))
    }

    fn take_delay(&mut self, target: usize) {
        let constants = self.constants();
        self.take(Kind::Delay, target, ratio(constants[target], constants[1 - target]));
        self.columns[target].iter_mut().for_each(|entry| _ = entry.remove(0));
    }

    /// The other column must be the shorter by one.
    fn take_echo(&mut self, target: usize, index: Option<usize>, pole: f64) {
        let weight = ratio(self.remainders(target, pole), self.remainders(1 - target, pole));
        self.take(Kind::Echo(index), target, weight);
        self.divide(target, pole);
    }

    /// Clears the column that takes a weight of at most 1, and then the other with an echo.
    fn take_pole(&mut self, index: Option<usize>, pole: f64) {
        let left = [0, 1].map(|column| self.remainders(column, pole));
        let small = usize::from(dot(&left[1], &left[1]) < dot(&left[0], &left[0]));
        self.take(Kind::Lift, small, ratio(left[small], left[1 - small]));
        self.divide(small, pole);
        self.take_echo(1 - small, index, pole);
    }

    /// The constant that remains is two lifts and two gains, which pass through the other rungs.
    fn finish(mut self) -> Ladder<f64> {
        let mut constants = self.constants();
        let is_crossed = constants[0][1].abs() > constants[0][0].abs();
        constants.iter_mut().for_each(|column| column.rotate_left(usize::from(is_crossed)));
        let [[a, c], [b, d]] = constants;
        let second = d - b * c / a;
        self.rungs.iter_mut().for_each(|rung| rung.weight *= [second / a, a / second][rung.target]);
        let lift = |target, weight| Rung { kind: Kind::Lift, target, weight };
        self.rungs.extend([lift(1, b / second), lift(0, c / a)]);
        self.rungs.reverse();
        Ladder { is_crossed, rungs: self.rungs, gain: a }
    }
}

/// The nearest ladder to a matrix that a descent from this one finds, and its cost.
fn fitted(ladder: Ladder<f64>, wanted: &Columns<f64>, poles: &[f64]) -> (Ladder<f64>, f64) {
    let misses = |numbers: &[f64]| -> Vec<f64> {
        let mut columns = ladder.with(numbers).columns(poles);
        for (own, wanted) in columns.iter_mut().flatten().zip(wanted.iter().flatten()) {
            add(own, &-1.0, 0, wanted);
        }
        let charges = numbers.iter().map(|number| THRIFT.sqrt() * number);
        columns.into_iter().flatten().flatten().chain(charges).collect()
    };
    let cost = |numbers: &[f64]| misses(numbers).iter().map(|miss| miss * miss).sum::<f64>();
    let (mut numbers, mut damping) = (ladder.numbers(), Damping::new(1e-6));
    for _ in 0..FITTING_STEPS {
        let (slopes, here) = (slopes(&numbers, misses), misses(&numbers));
        let gradient: Vec<f64> = slopes.iter().map(|slope| dot(slope, &here)).collect();
        let attempt = |factor: Cholesky| {
            let mut next = factor.step(&gradient);
            add_scaled(&mut next, 1.0, &numbers);
            (cost(&next) < 0.99 * dot(&here, &here)).then_some(next)
        };
        let Some(better) = damping.search(&Gram::of(&slopes), attempt) else { break };
        numbers = better;
    }
    (ladder.with(&numbers), cost(&numbers).abs())
}

/// The ladders that come nearest to a prototype.
pub fn window(shape: &Shape, prototype: &Prototype) -> Window<f64> {
    let (poles, mut random) = (&prototype.poles, Xoshiro256PlusPlus::seed_from_u64(0));
    let echoes = 0..shape.length - 1 - shape.lag.div_ceil(2);
    let mut order: Vec<_> = echoes.map(|index| (index < poles.len()).then_some(index)).collect();
    let mut orders = BTreeSet::new();
    for attempt in 0..ORDERS {
        order.shuffle(&mut random);
        orders.insert((attempt % 2, order.clone()));
    }
    let ladder = |pair: usize| {
        let columns = prototype.columns(shape, pair);
        let attempt = |(first, order): &(usize, Vec<Option<usize>>)| {
            let mut rest = Rest { columns: columns.clone(), rungs: Vec::new() };
            (0..shape.lag).for_each(|delay| rest.take_delay((first + delay) % 2));
            if shape.lag % 2 == 1 {
                rest.take_echo(1 - first, None, 0.0);
            }
            for &index in order {
                rest.take_pole(index, index.map_or(0.0, |index| poles[index]));
            }
            fitted(rest.finish(), &columns, poles)
        };
        orders.iter().map(attempt).min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is an order").0
    };
    Window { ladders: (0..shape.channels / 2).map(ladder).collect(), poles: poles.clone() }
}
