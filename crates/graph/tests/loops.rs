//! Graphs that feed back: against closed forms, and their analyses against the model.

use banksmith_graph::{
    Add, BlockModel, Graph, GraphError, Input, Model, Node, Op, Output, Tap, Unrolling, pow2,
};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const BYTE: Input = Input { min: -128, max: 127, lsb: 0, rest: 0 };

fn tap(node: usize, delay: u32, shift: i32) -> Tap {
    Tap { node, delay, shift }
}

fn add(a: Tap, b: Tap, subtract: bool, lsb: i32) -> Add {
    Add { a, b, subtract, carry: subtract, lsb }
}

/// One input, and the last adder as the output.
fn graph(adders: &[Add]) -> Result<Graph, GraphError> {
    let nodes = [Op::Input(BYTE)].into_iter().chain(adders.iter().copied().map(Op::Add));
    let output = Output { tap: Tap::of(adders.len()), lsb: adders[adders.len() - 1].lsb };
    Graph::new(nodes.map(Node::from).collect(), vec![output])
}

/// `y = x + (1 - 2^-bits) y[k-1]`.
fn leaky(bits: i32) -> Result<Graph, GraphError> {
    graph(&[add(tap(2, 1, 0), tap(2, 1, -bits), true, 0), add(Tap::of(0), Tap::of(1), false, 0)])
}

fn random_graphs(random: &mut Random) -> Vec<Graph> {
    let mut draw = || {
        let adder = |id: usize| {
            let a = tap(id - 1, random.random_range(0..2), 0);
            let b = tap(
                random.random_range(0..7),
                random.random_range(1..3),
                random.random_range(-3..0),
            );
            add(a, b, random.random(), random.random_range(-3..1))
        };
        graph(&(1..7).map(adder).collect::<Vec<_>>()).ok().filter(Graph::has_loops)
    };
    std::iter::repeat_with(&mut draw).flatten().take(40).collect()
}

fn noise(random: &mut Random) -> Vec<Vec<i64>> {
    (0..200).map(|_| vec![random.random_range(-128..128)]).collect()
}

#[test]
fn a_geometric_series_is_summed_to_the_precision_of_a_double() {
    for bits in [1, 4, 9] {
        let graph = leaky(bits).unwrap();
        for response in [&graph.responses()[0], &graph.sensitivities()[1]] {
            assert!((response.sum_of_magnitudes(0) * pow2(-bits) - 1.0).abs() < 1e-12);
        }
        let format = graph.formats().unwrap()[2];
        assert_eq!(format.bits(), 8 + bits as u32);
    }
}

#[test]
fn loops_that_do_not_die_away_or_come_to_rest_are_refused() {
    let fed = |shift, delay| graph(&[add(Tap::of(0), tap(1, delay, shift), false, 0)]);
    assert_eq!(fed(0, 1), Err(GraphError::Unstable(1)));
    assert_eq!(fed(1, 1), Err(GraphError::Unstable(1)));
    assert_eq!(fed(-1, 0), Err(GraphError::Undefined(1)));
    assert_eq!(leaky(20), Err(GraphError::Unstable(1)));
    // y = x - floor(y[k-1] / 2) - 1 goes -1, 0, -1, 0.
    let borrowing = Add { carry: false, ..add(Tap::of(0), tap(1, 1, -1), true, 0) };
    assert_eq!(graph(&[borrowing]), Err(GraphError::Restless));
}

#[test]
fn a_loop_with_a_carry_starts_at_its_fixed_point() {
    // y = x + floor(y[k-1] / 2) + 1.
    let carried = Add { carry: true, ..add(Tap::of(0), tap(1, 1, -1), false, 0) };
    assert_eq!(Model::new(&graph(&[carried]).unwrap()).output(0), 1);
}

#[test]
fn a_word_less_its_sign_never_grows() {
    let quarter = tap(0, 0, -2);
    let graph = graph(&[add(quarter, Tap { shift: Tap::SIGN, ..quarter }, true, 0)]).unwrap();
    let results = Model::new(&graph).run(&[7, 4, 0, -1, -4, -5, -128].map(|word| vec![word]));
    assert_eq!(results.concat(), [1, 1, 0, 0, 0, -1, -31]);
}

#[test]
fn words_and_errors_stay_inside_their_bounds() {
    let mut random = Random::seed_from_u64(1);
    for graph in random_graphs(&mut random) {
        let (formats, rounding) = (graph.formats().unwrap(), graph.rounding()[0]);
        let (weights, step) = (graph.responses()[0].weights(), pow2(graph.outputs()[0].lsb));
        let mut beats = noise(&mut random);
        let worst = graph.node_responses()[random.random_range(1..7)].clone().without_tail(1e-4);
        beats.extend([true, false].into_iter().flat_map(|end| graph.worst_case(&worst, end)));
        let (mut model, mut past) = (Model::new(&graph), Vec::new());
        for beat in &beats {
            model.step(beat);
            past.push(beat[0] as f64);
            assert!((0..7).all(|node| formats[node].contains(model.word(node))));
            let linear: f64 = weights.iter().zip(past.iter().rev()).map(|(a, b)| a * b).sum();
            let error = model.output(0) as f64 * step - linear;
            assert!((error - rounding.mean).abs() <= rounding.radius + 1e-9);
        }
    }
}

#[test]
fn unrolling_and_streaming_give_the_same_words() {
    let mut random = Random::seed_from_u64(2);
    for graph in random_graphs(&mut random) {
        let beats = noise(&mut random);
        let (samples, wanted) = (beats.concat(), Model::new(&graph).run(&beats).concat());
        let unrolled = Unrolling::new(&graph, 4).apply(&graph);
        let blocks: Vec<Vec<i64>> = samples.chunks(4).map(<[_]>::to_vec).collect();
        assert_eq!(Model::new(&unrolled).run(&blocks).concat(), wanted);
        let mut stream = BlockModel::new(&graph).unwrap();
        assert_eq!([stream.words(&samples[..7]), stream.words(&samples[7..])].concat(), wanted);
    }
}

#[test]
fn a_loop_is_undone_bit_for_bit_unless_its_inverse_is_unstable() {
    // s = x - s[k-1] / 2, and y = x + floor(s[k-1] 2^shift).
    let forward = |shift| {
        graph(&[
            add(Tap::of(0), tap(1, 1, -1), true, -2),
            add(Tap::of(0), tap(1, 1, shift), false, 0),
        ])
    };
    let bands = [Input { min: -1024, max: 1023, ..BYTE }];
    let (forward, unstable) = (forward(-2).unwrap(), forward(0).unwrap());
    assert_eq!(unstable.inverse(&bands, &[Tap::of(0)]), None);
    let samples = noise(&mut Random::seed_from_u64(3));
    let words = Model::new(&forward).run(&samples).concat();
    let words: Vec<Vec<i64>> = words.into_iter().map(|word| vec![word as i64]).collect();
    let back = Model::new(&forward.inverse(&bands, &[Tap::of(0)]).unwrap()).run(&words);
    assert!(back.concat().into_iter().eq(samples.concat().into_iter().map(i128::from)));
}
