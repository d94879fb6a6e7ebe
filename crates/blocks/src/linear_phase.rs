//! The linear-phase lattice for pairs of even length (Nguyen and Vaidyanathan 1989).

use banksmith_design::linear_phase::{Extension, LinearPhaseLattice};
use banksmith_graph::Label;
use banksmith_graph::network::{Network, Product, Source, Weight};
use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::polyphase::Ties;
use crate::{Coefficients, Datapath, delayed_lanes};

/// A cascade of symmetric sections. In its networks both halves of a section share a coefficient,
/// as do the mirrored taps of an extension, so the phase is linear whatever values they are given.
pub struct LinearPhase {
    pub lattice: LinearPhaseLattice,
    pub coefficients: Coefficients,
}

/// A network under construction, and its two lanes.
struct Cascade {
    network: Network,
    lanes: [Source; 2],
    given: bool,
}

impl Cascade {
    fn weight(&mut self, value: &BigRational) -> Option<Weight> {
        self.network.weight(value, self.given || value.abs().is_one())
    }

    fn stage(&mut self, sums: [(Option<Label>, Vec<Product>); 2]) {
        let lanes = self.network.stage(sums.into());
        self.lanes = [lanes[0], lanes[1]];
    }

    fn delay(&mut self, lane: usize, beats: usize) {
        self.lanes[lane] = self.lanes[lane].delayed(beats as u32);
    }

    fn section(&mut self, number: usize, k: &BigRational) {
        let Some(k) = self.weight(k) else { return };
        let [u, v] = self.lanes;
        self.stage([
            (Label::new('u', number), vec![(Weight::ONE, u), (k, v)]),
            (Label::new('v', number), vec![(k, u), (Weight::ONE, v)]),
        ]);
    }

    fn sum_and_difference(&mut self, number: usize) {
        let [u, v] = self.lanes;
        self.stage([
            (Label::new('u', number), vec![(Weight::ONE, u), (Weight::ONE, v)]),
            (Label::new('v', number), vec![(Weight::ONE, u), (-Weight::ONE, v)]),
        ]);
    }

    /// Adds an antisymmetric filter of `source` to a lane, subtracting mirrored samples first.
    fn lift(&mut self, number: usize, target: usize, taps: &[BigRational], source: Source) {
        let span = 2 * taps.len() as u32;
        let term = |(delay, tap): (u32, &BigRational)| {
            let [new, old] = [delay, span - delay].map(|beats| source.delayed(beats));
            Some((self.weight(tap)?, (None, vec![(Weight::ONE, new), (-Weight::ONE, old)])))
        };
        let (weights, differences): (Vec<_>, Vec<_>) = (0..).zip(taps).filter_map(term).unzip();
        let products = weights.into_iter().zip(self.network.stage(differences));
        let products = products.chain([(Weight::ONE, self.lanes[target])]).collect();
        let label = Label::new(['l', 'h'][target], number);
        self.lanes[target] = self.network.stage(vec![(label, products)])[0];
    }

    fn scale(&mut self, gains: &[BigRational; 2], given: bool) {
        let mut ties = Ties::default();
        let sums = [0, 1].map(|lane| {
            let exact = (given && self.given) || gains[lane].abs().is_one();
            let weight = ties.weight(&mut self.network, &gains[lane], exact);
            (None, weight.map(|weight| (weight, self.lanes[lane])).into_iter().collect())
        });
        self.stage(sums);
    }
}

impl LinearPhase {
    /// The lattice to lay out, and an empty cascade whose lanes are the inputs.
    fn start(&self) -> (LinearPhaseLattice, Cascade) {
        let given = self.coefficients == Coefficients::Given;
        let lattice =
            if given { self.lattice.clone() } else { self.lattice.without_last_section() };
        let (network, inputs) = Network::new(2);
        (lattice, Cascade { network, lanes: [inputs[0], inputs[1]], given })
    }
}

impl Datapath for LinearPhase {
    fn analysis(&self) -> Vec<Network> {
        let (lattice, mut cascade) = self.start();
        let inputs = delayed_lanes(&cascade.lanes, lattice.padding().sample.into());
        cascade.lanes = [inputs[1], inputs[0]];
        for (index, k) in lattice.coefficients().iter().enumerate() {
            cascade.delay(1, (index > 0).into());
            cascade.section(index + 1, k);
        }
        cascade.sum_and_difference(lattice.coefficients().len() + 1);
        for (index, Extension { target, delay, taps }) in lattice.extensions().iter().enumerate() {
            cascade.delay(*target, *delay);
            cascade.lift(index + 1, *target, taps, cascade.lanes[1 - target]);
        }
        cascade.scale(lattice.gains(), lattice.gains_given());
        for (band, beats) in lattice.padding().beats.into_iter().enumerate() {
            cascade.delay(band, beats);
        }
        vec![cascade.network.with_outputs(cascade.lanes.to_vec())]
    }

    fn synthesis(&self, delay: usize) -> Vec<Network> {
        let (lattice, mut cascade) = self.start();
        cascade.scale(&lattice.synthesis_gains(), lattice.gains_given());
        // A delay cannot be undone. Each lane is so many beats behind its twin in the analysis.
        let mut late = lattice.padding().beats;
        for (index, Extension { target, delay, taps }) in
            lattice.extensions().iter().enumerate().rev()
        {
            let (source, lag) = (1 - target, late[0].max(late[1]));
            cascade.delay(*target, lag - late[*target]);
            let aligned = cascade.lanes[source].delayed((lag - late[source]) as u32);
            cascade.lift(index, *target, &taps.iter().map(|tap| -tap).collect::<Vec<_>>(), aligned);
            late[*target] = lag + delay;
        }
        let lag = late[0].max(late[1]);
        for (lane, late) in late.into_iter().enumerate() {
            cascade.delay(lane, lag - late);
        }
        let sections = lattice.coefficients();
        cascade.sum_and_difference(sections.len());
        for (index, k) in sections.iter().enumerate().rev() {
            cascade.section(index, &-k);
            cascade.delay(0, (index > 0).into());
        }
        let least = 2 * (lag + sections.len() - 1) + usize::from(lattice.padding().sample);
        let Some(spare) = delay.checked_sub(least) else { return Vec::new() };
        let [u, v] = cascade.lanes;
        vec![cascade.network.with_outputs(delayed_lanes(&[v, u], spare))]
    }
}
