//! What other programs may use. Each item here is a promise, so there are few.

pub mod blocks;
mod circuit;
mod design;
mod model;
mod spec;

pub use crate::manifest::Field;
pub use circuit::{Circuit, Port};
pub use design::{Core, Design};
pub use model::{Band, Model};
pub use spec::Spec;
