// Module legall53_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for a scheme of 2 lifting steps: a lifting datapath of 4 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 4 samples late, bit for bit.
// On any input, each result is within 1 of the ideal filters', in steps of the input samples.
//
// The ideal synthesis filters:
//   low   0.000000   0.500000   1.000000   0.500000   0.000000   0.000000
//   high  0.000000  -0.125000  -0.250000   0.750000  -0.250000  -0.125000
//
// A field's value is its integer times its step:
//   s_axis_tdata[8:0]     low   9 bits, signed, step 1
//   s_axis_tdata[18:9]    high  10 bits, signed, step 1
//   m_axis_tdata[10:0]    y0    11 bits, signed, step 1
//   m_axis_tdata[21:11]   y1    11 bits, signed, step 1
//
// Strobe interface, up to one beat per clock, latency 4 beats. The pipeline moves only on
// s_axis_tvalid, so later beats push earlier results out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
// a_d2 is a, two registers later.

`timescale 1ns / 1ps
`default_nettype none

module legall53_synthesis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [18:0] s_axis_tdata,
  input  wire        s_axis_tvalid,

  output wire [21:0] m_axis_tdata,
  output wire        m_axis_tvalid
);

  wire signed [8:0]   low = s_axis_tdata[8:0];
  wire signed [9:0]   high = s_axis_tdata[18:9];
  reg  signed [8:0]   low_d1;
  reg  signed [9:0]   high_d1;
  reg  signed [9:0]   high_d2;
  reg  signed [9:0]   high_d3;
  reg  signed [9:0]   high_d4;

  reg  signed [8:0]   p2;            // step 1

  reg  signed [9:0]   s1;            // step 1
  reg  signed [9:0]   s1_d1;
  reg  signed [9:0]   s1_d2;
  reg  signed [9:0]   s1_d3;

  reg  signed [10:0]  p1;            // step 1/2

  reg  signed [10:0]  s2;            // step 1

  reg         [3:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      low_d1 <= low;
      high_d1 <= high;
      // p2 = 1/4*high + 1/4*high[k-1]
      p2 <= {high[9], high[9:2]} + {high_d1[9], high_d1[9:2]};
    end
    if (!aresetn) begin
      low_d1 <= 9'd1; high_d1 <= 10'd0; p2 <= 9'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      high_d2 <= high_d1;
      // s1 = low - p2
      s1 <= {low_d1[8], low_d1} + ~{p2[8], p2};
    end
    if (!aresetn) begin
      high_d2 <= 10'd0; s1 <= 10'd0;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      high_d3 <= high_d2;
      s1_d1 <= s1;
      // p1 = 1/2*low - 1/2*p2 + 1/2*low[k-1] - 1/2*p2[k-1]
      p1 <= {s1[9], s1} + {s1_d1[9], s1_d1} + 11'd1;
    end
    if (!aresetn) begin
      high_d3 <= 10'd0; s1_d1 <= 10'd0; p1 <= 11'd1;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      high_d4 <= high_d3;
      s1_d2 <= s1_d1;
      // s2 = p1 + high[k-1]
      s2 <= {high_d4[9], high_d4} + {p1[10], p1[10:1]};
    end
    if (!aresetn) begin
      high_d4 <= 10'd0; s1_d2 <= 10'd0; s2 <= 11'd0;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s1_d3 <= s1_d2;
    end
    if (!aresetn) begin
      s1_d3 <= 10'd0;
    end
  end

  // ---- The first beats only fill the pipeline
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      filled <= {filled[2:1], 1'b1};
    end
    if (!aresetn) begin
      filled <= 3'd0;
    end
  end

  // ---- Each later beat pushes one result out
  always @(posedge aclk) begin
    out_valid <= s_axis_tvalid & filled[3];
    if (!aresetn) begin
      out_valid <= 1'b0;
    end
  end

  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[10:0] = {s1_d3[9], s1_d3};
  assign m_axis_tdata[21:11] = s2;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    p1[0],
    1'b0
  };

endmodule

`default_nettype wire
