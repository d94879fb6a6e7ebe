//! Every key of a spec. The parser admits these and no others, and the JSON Schema is printed
//! from them, so a new key is one entry here and the line that reads it.

use Shape::*;

use crate::spec::bank::{self, MAX_FILTERS, MAX_TAPS};
use crate::spec::cosine::MAX_FRAME;
use crate::spec::multiband::{MAX_CHANNELISER, MAX_DEGREE, MAX_PROTOTYPE};
use crate::spec::rate::{MAX_CHANNELS, MAX_SAMPLES};
use crate::spec::recursive::{MAX_DELAY, MAX_ORDER, MAX_SECTIONS};
use crate::spec::transform::MAX_UNEVEN_LEVELS;
use crate::spec::{
    Algorithm, Bell, Boundary, Construction, DftForm, Dither, Form, Interface, LimitCycles, Method,
    Multipliers, PairAlgorithm, Quantiser, RateAlgorithm, ResetPolarity, ResetStyle, Response,
    Rounding, Sections, Shaping, Shrink, Solver, Structure, Target, output, process,
};

#[derive(Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub shape: Shape,
    pub description: &'static str,
}

/// The values that a key can take in some spec or other. Ranges include both ends.
#[derive(Clone, Copy)]
pub enum Shape {
    Boolean,
    Whole(i32, i32),
    Among(&'static [i32]),
    Real(f64, f64),
    /// Above zero, and below the limit if there is one.
    Positive(Option<f64>),
    /// A decimal, or a fraction in quotes.
    Exact,
    /// A string that matches a regular expression.
    Text(&'static str),
    Words(fn() -> Vec<&'static str>),
    Wavelet,
    /// From one to so many items.
    List(&'static Shape, usize),
    /// A list of none.
    Empty,
    Pair(&'static Shape),
    Either(&'static [Shape]),
    Table(&'static [Key]),
}

const fn key(name: &'static str, shape: Shape, description: &'static str) -> Key {
    Key { name, shape, description }
}

fn words<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|(word, _)| *word).collect()
}

fn kinds() -> Vec<&'static str> {
    bank::kinds().map(|kind| kind.name).collect()
}

const COUNT: Shape = Whole(0, MAX_TAPS as i32);
const FILE: Shape = Either(&[Text("."), Table(FILE_KEYS)]);
const TAPS: Shape = Either(&[List(&Exact, MAX_TAPS), FILE]);
const VECTORS: Shape = List(&List(&Exact, 32), MAX_DEGREE);
const BLOCKS: Shape = Either(&[List(&Whole(1, MAX_TAPS as i32), MAX_TAPS), Empty]);
const MATRIX: Shape = List(&List(&Either(&[Exact, Pair(&Exact)]), 32), 32);
const POLYNOMIAL: Shape = Either(&[List(&Exact, MAX_ORDER + 1), FILE]);
const EDGES: Shape = Either(&[Positive(Some(0.5)), List(&Positive(Some(0.5)), 2)]);
const BRANCH: Shape = Either(&[List(&List(&Exact, 3), MAX_SECTIONS), Empty]);
const PER_BAND: Shape = Either(&[Exact, List(&Exact, process::MAX_BANDS)]);
const SECTIONS: Shape = List(&Either(&[Exact, Pair(&Exact)]), MAX_TAPS / 2);

impl Shape {
    /// The keys of the table that a value of this shape can be or hold.
    fn keys(&self) -> Option<&'static [Key]> {
        match self {
            Table(keys) => Some(keys),
            List(item, _) | Pair(item) => item.keys(),
            Either(shapes) => shapes.iter().find_map(Self::keys),
            _ => None,
        }
    }
}

/// The keys of the table with the dotted key `table`.
pub fn of(table: &str) -> &'static [Key] {
    table.split_terminator('.').fold(TOP, |keys, name| {
        keys.iter().find(|key| key.name == name).and_then(|key| key.shape.keys()).unwrap_or(&[])
    })
}

#[rustfmt::skip]
pub const TOP: &[Key] = &[
    key("name", Text("^[A-Za-z_][A-Za-z0-9_]{0,63}$"),
        "The prefix of every module's name. It cannot be a Verilog keyword."),
    key("bank", Table(BANK), "The ideal filters, and the transform that is made of them."),
    key("input", Table(INPUT), "The format of the samples."),
    key("output", Table(OUTPUT), "The format of the results, if not the one that the accuracy implies."),
    key("accuracy", Table(ACCURACY),
        "How near the hardware must come to the ideal bank. Give one key at most."),
    key("coefficients", Table(COEFFICIENTS), "How coefficients are chosen."),
    key("hardware", Table(HARDWARE), "The form of the cores."),
    key("process", Table(PROCESS), "What is done to the bands between analysis and synthesis."),
];

#[rustfmt::skip]
const BANK: &[Key] = &[
    key("kind", Words(kinds),
        "How the bank is described, or the designer that computes it. Other keys imply the first five."),
    key("wavelet", Wavelet, "A name as in PyWavelets, or a standard's. `cyclic` also takes meyer, and `quincunx` neckels."),
    key("analysis", List(&TAPS, MAX_FILTERS),
        "A filter for each band, as taps or a file's name. Two are like dec_lo and dec_hi."),
    key("synthesis", List(&TAPS, MAX_FILTERS), "The same for the way back. They are derived if left out."),
    key("coefficients", Either(&[SECTIONS, FILE]),
        "A number for each section of a lattice, or for an orthogonal one a pair [cos, sin]."),
    key("gain", Exact, "The factor on both bands of a lattice, or on every tap of a lone filter."),
    key("steps", List(&Table(STEP), 256), "Lifting steps, in the order of analysis."),
    key("gains", Pair(&Exact), "The factors on the low and the high band."),
    key("taps", Either(&[TAPS, Whole(0, MAX_PROTOTYPE as i32)]),
        "A lone filter's taps, or their file. For a designer, the length, [analysis, synthesis], or for `rational-rate` [low, high]."),
    key("decimation", Whole(1, 64), "A lone filter, or an oversampled bank, keeps one result in so many."),
    key("interpolation", Whole(1, 64), "A lone filter raises the sample rate by this factor."),
    key("moments", Either(&[COUNT, Pair(&COUNT)]),
        "The vanishing moments that a designer must give, or [analysis, synthesis], or those of each tree."),
    key("solver", Words(|| words(Solver::WORDS)), "How `daublet` computes its taps."),
    key("transition", Positive(Some(0.5)),
        "The width of a designer's transition band, in cycles per sample."),
    key("weight", Exact, "For `basic`: the weight that is free once two moments are given up."),
    key("remainder", TAPS,
        "For `lagrange` and `complementary`: the shorter filter's factor beside its binomial."),
    key("vector", TAPS, "For `null-space`: the free vector."),
    key("sigma", Exact, "For `null-space`: the free scalar."),
    key("degree", COUNT, "The delays of a paraunitary lattice or a state-space bank, or for `spline` the degree of the B-spline."),
    key("order", COUNT, "The order of a recursive prototype's denominator, of a `spline`'s dual, or of a `directional` kernel."),
    key("low_pass", TAPS, "For `dual`: the synthesis low-pass, as taps or a file's name."),
    key("channels", Whole(2, MAX_CHANNELISER as i32), "The number of bands: up to 32, or 64 for `channeliser` and `local-cosine`."),
    key("signal", Either(&[Text("."), Table(RECORDING_KEYS)]), "For `adapted`: a recording, relative to the spec."),
    key("ar", TAPS, "For `adapted`: the denominator of an autoregressive source, such as [1, -0.9]."),
    key("ma", TAPS, "For `adapted`: the taps of a moving-average source."),
    key("autocorrelation", TAPS, "For `adapted`: the source's autocorrelation, from lag 0."),
    key("algorithm", Words(|| [words(Algorithm::WORDS), words(RateAlgorithm::WORDS), words(PairAlgorithm::WORDS)].concat()),
        "How `adapted`, `rational-rate` or `dual-tree` finds its bank."),
    key("phase_feedback", Boolean, "For the greedy algorithms: whether the target takes on the bank's phases."),
    key("vectors", VECTORS, "For `householder`: the direction that each stage delays."),
    key("reflections", VECTORS, "For `householder`: the directions that are then reflected."),
    key("angles", List(&List(&Exact, 496), MAX_DEGREE + 1), "For `givens`: each stage's angles, in radians."),
    key("frequencies", List(&Real(0.0, 0.5), MAX_DEGREE), "For `interpolating`: in cycles per block."),
    key("targets", List(&MATRIX, MAX_DEGREE), "For `interpolating`: the unitary polyphase matrix at each frequency."),
    key("finite_blocks", BLOCKS, "The sizes of the Jordan blocks at zero. The largest is the delay in blocks."),
    key("infinite_blocks", BLOCKS, "The sizes of the Jordan blocks at infinity."),
    key("stopband_db", Real(20.0, 120.0), "The attenuation that a designer must give each channel."),
    key("rolloff", Real(0.05, 1.0), "The width of a channel's transition band, over the spacing of channels."),
    key("oversampling", Whole(1, 2), "For `channeliser`: 2 decimates by half the number of channels."),
    key("ratio", Exact, "For `rational-rate`: the low band's share of the samples, such as \"2/3\"."),
    key("length", Whole(2, MAX_FRAME as i32), "For `cyclic`: the samples in a frame, an even number."),
    key("bell", Words(|| words(Bell::WORDS)), "For `local-cosine`: the window under which blocks overlap."),
    key("b", POLYNOMIAL, "For `iir`: the numerator, in rising powers of 1/z."),
    key("a", POLYNOMIAL, "For `iir`: the denominator."),
    key("sos", List(&List(&Exact, 6), MAX_SECTIONS), "For `iir`: second-order sections, each [b0, b1, b2, a0, a1, a2]."),
    key("allpass", POLYNOMIAL, "For `iir`: the denominator of an all-pass filter."),
    key("passband", EDGES, "Where the passband ends, in cycles per sample; for `iir` perhaps at both ends."),
    key("stopband", EDGES, "Where the stopband starts, likewise. For `rational-rate`: [low, high], at the upsampled rates."),
    key("ripple_db", Real(0.001, 3.0), "The passband's ripple, from peak to peak."),
    key("response", Words(|| words(Response::WORDS)), "For `iir`: the shape of a filter that is designed from its edges."),
    key("sections", Words(|| words(Sections::WORDS)), "For `iir`: the sections of its lattice."),
    key("limit_cycles", Words(|| words(LimitCycles::WORDS)),
        "Whether loops round toward zero and so have none, or round as is cheapest."),
    key("branches", Pair(&BRANCH), "The all-pass sections of both branches of a pair, each as its denominator."),
    key("construction", Words(|| words(Construction::WORDS)), "How `iir-state-space` keeps both sides stable."),
    key("form", Words(|| words(DftForm::WORDS)), "Where `iir-dft` has its loops."),
    key("delay", Whole(0, MAX_DELAY as i32), "For `iir-cosine`: the round trip's delay in samples, a block's wait included. For `rational-rate`: in blocks."),
    key("decimated", Boolean, "For `directional`: whether each orientation keeps only every other column."),
    key("levels", Whole(1, MAX_UNEVEN_LEVELS as i32), "How many times the signal is split: up to 12, or more at a rational rate."),
    key("dimensions", Whole(1, 2), "1 for signals, 2 for images."),
    key("boundary", Words(|| words(Boundary::WORDS)),
        "What lies beyond the ends of a frame; `none` is an endless stream."),
    key("tree", Either(&[Words(|| vec!["octave", "full"]), List(&Text("^[avhd]{1,12}$"), 256)]),
        "Which bands are split again: the lowest, all, or those above these PyWavelets paths."),
    key("correlation", Positive(Some(1.0)),
        "For the boundary `orthogonal`: the correlation of neighbouring samples."),
];

#[rustfmt::skip]
const STEP: &[Key] = &[
    key("predict", TAPS, "odd[k] += sum of taps[i] * even[k + offset + i]"),
    key("update", TAPS, "even[k] += sum of taps[i] * odd[k + offset + i]"),
    key("offset", Whole(-64, 64), "The position of the first tap."),
];

#[rustfmt::skip]
const FILE_KEYS: &[Key] = &[
    key("file", Text("."), "A file of taps, relative to the spec."),
    key("select", Either(&[Text("."), Whole(0, i32::MAX)]),
        "Which of the file's filters to take, by name or number."),
    key("radix", Among(&[2, 8, 10, 16]), "The base of its words, if the file does not say."),
    key("bits", Whole(1, 64), "The width of its words, which places their sign bit."),
    key("unsigned", Boolean, "Whether its words have no sign bit."),
    key("decimal_comma", Boolean, "Whether its commas are decimal points."),
];

#[rustfmt::skip]
const RECORDING_KEYS: &[Key] = &[
    key("file", Text("."), "A signal file, relative to the spec."),
    key("column", Either(&[Text("."), Whole(1, i32::MAX)]), "Which of the file's signals to take, by name or number."),
    key("decimal_comma", Boolean, "Whether its commas are decimal points."),
];

#[rustfmt::skip]
const INPUT: &[Key] = &[
    key("bits", Whole(2, 32), "The width of a sample."),
    key("signed", Boolean, "Whether samples are two's complement."),
    key("complex", Boolean, "For `channeliser` and `iir-dft`: whether a sample is two words, I and Q."),
    key("max_width", Whole(1, 65535), "The widest image, in pixels."),
    key("max_height", Whole(1, 65535), "The tallest image, in pixels."),
    key("max_length", Whole(1, 1 << 24), "The longest frame under the boundary `periodization` or `embedded`."),
];

#[rustfmt::skip]
const FORMAT: [Key; 5] = [
    key("bits", Whole(2, output::MAX_BITS), "The width of a result."),
    key("step", Exact, "The value of its lowest bit, in steps of the input: a power of two."),
    key("signed", Boolean, "Whether results are two's complement. Unsigned ones must saturate."),
    key("rounding", Words(|| words(Rounding::WORDS)), "What becomes of the bits that are dropped."),
    key("saturate", Boolean, "Clip results to the field, and say so on the port `overflow`."),
];

#[rustfmt::skip]
const OUTPUT: &[Key] = &[
    FORMAT[0], FORMAT[1], FORMAT[2], FORMAT[3], FORMAT[4],
    key("analysis", Table(&FORMAT), "The same keys, for the analysis core alone."),
    key("synthesis", Table(&FORMAT), "The same keys, for the synthesis core alone."),
];

#[rustfmt::skip]
const ACCURACY: &[Key] = &[
    key("snr_db", Positive(None),
        "The worst band's signal-to-noise ratio on full-scale white noise, in decibels."),
    key("max_error", Positive(None), "A proved bound on the error, in steps of the input."),
    key("lossless", Boolean, "Synthesis returns the input bit for bit."),
    key("exact", Boolean, "No bit is dropped. For the methods `rational` and `given`."),
];

#[rustfmt::skip]
const COEFFICIENTS: &[Key] = &[
    key("method", Words(|| words(Method::WORDS)),
        "The cheapest that meet the accuracy, a nearby bank with exact moments, or your own."),
    key("vanishing_moments", Whole(1, 512), "For `rational`: the moments to keep."),
    key("deviation", Real(0.0, 1.0),
        "For `rational`: the largest sum of squared differences from the ideal filters."),
    key("residual", Real(0.0, 1.0),
        "For `rational`: how far a lattice's second moment may be from vanishing."),
];

#[rustfmt::skip]
const PROCESS: &[Key] = &[
    key("form", Words(|| words(Form::WORDS)), "One module from samples to samples, or an encoder and a decoder."),
    key("gain", PER_BAND, "A factor on all bands, or one for each."),
    key("noise_rms", Positive(None), "The white noise, in input steps, against which each band gets its Wiener gain."),
    key("threshold", Either(&[PER_BAND, Text("^port$")]),
        "A level for all bands but the lowest, or one for each band, or a port that gives them."),
    key("shrink", Words(|| words(Shrink::WORDS)), "What a threshold leaves of a coefficient above it."),
    key("quantiser", Words(|| words(Quantiser::WORDS)), "The points to which coefficients are rounded."),
    key("step", PER_BAND, "The quantiser's step in all bands, or in each."),
    key("bits_per_sample", Positive(None), "The bits that are shared out among the bands, in place of a step."),
    key("dither", Words(|| words(Dither::WORDS)), "The random numbers that are added in front of the quantiser."),
    key("shaping", Words(|| words(Shaping::WORDS)), "The filter around the quantisers."),
    key("order", Whole(0, process::MAX_ORDER), "The order of that filter."),
    key("tap_bits", Whole(1, process::MAX_TAP_BITS), "The fraction bits to which its taps are accurate."),
    key("signal", Either(&[Text("."), Table(RECORDING_KEYS)]), "A recording of typical input, relative to the spec."),
    key("ar", TAPS, "Or the denominator of an autoregressive source, such as [1, -0.95]."),
    key("ma", TAPS, "Or the taps of a moving-average source."),
    key("autocorrelation", TAPS, "Or the source's autocorrelation, from lag 0."),
    key("signal_rms", Positive(None), "The source's level, in input steps."),
];

#[rustfmt::skip]
const HARDWARE: &[Key] = &[
    key("structure", Words(|| words(Structure::WORDS)), "The datapath; `auto` keeps the cheapest."),
    key("target", Words(|| words(Target::WORDS)),
        "The device whose costs the search minimises. The Verilog is portable whichever it is."),
    key("interface", Words(|| words(Interface::WORDS)),
        "AXI4-Stream with back-pressure, or a valid signal alone."),
    key("multipliers", Words(|| words(Multipliers::WORDS)),
        "Shifts and adders, or products that synthesis maps to DSP blocks."),
    key("samples_per_clock", Either(&[Whole(1, MAX_SAMPLES as i32), Positive(Some(1.0)), Text("^[0-9]+ */ *[0-9]+$")]),
        "Over all channels: 1, whole blocks of the bank, or a fraction such as \"1/16\"."),
    key("sample_rate", Positive(None),
        "Of each channel, in hertz. With clock_mhz, it takes the place of samples_per_clock."),
    key("channels", Whole(1, MAX_CHANNELS), "The signals that take turns in each core, tagged by tid."),
    key("clock_mhz", Real(1.0, 5000.0), "The clock to pipeline for, and to constrain."),
    key("reset_polarity", Words(|| words(ResetPolarity::WORDS)),
        "The level that resets: `low` gives the port aresetn, and `high` areset."),
    key("reset_style", Words(|| words(ResetStyle::WORDS)), "Whether a reset waits for the clock."),
    key("effort", Real(0.0, 1000.0), "The search's work, as a multiple of the default."),
];
