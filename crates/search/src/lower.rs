//! From dyadic coefficients to adders: signed digits, shared pairs, then one tree for each sum.

use std::collections::BTreeMap;

use banksmith_graph::network::{Network, Product, Rounds, SignalId, Source, Sum};
use banksmith_graph::{Tap, log2};
use banksmith_shiftadd::{Digit, Options, Term, share, signed_digits, solve};
use num_rational::BigRational;

use crate::Problem;
use crate::draft::{Adder, Draft};

/// How the products of one stage share adders.
#[derive(Clone, Copy, Debug)]
pub enum Sharing {
    /// Pairs of digits that recur, up to this many beats apart.
    Pairs(u32),
    /// One adder graph for all constants on each signal, as in a transposed FIR filter. It may be
    /// this many adders deeper than it must.
    Constants(u32),
}

/// The order in which a sum adds its terms.
#[derive(Clone, Copy, Debug)]
pub enum Order {
    /// The two earliest, again and again. A term counts as this many stages later for each bit
    /// that it is larger.
    Earliest(f64),
    /// Each beat's terms, then those sums from the oldest on: the transposed form, whose delays
    /// all lie in one stage.
    Transposed,
}

/// The choices that differ from try to try.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub sharing: Sharing,
    pub order: Order,
}

struct Lowering {
    draft: Draft,
    /// For each node, its highest bit and how many adders deep it is.
    tops: Vec<f64>,
    depths: Vec<i32>,
    /// Whether a delay leaves time for an adder.
    retimes: bool,
    /// For each signal of the network, or `None` if it came out as zero.
    signals: Vec<Option<Term>>,
    /// For each signal that is read before it is made, a node that stands for its last beat.
    pasts: BTreeMap<SignalId, usize>,
}

impl Lowering {
    fn top(&self, term: Term) -> f64 {
        self.tops[term.node] + f64::from(term.shift)
    }

    fn time(&self, term: Term) -> i32 {
        self.depths[term.node] - if self.retimes { term.delay as i32 } else { 0 }
    }

    /// A signal, or else its last beat, and how old that is.
    fn at_hand(&self, signal: SignalId) -> (Option<Term>, u32) {
        self.signals
            .get(signal)
            .map_or_else(|| (Some(Term::of(self.pasts[&signal])), 1), |&own| (own, 0))
    }

    fn read(&self, source: Source) -> Option<Term> {
        let (term, age) = self.at_hand(source.signal);
        term.map(|term| Term { delay: term.delay + source.delay - age, ..term })
    }

    /// What comes round a loop counts as late, so that each sum takes it last.
    fn expect_feedback(&mut self, stage: &[&Sum]) {
        let late = self.depths.iter().max().map_or(0, |depth| depth + 2);
        let signals = stage.iter().flat_map(|sum| &sum.products).map(|product| product.1.signal);
        for signal in signals.filter(|&signal| signal >= self.signals.len()) {
            let depth = &mut self.depths[self.pasts[&signal]];
            *depth = if *depth == 0 { late } else { *depth };
        }
    }

    /// Replaces the nodes that stood for the past. `None` if one came out as zero, or as itself.
    fn close_loops(mut self) -> Option<Draft> {
        let (count, signals) = (self.pasts.len(), Vec::from_iter(self.pasts.keys().copied()));
        self.draft.inputs -= count;
        let inputs = self.draft.inputs;
        let terms = self.draft.adders.iter_mut().flat_map(|adder| &mut adder.terms);
        for term in terms.chain(self.draft.outputs.iter_mut().flatten()) {
            let (is_sign, mut steps) = (term.shift == Tap::SIGN, 0..count);
            while let Some(&signal) = signals.get(term.node.wrapping_sub(inputs)) {
                steps.next()?;
                *term = self.signals[signal]?.within(Term { delay: term.delay + 1, ..*term });
            }
            term.node -= if term.node < inputs { 0 } else { count };
            term.shift = if is_sign { Tap::SIGN } else { term.shift };
        }
        Some(self.draft)
    }

    fn add(&mut self, terms: [Term; 2], sum: &Sum) -> Term {
        let delay = terms[0].delay.min(terms[1].delay);
        let terms = terms.map(|term| Term { delay: term.delay - delay, ..term });
        let [a, b] = terms.map(|term| self.top(term));
        self.tops.push(a.max(b) + 0.7 / (1.0 + (a - b).abs()));
        self.depths.push(self.time(terms[0]).max(self.time(terms[1])) + 1);
        self.draft.adders.push(Adder {
            terms,
            region: sum.stage,
            label: None,
            integer: sum.rounds == Rounds::ToWhole,
            choices: None,
        });
        Term { delay, ..Term::of(self.tops.len() - 1) }
    }

    /// One term for each constant times `source`. `None` if they span too many bits.
    fn multiples(
        &mut self,
        source: Term,
        constants: &[&[Digit]],
        slack: u32,
        sum: &Sum,
    ) -> Option<Vec<Option<Term>>> {
        let point = constants.concat().iter().map(|digit| digit.shift).min().unwrap_or(0);
        let whole = |digit: &Digit| {
            (digit.shift - point < 60)
                .then(|| (if digit.negate { -1 } else { 1 }) << (digit.shift - point))
        };
        let matrix: Vec<Vec<i64>> = constants
            .iter()
            .map(|digits| Some(vec![digits.iter().map(whole).sum::<Option<i64>>()?]))
            .collect::<Option<_>>()?;
        let least_depth =
            constants.iter().map(|digits| digits.len().next_power_of_two().ilog2()).max()?;
        let graph = solve(
            &matrix,
            &Options { max_depth: Some(least_depth + slack), effort: 0.0, ..Options::default() },
        )
        .ok()?;
        let scaled = |term: Term, shift: i32, negate: bool| {
            term.within(Term { shift, negate, ..Term::of(0) })
        };
        let mut nodes = vec![source];
        for adder in graph.adders() {
            let most = adder.a_shift.max(adder.b_shift);
            let terms = [
                scaled(nodes[adder.a], adder.a_shift - most, false),
                scaled(nodes[adder.b], adder.b_shift - most, adder.subtract),
            ];
            nodes.push(scaled(self.add(terms, sum), most, false));
        }
        Some(
            graph
                .outputs()
                .iter()
                .map(|output| {
                    Some(scaled(nodes[output.node?], output.shift + point, output.negate))
                })
                .collect(),
        )
    }

    /// The terms of each sum of a stage: one for each product.
    fn share_constants(
        &mut self,
        stage: &[&Sum],
        digits: &[Vec<Digit>],
        slack: u32,
    ) -> Option<Vec<Vec<Term>>> {
        let mut products: Vec<_> = stage
            .iter()
            .enumerate()
            .flat_map(|(index, sum)| sum.products.iter().map(move |product| (index, product)))
            .collect();
        products.sort_by_key(|(_, (_, source))| source.signal);
        let mut sums = vec![Vec::new(); stage.len()];
        for products in products.chunk_by(|a, b| a.1.1.signal == b.1.1.signal) {
            let (Some(source), age) = self.at_hand(products[0].1.1.signal) else { continue };
            let constants: Vec<&[Digit]> =
                products.iter().map(|(_, (weight, _))| &digits[weight.coefficient][..]).collect();
            for (&(index, (weight, source)), term) in
                products.iter().zip(self.multiples(source, &constants, slack, stage[0])?)
            {
                sums[index].extend(term.map(|term| {
                    term.within(Term {
                        delay: source.delay - age,
                        negate: weight.negate,
                        ..Term::of(0)
                    })
                }));
            }
        }
        Some(sums)
    }

    /// The terms of each sum of a stage: the products' digits, with recurring pairs joined.
    fn share_pairs(
        &mut self,
        stage: &[&Sum],
        floors: &[f64],
        digits: &[Vec<Digit>],
        window: u32,
    ) -> Vec<Vec<Term>> {
        let terms = |&(weight, source): &Product| -> Vec<Term> {
            let outer = |digit: &Digit| Term {
                shift: digit.shift,
                negate: digit.negate != weight.negate,
                ..Term::of(0)
            };
            digits[weight.coefficient]
                .iter()
                .filter_map(|digit| Some(self.read(source)?.within(outer(digit))))
                .collect()
        };
        let expand = |(sum, &floor): (&&Sum, &f64)| banksmith_shiftadd::Sum {
            terms: sum.products.iter().flat_map(terms).collect(),
            floor,
        };
        let shared =
            share(&self.tops, &stage.iter().zip(floors).map(expand).collect::<Vec<_>>(), window);
        for pair in shared.nodes {
            self.add(pair, stage[0]);
        }
        shared.sums
    }

    fn join(&mut self, mut terms: Vec<Term>, sum: &Sum, order: Order) -> Option<Term> {
        if let Order::Earliest(small_first) = order {
            return self.tree(terms, sum, small_first);
        }
        terms.sort();
        let beats = terms.chunk_by(|a, b| a.delay == b.delay).rev();
        let beats: Vec<Term> =
            beats.filter_map(|beat| self.tree(beat.to_vec(), sum, 0.1)).collect();
        beats.into_iter().reduce(|older, newer| self.add([newer, older], sum))
    }

    fn tree(&mut self, mut terms: Vec<Term>, sum: &Sum, small_first: f64) -> Option<Term> {
        loop {
            let key = |term: &Term| f64::from(self.time(*term)) + small_first * self.top(*term);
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
    let sums: Vec<_> = network.sums().collect();
    let stages = || sums.chunk_by(|a, b| a.1.stage == b.1.stage);
    let fed_back = stages().flat_map(|stage| {
        let signals = stage.iter().flat_map(|own| &own.1.products).map(|product| product.1.signal);
        signals.filter(|&signal| signal >= stage[0].0)
    });
    let fed_back: std::collections::BTreeSet<SignalId> = fed_back.collect();
    let sources = || (0..network.inputs()).chain(fed_back.iter().copied());
    let inputs = sources().count();
    let mut lowering = Lowering {
        draft: Draft { inputs, adders: Vec::new(), outputs: Vec::new() },
        tops: sources().map(|signal| log2(problem.magnitude(&responses[signal]))).collect(),
        depths: vec![0; inputs],
        retimes: problem.fate.retimes_delays(),
        signals: (0..network.inputs()).map(|node| Some(Term::of(node))).collect(),
        pasts: fed_back.iter().copied().zip(network.inputs()..).collect(),
    };

    for stage in stages() {
        let (ids, parts): (Vec<_>, Vec<&Sum>) = stage.iter().copied().unzip();
        lowering.expect_feedback(&parts);
        let floor =
            |&id: &usize| (-log2(problem.noise_gain(&sensitivities[id])) / 2.0 - 1.0).min(200.0);
        let shared = match style.sharing {
            Sharing::Pairs(window) => lowering.share_pairs(
                &parts,
                &ids.iter().map(floor).collect::<Vec<_>>(),
                &digits,
                window,
            ),
            Sharing::Constants(slack) => lowering.share_constants(&parts, &digits, slack)?,
        };
        for (&(id, sum), terms) in stage.iter().zip(shared) {
            let joins = terms.len() > 1 || sum.rounds == Rounds::TowardZero;
            let root = match (sum.rounds, &terms[..]) {
                (Rounds::TowardZero, &[term]) => {
                    let sign = Term { shift: Tap::SIGN, negate: !term.negate, ..term };
                    Some(lowering.add([term, sign], sum))
                }
                _ => lowering.join(terms, sum, style.order),
            };
            if let Some(root) = root.filter(|_| joins) {
                lowering.tops[root.node] = log2(problem.magnitude(&responses[id]));
                lowering.draft.adders[root.node - inputs].label = sum.label;
            }
            lowering.signals.push(root);
        }
    }
    lowering.draft.outputs =
        network.outputs().iter().map(|&source| lowering.read(source)).collect();
    lowering.close_loops()
}
