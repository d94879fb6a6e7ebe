//! Factors a bank into lifting steps.
