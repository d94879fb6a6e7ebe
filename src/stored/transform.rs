//! One side of a transform, as it is stored.

use banksmith_graph::Graph;
use banksmith_rtl::Field;
use banksmith_schedule::{Hardware, Schedule};
use serde::{Deserialize, Serialize};

use crate::core::{Core, Kernel};
use crate::design::{Role, Structure};
use crate::output::{Stated, is_sound};
use crate::ports::MAX_FIELD_BITS;
use crate::spec::Spec;
use crate::transform::{Assignment, Line, Side, Transform};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredSide {
    pub role: Role,
    output_bits: u32,
    output_exponent: i32,
    /// The field of a stated format.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stated: Option<Field>,
    assignment: Assignment,
    kernels: Vec<StoredKernel>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredKernel {
    structure: Structure,
    graph: Graph,
    schedule: Schedule,
}

impl StoredSide {
    pub fn of(spec: &Spec, core: &Core) -> Option<Self> {
        let (cascade, output) = (core.cascade.as_ref()?, &core.natural[0]);
        let kernel = |Kernel { structure, pipeline, .. }: &Kernel| StoredKernel {
            structure: *structure,
            graph: pipeline.graph().clone(),
            schedule: pipeline.schedule().clone(),
        };
        Some(Self {
            role: core.role,
            output_bits: output.bits,
            output_exponent: output.exponent,
            stated: Stated::of(spec, core.role).map(|_| core.fields[1][0].clone()),
            assignment: cascade.assignment(),
            kernels: core.kernels.iter().map(kernel).collect(),
        })
    }

    pub fn graphs(&self) -> impl Iterator<Item = &Graph> {
        self.kernels.iter().map(|kernel| &kernel.graph)
    }

    /// `hardware` is what it is built for now, and what it was scheduled for.
    pub fn restore(
        self,
        transform: &Transform,
        input: Field,
        hardware: [Hardware; 2],
    ) -> Result<Side, String> {
        let role = self.role;
        if self.output_exponent.unsigned_abs() > 400
            || !(1..=MAX_FIELD_BITS).contains(&self.output_bits)
            || self.stated.as_ref().is_some_and(|field| !is_sound(field))
        {
            return Err("an output field is absurd".into());
        }
        let tasks = transform
            .tasks_of(role, &self.assignment)
            .filter(|own| own.len() == self.kernels.len());
        let tasks = tasks.ok_or("its kernels do not fit its stages")?;
        let kernel = |(index, stored): (usize, StoredKernel)| {
            let hardware =
                hardware.map(|base| transform.kernel_hardware(base, role, &self.assignment, index));
            let pipeline = super::pipeline(stored.graph, stored.schedule, hardware)?;
            let ideal = match transform.line {
                Line::Real(_) | Line::Uneven(_) => transform.kernel_responses(role, tasks[index]),
                Line::Integer(_) | Line::Embedded(_) => pipeline.graph().responses(),
            };
            Ok(Kernel { structure: stored.structure, pipeline, ideal })
        };
        let kernels =
            self.kernels.into_iter().enumerate().map(kernel).collect::<Result<_, String>>()?;
        let natural = Transform::output_field(role, self.output_bits, self.output_exponent);
        let stated = self.stated.map(|field| Field { name: natural.name.clone(), ..field });
        Ok(Side { role, kernels, assignment: self.assignment, input, natural, stated })
    }
}
