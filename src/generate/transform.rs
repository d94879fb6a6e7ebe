//! The cores of a transform: shares out the error, then searches for each kernel.

use std::ops::RangeInclusive;

use banksmith_blocks::{Coefficients, EmbeddedPass, IntegerPass, paired, stencil_networks};
use banksmith_graph::network::Network;
use banksmith_graph::{Extension, Folding, Input, pow2};
use banksmith_rtl::Field;
use banksmith_schedule::{Hardware, Pipeline};
use banksmith_search::{Aim, Problem};

use super::Job;
use super::lossless::SYNTHESIS_SHARE;
use crate::core::{Core, Kernel};
use crate::design::{Role, Structure, hardware};
use crate::error::{Error, Result};
use crate::figures::worst_snr_db;
use crate::ports::{FINEST, MAX_FIELD_BITS, Tolerance};
use crate::spec::Boundary;
use crate::transform::{Budget, Family, Gains, Line, Side, Task, Transform};
use crate::{datapaths, form, noise};

const ATTEMPTS: usize = 6;

/// A kernel's worst output differs from stage to stage, so the mean range understates the error.
const REACH_MARGIN: f64 = 1.15;

/// With very few coefficients every try picks the same ones, and they may leave no room for the bias
/// of rounding. They are then chosen again, as if for a wider range.
const COEFFICIENT_MARGINS: [f64; 2] = [1.0, 2.0];

/// By how much the measured ratio should exceed the stated one, so that other noise shows it too.
const SPARE_DB: RangeInclusive<f64> = 0.4..=1.2;

/// What the stages of one kernel need of it.
struct Duty {
    /// Of the kernel, and of those beside it for other parts.
    tasks: Vec<Task>,
    pass: usize,
    input: Input,
    variance: f64,
    /// The share of its range that its stages use, weighted by what their errors count for.
    reach: f64,
    hardware: Hardware,
    /// Its share of the search's work.
    effort: f64,
}

/// An earlier part with the same task, whose kernel can be copied.
fn twin(tasks: &[Task], part: usize) -> Option<usize> {
    tasks[..part].iter().position(|&own| own == tasks[part])
}

impl Job<'_> {
    fn duty(&self, transform: &Transform, side: &Side, budget: &Budget) -> Duty {
        let kernel = side.kernels.len();
        let stages = transform.stages_of(side.role, &side.assignment, kernel);
        let tasks = transform.tasks(stages[0].0, stages[0].2);
        let stages: Vec<(usize, usize)> =
            stages.into_iter().map(|(split, at, _)| (split, at)).collect();
        let most = |values: &[Vec<f64>]| {
            stages.iter().map(|&(split, pass)| values[split][pass]).fold(0.0, f64::max)
        };
        let pass = stages[0].1;
        let lsb = if side.role == Role::Analysis && stages == [(0, 0)] {
            side.input.exponent
        } else {
            budget.lsb
        };
        let max = (most(&budget.ranges) * pow2(-lsb)).ceil() as i64;
        let gains = Gains::of_magnitudes(transform, side.role);
        let weighted = |weight: &dyn Fn(usize, usize) -> f64| {
            gains
                .reach(&|_| 0.0, &|split, pass| {
                    if stages.contains(&(split, pass)) { weight(split, pass) } else { 0.0 }
                })
                .results
        };
        let shares = weighted(&|split, pass| budget.ranges[split][pass] / most(&budget.ranges));
        // Trees that run side by side share the work that one would get.
        let searches = (0..tasks.len()).filter(|&part| twin(&tasks, part).is_none()).count();
        Duty {
            effort: self.source.spec().hardware.effort / searches as f64,
            reach: shares
                .iter()
                .zip(weighted(&|_, _| 1.0))
                .map(|(share, whole)| share / whole)
                .fold(0.0, f64::max),
            tasks,
            pass,
            input: Input { min: -max, max, lsb, rest: 0 },
            // A kernel's inexact coefficients err alike at each level, and so weigh more than noise.
            variance: most(&budget.variances) * transform.shape.tree.levels() as f64,
            hardware: transform.kernel_hardware(
                hardware(self.source.spec()),
                side.role,
                &side.assignment,
                kernel,
            ),
        }
    }

    fn too_fine(&self) -> Error {
        self.refuse("so many levels cannot be computed to this accuracy: words would need more than 40 bits")
            .help("ask for less accuracy, fewer levels or fewer input bits")
    }

    /// The networks that can serve as a kernel, each with its structure.
    fn kernel_networks(
        &self,
        transform: &Transform,
        (role, task): (Role, Task),
    ) -> Result<(Vec<Structure>, Vec<Network>)> {
        let all =
            |structure, networks: Vec<Network>| Ok((vec![structure; networks.len()], networks));
        match (task, &transform.family) {
            (Task::Tree(limb), Family::DualTree(trees)) => {
                return all(Structure::Lattice, trees.networks(role, limb));
            }
            (Task::Stencil(stencil), family) => {
                let structure = if let Family::Quincunx(_) = family {
                    Structure::Polyphase
                } else {
                    Structure::Lifting
                };
                return all(
                    structure,
                    stencil_networks(&transform.stencils(role)[stencil], Coefficients::Free),
                );
            }
            _ => {}
        }
        let (structures, networks) =
            self.networks(role, &datapaths::candidates(self.source, self.ideal)?);
        let ends = transform.ends(role);
        let adapt = |(structure, network): (Structure, Network)| match &ends {
            Some(ends) => Some((structure, ends.extend(network))),
            None if transform.spec.boundary == Boundary::Mirror => {
                Some((structure, paired(&network)?))
            }
            None => Some((structure, network)),
        };
        Ok(structures.into_iter().zip(networks).filter_map(adapt).unzip())
    }

    fn kernel(
        &self,
        transform: &Transform,
        (role, task): (Role, Task),
        budget: &Budget,
        duty: &Duty,
    ) -> Result<Kernel> {
        let fixed = match &transform.line {
            Line::Real(_) | Line::Uneven(_) => None,
            Line::Integer(standard) => {
                let shift = transform.shift_of(role, duty.pass);
                Some(
                    IntegerPass::new(standard, role.into(), duty.input, shift).map(|own| own.graph),
                )
            }
            Line::Embedded(embedded) => Some(
                EmbeddedPass::new(&embedded.pair, role.into(), duty.input).map(|own| own.graph),
            ),
        };
        if let Some(graph) = fixed {
            let pipeline = graph
                .and_then(|graph| Pipeline::plan(graph, duty.hardware, None).ok())
                .ok_or_else(|| self.too_fine())?;
            return Ok(Kernel {
                structure: Structure::Lifting,
                ideal: pipeline.graph().responses(),
                pipeline,
            });
        }
        let range = duty.input.interval().1;
        if budget.peak < range * FINEST {
            return Err(self.too_fine());
        }
        let ideal = transform.kernel_responses(role, task);
        let lanes = ideal[0].lanes();
        let peak = budget.peak * (1.0 - 1e-6);
        let aims = ideal.iter().map(|ideal| Aim {
            ideal: ideal.clone(),
            lsb: budget.lsb,
            peak,
            power: budget.power,
        });
        let typical = (((3.0 * duty.variance).sqrt() * pow2(-duty.input.lsb)) as i64)
            .clamp(1, duty.input.max);
        let signal = noise::white(
            &vec![Input { min: -typical, max: typical, ..duty.input }; lanes],
            noise::BEATS,
            1,
        );
        let mut problem =
            Problem::new(vec![duty.input; lanes], aims.collect(), duty.hardware, signal);
        if (transform.spec.boundary, task) == (Boundary::Mirror, Task::Bank) {
            let framing = transform.framing(role);
            let folding = Folding { extension: Extension::Mirror, lead: framing.lead };
            problem = problem.folding(folding, framing.skip - u32::from(framing.lead));
        }
        let (structures, networks) = self.kernel_networks(transform, (role, task))?;
        let search = |margin: &f64| {
            let problem = problem.clone().reaching(margin * duty.reach);
            self.search_with(duty.effort, role, &networks, problem)
        };
        let found = COEFFICIENT_MARGINS.iter().find_map(search).ok_or_else(|| {
            let structure = self.source.spec().hardware.structure;
            self.refuse(format!("the structure \"{structure}\" cannot build this transform of {} to this accuracy", self.ideal.title))
                .help("choose \"polyphase\", which follows any bank as closely as asked, with coefficients.method = \"accurate\"")
        })?;
        Ok(Kernel { structure: structures[found.network], pipeline: found.pipeline, ideal })
    }

    fn side(
        &self,
        transform: &Transform,
        role: Role,
        input: &Field,
        asked: Tolerance,
    ) -> Result<Side> {
        let (stated, tolerance) = self.stated_for_transform(transform, (role, input), asked)?;
        let spec = self.source.spec();
        // `earlier` had the same budget, so the kernels that it held to their whole ranges are kept.
        let build = |tightening: f64, least_reach: f64, earlier: Option<&Side>| {
            let budget =
                Budget::new(transform, role, input, tolerance, self.variance(), tightening);
            if budget.output.bits.saturating_add_signed(budget.output.exponent - budget.lsb)
                > MAX_FIELD_BITS
            {
                return Err(self.too_fine());
            }
            let mut side = Side {
                role,
                kernels: Vec::new(),
                assignment: transform.assignment(role),
                input: input.clone(),
                natural: budget.output.clone(),
                stated: stated.clone(),
            };
            while side.assignment.iter().flatten().any(|&kernel| kernel == side.kernels.len()) {
                let duty = self.duty(transform, &side, &budget);
                let (first, reach) = (side.kernels.len(), REACH_MARGIN * duty.reach);
                if let Some(earlier) = earlier.filter(|_| reach >= 1.0) {
                    side.kernels.extend_from_slice(&earlier.kernels[first..][..duty.tasks.len()]);
                    continue;
                }
                let duty = Duty { reach: reach.clamp(least_reach, 1.0), ..duty };
                for (part, &task) in duty.tasks.iter().enumerate() {
                    side.kernels.push(match twin(&duty.tasks, part) {
                        Some(twin) => side.kernels[first + twin].clone(),
                        None => self.kernel(transform, (role, task), &budget, &duty)?,
                    });
                }
            }
            Ok(side)
        };
        let wanted = match (asked, tolerance) {
            (Tolerance::Snr(wanted), _) => wanted,
            (_, Tolerance::Exact | Tolerance::Snr(_)) => return build(1.0, 1.0, None),
            (_, Tolerance::Peak(allowed) | Tolerance::Whole { steps: allowed, .. }) => {
                // Kernels that are held to their whole ranges are dearer, but sure to keep the bound.
                let side = build(1.0, 0.0, None)?;
                let holds = side.cascade(transform, spec).is_ok_and(|(cascade, bounds)| {
                    let rounding = stated
                        .as_ref()
                        .map_or(0.0, |field| cascade.narrowing.error() * pow2(field.exponent));
                    bounds.iter().all(|&bound| bound <= allowed + rounding)
                });
                return if holds { Ok(side) } else { build(1.0, 1.0, Some(&side)) };
            }
        };

        // How the stages' errors add up is only estimated, so the share of each is found by trial.
        let (mut tightening_db, mut passed) = (0.0, Vec::new());
        for _ in 0..ATTEMPTS {
            let side = build(libm::pow(10.0, tightening_db / 10.0), 0.0, None)?;
            let (cascade, _) =
                side.cascade(transform, spec).map_err(|reason| self.refuse(reason))?;
            let spare = worst_snr_db(&transform.figures(&cascade, &self.samples[0])) - wanted;
            if spare >= *SPARE_DB.start() {
                passed.push(side);
            }
            if SPARE_DB.contains(&spare) || passed.len() == 2 {
                break;
            }
            tightening_db +=
                if spare < *SPARE_DB.start() { 1.0 - spare } else { (1.0 - spare).max(-4.0) };
        }
        let cells = |side: &Side| {
            side.kernels.iter().map(|kernel| kernel.pipeline.estimate().cells).sum::<f64>()
        };
        passed.into_iter().min_by(|a, b| cells(a).total_cmp(&cells(b))).ok_or_else(|| {
            self.refuse("the deepest bands do not reach this ratio")
                .help("ask for max_error, which is proved for every band")
        })
    }

    pub(super) fn transform(&self, transform: &Transform) -> Result<[Core; 2]> {
        let samples = Transform::sample_field(self.source.spec().input);
        let whole = Tolerance::Whole { steps: SYNTHESIS_SHARE, share: 0.0 };
        let [forward, backward] = match self.tolerance() {
            Some(tolerance) => self.check_reach(tolerance).map(|()| [tolerance; 2])?,
            None => {
                let left = self.left_for_analysis(transform.own_error(&samples))?;
                let gain = Gains::of_magnitudes(transform, Role::Synthesis)
                    .reach(&|_| 1.0, &|_, _| 0.0)
                    .results[0];
                [Tolerance::Peak(left / gain), whole]
            }
        };
        let analysis = self.side(transform, Role::Analysis, &samples, forward)?;
        let synthesis = self.side(transform, Role::Synthesis, analysis.output(), backward)?;
        for kernel in analysis.kernels.iter().chain(&synthesis.kernels) {
            form::check_size(self.source, kernel.pipeline.graph())?;
        }
        Side::cores([analysis, synthesis], transform, self.source.spec())
            .map_err(|reason| self.refuse(reason))
    }
}
