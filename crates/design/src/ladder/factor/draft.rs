//! A ladder in doubles, and what it would cost.

use banksmith_math::from_f64;

use super::{add_multiple, energy};
use crate::Output;
use crate::ladder::{Ladder, Rung, Term};

/// How far a filter may be from the bank's, as a share of its norm.
const ACCURACY: f64 = 1e-9;

/// What a term costs in a ladder that amplifies nothing, in bits of word length.
const BITS_OF_A_TERM: f64 = 4.0;

/// A [`Rung`], whose terms are a lane, a delay and a weight.
pub enum Move {
    Lift { target: usize, terms: Vec<(usize, usize, f64)> },
    Delay { lane: usize },
}

pub struct Draft {
    pub moves: Vec<Move>,
    /// The lane and the gain of each band.
    pub outputs: Vec<(usize, f64)>,
    /// The error that forcing the gains to ±1 has caused.
    pub forced: f64,
}

impl Draft {
    /// Appends moves that act on its bands, which takes them ahead of the gains.
    pub fn followed_by(mut self, moves: Vec<Move>) -> Self {
        let on_lanes = |step| match step {
            Move::Delay { lane: band } => Move::Delay { lane: self.outputs[band].0 },
            Move::Lift { target, terms } => {
                let (target, target_gain) = self.outputs[target];
                let on_lane = |(band, delay, weight): (usize, usize, f64)| {
                    let (lane, gain) = self.outputs[band];
                    (lane, delay, weight * gain / target_gain)
                };
                Move::Lift { target, terms: terms.into_iter().map(on_lane).collect() }
            }
        };
        self.moves.extend(moves.into_iter().map(on_lanes));
        self
    }

    /// Its terms times their width, which grows with the products and with the rounding noise.
    /// `None` unless it computes these filters.
    pub fn cost_as(&self, filters: &[Vec<f64>]) -> Option<f64> {
        let size = filters.len();
        let mut lanes: Vec<_> = (0..size).map(|lane| impulse(size - 1 - lane, 1.0)).collect();
        let (mut count, mut products) = (0.0, 0.0);
        for step in &self.moves {
            match step {
                Move::Delay { lane } => delay(&mut lanes[*lane], size),
                Move::Lift { target, terms } => {
                    let mut sum = std::mem::take(&mut lanes[*target]);
                    for &(lane, delay, weight) in terms {
                        add_multiple(&mut sum, delay * size, weight, &lanes[lane]);
                        products += weight * weight * energy(&lanes[lane]);
                        count += 1.0;
                    }
                    lanes[*target] = sum;
                }
            }
        }
        let is_faithful = |(taps, &(lane, gain)): (&Vec<f64>, &(usize, f64))| {
            let mut error = taps.clone();
            add_multiple(&mut error, 0, -gain, &lanes[lane]);
            (energy(&error) / energy(taps)).sqrt() <= ACCURACY + 4.0 * self.forced
        };
        let bits = |power: f64| libm::log2(1.0 + power / size as f64) / 2.0;
        (filters.iter().zip(&self.outputs).all(is_faithful))
            .then(|| count * (BITS_OF_A_TERM + bits(products) + bits(self.noise(filters))))
    }

    /// The power that reaches the bands, over their own, from unit noise at every lift.
    fn noise(&self, filters: &[Vec<f64>]) -> f64 {
        let size = filters.len();
        let mut paths = vec![Vec::new(); size];
        for (band, &(lane, gain)) in self.outputs.iter().enumerate() {
            paths[lane] = impulse(band, gain / energy(&filters[band]).sqrt());
        }
        let mut power = 0.0;
        for step in self.moves.iter().rev() {
            match step {
                Move::Delay { lane } => delay(&mut paths[*lane], size),
                Move::Lift { target, terms } => {
                    let path = paths[*target].clone();
                    power += energy(&path);
                    for &(lane, delay, weight) in terms {
                        add_multiple(&mut paths[lane], delay * size, weight, &path);
                    }
                }
            }
        }
        power
    }

    pub fn into_ladder(self) -> Option<Ladder> {
        let term = |(lane, delay, weight)| Some(Term { lane, delay, weight: from_f64(weight)? });
        let rung = |step| match step {
            Move::Delay { lane } => Some(Rung::Delay { lane }),
            Move::Lift { target, terms } => {
                let terms = terms.into_iter().map(term).collect::<Option<_>>()?;
                Some(Rung::Lift { target, terms })
            }
        };
        let output = |(lane, gain)| Some(Output { lane, gain: from_f64(gain)? });
        Ladder::new(
            self.moves.into_iter().map(rung).collect::<Option<_>>()?,
            self.outputs.into_iter().map(output).collect::<Option<_>>()?,
        )
    }
}

fn impulse(position: usize, height: f64) -> Vec<f64> {
    let mut taps = vec![0.0; position];
    taps.push(height);
    taps
}

fn delay(taps: &mut Vec<f64>, samples: usize) {
    taps.splice(..0, std::iter::repeat_n(0.0, samples));
}
