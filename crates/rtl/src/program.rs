//! One clock of a netlist as a flat list of steps, which runs much faster than a walk of its trees.

use std::collections::HashMap;

use crate::Netlist;
use crate::expr::{Expr, Operator, SignalId, mask};
use crate::netlist::{Block, Load, Memory, Reset, Signal, Source};

/// A place for a word. The first are the signals', in which bit `i` of the signal is bit `i`.
pub type Slot = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Slice { to: Slot, from: Slot, down: u32, mask: u128 },
    Apply { to: Slot, operator: Operator, sides: [Slot; 2], mask: u128 },
    Join { to: Slot, high: Slot, low: Slot, up: u32 },
    Choose { to: Slot, condition: Slot, then: Slot, otherwise: Slot },
    Extend { to: Slot, from: Slot, width: u32 },
    Multiply { to: Slot, sides: [Slot; 2], mask: u128 },
    Unless { condition: Slot, resume: usize },
    Load { register: SignalId, from: Slot },
    Store { memory: SignalId, address: Slot, from: Slot },
    Fetch { register: SignalId, memory: SignalId, address: Slot },
    LookUp { register: SignalId, first: Slot, rows: usize, row: Slot },
}

pub struct Program {
    pub steps: Vec<Step>,
    /// The word in each slot after reset.
    pub at_rest: Vec<u128>,
    /// The registers that the reset port acts on.
    pub reset: Vec<SignalId>,
}

impl Program {
    pub fn of(netlist: &Netlist) -> Self {
        let Netlist { signals, blocks, .. } = netlist;
        let obeying = blocks.iter().filter(|block| matches!(block.reset, Reset::AtOnce));
        let program = Self {
            steps: Vec::new(),
            at_rest: signals.iter().map(Signal::reset).collect(),
            reset: obeying.flat_map(|block| &block.loads).map(|load| load.register).collect(),
        };
        let mut compiler = Compiler {
            signals,
            program,
            homes: vec![None; signals.len()],
            constants: HashMap::new(),
            computed: HashMap::new(),
            order: Vec::new(),
        };
        (0..signals.len()).for_each(|signal| _ = compiler.home(signal));
        for block in blocks {
            block.enable.iter().for_each(|enable| _ = compiler.value(enable));
        }
        compiler.group_steps();
        blocks.iter().for_each(|block| compiler.block(block));
        compiler.program
    }
}

struct Compiler<'a> {
    signals: &'a [Signal],
    program: Program,
    /// Where each signal is found, once it has been computed.
    homes: Vec<Option<Slot>>,
    constants: HashMap<u128, Slot>,
    /// Each step that is sure to have run by now, as if it wrote slot 0, and where it did write.
    computed: HashMap<Step, Slot>,
    /// The same steps, oldest first.
    order: Vec<Step>,
}

impl Compiler<'_> {
    fn slot(&mut self, word: u128) -> Slot {
        self.program.at_rest.push(word);
        self.program.at_rest.len() - 1
    }

    fn constant(&mut self, word: u128) -> Slot {
        let known = self.constants.get(&word).copied();
        let slot = known.unwrap_or_else(|| self.slot(word));
        *self.constants.entry(word).or_insert(slot)
    }

    fn compute(&mut self, step: impl Fn(Slot) -> Step) -> Slot {
        if let Some(&known) = self.computed.get(&step(0)) {
            return known;
        }
        let to = self.slot(0);
        self.program.steps.push(step(to));
        self.computed.insert(step(0), to);
        self.order.push(step(0));
        to
    }

    /// Puts like steps side by side, as far as they allow, so that a processor foresees each one.
    fn group_steps(&mut self) {
        let mut depths = vec![0; self.program.at_rest.len()];
        let mut key = |step: &Step| {
            let (kind, to, reads) = match *step {
                Step::Slice { to, from, .. } => (0, to, [from; 3]),
                Step::Extend { to, from, .. } => (1, to, [from; 3]),
                Step::Join { to, high, low, .. } => (2, to, [high, low, low]),
                Step::Choose { to, condition, then, otherwise } => {
                    (3, to, [condition, then, otherwise])
                }
                Step::Multiply { to, sides: [a, b], .. } => (4, to, [a, b, b]),
                Step::Apply { to, operator, sides: [a, b], .. } => {
                    (5 + operator as u8, to, [a, b, b])
                }
                _ => unreachable!("wires load nothing"),
            };
            depths[to] = 1 + reads.map(|slot| depths[slot]).into_iter().max().unwrap_or(0);
            (depths[to], kind)
        };
        let mut keyed: Vec<((u32, u8), Step)> =
            self.program.steps.iter().map(|step| (key(step), *step)).collect();
        keyed.sort_by_key(|own| own.0);
        self.program.steps = keyed.into_iter().map(|own| own.1).collect();
    }

    fn home(&mut self, signal: SignalId) -> Slot {
        let home = match (self.homes[signal], &self.signals[signal].source) {
            (Some(home), _) => home,
            (None, Source::Wire(value)) => self.word_of(signal, value),
            (None, _) => signal,
        };
        *self.homes[signal].insert(home)
    }

    /// A value, moved up to the lowest bit of the signal that takes it.
    fn word_of(&mut self, signal: SignalId, value: &Expr) -> Slot {
        match (self.value(value), self.signals[signal].bits.start) {
            (slot, 0) => slot,
            (high, up) => {
                let low = self.constant(0);
                self.compute(|to| Step::Join { to, high, low, up })
            }
        }
    }

    fn apply(&mut self, operator: Operator, sides: [Slot; 2], width: u32) -> Slot {
        self.compute(|to| Step::Apply { to, operator, sides, mask: mask(width) })
    }

    fn value(&mut self, expr: &Expr) -> Slot {
        let width = expr.width();
        match expr {
            Expr::Constant { word, .. } => self.constant(word & mask(width)),
            Expr::Bits(signal, bits) => match self.home(*signal) {
                whole if *bits == (0..self.signals[*signal].bits.end) => whole,
                from => {
                    self.compute(|to| Step::Slice { to, from, down: bits.start, mask: mask(width) })
                }
            },
            Expr::Not(inner) => {
                let sides = [self.value(inner), self.constant(u128::MAX)];
                self.apply(Operator::Xor, sides, width)
            }
            Expr::Binary(operator, sides) => {
                let sides = sides.each_ref().map(|side| self.value(side));
                self.apply(*operator, sides, width)
            }
            Expr::Product(sides) => {
                let sides = sides.each_ref().map(|side| {
                    let from = self.value(side);
                    self.compute(|to| Step::Extend { to, from, width: side.width() })
                });
                self.compute(|to| Step::Multiply { to, sides, mask: mask(width) })
            }
            Expr::Concat(parts) => {
                let highest = self.value(&parts[0]);
                parts[1..].iter().fold(highest, |high, part| {
                    let low = self.value(part);
                    self.compute(|to| Step::Join { to, high, low, up: part.width() })
                })
            }
            Expr::Repeat(_, bit) => {
                let sides = [self.constant(0), self.value(bit)];
                self.apply(Operator::Subtract, sides, width)
            }
            Expr::Choose(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.value(part));
                self.compute(|to| Step::Choose { to, condition, then, otherwise })
            }
        }
    }

    /// Steps that are skipped while a condition is low.
    fn only_if(&mut self, condition: Option<&Expr>, body: impl FnOnce(&mut Self)) {
        let Some(condition) = condition.map(|condition| self.value(condition)) else {
            return body(self);
        };
        let (start, known) = (self.program.steps.len(), self.order.len());
        self.program.steps.push(Step::Unless { condition, resume: 0 });
        body(self);
        self.order.drain(known..).for_each(|skipped| _ = self.computed.remove(&skipped));
        self.program.steps[start] = Step::Unless { condition, resume: self.program.steps.len() };
    }

    fn load(&mut self, Load { register, next, memory, .. }: &Load) {
        let (register, from) = (*register, self.word_of(*register, next));
        let step = match memory {
            None => Step::Load { register, from },
            Some(Memory::StoreAt(address)) => {
                Step::Store { memory: register, address: self.value(address), from }
            }
            Some(Memory::FetchFrom(memory)) => {
                Step::Fetch { register, memory: *memory, address: from }
            }
            Some(Memory::LookUp(rows)) => {
                let first = self.program.at_rest.len();
                self.program.at_rest.extend(rows.iter().map(|row| row.0.evaluate(&|_| 0).0));
                Step::LookUp { register, first, rows: rows.len(), row: from }
            }
        };
        self.program.steps.push(step);
    }

    fn block(&mut self, block: &Block) {
        self.only_if(block.enable.as_ref(), |compiler| {
            for load in &block.loads {
                compiler.only_if(load.when.as_ref(), |compiler| compiler.load(load));
            }
            if let Reset::When(clear) = &block.reset {
                compiler.only_if(Some(clear), |compiler| compiler.clear(block));
            }
        });
    }

    fn clear(&mut self, block: &Block) {
        for &Load { register, .. } in &block.loads {
            let from = self.constant(self.signals[register].reset());
            self.program.steps.push(Step::Load { register, from });
        }
    }
}
