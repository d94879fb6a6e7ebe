//! What a module computes, for the top of its file.

use banksmith_math::to_f64;
use num_rational::BigRational;

use super::{round_trip, worst_bound};
use crate::design::{Core, Design, Role};
use crate::ports;

pub fn header(design: &Design, core: &Core) -> String {
    let (title, structure, adders) = (&design.ideal.title, core.structure, core.adders());
    let equations = match core.role {
        Role::Analysis => "Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:\n  band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.".into(),
        Role::Synthesis => format!("Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].\nBehind the analysis core, y is {}.", round_trip(design)),
    };
    let accuracy = match core.is_exact() {
        true => "No bit is dropped: each result is exactly that of the filters.".into(),
        false => format!(
            "On any input, each result is within {} of the ideal filters', in steps of the input samples.",
            worst_bound(core)
        ),
    };
    format!(
        "One-level {} for {title}: a {structure} datapath of {adders} adders.\n{equations}\n{accuracy}{}",
        core.role,
        listed_taps(design, core.role),
    )
}

/// The ideal filters, if they are short enough to be worth reading.
fn listed_taps(design: &Design, role: Role) -> String {
    let bank = &design.ideal.bank;
    let filters = if role == Role::Analysis { bank.analysis() } else { bank.synthesis() };
    let list = |(name, taps): (&str, &Vec<BigRational>)| {
        let taps: Vec<String> = taps.iter().map(|tap| format!("{:10.6}", to_f64(tap))).collect();
        let lines: Vec<String> = taps.chunks(8).map(|line| line.join(" ")).collect();
        format!("\n  {name:4}{}", lines.join("\n      "))
    };
    let lists: String =
        ports::field_names(Role::Analysis).into_iter().zip(filters).map(list).collect();
    if design.ideal.taps() <= 32 {
        format!("\n\nThe ideal {role} filters:{lists}")
    } else {
        String::new()
    }
}
