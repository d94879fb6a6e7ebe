//! Streams between the units of a core, and the small units that only steer them.

mod item;
mod queue;
mod turns;

use crate::builder::{Builder, HIGH, Net, all, any, choose, select};
use crate::expr::Expr;
pub use item::{Item, Word};

/// An item moves when `valid` and `ready` are both high. Whoever takes the flow drives `ready`.
#[derive(Debug)]
pub struct Flow {
    pub valid: Expr,
    pub ready: Net,
    pub item: Item,
}

impl Flow {
    pub fn has_word(&self) -> Expr {
        &self.valid & !&self.item.mark
    }

    pub fn has_mark(&self) -> Expr {
        &self.valid & &self.item.mark
    }

    pub fn moves(&self) -> Expr {
        &self.valid & self.ready
    }
}

/// A name for each of so many lanes.
pub fn numbered(name: &str, lanes: usize) -> impl Iterator<Item = String> {
    (0..lanes).map(move |lane| if lanes == 1 { name.into() } else { format!("{name}{lane}") })
}

impl Builder {
    /// A flow whose signals start with `name`.
    pub fn flow(&mut self, name: &str, valid: impl Into<Expr>, item: Item) -> Flow {
        let valid = self.named(&format!("{name}_valid"), valid);
        let item = item.map(|part, value| self.named(&format!("{name}_{part}"), value));
        Flow { valid, ready: self.open(&format!("{name}_ready"), 1), item }
    }

    /// One register. `ready` still passes through it.
    pub fn pipe(&mut self, name: &str, input: Flow) -> Flow {
        let valid = self.flag(&format!("{name}_valid"), "");
        self.set(valid, input.ready, &input.valid);
        let item =
            input.item.map(|part, value| self.latch(&format!("{name}_{part}"), input.ready, value));
        let output = self.flow(name, valid, item);
        self.drive(input.ready, !valid | output.ready);
        output
    }

    /// One register that reset clears and only an item changes, so that a port may show it.
    pub fn hold(&mut self, name: &str, input: Flow, ready: Net) -> Flow {
        let valid = self.flag(&format!("{name}_valid"), "");
        self.set(valid, input.ready, &input.valid);
        self.drive(input.ready, !valid | ready);
        let item = input.item.map(|part, value| {
            let register = self.state(&format!("{name}_{part}"), value.width(), 0);
            self.set(register, input.moves(), value);
            register.into()
        });
        Flow { valid: valid.into(), ready, item }
    }

    /// Two registers, so that no path leads through it either way. With `zeroed`, its item is zero
    /// while it is not valid.
    pub fn skid(&mut self, name: &str, input: Flow, zeroed: bool) -> Flow {
        let valid = self.flag(&format!("{name}_valid"), "");
        let empty = self.state(&format!("{name}_room"), 1, 1);
        let ready = self.open(&format!("{name}_ready"), 1);
        let free = self.wire(&format!("{name}_free"), !valid | ready);
        self.drive(input.ready, empty);
        self.set(valid, free, &input.valid | !empty);
        self.set(empty, HIGH, free | (empty & !&input.valid));
        let item = input.item.map(|part, value| {
            let (name, bits) = (format!("{name}_{part}"), value.width());
            let caught = self.latch(&format!("{name}_caught"), empty, &value);
            let register =
                if zeroed { self.state(&name, bits, 0) } else { self.register(&name, bits) };
            let fresh = if zeroed { crate::builder::masked(&input.valid, value) } else { value };
            self.set(register, free, choose(empty, fresh, caught));
            register.into()
        });
        Flow { valid: valid.into(), ready, item }
    }

    /// Offers each item to the branches that want it, and lets it go once all have taken it.
    pub fn fork(&mut self, input: Flow, branches: Vec<(String, Expr, Item)>) -> Vec<Flow> {
        let mut served = Vec::new();
        let branch = |(name, wants, item): (String, Expr, Item)| {
            let taken = self.flag(&format!("{name}_taken"), "");
            let owed = self.named(&format!("{name}_owed"), wants & !taken);
            let flow = self.flow(&name, &input.valid & &owed, item);
            self.set(taken, HIGH, (taken | flow.moves()) & !input.ready);
            served.push(!owed | flow.ready);
            flow
        };
        let flows = branches.into_iter().map(branch).collect();
        self.drive(input.ready, all(served));
        flows
    }

    /// Items from all flows, the first flow's first. They must be alike in their lanes and tags. One
    /// mark follows once each flow has come to its own.
    pub fn merge(&mut self, inputs: Vec<Flow>) -> Flow {
        let Item { words, tags, .. } = &inputs[0].item;
        let width = inputs.iter().map(|input| input.item.word().width()).max().unwrap_or(1);
        let ended = self.named("ended", all(inputs.iter().map(Flow::has_mark)));
        let ready = self.open("merged_ready", 1);
        let (mut earlier, mut turns) = (Vec::new(), Vec::new());
        for (index, flow) in inputs.iter().enumerate() {
            let turn = self.named(&format!("turn{index}"), flow.has_word() & !any(&earlier));
            self.drive(flow.ready, ready & (&turn | &ended));
            earlier.push(flow.has_word());
            turns.push((turn, &flow.item));
        }
        let chosen = |part: &dyn Fn(&Item) -> Expr| {
            select(turns.iter().map(|(turn, item)| (turn.clone(), part(item))))
        };
        let valid = self.named("merged_valid", any(&earlier) | &ended);
        let values =
            (0..words.len()).map(|lane| chosen(&|item| item.words[lane].at(words[0].lsb, width)));
        let mut item = Item::wide(self.words_like("merged", values, &words[0]), ended, HIGH);
        let tag = |index: usize| (tags[index].0, chosen(&|item| item.tags[index].1.clone()));
        item.tags = (0..tags.len()).map(tag).collect();
        Flow { valid, ready, item }
    }

    /// Words with these values, which are numbered if there are several.
    pub fn words(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = Expr>,
        lsb: i32,
    ) -> Vec<Word> {
        self.words_like(name, values, &Word::of(HIGH, lsb))
    }

    /// The same with the binary point and the parts of another.
    pub fn words_like(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = Expr>,
        model: &Word,
    ) -> Vec<Word> {
        let values: Vec<Expr> = values.into_iter().collect();
        let word = |(name, value): (String, Expr)| model.like(self.named(&name, value));
        numbered(name, values.len()).zip(values).map(word).collect()
    }

    /// Whether the last line that ended had an odd number of words.
    pub fn parity(&mut self, flow: &Flow) -> Net {
        let (so_far, odd) =
            (self.flag("odd_so_far", ""), self.flag("was_odd", "the last frame's length"));
        let flips = flow.item.kept().into_iter().skip(1).fold(!so_far, |odd, kept| odd ^ kept);
        self.set(so_far, flow.moves(), flips & !&flow.item.mark);
        self.set(odd, flow.moves() & &flow.item.mark, so_far);
        odd
    }
}
