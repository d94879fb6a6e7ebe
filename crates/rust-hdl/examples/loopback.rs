//! A RustHDL parent that splits a signal into two bands and joins them again, losing nothing.
//!
//! `cargo run -p banksmith-rust-hdl --example loopback` prints its Verilog.

use std::error::Error;

use banksmith::Spec;
use banksmith_rust_hdl::Core;
use rust_hdl_core::prelude::*;

#[derive(LogicBlock)]
pub struct Loopback {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Two samples of 8 bits, the earlier one in the low byte.
    pub samples: Signal<In, Bits<16>>,
    pub samples_valid: Signal<In, Bit>,
    pub samples_ready: Signal<Out, Bit>,
    /// The same two, later, each extended to 16 bits.
    pub returned: Signal<Out, Bits<32>>,
    pub returned_valid: Signal<Out, Bit>,
    pub returned_ready: Signal<In, Bit>,
    analysis: Core<16, 32>,
    synthesis: Core<32, 32>,
}

impl Loopback {
    pub fn generate() -> Result<Self, Box<dyn Error>> {
        let design = Spec::wavelet("bior2.2")
            .set("input.bits", 8)
            .set("accuracy.lossless", true)
            .set("hardware.effort", 0)
            .generate()?;
        let mut block = Self {
            clock: Signal::default(),
            reset: Signal::default(),
            samples: Signal::default(),
            samples_valid: Signal::default(),
            samples_ready: Signal::default(),
            returned: Signal::default(),
            returned_valid: Signal::default(),
            returned_ready: Signal::default(),
            analysis: Core::new(&design.analysis())?,
            synthesis: Core::new(&design.synthesis().ok_or("a wavelet has an inverse")?)?,
        };
        block.connect_all();
        Ok(block)
    }
}

impl Logic for Loopback {
    #[hdl_gen]
    fn update(&mut self) {
        self.analysis.aclk.next = self.clock.val();
        self.analysis.reset.next = self.reset.val();
        self.analysis.s_axis_tdata.next = self.samples.val();
        self.analysis.s_axis_tvalid.next = self.samples_valid.val();
        self.samples_ready.next = self.analysis.s_axis_tready.val();

        self.synthesis.aclk.next = self.clock.val();
        self.synthesis.reset.next = self.reset.val();
        self.synthesis.s_axis_tdata.next = self.analysis.m_axis_tdata.val();
        self.synthesis.s_axis_tvalid.next = self.analysis.m_axis_tvalid.val();
        self.analysis.m_axis_tready.next = self.synthesis.s_axis_tready.val();

        self.returned.next = self.synthesis.m_axis_tdata.val();
        self.returned_valid.next = self.synthesis.m_axis_tvalid.val();
        self.synthesis.m_axis_tready.next = self.returned_ready.val();
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("{}", generate_verilog(&Loopback::generate()?));
    Ok(())
}
