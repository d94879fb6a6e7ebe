//! The cyclic bank as a DCT, rotations of its bins, and an inverse DCT or DST for each band.
//!
//! The first level turns the very planes in which the DCT ends, so it costs no multiplications.
//! Synthesis is the transpose.

use banksmith_graph::network::Network;

use crate::Datapath;
use crate::modulated::blend::Blend;
use crate::modulated::mixer::{Mixer, Value};

pub struct Cyclic<'a>(pub &'a banksmith_cosine::Cyclic);

/// With the gains that make a DCT of this size orthonormal.
fn normalised(bins: &[Blend]) -> Vec<Blend> {
    let gain = |k: usize| (if k == 0 { 1.0 } else { 2.0 } / bins.len() as f64).sqrt();
    bins.iter().enumerate().map(|(k, bin)| bin.times(gain(k))).collect()
}

impl Cyclic<'_> {
    fn mixer(&self) -> (Mixer, Vec<Value>) {
        let (mut mixer, frame) = Mixer::new(self.0.length());
        let mut spectrum = normalised(&mixer.dct_2(&frame));
        self.0.rotations().for_each(|(bins, angle)| mixer.rotate(&mut spectrum, bins, angle));
        let mut words = Vec::new();
        for (band, length) in self.0.band_lengths().into_iter().enumerate() {
            let samples = mixer.dct_3(&normalised(&spectrum[words.len()..][..length]));
            let sign = |n: usize| if band > 0 && n % 2 == 1 { -1.0 } else { 1.0 };
            words.extend((0..length).map(|n| mixer.sum([(sign(n), samples[n])])));
        }
        (mixer, words)
    }
}

fn network((mixer, outputs): (Mixer, Vec<Value>)) -> Network {
    let (mut network, inputs) = Network::new(outputs.len());
    let outputs = mixer.lay(&mut network, &inputs, &outputs);
    network.with_outputs(outputs)
}

impl Datapath for Cyclic<'_> {
    fn analysis(&self) -> Vec<Network> {
        vec![network(self.mixer())]
    }

    /// A frame comes back in the beat that brings its bands.
    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        let (mixer, words) = self.mixer();
        vec![network(mixer.transposed(&words, &vec![1.0; words.len()]))]
    }
}
