//! Banks near a given one whose coefficients have few signed digits, and whose reconstruction and
//! first vanishing moments are still exact (Murugesan and Tay 2014).

pub mod complementary;
pub mod lattice;
