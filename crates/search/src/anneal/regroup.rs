//! Moves that change the order in which one sum adds its terms.

use rand::Rng;

use super::circuit::{Direction, Edge, Id, Link, Node};
use super::state::State;

impl State<'_> {
    /// From `start`, up a few adders of its sum and down another way. Returns the highest adder,
    /// the edge reached, and how the reader of `start` would write that of the edge.
    fn wander(&mut self, start: Edge) -> Option<(Id, Edge, Link)> {
        let (mut edge, mut start_frame, mut end_frame) = (start, Link::default(), Link::default());
        let mut coins: u32 = self.random.random();
        let mut toss = |eighths: u32| {
            coins = coins.rotate_right(3);
            coins % 8 < eighths
        };
        while let Some(parent) = self.circuit.parent(edge.reader).filter(|_| toss(5)) {
            (edge, start_frame) = (parent, start_frame.within(self.circuit.link(parent)));
        }
        let top = edge.reader;
        edge.side = 1 - edge.side;
        while self.circuit.parent(self.circuit.link(edge).node).is_some()
            && (edge.reader == start.reader || toss(5))
        {
            let link = self.circuit.link(edge);
            (edge, end_frame) =
                (Edge { reader: link.node, side: toss(4).into() }, link.within(end_frame));
        }
        (edge.reader != start.reader).then_some((top, edge, end_frame.relative_to(start_frame)))
    }

    /// Exchanges two terms of one sum.
    pub fn swap(&mut self, id: Id, _: f64) -> Option<f64> {
        let here = self.edge_of(id)?;
        let (top, there, frame) = self.wander(here)?;
        let (ours, theirs) = (self.circuit.link(here), self.circuit.link(there));
        self.circuit.relink(here, theirs.within(frame));
        self.circuit.relink(there, ours.relative_to(frame));
        self.tighten(here);
        self.tighten(there);
        self.finish_regrouping(top, [here.reader, there.reader])
    }

    /// Takes one term out of its place in a sum, with its adder, and adds it elsewhere.
    pub fn regraft(&mut self, id: Id, _: f64) -> Option<f64> {
        let (moved, parent) = (self.edge_of(id)?, self.circuit.parent(id)?);
        let kept = Edge { side: 1 - moved.side, ..moved };
        let outer = self.circuit.link(parent);
        let (top, there, frame) = self.wander(parent)?;
        let term = self.circuit.link(moved).within(outer).relative_to(frame);
        self.circuit.relink(parent, self.circuit.link(kept).within(outer));
        self.circuit.relink(moved, term);
        self.circuit.relink(kept, self.circuit.link(there));
        self.circuit.relink(there, Link::to(id));
        self.place_before(id, there.reader);
        self.update_sensitivity(id);
        [parent, moved, kept].into_iter().for_each(|edge| self.tighten(edge));
        self.finish_regrouping(top, [id, parent.reader])
    }

    /// Mostly moves the partial sum behind an edge to just before its reader.
    pub fn tighten(&mut self, edge: Edge) {
        let link = self.circuit.link(edge);
        if self.circuit.parent(link.node).is_some() {
            let (time, source) = (self.circuit[edge.reader].time, self.circuit[link.node].time);
            if self.delay_share.is_some() {
                let step = self.circuit[edge.reader].stage - 1 - self.circuit[link.node].stage;
                return self.restage(link.node, step);
            }
            let step = time + self.depth * link.delay - 1 - source;
            if step != 0 && self.random.random_ratio(3, 4) {
                self.set_time(link.node, source + step);
                self.retime_operands(link.node, step);
            }
        }
    }

    /// Moves an adder, and those that only it reads, by so many stages. Their delays stay.
    fn restage(&mut self, id: Id, step: i32) {
        if step != 0 {
            self.circuit.edit(id).stage += step;
            self.set_time(id, self.circuit[id].time + step);
            for source in self.circuit[id].links.map(|link| link.node) {
                if self.circuit.parent(source).is_some() {
                    self.restage(source, step);
                }
            }
        }
    }

    pub fn place_before(&mut self, id: Id, reader: Id) {
        let Node { time, stage, .. } = self.circuit[reader];
        let stage =
            (stage - i32::from(self.random.random::<bool>() || self.delay_share.is_some())).max(0);
        let node = self.circuit.edit(id);
        (node.time, node.stage) = (time - 1, stage);
    }

    /// Prices a regrouped sum, and uses an existing adder if a new partial sum equals it.
    fn finish_regrouping(&mut self, top: Id, regrouped: [Id; 2]) -> Option<f64> {
        let direction = self.direction();
        self.update_rows(Some(top));
        for id in regrouped.into_iter().filter(|&id| id != top) {
            if let Some((edge, link)) = self.circuit.parent(id).zip(self.twin(id)) {
                self.circuit.relink(edge, link.within(self.circuit.link(edge)));
                return self.finish(None, direction);
            }
        }
        self.repair_timing(direction).then(|| self.reprice())
    }

    /// Another node with the same response, as a link that stands for this one.
    fn twin(&mut self, id: Id) -> Option<Link> {
        let node = self.circuit[id];
        self.work += self.circuit.nodes.len() as u64;
        let same = |&other: &Id| {
            self.circuit[other].signature == node.signature
                && other != id
                && self.may_read(node.region, other)
        };
        let other = (0..self.circuit.nodes.len()).find(same)?;
        self.mark_dependents(id);
        let [ours, theirs] = [id, other].map(|id| self.circuit.row(id, Direction::Forward));
        let ratio = ours
            .weights
            .iter()
            .zip(&theirs.weights)
            .find(|pair| *pair.1 != 0.0)
            .map(|(ours, theirs)| ours / theirs)?;
        let delay = (ours.start - theirs.start) / self.lanes.len() as i32;
        let link = Link {
            node: other,
            delay,
            shift: banksmith_graph::log2(ratio) as i32,
            negate: ratio < 0.0,
        };
        let equal = theirs
            .weights
            .iter()
            .map(|weight| weight * link.gain())
            .eq(ours.weights.iter().copied());
        (equal && !self.seen.contains(other) && self.random.random_ratio(3, 4)).then_some(link)
    }
}
