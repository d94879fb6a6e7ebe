//! From words and marks to the output ports.

use super::flow::{Flow, Item, Word};
use crate::Field;
use crate::Stream;
use crate::builder::{Builder, HIGH, LOW, Net, masked};
use crate::expr::{Expr, SignalId};
use crate::netlist::Source;

/// Rounds to the nearest step of a field, and halves upwards.
pub fn round(b: &mut Builder, mut flow: Flow, field: &Field) -> Flow {
    let word = &flow.item.word;
    let mut value = word.at(field.exponent, field.bits);
    if word.lsb < field.exponent {
        let zeros = Expr::constant(0, field.bits - 1);
        value = value + Expr::join([word.at(field.exponent - 1, 1), zeros]);
    }
    flow.item.word = Word::of(b.wire("rounded", value), field.exponent);
    flow
}

/// Turns the mark behind a frame into a `last` tag on its last word. While a frame is closing, each
/// word therefore waits until it is known what follows.
pub fn mark_last(b: &mut Builder, input: Flow, closing: Net) -> Flow {
    let (held, ends) = (b.flag("held", ""), b.named("ends", input.has_mark()));
    let keeps = b.named("keeps", input.moves() & !&input.item.mark);
    let item = Item { mark: LOW, closes: LOW, ..input.item.clone() };
    // A frame without a word still needs an end, and a zero stands in.
    let item = item.map(|name, value| {
        let register = b.latch(&format!("held_{name}"), &keeps, value);
        b.wire(&format!("last_{name}"), masked(held, register)).into()
    });
    let output =
        b.flow("last", &ends | (held & (&input.valid | !closing)), item.tagged("last", &ends));
    b.drive(input.ready, output.ready | (!held & !&ends));
    b.clear(held, output.moves());
    b.raise(held, keeps);
    b.clear(closing, ends & output.ready);
    output
}

/// Drops the last word before each mark if `drops` holds when the mark comes.
pub fn trim(b: &mut Builder, name: &str, input: Flow, drops: Expr) -> Flow {
    let held = b.flag(&format!("{name}_held"), "a word waits to learn if it is the last");
    let keeps = b.named(&format!("{name}_keeps"), input.moves() & !&input.item.mark);
    let word = Word::of(
        b.latch(&format!("{name}_word"), &keeps, input.item.word.value()),
        input.item.word.lsb,
    );
    let shows_word = b.named(&format!("{name}_shows"), held & !(&input.item.mark & drops));
    let valid = &input.valid & (held | &input.item.mark);
    let output = b.flow(name, valid, Item::new(word, !&shows_word, HIGH));
    b.drive(
        input.ready,
        (output.ready & !(&input.item.mark & shows_word)) | (!held & !&input.item.mark),
    );
    b.clear(held, output.moves());
    b.raise(held, keeps);
    output
}

/// `m_axis_tready`, and what drives `m_axis_tvalid` and each field.
pub fn ports(
    b: &mut Builder,
    flow: Flow,
    error: Expr,
    stream: &Stream,
) -> (SignalId, Expr, Vec<Expr>) {
    b.section("", "Output registers, zero between results");
    let ready = Net { id: b.signals.add("m_axis_tready", 0..1, Source::Port), bits: 1 };
    let output = b.skid("out", flow, true);
    b.drive(output.ready, ready);
    let seen = b.flag("out_error", "");
    b.set(seen, HIGH, error);
    let value = |(index, field): (usize, &Field)| match &field.name[..] {
        _ if index == 0 => output.item.word.at(field.exponent, stream.room(0)),
        "error" => seen.into(),
        name => output.item.tag(name),
    };
    (ready.id, output.valid.clone(), stream.fields().iter().enumerate().map(value).collect())
}
