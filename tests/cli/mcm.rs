//! `mcm`: its JSON, its listing and its Verilog, each against plain multiplication.

use serde_json::Value;

use crate::support::{Scratch, assert_mentions, noise, outcome};

type Matrix = Vec<Vec<i64>>;

fn column(constants: &[i64]) -> Matrix {
    constants.iter().map(|&constant| vec![constant]).collect()
}

/// Passes one column as arguments, and more as a file.
fn run(scratch: &Scratch, matrix: &Matrix, flags: &str) -> Value {
    let line = |row: &Vec<i64>| row.iter().map(i64::to_string).collect::<Vec<_>>().join(",") + "\n";
    let text: String = matrix.iter().map(line).collect();
    scratch.write("m.csv", &text);
    let subject = if matrix[0].len() == 1 { &text } else { "--matrix m.csv" };
    serde_json::from_str(&scratch.succeed(&format!("mcm {subject} --json {flags}"))).unwrap()
}

/// The outputs of a graph when one input is 1 and the others are 0.
fn response(graph: &Value, inputs: usize, input: usize) -> Vec<i128> {
    let number = |value: &Value| value.as_i64().unwrap();
    let mut nodes: Vec<i128> = (0..inputs).map(|index| (index == input).into()).collect();
    for adder in graph["adders"].as_array().unwrap() {
        let down = -number(&adder["a_shift"]).min(number(&adder["b_shift"])).min(0);
        let [a, b] = [("a", "a_shift"), ("b", "b_shift")].map(|(node, shift)| {
            nodes[number(&adder[node]) as usize] << (number(&adder[shift]) + down)
        });
        let sum = if adder["subtract"] == true { a - b } else { a + b };
        assert_eq!(sum % (1 << down), 0);
        nodes.push(sum >> down);
    }
    let result = |output: &Value| {
        let node = output["node"].as_u64().map_or(0, |node| nodes[node as usize]);
        (if output["negate"] == true { -node } else { node }) << number(&output["shift"])
    };
    graph["outputs"].as_array().unwrap().iter().map(result).collect()
}

fn examples() -> [Matrix; 7] {
    [
        column(&[43, -683, 0, 14709, 1, -64, 86, -43, 39757]),
        column(&[(1 << 62) - 12_345_678_901_234_567, -(1 << 62)]),
        column(&[4, 0]),
        column(&[0]),
        column(&[-1]),
        vec![vec![105, -18, -89], vec![-66, 67, 108], vec![45, -68, 122]],
        vec![vec![-3, 0, -5], vec![0, 0, 0], vec![-1, 0, -1], vec![1, 0, 1]],
    ]
}

#[test]
fn the_json_computes_the_matrix() {
    let scratch = Scratch::new();
    for matrix in examples() {
        for flags in ["--effort 0", "--effort 0.1 --cost bits", "--effort 0.1 --max-depth 5"] {
            let graph = run(&scratch, &matrix, flags);
            for input in 0..matrix[0].len() {
                let wanted: Vec<i128> = matrix.iter().map(|row| row[input].into()).collect();
                assert_eq!(response(&graph, matrix[0].len(), input), wanted);
            }
            assert!(!flags.contains("depth") || graph["depth"].as_u64() <= Some(5));
        }
    }
}

/// Feeds beats with gaps, and compares each result with the simulator's own products.
fn testbench(matrix: &Matrix, bits: usize) -> String {
    let (inputs, least) = (matrix[0].len(), -1i64 << (bits - 1));
    let corner = |signs: usize| (0..inputs).map(move |i| least ^ -((signs >> i & 1) as i64));
    let words = (0..1 << inputs).flat_map(corner).chain(noise(200 * inputs, bits as u32));
    let words: Vec<i64> = words.collect();
    let beats = words.len() / inputs;
    let fill: String = words.iter().enumerate().map(|(i, w)| format!("x[{i}] = {w};\n")).collect();
    let (mut checks, mut lsb) = (String::new(), 0);
    for row in matrix {
        let end = |pick: fn(i128, i128) -> i128| -> i128 {
            let product = |&w: &i64, x: i64| i128::from(w) * i128::from(x);
            row.iter().map(|w| pick(product(w, least), product(w, !least))).sum()
        };
        let fits = |w: &usize| -1 << (w - 1) <= end(i128::min) && end(i128::max) < 1 << (w - 1);
        let width = (1..127).find(fits).unwrap();
        let product = |(i, &w): (usize, &i64)| {
            format!(" + 128'sh{:x} * x[got * {inputs} + {i}]", i128::from(w))
        };
        let sum: String = row.iter().enumerate().map(product).collect();
        checks += &format!("if ($signed(y[{lsb} +: {width}]) !== {sum}) $display(\"wrong\");\n");
        lsb += width;
    }
    format!(
        "module bench;
          reg clock = 0, running = 0, valid = 0;
          reg signed [{bits}-1:0] x [0:{beats}*{inputs}-1];
          reg [{inputs}*{bits}-1:0] beat = 0;
          wire [{lsb}-1:0] y;
          wire done;
          integer sent = 0, got = 0, tick, i;
          block block (.aclk(clock), .aresetn(running), .s_axis_tdata(beat), .s_axis_tvalid(valid),
                       .m_axis_tdata(y), .m_axis_tvalid(done));
          initial begin
            {fill}
            for (tick = 0; tick < 2 * {beats} && got < {beats}; tick = tick + 1) begin
              #1 clock = 1;
              #1 clock = 0;
              if (done) begin {checks} got = got + 1; end
              running = 1;
              valid = tick % 5 != 3;
              for (i = 0; i < {inputs}; i = i + 1)
                beat[i * {bits} +: {bits}] = x[sent % {beats} * {inputs} + i];
              sent = sent + valid;
            end
            if (got == {beats}) $display(\"complete\");
          end
        endmodule"
    )
}

#[test]
fn the_verilog_multiplies_exactly() {
    let scratch = Scratch::new();
    for (matrix, bits) in examples().iter().flat_map(|matrix| [2, 16, 32].map(|b| (matrix, b))) {
        run(&scratch, matrix, &format!("--effort 0.1 --bits {bits} -o block.v"));
        scratch.write("bench.v", &testbench(matrix, bits));
        let built =
            outcome(scratch.command("iverilog").args(["-o", "bench", "block.v", "bench.v"]));
        assert_eq!((built.status, built.stderr.as_str()), (Some(0), ""));
        let printed = outcome(scratch.command("vvp").arg("bench")).stdout;
        assert_eq!(printed, "complete\n", "{matrix:?} at {bits} bits");
        banksmith_flow::lint(&[scratch.path("block.v")], "block").unwrap();
    }
}

#[test]
fn the_listing_shows_adders_and_totals() {
    let scratch = Scratch::new();
    let listing = scratch.succeed("mcm 17 -34 0 --bits 8 -o out.v --name times17");
    let totals = "1 adder, depth 1, 9 adder bits for 8-bit inputs, and 1 negation";
    assert_mentions(&listing, &["= 17*x", "y1 = -(t1 << 1)", "y2 = 0", totals, "Wrote out.v"]);
    assert_mentions(&scratch.read("out.v"), &["module times17 (", "y1 = -34*x"]);
}

#[test]
fn a_matrix_is_read_as_people_save_it() {
    let scratch = Scratch::new();
    let listing = |text| {
        scratch.write("m.csv", text);
        scratch.succeed("mcm --matrix m.csv --effort 0")
    };
    let plain = listing("3,-5\n0,7\n");
    for text in ["\u{feff}3;-5\r\n0;7;\r\n;\r\n", "# a b\n3.0e+00 -5.0\n\n0\t+7", "\"3\", −5\n0, 7"]
    {
        assert_eq!(listing(text), plain);
    }
}

#[test]
fn bad_input_names_place_cause_and_fix_and_writes_nothing() {
    let scratch = Scratch::new();
    scratch.write("kept.v", "mine");
    scratch.write("ragged.csv", "1,2\n3\n");
    scratch.write("gap.csv", "1,2,3\n4,,6\n");
    scratch.write("headed.csv", "a,b\n1,2\n");
    scratch.write("empty.csv", "\n");
    scratch.write("long.csv", &"1\n".repeat(20_000));
    for (arguments, parts) in [
        ("3 0.707", &["constant 2", "not a whole number", "power of two"][..]),
        ("99999999999999999999", &["constant 1", "64 signed bits"]),
        ("3,5", &["not a number", "with spaces"]),
        ("gap.csv", &["--matrix gap.csv"]),
        ("3 683 --max-depth 2", &["683 needs at least 3", "--max-depth 3"]),
        ("3 --effort -1", &["--effort", "from 0 to 1000"]),
        ("3 --bits 99", &["--bits", "2..=32"]),
        ("3 --name wire", &["--name", "bank_wire"]),
        ("--matrix ragged.csv", &["ragged.csv:2:1", "length is 1", "one entry per input"]),
        ("--matrix gap.csv", &["gap.csv:2:3", "missing", "write 0"]),
        ("--matrix headed.csv", &["headed.csv:1:1", "headings with #"]),
        ("--matrix empty.csv", &["empty.csv", "no rows"]),
        ("--matrix long.csv", &["long.csv", "more than 16384"]),
        ("--matrix absent.csv", &["absent.csv", "check the path"]),
    ] {
        assert_mentions(&scratch.fail(2, &format!("mcm {arguments} -o kept.v")), parts);
        assert_eq!(scratch.read("kept.v"), "mine");
    }
    assert_mentions(&scratch.fail(2, "mcm 3 -o gap.csv"), &["end the name in .v"]);
    assert_mentions(&scratch.fail(2, "mcm 3 -o absent/m.v"), &["no folder absent"]);
}
