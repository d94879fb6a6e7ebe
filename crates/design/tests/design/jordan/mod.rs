//! Banks from Jordan data against Reddy.
