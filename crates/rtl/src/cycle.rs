//! The cycle model: the netlist, clock by clock.

use crate::Netlist;
use crate::expr::{Expr, SignalId};
use crate::netlist::{Load, Memory, Reset, Signal, Source};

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
pub struct CycleModel<'a> {
    netlist: &'a Netlist,
    /// Bit `i` of a signal is bit `i` of its word.
    words: Vec<u128>,
    wires: Vec<(SignalId, &'a Expr)>,
    /// Empty for every signal but a memory.
    memories: Vec<Vec<u128>>,
    /// What the clock edge writes: a signal, an address if it is a memory, and the word.
    loaded: Vec<(SignalId, Option<usize>, u128)>,
}

/// Lists a wire behind all the wires that it reads.
fn order<'a>(
    id: SignalId,
    signals: &'a [Signal],
    seen: &mut [bool],
    wires: &mut Vec<(SignalId, &'a Expr)>,
) {
    if let (Source::Wire(value), false) =
        (&signals[id].source, std::mem::replace(&mut seen[id], true))
    {
        value.reads(&mut |read, _| order(read, signals, seen, wires));
        wires.push((id, value));
    }
}

impl<'a> CycleModel<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let (signals, mut wires) = (&netlist.signals, Vec::new());
        let mut seen = vec![false; signals.len()];
        (0..signals.len()).for_each(|id| order(id, signals, &mut seen, &mut wires));
        let memory = |signal: &Signal| match signal.source {
            Source::Memory { words } => vec![0; words],
            _ => Vec::new(),
        };
        let (words, memories) =
            signals.iter().map(|signal| (signal.reset(), memory(signal))).unzip();
        Self { netlist, words, wires, memories, loaded: Vec::new() }
    }

    fn effect(&self, load: &Load) -> Option<(SignalId, Option<usize>, u128)> {
        load.when.as_ref().is_none_or(|when| self.value(when) == 1).then(|| {
            let word = self.value_for(load.register, &load.next);
            match &load.memory {
                None => (load.register, None, word),
                Some(Memory::StoreAt(address)) => {
                    (load.register, Some(self.value(address) as usize), word)
                }
                Some(Memory::FetchFrom(memory)) => (
                    load.register,
                    None,
                    self.memories[*memory].get(word as usize).copied().unwrap_or(0),
                ),
            }
        })
    }

    fn value(&self, expr: &Expr) -> u128 {
        expr.evaluate(&|signal| self.words[signal]).0
    }

    fn value_for(&self, signal: SignalId, expr: &Expr) -> u128 {
        self.value(expr) << self.netlist.signals[signal].bits.start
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
        self.reset_asynchronously(drive);
        let observed = self.observe();
        self.clock(drive);
        observed
    }

    fn reset_asynchronously(&mut self, drive: &Drive) {
        let Netlist { reset, blocks, signals, .. } = self.netlist;
        if drive.reset && reset.is_asynchronous {
            let blocks = blocks.iter().filter(|block| matches!(block.reset, Reset::AtOnce));
            for load in blocks.flat_map(|block| &block.loads) {
                self.words[load.register] = signals[load.register].reset();
            }
        }
    }

    /// The rising edge that ends a cycle with these inputs.
    pub fn clock(&mut self, drive: &Drive) {
        self.reset_asynchronously(drive);
        let ports = &self.netlist.ports;
        self.words[ports.s_valid] = drive.valid.into();
        if let Some((m_ready, _)) = ports.ready {
            self.words[m_ready] = drive.ready.into();
        }
        for (&field, &word) in ports.s_fields.iter().zip(&drive.data) {
            self.words[field] = word as u128;
        }
        for &(wire, expr) in &self.wires {
            self.words[wire] = self.value_for(wire, expr);
        }
        let mut loaded = std::mem::take(&mut self.loaded);
        for block in &self.netlist.blocks {
            let enabled = block.enable.as_ref().is_none_or(|enable| self.value(enable) == 1);
            let resets = match &block.reset {
                Reset::Never => false,
                Reset::AtOnce => drive.reset,
                Reset::When(clear) => enabled && self.value(clear) == 1,
            };
            if resets {
                let rest = |load: &Load| {
                    (load.register, None, self.netlist.signals[load.register].reset())
                };
                loaded.extend(block.loads.iter().map(rest));
            } else if enabled {
                loaded.extend(block.loads.iter().filter_map(|load| self.effect(load)));
            }
        }
        for (signal, address, word) in loaded.drain(..) {
            match address {
                None => self.words[signal] = word,
                Some(address) => {
                    self.memories[signal].get_mut(address).into_iter().for_each(|old| *old = word)
                }
            }
        }
        self.loaded = loaded;
    }
}
