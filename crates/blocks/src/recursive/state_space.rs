//! State-space banks: sections that add a mix of their states to the lanes, and lifting steps.

use banksmith_design::ladder::Rung;
use banksmith_graph::Label;
use banksmith_graph::network::{Network, Product, Source, Weight};
use banksmith_recursive::state_space::{self, Section};
use num_rational::BigRational;
use num_traits::Signed;

use crate::Datapath;
use crate::polyphase::Ties;

pub struct StateSpace<'a>(pub &'a state_space::StateSpace);

/// A network as far as it is laid.
struct Layout {
    network: Network,
    lanes: Vec<Source>,
    /// Whether the lanes stay whole numbers.
    is_integer: bool,
    ties: Ties,
    /// How many states and changes of lanes have been labelled.
    states: usize,
    changes: usize,
}

impl Layout {
    fn new(lanes: usize, is_integer: bool) -> Self {
        let (network, lanes) = Network::new(lanes);
        Self { network, lanes, is_integer, ties: Ties::default(), states: 0, changes: 0 }
    }

    fn product(&mut self, weight: &BigRational, source: Source) -> Option<Product> {
        Some((self.ties.weight(&mut self.network, weight, true)?, source))
    }

    fn products(&mut self, row: &[BigRational], sources: &[Source]) -> Vec<Product> {
        row.iter().zip(sources).filter_map(|(own, &source)| self.product(own, source)).collect()
    }

    /// Adds its products to each of some lanes.
    fn change(&mut self, mut changes: Vec<(usize, Vec<Product>)>) {
        changes.retain(|(_, products)| !products.is_empty());
        if changes.is_empty() {
            return;
        }
        let sum = |((lane, products), number): (&(usize, Vec<Product>), usize)| {
            let own = (!self.is_integer).then_some((Weight::ONE, self.lanes[*lane]));
            let letter = if self.is_integer { 'p' } else { 'v' };
            (Label::new(letter, number), products.iter().copied().chain(own).collect())
        };
        let sums = changes.iter().zip(self.changes..).map(sum).collect();
        for ((lane, _), sum) in changes.into_iter().zip(self.network.stage(sums)) {
            let (label, own) = (Label::new('v', self.changes), (Weight::ONE, self.lanes[lane]));
            self.lanes[lane] =
                if self.is_integer { self.network.integer_stage(label, own, sum) } else { sum };
            self.changes += 1;
        }
    }

    /// `B x` has a stage of its own, which keeps it out of the loop.
    fn section(&mut self, section: &Section) {
        // A delay costs the fewest registers behind the states. Before them, it shows that they
        // follow from the lanes' past, which an inverse has already recovered.
        let (before, behind) = if self.is_integer { (1, 0) } else { (0, 1) };
        let lanes: Vec<_> = self.lanes.iter().map(|lane| lane.delayed(before)).collect();
        let drives = section.b.iter().map(|row| (None, self.products(row, &lanes))).collect();
        let drives = self.network.stage(drives);

        let loops: Vec<_> = drives.iter().map(|_| self.network.feedback()).collect();
        let past: Vec<_> = loops.iter().map(|own| own.past()).collect();
        let mut sums = Vec::new();
        for (row, drive) in section.a.iter().zip(drives) {
            let products = [self.products(row, &past), vec![(Weight::ONE, drive)]].concat();
            sums.push((Label::new('w', self.states), products));
            self.states += 1;
        }
        let mut states = self.network.stage(sums);
        for (own, state) in loops.into_iter().zip(&mut states) {
            self.network.close(own, *state);
            *state = state.delayed(behind);
        }
        let changes = section.c.iter().map(|row| self.products(row, &states)).enumerate().collect();
        self.change(changes);
    }

    fn climb(&mut self, rungs: &[Rung]) {
        for rung in rungs {
            let Rung::Lift { target, terms } = rung else { continue };
            let products =
                terms.iter().filter_map(|term| self.product(&term.weight, self.lanes[term.lane]));
            let change = (*target, products.collect());
            self.change(vec![change]);
        }
    }

    fn signed(&mut self, gain: &BigRational, source: Source) -> Source {
        match gain.is_negative() {
            true => self.network.stage(vec![(None, vec![(-Weight::ONE, source)])])[0],
            false => source,
        }
    }
}

impl StateSpace<'_> {
    fn forward(&self, is_integer: bool) -> Network {
        let (mut layout, mixer) = (Layout::new(self.0.channels(), is_integer), self.0.mixer());
        self.0.sections().iter().for_each(|section| layout.section(section));
        layout.climb(mixer.rungs());
        let bands =
            mixer.outputs().iter().map(|own| layout.signed(&own.gain, layout.lanes[own.lane]));
        let bands = bands.collect();
        layout.network.with_outputs(bands)
    }

    /// The analysis from whole numbers to whole numbers. Any graph made from it has an exact inverse.
    pub fn integer_analysis(&self) -> Network {
        self.forward(true)
    }
}

impl Datapath for StateSpace<'_> {
    fn analysis(&self) -> Vec<Network> {
        vec![self.forward(false)]
    }

    /// Its loops hold `A - BC` multiplied out, so that `B` and `C` do not slow the clock.
    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        let (mut layout, mixer) = (Layout::new(self.0.channels(), false), self.0.mixer());
        for (output, band) in mixer.outputs().iter().zip(layout.lanes.clone()) {
            layout.lanes[output.lane] = layout.signed(&output.gain, band);
        }
        layout.climb(&mixer.inverse().0);
        self.0.sections().iter().rev().for_each(|section| layout.section(&section.inverse()));
        vec![layout.network.with_outputs(layout.lanes)]
    }
}
