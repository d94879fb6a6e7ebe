//! A stage that works along a line, a block for each two lanes in every clock.

use banksmith_graph::cascade::Flush;

use crate::builder::{Builder, HIGH, LOW, Net, bits_for, choose, masked, select};
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};
use crate::transform::Setting;
use crate::transform::client::{Client, Request, Tags};

/// The words of the kernel's next beat, and which of them are the line's. The others are zeros.
fn slots(
    b: &mut Builder,
    input: &Flow,
    setting: &Setting,
    begun: Net,
    steps: &Expr,
) -> (Vec<Expr>, Vec<Expr>) {
    let Item { words, mark, .. } = &input.item;
    let mut present: Vec<Expr> = input.item.kept().into_iter().map(|kept| kept & !mark).collect();
    let mut values: Vec<Expr> =
        words.iter().zip(&present).map(|(word, present)| masked(present, word.value())).collect();
    if setting.framing.repeats_lone_word() {
        values[1] = choose(&present[1], words[1].value(), masked(!begun, &values[0]));
    }
    if setting.framing.lead {
        // All move up a lane, and the top one waits for the next beat.
        let carried = b.state("carried", words[0].width(), 0);
        let is_carried = b.state("is_carried", 1, 1);
        let [value, is_present] =
            [&mut values, &mut present].map(|lanes| lanes.pop().unwrap_or(LOW));
        b.set(carried, steps, value);
        b.set(is_carried, steps, is_present);
        b.raise(is_carried, input.moves() & mark);
        values.insert(0, carried.into());
        present.insert(0, is_carried.into());
    }
    (values, present)
}

/// Moves the results that count down by so many lanes, so that a line starts in the first.
fn slide(b: &mut Builder, input: Flow, by: usize) -> Flow {
    let (Item { words, mark, closes, .. }, counts) = (&input.item, input.item.each("keep"));
    let framed = |kept: Vec<Expr>| {
        let kept = kept.into_iter().enumerate();
        kept.map(|(lane, kept)| if lane == 0 || *mark == LOW { HIGH } else { kept })
    };
    if by == 0 {
        let item = Item::wide(words.clone(), mark, closes).keeping(framed(counts.clone()));
        let shows = b.named("shows", mark | &counts[0]);
        let output = b.flow("aligned", &input.valid & &shows, item);
        b.drive(input.ready, output.ready | !shows);
        return output;
    }
    let (mut lanes, mut kept) = (Vec::new(), Vec::new());
    let steps = b.open("slides", 1);
    for lane in by..words.len() {
        lanes.push(Word::of(
            b.latch(&format!("early{lane}"), steps, words[lane].value()),
            words[0].lsb,
        ));
        let flag = b.flag(&format!("early{lane}_counts"), "");
        b.set(flag, steps, &counts[lane] & !mark);
        kept.push(Expr::from(flag));
    }
    let has_word = kept[0].clone();
    lanes.extend_from_slice(&words[..by]);
    kept.extend(counts[..by].iter().map(|counts| counts & !mark));
    let item = Item::wide(lanes, mark & !&has_word, closes).keeping(framed(kept));
    let output = b.flow("aligned", &input.valid & (&has_word | mark), item);
    b.drive(input.ready, choose(mark, output.ready & !&has_word, output.ready | !&has_word));
    b.drive(steps, input.moves() | output.moves());
    output
}

/// Pads the line when any mark ends it. Gives its results in as many lanes, low and high in turn.
pub fn stage(b: &mut Builder, input: Flow, setting: &Setting) -> (Request, Flow) {
    let (framing, Item { mark, closes, .. }) = (setting.framing, &input.item);
    let (lanes, limit) = (input.item.words.len(), framing.padding_limit() as usize);
    let (client, last_beat) =
        (Client::new(b, setting), (setting.last_beat as usize).div_ceil(lanes / 2));
    let beat = b.state("beat", bits_for(last_beat), 0);
    b.note(beat, format!("counts up to {last_beat}"));
    let begun = b.flag("begun", "the line has had a word");
    let padded = b.state("padded", bits_for(limit + 2 * lanes), 0);
    b.note(padded, "the words of padding so far");
    let steps = b.named("steps", &input.valid & client.free);
    let (values, present) = slots(b, &input, setting, begun, &steps);

    // At a mark, the next beat is owed if its first block has less padding than the limit.
    let is_below = |more: usize| !padded.reaches(limit.saturating_sub(more));
    let owes = match framing.flush {
        Flush::None => LOW,
        _ => b.named("owes", begun & choose(&present[0], is_below(1), is_below(2))),
    };
    b.drive(input.ready, client.free & !(mark & &owes));
    let ends = b.named("ends", mark & !&owes);
    let lacking = |lane: usize| {
        let is_first_gap =
            !&present[lane] & lane.checked_sub(1).map_or(HIGH, |before| present[before].clone());
        (is_first_gap, padded.constant(lanes - lane))
    };
    let lacking = select((0..lanes).map(lacking).chain([(LOW, padded.constant(0))]));
    let padding =
        if *mark == LOW { None } else { Some(b.wire("padding", Expr::from(padded) + lacking)) };
    b.raise(begun, &steps);
    b.count(beat, &steps & !beat.is(last_beat));
    let tail = padding.map_or(padded.constant(0), Expr::from);
    b.set(padded, &steps, masked(mark | !&present[lanes - 1], &tail));
    for register in [beat, begun, padded] {
        b.clear(register, &steps & &ends);
    }

    let keep = |slot: usize| {
        let is_spare = slot % 2 == 1 && framing.flush == Flush::Kept;
        let most = limit - usize::from(is_spare) + lanes - 2 - slot / 2 * 2;
        let has_begun = beat.reaches((framing.skip as usize).saturating_sub(slot).div_ceil(lanes));
        has_begun & padding.map_or(HIGH, |padding| !padding.reaches(most))
    };
    let tags = Tags {
        beat: beat.into(),
        tail,
        mark: ends,
        closes: closes.clone(),
        keeps: (0..lanes).map(keep).collect(),
    };
    let lsb = input.item.word().lsb;
    let word =
        |(slot, value)| Word::of(b.latch(&format!("asks_word{slot}"), client.free, value), lsb);
    let words = values.into_iter().enumerate().map(word).collect();
    let request = client.request(b, &steps, words, tags);
    let results = client.queue(b, &Client::results(&request, &setting.results, setting.bits));
    (request, slide(b, results, framing.skip as usize % lanes))
}
