//! Proofs on a hand-written core whose handshake is unlike any that banksmith generates.

use std::fs;

use banksmith_flow::proof::{Balance, Fault, Pins, Rules, Verdict, prove};

/// Takes a beat at most every other clock, and gives one result for three.
const DECIMATOR: &str = "
module core (input aclk, aresetn, input [1:0] s_axis_tdata, input s_axis_tvalid,
             output s_axis_tready, output reg [1:0] m_axis_tdata, output reg m_axis_tvalid,
             input m_axis_tready);
  reg [1:0] phase;
  reg resting;
  reg [7:0] age;
  wire takes = s_axis_tvalid && s_axis_tready;
  assign s_axis_tready = !resting && !m_axis_tvalid;
  always @(posedge aclk) begin
    resting <= takes;
    age <= age + 1;
    if (m_axis_tready) m_axis_tvalid <= 0;
    if (takes) phase <= phase == 2 ? 0 : phase + 1;
    if (takes && phase == 2) {m_axis_tvalid, m_axis_tdata} <= {1'b1, s_axis_tdata};
    if (!aresetn) {phase, m_axis_tvalid, age} <= 0;
  end
endmodule";

const HOLD: Rules = Rules::Hold { latency: 3 };

fn verdict(verilog: &str, rules: Rules) -> Verdict {
    let folder = tempfile::TempDir::with_prefix("it's a \"folder\" ").unwrap();
    let path = folder.path().join("core.v");
    fs::write(&path, verilog).unwrap();
    let pins = Pins {
        reset: "aresetn",
        is_reset_active_high: false,
        has_ready: true,
        inputs: vec![("s_axis_tdata".into(), 2)],
        outputs: vec![("m_axis_tdata".into(), 2)],
    };
    prove(&[path], "core", &pins, rules).unwrap()
}

fn one_for(beats: u32) -> Rules {
    Rules::Balance(Balance { beats, results: 1, lag: 0, capacity: 1, patience: 1 })
}

#[test]
fn only_the_true_ratio_is_proved() {
    assert!(matches!(verdict(DECIMATOR, HOLD), Verdict::Proved));
    assert!(matches!(verdict(DECIMATOR, one_for(3)), Verdict::Proved));
    for (beats, fault) in [(2, Fault::Loses), (4, Fault::Invents)] {
        let found = verdict(DECIMATOR, one_for(beats));
        assert!(matches!(&found, Verdict::Broken(run) if run.fault == fault), "{found:?}");
    }
}

#[test]
fn a_core_that_stops_taking_beats_is_caught() {
    let found = verdict(&DECIMATOR.replace("<= takes;", "<= takes || resting;"), one_for(3));
    assert!(matches!(&found, Verdict::Broken(run) if run.fault == Fault::Jams), "{found:?}");
}

#[test]
fn a_fault_beyond_the_search_is_never_called_proved() {
    let late = DECIMATOR.replace("if (m_axis_tready)", "if (m_axis_tready || age == 200)");
    for rules in [HOLD, one_for(3)] {
        let found = verdict(&late, rules);
        assert!(matches!(found, Verdict::Bounded(10..200)), "{found:?}");
    }
}
