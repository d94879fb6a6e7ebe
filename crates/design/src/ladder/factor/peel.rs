//! Shortens the filters a beat at a time, by row reduction (Wolovich 1974).
//!
//! While a bank with a monomial determinant has memory, the first beats of its filters are linearly
//! dependent, or the last ones are. Adding other filters to the longest in such a relation clears
//! that beat.

use super::draft::Move;
use super::null_space::{Relation, relations};
use super::{Choices, add_multiple, energy};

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
        let options = [End::First, End::Last].map(|end| {
            let relations = relations_at(end, &rows, &norms, choices);
            let strain: f64 = relations.iter().map(|relation| energy(&relation.weights)).sum();
            let merit = relations.len() as f64 / strain;
            ((end, relations), merit)
        });
        // Taking all relations at once keeps the inverse early: its delay grows by one beat a time.
        let (end, relations) = choices.best(options)?;
        for relation in relations {
            clear(end, &relation, &mut rows, &norms, &mut moves)?;
        }
    }
    moves.reverse();
    rows.iter_mut().for_each(|row| row.reverse());
    Some((moves, rows))
}

/// Among the filters at unit norm.
fn relations_at(
    end: End,
    rows: &[Vec<f64>],
    norms: &[f64],
    choices: &mut Choices,
) -> Vec<Relation> {
    let size = rows.len();
    let beat = |(row, norm): (&Vec<f64>, &f64)| {
        let start = if end == End::First { 0 } else { row.len() - size };
        row[start..start + size].iter().map(|tap| tap / norm).collect()
    };
    let lengths: Vec<usize> = rows.iter().map(Vec::len).collect();
    relations(rows.iter().zip(norms).map(beat).collect(), &lengths, choices)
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
