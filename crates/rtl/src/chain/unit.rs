//! A circuit as a pipeline in a stream. All its stages move together.

use banksmith_graph::circuit::{Circuit, Id, Node, Op, Sign, Span};
use banksmith_graph::{Narrowing, Rule, pow2};

use super::stages::{Stages, is_wiring};
use crate::builder::{Builder, HIGH, Net, any, choose, select};
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};
use crate::{Field, narrow, number};

struct Unit<'a> {
    b: &'a mut Builder,
    circuit: &'a Circuit,
    settings: &'a [Word],
    /// Each node that is not wiring, as the stage under construction sees it.
    words: Vec<Option<Word>>,
    /// The name of each one's wire.
    names: Vec<String>,
    /// The register of each state.
    states: Vec<Option<Net>>,
    /// The beat in that stage, without its words.
    item: Item,
}

fn word(value: impl Into<Expr>, span: Span) -> Word {
    Word::of(value, span.lsb).with_sign(span.is_signed())
}

fn constant(value: f64, span: Span) -> Expr {
    Expr::signed((value * pow2(-span.lsb)) as i128, span.bits())
}

impl Unit<'_> {
    fn word(&mut self, id: Id) -> Word {
        if let Some(word) = &self.words[id] {
            return word.clone();
        }
        let Node { op, span, .. } = &self.circuit.nodes[id];
        match *op {
            Op::Constant => word(constant(span.least, *span), *span),
            Op::Setting(index) => self.settings[index].clone(),
            Op::Shift(of, shift) | Op::Wrap(of, shift) => {
                word(self.word(of).at(span.lsb - shift, span.bits()), *span)
            }
            _ => self.compute(id),
        }
    }

    fn at(&mut self, id: Id, span: Span) -> Expr {
        self.word(id).at(span.lsb, span.bits())
    }

    fn is_negative(&mut self, id: Id) -> Expr {
        let word = self.word(id);
        word.at(word.lsb + word.width() as i32, 1)
    }

    fn band_is(&mut self, lane: usize, band: usize) -> Expr {
        let told = self.item.each("band").swap_remove(lane);
        self.b.net("band", told).is(band)
    }

    fn add(&mut self, (a, sign, b): (Id, Sign, Id), span: Span) -> Expr {
        let (a, b, bits) = (self.at(a, span), self.at(b, span), span.bits());
        let subtracts = match sign {
            Sign::Plus => return a + b,
            Sign::Minus => return a - b,
            Sign::Of(test) => self.is_negative(test),
            Sign::Against(test) => !self.is_negative(test),
        };
        let zeros = (bits > 1).then(|| Expr::constant(0, bits - 1));
        let carry = Expr::join([subtracts.clone()].into_iter().chain(zeros));
        match (a, b ^ subtracts.repeated(bits)) {
            (Expr::Constant { word: 0, .. }, b) => b + carry,
            (a, b) => a + b + carry,
        }
    }

    fn clip(&mut self, of: Id, span: Span) -> Expr {
        let field = Field {
            name: String::new(),
            bits: span.bits(),
            signed: span.is_signed(),
            exponent: span.lsb,
        };
        let narrowing = Narrowing { dropped: 0, rule: Rule::Floor, limits: Some(field.range()) };
        let own = self.word(of);
        let wide = own.moved(span.lsb, own.width_at(span.lsb).max(field.bits + 1));
        narrow::clip(&wide, narrowing, &field).0
    }

    /// Gives a node its wire in this stage.
    fn compute(&mut self, id: Id) -> Word {
        let Node { op, span, name, note } = &self.circuit.nodes[id];
        let value = match *op {
            Op::Add(a, sign, b) => self.add((a, sign, b), *span),
            Op::Xor(a, b) => self.at(a, *span) ^ self.at(b, *span),
            Op::Clip(of) => self.clip(of, *span),
            Op::IfNegative(test, a, b) => {
                choose(self.is_negative(test), self.at(a, *span), self.at(b, *span))
            }
            Op::Pick(by, ref cases) => {
                let Op::Band(lane) = self.circuit.nodes[by].op else { unreachable!("bands pick") };
                let case =
                    |(band, &case): (usize, &Id)| (self.band_is(lane, band), self.at(case, *span));
                let cases: Vec<_> = cases.iter().enumerate().map(case).collect();
                select(cases)
            }
            _ => unreachable!("{op:?} needs no logic"),
        };
        let wire = self.b.wire(name, value);
        self.names[id].clone_from(&self.b.signals.list[wire.id].name);
        if !note.is_empty() {
            self.b.note(wire, format!("{note} (step {})", number(pow2(span.lsb))));
        }
        self.words[id].insert(word(wire, *span)).clone()
    }

    /// Carries all that a later stage reads into this one.
    fn carry(&mut self, stages: &Stages, stage: u32) {
        self.item =
            self.item.map(|name, value| self.b.latch(&format!("{name}_at{stage}"), HIGH, value));
        for (id, (Node { span, .. }, name)) in
            self.circuit.nodes.iter().zip(&self.names).enumerate()
        {
            let is_carried = stages.until[id] >= stage && !is_wiring(self.circuit, id);
            self.words[id] = self.words[id].take().filter(|_| is_carried).map(|own| {
                let value = own.at(span.lsb, span.bits());
                word(self.b.latch(&format!("{name}_at{stage}"), HIGH, value), *span)
            });
        }
    }

    fn work(&mut self, stages: &Stages, stage: u32, (valid, inputs): (&Expr, &[Word])) {
        for (id, Node { op, span, name, .. }) in self.circuit.nodes.iter().enumerate() {
            match *op {
                _ if stages.of[id] != Some(stage) || is_wiring(self.circuit, id) => {}
                Op::Band(_) => {}
                Op::Input(index) => self.words[id] = Some(inputs[index].clone()),
                Op::Past(state) => {
                    let rest = self.circuit.states[state].rest * pow2(-span.lsb);
                    let register = self.b.state(name, span.bits(), rest as usize);
                    (self.states[state], self.words[id]) =
                        (Some(register), Some(word(register, *span)));
                }
                _ => drop(self.compute(id)),
            }
        }
        for (index, state) in self.circuit.states.iter().enumerate() {
            let Some(register) =
                self.states[index].filter(|_| stages.written(self.circuit, index) == Some(stage))
            else {
                continue;
            };
            let span = self.circuit.nodes[state.past].span;
            let (is_own, next) =
                (state.owner.map_or(HIGH, |band| self.band_is(0, band)), self.at(state.next, span));
            self.b.set(register, valid & is_own, next);
            self.b.set(register, valid & self.item.tag("last"), constant(state.rest, span));
        }
    }
}

/// The same flow with the circuit's outputs for its words, each in its field.
pub fn process(
    b: &mut Builder,
    (circuit, stages): (&Circuit, &Stages),
    input: Flow,
    (settings, fields): (&[Word], &[Field]),
) -> Flow {
    b.section("", "Between the banks. a_at2 is a in stage 2, and a_past2 is a two blocks ago");
    let advance = b.open("advance", 1);
    let waits = (stages.spacing > 1).then(|| b.open("loop_is_busy", 1));
    let is_due = !any(waits);
    b.drive(input.ready, advance & &is_due);
    let mut valid = b.named("valid_at0", &input.valid & is_due);
    let names = circuit.nodes.iter().map(|node| node.name.clone()).collect();
    let (words, states) = (vec![None; circuit.nodes.len()], vec![None; circuit.states.len()]);
    let item = Item { words: Vec::new(), ..input.item.clone() };
    let (mut unit, mut recent) =
        (Unit { b, circuit, settings, words, names, states, item }, Vec::new());
    for stage in 0..stages.count {
        unit.b.section("", format!("Between the banks, stage {stage}"));
        unit.b.enable(advance);
        if stage > 0 {
            let flag = unit.b.flag(&format!("valid_at{stage}"), "");
            unit.b.set(flag, HIGH, &valid);
            valid = flag.into();
            recent.push(flag);
            unit.carry(stages, stage);
        }
        unit.work(stages, stage, (&valid, &input.item.words));
    }
    if let Some(waits) = waits {
        unit.b.drive(waits, any(recent.into_iter().take(stages.spacing as usize - 1)));
    }
    let result =
        |(&id, field): (&Id, &Field)| Word::of(unit.word(id).at(field.exponent, field.bits), 0);
    let words = circuit.outputs.iter().zip(fields).map(result).collect();
    Flow { valid, ready: advance, item: Item { words, ..unit.item } }
}
