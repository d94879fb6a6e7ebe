// Module short_lattice_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for a lattice of 2 sections: a lattice datapath of 18 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 2 samples late, off by at most 2.
// On any input, each result is within 0.876 of the ideal filters', in steps of the input samples.
//
// The ideal synthesis filters:
//   low  -0.120331  -0.210580   0.842320  -0.481325
//   high -0.481325  -0.842320  -0.210580   0.120331
//
// A field's value is its integer times its step:
//   s_axis_tdata[16:0]    low   17 bits, signed, step 1
//   s_axis_tdata[33:17]   high  17 bits, signed, step 1
//   m_axis_tdata[17:0]    y0    18 bits, signed, step 1
//   m_axis_tdata[35:18]   y1    18 bits, signed, step 1
//
// Strobe interface, up to one beat per clock, latency 7 beats. The pipeline moves only on
// s_axis_tvalid, so later beats push earlier results out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
// a_d2 is a, two registers later.

`timescale 1ns / 1ps
`default_nettype none

module short_lattice_synthesis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [33:0] s_axis_tdata,
  input  wire        s_axis_tvalid,

  output wire [35:0] m_axis_tdata,
  output wire        m_axis_tvalid
);

  wire signed [16:0]  low = s_axis_tdata[16:0];
  wire signed [16:0]  high = s_axis_tdata[33:17];
  reg  signed [16:0]  low_d1;
  reg  signed [16:0]  high_d1;

  reg  signed [10:0]  s1;            // step 1/128
  reg  signed [14:0]  s2;            // step 1/64
  reg  signed [14:0]  s3;            // step 1/64
  reg  signed [9:0]   s4;            // step 1/64

  reg  signed [20:0]  s5;            // step 1/32
  reg  signed [14:0]  s6;            // step 1/64
  reg  signed [20:0]  s7;            // step 1/32
  reg  signed [14:0]  s8;            // step 1/64

  reg  signed [20:0]  s9;            // step 1/32
  reg  signed [20:0]  s10;           // step 1/32

  reg  signed [21:0]  u1;            // step 1/32
  reg  signed [21:0]  u1_d1;
  reg  signed [21:0]  v1;            // step 1/32
  reg  signed [21:1]  v1_d1;

  reg  signed [19:0]  s11;           // step 1/8

  reg  signed [21:0]  s12;           // step 1/16
  reg  signed [21:0]  v0;            // step 1/16
  reg  signed [19:0]  u0;            // step 1/4

  reg  signed [21:0]  s13;           // step 1/16
  reg  signed [19:0]  s14;           // step 1/4

  reg         [6:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      low_d1 <= low;
      high_d1 <= high;
      // s1 = 0.000120163*low
      s1 <= low[16:6] - {{6{low[16]}}, low[16:12]};
      // s2 = 3/1024*low
      s2 <= low[16:2] - {{2{low[16]}}, low[16:4]};
      // s3 = 3/1024*high
      s3 <= high[16:2] - {{2{high[16]}}, high[16:4]};
      // s4 = 0.000120163*high
      s4 <= high[16:7] - {{6{high[16]}}, high[16:13]};
    end
    if (!aresetn) begin
      low_d1 <= 17'd0; high_d1 <= 17'd0; s1 <= 11'd0; s2 <= 15'd0; s3 <= 15'd0; s4 <= 10'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s5 = -31/64*low
      s5 <= {{5{low_d1[16]}}, low_d1[16:1]} + ~{low_d1, 4'd0};
      // s6 = 0.00304985*low
      s6 <= {{5{s1[10]}}, s1[10:1]} + s2;
      // s7 = -31/64*high
      s7 <= {{{5{high_d1[16]}}, high_d1[16:5]} - high_d1, high_d1[4:1]};
      // s8 = 0.00304985*high
      s8 <= s3 + {{5{s4[9]}}, s4} + 15'd1;
    end
    if (!aresetn) begin
      s5 <= 21'h1fffff; s6 <= 15'd0; s7 <= 21'd0; s8 <= 15'd1;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s9 = -0.4813251*low
      s9 <= s5 + {{7{s6[14]}}, s6[14:1]};
      // s10 = -0.4813251*high
      s10 <= s7 + {{7{s8[14]}}, s8[14:1]} + 21'd1;
    end
    if (!aresetn) begin
      s9 <= 21'h1fffff; s10 <= 21'd1;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // u1 = -0.4813251*low + 0.1203313*high
      u1 <= {s9[20], s9} + ~{{3{s10[20]}}, s10[20:2]};
      // v1 = -0.1203313*low - 0.4813251*high
      v1 <= {s10[20], s10} + {{3{s9[20]}}, s9[20:2]} + 22'd1;
    end
    if (!aresetn) begin
      u1 <= 22'h3ffffe; v1 <= 22'd1;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      u1_d1 <= u1;
      v1_d1 <= v1[21:1];
      // s11 = -1/4*v1 + u1[k-1]
      s11 <= u1_d1[21:2] - {{2{v1[21]}}, v1[21:4]};
    end
    if (!aresetn) begin
      u1_d1 <= 22'h3ffffe; v1_d1 <= 21'd0; s11 <= 20'hfffff;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s12 = -7/4*u1
      s12 <= {{3{u1_d1[21]}}, u1_d1[21:3]} - u1_d1;
      // v0 = v1 - 7/4*u1[k-1]
      v0 <= s12 + {v1_d1[21], v1_d1} + 22'd1;
      // u0 = 7/4*v1 + u1[k-1]
      u0 <= {s11[19], s11[19:1]} + v1_d1[21:2] + 20'd1;
    end
    if (!aresetn) begin
      s12 <= 22'd1; v0 <= 22'd2; u0 <= 20'd0;
    end
  end

  // ---- Stage 6
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s13 = v0 + 1/4
      s13 <= v0 + 22'd4;
      // s14 = u0 + 1/4
      s14 <= u0 + 20'd1;
    end
    if (!aresetn) begin
      s13 <= 22'd6; s14 <= 20'd1;
    end
  end

  // ---- The first beats only fill the pipeline
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      filled <= {filled[5:1], 1'b1};
    end
    if (!aresetn) begin
      filled <= 6'd0;
    end
  end

  // ---- Each later beat pushes one result out
  always @(posedge aclk) begin
    out_valid <= s_axis_tvalid & filled[6];
    if (!aresetn) begin
      out_valid <= 1'b0;
    end
  end

  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[17:0] = s13[21:4];
  assign m_axis_tdata[35:18] = s14[19:2];

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s1[0], s6[0], s8[0], v1[0], s11[0], s13[3:0], s14[1:0],
    1'b0
  };

endmodule

`default_nettype wire
