//! Symmetric filters in the form that can fold at the ends of a frame.

use banksmith_graph::network::{Network, Product, Source, Weight};

/// Weights that differ by less than this share were meant to be equal.
const ROUNDING: f64 = 1e-9;

/// The same network with each two mirrored taps of a sum added up before they meet their weight,
/// or `None` if some sum is not symmetric.
pub fn paired(network: &Network) -> Option<Network> {
    let (mut paired, mut signals) = Network::new(network.inputs());
    let coefficients =
        network.coefficients().iter().map(|given| paired.weight(&given.value, given.exact));
    let (weights, values): (Vec<Weight>, _) =
        (coefficients.collect::<Option<_>>()?, network.values());
    let sums: Vec<_> = network.sums().map(|(_, sum)| sum).collect();
    for stage in sums.chunk_by(|a, b| a.stage == b.stage) {
        let (mut pairs, mut rows) = (Vec::new(), Vec::new());
        for sum in stage {
            let mut products: Vec<Product> = sum.products.clone();
            products.sort_by_key(|(_, source)| (source.signal, source.delay));
            let mut row = Vec::new();
            for taps in products.chunk_by(|a, b| a.1.signal == b.1.signal) {
                for (&(weight, near), &(other, far)) in
                    taps.iter().zip(taps.iter().rev()).take(taps.len().div_ceil(2))
                {
                    let (value, mirrored) = (weight.value(&values), other.value(&values));
                    ((value - mirrored).abs() <= ROUNDING * value.abs()).then_some(())?;
                    let moved = |source: Source| {
                        (Weight::ONE, signals[source.signal].delayed(source.delay))
                    };
                    pairs.push((
                        None,
                        if near == far { vec![moved(near)] } else { vec![moved(near), moved(far)] },
                    ));
                    row.push(Weight { negate: weight.negate, ..weights[weight.coefficient] });
                }
            }
            rows.push((sum.label, row));
        }
        let mut pairs = paired.stage(pairs).into_iter();
        let rows =
            rows.into_iter().map(|(label, row)| (label, row.into_iter().zip(&mut pairs).collect()));
        signals.extend(paired.stage(rows.collect()));
    }
    let outputs =
        network.outputs().iter().map(|output| signals[output.signal].delayed(output.delay));
    Some(paired.with_outputs(outputs.collect()))
}
