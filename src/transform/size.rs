//! The sizes of frame that a transform takes.

use banksmith_graph::cascade::{Axis, Shape, Size};

use super::Transform;
use crate::error::{Error, Result};

pub fn described(shape: &Shape, Size { width, height }: Size) -> String {
    if shape.is_image() { format!("{width} x {height}") } else { format!("length {width}") }
}

impl Transform {
    /// Refuses a frame that the hardware would.
    pub fn check_size(&self, size: Size) -> Result<()> {
        let shape = &self.shape;
        let refuse = |message: String, help: String| Err(Error::input(message).help(help));
        let keys =
            if shape.is_image() { &["max_width", "max_height"][..] } else { &["max_length"] };
        for (key, axis) in keys.iter().zip([Axis::Horizontal, Axis::Vertical]) {
            let (side, most, frame) =
                (size.along(axis), shape.limit.along(axis), described(shape, size));
            if side > most {
                return refuse(
                    format!("a frame of {frame} is beyond `input.{key}`, which is {most}"),
                    format!("generate with --set input.{key}={side}"),
                );
            }
            if side < shape.least_side() {
                let shortest = shape.axes.iter().map(|&axis| size.along(axis)).min().unwrap_or(0);
                let levels = shape.most_levels(shortest);
                let limit = format!("each split needs at least {} samples", shape.least_length);
                return refuse(
                    format!("a frame of {frame} is too short for {}: {limit}", self.title()),
                    format!(
                        "it allows at most {levels} level(s); these need at least {} samples a side",
                        shape.least_side()
                    ),
                );
            }
        }
        Ok(())
    }
}
