//! What the report says of a transform: its tree, its bands and its memories.

use banksmith_graph::cascade::Branch;

use super::{bound, decibels};
use crate::analyze::Table;
use crate::core::Core;
use crate::design::Design;
use crate::error::listed;
use crate::figures::Figures;
use crate::spec::Boundary;
use crate::transform::{Family, Line, Transform};

pub struct Overview {
    pub tree: String,
    pub bands: Table,
    pub memories: Table,
    pub notes: Vec<String>,
}

/// The tree in text, one line for each split and band.
fn draw(transform: &Transform, core: &Core, branch: Branch, indent: &str) -> String {
    let tree = &transform.shape.tree;
    let split = match branch {
        Branch::Band(band) => return format!("{} (band {band})\n", transform.band_names()[band]),
        Branch::Split(split) => split,
    };
    let stages = core.cascade.iter().flat_map(|cascade| &cascade.stages[split]);
    let kernels =
        stages.flat_map(|stage| (stage.kernel..).take(transform.shape.kernels_of(stage.pass)));
    let mut text = format!(
        "{} {}, by kernel {}\n",
        if let Family::Quincunx(_) = transform.family { "split" } else { "level" },
        tree.splits()[split].path.len() + 1,
        listed(kernels.map(|kernel| format!("k{kernel}")), "and")
    );
    let children = &tree.splits()[split].children;
    for (index, &child) in children.iter().enumerate() {
        let (twig, trunk) =
            if index + 1 == children.len() { ("└─", "  ") } else { ("├─", "│ ") };
        let below = draw(transform, core, child, &format!("{indent}{trunk}   "));
        text += &format!("{indent}{twig} {} {below}", transform.letters(&[index as u8]));
    }
    text
}

fn bands(design: &Design, transform: &Transform, figures: &Figures) -> Table {
    let heading = ["band", "tuser", "path", "SNR", "error bound"].map(String::from).into();
    let bands = transform.plane_names().into_iter().zip(transform.shape.planes()).enumerate();
    let row = |(band, (name, path)): (usize, (String, &[u8]))| {
        let (snr, error) = (figures.0[0][band].snr_db, design.cores[0].error_bounds[band]);
        let snr = if snr.is_infinite() && error > 0.0 { "-".into() } else { decibels(snr) };
        vec![
            name,
            (band / transform.shape.parts).to_string(),
            transform.letters(path),
            snr,
            bound(error),
        ]
    };
    Table([heading].into_iter().chain(bands.map(row)).collect())
}

fn memories(design: &Design) -> Table {
    let mut rows = vec![["memory", "words", "bits each", "bits"].map(String::from).to_vec()];
    for core in &design.cores {
        rows.push(vec![
            format!("all of {}", core.role),
            String::new(),
            String::new(),
            core.memory_bits().to_string(),
        ]);
        let row = |(name, words, bits): (&str, usize, usize)| {
            vec![
                format!("· {name}"),
                words.to_string(),
                bits.to_string(),
                (words * bits).to_string(),
            ]
        };
        rows.extend(core.netlist.memories().map(row));
    }
    Table(rows)
}

impl Overview {
    pub fn of(design: &Design, transform: &Transform, figures: &Figures) -> Self {
        let paces = [0, 1].map(|core| design.cores[core].clocks_per_beat(&design.ideal));
        let mut notes = vec![format!(
            "On a test frame, analysis took {:.2} clocks for each beat and synthesis {:.2}.",
            paces[0], paces[1]
        )];
        if let (Line::Real(bounded), Boundary::Orthogonal) =
            (&transform.line, transform.spec.boundary)
        {
            let length = bounded.least_length().next_multiple_of(64);
            notes.push(format!(
                "One split puts {:.4} of the source's energy into the low band of a frame of {length}, and {:.4} without ends.",
                bounded.compaction(length),
                bounded.compaction_limit()
            ));
        }
        if let Line::Embedded(embedded) = &transform.line {
            notes.push(format!(
                "The last {} coefficients of each split hold the final states of its loops. Synthesis runs backwards from there, so its poles are those of reversed time, and its filters are shown delayed.",
                2 * embedded.pair.order()
            ));
            if transform.shape.is_image() {
                notes.push("Synthesis takes no image until the last has left, which adds its latency to each.".into());
            }
        }
        notes.extend(transform.legend().map(String::from));
        if transform.shape.least_side() > 1 {
            notes.push(format!(
                "A frame needs at least {} samples along each axis.",
                transform.shape.least_side()
            ));
        }
        let tree = draw(transform, &design.cores[0], Branch::Split(0), "");
        Self { tree, bands: bands(design, transform, figures), memories: memories(design), notes }
    }
}
