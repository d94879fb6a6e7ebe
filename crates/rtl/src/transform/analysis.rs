//! The analysis core: samples go down the tree, and its bands are merged into one stream.

use banksmith_graph::cascade::Branch;

use super::entry::{self, Frames};
use super::{Assembly, Coefficients, along, exit, parts, uneven, wide};
use crate::builder::{Builder, HIGH, LOW, any, bits_for, choose, masked, select};
use crate::expr::Expr;
use crate::flow::{Flow, Item, numbered};

/// What the splits leave for the exit.
#[derive(Default)]
struct Harvest {
    bands: Vec<wide::Crop>,
    /// For each depth, whether its frames were odd.
    odd: Vec<Expr>,
}

/// Parts a split's interleaved image: a flow for each child that is split again, and then for the
/// others one flow, or with several lanes one for each half of them. Those are tagged with their
/// `band` and need no ends of rows. Each flow comes with one of its children.
fn quarter(
    b: &mut Builder,
    input: Flow,
    children: &[Branch],
    band_bits: u32,
) -> Vec<(usize, Flow)> {
    let [odd_column, odd_row] = ["odd_column", "odd_row"].map(|name| b.flag(name, ""));
    let is_wide = b.flag("is_wide", "the row has had an odd column");
    let (Item { mark, closes, words, .. }, kept) = (&input.item, input.item.kept());
    let halves = words.len().min(2);
    let in_column =
        |side: usize| if halves == 1 { odd_column.is(side) } else { kept[side].clone() };
    let half = |child: usize| input.item.lanes((child % halves..words.len()).step_by(2));
    b.set(odd_column, input.moves(), !odd_column & !mark);
    b.set(is_wide, input.moves(), (is_wide | in_column(1)) & !mark);
    b.set(odd_row, input.moves() & mark, !odd_row & !closes);
    let (mut branches, mut bands) = (Vec::new(), vec![Vec::new(); halves]);
    for (child, (name, branch)) in ["ll", "hl", "lh", "hh"].into_iter().zip(children).enumerate() {
        let (in_row, in_column) = (odd_row.is(child / 2), in_column(child % 2));
        if let Branch::Band(band) = *branch {
            bands[child % halves]
                .push((in_row & in_column, Expr::constant(band as u128, band_bits)));
            continue;
        }
        let ends_row = if child % 2 == 0 { mark.clone() } else { mark & is_wide };
        let wants = (in_row & ((in_column & !mark) | ends_row)) | (mark & closes);
        branches.push((child, (name.to_owned(), wants, half(child))));
    }
    for ((side, bands), name) in bands.into_iter().enumerate().zip(numbered("leaf", halves)) {
        let Some(child) =
            (side..4).step_by(halves).find(|&child| matches!(children[child], Branch::Band(_)))
        else {
            continue;
        };
        let is_band = if bands.len() == 4 { HIGH } else { any(bands.iter().map(|band| &band.0)) };
        let item = Item { closes: HIGH, ..half(side) }.tagged("band", select(bands));
        branches.push((child, (name, choose(mark, closes, is_band), item)));
    }
    let (children, branches): (Vec<usize>, _) = branches.into_iter().unzip();
    children.into_iter().zip(b.fork(input, branches)).collect()
}

impl Assembly<'_> {
    fn band_bits(&self) -> u32 {
        bits_for(self.plan.cascade.shape.tree.bands().len() - 1)
    }

    fn crop(&self, band: usize, flow: Flow) -> wide::Crop {
        let path = &self.plan.cascade.shape.tree.bands()[band];
        wide::Crop { depth: path.len(), lanes: self.plan.lanes_of(path), flow }
    }

    fn split_image(&mut self, split: usize, input: Flow, harvest: &mut Harvest) {
        let node = &self.plan.cascade.shape.tree.splits()[split];
        let ((prefix, title), band_bits) = (self.plan.split_name(split), self.band_bits());
        let interleaved = self.passes(split, input);
        self.b.section(&prefix, format!("{title}: sorts its coefficients into bands"));
        let mut deeper = Vec::new();
        for (child, flow) in quarter(&mut self.b, interleaved, &node.children, band_bits) {
            match node.children[child] {
                Branch::Split(child) => deeper.push((child, flow)),
                Branch::Band(band) => {
                    let flow = self.b.skid("bands", flow, false);
                    harvest.bands.push(self.crop(band, flow));
                }
            }
        }
        for (child, flow) in deeper {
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
        let halves = match self.stage(split, 0, input) {
            Coefficients::Pairs(pairs) => {
                let pairs = self.b.count_turns(pairs, self.plan.channels as usize);
                along::separate(&mut self.b, pairs)
            }
            Coefficients::Blocks(blocks) => uneven::separate(&mut self.b, blocks, shape.shares),
            Coefficients::Words(words) => {
                let words = self.b.skid("out", words, false);
                wide::unzip(&mut self.b, words)
            }
        };
        for (branch, mut flow) in node.children.iter().zip(halves) {
            match *branch {
                Branch::Band(band) => {
                    flow.item =
                        flow.item.tagged("band", Expr::constant(band as u128, self.band_bits()));
                    harvest.bands.push(self.crop(band, flow));
                }
                Branch::Split(child) => {
                    flow.item = flow.item.tagged_each("channel", []);
                    self.split_line(child, flow, harvest);
                }
            }
        }
    }

    /// The results, and whether the input is at fault.
    pub(super) fn analysis(&mut self, mut input: Flow) -> (Flow, Expr) {
        let (shape, b) = (&self.plan.cascade.shape, &mut self.b);
        b.section("", "Frames");
        input.item =
            input.item.clone().keeping([HIGH].into_iter().chain(input.item.kept().split_off(1)));
        let input = b.in_turn(input, self.plan.channels as usize);
        let Frames { mut flow, closing, error } = match shape.is_framed() {
            true if shape.is_image() => entry::video(b, input),
            true => entry::frames(b, input, self.plan.frame_lengths(), false),
            false => Frames { flow: input, closing: None, error: LOW },
        };
        let mut harvest = Harvest::default();
        if shape.is_image() {
            flow = b.skid("image", flow, false);
            self.split_image(0, parts::copied(flow, shape.parts), &mut harvest);
        } else {
            self.split_line(0, parts::copied(flow, shape.parts), &mut harvest);
        }

        let b = &mut self.b;
        b.section("", "Merges the bands, the busiest first");
        harvest.bands.sort_by_key(|band| band.depth);
        let merged = wide::gather(b, harvest.bands, 0..self.plan.lanes_at(0));
        let merged = b.pipe("band", merged);
        let merged = if shape.is_image() { b.skid("merged_out", merged, false) } else { merged };
        let merged = if shape.is_turned() { parts::orient(b, merged) } else { merged };
        let mut flow = self.plan.narrow(b, merged);
        flow.item.closes = HIGH;
        if closing.is_some() {
            flow = exit::mark_last(b, flow, closing);
        }
        if !harvest.odd.is_empty() {
            let odd = b.wire("odd", masked(flow.item.tag("last"), Expr::join(harvest.odd)));
            flow.item = flow.item.tagged("odd", odd);
        }
        (flow, error)
    }
}
