//! The analysis core: samples go down the tree, and its bands are merged into one stream.

use banksmith_graph::cascade::Branch;

use super::entry::{self, Frames};
use super::flow::{Flow, Item};
use super::{Assembly, Coefficients, along, exit};
use crate::builder::{Builder, HIGH, LOW, any, bits_for, choose, masked, select};
use crate::expr::Expr;

/// What the splits leave for the exit.
#[derive(Default)]
struct Harvest {
    /// Flows whose items are tagged with their `band`, each with its depth.
    bands: Vec<(usize, Flow)>,
    /// For each depth, whether its frames were odd.
    odd: Vec<Expr>,
}

/// Parts a split's interleaved image: a flow for each child that is split again, and then one for
/// the others, if there are any. Those are tagged with their `band` and need no ends of rows.
fn quarter(b: &mut Builder, input: Flow, children: &[Branch], band_bits: u32) -> Vec<Flow> {
    let [odd_column, odd_row] = ["odd_column", "odd_row"].map(|name| b.flag(name, ""));
    let is_wide = b.flag("is_wide", "the row has had an odd column");
    let Item { mark, closes, .. } = &input.item;
    b.set(odd_column, input.moves(), !odd_column & !mark);
    b.set(is_wide, input.moves(), (is_wide | odd_column) & !mark);
    b.set(odd_row, input.moves() & mark, !odd_row & !closes);
    let (mut branches, mut bands) = (Vec::new(), Vec::new());
    for (child, (name, branch)) in ["ll", "hl", "lh", "hh"].into_iter().zip(children).enumerate() {
        let (in_row, in_column) = (odd_row.is(child / 2), odd_column.is(child % 2));
        if let Branch::Band(band) = *branch {
            bands.push((in_row & in_column, Expr::constant(band as u128, band_bits)));
            continue;
        }
        let ends_row = if child % 2 == 0 { mark.clone() } else { mark & is_wide };
        let wants = (in_row & ((in_column & !mark) | ends_row)) | (mark & closes);
        branches.push((name.to_owned(), wants, input.item.clone()));
    }
    if !bands.is_empty() {
        let is_band =
            if branches.is_empty() { HIGH } else { any(bands.iter().map(|band| &band.0)) };
        let item = Item::new(input.item.word.clone(), mark, HIGH).tagged("band", select(bands));
        branches.push(("leaf".to_owned(), choose(mark, closes, is_band), item));
    }
    b.fork(input, branches)
}

impl Assembly<'_> {
    fn band_bits(&self) -> u32 {
        bits_for(self.plan.cascade.shape.tree.bands().len() - 1)
    }

    fn split_image(&mut self, split: usize, input: Flow, harvest: &mut Harvest) {
        let node = &self.plan.cascade.shape.tree.splits()[split];
        let ((prefix, title), band_bits) = (self.plan.split_name(split), self.band_bits());
        let interleaved = self.passes(split, input);
        self.b.section(&prefix, format!("{title}: sorts its coefficients into bands"));
        let mut flows = quarter(&mut self.b, interleaved, &node.children, band_bits);
        if node.children.iter().any(|branch| matches!(branch, Branch::Band(_))) {
            let bands = flows.pop().map(|flow| self.b.skid("bands", flow, false));
            harvest.bands.extend(bands.map(|flow| (node.path.len(), flow)));
        }
        let children = node.children.iter().filter_map(|branch| match *branch {
            Branch::Split(child) => Some(child),
            Branch::Band(_) => None,
        });
        for (child, flow) in children.zip(flows) {
            let (prefix, title) = self.plan.split_name(child);
            self.b.section(&prefix, format!("{title}: input registers"));
            let flow = self.b.skid("in", flow, false);
            self.split_image(child, flow, harvest);
        }
    }

    fn split_line(&mut self, split: usize, input: Flow, harvest: &mut Harvest) {
        let shape = &self.plan.cascade.shape;
        let (node, (prefix, title)) = (&shape.tree.splits()[split], self.plan.split_name(split));
        if shape.hides_parity() && harvest.odd.len() == node.path.len() {
            self.b.section(&prefix, format!("{title}: notes odd lengths for synthesis"));
            harvest.odd.push(self.b.parity(&input).into());
        }
        let (Coefficients::Pairs(pairs) | Coefficients::Words(pairs)) = self.stage(split, 0, input);
        for (branch, flow) in node.children.iter().zip(along::separate(&mut self.b, pairs)) {
            match *branch {
                Branch::Band(band) => {
                    let item =
                        flow.item.tagged("band", Expr::constant(band as u128, self.band_bits()));
                    harvest.bands.push((node.path.len(), Flow { item, ..flow }));
                }
                Branch::Split(child) => self.split_line(child, flow, harvest),
            }
        }
    }

    /// The results, and whether the input is at fault.
    pub(super) fn analysis(&mut self, input: Flow) -> (Flow, Expr) {
        let (shape, b) = (&self.plan.cascade.shape, &mut self.b);
        b.section("", "Frames");
        let Frames { flow, closing, error } = match shape.is_framed() {
            true if shape.is_image() => entry::video(b, input),
            true => entry::frames(b, input, self.plan.frame_lengths(), false),
            false => Frames { flow: input, closing: None, error: LOW },
        };
        let mut harvest = Harvest::default();
        if shape.is_image() {
            let flow = b.skid("image", flow, false);
            self.split_image(0, flow, &mut harvest);
        } else {
            self.split_line(0, flow, &mut harvest);
        }

        let b = &mut self.b;
        b.section("", "Merges the bands, the busiest first");
        harvest.bands.sort_by_key(|band| band.0);
        let merged = b.merge(harvest.bands.into_iter().map(|band| band.1).collect());
        let merged = b.pipe("band", merged);
        let merged = if shape.is_image() { b.skid("merged_out", merged, false) } else { merged };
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
