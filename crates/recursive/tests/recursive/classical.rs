//! Filters from band edges.
