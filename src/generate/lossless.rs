//! Cores whose round trip is the input, bit for bit.

use banksmith_graph::network::Network;
use banksmith_graph::{Graph, Input, Node, Op};
use banksmith_schedule::Pipeline;
use banksmith_search::Problem;

use super::Job;
use crate::core::{Core, Fields};
use crate::design::{Role, Structure, hardware};
use crate::error::Result;
use crate::ideal::{Form, Pair};
use crate::ports::Tolerance;
use crate::{datapaths, form, noise};

/// In a lossless design that is not made of integer lifting steps, the round trip's error stays
/// below one step. The synthesis core, which also rounds to whole numbers, gets this much of it.
pub const SYNTHESIS_SHARE: f64 = 0.75;

impl Job<'_> {
    /// What the filters' own error, in input steps, leaves the analysis core of the step by which a
    /// round trip may be off.
    pub(super) fn left_for_analysis(&self, own_error: f64) -> Result<f64> {
        Some(0.99 - SYNTHESIS_SHARE - own_error).filter(|&left| left >= 0.1).ok_or_else(|| {
            let (title, error) = (&self.ideal.title, self.ideal.own_error());
            self.refuse(format!("{title} does not reconstruct perfectly: its round trip is off by up to {error:.1e} of full scale"))
                .help(match self.source.spec().bank.multiband() {
                    Some(_) => "ask for max_error or snr_db instead",
                    None => "ask for max_error or snr_db instead, or give taps that reconstruct to more digits",
                })
        })
    }

    pub(super) fn lossless(&self) -> Result<Vec<Core>> {
        if let Some(pair) = self.ideal.pair() {
            let networks = datapaths::integer_networks(self.source, self.ideal, pair)?;
            // Annealing may let a step read a lane sooner than the way back has it.
            let mut efforts = [self.source.spec().hardware.effort, 0.0]
                .into_iter()
                .filter(|_| !networks.is_empty());
            if let Some(cores) =
                efforts.find_map(|effort| self.integer_lifting(pair, &networks, effort).ok())
            {
                return Ok(cores.into());
            }
        }
        let left = self
            .left_for_analysis(self.ideal.own_error() * self.sample_inputs()[0].max as f64 * 2.0)?;
        let whole = Tolerance::Whole { steps: SYNTHESIS_SHARE, share: 0.0 };
        self.approximate([Tolerance::Peak(left / self.synthesis_gain()), whole])
    }

    /// Integer bands, and the same adders run backwards.
    fn integer_lifting(&self, pair: &Pair, networks: &[Network], effort: f64) -> Result<[Core; 2]> {
        let (hardware, inputs) = (hardware(self.source.spec()), self.sample_inputs());
        // The constants may add as much error as rounding to whole numbers does.
        let error = 2.0
            * networks.iter().map(Network::integer_rounding).fold(f64::INFINITY, f64::min)
            + 1.0;
        // Only steps that define the bank may shape the ports.
        let steps = match (&pair.form, self.ideal.recursion()) {
            (_, Some(_)) => error,
            (Form::Lifting(_) | Form::Ladder(_), _) => error.max(4.0 * self.ideal.taps() as f64),
            _ => 4.0 * self.ideal.taps() as f64,
        };
        let (bands, mut aims) =
            self.outputs(Role::Analysis, &inputs, Tolerance::Whole { steps, share: 0.0 })?;
        aims.iter_mut().for_each(|aim| aim.peak = aim.peak.min(error));
        // Over the many steps of a ladder, that bound lies far above the typical error.
        // Around loops no carry may cancel the bias, so only the bound applies.
        if self.source.spec().is_multiband() && self.ideal.recursion().is_none() {
            let noise = networks.iter().map(Network::integer_noise).fold(f64::INFINITY, f64::min);
            aims.iter_mut().for_each(|aim| aim.power = Some(4.0 * noise + 1.0));
        }
        // Narrow samples would let the constants be anything, and the inverse with them.
        let reach = (64.0 * aims[0].peak) as i64;
        let widened = inputs.iter().map(|input| Input {
            min: input.min.min(-reach),
            max: input.max.max(reach),
            ..*input
        });
        let widened: Vec<Input> = widened.collect();
        let signal = noise::white(&widened, noise::BEATS, 1);
        let problem = Problem::new(widened, aims, hardware, signal)
            .destined(form::fate(self.source.spec(), Role::Analysis))
            .undone();
        let found = self
            .search_with(effort, Role::Analysis, networks, problem)
            .ok_or_else(|| self.out_of_reach(&[]))?;

        let core = |role, graph, hint, fields| {
            let pipeline = Pipeline::plan(graph, hardware, hint)
                .map_err(|error| self.refuse(error.to_string()))?;
            Core::new(role, Structure::Lifting, pipeline, (self.ideal, self.source.spec()), fields)
                .map_err(|reason| self.refuse(reason))
        };
        let wide = found.pipeline.graph();
        form::check_size(self.source, wide)?;
        let nodes = inputs
            .iter()
            .map(|&input| Node::from(Op::Input(input)))
            .chain(wide.nodes()[inputs.len()..].iter().copied());
        let graph = Graph::new(nodes.collect(), wide.outputs().to_vec())
            .map_err(|error| self.refuse(error.to_string()))?;
        let analysis = core(
            Role::Analysis,
            graph,
            Some(found.pipeline.schedule().slots.clone()),
            Fields { input: self.samples.clone(), natural: bands.clone(), stated: None },
        )?;

        let inverse = analysis.inverse(pair).ok_or_else(|| {
            self.refuse("the lifting steps cannot be undone as soon as the synthesis filters ask")
                .help("set hardware.structure = \"polyphase\", or leave the synthesis filters out")
        })?;
        let (samples, _) = self.outputs(
            Role::Synthesis,
            &analysis.next_inputs(),
            Tolerance::Whole { steps, share: 0.25 },
        )?;
        let (stated, _) =
            self.stated_for_level(Role::Synthesis, &analysis.next_inputs(), Tolerance::Exact)?;
        let synthesis = core(
            Role::Synthesis,
            inverse,
            None,
            Fields { input: bands, natural: samples, stated },
        )?;
        Ok([analysis, synthesis])
    }
}
