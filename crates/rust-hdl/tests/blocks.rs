//! Blocks in RustHDL's simulator, and their Verilog under Icarus.

#[allow(dead_code)]
#[path = "../examples/loopback.rs"]
mod loopback;

use std::process::Command;

use banksmith::Spec;
use banksmith::blocks::Fir;
use banksmith_rust_hdl::Core;
use loopback::Loopback;
use rust_hdl_core::prelude::*;

const CLOCKS: u64 = 120;

/// Runs a module's body beside the Verilog, and gives the numbers that it prints.
fn under_icarus(verilog: &str, bench: &str) -> Vec<u64> {
    let folder = tempfile::tempdir().unwrap();
    let source = format!("{verilog}\nmodule bench;\n{bench}\nendmodule\n");
    std::fs::write(folder.path().join("all.v"), source).unwrap();
    let run = |program: &str, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    run("iverilog", &["-o", "all", "all.v"]);
    run("vvp", &["all"]).lines().map(|line| line.parse().unwrap()).collect()
}

fn tick<B: Block>(block: &mut B, clock: impl Fn(&mut B) -> &mut Signal<In, Clock>) {
    for level in [false, true] {
        clock(block).next = Clock { clk: level };
        assert!(simulate(block, 20));
    }
}

fn pair(index: u64) -> u64 {
    index * 40_503 % 65_536
}

#[test]
fn the_parent_returns_its_samples_natively_and_under_icarus() {
    let mut top = Loopback::generate().unwrap();
    let verilog = generate_verilog(&top);
    let (mut sent, mut natively) = (0, Vec::new());
    for clock in 0..CLOCKS {
        top.reset.next = clock == 0;
        top.samples.next = pair(sent).into();
        top.samples_valid.next = clock > 0;
        top.returned_ready.next = clock % 7 < 4;
        assert!(simulate(&mut top, 20));
        sent += u64::from(clock > 0 && top.samples_ready.val());
        if top.returned_valid.val() && top.returned_ready.val() {
            natively.extend([clock, top.returned.val().to_u64()]);
        }
        tick(&mut top, |top| &mut top.clock);
    }
    let bench = format!(
        "reg clock = 0; integer n, sent = 0; wire ready, valid; wire [31:0] returned;
        wire [15:0] samples = sent * 40503;
        top top(.clock(clock), .reset(n == 0), .samples(samples), .samples_valid(n > 0),
          .samples_ready(ready), .returned(returned), .returned_valid(valid), .returned_ready(n % 7 < 4));
        reg taken;
        initial for (n = 0; n < {CLOCKS}; n = n + 1) begin
          #1 taken = n > 0 && ready;
          if (n > 0 && valid && n % 7 < 4) $display(\"%0d\\n%0d\", n, returned);
          clock = 1; #1 clock = 0; sent = sent + taken;
        end"
    );
    assert_eq!(under_icarus(&verilog, &bench), natively);

    // The round trip of this pair is four samples long; `pair(0)` is silence.
    let narrowed = |pair: &u64| pair & 0xff | pair >> 8 & 0xff00;
    let returned: Vec<u64> = natively.iter().skip(1).step_by(2).map(narrowed).collect();
    assert!(returned.len() > 50);
    let expected = (0..returned.len() as u64).map(|index| pair(index.saturating_sub(2)));
    assert_eq!(returned, expected.collect::<Vec<_>>());
}

#[derive(LogicBlock)]
struct Twice {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    sample: Signal<In, Bits<4>>,
    valid: Signal<In, Bit>,
    first: Core<4, 6>,
    second: Core<4, 6>,
}

impl Logic for Twice {
    #[hdl_gen]
    fn update(&mut self) {
        self.first.aclk.next = self.clock.val();
        self.first.reset.next = self.reset.val();
        self.first.s_axis_tdata.next = self.sample.val();
        self.first.s_axis_tvalid.next = self.valid.val();
        self.second.aclk.next = self.clock.val();
        self.second.reset.next = self.reset.val();
        self.second.s_axis_tdata.next = self.sample.val();
        self.second.s_axis_tvalid.next = self.valid.val();
    }
}

#[test]
fn one_core_can_be_used_twice_and_its_widths_are_checked() {
    let spec = Spec::new(Fir::new([1, 2])).set("input.bits", 4).set("hardware.interface", "strobe");
    let core = spec.set("hardware.reset_polarity", "high").generate().unwrap().analysis();
    let refusal = Core::<4, 8>::new(&core).err().unwrap().to_string();
    assert_eq!(refusal, "bank_filter takes 4 bits and gives 6: use Core<4, 6>");

    let [first, second] = [(); 2].map(|()| Core::new(&core).unwrap());
    let (clock, reset, sample, valid) = Default::default();
    let mut top = Twice { clock, reset, sample, valid, first, second };
    top.connect_all();
    let bench = "reg clock = 0; integer n; reg [3:0] sample;
        top top(.clock(clock), .reset(n == 0), .sample(sample), .valid(n > 0));
        initial begin
          for (n = 0; n < 9; n = n + 1) begin sample = 3; #1 clock = 1; #1 clock = 0; end
          $display(\"%0d\\n%0d\", top.second.m_axis_tdata, top.first.s_axis_tready);
        end";
    assert_eq!(under_icarus(&generate_verilog(&top), bench), [9, 1]);
}

#[test]
fn a_transform_keeps_its_sidebands() {
    let spec = Spec::wavelet("jpeg2000-53").set("input.bits", 8).set("hardware.effort", 0);
    let mut block = Core::<8, 16>::new(&spec.generate().unwrap().analysis()).unwrap();
    let (samples, mut sent, mut seen) = ([10, 30, 20], 0, Vec::new());
    block.m_axis_tready.next = true;
    for _ in 0..CLOCKS {
        block.s_axis_tdata.next = samples[sent.min(2)].into();
        block.s_axis_tlast.next = sent == 2;
        block.s_axis_tvalid.next = sent < 3;
        assert!(simulate(&mut block, 20));
        sent += usize::from(block.s_axis_tready.val());
        if block.m_axis_tvalid.val() {
            let [word, band] =
                [block.m_axis_tdata.val().to_u64(), block.m_axis_tuser.val().to_u64()];
            seen.push((word, band, block.m_axis_tlast.val()));
        }
        tick(&mut block, |block| &mut block.aclk);
    }
    // The detail is 30 − (10 + 20)/2, and each end gains ⌊(15 + 15 + 2)/4⌋ of it.
    assert_eq!(seen, [(18, 0, false), (15, 1, false), (28, 0, true)]);
}
