//! Frame bounds and gains against Chai.
