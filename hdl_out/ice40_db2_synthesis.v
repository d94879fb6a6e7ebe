// Module ice40_db2_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for the db2 wavelet: a polyphase datapath of 21 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 2 samples late, off by at most 21.
// On any input, each result is within 13.5 of the ideal filters', in steps of the input samples.
//
// A field's value is its integer times its step:
//   s_axis_tdata[15:0]    low   16 bits, signed, step 2
//   s_axis_tdata[31:16]   high  16 bits, signed, step 2
//   m_axis_tdata[16:0]    y0    17 bits, signed, step 2
//   m_axis_tdata[33:17]   y1    17 bits, signed, step 2
//
// Strobe interface, up to one beat per clock, latency 5 beats. The pipeline moves only on
// s_axis_tvalid, so later beats push earlier results out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
// a_d2 is a, two registers later. a_n holds ~a, which saves an inverter in front of a carry chain.

`timescale 1ns / 1ps
`default_nettype none

module ice40_db2_synthesis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [31:0] s_axis_tdata,
  input  wire        s_axis_tvalid,

  output wire [33:0] m_axis_tdata,
  output wire        m_axis_tvalid
);

  wire signed [15:0]  low = s_axis_tdata[15:0];
  wire signed [15:0]  high = s_axis_tdata[31:16];

  reg  signed [16:0]  s1_n;          // step 2
  reg  signed [10:0]  s2;            // step 2
  reg  signed [16:0]  s3;            // step 2
  reg  signed [10:0]  s4;            // step 1/2
  reg  signed [6:0]   s5;            // step 1/4

  reg  signed [16:0]  s6_n;          // step 2
  reg  signed [17:0]  s7;            // step 1
  reg  signed [16:0]  s8;            // step 2
  reg  signed [12:0]  s9;            // step 1
  reg  signed [12:0]  s10;           // step 1/2
  reg  signed [6:0]   s11;           // step 1/2
  reg  signed [10:0]  s12;           // step 2

  reg  signed [16:0]  s13_n;         // step 2
  reg  signed [13:0]  s14_n;         // step 1
  reg  signed [12:0]  s15_n;         // step 1/2
  reg  signed [16:0]  s16;           // step 2

  reg  signed [16:0]  s17;           // step 2
  reg  signed [12:0]  s18;           // step 1/2
  reg  signed [16:0]  s19;           // step 2

  reg  signed [16:0]  s20;           // step 2
  reg  signed [16:0]  s21;           // step 2

  reg         [4:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s1 = 1/4*low + high
      s1_n <= ~({{3{low[15]}}, low[15:2]} + {high[15], high});
      // s2 = -1/64*low + 1/256*high
      s2 <= ~(~{{3{high[15]}}, high[15:8]} + {low[15], low[15:6]});
      // s3 = low - 1/16*low[k-1] - 1/4*high[k-1]
      s3 <= {low[15], low} + {{2{s1_n[16]}}, s1_n[16:2]} + 17'd1;
      // s4 = -1/512*high - 1/256*low[k-1] + 1/1024*high[k-1]
      s4 <= s2 - {{2{high[15]}}, high[15:7]};
      // s5 = 1/16384*high - 1/16384*low[k-1] + 1/65536*high[k-1]
      s5 <= {{2{high[15]}}, high[15:11]} + {s2[10], s2[10:5]} + 7'd1;
    end
    if (!aresetn) begin
      s1_n <= 17'd1; s2 <= 11'd0; s3 <= 17'd0; s4 <= 11'd1; s5 <= 7'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s6 = 17/64*low + 255/256*high
      s6_n <= s1_n + {{6{s2[10]}}, s2};
      // s7 = -1/2048*low + 0.2656555*low[k-1] + 0.9962158*high[k-1]
      s7 <= {~(s6_n + {{11{s3[16]}}, s3[16:11]} + 17'd1), ~s3[10]};
      // s8 = 15/16*low - 1/4*high - 1/16*low[k-1] - 1/4*high[k-1]
      s8 <= s3 + {{2{s1_n[16]}}, s1_n[16:2]} + 17'd1;
      // s9 = -1/2048*high - 19/2048*low[k-1] - 253/8192*high[k-1]
      s9 <= {{5{s4[10]}}, s4[10:3]} + s6_n[16:4] + 13'd1;
      // s10 = -1/512*high - 33/4096*low[k-1] - 239/16384*high[k-1]
      s10 <= {{2{s4[10]}}, s4} + s6_n[16:4];
      // s11 = 1/8192*low + 1/16384*high - 6.866455e-5*low[k-1] - 1/65536*high[k-1]
      s11 <= {s5[6], s5[6:1]} + {s3[16], s3[16:11]};
      // s12 = 129/8192*low - 7/2048*high
      s12 <= ~({{5{s1_n[16]}}, s1_n[16:11]} + s2);
    end
    if (!aresetn) begin
      s6_n <= 17'd1; s7 <= 18'h3fffb; s8 <= 17'd1; s9 <= 13'd1; s10 <= 13'd1; s11 <= 7'd0;
      s12 <= 11'h7ff;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s13 = 959/2048*low - 1/8*high + 0.2344055*low[k-1] + 0.8712158*high[k-1]
      s13_n <= ~(s7[17:1] + {s8[16], s8[16:1]} + 17'd1);
      // s14 = 15/1024*low - 9/2048*high - 21/2048*low[k-1] - 285/8192*high[k-1]
      s14_n <= ~({s9[12], s9} + {{2{s8[16]}}, s8[16:5]} + 14'd1);
      // s15 = 1/8192*low - 31/16384*high - 0.008125305*low[k-1] - 957/65536*high[k-1]
      s15_n <= ~(s10 + {{6{s11[6]}}, s11});
      // s16 = 0.9532471*low - 519/2048*high - 1/16*low[k-1] - 1/4*high[k-1]
      s16 <= s8 + {{6{s12[10]}}, s12};
    end
    if (!aresetn) begin
      s13_n <= 17'd1; s14_n <= 14'h3ffd; s15_n <= 13'h1ffe; s16 <= 17'd0;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s17 = 989/2048*low - 265/2048*high + 0.2241516*low[k-1] + 0.8364258*high[k-1]
      s17 <= ~(s13_n + {{4{s14_n[13]}}, s14_n[13:1]} + 17'd1);
      // s18 = 23/65536*low - 0.001960754*high - 543/65536*low[k-1] - 0.01514626*high[k-1]
      s18 <= ~(s15_n + {{4{s14_n[13]}}, s14_n[13:5]} + 13'd1);
      // s19 = 0.8361816*low - 455/2048*high - 0.1211014*low[k-1] - 0.467804*high[k-1]
      s19 <= s16 + {{2{s13_n[16]}}, s13_n[16:2]} + 17'd1;
    end
    if (!aresetn) begin
      s17 <= 17'h1ffff; s18 <= 13'd1; s19 <= 17'd1;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s20 = 0.4829691*low - 0.1294103*high + 0.224179*low[k-1] + 0.8365279*high[k-1]
      s20 <= {1'b0, s17[15:0]} + {1'b0, {12{s17[16]}}, s17[16:13]};
      // s21 = 0.8365326*low - 0.2241287*high - 0.1293869*low[k-1] - 0.4829502*high[k-1]
      s21 <= {{6{s18[12]}}, s18[12:2]} + s19;
    end
    if (!aresetn) begin
      s20 <= 17'h1fffe; s21 <= 17'd1;
    end
  end

  // ---- The first beats only fill the pipeline
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      filled <= {filled[3:1], 1'b1};
    end
    if (!aresetn) begin
      filled <= 4'd0;
    end
  end

  // ---- Each later beat pushes one result out
  always @(posedge aclk) begin
    out_valid <= s_axis_tvalid & filled[4];
    if (!aresetn) begin
      out_valid <= 1'b0;
    end
  end

  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[16:0] = s20;
  assign m_axis_tdata[33:17] = s21;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s7[0], s14_n[0], s5[0], s18[1:0],
    1'b0
  };

endmodule

`default_nettype wire
