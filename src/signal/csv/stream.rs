//! Text of any length as one table after another. The first settles the layout for all.

use super::Parser;
use crate::error::Result;
use crate::signal::content::Content;
use crate::signal::table::Table;
use crate::text::Lines;

pub struct Stream {
    lines: Lines,
    decimal_comma: bool,
    content: Content,
    parser: Option<Parser>,
}

impl Stream {
    pub fn new(lines: Lines, decimal_comma: bool, content: Content) -> Self {
        Self { lines, decimal_comma, content, parser: None }
    }

    pub fn next(&mut self) -> Result<Option<Table>> {
        let Some((text, is_last)) = self.lines.next()? else { return Ok(None) };
        let parser = match &mut self.parser {
            Some(parser) => parser,
            none => none.insert(Parser::new(&text, is_last, self.decimal_comma, self.content)?),
        };
        let (table, unread) = parser.table(&text, is_last)?;
        self.lines.put_back(unread);
        Ok(Some(table))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::tests::with_file;

    /// The first column's values, each with its row.
    fn read(bytes: &[u8], part_bytes: usize) -> Result<Vec<(u64, f64)>, String> {
        with_file("x.csv", bytes, |path| {
            let mut stream = Stream::new(Lines::open(path, part_bytes, 1)?, false, Content::Signal);
            let mut values = Vec::new();
            while let Some(table) = stream.next()? {
                values.extend(table.rows.iter().flatten().copied().zip(table.finite(0)?.to_vec()));
            }
            Ok(values)
        })
    }

    #[test]
    fn a_part_may_end_anywhere() {
        let text = "x,y\r\n1,a\r\n2,b\r\n\r\n3,\"\u{b5}\r\n8,\r\n\"\r\n# 5\r\u{2212}4,c\r\n";
        let wanted = Ok(vec![(2, 1.0), (3, 2.0), (7, 3.0), (9, -4.0)]);
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for part_bytes in 15..60 {
            assert_eq!(read(text.as_bytes(), part_bytes), wanted, "{part_bytes}");
            assert_eq!(read(&utf16, 15 + part_bytes), wanted, "{part_bytes}");
            for (tail, fault) in [
                (",d\n6,e\n", "row 10: a value is missing"),
                ("6,\"e\n7,f\n", "a quotation mark is never closed"),
                ("\"1,234\",e\n7,f\n", "row 10: the comma in `1,234` could mark"),
            ] {
                let refusal = read([text, tail].concat().as_bytes(), part_bytes).unwrap_err();
                assert!(refusal.contains(fault), "{part_bytes}: {refusal}");
            }
        }
    }
}
