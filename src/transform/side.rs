//! One side of a transform once its kernels are chosen, and the proof that they fit.

use banksmith_blocks::{EmbeddedPass, IntegerPass};
use banksmith_graph::cascade::{Cascade, Flush, Framing, Pass, Pick, Stage};
use banksmith_graph::{Deviation, Narrowing, Rule, pow2};
use banksmith_rtl::{Field, Netlist};

use super::budget::{bits_for, magnitude};
use super::embedded::ANY_INPUT;
use super::{Assignment, Family, Gains, Line, Task, Transform, stencils};
use crate::core::{Core, Kernel};
use crate::design::Role;
use crate::loops::Loops;
use crate::module::Module;
use crate::output::Stated;
use crate::ports::MAX_FIELD_BITS;
use crate::spec::{Boundary, LimitCycles, Spec};

/// The widest word of the cycle model, which must hold all parts of a coefficient.
const MAX_PACKED_BITS: u32 = 128;

/// How often queues may be doubled for an endless stream to keep its rate.
const MOST_SPARE_ROOM: u32 = 4;

#[derive(Clone)]
pub struct Side {
    pub role: Role,
    pub kernels: Vec<Kernel>,
    pub assignment: Assignment,
    pub input: Field,
    /// The output field that follows from the accuracy, and any that is stated in its place.
    pub natural: Field,
    pub stated: Option<Field>,
}

impl Transform {
    fn framing_and_picks(&self, role: Role) -> Option<(Framing, Vec<Pick>)> {
        Some(match &self.line {
            Line::Real(_) | Line::Uneven(_) => {
                (self.framing(role), self.ends(role).map_or(Vec::new(), |ends| ends.picks))
            }
            Line::Integer(standard) => {
                let IntegerPass { skip, picks, .. } =
                    IntegerPass::new(standard, role.into(), ANY_INPUT, 0)?;
                let lead = role == Role::Analysis;
                (Framing { wrap: None, reversed: false, lead, skip, flush: Flush::Kept }, picks)
            }
            Line::Embedded(embedded) => {
                let pass = EmbeddedPass::new(&embedded.pair, role.into(), ANY_INPUT)?;
                (pass.framing, pass.picks)
            }
        })
    }
}

impl Side {
    pub fn output(&self) -> &Field {
        self.stated.as_ref().unwrap_or(&self.natural)
    }

    /// The side as a graph, and a bound on the error of each band or of the samples. Fails, with
    /// the reason, if some word might not fit.
    pub fn cascade(
        &self,
        transform: &Transform,
        spec: &Spec,
    ) -> Result<(Cascade, Vec<f64>), String> {
        let (role, shape) = (self.role, &transform.shape);
        let misfit = || format!("the kernels of the {role} core do not fit its stages");
        let (framing, picks) = transform.framing_and_picks(role).ok_or_else(misfit)?;
        let lsb = self.kernels.first().ok_or_else(misfit)?.pipeline.graph().outputs()[0].lsb;
        let is_whole = |(kernel, task): (&Kernel, Task)| {
            let (graph, block) = (kernel.pipeline.graph(), shape.block());
            let (inputs, outputs) = match task {
                Task::Stencil(stencil) => {
                    let own = &transform.stencils(role)[stencil];
                    (own.rows() * own.parts, own.filters.len())
                }
                _ => (block, block + picks.len()),
            };
            let first = graph.inputs().next().filter(|input| input.lsb >= lsb && input.rest == 0);
            graph.inputs().map(Some).eq(vec![first; inputs])
                && graph.outputs().iter().map(|output| output.lsb).eq(vec![lsb; outputs])
        };
        let tasks = transform.tasks_of(role, &self.assignment).ok_or_else(misfit)?;
        if tasks.len() != self.kernels.len()
            || !self.kernels.iter().zip(tasks).all(is_whole)
            || lsb > self.input.exponent.min(self.natural.exponent)
        {
            return Err(misfit());
        }

        let integer_rounding = transform.integer_rounding(role);
        let gains = Gains::of_magnitudes(transform, role);
        let linear: Vec<_> = self
            .kernels
            .iter()
            .map(|kernel| kernel.pipeline.graph())
            .map(|graph| (graph.responses(), graph.rounding()))
            .collect();
        let passes: Vec<Vec<Pass>> =
            (0..self.assignment.len()).map(|split| transform.passes(role, split)).collect();
        let kernels = |split: usize, pass: usize| {
            (self.assignment[split][pass]..).take(shape.kernels_of(passes[split][pass]))
        };
        let error_of = |kernel: usize, range: f64| {
            let inputs = self.kernels[kernel].pipeline.graph().input_intervals();
            let intervals = vec![(-range.min(inputs[0].1), range.min(inputs[0].1)); inputs.len()];
            let outputs =
                linear[kernel].0.iter().zip(&linear[kernel].1).zip(&self.kernels[kernel].ideal);
            let bounds = outputs.map(|((built, rounding), ideal)| {
                Deviation::new(built, ideal, &intervals, &[]).peak(rounding)
            });
            bounds.fold(0.0, f64::max)
        };
        let error = |split: usize, pass: usize, range: f64| {
            let bounds = kernels(split, pass).map(|kernel| error_of(kernel, range));
            integer_rounding.unwrap_or_else(|| bounds.fold(0.0, f64::max))
        };
        // Inexact coefficients err in proportion to a stage's range, so that is first bounded roughly.
        let rough = gains
            .reach(&|_| magnitude(&self.input), &|split, pass| error(split, pass, f64::INFINITY))
            .before;
        let own = |split: usize, pass: usize| error(split, pass, rough[split][pass]);
        let reach = gains.reach(&|_| magnitude(&self.input), &own);
        let mut stages = vec![Vec::new(); self.assignment.len()];
        for (split, passes) in passes.iter().enumerate() {
            for (at, &pass) in passes.iter().enumerate() {
                let (kernel, bits) =
                    (self.assignment[split][at], bits_for(reach.after[split][at], lsb));
                let input = |kernel: usize| self.kernels[kernel].pipeline.graph().inputs().next();
                let (least, greatest) = self.kernels[kernel].pipeline.graph().input_intervals()[0];
                if reach.before[split][at] >= greatest.min(-least) + pow2(lsb)
                    || kernels(split, at).any(|other| input(other) != input(kernel))
                    || bits > MAX_FIELD_BITS
                {
                    return Err(misfit());
                }
                let widest = bits.max(bits_for(greatest, lsb)) + 1;
                if widest * shape.parts as u32 > MAX_PACKED_BITS {
                    return Err(format!(
                        "the {role} core's words would need {widest} bits, and those of {} trees can have {}",
                        shape.parts,
                        MAX_PACKED_BITS / shape.parts as u32
                    ));
                }
                stages[split].push(Stage { pass, kernel, bits });
            }
        }
        let last_lsb = lsb - shape.gained_bits(role.into()) as i32;
        let output = self.output();
        let narrowing = match (Stated::of(spec, role), &self.stated) {
            (None, None) => {
                Narrowing { dropped: output.exponent - last_lsb, rule: Rule::Nearest, limits: None }
            }
            (Some(format), Some(field)) => format.narrowing(field, last_lsb),
            _ => return Err(misfit()),
        };
        let rounding = narrowing.error() * pow2(output.exponent);
        let largest = reach.results.iter().copied().fold(0.0, f64::max) + rounding;
        let needed = bits_for(largest, output.exponent);
        if needed.max(output.bits) > MAX_FIELD_BITS
            || (needed > output.bits && narrowing.limits.is_none())
        {
            return Err(format!("the results of the {role} core do not fit {} bits", output.bits));
        }
        // A standard's rounding is part of what is asked for.
        let bound = |error: f64| rounding + if integer_rounding.is_some() { 0.0 } else { error };
        let cascade = Cascade {
            direction: role.into(),
            shape: shape.clone(),
            framing,
            stages,
            windows: transform.stencils(role).iter().map(stencils::window).collect(),
            kernels: self.kernels.iter().map(|kernel| kernel.pipeline.graph().clone()).collect(),
            picks,
            input_range: (self.input.range().0 as i64, self.input.range().1 as i64),
            input_lsb: self.input.exponent,
            output_lsb: output.exponent,
            narrowing,
        };
        Ok((cascade, gains.reach(&|_| 0.0, &own).results.into_iter().map(bound).collect()))
    }

    /// Those of the first kernel, once every kernel's have passed the exact test. What goes on
    /// ringing is at most what all the stages round.
    fn loops(&self, transform: &Transform) -> Result<Option<Loops>, String> {
        let all = self.kernels.iter().map(|kernel| Loops::of(&kernel.pipeline, 2));
        let first = all.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().next();
        Ok(first.zip(transform.integer_rounding(self.role)).map(|(own, rounding)| {
            let ringing = rounding * Gains::of_magnitudes(transform, self.role).of_all_stages();
            let steps = ringing * pow2(-self.output().exponent.min(0));
            let is_silent = own.limit_cycles == LimitCycles::None;
            Loops { limit_cycle_steps: if is_silent { 0 } else { steps as u64 }, ..own }
        }))
    }

    /// Builds both together, since synthesis must hold whatever analysis can have under way.
    pub fn cores(
        sides: [Self; 2],
        transform: &Transform,
        spec: &Spec,
    ) -> Result<[Core; 2], String> {
        // How long bands wait for the output depends on the tree and on every latency, so it is measured.
        let keeps_up = |[analysis, _]: &[Core; 2]| {
            transform.shape.is_framed()
                || Module::from(analysis).pace(transform).clocks_per_beat
                    <= 1.01 * f64::from(spec.hardware.load.rate.clocks)
        };
        let least = Self::with_spare_room(sides.clone(), transform, spec, 0)?;
        if keeps_up(&least) {
            return Ok(least);
        }
        let roomier = (1..=MOST_SPARE_ROOM)
            .map(|spare| Self::with_spare_room(sides.clone(), transform, spec, spare));
        Ok(roomier.flatten().find(keeps_up).unwrap_or(least))
    }

    fn with_spare_room(
        sides: [Self; 2],
        transform: &Transform,
        spec: &Spec,
        spare_room: u32,
    ) -> Result<[Core; 2], String> {
        let load = spec.hardware.load;
        let kernels = sides.iter().flat_map(|side| &side.kernels);
        let longest_kernel =
            kernels.map(|kernel| kernel.pipeline.output_stage().unsigned_abs()).max().unwrap_or(0);
        let framings = sides.iter().filter_map(|side| transform.framing_and_picks(side.role));
        let windows = sides.iter().flat_map(|side| transform.stencils(side.role));
        let delay = framings.map(|(framing, _)| framing.delay()).sum::<u32>()
            + windows.map(|stencil| stencil.skip[1] as u32 + 1).sum::<u32>()
            + 2 * (transform.shape.block() as u32 - 2);
        let [analysis, synthesis] = sides.map(|side| {
            let (cascade, error_bounds) = side.cascade(transform, spec)?;
            let loops = side.loops(transform)?;
            let (output, Self { role, kernels, input, natural, .. }) =
                (side.output().clone(), side);
            let pipelines: Vec<_> = kernels.iter().map(|kernel| &kernel.pipeline).collect();
            let fields = [vec![input.clone()], vec![output.clone()]];
            let plan = banksmith_rtl::Transform {
                cascade: &cascade,
                pipelines: &pipelines,
                longest_kernel,
                spare_room,
                delay,
                samples_per_clock: load.rate.samples,
                clocks_per_sample: load.rate.clocks,
                channels: load.channels,
                part_names: transform.part_names(),
                input,
                output,
            };
            let netlist = Netlist::of_transform(&plan);
            Ok::<_, String>(Core {
                role,
                kernels,
                fields,
                natural: vec![natural],
                narrowings: vec![cascade.narrowing],
                netlist,
                drops_nothing: error_bounds.iter().all(|&bound| bound == 0.0),
                error_bounds,
                cascade: Some(cascade),
                pace: Default::default(),
                loops,
            })
        });
        Ok([analysis?, synthesis?])
    }
}

impl Transform {
    /// How far the ideal filters' own round trip can be off on these samples, in input steps.
    pub fn own_error(&self, samples: &Field) -> f64 {
        if self.integer_rounding(Role::Analysis).is_some() {
            return 0.0;
        }
        let leak = || banksmith_math::to_f64(&self.bank().analysis()[1].iter().sum()).abs();
        // A lone sample loses its high band, and boundary filters are doubles.
        let edges = match self.spec.boundary {
            Boundary::Mirror if self.shape.least_length == 1 => 4.0 * leak(),
            Boundary::Orthogonal => 1e-12,
            _ => 0.0,
        };
        let error = edges
            + match &self.family {
                Family::DualTree(trees) => trees.banks[1]
                    .iter()
                    .map(|own| own.bank().round_trip().error)
                    .fold(0.0, f64::max),
                _ => self.bank().round_trip().error,
            };
        let ranges = Gains::of_magnitudes(self, Role::Analysis)
            .reach(&|_| magnitude(samples), &|_, _| 0.0)
            .before;
        // A pass of synthesis returns what went into its partner in analysis.
        let own = |split: usize, at: usize| {
            let passes = self.passes(Role::Synthesis, split);
            let error = match passes[at] {
                Pass::Line(_) => error,
                Pass::Window(_) => self.family.stencils().map_or(0.0, |own| own.error),
            };
            error * ranges[split][passes.len() - 1 - at]
        };
        Gains::of_magnitudes(self, Role::Synthesis).reach(&|_| 0.0, &own).results[0]
    }
}
