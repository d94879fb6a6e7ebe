//! Rounding and clipping, as expressions. Whoever uses them puts registers between.

use banksmith_graph::{Narrowing, Rule};

use crate::Field;
use crate::builder::{Builder, LOW, any, choose};
use crate::expr::Expr;
use crate::flow::{Flow, Word};

/// The width in which a word is rounded: that of the field, unless it is to be clipped after.
pub fn rounded_bits(word: &Word, narrowing: Narrowing, field: &Field) -> u32 {
    match narrowing.limits {
        Some(_) => word.width_at(word.lsb + narrowing.dropped).max(field.bits) + 1,
        None => field.bits,
    }
}

pub fn rounds(narrowing: Narrowing) -> bool {
    narrowing.dropped > 0 && narrowing.rule != Rule::Floor
}

pub fn round(word: &Word, narrowing: Narrowing, field: &Field) -> Expr {
    let (lsb, bits) = (word.lsb + narrowing.dropped, rounded_bits(word, narrowing, field));
    if !rounds(narrowing) {
        return word.at(lsb, bits);
    }
    let mut rounds_up = word.at(lsb - 1, 1);
    if narrowing.rule == Rule::Convergent {
        let below = (narrowing.dropped.unsigned_abs() - 1).min(word.width());
        let is_beyond_half = (below > 0).then(|| !word.at(word.lsb, below).equals_zero());
        rounds_up = rounds_up & any([word.at(lsb, 1)].into_iter().chain(is_beyond_half));
    }
    let zeros = (bits > 1).then(|| Expr::constant(0, bits - 1));
    word.at(lsb, bits) + Expr::join([rounds_up].into_iter().chain(zeros))
}

/// A rounded word within its field, and whether it had to be clipped.
pub fn clip(word: &Word, narrowing: Narrowing, field: &Field) -> (Expr, Expr) {
    let Some((least, greatest)) = narrowing.limits else {
        return (word.at(word.lsb, field.bits), LOW);
    };
    let sign = word.at(word.lsb + word.width() as i32, 1);
    let inside = field.bits - u32::from(field.signed);
    let (first, count) = (word.lsb + inside as i32, word.width() - inside);
    let beyond = match field.signed {
        true => word.at(first, count - 1) ^ sign.clone().repeated(count - 1),
        false => word.at(first, count),
    };
    let overflows = !beyond.equals_zero();
    let [least, greatest] = [least, greatest].map(|limit| Expr::signed(limit, field.bits));
    (choose(&overflows, choose(sign, least, greatest), word.at(word.lsb, field.bits)), overflows)
}

impl Builder {
    /// Each word in its field. If any can be clipped, each has a tag `overflow`.
    pub fn narrow(&mut self, mut flow: Flow, formats: &[(Narrowing, &Field)]) -> Flow {
        let lanes = flow.item.words.iter().zip(formats);
        let rounded = lanes.map(|(word, &(narrowing, field))| round(word, narrowing, field));
        flow.item.words = self.words("rounded", rounded.collect::<Vec<_>>(), 0);
        if formats.iter().all(|format| format.0.limits.is_none()) {
            return flow;
        }
        let mut flow = self.pipe("unclipped", flow);
        let lanes = flow.item.words.iter().zip(formats);
        let (clipped, overflows): (Vec<_>, Vec<_>) =
            lanes.map(|(word, &(narrowing, field))| clip(word, narrowing, field)).unzip();
        flow.item.words = self.words("clipped", clipped, 0);
        flow.item = flow.item.tagged_each("overflow", overflows);
        flow
    }
}
