//! Hard and soft thresholds (Donoho and Johnstone 1994).

use banksmith_graph::circuit::{Id, Sign};
use banksmith_graph::pow2;

use crate::Shrink;
use crate::draft::{Band, Draft};

/// The turns that find a magnitude. They leave its angle within 2^-7.
const TURNS: i32 = 8;

/// The bits below a word's step that those keep.
const GUARD: i32 = 5;

pub fn real(draft: &mut Draft, word: Id, level: Id, shrink: Shrink) -> Id {
    if draft.value(level) == Some(0.0) {
        return word;
    }
    let room = draft.join(level, Sign::Against(word), word);
    draft.note(room, "the threshold less the magnitude");
    let kept = match shrink {
        Shrink::Hard => word,
        Shrink::Soft => {
            let nearer = draft.join(word, Sign::Against(word), level);
            draft.note(nearer, "moved toward zero by the threshold")
        }
    };
    let (zero, own) = (draft.constant(0.0), draft.span(word));
    let result = draft.if_negative(room, kept, zero);
    draft.within(result, own.least.min(0.0), own.greatest.max(0.0))
}

/// By magnitude, which CORDIC finds by turning the number onto the real axis (Volder 1959). A soft
/// threshold turns the level back the same way and subtracts it, so its error is a share of the level
/// and not of the number.
pub fn complex(
    draft: &mut Draft,
    ([re, im], lsb): ([Id; 2], i32),
    (level, band): (Id, Band),
    shrink: Shrink,
) -> [Id; 2] {
    if draft.value(level) == Some(0.0) {
        return [re, im];
    }
    let fine = lsb - GUARD;
    let growth: f64 = (0..TURNS).map(|turn| (1.0 + 0.25f64.powi(turn)).sqrt()).product();
    let most = 1.01 * growth * libm::hypot(draft.span(re).magnitude(), draft.span(im).magnitude())
        + pow2(lsb);
    let (mut x, mut y, mut signs) = (draft.magnitude(re), im, Vec::new());
    for turn in 0..TURNS {
        let [across, up] = [y, x].map(|of| draft.shifted(of, -turn, fine));
        signs.push([Sign::Of(y), Sign::Against(y)]);
        (x, y) = (draft.join(x, Sign::Of(y), across), draft.join(y, Sign::Against(y), up));
        [x, y] = [x, y].map(|own| draft.within(own, -most, most));
    }
    draft.note(x, format!("{growth:.4} times the magnitude"));
    let grown = draft.times(level, band, |_| growth, lsb - 2);
    let room = draft.subtract(grown, x);
    let mut kept = [re, im];
    if shrink == Shrink::Soft {
        let (mut x, mut y) =
            (draft.times(level, band, |_| 1.0 / growth, lsb - 2), draft.constant(0.0));
        for (turn, [forth, back]) in (0..).zip(signs) {
            let [across, up] = [y, x].map(|of| draft.shifted(of, -turn, fine));
            (x, y) = (draft.join(x, back, across), draft.join(y, forth, up));
        }
        let [x, y] = [x, y].map(|own| draft.round(own, lsb));
        kept = [draft.join(re, Sign::Against(re), x), draft.subtract(im, y)];
    }
    let zero = draft.constant(0.0);
    kept.map(|own| draft.if_negative(room, own, zero))
}
