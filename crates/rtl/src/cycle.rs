//! The cycle model: the netlist, clock by clock.

use crate::Netlist;
use crate::expr::{Expr, SignalId, extended, mask};
use crate::netlist::{Signal, Source};
use crate::program::{Program, Step};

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
    /// Empty for every signal but a memory.
    memories: Vec<Vec<u128>>,
    /// What the clock edge writes: a signal, an address if it is a memory, and the word.
    loaded: Vec<(SignalId, Option<usize>, u128)>,
}

impl CycleModel {
    pub fn new(netlist: &Netlist) -> Self {
        let memory = |signal: &Signal| match signal.source {
            Source::Memory { words } => vec![0; words],
            _ => Vec::new(),
        };
        let memories = netlist.signals.iter().map(memory).collect();
        let program = Program::of(netlist);
        let netlist = netlist.clone();
        Self { netlist, words: program.at_rest.clone(), program, memories, loaded: Vec::new() }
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
        for &(signal, address, word) in &self.loaded {
            match address {
                None => self.words[signal] = word,
                Some(address) => {
                    self.memories[signal].get_mut(address).into_iter().for_each(|old| *old = word)
                }
            }
        }
        if drive.reset {
            self.reset();
        }
    }

    /// Computes every wire, and what the clock edge will write.
    fn settle(&mut self) {
        let (steps, words, mut next) = (&self.program.steps[..], &mut self.words[..], 0);
        self.loaded.clear();
        while let Some(step) = steps.get(next) {
            next += 1;
            match *step {
                Step::Slice { to, from, down, mask } => words[to] = words[from] >> down & mask,
                Step::Apply { to, operator, sides: [a, b], mask } => {
                    words[to] = operator.apply(words[a], words[b]) & mask
                }
                Step::Join { to, high, low, up } => words[to] = words[high] << up | words[low],
                Step::Choose { to, condition, then, otherwise } => {
                    words[to] = words[[otherwise, then][words[condition] as usize & 1]]
                }
                Step::Extend { to, from, width } => words[to] = extended(words[from], width),
                Step::Multiply { to, sides: [a, b], mask } => {
                    words[to] = words[a].wrapping_mul(words[b]) & mask
                }
                Step::LookUp { register, first, rows, row } => {
                    let word = words[first..first + rows].get(words[row] as usize);
                    self.loaded.push((register, None, word.copied().unwrap_or(0)))
                }
                Step::Unless { condition, resume } if words[condition] == 0 => next = resume,
                Step::Unless { .. } => {}
                Step::Load { register, from } => self.loaded.push((register, None, words[from])),
                Step::Store { memory, address, from } => {
                    self.loaded.push((memory, Some(words[address] as usize), words[from]))
                }
                Step::Fetch { register, memory, address } => {
                    let word = self.memories[memory].get(words[address] as usize);
                    self.loaded.push((register, None, word.copied().unwrap_or(0)))
                }
            }
        }
    }
}
