//! How fields are packed into `tdata`.

use banksmith_schedule::Interface;
use serde::{Deserialize, Serialize};

/// One number in a beat. Its value is its integer times `2^exponent`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub name: String,
    pub bits: u32,
    pub signed: bool,
    pub exponent: i32,
}

impl Field {
    /// One that holds flags or a count.
    pub(crate) fn plain(name: impl Into<String>, bits: u32) -> Self {
        Self { name: name.into(), bits, signed: false, exponent: 0 }
    }

    /// The least and greatest integer that fits.
    pub fn range(&self) -> (i128, i128) {
        let span = 1 << self.bits;
        if self.signed { (-span / 2, span / 2 - 1) } else { (0, span - 1) }
    }

    /// The integer that the low bits of `word` stand for.
    pub(crate) fn interpret(&self, word: u128) -> i128 {
        let (min, max) = self.range();
        ((word as i128).wrapping_sub(min) & (max - min)) + min
    }
}

/// The fields of one side of a core: those of `tdata` from bit 0 up, which AXI4-Stream extends to
/// whole bytes, and then those of any other ports. Test vectors hold them all in one word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream {
    fields: Vec<Field>,
    /// The port of each field.
    homes: Vec<&'static str>,
    alignment: u32,
    channels: u32,
    parts: usize,
}

/// One port that carries fields.
#[derive(Clone, Debug)]
pub struct Port<'a> {
    pub name: String,
    /// Its place in a test vector.
    pub lsb: u32,
    pub bits: u32,
    /// Each with its lowest bit in the port.
    pub fields: Vec<(u32, &'a Field)>,
}

const DATA: &str = "tdata";
const AXI_PORTS: [&str; 5] = [DATA, "tkeep", "tuser", "tlast", "tid"];

impl Stream {
    pub fn new(fields: Vec<Field>, interface: Interface) -> Self {
        let alignment = if interface == Interface::AxiStream { 8 } else { 1 };
        Self { homes: vec![DATA; fields.len()], fields, alignment, channels: 1, parts: 1 }
    }

    /// Adds fields in other ports: `tuser`, `tlast`, or ones that AXI4-Stream does not name.
    pub(crate) fn with_sidebands(mut self, sidebands: Vec<(&'static str, Field)>) -> Self {
        for (port, field) in sidebands {
            self.homes.push(port);
            self.fields.push(field);
        }
        self
    }

    /// If there are several, adds the field `channel` in `tid`.
    pub(crate) fn with_channels(self, channels: u32) -> Self {
        if channels == 1 {
            return self;
        }
        let field = Field::plain("channel", (channels - 1).ilog2() + 1);
        Self { channels, ..self.with_sidebands(vec![("tid", field)]) }
    }

    /// If the words can be clipped, adds the port that says so.
    pub(crate) fn with_overflow(self, can_clip: bool) -> Self {
        self.with_sidebands(
            can_clip.then(|| ("overflow", Field::plain("overflow", 1))).into_iter().collect(),
        )
    }

    /// The same beats with other words, which nothing has clipped.
    pub(crate) fn with_words(&self, words: &[Field]) -> Self {
        let sidebands = self.homes.iter().zip(&self.fields).skip(self.words().len());
        let sidebands = sidebands.filter(|own| *own.0 != "overflow").map(|(&home, field)| {
            let bits = if home == "tkeep" { words[0].bits.div_ceil(8) } else { field.bits };
            (home, Field { bits, ..field.clone() })
        });
        Self { fields: words.into(), homes: vec![DATA; words.len()], ..*self }
            .with_sidebands(sidebands.collect())
    }

    /// So many words of `tdata` belong together.
    pub(crate) fn with_parts(self, parts: usize) -> Self {
        Self { parts, ..self }
    }

    pub fn parts(&self) -> usize {
        self.parts
    }

    /// The samples or coefficients in a beat, whatever their parts.
    pub fn lanes(&self) -> usize {
        self.words().len() / self.parts
    }

    pub fn channels(&self) -> u32 {
        self.channels
    }

    /// The fields of `tdata`, which come first.
    pub fn words(&self) -> &[Field] {
        &self.fields[..self.homes.iter().take_while(|&&home| home == DATA).count()]
    }

    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The position of the field with this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }

    /// The width of a field with its padding.
    pub(crate) fn room(&self, index: usize) -> u32 {
        self.fields[index].bits.next_multiple_of(if self.homes[index] == DATA {
            self.alignment
        } else {
            1
        })
    }

    /// Each field with the position of its lowest bit.
    pub fn placed(&self) -> impl Iterator<Item = (u32, &Field)> {
        self.fields.iter().enumerate().scan(0, |next, (index, field)| {
            *next += self.room(index);
            Some((*next - self.room(index), field))
        })
    }

    pub fn bits(&self) -> u32 {
        (0..self.fields.len()).map(|index| self.room(index)).sum()
    }

    /// `tdata` and the others, named for the `side` "s" or "m".
    pub fn ports(&self, side: &str) -> Vec<Port<'_>> {
        let mut ports: Vec<Port> = Vec::new();
        for (index, (lsb, field)) in self.placed().enumerate() {
            let home = self.homes[index];
            let name =
                if AXI_PORTS.contains(&home) { format!("{side}_axis_{home}") } else { home.into() };
            if ports.last().is_none_or(|port| port.name != name) {
                ports.push(Port { name, lsb, bits: 0, fields: Vec::new() });
            }
            if let Some(port) = ports.last_mut() {
                port.fields.push((port.bits, field));
                port.bits += self.room(index);
            }
        }
        ports
    }

    /// A beat as the hex digits of `tdata`.
    pub fn pack<Word: Copy + Into<i128>>(&self, words: &[Word]) -> String {
        self.pack_with(&|index| if index < words.len() { words[index].into() } else { 0 })
    }

    /// Apart from [`Self::pack`], so that it is compiled once, and as well as this crate is.
    fn pack_with(&self, word: &dyn Fn(usize) -> i128) -> String {
        let (mut nibbles, mut at) = (Vec::with_capacity(8 * self.fields.len()), 0);
        for index in 0..self.fields.len() {
            let (mut word, end) = (word(index), at + self.room(index));
            nibbles.resize(end.div_ceil(4) as usize, 0);
            while at < end {
                let bits = (4 - at % 4).min(end - at);
                nibbles[at as usize / 4] |= (word as u8 & ((1 << bits) - 1)) << (at % 4);
                (word, at) = (word >> bits, at + bits);
            }
        }
        let mut hex = String::with_capacity(nibbles.len());
        while let Some(nibble) = nibbles.pop() {
            hex.push(char::from(b"0123456789abcdef"[nibble as usize]));
        }
        hex
    }

    /// The beat in the hex digits of `tdata`, or `None` if a field has unknown bits.
    pub fn unpack(&self, hex: &str) -> Option<Vec<i128>> {
        let nibbles: Vec<Option<u32>> = hex.chars().rev().map(|digit| digit.to_digit(16)).collect();
        let bit = |at: u32| Some(u128::from((*nibbles.get(at as usize / 4)?)? >> (at % 4) & 1));
        let word = |(lsb, field): (u32, &Field)| {
            let bits = (0..field.bits).map(|index| Some(bit(lsb + index)? << index));
            Some(field.interpret(bits.sum::<Option<u128>>()?))
        };
        self.placed().map(word).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stream(interface: Interface) -> Stream {
        let field = |bits, signed| Field { name: String::new(), bits, signed, exponent: 0 };
        Stream::new(vec![field(5, true), field(9, false)], interface)
    }

    #[test]
    fn a_strobe_packs_tightly() {
        assert_eq!(stream(Interface::Strobe).pack(&[-2, 257]), "203e");
        assert_eq!(stream(Interface::Strobe).unpack("203e"), Some(vec![-2, 257]));
    }

    #[test]
    fn axi_extends_fields_to_bytes() {
        assert_eq!(stream(Interface::AxiStream).pack(&[-2, 257]), "0101fe");
        assert_eq!(stream(Interface::AxiStream).unpack("0101fe"), Some(vec![-2, 257]));
        assert_eq!(stream(Interface::AxiStream).unpack("01x1fe"), None);
    }
}
