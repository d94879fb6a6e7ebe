//! The variable-length code of Lewis and Knowles (1992), for integers with a Laplacian distribution.
//!
//! 0 is `00`, ±1 is `01s` and ±2 is `10s`, where `s` is 1 if negative. Any other `v` is `11s`, then
//! |v| - 3 zeros, then a one.

/// The bits of a value's word.
pub fn word(value: i64) -> impl Iterator<Item = bool> {
    let magnitude = value.unsigned_abs();
    let class = magnitude.min(3);
    let head =
        [class >= 2, class % 2 == 1, value < 0].into_iter().take(if value == 0 { 2 } else { 3 });
    head.chain((2..magnitude).map(move |count| count + 1 == magnitude))
}

/// The value of the next word, unless the bits end within it.
pub fn read(bits: &mut impl Iterator<Item = bool>) -> Option<i64> {
    let mut magnitude = 2 * i64::from(bits.next()?) + i64::from(bits.next()?);
    let is_negative = magnitude > 0 && bits.next()?;
    if magnitude == 3 {
        magnitude += bits.position(|bit| bit)? as i64;
    }
    Some(if is_negative { -magnitude } else { magnitude })
}
