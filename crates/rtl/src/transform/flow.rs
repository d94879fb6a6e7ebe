//! Streams between the units of a transform, and the small units that only steer them.

use crate::builder::{Builder, HIGH, LOW, Net, all, any, choose, select};
use crate::expr::Expr;
use crate::word::{Bit, expression};

/// A signed number, worth `2^lsb` a step.
#[derive(Clone, Debug)]
pub struct Word {
    bits: Vec<Bit>,
    pub lsb: i32,
}

impl Word {
    pub fn new(bits: Vec<Bit>, lsb: i32) -> Self {
        Self { bits, lsb }
    }

    /// Of a slice of a signal.
    pub fn of(value: impl Into<Expr>, lsb: i32) -> Self {
        let bits = match value.into() {
            Expr::Bits(signal, bits) => {
                bits.map(|index| Bit::Net { signal, index, inverted: false }).collect()
            }
            Expr::Constant { word, width } => {
                (0..width).map(|bit| Bit::Constant(word >> bit & 1 == 1)).collect()
            }
            other => unreachable!("{other:?} has no name"),
        };
        Self { bits, lsb }
    }

    pub fn width(&self) -> u32 {
        self.bits.len() as u32
    }

    /// Its width at another binary point.
    pub fn width_at(&self, lsb: i32) -> u32 {
        self.width().saturating_add_signed(self.lsb - lsb).max(1)
    }

    pub fn value(&self) -> Expr {
        expression(&self.bits)
    }

    /// Rounded down or padded to another binary point, and extended or cut to another width.
    pub fn at(&self, lsb: i32, width: u32) -> Expr {
        let bit = |index: i32| match usize::try_from(index + lsb - self.lsb) {
            Ok(index) => self.bits[index.min(self.bits.len() - 1)],
            Err(_) => Bit::Constant(false),
        };
        expression(&(0..width as i32).map(bit).collect::<Vec<_>>())
    }
}

/// What a stream carries in one transfer: a word, or a mark that follows the end of a row or frame.
#[derive(Clone, Debug)]
pub struct Item {
    pub word: Word,
    pub mark: Expr,
    /// The mark ends the frame.
    pub closes: Expr,
    /// Whatever else travels with it, by name.
    pub tags: Vec<(&'static str, Expr)>,
}

impl Item {
    pub fn new(word: Word, mark: impl Into<Expr>, closes: impl Into<Expr>) -> Self {
        Self { word, mark: mark.into(), closes: closes.into(), tags: Vec::new() }
    }

    pub fn tagged(mut self, name: &'static str, value: impl Into<Expr>) -> Self {
        self.tags.push((name, value.into()));
        self
    }

    pub fn tag(&self, name: &str) -> Expr {
        self.tags.iter().find(|tag| tag.0 == name).map_or(LOW, |tag| tag.1.clone())
    }

    /// Copies each part that is not constant.
    pub fn map(&self, mut copy: impl FnMut(&str, Expr) -> Expr) -> Self {
        let mut part = |name: &str, value: &Expr| match value {
            Expr::Constant { .. } => value.clone(),
            _ => copy(name, value.clone()),
        };
        Self {
            word: Word::of(part("word", &self.word.value()), self.word.lsb),
            mark: part("mark", &self.mark),
            closes: part("closes", &self.closes),
            tags: self.tags.iter().map(|(name, value)| (*name, part(name, value))).collect(),
        }
    }
}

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

    /// Words from all flows, the first flow's first, with their `band` tags. One mark follows once
    /// each flow has come to its own.
    pub fn merge(&mut self, inputs: Vec<Flow>) -> Flow {
        let lsb = inputs[0].item.word.lsb;
        let width = inputs.iter().map(|input| input.item.word.width()).max().unwrap_or(1);
        let ended = self.named("ended", all(inputs.iter().map(Flow::has_mark)));
        let ready = self.open("merged_ready", 1);
        let (mut earlier, mut words, mut bands) = (Vec::new(), Vec::new(), Vec::new());
        for (index, flow) in inputs.iter().enumerate() {
            let turn = self.named(&format!("turn{index}"), flow.has_word() & !any(&earlier));
            self.drive(flow.ready, ready & (&turn | &ended));
            earlier.push(flow.has_word());
            words.push((turn.clone(), flow.item.word.at(lsb, width)));
            bands.push((turn, flow.item.tag("band")));
        }
        let valid = self.named("merged_valid", any(&earlier) | &ended);
        let word = Word::of(self.wire("merged", select(words)), lsb);
        Flow { valid, ready, item: Item::new(word, ended, HIGH).tagged("band", select(bands)) }
    }

    /// Whether the last line that ended had an odd number of words.
    pub fn parity(&mut self, flow: &Flow) -> Net {
        let (so_far, odd) =
            (self.flag("odd_so_far", ""), self.flag("was_odd", "the last frame's length"));
        self.set(so_far, flow.moves(), !so_far & !&flow.item.mark);
        self.set(odd, flow.moves() & &flow.item.mark, so_far);
        odd
    }
}
