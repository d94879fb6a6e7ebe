//! Units for streams in which channels take turns.

use super::Flow;
use crate::builder::{Builder, HIGH, Net, bits_for};
use crate::expr::{Expr, Operator};

/// A place in two banks of rows and columns.
struct Place {
    column: Net,
    row: Net,
    bank: Net,
}

impl Place {
    /// It moves along the rows, or down the columns.
    fn new(
        b: &mut Builder,
        name: &str,
        moves: &Expr,
        [rows, columns]: [usize; 2],
        goes_down: bool,
    ) -> Self {
        let mut sides = [("column", columns), ("row", rows)];
        sides.rotate_left(goes_down.into());
        let (mut carry, mut counters) = (moves.clone(), Vec::new());
        for (side, count) in sides.into_iter().chain([("bank", 2)]) {
            let (counter, is_last) = b.rotation(&format!("{name}_{side}"), count, &carry);
            carry = carry & is_last;
            counters.push(counter);
        }
        counters[..2].rotate_left(goes_down.into());
        Self { column: counters[0], row: counters[1], bank: counters[2] }
    }

    fn within_bank(&self) -> Expr {
        Expr::join([self.column.into(), self.row.into()])
    }

    fn address(&self) -> Expr {
        Expr::join([self.within_bank(), self.bank.into()])
    }
}

impl Builder {
    /// Drops each item whose tag `channel` is not the next in turn, so that none can reach another
    /// channel's state.
    pub fn in_turn(&mut self, mut flow: Flow, channels: usize) -> Flow {
        if channels > 1 {
            let due = self.state("channel_due", bits_for(channels - 1), 0);
            flow.valid = self.named("in_turn", &flow.valid & due.equals(flow.item.tag("channel")));
            self.set(due, flow.moves(), due.following(channels));
            flow.item = flow.item.tagged_each("channel", []);
        }
        flow
    }

    /// Tags items with their `channel`.
    pub fn count_turns(&mut self, mut flow: Flow, channels: usize) -> Flow {
        if channels > 1 {
            let (channel, _) = self.rotation("out_channel", channels, flow.moves());
            flow.item = flow.item.tagged("channel", channel);
        }
        flow
    }

    /// Takes items as so many rows and columns, row by row, and gives them column by column. That
    /// turns rounds of samples into a block for each channel, and back.
    pub fn transpose(&mut self, name: &str, input: Flow, shape: [usize; 2]) -> Flow {
        let part = |part: &str| format!("{name}_{part}");
        let (push, fetch) =
            (self.named(&part("push"), input.moves()), self.open(&part("fetch"), 1));
        let tail = Place::new(self, &part("tail"), &push, shape, false);
        let head = Place::new(self, &part("head"), &fetch.into(), shape, true);
        let is_last = |place: &Place| place.row.is(shape[0] - 1) & place.column.is(shape[1] - 1);
        let is_behind = self.named(&part("behind"), Expr::from(tail.bank) ^ head.bank.into());
        let is_full = self.flag(&part("full"), "both banks hold words that are still to be read");
        self.raise(is_full, &push & is_last(&tail) & &is_behind);
        self.clear(is_full, fetch & is_last(&head));
        self.drive(input.ready, !is_full);

        let (valid, ready) = (self.flag(&part("valid"), ""), self.open(&part("ready"), 1));
        let places = Box::new([tail.within_bank(), head.within_bank()]);
        let is_written = is_full | is_behind | Expr::Binary(Operator::Greater, places);
        self.drive(fetch, is_written & (!valid | ready));
        self.set(valid, HIGH, fetch | (valid & !ready));
        let accesses = [(push, tail.address()), (fetch.into(), head.address())];
        let item = self.stow(name, &input.item, 1 << tail.address().width(), accesses);
        Flow { valid: valid.into(), ready, item }
    }

    /// Drops so many items after reset.
    pub fn skip(&mut self, input: Flow, count: usize) -> Flow {
        if count == 0 {
            return input;
        }
        let bits = bits_for(count - 1);
        let skipped = self.state("skipped", bits + 1, (1 << bits) - count);
        let is_done = skipped.slice(bits, 1);
        self.count(skipped, &input.valid & !&is_done);
        let output = self.flow("settled", &input.valid & &is_done, input.item);
        self.drive(input.ready, output.ready | !is_done);
        output
    }
}
