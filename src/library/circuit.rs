//! A core clock by clock, driven through its ports.

use std::fmt;

use banksmith_rtl::{CycleModel, Drive, Stream};

use super::Core;
use crate::error::{Error, Result, listed};

/// A port of a core, other than `aclk`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// As in the Verilog.
    pub name: String,
    /// Its width.
    pub bits: u32,
    /// Whether the core reads it.
    pub is_input: bool,
}

/// The cycle model against which `banksmith verify` checks the Verilog. It starts as if just
/// reset, with every input idle. A port's value is a string of bytes, the lowest first.
pub struct Circuit {
    core: Core,
    model: CycleModel,
    drive: Drive,
}

impl Core {
    /// The reset, then the ports of the input stream, then those of the output stream.
    pub fn ports(&self) -> Vec<Port> {
        let netlist = &self.inner().netlist;
        let port = |name: String, bits, is_input| Port { name, bits, is_input };
        let mut ports = vec![port(netlist.reset().name().into(), 1, true)];
        for (side, stream) in [("s", netlist.input()), ("m", netlist.output())] {
            let comes_in = side == "s";
            ports.extend(
                stream.ports(side).into_iter().map(|own| port(own.name, own.bits, comes_in)),
            );
            ports.push(port(format!("{side}_axis_tvalid"), 1, comes_in));
            ports.extend(
                netlist.has_ready().then(|| port(format!("{side}_axis_tready"), 1, !comes_in)),
            );
        }
        ports
    }

    /// The core clock by clock. It is far slower than its [`model`](Self::model).
    pub fn circuit(&self) -> Circuit {
        let netlist = &self.inner().netlist;
        let data = vec![0; netlist.input().fields().len()];
        let drive = Drive { reset: false, valid: false, data, ready: false };
        Circuit { core: self.clone(), model: CycleModel::new(netlist), drive }
    }
}

/// For each field in a port: its place in the stream, its lowest bit, and the bit beyond its padding.
fn places(stream: &Stream, side: &str, name: &str) -> Option<Vec<(usize, u32, u32)>> {
    let ports = stream.ports(side);
    let at = ports.iter().position(|port| port.name == name)?;
    let first: usize = ports[..at].iter().map(|port| port.fields.len()).sum();
    let starts = || ports[at].fields.iter().map(|field| field.0);
    let ends = starts().skip(1).chain([ports[at].bits]);
    Some((first..).zip(starts()).zip(ends).map(|((index, lsb), end)| (index, lsb, end)).collect())
}

impl Circuit {
    /// Drives an input until it is set again. Bytes that are missing count as zero.
    pub fn set(&mut self, port: &str, value: &[u8]) -> Result<()> {
        let netlist = &self.core.inner().netlist;
        let bit =
            |at: u32| value.get(at as usize / 8).is_some_and(|byte| byte >> (at % 8) & 1 == 1);
        match port {
            "s_axis_tvalid" => self.drive.valid = bit(0),
            "m_axis_tready" if netlist.has_ready() => self.drive.ready = bit(0),
            _ if port == netlist.reset().name() => {
                self.drive.reset = bit(0) == netlist.reset().is_active_high;
            }
            _ => {
                let stream = netlist.input();
                for (index, lsb, _) in
                    places(stream, "s", port).ok_or_else(|| self.lacks(port, true))?
                {
                    let bits = (0..stream.fields()[index].bits).rev();
                    self.drive.data[index] =
                        bits.fold(0, |word, at| word << 1 | i64::from(bit(lsb + at)));
                }
            }
        }
        Ok(())
    }

    /// An output as it stands since the last edge.
    pub fn get(&self, port: &str) -> Result<Vec<u8>> {
        let (netlist, seen) = (&self.core.inner().netlist, self.model.observe());
        match port {
            "m_axis_tvalid" => Ok(vec![seen.valid.into()]),
            "s_axis_tready" if netlist.has_ready() => Ok(vec![seen.ready.into()]),
            _ => {
                let mut bytes = Vec::new();
                for (index, lsb, end) in
                    places(netlist.output(), "m", port).ok_or_else(|| self.lacks(port, false))?
                {
                    bytes.resize(end.div_ceil(8) as usize, 0);
                    for at in lsb..end {
                        let bit = (seen.data[index] >> (at - lsb) & 1) as u8;
                        bytes[at as usize / 8] |= bit << (at % 8);
                    }
                }
                Ok(bytes)
            }
        }
    }

    /// A rising edge of `aclk`.
    pub fn clock(&mut self) {
        self.model.clock(&self.drive);
    }

    fn lacks(&self, port: &str, is_input: bool) -> Error {
        let ports = self.core.ports().into_iter().filter(|port| port.is_input == is_input);
        let way = if is_input { "input" } else { "output" };
        Error::input(format!("{} has no {way} `{port}`", self.core.module()))
            .help(format!("its {way}s are {}", listed(ports.map(|port| port.name), "and")))
    }
}

impl fmt::Debug for Circuit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Circuit").field(&self.core.module()).finish()
    }
}
