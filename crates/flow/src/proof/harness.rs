//! Wires a core to the monitor of some rules.

/// The ports of a core, beside `aclk` and the `tvalid` of each side.
#[derive(Clone, Debug)]
pub struct Pins {
    pub reset: &'static str,
    pub is_reset_active_high: bool,
    pub has_ready: bool,
    /// The name and width of every other input.
    pub inputs: Vec<(String, u32)>,
    /// The name and width of each output that is part of a result.
    pub outputs: Vec<(String, u32)>,
}

/// What a core promises about its numbers of beats in and results out.
#[derive(Clone, Copy, Debug)]
pub struct Balance {
    /// For so many `beats` it gives so many `results`.
    pub beats: u32,
    pub results: u32,
    /// The further beats that a result needs before it is due; negative if it comes early.
    pub lag: i32,
    /// The most results that are due and not yet delivered.
    pub capacity: u32,
    /// The most clocks in a row in which it offers nothing though a result is due, or refuses a
    /// beat though the sink is ready.
    pub patience: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Rules {
    /// A stalled result stays as it is, and none outlives a reset. A counterexample is sought
    /// a little beyond the `latency` in which a beat reaches the output.
    Hold { latency: u32 },
    /// No beat is lost, no result is made up, and the core never jams.
    Balance(Balance),
}

pub(super) const MONITORS: &str = include_str!("monitors.v");

/// The core with its monitor. The low bits of `drive` are `reset`, `s_valid` and `m_ready`.
pub(super) const CHECKED: &str = "banksmith_checked";

/// Two of those, `a` and `b`.
pub(super) const PAIR: &str = "banksmith_pair";

fn width(ports: &[(String, u32)]) -> u32 {
    ports.iter().map(|port| port.1).sum()
}

/// Connects ports to consecutive bits of a bus.
fn connections(ports: &[(String, u32)], bus: &str) -> String {
    let mut end = 0;
    let connect = |(name, bits): &(String, u32)| {
        end += bits;
        format!(".{name}({bus}[{}:{}]), ", end - 1, end - bits)
    };
    ports.iter().map(connect).collect()
}

pub(super) fn verilog(top: &str, pins: &Pins, rules: Rules) -> String {
    let (inputs, outputs) = (width(&pins.inputs), width(&pins.outputs));
    let data = connections(&pins.inputs, "s_data") + &connections(&pins.outputs, "m_data");
    let (reset, sense) = (pins.reset, if pins.is_reset_active_high { "" } else { "!" });
    let (ready, ready_pins) = match pins.has_ready {
        true => ("m_ready = drive[2]", ".s_axis_tready(s_ready), .m_axis_tready(m_ready),"),
        false => ("m_ready = 1, s_ready = 1", ""),
    };
    // Yosys drops what no port depends on, which for a balance is the whole datapath.
    let (shown, monitor) = match rules {
        Rules::Hold { .. } => (
            "m_data",
            format!("banksmith_hold #({outputs}, {}) monitor (.*);", u8::from(pins.has_ready)),
        ),
        Rules::Balance(Balance { beats, results, lag, capacity, patience }) => (
            "0",
            format!(
                "banksmith_balance #({beats}, {results}, {lag}, {capacity}, {patience}) \
                 monitor (.*);"
            ),
        ),
    };
    format!(
        "module {CHECKED} (
           input clock, flushed, input [{inputs}+2:0] drive, output [6:0] faults,
           output reset, s_valid, s_ready, m_valid, m_ready,
           output [{inputs}-1:0] s_data, output [{outputs}-1:0] m_shown
         );
           wire [{outputs}-1:0] m_data;
           assign reset = drive[0], s_valid = drive[1], {ready};
           assign s_data = drive >> 3, m_shown = {shown};
           {top} core (
             .aclk(clock), .{reset}({sense}reset), {data} {ready_pins}
             .s_axis_tvalid(s_valid), .m_axis_tvalid(m_valid)
           );
           {monitor}
         endmodule

         module {PAIR} (
           input clock, a_flushed, b_flushed, input [{inputs}+2:0] a_drive, b_drive,
           output [6:0] a_faults, b_faults
         );
           {CHECKED} a (.clock(clock), .flushed(a_flushed), .drive(a_drive), .faults(a_faults));
           {CHECKED} b (.clock(clock), .flushed(b_flushed), .drive(b_drive), .faults(b_faults));
         endmodule\n"
    )
}
