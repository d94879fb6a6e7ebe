//! The control logic of each interface.

use std::collections::BTreeMap;

use crate::Stream;
use crate::datapath::Timing;
use crate::expr::{Expr, SignalId};
use crate::netlist::{Block, Load, Ports, Reset, Signals, Source};
use crate::word::{Bit, expression};

/// A datapath that waits for its enables.
pub struct Parts<'a> {
    pub signals: &'a mut Signals,
    pub fields: Vec<SignalId>,
    pub loads: BTreeMap<Timing, Vec<Load>>,
    pub results: Vec<Vec<Bit>>,
    pub output: &'a Stream,
    pub stages: u32,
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
pub fn strobe(parts: Parts) -> (Vec<Block>, Ports) {
    let Parts { signals, stages, .. } = parts;
    let s_valid = signals.add("s_axis_tvalid", 0..1, Source::Port);
    let beat = signals.whole(s_valid);
    let on_beat = |title: String, loads| Block {
        title,
        reset: Reset::AtOnce,
        enable: Some(beat.clone()),
        loads,
    };
    let mut blocks: Vec<Block> = parts
        .loads
        .into_iter()
        .map(|(timing, loads)| on_beat(format!("Stage {}", timing.stage), loads))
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
    let m_fields = parts.results.iter().map(|bits| expression(bits)).collect();
    (
        blocks,
        Ports {
            s_valid,
            s_fields: parts.fields,
            ready: None,
            m_valid: signals.whole(valid),
            m_fields,
        },
    )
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
/// skid register catches the result that was on its way.
pub fn axi_stream(parts: Parts) -> (Vec<Block>, Ports) {
    let Parts { signals, stages, .. } = parts;
    let s_valid = signals.add("s_axis_tvalid", 0..1, Source::Port);
    let m_ready = signals.add("m_axis_tready", 0..1, Source::Port);
    let valid = Shifter::new(signals, "valid", stages, bit(s_valid, 0), "which stages hold a beat");
    let finished = valid.after(stages);
    let out_valid = register(signals, "out_valid", 0..1, 0, "");
    let shown = signals.whole(out_valid);
    let free = signals.add("out_free", 0..1, Source::Wire(!shown.clone() | bit(m_ready, 0)));
    let free = signals.whole(free);
    let mut stall = Stall::new(signals, valid, &finished, &free);
    let mut blocks: Vec<Block> = parts
        .loads
        .into_iter()
        .map(|(timing, loads)| stall.stage(signals, timing, loads))
        .collect();
    let Stall { stalled, running, valid, loads: control, .. } = stall;

    let mut caught = Vec::new();
    let mut offered = vec![Load::new(out_valid, finished.clone() | stalled.clone())];
    let mut m_fields = Vec::new();
    for (lane, (field, result)) in parts.output.fields().iter().zip(&parts.results).enumerate() {
        let [skid, out] = ["skid", "out"]
            .map(|role| register(signals, &format!("{role}_{}", field.name), 0..field.bits, 0, ""));
        signals.list[skid].signed = field.signed;
        signals.list[out].signed = field.signed;
        caught.push(Load::new(skid, expression(result)));
        let masked = expression(result) & Expr::Repeat(field.bits, Box::new(finished.clone()));
        offered.push(Load::new(out, Expr::choose(stalled.clone(), signals.whole(skid), masked)));
        let padded = |index: u32| match index < field.bits || field.signed {
            true => Bit::Net { signal: out, index: index.min(field.bits - 1), inverted: false },
            false => Bit::Constant(false),
        };
        m_fields.push(expression(&(0..parts.output.room(lane)).map(padded).collect::<Vec<_>>()));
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
    let ready = Some((m_ready, running));
    (blocks, Ports { s_valid, s_fields: parts.fields, ready, m_valid: shown, m_fields })
}
