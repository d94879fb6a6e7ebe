//! From dyadic coefficients to adders: signed digits, shared pairs, then one tree for each sum.

use banksmith_graph::log2;
use banksmith_graph::network::{Network, Source, Sum, Weight};
use banksmith_shiftadd::{Digit, Term, share, signed_digits};
use num_rational::BigRational;

use crate::Problem;
use crate::draft::{Adder, Draft};

/// The choices that differ from try to try.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// How many beats apart two terms may be and still be shared as a pair.
    pub window: u32,
    /// How many stages later a term is added for each bit that it is larger.
    pub small_first: f64,
}

struct Lowering {
    draft: Draft,
    /// For each node, its highest bit and how many adders deep it is.
    tops: Vec<f64>,
    depths: Vec<i32>,
    /// For each signal of the network, or `None` if it came out as zero.
    signals: Vec<Option<Term>>,
}

impl Lowering {
    fn top(&self, term: Term) -> f64 {
        self.tops[term.node] + f64::from(term.shift)
    }

    fn time(&self, term: Term) -> i32 {
        self.depths[term.node] - term.delay as i32
    }

    fn read(&self, source: Source) -> Option<Term> {
        self.signals[source.signal].map(|term| Term { delay: term.delay + source.delay, ..term })
    }

    fn add(&mut self, terms: [Term; 2], sum: &Sum) -> Term {
        let delay = terms[0].delay.min(terms[1].delay);
        let terms = terms.map(|term| Term { delay: term.delay - delay, ..term });
        let [a, b] = terms.map(|term| self.top(term));
        self.tops.push(a.max(b) + 0.7 / (1.0 + (a - b).abs()));
        self.depths.push(self.time(terms[0]).max(self.time(terms[1])) + 1);
        self.draft.adders.push(Adder { terms, label: None, integer: sum.integer, choices: None });
        Term { delay, ..Term::of(self.tops.len() - 1) }
    }

    /// Joins the two earliest terms until one is left, which puts old samples furthest from the root.
    fn tree(&mut self, mut terms: Vec<Term>, sum: &Sum, style: Style) -> Option<Term> {
        loop {
            let key =
                |term: &Term| f64::from(self.time(*term)) + style.small_first * self.top(*term);
            terms.sort_by(|a, b| key(b).total_cmp(&key(a)));
            let first = terms.pop()?;
            let Some(second) = terms.pop() else { return Some(first) };
            terms.push(self.add([second, first], sum));
        }
    }
}

/// `values` must be dyadic.
pub fn lower(network: &Network, values: &[f64], problem: &Problem, style: Style) -> Option<Draft> {
    let digits =
        |(coefficient, &value): (&banksmith_graph::network::Coefficient, &f64)| match coefficient
            .exact
        {
            true => signed_digits(&coefficient.value),
            false => signed_digits(&BigRational::from_float(value)?),
        };
    let digits: Vec<Vec<Digit>> =
        network.coefficients().iter().zip(values).map(digits).collect::<Option<_>>()?;
    let (responses, sensitivities) =
        (network.signal_responses(values), network.sensitivities(values));
    let inputs = network.inputs();
    let mut lowering = Lowering {
        draft: Draft { inputs, adders: Vec::new(), outputs: Vec::new() },
        tops: responses[..inputs]
            .iter()
            .map(|response| log2(problem.magnitude(response)))
            .collect(),
        depths: vec![0; inputs],
        signals: (0..inputs).map(|node| Some(Term::of(node))).collect(),
    };

    let sums: Vec<_> = network.sums().collect();
    for stage in sums.chunk_by(|a, b| a.1.stage == b.1.stage) {
        let terms = |&(weight, source): &(Weight, Source)| -> Vec<Term> {
            let scaled = |digit: &Digit| {
                Some(lowering.read(source)?.within(Term {
                    shift: digit.shift,
                    negate: digit.negate != weight.negate,
                    ..Term::of(0)
                }))
            };
            digits[weight.coefficient].iter().filter_map(scaled).collect()
        };
        let expand = |&(id, sum): &(usize, &Sum)| banksmith_shiftadd::Sum {
            terms: sum.products.iter().flat_map(terms).collect(),
            floor: (-log2(problem.noise_gain(&sensitivities[id])) / 2.0 - 1.0).min(200.0),
        };
        let shared =
            share(&lowering.tops, &stage.iter().map(expand).collect::<Vec<_>>(), style.window);
        for pair in shared.nodes {
            lowering.add(pair, stage[0].1);
        }
        for (&(id, sum), terms) in stage.iter().zip(shared.sums) {
            let joins = terms.len() > 1;
            let root = lowering.tree(terms, sum, style);
            if let Some(root) = root.filter(|_| joins) {
                lowering.tops[root.node] = log2(problem.magnitude(&responses[id]));
                lowering.draft.adders[root.node - inputs].label = sum.label;
            }
            lowering.signals.push(root);
        }
    }
    lowering.draft.outputs =
        network.outputs().iter().map(|&source| lowering.read(source)).collect();
    Some(lowering.draft)
}
