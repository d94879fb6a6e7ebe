//! The designer of lifting steps.
