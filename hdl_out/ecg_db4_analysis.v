// Module ecg_db4_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for the db4 wavelet: a polyphase datapath of 41 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// On any input, each result is within 0.997 of the ideal filters', in steps of the input samples.
//
// The ideal analysis filters:
//   low  -0.010597   0.032883   0.030841  -0.187035  -0.027984   0.630881   0.714847   0.230378
//   high -0.230378   0.714847  -0.630881  -0.027984   0.187035   0.030841  -0.032883  -0.010597
//
// A field's value is its integer times its step:
//   s_axis_tdata[11:0]    x0    12 bits, signed, step 1
//   s_axis_tdata[27:16]   x1    12 bits, signed, step 1
//   m_axis_tdata[12:0]    low   13 bits, signed, step 1
//   m_axis_tdata[28:16]   high  13 bits, signed, step 1
//
// AXI4-Stream, one beat per clock, latency 6 clocks. Every result leaves without further
// input. Fields are padded to whole bytes: ignored on the way in, extended on the way out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
// a_d2 is a, two registers later.

`timescale 1ns / 1ps
`default_nettype none

module ecg_db4_analysis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [31:0] s_axis_tdata,
  input  wire        s_axis_tvalid,
  output wire        s_axis_tready,

  output wire [31:0] m_axis_tdata,
  output wire        m_axis_tvalid,
  input  wire        m_axis_tready
);

  wire signed [11:0]  x0 = s_axis_tdata[11:0];
  reg  signed [11:0]  x0_d1;
  wire signed [11:0]  x1 = s_axis_tdata[27:16];
  reg  signed [11:0]  x1_d1;

  reg  signed [12:0]  s1;            // step 1/4
  reg  signed [14:0]  s2;            // step 1/8
  reg  signed [10:0]  s3;            // step 1/64
  reg  signed [14:0]  s4;            // step 1/4
  reg  signed [14:0]  s5;            // step 1/32
  reg  signed [13:0]  s6;            // step 1/4
  reg  signed [13:0]  s7;            // step 1/8
  reg  signed [5:0]   s8;            // step 1/64
  reg  signed [11:0]  s9;            // step 1/64
  reg  signed [11:0]  s10;           // step 1/64
  reg  signed [6:0]   s11;           // step 1/64
  reg  signed [6:0]   s12;           // step 1/32
  reg  signed [7:0]   s13;           // step 1/32
  reg  signed [5:0]   s14;           // step 1/32
  reg  signed [8:0]   s15;           // step 1/64
  reg  signed [11:0]  s16;           // step 1/32
  reg  signed [11:0]  s17;           // step 1/16

  reg  signed [10:0]  s18;           // step 1/32
  reg  signed [11:0]  s19;           // step 1/32
  reg  signed [7:0]   s20;           // step 1/64
  reg  signed [14:0]  s21;           // step 1/4
  reg  signed [11:0]  s22;           // step 1/32
  reg  signed [11:0]  s23;           // step 1/16
  reg  signed [15:0]  s24;           // step 1/8
  reg  signed [15:0]  s25;           // step 1/8
  reg  signed [4:0]   s26;           // step 1/32
  reg  signed [7:0]   s27;           // step 1/32
  reg  signed [12:0]  s28;           // step 1/32
  reg  signed [11:0]  s29;           // step 1/8
  reg  signed [14:0]  s30;           // step 1/8

  reg  signed [7:0]   s31;           // step 1/64
  reg  signed [9:0]   s32;           // step 1/32
  reg  signed [15:0]  s33;           // step 1/8
  reg  signed [15:0]  s34;           // step 1/8
  reg  signed [15:0]  s34_d1;
  reg  signed [7:0]   s35;           // step 1/32
  reg  signed [12:0]  s36;           // step 1/16
  reg  signed [15:0]  s37;           // step 1/8
  reg  signed [15:0]  s37_d1;

  reg  signed [9:0]   s38;           // step 1/32
  reg  signed [11:0]  s39;           // step 1/8

  reg  signed [15:0]  s40;           // step 1/8
  reg  signed [15:0]  s41;           // step 1/8

  reg                 running;       // low while the skid register is full
  reg                 out_valid;
  reg         [5:1]   valid;         // which stages hold a beat
  wire                out_free;
  reg  signed [12:0]  skid_low;
  reg  signed [12:0]  out_low;
  reg  signed [12:0]  skid_high;
  reg  signed [12:0]  out_high;

  assign out_free = ~out_valid | m_axis_tready;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (running) begin
      // s3 = -1/512*x1 + 5/2048*x1[k-2]
      s3 <= {s2[14], s2[14:5]} + ~{{2{x1[11]}}, x1[11:3]};
      // s7 = -1/4*x0 + 1/16*x0[k-2] + 3/16*x1[k-2]
      s7 <= {{s6[13], s6[13:2]} - {x0[11], x0}, s6[1]};
      // s10 = -1/512*x0[k-1] + 1/512*x1[k-1] - 129/16384*x0[k-2] - 1/8192*x1[k-2]
      s10 <= {{2{s1[12]}}, s1[12:3]} - s9;
      // s14 = 1/32768*x0[k-1] + 1/16384*x1[k-1] - 1/8192*x0[k-2] - 0.0001296997*x0[k-3]
      // - 5.340576e-5*x1[k-3]
      s14 <= s13[7:2] + {{2{s8[5]}}, s8[5:2]};
      // s16 = 1/64*x1 - 1/4096*x1[k-2] + 0.0009841919*x0[k-3] - 0.0002212524*x1[k-3]
      s16 <= {{4{s15[8]}}, s15[8:1]} + {x1[11], x1[11:1]};
      // s17 = -1/32*x0 + 1/256*x0[k-2] + 3/256*x1[k-2]
      s17 <= {{2{s6[13]}}, s6[13:4]} - {x0[11], x0[11:1]};
    end
  end

  // ---- Stage 0: words that later beats need too
  always @(posedge aclk) begin
    if (running & s_axis_tvalid) begin
      x0_d1 <= x0;
      x1_d1 <= x1;
      // s1 = -1/4*x0 + 1/4*x1
      s1 <= {x1[11], x1} + ~{x0[11], x0};
      // s2 = 5/8*x1[k-1]
      s2 <= {x1_d1[11], {1'b0, x1_d1[10:0]} + {1'b0, x1_d1[11], x1_d1[11:2]}, x1_d1[1:0]};
      // s4 = x0 - 1/4*x1
      s4 <= {x0[11], x0, 2'd0} - {{3{x1[11]}}, x1};
      // s5 = -1/32*x1 + 1/8*x0[k-1] - 1/32*x1[k-1]
      s5 <= s4 - {{3{x1[11]}}, x1};
      // s6 = 1/4*x0[k-1] + 3/4*x1[k-1]
      s6 <= {x1_d1, 2'd0} - {s1[12], s1};
      // s8 = 1/16384*x0 + 1/8192*x1
      s8 <= {x1[11], x1[11:7]} + {{2{x0[11]}}, x0[11:8]};
      // s9 = 129/16384*x0[k-1] + 1/8192*x1[k-1]
      s9 <= {{6{s8[5]}}, s8} + {x0_d1[11], x0_d1[11:1]};
      // s11 = -1/32768*x0[k-1] - 7/32768*x1[k-1]
      s11 <= {{3{s1[12]}}, s1[12:9]} - {x1_d1[11], x1_d1[11:6]};
      // s12 = 1/2048*x0 + 1/2048*x0[k-1]
      s12 <= {x0_d1[11], x0_d1[11:6]} + {x0[11], x0[11:6]} + 7'd1;
      // s13 = -1/2048*x0[k-1] - 17/32768*x0[k-2] - 7/32768*x1[k-2]
      s13 <= {{2{s11[6]}}, s11[6:1]} - {s12[6], s12};
      // s15 = -1/4096*x1[k-1] + 0.0009841919*x0[k-2] - 0.0002212524*x1[k-2]
      s15 <= s5[14:6] + {{6{s6[13]}}, s6[13:11]};
    end
    if (!aresetn) begin
      x0_d1 <= 12'd0; x1_d1 <= 12'd0; s1 <= 13'h1fff; s2 <= 15'd0; s4 <= 15'd0; s5 <= 15'd0;
      s6 <= 14'd1; s8 <= 6'd0; s9 <= 12'd0; s11 <= 7'h7f; s12 <= 7'd1; s13 <= 8'hfe; s15 <= 9'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (running) begin
      // s19 = -1/256*x0 + 1/256*x1 + 1/256*x0[k-1] - 3/512*x1[k-1] + 5/2048*x1[k-3]
      s19 <= {{2{s1[12]}}, s1[12:3]} + {s18[10], s18} + 12'd1;
      // s20 = -1/8192*x0 - 1/16384*x1 + 1/4096*x0[k-1] - 1/16384*x1[k-1] + 1/32768*x0[k-2]
      // + 3/32768*x1[k-2]
      s20 <= {s5[14], s5[14:8]} + {{2{s7[13]}}, s7[13:8]} + 8'd1;
      // s23 = 1/32*x0 - 1/128*x1 + 3/512*x0[k-2] + 1/512*x1[k-2] - 65/16384*x0[k-3]
      // + 95/8192*x1[k-3]
      s23 <= {s22[11], s22[11:1]} + s4[14:3];
      // s24 = 3/4*x0 - 1/4*x1 + 1/16*x0[k-2] + 3/16*x1[k-2]
      s24 <= {s4, 1'b0} + {{2{s7[13]}}, s7} + 16'd1;
      // s25 = -1/32*x1 + 5/8*x0[k-1] - 1/32*x1[k-1] + 1/4*x0[k-2] + 3/4*x1[k-2]
      s25 <= {s21, 1'b0} + {{3{s5[14]}}, s5[14:2]} + 16'd1;
      // s26 = 3/32768*x1 - 1/8192*x0[k-1] + 1/32768*x1[k-1]
      s26 <= {{2{x1_d1[11]}}, x1_d1[11:9]} + ~s5[14:10];
      // s27 = -s14 - 1/2048*x0[k-1] - 17/32768*x0[k-2] - 7/32768*x1[k-2]
      s27 <= s13 - {{2{s14[5]}}, s14};
      // s28 = -1/32*x0 + 1/64*x1 - 1/4096*x1[k-2] + 0.0009841919*x0[k-3] - 0.0002212524*x1[k-3]
      s28 <= {s16[11], s16} - {x0_d1[11], x0_d1};
      // s30 = -1/32*x0[k-1] - 5/8*x1[k-1] - 1/32*x0[k-2] - 3/256*x0[k-3] - 9/256*x1[k-3]
      s30 <= {{3{s29[11]}}, s29} - s2;
    end
  end

  // ---- Stage 1: words that later beats need too
  always @(posedge aclk) begin
    if (running & valid[1]) begin
      // s18 = 1/256*x0 - 3/512*x1 + 5/2048*x1[k-2]
      s18 <= {s3[10], s3[10:1]} - {s1[12], s1[12:3]};
      // s21 = 1/2*x0 + 1/4*x0[k-1] + 3/4*x1[k-1]
      s21 <= {s6[13], s6} + {{2{x0_d1[11]}}, x0_d1, 1'b0} + 15'd1;
      // s22 = 3/512*x0[k-1] + 1/512*x1[k-1] - 65/16384*x0[k-2] + 95/8192*x1[k-2]
      s22 <= {s10[11], s10[11:1]} + s21[14:3];
      // s29 = -1/32*x0 - 1/32*x0[k-1] - 3/256*x0[k-2] - 9/256*x1[k-2]
      s29 <= {s17[11], s17[11:1]} - s21[14:3];
    end
    if (!aresetn) begin
      s18 <= 11'd0; s21 <= 15'd2; s22 <= 12'hfff; s29 <= 12'd0;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (running) begin
      // s31 = -1/128*s19 + s20
      s31 <= s20 - {{2{s19[11]}}, s19[11:6]};
      // s32 = 1/512*x0 - 3/1024*x1 + 1/16*s19 + 5/4096*x1[k-2]
      s32 <= {{2{s19[11]}}, s19[11:4]} + s18[10:1];
      // s34 = s23 + s33[k-1]
      s34 <= {{5{s23[11]}}, s23[11:1]} + s33;
      // s35 = 3/32768*x1 - s14 - 5/8192*x0[k-1] + 1/32768*x1[k-1] - 17/32768*x0[k-2]
      // - 7/32768*x1[k-2]
      s35 <= {{3{s26[4]}}, s26} + s27;
      // s36 = s19 + s28
      s36 <= {{2{s19[11]}}, s19[11:1]} + {s28[12], s28[12:1]} + 13'd1;
      // s37 = 3/4*x0 - 1/4*x1 + s30 + 1/16*x0[k-2] + 3/16*x1[k-2]
      s37 <= {s30[14], s30} + s24 + 16'd1;
    end
  end

  // ---- Stage 2: words that later beats need too
  always @(posedge aclk) begin
    if (running & valid[2]) begin
      // s33 = -3/16*x0 + 1/16*x1 + s25 - 1/64*x0[k-2] - 3/64*x1[k-2]
      s33 <= s25 - {{2{s24[15]}}, s24[15:2]};
    end
    if (!aresetn) begin
      s33 <= 16'd5;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (running) begin
      s34_d1 <= s34;
      s37_d1 <= s37;
      // s38 = 1/512*x0 - 3/1024*x1 + 7/128*s19 + s20 + 5/4096*x1[k-2]
      s38 <= {{3{s31[7]}}, s31[7:1]} + s32;
      // s39 = s19 + s35 + s28
      s39 <= {{6{s35[7]}}, s35[7:2]} + s36[12:1] + 12'd1;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (running) begin
      // s40 = s38 + s23 + s33[k-1]
      s40 <= {{8{s38[9]}}, s38[9:2]} + s34_d1;
      // s41 = s19 + s35 + s28 + s37
      s41 <= {{4{s39[11]}}, s39} + s37_d1 + 16'd1;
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
      skid_low <= s40[15:3];
      skid_high <= s41[15:3];
    end
  end

  // ---- Output register, zero between results
  always @(posedge aclk) begin
    if (out_free) begin
      out_valid <= valid[5] | ~running;
      out_low <= running ? (s40[15:3] & {13{valid[5]}}) : skid_low;
      out_high <= running ? (s41[15:3] & {13{valid[5]}}) : skid_high;
    end
    if (!aresetn) begin
      out_valid <= 1'b0; out_low <= 13'd0; out_high <= 13'd0;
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
  assign m_axis_tdata[15:0] = {{3{out_low[12]}}, out_low};
  assign m_axis_tdata[31:16] = {{3{out_high[12]}}, out_high};

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s_axis_tdata[15:12], s_axis_tdata[31:28], s3[0], s19[0], s5[1:0], s31[0], s38[1:0], s10[0],
    s22[0], s23[0], s40[2:0], s11[0], s35[1:0], s15[0], s28[0], s36[0], s17[0], s41[2:0],
    1'b0
  };

endmodule

`default_nettype wire
