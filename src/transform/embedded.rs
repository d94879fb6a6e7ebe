//! A pass of an all-pass pair with embedded states, and how far it can take a word.

use banksmith_blocks::EmbeddedPass;
use banksmith_design::Bank;
use banksmith_graph::Input;
use banksmith_recursive::anticausal::Lossless;

use crate::design::Role;

/// Covers the tails of the responses, and their sums in doubles.
const SLACK: f64 = 1.0 + 1e-6;

#[derive(Clone, Debug)]
pub struct Embedded {
    pub pair: Lossless,
    /// Its impulse responses, those of synthesis turned round and so made causal.
    pub bank: Bank,
    /// By role: the greatest gain to or from each band, anywhere in any line.
    pub(super) gains: [[f64; 2]; 2],
    /// By role: the most that rounding adds.
    pub(super) rounding: [f64; 2],
}

/// An input that stands for any, where only a kernel's form matters.
pub(super) const ANY_INPUT: Input = Input { min: -1, max: 0, lsb: 0, rest: 0 };

impl Embedded {
    /// A line starts from rest and its end has outputs of its own, so the responses of a kernel's
    /// outputs bound every result. `None` if a loop is too slow to die away.
    pub fn new(pair: Lossless, bank: Bank) -> Option<Self> {
        let (mut gains, mut rounding) = ([[0.0f64; 2]; 2], [0.0f64; 2]);
        for role in [Role::Analysis, Role::Synthesis] {
            let EmbeddedPass { graph, picks, .. } =
                EmbeddedPass::new(&pair, role.into(), ANY_INPUT)?;
            let lanes = [0, 1].into_iter().chain(picks.iter().map(|pick| pick.lane));
            let gains = &mut gains[role as usize];
            for (response, lane) in graph.responses().iter().zip(lanes) {
                let [older, newer] = [0, 1].map(|input| response.sum_of_magnitudes(input) * SLACK);
                match role {
                    Role::Analysis => gains[lane] = gains[lane].max(older + newer),
                    Role::Synthesis => *gains = [gains[0].max(newer), gains[1].max(older)],
                }
            }
            let errors = graph.rounding().into_iter().map(|error| error.mean.abs() + error.radius);
            rounding[role as usize] = errors.fold(0.0, f64::max) * SLACK;
        }
        Some(Self { pair, bank, gains, rounding })
    }
}
