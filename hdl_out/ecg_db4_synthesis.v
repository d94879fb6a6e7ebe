// Module ecg_db4_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for the db4 wavelet: a polyphase datapath of 42 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 6 samples late, off by at most 2.
// On any input, each result is within 0.991 of the ideal filters', in steps of the input samples.
//
// The ideal synthesis filters:
//   low   0.230378   0.714847   0.630881  -0.027984  -0.187035   0.030841   0.032883  -0.010597
//   high -0.010597  -0.032883   0.030841   0.187035  -0.027984  -0.630881   0.714847  -0.230378
//
// A field's value is its integer times its step:
//   s_axis_tdata[12:0]    low   13 bits, signed, step 1
//   s_axis_tdata[28:16]   high  13 bits, signed, step 1
//   m_axis_tdata[13:0]    y0    14 bits, signed, step 1
//   m_axis_tdata[29:16]   y1    14 bits, signed, step 1
//
// AXI4-Stream, one beat per clock, latency 6 clocks. Every result leaves without further
// input. Fields are padded to whole bytes: ignored on the way in, extended on the way out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
// a_d2 is a, two registers later.

`timescale 1ns / 1ps
`default_nettype none

module ecg_db4_synthesis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [31:0] s_axis_tdata,
  input  wire        s_axis_tvalid,
  output wire        s_axis_tready,

  output wire [31:0] m_axis_tdata,
  output wire        m_axis_tvalid,
  input  wire        m_axis_tready
);

  wire signed [12:0]  low = s_axis_tdata[12:0];
  wire signed [12:0]  high = s_axis_tdata[28:16];
  reg  signed [12:0]  low_d1;
  reg  signed [12:0]  high_d1;
  reg  signed [12:0]  high_d2;

  reg  signed [14:0]  s1;            // step 1/8
  reg  signed [14:0]  s2;            // step 1/8
  reg  signed [15:0]  s3;            // step 1/8
  reg  signed [14:0]  s4;            // step 1/4
  reg  signed [13:0]  s5;            // step 1/32
  reg  signed [14:0]  s6;            // step 1/16
  reg  signed [10:0]  s7;            // step 1/32
  reg  signed [16:0]  s8;            // step 1/16
  reg  signed [13:0]  s9;            // step 1/32
  reg  signed [4:0]   s10;           // step 1/32
  reg  signed [10:0]  s11;           // step 1/32
  reg  signed [10:0]  s12;           // step 1/32
  reg  signed [10:0]  s13;           // step 1/32
  reg  signed [12:0]  s14;           // step 1/64
  reg  signed [10:0]  s15;           // step 1/32
  reg  signed [11:0]  s16;           // step 1/32
  reg  signed [10:0]  s17;           // step 1/64

  reg  signed [15:0]  s18;           // step 1/16
  reg  signed [15:0]  s19;           // step 1/8
  reg  signed [16:0]  s20;           // step 1/16
  reg  signed [17:0]  s21;           // step 1/16
  reg  signed [11:0]  s22;           // step 1/32
  reg  signed [13:0]  s23;           // step 1/32
  reg  signed [8:0]   s24;           // step 1/32
  reg  signed [15:0]  s25;           // step 1/8
  reg  signed [13:0]  s26;           // step 1/16
  reg  signed [12:0]  s27;           // step 1/64
  reg  signed [7:0]   s28;           // step 1/64
  reg  signed [7:0]   s29;           // step 1/64
  reg  signed [7:0]   s30;           // step 1/64
  reg  signed [16:0]  s31;           // step 1/16
  reg  signed [17:0]  s32;           // step 1/16

  reg  signed [17:0]  s33;           // step 1/16
  reg  signed [17:0]  s33_d1;
  reg  signed [13:0]  s34;           // step 1/32
  reg  signed [8:0]   s35;           // step 1/32
  reg  signed [13:0]  s36;           // step 1/16
  reg  signed [7:0]   s37;           // step 1/32
  reg  signed [17:0]  s38;           // step 1/16
  reg  signed [17:0]  s38_d1;

  reg  signed [12:0]  s39;           // step 1/16
  reg  signed [13:0]  s40;           // step 1/16

  reg  signed [17:0]  s41;           // step 1/16
  reg  signed [17:0]  s42;           // step 1/16

  reg         [5:1]   valid;         // which stages hold a beat
  reg                 out_valid;
  wire                out_free;
  reg                 stalled;       // the skid register is full
  reg                 running;       // ~stalled, kept apart for the wide enables
  wire                stalled_next;
  reg                 clearing;      // the clock after reset
  reg                 advance1;      // a beat leaves stage 1, or clearing
  reg  signed [13:0]  skid_y0;
  reg  signed [13:0]  out_y0;
  reg  signed [13:0]  skid_y1;
  reg  signed [13:0]  out_y1;

  assign out_free = ~out_valid | m_axis_tready;
  assign stalled_next = ~out_free & (stalled | valid[5]);

  // ---- Stage 0
  always @(posedge aclk) begin
    if (running) begin
      high_d2 <= high_d1;
      // s6 = 1/16*low[k-1] - 67/2048*low[k-2] + 5/128*high[k-2]
      s6 <= {s1[14], s1[14:1]} + {{2{s5[13]}}, s5[13:1]};
      // s13 = 15/32768*low[k-2] - 19/32768*high[k-2] + 11/65536*low[k-3] + 1/256*high[k-3]
      s13 <= {{6{s10[4]}}, s10} + s12;
      // s14 = -1/256*low + 1/512*low[k-1] - 1/256*high[k-2]
      s14 <= {s2[14], s2[14:3]} - {{2{low[12]}}, low[12:2]};
      // s16 = -1/512*high + 1/4096*low[k-1] + 0.005859256*low[k-3] - 3.814697e-6*high[k-3]
      s16 <= {s15[10], s15} - {{3{high[12]}}, high[12:4]};
      // s17 = 1/1024*low[k-1] - 1/2048*high[k-1] - 1/2048*low[k-2] - 1/512*high[k-2]
      s17 <= s2[14:4] - {{2{s9[13]}}, s9[13:5]};
    end
  end

  // ---- Stage 0: words that later beats need too
  always @(posedge aclk) begin
    if (~stalled & s_axis_tvalid) begin
      low_d1 <= low;
      high_d1 <= high;
      // s1 = 1/4*low - 1/8*low[k-1]
      s1 <= {low[12], low, 1'b0} - {{2{low_d1[12]}}, low_d1};
      // s2 = 1/8*low - 1/4*high[k-1]
      s2 <= {{2{low[12]}}, low} + ~{high_d1[12], high_d1, 1'b0};
      // s3 = 5/8*high
      s3 <= {high[12], {1'b0, high[12], high[12:2]} + {1'b0, high[11:0]}, high[1:0]};
      // s4 = -3/4*low
      s4 <= {{2{low[12]}}, low} + ~{low, 2'd0};
      // s5 = -3/2048*low[k-1] + 5/128*high[k-1]
      s5 <= s3[15:2] + {{5{s4[14]}}, s4[14:6]};
      // s7 = 1/8192*low + 1/256*high
      s7 <= {high[12], high[12:3]} + {{6{low[12]}}, low[12:8]} + 11'd1;
      // s8 = -0.7499847*low[k-1] + 1/2048*high[k-1]
      s8 <= {s4 + {{10{s7[10]}}, s7[10:6]}, s7[5:4]};
      // s9 = 1/32*high + 1/32*low[k-1]
      s9 <= {low_d1[12], low_d1} + {high[12], high};
      // s10 = -1/32768*low[k-1] + 1/32768*high[k-1] + 3/65536*low[k-2]
      s10 <= {s9[13], s9[13:10]} - {s1[14], s1[14:11]};
      // s11 = 1/2048*low + 1/8192*low[k-1] + 1/256*high[k-1]
      s11 <= s7 + {{4{low[12]}}, low[12:6]};
      // s12 = 1/2048*low[k-1] - 5/8192*high[k-1] + 1/8192*low[k-2] + 1/256*high[k-2]
      s12 <= s11 - {{3{s3[15]}}, s3[15:8]};
      // s15 = 1/4096*low + 0.005859256*low[k-2] - 3.814697e-6*high[k-2]
      s15 <= {{5{low[12]}}, low[12:7]} - s8[16:6];
    end
    if (!aresetn) begin
      low_d1 <= 13'd0; high_d1 <= 13'd0; s1 <= 15'd0; s2 <= 15'h7fff; s3 <= 16'd0; s4 <= 15'h7fff;
      s5 <= 14'h3fff; s7 <= 11'd1; s8 <= 17'h1fffc; s9 <= 14'd0; s10 <= 5'd0; s11 <= 11'd1;
      s12 <= 11'd1; s15 <= 11'd1;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (running) begin
      // s18 = 15/64*low - 1/8*low[k-1] + 1/32*high[k-1]
      s18 <= {s1, 1'b0} - {{3{s2[14]}}, s2[14:2]};
      // s21 = 0.7499847*low[k-1] - 1/2048*high[k-1] - 3/16*low[k-2] + 67/2048*low[k-3]
      // + 91/128*high[k-3]
      s21 <= {s20[16], s20} - {s8[16], s8};
      // s22 = -1/256*low + 1/512*low[k-1] + 15/32768*low[k-2] - 147/32768*high[k-2]
      // + 11/65536*low[k-3] + 1/256*high[k-3]
      s22 <= {s13[10], s13} + s14[12:1];
      // s23 = 5/512*high - 1/256*low[k-1] + 3/128*high[k-2]
      s23 <= {s19[15], s19[15:3]} + {{2{s3[15]}}, s3[15:4]};
      // s24 = -3/32768*low - 1/1024*high + 1/32768*low[k-1] - 1/16384*high[k-2]
      s24 <= {{3{s14[12]}}, s14[12:7]} - s7[10:2];
      // s26 = -17/512*high - 127/4096*low[k-1] + 0.005859256*low[k-3] - 3.814697e-6*high[k-3]
      s26 <= {{3{s16[11]}}, s16[11:1]} - {s9[13], s9[13:1]};
      // s27 = -1/256*low + 3/1024*low[k-1] - 1/2048*high[k-1] - 1/2048*low[k-2] - 3/512*high[k-2]
      s27 <= {{2{s17[10]}}, s17} + s14 + 13'd1;
      // s28 = 5/16384*high - 1/32768*low[k-1] + 1.597404e-5*low[k-2] - 1.907349e-5*high[k-2]
      s28 <= s3[15:8] - {{2{s6[14]}}, s6[14:9]};
      // s30 = 1/65536*high + 0.000120163*low[k-1] + 1/16384*low[k-2] - 0.0001096716*low[k-3]
      // + 7.632375e-5*high[k-3]
      s30 <= s29 - {{2{s16[11]}}, s16[11:6]};
      // s32 = 3/4*low + 1/32*low[k-2] - 5/8*high[k-2] - 67/4096*low[k-3] - 59/256*high[k-3]
      s32 <= {{s31[16], s31[16:2]} - {s4[14], s4}, s31[1:0]};
    end
  end

  // ---- Stage 1: words that later beats need too
  always @(posedge aclk) begin
    if (advance1) begin
      // s19 = -1/8*low + 3/4*high[k-1]
      s19 <= {high_d2[12], high_d2, 2'd0} - {s2[14], s2};
      // s20 = -3/16*low[k-1] + 67/2048*low[k-2] + 91/128*high[k-2]
      s20 <= {s19, 1'b0} - {{2{s6[14]}}, s6};
      // s25 = 5/8*high + 1/4*high[k-1]
      s25 <= {{{2{high_d2[12]}}, high_d2} + s3[15:1], s3[0]};
      // s29 = 1/8192*low + 1/16384*low[k-1] - 6.389618e-5*low[k-2] + 5/65536*high[k-2]
      s29 <= s6[14:7] + {s1[14], s1[14:8]};
      // s31 = 1/32*low[k-1] - 5/8*high[k-1] - 67/4096*low[k-2] - 59/256*high[k-2]
      s31 <= {{{3{s6[14]}}, s6[14:2]} - s25, s6[1]};
      if (clearing) begin
        s19 <= 16'd1; s20 <= 17'd3; s25 <= 16'd0; s29 <= 8'hff; s31 <= 17'h1ffff;
      end
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (running) begin
      // s33 = 15/64*low + s21 - 1/8*low[k-1] + 1/32*high[k-1]
      s33 <= {{2{s18[15]}}, s18} + s21;
      // s34 = -5/512*high + s22 + 1/256*low[k-1] - 3/128*high[k-2]
      s34 <= {{2{s22[11]}}, s22} - s23;
      // s35 = -3/32768*low - 27/32768*high + 1/32768*low[k-1] + 1/16384*high[k-1]
      // - 1/16384*high[k-2]
      s35 <= s24 + {{3{s25[15]}}, s25[15:10]};
      // s36 = -17/512*high + s27 - 127/4096*low[k-1] + 0.005859256*low[k-3]
      // - 3.814697e-6*high[k-3]
      s36 <= s26 + {{3{s27[12]}}, s27[12:2]} + 14'd1;
      // s37 = 5/16384*high + s30 - 1/32768*low[k-1] + 1.597404e-5*low[k-2] - 1.907349e-5*high[k-2]
      s37 <= {s28[7], s28[7:1]} + {s30[7], s30[7:1]} + 8'd1;
      // s38 = -1/32*low + s32 + 3/16*high[k-1]
      s38 <= {{3{s19[15]}}, s19[15:1]} + s32 + 18'd1;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (running) begin
      s33_d1 <= s33;
      s38_d1 <= s38;
      // s39 = -5/512*high + s22 + s35 + 1/256*low[k-1] - 3/128*high[k-2]
      s39 <= s34[13:1] + {{5{s35[8]}}, s35[8:1]};
      // s40 = s36 + s37
      s40 <= s36 + {{7{s37[7]}}, s37[7:1]} + 14'd1;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (running) begin
      // s41 = 15/64*low + s21 + s39 - 1/8*low[k-1] + 1/32*high[k-1]
      s41 <= s33_d1 + {{5{s39[12]}}, s39};
      // s42 = -1/32*low + s36 + s37 + s32 + 3/16*high[k-1]
      s42 <= {{4{s40[13]}}, s40} + s38_d1 + 18'd1;
    end
  end

  // ---- Valid bits
  always @(posedge aclk) begin
    if (~stalled) begin
      valid <= {valid[4:1], s_axis_tvalid};
    end
    if (!aresetn) begin
      valid <= 5'd0;
    end
  end

  // ---- The skid register catches the result that is under way when the sink stalls
  always @(posedge aclk) begin
    if (running) begin
      skid_y0 <= s41[17:4];
      skid_y1 <= s42[17:4];
    end
  end

  // ---- Output register, zero between results
  always @(posedge aclk) begin
    if (out_free) begin
      out_valid <= valid[5] | stalled;
      out_y0 <= stalled ? skid_y0 : (s41[17:4] & {14{valid[5]}});
      out_y1 <= stalled ? skid_y1 : (s42[17:4] & {14{valid[5]}});
    end
    if (!aresetn) begin
      out_valid <= 1'b0; out_y0 <= 14'd0; out_y1 <= 14'd0;
    end
  end

  // ---- Stall when a result finds the output register taken
  always @(posedge aclk) begin
    stalled <= stalled_next;
    running <= ~stalled_next;
    clearing <= 1'b0;
    advance1 <= ~stalled_next & (stalled ? valid[1] : s_axis_tvalid);
    if (!aresetn) begin
      stalled <= 1'b0; running <= 1'b1; clearing <= 1'b1; advance1 <= 1'b1;
    end
  end

  assign s_axis_tready = running;
  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[15:0] = {{2{out_y0[13]}}, out_y0};
  assign m_axis_tdata[31:16] = {{2{out_y1[13]}}, out_y1};

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s_axis_tdata[15:13], s_axis_tdata[31:29], s5[0], s9[0], s34[0], s35[0], s41[3:0], s16[0],
    s27[1:0], s28[0], s30[0], s37[0], s42[3:0],
    1'b0
  };

endmodule

`default_nettype wire
