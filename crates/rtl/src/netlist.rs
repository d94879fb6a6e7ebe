//! The netlist: every wire and register of a core, control logic included.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::expr::{Expr, SignalId};
use crate::{Profile, Stream};

/// Where a signal's value comes from.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// An input port other than `s_axis_tdata`.
    Port,
    /// Some bits of an input port, by its name and the lowest of them.
    Field(String, u32),
    /// Reads registers and other wires, without a loop.
    Wire(Expr),
    Memory {
        words: usize,
    },
    /// Nothing that reaches a port depends on it.
    Dead,
    /// A register, loaded by one [`Block`].
    Register {
        reset: u128,
    },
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
    /// The block before which a wire is assigned, if not at the top.
    pub section: Option<usize>,
    /// The block that loads a register of the control logic.
    pub block: usize,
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
    /// Of several loads of one register whose conditions hold, the last wins.
    pub when: Option<Expr>,
    pub memory: Option<Memory>,
    pub comment: String,
}

#[derive(Clone, Debug)]
pub(crate) enum Memory {
    /// The register is a memory, and this is the address.
    StoreAt(Expr),
    /// `next` is an address in this memory.
    FetchFrom(SignalId),
    /// `next` is the number of one of these constants, each with its comment. Beyond them lies zero.
    LookUp(Vec<(Expr, String)>),
}

impl Load {
    pub fn new(register: SignalId, next: Expr) -> Self {
        Self { register, next, when: None, memory: None, comment: String::new() }
    }

    fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let address =
            if let Some(Memory::StoreAt(address)) = &self.memory { Some(address) } else { None };
        [&self.next].into_iter().chain(&self.when).chain(address)
    }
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
    fn controls(&self) -> impl Iterator<Item = &Expr> {
        let clear = if let Reset::When(clear) = &self.reset { Some(clear) } else { None };
        self.enable.iter().chain(clear)
    }

    /// Everything that the block reads.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.controls()
            .filter(|_| !self.loads.is_empty())
            .chain(self.loads.iter().flat_map(Load::expressions))
    }
}

/// When a block's registers take their words at rest.
#[derive(Clone, Debug)]
pub(crate) enum Reset {
    /// Their words only ever count beside a valid bit.
    Never,
    /// While the reset port is active, whatever the enable.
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

impl Ports {
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.ready.iter().map(|(_, ready)| ready).chain([&self.m_valid]).chain(&self.m_fields)
    }
}

/// How the reset port works. The default is synchronous and active low.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ResetPort {
    pub is_active_high: bool,
    pub is_asynchronous: bool,
}

impl ResetPort {
    pub fn name(self) -> &'static str {
        if self.is_active_high { "areset" } else { "aresetn" }
    }

    pub(crate) fn level(self) -> &'static str {
        if self.is_active_high { "high" } else { "low" }
    }

    /// The Verilog condition that holds during reset.
    pub(crate) fn condition(self) -> &'static str {
        if self.is_active_high { "areset" } else { "!aresetn" }
    }

    /// The Verilog event at which reset begins.
    pub(crate) fn onset(self) -> &'static str {
        if self.is_active_high { "posedge areset" } else { "negedge aresetn" }
    }
}

/// One core, ready to simulate or print.
#[derive(Clone, Debug)]
pub struct Netlist {
    pub(crate) reset: ResetPort,
    pub(crate) latency: u32,
    pub(crate) profile: Profile,
    pub(crate) drops_bits: bool,
    /// Even small memories had better be block RAM.
    pub(crate) prefers_block_ram: bool,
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

    pub fn reset(&self) -> ResetPort {
        self.reset
    }

    pub fn set_reset(&mut self, reset: ResetPort) {
        self.reset = reset;
    }

    pub fn has_ready(&self) -> bool {
        self.ports.ready.is_some()
    }

    /// Clocks (with a strobe, blocks) from taking a beat to showing its result. Where a block has
    /// several clocks this is the most, and for a transform it is 0.
    pub fn latency(&self) -> u32 {
        self.latency
    }

    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    pub fn register_bits(&self) -> usize {
        let registers =
            self.signals.iter().filter(|signal| matches!(signal.source, Source::Register { .. }));
        registers.map(|signal| signal.bits.len()).sum()
    }

    /// The register bits but for those that a memory is read into, which block RAM has anyway.
    pub fn flip_flops(&self) -> usize {
        self.register_bits() - self.memories().map(|(.., bits)| bits).sum::<usize>()
    }

    /// The name, words and bits per word of each memory.
    pub fn memories(&self) -> impl Iterator<Item = (&str, usize, usize)> {
        self.signals.iter().filter_map(|signal| match signal.source {
            Source::Memory { words } => Some((&signal.name[..], words, signal.bits.len())),
            _ => None,
        })
    }

    /// Drops what no port depends on, and makes a constant of each register that nothing loads.
    pub(crate) fn without_dead_logic(mut self) -> Self {
        let mut loads: Vec<Vec<(&Block, &Load)>> = vec![Vec::new(); self.signals.len()];
        for block in &self.blocks {
            block.loads.iter().for_each(|load| loads[load.register].push((block, load)));
        }
        let (mut live, mut reached) = (vec![false; self.signals.len()], Vec::new());
        self.ports.expressions().for_each(|expr| expr.reads(&mut |signal, _| reached.push(signal)));
        while let Some(id) = reached.pop() {
            if std::mem::replace(&mut live[id], true) {
                continue;
            }
            let signal = &mut self.signals[id];
            if let (Source::Register { reset }, []) = (&signal.source, &loads[id][..]) {
                signal.source = Source::Wire(Expr::constant(*reset, signal.bits.len() as u32));
            }
            let own = if let Source::Wire(value) = &signal.source { Some(value) } else { None };
            let clocked = loads[id]
                .iter()
                .flat_map(|(block, load)| block.controls().chain(load.expressions()));
            for expr in own.into_iter().chain(clocked) {
                expr.reads(&mut |signal, _| reached.push(signal));
            }
            for (_, load) in &loads[id] {
                reached.extend(if let Some(Memory::FetchFrom(memory)) = load.memory {
                    Some(memory)
                } else {
                    None
                });
            }
        }
        self.blocks.iter_mut().for_each(|block| block.loads.retain(|load| live[load.register]));
        for (signal, _) in self.signals.iter_mut().zip(live).filter(|(_, live)| !live) {
            if !matches!(signal.source, Source::Port | Source::Field(..)) {
                signal.source = Source::Dead;
            }
        }
        self
    }
}

/// The signals of a netlist under construction.
#[derive(Clone, Default)]
pub(crate) struct Signals {
    pub list: Vec<Signal>,
    pub group: usize,
    pub section: Option<usize>,
    /// How often each name has been asked for.
    uses: BTreeMap<String, usize>,
}

impl Signals {
    /// A name that is taken gets a letter.
    pub fn unique(&mut self, name: String) -> String {
        let uses = self.uses.entry(name.clone()).or_default();
        *uses += 1;
        match *uses {
            1 => name,
            uses @ ..=26 => self.unique(format!("{name}_{}", char::from(b'a' + (uses - 1) as u8))),
            uses => self.unique(format!("{name}_z{uses}")),
        }
    }

    pub fn add(&mut self, name: impl Into<String>, bits: Range<u32>, source: Source) -> SignalId {
        let (name, group, section) = (self.unique(name.into()), self.group, self.section);
        let comment = String::new();
        self.list.push(Signal {
            name,
            bits,
            signed: false,
            source,
            comment,
            group,
            section,
            block: 0,
        });
        self.list.len() - 1
    }

    /// A wire for each field of the input ports.
    pub fn fields(&mut self, stream: &Stream, prefix: &str) -> Vec<SignalId> {
        let mut signals = Vec::new();
        for port in stream.ports("s") {
            for (lsb, field) in port.fields {
                let source = Source::Field(port.name.clone(), lsb);
                signals.push(self.add(format!("{prefix}{}", field.name), 0..field.bits, source));
                self.list[signals[signals.len() - 1]].signed = field.signed;
            }
        }
        signals
    }

    pub fn comment(&mut self, signal: SignalId, comment: impl Into<String>) -> SignalId {
        self.list[signal].comment = comment.into();
        signal
    }

    pub fn whole(&self, signal: SignalId) -> Expr {
        Expr::Bits(signal, self.list[signal].bits.clone())
    }
}
