//! The spec's `name`, which must be usable in Verilog.

use super::tree::Node;
use crate::error::Result;

const MAX_LENGTH: usize = 64;

/// The reserved words of IEEE 1800-2017, which include all those of Verilog-2005.
const KEYWORDS: &str = "\
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic \
    before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle \
    checker class clocking cmos config const constraint context continue cover covergroup \
    coverpoint cross deassign default defparam design disable dist do edge else end endcase \
    endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface \
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable \
    endtask enum event eventually expect export extends extern final first_match for force \
    foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone \
    ignore_bins illegal_bins implements implies import incdir include initial inout input inside \
    instance int integer interconnect interface intersect join join_any join_none large let \
    liblist library local localparam logic longint macromodule matches medium modport module nand \
    negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output \
    package packed parameter pmos posedge primitive priority program property protected pull0 \
    pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase \
    randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos \
    rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared \
    sequence shortint shortreal showcancelled signed small soft solve specify specparam static \
    string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on \
    table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 \
    tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped \
    use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire \
    with within wor xnor xor";

/// Reads a name that the user chose.
pub fn read(node: &Node) -> Result<String> {
    let name = node.text()?;
    let fault = if is_keyword(name) {
        "is a Verilog or SystemVerilog keyword".into()
    } else if !is_identifier(name) {
        "is not a Verilog identifier: a letter or `_`, then letters, digits and `_`".into()
    } else if name.len() > MAX_LENGTH {
        format!("is longer than {MAX_LENGTH} characters")
    } else {
        return Ok(name.into());
    };
    Err(node.error(format!("the name `{name}` {fault}")).help(format!("try `{}`", made_from(name))))
}

pub fn is_valid(name: &str) -> bool {
    !is_keyword(name) && is_identifier(name) && name.len() <= MAX_LENGTH
}

/// A valid name that resembles `text`.
pub fn made_from(text: &str) -> String {
    let words = text.split(|c| !is_word_character(c)).filter(|word| !word.is_empty());
    let mut name = words.collect::<Vec<_>>().join("_");
    if name.is_empty() {
        name = "bank".into();
    } else if is_keyword(&name) || !is_identifier(&name) {
        name.insert_str(0, "bank_");
    }
    name.truncate(MAX_LENGTH);
    name
}

fn is_keyword(name: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == name)
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_word_character)
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_makes_a_name() {
        for (text, name) in [
            ("bior4.4", "bior4_4"),
            ("5-3 (copy)", "bank_5_3_copy"),
            ("design", "bank_design"),
            ("小波", "bank"),
        ] {
            assert_eq!(made_from(text), name);
        }
        assert_eq!(made_from(&"x".repeat(99)).len(), MAX_LENGTH);
    }
}
