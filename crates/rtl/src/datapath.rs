//! The adders and delay lines of a pipeline, as wires and registers.

use std::collections::BTreeMap;
use std::ops::Range;

use banksmith_graph::{Add, Model, Multiple, NodeId, Op, Tap, pow2};
use banksmith_schedule::{Interface, Piece, Pipeline, Register, Span};

use crate::describe::{formulas, number};
use crate::expr::{Expr, SignalId};
use crate::netlist::{Load, Signals, Source};
use crate::word::{Bit, anchored_sum, expression, sum};

/// When a register loads: as a beat passes `stage`, or also when a gap does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timing {
    pub stage: i32,
    /// It remembers an earlier beat, so a gap must not overwrite it.
    pub remembers: bool,
}

/// A signal that holds bits of a piece.
#[derive(Clone, Copy)]
struct Holder {
    signal: SignalId,
    bits: Span,
    inverted: bool,
}

/// A piece's word, as some stage sees it: see [`Pipeline::view`].
type View = (usize, (u32, u32));

/// A word that a kernel keeps for each context.
pub struct Remembered {
    /// The wire that must show what the context's last beat stored.
    pub signal: SignalId,
    pub next: Expr,
    pub rest: u128,
    /// The wires that must show the same to a beat so many stages earlier.
    pub ahead: Vec<(u32, SignalId)>,
}

/// What is known of a datapath's signals once they are all made.
#[derive(Clone, Default)]
struct Known {
    /// The main holder of each view first, then its twin; by the lead of the reader.
    holders: BTreeMap<(View, u32), Vec<Holder>>,
    rest: BTreeMap<SignalId, u128>,
    same_as: BTreeMap<Bit, Bit>,
}

/// For an adder, one of its two operands and its stage: when it reads another tap instead.
pub type Folds<'a> = &'a dyn Fn(NodeId, usize, i32) -> Vec<(Expr, Tap)>;

pub struct Datapath<'a> {
    pipeline: &'a Pipeline,
    signals: &'a mut Signals,
    folds: Folds<'a>,
    pub loads: BTreeMap<Timing, Vec<Load>>,
    /// By stage.
    pub remembered: BTreeMap<i32, Vec<Remembered>>,
    known: Known,
    at_rest: Model,
    /// From the pass before, for the words that a loop reads before they are made.
    foreseen: Known,
    /// Registers that copy one net at one time are merged by synthesis; this finds them.
    first_copy: BTreeMap<(Option<Timing>, Bit), Bit>,
}

fn range(span: Span) -> Range<u32> {
    span.start.into()..span.end.into()
}

impl<'a> Datapath<'a> {
    /// `names` are the nodes', and `inputs` hold the graph's inputs.
    pub fn build(
        pipeline: &'a Pipeline,
        names: &[String],
        inputs: &[SignalId],
        folds: Folds<'a>,
        signals: &'a mut Signals,
    ) -> Self {
        // Each pass makes the same signals. The first finds which they are, taking the loops to be at
        // rest, and the second finds which of them are one net.
        let mut foreseen = Known::default();
        for pass in (0..2).filter(|_| pipeline.graph().has_loops()) {
            let mut scratch = signals.clone();
            foreseen = Datapath::lay(pipeline, names, inputs, folds, &mut scratch, foreseen).known;
            foreseen.same_as.retain(|_, _| pass > 0);
        }
        Self::lay(pipeline, names, inputs, folds, signals, foreseen)
    }

    fn lay(
        pipeline: &'a Pipeline,
        names: &[String],
        inputs: &[SignalId],
        folds: Folds<'a>,
        signals: &'a mut Signals,
        foreseen: Known,
    ) -> Self {
        let first_group = signals.group;
        let mut datapath = Self {
            pipeline,
            signals,
            folds,
            remembered: BTreeMap::new(),
            loads: BTreeMap::new(),
            known: Known::default(),
            at_rest: Model::new(pipeline.graph()),
            foreseen,
            first_copy: BTreeMap::new(),
        };
        let formulas = formulas(pipeline.graph(), names);
        let first_stage =
            pipeline.schedule().slots.iter().map(|slot| slot.stage).min().unwrap_or(0);
        for (index, piece) in pipeline.layout().pieces.iter().enumerate() {
            let (name, siblings) = (&names[piece.node], pipeline.layout().pieces_of(piece.node));
            match pipeline.graph().nodes()[piece.node].op {
                Op::Input(input) => {
                    datapath.signals.group = first_group;
                    let signal = inputs[piece.node];
                    datapath.known.rest.insert(signal, input.rest as u128);
                    datapath.hold(index, (0, 0), 0, signal, false);
                    datapath.delay_line(index, name, 0);
                }
                Op::Add(add) => {
                    datapath.signals.group = first_group
                        + (pipeline.schedule().slots[index].stage - first_stage + 1) as usize;
                    let formula = format!("{name} = {}", formulas[piece.node]);
                    let (name, formula) = match siblings.len() {
                        1 => (name.clone(), formula),
                        _ => (
                            format!("{name}_part{}", index - siblings.start),
                            format!(
                                "bits {}:{} of {formula}",
                                piece.bits.end - 1,
                                piece.bits.start
                            ),
                        ),
                    };
                    datapath.adder(index, &add, &name, formula);
                    datapath.delay_line(index, &name, 1);
                }
                Op::Constant { .. } => {}
            }
        }
        datapath.signals.group = first_group + (pipeline.output_stage() - first_stage) as usize;
        datapath
    }

    /// The low bits of one output, as the output stage sees them.
    pub fn result(&self, index: usize, bits: u32) -> Vec<Bit> {
        let output = self.pipeline.graph().outputs()[index];
        let stage = self.pipeline.output_stage();
        (0..bits as i32)
            .map(|bit| self.tap_bit(output.tap, output.lsb, bit, stage, false))
            .collect()
    }

    fn piece(&self, index: usize) -> &'a Piece {
        &self.pipeline.layout().pieces[index]
    }

    fn hold(
        &mut self,
        piece: usize,
        view: (u32, u32),
        lead: u32,
        signal: SignalId,
        inverted: bool,
    ) {
        let Range { start, end } = self.signals.list[signal].bits;
        let holder = Holder { signal, bits: Span::new(start as i32, end as i32), inverted };
        self.known.holders.entry(((piece, view), lead)).or_default().push(holder);
    }

    /// One bit of a piece, as a stage sees it so many beats old, in the wanted polarity and from the
    /// holder that needs no inverter if any.
    fn view_bit(&self, piece: usize, (stage, delay): (i32, u32), index: u32, invert: bool) -> Bit {
        let view =
            ((piece, self.pipeline.view(piece, stage, delay)), self.pipeline.lead(piece, stage));
        let Some(holders) = self.known.holders.get(&view).or(self.foreseen.holders.get(&view))
        else {
            assert!(self.foreseen.holders.is_empty(), "every view has a holder");
            let word = self.at_rest.word(self.piece(piece).node);
            return Bit::Constant((word >> index & 1 == 1) != invert);
        };
        let fits =
            |holder: &&Holder| holder.inverted == invert && range(holder.bits).contains(&index);
        let holder = holders.iter().find(fits).unwrap_or(&holders[0]);
        Bit::Net { signal: holder.signal, index, inverted: holder.inverted != invert }
    }

    /// Bit `bit` of a tap that `stage` reads at `lsb`, padded below and extended above.
    fn tap_bit(&self, tap: Tap, lsb: i32, bit: i32, stage: i32, invert: bool) -> Bit {
        let (graph, format) = (self.pipeline.graph(), self.pipeline.formats()[tap.node]);
        let (index, top) = (bit + graph.dropped(tap, lsb), format.bits() as i32 - 1);
        if index < 0 || (index > top && !format.signed()) {
            return Bit::Constant(invert);
        }
        let index = index.min(top);
        match self
            .pipeline
            .layout()
            .pieces_of(tap.node)
            .find(|&piece| self.piece(piece).bits.bits().contains(&index))
        {
            Some(piece) => self.view_bit(piece, (stage, tap.delay), index as u32, invert),
            None => Bit::Constant((format.min >> index & 1 == 1) != invert),
        }
    }

    fn identity(&self, bit: Bit) -> Bit {
        let Bit::Net { inverted, .. } = bit else { return bit };
        let net = bit.inverted_if(inverted);
        self.known
            .same_as
            .get(&net)
            .or(self.foreseen.same_as.get(&net))
            .map_or(bit, |same| same.inverted_if(inverted))
    }

    /// The bits of an operand that a piece reads, through a multiplexer if it folds.
    fn operand(&mut self, index: usize, name: String, add: &Add, side: usize) -> Vec<Bit> {
        let (piece, slot) = (self.piece(index), self.pipeline.schedule().slots[index]);
        let (tap, negate) = add.operands()[side];
        let read = |tap: Tap| -> Vec<Bit> {
            let bit = |bit| self.tap_bit(tap, add.lsb, bit, slot.stage, negate != slot.inverted);
            piece.bits.bits().map(bit).collect()
        };
        let (mut bits, folds) = (read(tap), (self.folds)(piece.node, side, slot.stage));
        // Constants and copies of the sign need no multiplexer.
        let is_own = |&at: &usize| {
            matches!(bits[at], Bit::Net { .. }) && (at == 0 || bits[at] != bits[at - 1])
        };
        let own: Vec<usize> = (0..bits.len()).filter(is_own).collect();
        if folds.is_empty() || own.is_empty() {
            return bits;
        }
        let word = |bits: &[Bit]| expression(&own.iter().map(|&at| bits[at]).collect::<Vec<_>>());
        let chosen = folds.into_iter().fold(word(&bits), |otherwise, (condition, tap)| {
            Expr::choose(condition, word(&read(tap)), otherwise)
        });
        let signal = self.signals.add(name, 0..own.len() as u32, Source::Wire(chosen));
        for (at, bit) in bits.iter_mut().enumerate().filter(|bit| matches!(bit.1, Bit::Net { .. }))
        {
            let index = own.partition_point(|&first| first <= at) as u32 - 1;
            *bit = Bit::Net { signal, index, inverted: false };
        }
        bits
    }

    /// The bits of a multiplier that its piece needs.
    fn product(&mut self, index: usize, product: Multiple, name: &str) -> Expr {
        let (format, stage) =
            (self.pipeline.formats()[product.node], self.pipeline.schedule().slots[index].stage);
        let bit = |bit| self.tap_bit(product.tap(), format.lsb, bit as i32, stage, false);
        let word = expression(&(0..format.signed_bits()).map(bit).collect::<Vec<_>>());
        let value = word.times(Expr::signed(product.factor.into(), product.factor_bits()));
        let (bits, rest) = (value.width(), self.at_rest(&value, Span::new(0, 1)));
        let signal = self.signals.add(format!("{name}_product"), 0..bits, Source::Wire(value));
        self.signals.list[signal].signed = true;
        self.known.rest.insert(signal, rest);
        Expr::Bits(signal, range(self.piece(index).bits))
    }

    /// A piece's sum, and for each of its bits the net that it merely copies, if any.
    fn sum(
        &mut self,
        index: usize,
        add: &Add,
        name: &str,
        inverted: bool,
    ) -> (Expr, Vec<Option<Bit>>) {
        let (piece, slot) = (self.piece(index), self.pipeline.schedule().slots[index]);
        if let Some(product) = piece.product {
            let value = self.product(index, product, name).inverted_if(inverted);
            return (value, vec![None; piece.bits.len() as usize]);
        }
        let [a, b] = [("a", 0), ("b", 1)]
            .map(|(letter, side)| self.operand(index, format!("{name}_{letter}"), add, side));
        let mut carry = match piece.bits.start {
            0 => Bit::Constant(add.carry != slot.inverted),
            start => self.view_bit(index - 1, (slot.stage, 0), start.into(), slot.inverted),
        };
        let flip = inverted != slot.inverted;
        let mut start = usize::from(piece.chain.start - piece.bits.start);
        let passed =
            |(&a, &b): (&Bit, &Bit)| Some(if a == carry { b } else { a }.inverted_if(flip));
        let mut copies: Vec<Option<Bit>> = a.iter().zip(&b).take(start).map(passed).collect();
        let mut sums: Vec<(usize, Expr)> = Vec::new();

        // Where both operands are one net, the sum bit is the carry in and the carry out is that
        // net. Spelling this out keeps a carry cell from getting one net twice, which stalls routers.
        let doubled = |&at: &usize| {
            matches!(a[at], Bit::Net { .. }) && self.identity(a[at]) == self.identity(b[at])
        };
        let ends: Vec<usize> = (start..a.len()).filter(doubled).chain([a.len()]).collect();
        for end in ends {
            let carry_out = end < a.len() || piece.carries_on;
            if end > start {
                let (low_a, low_b) = (&a[start..end], &b[start..end]);
                let sum = match a[end.min(a.len() - 1)] {
                    anchor @ Bit::Net { .. }
                        if carry_out && self.pipeline.hardware().target.is_ice40() =>
                    {
                        anchored_sum(low_a, low_b, carry, anchor)
                    }
                    _ => sum(low_a, low_b, carry, carry_out),
                };
                sums.push((start, sum.inverted_if(flip)));
                copies.resize(end + usize::from(carry_out), None);
            } else if carry_out {
                copies.push(Some(carry.inverted_if(flip)));
            }
            (start, carry) = (end + 1, a.get(end).copied().unwrap_or(carry));
        }

        let (mut parts, mut done) = (Vec::new(), 0);
        let wires = |bits: &[Option<Bit>]| {
            (!bits.is_empty())
                .then(|| expression(&bits.iter().flatten().copied().collect::<Vec<_>>()))
        };
        for (start, sum) in sums {
            parts.extend(wires(&copies[done..start]));
            done = start + sum.width() as usize;
            parts.push(sum);
        }
        parts.extend(wires(&copies[done..]));
        (Expr::join(parts), copies)
    }

    /// The adder goes straight into its register, unless another adder of its stage reads it.
    fn adder(&mut self, index: usize, add: &Add, name: &str, formula: String) {
        let registers = self.pipeline.registers(index);
        let driven = self.piece(index).driven();
        let step = format!("step {}", number(pow2(add.lsb)));
        match registers[..] {
            [] => {}
            [word, ..] if word.read => {
                let (next, copies) = self.sum(index, add, name, word.inverted);
                let rest = self.at_rest(&next, driven);
                let signal = self.declare(
                    index,
                    format!("{name}_next"),
                    driven,
                    word.inverted,
                    Source::Wire(next),
                );
                self.signals.comment(signal, formula);
                self.known.rest.insert(signal, rest);
                self.hold(index, (0, 0), 0, signal, word.inverted);
                for (bit, copy) in range(driven).zip(copies) {
                    let copy = copy.map(|copy| {
                        (Bit::Net { signal, index: bit, inverted: false }, self.identity(copy))
                    });
                    self.known.same_as.extend(copy);
                }
                if let Some(own) = registers.get(1) {
                    let signal = self.copy(index, name.into(), own);
                    self.signals.comment(signal, step);
                }
            }
            [_, own, ..] => {
                let (next, copies) = self.sum(index, add, name, own.inverted);
                let signal = self.register(
                    index,
                    name.into(),
                    &Register { bits: driven, ..own },
                    (next, copies),
                    formula,
                );
                self.signals.comment(signal, step);
            }
            [_] => unreachable!("a word that nobody reads feeds a register"),
        }
    }

    /// The registers older than `built`, the age of the one that bears the plain name.
    fn delay_line(&mut self, index: usize, name: &str, built: u32) {
        let registers = self.pipeline.registers(index);
        for register in registers.iter().filter(|register| register.age > built) {
            let mut name = format!("{name}_d{}", register.age - built);
            if registers.iter().filter(|other| other.age == register.age).count() > 1 {
                name += &format!("_at{}", self.timing(index, register).stage);
            }
            self.copy(index, name.clone(), register);
            if register.twinned
                && !register.opposite.is_empty()
                && !self.is_in_memory(index, register)
            {
                self.copy(
                    index,
                    name,
                    &Register {
                        bits: register.opposite,
                        inverted: !register.inverted,
                        ..*register
                    },
                );
            }
        }
    }

    fn timing(&self, index: usize, register: &Register) -> Timing {
        let stage = self.pipeline.schedule().slots[index].stage;
        match self.pipeline.hardware().interface {
            Interface::Strobe => Timing { stage: stage + register.age as i32 - 1, remembers: true },
            Interface::AxiStream => Timing {
                stage: stage + register.stage as i32,
                remembers: register.serves[0] == register.stage,
            },
        }
    }

    fn is_in_memory(&self, index: usize, register: &Register) -> bool {
        self.pipeline.hardware().memory_price.is_some() && self.timing(index, register).remembers
    }

    /// In a kernel, the earlier beat's view of a register comes from a memory. Gives what the next
    /// stage's view must load, if it has one.
    fn remember(
        &mut self,
        index: usize,
        name: &str,
        register: &Register,
        mut next: Expr,
        comment: &mut String,
    ) -> (SignalId, Expr) {
        let Register { bits, inverted, stage, age, .. } = *register;
        let rest = self.at_rest(&next, bits);
        if !comment.is_empty() {
            let sum =
                self.declare(index, format!("{name}_next"), bits, inverted, Source::Wire(next));
            self.signals.comment(sum, std::mem::take(comment));
            self.known.rest.insert(sum, rest);
            next = self.signals.whole(sum);
        }
        let open = Source::Wire(Expr::constant(0, bits.len()));
        let signal = self.declare(index, format!("{name}_past"), bits, inverted, open);
        self.known.rest.insert(signal, rest);
        self.hold(index, (stage, age), 0, signal, inverted);
        let leads = self.pipeline.reads_ahead(index).into_keys();
        let mut ahead = Vec::new();
        for (_, lead) in leads.filter(|&(delay, _)| (0, delay) == (stage, age)) {
            let open = Source::Wire(Expr::constant(0, bits.len()));
            let signal = self.declare(index, format!("{name}_ahead{lead}"), bits, inverted, open);
            self.known.rest.insert(signal, rest);
            self.hold(index, (stage, age), lead, signal, inverted);
            ahead.push((lead, signal));
        }
        let word = Remembered { signal, next: next.clone(), rest: rest >> bits.start, ahead };
        self.remembered.entry(self.timing(index, register).stage).or_default().push(word);
        (signal, next)
    }

    fn copy(&mut self, index: usize, name: String, register: &Register) -> SignalId {
        let main = self.known.holders[&((index, (register.stage, register.age - 1)), 0)][0];
        let bit = |index| Bit::Net {
            signal: main.signal,
            index,
            inverted: main.inverted != register.inverted,
        };
        let bits: Vec<Bit> = range(register.bits).map(bit).collect();
        self.register(
            index,
            name,
            register,
            (expression(&bits), bits.into_iter().map(Some).collect()),
            String::new(),
        )
    }

    fn register(
        &mut self,
        index: usize,
        name: String,
        register: &Register,
        (next, copies): (Expr, Vec<Option<Bit>>),
        mut comment: String,
    ) -> SignalId {
        if self.is_in_memory(index, register) {
            let (past, next) = self.remember(index, &name, register, next, &mut comment);
            let passed_on = Register { serves: [register.serves[1]; 2], ..*register };
            return match register.serves[1] > register.stage {
                true => self.register(index, name, &passed_on, (next, copies), comment),
                false => past,
            };
        }
        let reset = self.at_rest(&next, register.bits);
        let signal =
            self.declare(index, name, register.bits, register.inverted, Source::Register { reset });
        self.known.rest.insert(signal, reset);
        for stage in register.serves[0]..=register.serves[1] {
            self.hold(index, (stage, register.age), 0, signal, register.inverted);
        }
        let timing = self.timing(index, register);
        let enable = (self.pipeline.hardware().interface == Interface::AxiStream
            && timing.remembers)
            .then_some(timing);
        for (index, copy) in range(register.bits).zip(copies) {
            let Some(copy) = copy.map(|copy| self.identity(copy)) else { continue };
            let bit = Bit::Net { signal, index, inverted: false };
            self.known.same_as.insert(bit, *self.first_copy.entry((enable, copy)).or_insert(bit));
        }
        self.loads.entry(timing).or_default().push(Load { comment, ..Load::new(signal, next) });
        signal
    }

    /// The word that a signal with these bits settles to while the inputs rest. A graph that folds
    /// never needs it.
    fn at_rest(&self, next: &Expr, bits: Span) -> u128 {
        let rest = |signal| self.known.rest.get(&signal).or(self.foreseen.rest.get(&signal));
        next.evaluate(&|signal| rest(signal).copied().unwrap_or(0)).0 << bits.start
    }

    fn declare(
        &mut self,
        index: usize,
        name: String,
        bits: Span,
        inverted: bool,
        source: Source,
    ) -> SignalId {
        let (piece, name) = (self.piece(index), if inverted { name + "_n" } else { name });
        let format = self.pipeline.formats()[piece.node];
        let signal = self.signals.add(name, range(bits), source);
        self.signals.list[signal].signed =
            format.signed() && !piece.carries_on && u32::from(bits.end) == format.bits();
        signal
    }
}
