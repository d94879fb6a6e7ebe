//! What a designer answers when it cannot do as asked.

/// An impossible request, or a search that did not converge.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct Refusal {
    /// The name of the parameter to change.
    pub parameter: &'static str,
    /// What stands in the way.
    pub cause: String,
    /// The nearest request that can be met.
    pub fix: String,
}

impl Refusal {
    pub fn new(parameter: &'static str, cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { parameter, cause: cause.into(), fix: fix.into() }
    }
}
