//! Keeps every operand at hand, and in the polarity that its register has, as nodes move.

use super::circuit::{Edge, Id, Kind, Node};
use super::state::State;

/// A repair that moves more nodes than this is given up.
const MOST_MOVES: usize = 40;

impl State<'_> {
    pub fn set_time(&mut self, id: Id, time: i32) {
        if self.circuit[id].kind == Kind::Sink {
            let time = self.clock(time.max(1) + self.depth - 1) * self.depth;
            for sink in self.sinks.clone() {
                let stage = self.stage_at(time);
                let node = self.circuit.edit(sink);
                (node.time, node.stage) = (time, stage);
                self.order.push(sink);
            }
        } else {
            self.circuit.edit(id).time = time;
            self.order.push(id);
        }
    }

    /// Moves nodes later (`direction` 1) or earlier (-1) until the rewired nodes and those in
    /// `self.order` suit their neighbours. Whether that succeeded.
    pub fn repair_timing(&mut self, direction: i32) -> bool {
        self.order.extend(&self.circuit.rewired.list);
        let repaired = self.settle(direction, Self::repair_time)
            && (!self.has_stages || self.settle(direction, Self::repair_stage));
        if repaired && self.fabric.inverter > 0.0 {
            (0..self.order.len()).for_each(|index| self.align_polarity(self.order[index]));
        }
        self.order.clear();
        repaired
    }

    fn settle(&mut self, direction: i32, repair: fn(&mut Self, Edge, i32)) -> bool {
        let (mut index, limit) = (0, self.order.len() + MOST_MOVES);
        while let Some(&id) = self.order.get(index).filter(|_| index < limit) {
            for side in 0..self.circuit[id].links().len() {
                repair(self, Edge { reader: id, side }, direction);
            }
            for reader in 0..self.circuit.readers[id].len() {
                repair(self, self.circuit.readers[id][reader], direction);
            }
            self.work += 30;
            index += 1;
        }
        index == self.order.len()
    }

    fn repair_time(&mut self, edge: Edge, direction: i32) {
        let link = self.circuit.link(edge);
        let (source, reader) = (&self.circuit[link.node], &self.circuit[edge.reader]);
        let from_port = source.kind == Kind::Input;
        let wait = i32::from(!from_port || reader.kind == Kind::Sink);
        let missing = source.time + wait - self.depth * link.delay - reader.time;
        if missing > 0 && (direction > 0 || from_port) {
            self.set_time(edge.reader, reader.time + missing);
        } else if missing > 0 {
            self.set_time(link.node, source.time - missing);
        }
    }

    /// A beat only moves down the stages, and each stage that it passes takes a register.
    fn repair_stage(&mut self, edge: Edge, direction: i32) {
        let link = self.circuit.link(edge);
        let (source, reader) = (&self.circuit[link.node], &self.circuit[edge.reader]);
        let apart = reader.stage - source.stage;
        if self.delay_share.is_some() {
            return self.repair_gap(edge, direction);
        }
        let excess = apart - apart.clamp(0, self.age(reader.time, link).max(0));
        if excess != 0 {
            let move_source = source.kind == Kind::Adder
                && (reader.kind == Kind::Sink || excess.signum() == direction);
            let (id, step) = if move_source { (link.node, excess) } else { (edge.reader, -excess) };
            if self.circuit[id].kind == Kind::Adder {
                self.circuit.edit(id).stage += step;
            }
            self.order.push(id);
        }
    }

    /// Unrolled, a reader must be a stage behind an adder, whatever the delay between them.
    fn repair_gap(&mut self, edge: Edge, direction: i32) {
        let link = self.circuit.link(edge);
        let (source, reader) = (self.circuit[link.node], self.circuit[edge.reader]);
        let (apart, is_adder) = (reader.stage - source.stage, source.kind == Kind::Adder);
        let (missing, acausal) = (i32::from(is_adder) - apart, apart - self.age(reader.time, link));
        let mut shift = |id: Id, node: Node, stages: i32, time: i32| {
            self.circuit.edit(id).stage += stages;
            self.set_time(id, node.time + time);
        };
        match (missing > 0, acausal > 0, direction < 0 && is_adder) {
            (true, _, true) => shift(link.node, source, -missing, -missing),
            (true, _, false) => shift(edge.reader, reader, missing, missing),
            (false, true, true) => shift(link.node, source, 0, -acausal),
            (false, true, false) if reader.kind == Kind::Sink && is_adder => {
                shift(link.node, source, 0, -acausal)
            }
            (false, true, false) => shift(edge.reader, reader, 0, acausal),
            _ => {}
        }
    }

    /// Gives an adder the polarity that the other readers of its registers have.
    fn align_polarity(&mut self, id: Id) {
        let node = &self.circuit[id];
        if node.kind != Kind::Adder {
            return;
        }
        let mut agreement = 0;
        for &link in node.links() {
            let (age, source) =
                (self.own_registers((node.time, node.stage), link), &self.circuit[link.node]);
            let bits = (source.top + link.shift - node.lsb).clamp(1, source.bits());
            let votes = |edge: &Edge| {
                let (other, reader) = (self.circuit.link(*edge), &self.circuit[edge.reader]);
                let shares = edge.reader != id
                    && self.own_registers((reader.time, reader.stage), other) == age;
                if !shares {
                    0
                } else if other.negate != reader.inverted {
                    1
                } else {
                    -1
                }
            };
            let inverted = match source.kind {
                Kind::Input if age == 0 => -1,
                _ => self.circuit.readers[link.node].iter().map(votes).sum::<i32>().signum(),
            };
            self.work += 3 * self.circuit.readers[link.node].len() as u64;
            agreement += bits * if link.negate != node.inverted { inverted } else { -inverted };
        }
        if agreement < 0 {
            self.circuit.edit(id).inverted ^= true;
        }
    }
}
