//! The analyses against the model, on small cases worked by hand and on random graphs.

use banksmith_graph::{Add, Graph, GraphError, Input, Model, Node, Op, Output, Tap, pow2};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const BYTE: Input = Input { min: -128, max: 127, lsb: 0, rest: 0 };

fn tap(node: usize, delay: u32, shift: i32) -> Tap {
    Tap { node, delay, shift }
}

fn add(a: Tap, b: Tap, subtract: bool, lsb: i32) -> Op {
    Op::Add(Add { a, b, subtract, carry: subtract, lsb })
}

fn graph(inputs: usize, ops: &[Op], outputs: &[(Tap, i32)]) -> Result<Graph, GraphError> {
    let nodes = std::iter::repeat_n(Op::Input(BYTE), inputs).chain(ops.iter().copied());
    let outputs = outputs.iter().map(|&(tap, lsb)| Output { tap, lsb });
    Graph::new(nodes.map(Node::from).collect(), outputs.collect())
}

fn random_graph(random: &mut Random) -> Graph {
    let mut ops = Vec::new();
    for id in 2..14 {
        let [a, b] = [(); 2].map(|()| {
            tap(random.random_range(0..id), random.random_range(0..3), random.random_range(-3..2))
        });
        ops.push(Op::Add(Add {
            a,
            b,
            subtract: random.random(),
            carry: random.random(),
            lsb: random.random_range(-3..3),
        }));
    }
    graph(2, &ops, &[(tap(13, 0, 0), 1), (tap(12, 1, -1), -1)]).unwrap()
}

fn noise(random: &mut Random, beats: usize) -> Vec<Vec<i64>> {
    (0..beats)
        .map(|_| vec![random.random_range(-128..128), random.random_range(-128..128)])
        .collect()
}

#[test]
fn the_model_rounds_each_operand_down() {
    // floor(x[k] / 4) - floor(x[k-1] / 2)
    let graph =
        graph(1, &[add(tap(0, 0, -2), tap(0, 1, -1), true, 0)], &[(Tap::of(1), 0)]).unwrap();
    let outputs = Model::new(&graph).run(&[vec![7], vec![-7], vec![0]]);
    assert_eq!(outputs, [[1], [-2 - 3], [4]]);
}

#[test]
fn ranges_see_cancellation() {
    // (x + x[k-1]) - x is x[k-1], although interval arithmetic would triple it.
    let ops = [add(tap(0, 0, 0), tap(0, 1, 0), false, 0), add(Tap::of(1), Tap::of(0), true, 0)];
    let formats = graph(1, &ops, &[(Tap::of(2), 0)]).unwrap().formats().unwrap();
    assert_eq!((formats[1].min, formats[1].max, formats[1].bits()), (-256, 254, 9));
    assert_eq!((formats[2].min, formats[2].max, formats[2].bits()), (-128, 127, 8));
}

#[test]
fn bits_dropped_twice_with_opposite_signs_cause_no_error() {
    let graph =
        graph(1, &[add(tap(0, 0, -3), tap(0, 0, -3), true, 0)], &[(Tap::of(1), 0)]).unwrap();
    assert_eq!(graph.rounding()[0], Default::default());
}

#[test]
fn dropping_two_bits_has_the_statistics_of_four_equal_cases() {
    let rounding = graph(1, &[], &[(Tap::of(0), 2)]).unwrap().rounding()[0];
    assert_eq!((rounding.mean, rounding.variance, rounding.radius), (-1.5, 1.25, 1.5));
}

#[test]
fn words_and_errors_stay_inside_their_bounds() {
    let mut random = Random::seed_from_u64(1);
    for _ in 0..200 {
        let graph = random_graph(&mut random);
        let (formats, rounding, responses) =
            (graph.formats().unwrap(), graph.rounding(), graph.responses());
        let mut beats = noise(&mut random, 200);
        for response in graph.node_responses() {
            beats.extend(
                [true, false]
                    .into_iter()
                    .flat_map(|greatest| graph.worst_case(&response, greatest)),
            );
        }
        let (mut model, mut past) = (Model::new(&graph), Vec::new());
        for beat in &beats {
            model.step(beat);
            past.splice(0..0, beat.iter().map(|&word| word as f64));
            assert!((0..graph.nodes().len()).all(|node| formats[node].contains(model.word(node))));
            for (lane, word) in model.outputs().enumerate() {
                let linear: f64 = responses[lane]
                    .weights()
                    .iter()
                    .zip(&past)
                    .map(|(weight, value)| weight * value)
                    .sum();
                let error = word as f64 * pow2(graph.outputs()[lane].lsb) - linear;
                assert!((error - rounding[lane].mean).abs() <= rounding[lane].radius + 1e-9);
            }
        }
    }
}

#[test]
fn without_rounding_the_worst_case_reaches_the_end_of_the_range() {
    let mut random = Random::seed_from_u64(2);
    for _ in 0..100 {
        let mut graph = random_graph(&mut random);
        for (id, add) in graph.clone().adders() {
            let lsb = [add.a, add.b].map(|tap| -graph.dropped(tap, 0));
            graph.set_rounding(id, lsb[0].min(lsb[1]), add.subtract);
        }
        let formats = graph.formats().unwrap();
        for (node, response) in graph.node_responses().iter().enumerate() {
            let mut model = Model::new(&graph);
            model.run(&graph.worst_case(response, true));
            assert_eq!(model.word(node), formats[node].max);
        }
    }
}

#[test]
fn random_lifting_steps_are_undone_exactly() {
    let mut random = Random::seed_from_u64(3);
    for _ in 0..100 {
        let (mut ops, mut lanes, mut lag) = (Vec::new(), [Tap::of(0), Tap::of(1)], 0);
        for target in [0, 1, 0, 1] {
            let source = lanes[1 - target];
            let [a, b] = [0, 1].map(|delay| Tap {
                delay: source.delay + delay,
                shift: random.random_range(-4..1),
                ..source
            });
            ops.push(add(a, b, random.random(), random.random_range(-3..2)));
            let mut operands = [lanes[target], Tap::of(ops.len() + 1)];
            operands.rotate_left(random.random_range(0..2));
            ops.push(Op::Add(Add {
                a: operands[0],
                b: operands[1],
                subtract: random.random(),
                carry: random.random(),
                lsb: 0,
            }));
            lanes[target] = tap(ops.len() + 1, random.random_range(0..2), 0);
            lag += lanes[target].delay;
        }
        let forward = graph(2, &ops, &lanes.map(|lane| (lane, 0))).unwrap();
        let bands: Vec<_> = Model::new(&forward)
            .outputs()
            .map(|rest| Input { min: -1 << 20, max: 1 << 20, lsb: 0, rest: rest as i64 })
            .collect();
        let inverse = forward.inverse(&bands, &[tap(0, lag, 0), tap(1, lag, 0)]).unwrap();
        let samples = noise(&mut random, 50);
        let returned = Model::new(&forward.then(&inverse).unwrap()).run(&samples);
        for (sent, returned) in samples.iter().zip(&returned[lag as usize..]) {
            assert_eq!(returned, &[sent[0].into(), sent[1].into()]);
        }
    }
}

#[test]
fn a_rotation_has_no_exact_inverse() {
    let ops =
        [add(tap(0, 0, 0), tap(1, 0, -1), true, 0), add(tap(0, 0, -1), tap(1, 0, 0), false, 0)];
    let forward = graph(2, &ops, &[(Tap::of(2), 0), (Tap::of(3), 0)]).unwrap();
    assert_eq!(forward.inverse(&[BYTE; 2], &[Tap::of(0), Tap::of(1)]), None);
}

#[test]
fn invalid_graphs_cannot_be_built_or_read() {
    let out = [(Tap::of(1), 0)];
    assert_eq!(
        graph(1, &[add(Tap::of(0), Tap::of(1), false, 0)], &out),
        Err(GraphError::Undefined(1))
    );
    assert_eq!(
        graph(1, &[add(Tap::of(0), tap(0, u32::MAX, 0), false, 0)], &out),
        Err(GraphError::Oversized(0))
    );
    let wide = graph(1, &[add(Tap::of(0), tap(0, 0, 200), false, 0)], &out).unwrap();
    assert_eq!(wide.formats().unwrap_err(), GraphError::TooWide(1));

    let stored = serde_json::to_string(&wide).unwrap();
    assert_eq!(serde_json::from_str::<Graph>(&stored).unwrap(), wide);
    assert!(serde_json::from_str::<Graph>(&stored.replace("\"node\":1", "\"node\":7")).is_err());
    assert!(
        serde_json::from_str::<Graph>(&stored.replace("{\"add\"", "{\"label\":\"u1;\",\"add\""))
            .is_err()
    );
}
