//! A stage that works down the columns of an image, a row at a time.
//!
//! One line of memory serves twice. It holds a row until the next one comes to make beats of both.
//! Then it holds the second row of results, which leaves while the next first row comes in. So words
//! come and go at one even rate.

use super::Setting;
use super::client::{Client, Request};
use super::flow::{Flow, Item, Word};
use super::progress::Progress;
use crate::builder::{Builder, LOW, Net, bits_for, choose, masked};
use crate::expr::Expr;

/// What the two halves of the stage know of each other.
struct Shared {
    line: Flow,
    last_column: Net,
    /// The line holds the second row of results.
    emitting: Net,
}

/// A queue between registers: block RAM lies far from the logic, and a word from it comes too late
/// in its clock to pass any.
fn line(b: &mut Builder, input: Flow, columns: usize) -> Flow {
    let written = b.pipe("line_write", input);
    let oldest = b.buffer("line", written, columns.max(2));
    let read = b.pipe("line_read", oldest);
    b.skid("line_out", read, false)
}

/// `columns` is the longest row.
pub fn stage(b: &mut Builder, input: Flow, setting: &Setting, columns: usize) -> (Request, Flow) {
    let (progress, client) =
        (Progress::new(b, setting.framing, setting.last_beat), Client::new(b, setting));
    let (word, lsb) = (&input.item.word, setting.results.lsb);
    let [column, last_column] =
        ["column", "last_column"].map(|name| b.state(name, bits_for(columns - 1), 0));
    let is_padded = b.flag("is_padded", "a whole row of padding has gone");
    let returning = b.flag("returning", "a row of beats is in the kernel");
    let emitting = b.flag("emitting", "the line holds results");
    let filled = b.flag("filled", "the line holds a row of input");

    let line_bits = setting.bits.max(word.width_at(lsb));
    let (push, pushed) = (b.open("line_push", 1), b.open("line_in", line_bits));
    let entering = b.flow("line_in", push, Item::new(Word::of(pushed, lsb), LOW, LOW));
    let (has_room, line) = (entering.ready, line(b, entering, columns));

    let row_ends = b.named("row_ends", &input.item.mark & !&input.item.closes);
    let frame_ends = b.named("frame_ends", &input.item.mark & &input.item.closes);
    let is_padding = b.named("is_padding", &frame_ends & progress.owes_padding());
    let is_stored = b.named("is_stored", !progress.half & !&frame_ends);
    let at_mark = b.named("at_mark", choose(&is_padding, is_padded, &input.item.mark));
    let has_partner = b.named("has_partner", &at_mark | !filled | &line.valid);
    let can_store = b.named("can_store", !returning & (&at_mark | has_room | filled));
    let can_issue = b.named("can_issue", !returning & !emitting & client.free);
    let can_step = b.named("can_step", has_partner & choose(&is_stored, can_store, can_issue));
    let steps = b.named("steps", &input.valid & &can_step);
    b.drive(input.ready, can_step & !&is_padding);

    let next_word = b.named("next_word", &steps & !&at_mark);
    let next_row = b.named("next_row", &steps & &at_mark);
    let issues = b.named("issues", &steps & !&is_stored);
    let took_row = b.named("took_row", &next_row & &row_ends);
    progress.advance(
        b,
        &took_row,
        &(&next_row & &is_padding),
        &(&next_row & &frame_ends & !&is_padding),
    );
    b.count(column, &next_word);
    b.clear(column, &next_row);
    b.set(last_column, &took_row, column.less_one());
    b.set(is_padded, &steps, !&at_mark & column.equals(last_column));
    // An image of one row is padded with that row, so the first is kept in case it is the last.
    let is_spare = match setting.framing.repeats_lone_word() {
        true => !progress.begun & !&frame_ends,
        false => LOW,
    };
    let is_kept = b.named("is_kept", is_stored | is_spare);
    b.set(filled, &next_row, &is_kept);

    let [older, newer] = ["older", "newer"].map(|name| b.register(name, word.width()));
    b.set(older, client.free, masked(filled, line.item.word.at(word.lsb, word.width())));
    b.set(newer, client.free, masked(!&input.item.mark, word.value()));
    let context = b.register("asks_context", bits_for(setting.first_context + columns - 1));
    let own = column.resized(context.bits);
    let first = setting.first_context;
    b.set(context, client.free, if first == 0 { own } else { own + context.constant(first) });
    let [keep0, keep1] = progress.keeps(&is_padding);
    let tags = [
        progress.beat.into(),
        progress.tail(&is_padding),
        keep0,
        keep1,
        at_mark,
        frame_ends & !&is_padding,
    ];
    let request =
        client.request(b, &issues, [older, newer].map(|net| Word::of(net, word.lsb)), tags);

    let mut results = Client::results(&request, &setting.results, setting.bits);
    let second = Word::of(results.tags.pop().map_or(LOW, |tag| tag.1), lsb);
    let has_second = b.named("has_second", client.returned & results.tag("keep1"));
    let keeps_input = b.named("keeps_input", &next_word & is_kept);
    b.drive(push, keeps_input | (&has_second & !&results.mark));
    b.drive(pushed, choose(&has_second, second.at(lsb, line_bits), word.at(lsb, line_bits)));
    b.raise(returning, issues & next_row);
    b.clear(returning, client.returned & &results.mark);
    b.raise(emitting, has_second & &results.mark & !&results.closes);

    let firsts = client.queue(b, &results);
    let output =
        rows(b, firsts, Shared { line, last_column, emitting }, next_word & filled, setting.bits);
    (Request { context: Some(context), columns, ..request }, output)
}

/// The first row of results as it comes from the kernel, and then the second from the line.
fn rows(b: &mut Builder, firsts: Flow, shared: Shared, pops: Expr, bits: u32) -> Flow {
    let (Shared { line, last_column, emitting }, first) = (shared, &firsts.item);
    let on_second = b.flag("on_second", "");
    let (sent, is_sent) =
        (b.state("sent", last_column.bits, 0), b.flag("is_sent", "only the row's mark is left"));
    let counts = b.named("counts", first.tag("keep0") | (&first.mark & &first.closes));
    let word = choose(on_second, line.item.word.at(first.word.lsb, bits), first.word.value());
    let word = Word::of(b.wire("result", word), first.word.lsb);
    let item = Item::new(word, choose(on_second, is_sent, &first.mark), !on_second & &first.closes);
    let output =
        b.flow("rows", choose(on_second, is_sent | &line.valid, &firsts.valid & &counts), item);

    b.drive(firsts.ready, !on_second & (output.ready | !counts));
    b.drive(line.ready, pops | (on_second & !is_sent & output.ready));
    b.raise(on_second, firsts.moves() & &first.mark & !&first.closes & first.tag("keep1"));
    b.count(sent, on_second & output.moves());
    b.set(is_sent, on_second & output.moves(), !is_sent & sent.equals(last_column));
    let is_done = b.named("is_done", on_second & is_sent & output.ready);
    for register in [sent, on_second, emitting] {
        b.clear(register, &is_done);
    }
    output
}
