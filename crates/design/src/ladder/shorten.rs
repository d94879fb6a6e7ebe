//! Weights of few signed digits. Rounding them costs a ladder its exact filters, never its inverse.

use banksmith_math::{Rational, from_f64, to_f64};
use num_traits::Zero;

use super::{Ladder, Rung, Term};
use crate::shorten::{coarsest, deviation, few_digits};
use crate::{Output, Process, Refusal};

impl Ladder {
    /// The way back, as a ladder whose filters are the rows of the synthesis matrix on its lanes.
    fn backwards(&self) -> Self {
        let output = |lane| Output { lane, gain: Rational::from_integer(1.into()) };
        Self { rungs: self.inverse().0, outputs: (0..self.channels()).map(output).collect() }
    }

    /// The same rungs with short weights, whose two sides keep within a [`deviation`] of these.
    pub fn shortened(&self, allowed: f64, source: Option<&Process>) -> Result<Self, Refusal> {
        let sides = |ladder: &Self| [ladder.filters(), ladder.backwards().filters()];
        let wanted = sides(self);
        let mut short = coarsest(allowed, |tolerance| {
            let mut short = self.clone();
            for rung in &mut short.rungs {
                let Rung::Lift { terms, .. } = rung else { continue };
                terms.iter_mut().for_each(|term| {
                    term.weight =
                        from_f64(few_digits(to_f64(&term.weight), tolerance)).unwrap_or_default()
                });
            }
            let [analysis, synthesis] = sides(&short);
            (
                short,
                deviation(&analysis, &wanted[0], source)
                    .max(deviation(&synthesis, &wanted[1], None)),
            )
        })?;
        short.rungs.retain_mut(|rung| {
            let Rung::Lift { terms, .. } = rung else { return true };
            terms.retain(|Term { weight, .. }| !weight.is_zero());
            !terms.is_empty()
        });
        Ok(short)
    }
}
