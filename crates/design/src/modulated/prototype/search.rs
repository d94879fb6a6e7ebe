//! The search for the length.

use super::Request;
use super::family::{Design, Family};
use crate::{Progress, Refusal};

/// A length is found to one part in this.
const RESOLUTION: usize = 200;

/// Estimates of a length mostly err by less than this factor, and by less than so many decibels.
const ESTIMATE_MARGIN: f64 = 1.15;
const ESTIMATE_MARGIN_DB: f64 = 8.0;

pub struct Search<'a> {
    request: &'a Request,
    progress: Progress<'a>,
    designs: u32,
}

impl<'a> Search<'a> {
    pub fn new(request: &'a Request, progress: Progress<'a>) -> Self {
        Self { request, progress, designs: 0 }
    }

    /// The prototype from the first family that reaches the attenuation at some length.
    pub fn first_of(mut self, preferred: &[Family], last: &Family) -> Result<Vec<f64>, Refusal> {
        let answer = preferred.iter().chain([last]).find_map(|family| self.answer(family));
        (self.progress)(1.0);
        answer.unwrap_or_else(|| Err(self.out_of_reach(last)))
    }

    fn answer(&mut self, family: &Family) -> Option<Result<Vec<f64>, Refusal>> {
        let Request { stopband_db, taps, .. } = *self.request;
        if stopband_db > family.deepest_db()
            || family.estimate(stopband_db) > ESTIMATE_MARGIN * family.longest() as f64
        {
            return None;
        }
        let Some(taps) = taps else { return self.shortest(family).map(|design| Ok(design.taps)) };
        let useful = family.length_from(family.estimate(family.deepest_db()));
        let given = self.design(family, taps.min(useful - (useful + taps) % 2));
        if self.suffices(&given) {
            return Some(Ok(padded(&given.taps, taps)));
        }
        let needed = self.shortest(family)?.taps;
        if needed.len() <= taps && (taps - needed.len()).is_multiple_of(2) {
            return Some(Ok(padded(&needed, taps)));
        }
        let reached_db = (given.reached_db * 10.0).floor() / 10.0;
        let cause = if reached_db > 0.0 {
            format!("{taps} taps reach {reached_db:.1} dB, not {stopband_db} dB")
        } else {
            format!("no prototype of {taps} taps was found that reconstructs")
        };
        let fix = format!("use taps = {}, or leave it out", needed.len());
        Some(Err(Refusal::new("taps", cause, fix)))
    }

    /// Attenuation rises with length in uneven stairs, so this brackets the length and closes in.
    fn shortest(&mut self, family: &Family) -> Option<Design> {
        let wanted = self.request.stopband_db;
        let (mut short, mut enough) = (None::<Design>, None::<Design>);
        let mut taps = family.length_from(family.estimate(wanted));
        let least_move = family.step().max(taps / RESOLUTION);
        for tried in 1.. {
            let design = self.design(family, taps);
            // Moves grow, to get off a flat stair, but not so far that a stray design misleads.
            let stride = (least_move * usize::div_ceil(tried, 2)) as f64;
            let distance = (wanted - design.reached_db).abs() / family.db_per_tap();
            let distance = (distance.min(taps as f64 / 8.0) * tried as f64).max(stride);
            let side = if self.suffices(&design) { &mut enough } else { &mut short };
            *side = Some(design);
            let next = match (&short, &enough) {
                (Some(short), Some(enough)) => {
                    let gap = enough.taps.len() - short.taps.len();
                    if gap <= least_move {
                        break;
                    }
                    let share =
                        (wanted - short.reached_db) / (enough.reached_db - short.reached_db);
                    let rise =
                        (gap as f64 * share.clamp(0.25, 0.75)).min((gap - family.step()) as f64);
                    short.taps.len() as f64 + rise
                }
                (_, None) => taps as f64 + distance,
                (None, _) => taps as f64 - distance,
            };
            if family.length_from(next) == taps {
                break;
            }
            taps = family.length_from(next);
        }
        enough.map(|design| if least_move == 1 { self.shortened(family, design) } else { design })
    }

    /// Odd and even lengths climb different stairs, so one tap less may fail where two do not.
    fn shortened(&mut self, family: &Family, mut best: Design) -> Design {
        while best.taps.len() >= 4 {
            let shorter = self.design(family, best.taps.len() - 2);
            if !self.suffices(&shorter) {
                break;
            }
            best = shorter;
        }
        best
    }

    fn design(&mut self, family: &Family, taps: usize) -> Design {
        (self.progress)(f64::from(self.designs) / f64::from(self.designs + 3));
        self.designs += 1;
        family.design(taps)
    }

    fn suffices(&self, design: &Design) -> bool {
        design.reached_db >= self.request.stopband_db
    }

    fn out_of_reach(&self, family: &Family) -> Refusal {
        let Request { stopband_db, rolloff, .. } = *self.request;
        let most = family.longest();
        let at_full_rolloff =
            Family { rolloff: 1.0, ..*family }.estimate(stopband_db + ESTIMATE_MARGIN_DB);
        let wider =
            (ESTIMATE_MARGIN * at_full_rolloff / most as f64).max(ESTIMATE_MARGIN * rolloff);
        Refusal::new(
            "rolloff",
            format!("{stopband_db} dB with this roll-off takes more than the limit of {most} taps"),
            format!(
                "use rolloff = {}, or lower stopband_db",
                (wider.min(1.0) * 100.0).ceil() / 100.0
            ),
        )
    }
}

fn padded(taps: &[f64], length: usize) -> Vec<f64> {
    let zeros = vec![0.0; (length - taps.len()) / 2];
    [&zeros, taps, &zeros].concat()
}
