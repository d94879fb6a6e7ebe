//! Figures from the papers.
