//! The filters of a pass over an image.

use std::collections::BTreeMap;

use banksmith_graph::network::{Network, Product, Source, Weight};
use banksmith_math::{Rational, fraction_bits, signed_digit_count, simple_fraction_near, to_f64};
use banksmith_oriented::plane::{Stencil, Tap};
use num_traits::{One, Signed, Zero};

use crate::Coefficients;
use crate::polyphase::Ties;

/// A dyadic weight within both limits costs no more than an approximation would.
const SHORT_DIGITS: usize = 4;
const SHORT_BITS: u64 = 12;

/// Multiples of signals, to be added up.
type Terms = Vec<(Source, Rational)>;

/// Networks whose beat is one pixel. Input `up * parts + part` is that row of the window, a delay is
/// a step to the left, and there is one output for each filter.
pub fn stencil_networks(stencil: &Stencil, coefficients: Coefficients) -> Vec<Network> {
    let (network, inputs) = Network::new(stencil.rows() * stencil.parts);
    let mut builder = Builder { network, coefficients };
    let term = |tap: &Tap| {
        (inputs[tap.up * stencil.parts + tap.part].delayed(tap.left as u32), tap.weight.clone())
    };
    let mut filters = Vec::new();
    for taps in &stencil.filters {
        let terms: Terms = taps.iter().map(term).collect();
        let mut own_pixel = (0..taps.len()).filter(|&n| [taps[n].left, taps[n].up] == stencil.skip);
        let separated = own_pixel.find_map(|own| {
            let mut others = terms.clone();
            Some(vec![others.remove(own), builder.outer_product(&others)?])
        });
        filters.push(separated.unwrap_or(terms));
    }
    let (factors, filters): (Vec<_>, Vec<_>) =
        filters.into_iter().map(|terms| builder.common_factor(terms)).unzip();
    let mut outputs = builder.filters(&filters);
    if !factors.iter().all(One::is_one) {
        let scaled: Vec<Terms> = outputs.into_iter().zip(factors).map(|term| vec![term]).collect();
        outputs = builder.products(&scaled);
    }
    vec![builder.network.with_outputs(outputs)]
}

struct Builder {
    network: Network,
    coefficients: Coefficients,
}

impl Builder {
    fn is_exact(&self, weight: &Rational) -> bool {
        fraction_bits(weight).is_some_and(|bits| {
            self.coefficients == Coefficients::Given
                || bits <= SHORT_BITS && signed_digit_count(weight) <= Some(SHORT_DIGITS)
        })
    }

    /// If the terms are an outer product, filters down the column and then along the row. What is
    /// left is one multiple of the result.
    fn outer_product(&mut self, terms: &Terms) -> Option<(Source, Rational)> {
        let (corner, pivot) = terms.first()?;
        let line = |keep: &dyn Fn(&Source) -> bool| -> Terms {
            terms.iter().filter(|(source, _)| keep(source)).cloned().collect()
        };
        let column = line(&|source| source.delay == corner.delay);
        let row = line(&|source| source.signal == corner.signal);
        let fits = |(source, weight): &(Source, Rational)| {
            let down = column.iter().find(|term| term.0.signal == source.signal);
            let along = row.iter().find(|term| term.0.delay == source.delay);
            down.zip(along).is_some_and(|(down, along)| &down.1 * &along.1 == weight * pivot)
        };
        let is_rectangle =
            column.len().min(row.len()) > 1 && column.len() * row.len() == terms.len();
        if !is_rectangle || !terms.iter().all(fits) {
            return None;
        }
        let (column, row) = (in_lowest_terms(column), in_lowest_terms(row));
        let constant = pivot / (&column[0].1 * &row[0].1);
        let column = column.into_iter().map(|(at, weight)| (Source { delay: 0, ..at }, weight));
        let down = self.filters(&[column.collect()])[0];
        let row = row.into_iter().map(|(at, weight)| (down.delayed(at.delay), weight));
        Some((self.filters(&[row.collect()])[0], constant))
    }

    /// Takes a factor such as 1/3 or √2 out of the terms, if that makes all their weights exact.
    fn common_factor(&self, terms: Terms) -> (Rational, Terms) {
        let all_exact = |terms: &Terms| terms.iter().all(|term| self.is_exact(&term.1));
        let factored = || {
            let largest = terms.iter().map(|term| term.1.abs()).max()?;
            let ratio = |(source, weight): &(Source, Rational)| {
                let ratio = simple_fraction_near(to_f64(&(weight / &largest)), 1e-15)?;
                (!ratio.is_zero()).then_some((*source, ratio))
            };
            let short = in_lowest_terms(terms.iter().map(ratio).collect::<Option<_>>()?);
            all_exact(&short).then(|| (&terms[0].1 / &short[0].1, short))
        };
        (!all_exact(&terms)).then(factored).flatten().unwrap_or((Rational::one(), terms))
    }

    /// Adds up the samples of each magnitude before their constant. Those of one column come
    /// first, because a symmetric filter needs the same sum again in its other columns.
    fn filters(&mut self, filters: &[Terms]) -> Vec<Source> {
        let columns = self.gather(filters, |source| source.delay);
        let magnitudes = self.gather(&columns, |_| 0);
        self.products(&magnitudes)
    }

    /// One stage that joins the terms that agree in magnitude and in `key`. Sums that differ only
    /// in sign or delay are made once.
    fn gather(&mut self, filters: &[Terms], key: fn(&Source) -> u32) -> Vec<Terms> {
        let mut sums: Vec<Vec<Product>> = Vec::new();
        let first_sum = self.network.inputs() + self.network.sums().count();
        let mut join = |mut group: Terms| {
            group.sort_by_key(|(source, _)| (source.delay, source.signal));
            let (newest, weight) = group[0].clone();
            if group.len() == 1 {
                return (newest, weight);
            }
            let product = |(source, own): (Source, Rational)| {
                let sign = Weight { negate: own != weight, ..Weight::ONE };
                (sign, Source { delay: source.delay - newest.delay, ..source })
            };
            let sum: Vec<Product> = group.into_iter().map(product).collect();
            let index = sums.iter().position(|known| *known == sum).unwrap_or_else(|| {
                sums.push(sum);
                sums.len() - 1
            });
            (Source { signal: first_sum + index, ..newest }, weight)
        };
        let gathered = |terms: &Terms| {
            let mut groups: BTreeMap<_, Terms> = BTreeMap::new();
            for term in terms {
                groups.entry((term.1.abs(), key(&term.0))).or_default().push(term.clone());
            }
            groups.into_values().map(&mut join).collect()
        };
        let filters = filters.iter().map(gathered).collect();
        if !sums.is_empty() {
            self.network.stage(sums.into_iter().map(|sum| (None, sum)).collect());
        }
        filters
    }

    /// One stage with a sum for each filter.
    fn products(&mut self, filters: &[Terms]) -> Vec<Source> {
        let mut ties = Ties::default();
        let mut product = |(source, weight): &(Source, Rational)| {
            let exact = self.is_exact(weight);
            Some((ties.weight(&mut self.network, weight, exact)?, *source))
        };
        let sum = |terms: &Terms| (None, terms.iter().filter_map(&mut product).collect());
        let sums = filters.iter().map(sum).collect();
        self.network.stage(sums)
    }
}

/// The same proportions as whole numbers with no common factor, halved until none exceeds 1.
fn in_lowest_terms(terms: Terms) -> Terms {
    let mut unit = Rational::zero();
    for (_, weight) in &terms {
        let mut rest = weight.abs();
        while !rest.is_zero() {
            (rest, unit) = (unit % &rest, rest);
        }
    }
    while terms.iter().any(|(_, weight)| weight.abs() > unit) {
        unit = &unit + &unit;
    }
    terms.into_iter().map(|(source, weight)| (source, weight / &unit)).collect()
}
