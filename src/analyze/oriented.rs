//! The figures of a dual tree, a directional transform or a quincunx bank.

use banksmith_design::measures;
use banksmith_graph::Response;
use banksmith_math::from_f64;
use banksmith_oriented::hilbert;
use banksmith_oriented::plane::{self, Stencil, Tap};
use serde::Serialize;

use crate::core::Kernel;
use crate::design::{Design, Role};
use crate::transform::{Family, ORIENTATIONS, Task, Transform};

/// The deepest level whose energy is followed as an impulse moves.
const MOST_SHIFTED_LEVELS: usize = 6;

/// A low-pass and a high-pass.
type Pair = Vec<Vec<f64>>;

/// By row and column.
pub type Grid = Vec<Vec<f64>>;

#[derive(Serialize)]
pub struct Sides<Filter> {
    pub analysis: Vec<Filter>,
    pub synthesis: Vec<Filter>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum OrientedMerits {
    Trees(TreeMerits),
    Plane(PlaneMerits),
}

#[derive(Serialize)]
pub struct TreeMerits {
    /// Of the deepest level. Each tap is the first tree's and the second one's.
    pub filters: Sides<Vec<[f64; 2]>>,
    first_level: Sides<Vec<[f64; 2]>>,
    /// If a level uses the Hilbert pair: its wavelet's negative frequencies over its positive ones,
    /// by their peaks and by their energies.
    pub e1: Option<f64>,
    pub e2: Option<f64>,
    /// For each level, its energy over its mean as an impulse moves.
    pub shift_energy: Vec<Vec<f64>>,
    pub single_tree_shift_energy: Vec<Vec<f64>>,
}

#[derive(Serialize)]
pub struct PlaneMerits {
    /// Of one level, the low band's first.
    pub filters: Sides<Grid>,
    pub filter_names: Vec<String>,
    /// Of the diagonal band: the energy of the opposite orientation over its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aliasing: Option<f64>,
    pub dc_gain: f64,
    /// The worst detail band's response to a constant, over the low band's.
    pub dc_leakage: f64,
}

/// What the kernels compute, or what they should.
struct Kernels<'a> {
    design: &'a Design,
    transform: &'a Transform,
    responses: fn(&Kernel) -> Vec<Response>,
}

impl Kernels<'_> {
    /// Those of the busiest kernel with this task.
    fn of(&self, role: Role, task: Task) -> Option<Vec<Response>> {
        let core = &self.design.cores[role as usize];
        let tasks = self.transform.tasks_of(role, &core.cascade.as_ref()?.assignment())?;
        Some((self.responses)(&core.kernels[tasks.iter().position(|&own| own == task)?]))
    }

    fn pair(&self, role: Role, task: Task) -> Option<Pair> {
        let lanes: Vec<Vec<f64>> = self.of(role, task)?.iter().map(Response::weights).collect();
        let delay = self.transform.ends(role).map_or(0, |ends| 2 * ends.delay as usize);
        let tap = |band: usize, n: usize| match role {
            Role::Analysis => lanes[band].get(n ^ 1),
            Role::Synthesis => lanes[n % 2].get(n - n % 2 + band),
        };
        let taps = self
            .transform
            .bank()
            .synthesis()
            .iter()
            .map(Vec::len)
            .fold(self.transform.taps(), usize::max);
        let filter =
            |band| (delay..delay + taps).map(|n| tap(band, n).copied().unwrap_or(0.0)).collect();
        Some((0..2).map(filter).collect())
    }

    /// Those of the first split.
    fn stencils(&self, role: Role) -> Vec<Stencil> {
        let stencil = |index: usize| {
            let own = &self.transform.stencils(role)[index];
            let lanes = own.rows() * own.parts;
            let taps = |response: &Response| {
                let weights = response.weights().into_iter().enumerate().filter(|own| own.1 != 0.0);
                let tap = |(at, weight): (usize, f64)| Tap {
                    part: at % own.parts,
                    left: at / lanes,
                    up: at % lanes / own.parts,
                    weight: from_f64(weight).unwrap_or_default(),
                };
                weights.map(tap).collect()
            };
            let filters = self.of(role, Task::Stencil(index))?.iter().map(taps).collect();
            Some(Stencil { filters, ..own.clone() })
        };
        let is_alone = self.transform.shape.tree.levels() == 1;
        let used = self.transform.family.stencils().map(|own| own.of_split(role, is_alone));
        used.into_iter().flatten().filter_map(stencil).collect()
    }

    fn trees(&self) -> Option<TreeMerits> {
        let levels = self.transform.spec.levels;
        let both = |role, level| {
            Some([
                self.pair(role, Task::Tree([level, 0]))?,
                self.pair(role, Task::Tree([level, 1]))?,
            ])
        };
        let sides = |level| {
            let complex = |[first, second]: [Pair; 2]| {
                let band = |(real, imaginary): (Vec<f64>, Vec<f64>)| {
                    real.into_iter().zip(imaginary).map(Into::into).collect()
                };
                first.into_iter().zip(second).map(band).collect()
            };
            Some(Sides {
                analysis: complex(both(Role::Analysis, level)?),
                synthesis: complex(both(Role::Synthesis, level)?),
            })
        };
        let deepest = usize::from(levels > 1);
        let (first, later) = (both(Role::Analysis, 0)?, both(Role::Analysis, deepest)?);
        let analyticity = measures::analyticity(&later[0], &later[1], deepest * hilbert::LEVELS);
        let trees = [0, 1].map(|tree| [first[tree].clone(), later[tree].clone()]);
        let shifted = |count: usize| {
            hilbert::shift_variation(&trees[..count], levels.min(MOST_SHIFTED_LEVELS))
        };
        Some(TreeMerits {
            filters: sides(deepest)?,
            first_level: sides(0)?,
            e1: analyticity.map(|own| own.peak),
            e2: analyticity.map(|own| own.energy),
            shift_energy: shifted(2),
            single_tree_shift_energy: shifted(1),
        })
    }

    fn directional(&self) -> Option<PlaneMerits> {
        let [forward, backward] =
            [self.pair(Role::Analysis, Task::Bank)?, self.pair(Role::Synthesis, Task::Bank)?];
        let outer = |low: &[f64]| {
            low.iter().map(|down| low.iter().map(|along| down * along).collect()).collect()
        };
        let mut analysis =
            plane::orientations(&forward[0], &forward[1], &self.stencils(Role::Analysis));
        let aliasing = plane::aliasing(&analysis[4]);
        let mut synthesis =
            plane::atoms(&backward[0], &backward[1], &self.stencils(Role::Synthesis));
        analysis.insert(0, outer(&forward[0]));
        synthesis.insert(0, outer(&backward[0]));
        let details = [(1, "hl"), (2, "lh"), (3, "hh")].map(|(band, name)| {
            self.transform.woven(band).unwrap_or(ORIENTATIONS).map(|own| format!("{name}_{own}"))
        });
        let names = ["ll".into()].into_iter().chain(details.into_iter().flatten()).collect();
        Some(PlaneMerits::of(Sides { analysis, synthesis }, names, Some(aliasing)))
    }

    fn quincunx(&self) -> Option<PlaneMerits> {
        let [forward, backward] = [Role::Analysis, Role::Synthesis].map(|role| self.stencils(role));
        let (responses, last) = (plane::responses(&forward[..1]), &backward[backward.len() - 1..]);
        let analysis = [0, 1].map(|x| plane::trimmed(responses.at([x, 0], 0)[0].clone())).into();
        let synthesis = [0, 1].map(|x| plane::trimmed(plane::spread(last, [x, 0], 0))).into();
        Some(PlaneMerits::of(
            Sides { analysis, synthesis },
            vec!["low".into(), "high".into()],
            None,
        ))
    }
}

impl PlaneMerits {
    fn of(filters: Sides<Grid>, filter_names: Vec<String>, aliasing: Option<f64>) -> Self {
        let gains: Vec<f64> =
            filters.analysis.iter().map(|own| own.iter().flatten().sum()).collect();
        let dc_leakage = gains[1..].iter().map(|gain| (gain / gains[0]).abs()).fold(0.0, f64::max);
        Self { filters, filter_names, aliasing, dc_gain: gains[0], dc_leakage }
    }
}

impl OrientedMerits {
    /// The ideal ones and the built ones, if the design is of such a kind.
    pub fn of(design: &Design) -> Option<[Self; 2]> {
        let transform = design.ideal.transform.as_ref()?;
        let merits = |responses| {
            let kernels = Kernels { design, transform, responses };
            match transform.family {
                Family::Plain => None,
                Family::DualTree(_) => kernels.trees().map(Self::Trees),
                Family::Directional(_) => kernels.directional().map(Self::Plane),
                Family::Quincunx(_) => kernels.quincunx().map(Self::Plane),
            }
        };
        Some([
            merits(|kernel| kernel.ideal.clone())?,
            merits(|kernel| kernel.pipeline.graph().responses())?,
        ])
    }

    /// The one figure by which such a transform is judged, and what it is.
    pub fn headline(&self) -> Option<(&'static str, String)> {
        match self {
            Self::Trees(own) => {
                own.e1.map(|e1| ("analyticity", format!("E1 is {:.2}%", 100.0 * e1)))
            }
            Self::Plane(own) => own.aliasing.map(|aliasing| ("aliasing", format!("{aliasing:.4}"))),
        }
    }
}

/// From the least to the greatest, as a share of the mean.
pub fn swing(energies: &[f64]) -> f64 {
    energies.iter().copied().fold(0.0, f64::max)
        - energies.iter().copied().fold(f64::INFINITY, f64::min)
}
