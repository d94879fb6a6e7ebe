// Module ecg_db4_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for the db4 wavelet: a polyphase datapath of 39 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// On any input, each result is within 0.998 of the ideal filters', in steps of the input samples.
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
  reg  signed [13:0]  s2;            // step 1/4
  reg  signed [14:0]  s3;            // step 1/8
  reg  signed [7:0]   s4;            // step 1/128
  reg  signed [5:0]   s5;            // step 1/64
  reg  signed [12:0]  s6;            // step 1/64
  reg  signed [8:0]   s7;            // step 1/64
  reg  signed [11:0]  s8;            // step 1/64
  reg  signed [14:0]  s9;            // step 1/8
  reg  signed [12:0]  s10;           // step 1/32
  reg  signed [12:0]  s11;           // step 1/16

  reg  signed [14:0]  s12;           // step 1/4
  reg  signed [14:0]  s12_d1;
  reg  signed [14:0]  s12_d2;
  reg  signed [15:0]  s13;           // step 1/8
  reg  signed [5:0]   s14;           // step 1/32
  reg  signed [13:0]  s15;           // step 1/16
  reg  signed [13:0]  s16;           // step 1/16
  reg  signed [10:0]  s17;           // step 1/64
  reg  signed [6:0]   s18;           // step 1/32
  reg  signed [11:0]  s19;           // step 1/64
  reg  signed [12:0]  s20;           // step 1/32
  reg  signed [6:0]   s21;           // step 1/32
  reg  signed [7:0]   s22;           // step 1/32
  reg  signed [8:0]   s23;           // step 1/32
  reg  signed [9:0]   s24;           // step 1/32
  reg  signed [12:0]  s25;           // step 1/16
  reg  signed [12:0]  s26;           // step 1/16
  reg  signed [15:0]  s27;           // step 1/16

  reg  signed [14:0]  s28;           // step 1/16
  reg  signed [9:0]   s29;           // step 1/32
  reg  signed [12:0]  s30;           // step 1/32
  reg  signed [12:0]  s31;           // step 1/16
  reg  signed [10:0]  s32;           // step 1/32
  reg  signed [12:0]  s33;           // step 1/16
  reg  signed [16:0]  s34;           // step 1/16
  reg  signed [16:0]  s34_d1;

  reg  signed [16:0]  s35;           // step 1/16
  reg  signed [16:0]  s35_d1;
  reg  signed [12:0]  s36;           // step 1/16
  reg  signed [12:0]  s37;           // step 1/16

  reg  signed [16:0]  s38;           // step 1/16
  reg  signed [16:0]  s39;           // step 1/16

  reg         [5:1]   valid;         // which stages hold a beat
  reg                 out_valid;
  wire                out_free;
  reg                 stalled;       // the skid register is full
  reg                 running;       // ~stalled, kept apart for the wide enables
  wire                stalled_next;
  reg                 clearing;      // the clock after reset
  reg                 advance1;      // a beat leaves stage 1, or clearing
  reg                 advance2;      // a beat leaves stage 2, or clearing
  reg                 advance4;      // a beat leaves stage 4, or clearing
  reg  signed [12:0]  skid_low;
  reg  signed [12:0]  out_low;
  reg  signed [12:0]  skid_high;
  reg  signed [12:0]  out_high;

  assign out_free = ~out_valid | m_axis_tready;
  assign stalled_next = ~out_free & (stalled | valid[5]);

  // ---- Stage 0
  always @(posedge aclk) begin
    if (running) begin
      // s3 = 1/2*x0 + 1/16*x0[k-2] + 3/16*x1[k-2]
      s3 <= {{2{s2[13]}}, s2[13:1]} + {x0[11], x0, 2'd0} + 15'd1;
      // s5 = 1/16384*x1 - 5/32768*x0[k-1]
      s5 <= {{2{x1[11]}}, x1[11:8]} - s4[7:2];
      // s6 = 5/256*x1
      s6 <= {x1[11], {1'b0, x1[10:0]} + {1'b0, x1[11], x1[11:2]}};
      // s7 = -1/1024*x1 + 1/2048*x0[k-1] - 1/2048*x1[k-1]
      s7 <= {s1[12], s1[12:5]} - {x1[11], x1[11:4]};
      // s8 = 1/1024*x1 - 1/128*x0[k-1]
      s8 <= {{4{x1[11]}}, x1[11:4]} + ~{x0_d1[11], x0_d1[11:1]};
      // s9 = 5/8*x1[k-1]
      s9 <= {x1_d1[11], {1'b0, x1_d1[10:0]} + {1'b0, x1_d1[11], x1_d1[11:2]}, x1_d1[1:0]};
      // s11 = -1/32*x0 - 1/32*x0[k-1] + 1/256*x0[k-3] + 3/256*x1[k-3]
      s11 <= {s10[12], s10[12:1]} - {{2{x0[11]}}, x0[11:1]};
    end
  end

  // ---- Stage 0: words that later beats need too
  always @(posedge aclk) begin
    if (~stalled & s_axis_tvalid) begin
      x0_d1 <= x0;
      x1_d1 <= x1;
      // s1 = 1/4*x0 - 1/4*x1
      s1 <= {x0[11], x0} - {x1[11], x1};
      // s2 = 1/4*x0[k-1] + 3/4*x1[k-1]
      s2 <= {s1[12], s1} + {x1_d1, 2'd0} + 14'd1;
      // s4 = 5/16384*x0
      s4 <= {x0[11], {1'b0, x0[10:5]} + {1'b0, x0[11], x0[11:7]}};
      // s10 = -1/32*x0 + 1/256*x0[k-2] + 3/256*x1[k-2]
      s10 <= {{2{s2[13]}}, s2[13:3]} - {x0[11], x0};
    end
    if (!aresetn) begin
      x0_d1 <= 12'd0; x1_d1 <= 12'd0; s1 <= 13'd0; s2 <= 14'd1; s4 <= 8'd0; s10 <= 13'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (running) begin
      // s13 = 3/4*x0 - 1/4*x1 + 1/16*x0[k-2] + 3/16*x1[k-2]
      s13 <= {s3[14], s3} + {{2{s1[12]}}, s1, 1'b0} + 16'd1;
      // s16 = 1/8*x0[k-1] - 0.03091431*x1[k-1] - 5/65536*x0[k-2]
      s16 <= {{9{s14[5]}}, s14[5:1]} + s15 + 14'd1;
      // s18 = 5/16384*x0 - 1/8192*x1 + 1/16384*x0[k-1] - 1/16384*x1[k-1]
      s18 <= {{2{s7[8]}}, s7[8:4]} + {s4[7], s4[7:2]};
      // s20 = -1/32*x1 - 1/512*x0[k-1] + 3/1024*x1[k-1] - 1/128*x0[k-2]
      s20 <= {{2{s19[11]}}, s19[11:1]} - {x1_d1[11], x1_d1};
      // s22 = 1/16384*x1 - 5/32768*x0[k-1] - 5/16384*x0[k-2] + 15/32768*x1[k-2] - 5/65536*x0[k-3]
      // + 5/65536*x1[k-3]
      s22 <= {{3{s5[5]}}, s5[5:1]} - {s21[6], s21};
      // s24 = -1/2048*x0[k-1] + s23[k-1] - 1/4096*x0[k-2] - 3/4096*x1[k-2]
      s24 <= {s23[8], s23} - {{2{s12[14]}}, s12[14:7]};
      // s26 = 5/256*x1 + 1/256*x0[k-1] - 1/32*x0[k-2] - 31/2048*x0[k-3] - 93/2048*x1[k-3]
      s26 <= {{2{s6[12]}}, s6[12:2]} + s25 + 13'd1;
      // s27 = -1/32*x0 - 1/32*x0[k-1] - 5/8*x1[k-1] + 1/256*x0[k-3] + 3/256*x1[k-3]
      s27 <= {{{3{s11[12]}}, s11[12:1]} - s9, s11[0]};
    end
  end

  // ---- Stage 1: words that later beats need too
  always @(posedge aclk) begin
    if (advance1) begin
      // s12 = 1/2*x0 + 1/4*x0[k-1] + 3/4*x1[k-1]
      s12 <= {{2{x0_d1[11]}}, x0_d1, 1'b0} + {s2[13], s2} + 15'd1;
      // s14 = 11/32768*x1 - 5/65536*x0[k-1]
      s14 <= {{2{s5[5]}}, s5[5:2]} + s6[12:7] + 6'd1;
      // s15 = 1/8*x0 - 1/32*x1
      s15 <= {x0_d1[11], x0_d1, 1'b0} - {{3{x1_d1[11]}}, x1_d1[11:1]};
      // s17 = 1/512*x0 - 3/1024*x1 + 1/2048*x0[k-1] - 1/2048*x1[k-1]
      s17 <= {{2{s7[8]}}, s7} + {s1[12], s1[12:3]} + 11'd1;
      // s19 = -1/512*x0 + 3/1024*x1 - 1/128*x0[k-1]
      s19 <= s8 - {{2{s1[12]}}, s1[12:3]};
      // s21 = 5/16384*x0[k-1] - 15/32768*x1[k-1] + 5/65536*x0[k-2] - 5/65536*x1[k-2]
      s21 <= {1'b0, s17[9:4]} + {1'b0, s17[10], s17[10:6]};
      // s23 = 1/512*x0 + 1/8192*x0[k-1] - 3/16384*x1[k-1] + 3/4096*x0[k-2] + 3/4096*x1[k-2]
      s23 <= s3[14:6] - {{2{s19[11]}}, s19[11:5]};
      // s25 = 1/256*x0 - 1/32*x0[k-1] - 31/2048*x0[k-2] - 93/2048*x1[k-2]
      s25 <= {{4{s3[14]}}, s3[14:6]} - s12[14:2];
      if (clearing) begin
        s12 <= 15'd2; s14 <= 6'd1; s15 <= 14'd0; s17 <= 11'd1; s19 <= 12'hfff; s21 <= 7'd0;
        s23 <= 9'd1; s25 <= 13'd0;
      end
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (running) begin
      s12_d2 <= s12_d1;
      // s28 = -3/16*x0 + 1/16*x1 + 1/8*x0[k-1] - 0.03091431*x1[k-1] - 0.01570129*x0[k-2]
      // - 3/64*x1[k-2]
      s28 <= {s16[13], s16} - s13[15:1];
      // s29 = 27/16384*x0 - 23/8192*x1 + 7/16384*x0[k-1] - 7/16384*x1[k-1]
      s29 <= s17[10:1] - {{3{s18[6]}}, s18};
      // s31 = 1/32*x0 - 1/128*x1 + s30[k-1]
      s31 <= {s15[13], s15[13:2]} + {s30[12], s30[12:1]};
      // s32 = -1/256*x0 + s22 - 1/512*x0[k-1] - 3/512*x1[k-1]
      s32 <= {{3{s22[7]}}, s22} - s12[14:4];
      // s33 = s26 - 1/2048*x0[k-1] + s23[k-1] - 1/4096*x0[k-2] - 3/4096*x1[k-2]
      s33 <= {{4{s24[9]}}, s24[9:1]} + s26 + 13'd1;
      // s34 = 3/4*x0 - 1/4*x1 + s27 + 1/16*x0[k-2] + 3/16*x1[k-2]
      s34 <= {s27[15], s27} + {s13, 1'b0} + 17'd1;
    end
  end

  // ---- Stage 2: words that later beats need too
  always @(posedge aclk) begin
    if (advance2) begin
      s12_d1 <= s12;
      // s30 = -1/32*x1 + 3/512*x0[k-1] + 3/1024*x1[k-1] - 1/256*x0[k-2] + 3/256*x1[k-2]
      s30 <= {s12_d1[14], s12_d1[14:3]} + s20;
      if (clearing) begin
        s12_d1 <= 15'd2; s30 <= 13'h1fff;
      end
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (running) begin
      s34_d1 <= s34;
      // s35 = s28 + 1/2*x0[k-1] + 1/4*x0[k-2] + 3/4*x1[k-2]
      s35 <= {s12_d2 + {{2{s28[14]}}, s28[14:2]}, s28[1:0]};
      // s36 = 539/16384*x0 - 87/8192*x1 + 7/16384*x0[k-1] - 7/16384*x1[k-1] + s30[k-1]
      s36 <= {{4{s29[9]}}, s29[9:1]} + s31;
      // s37 = -1/256*x0 + s22 + s33 - 1/512*x0[k-1] - 3/512*x1[k-1]
      s37 <= {{3{s32[10]}}, s32[10:1]} + s33 + 13'd1;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (running) begin
      // s38 = s36 + s28[k-1] + 1/2*x0[k-2] + 1/4*x0[k-3] + 3/4*x1[k-3]
      s38 <= s35_d1 + {{4{s36[12]}}, s36};
      // s39 = s37 + s34
      s39 <= {{4{s37[12]}}, s37} + s34_d1;
    end
  end

  // ---- Stage 4: words that later beats need too
  always @(posedge aclk) begin
    if (advance4) begin
      s35_d1 <= s35;
      if (clearing) begin
        s35_d1 <= 17'd8;
      end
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
      skid_low <= s38[16:4];
      skid_high <= s39[16:4];
    end
  end

  // ---- Output register, zero between results
  always @(posedge aclk) begin
    if (out_free) begin
      out_valid <= valid[5] | stalled;
      out_low <= stalled ? skid_low : (s38[16:4] & {13{valid[5]}});
      out_high <= stalled ? skid_high : (s39[16:4] & {13{valid[5]}});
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
    advance2 <= ~stalled_next & (stalled ? valid[2] : valid[1]);
    advance4 <= ~stalled_next & (stalled ? valid[4] : valid[3]);
    if (!aresetn) begin
      stalled <= 1'b0; running <= 1'b1; clearing <= 1'b1; advance1 <= 1'b1; advance2 <= 1'b1;
      advance4 <= 1'b1;
    end
  end

  assign s_axis_tready = running;
  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[15:0] = {{3{out_low[12]}}, out_low};
  assign m_axis_tdata[31:16] = {{3{out_high[12]}}, out_high};

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s_axis_tdata[15:12], s_axis_tdata[31:28], s4[1:0], s5[0], s6[1:0], s14[0], s17[0], s29[0],
    s19[0], s30[0], s38[3:0], s32[0], s24[0], s10[0], s39[3:0],
    1'b0
  };

endmodule

`default_nettype wire
