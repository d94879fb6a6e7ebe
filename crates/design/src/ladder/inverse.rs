//! The way back through a ladder, and the exact filters of both ways.

use banksmith_math::{Polynomial, Rational};
use num_traits::Zero;

use super::{Ladder, Rung, Term};
use crate::Bank;
use crate::bank::interleave;

/// Runs rungs on lanes that are each a row of a polyphase matrix.
fn climb(rungs: &[Rung], mut lanes: Vec<Vec<Polynomial>>) -> Vec<Vec<Polynomial>> {
    for rung in rungs {
        match rung {
            Rung::Lift { target, terms } => {
                for Term { lane, delay, weight } in terms {
                    let factor = [vec![Rational::zero(); *delay], vec![weight.clone()]].concat();
                    let (factor, entries) =
                        (Polynomial::new(&factor), lanes[*target].iter().zip(&lanes[*lane]));
                    lanes[*target] = entries.map(|(own, other)| own + &(&factor * other)).collect();
                }
            }
            Rung::Delay { lane } => {
                lanes[*lane] = lanes[*lane].iter().map(Polynomial::shifted).collect()
            }
        }
    }
    lanes
}

impl Ladder {
    /// The rungs that bring the lanes back to the samples, and how many beats late those then are.
    /// A delay cannot be undone, so each lane waits until what it needs is there.
    pub fn inverse(&self) -> (Vec<Rung>, usize) {
        let (mut rungs, mut lags) = (Vec::new(), vec![0; self.channels()]);
        let wait =
            |rungs: &mut Vec<Rung>, lane, beats| rungs.extend(vec![Rung::Delay { lane }; beats]);
        for rung in self.rungs.iter().rev() {
            match *rung {
                Rung::Delay { lane } => lags[lane] += 1,
                Rung::Lift { target, ref terms } => {
                    let needed =
                        terms.iter().map(|term| lags[term.lane].max(term.delay) - term.delay);
                    let lag = needed.fold(lags[target], usize::max);
                    wait(&mut rungs, target, lag - lags[target]);
                    lags[target] = lag;
                    let undone = |term: &Term| Term {
                        lane: term.lane,
                        delay: term.delay + lag - lags[term.lane],
                        weight: -&term.weight,
                    };
                    rungs.push(Rung::Lift { target, terms: terms.iter().map(undone).collect() });
                }
            }
        }
        let latest = lags.iter().copied().max().unwrap_or(0);
        lags.iter().enumerate().for_each(|(lane, lag)| wait(&mut rungs, lane, latest - lag));
        (rungs, latest)
    }

    /// Its exact filters, with the delay of its [inverse](Self::inverse).
    pub fn bank(&self) -> Bank {
        let size = self.channels();
        let unit = |lane: usize| -> Vec<Polynomial> {
            (0..size)
                .map(|other| if other == lane { Polynomial::one() } else { Polynomial::zero() })
                .collect()
        };
        let [forward, backward] = [&self.rungs, &self.inverse().0]
            .map(|rungs| climb(rungs, (0..size).map(unit).collect()));
        let analysis = interleave(size, |band, phase| {
            let output = &self.outputs[band];
            forward[output.lane][size - 1 - phase].scaled(&output.gain).coefficients()
        });
        let synthesis = interleave(size, |band, lane| {
            let output = &self.outputs[band];
            backward[lane][output.lane].scaled(&output.gain.recip()).coefficients()
        });
        Bank::unchecked([analysis, synthesis], size)
    }
}
