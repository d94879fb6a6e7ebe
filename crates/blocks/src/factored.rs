//! Each filter as binomial sections, a short remainder and a gain (Murugesan and Tay 2014). The
//! sections cost no constants, and the remainder's are far shorter than the whole filter's.

use banksmith_design::{Bank, Factors};
use banksmith_graph::network::{Network, Product, Source, Weight};
use num_rational::BigRational;

use crate::Datapath;
use crate::polyphase::Ties;

/// A two-channel bank whose taps have exact zeros at DC or at the Nyquist frequency.
pub struct Factored<'a> {
    pub bank: &'a Bank,
}

/// One band at the full rate: its even and its odd samples.
type Lanes = [Source; 2];

fn sums(network: &mut Network, rows: impl IntoIterator<Item = Vec<Product>>) -> Vec<Source> {
    network.stage(rows.into_iter().map(|row| (None, row)).collect())
}

/// Multiplies by (1 + 1/z)/2 for each zero at the Nyquist frequency, and (1 - 1/z)/2 for each at DC.
fn sections(network: &mut Network, lanes: Lanes, factors: &Factors) -> Lanes {
    let half = network.weight(&BigRational::new(1.into(), 2.into()), true).unwrap_or(Weight::ONE);
    let older = std::iter::repeat_n(half, factors.zeros_at_nyquist)
        .chain(std::iter::repeat_n(-half, factors.zeros_at_dc));
    older.fold(lanes, |[even, odd], older| {
        let rows = [vec![(half, even), (older, odd.delayed(1))], vec![(half, odd), (older, even)]];
        let lanes = sums(network, rows);
        [lanes[0], lanes[1]]
    })
}

fn scaled(network: &mut Network, source: Source, gain: &BigRational) -> Source {
    let product = network.weight(gain, true).map(|weight| (weight, source));
    sums(network, [product.into_iter().collect()])[0]
}

/// The products of the remainder's even taps, and those of its odd taps.
fn phases(network: &mut Network, factors: &Factors, sources: Lanes) -> [Vec<Product>; 2] {
    let mut ties = Ties::default();
    [0, 1].map(|phase| {
        let taps: Vec<_> = factors.remainder.iter().skip(phase).step_by(2).cloned().collect();
        ties.products(network, &taps, sources[phase], true)
    })
}

impl Datapath for Factored<'_> {
    fn analysis(&self) -> Vec<Network> {
        let (mut network, inputs) = Network::new(2);
        let mut band = |taps: &Vec<BigRational>| {
            let factors = Factors::of(taps);
            let [even, odd] = sections(&mut network, [inputs[0], inputs[1]], &factors);
            let products = phases(&mut network, &factors, [odd, even]).concat();
            let sum = sums(&mut network, [products])[0];
            scaled(&mut network, sum, &factors.gain)
        };
        let bands = self.bank.analysis().iter().map(&mut band).collect();
        vec![network.with_outputs(bands)]
    }

    /// The bank's own filters set the delay.
    fn synthesis(&self, _delay: usize) -> Vec<Network> {
        let (mut network, inputs) = Network::new(2);
        let mut rows = [Vec::new(), Vec::new()];
        for (taps, band) in self.bank.synthesis().iter().zip(inputs) {
            let factors = Factors::of(taps);
            let band = scaled(&mut network, band, &factors.gain);
            let products = phases(&mut network, &factors, [band; 2]);
            let lanes = sums(&mut network, products);
            let lanes = sections(&mut network, [lanes[0], lanes[1]], &factors);
            rows.iter_mut().zip(lanes).for_each(|(row, lane)| row.push((Weight::ONE, lane)));
        }
        let outputs = sums(&mut network, rows);
        vec![network.with_outputs(outputs)]
    }
}
