//! Greedy graphs for any matrix: common subexpressions of its rows, or of their differences.

use crate::digits::{digit_count, integer_digits};
use crate::draft::Draft;
use crate::{Sum, Term, share};

/// Sharing is quadratic in both of these, so a large matrix is shared tile by tile.
const TERMS_PER_SUM: usize = 96;
const TERMS_PER_TILE: usize = 4096;

fn terms(row: impl IntoIterator<Item = i128>) -> Vec<Term> {
    let digits = |(input, weight)| {
        integer_digits(weight).map(move |digit| Term {
            shift: digit.shift,
            negate: digit.negate,
            ..Term::of(input)
        })
    };
    row.into_iter().enumerate().flat_map(digits).collect()
}

/// No graph is shallower, since each level at most doubles the signed digits.
pub fn least_depth(row: &[i64]) -> u32 {
    let digits: u64 = row.iter().map(|&weight| u64::from(digit_count(weight.into()))).sum();
    digits.next_power_of_two().ilog2()
}

/// Each sum in fewer terms, over shared nodes that are added to the draft.
fn shared(draft: &mut Draft, sums: &[Vec<Term>]) -> Vec<Vec<Term>> {
    let mut pieces: Vec<(usize, usize, &[Term])> = Vec::new();
    for (index, sum) in sums.iter().enumerate() {
        let chunks = sum.chunks(TERMS_PER_SUM).enumerate();
        pieces.extend(chunks.map(|(position, terms)| (position, index, terms)));
    }
    pieces.sort();
    let longest = pieces.iter().map(|piece| piece.2.len()).max().unwrap_or(1);
    let inputs = draft.inputs;
    let mut shorter = vec![Vec::new(); sums.len()];
    for tile in pieces.chunks(TERMS_PER_TILE / longest) {
        // A floor above every term makes all pairs count alike.
        let sum = |piece: &(_, _, &[Term])| Sum { terms: piece.2.to_vec(), floor: f64::INFINITY };
        let found = share(&vec![0.0; inputs], &tile.iter().map(sum).collect::<Vec<_>>(), 0);
        let offset = draft.adders().len();
        let placed =
            |t: Term| if t.node < inputs { t } else { Term { node: t.node + offset, ..t } };
        for [a, b] in found.nodes {
            draft.add(placed(a), placed(b));
        }
        for (piece, terms) in tile.iter().zip(found.sums) {
            shorter[piece.1].extend(terms.into_iter().map(placed));
        }
    }
    shorter
}

/// Takes shared nodes apart, the most lopsided first, until the terms add up within `max_depth`.
fn loosen(draft: &Draft, terms: &mut Vec<Term>, max_depth: u32) {
    let leaves = |term: Term| 1u128 << draft.depth_of(term).min(96);
    let waste = |term: Term| {
        let [a, b] = draft.operands(term.node)?;
        Some((leaves(term).saturating_sub(leaves(a) + leaves(b)), leaves(term)))
    };
    while terms.iter().map(|&term| leaves(term)).sum::<u128>() > 1 << max_depth.min(127) {
        let Some(worst) = (0..terms.len()).max_by_key(|&index| waste(terms[index])) else { return };
        let Some(operands) = draft.operands(terms[worst].node) else { return };
        let outer = terms.swap_remove(worst);
        terms.extend(operands.map(|operand| operand.within(outer)));
    }
}

/// Common subexpressions of the rows. It meets any depth limit that can be met.
pub fn by_rows(matrix: &[Vec<i64>], max_depth: u32) -> Draft {
    let mut draft = Draft::new(matrix[0].len());
    let rows: Vec<_> = matrix.iter().map(|row| terms(row.iter().map(|&w| w.into()))).collect();
    for mut terms in shared(&mut draft, &rows) {
        loosen(&draft, &mut terms, max_depth);
        let output = draft.sum(terms);
        draft.outputs.push(output);
    }
    draft
}

/// Each row as an earlier one plus a difference with fewer digits, along a minimum spanning tree
/// (Prim 1957; as in da4ml, Sun et al. 2025). A parent must save more than `margin` digits.
pub fn by_differences(matrix: &[Vec<i64>], margin: u32) -> Draft {
    let difference = |row: usize, parent: Option<Term>| {
        matrix[row].iter().enumerate().map(move |(column, &weight)| {
            let given = parent.map_or(0, |parent| {
                let scaled = i128::from(matrix[parent.node][column]) << parent.shift;
                if parent.negate { -scaled } else { scaled }
            });
            i128::from(weight) - given
        })
    };
    let digits = |row, parent| difference(row, parent).map(digit_count).sum::<u32>();
    let mut open: Vec<_> = (0..matrix.len()).map(|row| (digits(row, None), row, None)).collect();
    let mut tree = Vec::new();
    while let Some(nearest) = (0..open.len()).min_by_key(|&index| open[index]) {
        let (_, joined, parent) = open.swap_remove(nearest);
        tree.push((joined, parent));
        for (distance, row, parent) in &mut open {
            for (shift, negate) in (0..3).flat_map(|shift| [(shift, false), (shift, true)]) {
                let through = Some(Term { shift, negate, ..Term::of(joined) });
                let cost = digits(*row, through) + margin;
                if cost < *distance {
                    (*distance, *parent) = (cost, through);
                }
            }
        }
    }
    let mut draft = Draft::new(matrix[0].len());
    draft.outputs = vec![None; matrix.len()];
    let sums: Vec<_> = tree.iter().map(|&(row, parent)| terms(difference(row, parent))).collect();
    for (mut terms, (row, parent)) in shared(&mut draft, &sums).into_iter().zip(tree) {
        terms.extend(parent.and_then(|parent| Some(draft.outputs[parent.node]?.within(parent))));
        draft.outputs[row] = draft.sum(terms);
    }
    draft
}
