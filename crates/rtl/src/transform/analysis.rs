//! The analysis core: samples go down the tree, and its bands are merged into one stream.

use banksmith_graph::cascade::Branch;

use super::entry::{self, Frames};
use super::flow::{Flow, Item};
use super::{Assembly, Coefficients, along, exit};
use crate::builder::{Builder, HIGH, LOW, bits_for, masked};
use crate::expr::Expr;

/// What the splits leave for the exit.
#[derive(Default)]
struct Harvest {
    /// Each band's number, depth and flow.
    bands: Vec<(usize, usize, Flow)>,
    /// For each depth, whether its frames were odd.
    odd: Vec<Expr>,
}

/// The four bands of a split from their interleaved image. Only those that are split again need
/// to know where their rows end.
fn quarter(b: &mut Builder, input: Flow, children: &[Branch]) -> Vec<Flow> {
    let [odd_column, odd_row] = ["odd_column", "odd_row"].map(|name| b.flag(name, ""));
    let is_wide = b.flag("is_wide", "the row has had an odd column");
    let Item { mark, closes, .. } = &input.item;
    b.set(odd_column, input.moves(), !odd_column & !mark);
    b.set(is_wide, input.moves(), (is_wide | odd_column) & !mark);
    b.set(odd_row, input.moves() & mark, !odd_row & !closes);
    let branch = |(child, (name, branch)): (usize, (&str, &Branch))| {
        let ends_row = match (branch, child % 2) {
            (Branch::Band(_), _) => LOW,
            (_, 0) => mark.clone(),
            _ => mark & is_wide,
        };
        let wants = (odd_row.is(child / 2) & ((odd_column.is(child % 2) & !mark) | ends_row))
            | (mark & closes);
        (name.to_owned(), wants, input.item.clone())
    };
    let branches =
        ["ll", "hl", "lh", "hh"].into_iter().zip(children).enumerate().map(branch).collect();
    b.fork(input, branches)
}

impl Assembly<'_> {
    fn split(&mut self, split: usize, input: Flow, harvest: &mut Harvest) {
        let shape = &self.plan.cascade.shape;
        let (node, (prefix, title)) = (&shape.tree.splits()[split], self.plan.split_name(split));
        let children = if shape.is_image() {
            let interleaved = self.passes(split, input);
            self.b.section(&prefix, format!("{title}: sorts its coefficients into bands"));
            quarter(&mut self.b, interleaved, &node.children)
        } else {
            if shape.hides_parity() && harvest.odd.len() == node.path.len() {
                self.b.section(&prefix, format!("{title}: notes odd lengths for synthesis"));
                harvest.odd.push(self.b.parity(&input).into());
            }
            let (Coefficients::Pairs(pairs) | Coefficients::Words(pairs)) =
                self.stage(split, 0, input);
            along::separate(&mut self.b, pairs)
        };
        for (branch, flow) in node.children.iter().zip(children) {
            match *branch {
                Branch::Band(band) => harvest.bands.push((band, node.path.len(), flow)),
                Branch::Split(child) if shape.is_image() => {
                    let (prefix, title) = self.plan.split_name(child);
                    self.b.section(&prefix, format!("{title}: input registers"));
                    let flow = self.b.skid("in", flow, false);
                    self.split(child, flow, harvest);
                }
                Branch::Split(child) => self.split(child, flow, harvest),
            }
        }
    }

    /// The results, and whether the input is at fault.
    pub(super) fn analysis(&mut self, input: Flow) -> (Flow, Expr) {
        let (shape, b) = (&self.plan.cascade.shape, &mut self.b);
        b.section("", "Frames");
        let Frames { mut flow, closing, error } = match shape.is_framed() {
            true if shape.is_image() => entry::video(b, input),
            true => entry::frames(b, input, self.plan.frame_lengths(), false),
            false => Frames { flow: input, closing: None, error: LOW },
        };
        if shape.is_image() {
            flow = b.skid("image", flow, false);
        }
        let mut harvest = Harvest::default();
        self.split(0, flow, &mut harvest);

        let b = &mut self.b;
        b.section("", "Merges the bands, the busiest first");
        harvest.bands.sort_by_key(|band| band.1);
        let bits = bits_for(harvest.bands.len() - 1);
        let bands = harvest
            .bands
            .into_iter()
            .map(|(band, _, flow)| (Expr::constant(band as u128, bits), flow));
        let merged = b.merge(bands.collect());
        let merged =
            if shape.is_image() { b.skid("band", merged, false) } else { b.pipe("band", merged) };
        let mut flow = exit::round(b, merged, &self.plan.output);
        flow.item.closes = HIGH;
        if let Some(closing) = closing {
            flow = exit::mark_last(b, flow, closing);
        }
        if !harvest.odd.is_empty() {
            let odd = b.wire("odd", masked(flow.item.tag("last"), Expr::join(harvest.odd)));
            flow.item = flow.item.tagged("odd", odd);
        }
        (flow, error)
    }
}
