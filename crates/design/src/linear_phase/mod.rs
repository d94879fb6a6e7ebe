//! Even-length symmetric pairs as lattices (Nguyen and Vaidyanathan 1989).
