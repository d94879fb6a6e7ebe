//! The lists of numbers in a file, and the choice among them.

use num_traits::{One, Zero};

use super::document::Document;
use super::word::{Width, Word};
use crate::error::{Result, listed};
use crate::spec::nearest;

/// How many names a message lists.
const SHOWN: usize = 12;

pub const RECURSIVE: &str = "this is a recursive (IIR) filter, whose coefficients are not taps";

#[derive(Clone)]
pub struct List {
    pub name: String,
    /// A fault counts only if the list is chosen.
    pub words: Result<Vec<Word>>,
    pub width: Width,
    /// The bits after the binary point of each word.
    pub fraction_bits: i32,
    /// Another view of the same numbers, or row numbers, which must be asked for.
    pub is_aside: bool,
    /// Why these may not be taps, so that they must be asked for too.
    pub doubt: Option<&'static str>,
    pub rates: Vec<(&'static str, u32)>,
    pub notes: Vec<String>,
}

impl List {
    pub fn new(name: impl Into<String>, words: Result<Vec<Word>>) -> Self {
        Self {
            name: name.into(),
            words,
            width: Width::Unknown,
            fraction_bits: 0,
            is_aside: false,
            doubt: None,
            rates: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn aside(self) -> Self {
        Self { is_aside: true, ..self }
    }

    pub fn words(&self) -> &[Word] {
        self.words.as_deref().unwrap_or_default()
    }

    /// Whether it is a denominator of 1, which feeds nothing back.
    pub fn is_unit(&self) -> bool {
        let split = self.words().split_first();
        split.is_some_and(|(first, rest)| {
            first.value.is_one() && rest.iter().all(|word| word.value.is_zero())
        })
    }
}

/// The list that `select` names, or else the only one that can be meant.
pub fn choose(document: &Document, mut lists: Vec<List>) -> Result<List> {
    lists.retain(|list| !list.words.as_ref().is_ok_and(Vec::is_empty));
    if lists.is_empty() {
        return Err(document
            .error("the file holds no taps")
            .help("save them as plain numbers, one on each line"));
    }
    let index = match &document.options.select {
        Some(wanted) => named(document, &lists, wanted.trim())?,
        None => only(document, &lists)?,
    };
    Ok(lists.swap_remove(index))
}

fn only(document: &Document, lists: &[List]) -> Result<usize> {
    let likely: Vec<usize> = (0..lists.len()).filter(|&index| !lists[index].is_aside).collect();
    let cause = match (likely.iter().find_map(|&index| lists[index].doubt), &likely[..]) {
        (None, &[only]) => return Ok(only),
        (Some(doubt), _) => doubt,
        (None, []) => "no list of numbers in the file looks like taps",
        (None, _) => "the file holds several lists of numbers, and any could be the taps",
    };
    let example = label(lists, likely.first().copied().unwrap_or(0));
    let mut error = document.error(cause).help(format!(
        "choose what to read as taps, such as with {}",
        document.setting("select", example)
    ));
    error = error.help(inventory(lists));
    let is_whole = |list: &List| list.words().iter().all(|word| word.value.is_integer());
    if matches!(likely[..], [0, 1]) && lists[0].name == "1" && lists.iter().all(is_whole) {
        let setting = document.setting("decimal_comma", true);
        error = error.help(format!("if 1,5 means one and a half, use {setting}"));
    }
    Err(error)
}

fn bearers<'a>(lists: &'a [List], name: &'a str) -> impl Iterator<Item = usize> + 'a {
    (0..lists.len()).filter(move |&index| lists[index].name.eq_ignore_ascii_case(name))
}

fn named(document: &Document, lists: &[List], wanted: &str) -> Result<usize> {
    let by_number = wanted.parse().ok().filter(|number| (1..=lists.len()).contains(number));
    let error = match (&bearers(lists, wanted).collect::<Vec<_>>()[..], by_number) {
        (&[only], _) => return Ok(only),
        (_, Some(number)) => return Ok(number - 1),
        ([], None) => {
            let error = document.error(format!("the file has no list `{wanted}`"));
            match nearest(wanted, lists.iter().map(|list| list.name.as_str())) {
                Some(near) => error.help(format!("did you mean `{near}`?")),
                None => error,
            }
        }
        _ => document.error(format!("several lists are called `{wanted}`")),
    };
    Err(error.help(inventory(lists)))
}

/// Its name, or its number if the name does not single it out.
fn label(lists: &[List], index: usize) -> String {
    match lists[index].name.as_str() {
        name if !name.is_empty() && bearers(lists, name).count() == 1 => name.into(),
        _ => (index + 1).to_string(),
    }
}

fn inventory(lists: &[List]) -> String {
    let entry = |(index, list): (usize, &List)| match list.words().len() {
        0 => format!("`{}`", label(lists, index)),
        1 => format!("`{}` (1 value)", label(lists, index)),
        count => format!("`{}` ({count} values)", label(lists, index)),
    };
    let mut entries: Vec<String> = lists.iter().enumerate().take(SHOWN).map(entry).collect();
    entries.extend((lists.len() > SHOWN).then(|| format!("{} more", lists.len() - SHOWN)));
    format!("the file has {}", listed(entries, "and"))
}
