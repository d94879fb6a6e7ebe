//! Adders that together only multiply one word by a constant.

use std::collections::BTreeMap;

use crate::{Graph, NodeId, Tap};

/// A word that is exactly `factor` times the word of `node`, `delay` beats ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Multiple {
    pub node: NodeId,
    pub delay: u32,
    pub factor: i64,
}

impl Multiple {
    pub fn tap(self) -> Tap {
        Tap { delay: self.delay, ..Tap::of(self.node) }
    }

    /// The width of the factor in two's complement.
    pub fn factor_bits(self) -> u32 {
        i64::BITS + 1 - self.factor.max(!self.factor).leading_zeros()
    }
}

impl Graph {
    /// Every adder that is a multiple. Its source is not one itself.
    pub fn multiples(&self) -> BTreeMap<NodeId, Multiple> {
        let mut multiples: BTreeMap<NodeId, Multiple> = BTreeMap::new();
        let fed_back: Vec<NodeId> = self.fed_back().collect();
        let is_plain =
            |&(id, add): &(NodeId, crate::Add)| add.offset() == 0 && !fed_back.contains(&id);
        for (id, add) in self.adders().filter(is_plain) {
            let operand = |(tap, negate): (Tap, bool)| {
                let itself = Multiple { node: tap.node, delay: 0, factor: 1 };
                let Multiple { node, delay, factor } = *multiples.get(&tap.node).unwrap_or(&itself);
                let scale = 2i64.checked_pow((-self.dropped(tap, add.lsb)).try_into().ok()?)?;
                let factor = factor.checked_mul(if negate { -scale } else { scale })?;
                Some(Multiple { node, delay: delay + tap.delay, factor })
            };
            if let [Some(a), Some(b)] = add.operands().map(operand)
                && a.tap() == b.tap()
                && let Some(factor) = a.factor.checked_add(b.factor)
            {
                multiples.insert(id, Multiple { factor, ..a });
            }
        }
        multiples
    }

    /// The multiples that something other than a multiple reads. Multipliers for these leave the
    /// rest without a reader.
    pub fn products(&self) -> BTreeMap<NodeId, Multiple> {
        let multiples = self.multiples();
        let sums = self.adders().filter(|(id, _)| !multiples.contains_key(id));
        let taps = sums.flat_map(|(_, add)| [add.a, add.b]);
        taps.chain(self.outputs().iter().map(|output| output.tap))
            .filter_map(|tap| Some((tap.node, *multiples.get(&tap.node)?)))
            .collect()
    }
}
