//! Frames that break the rules, or drive a loop as hard as it can be.

use banksmith_graph::cascade::{Plane, Size};

use super::{AMPLE_PIXELS, FRAME_CLOCKS, Frame, Run, TRAFFIC};
use crate::error::Result;
use crate::transform::beats::{self, Transfer};
use crate::verify::frames::worst_frames;

impl Run<'_> {
    /// Frames that end early or run long, each with what the core must make of it.
    pub(super) fn faulty_samples(&self, plane: &Plane) -> Vec<Frame> {
        let (shape, Size { width, .. }) = (&self.transform.shape, plane.size);
        let faulty = |transfers: Vec<Transfer>, repaired: &Plane| Frame {
            transfers,
            is_faulty: true,
            ..self.of_samples(repaired)
        };
        let blanked = |range: std::ops::Range<usize>| {
            Plane::from_fn(plane.size, |x, y| {
                plane.at(x, y) * i64::from(!range.contains(&(y * width + x)))
            })
        };
        let (good, mut frames) = (beats::samples(shape, plane), Vec::new());
        let last = |index: usize| [Transfer { last: true, ..good[index] }];
        if shape.is_image() {
            frames.push(faulty(
                [&good[..], &last(0).map(|pixel| Transfer { first: false, ..pixel })].concat(),
                plane,
            ));
            let (lanes, rest) = (self.lanes(), Transfer { first: false, last: false, ..good[0] });
            let mut long_row = good[..width].to_vec();
            long_row[width - 1].last = false;
            long_row
                .extend(vec![rest; lanes - 1].into_iter().chain([Transfer { last: true, ..rest }]));
            frames.push(faulty([&long_row, &good[width..]].concat(), plane));
            if width > lanes {
                let short_row = [&good[..lanes - 1], &last(lanes - 1), &good[width..]].concat();
                frames.push(faulty(short_row, &blanked(lanes..width)));
                let cut = (good.len() / 2 - good.len() / 2 % width % lanes).max(lanes);
                frames.push(faulty(good[..cut].into(), &blanked(cut..good.len())));
            }
        } else if shape.least_side() > 1 {
            let padded = Plane::row(
                (0..shape.least_side()).map(|at| plane.words[0] * i64::from(at == 0)).collect(),
            );
            frames.push(faulty(last(0).into(), &padded));
        } else if shape.limit.width <= AMPLE_PIXELS / 10 {
            let long = |length: usize| {
                Plane::row(plane.words.iter().copied().cycle().take(length).collect())
            };
            frames.push(faulty(
                beats::samples(shape, &long(shape.limit.width + 2)),
                &long(shape.limit.width),
            ));
        }
        frames
    }

    /// Frames with words too many and too few in the last band.
    pub(super) fn faulty_coefficients(&self, good: &Frame) -> Vec<Frame> {
        let first = (self.transform.shape.tree.bands().len() - 1) * self.parts();
        let (body, end) = good.transfers.split_at(good.transfers.len() - self.parts());
        let stray: Vec<Transfer> = (first..)
            .take(self.parts())
            .map(|band| Transfer { band, ..Transfer::default() })
            .collect();
        let mut variants = vec![[body, &stray.repeat(3), end].concat()];
        let own: Vec<usize> = (0..body.len())
            .rev()
            .filter(|&at| body[at].band >= first)
            .take(3 * self.parts())
            .collect();
        if own.len() == 3 * self.parts() {
            let kept = (0..body.len()).filter(|at| !own.contains(at)).map(|at| body[at]);
            variants.push(kept.chain(end.iter().copied()).collect());
        }
        let frame =
            |transfers| Frame { transfers, size: good.size, expected: None, is_faulty: true };
        variants.into_iter().map(frame).filter(|_| self.transform.shape.is_framed()).collect()
    }

    /// Plays the worst cases of any loops, or every so many of them where all would take too long.
    pub(super) fn drive_loops(&mut self) -> Result<()> {
        let worst = worst_frames(self.transform, self.module.first());
        let words: usize = worst.iter().map(|(size, _)| size.area()).sum();
        let clocks = words * self.module.netlist.profile().interval as usize;
        let frame = |(size, planes): &(Size, Vec<Plane>)| match self.module.analysis.is_some() {
            true => self.of_samples(&planes[0]),
            false => self.of_bands(planes, *size),
        };
        let stride = clocks.div_ceil(FRAME_CLOCKS[0] / 4).max(1);
        let frames: Vec<Frame> = worst.iter().step_by(stride).map(frame).collect();
        if frames.is_empty() { Ok(()) } else { self.play(&frames, TRAFFIC[0]).map(drop) }
    }

    /// Each faulty frame is followed by a good one, and then a reset cuts that one short.
    pub(super) fn recover(&mut self, faulty: Vec<Frame>, good: &Frame) -> Result<()> {
        for frame in faulty {
            self.play(&[frame, good.clone()], TRAFFIC[3])?;
        }
        let beats = self.beats(std::slice::from_ref(good));
        let clocks = beats.len() * self.module.netlist.profile().interval.div_ceil(2) as usize;
        self.driver.interrupt(&beats, clocks * 3 / 2 + 8);
        self.play(std::slice::from_ref(good), TRAFFIC[0]).map(drop)
    }
}
