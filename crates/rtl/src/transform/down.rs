//! A stage that works down the columns of an image, a row at a time.
//!
//! One line of memory serves twice. It holds a row until the next one comes to make beats of both.
//! Then it holds the second row of results, which leaves while the next first row comes in. So words
//! come and go at one even rate.

use super::Setting;
use super::client::{Client, Request};
use super::progress::Progress;
use crate::builder::{Builder, HIGH, LOW, Net, bits_for, choose, masked};
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word, numbered};

/// What the two halves of the stage know of each other.
struct Shared {
    line: Flow,
    last_column: Net,
    /// The line holds the second row of results.
    emitting: Net,
    /// Which lanes of the last column count.
    last_kept: Vec<Expr>,
}

/// Which lanes of a column count.
fn kept_at(is_last: &Expr, last_kept: &[Expr]) -> Vec<Expr> {
    last_kept.iter().map(|kept| choose(is_last, kept, HIGH)).collect()
}

/// A queue between registers: block RAM lies far from the logic, and a word from it comes too late
/// in its clock to pass any.
fn line(b: &mut Builder, input: Flow, columns: usize) -> Flow {
    let written = b.pipe("line_write", input);
    let oldest = b.buffer("line", written, columns.max(2));
    let read = b.pipe("line_read", oldest);
    b.skid("line_out", read, false)
}

/// `columns` is the longest row. Where an item has several lanes, a column is as wide as that.
pub fn stage(b: &mut Builder, input: Flow, setting: &Setting, columns: usize) -> (Request, Flow) {
    let (progress, client) =
        (Progress::new(b, setting.framing, setting.last_beat), Client::new(b, setting));
    let (word, lsb) = (input.item.word(), setting.results.lsb);
    let [column, last_column] =
        ["column", "last_column"].map(|name| b.state(name, bits_for(columns - 1), 0));
    let is_padded = b.flag("is_padded", "a whole row of padding has gone");
    let returning = b.flag("returning", "a row of beats is in the kernel");
    let emitting = b.flag("emitting", "the line holds results");
    let filled = b.flag("filled", "the line holds a row of input");

    let line_bits = setting.bits.max(word.width_at(lsb));
    let (push, lanes) = (b.open("line_push", 1), input.item.words.len());
    let stored = word.moved(lsb, line_bits);
    let pushed: Vec<Net> =
        numbered("line_in", lanes).map(|name| b.open(&name, stored.value().width())).collect();
    let entering = Item::wide(pushed.iter().map(|&net| stored.like(net)).collect(), LOW, LOW);
    let entering = b.flow("line_in", push, entering);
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

    let mut words = Vec::new();
    for ((own, stored), lane) in
        input.item.words.iter().zip(&line.item.words).zip(numbered("", lanes))
    {
        let older = masked(filled, stored.at(word.lsb, word.width()));
        for (name, value) in [("older", older), ("newer", masked(!&input.item.mark, own.value()))] {
            words.push(word.like(b.latch(&format!("{name}{lane}"), client.free, value)));
        }
    }
    let own = setting.context(column, columns);
    let context = b.register("asks_context", own.width());
    b.set(context, client.free, own);
    let latest = |(lane, kept)| {
        let latest = b.latch(&format!("latest_kept{lane}"), &next_word & !&input.item.mark, kept);
        b.latch(&format!("last_kept{lane}"), &took_row, latest)
    };
    let last_kept: Vec<Expr> = input.item.kept().into_iter().enumerate().map(latest).collect();
    let mut tags = progress.tags(&is_padding, at_mark, frame_ends & !&is_padding);
    let padding_kept = kept_at(&column.equals(last_column), &last_kept).into_iter();
    tags.keeps.extend(
        padding_kept.zip(input.item.kept()).map(|(padding, own)| choose(&is_padding, padding, own)),
    );
    let request = client.request(b, &issues, words, tags);

    let both = Client::results(&request, &setting.results, setting.bits);
    let (keeps, firsts) = (both.each("keep"), both.words.iter().step_by(2).cloned().collect());
    let results = Item::wide(firsts, &both.mark, &both.closes)
        .tagged("has_first", &keeps[0])
        .tagged("has_second", &keeps[1])
        .keeping(keeps[2..].to_vec());
    let has_second = b.named("has_second", client.returned & &keeps[1]);
    let keeps_input = b.named("keeps_input", &next_word & is_kept);
    b.drive(push, keeps_input | (&has_second & !&results.mark));
    for ((&net, own), pair) in pushed.iter().zip(&input.item.words).zip(both.words.chunks(2)) {
        b.drive(net, choose(&has_second, pair[1].at(lsb, line_bits), own.at(lsb, line_bits)));
    }
    b.raise(returning, issues & next_row);
    b.clear(returning, client.returned & &results.mark);
    b.raise(emitting, has_second & &results.mark & !&results.closes);

    let firsts = client.queue(b, &results);
    let shared = Shared { line, last_column, emitting, last_kept };
    let output = rows(b, firsts, shared, next_word & filled, setting.bits);
    (Request { context: Some(context), columns, ..request }, output)
}

/// The first row of results as it comes from the kernel, and then the second from the line.
fn rows(b: &mut Builder, firsts: Flow, shared: Shared, pops: Expr, bits: u32) -> Flow {
    let (Shared { line, last_column, emitting, last_kept }, first) = (shared, &firsts.item);
    let on_second = b.flag("on_second", "");
    let (sent, is_sent) =
        (b.state("sent", last_column.bits, 0), b.flag("is_sent", "only the row's mark is left"));
    let counts = b.named("counts", first.tag("has_first") | (&first.mark & &first.closes));
    let lsb = first.word().lsb;
    let word =
        |(first, second): (&Word, &Word)| choose(on_second, second.at(lsb, bits), first.value());
    let words =
        b.words_like("result", first.words.iter().zip(&line.item.words).map(word), first.word());
    let kept = kept_at(&sent.equals(last_column), &last_kept).into_iter().zip(first.kept());
    let item =
        Item::wide(words, choose(on_second, is_sent, &first.mark), !on_second & &first.closes)
            .keeping(kept.map(|(second, first)| choose(on_second, second, first)));
    let output =
        b.flow("rows", choose(on_second, is_sent | &line.valid, &firsts.valid & &counts), item);

    b.drive(firsts.ready, !on_second & (output.ready | !counts));
    b.drive(line.ready, pops | (on_second & !is_sent & output.ready));
    b.raise(on_second, firsts.moves() & &first.mark & !&first.closes & first.tag("has_second"));
    b.count(sent, on_second & output.moves());
    b.set(is_sent, on_second & output.moves(), !is_sent & sent.equals(last_column));
    let is_done = b.named("is_done", on_second & is_sent & output.ready);
    for register in [sent, on_second, emitting] {
        b.clear(register, &is_done);
    }
    output
}
