//! The adders and delay lines of a pipeline, as wires and registers.

mod adders;
mod registers;

use std::collections::BTreeMap;
use std::ops::Range;

use banksmith_graph::{Model, NodeId, Op, Tap};
use banksmith_schedule::{Piece, Pipeline, Span};

use crate::describe::formulas;
use crate::expr::{Expr, SignalId};
use crate::netlist::{Load, Signals, Source};
use crate::word::Bit;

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
