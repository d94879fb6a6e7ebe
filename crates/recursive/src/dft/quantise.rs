//! From the ideal prototype to the numbers of a bank.

use banksmith_design::modulated::phasor;
use banksmith_design::vector::Complex;

use super::bank::{Dft, Section};
use super::prototype::Prototype;
use super::request::{Form, Request};
use super::search::{Mask, shortest};

fn turn(turns: usize, whole: usize) -> Complex {
    let [cos, sin] = phasor(turns as i64, whole);
    Complex::new(cos, sin)
}

/// The roots of a real section of the first or second order.
fn roots(terms: &[f64]) -> Vec<Complex> {
    let [first, second] = *terms else { return vec![Complex::from(-terms[0])] };
    let (mean, discriminant) = (Complex::from(-first / 2.0), first * first / 4.0 - second);
    let spread =
        discriminant.abs().sqrt() * if discriminant < 0.0 { Complex::I } else { 1.0.into() };
    vec![mean + spread, mean - spread]
}

/// The window and the real sections, chosen together. A digit in a section costs an adder in every
/// copy of the recursion, so the sections go first.
fn centred(request: &Request, ideal: &Prototype, mask: &Mask) -> Option<(Prototype, Vec<Section>)> {
    let Request { channels, decimation, order, .. } = *request;
    let section = |pole: &Complex| match pole.im > 0.0 {
        true => vec![-2.0 * pole.re, pole.norm_sqr()],
        false => vec![-pole.re],
    };
    let exact: Vec<_> = ideal.poles.iter().filter(|pole| pole.im >= 0.0).map(section).collect();
    let sections = |numbers: &[f64]| -> Vec<Vec<f64>> {
        let mut rest = numbers.iter().copied();
        exact.iter().map(|own| rest.by_ref().take(own.len()).collect()).collect()
    };
    let shape = |numbers: &[f64]| Prototype {
        window: (0..channels).map(|tap| numbers[order + tap.min(channels - 1 - tap)]).collect(),
        poles: sections(numbers).iter().flat_map(|terms| roots(terms)).collect(),
        decimation,
    };
    let start = [&exact.concat(), &ideal.window[..channels.div_ceil(2)]].concat();
    let mut prices = vec![2; start.len()];
    prices[..order].fill(if request.chosen_form() == Form::Shared { decimation } else { channels });
    let numbers = shortest(&start, &prices, mask, &shape)?;
    let section = |terms: Vec<f64>| terms.into_iter().map(Complex::from).collect();
    Some((shape(&numbers), sections(&numbers).into_iter().map(section).collect()))
}

/// The poles turned by an angle whose sine is irrational, and so quantised anew. Complex sections
/// of the first order take no more products than those of the second, and are far less sensitive.
fn turned(centred: &Prototype, turn: Complex, mask: &Mask) -> Option<(Prototype, Vec<Section>)> {
    let poles = |numbers: &[f64]| -> Vec<Complex> {
        numbers.chunks(2).map(|parts| Complex::new(parts[0], parts[1])).collect()
    };
    let shape = |numbers: &[f64]| Prototype {
        poles: poles(numbers).iter().map(|pole| pole * turn.conj()).collect(),
        ..centred.clone()
    };
    let start = centred.poles.iter().map(|pole| pole * turn);
    let start: Vec<f64> = start.flat_map(|pole| [pole.re, pole.im]).collect();
    let numbers = shortest(&start, &vec![1; start.len()], mask, &shape)?;
    Some((shape(&numbers), poles(&numbers).iter().map(|pole| vec![-pole]).collect()))
}

/// The sections whose poles are the conjugates of these, turned by some quarters of a circle.
fn mirrored(sections: &[Section], quarters: usize) -> Vec<Section> {
    let term = |(term, delay): (&Complex, usize)| term.conj() * turn(quarters * delay, 4);
    sections.iter().map(|section| section.iter().zip(1..).map(term).collect()).collect()
}

pub fn bank(request: &Request, ideal: &Prototype) -> Option<Dft> {
    let turns = if request.chosen_form() == Form::PerChannel { request.oversampling() } else { 1 };
    // Poles that must be quantised twice leave half of the room to the second time.
    let share = if 4usize.is_multiple_of(turns) { 1.0 } else { 0.5 };
    let (first, sections) = centred(request, ideal, &Mask::new(request, ideal, share))?;
    let (mut prototypes, mut cascades) = (vec![first], vec![sections]);
    let mask = Mask::new(request, ideal, 1.0);
    for index in 1..turns {
        let mirror = [1, 2, 4].into_iter().find_map(|quarters| {
            let sum = (quarters * turns).is_multiple_of(4).then_some(quarters * turns / 4)?;
            Some(mirrored(cascades.get(sum.checked_sub(index)?)?, quarters))
        });
        if let Some(sections) = mirror {
            cascades.push(sections);
        } else {
            let (prototype, sections) = turned(&prototypes[0], turn(index, turns), &mask)?;
            prototypes.push(prototype);
            cascades.push(sections);
        }
    }
    Dft::new(*request, prototypes, cascades)
}
