//! Dehghani's DFT bank: a window and a fast transform, with the recursion before, between or after
//! them. Synthesis undoes the three in the reverse order, and has no loop.

use banksmith_design::vector::Complex;
use banksmith_graph::Label;
use banksmith_graph::network::{Network, Product, Source, Weight};
use banksmith_math::{from_f64, signed_digit_count};
use banksmith_recursive::dft::{self, Form, Section};

use crate::Datapath;
use crate::modulated::mixer::{Mixer, Value};
use crate::polyphase::Ties;

pub struct Dft<'a>(pub &'a dft::Dft);

/// A network in the making.
struct Builder {
    network: Network,
    ties: Ties,
    /// The results of sections so far, which number their labels.
    results: usize,
}

/// Lays one section on a real word, or on the two words of a complex value.
type Filter = fn(&mut Builder, &Section, &[Source]) -> Vec<Source>;

impl Builder {
    fn new(inputs: usize) -> (Self, Vec<Source>) {
        let (network, inputs) = Network::new(inputs);
        (Self { network, ties: Ties::default(), results: 0 }, inputs)
    }

    fn product(&mut self, value: f64, source: Source) -> Option<Product> {
        Some((self.ties.weight(&mut self.network, &from_f64(value)?, true)?, source))
    }

    /// The terms of one part of `factor` times a value as it was `delay` beats ago.
    fn part(&mut self, part: usize, factor: Complex, value: &[Source], delay: u32) -> Vec<Product> {
        let row = [[factor.re, -factor.im], [factor.im, factor.re]][part];
        let terms = row.into_iter().zip(value);
        terms.filter_map(|(weight, word)| self.product(weight, word.delayed(delay))).collect()
    }

    fn label(&mut self) -> Option<Label> {
        self.results += 1;
        Label::new('v', self.results - 1)
    }

    /// Divides by a section. The input and the older term are added first, which leaves only the
    /// newest term in the loop of one beat.
    fn divide(&mut self, section: &Section, value: &[Source]) -> Vec<Source> {
        let loops: Vec<_> = value.iter().map(|_| self.network.feedback()).collect();
        let past: Vec<Source> = loops.iter().map(|own| own.past()).collect();
        let mut sums = value.to_vec();
        for (age, term) in section.iter().enumerate().rev() {
            for (part, sum) in sums.iter_mut().enumerate() {
                let mut products = vec![(Weight::ONE, *sum)];
                products.extend(self.part(part, -term, &past, age as u32));
                let label = if age == 0 { self.label() } else { None };
                *sum = self.network.stage(vec![(label, products)])[0];
            }
        }
        loops.into_iter().zip(&sums).for_each(|(own, &sum)| self.network.close(own, sum));
        sums
    }

    fn multiply(&mut self, section: &Section, value: &[Source]) -> Vec<Source> {
        let sum = |part: usize| {
            let mut products = vec![(Weight::ONE, value[part])];
            for (&term, delay) in section.iter().zip(1..) {
                products.extend(self.part(part, term, value, delay));
            }
            (self.label(), products)
        };
        let sums = (0..value.len()).map(sum).collect();
        self.network.stage(sums)
    }
}

impl Dft<'_> {
    fn words(&self) -> usize {
        self.0.modulation().words_per_sample()
    }

    /// The words that the window gives and the transform takes.
    fn branches(&self) -> usize {
        self.words() * self.0.window().len()
    }

    /// The lane that a word of a branch comes from, and how many beats ago.
    fn origin(&self, branch: usize) -> (usize, u32) {
        let (words, samples) = (self.words(), self.0.request().decimation);
        let age = branch / words;
        (words * (samples - 1 - age % samples) + branch % words, (age / samples) as u32)
    }

    /// The transform turns clockwise, so it takes the branches in the opposite order.
    fn mixer(&self) -> (Mixer, Vec<Value>) {
        let (mut mixer, branches) = Mixer::new(self.branches());
        let value = |words: &[Value]| [words[0], words.get(1).copied().flatten()];
        let mut values: Vec<_> = branches.chunks(self.words()).map(value).collect();
        values[1..].reverse();
        let (bins, parts) = (mixer.fourier(&values), self.0.modulation().parts());
        let outputs = parts.iter().map(|part| bins[part.channel][usize::from(part.is_imaginary)]);
        (mixer, outputs.collect())
    }

    /// Lays the sections on the signals at a `place`, if that is where this bank's form has them.
    fn filtered(
        &self,
        place: Form,
        filter: Filter,
        builder: &mut Builder,
        signals: Vec<Source>,
    ) -> Vec<Source> {
        if place != self.0.form() {
            return signals;
        }
        let (parts, mut results) = (self.0.modulation().parts(), Vec::new());
        while results.len() < signals.len() {
            let channel = if place == Form::PerChannel { parts[results.len()].channel } else { 0 };
            let sections = self.0.sections(channel);
            let is_complex = sections.iter().flatten().any(|term| term.im != 0.0);
            let value = signals[results.len()..][..1 + usize::from(is_complex)].to_vec();
            results.extend(sections.iter().fold(value, |value, own| filter(builder, own, &value)));
        }
        results
    }
}

impl Datapath for Dft<'_> {
    fn analysis(&self) -> Vec<Network> {
        let ((mut builder, lanes), (mixer, outputs)) = (Builder::new(self.0.lanes()), self.mixer());
        let lanes = self.filtered(Form::Shared, Builder::divide, &mut builder, lanes);
        let branch = |branch: usize| {
            let ((lane, delay), tap) = (self.origin(branch), branch / self.words());
            let product = builder.product(self.0.window()[tap], lanes[lane].delayed(delay));
            (Label::new('w', branch), Vec::from_iter(product))
        };
        let sums = (0..self.branches()).map(branch).collect();
        let branches = builder.network.stage(sums);
        let branches = self.filtered(Form::PerBranch, Builder::divide, &mut builder, branches);
        let bands = mixer.lay(&mut builder.network, &branches, &outputs);
        let bands = self.filtered(Form::PerChannel, Builder::divide, &mut builder, bands);
        vec![builder.network.with_outputs(bands)]
    }

    /// The window's length sets the delay.
    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        let ((mixer, outputs), parts) = (self.mixer(), self.0.modulation().parts());
        // With real samples, a complex channel also stands for its mirror image.
        let gains = parts.chunk_by(|a, b| a.channel == b.channel);
        let gains = gains.flat_map(|own| vec![(own.len() / self.words()) as f64; own.len()]);
        let (back, branches) = mixer.transposed(&outputs, &gains.collect::<Vec<_>>());
        let (mut builder, bands) = Builder::new(parts.len());
        let bands = self.filtered(Form::PerChannel, Builder::multiply, &mut builder, bands);
        let branches = back.lay(&mut builder.network, &bands, &branches);
        let branches = self.filtered(Form::PerBranch, Builder::multiply, &mut builder, branches);

        let mut sums: Vec<(_, Vec<Product>)> =
            (0..self.0.lanes()).map(|lane| (Label::new('w', lane), Vec::new())).collect();
        let (taps, oldest) = (self.0.inverse_window(), self.origin(self.branches() - 1).1);
        let mut ties = Ties::default();
        for (branch, source) in branches.into_iter().enumerate() {
            let weight = from_f64(taps[branch / self.words()]).and_then(|tap| {
                ties.weight(&mut builder.network, &tap, signed_digit_count(&tap) == Some(1))
            });
            let (lane, age) = self.origin(branch);
            sums[lane].1.extend(weight.zip(Some(source.delayed(oldest - age))));
        }
        let lanes = builder.network.stage(sums);
        let lanes = self.filtered(Form::Shared, Builder::multiply, &mut builder, lanes);
        vec![builder.network.with_outputs(lanes)]
    }
}
