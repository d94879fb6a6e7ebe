//! What is proved of a core's loops, from the very adders that it is built of.

mod passivity;
mod poles;

use std::collections::BTreeMap;

use banksmith_graph::{Graph, Model, NodeId, Op, Tap, exact_pow2, pow2};
use banksmith_schedule::Pipeline;
use num_rational::BigRational;
use num_traits::Zero;
use serde::Serialize;

use crate::spec::LimitCycles;
pub use poles::{Point, roots};

/// An exact sum of nodes, each so many beats ago.
type Form = BTreeMap<(NodeId, u32), BigRational>;

/// What a tap would be if nothing were rounded, in terms of the taps at which `stops` holds.
struct Expansion<'a, Stop> {
    graph: &'a Graph,
    stops: Stop,
    known: BTreeMap<NodeId, Form>,
}

impl<'a, Stop: Fn(Tap) -> bool> Expansion<'a, Stop> {
    fn new(graph: &'a Graph, stops: Stop) -> Self {
        Self { graph, stops, known: BTreeMap::new() }
    }

    /// The sum of a node's operands.
    fn of(&mut self, id: NodeId) -> Form {
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let mut sum = Form::new();
        for (tap, negate) in self.graph.nodes()[id].op.operands().filter(|(tap, _)| !tap.is_sign())
        {
            let gain = if negate { -exact_pow2(tap.shift) } else { exact_pow2(tap.shift) };
            let is_leaf =
                (self.stops)(tap) || !matches!(self.graph.nodes()[tap.node].op, Op::Add(_));
            let inner = if is_leaf {
                Form::from([((tap.node, 0), exact_pow2(0))])
            } else {
                self.of(tap.node)
            };
            for ((node, delay), weight) in inner {
                *sum.entry((node, delay + tap.delay)).or_default() += weight * &gain;
            }
        }
        sum.retain(|_, weight| !weight.is_zero());
        self.known.insert(id, sum.clone());
        sum
    }
}

/// The square matrix that takes these variables to what takes their places: the `forms` of those
/// of the least age, and for any other the one that is a beat younger.
fn transition(
    variables: &[(NodeId, u32)],
    forms: &BTreeMap<NodeId, Form>,
    least: u32,
) -> Vec<Vec<BigRational>> {
    let row = |&(node, age): &(NodeId, u32)| {
        let younger = Form::from([((node, age.saturating_sub(1)), exact_pow2(0))]);
        let form = if age == least { &forms[&node] } else { &younger };
        variables.iter().map(|variable| form.get(variable).cloned().unwrap_or_default()).collect()
    };
    variables.iter().map(row).collect()
}

/// Each node of `forms` at each age from `least` to the greatest at which they read it.
fn variables(forms: &BTreeMap<NodeId, Form>, least: u32) -> Vec<(NodeId, u32)> {
    let ages = |&node: &NodeId| {
        let reads = forms.values().flat_map(Form::keys).filter(|read| read.0 == node);
        (least..=reads.map(|read| read.1).max().unwrap_or(0)).map(move |age| (node, age))
    };
    forms.keys().flat_map(ages).collect()
}

/// The fewest adders in a row that the loops allow, and the most that they have.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Timing {
    pub loop_bound: u32,
    pub loop_depth: u32,
}

impl From<[u32; 2]> for Timing {
    fn from([loop_bound, loop_depth]: [u32; 2]) -> Self {
        Self { loop_bound, loop_depth }
    }
}

/// It serialises to a core's `loops` in the manifest.
#[derive(Clone, Debug, Serialize)]
pub struct Loops {
    /// In the z-plane of the samples.
    pub largest_pole_radius: f64,
    pub limit_cycles: LimitCycles,
    /// The most that an output can go on showing once the input is silent, in its own steps.
    pub limit_cycle_steps: u64,
    /// Unless the core is folded onto one adder.
    #[serde(flatten)]
    pub timing: Option<Timing>,
    /// In the z-plane of the beats.
    #[serde(skip)]
    pub poles: Vec<Point>,
}

impl Loops {
    /// `None` if the graph has none. Fails, with the reason, unless each passes the exact test.
    pub fn of(pipeline: &Pipeline, samples_per_beat: usize) -> Result<Option<Self>, String> {
        let graph = pipeline.graph();
        let Some(timing) = pipeline.loop_timing() else { return Ok(None) };
        let loops = graph.loops();
        let denominators = loops.iter().map(|members| poles::denominator(graph, members));
        let denominators: std::collections::BTreeSet<_> = denominators.collect::<Result<_, _>>()?;
        let poles: Vec<Point> = denominators.iter().flat_map(|own| roots(own)).collect();
        let radius = poles.iter().map(|pole| pole.norm_sqr().sqrt()).fold(0.0, f64::max);
        let is_passive = graph.loops_rest_at_zero()
            && loops.iter().all(|members| passivity::holds(graph, members));
        let steps = graph.rounding().into_iter().zip(graph.outputs()).map(|(error, output)| {
            ((error.mean.abs() + error.radius) * pow2(-output.lsb) * (1.0 + 1e-12)) as u64
        });
        let model = Model::new(graph);
        let at_rest = model.outputs().map(|word| word.unsigned_abs() as u64);
        Ok(Some(Self {
            largest_pole_radius: (1e6 * libm::pow(radius, 1.0 / samples_per_beat as f64)).ceil()
                / 1e6,
            limit_cycles: if is_passive { LimitCycles::None } else { LimitCycles::Bounded },
            limit_cycle_steps: if is_passive { at_rest.max() } else { steps.max() }.unwrap_or(0),
            timing: Some(timing.into()),
            poles,
        }))
    }

    pub fn timing(&self) -> String {
        let depth = |Timing { loop_bound, loop_depth }| {
            let adders = crate::error::counted(loop_depth as usize, "adder");
            format!("; {adders} in a row, for a loop bound of {loop_bound}")
        };
        format!(
            "poles within a radius of {}{}",
            self.largest_pole_radius,
            self.timing.map(depth).unwrap_or_default()
        )
    }

    /// What becomes of the core once its input is silent.
    pub fn guarantee(&self) -> String {
        match (self.limit_cycles, self.limit_cycle_steps) {
            (LimitCycles::None, 0) => {
                "there is no limit cycle: every loop falls to exactly zero".into()
            }
            (_, 0) => {
                "any limit cycle stays below one output step: the outputs fall to exactly zero"
                    .into()
            }
            (_, steps) => format!(
                "any limit cycle stays within {}",
                crate::error::counted(steps as usize, "output step")
            ),
        }
    }
}
