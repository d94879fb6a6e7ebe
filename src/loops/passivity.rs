//! The proof that a loop has no limit cycle (Fettweis and Meerkötter 1975).
//!
//! Let a loop round only toward zero, and let some weighted sum of squares of its rounded words be
//! one that its exact arithmetic cannot increase. Without input that sum then never grows. On a
//! cycle it is constant, so nothing is rounded there, and a stable linear loop has no cycle but zero.
//! Nor has one that would die away even if all its coefficients were positive.

use std::collections::{BTreeMap, BTreeSet};

use banksmith_graph::{Graph, NodeId, Op, Tap};
use banksmith_stability::is_positive_semidefinite;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::{Expansion, Form, transition, variables};

type Matrix = Vec<Vec<BigRational>>;

/// Solves the equations whose last column is their right side, if no pivot vanishes.
fn solve(mut rows: Matrix) -> Option<Vec<BigRational>> {
    for pivot in 0..rows.len() {
        let scale = Some(rows[pivot][pivot].clone()).filter(|scale| !scale.is_zero())?;
        let unit: Vec<BigRational> = rows[pivot].iter().map(|entry| entry / &scale).collect();
        for row in rows.iter_mut().filter(|row| !row[pivot].is_zero()) {
            let factor = row[pivot].clone();
            row.iter_mut().zip(&unit).for_each(|(entry, unit)| *entry -= unit * &factor);
        }
        rows[pivot] = unit;
    }
    rows.iter_mut().map(Vec::pop).collect()
}

/// The positive `v`, if any, for which `v = size(T) v + driven`.
fn levels(
    transition: &Matrix,
    size: fn(&BigRational) -> BigRational,
    driven: impl Iterator<Item = BigRational>,
) -> Option<Vec<BigRational>> {
    let equation = |((index, row), driven): ((usize, &Vec<BigRational>), BigRational)| {
        let mut equation: Vec<BigRational> = row.iter().map(|entry| -size(entry)).collect();
        equation[index] += BigRational::one();
        equation.push(driven);
        equation
    };
    let levels = solve(transition.iter().enumerate().zip(driven).map(equation).collect());
    levels.filter(|levels| levels.iter().all(Signed::is_positive))
}

/// Whether `Q - T Q Tᵀ` is positive semidefinite, so that the squares over these powers never grow.
fn contracts(transition: &Matrix, powers: &[BigRational]) -> bool {
    let entry = |row: usize, column: usize| {
        let terms = transition[row].iter().zip(&transition[column]).zip(powers);
        let terms = terms.filter(|((a, b), _)| !a.is_zero() && !b.is_zero());
        let own = if row == column { powers[row].clone() } else { BigRational::zero() };
        terms.fold(own, |rest, ((a, b), power)| rest - a * b * power)
    };
    let indices = || 0..powers.len();
    let matrix: Matrix =
        indices().map(|row| indices().map(|column| entry(row, column)).collect()).collect();
    is_positive_semidefinite(&matrix)
}

/// The same sums without their delays, if each word is read at one age once some sums are taken a
/// few beats sooner. Over a whole cycle those make no difference, so moving delays keeps the proof.
fn timeless(forms: &BTreeMap<NodeId, Form>) -> Option<BTreeMap<NodeId, Form>> {
    let (mut ages, mut waiting) = (BTreeMap::<NodeId, i64>::new(), Vec::from_iter(forms.values()));
    while !waiting.is_empty() {
        let lead = |form: &Form| {
            form.keys().find_map(|&(node, age)| Some(i64::from(age) - ages.get(&node)?))
        };
        let next = waiting.iter().enumerate().find_map(|(at, form)| Some((at, lead(form)?)));
        let (at, lead) = next.unwrap_or((0, 0));
        for &(node, age) in
            waiting.swap_remove(at).keys().filter(|read| forms.contains_key(&read.0))
        {
            let age = i64::from(age) - lead;
            (*ages.entry(node).or_insert(age) == age).then_some(())?;
        }
    }
    let at_once = |form: &Form| {
        let term = |(&(node, age), weight): (&(NodeId, u32), &BigRational)| {
            ((node, if forms.contains_key(&node) { 0 } else { age }), weight.clone())
        };
        form.iter().map(term).collect()
    };
    Some(forms.iter().map(|(&id, form)| (id, at_once(form))).collect())
}

pub fn holds(graph: &Graph, members: &[NodeId]) -> bool {
    let mut rounded = BTreeSet::new();
    for &id in members {
        let Op::Add(add) = graph.nodes()[id].op else { return false };
        let loses = |tap: Tap| members.contains(&tap.node) && graph.dropped(tap, add.lsb) > 0;
        if add.rounds_toward_zero() {
            rounded.insert(id);
        } else if loses(add.a) || loses(add.b) {
            return false;
        }
    }
    // Every cycle must pass a rounded word, so that the others are sums of those.
    let unrounded = |id: NodeId| {
        let sources = graph.nodes()[id].op.operands().map(|(tap, _)| tap.node);
        sources.filter(|node| members.contains(node) && !rounded.contains(node))
    };
    let groups = banksmith_graph::components(graph.nodes().len(), unrounded);
    if groups.iter().any(|group| group.len() > 1 || unrounded(group[0]).any(|id| id == group[0])) {
        return false;
    }

    let others: BTreeSet<NodeId> =
        graph.loops().concat().into_iter().filter(|id| !members.contains(id)).collect();
    let mut expansion =
        Expansion::new(graph, |tap: Tap| rounded.contains(&tap.node) || others.contains(&tap.node));
    let forms: BTreeMap<NodeId, Form> = rounded.iter().map(|&id| (id, expansion.of(id))).collect();
    let forms = timeless(&forms).unwrap_or(forms);
    let variables = variables(&forms, 0);
    let transition = transition(&variables, &forms, 0);
    let driven = |&(node, age): &(NodeId, u32)| {
        let outer = forms[&node].iter().filter(|(read, _)| age == 0 && !rounded.contains(&read.0));
        outer.map(|(_, weight)| weight * weight).sum()
    };
    let ones = vec![BigRational::one(); variables.len()];
    // The waves of a lossless lattice are uncorrelated on white noise, so their powers simply add.
    let powers = || levels(&transition, |entry| entry * entry, variables.iter().map(driven));
    contracts(&transition, &ones)
        || powers().is_some_and(|powers| contracts(&transition, &powers))
        || levels(&transition, Signed::abs, ones.into_iter()).is_some()
}

#[cfg(test)]
mod tests {
    use banksmith_graph::{Add, Input, Model, Node, Output};

    use super::*;

    /// `y = x + 2^first y[k-1] - (1 - 1/16) y[k-2]`, exact but for one rounding toward zero.
    fn resonator(first: i32, lsb: i32) -> Graph {
        let past = |delay, shift| Tap { node: 4, delay, shift };
        let add = |a, b, subtract, lsb| Op::Add(Add { a, b, subtract, carry: subtract, lsb });
        let nodes = [
            Op::Input(Input { min: -128, max: 127, lsb: 0, rest: 0 }),
            add(past(2, 0), past(2, -4), true, lsb),
            add(past(1, first), Tap::of(1), true, -8),
            add(Tap::of(0), Tap::of(2), false, -8),
            add(Tap::of(3), Tap { shift: Tap::SIGN, ..Tap::of(3) }, true, 0),
        ];
        Graph::new(nodes.map(Node::from).to_vec(), vec![Output { tap: Tap::of(4), lsb: 0 }])
            .unwrap()
    }

    fn cycles(graph: &Graph) -> bool {
        (-128..128).any(|height| {
            let beats = [vec![vec![height]], vec![vec![0]; 300]].concat();
            Model::new(graph).run(&beats)[290..].iter().any(|beat| beat[0] != 0)
        })
    }

    #[test]
    fn rounding_toward_zero_proves_nothing_without_a_passive_structure() {
        let [tame, direct_form, rounded_down] =
            [resonator(-5, -4), resonator(0, -4), resonator(-5, 0)];
        let is_proved = |graph: &Graph| holds(graph, &graph.loops()[0]);
        assert!(is_proved(&tame) && !cycles(&tame));
        assert!(!is_proved(&direct_form));
        assert!(!is_proved(&rounded_down));
    }
}
