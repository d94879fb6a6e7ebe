// Module short_lattice_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for a lattice of 2 sections: a lattice datapath of 16 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// On any input, each result is within 0.978 of the ideal filters', in steps of the input samples.
//
// The ideal analysis filters:
//   low  -0.481325   0.842320  -0.210580  -0.120331
//   high  0.120331  -0.210580  -0.842320  -0.481325
//
// A field's value is its integer times its step:
//   s_axis_tdata[15:0]    x0    16 bits, signed, step 1
//   s_axis_tdata[31:16]   x1    16 bits, signed, step 1
//   m_axis_tdata[16:0]    low   17 bits, signed, step 1
//   m_axis_tdata[33:17]   high  17 bits, signed, step 1
//
// Strobe interface, up to one beat per clock, latency 6 beats. The pipeline moves only on
// s_axis_tvalid, so later beats push earlier results out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
// a_d2 is a, two registers later.

`timescale 1ns / 1ps
`default_nettype none

module short_lattice_analysis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [31:0] s_axis_tdata,
  input  wire        s_axis_tvalid,

  output wire [33:0] m_axis_tdata,
  output wire        m_axis_tvalid
);

  wire signed [15:0]  x0 = s_axis_tdata[15:0];
  wire signed [15:0]  x1 = s_axis_tdata[31:16];
  reg  signed [15:0]  x1_d1;

  reg  signed [17:0]  s1;            // step 1/2
  reg  signed [17:0]  s2;            // step 1/2

  reg  signed [18:0]  u1;            // step 1/2
  reg  signed [18:0]  v1;            // step 1/2
  reg  signed [18:0]  v1_d1;

  reg  signed [18:0]  u2;            // step 1/2
  reg  signed [18:0]  v2;            // step 1/2

  reg  signed [7:0]   s3;            // step 1/8
  reg  signed [12:0]  s4;            // step 1/8
  reg  signed [18:0]  s5;            // step 1/4
  reg  signed [18:0]  s5_d1;
  reg  signed [7:0]   s6;            // step 1/8
  reg  signed [12:0]  s7;            // step 1/8
  reg  signed [18:0]  s8;            // step 1/4
  reg  signed [18:0]  s8_d1;

  reg  signed [12:0]  s9;            // step 1/8
  reg  signed [12:0]  s10;           // step 1/8

  reg  signed [18:0]  s11;           // step 1/4
  reg  signed [18:0]  s12;           // step 1/4

  reg         [5:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x1_d1 <= x1;
      // s1 = -7/4*x0
      s1 <= {{{3{x0[15]}}, x0[15:3]} - x0, x0[2:1]};
      // s2 = x0 - 1/4*x1
      s2 <= {{x0[15], x0} + ~{{3{x1[15]}}, x1[15:2]}, ~x1[1]};
    end
    if (!aresetn) begin
      x1_d1 <= 16'd0; s1 <= 18'd0; s2 <= 18'h3ffff;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // u1 = -7/4*x0 + x1
      u1 <= {{s1[17], s1[17:1]} + {{2{x1_d1[15]}}, x1_d1}, s1[0]};
      // v1 = x0 + 7/4*x1
      v1 <= {{s2[17], s2[17:2]} + {x1_d1[15], x1_d1}, s2[1:0]};
    end
    if (!aresetn) begin
      u1 <= 19'd0; v1 <= 19'h7ffff;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      v1_d1 <= v1;
      // u2 = u1 + 1/4*v1[k-1]
      u2 <= u1 + {{2{v1_d1[18]}}, v1_d1[18:2]};
      // v2 = -1/4*u1 + v1[k-1]
      v2 <= v1_d1 + ~{{2{u1[18]}}, u1[18:2]};
    end
    if (!aresetn) begin
      v1_d1 <= 19'h7ffff; u2 <= 19'h7ffff; v2 <= 19'h7fffe;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s3 = 0.000120163*u2
      s3 <= u2[18:11] - {{6{u2[18]}}, u2[18:17]};
      // s4 = 3/1024*u2
      s4 <= u2[18:6] - {{2{u2[18]}}, u2[18:8]};
      // s5 = -31/64*u2
      s5 <= {{5{u2[18]}}, u2[18:5]} - u2;
      // s6 = 0.000120163*v2
      s6 <= v2[18:11] - {{6{v2[18]}}, v2[18:17]};
      // s7 = 3/1024*v2
      s7 <= v2[18:6] - {{2{v2[18]}}, v2[18:8]};
      // s8 = -31/64*v2
      s8 <= {{5{v2[18]}}, v2[18:5]} - v2;
    end
    if (!aresetn) begin
      s3 <= 8'd0; s4 <= 13'd0; s5 <= 19'd0; s6 <= 8'd0; s7 <= 13'd0; s8 <= 19'd1;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s5_d1 <= s5;
      s8_d1 <= s8;
      // s9 = 0.00304985*u2
      s9 <= {{5{s3[7]}}, s3} + s4 + 13'd1;
      // s10 = 0.00304985*v2
      s10 <= {{5{s6[7]}}, s6} + s7;
    end
    if (!aresetn) begin
      s5_d1 <= 19'd0; s8_d1 <= 19'd1; s9 <= 13'd1; s10 <= 13'd0;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s11 = -0.4813251*u2
      s11 <= {{7{s9[12]}}, s9[12:1]} + s5_d1 + 19'd1;
      // s12 = -0.4813251*v2
      s12 <= {{7{s10[12]}}, s10[12:1]} + s8_d1 + 19'd1;
    end
    if (!aresetn) begin
      s11 <= 19'd1; s12 <= 19'd2;
    end
  end

  // ---- The first beats only fill the pipeline
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      filled <= {filled[4:1], 1'b1};
    end
    if (!aresetn) begin
      filled <= 5'd0;
    end
  end

  // ---- Each later beat pushes one result out
  always @(posedge aclk) begin
    out_valid <= s_axis_tvalid & filled[5];
    if (!aresetn) begin
      out_valid <= 1'b0;
    end
  end

  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[16:0] = s11[18:2];
  assign m_axis_tdata[33:17] = s12[18:2];

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s9[0], s11[1:0], s10[0], s12[1:0],
    1'b0
  };

endmodule

`default_nettype wire
