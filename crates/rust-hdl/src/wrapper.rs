//! The Verilog that joins the block's signals to the core.

use std::hash::{DefaultHasher, Hash, Hasher};

use banksmith::Port;
use rust_hdl_core::prelude::Wrapper;

use crate::pin::Pin;

/// The first of a core's ports is its reset.
pub fn resets_high(ports: &[Port]) -> bool {
    ports[0].name == "areset"
}

/// The value of an output that the core lacks.
pub fn when_absent(name: &str) -> u8 {
    (name == "s_axis_tready").into()
}

pub fn of(core: &banksmith::Core, pins: &[(&str, &mut dyn Pin)]) -> Wrapper {
    let ports = core.ports();
    let reset = if resets_high(&ports) { "reset" } else { "~reset" };
    let mut connections = vec![".aclk(aclk)".into(), format!(".{}({reset})", ports[0].name)];
    let mut spare = String::new();
    for (name, pin) in pins {
        let room = pin.bits();
        let used =
            ports.iter().find(|port| port.name == *name).map_or(0, |port| port.bits as usize);
        let part = |from: usize, to: usize| match to - from == room {
            true => name.to_string(),
            false => format!("{name}[{}:{from}]", to - 1),
        };
        if used > 0 {
            connections.push(format!(".{name}({})", part(0, used)));
        }
        if used < room && !pin.is_input() {
            spare +=
                &format!("assign {} = {}'d{};\n", part(used, room), room - used, when_absent(name));
        }
    }
    // RustHDL repeats a module's text for each instance. The hash keeps two different cores of one
    // name from passing as one.
    let (module, text, mut hasher) = (core.module(), core.verilog(), DefaultHasher::new());
    text.hash(&mut hasher);
    let guard = format!("BANKSMITH_{module}_{:x}", hasher.finish());
    Wrapper {
        code: format!("{module} core (\n  {}\n);\n{spare}", connections.join(",\n  ")),
        cores: format!("`ifndef {guard}\n`define {guard}\n{text}\n`endif\n"),
    }
}
