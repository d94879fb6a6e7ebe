//! The rules and defaults of every section but `[bank]`.

use banksmith_design::standards;

use super::table::{ACCURACY_KEYS, Table};
use super::tree::Node;
use super::{
    Accuracy, Bank, Coefficients, Hardware, Input, Interface, Method, Multiband, Multipliers,
    Output, Rational, Recursive, ResetPolarity, ResetStyle, Spec, Structure, Target, Transform,
    bank, name, output, process, rate, transform,
};
use crate::error::Result;

/// It admits each of Murugesan and Tay's lattices.
const DEFAULT_DEVIATION: f64 = 2.5e-3;

/// It leaves a recursive filter a stopband of some 55 dB.
const RECURSIVE_DEVIATION: f64 = 1e-6;

/// Checks a whole spec. `file_stem` may supply the default name.
pub fn read(root: &Node, file_stem: Option<&str>) -> Result<Spec> {
    let top = Table::of(root)?;
    // Stray keys come first: a key in the wrong section explains why it is missing from its own.
    let input_keys = top.section("input")?;
    let output_keys = top.section("output")?;
    let accuracy_keys = top.section("accuracy")?;
    let coefficient_keys = top.section("coefficients")?;
    let hardware_keys = top.section("hardware")?;
    top.section("process")?;

    let bank = bank::read(top.section("bank")?, root)?;
    let default_name = match &bank {
        Bank::Wavelet { wavelet } => name::made_from(wavelet),
        _ => name::made_from(file_stem.unwrap_or_default()),
    };
    let transform = transform::read(top.section("bank")?, &bank)?;
    let is_lone = bank.is_lone();
    let names_error = ["snr_db", "max_error"].iter().any(|name| accuracy_keys.get(name).is_some());
    let keeps_products = bank.is_integer_filter() && !names_error;
    let hardware = hardware(hardware_keys, &bank, transform.as_ref())?;
    let input = input(input_keys, &bank, transform.as_ref())?;
    let is_multiband = bank.is_built_as_multiband(transform.as_ref());
    let usual = match bank.multiband().filter(|_| is_multiband) {
        Some(kind) => kind.usual_method(
            hardware.structure,
            accuracy_keys.read("lossless", Node::boolean)? == Some(true),
        ),
        None if keeps_products => Method::Given,
        None => Method::Accurate,
    };
    let coefficients = coefficients(coefficient_keys, (&bank, is_multiband), usual)?;
    let usual = match (
        transform::standard_name(&bank).and_then(standards::standard),
        coefficients.method,
    ) {
        _ if bank.is_anticausal() => Accuracy::Lossless,
        (Some(standard), _) if !standard.steps.is_empty() => Accuracy::Lossless,
        // Decoders in floating point differ by more than a step among themselves.
        (Some(_), _) => Accuracy::MaxError(0.5),
        (None, Method::Rational) if transform.is_none() && !is_multiband && !is_lone => {
            Accuracy::Exact
        }
        (None, Method::Given) if keeps_products => Accuracy::Exact,
        _ => Accuracy::MaxError(usual_error(&bank, input)),
    };
    if bank.recursive().is_some() && accuracy_keys.read("exact", Node::boolean)? == Some(true) {
        accuracy_keys.refuse("exact", "cannot hold in a loop, whose words would grow for ever")?;
    }
    let asked = accuracy(accuracy_keys, coefficients.method)?;
    let output = output::read(output_keys, is_lone, asked.unwrap_or(usual))?;
    let accuracy = asked.unwrap_or(match usual {
        Accuracy::MaxError(_) if output != Output::default() => Accuracy::OneStep,
        usual => usual,
    });
    if transform.is_some() && accuracy == Accuracy::Exact {
        accuracy_keys.refuse(
            "exact",
            "is for one level on an endless stream, since words would grow at every level",
        )?;
    }
    if bank.is_anticausal() {
        let reason = "does not apply: the kind `anticausal` fixes every step and its rounding";
        for name in ["snr_db", "max_error"] {
            accuracy_keys.refuse(name, reason)?;
        }
        if !matches!(hardware.structure, Structure::Auto | Structure::Lifting) {
            hardware_keys.refuse("structure", reason)?;
        }
    }
    if is_lone && accuracy == Accuracy::Lossless {
        accuracy_keys.refuse("lossless", "is about a round trip, and one filter alone has none")?;
    }
    if accuracy == Accuracy::Lossless
        && matches!(bank.multiband(), Some(Multiband::Channeliser { .. }))
    {
        accuracy_keys.refuse(
            "lossless",
            "needs perfect reconstruction, and a channeliser is off by its stopband at best",
        )?;
    }
    if accuracy == Accuracy::Lossless
        && matches!(bank.recursive(), Some(Recursive::HalfBand { .. }))
    {
        let refusal = accuracy_keys.refuse(
            "lossless",
            "needs perfect reconstruction, and an all-pass pair restores only the magnitude",
        );
        refusal.map_err(|error| {
            error.help("on frames, the kind `anticausal` restores the phase too")
        })?;
    }
    let spec = Spec {
        name: top.read("name", name::read)?.unwrap_or(default_name),
        input,
        output,
        accuracy,
        coefficients,
        hardware,
        bank,
        transform,
        process: None,
    };
    Ok(Spec { process: top.read("process", |node| process::read(node, &spec))?, ..spec })
}

/// One step, or the power of two that keeps errors well under the asked stopband. A
/// channeliser has unit gain, so its channels hold less of the input's rounding than a step.
fn usual_error(bank: &Bank, input: Input) -> f64 {
    let Some(stopband_db) = bank.stopband_db() else { return 1.0 };
    let stopband_bits = stopband_db / (20.0 * std::f64::consts::LOG10_2);
    let gained_bits = match bank.multiband() {
        Some(Multiband::Channeliser { prototype, .. }) => prototype.channels.ilog2() as i32 / 2,
        _ => 0,
    };
    banksmith_graph::pow2((input.bits as i32 - 5 - stopband_bits.ceil() as i32).min(-gained_bits))
}

fn input(table: Table, bank: &Bank, transform: Option<&Transform>) -> Result<Input> {
    let complex = table.read("complex", Node::boolean)?.unwrap_or(false);
    if complex
        && !matches!(
            bank,
            Bank::Multiband(Multiband::Channeliser { .. }) | Bank::Recursive(Recursive::Dft { .. })
        )
    {
        let refusal = table.refuse("complex", "is for a bank of kind `channeliser` or `iir-dft`");
        refusal.map_err(|error| error.help("other banks take I and Q as hardware.channels = 2"))?;
    }
    Ok(Input {
        bits: table.read("bits", |node| node.integer(2..=32))?.map_or(16, i32::unsigned_abs),
        signed: table.read("signed", Node::boolean)?.unwrap_or(true),
        complex,
        limits: transform::limits(table, transform)?,
    })
}

fn accuracy(table: Table, method: Method) -> Result<Option<Accuracy>> {
    let positive = |node: &Node| node.real("a positive number", |value| value > 0.0);
    let asked = [
        table.read("snr_db", positive)?.map(Accuracy::SnrDb),
        table.read("max_error", positive)?.map(Accuracy::MaxError),
        table.read("lossless", Node::boolean)?.unwrap_or(false).then_some(Accuracy::Lossless),
        table.read("exact", Node::boolean)?.unwrap_or(false).then_some(Accuracy::Exact),
    ];
    let mut asked = asked
        .into_iter()
        .zip(ACCURACY_KEYS)
        .filter_map(|(accuracy, name)| accuracy.zip(table.get(name)));
    match (asked.next(), asked.next()) {
        (None, _) => Ok(None),
        (Some((Accuracy::Exact, node)), None) if method == Method::Accurate => Err(node
            .key_error("the method `accurate` approximates its coefficients, so it cannot be exact")
            .help("set coefficients.method to rational, or to given")),
        (Some((accuracy, _)), None) => Ok(Some(accuracy)),
        (Some((_, first)), Some((_, second))) => Err(second
            .key_error(format!("`{}` and `{}` exclude each other", first.key, second.key))
            .help("keep one of snr_db, max_error, lossless and exact")),
    }
}

fn coefficients(
    table: Table,
    (bank, is_multiband): (&Bank, bool),
    usual: Method,
) -> Result<Coefficients> {
    let method = table.read("method", |node| method(node, bank))?.unwrap_or(usual);
    if method != Method::Rational {
        for name in ["vanishing_moments", "deviation", "residual"] {
            if let Some(node) = table.get(name) {
                return Err(node
                    .key_error(format!("`{}` is for the method `rational`", node.key))
                    .help("set coefficients.method = \"rational\", or leave it out"));
            }
        }
        return Ok(Coefficients { method, rational: None });
    }
    let (is_recursive, is_wavelet) = (bank.recursive().is_some(), !is_multiband && !bank.is_lone());
    for name in ["vanishing_moments", "residual"].into_iter().filter(|_| !is_wavelet) {
        table.refuse(name, "is for wavelets, and this bank keeps only its reconstruction")?;
    }
    let moments = table.read("vanishing_moments", |node| node.integer(1..=512))?.unwrap_or(1);
    if moments == 1 {
        table.refuse("residual", "is for a second moment, and `vanishing_moments` is 1")?;
    }
    let size = |node: &Node| node.real("a number from 0 to 1", |size| (0.0..=1.0).contains(&size));
    let rational = Rational {
        vanishing_moments: is_wavelet.then_some(moments as usize),
        deviation: table.read("deviation", size)?.unwrap_or(if is_recursive {
            RECURSIVE_DEVIATION
        } else {
            DEFAULT_DEVIATION
        }),
        residual: table.read("residual", size)?,
    };
    Ok(Coefficients { method, rational: Some(rational) })
}

fn method(node: &Node, bank: &Bank) -> Result<Method> {
    match (node.choice(Method::WORDS)?, bank) {
        (Method::Given, Bank::Wavelet { .. }) => Err(node
            .error(
                "the method `given` builds your own coefficients, and a named wavelet gives none",
            )
            .help("choose accurate or rational, or write the bank out as filters, a lattice or lifting steps")),
        (Method::Rational, Bank::Fir { .. }) => Err(node
            .error("the method `rational` keeps a bank's reconstruction, and this is one filter alone")
            .help("choose accurate or given")),
        (method, Bank::Multiband(Multiband::RationalRate(own))) => own.admit(method, node),
        (method @ (Method::Rational | Method::Given), Bank::Multiband(kind)) if !kind.can_be_shortened() => Err(node
            .error(format!("this kind of bank has no {method} coefficients: its taps follow the accuracy"))
            .help("leave coefficients.method out")),
        (Method::Given, Bank::Multiband(kind)) if !matches!(kind, Multiband::Householder { .. }) => Err(node
            .error("the method `given` builds your own coefficients, and this kind of bank computes them")
            .help("choose rational or accurate")),
        (Method::Given, Bank::Recursive(kind)) if kind.is_written_out() => Err(node
            .error("the method `given` builds your own coefficients, and a lattice has others")
            .help("choose accurate or rational; both keep a lattice's coefficients that are short already")),
        (method @ (Method::Rational | Method::Given), Bank::Recursive(kind)) if !kind.is_written_out() => Err(node
            .error(format!("this kind's designer chooses short coefficients itself, so `{method}` has nothing to add"))
            .help("leave coefficients.method out")),
        (method, Bank::Oriented(kind)) => kind.check_method(node, method).map(|()| method),
        (method, _) => Ok(method),
    }
}

fn hardware(table: Table, bank: &Bank, transform: Option<&Transform>) -> Result<Hardware> {
    let interface = |node: &Node| match node.choice(Interface::WORDS)? {
        Interface::Strobe if transform.is_some() => Err(node
            .error("levels, frames and images need `tready`, which a strobe lacks")
            .help("choose axi-stream")),
        interface => Ok(interface),
    };
    let megahertz =
        |node: &Node| node.real("a number from 1 to 5000", |mhz| (1.0..=5000.0).contains(&mhz));
    let interface = table.read("interface", interface)?.unwrap_or_default();
    let clock_mhz = table.read("clock_mhz", megahertz)?;
    let structure = |node: &Node| {
        let structure = node.choice(Structure::WORDS)?;
        bank.oriented().map(|kind| kind.check_structure(node, structure)).transpose()?;
        Ok(structure)
    };
    Ok(Hardware {
        structure: table.read("structure", structure)?.unwrap_or_default(),
        target: table.read("target", |node| node.choice(Target::WORDS))?.unwrap_or_default(),
        interface,
        multipliers: table
            .read("multipliers", |node| node.choice(Multipliers::WORDS))?
            .unwrap_or_default(),
        load: rate::read(table, (bank, transform), interface, clock_mhz)?,
        clock_mhz,
        reset_polarity: table
            .read("reset_polarity", |node| node.choice(ResetPolarity::WORDS))?
            .unwrap_or_default(),
        reset_style: table
            .read("reset_style", |node| node.choice(ResetStyle::WORDS))?
            .unwrap_or_default(),
        effort: table
            .read("effort", |node| {
                node.real("a number from 0 to 1000", |effort| (0.0..=1000.0).contains(&effort))
            })?
            .unwrap_or(1.0),
    })
}
