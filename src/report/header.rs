//! What a module computes, for the top of its file.

use banksmith_design::Fir;
use banksmith_math::to_f64;
use num_rational::BigRational;

use super::{operators, round_trip, worst_bound};
use crate::core::Core;
use crate::design::{Design, Role};
use crate::error::listed;
use crate::ideal::{Band, Filters, Layout};
use crate::plot;
use crate::spec::Boundary;
use crate::transform::Transform;

/// A line for each of the core's manner, its channels and its clipping, if it has them.
fn particulars(core: &Core) -> String {
    let (netlist, mut lines) = (&core.netlist, Vec::new());
    let profile = netlist.profile();
    lines.extend(profile.manner.as_ref().map(|manner| format!("The arithmetic is {manner}.")));
    if let Some(loops) = &core.loops {
        lines.push(format!("It is recursive, with {}.", loops.timing()));
        lines.push(format!("On silent input, {}.", loops.guarantee()));
    }
    if core.cascade.is_none() && profile.interval > 1 {
        let beats = core.beats_per_block().into_iter().max().unwrap_or(1);
        let samples = if beats > 1 { ", and its samples go one in a beat" } else { "" };
        lines.push(format!("A block takes {} clocks{samples}.", profile.interval));
    }
    if profile.startup > 0 {
        lines.push(format!("After reset, the first block waits for {} clocks.", profile.startup));
    }
    if let channels @ 2.. = netlist.input().channels() {
        lines.push(format!(
            "{channels} channels take turns, from tid 0 up. A beat that is out of turn is dropped."
        ));
    }
    if netlist.output().find("overflow").is_some() {
        lines.push("Results are clipped to their fields, and overflow is high with a beat in which any was.\nThe error below counts from ideal results that are clipped alike.".into());
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

/// What the ports of a transform's core carry.
fn conventions(transform: &Transform, core: &Core) -> String {
    let (shape, role) = (&transform.shape, core.role);
    let names = transform
        .band_names()
        .into_iter()
        .enumerate()
        .map(|(band, name)| format!("{band} = {name}"));
    let names: Vec<String> = names.collect();
    let names: Vec<String> = names.chunks(8).map(|line| line.join(", ")).collect();
    let samples = match (shape.is_image(), shape.is_framed()) {
        (true, _) => {
            "Pixels go in raster order: tuser marks a frame's first, and tlast each row's last."
        }
        (_, true) => "tlast marks the last sample of a frame.",
        _ => "Samples form an endless stream.",
    };
    let mut lines = vec![
        samples.into(),
        "Each band's coefficients go in their own order, and the low bits of tuser name the band:"
            .into(),
        format!("  {}", names.join(",\n  ")),
    ];
    let mut add = |holds: bool, line: &str| lines.extend(holds.then(|| line.into()));
    add(
        core.netlist.input().lanes() > 1,
        "Each lane of a beat has its own band number, and tkeep says which lanes count.",
    );
    add(transform.legend().is_some(), transform.legend().unwrap_or_default());
    add(role == Role::Synthesis, "The bands must be interleaved as an analysis core gives them.");
    add(
        shape.is_framed(),
        "tlast marks the last coefficient of a frame. error pulses for a frame of the wrong size.",
    );
    add(
        shape.hides_parity() && !shape.is_image(),
        "With it, the upper bits of tuser say which levels had an odd length.",
    );
    let longest = format!("A frame has at most {} samples.", shape.limit.width);
    let is_embedded = transform.spec.boundary == Boundary::Embedded;
    add(is_embedded && !shape.is_image(), &longest);
    add(is_embedded, "The last coefficients of each line hold the final states of the loops.");
    add(
        is_embedded && role == Role::Synthesis,
        "Each line is stored and run backwards from those states, so none leaves before its end has come.",
    );
    add(shape.is_image(), "width and height are read with a frame's first beat.");
    lines.join("\n")
}

fn of_transform(design: &Design, transform: &Transform, core: &Core) -> String {
    let accuracy = match core.is_exact() {
        true => {
            "Each lifting step rounds to whole numbers, and synthesis undoes it bit for bit.".into()
        }
        false => format!(
            "On any input, each result is within {} of the ideal, in steps of the input samples.",
            worst_bound(core)
        ),
    };
    let kernels: Vec<String> = core
        .kernels
        .iter()
        .enumerate()
        .map(|(index, kernel)| format!("k{index} ({})", kernel.structure))
        .collect();
    format!(
        "The {} of {},\nfor {}.\n{accuracy}\nThe stages take turns in {}, with {} in all.\n{}\n{}",
        core.role,
        transform.title(),
        design.ideal.title,
        listed(kernels, "and"),
        operators(core),
        particulars(core),
        conventions(transform, core),
    )
}

pub fn header(design: &Design, core: &Core) -> String {
    if let Some(transform) = &design.ideal.transform {
        return of_transform(design, transform, core);
    }
    let (title, structure, operators) =
        (&design.ideal.title, core.kernel().structure, operators(core));
    let (what, equations) = match (&design.ideal.filters, core.role, &design.round_trip) {
        (Filters::Lone(fir), ..) => ("The core".into(), of_filter(fir)),
        (Filters::Pair(pair), Role::Synthesis, Some(trip)) => (
            "One-level synthesis".into(),
            format!(
                "Beat k brings {}, and gives {}.{}\nBehind the analysis core, y is {}.",
                coefficients(&pair.layout),
                beat('y', design.spec.bank.samples_per_beat()),
                places(&pair.layout),
                round_trip(design, trip)
            ),
        ),
        (Filters::Pair(pair), role, _) => {
            (format!("One-level {role}"), of_bank(design, &pair.layout))
        }
    };
    let is_beat_a_block = core.netlist.input().words().len() == core.fields[0].len()
        && core.beats_per_block() == [1; 2];
    let equations =
        if is_beat_a_block { equations } else { equations.replacen("Beat k", "Block k", 1) };
    let manner = particulars(core);
    let (filters, owner) = match design.ideal.pair() {
        Some(_) => ("filters", "filters'"),
        None => ("filter", "filter's"),
    };
    let accuracy = match core.is_exact() {
        true => format!("No bit is dropped: each result is exactly that of the {filters}."),
        false => format!(
            "On any input, each result is within {} of the ideal {owner}, in steps of the input samples.",
            worst_bound(core)
        ),
    };
    format!(
        "{what} for {title}: a {structure} datapath of {operators}.\n{equations}\n{manner}{accuracy}{}",
        listed_taps(design, core.role),
    )
}

/// The first and the last of so many fields, which hold a beat of a signal.
fn run([first, last]: [&str; 2], signal: &str, count: usize) -> String {
    let between = if count == 2 { "and" } else { "to" };
    match count {
        1 => format!("{first} = {signal}[k]"),
        _ => format!(
            "{first} = {signal}[{count}k] {between} {last} = {signal}[{count}k+{}]",
            count - 1
        ),
    }
}

/// The samples of one beat.
fn beat(signal: char, count: usize) -> String {
    run([&format!("{signal}0"), &format!("{signal}{}", count - 1)], &signal.to_string(), count)
}

/// Those of one block.
fn coefficients(layout: &Layout) -> &'static str {
    match layout.frames {
        2.. => "two coefficients of each band",
        _ if layout.is_uniform() => "one coefficient of each band",
        _ => "each band's next coefficients",
    }
}

/// A line for each band that says which coefficients its fields hold, unless each has just one.
fn places(layout: &Layout) -> String {
    let line = |band: &Band| {
        let (name, count, fields) = (&band.name, band.results, layout.fields_of(band, 0).concat());
        format!("\n  {}", run([&fields[0], &fields[count - 1]], name, count))
    };
    layout.bands.iter().filter(|_| !layout.is_uniform()).map(line).collect()
}

fn of_bank(design: &Design, layout: &Layout) -> String {
    let size = design.spec.bank.samples_per_beat();
    let newest =
        |age: usize| if size > 1 { format!("{size}k+{}", size - 1 - age) } else { "k".into() };
    let equation = match (layout.is_complex && design.ideal.recursion().is_none(), layout.frames) {
        _ if !layout.is_uniform() => format!(
            "Each is the sum over n of h[n] x[{}-n], where h is that field's analysis filter.",
            newest(0)
        ),
        (false, _) => format!(
            "band[k] = sum over n of h[n] x[{}-n], where h is the band's analysis filter.",
            newest(0)
        ),
        (true, frames) => {
            let times = match frames {
                1 => newest(0),
                _ => format!("{} for f0 and {} for f1", newest(size / 2), newest(0)),
            };
            format!(
                "band<c> = sum over n of p[t-n] x[n] exp(-2 pi j c n / {size}),\n  where p is the prototype, and t = {times}."
            )
        }
    };
    let centre = |band: &Band| Some(format!("{} {}", band.name, plot::plain(&band.centre?)));
    let centres: Vec<String> = layout.bands.iter().filter_map(centre).collect();
    let lines: Vec<String> = centres.chunks(5).map(|line| line.join(", ")).collect();
    let centres = match lines.is_empty() {
        true => String::new(),
        false => format!("\nThe bands' centres, in cycles per sample:\n  {}.", lines.join(",\n  ")),
    };
    format!(
        "Beat k brings {}, and gives {}:{}\n  {equation}{centres}",
        beat('x', size),
        coefficients(layout),
        places(layout)
    )
}

fn of_filter(fir: &Fir) -> String {
    let (down, up) = (fir.decimation(), fir.interpolation());
    let index = if down == 1 { "j-n".into() } else { format!("{down}j+{}-n", down - 1) };
    let source = match up {
        1 => format!("x[{index}]."),
        _ => format!("u[{index}], where u[{up}i] = x[i] and u is zero between."),
    };
    format!(
        "Beat k brings {}, and gives {}:\n  y[j] = sum over n of h[n] {source}",
        beat('x', down),
        beat('y', up)
    )
}

/// The ideal filters, if they are short enough to be worth reading.
fn listed_taps(design: &Design, role: Role) -> String {
    let ideal = &design.ideal;
    let mut filters = ideal.taps_of(role);
    let (names, title) = match ideal.filters {
        Filters::Lone(_) if ideal.recursion().is_some() => {
            let transfers = ideal.recursion().into_iter().flat_map(|own| &own.transfers.analysis);
            filters = transfers.flat_map(|own| [&own.numerator[..], &own.denominator]).collect();
            (vec!["b".into(), "a".into()], "filter, of which h is the response".into())
        }
        Filters::Pair(_) => (ideal.output_names(Role::Analysis), format!("{role} filters")),
        Filters::Lone(_) => (vec!["h".into()], "filter".into()),
    };
    let width = names.iter().map(String::len).fold(4, usize::max);
    let list = |(name, taps): (String, &[BigRational])| {
        let decimals = if taps.iter().all(BigRational::is_integer) { 0 } else { 6 };
        // A recursive filter's coefficients differ widely in size, and need more digits.
        let is_recursive = ideal.recursion().is_some();
        let text = |tap: &BigRational| match is_recursive {
            true => format!("{:17.10e}", to_f64(tap)),
            false => format!("{:10.decimals$}", to_f64(tap)),
        };
        let taps: Vec<String> = taps.iter().map(text).collect();
        let lines: Vec<String> =
            taps.chunks(if is_recursive { 5 } else { 8 }).map(|line| line.join(" ")).collect();
        format!("\n  {name:width$}{}", lines.join(&format!("\n  {:width$}", "")))
    };
    let longest = if ideal.pair().is_some() {
        ideal.taps()
    } else {
        filters.iter().map(|taps| taps.len()).max().unwrap_or(0)
    };
    if longest > 32 || longest * names.len() > 128 {
        return String::new();
    }
    format!(
        "\n\nThe ideal {title}:{}",
        names.into_iter().zip(filters).map(list).collect::<String>()
    )
}
