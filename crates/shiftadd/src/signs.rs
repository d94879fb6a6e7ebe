//! Gives each node of a draft the sign with which one adder or subtractor can make it.

use crate::draft::Draft;
use crate::{Adder, Output, Term};

/// The sign for a node that no output has a wish for.
#[derive(Clone, Copy, PartialEq)]
pub enum Preference {
    /// As drafted, so that positive constants never need a negation.
    Drafted,
    /// The lower operand is added, so that its low bits are wires.
    Wires,
}

pub fn choose(draft: &Draft, preference: Preference) -> (Vec<Adder>, Vec<Output>) {
    let mut wishes = vec![None; draft.nodes()];
    for output in draft.outputs.iter().flatten() {
        wishes[output.node].get_or_insert(output.negate);
    }
    let mut flipped = vec![false; draft.inputs];
    let mut adders = Vec::new();
    for operands in draft.adders() {
        let [a, b] = operands.map(|t| Term { negate: t.negate != flipped[t.node], ..t });
        let lower = if a.shift <= b.shift { a } else { b };
        let wish = wishes[flipped.len()].unwrap_or(preference == Preference::Wires && lower.negate);
        let flip = if a.negate == b.negate { a.negate } else { wish };
        let [a, b] = if a.negate == flip { [a, b] } else { [b, a] };
        let subtract = b.negate != flip;
        adders.push(Adder { a: a.node, a_shift: a.shift, b: b.node, b_shift: b.shift, subtract });
        flipped.push(flip);
    }
    let output = |term: &Option<Term>| Output {
        node: term.map(|term| term.node),
        shift: term.map_or(0, |term| term.shift),
        negate: term.is_some_and(|term| term.negate != flipped[term.node]),
    };
    (adders, draft.outputs.iter().map(output).collect())
}
