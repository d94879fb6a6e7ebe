//! One clock of a netlist as a flat list of steps, which runs much faster than a walk of its trees.

use std::collections::{BTreeMap, HashMap};

use crate::Netlist;
use crate::expr::{Expr, Operator, SignalId, mask};
use crate::netlist::{Block, Load, Memory, Reset, Signal, Source};

/// A place for a word. The first are the signals', in which bit `i` of the signal is bit `i`.
pub type Slot = u32;

/// What a step makes of the words in its slots `a`, `b` and `c`, before its mask cuts the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Apply(Operator),
    Multiply,
    /// `b` if `a` is high, or else `c`.
    Choose,
    /// `a`, moved down by the step's number.
    Slice,
    /// `a`, moved up by the number, and `b` below it.
    Join,
    /// `a`, whose sign is the last of that number of bits.
    Extend,
    /// The word at address `a` in the memory of that number.
    Fetch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub to: Slot,
    pub a: Slot,
    pub b: Slot,
    /// A slot or a number, by the kind of step.
    pub c: u32,
    pub mask: u128,
}

/// What the clock edge writes to a register or a memory, if the condition is high.
#[derive(Clone, Copy, Debug)]
pub struct Write {
    pub condition: Slot,
    pub to: Slot,
    pub from: Slot,
}

pub struct Program {
    /// Every step runs in every clock: in loops over steps of one kind, that takes a processor less
    /// time than wrong guesses at which come next.
    pub runs: Vec<(Kind, Vec<Step>)>,
    /// Of two writes to one place, the later wins.
    pub loads: Vec<Write>,
    /// Each with its address.
    pub stores: Vec<(Write, Slot)>,
    /// The word in each slot after reset.
    pub at_rest: Vec<u128>,
    /// At the start: one for each signal, empty unless it is a memory, and then the tables of constants.
    pub memories: Vec<Vec<u128>>,
    /// The registers that the reset port acts on.
    pub reset: Vec<SignalId>,
}

impl Program {
    pub fn of(netlist: &Netlist) -> Self {
        let Netlist { signals, blocks, .. } = netlist;
        let obeying = blocks.iter().filter(|block| matches!(block.reset, Reset::AtOnce));
        let memory = |signal: &Signal| match signal.source {
            Source::Memory { words } => vec![0; words],
            _ => Vec::new(),
        };
        let program = Self {
            runs: Vec::new(),
            loads: Vec::new(),
            stores: Vec::new(),
            at_rest: signals.iter().map(Signal::reset).collect(),
            memories: signals.iter().map(memory).collect(),
            reset: obeying.flat_map(|block| &block.loads).map(|load| load.register).collect(),
        };
        let mut compiler = Compiler {
            signals,
            program,
            homes: vec![None; signals.len()],
            constants: HashMap::new(),
            computed: HashMap::new(),
            depths: vec![0; signals.len()],
            runs: BTreeMap::new(),
        };
        // In their order, so that a long chain of wires needs no deep recursion.
        (0..signals.len()).for_each(|signal| _ = compiler.home(signal));
        blocks.iter().for_each(|block| compiler.block(block));
        let runs = compiler.runs.into_iter().map(|((_, kind), steps)| (kind, steps));
        Self { runs: runs.collect(), ..compiler.program }
    }
}

struct Compiler<'a> {
    signals: &'a [Signal],
    program: Program,
    /// Where each signal is found, once it has been computed.
    homes: Vec<Option<Slot>>,
    constants: HashMap<u128, Slot>,
    /// Each step as if it wrote slot 0, and where it does write.
    computed: HashMap<(Kind, Step), Slot>,
    /// For each slot, the longest chain of steps that leads to it.
    depths: Vec<u32>,
    /// The steps of each depth and kind.
    runs: BTreeMap<(u32, Kind), Vec<Step>>,
}

impl Compiler<'_> {
    fn slot(&mut self, word: u128, depth: u32) -> Slot {
        self.program.at_rest.push(word);
        self.depths.push(depth);
        self.depths.len() as Slot - 1
    }

    fn constant(&mut self, word: u128) -> Slot {
        let known = self.constants.get(&word).copied();
        let slot = known.unwrap_or_else(|| self.slot(word, 0));
        *self.constants.entry(word).or_insert(slot)
    }

    fn compute(&mut self, kind: Kind, [a, b, c]: [u32; 3], width: u32) -> Slot {
        let step = Step { to: 0, a, b, c, mask: mask(width) };
        if let Some(&known) = self.computed.get(&(kind, step)) {
            return known;
        }
        let reads = [a, b, if kind == Kind::Choose { c } else { a }];
        let depth = 1 + reads.iter().fold(0, |most, &slot| self.depths[slot as usize].max(most));
        let to = self.slot(0, depth);
        self.runs.entry((depth, kind)).or_default().push(Step { to, ..step });
        self.computed.insert((kind, step), to);
        to
    }

    fn home(&mut self, signal: SignalId) -> Slot {
        let home = match (self.homes[signal], &self.signals[signal].source) {
            (Some(home), _) => home,
            (None, Source::Wire(value)) => self.word_of(signal, value),
            (None, _) => signal as Slot,
        };
        *self.homes[signal].insert(home)
    }

    /// A value, moved up to the lowest bit of the signal that takes it.
    fn word_of(&mut self, signal: SignalId, value: &Expr) -> Slot {
        match (self.value(value), self.signals[signal].bits.start) {
            (slot, 0) => slot,
            (high, up) => {
                let low = self.constant(0);
                self.compute(Kind::Join, [high, low, up], u128::BITS)
            }
        }
    }

    fn apply(&mut self, operator: Operator, [a, b]: [Slot; 2], width: u32) -> Slot {
        self.compute(Kind::Apply(operator), [a, b, 0], width)
    }

    fn value(&mut self, expr: &Expr) -> Slot {
        let width = expr.width();
        match expr {
            Expr::Constant { word, .. } => self.constant(word & mask(width)),
            Expr::Bits(signal, bits) => match self.home(*signal) {
                whole if *bits == (0..self.signals[*signal].bits.end) => whole,
                from => self.compute(Kind::Slice, [from, from, bits.start], width),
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
                let [a, b] = sides.each_ref().map(|side| {
                    let from = self.value(side);
                    self.compute(Kind::Extend, [from, from, side.width()], u128::BITS)
                });
                self.compute(Kind::Multiply, [a, b, 0], width)
            }
            Expr::Concat(parts) => {
                let highest = self.value(&parts[0]);
                parts[1..].iter().fold(highest, |high, part| {
                    let low = self.value(part);
                    self.compute(Kind::Join, [high, low, part.width()], u128::BITS)
                })
            }
            Expr::Repeat(_, bit) => {
                let sides = [self.constant(0), self.value(bit)];
                self.apply(Operator::Subtract, sides, width)
            }
            Expr::Choose(parts) => {
                let parts = parts.each_ref().map(|part| self.value(part));
                self.compute(Kind::Choose, parts, u128::BITS)
            }
        }
    }

    /// Whether both hold. One that is missing does.
    fn both(&mut self, conditions: [Option<&Expr>; 2]) -> Slot {
        match conditions.map(|condition| condition.map(|own| self.value(own))) {
            [Some(one), Some(other)] => self.apply(Operator::And, [one, other], 1),
            [one, other] => one.or(other).unwrap_or_else(|| self.constant(1)),
        }
    }

    fn load(&mut self, Load { register, next, memory, .. }: &Load, condition: Slot) {
        let (to, word) = (*register as Slot, self.word_of(*register, next));
        let fetch = |compiler: &mut Self, memory: usize| {
            compiler.compute(Kind::Fetch, [word, word, memory as u32], u128::BITS)
        };
        let from = match memory {
            None => word,
            Some(Memory::StoreAt(address)) => {
                let address = self.value(address);
                return self.program.stores.push((Write { condition, to, from: word }, address));
            }
            Some(Memory::FetchFrom(memory)) => fetch(self, *memory),
            Some(Memory::LookUp(rows)) => {
                let table = self.program.memories.len();
                self.program
                    .memories
                    .push(rows.iter().map(|row| row.0.evaluate(&|_| 0).0).collect());
                fetch(self, table)
            }
        };
        self.program.loads.push(Write { condition, to, from });
    }

    fn block(&mut self, block: &Block) {
        for load in &block.loads {
            let condition = self.both([block.enable.as_ref(), load.when.as_ref()]);
            self.load(load, condition);
        }
        if let Reset::When(clear) = &block.reset {
            for &Load { register, .. } in &block.loads {
                let condition = self.both([block.enable.as_ref(), Some(clear)]);
                let from = self.constant(self.signals[register].reset());
                self.program.loads.push(Write { condition, to: register as Slot, from });
            }
        }
    }
}
