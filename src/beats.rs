//! How the blocks of a bank lie in the beats of a core's ports.

use banksmith_rtl::{Field, Netlist, Stream};
use banksmith_schedule::Pipeline;

use crate::design::Role;
use crate::spec::Spec;

/// One level's share of a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Share {
    /// So many blocks in every beat.
    Blocks(u32),
    /// A block in so many clocks at most, with one sample in a beat.
    Interval(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Form {
    share: Share,
    pub channels: u32,
}

/// The fields of so many blocks. Samples are numbered through, and bands by their block.
fn repeated(fields: &[Field], blocks: u32) -> Vec<Field> {
    let field = |index: usize| {
        let field = &fields[index % fields.len()];
        let name = match field.name.trim_end_matches(|c: char| c.is_ascii_digit()) {
            stem @ ("x" | "y") => format!("{stem}{index}"),
            _ if blocks == 1 => field.name.clone(),
            _ => format!("{}{}", field.name, index / fields.len()),
        };
        Field { name, ..field.clone() }
    };
    (0..fields.len() * blocks as usize).map(field).collect()
}

impl Form {
    pub fn of(spec: &Spec) -> Self {
        let (load, block) = (spec.hardware.load, spec.bank.samples_per_beat() as u32);
        let share = match load.rate.samples / (block * load.rate.clocks) {
            0 => Share::Interval(block * load.rate.clocks),
            blocks => Share::Blocks(blocks),
        };
        Self { share, channels: load.channels }
    }

    /// `fields` are those of one block, going in and coming out.
    pub fn netlist(
        self,
        role: Role,
        pipeline: &Pipeline,
        fields: &[Vec<Field>; 2],
    ) -> Result<Netlist, String> {
        let samples_side = usize::from(role == Role::Synthesis);
        let [input, output] = [0, 1].map(|side| {
            let fields = match self.share {
                Share::Blocks(blocks) => repeated(&fields[side], blocks),
                Share::Interval(_) if side == samples_side => fields[side][..1].to_vec(),
                Share::Interval(_) => fields[side].clone(),
            };
            Stream::new(fields, pipeline.hardware().interface).with_channels(self.channels)
        });
        match self.share {
            Share::Blocks(blocks) => Netlist::parallel(pipeline, blocks, input, output),
            Share::Interval(interval) => Netlist::paced(pipeline, interval, input, output),
        }
    }
}
