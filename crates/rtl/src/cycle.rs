//! The cycle model: the netlist, clock by clock.

use crate::Netlist;
use crate::expr::{Expr, SignalId};
use crate::netlist::{Reset, Signal, Source};

/// The input ports during one cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Drive {
    pub reset: bool,
    pub valid: bool,
    pub data: Vec<i64>,
    /// `m_axis_tready`; a strobe core ignores it.
    pub ready: bool,
}

/// The output ports during one cycle. They come from registers, so no input changes them.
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
    loaded: Vec<(SignalId, u128)>,
}

impl<'a> CycleModel<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let wires =
            netlist.signals.iter().enumerate().filter_map(|(id, signal)| match &signal.source {
                Source::Wire(value) => Some((id, value)),
                _ => None,
            });
        let words = netlist.signals.iter().map(Signal::reset).collect();
        Self { netlist, words, wires: wires.collect(), loaded: Vec::new() }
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

    /// The rising edge that ends a cycle with these inputs.
    pub fn clock(&mut self, drive: &Drive) {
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
                loaded.extend(
                    block
                        .loads
                        .iter()
                        .map(|load| (load.register, self.netlist.signals[load.register].reset())),
                );
            } else if enabled {
                loaded.extend(
                    block
                        .loads
                        .iter()
                        .map(|load| (load.register, self.value_for(load.register, &load.next))),
                );
            }
        }
        for (register, word) in loaded.drain(..) {
            self.words[register] = word;
        }
        self.loaded = loaded;
    }
}
