//! The ends of a frame inside a graph of symmetric filters.
//!
//! Each word of such a graph is centred on one sample. An adder either joins two words with one
//! centre, or is a *pair*: it joins two ages of one node, one on each side of its own centre. Only
//! a pair can reach beyond the frame, and it then reads another age instead. That extends the
//! signal at every step, and needs no buffer.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Graph, NodeId, Op, Tap};

/// What some adders may read in place of their operands.
pub type Detours = BTreeMap<NodeId, Vec<Tap>>;

/// What stands for a word beyond the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Extension {
    /// Its reflection in the first or last sample.
    Mirror,
    /// The nearest word of the same node.
    Clamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Folding {
    pub extension: Extension,
    /// The first beat of a frame brings only its second word.
    pub lead: bool,
}

/// Where a beat lies in its frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub beat: u32,
    /// How many words of padding have followed the frame's last sample, this beat's included.
    pub padding: u32,
}

/// An adder that may reach beyond the frame.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    folding: Folding,
    /// How many samples the operands' node, and the adder itself, lag behind the beat's newest.
    source_lag: i64,
    own_lag: i64,
}

impl Pair {
    /// The delay at which an operand is read in place of `delay`; `None` if the adder's centre is
    /// outside the frame, so that nothing needs it. A frame of one sample counts as two.
    pub fn delay(&self, delay: u32, place: Place) -> Option<u32> {
        let newest = 2 * i64::from(place.beat) + 1 - i64::from(self.folding.lead);
        let last = match newest - i64::from(place.padding) {
            ..0 => return None,
            _ if place.padding == 0 => i64::MAX / 4,
            last => last.max(1),
        };
        (0..=last).contains(&(newest - self.own_lag)).then_some(())?;
        let position = newest - self.source_lag - 2 * i64::from(delay);
        let inside = match self.folding.extension {
            Extension::Mirror => last - (last - position.abs() % (2 * last)).abs(),
            Extension::Clamp => position.clamp(position & 1, last - ((last ^ position) & 1)),
        };
        u32::try_from((newest - self.source_lag - inside) / 2).ok()
    }

    /// From this beat on, the pair no longer reaches the frame's start.
    pub fn settled_beat(&self) -> u32 {
        (self.own_lag - self.source_lag / 2) as u32 + 1
    }
}

impl Graph {
    /// How many samples each node's centre lags behind the beat's newest; `None` for a constant.
    /// Fails if an adder is neither aligned nor a pair, or is in a loop.
    fn lags(&self) -> Option<Vec<Option<i64>>> {
        if self.has_loops() {
            return None;
        }
        let inputs = self.inputs().count();
        let mut lags: Vec<Option<i64>> = Vec::new();
        for (id, node) in self.nodes().iter().enumerate() {
            let lag = |tap: Tap| Some(lags[tap.node]? + 2 * i64::from(tap.delay));
            lags.push(match node.op {
                Op::Input(_) => Some((inputs - 1 - id) as i64),
                Op::Constant { .. } => None,
                Op::Add(add) => match (lag(add.a), lag(add.b)) {
                    (Some(a), Some(b)) if a != b => {
                        let alike = Tap { delay: add.b.delay, ..add.a } == add.b && !add.subtract;
                        Some(alike.then_some((a + b) / 2)?)
                    }
                    (a, b) => a.or(b),
                },
            });
        }
        Some(lags)
    }

    /// Whether the graph can fold, and then gives two neighbouring positions `lag` samples late.
    pub fn folds_with_lag(&self, lag: u32) -> bool {
        self.lags().is_some_and(|lags| {
            let own = |output: &crate::Output| {
                Some(lags[output.tap.node]? + 2 * i64::from(output.tap.delay))
            };
            self.outputs().iter().map(own).eq([lag + 1, lag].map(|lag| Some(lag.into())))
        })
    }

    /// The adders that the graph's folding concerns.
    pub fn pairs(&self) -> Vec<(NodeId, Pair)> {
        let Some((folding, lags)) = self.folding().zip(self.lags()) else { return Vec::new() };
        let pair = |(id, add): (NodeId, crate::Add)| {
            let (source_lag, own_lag) = (lags[add.a.node]?, lags[id]?);
            let is_pair = add.a.node == add.b.node && add.a.delay != add.b.delay;
            is_pair.then_some((id, Pair { folding, source_lag, own_lag }))
        };
        self.adders().filter_map(pair).collect()
    }

    /// For each pair, the words between its own two, which it reads near the ends of a frame.
    pub fn detours(&self) -> Detours {
        let between = |(id, _): (NodeId, Pair)| {
            let Op::Add(add) = self.nodes()[id].op else { return (id, Vec::new()) };
            let delays = add.a.delay.min(add.b.delay) + 1..add.a.delay.max(add.b.delay);
            (id, delays.map(|delay| Tap { delay, ..add.a }).collect())
        };
        self.pairs().into_iter().map(between).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The positions that four taps around position 1 read, in a frame of `length` samples.
    fn read(extension: Extension, length: u32) -> Vec<i64> {
        let pair = Pair { folding: Folding { extension, lead: true }, source_lag: 0, own_lag: 3 };
        let place = Place { beat: 2, padding: 5u32.saturating_sub(length) };
        (0..4).rev().map(|delay| 4 - 2 * i64::from(pair.delay(delay, place).unwrap())).collect()
    }

    #[test]
    fn positions_beyond_the_frame_come_back_inside() {
        assert_eq!(read(Extension::Mirror, 9), [2, 0, 2, 4]);
        assert_eq!(read(Extension::Mirror, 3), [2, 0, 2, 0]);
        assert_eq!(read(Extension::Mirror, 4), [2, 0, 2, 2]);
        assert_eq!(read(Extension::Mirror, 1), [0, 0, 0, 0]);
        assert_eq!(read(Extension::Clamp, 3), [0, 0, 2, 2]);
    }
}
