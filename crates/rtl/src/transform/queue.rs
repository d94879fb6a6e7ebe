//! First-in, first-out queues.

use super::flow::{Flow, Item};
use crate::builder::{Builder, HIGH, Net, bits_for, choose};
use crate::expr::Expr;

impl Builder {
    /// The place after `pointer` in a ring.
    fn following(pointer: Net, places: usize) -> Expr {
        match places.is_power_of_two() {
            true => pointer.plus(1),
            false => choose(pointer.is(places - 1), pointer.constant(0), pointer.plus(1)),
        }
    }

    /// A queue that holds `capacity` items, and whether it has room for one more.
    ///
    /// The oldest item waits in the memory's read register, which block RAM has anyway.
    pub fn queue(&mut self, name: &str, push: Expr, item: &Item, capacity: usize) -> (Flow, Expr) {
        let part = |part: &str| format!("{name}_{part}");
        let push = self.named(&part("push"), push);
        let (valid, ready) = (self.flag(&part("valid"), ""), self.open(&part("ready"), 1));
        if capacity == 1 {
            self.set(valid, HIGH, &push | (valid & !ready));
            let item = item.map(|name, value| self.latch(&part(name), &push, value));
            return (Flow { valid: valid.into(), ready, item }, !valid);
        }

        // One place stays empty, so that two items pushed in a row must fit the others.
        let places = if capacity < 16 { (capacity + 1).next_power_of_two() } else { capacity };
        let [tail, ahead, head] = [("tail", 0), ("ahead", 1), ("head", 0)]
            .map(|(name, reset)| self.state(&part(name), bits_for(places - 1), reset));
        let fetch = self.wire(&part("fetch"), !head.equals(tail) & (!valid | ready));
        self.set(tail, &push, if places.is_power_of_two() { tail.plus(1) } else { ahead.into() });
        self.set(ahead, &push, Self::following(ahead, places));
        self.set(head, fetch, Self::following(head, places));
        let has_room = self.state(&part("has_room"), 1, 1);
        self.set(
            has_room,
            push.clone() ^ fetch.into(),
            fetch | !head.equals(Self::following(ahead, places)),
        );
        self.set(valid, HIGH, fetch | (valid & !ready));

        let mut parts = Vec::new();
        item.map(|_, value| {
            parts.push(value.clone());
            Expr::constant(0, value.width())
        });
        let packed = Expr::join(parts);
        let memory = self.memory(&part("memory"), packed.width(), places);
        self.store(memory, &push, tail, packed);
        let (oldest, mut start) = (self.fetch(&part("oldest"), memory, fetch, head), 0);
        let item = item.map(|name, value| {
            start += value.width();
            self.wire(&part(name), oldest.slice(start - value.width(), value.width())).into()
        });
        (Flow { valid: valid.into(), ready, item }, has_room.into())
    }

    /// A queue that takes a flow.
    pub fn buffer(&mut self, name: &str, input: Flow, capacity: usize) -> Flow {
        let (output, has_room) = self.queue(name, input.moves(), &input.item, capacity);
        self.drive(input.ready, has_room);
        output
    }
}
