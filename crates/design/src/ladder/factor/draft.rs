//! A ladder in doubles, and what it would cost.

use banksmith_math::from_f64;

use super::{add_multiple, energy};
use crate::Output;
use crate::ladder::{Ladder, Rung, Term};

/// What a term costs in a ladder that amplifies nothing, in bits of word length.
const BITS_OF_A_TERM: f64 = 4.0;

/// A [`Rung`], whose terms are a lane, a delay and a weight.
#[derive(Clone)]
pub enum Move {
    Lift { target: usize, terms: Vec<(usize, usize, f64)> },
    Delay { lane: usize },
}

#[derive(Clone)]
pub struct Draft {
    pub moves: Vec<Move>,
    /// The lane and the gain of each band.
    pub outputs: Vec<(usize, f64)>,
    /// Its gains are ±1.
    pub is_lossless: bool,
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

    /// The filter of each lane. `visit` sees each term's weight, and the filter that it multiplies.
    fn lanes(&self, mut visit: impl FnMut(f64, &[f64])) -> Vec<Vec<f64>> {
        let size = self.outputs.len();
        let mut lanes: Vec<_> = (0..size).map(|lane| impulse(size - 1 - lane, 1.0)).collect();
        for step in &self.moves {
            match step {
                Move::Delay { lane } => delay(&mut lanes[*lane], size),
                Move::Lift { target, terms } => {
                    let mut sum = std::mem::take(&mut lanes[*target]);
                    for &(lane, delay, weight) in terms {
                        add_multiple(&mut sum, delay * size, weight, &lanes[lane]);
                        visit(weight, &lanes[lane]);
                    }
                    lanes[*target] = sum;
                }
            }
        }
        lanes
    }

    /// How its filters differ from these, over their norms.
    pub fn errors(&self, filters: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let lanes = self.lanes(|_, _| ());
        let error = |(taps, &(lane, gain)): (&Vec<f64>, &(usize, f64))| {
            let (mut error, norm) = (Vec::new(), energy(taps).sqrt());
            add_multiple(&mut error, 0, gain / norm, &lanes[lane]);
            add_multiple(&mut error, 0, -norm.recip(), taps);
            error
        };
        filters.iter().zip(&self.outputs).map(error).collect()
    }

    /// The beats by which it comes late when it is run backwards.
    pub fn lag(&self) -> usize {
        let mut lags = vec![0_usize; self.outputs.len()];
        for step in self.moves.iter().rev() {
            match step {
                Move::Delay { lane } => lags[*lane] += 1,
                Move::Lift { target, terms } => {
                    let waits =
                        terms.iter().map(|&(lane, delay, _)| lags[lane].saturating_sub(delay));
                    lags[*target] = waits.fold(lags[*target], usize::max);
                }
            }
        }
        lags.into_iter().fold(0, usize::max)
    }

    /// Its terms times their width, which grows with the products and with the rounding noise.
    pub fn cost(&self, filters: &[Vec<f64>]) -> f64 {
        let (mut count, mut products) = (0.0, 0.0);
        self.lanes(|weight, taps| {
            count += 1.0;
            products += weight * weight * energy(taps);
        });
        let bits = |power: f64| libm::log2(1.0 + power / filters.len() as f64) / 2.0;
        count * (BITS_OF_A_TERM + bits(products) + bits(self.noise(filters)))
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
