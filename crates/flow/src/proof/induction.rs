//! Proofs by induction, with the SAT solver inside Yosys.
//!
//! Counting is not inductive by itself, since the ports do not show how many beats are inside a
//! core. So the claim is made stronger by flushing (Burch and Dill, 1994): *from here, a fixed run
//! that empties the core breaks no rule*. Two copies that start alike show that the claim survives
//! any one clock. One flushes at once, and the other a clock later.

use std::path::PathBuf;

use super::harness::{self, Balance, CHECKED, MONITORS, PAIR, Pins, Rules};
use super::{Counterexample, read, yosys};
use crate::FlowError;
use crate::workspace::{Workspace, check_module_name};

/// The clocks before an induction step, which rule out states that nothing leads to.
const WARM_UP: usize = 2;

/// Beyond so many clocks, a second try at induction would only run out of time.
const LONGEST_FLUSH: usize = 200;

const SAT: &str = "sat -timeout 60";
const WAVEFORM: &str = "counterexample.vcd";

#[derive(Debug)]
pub enum Verdict {
    /// For every input and any length of time.
    Proved,
    /// Induction failed, but no input breaks a rule within so many clocks of a reset.
    Bounded(usize),
    Broken(Counterexample),
}

/// Proves `rules` of the module `top`, from any state at power-up followed by one clock of reset.
pub fn prove(
    sources: &[PathBuf],
    top: &str,
    pins: &Pins,
    rules: Rules,
) -> Result<Verdict, FlowError> {
    check_module_name(top)?;
    let prover = Prover::new(sources, &harness::verilog(top, pins, rules))?;
    match rules {
        Rules::Hold { .. } if prover.induct()? => Ok(Verdict::Proved),
        Rules::Hold { latency } => prover.search(latency + 12),
        Rules::Balance(balance) => prove_balance(&prover, &balance),
    }
}

fn prove_balance(prover: &Prover, balance: &Balance) -> Result<Verdict, FlowError> {
    let &Balance { beats, lag, capacity, patience, .. } = balance;
    // This suits a pipeline. A core that spends many clocks on a beat needs the longer try below.
    if prover.induct_by_flushing(WARM_UP, &flush(balance, capacity + 2))? {
        return Ok(Verdict::Proved);
    }
    let verdict = prover.search(capacity + patience + 2 * (beats + lag.unsigned_abs()) + 8)?;
    let longer = flush(balance, (capacity + 1) * (patience + 1));
    let is_proved = matches!(verdict, Verdict::Bounded(_))
        && longer.len() <= LONGEST_FLUSH
        && prover.induct_by_flushing(WARM_UP + patience as usize, &longer)?;
    Ok(if is_proved { Verdict::Proved } else { verdict })
}

/// `s_valid` in each clock of a run that shows all that a core holds: pauses of `rest` clocks, and
/// between them enough beats to push out what is not yet due and to show the core's phase.
fn flush(balance: &Balance, rest: u32) -> Vec<bool> {
    let beats = 2 * (balance.beats - 1) + balance.lag.max(0).unsigned_abs();
    vec![vec![false; rest as usize]; beats as usize + 1].join(&true)
}

/// Options of `sat` that play `flush` to a `copy` and its ready sink, after `start` clocks.
fn play(copy: &str, start: usize, flush: &[bool]) -> String {
    let set = |(step, &valid)| format!(" -set-at {step} {copy}drive[2:0] 3'b1{}0", u8::from(valid));
    let end = format!(" -set {copy}flushed 0 -set-at {} {copy}flushed 1", start + flush.len());
    (start + 1..).zip(flush).map(set).chain([end]).collect()
}

/// Options of `sat` that set a signal in the first `steps` clocks.
fn assume(signal: &str, value: &str, steps: usize) -> String {
    (1..=steps).map(|step| format!(" -set-at {step} {signal} {value}")).collect()
}

/// No rule breaks in `free` clocks after a reset, nor in a flush that follows them.
fn base_case(free: usize, flush: &[bool]) -> String {
    let (steps, flush) = (1 + free + flush.len(), play("", 1 + free, flush));
    format!("{SAT} -seq {steps} -set-at 1 reset 1{flush} -prove-skip 1 -prove faults 0 {CHECKED}")
}

struct Prover(Workspace);

impl Prover {
    /// Initial values are dropped and memories may return anything, which only adds behaviour.
    fn new(sources: &[PathBuf], harness: &str) -> Result<Self, FlowError> {
        let workspace = Workspace::new(sources)?;
        workspace.write("harness.sv", [MONITORS, harness].concat())?;
        let script = format!(
            "{}; read_verilog -sv harness.sv; hierarchy -check -top {PAIR}; proc
             setattr -unset init; flatten {CHECKED}; hierarchy -top {PAIR}; memory_collect
             cutpoint t:$mem*; opt_clean; async2sync; dffunmap; setundef -undriven -anyseq
             opt_clean; check -assert {CHECKED}; write_rtlil design.il",
            workspace.read_verilog()
        );
        yosys(&workspace, &script)?;
        Ok(Self(workspace))
    }

    fn run(&self, script: &str) -> Result<String, FlowError> {
        yosys(&self.0, &format!("read_rtlil design.il\n{script}"))
    }

    /// Whether the `sat` that ends each script succeeds.
    fn all_hold(&self, scripts: &[String]) -> Result<bool, FlowError> {
        let log = self.run(&scripts.join("\n"))?;
        Ok(log.matches("no model found: SUCCESS!").count() == scripts.len())
    }

    fn induct(&self) -> Result<bool, FlowError> {
        let (steps, before) = (WARM_UP + 1, assume("faults", "0", WARM_UP));
        let step =
            format!("{SAT} -seq {steps}{before} -prove-skip {WARM_UP} -prove faults 0 {CHECKED}");
        self.all_hold(&[base_case(WARM_UP, &[]), step])
    }

    fn induct_by_flushing(&self, warm_up: usize, flush: &[bool]) -> Result<bool, FlowError> {
        let given = [
            assume("a_drive", "b_drive", warm_up),
            play("a_", warm_up, flush),
            assume("a_faults", "0", warm_up + flush.len()),
            play("b_", warm_up + 1, flush),
        ];
        let step = format!(
            "fmcombine -initeq -nop {PAIR} a b; flatten {PAIR}; opt_clean {PAIR}
             {SAT} -seq {} -set-assumes{} -prove-skip {warm_up} -prove b_faults 0 {PAIR}",
            warm_up + 1 + flush.len(),
            given.concat()
        );
        let base_cases = (0..=warm_up).map(|free| base_case(free, flush));
        self.all_hold(&base_cases.chain([step]).collect::<Vec<_>>())
    }

    /// Seeks the shortest counterexample, and gives up at a depth that takes too long.
    fn search(&self, depth: u32) -> Result<Verdict, FlowError> {
        let log = self.run(&format!(
            "sat -timeout 4 -tempinduct-baseonly -seq 1 -maxsteps {depth} -set-at 1 reset 1 \
             -set flushed 0 -prove faults 0 -show-outputs -dump_vcd {WAVEFORM} {CHECKED}"
        ))?;
        match log.split_once("model found for base case: FAIL!") {
            Some((_, table)) => {
                Counterexample::parse(table, read(&self.0, WAVEFORM)?).map(Verdict::Broken)
            }
            None => Ok(Verdict::Bounded(log.matches("Base case for induction length").count())),
        }
    }
}
