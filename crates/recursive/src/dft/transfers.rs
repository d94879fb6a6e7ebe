//! Complex channels as real filters on the stream of words.

use banksmith_design::modulated::{Part, phasor};
use banksmith_design::vector::Complex;
use banksmith_math::{Polynomial, Rational, from_f64};
use num_traits::{One, Zero};

use super::bank::{Dft, Section};
use crate::{Transfer, Transfers};

fn exact(value: f64) -> Rational {
    from_f64(value).expect("a bank's numbers are finite")
}

fn negated(polynomial: &Polynomial) -> Polynomial {
    polynomial.scaled(&-Rational::one())
}

/// The coefficients of the first polynomial at every `stride`-th place, those of the second each
/// one place later, and so on.
fn interleaved(polynomials: &[&Polynomial], stride: usize) -> Vec<Rational> {
    let mut words = Vec::new();
    for (offset, polynomial) in polynomials.iter().enumerate() {
        for (power, value) in polynomial.coefficients().into_iter().enumerate() {
            let place = stride * power + offset;
            words.resize(words.len().max(place + 1), Rational::zero());
            words[place] = value;
        }
    }
    words
}

pub struct ComplexPolynomial {
    re: Polynomial,
    im: Polynomial,
}

impl ComplexPolynomial {
    fn new(part: impl Fn(usize) -> Vec<Rational>) -> Self {
        Self { re: Polynomial::new(&part(0)), im: Polynomial::new(&part(1)) }
    }

    /// The product of some sections in which a delay is `stride` samples.
    pub fn of_sections(sections: &[Section], stride: usize) -> Self {
        let factor = |section: &Section| {
            let mut terms = vec![Complex::ZERO; stride * section.len() + 1];
            let places = terms.iter_mut().step_by(stride);
            places.zip([Complex::ONE].iter().chain(section)).for_each(|(to, term)| *to = *term);
            Self::new(|part| terms.iter().map(|term| exact([term.re, term.im][part])).collect())
        };
        let one = Self { re: Polynomial::one(), im: Polynomial::zero() };
        sections.iter().map(factor).fold(one, |product, factor| product.times(&factor))
    }

    /// Taps that turn by `channel` steps each, of as many to the circle as there are taps. The
    /// first is `start` taps along.
    fn modulated(taps: &[f64], channel: usize, start: usize) -> Self {
        let tap = |n: usize, part: usize| {
            exact(taps[n]) * exact(phasor((channel * (start + n)) as i64, taps.len())[part])
        };
        Self::new(|part| (0..taps.len()).map(|n| tap(n, part)).collect())
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            re: &(&self.re * &other.re) + &negated(&(&self.im * &other.im)),
            im: &(&self.re * &other.im) + &(&self.im * &other.re),
        }
    }

    /// One over it, as a numerator and a real denominator.
    pub fn reciprocal(&self) -> (Self, Polynomial) {
        if self.im.coefficients().is_empty() {
            return (Self::of_sections(&[], 1), self.re.clone());
        }
        let conjugate = Self { re: self.re.clone(), im: negated(&self.im) };
        let power = self.times(&conjugate).re;
        (conjugate, power)
    }
}

impl Dft {
    /// A real filter for each word of a beat's results. The round trip is M - D samples late.
    pub fn transfers(&self) -> Transfers {
        let (modulation, decimation) = (self.modulation(), self.request().decimation);
        let (channels, words) = (modulation.channels(), modulation.words_per_sample());
        let (mut analysis, mut synthesis) = (Vec::new(), Vec::new());
        for parts in modulation.parts().chunk_by(|a, b| a.channel == b.channel) {
            let channel = parts[0].channel;
            let poles = ComplexPolynomial::of_sections(self.sections(channel), decimation);
            let (cofactor, denominator) = poles.reciprocal();
            let denominator = interleaved(&[&denominator], words);
            let forth = ComplexPolynomial::modulated(self.window(), channel, 0).times(&cofactor);
            // With real samples, a complex channel also stands for its mirror image.
            let copies = (parts.len() / words) as f64;
            let taps: Vec<f64> = self.inverse_window().iter().map(|tap| copies * tap).collect();
            let back = ComplexPolynomial::modulated(&taps, channel, 1).times(&poles);
            for Part { is_imaginary, .. } in parts {
                // Analysis meets the imaginary word of a sample first, as it is the newer.
                let (reads, writes) = match is_imaginary {
                    false => ([&negated(&forth.im), &forth.re], [&back.re, &back.im]),
                    true => ([&forth.re, &forth.im], [&negated(&back.im), &back.re]),
                };
                let numerator = interleaved(&reads[2 - words..], words);
                analysis.push(Transfer { numerator, denominator: denominator.clone() });
                synthesis.push(Transfer::finite(interleaved(&writes[..words], words)));
            }
        }
        let round_trip = Transfer::delay(words * (channels - decimation), Rational::one());
        Transfers { lanes: self.lanes(), analysis, synthesis, round_trip }
    }
}
