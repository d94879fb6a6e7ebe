//! An analysis as rows of text, for the terminal and the report.

use std::fmt;

use super::fractional::RateMerits;
use super::frame::FrameMerits;
use super::merits::{CODING_LEVELS, LowPass, STOPBAND};
use super::oriented::{OrientedMerits, swing};
use super::source::Scores;
use super::{Analysis, BandMerits, Comparison, Cost, FilterMerits, Merits};
use crate::error::listed;
use crate::loops::Loops;
use crate::report::{bound, decibels};

/// The first row is the heading, and each row starts with its name.
pub struct Table(pub Vec<Vec<String>>);

impl Table {
    fn new(heading: &[&str]) -> Self {
        Self(vec![heading.iter().map(|&cell| cell.into()).collect()])
    }

    fn row<'a, T: 'a>(
        &mut self,
        name: &str,
        columns: impl IntoIterator<Item = &'a T>,
        cell: impl Fn(&T) -> String,
    ) {
        self.0.push([name.into()].into_iter().chain(columns.into_iter().map(cell)).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.0.iter().map(|row| row[column].chars().count()).max();
        let line = |row: &Vec<String>| {
            let cell = |(column, text)| format!("{text:0$}  ", width(column).unwrap_or(0));
            row.iter().enumerate().map(cell).collect::<String>().trim_end().to_owned()
        };
        f.write_str(&self.0.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}

/// A figure that is ideally zero, and may be as small as rounding.
pub fn small(value: f64) -> String {
    match value {
        0.0 => "0".into(),
        0.01..100.0 => format!("{value:.3}"),
        _ if value.is_finite() => format!("{value:.2e}"),
        _ => "-".into(),
    }
}

fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> String {
    let value = value.into().filter(|value| value.is_finite());
    let unsigned_zero =
        |text: String| if text.parse() == Ok(0.0) { text.replace('-', "") } else { text };
    value.map_or("-".into(), |value| unsigned_zero(format!("{value:.decimals$}")))
}

/// A figure of the analysis low-pass, and of the synthesis one if that differs.
fn sides(cell: impl Fn(&LowPass) -> String) -> impl Fn(&Merits) -> String {
    move |bank| match [cell(&bank.analysis), cell(&bank.synthesis)] {
        [analysis, synthesis] if analysis == synthesis => analysis,
        both => both.join(" / "),
    }
}

fn holder(low: &LowPass) -> String {
    match [low.holder_lower, low.holder].map(|bound| fixed(bound, 2)) {
        [lower, upper] if lower == upper => upper,
        bounds => bounds.join(" to "),
    }
}

fn yes_or_no(holds: bool) -> String {
    if holds { "yes" } else { "no" }.into()
}

/// The first few of a list.
fn abridged(cells: impl ExactSizeIterator<Item = String>) -> String {
    const MOST: usize = 5;
    let more = (cells.len() > MOST).then(|| "…".into());
    cells.take(MOST).chain(more).collect::<Vec<_>>().join(" ")
}

fn frame_rows(table: &mut Table, frames: [&FrameMerits; 2]) {
    table.row("frame bounds", frames, |frame| {
        frame.frame_bounds.map(|bound| fixed(bound, 4)).join(" to ")
    });
    let ratio = |frame: &FrameMerits| frame.frame_bounds[1] / frame.frame_bounds[0];
    if let [Some(ideal), Some(built)] = frames.map(|frame| frame.optimal_gains.as_ref())
        && ratio(frames[1]) > 1.001 * built.ratio
    {
        table.row("their ratio", frames, |frame| fixed(ratio(frame), 4));
        table.row("  with the best gains", [ideal, built], |best| fixed(best.ratio, 4));
        table.row("  which are", [ideal, built], |best| {
            abridged(best.gains.iter().map(|&gain| fixed(gain, 3)))
        });
    }
}

fn rate_rows(table: &mut Table, banks: [&RateMerits; 2]) {
    for (band, name) in ["low-pass stopband from", "high-pass stopband to"].into_iter().enumerate()
    {
        let name = format!("{name} {} (dB)", fixed(banks[0].stopband_edges[band], 4));
        table.row(&name, banks, |bank| fixed(bank.band_stopband_db[band], 1));
    }
    table.row("exact moments", banks, |bank| bank.vanishing_moments.to_string());
    table.row("error of those asked for", banks, |bank| small(bank.moment_error));
    table.row("shift error", banks, |bank| bank.shift_error.map(small).join(" / "));
    table.row("Q factor", banks, |bank| fixed(bank.q_factor, 2));
}

fn band_rows(table: &mut Table, banks: [&BandMerits; 2], source: &str) {
    if let [Some(ideal), Some(built)] = banks.map(|bank| bank.compaction.as_ref()) {
        table.row(&format!("coding gain on {source} (dB)"), [ideal, built], |own| {
            fixed(own.coding_gain_db, 3)
        });
        // A designer works in doubles, so its own bank is never exact.
        let claims = [None, Some(banks[1].paraunitary)];
        table.row("exactly paraunitary", &claims, |claim| claim.map_or("-".into(), yes_or_no));
        if banks[1].rate.is_none() && banks[1].cyclic.is_none() {
            table.row("exactly linear phase", banks, |bank| yes_or_no(bank.linear_phase));
        }
    }
    if let [Some(ideal), Some(built)] = banks.map(|bank| bank.cyclic.as_ref()) {
        table.row("orthogonal to within", [ideal, built], |own| small(own.orthogonality_error));
        table.row("symmetric to within", [ideal, built], |own| small(own.symmetry_error));
    }
    if let [Some(ideal), Some(built)] = banks.map(|bank| bank.rate.as_ref()) {
        rate_rows(table, [ideal, built]);
    } else if banks[1].stopband_db.is_some() {
        table.row("stopband (dB)", banks, |bank| fixed(bank.stopband_db, 1));
    }
    frame_rows(table, banks.map(|bank| &bank.frame));
    if banks.iter().all(|bank| bank.states.is_some()) {
        table.row("fewest delays", banks, |bank| fixed(bank.states.map(|states| states as f64), 0));
    }
    table.row("reconstruction error", banks, |bank| {
        bank.reconstruction_error.map_or("-".into(), small)
    });
}

fn pair_rows(table: &mut Table, banks: [&Merits; 2]) {
    table.row("vanishing moments", banks, sides(|low| low.vanishing_moments.to_string()));
    table.row(
        "by Taswell's two tests",
        banks,
        sides(|low| format!("{}, {}", low.numerical_moments[0], low.numerical_moments[1])),
    );
    table.row("next moment", banks, sides(|low| small(low.residual)));
    table.row("Sobolev exponent", banks, sides(|low| fixed(low.sobolev, 3)));
    table.row("Hölder exponent", banks, sides(holder));
    table.row("Hölder estimate", banks, sides(|low| fixed(low.holder_estimate, 2)));
    table.row(
        "stable over many levels",
        banks,
        sides(|low| low.stable.map_or("-", |stable| if stable { "yes" } else { "no" }).into()),
    );
    table.row(&format!("coding gain, {CODING_LEVELS} levels (dB)"), banks, |bank| {
        fixed(bank.coding_gain_db, 3)
    });
    table.row(
        &format!("stopband from {STOPBAND}π (dB)"),
        banks,
        sides(|low| fixed(low.stopband_db, 1)),
    );
    table.row(
        "asymmetry",
        banks,
        sides(|low| if low.symmetric { "0".into() } else { small(low.asymmetry) }),
    );
    table.row("group delay (samples)", banks, |Merits { analysis: low, .. }| {
        format!("{} ± {}", fixed(low.group_delay, 2), fixed(low.group_delay_error, 2))
    });
    frame_rows(table, banks.map(|bank| &bank.frame));
    table.row("DC gain", banks, |bank| fixed(bank.dc_gain, 4));
    table.row("DC leakage", banks, |bank| small(bank.dc_leakage));
    table.row("round-trip gain", banks, |bank| fixed(bank.round_trip_gain, 4));
    table.row("reconstruction error", banks, |bank| small(bank.reconstruction_error));
}

fn filter_rows(table: &mut Table, filters: [&FilterMerits; 2]) {
    table.row("DC gain", filters, |filter| fixed(filter.dc_gain, 4));
    table.row("largest gain", filters, |filter| fixed(filter.peak_gain, 4));
    table.row("stopband (dB)", filters, |filter| fixed(filter.stopband_db, 1));
    if filters[1].ripple_db.is_some() {
        table.row("ripple (dB)", filters, |filter| fixed(filter.ripple_db, 3));
    }
    table.row("error of the response (dB)", filters, |filter| fixed(filter.response_error_db, 1));
    table.row("linear phase", filters, |filter| yes_or_no(filter.linear_phase));
    table.row("group delay (samples)", filters, |filter| fixed(filter.group_delay, 1));
}

fn oriented_rows(table: &mut Table, banks: [&OrientedMerits; 2]) {
    let percent = |share: Option<f64>, decimals| fixed(share.map(|own| 100.0 * own), decimals);
    match banks {
        [OrientedMerits::Trees(ideal), OrientedMerits::Trees(built)] => {
            table.row("E1, by peaks (%)", [ideal, built], |own| percent(own.e1, 2));
            table.row("E2, by energies (%)", [ideal, built], |own| percent(own.e2, 4));
            for level in 0..built.shift_energy.len() {
                table.row(
                    &format!("level {}'s energy swings by (%)", level + 1),
                    [ideal, built],
                    |own| {
                        let [dual, single] = [&own.shift_energy, &own.single_tree_shift_energy]
                            .map(|own| percent(Some(swing(&own[level])), 1));
                        format!("{dual}; one tree {single}")
                    },
                );
            }
        }
        [OrientedMerits::Plane(ideal), OrientedMerits::Plane(built)] => {
            if built.aliasing.is_some() {
                table.row("aliasing", [ideal, built], |own| fixed(own.aliasing, 4));
            }
            table.row("DC gain", [ideal, built], |own| fixed(own.dc_gain, 4));
            table.row("DC leakage", [ideal, built], |own| small(own.dc_leakage));
        }
        _ => unreachable!("both are of one kind"),
    }
}

impl Analysis {
    /// Those of the bank, of its source if it has one, and of the cores.
    pub fn tables(&self) -> Vec<Table> {
        [Some(self.banks()), self.on_source(), Some(self.costs())].into_iter().flatten().collect()
    }

    /// The built bank between the best one without memory and the best one of any length.
    fn on_source(&self) -> Option<Table> {
        let source = self.source.as_ref()?;
        let banks: [&Scores; 3] = [&source.klt, &source.built, &source.principal_component];
        let mut table = Table::new(&["on its source", "KLT", "built", "endless filters"]);
        table.row("coding gain (dB)", banks, |bank| fixed(bank.compaction.coding_gain_db, 3));
        table.row("compaction gain", banks, |bank| fixed(bank.compaction.compaction_gain, 4));
        table.row(
            "  bound at this length",
            &[None, Some(source.compaction_bound), None],
            |&bound| fixed(bound, 4),
        );
        table.row("weakest band's variance", banks, |bank| {
            small(bank.compaction.variances.iter().copied().fold(f64::INFINITY, f64::min))
        });
        table.row("Wiener error at 0 dB", banks, |bank| fixed(bank.wiener_error, 4));
        if let Some(best) = &source.nonuniform {
            let name =
                format!("coding gain, decimated by {} (dB)", listed(&best.decimations, "and"));
            table.row(&name, &[None, None, Some(best.coding_gain_db)], |&gain| fixed(gain, 3));
        }
        Some(table)
    }

    /// The ideal bank beside the built one.
    fn banks(&self) -> Table {
        let subject = if self.cores.len() > 1 { "filters" } else { "response" };
        let mut table = Table::new(&[subject, "ideal", "built"]);
        match &self.comparison {
            Comparison::Pair { built, deviation, ideal } => {
                pair_rows(&mut table, [ideal, built]);
                table.row("deviation", [&0.0, deviation], |&deviation| small(deviation));
            }
            Comparison::Bands { built, deviation, ideal } => {
                band_rows(
                    &mut table,
                    [ideal, built],
                    if self.source.is_some() { "its source" } else { "AR(1) 0.95" },
                );
                table.row("deviation", [&0.0, deviation], |&deviation| small(deviation));
            }
            Comparison::Lone { built, ideal } => filter_rows(&mut table, [ideal, built]),
            Comparison::Oriented { built, ideal } => {
                oriented_rows(&mut table, [ideal, built]);
                return table;
            }
        }
        table.row("signed digits", [&None, &self.spt], |spt| {
            spt.map_or("-".into(), |spt| spt.to_string())
        });
        table
    }

    /// The analysis core beside the synthesis core.
    fn costs(&self) -> Table {
        let heading: &[&str] = if self.cores.len() > 1 {
            &["cores", "analysis", "synthesis"]
        } else {
            &["core", "filter"]
        };
        let (mut table, cores) = (Table::new(heading), &self.cores);
        let widths = |core: &Cost| match &core.output_bits[..] {
            all @ [first, _, _, ..] if all.iter().all(|bits| bits == first) => {
                format!("{} × {first}", all.len())
            }
            all if all.len() > 8 => {
                let [least, most] =
                    [all.iter().min(), all.iter().max()].map(|bits| bits.copied().unwrap_or(0));
                format!("{} × {least} to {most}", all.len())
            }
            all => all.iter().map(u32::to_string).collect::<Vec<_>>().join(", "),
        };
        table.row("structure", cores, |core| core.structure.to_string());
        table.row("adders", cores, |core| core.adders.to_string());
        table.row("register bits", cores, |core| core.register_bits.to_string());
        if self.cores.iter().any(|core| core.memory_bits > 0) {
            table.row("memory bits", cores, |core| core.memory_bits.to_string());
        }
        table.row("estimated cells", cores, |core| core.estimated_cells.to_string());
        table.row("output bits", cores, widths);
        table.row("latency", cores, |core| core.latency.to_string());
        table.row("SNR", cores, |core| decibels(core.snr_db));
        table.row("error bound (input steps)", cores, |core| bound(core.max_error));
        let mut of_loops = |name, cell: fn(&Loops) -> String| {
            if cores.iter().any(|core| core.loops.is_some()) {
                table.row(name, cores, |core| core.loops.as_ref().map_or("-".into(), cell));
            }
        };
        of_loops("largest pole radius", |loops| loops.largest_pole_radius.to_string());
        of_loops("limit cycles", |loops| loops.limit_cycles.to_string());
        of_loops("  in output steps", |loops| loops.limit_cycle_steps.to_string());
        of_loops("a loop's adders in a row", |loops| {
            fixed(loops.timing.map(|own| own.loop_depth.into()), 0)
        });
        of_loops("  the loop bound", |loops| {
            fixed(loops.timing.map(|own| own.loop_bound.into()), 0)
        });
        table
    }
}
