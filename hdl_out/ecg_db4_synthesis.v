// Module ecg_db4_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for the db4 wavelet: a polyphase datapath of 51 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 6 samples late, off by at most 2.
// On any input, each result is within 0.998 of the ideal filters', in steps of the input samples.
//
// A field's value is its integer times its step:
//   s_axis_tdata[12:0]    low   13 bits, signed, step 1
//   s_axis_tdata[28:16]   high  13 bits, signed, step 1
//   m_axis_tdata[13:0]    y0    14 bits, signed, step 1
//   m_axis_tdata[29:16]   y1    14 bits, signed, step 1
//
// AXI4-Stream, one beat per clock, latency 7 clocks. Every result leaves without further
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
  reg  signed [12:4]  low_d2;
  wire signed [12:0]  high = s_axis_tdata[28:16];
  reg  signed [12:0]  high_d1;

  reg  signed [14:0]  s1;            // step 1/2
  reg  signed [14:1]  s1_d1;
  reg  signed [14:0]  s2;            // step 1/2
  reg  signed [14:1]  s2_d1;
  reg  signed [14:0]  s3;            // step 1/2
  reg  signed [14:0]  s3_d1;
  reg  signed [14:0]  s4;            // step 1/2
  reg  signed [14:0]  s4_d1;
  reg  signed [14:0]  s5;            // step 1/4
  reg  signed [14:0]  s5_d1;
  reg  signed [14:0]  s5_d2;
  reg  signed [8:0]   s6;            // step 1/16
  reg  signed [8:0]   s7;            // step 1/16

  reg  signed [13:0]  s8;            // step 1
  reg  signed [13:0]  s9;            // step 1
  reg  signed [15:0]  s10;           // step 1/4
  reg  signed [15:0]  s10_d1;
  reg  signed [13:0]  s11;           // step 1
  reg  signed [9:0]   s12;           // step 16
  reg  signed [9:0]   s13;           // step 16
  reg  signed [13:0]  s14;           // step 1/16
  reg  signed [7:0]   s15;           // step 1/32
  reg  signed [9:0]   s16;           // step 1/16
  reg  signed [7:0]   s17;           // step 1/32
  reg  signed [5:0]   s18;           // step 1/32
  reg  signed [15:0]  s19;           // step 1/16
  reg  signed [3:0]   s20;           // step 1/16
  reg  signed [3:0]   s20_d1;
  reg  signed [7:0]   s21;           // step 1/16
  reg  signed [7:0]   s21_d1;
  reg  signed [6:0]   s22;           // step 1/16
  reg  signed [15:0]  s23;           // step 1/16
  reg  signed [15:0]  s23_d1;
  reg  signed [16:0]  s24;           // step 1/16

  reg  signed [16:0]  s25;           // step 1/16
  reg  signed [16:0]  s25_d1;
  reg  signed [14:0]  s26;           // step 1/16
  reg  signed [9:0]   s27;           // step 1/16
  reg  signed [9:0]   s27_d1;
  reg  signed [16:0]  s28;           // step 1/16
  reg  signed [16:0]  s29;           // step 1/16
  reg  signed [16:0]  s29_d1;
  reg  signed [8:0]   s30;           // step 1/32
  reg  signed [10:0]  s31;           // step 1/16
  reg  signed [17:0]  s32;           // step 1/32
  reg  signed [16:0]  s33;           // step 1/32
  reg  signed [11:0]  s34;           // step 1/32
  reg  signed [4:0]   s35;           // step 1/32
  reg  signed [7:0]   s36;           // step 1/16
  reg  signed [13:0]  s37;           // step 1/32
  reg  signed [3:0]   s38;           // step 1/16
  reg  signed [7:0]   s39;           // step 1/32
  reg  signed [9:0]   s40;           // step 1/16
  reg  signed [14:0]  s41;           // step 1/32
  reg  signed [16:0]  s42;           // step 1/16

  reg  signed [10:0]  s43;           // step 1/16
  reg  signed [18:0]  s44;           // step 1/32
  reg  signed [18:1]  s44_d1;
  reg  signed [17:0]  s45;           // step 1/16
  reg  signed [17:0]  s45_d1;
  reg  signed [10:0]  s46;           // step 1/32
  reg  signed [17:0]  s47;           // step 1/32

  reg  signed [16:0]  s48;           // step 1/16
  reg  signed [17:0]  s49;           // step 1/32

  reg  signed [17:0]  s50;           // step 1/16
  reg  signed [17:0]  s51;           // step 1/16

  reg                 running;       // low while the skid register is full
  reg                 out_valid;
  reg         [6:1]   valid;         // which stages hold a beat
  wire                out_free;
  reg  signed [13:0]  skid_y0;
  reg  signed [13:0]  out_y0;
  reg  signed [13:0]  skid_y1;
  reg  signed [13:0]  out_y1;

  assign out_free = ~out_valid | m_axis_tready;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (running) begin
      // s1 = 1/2*high + high[k-1]
      s1 <= {{{2{high[12]}}, high[12:1]} + {high_d1[12], high_d1}, high[0]};
      // s2 = low + 1/2*low[k-1]
      s2 <= {low[12], low, 1'b0} + {{2{low_d1[12]}}, low_d1} + 15'd1;
      // s3 = 1/2*high - high[k-1]
      s3 <= {{{2{high[12]}}, high[12:1]} - {high_d1[12], high_d1}, high[0]};
      // s4 = low - 1/2*low[k-1]
      s4 <= {low[12], low, 1'b0} - {{2{low_d1[12]}}, low_d1};
      // s5 = -3/4*high
      s5 <= {{2{high[12]}}, high} + ~{high, 2'd0};
      // s6 = -1/32768*high + 1/512*low[k-1]
      s6 <= {low_d1[12], low_d1[12:5]} - {{7{high[12]}}, high[12:11]};
      // s7 = 7/2048*high
      s7 <= high[12:4] - {{3{high[12]}}, high[12:7]};
    end
    if (!aresetn) begin
      s1 <= 15'd0; s2 <= 15'd1; s3 <= 15'd0; s4 <= 15'd0; s5 <= 15'h7fff; s6 <= 9'd0; s7 <= 9'd0;
    end
  end

  // ---- Stage 0: words that later beats need too
  always @(posedge aclk) begin
    if (running & s_axis_tvalid) begin
      low_d1 <= low;
      high_d1 <= high;
    end
    if (!aresetn) begin
      low_d1 <= 13'd0; high_d1 <= 13'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (running) begin
      s1_d1 <= s1[14:1];
      s2_d1 <= s2[14:1];
      s4_d1 <= s4;
      s5_d1 <= s5;
      // s10 = low + 1/4*high[k-1] - 1/2*high[k-2]
      s10 <= {low_d1[12], low_d1, 2'd0} + {s3_d1[14], s3_d1} + 16'd1;
      // s11 = -low + 1/4*high + 1/2*low[k-1]
      s11 <= {{3{high_d1[12]}}, high_d1[12:2]} + ~s4[14:1];
      // s12 = 1/2*high - low[k-1]
      s12 <= {{2{high_d1[12]}}, high_d1[12:5]} - {low_d2[12], low_d2};
      // s14 = 1/32*high + 9/256*high[k-1]
      s14 <= {s8[13], s8[13:1]} + {{2{high_d1[12]}}, high_d1[12:1]};
      // s16 = 111/32768*high + 1/512*low[k-1]
      s16 <= {s7[8], s7} + {s6[8], s6};
      // s17 = -1/8192*low - 1/2048*high[k-1] + 7.629395e-6*low[k-2] - 1/16384*low[k-3]
      s17 <= s15 - {{3{low_d1[12]}}, low_d1[12:8]};
      // s18 = 1/32768*low + 1/32768*high + 1/65536*low[k-1] + 1/16384*high[k-1]
      s18 <= {s1[14], s1[14:10]} + {{2{s2[14]}}, s2[14:11]};
      // s19 = 1/4*low - 1/64*high + 1/8*low[k-1] + 1/32*high[k-1]
      s19 <= {s2, 1'b0} - {{3{s3[14]}}, s3[14:2]};
      // s21 = 1/16384*low + 37/32768*low[k-1]
      s21 <= {{4{s2[14]}}, s2[14:11]} + s9[13:6] + 8'd1;
      // s22 = 1/2048*low + 7.629395e-6*low[k-2] - 3/32768*high[k-2]
      s22 <= {low_d1[12], low_d1[12:7]} + {{3{s20_d1[3]}}, s20_d1};
      // s24 = -1/4*low + 1/32*low[k-2] - 1/8*high[k-2] - 1/64*low[k-3] - 1/4*high[k-3]
      s24 <= {{s23_d1[15], s23_d1[15:2]} - {{2{low_d1[12]}}, low_d1}, s23_d1[1:0]};
    end
    if (!aresetn) begin
      s1_d1 <= 14'd0; s2_d1 <= 14'd0; s4_d1 <= 15'd0; s5_d1 <= 15'h7fff; s10 <= 16'd1;
      s11 <= 14'h3fff; s12 <= 10'd0; s14 <= 14'd0; s16 <= 10'd0; s17 <= 8'd0; s18 <= 6'd0;
      s19 <= 16'd2; s21 <= 8'd1; s22 <= 7'h7f; s24 <= 17'd0;
    end
  end

  // ---- Stage 1: words that later beats need too
  always @(posedge aclk) begin
    if (running & valid[1]) begin
      low_d2 <= low_d1[12:4];
      s3_d1 <= s3;
      s20_d1 <= s20;
      s23_d1 <= s23;
      // s8 = 9/8*high
      s8 <= {high_d1[12], {1'b0, {2{high_d1[12]}}, high_d1[12:3]} + {1'b0, high_d1[11:0]} + 13'd1};
      // s9 = 9/8*low
      s9 <= {low_d1[12], {1'b0, {2{low_d1[12]}}, low_d1[12:3]} + {1'b0, low_d1[11:0]} + 13'd1};
      // s13 = 1/8*low - low[k-1]
      s13 <= {{4{low_d1[12]}}, low_d1[12:7]} - {low_d2[12], low_d2};
      // s15 = -1/2048*high + 7.629395e-6*low[k-1] - 1/16384*low[k-2]
      s15 <= {{3{s13[9]}}, s13[9:5]} - {high_d1[12], high_d1[12:6]};
      // s20 = 7.629395e-6*low - 3/32768*high
      s20 <= s5[14:11] + {4{low_d1[12]}};
      // s23 = 1/32*low - 1/8*high - 1/64*low[k-1] - 1/4*high[k-1]
      s23 <= {{{3{s4[14]}}, s4[14:3]} - s1, s4[2]};
    end
    if (!aresetn) begin
      low_d2 <= 9'd0; s3_d1 <= 15'd0; s20_d1 <= 4'hf; s23_d1 <= 16'd0; s8 <= 14'd1; s9 <= 14'd1;
      s13 <= 10'd0; s15 <= 8'd0; s20 <= 4'hf; s23 <= 16'd0;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (running) begin
      s10_d1 <= s10;
      // s29 = 7.629395e-6*high - 1/65536*high[k-1] + 1/32768*low[k-2] + 1/65536*low[k-3]
      // - 3/4*high[k-3]
      s29 <= {{15{s3_d1[14]}}, s3_d1[14:13]} + s25_d1;
      // s30 = -1/8192*low + 9/8192*high - 1/2048*high[k-1] + 7.629395e-6*low[k-2]
      // - 1/16384*low[k-3]
      s30 <= s8[13:5] + {s17[7], s17};
      // s31 = -1/256*low - 1/512*low[k-1] + 1/2048*low[k-2] + 107/32768*high[k-2]
      // + 7/4096*low[k-3]
      s31 <= {s27_d1[9], s27_d1} - {s2_d1[14], s2_d1[14:5]};
      // s32 = 1/32768*low + 1/32768*high + 1/65536*low[k-1] + 1/16384*high[k-1] + s28[k-1]
      s32 <= {{{12{s18[5]}}, s18[5:1]} + s28, s18[0]};
      // s33 = 15/64*low - 3/256*high + 17/128*low[k-1] + 1/32*high[k-1]
      s33 <= {s19 + {{4{s11[13]}}, s11[13:2]}, s11[1]};
      // s38 = 1/65536*high - 1/32768*low[k-1] + 2.288818e-5*high[k-1] + 1/65536*low[k-2]
      // - 1/65536*high[k-2]
      s38 <= {s1_d1[14], s1_d1[14:12]} - s35[4:1];
      // s39 = 5/16384*high - 1/8192*low[k-1] - 1/2048*high[k-1]
      s39 <= s3_d1[14:7] + {{2{s12[9]}}, s12[9:4]} + 8'd1;
      // s40 = -1/512*high + 7/2048*low[k-1] + 1/16384*low[k-2] + 0.001121521*low[k-3]
      // + 3/32768*high[k-3]
      s40 <= {{2{s36[7]}}, s36} - s12;
      // s41 = -9/256*low + s37[k-1]
      s41 <= {s37[13], s37} - {s9[13], s9};
      // s42 = -1/32*high + s24 - 1/16*high[k-1]
      s42 <= s24 - {{3{s1_d1[14]}}, s1_d1};
    end
    if (!aresetn) begin
      s10_d1 <= 16'd1; s29 <= 17'h1fffc; s30 <= 9'd0; s31 <= 11'd1; s32 <= 18'd0; s33 <= 17'd3;
      s38 <= 4'd0; s39 <= 8'd1; s40 <= 10'd2; s41 <= 15'h7fff; s42 <= 17'd0;
    end
  end

  // ---- Stage 2: words that later beats need too
  always @(posedge aclk) begin
    if (running & valid[2]) begin
      s5_d2 <= s5_d1;
      s25_d1 <= s25;
      s27_d1 <= s27;
      s21_d1 <= s21;
      // s25 = 1/32768*low + 1/65536*low[k-1] - 3/4*high[k-1]
      s25 <= {{15{s2_d1[14]}} + s5_d2, s2_d1[13:12]};
      // s26 = 1/16*low - 1/32*high + 1/32*low[k-1] - 9/256*high[k-1]
      s26 <= {s2_d1[14], s2_d1} - {s14[13], s14};
      // s27 = 1/2048*low + 107/32768*high + 7/4096*low[k-1]
      s27 <= s16 - {{3{s11[13]}}, s11[13:7]};
      // s28 = 1/2*low - 3/16*low[k-1] - 1/32*high[k-1] + 1/32*low[k-2] - 9/256*high[k-2]
      s28 <= {s4_d1 + {{2{s26[14]}}, s26[14:2]}, s26[1:0]};
      // s34 = -1/2048*low + 1/512*high + 1/256*low[k-1] + 1/256*high[k-1]
      s34 <= {{s1_d1[14], s1_d1[14:5]} - {s13[9], s13}, s1_d1[4]};
      // s35 = 1/32768*low + 7.629395e-6*high - 1/65536*low[k-1] + 1/65536*high[k-1]
      s35 <= {s4_d1[14], s4_d1[14:11]} + {{2{s1_d1[14]}}, s1_d1[14:12]};
      // s36 = -1/2048*low + 1/16384*low[k-1] + 0.001121521*low[k-2] + 3/32768*high[k-2]
      s36 <= s21_d1 - {s22[6], s22};
      // s37 = -1/32*low - 1/2048*low[k-1] - 3/512*high[k-1] + 1/256*low[k-2] + 5/256*high[k-2]
      s37 <= {{2{s34[11]}}, s34} - s10[15:2];
    end
    if (!aresetn) begin
      s5_d2 <= 15'h7fff; s25_d1 <= 17'h1fffc; s27_d1 <= 10'd1; s21_d1 <= 8'd1; s25 <= 17'h1fffc;
      s26 <= 15'd0; s27 <= 10'd1; s28 <= 17'd0; s34 <= 12'd0; s35 <= 5'd0; s36 <= 8'd2;
      s37 <= 14'd0;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (running) begin
      s29_d1 <= s29;
      // s43 = s30 + s31
      s43 <= s31 + {{3{s30[8]}}, s30[8:1]};
      // s44 = 15/64*low - 3/256*high + s32 + 17/128*low[k-1] + 1/32*high[k-1]
      s44 <= {s32[17], s32} + {{2{s33[16]}}, s33};
      // s45 = low + s38 + 1/4*high[k-1] - 1/2*high[k-2]
      s45 <= {{14{s38[3]}}, s38} + {s10_d1, 2'd0} + 18'd1;
      // s46 = 5/16384*high + s40 - 1/8192*low[k-1] - 1/2048*high[k-1]
      s46 <= {s40, 1'b0} + {{3{s39[7]}}, s39} + 11'd1;
      // s47 = -9/256*low - 1/32*high + s24 - 1/16*high[k-1] + s37[k-1]
      s47 <= {s42 + {{3{s41[14]}}, s41[14:1]}, s41[0]};
    end
    if (!aresetn) begin
      s29_d1 <= 17'h1fffc; s43 <= 11'd1; s44 <= 19'd3; s45 <= 18'd5; s46 <= 11'd6; s47 <= 18'h3ffff;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (running) begin
      s44_d1 <= s44[18:1];
      s45_d1 <= s45;
      // s48 = -s29 + s30 + s31
      s48 <= {{6{s43[10]}}, s43} - s29_d1;
      // s49 = 5/16384*high + s40 + s47 - 1/8192*low[k-1] - 1/2048*high[k-1]
      s49 <= s47 + {{7{s46[10]}}, s46};
    end
    if (!aresetn) begin
      s44_d1 <= 18'd1; s45_d1 <= 18'd5; s48 <= 17'd5; s49 <= 18'd5;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (running) begin
      // s50 = -s29 + s30 + s31 + s44
      s50 <= {s48[16], s48} + s44_d1;
      // s51 = low + s38 + s49 + 1/4*high[k-1] - 1/2*high[k-2]
      s51 <= {s49[17], s49[17:1]} + s45_d1 + 18'd1;
    end
    if (!aresetn) begin
      s50 <= 18'd6; s51 <= 18'd8;
    end
  end

  // ---- Valid bits, and the skid register that catches a result when the sink stalls
  always @(posedge aclk) begin
    if (running) begin
      valid <= {valid[5:1], s_axis_tvalid};
      skid_y0 <= s50[17:4];
      skid_y1 <= s51[17:4];
    end
    if (!aresetn) begin
      valid <= 6'd0; skid_y0 <= 14'd0; skid_y1 <= 14'd0;
    end
  end

  // ---- Output register
  always @(posedge aclk) begin
    if (out_free) begin
      out_valid <= valid[6] | ~running;
      out_y0 <= running ? s50[17:4] : skid_y0;
      out_y1 <= running ? s51[17:4] : skid_y1;
    end
    if (!aresetn) begin
      out_valid <= 1'b0; out_y0 <= 14'd0; out_y1 <= 14'd0;
    end
  end

  // ---- Stop when a result finds the output register taken
  always @(posedge aclk) begin
    running <= out_free | (running & ~valid[6]);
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
    s_axis_tdata[15:13], s_axis_tdata[31:29], s8[0], s11[0], s30[0], s44[0], s50[3:0], s35[0],
    s49[0], s51[3:0],
    1'b0
  };

endmodule

`default_nettype wire
