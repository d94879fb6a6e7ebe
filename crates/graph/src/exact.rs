//! Responses in exact rationals, for claims that doubles cannot carry.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use crate::{Graph, Op, Tap};

/// The taps of a response, by input and then by delay.
pub type ExactResponse = Vec<Vec<BigRational>>;

/// `2^exponent`.
pub fn exact_pow2(exponent: i32) -> BigRational {
    BigRational::from_integer(2.into()).pow(exponent)
}

/// A word times a power of two, whose sums need no common divisor.
#[derive(Clone, Default)]
struct Dyadic(BigInt, i32);

impl Dyadic {
    fn add(&mut self, Self(word, exponent): Self) {
        let least = if self.0.is_zero() { exponent } else { exponent.min(self.1) };
        *self = Self((&self.0 << (self.1 - least).max(0)) + (word << (exponent - least)), least);
    }

    fn value(self) -> BigRational {
        let Some(zeros) = self.0.trailing_zeros() else { return BigRational::zero() };
        let (odd, exponent) = (self.0 >> zeros, self.1 + zeros as i32);
        BigRational::new_raw(odd << exponent.max(0), BigInt::from(1) << (-exponent).max(0))
    }
}

fn trimmed(taps: &[BigRational]) -> &[BigRational] {
    &taps[..taps.iter().rposition(|tap| !tap.is_zero()).map_or(0, |last| last + 1)]
}

impl Graph {
    /// What each output of a graph without loops would be if nothing were rounded.
    pub fn exact_responses(&self) -> Vec<ExactResponse> {
        self.outputs().iter().map(|output| self.exact_response(output.tap)).collect()
    }

    /// Works back from the output, because most nodes reach it at few delays.
    fn exact_response(&self, output: Tap) -> ExactResponse {
        let mut paths = vec![BTreeMap::<u32, Dyadic>::new(); self.nodes().len()];
        paths[output.node].insert(output.delay, Dyadic(1.into(), output.shift));
        for (id, add) in self.adders().rev() {
            for (delay, Dyadic(word, exponent)) in std::mem::take(&mut paths[id]) {
                for (tap, negate) in add.operands() {
                    let gain =
                        Dyadic(if negate { -&word } else { word.clone() }, exponent + tap.shift);
                    paths[tap.node].entry(delay + tap.delay).or_default().add(gain);
                }
            }
        }
        paths.truncate(self.inputs().count());
        let span = paths.iter().flat_map(BTreeMap::keys).max().map_or(0, |oldest| oldest + 1);
        let taps = |mut path: BTreeMap<_, Dyadic>| {
            (0..span).map(|delay| path.remove(&delay).unwrap_or_default().value()).collect()
        };
        paths.into_iter().map(taps).collect()
    }

    /// Whether any adder rounds, or adds a constant.
    pub fn drops_bits(&self) -> bool {
        self.nodes().iter().any(|node| match node.op {
            Op::Input(_) => false,
            Op::Constant { word, .. } => word != 0,
            Op::Add(add) => {
                add.offset() != 0
                    || [add.a, add.b].iter().any(|&tap| self.dropped(tap, add.lsb) > 0)
            }
        })
    }

    /// Whether the outputs equal these responses on every input, to the last bit.
    pub fn computes_exactly(&self, wanted: &[ExactResponse]) -> bool {
        // An output may drop bits that the response leaves zero.
        let fits = |(output, wanted): (&crate::Output, &ExactResponse)| {
            let built = self.exact_response(output.tap);
            self.inputs().zip(built).zip(wanted).all(|((input, built), wanted)| {
                let scale = exact_pow2(input.lsb - output.lsb);
                trimmed(&built) == trimmed(wanted)
                    && built.iter().all(|tap| (tap * &scale).is_integer())
            })
        };
        !self.drops_bits() && !self.has_loops() && self.outputs().iter().zip(wanted).all(fits)
    }
}
