// Module {{ name }}, written by banksmith. This file is free of any licence condition.
//
{%- for line in summary %}
//{% if !line.is_empty() %} {{ line }}{% endif %}
{%- endfor %}
//
// A field's value is its integer times its step:
{%- for field in fields %}
//   {{ field }}
{%- endfor %}
//
{%- if latency == 0 %}
// AXI4-Stream. Words are padded to whole bytes: ignored on the way in, extended on the way out.
// One clock with {{ reset.name() }} {{ reset.level() }} is enough. Inside, a "mark" follows the last word of a row or frame,
// and "closes" if it ends a frame. Of several statements that set a register, the last wins.
{%- else if has_ready && is_paced %}
// AXI4-Stream, latency {{ latency }} clocks at most. s_axis_tready paces the source. Fields are padded
// to whole bytes: ignored on the way in, extended on the way out.
{%- else if is_paced %}
// Strobe interface, latency {{ latency }} blocks. The pipeline moves only when a block has come, so
// later blocks push earlier results out.
{%- else if has_ready %}
// AXI4-Stream, one beat per clock, latency {{ latency }} clocks. Every result leaves without further
// input. Fields are padded to whole bytes: ignored on the way in, extended on the way out.
{%- else %}
// Strobe interface, up to one beat per clock, latency {{ latency }} beats. The pipeline moves only on
// s_axis_tvalid, so later beats push earlier results out.
{%- endif %}
{%- if latency > 0 %}
// One clock with {{ reset.name() }} {{ reset.level() }} gives the state that an endless run of zero samples would leave.
{%- endif %}
{%- if reset.is_asynchronous %}
// The reset is asynchronous: it acts at once, and must end in step with aclk.
{%- endif %}
//
{%- if drops_bits %}
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
{%- endif %}
// a_d2 is a, two registers later.{% if has_inverted %} a_n holds ~a, which saves an inverter in front of a carry chain.{% endif %}
{%- if has_anchors %}
// (a + b) ^ c takes a top bit out again that only keeps the carry out in a fast sum cell.
{%- endif %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }} (
{%- for line in ports %}
{{ line }}
{%- endfor %}
);
{%- for group in declarations %}
{% for line in group %}
  {{ line }}
{%- endfor %}
{%- endfor %}
{%- if !wires.is_empty() %}
{% for wire in wires %}
{%- for line in wire.comment %}
  // {{ line }}
{%- endfor %}
  {{ wire.code }};
{%- endfor %}
{%- endif %}
{%- for block in blocks %}
{%- if !block.title.is_empty() %}

  // ---- {{ block.title }}
{%- endif %}
{%- for wire in block.wires %}
{%- for line in wire.comment %}
  // {{ line }}
{%- endfor %}
  {{ wire.code }};
{%- endfor %}
{%- if reset.is_asynchronous && block.obeys_reset_port() %}
  always @(posedge aclk or {{ reset.onset() }}) begin
    if ({{ reset.condition() }}) begin
{%- for line in block.resets %}
      {{ line }}
{%- endfor %}
    end else {% if let Some(enable) = block.enable %}if ({{ enable }}) {% endif %}begin
{%- for load in block.loads %}
{%- for line in load.comment %}
      // {{ line }}
{%- endfor %}
      {{ load.code }}
{%- endfor %}
    end
  end
{%- else if !block.loads.is_empty() %}
  always @(posedge aclk) begin
{%- if let Some(enable) = block.enable %}
    if ({{ enable }}) begin
{%- for load in block.loads %}
{%- for line in load.comment %}
      // {{ line }}
{%- endfor %}
      {{ load.code }}
{%- endfor %}
{%- if let Some(clear) = block.clear %}
      if ({{ clear }}) begin
{%- for line in block.resets %}
        {{ line }}
{%- endfor %}
      end
{%- endif %}
    end
{%- else %}
{%- for load in block.loads %}
{%- for line in load.comment %}
    // {{ line }}
{%- endfor %}
    {{ load.code }}
{%- endfor %}
{%- endif %}
{%- if block.obeys_reset_port() %}
    if ({{ reset.condition() }}) begin
{%- for line in block.resets %}
      {{ line }}
{%- endfor %}
    end
{%- endif %}
  end
{%- endif %}
{%- endfor %}
{% for output in outputs %}
  assign {{ output }};
{%- endfor %}
{%- if !unused.is_empty() %}

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
{%- for line in unused %}
    {{ line }}
{%- endfor %}
    1'b0
  };
{%- endif %}

endmodule

`default_nettype wire

