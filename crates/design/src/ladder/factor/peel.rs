//! Shortens the filters a beat at a time, by row reduction (Wolovich 1974).
//!
//! While a bank with a monomial determinant has memory, the first beats of its filters are linearly
//! dependent, or the last ones are. Adding other filters to the longest in such a relation clears
//! that beat.

use super::draft::Move;
use super::null_space::{Relation, relations};
use super::{Choices, add_multiple, energy};

/// No beat is taken for zero that is a larger share of its filter's norm.
const LOOSEST: f64 = 2e-2;

#[derive(Clone, Copy, PartialEq)]
enum End {
    First,
    Last,
}

/// The moves that make the filters from the bands of a constant matrix, and that matrix by band and
/// lane.
pub fn to_constant(
    filters: &[Vec<f64>],
    choices: &mut Choices,
) -> Option<(Vec<Move>, Vec<Vec<f64>>)> {
    let size = filters.len();
    let whole_beats = |taps: &Vec<f64>| {
        let mut taps = taps[..=taps.iter().rposition(|&tap| tap != 0.0)?].to_vec();
        taps.resize(taps.len().next_multiple_of(size), 0.0);
        Some(taps)
    };
    let mut rows: Vec<_> = filters.iter().map(whole_beats).collect::<Option<_>>()?;
    let mut moves = Vec::new();
    while rows.iter().any(|row| row.len() > size) {
        let norms: Vec<f64> = rows.iter().map(|row| energy(row).sqrt()).collect();
        // Rounding errors grow with every step, so the tolerance may have to follow them.
        let (end, relations) =
            std::iter::successors(Some(choices.tolerance), |last| Some(last * 10.0))
                .take_while(|&tolerance| tolerance < LOOSEST)
                .find_map(|tolerance| better_end(&rows, &norms, tolerance, choices))?;
        // Taking all relations at once keeps the inverse early: its delay grows by one beat a time.
        for relation in relations {
            clear(end, &relation, &mut rows, &norms, &mut moves)?;
        }
    }
    moves.reverse();
    rows.iter_mut().for_each(|row| row.reverse());
    Some((moves, rows))
}

/// The end whose relations, among the filters at unit norm, have the smaller weights.
fn better_end(
    rows: &[Vec<f64>],
    norms: &[f64],
    tolerance: f64,
    choices: &mut Choices,
) -> Option<(End, Vec<Relation>)> {
    let size = rows.len();
    let lengths: Vec<usize> = rows.iter().map(Vec::len).collect();
    let options = [End::First, End::Last].map(|end| {
        let beat = |(row, norm): (&Vec<f64>, &f64)| {
            let start = if end == End::First { 0 } else { row.len() - size };
            row[start..start + size].iter().map(|tap| tap / norm).collect()
        };
        let found =
            relations(rows.iter().zip(norms).map(beat).collect(), &lengths, tolerance, choices);
        let strain: f64 = found.iter().map(|relation| energy(&relation.weights)).sum();
        let merit = found.len() as f64 / strain.max(1.0);
        ((end, found), merit)
    });
    choices.best(options)
}

/// Takes a beat off the relation's target, and records what puts it back, last move first.
/// `None` if nothing is left of the filter.
fn clear(
    end: End,
    &Relation { target, ref weights }: &Relation,
    rows: &mut [Vec<f64>],
    norms: &[f64],
    moves: &mut Vec<Move>,
) -> Option<()> {
    let size = rows.len();
    let mut row = std::mem::take(&mut rows[target]);
    let mut terms = Vec::new();
    for source in (0..size).filter(|&source| source != target && weights[source] != 0.0) {
        let weight = weights[source] * norms[target] / norms[source];
        let shorter_by = row.len().checked_sub(rows[source].len())?;
        let start = if end == End::First { 0 } else { shorter_by };
        add_multiple(&mut row, start, weight, &rows[source]);
        terms.push((source, start / size, -weight));
    }
    if !terms.is_empty() {
        moves.push(Move::Lift { target, terms });
    }
    if end == End::First {
        row.rotate_left(size);
        moves.push(Move::Delay { lane: target });
    }
    row.truncate(row.len() - size);
    rows[target] = row;
    (!rows[target].is_empty()).then_some(())
}
