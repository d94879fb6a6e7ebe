//! A core that banksmith generated, as a RustHDL block.
//!
//! RustHDL's simulator runs banksmith's model of the core, and `generate_verilog` emits
//! banksmith's Verilog. `examples/loopback.rs` puts one inside an `#[hdl_gen]` parent.

#![warn(missing_docs)]

mod pin;
mod wrapper;

use std::fmt;

use banksmith::{Circuit, Port};
use rust_hdl_core::prelude::*;

use pin::Pin;

type NamedPin<'a> = (&'static str, &'a mut dyn Pin);

/// A core whose `s_axis_tdata` has `IN` bits and whose `m_axis_tdata` has `OUT`.
///
/// Each signal stands for the port of its name. An input that the core lacks may be left
/// unconnected. An output that it lacks is zero, but for `s_axis_tready`, which is then high.
/// Only the low bits of a sideband count. `tkeep` and `tuser` have `SIDE` bits, which only a
/// transform of many lanes needs to raise.
#[derive(LogicBlock)]
#[allow(missing_docs)]
pub struct Core<const IN: usize, const OUT: usize, const SIDE: usize = 32> {
    pub aclk: Signal<In, Clock>,
    /// Resets while high, whichever polarity the Verilog has.
    pub reset: Signal<In, Bit>,
    pub s_axis_tdata: Signal<In, Bits<IN>>,
    pub s_axis_tkeep: Signal<In, Bits<SIDE>>,
    pub s_axis_tuser: Signal<In, Bits<SIDE>>,
    pub s_axis_tid: Signal<In, Bits<10>>,
    pub s_axis_tlast: Signal<In, Bit>,
    pub s_axis_tvalid: Signal<In, Bit>,
    pub s_axis_tready: Signal<Out, Bit>,
    pub width: Signal<In, Bits<16>>,
    pub height: Signal<In, Bits<16>>,
    pub m_axis_tdata: Signal<Out, Bits<OUT>>,
    pub m_axis_tkeep: Signal<Out, Bits<SIDE>>,
    pub m_axis_tuser: Signal<Out, Bits<SIDE>>,
    pub m_axis_tid: Signal<Out, Bits<10>>,
    pub m_axis_tlast: Signal<Out, Bit>,
    pub m_axis_tvalid: Signal<Out, Bit>,
    pub m_axis_tready: Signal<In, Bit>,
    pub overflow: Signal<Out, Bit>,
    pub error: Signal<Out, Bit>,
    _circuit: Circuit,
    _ports: Vec<Port>,
    _verilog: Wrapper,
}

/// The block's widths are not the core's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrongWidths {
    module: String,
    needed: [usize; 2],
    /// If the sidebands are too narrow.
    side: Option<usize>,
}

impl fmt::Display for WrongWidths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (module, [input, output]) = (&self.module, self.needed);
        let side = self.side.map_or(String::new(), |bits| format!(", {bits}"));
        write!(
            f,
            "{module} takes {input} bits and gives {output}: use Core<{input}, {output}{side}>"
        )
    }
}

impl std::error::Error for WrongWidths {}

impl<const IN: usize, const OUT: usize, const SIDE: usize> Core<IN, OUT, SIDE> {
    /// Wraps a core, which starts as if just reset.
    pub fn new(core: &banksmith::Core) -> Result<Self, WrongWidths> {
        let ports = core.ports();
        let bits =
            |name| ports.iter().find(|port| port.name == name).map_or(0, |port| port.bits as usize);
        let needed = ["s_axis_tdata", "m_axis_tdata"].map(bits);
        let sidebands = ["s_axis_tkeep", "s_axis_tuser", "m_axis_tkeep", "m_axis_tuser"].map(bits);
        let side = sidebands.into_iter().max().filter(|&widest| widest > SIDE);
        if needed != [IN, OUT] || side.is_some() {
            return Err(WrongWidths { module: core.module(), needed, side });
        }
        let mut block = Self {
            aclk: Signal::default(),
            reset: Signal::default(),
            s_axis_tdata: Signal::default(),
            s_axis_tkeep: Signal::default(),
            s_axis_tuser: Signal::default(),
            s_axis_tid: Signal::default(),
            s_axis_tlast: Signal::default(),
            s_axis_tvalid: Signal::default(),
            s_axis_tready: Signal::default(),
            width: Signal::default(),
            height: Signal::default(),
            m_axis_tdata: Signal::default(),
            m_axis_tkeep: Signal::default(),
            m_axis_tuser: Signal::default(),
            m_axis_tid: Signal::default(),
            m_axis_tlast: Signal::default(),
            m_axis_tvalid: Signal::default(),
            m_axis_tready: Signal::default(),
            overflow: Signal::default(),
            error: Signal::default(),
            _circuit: core.circuit(),
            _ports: ports,
            _verilog: Wrapper { code: String::new(), cores: String::new() },
        };
        block._verilog = wrapper::of(core, &block.parts().2);
        block.exchange(false);
        Ok(block)
    }

    fn parts(&mut self) -> (&mut Circuit, &[Port], Vec<NamedPin<'_>>) {
        macro_rules! pins {
            ($($name:ident),*) => { vec![$((stringify!($name), &mut self.$name as &mut dyn Pin)),*] };
        }
        let pins = pins!(
            s_axis_tdata,
            s_axis_tkeep,
            s_axis_tuser,
            s_axis_tid,
            s_axis_tlast,
            s_axis_tvalid,
            s_axis_tready,
            width,
            height,
            m_axis_tdata,
            m_axis_tkeep,
            m_axis_tuser,
            m_axis_tid,
            m_axis_tlast,
            m_axis_tvalid,
            m_axis_tready,
            overflow,
            error
        );
        (&mut self._circuit, &self._ports, pins)
    }

    /// Shows the model's outputs, after an edge if there is one.
    fn exchange(&mut self, has_edge: bool) {
        let resets = self.reset.val();
        let (circuit, ports, mut pins) = self.parts();
        let has = |name: &str| ports.iter().any(|port| port.name == name);
        // The circuit refuses only a port that the core lacks.
        let _ = circuit.set(&ports[0].name, &[(resets == wrapper::resets_high(ports)).into()]);
        for (name, pin) in pins.iter().filter(|(name, pin)| pin.is_input() && has(name)) {
            let _ = circuit.set(name, &pin.read());
        }
        if has_edge {
            circuit.clock();
        }
        for (name, pin) in pins.iter_mut().filter(|(_, pin)| !pin.is_input()) {
            let shown = has(name).then(|| circuit.get(name).ok()).flatten();
            pin.write(&shown.unwrap_or_else(|| vec![wrapper::when_absent(name)]));
        }
    }
}

impl<const IN: usize, const OUT: usize, const SIDE: usize> Logic for Core<IN, OUT, SIDE> {
    fn update(&mut self) {
        if self.aclk.pos_edge() {
            self.exchange(true);
        }
    }

    fn connect(&mut self) {
        let (_, ports, pins) = self.parts();
        for (name, pin) in pins {
            if !pin.is_input() || ports.iter().all(|port| port.name != name) {
                pin.connect();
            }
        }
    }

    fn hdl(&self) -> Verilog {
        Verilog::Wrapper(self._verilog.clone())
    }
}
