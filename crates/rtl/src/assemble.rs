//! Joins a datapath to its handshake.

use banksmith_schedule::{Interface, Pipeline};

use crate::datapath::Datapath;
use crate::describe::names;
use crate::handshake::{self, Parts};
use crate::netlist::Signals;
use crate::{Netlist, Profile, Stream};

impl Netlist {
    /// The streams need one field for each input and output of the graph, an input field must
    /// have its input's range, and an output field must hold every result.
    pub fn new(pipeline: &Pipeline, input: Stream, output: Stream) -> Self {
        let mut signals = Signals::default();
        let fields = signals.fields(&input, "");
        let names = names(pipeline, input.fields().iter().map(|field| &field.name[..]));
        let datapath =
            Datapath::build(pipeline, &names, &fields, &|_, _, _| Vec::new(), &mut signals);
        let results = output
            .fields()
            .iter()
            .enumerate()
            .map(|(index, field)| datapath.result(index, field.bits))
            .collect();
        let Datapath { loads, .. } = datapath;
        signals.group = usize::MAX;
        let stages = pipeline.output_stage().unsigned_abs();
        let parts =
            Parts { signals: &mut signals, fields, loads, results, output: &output, stages };
        let interface = pipeline.hardware().interface;
        let (blocks, ports) = match interface {
            Interface::Strobe => handshake::strobe(parts),
            Interface::AxiStream => handshake::axi_stream(parts),
        };
        Self {
            interface,
            reset: Default::default(),
            latency: pipeline.latency(),
            profile: Profile::of(pipeline),
            drops_bits: pipeline.graph().drops_bits(),
            prefers_block_ram: false,
            input,
            output,
            signals: signals.list,
            blocks,
            ports,
        }
    }
}
