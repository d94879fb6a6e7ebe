//! From words and marks to the output ports.

use crate::builder::{Builder, HIGH, LOW, Net, any, masked};
use crate::expr::{Expr, SignalId};
use crate::flow::{Flow, Item};
use crate::{Field, Stream};

/// Turns the mark behind a frame into a `last` tag on its last word. While a frame is closing, each
/// word therefore waits until it is known what follows. Without that flag, every word does.
pub fn mark_last(b: &mut Builder, input: Flow, closing: Option<Net>) -> Flow {
    let (held, ends) = (b.flag("held", ""), b.named("ends", input.has_mark()));
    let keeps = b.named("keeps", input.moves() & !&input.item.mark);
    let item = Item { mark: LOW, closes: LOW, ..input.item.clone() };
    // A frame without a word still needs an end, and a zero stands in.
    let item = item.map(|name, value| {
        let register = b.latch(&format!("held_{name}"), &keeps, value);
        b.wire(&format!("last_{name}"), masked(held, register)).into()
    });
    let is_open = closing.map_or(LOW, |closing| !closing);
    let output =
        b.flow("last", &ends | (held & (&input.valid | is_open)), item.tagged("last", &ends));
    b.drive(input.ready, output.ready | (!held & !&ends));
    b.clear(held, output.moves());
    b.raise(held, keeps);
    if let Some(closing) = closing {
        b.clear(closing, ends & output.ready);
    }
    output
}

/// Drops the last word before each mark if `drops` holds when the mark comes.
pub fn trim(b: &mut Builder, name: &str, input: Flow, drops: Expr) -> Flow {
    let held = b.flag(&format!("{name}_held"), "a word waits to learn if it is the last");
    let keeps = b.named(&format!("{name}_keeps"), input.moves() & !&input.item.mark);
    let own = Item::wide(input.item.words.clone(), LOW, LOW).keeping(input.item.kept());
    let stored = own.map(|part, value| b.latch(&format!("{name}_{part}"), &keeps, value));
    // Where the last word goes, each lane counts only if the next would have.
    let (kept, cuts) = (stored.kept(), &input.item.mark & drops);
    let stays = |lane: usize| !&cuts | kept.get(lane + 1).unwrap_or(&LOW);
    let shows_word = b.named(&format!("{name}_shows"), held & stays(0));
    let lanes =
        (0..kept.len()).map(|lane| if lane == 0 { HIGH } else { &kept[lane] & stays(lane) });
    let item = Item::wide(stored.words.clone(), !&shows_word, HIGH).keeping(lanes);
    let valid = &input.valid & (held | &input.item.mark);
    let output = b.flow(name, valid, item);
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
    mut flow: Flow,
    error: Expr,
    stream: &Stream,
) -> (SignalId, Expr, Vec<Expr>) {
    b.section("", "Output registers, zero between results");
    let (ready, kept) = (b.port("m_axis_tready"), flow.item.kept());
    let shown =
        |values: Vec<Expr>| kept.iter().zip(values).map(|(kept, value)| masked(kept, value));
    let [bands, overflows] = ["band", "overflow"].map(|name| shown(flow.item.each(name)));
    flow.item.words =
        b.words("shown", shown(flow.item.words.iter().map(|word| word.value()).collect()), 0);
    flow.item = flow.item.tagged_each("band", bands).tagged("overflow", any(overflows));
    let output = b.skid("out", flow, true);
    b.drive(output.ready, ready);
    let seen = b.flag("out_error", "");
    b.set(seen, HIGH, error);
    let value = |(index, field): (usize, &Field)| match field.name.as_str() {
        "error" => seen.into(),
        _ => output.item.field(stream, index, stream.room(index)),
    };
    (ready.id, output.valid.clone(), stream.fields().iter().enumerate().map(value).collect())
}
