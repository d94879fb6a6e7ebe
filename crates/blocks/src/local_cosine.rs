//! The local cosine transform as folds about the middle of each beat, a delay for the half that
//! starts the next block, and a DCT-IV. Synthesis is the transpose.
//!
//! A fold takes two multiplications, as it leaves its gain to the DCT's first rotations.

use banksmith_graph::network::{Network, Source};

use crate::Datapath;
use crate::modulated::blend::Blend;
use crate::modulated::dct::Open;
use crate::modulated::mixer::{Mixer, Value};

pub struct LocalCosine<'a>(pub &'a banksmith_cosine::LocalCosine);

type Map = (Mixer, Vec<Value>);

impl LocalCosine<'_> {
    /// From a beat to the start of one block and the end of the one before; and from a block to its
    /// coefficients.
    fn maps(&self) -> [Map; 2] {
        let (size, edge) = (self.0.block(), self.0.block() / 2);
        let (mut folder, lanes) = Mixer::new(size);
        let mut folded: Vec<Blend> = lanes.into_iter().map(Blend::from).collect();
        for (m, &angle) in self.0.folds().iter().enumerate() {
            folder.rotate(&mut folded, [edge + m, edge - 1 - m], angle);
        }
        folded.rotate_left(edge);

        let (mut transform, block) = Mixer::new(size);
        let scale = (2.0 / size as f64).sqrt();
        let split = |(blend, sample): (&Blend, Value)| {
            let (gain, node) = folder.make_unscaled(blend).expect("a rotation loses nothing");
            (Some((1.0, node)), Blend::of([(gain * scale, sample)]))
        };
        let (unscaled, block) = folded.iter().zip(block).map(split).unzip();
        let bands = transform.dct_4(block, Open::Input);
        let bands = bands.iter().map(|band| transform.make(band)).collect();
        [(folder, unscaled), (transform, bands)]
    }

    /// Two maps, with a delay between them in the first (0) or the second (1) half of the block.
    fn network(&self, [first, second]: [Map; 2], late_half: usize) -> Network {
        let (mut network, inputs) = Network::new(self.0.block());
        let delay = |(n, word): (usize, Source)| {
            word.delayed(u32::from(2 * n / self.0.block() == late_half))
        };
        let block = first.0.lay(&mut network, &inputs, &first.1);
        let block: Vec<Source> = block.into_iter().enumerate().map(delay).collect();
        let outputs = second.0.lay(&mut network, &block, &second.1);
        network.with_outputs(outputs)
    }
}

impl Datapath for LocalCosine<'_> {
    fn analysis(&self) -> Vec<Network> {
        vec![self.network(self.maps(), 0)]
    }

    /// The overlap sets the delay, at one beat.
    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        let gains = vec![1.0; self.0.block()];
        let [unfold, transform] =
            self.maps().map(|(mixer, outputs)| mixer.transposed(&outputs, &gains));
        vec![self.network([transform, unfold], 1)]
    }
}
