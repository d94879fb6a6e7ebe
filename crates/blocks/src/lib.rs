//! Typed datapaths. Each lays a bank out as networks of real coefficients, for the search to turn
//! into bits. A datapath offers several networks where a choice, such as the place of a gain,
//! changes the cost but not the result.

mod cyclic;
mod delayed;
mod embedded;
mod ends;
mod factored;
mod householder;
mod integer;
mod ladder;
mod lattice;
mod lifting;
mod linear_phase;
mod local_cosine;
mod modulated;
mod paired;
mod polyphase;
pub mod recursive;
mod samples;
mod stencil;

use banksmith_graph::network::Network;

pub use cyclic::Cyclic;
pub use delayed::Delayed;
pub use embedded::EmbeddedPass;
pub use ends::Ends;
pub use factored::Factored;
pub use householder::Householder;
pub use integer::IntegerPass;
pub use ladder::Ladder;
pub use lattice::Lattice;
pub use lifting::Lifting;
pub use linear_phase::LinearPhase;
pub use local_cosine::LocalCosine;
pub use modulated::Modulated;
pub use paired::paired;
pub use polyphase::{Lone, Polyphase};
pub use samples::delayed_lanes;
pub use stencil::stencil_networks;

/// How a datapath's coefficients may be treated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coefficients {
    /// They may be rearranged and approximated.
    Free,
    /// They stay where they are, and the dyadic ones are built exactly.
    Given,
}

/// A way to compute both sides of a bank.
pub trait Datapath {
    /// Networks from one beat of samples to one coefficient of each band.
    fn analysis(&self) -> Vec<Network>;

    /// Networks from the bands back to the samples, `delay` samples late. There are none if the
    /// datapath cannot be that quick.
    fn synthesis(&self, delay: usize) -> Vec<Network>;
}
