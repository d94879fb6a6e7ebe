//! Which stages share a kernel at the rate that is asked for, and what engine each kernel gets.

use banksmith_graph::cascade::{Axis, Pass};
use banksmith_graph::pow2;
use banksmith_schedule::folded::Program;

use super::{Engine, Kernel, folded};
use crate::builder::Builder;
use crate::transform::Transform;
use crate::transform::client::Results;

/// The clocks for which a folded kernel may stand idle between two beats that depend on each other.
const HANDOVER: u32 = 12;

/// A split and one of its passes.
type StageId = (usize, usize);

impl Transform<'_> {
    fn depth_and_pass(&self, (split, pass): StageId) -> (usize, Pass) {
        let depth = self.cascade.shape.tree.splits()[split].path.len();
        (depth, self.cascade.stages[split][pass].pass)
    }

    pub(super) fn has_lanes_along(&self, stage: StageId) -> bool {
        let (depth, pass) = self.depth_and_pass(stage);
        pass.is_horizontal() && self.lanes_at(depth) > 1
    }

    /// The stages that have one graph, from the busiest down, in groups that can keep up together.
    fn groups(&self, graph: usize) -> Vec<Vec<StageId>> {
        let all = self.cascade.stages.iter().enumerate().flat_map(|(split, passes)| {
            let own = passes.iter().enumerate().filter(|(_, stage)| stage.kernel == graph);
            own.map(move |(pass, _)| (split, pass))
        });
        let mut stages: Vec<StageId> = all.collect();
        stages.sort_by_key(|&stage| self.depth_and_pass(stage).0);
        let (mut groups, mut spare): (Vec<Vec<StageId>>, f64) = (Vec::new(), 0.0);
        for stage in stages {
            let (depth, pass) = self.depth_and_pass(stage);
            let load = match self.lanes_at(depth) {
                1 => 1.0 / self.clocks_per_beat(stage.0, pass),
                _ => 1.0,
            };
            if load > spare {
                groups.push(Vec::new());
                spare = 1.0;
            }
            spare -= load;
            groups.last_mut().into_iter().for_each(|group| group.push(stage));
        }
        groups
    }

    /// The clocks for each sample if all kernels take so many for a beat, and no two work at once.
    pub(crate) fn clocks_with_folded(&self, interval: u32) -> f64 {
        let shape = &self.cascade.shape;
        let passes = shape.axes.len();
        let beats = |depth: usize| passes as f64 / 2.0 * pow2(-((passes * depth) as i32));
        shape.tree.splits().iter().map(|split| beats(split.path.len())).sum::<f64>()
            * f64::from(interval + HANDOVER)
    }
}

impl<'a> Kernel<'a> {
    fn new(
        b: &mut Builder,
        plan: &'a Transform<'a>,
        (graph, suffix): (usize, String),
        stages: Vec<StageId>,
    ) -> Self {
        let (shape, (depth, pass)) = (&plan.cascade.shape, plan.depth_and_pass(stages[0]));
        let originals = &plan.pipelines[graph..][..shape.kernels_of(pass)];
        let names: Vec<String> =
            (graph..).take(originals.len()).map(|graph| format!("k{graph}{suffix}")).collect();
        let (original, is_vertical) = (originals[0], pass == Pass::Line(Axis::Vertical));
        let (lanes, hardware) = (plan.lanes_at(depth), *original.hardware());
        let (blocks, copies) = if is_vertical { (1, lanes) } else { (lanes.div_ceil(2), 1) };
        let bits = stages.iter().map(|&(split, pass)| plan.cascade.stages[split][pass].bits).max();
        let bits = bits.unwrap_or(1);

        let pays = |program: &Program| {
            let clocks = plan.clocks_with_folded(folded::interval(program));
            let [own, other] =
                [folded::estimate(original, program), original.estimate_with(plan.channels.max(8))];
            clocks <= plan.clocks_per_sample.into() && own.cost(&hardware) < other.cost(&hardware)
        };
        let is_plain = (shape.block(), shape.parts) == (2, 1) && plan.cascade.windows.is_empty();
        let program = (plan.clocks_per_sample > 1 && is_plain)
            .then(|| Program::new(original, bits))
            .flatten();
        let engine = match program.filter(pays) {
            Some(program) => Engine::Folded(program),
            None => Engine::Pipelined(originals.iter().map(|own| own.unrolled(blocks)).collect()),
        };

        b.section(&names[0], "");
        let picks = if let Pass::Line(_) = pass { &plan.cascade.picks[..] } else { &[] };
        let (parts, outputs) = (originals.len(), original.graph().outputs().len() - picks.len());
        let word = |lane| b.open(&format!("y{lane}"), bits * parts as u32);
        let words = (0..outputs * blocks * copies).map(word).collect();
        let keeps =
            (0..2 * blocks + if is_vertical { lanes } else { 0 }).map(|keep| format!("keep{keep}"));
        let tags = ["beat", "tail", "mark", "closes"].map(String::from).into_iter().chain(keeps);
        let tags = tags.map(|name| b.open(&name, 1)).collect();
        let results = Results { words, parts, lsb: plan.cascade.inner_lsb(), tags };
        let pairs = original.graph().pairs().into_iter().collect();
        Self {
            names,
            plan,
            originals,
            picks,
            pairs,
            engine,
            blocks,
            copies,
            stages,
            results,
            requests: Vec::new(),
        }
    }

    /// A graph that serves several kernels gives them the names `k0n0`, `k0n1` and so on.
    pub fn all(b: &mut Builder, plan: &'a Transform<'a>) -> Vec<Self> {
        let mut kernels = Vec::new();
        for graph in 0..plan.pipelines.len() {
            let groups = plan.groups(graph);
            let is_alone = groups.len() == 1;
            for (index, stages) in groups.into_iter().enumerate() {
                let suffix = if is_alone { String::new() } else { format!("n{index}") };
                kernels.push(Self::new(b, plan, (graph, suffix), stages));
            }
        }
        kernels
    }
}
