//! The run by which a core breaks a rule.

use std::collections::BTreeMap;
use std::fmt;

use super::unreadable_log;
use crate::FlowError;

/// What a core does wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Withdraws,
    Changes,
    Survives,
    Invents,
    Loses,
    Overflows,
    Jams,
}

impl Fault {
    /// By their bits in `monitors.v`.
    const ALL: [Self; 7] = [
        Self::Withdraws,
        Self::Changes,
        Self::Survives,
        Self::Invents,
        Self::Loses,
        Self::Overflows,
        Self::Jams,
    ];
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Withdraws => "withdraws a result that the sink has not taken",
            Self::Changes => "changes its result while stalled",
            Self::Survives => "offers a result straight after reset",
            Self::Invents => "makes up a result for which it has taken no beat",
            Self::Loses => "loses a beat, whose result is overdue",
            Self::Overflows => "takes more beats than it can hold",
            Self::Jams => "refuses beats though the sink is ready",
        })
    }
}

/// The ports in one clock.
#[derive(Clone, Debug)]
pub struct Cycle {
    pub reset: bool,
    pub s_valid: bool,
    pub s_ready: bool,
    pub m_valid: bool,
    pub m_ready: bool,
    /// Hex digits of all other inputs, the first of them lowest.
    pub inputs: String,
    /// Likewise, but zero under rules that do not look at the outputs.
    pub outputs: String,
}

#[derive(Clone, Debug)]
pub struct Counterexample {
    pub fault: Fault,
    /// From the first reset to the fault.
    pub cycles: Vec<Cycle>,
    /// The same run as a VCD file.
    pub waveform: String,
}

fn hex(binary: &str) -> String {
    let digit = |bits: &[u8]| bits.iter().fold(0, |sum, &bit| 2 * sum + u32::from(bit == b'1'));
    binary
        .as_bytes()
        .rchunks(4)
        .rev()
        .filter_map(|bits| char::from_digit(digit(bits), 16))
        .collect()
}

impl Counterexample {
    /// Reads the rows `STEP \NAME DECIMAL HEX BINARY` that `sat` prints.
    pub(super) fn parse(table: &str, waveform: String) -> Result<Self, FlowError> {
        let mut steps: BTreeMap<usize, BTreeMap<&str, &str>> = BTreeMap::new();
        for line in table.lines() {
            if let [step, name, _, _, binary] = line.split_whitespace().collect::<Vec<_>>()[..]
                && let (Ok(step), Some(name)) = (step.parse(), name.strip_prefix('\\'))
            {
                steps.entry(step).or_default().insert(name, binary);
            }
        }
        let cycle = |values: &BTreeMap<&str, &str>| {
            let bit = |name| values.get(name).map(|&value| value == "1");
            Some(Cycle {
                reset: bit("reset")?,
                s_valid: bit("s_valid")?,
                s_ready: bit("s_ready")?,
                m_valid: bit("m_valid")?,
                m_ready: bit("m_ready")?,
                inputs: hex(values.get("s_data")?),
                outputs: hex(values.get("m_shown")?),
            })
        };
        let faults = steps.values().next_back().and_then(|values| values.get("faults"));
        let bit = faults.and_then(|bits| bits.chars().rev().position(|bit| bit == '1'));
        match (bit.and_then(|bit| Fault::ALL.get(bit)), steps.values().map(cycle).collect()) {
            (Some(&fault), Some(cycles)) => Ok(Self { fault, cycles, waveform }),
            _ => Err(unreadable_log("the counterexample that it found")),
        }
    }
}
