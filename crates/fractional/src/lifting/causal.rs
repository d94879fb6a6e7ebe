//! From steps that read ahead to the causal ladder with the shortest round trip.

use banksmith_design::Output;
use banksmith_design::ladder::{Ladder, Rung, Term};
use banksmith_math::from_f64;

use super::steps::{Lift, Steps, band_lanes, high_sign};

/// How many beats late each lane starts if a beat begins at the lane `first`.
fn start(lanes: usize, first: usize) -> Vec<i32> {
    (0..lanes).map(|lane| i32::from(lane >= first)).collect()
}

/// The least lateness at which a lift, or its undoing, finds all its operands.
fn ready(lift: &Lift, late: &[i32]) -> i32 {
    let needs = lift.terms.iter().map(|term| late[term.tap.lane] - term.tap.lag);
    needs.fold(late[lift.target], i32::max)
}

/// Holds a band's lanes back until they are consecutive results, and gives the rank of the oldest.
/// The lanes before the first of the latest ones belong to the next block, and so wait a beat less.
fn align(band: &[usize], late: &mut [i32]) -> usize {
    let latest = band.iter().map(|&lane| late[lane]).max().unwrap_or(0);
    let oldest = band.iter().position(|&lane| late[lane] == latest).unwrap_or(0);
    for (rank, &lane) in band.iter().enumerate() {
        late[lane] = latest - i32::from(rank < oldest);
    }
    oldest
}

/// The beats of the round trip, for each lane at which a beat may begin.
fn round_trips(steps: &Steps) -> impl Iterator<Item = i32> {
    let (lanes, bands) = (steps.split.block(), band_lanes(steps.split));
    (0..lanes).map(move |first| {
        let mut late = start(lanes, first);
        steps.lifts.iter().for_each(|lift| late[lift.target] = ready(lift, &late));
        for band in &bands {
            align(band, &mut late);
        }
        steps.lifts.iter().rev().for_each(|lift| late[lift.target] = ready(lift, &late));
        late.iter().zip(start(lanes, first)).map(|(end, start)| end - start).fold(0, i32::max)
    })
}

/// The mean of those round trips, which tells structures apart more finely than the least does.
pub fn mean_beats(steps: &Steps) -> f64 {
    f64::from(round_trips(steps).sum::<i32>()) / steps.split.block() as f64
}

/// `None` if a weight is not finite.
pub fn ladder(steps: &Steps) -> Option<Ladder> {
    let lanes = steps.split.block();
    let (first, _) = round_trips(steps).enumerate().min_by_key(|&(_, beats)| beats)?;
    let place = |lane: usize| (lane + lanes - first) % lanes;
    let wait = |lane, beats: i32| (0..beats).map(move |_| Rung::Delay { lane: place(lane) });

    let (mut rungs, mut late) = (Vec::new(), start(lanes, first));
    for lift in &steps.lifts {
        let now = ready(lift, &late);
        rungs.extend(wait(lift.target, now - late[lift.target]));
        late[lift.target] = now;
        let terms = lift.terms.iter().map(|term| {
            let delay = (term.tap.lag + now - late[term.tap.lane]) as usize;
            Some(Term { lane: place(term.tap.lane), delay, weight: from_f64(term.weight)? })
        });
        rungs.push(Rung::Lift { target: place(lift.target), terms: terms.collect::<Option<_>>()? });
    }

    let (mut outputs, mut aligned) = (Vec::new(), late.clone());
    for (band, is_high) in band_lanes(steps.split).iter().zip([false, true]) {
        let oldest = align(band, &mut aligned);
        for rank in (oldest..band.len()).chain(0..oldest) {
            let lane = band[rank];
            rungs.extend(wait(lane, aligned[lane] - late[lane]));
            let sign = if is_high { high_sign(steps.split, rank, lane) } else { 1.0 };
            outputs.push(Output { lane: place(lane), gain: from_f64(sign)? });
        }
    }
    Ladder::new(rungs, outputs)
}
