//! Compaction filters, and the banks that they head (Kıraç 1999).
