//! A whole core as a part of another netlist.

use crate::builder::{Builder, Net};
use crate::expr::{Expr, SignalId};
use crate::flow::{Flow, Item};
use crate::netlist::{Block, Memory, Reset, Source};
use crate::{Field, Netlist};

/// What were its ports.
pub struct Embedded {
    pub valid: Net,
    pub fields: Vec<Net>,
    pub ready: Expr,
    pub results: Flow,
    /// The wire of each output field.
    pub outputs: Vec<SignalId>,
}

fn moved(block: &Block, offset: usize) -> Block {
    let mut block = block.clone();
    let clear = if let Reset::When(clear) = &mut block.reset { Some(clear) } else { None };
    block.enable.iter_mut().chain(clear).for_each(|expr| expr.renumber(offset));
    for load in &mut block.loads {
        load.register += offset;
        [&mut load.next].into_iter().chain(&mut load.when).for_each(|expr| expr.renumber(offset));
        match &mut load.memory {
            Some(Memory::StoreAt(address)) => address.renumber(offset),
            Some(Memory::FetchFrom(memory)) => *memory += offset,
            Some(Memory::LookUp(_)) | None => {}
        }
    }
    block
}

impl Builder {
    /// Copies a core that has `tready`. Its names get a prefix, and its titles a heading.
    pub fn embed(&mut self, core: &Netlist, prefix: &str, heading: &str) -> Embedded {
        self.section(
            prefix,
            format!("{heading}. Its comments leave out the {prefix}_ of each name"),
        );
        let (offset, top) = (self.signals.list.len(), self.signals.section);
        let (blocks, group) = (self.blocks.len(), self.signals.group);
        for signal in &core.signals {
            let mut signal = signal.clone();
            signal.name = self.signals.unique(self.name(&signal.name));
            (signal.group, signal.block) = (signal.group + group, signal.block + blocks);
            signal.section = signal.section.map(|own| own + blocks).or(top);
            match &mut signal.source {
                Source::Wire(value) => value.renumber(offset),
                Source::Port | Source::Field(..) => {
                    signal.source = Source::Wire(Expr::constant(0, signal.bits.end));
                }
                _ => {}
            }
            self.signals.group = self.signals.group.max(signal.group);
            self.signals.list.push(signal);
        }
        for block in &core.blocks {
            let title = if block.title.is_empty() {
                String::new()
            } else {
                format!("{heading}: {}", block.title)
            };
            self.blocks.push(Block { title, ..moved(block, offset) });
        }

        self.section(prefix, format!("{heading}: Its results"));
        let net = |id: SignalId| Net { id: id + offset, bits: core.signals[id].bits.end };
        let mut wire = |name: &str, value: &Expr| {
            let mut value = value.clone();
            value.renumber(offset);
            self.wire(name, value)
        };
        let (taken, ready) = core.ports.ready.as_ref().expect("a chain's cores have tready");
        let output =
            |(field, value): (&Field, &Expr)| wire(&format!("gives_{}", field.name), value).id;
        let outputs: Vec<_> =
            core.output.fields().iter().zip(&core.ports.m_fields).map(output).collect();
        let (valid, ready) =
            (wire("gives", &core.ports.m_valid).into(), wire("has_room", ready).into());
        Embedded {
            valid: net(core.ports.s_valid),
            fields: core.ports.s_fields.iter().map(|&id| net(id)).collect(),
            ready,
            results: Flow {
                valid,
                ready: net(*taken),
                item: Item::of_fields(&core.output, &outputs),
            },
            outputs,
        }
    }
}
