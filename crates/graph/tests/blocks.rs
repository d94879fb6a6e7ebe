//! Evaluation in blocks against the model that takes one beat at a time.

use std::collections::BTreeSet;

use banksmith_graph::cascade::{
    Axis, Cascade, Direction, End, Flush, Framing, Lengths, Pass, Pick, Plane, Shape, Size, Stage,
    Tree,
};
use banksmith_graph::{
    Add, BlockModel, Extension, Folding, Graph, Input, Model, Node, Op, Output, Tap, pow2,
};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

fn graph(ops: Vec<Op>, outputs: Vec<Output>) -> Graph {
    Graph::new(ops.into_iter().map(Node::from).collect(), outputs).unwrap()
}

fn random_graph(random: &mut Random, lanes: usize) -> Graph {
    let bits = [2, 7, 14, 15, 16, 24, 31, 32, 50, 62][random.random_range(0..10)];
    let reach = [1, 2, 4, 20][random.random_range(0..4)];
    let longest = [0, 2, 2, 60][random.random_range(0..4)];
    let tap = |random: &mut Random, nodes: usize| Tap {
        node: random.random_range(0..nodes),
        delay: random.random_range(0..=longest),
        shift: if random.random_ratio(1, 20) { -130 } else { random.random_range(-reach..reach) },
    };
    let mut ops = Vec::new();
    for _ in 0..lanes {
        let (min, max) = (if random.random() { -1 << bits } else { 0 }, (1 << bits) - 1);
        ops.push(Op::Input(Input { min, max, lsb: 0, rest: random.random_range(min..=max) }));
    }
    ops.push(Op::Constant { word: random.random_range(-9..9), lsb: 1 });
    for _ in 0..random.random_range(0..14) {
        let [a, b] = [(); 2].map(|()| tap(random, ops.len()));
        let lsb = random.random_range(-reach..reach);
        ops.push(Op::Add(Add { a, b, subtract: random.random(), carry: random.random(), lsb }));
    }
    let outputs = (0..random.random_range(1..5))
        .map(|_| Output { tap: tap(random, ops.len()), lsb: random.random_range(-reach..reach) })
        .collect();
    graph(ops, outputs)
}

#[test]
fn any_graph_gives_the_same_words_however_its_stream_is_cut() {
    let (mut random, mut widths) = (Random::seed_from_u64(1), BTreeSet::new());
    for trial in 0..400 {
        let lanes = random.random_range(1..4);
        let graph = random_graph(&mut random, lanes);
        let Ok(mut blocks) = BlockModel::new(&graph) else { continue };
        widths.insert(blocks.word_bits());
        let (mut model, mut in_values, mut values) =
            (Model::new(&graph), blocks.clone(), Vec::new());
        // The longest calls are shared among threads.
        for longest in [0, 1, 3, 70, if trial % 20 == 0 { 30_000 } else { 1200 }, 2] {
            let inputs =
                graph.inputs().collect::<Vec<_>>().repeat(random.random_range(0..=longest));
            let word = |&Input { min, max, .. }: &Input| {
                [min, max, random.random_range(min..=max)][random.random_range(0..3)]
            };
            let words: Vec<i64> = inputs.iter().map(word).collect();
            let mut wanted = Vec::new();
            for beat in words.chunks(lanes) {
                model.step(beat);
                wanted.extend(model.outputs());
            }
            assert!(blocks.words(&words) == wanted, "{graph:?}");
            in_values.values(&words, &mut values);
            let outputs = wanted.iter().zip(graph.outputs().iter().cycle());
            let wanted = outputs.map(|(&word, output)| word as f64 * pow2(output.lsb));
            assert!(wanted.eq(values.iter().copied()), "{graph:?}");
        }
    }
    assert_eq!(widths, [16, 32, 64, 128].into());
}

#[test]
fn the_machine_word_is_the_narrowest_that_fits() {
    for (min, max, bits) in
        [(-32768, 32767, 16), (0, 32768, 32), (-1 << 31, 0, 32), (0, 1 << 31, 64)]
    {
        let input = Op::Input(Input { min, max, lsb: 0, rest: 0 });
        let wire = graph(vec![input], vec![Output { tap: Tap::of(0), lsb: -40 }]);
        assert_eq!(BlockModel::new(&wire).unwrap().word_bits(), bits);
    }
}

/// The 5/3 lifting steps, and two outputs for picks that look further back than they do.
fn kernel(folding: Option<Folding>) -> Graph {
    let tap = |node, delay, shift| Tap { node, delay, shift };
    let add = |a, b, subtract| Op::Add(Add { a, b, subtract, carry: subtract, lsb: 0 });
    let mut ops = vec![Op::Input(Input { min: -9999, max: 9999, lsb: 0, rest: 0 }); 2];
    ops.extend([
        add(tap(1, 0, 0), tap(1, 1, 0), false),
        add(tap(0, 0, 0), tap(2, 0, -1), true),
        add(tap(3, 0, 0), tap(3, 1, 0), false),
        add(tap(1, 1, 0), tap(4, 0, -2), false),
    ]);
    let taps = [tap(5, 0, 0), tap(3, 0, 0), tap(5, 4, 0), tap(0, 3, 0)];
    graph(ops, taps.map(|tap| Output { tap, lsb: 0 }).into()).with_folding(folding)
}

#[test]
fn a_line_gives_the_same_words_as_its_beats_do() {
    let mut random = Random::seed_from_u64(2);
    let kept = Framing { wrap: None, reversed: false, lead: true, skip: 2, flush: Flush::Kept };
    let plain =
        Framing { wrap: None, reversed: false, lead: false, skip: 0, flush: Flush::Zeros(6) };
    let wrapped = Framing { wrap: Some([2; 2]), skip: 4, flush: Flush::None, ..plain };
    let picks = vec![Pick { at: End::Beat(3), lane: 1 }, Pick { at: End::Padding(1), lane: 0 }];
    for (framing, lengths, extension, picks) in [
        (kept, Lengths::Kept, Some(Extension::Mirror), Vec::new()),
        (kept, Lengths::Kept, Some(Extension::Clamp), Vec::new()),
        (kept, Lengths::Kept, None, picks),
        (plain, Lengths::Padded(5), None, Vec::new()),
        (wrapped, Lengths::Padded(1), None, Vec::new()),
    ] {
        let kernel = kernel(extension.map(|extension| Folding { extension, lead: true }));
        let (tree, axes) = (Tree::new(2, &|_| false), vec![Axis::Horizontal]);
        let cascade = Cascade {
            input_range: (i64::MIN, i64::MAX),
            narrowing: banksmith_graph::Narrowing::NONE,
            direction: Direction::Analysis,
            shape: Shape {
                tree,
                axes,
                shares: [1, 1],
                parts: 1,
                lengths,
                least_length: 1,
                limit: Size::default(),
            },
            framing,
            stages: vec![vec![Stage { pass: Pass::Line(Axis::Horizontal), kernel: 0, bits: 20 }]],
            windows: Vec::new(),
            kernels: vec![kernel.clone()],
            picks: picks.clone(),
            input_lsb: 0,
            output_lsb: 0,
        };
        for length in (1..70).chain([2051]) {
            let line: Vec<i64> = (0..length).map(|_| random.random_range(-9999..=9999)).collect();
            let (mut model, mut wanted) = (Model::new(&kernel), Vec::new());
            for beat in framing.beats(&line) {
                model.step_at(&beat.words, beat.place);
                for lane in (0..2).filter(|&lane| beat.keeps[lane]) {
                    let holds = |pick: &Pick| pick.lane == lane && pick.at.holds(beat.place);
                    let output = picks.iter().position(holds).map_or(lane, |pick| 2 + pick);
                    wanted.push(model.output(output) as i64);
                }
            }
            let bands = cascade.analyse(&Plane::row(line));
            let count = bands[0].words.len() + bands[1].words.len();
            let got = (0..count).map(|at| bands[at % 2].words[at / 2]);
            assert_eq!(got.collect::<Vec<_>>(), wanted, "{framing:?}, {extension:?}, {length}");
        }
    }
}
