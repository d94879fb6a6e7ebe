//! The last step of a result: to a coarser binary point, and into a shorter word.

use crate::model::align;

/// What becomes of the bits that are dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Floor,
    /// Halves go up.
    Nearest,
    /// Halves go to the even neighbour.
    Convergent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Narrowing {
    /// Negative if zeros are appended.
    pub dropped: i32,
    pub rule: Rule,
    /// The least and greatest word, if others are clipped.
    pub limits: Option<(i128, i128)>,
}

impl Narrowing {
    /// It leaves every word as it is.
    pub const NONE: Self = Self { dropped: 0, rule: Rule::Floor, limits: None };

    pub fn round(self, word: i128) -> i128 {
        let is_set = |bit: i32| align(word, bit) & 1 == 1;
        let is_tie = || word.trailing_zeros() as i32 == self.dropped - 1;
        let rounds_up = match self.rule {
            Rule::Floor => false,
            Rule::Nearest => is_set(self.dropped - 1),
            Rule::Convergent => is_set(self.dropped - 1) && (is_set(self.dropped) || !is_tie()),
        };
        align(word, self.dropped) + i128::from(rounds_up)
    }

    /// A rounded word inside the limits.
    pub fn clip(self, word: i128) -> i128 {
        self.limits.map_or(word, |(least, greatest)| word.clamp(least, greatest))
    }

    pub fn apply(self, word: i128) -> i128 {
        self.clip(self.round(word))
    }

    /// How far rounding can move a word, in steps of the result.
    pub fn error(self) -> f64 {
        match self.rule {
            _ if self.dropped <= 0 => 0.0,
            Rule::Floor => 1.0 - crate::pow2(-self.dropped),
            Rule::Nearest | Rule::Convergent => 0.5,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_is_that_of_the_standard_library() {
        let rules = [
            (Rule::Floor, f64::floor as fn(f64) -> f64),
            (Rule::Nearest, |value| (value + 0.5).floor()),
            (Rule::Convergent, f64::round_ties_even),
        ];
        for ((rule, wanted), dropped) in
            rules.into_iter().flat_map(|rule| (-2..9).map(move |dropped| (rule, dropped)))
        {
            let narrowing = Narrowing { dropped, rule, limits: Some((-4, 3)) };
            for word in -70..70 {
                let value = word as f64 * crate::pow2(-dropped);
                assert_eq!(narrowing.apply(word) as f64, wanted(value).clamp(-4.0, 3.0));
                assert!((narrowing.round(word) as f64 - value).abs() <= narrowing.error());
            }
        }
    }
}
