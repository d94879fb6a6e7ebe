//! A stage that works along a frame, or along each row of an image.

use super::Setting;
use super::client::{Client, Request};
use super::progress::Progress;
use crate::builder::{Builder, HIGH, LOW, choose, masked};
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};

/// An endless stream, in which each beat's second word waits at the input. Unless the stage is
/// busy, the request has time to pass a register.
/// Several channels come two words at a time.
pub fn endless_stage(b: &mut Builder, input: Flow, setting: &Setting) -> (Request, Flow) {
    let mut progress = Progress::new(b, setting.framing, setting.last_beat);
    let (client, word) = (Client::new(b, setting), input.item.word());
    b.drive(input.ready, !progress.half | client.granted);
    let takes = b.named("takes", input.moves());
    let (mut context, channels) = (None, setting.channels);
    if channels > 1 {
        let (channel, is_last) = b.rotation("channel", channels, &takes & progress.half);
        (context, progress.ends_round) =
            (Some(b.wire("context", setting.context(channel, channels))), is_last);
    }
    progress.advance(b, &takes, &LOW, &LOW);
    let older = word.like(b.latch("older", !progress.half, word.value()));
    let tags = progress.tags(&LOW, LOW, LOW);
    let (is_whole, words) = (&input.valid & progress.half, vec![older, word.clone()]);
    let request = match setting.is_busy {
        true => client.request_at_once(b, is_whole, words, tags),
        false => client.request(b, &(is_whole & !client.pending), words, tags),
    };
    let pairs = client.queue(b, &Client::results(&request, &setting.results, setting.bits));
    (Request { context, columns: channels, ..request }, pairs)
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

    let word = input.item.word();
    let [older, newer] = ["older", "newer"].map(|name| b.register(name, word.value().width()));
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
    let tags = progress.tags(&is_padding, &input.item.mark & !&owes, input.item.closes.clone());
    let issues = (takes & progress.half) | pads | ends;
    let request = client.request(b, &issues, [older, newer].map(|net| word.like(net)).into(), tags);
    let pairs = client.queue(b, &Client::results(&request, &setting.results, setting.bits));
    (request, pairs)
}

/// The results that count, one after the other.
pub fn serialise(b: &mut Builder, pairs: Flow) -> Flow {
    let (Item { words, mark, closes, .. }, word) = (&pairs.item, pairs.item.word());
    let [keep0, keep1] = [0, 1].map(|lane| pairs.item.each("keep").remove(lane));
    let first_gone = b.flag("first_gone", "");
    let on_second = b.named("on_second", first_gone | !&keep0);
    let chosen = b.wire("result", choose(&on_second, words[1].value(), word.value()));
    let counts = b.named("counts", mark | &keep0 | &keep1);
    let output =
        b.flow("serial", &pairs.valid & &counts, Item::new(word.like(chosen), mark, closes));
    b.drive(pairs.ready, !counts | (output.ready & (mark | on_second | !keep1)));
    b.set(first_gone, output.moves(), !pairs.ready);
    output
}

/// The low results and the high ones, each with the marks.
pub fn separate(b: &mut Builder, pairs: Flow) -> Vec<Flow> {
    let item = &pairs.item;
    let branch = |((name, keep), word): ((&str, Expr), &Word)| {
        let own =
            Item::new(word.clone(), &item.mark, HIGH).tagged_each("channel", item.each("channel"));
        (name.to_owned(), &item.mark | keep, own)
    };
    let branches =
        ["low", "high"].into_iter().zip(item.each("keep")).zip(&item.words).map(branch).collect();
    b.fork(pairs, branches)
}
