//! A quadratic model of what moving the coefficients does to a response, and the short
//! coefficients that it recommends.
//!
//! The *numbers* of a realisation are its gain, scaled into `[1, 2)`, and then its coefficients.
//! Their *offsets* are differences, except that a rotation has one of angle and one of radius.

use banksmith_design::vector::{Complex, add_scaled, dot};

use super::digits::{Reach, digits, rotations_near, values_near};
use super::sections::Kind;
use super::{Realisation, binade, is_short};

/// The offset over which slopes are measured.
const STEP: f64 = 1.0 / (1u64 << 32) as f64;

/// This power of the gain is near 1 in a passband, and has all but vanished 1 dB below it.
const PASSBAND_POWER: f64 = 48.0;

/// How many partial roundings are carried along.
const BEAM: usize = 16;

/// The numbers that are rounded together.
#[derive(Clone, Copy)]
pub(super) struct Knob {
    pub kind: Kind,
    pub start: usize,
}

impl Knob {
    pub fn of(self, numbers: &[f64]) -> &[f64] {
        &numbers[self.start..][..self.kind.width()]
    }

    pub fn set(self, numbers: &[f64], own: &[f64]) -> Vec<f64> {
        let mut numbers = numbers.to_vec();
        numbers[self.start..][..self.kind.width()].copy_from_slice(&own[..self.kind.width()]);
        numbers
    }
}

fn moved(from: &[f64], along: f64, outward: f64) -> [f64; 2] {
    let &[k, c] = from else { return [from[0] + along, 0.0] };
    let (sin, cos) = libm::sincos(along);
    [k * cos + c * sin, c * cos - k * sin].map(|part| part * (1.0 + outward))
}

fn offsets(from: &[f64], to: &[f64]) -> [f64; 2] {
    let (&[k0, c0], &[k, c]) = (from, to) else { return [to[0] - from[0], 0.0] };
    [libm::atan2(k * c0 - c * k0, k * k0 + c * c0), (k * k + c * c).sqrt() - 1.0]
}

/// A realisation's response over its peak, and the slope of that along each offset.
pub(super) struct Slopes {
    pub numbers: Vec<f64>,
    /// In the order of rounding. Those that are short already come first, so that no other counts
    /// on them to make up for it.
    pub knobs: Vec<Knob>,
    response: Vec<Complex>,
    /// Along each knob from the last to the first, and then outward in the same order.
    slopes: Vec<Vec<Complex>>,
}

impl Slopes {
    pub fn new(realisation: &Realisation) -> Self {
        let mut numbers = vec![realisation.gain / binade(realisation.gain)];
        numbers.extend(realisation.lattices.iter().flatten());
        let kind = realisation.sections.kind();
        let mut knobs = vec![Knob { kind: Kind::Gain, start: 0 }];
        knobs.extend((1..numbers.len()).step_by(kind.width()).map(|start| Knob { kind, start }));
        knobs[1..].sort_by_key(|knob| !knob.of(&numbers).iter().copied().all(is_short));

        let grid = &realisation.grid;
        let peak = grid.iter().map(|&at| realisation.at(at).norm_sqr()).fold(0.0, f64::max).sqrt();
        let response_of = |numbers: &[f64]| -> Vec<Complex> {
            let other = realisation.with_numbers(numbers);
            grid.iter().map(|&at| other.at(at) / peak).collect()
        };
        let response = response_of(&numbers);
        let slope = |knob: &Knob, along: f64, outward: f64| {
            let there = response_of(&knob.set(&numbers, &moved(knob.of(&numbers), along, outward)));
            there.iter().zip(&response).map(|(there, here)| (there - here) / STEP).collect()
        };
        let along = knobs.iter().rev().map(|knob| slope(knob, STEP, 0.0));
        let rotations = knobs.iter().rev().filter(|knob| knob.kind == Kind::Rotation);
        let slopes = along.chain(rotations.map(|knob| slope(knob, 0.0, STEP))).collect();
        Self { numbers, knobs, response, slopes }
    }

    /// Weighs errors as a mask would: those of gain where the response is near its peak, all over
    /// `floor` where it is well below that, and hardly any in between. A floor far above 1 weighs
    /// all errors alike.
    pub fn model(&self, floor: f64) -> Model<'_> {
        let count = (self.response.len() as f64).sqrt();
        let weighted = |(slope, response): (&Complex, &Complex)| {
            let size = response.norm_sqr().sqrt();
            let own = if size > 0.0 { slope * response.conj() / size } else { *slope };
            let depth = 4.0 * size / floor;
            let stopband = (1.0 + floor.recip()) / (1.0 + depth * depth);
            let passband = libm::pow(size, PASSBAND_POWER);
            [own.re * passband.max(stopband) / count, own.im * stopband / count]
        };
        let rows: Vec<Vec<f64>> = (self.slopes.iter())
            .map(|slope| slope.iter().zip(&self.response).flat_map(weighted).collect())
            .collect();
        let products = |row: usize| rows[..=row].iter().map(|own| dot(own, &rows[row])).collect();
        Model { slopes: self, gram: (0..rows.len()).map(products).collect() }
    }
}

pub(super) struct Model<'a> {
    slopes: &'a Slopes,
    /// The lower triangle of the weighted products of the slopes.
    gram: Vec<Vec<f64>>,
}

/// Numbers of which the first few knobs are short.
struct Partial {
    numbers: Vec<f64>,
    digits: u32,
    /// The error so far, in the coordinates of the triangular factor.
    error: Vec<f64>,
}

impl Model<'_> {
    /// The mean square error of other numbers.
    pub fn error(&self, numbers: &[f64]) -> f64 {
        let Slopes { knobs, numbers: ideal, .. } = self.slopes;
        let own = |knob: &Knob| offsets(knob.of(ideal), knob.of(numbers));
        let (mut all, outward): (Vec<_>, Vec<_>) =
            knobs.iter().rev().map(|knob| own(knob).into()).unzip();
        all.extend(outward);
        let share = |(row, offset): (&Vec<f64>, &f64)| {
            offset * (2.0 * dot(row, &all[..row.len()]) - row[row.len() - 1] * offset)
        };
        self.gram.iter().zip(&all).map(share).sum()
    }

    /// Cholesky's factor, in units of `price`. The added diagonal stands for the errors of second
    /// order, and keeps the offsets where slopes can be trusted.
    fn factor(&self, price: f64) -> Vec<Vec<f64>> {
        let mut factor: Vec<Vec<f64>> = Vec::new();
        for products in &self.gram {
            let scaled = |column: usize| products[column] / (price * price);
            let mut row: Vec<f64> = Vec::new();
            for (column, earlier) in factor.iter().enumerate() {
                row.push((scaled(column) - dot(&row, &earlier[..column])) / earlier[column]);
            }
            let own = scaled(row.len());
            row.push(((own - dot(&row, &row)).max(0.0) + own * price.max(1e-10) + 1.0).sqrt());
            factor.push(row);
        }
        factor
    }

    /// Short numbers, the best first, if an error of `price` is worth one signed digit. Each knob
    /// is rounded about the value that best makes up for those before it, as in the nearest-plane
    /// method of Babai (1986), and a beam keeps the alternatives.
    pub fn roundings(&self, price: f64) -> Vec<Vec<f64>> {
        let Slopes { knobs, numbers, .. } = self.slopes;
        let factor = self.factor(price);
        let still = vec![0.0; factor.len()];
        let mut beam = vec![Partial { numbers: numbers.clone(), digits: 0, error: still.clone() }];
        for (knob, place) in knobs.iter().zip((0..knobs.len()).rev()) {
            let (ideal, along) = (knob.of(numbers), &factor[place]);
            let outward = factor.get(knobs.len() + place).unwrap_or(&still);
            let spread = dot(&outward[place..], &outward[place..]).sqrt();
            let error_with = |partial: &Partial, own: &[f64; 2]| {
                let mut error = partial.error.clone();
                for (offset, row) in offsets(ideal, own).into_iter().zip([along, outward]) {
                    add_scaled(&mut error[..row.len()], offset, row);
                }
                error
            };
            let mut options = Vec::new();
            for partial in &beam {
                let centre = moved(ideal, -partial.error[place] / along[place], 0.0);
                let reach = Reach::around(along[place].recip());
                let near = match knob.kind {
                    Kind::Rotation => rotations_near(centre, along[place].recip(), spread.recip()),
                    kind => {
                        let centre = if kind.admits(&centre) { centre[0] } else { ideal[0] };
                        let values = values_near(centre, reach, |own| kind.admits(&[own]));
                        values.into_iter().map(|own| [own, 0.0]).collect()
                    }
                };
                for own in near {
                    // Later knobs can still make up for the coordinates before this one.
                    let lasting = &error_with(partial, &own)[place..];
                    let count = partial.digits + digits(&own);
                    options.push((f64::from(count) + dot(lasting, lasting), partial, own));
                }
            }
            options.sort_by(|a, b| a.0.total_cmp(&b.0));
            options.dedup_by_key(|option| (option.0, option.2));
            let extended = |(_, partial, own): &(f64, &Partial, [f64; 2])| Partial {
                numbers: knob.set(&partial.numbers, own),
                digits: partial.digits + digits(own),
                error: error_with(partial, own),
            };
            beam = options.iter().take(BEAM).map(extended).collect();
        }
        beam.into_iter().map(|partial| partial.numbers).collect()
    }
}
