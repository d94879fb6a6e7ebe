//! First-in, first-out queues.

use super::{Flow, Item, numbered};
use crate::builder::{Builder, HIGH, Net, bits_for, rows_of};
use crate::expr::Expr;

/// Up to this many places, a pointer steps in one LUT.
const SHORT: usize = 16;

impl Builder {
    /// A place in a ring, and the one after it.
    fn pointer(&mut self, name: &str, places: usize, moves: &Expr) -> (Net, Expr) {
        let place = self.state(name, bits_for(places - 1), 0);
        let next = if places <= SHORT {
            place.following(places)
        } else {
            let next = self.state(&format!("{name}_next"), place.bits, 1);
            self.set(next, moves, next.following(places));
            next.into()
        };
        self.set(place, moves, &next);
        (place, next)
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

        let places = if capacity < SHORT { (capacity + 1).next_power_of_two() } else { capacity };
        let stocked = self.flag(&part("stocked"), "the memory holds an item");
        let has_room = self.state(&part("has_room"), 1, 1);
        let fetch = self.named(&part("fetch"), stocked & (!valid | ready));
        let (tail, after_tail) = self.pointer(&part("tail"), places, &push);
        let (head, after_head) = self.pointer(&part("head"), places, &fetch);
        let changes = push.clone() ^ fetch.clone();
        self.set(stocked, &changes, &push | !tail.equals(after_head));
        self.set(has_room, changes, &fetch | !head.equals(after_tail));
        self.set(valid, HIGH, &fetch | (valid & !ready));

        let item = self.stow(name, item, places, [(push, tail.into()), (fetch, head.into())]);
        (Flow { valid: valid.into(), ready, item }, has_room.into())
    }

    /// A memory of items, with when and where it is written and read. Gives the item last read.
    pub fn stow(
        &mut self,
        name: &str,
        item: &Item,
        places: usize,
        [write, read]: [(Expr, Expr); 2],
    ) -> Item {
        let mut parts = Vec::new();
        item.map(|_, value| {
            parts.push(value.clone());
            Expr::constant(0, value.width())
        });
        let (rows, mut slices): (Vec<_>, _) = (rows_of(&parts, Expr::width).collect(), Vec::new());
        for (row, number) in rows.iter().zip(numbered("", rows.len())) {
            let packed = Expr::join(row.iter().cloned());
            let memory = self.memory(&format!("{name}_memory{number}"), packed.width(), places);
            self.store(memory, &write.0, &write.1, packed);
            let oldest = self.fetch(&format!("{name}_oldest{number}"), memory, &read.0, &read.1);
            slices.extend(oldest.parts(row.iter().map(Expr::width)));
        }
        let mut slices = slices.into_iter();
        item.map(|part, value| {
            self.wire(&format!("{name}_{part}"), slices.next().unwrap_or(value)).into()
        })
    }

    /// A queue that takes a flow.
    pub fn buffer(&mut self, name: &str, input: Flow, capacity: usize) -> Flow {
        let (output, has_room) = self.queue(name, input.moves(), &input.item, capacity);
        self.drive(input.ready, has_room);
        output
    }
}
