//! Stated output formats, before the search.

use std::ops::Range;

use banksmith_graph::Input;
use banksmith_rtl::Field;

use super::Job;
use crate::design::Role;
use crate::error::Result;
use crate::output::Stated;
use crate::ports::{self, Tolerance};
use crate::transform::{Gains, Transform, magnitude};

/// An output's name, the largest magnitude of its ideal results, and their power on white noise.
type Reach = (String, f64, f64);

impl Job<'_> {
    /// The stated fields, if any, and the tolerance that they leave the datapath.
    fn stated(
        &self,
        role: Role,
        outputs: Vec<Reach>,
        tolerance: Tolerance,
    ) -> Result<(Option<Vec<Field>>, Tolerance)> {
        let Some(stated) = Stated::of(self.source.spec(), role) else {
            return Ok((None, tolerance));
        };
        let signals: Vec<f64> = outputs.iter().map(|output| output.2).collect();
        let gives_samples = self.ideal.gives_samples(role);
        let fields = outputs
            .into_iter()
            .map(|(name, magnitude, _)| stated.field(name, magnitude, gives_samples));
        let fields: Vec<Field> = fields.collect::<Result<_, _>>().map_err(|reason| {
            self.source
                .error("output", reason)
                .help("state only one of bits and step, or set saturate = true")
        })?;
        let tolerance = stated.tolerance(tolerance, &fields, &signals).map_err(|best| {
            self.refuse(format!(
                "rounding to the {role} core's output format leaves no room for this accuracy"
            ))
            .help(format!("this format allows {best}; give it more bits, or leave [accuracy] out"))
        })?;
        Ok((Some(fields), tolerance))
    }

    pub(super) fn stated_for_level(
        &self,
        role: Role,
        inputs: &[Input],
        tolerance: Tolerance,
    ) -> Result<(Option<Vec<Field>>, Tolerance)> {
        let reach = |group: Range<usize>| {
            let alike = &self.ideal.responses(role)[group];
            let power = ports::signal_power(self.ideal, role, alike, self.variance());
            std::iter::repeat_n((ports::full_scale(alike, inputs), power), alike.len())
        };
        let reaches = self
            .ideal
            .output_names(role)
            .into_iter()
            .zip(ports::peers(self.ideal, role).flat_map(reach));
        self.stated(
            role,
            reaches.map(|(name, (magnitude, power))| (name, magnitude, power)).collect(),
            tolerance,
        )
    }

    pub(super) fn stated_for_transform(
        &self,
        transform: &Transform,
        (role, input): (Role, &Field),
        tolerance: Tolerance,
    ) -> Result<(Option<Field>, Tolerance)> {
        let rounding = transform.integer_rounding(role).unwrap_or(0.0);
        let reach =
            Gains::of_magnitudes(transform, role).reach(&|_| magnitude(input), &|_, _| rounding);
        let power = match role {
            Role::Analysis => {
                transform.band_variances(self.variance()).into_iter().fold(f64::INFINITY, f64::min)
            }
            Role::Synthesis => self.variance(),
        };
        let output = (
            Transform::output_field(role, 0, 0).name,
            reach.results.into_iter().fold(0.0, f64::max),
            power,
        );
        let (fields, tolerance) = self.stated(role, vec![output], tolerance)?;
        Ok((fields.and_then(|mut fields| fields.pop()), tolerance))
    }
}
