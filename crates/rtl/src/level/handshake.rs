//! The control logic of each interface.

use std::collections::BTreeMap;

use crate::builder::{Net, choose};
use crate::datapath::Timing;
use crate::expr::{Expr, SignalId};
use crate::netlist::{Block, Load, Reset, Signals, Source};

/// A datapath that waits for its enables.
pub struct Parts<'a> {
    pub signals: &'a mut Signals,
    /// A beat is on offer.
    pub offered: Expr,
    pub loads: BTreeMap<Timing, Vec<Load>>,
    /// Each with its name, and whether it is signed.
    pub results: Vec<(String, bool, Expr)>,
    pub stages: u32,
}

/// A datapath with its enables. All of these come from registers.
pub struct Running {
    pub blocks: Vec<Block>,
    pub ready: Expr,
    pub valid: Expr,
    pub results: Vec<Expr>,
}

/// The block, and then one for its loads of memories, which take no reset.
fn apart(mut block: Block) -> impl Iterator<Item = Block> {
    let loads: Vec<Load> = block.loads.extract_if(.., |load| load.memory.is_some()).collect();
    let memories =
        Block { title: String::new(), enable: block.enable.clone(), reset: Reset::Never, loads };
    [block, memories].into_iter()
}

fn register(
    signals: &mut Signals,
    name: &str,
    bits: std::ops::Range<u32>,
    reset: u128,
    comment: &str,
) -> SignalId {
    let signal = signals.add(name, bits, Source::Register { reset });
    signals.comment(signal, comment)
}

/// A shift register of any length, in words that the cycle model can hold.
struct Shifter {
    first: Expr,
    loads: Vec<Load>,
}

impl Shifter {
    const WORD: u32 = 64;

    fn new(signals: &mut Signals, name: &str, length: u32, first: Expr, comment: &str) -> Self {
        let mut shifter = Self { first, loads: Vec::new() };
        for done in (0..length).step_by(Self::WORD as usize) {
            let name = if done == 0 { name.into() } else { format!("{name}_after{done}") };
            let length = (length - done).min(Self::WORD);
            let word = register(signals, &name, 1..length + 1, 0, comment);
            let kept = (length > 1).then_some(Expr::Bits(word, 1..length));
            shifter
                .loads
                .push(Load::new(word, Expr::join([shifter.after(done)].into_iter().chain(kept))));
        }
        shifter
    }

    /// What went in `shifts` shifts ago.
    fn after(&self, shifts: u32) -> Expr {
        match shifts.checked_sub(1) {
            Some(index) => {
                bit(self.loads[(index / Self::WORD) as usize].register, index % Self::WORD + 1)
            }
            None => self.first.clone(),
        }
    }
}

fn bit(signal: SignalId, index: u32) -> Expr {
    Expr::Bits(signal, index..index + 1)
}

/// Every register advances on a beat; results appear once the pipeline has filled.
pub fn strobe(parts: Parts) -> Running {
    let Parts { signals, stages, offered: beat, .. } = parts;
    let on_beat = |title: String, loads| Block {
        title,
        reset: Reset::AtOnce,
        enable: Some(beat.clone()),
        loads,
    };
    let mut blocks: Vec<Block> = parts
        .loads
        .into_iter()
        .flat_map(|(timing, loads)| apart(on_beat(format!("Stage {}", timing.stage), loads)))
        .collect();

    let mut complete = beat.clone();
    if stages > 1 {
        let filled = Shifter::new(
            signals,
            "filled",
            stages - 1,
            Expr::constant(1, 1),
            "one more bit for each beat since reset",
        );
        complete = complete & filled.after(stages - 1);
        blocks.push(on_beat("The first beats only fill the pipeline".into(), filled.loads));
    }
    let valid = register(signals, "out_valid", 0..1, 0, "");
    blocks.push(Block {
        title: "Each later beat pushes one result out".into(),
        reset: Reset::AtOnce,
        enable: None,
        loads: vec![Load::new(valid, complete)],
    });
    let results = parts.results.into_iter().map(|result| result.2).collect();
    Running { blocks, ready: Expr::constant(1, 1), valid: signals.whole(valid), results }
}

/// The stall logic of an AXI4-Stream core.
///
/// A wide enable is the slowest net of a core. So each one that can be known a clock ahead has a
/// register to itself, which the placer can put beside its buffer.
struct Stall {
    stalled: Expr,
    /// The opposite of `stalled`, for wide enables only.
    running: Expr,
    stalls_next: Expr,
    valid: Shifter,
    clearing: Option<SignalId>,
    loads: Vec<Load>,
}

impl Stall {
    fn new(signals: &mut Signals, valid: Shifter, finished: &Expr, free: &Expr) -> Self {
        let [stalled, running] = [
            register(signals, "stalled", 0..1, 0, "the skid register is full"),
            register(signals, "running", 0..1, 1, "~stalled, kept apart for the wide enables"),
        ];
        let next = !free.clone() & (signals.whole(stalled) | finished.clone());
        let next = signals.add("stalled_next", 0..1, Source::Wire(next));
        let next = signals.whole(next);
        Self {
            stalled: signals.whole(stalled),
            running: signals.whole(running),
            loads: vec![Load::new(stalled, next.clone()), Load::new(running, !next.clone())],
            stalls_next: next,
            valid,
            clearing: None,
        }
    }

    fn stage(&mut self, signals: &mut Signals, timing: Timing, loads: Vec<Load>) -> Block {
        let stage = timing.stage.unsigned_abs();
        if !timing.remembers {
            let (title, enable) = (format!("Stage {stage}"), Some(self.running.clone()));
            return Block { title, reset: Reset::Never, enable, loads };
        }
        let title = format!("Stage {stage}: words that later beats need too");
        if stage == 0 {
            let enable = Some(!self.stalled.clone() & self.valid.after(0));
            return Block { title, reset: Reset::AtOnce, enable, loads };
        }
        // Later stages are cleared a clock late, which is before any beat gets to them.
        let clearing = *self.clearing.get_or_insert_with(|| {
            let clearing = register(signals, "clearing", 0..1, 1, "the clock after reset");
            self.loads.push(Load::new(clearing, Expr::constant(0, 1)));
            clearing
        });
        let comment = format!("a beat leaves stage {stage}, or clearing");
        let advance = register(signals, &format!("advance{stage}"), 0..1, 1, &comment);
        let [before, here] = [stage - 1, stage].map(|stage| self.valid.after(stage));
        let holds_next = Expr::choose(self.stalled.clone(), here, before);
        self.loads.push(Load::new(advance, !self.stalls_next.clone() & holds_next));
        let reset = Reset::When(signals.whole(clearing));
        Block { title, reset, enable: Some(signals.whole(advance)), loads }
    }
}

/// A valid bit travels beside each beat. The pipeline stops a clock after the sink does, and a
/// skid register catches the result that was on its way. Each of `counts` is kept at the number of
/// beats from one stage to another.
pub fn axi_stream(parts: Parts, taken: Expr, counts: BTreeMap<[u32; 2], Net>) -> Running {
    let Parts { signals, stages, .. } = parts;
    // A loop may go on after the results have left.
    let last = parts.loads.keys().map(|timing| timing.stage.unsigned_abs()).fold(stages, u32::max);
    let valid = Shifter::new(signals, "valid", last, parts.offered, "which stages hold a beat");
    let finished = valid.after(stages);
    let out_valid = register(signals, "out_valid", 0..1, 0, "");
    let shown = signals.whole(out_valid);
    let free = signals.add("out_free", 0..1, Source::Wire(!shown.clone() | taken));
    let free = signals.whole(free);
    let mut stall = Stall::new(signals, valid, &finished, &free);
    let mut blocks: Vec<Block> = parts
        .loads
        .into_iter()
        .flat_map(|(timing, loads)| apart(stall.stage(signals, timing, loads)))
        .collect();
    let Stall { stalled, running, mut valid, loads: control, .. } = stall;
    for ([first, last], count) in counts {
        let [enters, leaves] = [first - 1, last].map(|stage| valid.after(stage));
        let fewer = choose(leaves.clone(), count.less_one(), count);
        let next = choose(enters, choose(leaves, count, count.plus(1)), fewer);
        valid.loads.push(Load::new(count.id, next));
    }

    let mut caught = Vec::new();
    let mut offered = vec![Load::new(out_valid, finished.clone() | stalled.clone())];
    let mut results = Vec::new();
    for (name, signed, result) in parts.results {
        let bits = result.width();
        let [skid, out] = ["skid", "out"]
            .map(|role| register(signals, &format!("{role}_{name}"), 0..bits, 0, ""));
        signals.list[skid].signed = signed;
        signals.list[out].signed = signed;
        caught.push(Load::new(skid, result.clone()));
        let masked = result & finished.clone().repeated(bits);
        offered.push(Load::new(out, Expr::choose(stalled.clone(), signals.whole(skid), masked)));
        results.push(signals.whole(out));
    }
    let block =
        |title: &str, reset, enable, loads| Block { title: title.into(), reset, enable, loads };
    blocks.extend([
        block("Valid bits", Reset::AtOnce, Some(!stalled), valid.loads),
        block(
            "The skid register catches the result that is under way when the sink stalls",
            Reset::Never,
            Some(running.clone()),
            caught,
        ),
        block("Output register, zero between results", Reset::AtOnce, Some(free), offered),
        block("Stall when a result finds the output register taken", Reset::AtOnce, None, control),
    ]);
    Running { blocks, ready: running, valid: shown, results }
}
