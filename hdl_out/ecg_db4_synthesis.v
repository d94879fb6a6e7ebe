// Module ecg_db4_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for the db4 wavelet: a polyphase datapath of 51 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 6 samples late, off by at most 2.
// On any input, each result is within 1 of the ideal filters', in steps of the input samples.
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
  reg  signed [12:0]  low_d1;
  wire signed [12:0]  high = s_axis_tdata[28:16];
  reg  signed [12:0]  high_d1;
  reg  signed [12:0]  high_d2;
  reg  signed [12:0]  high_d3;

  reg  signed [10:0]  s1;            // step 1/64
  reg  signed [13:0]  s2;            // step 1/32
  reg  signed [13:1]  s2_d1;
  reg  signed [9:0]   s3;            // step 1/32
  reg  signed [13:0]  s4;            // step 1/32
  reg  signed [9:0]   s5;            // step 1/32
  reg  signed [14:0]  s6;            // step 1/4
  reg  signed [14:0]  s6_d1;
  reg  signed [10:0]  s7;            // step 1/32
  reg  signed [3:0]   s8;            // step 1/32
  reg  signed [4:0]   s9;            // step 1/32

  reg  signed [9:0]   s10;           // step 1/16
  reg  signed [12:0]  s11;           // step 1/16
  reg  signed [8:0]   s12;           // step 1/16
  reg  signed [12:0]  s13;           // step 1/16
  reg  signed [10:0]  s14;           // step 1/32
  reg  signed [12:0]  s15;           // step 1/32
  reg  signed [11:0]  s16;           // step 1/8
  reg  signed [14:0]  s17;           // step 1/16
  reg  signed [15:0]  s18;           // step 1/8
  reg  signed [16:0]  s19;           // step 1/16
  reg  signed [14:0]  s20;           // step 1/4
  reg  signed [14:0]  s20_d1;
  reg  signed [14:0]  s21;           // step 1/4
  reg  signed [7:0]   s22;           // step 1/32
  reg  signed [11:0]  s23;           // step 1/16
  reg  signed [9:0]   s24;           // step 1/32
  reg  signed [10:0]  s25;           // step 1/32
  reg  signed [10:0]  s26;           // step 1/32
  reg  signed [10:0]  s27;           // step 1/16
  reg  signed [12:0]  s28;           // step 1/16
  reg  signed [13:0]  s29;           // step 1/16
  reg  signed [8:0]   s30;           // step 1/32
  reg  signed [13:0]  s31;           // step 1/32
  reg  signed [12:0]  s32;           // step 1/16

  reg  signed [12:0]  s33;           // step 1/16
  reg  signed [13:0]  s34;           // step 1/16
  reg  signed [17:0]  s35;           // step 1/16
  reg  signed [7:0]   s36;           // step 1/32
  reg  signed [11:0]  s37;           // step 1/16
  reg  signed [13:0]  s38;           // step 1/16
  reg  signed [5:0]   s39;           // step 1/32
  reg  signed [7:0]   s40;           // step 1/32
  reg  signed [8:0]   s41;           // step 1/16
  reg  signed [14:0]  s42;           // step 1/8
  reg  signed [15:0]  s43;           // step 1/8
  reg  signed [16:0]  s44;           // step 1/8
  reg  signed [14:0]  s45;           // step 1/16

  reg  signed [17:0]  s46;           // step 1/16
  reg  signed [11:0]  s47;           // step 1/16
  reg  signed [13:0]  s48;           // step 1/16
  reg  signed [17:0]  s49;           // step 1/16

  reg  signed [17:0]  s50;           // step 1/16
  reg  signed [17:0]  s51;           // step 1/16

  reg                 running;       // low while the skid register is full
  reg                 out_valid;
  reg         [5:1]   valid;         // which stages hold a beat
  wire                out_free;
  reg  signed [13:0]  skid_y0;
  reg  signed [13:0]  out_y0;
  reg  signed [13:0]  skid_y1;
  reg  signed [13:0]  out_y1;

  assign out_free = ~out_valid | m_axis_tready;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (running) begin
      // s1 = 7/2048*low[k-1]
      s1 <= low_d1[12:2] - {{3{low_d1[12]}}, low_d1[12:5]};
      // s2 = 1/32*low - 1/128*high
      s2 <= {low[12], low} + ~{{3{high[12]}}, high[12:2]};
      // s5 = 1/32768*low[k-1] - 111/32768*high[k-1]
      s5 <= s3 + {{6{s4[13]}}, s4[13:10]};
      // s6 = 3/4*low
      s6 <= {low[12], {1'b0, low} + {1'b0, low[11:0], 1'b0} + 14'd1};
      // s7 = 5/1024*low
      s7 <= {low[12], {1'b0, low[12], low[12:5]} + {1'b0, low[11:3]} + 10'd1};
      // s9 = 1/16384*high - 1/32768*low[k-1] - 1/65536*high[k-2]
      s9 <= {high[12], high[12:9]} - {s8[3], s8};
    end
  end

  // ---- Stage 0: words that later beats need too
  always @(posedge aclk) begin
    if (running & s_axis_tvalid) begin
      low_d1 <= low;
      high_d1 <= high;
      // s3 = -7/2048*high
      s3 <= {{3{high[12]}}, high[12:6]} - high[12:3];
      // s4 = 1/32*low + 1/32*high
      s4 <= {low[12], low} + {high[12], high} + 14'd1;
      // s8 = 1/32768*low + 1/65536*high[k-1]
      s8 <= {{2{high_d1[12]}}, high_d1[12:11]} + {low[12], low[12:10]};
    end
    if (!aresetn) begin
      low_d1 <= 13'd0; high_d1 <= 13'd0; s3 <= 10'd0; s4 <= 14'd1; s8 <= 4'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (running) begin
      // s13 = 15/32768*low[k-2] + 107/32768*high[k-2] + 7/4096*low[k-3] - 9/256*high[k-3]
      s13 <= s11 + {{4{s12[8]}}, s12} + 13'd1;
      // s14 = 385/65536*low + 1/65536*high
      s14 <= s6[14:4] + {{8{s4[13]}}, s4[13:11]} + 11'd1;
      // s19 = 5/8*low[k-1] - 3/16*low[k-2] - 1/32*high[k-2] + 0.03117371*low[k-3]
      s19 <= {{{2{s17[14]}}, s17[14:1]} + s18, s17[0]};
      // s21 = 1/4*low + 3/4*high[k-3]
      s21 <= {{2{low_d1[12]}}, low_d1} - s20_d1;
      // s22 = -1/8192*low + 1/32768*high + 3.814697e-6*low[k-1] - 0.0004234314*high[k-1]
      s22 <= {s5[9], s5[9:3]} - {{2{s2[13]}}, s2[13:8]};
      // s23 = 1/256*low + 15/1024*high
      s23 <= {high_d1[12], high_d1[12:2]} + {{2{s2[13]}}, s2[13:4]};
      // s25 = 7/2048*low[k-1] - 0.0004870892*low[k-2] + 1/512*high[k-2]
      s25 <= {s24[9], s24} + {s1[10], s1[10:1]};
      // s29 = -1/32*low - 1/32*high + 1/32*low[k-2] - 1/128*high[k-2] - 87/8192*low[k-3]
      // + 127/32768*high[k-3]
      s29 <= {s28[12], s28} - {s4[13], s4[13:1]};
      // s30 = -27/16384*high - 1/32768*low[k-1] - 1/65536*high[k-2]
      s30 <= s3[9:1] + {{4{s9[4]}}, s9};
      // s32 = -1/256*low - 1/32*low[k-1] + 1/64*high[k-3]
      s32 <= s31[13:1] - {{4{low_d1[12]}}, low_d1[12:4]};
    end
  end

  // ---- Stage 1: words that later beats need too
  always @(posedge aclk) begin
    if (running & valid[1]) begin
      high_d2 <= high_d1;
      high_d3 <= high_d2;
      s2_d1 <= s2[13:1];
      s6_d1 <= s6;
      s20_d1 <= s20;
      // s10 = 7/4096*low[k-1] - 1/256*high[k-1]
      s10 <= {{2{s1[10]}}, s1[10:3]} - {high_d2[12], high_d2[12:4]};
      // s11 = 7/4096*low[k-2] - 9/256*high[k-2]
      s11 <= {{3{s10[9]}}, s10} - {high_d3[12], high_d3[12:1]};
      // s12 = 15/32768*low[k-1] + 107/32768*high[k-1]
      s12 <= {{2{s2_d1[13]}}, s2_d1[13:7]} - s5[9:1];
      // s15 = 0.03117371*low
      s15 <= low_d1 + ~{{8{s7[10]}}, s7[10:6]};
      // s16 = -1/32*high + 0.03117371*low[k-1]
      s16 <= {s15[12], s15[12:2]} - {high_d1[12], high_d1[12:2]};
      // s17 = -3/16*low[k-1] - 1/32*high[k-1] + 0.03117371*low[k-2]
      s17 <= {{2{s16[11]}}, s16, 1'b0} - s6_d1;
      // s18 = 5/8*low
      s18 <= {low_d1[12], {1'b0, low_d1[12], low_d1} + {1'b0, low_d1[11:0], 2'd0} + 15'd1};
      // s20 = -3/4*high[k-1]
      s20 <= {{2{high_d2[12]}}, high_d2} + ~{high_d2, 2'd0};
      // s24 = -0.0004870892*low[k-1] + 1/512*high[k-1]
      s24 <= {high_d2[12], high_d2[12:4]} + ~{{3{s15[12]}}, s15[12:6]};
      // s26 = 41/8192*low - 1/32768*high
      s26 <= s7 + {{5{s2[13]}}, s2[13:8]} + 11'd1;
      // s27 = -87/8192*low[k-1] + 127/32768*high[k-1]
      s27 <= {s26[10], s26[10:1]} - s2_d1[12:2];
      // s28 = 1/32*low[k-1] - 1/128*high[k-1] - 87/8192*low[k-2] + 127/32768*high[k-2]
      s28 <= {{2{s27[10]}}, s27} + s2_d1 + 13'd1;
      // s31 = -1/32*low + 1/64*high[k-2]
      s31 <= {{2{high_d3[12]}}, high_d3[12:1]} - {low_d1[12], low_d1};
    end
    if (!aresetn) begin
      high_d2 <= 13'd0; high_d3 <= 13'd0; s2_d1 <= 13'h1fff; s6_d1 <= 15'd1; s20_d1 <= 15'h7fff;
      s10 <= 10'd0; s11 <= 13'd0; s12 <= 9'h1ff; s15 <= 13'h1fff; s16 <= 12'hfff; s17 <= 15'h7ffd;
      s18 <= 16'd1; s20 <= 15'h7fff; s24 <= 10'd0; s26 <= 11'd1; s27 <= 11'd1; s28 <= 13'd1;
      s31 <= 14'd0;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (running) begin
      // s34 = 385/65536*low[k-1] + 0.03126526*high[k-1] + 15/32768*low[k-2] + 107/32768*high[k-2]
      // + 7/4096*low[k-3] - 9/256*high[k-3]
      s34 <= {s13[12], s13} + {s33[12], s33};
      // s35 = 1/4*low + 5/8*low[k-1] - 3/16*low[k-2] - 1/32*high[k-2] + 0.03117371*low[k-3]
      // + 3/4*high[k-3]
      s35 <= {{s19[16], s19[16:2]} + {s21[14], s21}, s19[1:0]};
      // s36 = -3/32768*low + 0.0001449585*high + 3.814697e-6*low[k-1] - 0.0004234314*high[k-1]
      s36 <= s22 + {{2{s23[11]}}, s23[11:6]};
      // s37 = 5/256*low + 11/1024*high
      s37 <= s2_d1[13:2] + s23;
      // s38 = s29 + 7/2048*low[k-1] - 0.0004870892*low[k-2] + 1/512*high[k-2]
      s38 <= {{4{s25[10]}}, s25[10:1]} + s29 + 14'd1;
      // s41 = -27/16384*high - 1/32768*low[k-1] + s40[k-1] - 1/65536*high[k-2]
      s41 <= {s30[8], s30[8:1]} + {{2{s40[7]}}, s40[7:1]} + 9'd1;
      // s44 = 3/4*low - 5/8*high[k-2] - 1/4*high[k-3]
      s44 <= {s6_d1[14], s6_d1, 1'b0} - {s43[15], s43};
      // s45 = -1/256*low - 1/32*low[k-1] + 3/16*high[k-1] + 1/64*high[k-3]
      s45 <= {{2{s32[12]}}, s32} - s20;
    end
  end

  // ---- Stage 2: words that later beats need too
  always @(posedge aclk) begin
    if (running & valid[2]) begin
      // s33 = 385/65536*low + 0.03126526*high
      s33 <= {high_d2[12], high_d2[12:1]} + {{3{s14[10]}}, s14[10:1]} + 13'd1;
      // s39 = 7.820129e-5*low - 4.768372e-7*high + 2.294779e-5*low[k-1] + 0.0001221299*high[k-1]
      s39 <= s33[12:7] + {s26[10], s26[10:6]};
      // s40 = -1/8192*low - 15/32768*high + 7.820129e-5*low[k-1] - 4.768372e-7*high[k-1]
      // + 2.294779e-5*low[k-2] + 0.0001221299*high[k-2]
      s40 <= {{2{s39[5]}}, s39} - s23[11:4];
      // s42 = 1/8*high + 1/4*high[k-1]
      s42 <= {{{2{high_d2[12]}}, high_d2[12:1]} + {high_d3[12], high_d3}, high_d2[0]};
      // s43 = 5/8*high[k-1] + 1/4*high[k-2]
      s43 <= {{high_d3[12], high_d3} + {s42[14], s42[14:2]}, s42[1:0]};
    end
    if (!aresetn) begin
      s33 <= 13'd1; s39 <= 6'd0; s40 <= 8'd1; s42 <= 15'd0; s43 <= 16'd0;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (running) begin
      // s46 = s34 + s35
      s46 <= {{4{s34[13]}}, s34} + s35;
      // s47 = -643/32768*low - 0.01059723*high + 3.814697e-6*low[k-1] - 0.0004234314*high[k-1]
      s47 <= {{5{s36[7]}}, s36[7:1]} - s37;
      // s48 = -27/16384*high + s29 + 111/32768*low[k-1] + s40[k-1] - 0.0004870892*low[k-2]
      // + 127/65536*high[k-2]
      s48 <= s38 + {{5{s41[8]}}, s41} + 14'd1;
      // s49 = 191/256*low - 1/32*low[k-1] + 3/16*high[k-1] - 5/8*high[k-2] - 15/64*high[k-3]
      s49 <= {s44 + {{3{s45[14]}}, s45[14:1]}, s45[0]};
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (running) begin
      // s50 = -643/32768*low - 0.01059723*high + s34 + s35 + 3.814697e-6*low[k-1]
      // - 0.0004234314*high[k-1]
      s50 <= s46 + {{6{s47[11]}}, s47};
      // s51 = s48 + s49
      s51 <= {{4{s48[13]}}, s48} + s49;
    end
  end

  // ---- Valid bits
  always @(posedge aclk) begin
    if (running) begin
      valid <= {valid[4:1], s_axis_tvalid};
    end
    if (!aresetn) begin
      valid <= 5'd0;
    end
  end

  // ---- The skid register catches the result that is under way when the sink stalls
  always @(posedge aclk) begin
    if (running) begin
      skid_y0 <= s50[17:4];
      skid_y1 <= s51[17:4];
    end
  end

  // ---- Output register, zero between results
  always @(posedge aclk) begin
    if (out_free) begin
      out_valid <= valid[5] | ~running;
      out_y0 <= running ? (s50[17:4] & {14{valid[5]}}) : skid_y0;
      out_y1 <= running ? (s51[17:4] & {14{valid[5]}}) : skid_y1;
    end
    if (!aresetn) begin
      out_valid <= 1'b0; out_y0 <= 14'd0; out_y1 <= 14'd0;
    end
  end

  // ---- Stop when a result finds the output register taken
  always @(posedge aclk) begin
    running <= out_free | (running & ~valid[5]);
    if (!aresetn) begin
      running <= 1'b1;
    end
  end

  assign s_axis_tready = running;
  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[15:0] = {{2{out_y0[13]}}, out_y0};
  assign m_axis_tdata[31:16] = {{2{out_y1[13]}}, out_y1};

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s_axis_tdata[15:13], s_axis_tdata[31:29], s1[0], s2[0], s4[0], s5[0], s14[0], s15[1:0], s36[0],
    s50[3:0], s25[0], s26[0], s30[0], s40[0], s31[0], s51[3:0],
    1'b0
  };

endmodule

`default_nettype wire
