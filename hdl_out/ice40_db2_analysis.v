// Module ice40_db2_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for the db2 wavelet: a polyphase datapath of 20 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// On any input, each result is within 11.9 of the ideal filters', in steps of the input samples.
//
// The ideal analysis filters:
//   low  -0.129410   0.224144   0.836516   0.482963
//   high -0.482963   0.836516  -0.224144  -0.129410
//
// A field's value is its integer times its step:
//   s_axis_tdata[15:0]    x0    16 bits, signed, step 1
//   s_axis_tdata[31:16]   x1    16 bits, signed, step 1
//   m_axis_tdata[15:0]    low   16 bits, signed, step 2
//   m_axis_tdata[31:16]   high  16 bits, signed, step 2
//
// Strobe interface, up to one beat per clock, latency 7 beats. The pipeline moves only on
// s_axis_tvalid, so later beats push earlier results out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
// a_d2 is a, two registers later. a_n holds ~a, which saves an inverter in front of a carry chain.
// (a + b) ^ c takes a top bit out again that only keeps the carry out in a fast sum cell.

`timescale 1ns / 1ps
`default_nettype none

module ice40_db2_analysis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [31:0] s_axis_tdata,
  input  wire        s_axis_tvalid,

  output wire [31:0] m_axis_tdata,
  output wire        m_axis_tvalid
);

  wire signed [15:0]  x0 = s_axis_tdata[15:0];
  wire signed [15:0]  x1 = s_axis_tdata[31:16];
  reg  signed [15:1]  x0_d1_n;

  reg  signed [15:0]  s1;            // step 2
  reg  signed [10:0]  s2_n;          // step 2

  reg  signed [15:0]  s3_n;          // step 2
  reg  signed [7:0]   s4_n;          // step 1
  reg  signed [8:0]   s5_n;          // step 1
  reg  signed [15:0]  s6;            // step 2

  reg  signed [15:0]  s7;            // step 2
  reg  signed [9:0]   s8_n;          // step 1
  reg  signed [15:0]  s9_n;          // step 2
  reg  signed [6:0]   s10;           // step 1

  reg  signed [15:0]  s11_n;         // step 2
  reg  signed [15:0]  s12;           // step 2
  reg  signed [6:0]   s13;           // step 1
  reg  signed [3:0]   s14;           // step 1
  reg  signed [3:1]   s14_d1_n;

  reg  signed [15:0]  s15;           // step 2
  reg  signed [15:0]  s16;           // step 2
  reg  signed [15:0]  s16_d1;
  reg  signed [15:0]  s16_d2;
  reg  signed [15:0]  s17_n;         // step 2

  reg  signed [15:0]  s18;           // step 2
  reg  signed [10:0]  s19_n;         // step 1

  reg  signed [15:0]  s20;           // step 2

  reg         [6:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x0_d1_n <= ~x0[15:1];
      // s1 = 1/4*x0 + x1
      s1 <= {x1[15], x1[15:1]} + {{3{x0[15]}}, x0[15:3]} + 16'd1;
      // s2 = 513/16384*x1
      s2_n <= {~x1[15], ~((x1[15:6] + {1'b0, {9{x1[15]}}}) ^ {x1[15], 9'd0})};
    end
    if (!aresetn) begin
      x0_d1_n <= 15'h7fff; s1 <= 16'd1; s2_n <= 11'h7ff;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s3 = 7/8*x0 - 1/2*x1
      s3_n <= {x0_d1_n[15], x0_d1_n} + {s1[15], s1[15:1]};
      // s4 = 1/512*x0 + 0.00195694*x1
      s4_n <= {x0_d1_n[15], x0_d1_n[15:9]} + s2_n[10:3];
      // s5 = 1/256*x0 + 1/4096*x0[k-1] + 0.0002446175*x1[k-1]
      s5_n <= {x0_d1_n[15], x0_d1_n[15:8]} + {{4{s4_n[7]}}, s4_n[7:3]} + 9'd1;
      // s6 = -1/4*x0 - 0.968689*x1
      s6 <= ~({{5{s2_n[10]}}, s2_n} + s1 + 16'd1);
    end
    if (!aresetn) begin
      s3_n <= 16'hffff; s4_n <= 8'hfe; s5_n <= 9'h1ff; s6 <= 16'hfffe;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s7 = 231/256*x0 - 33/64*x1
      s7 <= ~((s3_n + {1'b0, {4{s3_n[15]}}, s3_n[15:5]} + 16'd1) ^ {s3_n[15], 15'd0});
      // s8 = 3/512*x0 + 0.00195694*x1 + 1/4096*x0[k-1] + 0.0002446175*x1[k-1]
      s8_n <= {s5_n[8], s5_n} + {{2{s4_n[7]}}, s4_n} + 10'd1;
      // s9 = -263/1024*x0 - 0.9647827*x1
      s9_n <= ~(s6 + {{7{s3_n[15]}}, s3_n[15:7]});
      // s10 = 0.000541687*x0 + 0.0004587173*x1
      s10 <= ~({s4_n[7], s4_n[7:2]} + {{4{s3_n[15]}}, s3_n[15:13]} + 7'd1);
    end
    if (!aresetn) begin
      s7 <= 16'd0; s8_n <= 10'h3fe; s9_n <= 16'd2; s10 <= 7'd0;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s11 = 459/512*x0 - 0.5175819*x1 - 1/4096*x0[k-1] - 0.0002446175*x1[k-1]
      s11_n <= ~(s7 + {{7{s8_n[9]}}, s8_n[9:1]} + 16'd1);
      // s12 = -247/512*x0 - 0.8358765*x1
      s12 <= ~(s9_n + {{2{s7[15]}}, s7[15:2]});
      // s13 = -0.0006043911*x0 - 0.00069426*x1
      s13 <= ~({{2{s9_n[15]}}, s9_n[15:11]} + s10);
      // s14 = 4.723668e-5*x0 - 6.091408e-5*x1
      s14 <= {s7[15], s7[15:13]} - {{2{s9_n[15]}}, s9_n[15:14]};
    end
    if (!aresetn) begin
      s11_n <= 16'hffff; s12 <= 16'hfffd; s13 <= 7'h7f; s14 <= 4'd0;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s14_d1_n <= ~s14[3:1];
      // s15 = -0.4830263*x0 - 0.8365707*x1
      s15 <= s12 + {{10{s13[6]}}, s13[6:1]} + 16'd1;
      // s16 = 459/2048*x0 - 0.1293955*x1 + 0.4829652*x0[k-1] + 0.8365096*x1[k-1]
      s16 <= ~({{2{s11_n[15]}}, s11_n[15:2]} + s15 + 16'd1);
      // s17 = 459/512*x0 - 0.5175819*x1 - 0.0001969039*x0[k-1] - 0.0003055315*x1[k-1]
      s17_n <= s11_n + {{13{s14_d1_n[3]}}, s14_d1_n} + 16'd1;
    end
    if (!aresetn) begin
      s14_d1_n <= 3'd7; s15 <= 16'hfffd; s16 <= 16'd2; s17_n <= 16'hffff;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s16_d1 <= s16;
      // s18 = 0.8404541*x0 - 0.4852331*x1 - 0.1209382*x0[k-1] - 0.2094329*x1[k-1]
      s18 <= ~(s17_n + {{2{s16[15]}}, s16[15:2]} + 16'd1);
      // s19 = 0.003939629*x0 - 0.00227453*x1 + 0.008489623*x0[k-1] + 0.01470427*x1[k-1]
      s19_n <= ~((s16[15:5] + {1'b0, {2{s16[15]}}, s16[15:8]}) ^ {s16[15], 10'd0});
    end
    if (!aresetn) begin
      s16_d1 <= 16'd2; s18 <= 16'hffff; s19_n <= 11'h7ff;
    end
  end

  // ---- Stage 6
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s16_d2 <= s16_d1;
      // s20 = 0.8365145*x0 - 0.4829585*x1 - 0.1294278*x0[k-1] - 0.2241372*x1[k-1]
      s20 <= s18 + {{6{s19_n[10]}}, s19_n[10:1]} + 16'd1;
    end
    if (!aresetn) begin
      s16_d2 <= 16'd2; s20 <= 16'hffff;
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
  assign m_axis_tdata[15:0] = s16_d2;
  assign m_axis_tdata[31:16] = s20;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    x0[0], x1[0], s8_n[0], s13[0], s14[0], s19_n[0],
    1'b0
  };

endmodule

`default_nettype wire
