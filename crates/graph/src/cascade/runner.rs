//! A kernel along one line: beat by beat at its ends, and in blocks between them.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::{Beat, Cascade, End};
use crate::block::{self, Program};
use crate::{BlockModel, Graph, Model};

/// Fewer beats than this are not worth a block.
const LEAST_BEATS: usize = 8;

pub struct Runner<'a> {
    cascade: &'a Cascade,
    kernel: &'a Graph,
    at_rest: Model,
    /// Made when a line is first long enough.
    program: OnceLock<Option<Program>>,
    /// From this beat until the padding, the kernel is fed and read as in an endless stream.
    settled: usize,
    /// How many earlier beats any output depends on; `None` if the kernel has loops.
    span: Option<usize>,
}

impl<'a> Runner<'a> {
    pub fn new(cascade: &'a Cascade, kernel: &'a Graph) -> Self {
        let picks = cascade.picks.iter().map(|pick| match pick.at {
            End::Beat(beat) => beat,
            End::Padding(0) => u32::MAX / 2,
            End::Padding(_) => 0,
        });
        let pairs = kernel.pairs().into_iter().map(|(_, pair)| pair.settled_beat());
        let settled = picks.chain(pairs).fold(cascade.framing.skip / 2, u32::max) as usize + 1;
        let span = (!kernel.has_loops()).then(|| block::span(kernel, kernel.outputs()));
        Self {
            cascade,
            kernel,
            at_rest: Model::new(kernel),
            program: OnceLock::new(),
            settled,
            span,
        }
    }

    /// The results for a line of words at the inner binary point.
    pub fn line(&self, line: &[i64]) -> Vec<i64> {
        let framing = &self.cascade.framing;
        let mut line = framing.wrapped(line).map_or(Cow::Borrowed(line), Cow::Owned);
        let dropped = self.kernel.nodes()[0].op.lsb() - self.cascade.inner_lsb();
        if dropped > 0 {
            line.to_mut().iter_mut().for_each(|word| *word >>= dropped);
        }
        let block = self.cascade.shape.block();
        if block > 2 {
            // Such lines are endless, so no beat is special.
            let mut model = BlockModel::new(self.kernel).expect("a kernel has formats");
            let results = model.words(&line[..line.len() / block * block]).into_iter();
            return results.skip(framing.skip as usize).map(|word| word as i64).collect();
        }
        let (mut model, lead) = (self.at_rest.clone(), usize::from(framing.lead));
        let mut results = Vec::with_capacity(line.len() + framing.padding_limit() as usize + 2);
        let mut next = 0;
        if let Some((program, Range { start, end })) = self.middle((line.len() + lead) / 2) {
            self.step(&mut model, &line, 0..start, &mut results);
            let words = |from: usize, to: usize| &line[2 * from - lead..2 * to - lead];
            let done = results.len();
            results.resize(done + 2 * (end - start), 0);
            program.run(
                words(start - program.span(), start),
                words(start, end),
                &mut results[done..],
            );
            // The model catches up on the beats that it would still remember.
            words(end - (start - self.settled), end).chunks(2).for_each(|beat| model.step(beat));
            next = end;
        }
        self.step(&mut model, &line, next..usize::MAX, &mut results);
        if framing.reversed {
            results.reverse();
        }
        results
    }

    /// The beats that neither end affects, among so many without padding.
    fn middle(&self, beats: usize) -> Option<(&Program, Range<usize>)> {
        let start = self.settled + self.span?;
        if beats < start + LEAST_BEATS {
            return None;
        }
        let make = || Program::new(self.kernel, &self.kernel.outputs()[..2]).ok();
        Some((self.program.get_or_init(make).as_ref()?, start..beats))
    }

    fn step(&self, model: &mut Model, line: &[i64], beats: Range<usize>, results: &mut Vec<i64>) {
        let Cascade { framing, picks, .. } = self.cascade;
        for Beat { words, place, keeps } in beats.map_while(|beat| framing.beat(line, beat)) {
            model.step_at(&words, place);
            for lane in (0..2).filter(|&lane| keeps[lane]) {
                let pick = picks.iter().position(|pick| pick.lane == lane && pick.at.holds(place));
                results.push(model.output(pick.map_or(lane, |pick| 2 + pick)) as i64);
            }
        }
    }
}
