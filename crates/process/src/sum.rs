//! Sums of products by constants, as trees of adders.

use banksmith_graph::circuit::{Id, Sign};
use banksmith_graph::pow2;

use crate::draft::{Band, Draft};

/// Signed powers of two, largest first, whose sum is within a tolerance of a number.
fn digits(mut rest: f64, tolerance: f64) -> Vec<f64> {
    let mut digits = Vec::new();
    while rest.abs() > tolerance {
        let below = pow2(libm::ilogb(rest));
        digits.push(if rest.abs() > 1.5 * below { 2.0 * below } else { below }.copysign(rest));
        rest -= digits[digits.len() - 1];
    }
    digits
}

/// A number of few signed digits that is within a tolerance of this one.
pub fn shortened(value: f64, tolerance: f64) -> f64 {
    digits(value, tolerance).into_iter().sum::<f64>() + 0.0
}

/// A word and its factor in each band that it may belong to.
pub type Product = (Id, Vec<f64>);

impl Draft {
    pub fn product(&self, of: Id, band: Band, factor: impl Fn(usize) -> f64) -> Product {
        (of, band.candidates().map(factor).collect())
    }

    /// Within a step of `2^lsb`, and exact if it has no finer bits. Bands share the adders.
    pub fn sum(&mut self, products: &[Product], band: Band, lsb: i32) -> Id {
        let first = band.candidates().start;
        let digits: Vec<Vec<Vec<f64>>> = products
            .iter()
            .map(|(_, factors)| factors.iter().map(|&factor| digits(factor, 0.0)).collect())
            .collect();
        let most = |own: &Vec<Vec<f64>>| own.iter().map(Vec::len).max().unwrap_or(0);
        let fine = lsb - 2 - digits.iter().map(most).sum::<usize>().max(1).ilog2() as i32;
        let mut terms = Vec::new();
        for (&(of, _), own) in products.iter().zip(&digits) {
            for place in 0..most(own) {
                let digit = |band: usize| own[band - first].get(place).copied();
                let size = self.by_band(band, |draft, band| match digit(band) {
                    Some(digit) => draft.shifted(of, libm::ilogb(digit), fine),
                    None => draft.constant(0.0),
                });
                let usual = band.candidates().find_map(digit).unwrap_or(1.0);
                let sign = self.by_band(band, |draft, band| {
                    draft.constant(if digit(band).unwrap_or(usual) < 0.0 { -1.0 } else { 0.0 })
                });
                let sign = match self.value(sign) {
                    Some(0.0) => Sign::Plus,
                    Some(_) => Sign::Minus,
                    None => Sign::Of(sign),
                };
                terms.push((sign, size));
            }
        }
        terms.retain(|&(_, size)| self.value(size) != Some(0.0));
        if terms.iter().any(|&(_, size)| self.span(size).lsb < lsb) {
            terms.push((Sign::Plus, self.constant(pow2(lsb - 1))));
        }
        let total = self.tree(terms);
        self.floor(total, lsb)
    }

    /// Always joins the two terms that are ready first.
    fn tree(&mut self, mut terms: Vec<(Sign, Id)>) -> Id {
        loop {
            terms.sort_by_key(|&(_, size)| std::cmp::Reverse(self.depth(size)));
            let joined = match (terms.pop(), terms.pop()) {
                (None, _) => return self.constant(0.0),
                (Some((sign, size)), None) => return self.signed(sign, size),
                (Some((Sign::Plus, a)), Some((sign, b)))
                | (Some((sign, b)), Some((Sign::Plus, a))) => (Sign::Plus, self.join(a, sign, b)),
                (Some((one, a)), Some((other, b))) if one == other => (one, self.add(a, b)),
                (Some((one, a)), Some((other, b))) => {
                    let a = self.signed(one, a);
                    (Sign::Plus, self.join(a, other, b))
                }
            };
            terms.push(joined);
        }
    }

    /// One product. Its factor is cut to the digits that matter at a step of `2^lsb`.
    pub fn times(&mut self, of: Id, band: Band, factor: impl Fn(usize) -> f64, lsb: i32) -> Id {
        let tolerance = pow2(lsb) / self.span(of).magnitude().max(pow2(lsb - 60));
        self.sum(&[self.product(of, band, |band| shortened(factor(band), tolerance))], band, lsb)
    }
}
