//! The two-channel orthogonal lattice (Vaidyanathan and Hoang 1988).

use banksmith_design::Section;
use banksmith_graph::Label;
use banksmith_graph::network::{Network, Source, Weight};
use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::polyphase::Ties;
use crate::{Coefficients, Datapath, delayed_lanes};

/// A cascade of rotations. In its networks both halves of a section use the same two coefficients,
/// so it is orthogonal up to scale whatever values they are given.
pub struct Lattice {
    pub lattice: banksmith_design::Lattice,
    pub coefficients: Coefficients,
    /// The gain too is the user's, not the irrational one that makes the bank orthonormal.
    pub gain_given: bool,
    /// What the round trip multiplies by.
    pub round_trip_gain: BigRational,
}

/// A network under construction, and its two lanes `u` and `v`.
struct Cascade {
    network: Network,
    lanes: [Source; 2],
    given: bool,
}

impl Cascade {
    fn stage(&mut self, number: Option<usize>, rows: [[Option<Weight>; 2]; 2]) {
        let sum = |(letter, row): (char, [Option<Weight>; 2])| {
            let products =
                row.into_iter().zip(self.lanes).filter_map(|(weight, lane)| Some((weight?, lane)));
            (number.and_then(|number| Label::new(letter, number)), products.collect())
        };
        let sums = ['u', 'v'].into_iter().zip(rows).map(sum).collect();
        let lanes = self.network.stage(sums);
        self.lanes = [lanes[0], lanes[1]];
    }

    fn rotate(&mut self, number: usize, section: &Section, scale: &BigRational) {
        let [cos, sin] = [&section.cos, &section.sin].map(|part| {
            let value = part * scale;
            self.network.weight(&value, self.given || value.abs().is_one())
        });
        self.stage(Some(number), [[cos, sin.map(|sin| -sin)], [sin, cos]]);
    }

    fn scale(&mut self, gains: &[BigRational; 2], given: bool) {
        let mut ties = Ties::default();
        let [u, v] = gains.each_ref().map(|gain| {
            ties.weight(&mut self.network, gain, (given && self.given) || gain.abs().is_one())
        });
        self.stage(None, [[u, None], [None, v]]);
    }
}

impl Lattice {
    /// The sections that may carry the common gain; `None` gives it a stage of its own.
    fn gain_places(&self) -> Vec<Option<usize>> {
        let mut places = vec![None];
        if self.coefficients == Coefficients::Free {
            places.extend([Some(0), Some(self.lattice.sections().len() - 1)]);
        }
        places.dedup();
        places
    }

    fn cascade(&self, order: [usize; 2]) -> Cascade {
        let (network, inputs) = Network::new(2);
        Cascade {
            network,
            lanes: order.map(|lane| inputs[lane]),
            given: self.coefficients == Coefficients::Given,
        }
    }
}

/// The factor that a section takes over, and the gains that remain.
fn split(gains: [BigRational; 2], place: Option<usize>) -> (BigRational, [BigRational; 2]) {
    let common = if place.is_some() { gains[0].clone() } else { BigRational::one() };
    let rest = gains.map(|gain| gain / &common);
    (common, rest)
}

impl Datapath for Lattice {
    fn analysis(&self) -> Vec<Network> {
        let build = |place: Option<usize>| {
            let (common, rest) = split(self.lattice.gains().clone(), place);
            let mut cascade = self.cascade([1, 0]);
            for (index, section) in self.lattice.sections().iter().enumerate() {
                cascade.lanes[1] = cascade.lanes[1].delayed((index > 0).into());
                cascade.rotate(
                    index + 1,
                    section,
                    &if place == Some(index) { common.clone() } else { One::one() },
                );
            }
            cascade.scale(&rest, self.gain_given);
            cascade.network.with_outputs(cascade.lanes.to_vec())
        };
        self.gain_places().into_iter().map(build).collect()
    }

    fn synthesis(&self, delay: usize) -> Vec<Network> {
        let sections = self.lattice.sections();
        let Some(spare) = delay.checked_sub(2 * (sections.len() - 1)) else { return Vec::new() };
        let shrink = &self.round_trip_gain / self.lattice.energy();
        let build = |place: Option<usize>| {
            let (common, rest) =
                split(self.lattice.gains().each_ref().map(|gain| &shrink / gain), place);
            let mut cascade = self.cascade([0, 1]);
            cascade.scale(&rest, self.gain_given);
            for (index, Section { cos, sin }) in sections.iter().enumerate().rev() {
                let back = Section { cos: cos.clone(), sin: -sin };
                cascade.rotate(
                    index,
                    &back,
                    &if place == Some(index) { common.clone() } else { One::one() },
                );
                cascade.lanes[0] = cascade.lanes[0].delayed((index > 0).into());
            }
            let [u, v] = cascade.lanes;
            cascade.network.with_outputs(delayed_lanes(&[v, u], spare))
        };
        self.gain_places().into_iter().map(build).collect()
    }
}
