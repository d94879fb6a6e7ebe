//! A stage that works along a frame, or along each row of an image.

use super::Setting;
use super::client::{Client, Request};
use super::flow::{Flow, Item, Word};
use super::progress::Progress;
use crate::builder::{Builder, HIGH, LOW, choose, masked};

/// An endless stream, in which each beat's second word waits at the input. Unless the stage is
/// busy, the request has time to pass a register.
pub fn endless_stage(b: &mut Builder, input: Flow, setting: &Setting) -> (Request, Flow) {
    let progress = Progress::new(b, setting.framing, setting.last_beat);
    let (client, word) = (Client::new(b, setting), &input.item.word);
    b.drive(input.ready, !progress.half | client.granted);
    let takes = b.named("takes", input.moves());
    progress.advance(b, &takes, &LOW, &LOW);
    let older = Word::of(b.latch("older", !progress.half, word.value()), word.lsb);
    let [keep0, keep1] = progress.keeps(&LOW);
    let tags = [progress.beat.into(), progress.tail(&LOW), keep0, keep1, LOW, LOW];
    let (is_whole, words) = (&input.valid & progress.half, [older, word.clone()]);
    let request = match setting.is_busy {
        true => client.request_at_once(b, is_whole, words, tags),
        false => client.request(b, &(is_whole & !client.pending), words, tags),
    };
    let pairs = client.queue(b, &Client::results(&request, &setting.results, setting.bits));
    (request, pairs)
}

/// Pairs words into beats, and pads the line when any mark ends it. Gives pairs of results.
pub fn stage(b: &mut Builder, input: Flow, setting: &Setting) -> (Request, Flow) {
    let progress = Progress::new(b, setting.framing, setting.last_beat);
    let client = Client::new(b, setting);
    let owes = b.named("owes", progress.owes_padding());
    // A kernel's state is ready two clocks later, and only padding could come sooner.
    let pads = b.named("pads", input.has_mark() & &owes & !client.pending);
    let ends = b.named("ends", input.has_mark() & !&owes & client.free);
    let takes = b.named("takes", input.has_word() & client.free);
    b.drive(input.ready, client.free & !(&input.item.mark & &owes));
    progress.advance(b, &takes, &pads, &ends);

    let word = &input.item.word;
    let [older, newer] = ["older", "newer"].map(|name| b.register(name, word.width()));
    b.set(older, &takes & !progress.half, word.value());
    b.set(newer, (&takes & progress.half) | &pads, masked(!&input.item.mark, word.value()));
    let is_lacking = &pads & !progress.is_half_padding();
    let is_lone =
        if setting.framing.repeats_lone_word() { progress.follows_lone_word() } else { LOW };
    let spare = if is_lone == LOW { older.constant(0) } else { masked(is_lone, newer) };
    b.set(older, is_lacking, spare);
    if setting.framing.lead {
        b.clear(older, &takes & !progress.begun);
    }

    let is_padding = if pads == LOW { LOW } else { input.item.mark.clone() };
    let [keep0, keep1] = progress.keeps(&is_padding);
    let mark = &input.item.mark & !&owes;
    let tags = [
        progress.beat.into(),
        progress.tail(&is_padding),
        keep0,
        keep1,
        mark,
        input.item.closes.clone(),
    ];
    let issues = (takes & progress.half) | pads | ends;
    let request =
        client.request(b, &issues, [older, newer].map(|net| Word::of(net, word.lsb)), tags);
    let pairs = client.queue(b, &Client::results(&request, &setting.results, setting.bits));
    (request, pairs)
}

/// The results that count, one after the other.
pub fn serialise(b: &mut Builder, pairs: Flow) -> Flow {
    let Item { word, mark, closes, .. } = &pairs.item;
    let [keep0, keep1] = ["keep0", "keep1"].map(|name| pairs.item.tag(name));
    let first_gone = b.flag("first_gone", "");
    let on_second = b.named("on_second", first_gone | !&keep0);
    let chosen = b.wire("result", choose(&on_second, pairs.item.tag("second"), word.value()));
    let counts = b.named("counts", mark | &keep0 | &keep1);
    let output = b.flow(
        "serial",
        &pairs.valid & &counts,
        Item::new(Word::of(chosen, word.lsb), mark, closes),
    );
    b.drive(pairs.ready, !counts | (output.ready & (mark | on_second | !keep1)));
    b.set(first_gone, output.moves(), !pairs.ready);
    output
}

/// The low results and the high ones, each with the marks.
pub fn separate(b: &mut Builder, pairs: Flow) -> Vec<Flow> {
    let item = &pairs.item;
    let words = [item.word.clone(), Word::of(item.tag("second"), item.word.lsb)];
    let branch = |((name, keep), word): ((&str, &str), Word)| {
        (name.to_owned(), &item.mark | item.tag(keep), Item::new(word, &item.mark, HIGH))
    };
    let branches =
        [("low", "keep0"), ("high", "keep1")].into_iter().zip(words).map(branch).collect();
    b.fork(pairs, branches)
}
