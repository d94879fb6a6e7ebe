//! The units of an endless stream whose blocks give several low or high results: rational rates.

use super::Setting;
use super::client::{Client, Request, Tags};
use super::synthesis::either;
use crate::builder::{Builder, LOW, bits_for, choose, select};
use crate::flow::{Flow, Item, Word};

/// Gathers blocks, each of whose last word waits at the input. Gives blocks of results.
pub fn stage(b: &mut Builder, input: Flow, setting: &Setting, block: usize) -> (Request, Flow) {
    let (client, word) = (Client::new(b, setting), input.item.word());
    let takes = b.named("takes", input.moves());
    let (place, is_last) = b.rotation("place", block, &takes);
    let is_last = b.named("is_last", is_last);
    b.drive(input.ready, !&is_last | client.granted);
    let begun = b.flag("begun", "a block has gone to the kernel");
    b.raise(begun, takes & &is_last);

    let held = |at: usize| word.like(b.latch(&format!("held{at}"), place.is(at), word.value()));
    let words = (0..block - 1).map(held).chain([word.clone()]).collect();
    let tags = Tags { beat: begun.into(), tail: LOW, mark: LOW, closes: LOW, keeps: Vec::new() };
    let is_whole = &input.valid & is_last;
    let request = match setting.is_busy {
        true => client.request_at_once(b, is_whole, words, tags),
        false => client.request(b, &(is_whole & !client.pending), words, tags),
    };
    let blocks = client.queue(b, &Client::results(&request, &setting.results, setting.bits));
    (request, blocks)
}

/// The words of each item, one after the other.
pub fn one_by_one(b: &mut Builder, name: &str, input: Flow) -> Flow {
    let words = &input.item.words;
    if words.len() == 1 {
        return input;
    }
    let place = b.state(&format!("{name}_place"), bits_for(words.len() - 1), 0);
    let cases = words.iter().enumerate().map(|(at, word)| (place.is(at), word.value()));
    let word = words[0].like(b.wire(&format!("{name}_chosen"), select(cases)));
    let output = b.flow(name, &input.valid, Item::new(word, LOW, LOW));
    b.set(place, output.moves(), place.following(words.len()));
    b.drive(input.ready, output.ready & place.is(words.len() - 1));
    output
}

/// The low results and the high ones.
pub fn separate(b: &mut Builder, blocks: Flow, [lows, _]: [usize; 2]) -> Vec<Flow> {
    let (low, high) = blocks.item.words.split_at(lows);
    let branch = |(name, words): (&str, &[Word])| {
        (format!("{name}s"), !LOW, Item::wide(words.into(), LOW, LOW))
    };
    let branches = [("low", low), ("high", high)].map(branch).into();
    let flows = b.fork(blocks, branches).into_iter().zip(["low", "high"]);
    let words = |(flow, name)| {
        let words = one_by_one(b, name, flow);
        b.skid(&format!("{name}_out"), words, false)
    };
    flows.map(words).collect()
}

/// So many low words, and then so many high ones, again and again.
pub fn interleave(b: &mut Builder, [low, high]: [&Flow; 2], [lows, highs]: [usize; 2]) -> Flow {
    let place = b.state("place", bits_for(lows + highs - 1), 0);
    let on_high = b.named("on_high", place.reaches(lows));
    let word = either(b, on_high.clone(), [low, high]);
    let output =
        b.flow("both", choose(&on_high, &high.valid, &low.valid), Item::new(word, LOW, LOW));
    b.drive(low.ready, output.ready & !&on_high);
    b.drive(high.ready, output.ready & on_high);
    b.set(place, output.moves(), place.following(lows + highs));
    output
}
