// Module ecg_db4_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for the db4 wavelet: a polyphase datapath of 43 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 6 samples late, off by at most 2.
// On any input, each result is within 0.998 of the ideal filters', in steps of the input samples.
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
  reg  signed [12:0]  high_d4;

  reg  signed [14:0]  s1;            // step 1/4
  reg  signed [16:0]  s2;            // step 1/16
  reg  signed [12:0]  s3;            // step 1/16
  reg  signed [12:0]  s3_d1;
  reg  signed [13:0]  s4;            // step 1/8
  reg  signed [13:0]  s5;            // step 1/32
  reg  signed [3:0]   s6;            // step 1/32
  reg  signed [5:0]   s7;            // step 1/64
  reg  signed [5:0]   s8;            // step 1/32
  reg  signed [15:0]  s9;            // step 1/8
  reg  signed [15:0]  s10;           // step 1/8

  reg  signed [16:0]  s11;           // step 1/16
  reg  signed [17:0]  s12;           // step 1/16
  reg  signed [17:0]  s12_d1;
  reg  signed [13:0]  s13;           // step 1/32
  reg  signed [10:0]  s14;           // step 1/64
  reg  signed [12:0]  s15;           // step 1/16
  reg  signed [13:0]  s16;           // step 1/16
  reg  signed [9:0]   s17;           // step 1/32
  reg  signed [12:0]  s18;           // step 1/16
  reg  signed [14:0]  s19;           // step 1/16
  reg  signed [13:0]  s20;           // step 1/4
  reg  signed [8:0]   s21;           // step 1/32
  reg  signed [11:0]  s22;           // step 1/32
  reg  signed [5:0]   s23;           // step 1/32
  reg  signed [5:0]   s24;           // step 1/32
  reg  signed [9:0]   s25;           // step 1/32
  reg  signed [12:0]  s26;           // step 1/32
  reg  signed [13:0]  s27;           // step 1/32
  reg  signed [13:0]  s28;           // step 1/32
  reg  signed [13:0]  s29;           // step 1/32
  reg  signed [13:0]  s30;           // step 1/16
  reg  signed [14:0]  s31;           // step 1/4
  reg  signed [15:0]  s32;           // step 1/8

  reg  signed [16:0]  s33;           // step 1/16
  reg  signed [13:0]  s34;           // step 1/32
  reg  signed [8:0]   s35;           // step 1/32
  reg  signed [10:0]  s36;           // step 1/32
  reg  signed [13:0]  s37;           // step 1/16
  reg  signed [16:0]  s38;           // step 1/8
  reg  signed [16:0]  s38_d1;

  reg  signed [17:0]  s39;           // step 1/16
  reg  signed [13:0]  s40;           // step 1/32
  reg  signed [13:0]  s41;           // step 1/16

  reg  signed [17:0]  s42;           // step 1/16
  reg  signed [16:0]  s43;           // step 1/8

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
      // s2 = 1/2*low - 3/16*low[k-1]
      s2 <= {low[12], low, 3'd0} + {{2{s1[14]}}, s1} + 17'd1;
      // s3 = 1/32*high - 1/32*low[k-1]
      s3 <= {high[12], high[12:1]} + ~{low_d1[12], low_d1[12:1]};
      // s6 = -2.288818e-5*low[k-1] - 1/65536*high[k-1] - 1/65536*low[k-2]
      s6 <= {s1[14], s1[14:12]} - {s5[13], s5[13:11]};
      // s8 = 1/16384*low[k-1] + 2.288818e-5*low[k-2] + 3/32768*high[k-2]
      s8 <= {s7[5], s7[5:1]} + {{2{low_d1[12]}}, low_d1[12:9]} + 6'd1;
      // s10 = -3/16*high[k-1] + 5/8*high[k-2]
      s10 <= s9 + ~{{2{s4[13]}}, s4};
    end
  end

  // ---- Stage 0: words that later beats need too
  always @(posedge aclk) begin
    if (~stalled & s_axis_tvalid) begin
      low_d1 <= low;
      high_d1 <= high;
      // s1 = -3/4*low
      s1 <= {{2{low[12]}}, low} + ~{low, 2'd0};
      // s4 = 3/16*high
      s4 <= {high[12], {1'b0, high[12:1]} + {1'b0, high[11:0]} + 13'd1};
      // s5 = 1/32*high + 1/32*low[k-1]
      s5 <= {high[12], high} + {low_d1[12], low_d1} + 14'd1;
      // s7 = 2.288818e-5*low[k-1] + 3/32768*high[k-1]
      s7 <= s4[13:8] + ~{{2{s1[14]}}, s1[14:11]};
      // s9 = 5/8*high[k-1]
      s9 <= {high_d1[12], {1'b0, high_d1[12], high_d1[12:2]} + {1'b0, high_d1[11:0]}, high_d1[1:0]};
    end
    if (!aresetn) begin
      low_d1 <= 13'd0; high_d1 <= 13'd0; s1 <= 15'h7fff; s4 <= 14'd1; s5 <= 14'd1; s7 <= 6'd0;
      s9 <= 16'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (running) begin
      // s12 = 5/8*low[k-1] - 3/16*low[k-2] + high[k-3]
      s12 <= {s11[16], s11} + {high_d4[12], high_d4, 4'd0} + 18'd1;
      // s19 = 1/32*high[k-1] - 229/8192*high[k-2] + 539/16384*low[k-3] - 9/256*high[k-3]
      s19 <= {{2{s18[12]}}, s18} - {s16[13], s16};
      // s20 = 1/4*low - 1/4*high[k-3]
      s20 <= {low_d1[12], low_d1} - {high_d4[12], high_d4};
      // s22 = -3/256*high - 1/2048*high[k-1] + 0.0004653931*low[k-2] - 1/65536*high[k-2]
      // - 1/65536*low[k-3]
      s22 <= {{3{s21[8]}}, s21} - s4[13:2];
      // s23 = -3/32768*low + 2.288818e-5*low[k-1] + 3/32768*high[k-1]
      s23 <= {s7[5], s7[5:1]} + {s1[14], s1[14:10]} + 6'd1;
      // s25 = 27/8192*low[k-1] + 2.288818e-5*high[k-1] + 1/16384*low[k-2] + 2.288818e-5*low[k-3]
      // + 3/32768*high[k-3]
      s25 <= {{4{s24[5]}}, s24} - s14[10:1];
      // s30 = -1/32768*low[k-1] - 1/2048*high[k-1] + 0.03077316*low[k-2] - 3/512*high[k-2]
      // - 87/8192*low[k-3] + 5/256*high[k-3]
      s30 <= {{2{s26[12]}}, s26[12:1]} + {s29[13], s29[13:1]};
      // s31 = -3/4*low + 1/4*high[k-3]
      s31 <= s1 + {{2{high_d4[12]}}, high_d4};
      // s32 = 1/32*high + 1/32*low[k-1] - 3/16*high[k-1] + 5/8*high[k-2]
      s32 <= s10 + {{4{s5[13]}}, s5[13:2]};
    end
  end

  // ---- Stage 1: words that later beats need too
  always @(posedge aclk) begin
    if (advance1) begin
      high_d2 <= high_d1;
      high_d3 <= high_d2;
      high_d4 <= high_d3;
      s3_d1 <= s3;
      // s11 = 5/8*low - 3/16*low[k-1]
      s11 <= {{3{low_d1[12]}}, low_d1, 1'b0} + s2 + 17'd1;
      // s13 = 9/256*high
      s13 <= {high_d1[12], {1'b0, {2{high_d1[12]}}, high_d1[12:3]} + {1'b0, high_d1[11:0]}};
      // s14 = -27/8192*low
      s14 <= {1'b0, {2{s1[14]}}, s1[14:7]} + {1'b0, s1[13:4]};
      // s15 = -27/16384*low[k-1] + 9/256*high[k-1]
      s15 <= s13[13:1] + {{5{s14[10]}}, s14[10:3]};
      // s16 = 1/32*high[k-1] - 539/16384*low[k-2] + 9/256*high[k-2]
      s16 <= {s15[12], s15} + {s3_d1[12], s3_d1};
      // s17 = 27/8192*high
      s17 <= {1'b0, {2{s4[13]}}, s4[13:7]} + {1'b0, s4[12:4]};
      // s18 = 1/32*high + 27/8192*high[k-1]
      s18 <= {{4{s17[9]}}, s17[9:1]} + {high_d1[12], high_d1[12:1]} + 13'd1;
      // s21 = -1/2048*high + 0.0004653931*low[k-1] - 1/65536*high[k-1] - 1/65536*low[k-2]
      s21 <= {{5{s6[3]}}, s6} - {s3[12], s3[12:5]};
      // s24 = 2.288818e-5*high + 1/16384*low[k-1] + 2.288818e-5*low[k-2] + 3/32768*high[k-2]
      s24 <= {{3{s4[13]}}, s4[13:11]} + s8;
      // s26 = -1/2048*high - 1/2048*low[k-1] - 3/512*high[k-1] + 5/256*high[k-2]
      s26 <= s10[15:3] - {{5{s5[13]}}, s5[13:6]};
      // s27 = 9/256*low
      s27 <= {low_d1[12], {1'b0, {2{low_d1[12]}}, low_d1[12:3]} + {1'b0, low_d1[11:0]}};
      // s28 = 1/32*low - 87/8192*low[k-1]
      s28 <= s2[16:3] + {{5{s27[13]}}, s27[13:5]};
      // s29 = -1/32768*low + 0.03126144*low[k-1] - 87/8192*low[k-2]
      s29 <= s28 - {{10{s2[16]}}, s2[16:13]};
      if (clearing) begin
        high_d2 <= 13'd0; high_d3 <= 13'd0; high_d4 <= 13'd0; s3_d1 <= 13'h1fff; s11 <= 17'd1;
        s13 <= 14'd0; s14 <= 11'h7fe; s15 <= 13'h1fff; s16 <= 14'h3ffe; s17 <= 10'd0; s18 <= 13'd1;
        s21 <= 9'd0; s24 <= 6'd1; s26 <= 13'h1fff; s27 <= 14'd0; s28 <= 14'd0; s29 <= 14'd0;
      end
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (running) begin
      s12_d1 <= s12;
      // s33 = 1/4*low + 1/32*high[k-1] - 229/8192*high[k-2] + 539/16384*low[k-3]
      // - 73/256*high[k-3]
      s33 <= {{2{s19[14]}}, s19} + {s20[13], s20, 2'd0} + 17'd1;
      // s34 = -5/256*low + s22 + 3/512*low[k-1]
      s34 <= {{2{s22[11]}}, s22} - {s11[16], s11[16:4]};
      // s35 = -3/32768*low + 9/8192*high + 2.288818e-5*low[k-1] + 3/32768*high[k-1]
      s35 <= s13[13:5] + {{3{s23[5]}}, s23} + 9'd1;
      // s36 = -27/16384*high + s25
      s36 <= {s25[9], s25} - {{2{s17[9]}}, s17[9:1]};
      // s37 = -9/256*low + s30
      s37 <= s30 - {s27[13], s27[13:1]};
      // s38 = -3/4*low + 1/32*high + 1/32*low[k-1] - 3/16*high[k-1] + 5/8*high[k-2]
      // + 1/4*high[k-3]
      s38 <= {{s31[14], s31} + {s32[15], s32[15:1]}, s32[0]};
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (running) begin
      s38_d1 <= s38;
      // s39 = s33 + 5/8*low[k-1] - 3/16*low[k-2] + high[k-3]
      s39 <= s12_d1 + {s33[16], s33} + 18'd1;
      // s40 = -643/32768*low + 9/8192*high + s22 + 0.005882263*low[k-1] + 3/32768*high[k-1]
      s40 <= s34 + {{5{s35[8]}}, s35};
      // s41 = -9/256*low - 27/16384*high + s25 + s30
      s41 <= {{4{s36[10]}}, s36[10:1]} + s37;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (running) begin
      // s42 = s33 + s40 + 5/8*low[k-1] - 3/16*low[k-2] + high[k-3]
      s42 <= s39 + {{5{s40[13]}}, s40[13:1]} + 18'd1;
      // s43 = -9/256*low - 27/16384*high + s25 + s30 - s38
      s43 <= {{4{s41[13]}}, s41[13:1]} - s38_d1;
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
      skid_y0 <= s42[17:4];
      skid_y1 <= s43[16:3];
    end
  end

  // ---- Output register, zero between results
  always @(posedge aclk) begin
    if (out_free) begin
      out_valid <= valid[5] | stalled;
      out_y0 <= stalled ? skid_y0 : (s42[17:4] & {14{valid[5]}});
      out_y1 <= stalled ? skid_y1 : (s43[16:3] & {14{valid[5]}});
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
    s_axis_tdata[15:13], s_axis_tdata[31:29], s13[0], s14[0], s17[0], s5[1:0], s7[0], s40[0],
    s42[3:0], s36[0], s26[0], s27[0], s29[0], s41[0], s43[2:0],
    1'b0
  };

endmodule

`default_nettype wire
