//! banksmith as a FuseSoC generator, which `fusesoc/banksmith.core` declares.

use std::env;
use std::path::{Path, PathBuf};

use toml::de::DeTable;
use yaml_rust2::{Yaml, YamlLoader};

use super::{core_file, modules};
use crate::design::Design;
use crate::error::{Error, Place, Result, listed};
use crate::figures::Figures;
use crate::spec::name;
use crate::{files, folder, stored, text};

const MAX_FILE_MIB: u64 = 1;

#[derive(clap::Args)]
pub struct Request {
    /// The YAML file that FuseSoC wrote
    input: PathBuf,
}

impl Request {
    /// Writes a generated folder into the current one. `design` builds a spec with overrides.
    pub fn run(self, design: impl FnOnce(String, Vec<String>) -> Result<Design>) -> Result<String> {
        let Instance { vlnv, root, spec, mut overrides } = Instance::read(&self.input)?;
        let output = env::current_dir().map_err(|error| Error::io(".", error))?;
        // Every path among the parameters is relative to the core file that holds them.
        env::set_current_dir(&root).map_err(|error| Error::io(&root, error))?;
        if !has_name(Path::new(&spec)) {
            // Two instances of one wavelet must not share the wavelet's name.
            let instance = vlnv.split(':').nth(2).unwrap_or_default();
            overrides.insert(0, format!("name=\"{}\"", name::made_from(instance)));
        }
        let design = design(spec, overrides)?;

        let (path, text) = core_file::file(&design, &vlnv);
        let mut files = files::all(&design, &Figures::of(&design))?;
        files.retain(|(other, _)| *other != path);
        files.push((path, (text + "\n").into()));
        folder::write(&output, &files)?;
        Ok(format!("Wrote {} to {}", listed(modules(&design), "and"), output.display()))
    }
}

/// Whether the user has named the design in this file.
fn has_name(spec: &Path) -> bool {
    let text = text::read(spec, MAX_FILE_MIB).unwrap_or_default();
    let is_name = |key: &str| key.eq_ignore_ascii_case("name");
    stored::is_named_as_design(spec)
        || DeTable::parse(&text)
            .is_ok_and(|top| top.get_ref().keys().any(|key| is_name(key.get_ref())))
}

/// One entry under `generate` in a core file.
struct Instance {
    /// The name that FuseSoC gives the result. Its third part is `CORE-INSTANCE`.
    vlnv: String,
    /// The folder of the core file.
    root: PathBuf,
    spec: String,
    /// The other parameters, as `--set` takes them.
    overrides: Vec<String>,
}

impl Instance {
    fn read(path: &Path) -> Result<Self> {
        let foreign = || {
            Error::input(format!("{} is not FuseSoC's input to a generator", path.display()))
                .help("let FuseSoC run this command, or use `banksmith gen`")
        };
        let documents = YamlLoader::load_from_str(&text::read(path, MAX_FILE_MIB)?);
        let input = documents.ok().and_then(|all| all.into_iter().next()).ok_or_else(foreign)?;
        let is_plain = |c: char| c.is_ascii_alphanumeric() || ":_.-".contains(c);
        let vlnv = input["vlnv"].as_str().filter(|vlnv| vlnv.chars().all(is_plain));
        let (vlnv, root) = vlnv.zip(input["files_root"].as_str()).ok_or_else(foreign)?;
        let here = |error: Error| error.at(Place::Named(format!("the parameters of {vlnv}")));

        let parameters = &input["parameters"];
        let spec = parameters["spec"].as_str().ok_or_else(|| {
            here(Error::input("the generator needs the parameter `spec`"))
                .help("give a wavelet's name or a file, as in `spec: db4` or `spec: ecg.toml`")
        })?;
        let mut overrides = Vec::new();
        flatten("", parameters, &mut overrides).map_err(here)?;
        overrides.retain(|flag| !flag.starts_with("spec="));
        Ok(Self { vlnv: vlnv.into(), root: root.into(), spec: spec.into(), overrides })
    }
}

/// Makes `input.bits=12` of both `input: {bits: 12}` and `input.bits: 12`.
fn flatten(key: &str, value: &Yaml, flags: &mut Vec<String>) -> Result<()> {
    let unusable = || {
        Error::input(format!("`{key}` holds something that is no word, number or list"))
            .help("give every key a value, as in `input: {bits: 12}`")
    };
    let Yaml::Hash(entries) = value else {
        flags.push(format!("{key}={}", toml(value).ok_or_else(unusable)?));
        return Ok(());
    };
    entries.iter().try_for_each(|(name, value)| {
        let key = format!("{key}.{}", name.as_str().ok_or_else(unusable)?);
        flatten(key.trim_start_matches('.'), value, flags)
    })
}

fn toml(value: &Yaml) -> Option<String> {
    let joined = |items: Option<Vec<String>>| Some(items?.join(", "));
    Some(match value {
        // TOML reads a string as JSON writes it.
        Yaml::String(text) => serde_json::Value::from(&text[..]).to_string(),
        Yaml::Real(digits) => digits.clone(),
        Yaml::Integer(number) => number.to_string(),
        Yaml::Boolean(truth) => truth.to_string(),
        Yaml::Array(items) => format!("[{}]", joined(items.iter().map(toml).collect())?),
        Yaml::Hash(entries) => {
            let entry = |(name, value)| Some(format!("{} = {}", toml(name)?, toml(value)?));
            format!("{{{}}}", joined(entries.iter().map(entry).collect())?)
        }
        _ => return None,
    })
}
