// Module ecg_db4_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for the db4 wavelet: a polyphase datapath of 41 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// On any input, each result is within 0.993 of the ideal filters', in steps of the input samples.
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
  wire signed [11:0]  x1 = s_axis_tdata[27:16];
  reg  signed [11:0]  x0_d1;
  reg  signed [11:0]  x1_d1;

  reg  signed [12:0]  s1;            // step 1/4
  reg  signed [12:0]  s2;            // step 1/64
  reg  signed [12:0]  s3;            // step 1/32
  reg  signed [12:0]  s4;            // step 1/16
  reg  signed [12:0]  s5;            // step 1/16
  reg  signed [12:0]  s6;            // step 1/16
  reg  signed [9:0]   s7;            // step 1/32
  reg  signed [11:0]  s8;            // step 1/16
  reg  signed [14:0]  s9;            // step 1/4
  reg  signed [14:0]  s9_d1;
  reg  signed [14:0]  s10;           // step 1/4
  reg  signed [14:0]  s10_d1;
  reg  signed [13:0]  s11;           // step 1/2
  reg  signed [14:0]  s12;           // step 1/8
  reg  signed [8:0]   s13;           // step 1/64
  reg  signed [8:0]   s14;           // step 1/32

  reg  signed [12:0]  s15;           // step 1/16
  reg  signed [14:0]  s16;           // step 1/8
  reg  signed [15:0]  s17;           // step 1/8
  reg  signed [9:0]   s18;           // step 1/32
  reg  signed [7:0]   s19;           // step 1/32
  reg  signed [7:0]   s20;           // step 1/32
  reg  signed [10:0]  s21;           // step 1/32
  reg  signed [13:0]  s22;           // step 1/16
  reg  signed [4:0]   s23;           // step 1/32
  reg  signed [14:0]  s24;           // step 1/4
  reg  signed [14:0]  s24_d1;
  reg  signed [12:0]  s25;           // step 1/16
  reg  signed [8:0]   s26;           // step 1/32
  reg  signed [9:0]   s27;           // step 1/32
  reg  signed [10:0]  s28;           // step 1/32
  reg  signed [3:0]   s29;           // step 1/16
  reg  signed [3:0]   s30;           // step 1/16

  reg  signed [15:0]  s31;           // step 1/8
  reg  signed [15:0]  s31_d1;
  reg  signed [11:0]  s32;           // step 1/32
  reg  signed [5:0]   s33;           // step 1/32
  reg  signed [14:0]  s34;           // step 1/16
  reg  signed [12:0]  s35;           // step 1/16
  reg  signed [4:0]   s36;           // step 1/16

  reg  signed [10:0]  s37;           // step 1/16
  reg  signed [16:0]  s38;           // step 1/16
  reg  signed [12:0]  s39;           // step 1/16

  reg  signed [15:0]  s40;           // step 1/8
  reg  signed [16:0]  s41;           // step 1/16

  reg         [5:1]   valid;         // which stages hold a beat
  reg                 out_valid;
  wire                out_free;
  reg                 stalled;       // the skid register is full
  reg                 running;       // ~stalled, kept apart for the wide enables
  wire                stalled_next;
  reg                 clearing;      // the clock after reset
  reg                 advance1;      // a beat leaves stage 1, or clearing
  reg  signed [12:0]  skid_low;
  reg  signed [12:0]  out_low;
  reg  signed [12:0]  skid_high;
  reg  signed [12:0]  out_high;

  assign out_free = ~out_valid | m_axis_tready;
  assign stalled_next = ~out_free & (stalled | valid[5]);

  // ---- Stage 0
  always @(posedge aclk) begin
    if (running) begin
      // s6 = 1/32*x1[k-1] + 9/4096*x0[k-2] + 1/512*x1[k-2] - 5/256*x0[k-3] - 9/256*x1[k-3]
      s6 <= {s3[12], s3[12:1]} - {s5[12], s5[12:1]};
      // s8 = 1/32*x0 + 1/2048*x0[k-1] - 1/2048*x1[k-1]
      s8 <= {x0[11], x0[11:1]} - {{6{s7[9]}}, s7[9:4]};
      // s10 = -1/4*x0 + 1/4*x0[k-2] + x1[k-2]
      s10 <= s9_d1 - {{3{x0[11]}}, x0};
      // s12 = 5/8*x0[k-1] - 1/4*x1[k-2]
      s12 <= {{3{x0_d1[11]}}, x0_d1} + {s11, 1'b0} + 15'd1;
      // s14 = 1/512*x1 + 3/8192*x0[k-2] + 9/8192*x1[k-2]
      s14 <= {s13[8], s13[8:1]} + {x1[11], x1[11:4]};
    end
  end

  // ---- Stage 0: words that later beats need too
  always @(posedge aclk) begin
    if (~stalled & s_axis_tvalid) begin
      x0_d1 <= x0;
      x1_d1 <= x1;
      s9_d1 <= s9;
      // s1 = 1/4*x0 + 1/4*x1
      s1 <= {x0[11], x0} + {x1[11], x1};
      // s2 = 5/256*x0[k-1] + 1/256*x1[k-1]
      s2 <= {{2{s1[12]}}, s1[12:2]} + {x0_d1[11], x0_d1} + 13'd1;
      // s3 = 1/32*x1 - 5/256*x0[k-2] - 1/256*x1[k-2]
      s3 <= {x1[11], x1} - {s2[12], s2[12:1]};
      // s4 = -1/2048*x0 + 1/16*x1[k-1]
      s4 <= {x1_d1[11], x1_d1} - {{8{x0[11]}}, x0[11:7]};
      // s5 = -9/2048*x0[k-1] - 1/256*x1[k-1] + 1/16*x1[k-2]
      s5 <= s4 - {{4{s1[12]}}, s1[12:4]};
      // s7 = -1/256*x0 + 1/256*x1
      s7 <= {x1[11], x1[11:3]} - {x0[11], x0[11:3]};
      // s9 = 1/4*x0 + x1
      s9 <= {x1[11], x1, 2'd0} + {{3{x0[11]}}, x0} + 15'd1;
      // s11 = x0 - 1/2*x1[k-1]
      s11 <= {x0[11], x0, 1'b0} - {{2{x1_d1[11]}}, x1_d1};
      // s13 = 3/8192*x0[k-1] + 9/8192*x1[k-1]
      s13 <= s9[14:6] + {{3{s1[12]}}, s1[12:7]} + 9'd1;
    end
    if (!aresetn) begin
      x0_d1 <= 12'd0; x1_d1 <= 12'd0; s9_d1 <= 15'd1; s1 <= 13'd0; s2 <= 13'd1; s3 <= 13'd0;
      s4 <= 13'd0; s5 <= 13'd0; s7 <= 10'd0; s9 <= 15'd1; s11 <= 14'd0; s13 <= 9'd1;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (running) begin
      // s15 = 1/32*x0 + s6 + 1/2048*x0[k-1] - 1/2048*x1[k-1]
      s15 <= s6 + {s8[11], s8} + 13'd1;
      // s17 = -3/16*x0[k-1] + 5/8*x0[k-2] - 1/32*x1[k-2] + 1/4*x0[k-3] + 3/4*x1[k-3]
      s17 <= {s10_d1 + {s16[14], s16[14:1]}, s16[0]};
      // s21 = -1/128*x1 + 121/32768*x0[k-2] + 11/8192*x1[k-2] - 3/32768*x0[k-3]
      s21 <= {{3{s20[7]}}, s20} - s3[12:2];
      // s23 = 1/8192*x1 + 3.814697e-6*x1[k-1] - 7.629395e-6*x0[k-2] - 1/32768*x1[k-2]
      s23 <= {{2{s22[13]}}, s22[13:11]} + {x1_d1[11], x1_d1[11:8]};
      // s24 = 3/4*x0 - 1/4*x1 - 1/2*x1[k-1]
      s24 <= {s11, 1'b0} - {{2{s1[12]}}, s1};
      // s25 = -7/2048*x0[k-1] + 1/256*x1[k-1] - 1/16*x1[k-2] + 1/128*x0[k-3] + 1/32*x1[k-3]
      s25 <= {s10_d1[14], s10_d1[14:3]} + ~s5;
      // s28 = -1/256*x0 + 1/256*x1 - s27[k-1]
      s28 <= {s7[9], s7} - {s27[9], s27};
      // s29 = 1/32768*x1 + 7.629395e-6*x0[k-1] + 8.201599e-5*x0[k-2] + 1.335144e-5*x1[k-2]
      // - 1/32768*x1[k-3]
      s29 <= {s16[14], s16[14:12]} + {{2{s14[8]}}, s14[8:7]} + 4'd1;
      // s30 = 1/16384*x1 - 5/32768*x0[k-1] - 1/32768*x1[k-1]
      s30 <= {{2{x1_d1[11]}}, x1_d1[11:10]} - s2[12:9];
    end
  end

  // ---- Stage 1: words that later beats need too
  always @(posedge aclk) begin
    if (advance1) begin
      s10_d1 <= s10;
      // s16 = 1/16*x0 + 5/8*x0[k-1] - 1/32*x1[k-1] - 1/4*x1[k-2]
      s16 <= {{3{s11[13]}}, s11[13:2]} + s12 + 15'd1;
      // s18 = -7/4096*x0 + 3/1024*x1
      s18 <= {s7[9], s7[9:1]} + {{2{s9[14]}}, s9[14:7]};
      // s19 = 1/1024*x0 + 3/32768*x0[k-1]
      s19 <= s8[11:4] + {{4{s2[12]}}, s2[12:9]};
      // s20 = -39/32768*x0[k-1] + 3/8192*x1[k-1] - 3/32768*x0[k-2]
      s20 <= {s18[9], s18[9:3]} - s19;
      // s22 = 1/64*x1 - 1/32*x0[k-1] - 1/8*x1[k-1]
      s22 <= {{4{x1_d1[11]}}, x1_d1[11:2]} - s9_d1[14:1];
      // s26 = 1/2048*x0 + 1/2048*x1 + 5/2048*x0[k-1] + 1/2048*x1[k-1]
      s26 <= s2[12:4] + {{2{s1[12]}}, s1[12:6]};
      // s27 = 1/512*x1 + 1/2048*x0[k-1] + 1/2048*x1[k-1] + 23/8192*x0[k-2] + 13/8192*x1[k-2]
      s27 <= {s14[8], s14} + {s26[8], s26};
      if (clearing) begin
        s10_d1 <= 15'd1; s16 <= 15'd2; s18 <= 10'd0; s19 <= 8'd0; s20 <= 8'd0; s22 <= 14'd0;
        s26 <= 9'd0; s27 <= 10'd0;
      end
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (running) begin
      s24_d1 <= s24;
      // s31 = 1/32*x0 + s6 + s17 + 1/2048*x0[k-1] - 1/2048*x1[k-1]
      s31 <= {{4{s15[12]}}, s15[12:1]} + s17;
      // s32 = 7/4096*x0 - 11/1024*x1 + 121/32768*x0[k-2] + 11/8192*x1[k-2] - 3/32768*x0[k-3]
      s32 <= {s21[10], s21} - {{2{s18[9]}}, s18};
      // s33 = -3/32768*x0 + 5/32768*x1 + 6.484985e-5*x1[k-1] - 7.629395e-6*x0[k-2]
      // - 1/32768*x1[k-2]
      s33 <= {s23[4], s23} - {s24[14], s24[14:10]};
      // s34 = -1/32*x0 + 1/64*x1 - 1/32*x0[k-1] - 1/8*x1[k-1] + 1/32*x0[k-2] + 1/8*x1[k-2]
      s34 <= {s22[13], s22} + {s10_d1[14], s10_d1[14:1]} + 15'd1;
      // s35 = -1/256*x0 + 1/256*x1 - s25 - s27[k-1]
      s35 <= {{3{s28[10]}}, s28[10:1]} - s25;
      // s36 = 1/16384*x1 + s29 - 5/32768*x0[k-1] - 1/32768*x1[k-1]
      s36 <= {s29[3], s29} + {s30[3], s30} + 5'd1;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (running) begin
      s31_d1 <= s31;
      // s37 = s32 + s33
      s37 <= s32[11:1] + {{6{s33[5]}}, s33[5:1]};
      // s38 = 3/4*x0 - 1/4*x1 + s34 - 1/2*x1[k-1]
      s38 <= {s24_d1, 2'd0} + {{2{s34[14]}}, s34} + 17'd1;
      // s39 = -1/256*x0 + 65/16384*x1 - s25 + s29 - 5/32768*x0[k-1] - 1/32768*x1[k-1] - s27[k-1]
      s39 <= s35 + {{8{s36[4]}}, s36} + 13'd1;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (running) begin
      // s40 = s31 + s32 + s33
      s40 <= s31_d1 + {{6{s37[10]}}, s37[10:1]};
      // s41 = 3/4*x0 - 1/4*x1 + s34 + s39 - 1/2*x1[k-1]
      s41 <= s38 + {{4{s39[12]}}, s39} + 17'd1;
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
      skid_low <= s40[15:3];
      skid_high <= s41[16:4];
    end
  end

  // ---- Output register, zero between results
  always @(posedge aclk) begin
    if (out_free) begin
      out_valid <= valid[5] | stalled;
      out_low <= stalled ? skid_low : (s40[15:3] & {13{valid[5]}});
      out_high <= stalled ? skid_high : (s41[16:4] & {13{valid[5]}});
    end
    if (!aresetn) begin
      out_valid <= 1'b0; out_low <= 13'd0; out_high <= 13'd0;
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
  assign m_axis_tdata[15:0] = {{3{out_low[12]}}, out_low};
  assign m_axis_tdata[31:16] = {{3{out_high[12]}}, out_high};

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s_axis_tdata[15:12], s_axis_tdata[31:28], s2[0], s3[0], s15[0], s32[0], s33[0], s37[0],
    s40[2:0], s13[0], s28[0], s41[3:0],
    1'b0
  };

endmodule

`default_nettype wire
