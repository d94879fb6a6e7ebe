// Self-checking testbench for {{ module }}, written by banksmith.
//
// It replays a vector file that has one line of seven hex words for each clock cycle:
//
//   aresetn s_axis_tvalid inputs m_axis_tready   s_axis_tready m_axis_tvalid outputs
//
// The first four are driven during the cycle. The last three are expected just before the rising
// edge that closes it. The first line is cycle 0, whose outputs precede reset and are not compared.
// `inputs` and `outputs` hold tdata and any further ports, as they are connected below. A line
// whose s_axis_tvalid is 3 is repeated until the core takes its beat.
{%- if reset.is_active_high %}
// This core's reset, areset, is the opposite of the first word.
{%- endif %}
{%- if !has_ready %}
// This core has no tready ports: their words are ignored, and s_axis_tready is recorded as 1.
{%- endif %}
//
//   +vectors=FILE   read FILE instead of {{ vectors }}
//   +record=FILE    compare nothing, and write the three outputs of every cycle to FILE
//   +trace=FILE     write a VCD waveform (if Verilator was given --trace)

`timescale 1ns / 1ps
`default_nettype none

`ifdef VERILATOR
// main.cpp toggles the clock and turns `failed` into the exit status.
module {{ module }}_tb (
  input  wire aclk,
  output reg  failed
);
`else
module {{ module }}_tb;
  reg failed;
  reg aclk = 1'b0;
  always #5 aclk = !aclk;
`endif

  localparam INPUT_BITS  = {{ input_bits }};
  localparam OUTPUT_BITS = {{ output_bits }};
  localparam PATIENCE    = 1 << 26;
  localparam PATH_BITS   = 8 * 256;

  reg                    aresetn;
  reg                    s_axis_tvalid;
  reg  [INPUT_BITS-1:0]  inputs;
  wire                   s_axis_tready{% if !has_ready %} = 1'b1{% endif %};
  wire                   m_axis_tvalid;
  wire [OUTPUT_BITS-1:0] outputs;
  reg                    m_axis_tready;

  {{ module }} core (
    .aclk          (aclk),
    .{{ "{:13}"|format(reset.name()) }} ({% if reset.is_active_high %}!{% endif %}aresetn),
    .s_axis_tvalid (s_axis_tvalid),
{%- if has_ready %}
    .s_axis_tready (s_axis_tready),
{%- endif %}
{%- for port in inputs %}
    .{{ "{:13}"|format(port.name) }} (inputs[{{ port.lsb + port.bits - 1 }}:{{ port.lsb }}]),
{%- endfor %}
{%- for port in outputs %}
    .{{ "{:13}"|format(port.name) }} (outputs[{{ port.lsb + port.bits - 1 }}:{{ port.lsb }}]),
{%- endfor %}
{%- if has_ready %}
    .m_axis_tready (m_axis_tready),
{%- endif %}
    .m_axis_tvalid (m_axis_tvalid)
  );

  // The line last read.
  reg                   drive_aresetn;
  reg [1:0]             drive_s_tvalid;
  reg [INPUT_BITS-1:0]  drive_inputs;
  reg                   drive_m_tready;
  reg                   expected_s_tready;
  reg                   expected_m_tvalid;
  reg [OUTPUT_BITS-1:0] expected_outputs;

  reg [PATH_BITS-1:0] vector_path;
  reg [PATH_BITS-1:0] record_path;
  reg [PATH_BITS-1:0] trace_path;
  integer vector_file;
  integer record_file;  // 0 unless recording
  integer cycle;
  integer waited;       // clocks since the core was last ready
  integer words;
  integer character;

  task fail;
    begin
      failed = 1'b1;
`ifdef VERILATOR
      $finish;
`else
      $fatal(1);  // Verilog-2005 has no way of its own to set the exit status
`endif
    end
  endtask

  task open_files;
    begin
      if (!$value$plusargs("vectors=%s", vector_path)) $sformat(vector_path, "{{ vectors }}");
      vector_file = $fopen(vector_path, "r");
      record_file = 0;
      if ($value$plusargs("trace=%s", trace_path)) begin
        $dumpfile(trace_path);
        $dumpvars(1, core);
      end
      if (vector_file == 0) begin
        $display("FAIL {{ module }}: cannot read %0s; name the file with +vectors=FILE",
                 vector_path);
        fail;
      end else if ($value$plusargs("record=%s", record_path)) begin
        record_file = $fopen(record_path, "w");
        if (record_file == 0) begin
          $display("FAIL {{ module }}: cannot write %0s", record_path);
          fail;
        end
      end
    end
  endtask

  // Reads the line for `cycle`, or ends the simulation if there is none.
  task read_line;
    begin
      words = $fscanf(vector_file, "%h %h %h %h %h %h %h",
                      drive_aresetn, drive_s_tvalid, drive_inputs, drive_m_tready,
                      expected_s_tready, expected_m_tvalid, expected_outputs);
      // Insisting on the newline catches a file that was cut inside its last word.
      character = $fgetc(vector_file);
      while (character == 32 || character == 13) character = $fgetc(vector_file);
      if (words <= 0 && character == -1 && cycle > 0) begin
        if (record_file == 0) $display("PASS {{ module }}: %0d cycles", cycle);
        else $fclose(record_file);
        $finish;
      end else if (words != 7 || character != 10) begin
        $display("FAIL {{ module }}: line %0d of %0s is not seven hex words and a newline",
                 cycle + 1, vector_path);
        fail;
      end
    end
  endtask

  task compare_outputs;
    begin
      if (m_axis_tvalid !== expected_m_tvalid) begin
        $display("FAIL {{ module }}: cycle %0d, m_axis_tvalid: expected %h, actual %h",
                 cycle, expected_m_tvalid, m_axis_tvalid);
        fail;
{%- if has_ready %}
      end else if (s_axis_tready !== expected_s_tready) begin
        $display("FAIL {{ module }}: cycle %0d, s_axis_tready: expected %h, actual %h",
                 cycle, expected_s_tready, s_axis_tready);
        fail;
{%- endif %}
{%- for port in outputs %}
{%- let bits = format!("[{}:{}]", port.lsb + port.bits - 1, port.lsb) %}
      end else if (outputs{{ bits }} !== expected_outputs{{ bits }}) begin
        $display("FAIL {{ module }}: cycle %0d, {{ port.name }}: expected %h, actual %h",
                 cycle, expected_outputs{{ bits }}, outputs{{ bits }});
        fail;
{%- endfor %}
      end
    end
  endtask

  initial begin
    failed = 1'b0;
    cycle = 0;
    waited = 0;
    open_files;
    if (!failed) read_line;
    aresetn       = drive_aresetn;
    s_axis_tvalid = drive_s_tvalid[0];
    inputs        = drive_inputs;
    m_axis_tready = drive_m_tready;
  end

  // Like any register on this clock, this block sees the outputs as they were before the edge.
  always @(posedge aclk) begin
    if (record_file != 0)
      $fdisplay(record_file, "%h %h %h", s_axis_tready, m_axis_tvalid, outputs);
    else if (cycle > 0)
      compare_outputs;
    cycle = cycle + 1;
    waited = s_axis_tready ? 0 : waited + 1;
    if (!failed && !(drive_s_tvalid[1] && waited > 0 && waited < PATIENCE)) read_line;
    aresetn       <= drive_aresetn;
    s_axis_tvalid <= drive_s_tvalid[0];
    inputs        <= drive_inputs;
    m_axis_tready <= drive_m_tready;
  end
endmodule

`default_nettype wire
