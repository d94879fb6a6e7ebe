//! The rules and defaults of every section but `[bank]`.

use super::table::{ACCURACY_KEYS, Table};
use super::tree::Node;
use super::{
    Accuracy, Bank, Coefficients, Hardware, Input, Interface, Method, Spec, Structure, Target,
    bank, name,
};
use crate::error::Result;

/// Checks a whole spec. `file_stem` may supply the default name.
pub fn read(root: &Node, file_stem: Option<&str>) -> Result<Spec> {
    let top = Table::of(root)?;
    // Stray keys come first: a key in the wrong section explains why it is missing from its own.
    let input_keys = top.section("input")?;
    let accuracy_keys = top.section("accuracy")?;
    let coefficient_keys = top.section("coefficients")?;
    let hardware_keys = top.section("hardware")?;

    let bank = bank::read(top.section("bank")?, top.get("bank").unwrap_or(root))?;
    let default_name = match &bank {
        Bank::Wavelet { wavelet } => name::made_from(wavelet),
        _ => name::made_from(file_stem.unwrap_or_default()),
    };
    Ok(Spec {
        name: top.read("name", name::read)?.unwrap_or(default_name),
        input: input(input_keys)?,
        accuracy: accuracy(accuracy_keys)?,
        coefficients: coefficients(coefficient_keys, &bank)?,
        hardware: hardware(hardware_keys)?,
        bank,
    })
}

fn input(table: Table) -> Result<Input> {
    table.refuse("max_width", "is for images only, and this bank is one-dimensional")?;
    Ok(Input {
        bits: table.read("bits", |node| node.integer(2..=32))?.map_or(16, i32::unsigned_abs),
        signed: table.read("signed", Node::boolean)?.unwrap_or(true),
    })
}

fn accuracy(table: Table) -> Result<Accuracy> {
    let positive = |node: &Node| node.real("a positive number", |value| value > 0.0);
    let asked = [
        table.read("snr_db", positive)?.map(Accuracy::SnrDb),
        table.read("max_error", positive)?.map(Accuracy::MaxError),
        table.read("lossless", Node::boolean)?.unwrap_or(false).then_some(Accuracy::Lossless),
    ];
    let mut asked = asked
        .into_iter()
        .zip(ACCURACY_KEYS)
        .filter_map(|(accuracy, name)| accuracy.zip(table.get(name)));
    match (asked.next(), asked.next()) {
        (None, _) => Ok(Accuracy::MaxError(1.0)),
        (Some((accuracy, _)), None) => Ok(accuracy),
        (Some((_, first)), Some((_, second))) => Err(second
            .key_error(format!("`{}` and `{}` exclude each other", first.key, second.key))
            .help("keep one of snr_db, max_error and lossless")),
    }
}

fn coefficients(table: Table, bank: &Bank) -> Result<Coefficients> {
    let method = table.read("method", |node| method(node, bank))?.unwrap_or_default();
    for name in ["vanishing_moments", "deviation"] {
        table.refuse(name, "is for the method `rational`, which is not supported")?;
    }
    Ok(Coefficients { method })
}

fn method(node: &Node, bank: &Bank) -> Result<Method> {
    if node.text()?.eq_ignore_ascii_case("rational") {
        return Err(node
            .error("the method `rational` is not supported")
            .help("choose accurate or given"));
    }
    match (node.choice(Method::WORDS)?, bank) {
        (Method::Given, Bank::Wavelet { .. }) => Err(node
            .error(
                "the method `given` builds your own coefficients, and a named wavelet gives none",
            )
            .help("choose accurate, or write the bank out as filters, a lattice or lifting steps")),
        (method, _) => Ok(method),
    }
}

fn hardware(table: Table) -> Result<Hardware> {
    table.only("samples_per_clock", "2", "one pair of samples in each clock cycle")?;
    table.only("channels", "1", "one signal through each core")?;
    let megahertz =
        |node: &Node| node.real("a number from 1 to 5000", |mhz| (1.0..=5000.0).contains(&mhz));
    Ok(Hardware {
        structure: table
            .read("structure", |node| node.choice(Structure::WORDS))?
            .unwrap_or_default(),
        target: table.read("target", |node| node.choice(Target::WORDS))?.unwrap_or_default(),
        interface: table
            .read("interface", |node| node.choice(Interface::WORDS))?
            .unwrap_or_default(),
        clock_mhz: table.read("clock_mhz", megahertz)?,
        effort: table
            .read("effort", |node| {
                node.real("a number from 0 to 1000", |effort| (0.0..=1000.0).contains(&effort))
            })?
            .unwrap_or(1.0),
    })
}
