//! The fields of a transform's ports.

use banksmith_graph::cascade::Direction;
use banksmith_schedule::Interface;

use super::Transform;
use crate::builder::bits_for;
use crate::flow::numbered;
use crate::{Field, Stream};

impl Transform<'_> {
    fn stream(&self, word: &Field, is_input: bool) -> Stream {
        let (shape, lanes) = (&self.cascade.shape, self.lanes_at(0));
        let has_samples = is_input == (self.cascade.direction == Direction::Analysis);
        let mut sidebands = Vec::new();
        let mut add = |holds: bool, port, (name, count): (&str, usize), bits| {
            let fields = numbered(name, count).map(|name| (port, Field::plain(name, bits)));
            sidebands.extend(fields.filter(|_| holds));
        };
        // The width of an image says how full a row's last beat is.
        let has_gaps = !has_samples || (shape.is_framed() && !(shape.is_image() && is_input));
        add(lanes > 1 && has_gaps, "tkeep", ("kept", lanes), word.bits.div_ceil(8));
        add(!has_samples, "tuser", ("band", lanes), bits_for(shape.tree.bands().len() - 1));
        let tells_parity = !has_samples && !shape.is_image() && shape.hides_parity();
        add(tells_parity, "tuser", ("odd", 1), shape.tree.levels() as u32);
        add(has_samples && shape.is_image(), "tuser", ("first", 1), 1);
        add(shape.is_framed(), "tlast", ("last", 1), 1);
        for (name, most) in [("width", shape.limit.width), ("height", shape.limit.height)] {
            add(is_input && shape.is_image(), name, (name, 1), bits_for(most));
        }
        let names: Vec<String> = match self.part_names {
            [_, _, ..] if !has_samples => {
                self.part_names.iter().map(|part| format!("{}_{part}", word.name)).collect()
            }
            _ => numbered(&word.name, lanes).collect(),
        };
        let parts = names.len() / lanes;
        let words = names.into_iter().map(|name| Field { name, ..word.clone() });
        let error = (!is_input && shape.is_framed()).then(|| ("error", Field::plain("error", 1)));
        Stream::new(words.collect(), Interface::AxiStream)
            .with_parts(parts)
            .with_sidebands(sidebands)
            .with_channels(self.channels)
            .with_overflow(!is_input && self.cascade.narrowing.limits.is_some())
            .with_sidebands(error.into_iter().collect())
    }

    pub(super) fn streams(&self) -> [Stream; 2] {
        [self.stream(&self.input, true), self.stream(&self.output, false)]
    }
}
