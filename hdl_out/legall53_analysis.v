// Module legall53_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for a scheme of 2 lifting steps: a lifting datapath of 4 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// On any input, each result is within 1 of the ideal filters', in steps of the input samples.
//
// The ideal analysis filters:
//   low   0.000000  -0.125000   0.250000   0.750000   0.250000  -0.125000
//   high  0.000000  -0.500000   1.000000  -0.500000   0.000000   0.000000
//
// A field's value is its integer times its step:
//   s_axis_tdata[7:0]     x0    8 bits, signed, step 1
//   s_axis_tdata[15:8]    x1    8 bits, signed, step 1
//   m_axis_tdata[8:0]     low   9 bits, signed, step 1
//   m_axis_tdata[18:9]    high  10 bits, signed, step 1
//
// Strobe interface, up to one beat per clock, latency 4 beats. The pipeline moves only on
// s_axis_tvalid, so later beats push earlier results out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
// a_d2 is a, two registers later.

`timescale 1ns / 1ps
`default_nettype none

module legall53_analysis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [15:0] s_axis_tdata,
  input  wire        s_axis_tvalid,

  output wire [18:0] m_axis_tdata,
  output wire        m_axis_tvalid
);

  wire signed [7:0]   x0 = s_axis_tdata[7:0];
  wire signed [7:0]   x1 = s_axis_tdata[15:8];
  reg  signed [7:0]   x0_d1;
  reg  signed [7:0]   x0_d2;
  reg  signed [7:0]   x0_d3;
  reg  signed [7:0]   x0_d4;
  reg  signed [7:0]   x1_d1;
  reg  signed [7:0]   x1_d2;

  reg  signed [8:0]   p1;            // step 1/2

  reg  signed [8:0]   o1;            // step 1
  reg  signed [8:0]   o1_d1;
  reg  signed [8:0]   o1_d2;

  reg  signed [7:0]   p2;            // step 1

  reg  signed [8:0]   e2;            // step 1

  reg         [3:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x0_d1 <= x0;
      x1_d1 <= x1;
      // p1 = 1/2*x0 + 1/2*x0[k-1]
      p1 <= {x0[7], x0} + {x0_d1[7], x0_d1} + 9'd1;
    end
    if (!aresetn) begin
      x0_d1 <= 8'd0; x1_d1 <= 8'd0; p1 <= 9'd1;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x0_d2 <= x0_d1;
      x1_d2 <= x1_d1;
      // o1 = -p1 + x1[k-1]
      o1 <= {x1_d2[7], x1_d2} - {p1[8], p1[8:1]};
    end
    if (!aresetn) begin
      x0_d2 <= 8'd0; x1_d2 <= 8'd0; o1 <= 9'd0;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x0_d3 <= x0_d2;
      o1_d1 <= o1;
      // p2 = 1/4*o1 + 1/4*o1[k-1]
      p2 <= {o1[8], o1[8:2]} + {o1_d1[8], o1_d1[8:2]};
    end
    if (!aresetn) begin
      x0_d3 <= 8'd0; o1_d1 <= 9'd0; p2 <= 8'd0;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x0_d4 <= x0_d3;
      o1_d2 <= o1_d1;
      // e2 = p2 + x0[k-1]
      e2 <= {p2[7], p2} + {x0_d4[7], x0_d4} + 9'd1;
    end
    if (!aresetn) begin
      x0_d4 <= 8'd0; o1_d2 <= 9'd0; e2 <= 9'd1;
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
  assign m_axis_tdata[8:0] = e2;
  assign m_axis_tdata[18:9] = {o1_d2[8], o1_d2};

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    p1[0],
    1'b0
  };

endmodule

`default_nettype wire
