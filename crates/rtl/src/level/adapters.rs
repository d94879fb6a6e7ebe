//! Between ports that carry one sample in a beat, and an engine that works on blocks.

use super::Level;
use crate::Profile;
use crate::builder::{Builder, HIGH, LOW, Net, any, bits_for, select};
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};

/// Collects the samples of each block. Those of several channels are first sorted by channel.
pub fn gather(b: &mut Builder, level: &Level, mut input: Flow) -> Flow {
    let (count, channels) = (level.beats(0), level.channels as usize);
    if count == 1 {
        return input;
    }
    b.section("", format!("Gathers {count} samples into a block"));
    if channels > 1 {
        input = b.transpose("sorted", input, [count, channels]);
    }
    let takes = b.named("takes", input.moves());
    let (_, is_last) = b.rotation("gathered", count, &takes);
    let (is_whole, ready) = (b.flag("block_valid", ""), b.open("block_ready", 1));
    b.set(is_whole, input.ready, &input.valid & is_last);
    b.drive(input.ready, if level.has_ready() { !is_whole | ready } else { HIGH });
    let mut newer: Vec<Expr> = input.item.words.iter().map(Word::value).collect();
    let (width, mut words) = (newer.len(), Vec::new());
    for (index, field) in level.fields[0].iter().enumerate().rev() {
        let register = b.register(&format!("block_{}", field.name), field.bits);
        b.set(register, &takes, std::mem::replace(&mut newer[index % width], register.into()));
        words.insert(0, Word::of(register, 0));
    }
    Flow { valid: is_whole.into(), ready, item: Item::wide(words, LOW, LOW) }
}

/// Gives the results of each block one after another, or of several channels round by round.
pub fn scatter(b: &mut Builder, level: &Level, results: Flow, taker: Net) -> Flow {
    let (count, channels) = (level.beats(1), level.channels as usize);
    if count == 1 {
        return results;
    }
    b.section("", format!("Gives the {count} samples of a block in turn"));
    let moves = b.open("sample_moves", 1);
    let (index, is_last) = b.rotation("scattered", count, moves);
    let (words, overflows) = (&results.item.words, results.item.each("overflow"));
    let width = words.len() / count;
    let word = |part: usize| {
        let lanes = words[part..].iter().step_by(width).enumerate();
        let name = if width > 1 { format!("sample{part}") } else { "sample".into() };
        Word::of(b.wire(&name, select(lanes.map(|(lane, word)| (index.is(lane), word.value())))), 0)
    };
    let words = (0..width).map(word).collect();
    let overflow = (!overflows.is_empty()).then(|| {
        select(
            overflows
                .chunks(width)
                .enumerate()
                .map(|(lane, flags)| (index.is(lane), any(flags.to_vec()))),
        )
    });
    let item = Item::wide(words, LOW, LOW).tagged_each("overflow", overflow);
    // Behind a strobe the words stay for long enough, but their valid bit does not.
    let mut flow = b.flow("sample", &results.valid | !index.is(0), item);
    b.drive(moves, flow.moves());
    b.drive(results.ready, flow.ready & is_last);
    if channels > 1 {
        flow = b.transpose("sorted", flow, [channels, count]);
    }
    b.hold("shown", flow, taker)
}

/// Tags a strobe's results with their channel, which like them changes only with a beat.
pub fn count_pushes(
    b: &mut Builder,
    mut results: Flow,
    (beat, latency): (Expr, u32),
    channels: usize,
) -> Flow {
    let first = (channels - latency as usize % channels) % channels;
    let channel = b.state("out_channel", bits_for(channels - 1), first);
    b.set(channel, beat, channel.following(channels));
    results.item = results.item.tagged("channel", channel);
    results
}

/// The most clocks that the adapters add to an engine's latency, waiting for it included.
pub fn latency(level: &Level, profile: &Profile) -> u32 {
    let [gathers, scatters] = [0, 1].map(|side| u32::from(level.beats(side) > 1));
    let backlog = match level.channels {
        _ if profile.interval == 1 || !level.has_ready() => return 0,
        1 => 0,
        channels => (3 * channels + 4) * profile.interval,
    };
    (gathers + scatters) * profile.interval + backlog
}
