//! One side of a transform, as it is stored.

use banksmith_graph::Graph;
use banksmith_rtl::Field;
use banksmith_schedule::{Hardware, Schedule};
use serde::{Deserialize, Serialize};

use crate::core::{Core, Kernel};
use crate::design::{Role, Structure};
use crate::ideal::Ideal;
use crate::transform::{Line, Side, Transform};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredSide {
    pub role: Role,
    output_bits: u32,
    output_exponent: i32,
    /// The kernel of each pass of each split.
    assignment: Vec<Vec<usize>>,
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
    pub fn of(core: &Core) -> Option<Self> {
        let (stages, output) = (&core.cascade.as_ref()?.stages, &core.fields[1][0]);
        let kernel = |Kernel { structure, pipeline, .. }: &Kernel| StoredKernel {
            structure: *structure,
            graph: pipeline.graph().clone(),
            schedule: pipeline.schedule().clone(),
        };
        Some(Self {
            role: core.role,
            output_bits: output.bits,
            output_exponent: output.exponent,
            assignment: stages
                .iter()
                .map(|passes| passes.iter().map(|stage| stage.kernel).collect())
                .collect(),
            kernels: core.kernels.iter().map(kernel).collect(),
        })
    }

    /// `hardware` is what it is built for now, and what it was scheduled for.
    pub fn restore(
        self,
        ideal: &Ideal,
        transform: &Transform,
        input: Field,
        hardware: [Hardware; 2],
    ) -> Result<Side, String> {
        let role = self.role;
        if self.output_exponent.unsigned_abs() > 400 {
            return Err("a binary point is absurdly far out".into());
        }
        let kernel = |(index, stored): (usize, StoredKernel)| {
            let hardware =
                hardware.map(|base| transform.kernel_hardware(base, role, &self.assignment, index));
            let pipeline = super::pipeline(stored.graph, stored.schedule, hardware)?;
            let ideal = match transform.line {
                Line::Real(_) => transform.kernel_responses(ideal, role),
                Line::Integer(_) => pipeline.graph().responses(),
            };
            Ok(Kernel { structure: stored.structure, pipeline, ideal })
        };
        let kernels =
            self.kernels.into_iter().enumerate().map(kernel).collect::<Result<_, String>>()?;
        let output = Transform::output_field(role, self.output_bits, self.output_exponent);
        Ok(Side { role, kernels, assignment: self.assignment, input, output })
    }
}
