//! What a core of one level promises at its ports, and what it costs.

use banksmith_schedule::Pipeline;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile {
    /// The clocks from one block to the next at the full rate; 1 if a beat holds several.
    pub interval: u32,
    /// The clocks after reset for which `s_axis_tready` may stay low.
    pub startup: u32,
    /// The most beats of results that can be owed at once.
    pub capacity: u32,
    /// Channels must come in turn, from 0 up.
    pub takes_turns: bool,
    pub adders: usize,
    /// As the target's cost model counts them, without memories.
    pub cells: f64,
    /// Sentences on how the work is spread over clocks, unless it is one block in each.
    pub manner: String,
}

impl Profile {
    /// That of the pipeline as it stands.
    pub(crate) fn of(pipeline: &Pipeline) -> Self {
        Self {
            interval: 1,
            // One result in each stage, and one in the skid register.
            capacity: pipeline.latency() + 1,
            adders: pipeline.graph().adders().count(),
            cells: pipeline.estimate().cells,
            ..Self::default()
        }
    }
}
