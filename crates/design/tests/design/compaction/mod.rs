//! Compaction filters against Kıraç.
