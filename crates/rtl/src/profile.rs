//! What a core promises at its ports, and what it costs.

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile {
    /// The clocks from one block to the next at the full rate; 1 if a beat holds several. For a
    /// transform, those that its slowest kernel takes for a beat.
    pub interval: u32,
    /// Of a transform with folded kernels: the most clocks that a sample takes on average.
    pub clocks_per_sample: Option<f64>,
    /// The clocks after reset for which `s_axis_tready` may stay low.
    pub startup: u32,
    pub adders: usize,
    pub multipliers: usize,
    /// Those of one level's engine, as the target's cost model counts them, without memories.
    pub cells: f64,
    pub period_ns: f64,
    /// Of a pipeline with loops: the fewest adders in a row that they allow, and the most that they have.
    pub loop_timing: Option<[u32; 2]>,
    /// How the work is spread over clocks, unless it is one block in each.
    pub manner: Option<String>,
}
