//! Intel's `.mif`: a header, then `address : words;` between `CONTENT BEGIN` and `END`.

use super::document::{Code, Document, last_name, pieces};
use super::list::List;
use super::word::{self, Width, Word};
use super::{MAX_VALUES, Radix, too_many};
use crate::error::Result;

pub fn is_in(lower: &str) -> bool {
    let starts = |keyword| lower.lines().any(|line| line.trim_start().starts_with(keyword));
    starts("data_radix") || (lower.contains("content") && (starts("depth") || starts("width")))
}

struct Reader<'a> {
    document: &'a Document<'a>,
    code: &'a Code,
    header: &'a str,
}

impl<'a> Reader<'a> {
    fn setting(&self, keyword: &str) -> Option<&'a str> {
        let parts: Vec<&str> = self.header.split('=').collect();
        let pair =
            parts.windows(2).find(|pair| last_name(pair[0]).eq_ignore_ascii_case(keyword))?;
        pieces(pair[1], &[';']).next()
    }

    fn required(&self, keyword: &str) -> Result<&'a str> {
        self.setting(keyword).ok_or_else(|| {
            let error = self.document.error(format!("the header has no {keyword}"));
            error.help(format!("add a line such as `{keyword} = 16;`"))
        })
    }

    fn radix(&self, keyword: &str) -> Result<Radix> {
        let Some(text) = self.setting(keyword) else { return Ok(Radix::Hexadecimal) };
        match text.to_uppercase().as_str() {
            "BIN" => Ok(Radix::Binary),
            "OCT" => Ok(Radix::Octal),
            "DEC" | "UNS" => Ok(Radix::Decimal),
            "HEX" => Ok(Radix::Hexadecimal),
            _ => Err(self.fault(text, "this is no radix", "write BIN, OCT, DEC, UNS or HEX")),
        }
    }

    fn fault(&self, text: &str, cause: &str, fix: &str) -> crate::error::Error {
        self.document.error_at(self.code.span(text.trim()), cause).help(fix)
    }

    fn address(&self, text: &str, radix: Radix) -> Result<usize> {
        usize::from_str_radix(text.trim(), radix as u32).map_err(|_| {
            let cause = format!("this is not an address in base {}", radix as u32);
            self.fault(text, &cause, "correct it, or ADDRESS_RADIX")
        })
    }

    /// Stores the words of `address : words` or `[first..last] : words`.
    fn store(&self, entry: &str, radices: [Radix; 2], memory: &mut [Option<Word>]) -> Result<()> {
        let malformed = || self.fault(entry, "this is not one entry", "write `address : word;`");
        let halves = entry.split_once(':').filter(|(_, data)| !data.contains(':'));
        let (place, data) = halves.ok_or_else(malformed)?;
        let words = word::words(self.document, self.code, data, radices[1])?;
        let address = |text| self.address(text, radices[0]);
        let (first, last) = match place.trim().trim_matches(['[', ']']).split_once("..") {
            Some((first, last)) => (address(first)?, address(last)?),
            None => (address(place)?, address(place)?.saturating_add(words.len().max(1) - 1)),
        };
        if last >= memory.len() {
            let cause = format!("this entry lies beyond the DEPTH of {}", memory.len());
            return Err(self.fault(entry, &cause, "correct the address, or DEPTH"));
        }
        if words.is_empty() || first + words.len() > last + 1 {
            return Err(malformed());
        }
        for (slot, word) in memory[first..=last].iter_mut().zip(words.iter().cycle()) {
            *slot = Some(word.clone());
        }
        Ok(())
    }
}

pub fn read(document: &Document) -> Result<Vec<List>> {
    let code = document.code(&[("--", "\n"), ("%", "%")]);
    let find = |keyword| pieces(&code.0, &[';']).find(|piece| piece.eq_ignore_ascii_case(keyword));
    let ends = find("begin").zip(find("end")).map(|(a, b)| (code.span(a).end, code.span(b).start));
    let Some((start, end)) = ends.filter(|(start, end)| start <= end) else {
        return Err(document
            .error("no words stand between CONTENT BEGIN and END")
            .help("the file may be cut short: copy or save it again"));
    };
    let reader = Reader { document, code: &code, header: &code.0[..start] };
    let width = word::stated_width(document, &code, reader.required("WIDTH")?)?;
    let depth = reader.required("DEPTH")?;
    let depth: usize = depth
        .parse()
        .map_err(|_| reader.fault(depth, "this is no depth", "write the number of words"))?;
    if depth > MAX_VALUES {
        return Err(document.claim(too_many()));
    }
    let data_radix = document.options.radix.map_or_else(|| reader.radix("DATA_RADIX"), Ok)?;
    let radices = [reader.radix("ADDRESS_RADIX")?, data_radix];
    let mut memory = vec![None; depth];
    for entry in code.0[start..end].split(';').filter(|entry| !entry.trim().is_empty()) {
        reader.store(entry, radices, &mut memory)?;
    }
    let unset = memory.iter().filter(|word| word.is_none()).count();
    let zero = || Word::plain(Default::default(), 0..0);
    let mut list = List::new("", Ok(memory.into_iter().map(|w| w.unwrap_or_else(zero)).collect()));
    list.width = Width::TwosComplement(width);
    if unset > 0 {
        list.notes.push(format!("{unset} of the {depth} addresses have no word, and hold 0"));
    }
    Ok(vec![list])
}
