//! One side of a transform once its kernels are chosen, and the proof that they fit.

use banksmith_blocks::{EmbeddedPass, IntegerPass};
use banksmith_graph::cascade::{Axis, Cascade, Flush, Framing, Pick, Split, Stage};
use banksmith_graph::{Deviation, Input, Narrowing, Response, Rule, pow2};
use banksmith_rtl::{Field, Netlist};
use banksmith_schedule::Hardware;

use super::budget::{bits_for, magnitude};
use super::embedded::ANY_INPUT;
use super::{Gains, Line, Transform};
use crate::core::{Core, Kernel};
use crate::design::Role;
use crate::ideal::Ideal;
use crate::loops::Loops;
use crate::output::Stated;
use crate::ports::MAX_FIELD_BITS;
use crate::spec::{Boundary, LimitCycles, Spec};

/// A block RAM of 4096 bits is worth some 250 cells.
const CELLS_PER_MEMORY_BIT: f32 = 0.06;

/// How often queues may be doubled for an endless stream to keep its rate.
const MOST_SPARE_ROOM: u32 = 4;

#[derive(Clone)]
pub struct Side {
    pub role: Role,
    pub kernels: Vec<Kernel>,
    /// The kernel of each pass of each split.
    pub assignment: Vec<Vec<usize>>,
    pub input: Field,
    /// The output field that follows from the accuracy, and any that is stated in its place.
    pub natural: Field,
    pub stated: Option<Field>,
}

impl Transform {
    /// Fills one kernel after another with the stages of one pass, from the busiest down, as long as
    /// it can keep up with one sample a clock.
    pub fn assignment(&self, role: Role) -> Vec<Vec<usize>> {
        let splits = self.shape.tree.splits();
        let mut order: Vec<usize> = (0..splits.len()).collect();
        order.sort_by_key(|&split| splits[split].path.len());
        let (mut assignment, mut kernels) = (vec![Vec::new(); splits.len()], 0);
        for axis in self.axes(role) {
            let mut spare = 0.0;
            for &split in &order {
                let load =
                    pow2(-(splits[split].path.len() as i32) - i32::from(axis == Axis::Horizontal));
                if load > spare {
                    (kernels, spare) = (kernels + 1, 1.0);
                }
                spare -= load;
                assignment[split].push(kernels - 1);
            }
        }
        assignment
    }

    /// The hardware of a kernel, whose memories are dearer the more columns it has.
    pub fn kernel_hardware(
        &self,
        base: Hardware,
        role: Role,
        assignment: &[Vec<usize>],
        kernel: usize,
    ) -> Hardware {
        let columns = |(split, kernels): (&Split, &Vec<usize>)| {
            let is_vertical =
                kernels.iter().zip(self.axes(role)).any(|stage| stage == (&kernel, Axis::Vertical));
            if is_vertical { self.shape.size_at(&split.path, self.shape.limit).width } else { 0 }
        };
        let columns: usize = self.shape.tree.splits().iter().zip(assignment).map(columns).sum();
        // A frame's first beat must not see what the last frame left, which takes a gate a bit.
        let is_masked = !matches!(self.spec.boundary, Boundary::None | Boundary::Mirror);
        let cells = f32::from(is_masked) + CELLS_PER_MEMORY_BIT * columns.max(20) as f32;
        Hardware { memory_price: Some(cells.min(32.0)), other_channels: 0, ..base }
    }

    /// What each output of a real bank's kernel should be.
    pub fn kernel_responses(&self, ideal: &Ideal, role: Role) -> Vec<Response> {
        let Some(ends) = self.ends(role) else { return ideal.responses(role).to_vec() };
        let delayed = |response: &Response| {
            let mut delayed = Response::zero(2);
            delayed.add(response, 1.0, ends.delay);
            delayed
        };
        ideal.responses(role).iter().map(delayed).chain(ends.rows.iter().cloned()).collect()
    }

    fn framing_and_picks(&self, role: Role) -> Option<(Framing, Vec<Pick>)> {
        Some(match &self.line {
            Line::Real(_) => {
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
        let is_whole = |kernel: &Kernel| {
            let graph = kernel.pipeline.graph();
            let inputs: Vec<Input> = graph.inputs().collect();
            matches!(inputs[..], [a, b] if a == b && a.lsb >= lsb && a.rest == 0)
                && graph.outputs().iter().map(|output| output.lsb).eq(vec![lsb; 2 + picks.len()])
        };
        let used: std::collections::BTreeSet<usize> =
            self.assignment.iter().flatten().copied().collect();
        let is_assigned = self
            .assignment
            .iter()
            .map(Vec::len)
            .eq(vec![shape.axes.len(); shape.tree.splits().len()])
            && used.into_iter().eq(0..self.kernels.len());
        if !is_assigned
            || !self.kernels.iter().all(is_whole)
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
        let error = |split: usize, pass: usize, range: f64| {
            let kernel = self.assignment[split][pass];
            let range = range.min(self.kernels[kernel].pipeline.graph().input_intervals()[0].1);
            let outputs =
                linear[kernel].0.iter().zip(&linear[kernel].1).zip(&self.kernels[kernel].ideal);
            let bounds = outputs.map(|((built, rounding), ideal)| {
                Deviation::new(built, ideal, &[(-range, range); 2], &[]).peak(rounding)
            });
            integer_rounding.unwrap_or_else(|| bounds.fold(0.0, f64::max))
        };
        // Inexact coefficients err in proportion to a stage's range, so that is first bounded roughly.
        let rough = gains
            .reach(&|_| magnitude(&self.input), &|split, pass| error(split, pass, f64::INFINITY))
            .before;
        let own = |split: usize, pass: usize| error(split, pass, rough[split][pass]);
        let reach = gains.reach(&|_| magnitude(&self.input), &own);
        let mut stages = vec![Vec::new(); self.assignment.len()];
        for (split, kernels) in self.assignment.iter().enumerate() {
            for (pass, (&kernel, axis)) in kernels.iter().zip(transform.axes(role)).enumerate() {
                let input = self.kernels[kernel].pipeline.graph().input_intervals()[0];
                let bits = bits_for(reach.after[split][pass], lsb);
                if reach.before[split][pass] >= input.1.min(-input.0) + pow2(lsb)
                    || bits > MAX_FIELD_BITS
                {
                    return Err(misfit());
                }
                stages[split].push(Stage { axis, kernel, bits });
            }
        }
        let output = self.output();
        let narrowing = match (Stated::of(spec, role), &self.stated) {
            (None, None) => {
                Narrowing { dropped: output.exponent - lsb, rule: Rule::Nearest, limits: None }
            }
            (Some(format), Some(field)) => format.narrowing(field, lsb),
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
                || analysis.pace(transform).clocks_per_beat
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
        let delay = framings.map(|(framing, _)| framing.delay()).sum();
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
        let Line::Real(bounded) = &self.line else { return 0.0 };
        let leak = banksmith_math::to_f64(&bounded.bank().analysis()[1].iter().sum()).abs();
        // A lone sample loses its high band, and boundary filters are doubles.
        let edges = match self.spec.boundary {
            Boundary::Mirror if bounded.least_length() == 1 => 4.0 * leak,
            Boundary::Orthogonal => 1e-12,
            _ => 0.0,
        };
        let error = bounded.bank().round_trip().error + edges;
        let ranges = Gains::of_magnitudes(self, Role::Analysis)
            .reach(&|_| magnitude(samples), &|_, _| 0.0)
            .before;
        let own =
            |split: usize, pass: usize| error * ranges[split][self.shape.axes.len() - 1 - pass];
        Gains::of_magnitudes(self, Role::Synthesis).reach(&|_| 0.0, &own).results[0]
    }
}
