//! The constraints for building one core on its own.

use askama::Template;
use banksmith_rtl::ResetPort;

use crate::design::Design;
use crate::module::Module;

/// The clock that is constrained when the spec names none.
const DEFAULT_MHZ: f64 = 100.0;

#[derive(Clone, Copy)]
struct Clock {
    mhz: f64,
}

impl Clock {
    fn period_ns(self) -> String {
        format!("{:.3}", 1000.0 / self.mhz)
    }
}

#[derive(Template)]
#[template(path = "core.sdc", escape = "none")]
struct Sdc<'a> {
    module: &'a str,
    clock: Clock,
    reset: ResetPort,
    /// Patterns for the inputs other than the clock, the reset and `s_axis_tvalid`.
    inputs: Vec<String>,
}

#[derive(Template)]
#[template(path = "core.xdc", escape = "none")]
struct Xdc<'a> {
    module: &'a str,
    clock: Clock,
}

#[derive(Template)]
#[template(path = "core.pcf", escape = "none")]
struct Pcf<'a> {
    module: &'a str,
    clock: Clock,
}

#[derive(Template)]
#[template(path = "core.lpf", escape = "none")]
struct Lpf<'a> {
    module: &'a str,
    clock: Clock,
}

pub fn files(design: &Design, module: Module) -> [(String, String); 4] {
    let (netlist, module) = (module.netlist, &design.module(module));
    let clock = Clock { mhz: design.spec.hardware.clock_mhz.unwrap_or(DEFAULT_MHZ) };
    // The star takes in the bits of a bus, which some tools list one by one.
    let data = netlist.input().ports("s").into_iter().map(|port| format!("{}*", port.name));
    let inputs = data.chain(netlist.has_ready().then(|| "m_axis_tready".into())).collect();
    [
        ("sdc", Sdc { module, clock, reset: netlist.reset(), inputs }.to_string()),
        ("xdc", Xdc { module, clock }.to_string()),
        ("pcf", Pcf { module, clock }.to_string()),
        ("lpf", Lpf { module, clock }.to_string()),
    ]
    .map(|(extension, text)| (format!("constraints/{module}.{extension}"), text))
}
