use clap::Parser;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

#[derive(Parser)]
struct Flags {
    name: String,
    #[command(flatten)]
    options: Options,
}

/// Reads `content` as the file that `arguments` name, with the flags that follow its name.
fn load(arguments: &str, content: impl AsRef<[u8]>) -> Result<Taps> {
    let Flags { name, options } = Flags::parse_from([""].into_iter().chain(arguments.split(' ')));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(&name), content).unwrap();
    read(&folder.path().join(name), &options)
}

const MIF: &str = "% a low-pass;\nin two lines %\nWIDTH=6; DEPTH=8; -- 4 : 1;\nADDRESS_RADIX=UNS;\nDATA_RADIX=HEX;\nCONTENT BEGIN\n[0..7] : 0;\n0 : 3F 02;\n[2..5] : 1F 20;\n6: 1; -- 9\nEND;\n";
const FIXED: &str = "% Coefficient Format: Hexadecimal\n% Filter Length : 3\n% Decimation Factor : 4\n% Numerator : s10,8 -> [-2 2)\n\nNumerator:\n3ff\n100\n003\n";
const IIR: &str = "% Coefficient Format: Decimal\nNumerator:\n0.5\n0.25\nDenominator:\n1\n-0.5\n";
const ARRAYS: &str =
    "#define N 3\nshort low[N] = {1, 2, 1};\nshort high[] =\n{ -1, /* 7, */ 2, -1, };\n";
const COLUMNS: &str = "low,high\n1,-1\n2,3\n5,-1\n";
const WORDS: &str = "3ffe5\n00030\n1ffff\n";

/// The arguments, the file, and its taps.
const READABLE: &[(&str, &str, &str)] = &[
    (
        "a.coe",
        "; 1, 2\nRADIX = 10; the base\nCoefData = -1,\n; 7,\n 0.1\n 3e2; 3 taps",
        "-1 1/10 300",
    ),
    ("a.coe", "radix=16; coefficient_width=10; coefdata=3ff,200,1ff,fffe;", "-1 -512 511 -2"),
    ("a.coe", "memory_initialization_radix=2;\nmemory_initialization_vector=\n110 011\n;", "-2 3"),
    ("a.coe", "radix=16;\ncoefdata=ffe6,0142;", "-26 322"),
    ("a.coe", "radix=16;\ncoefdata=ffe6,142,ffe6;", "-26 322 -26"),
    ("a.coe", "radix=10;\ncoefdata=\n1;\n2;\n3;\n", "1 2 3"),
    ("a.coe --bits 8", "radix=10;coefdata=254,3,100,3,254;", "-2 3 100 3 -2"),
    ("a.mif", MIF, "-1 2 31 -32 31 -32 1 0"),
    ("a.mif --unsigned", MIF, "63 2 31 32 31 32 1 0"),
    ("a.mif", "DEPTH=3;\nWIDTH=4;\nDATA_RADIX=DEC;\nCONTENT\nBEGIN\n0:-8;\n2:7;\nEND;", "-8 0 7"),
    ("a.mif", "110\n011\n", "-2 3"),
    ("a.txt", "1111_1110 // -2\n00000011\n", "-2 3"),
    ("a.mem --bits 18", "@0 3ffe5 /* 1 */ 30\n@2\n1_ffff", "-27 48 131071"),
    ("a.hex --unsigned", WORDS, "262117 48 131071"),
    ("a.hex", "010\n020\n", "16 32"),
    ("a.mem --radix 10", "10\n20\n", "10 20"),
    ("a.mem", "-10\n20\n", "-10 20"),
    ("a.fcf", FIXED, "-1/256 1 3/256"),
    (
        "a.fcf",
        "% Coefficient Format: Hexadecimal\nNumerator:\nbfd8000000000000\n3f000000",
        "-3/8 1/2",
    ),
    ("a.fcf", "Numerator:\n0.1 \nDenominator:\n1\n0\n", "1/10"),
    ("a.fcf --select numerator", IIR, "1/2 1/4"),
    ("a.h --select high", ARRAYS, "-1 2 -1"),
    (
        "a.h",
        "const int BL = 2;\nfloat state[9] = {0};\nconst real32_T B[2] = {1e-1F, -.5f};",
        "1/10 -1/2",
    ),
    ("a.h", "static const q15_t h[5] = {0xffdc, 010, -0x10, 3u};", "-36 8 -16 3 0"),
    ("a.h", "#define A (-3)\nInt16 h[] = {(Int16)(0.26*10.0), A*2, 7/2, -1.9};", "2 -6 3 -1"),
    ("a.h", "#define TAPS { 1, \\\n 2.5 }", "1 5/2"),
    ("a.h --select h[1]", "int h[2][2] = {{1, 2}, {3, 4}};", "3 4"),
    ("a.hpp", "std::array<double, 2> h = {1.0/3, 2};", "1/3 2"),
    (
        "a.txt",
        "0.1000000000000000000001,2,-3,",
        "1000000000000000000001/10000000000000000000000 2 -3",
    ),
    ("a.txt", "Low-pass\n% by hand\n1/4\n0.5 # centre\n1/4\n", "1/4 1/2 1/4"),
    ("a.h", "0.5f,\n-0.25f,\n", "1/2 -1/4"),
    ("a.coe", "1,2,3;", "1 2 3"),
    ("a.csv", "order 2\n0,5;1;0,25\n", "1/2 1 1/4"),
    ("a.coe --select 2", "radix=10;\ncoefdata=1;\nradix=16;\ncoefdata=010;", "16"),
    ("a.txt", "1, 2, 3,\n4, 5\n", "1 2 3 4 5"),
    ("a.txt", "h = [1 -2 ...\n 3];", "1 -2 3"),
    ("a.txt", "array([ 0.5 , -0.25,\n  1.  ])", "1/2 -1/4 1"),
    ("a.txt", "h[0] = 0.5\nh[1] = -1\nh[2] = 2\n", "1/2 -1 2"),
    ("a.txt --select rest", "4\n0.5\n1\n1\n0.5", "1/2 1 1 1/2"),
    ("a.csv", "tap;value\n1;0,5\n2;-0,25\n3;7\n", "1/2 -1/4 7"),
    ("a.csv --decimal-comma", "0,05\n0,5\n", "1/20 1/2"),
    ("a.csv --select high", COLUMNS, "-1 3 -1"),
    ("a.csv --select row2", "1 2 3\n4 5 6\n", "4 5 6"),
    ("a.csv --select 2", "1 2 3\n4 5 6\n", "2 5"),
    ("a.csv --select all", "1 2 3\n4 5\n", "1 2 3 4 5"),
];

#[test]
fn each_form_gives_its_exact_taps() {
    let mut faults = Vec::new();
    for (arguments, text, expected) in READABLE {
        let shown =
            |taps: Taps| taps.values.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ");
        let found = load(arguments, text).map_or_else(|error| error.to_string(), shown);
        faults.extend((found != *expected).then(|| format!("{text}\ngives {found}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn doubt_and_damage_are_refused_with_the_way_out() {
    let mut faults = Vec::new();
    for (arguments, text, expected) in [
        ("a.hex", WORDS, "--bits 18"),
        ("a.txt", "ffe6\n0142\n", "--bits 16"),
        ("a.txt", "0012\n0142\n", "--radix 16"),
        ("a.txt", "Taps\nffe6\n1142\n1142\n", "`ffe6` is neither"),
        ("a.mem", "12\n34\n", "--radix 16"),
        ("a.mem --bits 16", WORDS, "262117 does not fit in 16 bits"),
        ("a.mem --bits 8", "1f @5 2f", "belongs at @1"),
        ("a.mem --bits 8", "1f xx", "`xx` is not a word"),
        ("a.hex", ":02000000FFE619\n", "Intel HEX"),
        ("a.txt", "65510\n300\n9000\n300\n65510\n", "--bits 16"),
        ("a.coe", "coefdata=10,11;", "--radix 10"),
        ("a.coe", "radix=16;coefdata=3fcd5,820;", "--bits 18"),
        ("a.coe", "radix=10;coefdata=1,,2;", "a value is missing"),
        ("a.coe", "radix=10;coefdata=1,2;\n3,4;", "more values follow"),
        ("a.coe", "radix=10;coefficient_width=8;coefdata=200;", "200 may stand for -56"),
        ("a.mif", &MIF.replace("END;", ""), "cut short"),
        ("a.mif", &MIF.replace("6: 1", "7: 1 1"), "beyond the DEPTH of 8"),
        ("a.mif", &MIF.replace("02;", "02"), "not one entry"),
        ("a.fcf", IIR, "--select numerator"),
        ("a.fcf", "SOS Matrix:\n1 2 1 1 0.5 0.25\nScale Values:\n0.5\n", "recursive (IIR)"),
        ("a.fcf", &FIXED.replace("003\n", ""), "given as 3, and 2 values follow"),
        ("a.h", ARRAYS, "`low` (3 values) and `high` (3 values)"),
        ("a.h --select hihg", ARRAYS, "did you mean `high`?"),
        ("a.h", "uint16_t h[] = {0xffdc, 1};", "--unsigned"),
        ("a.h", "int h[] = {0xffdc, 0x0001};", "--bits 16"),
        ("a.h", "int h[1] = {1, 2};", "is given 2 values"),
        ("a.h", "#define A A\nint h[] = {A};", "not a constant"),
        ("a.h", "#define A 1+1\nint h[] = {A*2};", "not a constant"),
        ("a.h", "int h[] = {1,\n#if X\n2,\n#endif\n3};", "not a constant"),
        ("a.h", "float biquad[] = {1, 2, 1, 0.5, 0.25};", "recursive (IIR)"),
        ("a.csv", COLUMNS, "--select low"),
        ("a.csv", "0,5\n1,25\n2,5\n", "--decimal-comma"),
        ("a.csv", "0.1,0.2,0.1,1,-0.5,0.25\n", "second-order sections"),
        ("a.txt", "4\n0.5\n1\n1\n0.5", "the number of taps"),
        ("a.txt", "0.5abc\n1\n2\n", "`0.5abc`"),
        ("a.txt", "1\nnan\n2\n", "row 2"),
        ("a.txt", "1\nN/A\n2\n", "row 2"),
        ("a.txt", "0.1,O.2,0.3\n0.5,0.6\n", "`O.2`"),
        ("a.txt", "O.1\n0.2\n0.3\n", "`O.1`"),
        ("a.txt", "0.1+0.2j\n0.3+0.1j\n", "not a finite real number"),
        ("a.txt", "b = [x, 1, 2]\na = [1, 2]", "several lists"),
        ("a.csv", "n/a,1,2\n", "`n/a`"),
        ("a.csv", "-12;1.250;-12\n", "decimals or thousands"),
        ("a.csv", "-12,\"1,250\",-12\n", "decimals or thousands"),
        ("a.coe", "radix=10;\ncoefdata=-0,25,\n0,5;", "could mark decimals"),
        ("a.hex", "00000001\n00000010\n", "--radix 2"),
        ("a.fcf", "0.5\nNumerator:\n1\n", "under no heading"),
        ("a.txt", "", "no taps"),
    ] {
        let found = load(arguments, text)
            .map_or_else(|error| error.to_string(), |taps| format!("{taps:?}"));
        faults.extend((!found.contains(expected)).then(|| format!("{text}\ngives {found}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn what_was_assumed_is_told() {
    assert_eq!(
        load("a.mif", "110\n011\n").unwrap().notes,
        ["the words were read as 3-bit two's complement"]
    );
    assert!(load("a.coe", "radix=10;\ncoefdata=1,2,").unwrap().notes[0].contains("cut short"));
    assert_eq!(load("a.fcf", FIXED).unwrap().rates, [("decimation", 4)]);
}

#[test]
fn whatever_is_written_reads_back() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(6);
    for bits in (2..=40).step_by(5) {
        let mut draw = |_| random.random_range(-1_i64 << (bits - 1)..1 << (bits - 1));
        let words = (0..bits % 7).map(&mut draw).chain([-1]);
        let whole: Vec<_> = words.map(|word| BigRational::from_integer(word.into())).collect();
        let step = BigRational::new(1.into(), (1_i64 << bits).into());
        let fractions: Vec<_> = whole.iter().map(|word| word * &step).collect();
        let any = ["coe", "fcf", "h", "csv", "json", "npy"]
            .map(|format| [(format, &whole), (format, &fractions)]);
        let of_words = ["mif", "mem", "memb"].map(|format| (format, &whole));
        for (format, values) in any.into_iter().flatten().chain(of_words) {
            let name = format!("a.{format}");
            let bytes = write::file(name.as_ref(), values, bits).unwrap();
            assert_eq!(&load(&name, &bytes).unwrap().values, values, "{name}, {bits} bits");
        }
    }
}

#[test]
fn a_damaged_file_loads_or_renders_an_error() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let marks: Vec<char> = "é0-;,:=[]{}()%#\"\n x".chars().collect();
    for (arguments, text, _) in READABLE.iter().cycle().take(10 * READABLE.len()) {
        let mut damaged: Vec<char> = text.chars().collect();
        let at = random.random_range(0..damaged.len());
        match random.random_range(0..4) {
            0 => damaged.truncate(at),
            _ => damaged[at] = marks[random.random_range(0..marks.len())],
        }
        if let Err(error) = load(arguments, String::from_iter(damaged)) {
            assert!(error.to_string().contains("a."), "{error}");
        }
    }
}
