//! A modulated bank as its prototype's polyphase window, then a fast transform. Synthesis is the
//! transpose of both. Mirrored taps of the window share one coefficient, so it stays symmetric.

pub(crate) mod blend;
pub(crate) mod dct;
pub(crate) mod mixer;
mod transforms;

use banksmith_design::modulated::{self, Modulation};
use banksmith_graph::Label;
use banksmith_graph::network::{Network, Product, Source};
use banksmith_math::from_f64;

use crate::Datapath;
use crate::polyphase::Ties;
use mixer::{Mixer, Value};

pub struct Modulated<'a>(pub &'a modulated::Modulated);

/// One tap of the window, between a lane of words and an input of the mixer.
struct Tap {
    lane: usize,
    delay: usize,
    sum: usize,
    weight: f64,
}

impl Modulated<'_> {
    fn lanes(&self) -> usize {
        self.0.modulation().channels() * self.0.modulation().words_per_sample()
    }

    fn sums(&self) -> usize {
        self.lanes() * self.0.modulation().frames()
    }

    fn window(&self) -> Vec<Tap> {
        let (modulation, prototype) = (self.0.modulation(), self.0.prototype());
        let (size, words) = (modulation.channels(), modulation.words_per_sample());
        let mut taps = Vec::new();
        for frame in 0..modulation.frames() {
            for (n, &weight) in prototype.iter().enumerate() {
                let age = n + self.0.age_of(frame);
                let (sample, delay) = (size - 1 - age % size, age / size);
                let (sum, weight) = match modulation {
                    Modulation::Fourier { .. } => (frame * size + sample, weight),
                    Modulation::Cosine { .. } => {
                        // The cosines are even in this phase, and change sign every 4M of it.
                        let phase = (2 * n + 1 + size).abs_diff(prototype.len()) + 2 * size;
                        let sign = if (phase / (4 * size)).is_multiple_of(2) { 2.0 } else { -2.0 };
                        ((phase % (4 * size)).abs_diff(2 * size) / 2, sign * weight)
                    }
                };
                let tap = |word| Tap {
                    lane: words * sample + word,
                    delay,
                    sum: words * sum + word,
                    weight,
                };
                taps.extend((0..words).map(tap).filter(|tap| tap.sum < self.sums()));
            }
        }
        taps
    }

    fn mixer(&self) -> (Mixer, Vec<Value>) {
        let modulation = self.0.modulation();
        let (mut mixer, sums) = Mixer::new(self.sums());
        let mut frame = |sums: &[Value]| -> Vec<Value> {
            if let Modulation::Cosine { channels } = modulation {
                let bands = mixer.cosine(sums, (1 + channels + self.0.prototype().len()) % 2);
                let signed = |(k, band)| {
                    mixer.sum([(if matches!(k % 4, 0 | 3) { 1.0 } else { -1.0 }, band)])
                };
                return bands.into_iter().enumerate().map(signed).collect();
            }
            let samples = sums.chunks(modulation.words_per_sample());
            let bins = mixer.fourier(
                &samples
                    .map(|words| [words[0], words.get(1).copied().flatten()])
                    .collect::<Vec<_>>(),
            );
            modulation
                .parts()
                .iter()
                .map(|part| bins[part.channel][usize::from(part.is_imaginary)])
                .collect()
        };
        let outputs = sums.chunks(self.lanes()).flat_map(&mut frame).collect();
        (mixer, outputs)
    }

    /// A stage of so many sums, from terms that each name their sum. A channeliser's prototype is
    /// short already; a cosine bank's must be followed closely, to keep its reconstruction.
    fn weighted(
        &self,
        network: &mut Network,
        count: usize,
        terms: impl Iterator<Item = (usize, f64, Source)>,
    ) -> Vec<Source> {
        let is_exact = matches!(self.0.modulation(), Modulation::Fourier { .. });
        let mut sums: Vec<(_, Vec<Product>)> =
            (0..count).map(|sum| (Label::new('w', sum), Vec::new())).collect();
        let mut ties = Ties::default();
        for (sum, weight, source) in terms {
            let weight =
                from_f64(weight).and_then(|weight| ties.weight(network, &weight, is_exact));
            sums[sum].1.extend(weight.zip(Some(source)));
        }
        network.stage(sums)
    }
}

impl Datapath for Modulated<'_> {
    fn analysis(&self) -> Vec<Network> {
        let ((mut network, lanes), (mixer, outputs)) = (Network::new(self.lanes()), self.mixer());
        let term = |tap: Tap| (tap.sum, tap.weight, lanes[tap.lane].delayed(tap.delay as u32));
        let sums = self.weighted(&mut network, self.sums(), self.window().into_iter().map(term));
        let bands = mixer.lay(&mut network, &sums, &outputs);
        vec![network.with_outputs(bands)]
    }

    /// The prototype's length sets the delay.
    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        let ((mixer, outputs), parts) = (self.mixer(), self.0.modulation().parts());
        let gains =
            parts.iter().cycle().take(outputs.len()).map(|&part| self.0.synthesis_gain(part));
        let (back, sums) = mixer.transposed(&outputs, &gains.collect::<Vec<_>>());
        let (mut network, bands) = Network::new(outputs.len());
        let sums = back.lay(&mut network, &bands, &sums);
        let term = |tap: Tap| {
            (tap.lane, tap.weight, sums[tap.sum].delayed((self.0.beats() - 1 - tap.delay) as u32))
        };
        let lanes = self.weighted(&mut network, self.lanes(), self.window().into_iter().map(term));
        vec![network.with_outputs(lanes)]
    }
}
