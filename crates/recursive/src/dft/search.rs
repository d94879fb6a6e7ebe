//! Short numbers that keep a response within a mask.
//!
//! The numbers are rounded in turn, and those still free make up for each error as well as a linear
//! model allows (Babai 1986). Random tolerances give many such candidates (Klein 2000), and only
//! the true response decides between them.

use banksmith_design::few_digits;
use banksmith_design::vector::{add_scaled, dot};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::prototype::{Prototype, gain_of};
use super::request::Request;

const ATTENUATION_LOSS_DB: f64 = 0.15;
const RIPPLE_GROWTH: f64 = 0.2;

const ATTEMPTS_PER_NUMBER: usize = 1000;

/// A candidate that passes every probe takes as long as so many others.
const FULL_CHECK: usize = 30;

/// The change in the tolerances after an attempt.
const STRIDE: f64 = 1.1;

/// The step of the differences that stand for derivatives.
const NUDGE: f64 = 1e-7;

/// What a quantised prototype must keep.
pub struct Mask {
    edges: [f64; 2],
    /// The passband lies within half of this of a gain of 1.
    ripple_db: f64,
    attenuation_db: f64,
    /// Synthesis divides by every tap, and so none may shrink by much.
    least_tap: f64,
    radius: f64,
}

/// A frequency, and the least and the most that the amplitude may be there.
type Probe = (f64, [f64; 2]);

impl Mask {
    /// Allows a `share` of what quantising may cost.
    pub fn new(request: &Request, ideal: &Prototype, share: f64) -> Self {
        let figures = ideal.figures(request.passband, request.stopband);
        Self {
            edges: [request.passband, request.stopband],
            ripple_db: request.ripple_db * (1.0 + share * RIPPLE_GROWTH),
            attenuation_db: figures.attenuation_db - share * ATTENUATION_LOSS_DB,
            least_tap: ideal.least_tap() * 0.75,
            radius: 0.75 * ideal.radius() + 0.25,
        }
    }

    fn probes(&self, near: &Prototype) -> Vec<Probe> {
        let ([passband, stopband], top) = (self.edges, gain_of(self.ripple_db / 2.0));
        let leak = top / gain_of(self.attenuation_db);
        let mut probes = Vec::new();
        for (from, to, bounds) in
            [(0.0, passband, [1.0 / top, top]), (stopband, 0.5, [-leak, leak])]
        {
            for side in near.sides() {
                probes.extend(near.samples(side * from, side * to).iter().map(|&at| (at, bounds)));
            }
        }
        probes
    }

    fn admits(&self, candidate: &Prototype) -> bool {
        candidate.least_tap() >= self.least_tap && candidate.radius() <= self.radius && {
            let figures = candidate.figures(self.edges[0], self.edges[1]);
            figures.peak_db.max(figures.ripple_db - figures.peak_db) <= self.ripple_db / 2.0
                && figures.attenuation_db >= self.attenuation_db
        }
    }
}

/// One number, once the earlier ones are rounded and while the later ones are free.
struct Freedom {
    /// The error in it that would use up the room in the mask.
    room: f64,
    /// How far back it should move for each earlier number's error.
    couplings: Vec<f64>,
}

/// Gram and Schmidt's process on the derivatives, each probe counting by how near its bounds are.
fn freedoms(start: &[f64], probes: &[Probe], shape: &dyn Fn(&[f64]) -> Prototype) -> Vec<Freedom> {
    let centre = shape(start);
    let levels: Vec<f64> = probes.iter().map(|probe| centre.amplitude(probe.0)).collect();
    let column = |index: usize| -> Vec<f64> {
        let mut nudged = start.to_vec();
        nudged[index] += NUDGE;
        let nudged = shape(&nudged);
        let slope = |(&(at, [least, most]), level): (&Probe, &f64)| {
            (nudged.amplitude(at) - level) / NUDGE / (most - level).min(level - least)
        };
        probes.iter().zip(&levels).map(slope).collect()
    };
    let mut columns: Vec<Vec<f64>> = (0..start.len()).map(column).collect();
    let mut found = Vec::new();
    while let Some(last) = columns.pop() {
        let energy = dot(&last, &last);
        let remove = |column: &mut Vec<f64>| {
            let coupling = dot(column, &last) / energy;
            add_scaled(column, -coupling, &last);
            coupling
        };
        let couplings = columns.iter_mut().map(remove).collect();
        found.push(Freedom { room: 1.0 / energy.sqrt(), couplings });
    }
    found.reverse();
    found
}

fn signed_digits(value: f64) -> usize {
    let leading = 1 << (f64::MANTISSA_DIGITS - 1);
    let mantissa = if value == 0.0 { 0 } else { leading | (value.to_bits() % leading) };
    ((3 * mantissa) ^ mantissa).count_ones() as usize
}

/// The cheapest numbers found near `start` whose `shape` fits the mask, given the price of a signed
/// digit in each. The earlier a number stands, the shorter it gets.
pub fn shortest(
    start: &[f64],
    prices: &[usize],
    mask: &Mask,
    shape: &dyn Fn(&[f64]) -> Prototype,
) -> Option<Vec<f64>> {
    let mut probes = mask.probes(&shape(start));
    let freedoms = freedoms(start, &probes, shape);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let (mut best, mut least) = (None::<Vec<f64>>, usize::MAX);
    // An attempt keeps the first few of the best numbers, and each such count has its own scale.
    let mut scales = vec![1.0; start.len()];
    let mut attempts = 0;
    while attempts < ATTEMPTS_PER_NUMBER * start.len() {
        attempts += 1;
        let kept = best.as_ref().map_or(0, |best| random.random_range(0..best.len() as u32));
        let (scale, mut numbers) = (&mut scales[kept as usize], best.clone().unwrap_or_default());
        numbers.truncate(kept as usize);
        let mut errors: Vec<f64> = numbers.iter().zip(start).map(|(own, was)| own - was).collect();
        for (freedom, was) in freedoms.iter().zip(start).skip(numbers.len()) {
            let aim = was - dot(&freedom.couplings, &errors);
            let tolerance = *scale * freedom.room * libm::exp2(random.random_range(-2.0..1.0));
            let tolerance = tolerance.min(aim.abs() / 4.0);
            let number = few_digits(aim + tolerance * random.random_range(-0.5..0.5), tolerance);
            numbers.push(number);
            errors.push(number - was);
        }
        let price = |(&number, price): (&f64, &usize)| price * signed_digits(number);
        let cost: usize = numbers.iter().zip(prices).map(price).sum();
        if cost >= least {
            *scale = (*scale * STRIDE).min(1e3);
            continue;
        }
        let candidate = shape(&numbers);
        let misses =
            |&(at, [least, most]): &Probe| !(least..=most).contains(&candidate.amplitude(at));
        let missed = probes.iter().position(misses);
        // Where one candidate fails, the next is likely to.
        probes[..=missed.unwrap_or(0)].rotate_right(1);
        attempts += missed.map_or(FULL_CHECK, |_| 0);
        if missed.is_none() && mask.admits(&candidate) {
            (best, least) = (Some(numbers), cost);
        } else {
            *scale /= STRIDE;
        }
    }
    best
}
