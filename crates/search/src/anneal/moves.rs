//! The edits that the search tries. Each returns by how much the price has risen, or `None` if it
//! cannot be made or is sure to be refused.

use rand::Rng;

use super::circuit::{Edge, Id, Kind, Link, Node};
use super::pursuit::Wish;
use super::state::State;

/// Given an adder, and the largest rise that would be accepted.
pub type Move<'a> = fn(&mut State<'a>, Id, f64) -> Option<f64>;

/// The moves, each as many times as it deserves. The approximate ones trade accuracy against
/// cells; the others keep every output's response.
pub fn menu<'a>(approximate: bool) -> Vec<Move<'a>> {
    let inexact = |often: usize| if approximate { often } else { 0 };
    let moves: [(Move, usize); 10] = [
        (State::retime, 8),
        (State::flip, 2),
        (State::coarsen, 5),
        (State::swap, 14),
        (State::regraft, 8),
        (State::unshare, 1),
        (State::substitute, inexact(12)),
        (State::rewrite, inexact(8)),
        (State::insert, inexact(12)),
        (State::remove, inexact(4)),
    ];
    moves.into_iter().flat_map(|(kind, often)| std::iter::repeat_n(kind, often)).collect()
}

impl State<'_> {
    pub fn direction(&mut self) -> i32 {
        if self.random.random() { 1 } else { -1 }
    }

    pub fn edge_of(&mut self, id: Id) -> Option<Edge> {
        let side = usize::from(self.random.random::<bool>());
        (!self.circuit[id].integer).then_some(Edge { reader: id, side })
    }

    pub fn finish(&mut self, unchanged: Option<Id>, direction: i32) -> Option<f64> {
        (self.circuit.sweep() && self.update_rows(unchanged) && self.repair_timing(direction))
            .then(|| self.reprice())
    }

    fn retime(&mut self, id: Id, _: f64) -> Option<f64> {
        let direction = self.direction();
        let kind = self.random.random_range(0..16);
        if self.has_stages && kind >= 6 {
            self.circuit.edit(id).stage += direction;
            self.order.push(id);
        }
        if !self.has_stages || kind < 11 {
            let id = if kind == 0 { self.sinks.start } else { id };
            let step = if kind % 2 == 0 { self.depth } else { 1 };
            self.set_time(id, self.circuit[id].time + direction * step);
            if kind % 4 == 1 {
                self.retime_operands(id, direction * step);
            }
        }
        self.repair_timing(direction).then(|| self.reprice())
    }

    /// Takes along the adders that only this one reads.
    pub fn retime_operands(&mut self, id: Id, step: i32) {
        for source in self.circuit[id].links.map(|link| link.node) {
            if self.circuit.parent(source).is_some() {
                self.set_time(source, self.circuit[source].time + step);
                self.retime_operands(source, step);
            }
        }
    }

    fn flip(&mut self, id: Id, _: f64) -> Option<f64> {
        (self.fabric.inverter > 0.0).then(|| {
            self.circuit.edit(id).inverted ^= true;
            self.reprice()
        })
    }

    fn coarsen(&mut self, id: Id, _: f64) -> Option<f64> {
        let (coarseness, lsb) =
            (self.circuit[id].coarseness + self.direction(), self.circuit[id].lsb);
        (coarseness.abs() <= 2).then_some(())?;
        let towards_zero = coarseness.abs() < self.circuit[id].coarseness.abs();
        self.circuit.edit(id).coarseness = coarseness;
        let rise = self.reprice();
        (towards_zero || self.circuit[id].lsb != lsb).then_some(rise)
    }

    /// A new adder that only `edge` reads.
    fn interpose(&mut self, edge: Edge, links: [Link; 2]) -> Id {
        let reader = self.circuit[edge.reader];
        let id = self.circuit.create(Node {
            kind: Kind::Adder,
            links,
            region: reader.region,
            lsb: reader.lsb,
            inverted: reader.inverted,
            ..Node::default()
        });
        self.circuit.relink(edge, Link::to(id));
        self.place_before(id, edge.reader);
        id
    }

    /// Gives one reader its own copy of a shared adder.
    fn unshare(&mut self, id: Id, _: f64) -> Option<f64> {
        let edge = self.edge_of(id)?;
        let link = self.circuit.link(edge);
        let shared = self.circuit[link.node];
        (shared.kind == Kind::Adder && !shared.pinned && self.circuit.readers[link.node].len() > 1)
            .then_some(())?;
        self.interpose(edge, shared.links.map(|inner| inner.within(link)));
        self.finish(None, -1)
    }

    /// At most what is saved when a link goes: its registers, and the adders that only it reads.
    fn savings(&self, reader: Id, link: Link) -> f64 {
        let source = &self.circuit[link.node];
        if source.kind == Kind::Adder && self.circuit.readers[link.node].len() == 1 {
            return source.price
                + source.links.iter().map(|&inner| self.savings(link.node, inner)).sum::<f64>();
        }
        let bits = (source.top + link.shift - self.circuit[reader].lsb).clamp(1, source.bits());
        f64::from(bits) * f64::from(self.fabric.register)
    }

    fn forget(&mut self, wish: Wish) -> f64 {
        let regret = self.regret(&wish);
        self.scratch[1] = wish.row;
        regret
    }

    /// Replaces the operands on `sides` by the best that the circuit has to offer.
    fn replace(&mut self, id: Id, sides: &[usize], limit: f64) -> Option<f64> {
        let node = self.circuit[id];
        (!node.integer).then_some(())?;
        let mut wish = self.wish(id, &[]);
        let mut allowed = limit + self.regret(&wish);
        for link in sides.iter().map(|&side| node.links[side]) {
            allowed += self.savings(id, link);
            self.grant(&mut wish, Link { negate: !link.negate, ..link });
        }
        self.mark_dependents(id);
        let leeway = self.random.random_ratio(1, 4).into();
        let mut links = node.links;
        for (index, &side) in sides.iter().enumerate() {
            let whim = if index + 1 < sides.len() { 0.5 } else { 0.0 };
            if let Some(link) =
                self.pursue(&wish, id, node.time, (index == 0).then_some(links[side]), whim, leeway)
            {
                links[side] = link;
            }
            self.grant(&mut wish, links[side]);
        }
        let unchanged = links == node.links || links == [node.links[1], node.links[0]];
        (self.forget(wish) < allowed && !unchanged).then_some(())?;
        sides.iter().for_each(|&side| self.circuit.relink(Edge { reader: id, side }, links[side]));
        let direction = self.direction();
        self.finish(None, direction)
    }

    fn substitute(&mut self, id: Id, limit: f64) -> Option<f64> {
        let side = self.edge_of(id)?.side;
        self.replace(id, &[side], limit)
    }

    fn rewrite(&mut self, id: Id, limit: f64) -> Option<f64> {
        let side = self.edge_of(id)?.side;
        self.replace(id, &[side, 1 - side], limit)
    }

    /// Adds a term that makes up for some of the error.
    fn insert(&mut self, id: Id, limit: f64) -> Option<f64> {
        let edge = self.edge_of(id)?;
        let (node, old) = (self.circuit[id], self.circuit.link(edge));
        let source = &self.circuit[old.node];
        // The new adder may take the place of a register.
        let registers = self.own_registers((node.time, node.stage), old);
        let spare = registers > i32::from(source.kind == Kind::Adder) && registers >= source.oldest;
        let least = if spare {
            0.0
        } else {
            f64::from((source.top + old.shift - node.lsb).max(1)) * f64::from(self.fabric.adder)
        };
        let mut wish = self.wish(id, &[]);
        let allowed = (limit - least).min(-3.0 * self.cell) + self.regret(&wish);

        let term = (allowed > 0.0).then(|| {
            self.mark_dependents(id);
            self.pursue(&wish, id, node.time - 1, None, 0.25, 0)
        });
        term.flatten().into_iter().for_each(|term| self.grant(&mut wish, term));
        (self.forget(wish) < allowed).then_some(())?;
        let reader = self.interpose(edge, [old, term??]);
        self.tighten(Edge { reader, side: 0 });
        let direction = if self.random.random_ratio(1, 4) { 1 } else { -1 };
        self.finish(None, direction)
    }

    /// Drops one operand, and the adder with it.
    fn remove(&mut self, id: Id, limit: f64) -> Option<f64> {
        let (edge, node) = (self.edge_of(id)?, self.circuit[id]);
        let (dropped, kept) = (node.links[edge.side], node.links[1 - edge.side]);
        (!node.pinned).then_some(())?;
        let mut wish = self.wish(id, &[]);
        let allowed = limit + self.regret(&wish) + node.price + self.savings(id, dropped);
        self.grant(&mut wish, Link { negate: !dropped.negate, ..dropped });
        (self.forget(wish) < allowed).then_some(())?;
        let exclusive = self.circuit.parent(kept.node).is_some();
        while let Some(&reader) = self.circuit.readers[id].first() {
            self.circuit.relink(reader, kept.within(self.circuit.link(reader)));
        }
        if let (true, Some(edge)) = (exclusive, self.circuit.readers[kept.node].last().copied()) {
            self.circuit.sweep().then_some(())?;
            self.tighten(edge);
        }
        self.finish(None, -1)
    }
}
