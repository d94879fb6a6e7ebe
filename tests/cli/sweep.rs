//! A seeded sample of wavelets, widths and options. `make sweep` runs all wavelets and widths.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::Scratch;

fn draw(widths: impl Iterator<Item = u32>, seed: u64) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut wavelets = banksmith_design::wavelet_names();
    wavelets.retain(|name| banksmith_design::wavelet(name).unwrap().analysis()[0].len() <= 14);
    for bits in widths {
        let wavelet = wavelets.choose(&mut random).unwrap();
        let mut pick = |options: &[&str]| options.choose(&mut random).unwrap().to_string();
        let structures = ["auto", "lifting", "polyphase", "lattice"];
        let settings = [
            format!("input.bits={bits}"),
            format!("input.signed={}", pick(&["true", "false"])),
            format!(
                "accuracy.{}",
                pick(&["max_error=1", "max_error=6", "snr_db=25", "snr_db=70", "lossless=true"])
            ),
            format!(
                "hardware.structure={}",
                pick(&structures[..if wavelet.contains("bio") { 3 } else { 4 }])
            ),
            format!(
                "hardware.target={}",
                pick(&["generic", "ice40-hx8k", "ice40-hx8k", "ecp5-85k", "xilinx7", "asic"])
            ),
            format!("hardware.interface={}", pick(&["strobe", "axi-stream"])),
            if random.random_ratio(1, 3) {
                format!("hardware.clock_mhz={}", random.random_range(20..400))
            } else {
                String::new()
            },
        ];
        println!("{wavelet} {settings:?}");
        let scratch = Scratch::new();
        scratch.generate(wavelet, &settings.join(" "));
        scratch.check();
    }
}

#[test]
fn narrow_inputs_verify() {
    draw([2, 3, 5, 8, 11, 14].into_iter(), 1);
}

#[test]
fn wide_inputs_verify() {
    draw([17, 24, 31, 32].into_iter(), 2);
}

#[test]
fn the_longest_wavelet_verifies() {
    let scratch = Scratch::new();
    scratch.generate("coif17", "input.bits=6 hardware.effort=0");
    scratch.succeed("verify out --simulator icarus");
}
