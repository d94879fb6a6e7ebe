//! Chooses, near each ideal coefficient, a dyadic one with few and cheap digits.
//!
//! Coefficients are fixed one by one, and those still free make up for the error so far: Babai's
//! nearest plane (1986), with a beam.

use std::collections::BTreeMap;

use banksmith_graph::network::{Network, Rounds};
use banksmith_graph::{Rounding, log2, pow2};
use nalgebra::DMatrix;
use rand::Rng;
use rand::seq::SliceRandom;

use crate::{Problem, Random};

/// The bits of a term whose whole size is the allowed error.
const SMALLEST_TERM_BITS: f64 = 4.0;

/// The error as a quadratic in the changes of the free coefficients; 1 is all that is allowed.
struct Quadratic {
    free: Vec<Free>,
    /// The Cholesky factor of its matrix: for each coefficient the diagonal entry, and those
    /// that couple it to later ones.
    columns: Vec<(f64, Vec<(usize, f64)>)>,
}

struct Free {
    index: usize,
    uses: f64,
    /// The bits of a term with a digit of 1.
    bits: f64,
}

impl Quadratic {
    fn new(network: &Network, problem: &Problem, random: &mut Random) -> Option<Self> {
        let values = network.values();
        let mut order: Vec<usize> =
            (0..values.len()).filter(|&index| !network.coefficients()[index].exact).collect();
        order.shuffle(random);
        let (responses, sensitivities) =
            (network.signal_responses(&values), network.sensitivities(&values));

        // For each tap of the whole bank, how each coefficient moves it.
        let mut rows: BTreeMap<(usize, usize), BTreeMap<usize, f64>> = BTreeMap::new();
        let mut uses = vec![0.0; order.len()];
        let lanes = network.inputs();
        for (id, sum) in network.sums() {
            for (weight, source) in &sum.products {
                let Some(column) = order.iter().position(|&index| index == weight.coefficient)
                else {
                    continue;
                };
                uses[column] += 1.0;
                for (output, aim) in problem.aims.iter().enumerate() {
                    let mut moved = banksmith_graph::Response::zero(lanes);
                    for (delay, gain) in sensitivities[id].terms(output) {
                        moved.add(
                            &responses[source.signal],
                            if weight.negate { -gain } else { gain },
                            source.delay + delay,
                        );
                    }
                    for (tap, slope) in
                        moved.weights().iter().enumerate().filter(|tap| *tap.1 != 0.0)
                    {
                        let scale =
                            (problem.statistics[tap % lanes].power() / aim.typical_power()).sqrt();
                        *rows.entry((output, tap)).or_default().entry(column).or_default() +=
                            slope * scale;
                    }
                }
            }
        }

        let mut matrix = DMatrix::<f64>::zeros(order.len(), order.len());
        let coupled = rows.values().any(|row| row.len() > 1);
        for row in rows.values() {
            let row: Vec<(usize, f64)> =
                row.iter().map(|(&column, &slope)| (column, slope)).collect();
            for &(i, a) in &row {
                row.iter().for_each(|&(j, b)| matrix[(j, i)] += a * b);
            }
        }
        let mut free = Vec::new();
        for (column, &index) in order.iter().enumerate() {
            let own = matrix[(column, column)];
            free.push(Free {
                index,
                uses: uses[column],
                bits: log2(own / uses[column].max(1.0)) / 2.0 + SMALLEST_TERM_BITS,
            });
            // Keeps changes small enough for their products, which the quadratic omits, not to matter.
            matrix[(column, column)] +=
                if coupled { 16.0 * own.sqrt() + 1e-12 * own } else { 0.0 } + 1e-30;
        }
        let columns = if coupled {
            let factor = matrix.cholesky()?.unpack();
            let below = |i: usize| {
                (i + 1..order.len())
                    .map(|j| (j, factor[(j, i)]))
                    .filter(|entry| entry.1 != 0.0)
                    .collect()
            };
            (0..order.len()).map(|i| (factor[(i, i)], below(i))).collect()
        } else {
            matrix.diagonal().iter().map(|own| (own.sqrt(), Vec::new())).collect()
        };
        Some(Self { free, columns })
    }

    /// Choices that cost little in bits plus `price` times the error; each with its bits.
    fn beam(
        &self,
        ideal: &[f64],
        price: f64,
        width: usize,
        jitter: &[f64],
    ) -> Vec<(Vec<f64>, f64)> {
        let mut beam = vec![(ideal.to_vec(), 0.0, 0.0)];
        let mut options = Vec::new();
        for ((free, (stiffness, coupling)), jitter) in
            self.free.iter().zip(&self.columns).zip(jitter).rev()
        {
            options.clear();
            for (parent, (values, bits, total)) in beam.iter().enumerate() {
                let pull: f64 = coupling
                    .iter()
                    .map(|&(j, entry)| {
                        entry * (values[self.free[j].index] - ideal[self.free[j].index])
                    })
                    .sum();
                let target = ideal[free.index] - pull / stiffness;
                let error_price = price * jitter * stiffness * stiffness;
                for (value, own) in approximations(target, free, error_price) {
                    options.push((
                        total + own + error_price * (value - target) * (value - target),
                        parent,
                        value,
                        bits + own,
                    ));
                }
            }
            options.sort_by(|a, b| a.0.total_cmp(&b.0));
            let extend = |&(total, parent, value, bits): &(f64, usize, f64, f64)| {
                let mut values = beam[parent].0.clone();
                values[free.index] = value;
                (values, bits, total)
            };
            beam = options.iter().take(width).map(extend).collect();
        }
        beam.into_iter().map(|(values, bits, _)| (values, bits)).collect()
    }
}

/// Ever closer sums of signed powers of two on both sides of `target`, each with its cost in bits.
fn approximations(target: f64, free: &Free, error_price: f64) -> Vec<(f64, f64)> {
    let mut found = vec![(0.0, 0.0)];
    let mut value = 0.0;
    let mut bits = 0.0;
    while error_price * (target - value) * (target - value) > free.uses
        && (target - value).abs() > target.abs() * pow2(-50)
    {
        let rest: f64 = target - value;
        let below = log2(rest).floor() as i32;
        let step = |shift: i32| {
            (
                value + pow2(shift).copysign(rest),
                bits + free.uses * (free.bits + f64::from(shift)).max(2.0),
            )
        };
        let steps = [step(below), step(below + 1)];
        found.extend(
            steps
                .into_iter()
                .filter(|step| found.iter().all(|old| old.0 != step.0))
                .collect::<Vec<_>>(),
        );
        (value, bits) = steps[usize::from(rest.abs() > 1.5 * pow2(below))];
    }
    found
}

/// The rounding that no word length can avoid: that of the integer stages, or else of the ports.
pub fn unavoidable(network: &Network, problem: &Problem) -> Vec<Rounding> {
    let sensitivities = network.sensitivities(&network.values());
    let at = |(lane, aim): (usize, &crate::Aim)| {
        let mut total = Rounding::default();
        for (id, _) in network.sums().filter(|(_, sum)| sum.rounds == Rounds::ToWhole) {
            let path = &sensitivities[id];
            total.add(
                &Rounding {
                    mean: 0.0,
                    variance: path.energy(lane) / 12.0,
                    radius: path.sum_of_magnitudes(lane) / 2.0,
                },
                1.0,
            );
        }
        let step = pow2(aim.lsb);
        if total.radius > 0.0 {
            total
        } else {
            Rounding { mean: 0.0, variance: step * step / 12.0, radius: step / 2.0 }
        }
    };
    problem.aims.iter().enumerate().map(at).collect()
}

/// Values for all coefficients that leave room for rounding, or `None` if even the ideal ones do not.
pub fn choose(network: &Network, problem: &Problem, random: &mut Random) -> Option<Vec<f64>> {
    let ideal = network.values();
    if problem.exactly.is_some() {
        return network.coefficients().iter().all(|coefficient| coefficient.exact).then_some(ideal);
    }
    let quadratic = Quadratic::new(network, problem, random)?;
    let reserved = unavoidable(network, problem);
    let jitter: Vec<f64> = quadratic.free.iter().map(|_| random.random_range(0.6..1.6)).collect();
    let width = (400 / (quadratic.free.len() + 1)).clamp(1, 12);

    // Whatever the coefficients use up, every word has to make good with more bits.
    let products: usize = network.sums().map(|(_, sum)| sum.products.len()).sum();
    let words = (3 * products + 4) as f64 * random.random_range(0.7..1.5);
    let word_bits = |values: &[f64]| -> Option<f64> {
        let deviations = problem.deviations(&network.responses(values));
        let room = |((aim, deviation), reserved): ((&crate::Aim, _), _)| {
            let room = 0.97 - aim.usage(deviation, reserved);
            (room > 0.0).then(|| -log2(room) * if problem.limits_power() { 0.5 } else { 1.0 })
        };
        let bits: Option<f64> = problem.aims.iter().zip(&deviations).zip(&reserved).map(room).sum();
        Some(bits? * words / problem.aims.len() as f64)
    };

    let mut best: Option<(f64, Vec<f64>)> = None;
    let (mut price, mut worse) = (words / 16.0, 0);
    while worse < 3 && price < 1e12 {
        worse += usize::from(best.is_some());
        for (values, bits) in quadratic.beam(&ideal, price, width, &jitter) {
            if let Some(total) = word_bits(&values)
                .map(|more| bits + more)
                .filter(|&total| best.as_ref().is_none_or(|best| total < best.0))
            {
                (best, worse) = (Some((total, values)), 0);
            }
        }
        price *= 2.0;
    }
    best.map(|best| best.1)
}
