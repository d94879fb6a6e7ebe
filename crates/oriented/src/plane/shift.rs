//! From the bands of an image to those of the same image one pixel later.

use banksmith_design::{Bank, Refusal};
use banksmith_math::{Rational, convolve};
use num_traits::Zero;

use super::Stencil;
use super::stencil::{Term, unchanged};

/// The longest filter of the separable bank. The window is about twice as high.
const MOST_TAPS: usize = 32;

/// A pass along the rows and one down the columns, which leave part 0 alone and move the detail
/// bands of part 1. Child 0 of part 1 ends as a copy of part 0's.
pub fn passes(bank: &Bank) -> Result<[Stencil; 2], Refusal> {
    let longest = bank.analysis().iter().chain(bank.synthesis()).map(Vec::len).max();
    if (bank.channels(), bank.lanes()) != (2, 2) || longest > Some(MOST_TAPS) {
        let cause = format!(
            "the undecimated directional transform needs two channels of up to {MOST_TAPS} taps"
        );
        return Err(Refusal::new("wavelet", cause, "use a wavelet such as sym4"));
    }
    let filters = [0, 1].map(|band| filter(bank, band));
    Ok([0, 1].map(|axis| {
        let term = |(offset, weight): &(isize, Rational)| -> Term {
            (1, if axis == 0 { [*offset, 0] } else { [0, *offset] }, weight.clone())
        };
        Stencil::from_terms(2, [2, 2], |pixel, part| match (part, axis, pixel) {
            (0, ..) | (_, 1, [0, 0]) => unchanged(0),
            _ => filters[pixel[axis]].iter().map(term).collect(),
        })
    }))
}

/// Synthesis, a delay of one sample and one band's analysis, as offsets along an interleaved line
/// with their weights.
fn filter(bank: &Bank, band: usize) -> Vec<(isize, Rational)> {
    let delay = bank.round_trip().delay.cast_signed();
    let mut taps = Vec::new();
    for (source, synthesis) in (0..).zip(bank.synthesis()) {
        for (index, weight) in (0..).zip(convolve::<Rational>(&bank.analysis()[band], synthesis)) {
            if (delay - index) % 2 == 0 && !weight.is_zero() {
                taps.push((delay - index + source - band.cast_signed(), weight / bank.gain()));
            }
        }
    }
    taps
}
