//! The two trees of the dual-tree complex transform (Kingsbury 2001; Selesnick 2001).
//!
//! At the first level both trees use the first one's filters, the second tree a sample late. Below it
//! each has its own, half a sample apart. That sample makes every filter two taps longer.

use banksmith_blocks::{Coefficients, Datapath, delayed_lanes};
use banksmith_design::boundary::Bounded;
use banksmith_design::{Bank, Lattice, Refusal};
use banksmith_graph::cascade::Axis;
use banksmith_graph::network::Network;
use num_rational::BigRational;
use num_traits::One;

use super::bounded;
use crate::design::Role;
use crate::spec;

#[derive(Clone, Debug)]
pub struct Trees {
    lattices: [Lattice; 2],
    coefficients: Coefficients,
    /// For the first level and the later ones, each tree's bank.
    pub banks: [[Bounded; 2]; 2],
}

/// Which of the banks a pass uses: whether it is below the first level, and its tree.
pub type Limb = [usize; 2];

/// Bit 0 of a part is its tree along the rows, and bit 1 its tree down the columns.
pub fn limb(depth: usize, axis: Axis, part: usize) -> Limb {
    [depth.min(1), axis.is_high(part as u8).into()]
}

/// Which of the pair a limb uses, and how many samples late.
fn source([is_later, tree]: Limb) -> (usize, usize) {
    if is_later == 1 { (tree, 0) } else { (0, tree) }
}

/// Two taps longer, and its analysis so many samples late.
pub fn padded(bank: &Bank, lag: usize) -> Bank {
    let moved = |filters: &[Vec<BigRational>], lag: usize| {
        let zeros = |count| vec![BigRational::default(); count];
        filters.iter().map(|taps| [zeros(lag), taps.clone(), zeros(2 - lag)].concat()).collect()
    };
    Bank::unchecked([moved(bank.analysis(), lag), moved(bank.synthesis(), 2 - lag)], 2)
}

impl Trees {
    /// The lattices are orthonormal, and compute the pair.
    pub fn new(
        pair: &[Bank; 2],
        (lattices, coefficients): ([Lattice; 2], Coefficients),
        spec: &spec::Transform,
    ) -> Result<Self, Refusal> {
        let bank = |limb| {
            let (own, lag) = source(limb);
            bounded(&padded(&pair[own], lag), spec)
        };
        let banks = [[bank([0, 0])?, bank([0, 1])?], [bank([1, 0])?, bank([1, 1])?]];
        Ok(Self { lattices, coefficients, banks })
    }

    pub fn bank(&self, [level, tree]: Limb) -> &Bounded {
        &self.banks[level][tree]
    }

    pub fn networks(&self, role: Role, limb: Limb) -> Vec<Network> {
        let (own, lag) = source(limb);
        let datapath = banksmith_blocks::Lattice {
            lattice: self.lattices[own].clone(),
            coefficients: self.coefficients,
            gain_given: false,
            round_trip_gain: One::one(),
        };
        let late = delayed_lanes(&Network::new(2).1, lag);
        match role {
            Role::Analysis => {
                datapath.analysis().into_iter().map(|own| own.reading(&late)).collect()
            }
            Role::Synthesis => datapath.synthesis(self.bank(limb).bank().round_trip().delay - lag),
        }
    }
}
