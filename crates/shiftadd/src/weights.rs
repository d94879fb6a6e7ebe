//! What a node computes: an exact integer weight for each input.

/// The weights that are not zero, by input. Arithmetic gives `None` if it overflows or is inexact.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weights(Vec<(usize, i128)>);

impl Weights {
    pub fn of_input(input: usize) -> Self {
        Self(vec![(input, 1)])
    }

    pub fn of_row(row: &[i64]) -> Self {
        let weights = row.iter().map(|&weight| i128::from(weight)).enumerate();
        Self(weights.filter(|&(_, weight)| weight != 0).collect())
    }

    pub fn scaled(&self, shift: i32, negate: bool) -> Option<Self> {
        let places = shift.unsigned_abs();
        let scale = |&(input, weight): &(usize, i128)| {
            let weight = if shift < 0 {
                (weight.trailing_zeros() >= places).then(|| weight >> places)?
            } else {
                // Two spare bits let any two scaled weights be added.
                (weight.unsigned_abs().leading_zeros() >= places + 2).then(|| weight << places)?
            };
            Some((input, if negate { -weight } else { weight }))
        };
        self.0.iter().map(scale).collect::<Option<_>>().map(Self)
    }

    /// The sum of two operands, each with its shift and sign, as an odd node and its shift.
    pub fn sum(operands: [(&Self, i32, bool); 2]) -> Option<(Self, i32)> {
        let base = operands[0].1.min(operands[1].1);
        let [a, b] = operands.map(|(weights, shift, negate)| weights.scaled(shift - base, negate));
        let mut sum = a?.0;
        sum.extend(b?.0);
        sum.sort_by_key(|&(input, _)| input);
        sum.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 += if same { next.1 } else { 0 };
            same
        });
        sum.retain(|&(_, weight)| weight != 0);
        let zeros = sum.iter().map(|(_, weight)| weight.trailing_zeros()).min().unwrap_or(0);
        sum.iter_mut().for_each(|(_, weight)| *weight >>= zeros);
        Some((Self(sum), base + zeros as i32))
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn starts_negative(&self) -> bool {
        self.0.first().is_some_and(|&(_, weight)| weight < 0)
    }

    /// How many bits wider than the signed inputs the node must be.
    pub fn growth(&self) -> u32 {
        let gain = self.0.iter().fold(0u128, |sum, (_, w)| sum.saturating_add(w.unsigned_abs()));
        // Only with no positive weight is the positive end, 2^(bits-1) times the gain, reached.
        let has_positive = self.0.iter().any(|&(_, weight)| weight > 0);
        u128::BITS - (gain - u128::from(has_positive)).leading_zeros()
    }
}
