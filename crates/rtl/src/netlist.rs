//! The netlist: every wire and register of a core, control logic included.

use std::ops::Range;

use banksmith_schedule::Interface;

use crate::Stream;
use crate::expr::{Expr, SignalId};

/// Where a signal's value comes from.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// An input port other than `s_axis_tdata`.
    Port,
    /// The bits of `s_axis_tdata` from this one up.
    Field(u32),
    /// Reads only registers and earlier signals.
    Wire(Expr),
    /// A register, loaded by one [`Block`].
    Register { reset: u128 },
}

#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub name: String,
    /// Bits keep their numbers along a delay line, so the lowest need not be 0.
    pub bits: Range<u32>,
    pub signed: bool,
    pub source: Source,
    pub comment: String,
    /// Signals of one group are declared together.
    pub group: usize,
}

impl Signal {
    /// A register's word at rest; 0 for any other signal.
    pub fn reset(&self) -> u128 {
        if let Source::Register { reset } = self.source { reset } else { 0 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Load {
    pub register: SignalId,
    pub next: Expr,
    pub comment: String,
}

/// Registers that load together.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub title: String,
    pub enable: Option<Expr>,
    pub reset: Reset,
    pub loads: Vec<Load>,
}

impl Block {
    /// Everything that the block reads.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let clear = if let Reset::When(clear) = &self.reset { Some(clear) } else { None };
        self.enable.iter().chain(clear).chain(self.loads.iter().map(|load| &load.next))
    }
}

/// When a block's registers take their words at rest.
#[derive(Clone, Debug)]
pub(crate) enum Reset {
    /// Their words only ever count beside a valid bit.
    Never,
    /// While `aresetn` is low, whatever the enable.
    AtOnce,
    /// In place of a load, while this is high. It leaves the enable free of logic.
    When(Expr),
}

/// The handshake inputs, and what drives the outputs.
#[derive(Clone, Debug)]
pub(crate) struct Ports {
    pub s_valid: SignalId,
    pub s_fields: Vec<SignalId>,
    /// `m_axis_tready` and what drives `s_axis_tready`, if the core has them.
    pub ready: Option<(SignalId, Expr)>,
    pub m_valid: Expr,
    /// With their padding, lowest first.
    pub m_fields: Vec<Expr>,
}

/// One core, ready to simulate or print.
#[derive(Clone, Debug)]
pub struct Netlist {
    pub(crate) interface: Interface,
    pub(crate) latency: u32,
    pub(crate) drops_bits: bool,
    pub(crate) input: Stream,
    pub(crate) output: Stream,
    pub(crate) signals: Vec<Signal>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) ports: Ports,
}

impl Netlist {
    pub fn input(&self) -> &Stream {
        &self.input
    }

    pub fn output(&self) -> &Stream {
        &self.output
    }

    pub fn has_ready(&self) -> bool {
        self.interface == Interface::AxiStream
    }

    /// Clocks (with a strobe, beats) from taking a beat to showing its result.
    pub fn latency(&self) -> u32 {
        self.latency
    }

    pub fn register_bits(&self) -> usize {
        let registers =
            self.signals.iter().filter(|signal| matches!(signal.source, Source::Register { .. }));
        registers.map(|signal| signal.bits.len()).sum()
    }
}

/// The signals of a netlist under construction.
#[derive(Default)]
pub(crate) struct Signals {
    pub list: Vec<Signal>,
    pub group: usize,
}

impl Signals {
    pub fn add(&mut self, name: impl Into<String>, bits: Range<u32>, source: Source) -> SignalId {
        let (name, group) = (name.into(), self.group);
        self.list.push(Signal { name, bits, signed: false, source, comment: String::new(), group });
        self.list.len() - 1
    }

    pub fn comment(&mut self, signal: SignalId, comment: impl Into<String>) -> SignalId {
        self.list[signal].comment = comment.into();
        signal
    }

    pub fn whole(&self, signal: SignalId) -> Expr {
        Expr::Bits(signal, self.list[signal].bits.clone())
    }
}
