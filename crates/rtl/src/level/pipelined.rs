//! The engine that takes one block or more in every clock: a datapath and its handshake.

use std::collections::BTreeMap;

use banksmith_schedule::Pipeline;

use super::handshake::{self, Parts, Running};
use super::history::{Count, History};
use super::{Level, repeated};
use crate::builder::{Builder, LOW, Net, any, bits_for};
use crate::datapath::{Datapath, Remembered, Timing};
use crate::describe::unrolled_names;
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};
use crate::narrow;
use crate::netlist::{Load, Signals, Source};

/// A datapath's registers, by when they load.
struct Stages<'a> {
    signals: &'a mut Signals,
    loads: BTreeMap<Timing, Vec<Load>>,
    /// The stage that reads the results.
    last: i32,
    has_ready: bool,
    /// For the first and last of some stages, the register that counts their beats.
    counts: BTreeMap<[u32; 2], Net>,
}

impl Stages<'_> {
    fn remember(&mut self, level: &Level, remembered: BTreeMap<i32, Vec<Remembered>>) {
        let mut groups: BTreeMap<i32, Vec<Remembered>> = BTreeMap::new();
        for (stage, words) in remembered {
            // Behind a strobe all stages move together, and can share their memories.
            groups.entry(if self.has_ready { stage } else { 0 }).or_default().extend(words);
        }
        let (fabric, channels) = (level.pipeline.hardware().fabric(), level.channels as usize);
        for (stage, words) in groups {
            let (looped, plain): (Vec<_>, Vec<_>) =
                words.into_iter().partition(|word| !word.ahead.is_empty());
            let leads: Vec<u32> =
                looped.iter().flat_map(|word| &word.ahead).map(|own| own.0).collect();
            let span = |lead: u32| [stage.unsigned_abs() + 1 - lead, stage.unsigned_abs()];
            for &lead in leads.iter().filter(|_| self.has_ready) {
                let [first, last] = span(lead);
                self.counts.entry([first, last]).or_insert_with(|| {
                    let (name, bits) = (format!("beats{first}to{last}"), bits_for(lead as usize));
                    Net { id: self.signals.add(name, 0..bits, Source::Register { reset: 0 }), bits }
                });
            }
            let under_way = |lead| {
                if self.has_ready { Count::Varies(self.counts[&span(lead)]) } else { Count::Always }
            };
            let lead = leads.into_iter().max().unwrap_or(0);
            for (words, name, lead) in [(plain, "history", 0), (looped, "loop", lead)] {
                let (name, channels) = (format!("{name}{stage}"), channels - lead as usize);
                let mut history =
                    History { signals: self.signals, name, channels, loads: Vec::new() };
                let bits = words.iter().map(|word| word.next.width() as usize).sum();
                match fabric.history(channels, bits).0 {
                    true => history.in_memory(&words),
                    false => history.in_registers(&words),
                }
                history.ahead(&words, lead, &under_way);
                self.loads
                    .entry(Timing { stage, remembers: true })
                    .or_default()
                    .extend(history.loads);
            }
        }
    }

    /// Registers for one more stage.
    fn append(&mut self, values: impl IntoIterator<Item = (String, Expr)>) -> Vec<Word> {
        let timing = Timing { stage: self.last, remembers: !self.has_ready };
        self.last += 1;
        let register = |(name, value): (String, Expr)| {
            let id = self.signals.add(name, 0..value.width(), Source::Register { reset: 0 });
            self.loads.entry(timing).or_default().push(Load::new(id, value));
            Word::of(self.signals.whole(id), 0)
        };
        values.into_iter().map(register).collect()
    }

    /// Each result in its field, and then the flags that say which were clipped.
    fn narrow(&mut self, level: &Level, wide: &[Word]) -> Vec<(String, bool, Expr)> {
        let fields = repeated(&level.fields[1], level.blocks());
        let formats = || level.narrowings.iter().copied().cycle().zip(&fields);
        let named = |suffix: &str, values: Vec<Expr>| {
            fields
                .iter()
                .map(|field| format!("{}_{suffix}", field.name))
                .zip(values)
                .collect::<Vec<_>>()
        };
        let rounded =
            wide.iter().zip(formats()).map(|(word, (own, field))| narrow::round(word, own, field));
        let mut values: Vec<Expr> = rounded.collect();
        let (rounds, clips) = (
            formats().any(|format| narrow::rounds(format.0)),
            formats().any(|format| format.0.limits.is_some()),
        );
        let mut flags = Vec::new();
        if rounds || clips {
            let words = self.append(named("rounded", values));
            let clipped = words
                .iter()
                .zip(formats())
                .map(|(word, (own, field))| narrow::clip(word, own, field));
            (values, flags) = clipped.unzip();
            flags.retain(|_| clips);
        }
        if clips {
            if level.beats(1) == 1 {
                flags = vec![any(flags)];
            }
            let flags_named = flags.drain(..).map(|flag| ("overflows".to_owned(), flag));
            let mut words = self.append(named("clipped", values).into_iter().chain(flags_named));
            flags = words.split_off(fields.len()).iter().map(Word::value).collect();
            values = words.iter().map(Word::value).collect();
        }
        let words = fields
            .iter()
            .zip(values)
            .map(|(field, value)| (field.name.clone(), field.signed, value));
        words.chain(flags.into_iter().map(|flag| ("overflow".into(), false, flag))).collect()
    }
}

/// Gives the results, which `taker` takes, and the latency.
pub fn build(
    b: &mut Builder,
    level: &Level,
    pipeline: &Pipeline,
    input: Flow,
    taker: Net,
) -> (Flow, u32) {
    let fields = repeated(&level.fields[0], level.blocks());
    let inputs: Vec<String> = fields.into_iter().map(|field| field.name).collect();
    let nets =
        inputs.iter().zip(&input.item.words).map(|(name, word)| b.net(name, word.value()).id);
    let nets: Vec<_> = nets.collect();
    let names = unrolled_names(level.pipeline, level.blocks(), &inputs);
    b.signals.section = None;
    let datapath = Datapath::build(pipeline, &names, &nets, &|_, _, _| Vec::new(), &mut b.signals);
    let bits = level.wide_bits().into_iter().cycle().take(pipeline.graph().outputs().len());
    let wide: Vec<Word> =
        bits.enumerate().map(|(index, bits)| Word::new(datapath.result(index, bits), 0)).collect();
    let Datapath { loads, remembered, .. } = datapath;

    let has_ready = level.has_ready();
    b.signals.group += 1;
    let mut stages = Stages {
        signals: &mut b.signals,
        loads,
        last: pipeline.output_stage(),
        has_ready,
        counts: BTreeMap::new(),
    };
    stages.remember(level, remembered);
    let results = stages.narrow(level, &wide);
    let Stages { signals, loads, last, counts, .. } = stages;
    signals.group += 1;
    let parts =
        Parts { signals, offered: input.valid, loads, results, stages: last.unsigned_abs() };
    let Running { blocks, ready, valid, mut results } = if has_ready {
        handshake::axi_stream(parts, taker.into(), counts)
    } else {
        handshake::strobe(parts)
    };
    b.blocks.extend(blocks);
    b.drive(input.ready, ready);
    let flags = results.split_off(wide.len());
    let words = results.into_iter().map(|result| Word::of(result, 0)).collect();
    let item = Item::wide(words, LOW, LOW).tagged_each("overflow", flags);
    (Flow { valid, ready: taker, item }, last.unsigned_abs() + u32::from(has_ready))
}
