//! The cycle model: the netlist, clock by clock.

use crate::Netlist;
use crate::expr::{Expr, Operator, SignalId, extended, mask};
use crate::netlist::{Signal, Source};
use crate::program::{Kind, Program, Slot, Step, Write};

/// The input ports during one cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Drive {
    pub reset: bool,
    pub valid: bool,
    pub data: Vec<i64>,
    /// `m_axis_tready`; a strobe core ignores it.
    pub ready: bool,
}

/// The output ports during one cycle. They come from registers, so no input changes them but
/// an asynchronous reset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Observed {
    /// `s_axis_tready`; a strobe core is always ready.
    pub ready: bool,
    pub valid: bool,
    pub data: Vec<i128>,
}

/// Starts as if just reset.
pub struct CycleModel {
    netlist: Netlist,
    program: Program,
    /// The word in each of the program's slots.
    words: Vec<u128>,
    memories: Vec<Vec<u128>>,
    /// Room for the words that the clock edge loads, each with its register.
    loaded: Vec<(Slot, u128)>,
}

impl CycleModel {
    pub fn new(netlist: &Netlist) -> Self {
        let mut program = Program::of(netlist);
        Self {
            netlist: netlist.clone(),
            words: program.at_rest.clone(),
            memories: std::mem::take(&mut program.memories),
            loaded: vec![(0, 0); program.loads.len()],
            program,
        }
    }

    /// Of registers, and of wires that read only those.
    fn value(&self, expr: &Expr) -> u128 {
        let word = |id: SignalId| match &self.netlist.signals[id] {
            Signal { source: Source::Wire(value), bits, .. } => self.value(value) << bits.start,
            _ => self.words[id],
        };
        expr.evaluate(&word).0
    }

    pub fn observe(&self) -> Observed {
        let ports = &self.netlist.ports;
        let fields = self.netlist.output.fields().iter().zip(&ports.m_fields);
        Observed {
            ready: ports.ready.as_ref().is_none_or(|(_, ready)| self.value(ready) == 1),
            valid: self.value(&ports.m_valid) == 1,
            data: fields.map(|(field, expr)| field.interpret(self.value(expr))).collect(),
        }
    }

    /// One whole cycle. An asynchronous reset already shows in the outputs of its own cycle.
    pub fn step(&mut self, drive: &Drive) -> Observed {
        if drive.reset && self.netlist.reset.is_asynchronous {
            self.reset();
        }
        let observed = self.observe();
        self.clock(drive);
        observed
    }

    fn reset(&mut self) {
        for &register in &self.program.reset {
            self.words[register] = self.program.at_rest[register];
        }
    }

    /// The rising edge that ends a cycle with these inputs.
    pub fn clock(&mut self, drive: &Drive) {
        if drive.reset && self.netlist.reset.is_asynchronous {
            self.reset();
        }
        let Netlist { ports, signals, .. } = &self.netlist;
        self.words[ports.s_valid] = drive.valid.into();
        if let Some((m_ready, _)) = ports.ready {
            self.words[m_ready] = drive.ready.into();
        }
        for (&field, &word) in ports.s_fields.iter().zip(&drive.data) {
            self.words[field] = word as u128 & mask(signals[field].bits.end);
        }
        self.settle();
        self.write();
        if drive.reset {
            self.reset();
        }
    }

    /// Computes everything that the clock edge depends on.
    fn settle(&mut self) {
        let (words, memories) = (&mut self.words[..], &self.memories[..]);
        for (kind, steps) in &self.program.runs {
            // Each operator gets a loop of its own, with no choice left inside it.
            macro_rules! apply {
                ($operator:expr) => {
                    run(steps, words, |a, words, step| $operator.apply(a, words[step.b as usize]))
                };
            }
            match kind {
                Kind::Apply(Operator::Add) => apply!(Operator::Add),
                Kind::Apply(Operator::Subtract) => apply!(Operator::Subtract),
                Kind::Apply(Operator::And) => apply!(Operator::And),
                Kind::Apply(Operator::Or) => apply!(Operator::Or),
                Kind::Apply(Operator::Xor) => apply!(Operator::Xor),
                Kind::Apply(comparison) => apply!(comparison),
                Kind::Multiply => {
                    run(steps, words, |a, words, step| a.wrapping_mul(words[step.b as usize]))
                }
                Kind::Choose => run(steps, words, |a, words, step| {
                    words[[step.c, step.b][a as usize & 1] as usize]
                }),
                Kind::Slice => run(steps, words, |a, _, step| a >> step.c),
                Kind::Join => {
                    run(steps, words, |a, words, step| a << step.c | words[step.b as usize])
                }
                Kind::Extend => run(steps, words, |a, _, step| extended(a, step.c)),
                Kind::Fetch => run(steps, words, |a, _, step| {
                    memories[step.c as usize].get(a as usize).copied().unwrap_or(0)
                }),
            }
        }
    }

    fn write(&mut self) {
        let (words, loaded) = (&mut self.words[..], &mut self.loaded[..]);
        for &(Write { condition, to, from }, address) in &self.program.stores {
            if words[condition as usize] != 0
                && let Some(word) =
                    self.memories[to as usize].get_mut(words[address as usize] as usize)
            {
                *word = words[from as usize];
            }
        }
        // All are read before any is written, and a load that does not count is overwritten by the next.
        let mut count = 0;
        for &Write { condition, to, from } in &self.program.loads {
            loaded[count] = (to, words[from as usize]);
            count += words[condition as usize] as usize & 1;
        }
        for &(register, word) in &loaded[..count] {
            words[register as usize] = word;
        }
    }
}

/// `compute` is given each step's first word.
#[inline(always)]
fn run(steps: &[Step], words: &mut [u128], compute: impl Fn(u128, &[u128], &Step) -> u128) {
    for step in steps {
        words[step.to as usize] = compute(words[step.a as usize], words, step) & step.mask;
    }
}
