//! The standards by name, against OpenJPEG.

use std::fs;

use crate::support::{Scratch, assert_mentions, in_project, largest_difference, outcome};

const PICTURES: &str =
    "bank.dimensions=2 input.bits=8 input.signed=false input.max_width=512 hardware.effort=0";

/// The pixels of a binary PGM file, which are its last bytes.
fn pixels(path: impl AsRef<std::path::Path>, count: usize) -> Vec<u8> {
    let bytes = fs::read(path).unwrap();
    bytes[bytes.len() - count..].to_vec()
}

/// Writes the top left corner of the camera picture.
fn write_crop(scratch: &Scratch, [width, height]: [usize; 2]) -> Vec<u8> {
    let camera = pixels(in_project("examples/signals/camera.pgm"), 512 * 512);
    let crop: Vec<u8> =
        camera.chunks(512).take(height).flat_map(|row| &row[..width]).copied().collect();
    fs::write(
        scratch.path("crop.pgm"),
        [format!("P5\n{width} {height}\n255\n").as_bytes(), &crop].concat(),
    )
    .unwrap();
    crop
}

/// The greatest distance of the deepest low band from OpenJPEG's, which is clipped to pixels.
fn distance_from_openjpeg(scratch: &Scratch, levels: usize, flags: &str) -> f64 {
    let compress = format!("opj_compress -i crop.pgm -o crop.j2k -n {} {flags}", levels + 1);
    for line in [compress, format!("opj_decompress -i crop.j2k -o low.pgm -r {levels}")] {
        let mut words = line.split_whitespace();
        let run = outcome(scratch.command(words.next().unwrap()).args(words));
        assert_eq!(run.status, Some(0), "{line}\n{}", run.stderr);
    }
    scratch.succeed("sim out crop.pgm -o bands.npz");
    let ours: Vec<f64> = scratch.arrays("bands.npz")[&format!("ll{levels}")]
        .iter()
        .map(|value| value.clamp(0.0, 255.0))
        .collect();
    let theirs: Vec<f64> =
        pixels(scratch.path("low.pgm"), ours.len()).into_iter().map(f64::from).collect();
    largest_difference(&ours, &theirs)
}

#[test]
fn the_low_bands_are_openjpegs() {
    let scratch = Scratch::new();
    for (wavelet, flags, allowed, step) in
        [("jpeg2000-53", "", 0.0, 1), ("jpeg2000-97", "-I", 2.0, 2)]
    {
        for levels in (1..=5).step_by(step) {
            scratch.generate(wavelet, &format!("{PICTURES} bank.levels={levels}"));
            for size in [[512, 512], [301, 203], [67, 150]] {
                write_crop(&scratch, size);
                assert!(
                    distance_from_openjpeg(&scratch, levels, flags) <= allowed,
                    "{wavelet} {levels} {size:?}"
                );
            }
        }
    }
    // The comparison can fail: this is the same filter without the standard's rounding.
    scratch.generate("vc2-legall53", &format!("{PICTURES} bank.levels=1"));
    assert!(distance_from_openjpeg(&scratch, 1, "") > 2.0);
}

#[test]
fn the_verilog_returns_a_picture_bit_for_bit() {
    let scratch = Scratch::new();
    scratch.generate("jpeg2000-53", &format!("{PICTURES} bank.levels=3"));
    let crop = write_crop(&scratch, [511, 203]);
    scratch.succeed("sim out crop.pgm -o model.npz");
    scratch.succeed("sim out crop.pgm -o bands.npz --engine verilator");
    assert_eq!(scratch.arrays("bands.npz"), scratch.arrays("model.npz"));
    scratch.succeed("sim out bands.npz -o back.pgm --inverse --engine verilator");
    assert!(pixels(scratch.path("back.pgm"), crop.len()) == crop);
    scratch.succeed("sim out crop.pgm -o bands.png");
    assert!(fs::read(scratch.path("bands.png")).unwrap().starts_with(b"\x89PNG"));
    assert_mentions(
        &scratch.read("out/report.html"),
        &["Tree and memory", "hh1 (band 9)", "level1v_line_memory"],
    );
}

#[test]
fn analysis_stores_few_lines_and_refuses_a_wider_image() {
    let scratch = Scratch::new();
    for (wavelet, lines) in [("jpeg2000-53", 3), ("jpeg2000-97", 5)] {
        scratch.generate(wavelet, &format!("{PICTURES} bank.levels=3 input.max_width=400"));
        let verilog = scratch.read(&format!("out/rtl/{}_analysis.v", wavelet.replace('-', "_")));
        // Every memory of these cores is one word wide, but for the queues of a few beats.
        let words = |line: &str| {
            Some(line.strip_suffix("];")?.split_once(" [0:")?.1.parse::<usize>().ok()? + 1)
        };
        let stored: usize = verilog.lines().filter_map(words).filter(|&words| words >= 100).sum();
        assert_eq!(stored, lines * (400 + 200 + 100));
    }
    write_crop(&scratch, [401, 2]);
    assert_mentions(
        &scratch.fail(2, "sim out crop.pgm -o bands.npz"),
        &["400", "input.max_width=401"],
    );
}

#[test]
fn every_integer_standard_verifies() {
    for name in
        banksmith_design::standards::names().into_iter().filter(|&name| name != "jpeg2000-97")
    {
        let scratch = Scratch::new();
        let shape = if name == "vc2-haar-shift" {
            "bank.dimensions=2 input.max_width=5"
        } else {
            "bank.levels=2"
        };
        assert_eq!(
            scratch.generate(name, &format!("input.bits=8 {shape}"))["round_trip"]["lossless"],
            true
        );
        scratch.check();
    }
}

#[test]
fn your_own_symmetric_steps_round_as_jpeg_2000_does() {
    let scratch = Scratch::new();
    fs::copy(in_project("examples/lifting-53.toml"), scratch.path("own.toml")).unwrap();
    scratch.write_samples("x.csv", &crate::support::noise(41, 8));
    let bands = ["own.toml", "jpeg2000-53"].map(|spec| {
        scratch.generate(spec, "bank.levels=3 bank.boundary=mirror input.bits=8 input.signed=true accuracy.lossless=true hardware.interface=axi-stream");
        scratch.succeed("sim out x.csv -o bands.npz");
        scratch.arrays("bands.npz")
    });
    assert_eq!(bands[0], bands[1]);
}
