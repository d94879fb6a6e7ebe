//! What a circuit remembers.

use banksmith_graph::circuit::{Id, Op, Span, State};

use crate::draft::{Band, Draft};

/// The last few values of a word. Where beats say their band, each band has its own, so no result
/// depends on the order in which bands come.
pub struct History {
    /// The latest first.
    pub values: Vec<Id>,
    /// For each of those places, its states.
    states: Vec<Vec<usize>>,
}

impl History {
    pub fn new(
        draft: &mut Draft,
        name: &str,
        (length, span): (usize, Span),
        band: Band,
        rest: impl Fn(usize) -> f64,
    ) -> Self {
        let (mut values, mut states) = (Vec::new(), Vec::new());
        for age in 1..=length {
            let first = draft.circuit.states.len();
            let state = |draft: &mut Draft, own: usize| {
                let owner = matches!(band, Band::Told(..)).then_some(own);
                let name =
                    draft.name.clone() + &owner.map_or(String::new(), |own| format!("_of{own}"));
                let past = draft
                    .naming(name, |draft| draft.node(Op::Past(draft.circuit.states.len()), span));
                draft.circuit.states.push(State { past, next: past, rest: rest(own), owner });
                past
            };
            values.push(
                draft.naming(format!("{name}_past{age}"), |draft| draft.by_band(band, state)),
            );
            states.push((first..draft.circuit.states.len()).collect());
        }
        Self { values, states }
    }

    /// The value must lie within its span.
    pub fn push(&mut self, draft: &mut Draft, value: Id) {
        self.values.insert(0, value);
        self.values.pop();
        for (&value, states) in self.values.iter().zip(&self.states) {
            states.iter().for_each(|&state| draft.circuit.states[state].next = value);
        }
    }
}
