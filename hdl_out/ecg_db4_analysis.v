// Module ecg_db4_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for the db4 wavelet: a polyphase datapath of 47 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// On any input, each result is within 0.999 of the ideal filters', in steps of the input samples.
//
// A field's value is its integer times its step:
//   s_axis_tdata[11:0]    x0    12 bits, signed, step 1
//   s_axis_tdata[27:16]   x1    12 bits, signed, step 1
//   m_axis_tdata[12:0]    low   13 bits, signed, step 1
//   m_axis_tdata[28:16]   high  13 bits, signed, step 1
//
// AXI4-Stream, one beat per clock, latency 7 clocks. Every result leaves without further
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
  reg  signed [11:0]  x0_d2;
  reg  signed [11:1]  x0_d3;
  wire signed [11:0]  x1 = s_axis_tdata[27:16];
  reg  signed [11:0]  x1_d1;
  reg  signed [11:0]  x1_d2;
  reg  signed [11:6]  x1_d3;

  reg  signed [13:0]  s1;            // step 1/2
  reg  signed [13:9]  s1_d1;
  reg  signed [12:0]  s2;            // step 1
  reg  signed [7:0]   s3;            // step 32
  reg  signed [7:0]   s3_d1;

  reg  signed [13:0]  s4;            // step 1/2
  reg  signed [13:0]  s5;            // step 1/2
  reg  signed [13:2]  s5_d1;
  reg  signed [15:0]  s6;            // step 1/16
  reg  signed [14:0]  s7;            // step 1/4
  reg  signed [14:2]  s7_d1_at1;
  reg  signed [14:0]  s7_d1_at2;
  reg  signed [12:0]  s8;            // step 1
  reg  signed [12:0]  s8_d1;
  reg  signed [2:0]   s9;            // step 1/16
  reg  signed [13:0]  s10;           // step 1/16
  reg  signed [3:0]   s11;           // step 1/16
  reg  signed [1:0]   s12;           // step 1/16
  reg  signed [5:0]   s13;           // step 1/32
  reg  signed [8:0]   s14;           // step 1/16
  reg  signed [8:0]   s14_d1;
  reg  signed [9:0]   s15;           // step 1/16
  reg  signed [11:0]  s16;           // step 1/16
  reg  signed [10:0]  s17;           // step 1/16
  reg  signed [14:0]  s18;           // step 1/16

  reg  signed [16:0]  s19;           // step 1/16
  reg  signed [16:0]  s19_d1;
  reg  signed [16:0]  s20;           // step 1/16
  reg  signed [6:0]   s21;           // step 64
  reg  signed [16:0]  s22;           // step 1/16
  reg  signed [8:0]   s23;           // step 1/16
  reg  signed [16:0]  s24;           // step 1/16
  reg  signed [9:0]   s25;           // step 1/32
  reg  signed [16:0]  s26;           // step 1/16
  reg  signed [4:0]   s27;           // step 1/32
  reg  signed [6:0]   s28;           // step 1/32
  reg  signed [9:0]   s29;           // step 1/32
  reg  signed [14:0]  s30;           // step 1/16
  reg  signed [14:0]  s30_d1;
  reg  signed [5:0]   s31;           // step 1/16
  reg  signed [14:0]  s32;           // step 1/16
  reg  signed [11:0]  s33;           // step 1/32
  reg  signed [14:0]  s34;           // step 1/16

  reg  signed [17:0]  s35;           // step 1/32
  reg  signed [7:0]   s36;           // step 1/32
  reg  signed [12:0]  s37;           // step 1/32
  reg  signed [17:0]  s38;           // step 1/32
  reg  signed [17:1]  s38_d1;
  reg  signed [7:0]   s39;           // step 1/32
  reg  signed [11:0]  s40;           // step 1/32
  reg  signed [14:0]  s41;           // step 1/16
  reg  signed [15:0]  s42;           // step 1/16

  reg  signed [12:0]  s43;           // step 1/32
  reg  signed [16:0]  s44;           // step 1/16
  reg  signed [15:0]  s45;           // step 1/16

  reg  signed [16:0]  s46;           // step 1/16
  reg  signed [16:0]  s47;           // step 1/16

  reg                 running;       // low while the skid register is full
  reg                 out_valid;
  reg         [6:1]   valid;         // which stages hold a beat
  wire                out_free;
  reg  signed [12:0]  skid_low;
  reg  signed [12:0]  out_low;
  reg  signed [12:0]  skid_high;
  reg  signed [12:0]  out_high;

  assign out_free = ~out_valid | m_axis_tready;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (running) begin
      x0_d1 <= x0;
      // s1 = x1 + 1/2*x1[k-1]
      s1 <= {{x1[11], x1} + {{2{x1_d1[11]}}, x1_d1[11:1]}, x1_d1[0]};
      // s2 = x0 - 1/2*x1
      s2 <= {x0[11], x0} + ~{{2{x1[11]}}, x1[11:1]};
      // s3 = x0 + 1/2*x1
      s3 <= {x0[11], x0[11:5]} + {{2{x1[11]}}, x1[11:6]} + 8'd1;
    end
    if (!aresetn) begin
      x0_d1 <= 12'd0; s1 <= 14'd0; s2 <= 13'h1fff; s3 <= 8'd1;
    end
  end

  // ---- Stage 0: words that later beats need too
  always @(posedge aclk) begin
    if (running & s_axis_tvalid) begin
      x1_d1 <= x1;
    end
    if (!aresetn) begin
      x1_d1 <= 12'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (running) begin
      x0_d3 <= x0_d2[11:1];
      s1_d1 <= s1[13:9];
      s3_d1 <= s3;
      // s4 = x0 - 1/2*x1[k-1]
      s4 <= {x0_d1[11], x0_d1, 1'b0} - {{2{x1_d2[11]}}, x1_d2};
      // s6 = -31/32*x1
      s6 <= {{5{x1_d1[11]}}, x1_d1[11:1]} + ~{x1_d1, 4'd0};
      // s8 = x0 - 1/2*x1 + 1/64*x0[k-1]
      s8 <= s2 + {{7{x0_d2[11]}}, x0_d2[11:6]};
      // s10 = 63/256*x0
      s10 <= {x0_d1, 2'd0} - {{6{x0_d1[11]}}, x0_d1[11:4]};
      // s11 = -1/32768*x1 - 3/32768*x0[k-1]
      s11 <= {s9[2], s9} - {4{x1_d1[11]}};
      // s12 = -1/65536*x0 + 1/65536*x1
      s12 <= {2{x1_d1[11]}} - {2{x0_d1[11]}};
      // s13 = 5/16384*x0
      s13 <= {x0_d1[11], {1'b0, x0_d1[10:7]} + {1'b0, x0_d1[11], x0_d1[11:9]}};
      // s16 = 1/8192*x1 + 1/32*x0[k-2] - 1/64*x0[k-3]
      s16 <= {{9{x1_d1[11]}}, x1_d1[11:9]} + s5_d1 + 12'd1;
      // s17 = 1/256*x1 - 1/128*x1[k-1] + 33/8192*x0[k-3] - 31/16384*x1[k-3]
      s17 <= {s15[9], s15} + {{3{x1_d1[11]}}, x1_d1[11:4]} + 11'd1;
      // s18 = 1/4*x0 + 1/16*x1[k-2] - 1/1024*x0[k-3] + 1/32*x1[k-3]
      s18 <= {{x0_d1[11], x0_d1} + {{2{s7_d1_at1[14]}}, s7_d1_at1[14:4]}, s7_d1_at1[3:2]};
    end
    if (!aresetn) begin
      x0_d3 <= 11'd0; s1_d1 <= 5'd0; s3_d1 <= 8'd1; s4 <= 14'd0; s6 <= 16'hffff; s8 <= 13'h1fff;
      s10 <= 14'd0; s11 <= 4'd0; s12 <= 2'd0; s13 <= 6'd0; s16 <= 12'd0; s17 <= 11'd1;
      s18 <= 15'h7fff;
    end
  end

  // ---- Stage 1: words that later beats need too
  always @(posedge aclk) begin
    if (running & valid[1]) begin
      x0_d2 <= x0_d1;
      x1_d2 <= x1_d1;
      s5_d1 <= s5[13:2];
      s7_d1_at1 <= s7[14:2];
      s14_d1 <= s14;
      // s5 = x0 - 1/2*x0[k-1]
      s5 <= {{x0_d1[11], x0_d1} + ~{{2{x0_d2[11]}}, x0_d2[11:1]}, ~x0_d2[0]};
      // s7 = x1 - 1/64*x0[k-1] + 1/2*x1[k-1]
      s7 <= {s1 + ~{{7{x0_d2[11]}}, x0_d2[11:5]}, ~x0_d2[4]};
      // s9 = -3/32768*x0
      s9 <= {3{x0_d1[11]}} - x0_d1[11:9];
      // s14 = 33/8192*x0 - 31/16384*x1
      s14 <= s2[12:4] + {{5{s3[7]}}, s3[7:4]} + 9'd1;
      // s15 = -1/128*x1 + 33/8192*x0[k-2] - 31/16384*x1[k-2]
      s15 <= {s14_d1[8], s14_d1} - {x1_d1[11], x1_d1[11:3]};
    end
    if (!aresetn) begin
      x0_d2 <= 12'd0; x1_d2 <= 12'd0; s5_d1 <= 12'hfff; s7_d1_at1 <= 13'h1fff; s14_d1 <= 9'd0;
      s5 <= 14'h3fff; s7 <= 15'h7fff; s9 <= 3'd0; s14 <= 9'd0; s15 <= 10'd0;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (running) begin
      s7_d1_at2 <= s7;
      s8_d1 <= s8;
      // s20 = 1/16*x1 + x0[k-1] - 1/32*x0[k-2] - 1/2*x1[k-2]
      s20 <= {{5{x1_d2[11]}}, x1_d2} + s19;
      // s26 = -1/4*x0 + 17/128*x0[k-1] + 63/256*x0[k-2] + 247/256*x1[k-2]
      s26 <= {s24[16:1] - {{2{s5[13]}}, s5}, s24[0]};
      // s27 = -1/65536*x0 + 9/65536*x1 + 1/16384*x1[k-1]
      s27 <= s1_d1 + {{2{s12[1]}}, s12, 1'b0} + 5'd1;
      // s28 = 5/16384*x0 + 1/32768*x0[k-1] - 1/65536*x0[k-2] + 1/2048*x1[k-2]
      s28 <= s21 + {s13[5], s13};
      // s29 = 1/512*x0 + 1/1024*x1 - 31/65536*x1[k-1] + 123/32768*x1[k-2] - 3/32768*x0[k-3]
      s29 <= s25 + {s3_d1[7], s3_d1, 1'b0} + 10'd1;
      // s31 = 1/8192*x0 + 7/16384*x0[k-1] - 1/65536*x0[k-2] - 1/4096*x1[k-2]
      s31 <= s19[16:11] + {{2{s5[13]}}, s5[13:10]};
      // s32 = -1/32768*x1 - 1/65536*x1[k-1] + 0.2500305*x1[k-2] + 1/65536*x1[k-3]
      s32 <= s30_d1 - {{13{s1_d1[13]}}, s1_d1[13:12]};
      // s33 = -1/256*x0 + 1/256*x1 - 3/512*x1[k-1] + 33/8192*x0[k-3] - 31/16384*x1[k-3]
      s33 <= {s17, 1'b0} - {{2{s4[13]}}, s4[13:4]};
      // s34 = -1/4*x0 + 1/8192*x1 + 1/32*x0[k-2] - 1/16*x1[k-2] - 15/1024*x0[k-3] - 1/32*x1[k-3]
      s34 <= {{3{s16[11]}}, s16} - s18;
    end
    if (!aresetn) begin
      s7_d1_at2 <= 15'h7fff; s8_d1 <= 13'h1fff; s20 <= 17'd0; s26 <= 17'd4; s27 <= 5'd1;
      s28 <= 7'h7f; s29 <= 10'd5; s31 <= 6'h3f; s32 <= 15'd1; s33 <= 12'd2; s34 <= 15'd1;
    end
  end

  // ---- Stage 2: words that later beats need too
  always @(posedge aclk) begin
    if (running & valid[2]) begin
      x1_d3 <= x1_d2[11:6];
      s30_d1 <= s30;
      // s19 = x0 - 1/32*x0[k-1] - 1/2*x1[k-1]
      s19 <= {s4, 3'd0} - {{6{x0_d3[11]}}, x0_d3};
      // s21 = 1/16*x0 - 1/32*x0[k-1] + x1[k-1]
      s21 <= {{4{s5[13]}}, s5[13:11]} + {x1_d3[11], x1_d3};
      // s22 = 63/256*x0 + 31/32*x1
      s22 <= {{3{s10[13]}}, s10} - {s6[15], s6};
      // s23 = 123/32768*x1 - 3/32768*x0[k-1]
      s23 <= {{5{s11[3]}}, s11} - {s6[15], s6[15:8]};
      // s24 = 1/128*x0 + 63/256*x0[k-1] + 247/256*x1[k-1]
      s24 <= s22 + {{7{s4[13]}}, s4[13:4]} + 17'd1;
      // s25 = -31/65536*x1 + 123/32768*x1[k-1] - 3/32768*x0[k-2]
      s25 <= {s23, 1'b0} + {{4{s6[15]}}, s6[15:10]} + 10'd1;
      // s30 = 0.2500305*x1 + 1/65536*x1[k-1]
      s30 <= {{13{s1_d1[13]}}, s1_d1[13:12]} + {x1_d2[11], x1_d2, 2'd0} + 15'd1;
    end
    if (!aresetn) begin
      x1_d3 <= 6'd0; s30_d1 <= 15'd1; s19 <= 17'd0; s21 <= 7'h7f; s22 <= 17'd1; s23 <= 9'd1;
      s24 <= 17'd2; s25 <= 10'd2; s30 <= 15'd1;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (running) begin
      s19_d1 <= s19;
      // s36 = -21/65536*x0 + 9/65536*x1 - 1/32768*x0[k-1] + 1/16384*x1[k-1] + 1/65536*x0[k-2]
      // - 1/2048*x1[k-2]
      s36 <= {{3{s27[4]}}, s27} - {s28[6], s28};
      // s37 = 1/32*x0 - 1/64*x1 + s29 + 1/2048*x0[k-1]
      s37 <= s8_d1 + {{3{s29[9]}}, s29};
      // s38 = 1/256*x1 + 1/16*x0[k-1] + s35[k-1] - 1/512*x0[k-2] - 1/32*x1[k-2]
      s38 <= s35 + {{4{s20[16]}}, s20[16:3]};
      // s40 = s33 - s39[k-1]
      s40 <= s33 - {{4{s39[7]}}, s39};
      // s41 = -1/32*x0 + 511/32768*x1 - 1/2048*x0[k-1] - 1/65536*x1[k-1] + 0.2500305*x1[k-2]
      // + 1/65536*x1[k-3]
      s41 <= s32 - {{3{s8_d1[12]}}, s8_d1[12:1]};
      // s42 = -1/4*x1 + s34 + 1/256*x0[k-1] - 1/8*x1[k-1]
      s42 <= {s34[14], s34} - {s7_d1_at2[14], s7_d1_at2};
    end
    if (!aresetn) begin
      s19_d1 <= 17'd0; s36 <= 8'd2; s37 <= 13'd4; s38 <= 18'd9; s40 <= 12'd5; s41 <= 15'd2;
      s42 <= 16'd2;
    end
  end

  // ---- Stage 3: words that later beats need too
  always @(posedge aclk) begin
    if (running & valid[3]) begin
      // s35 = -1/4*x0 + 1/32*x1 + 81/128*x0[k-1] + 59/256*x0[k-2] + 183/256*x1[k-2]
      s35 <= {s26, 1'b0} + {s20[16], s20} + 18'd1;
      // s39 = 5/32768*x0 + 27/65536*x0[k-1] + 1/2048*x1[k-1] - 1/65536*x0[k-2] - 1/4096*x1[k-2]
      s39 <= {{s31[5], s31} + {s21[6], s21[6:1]}, s21[0]};
    end
    if (!aresetn) begin
      s35 <= 18'd9; s39 <= 8'hfd;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (running) begin
      s38_d1 <= s38[17:1];
      // s43 = 1/32*x0 - 1/64*x1 + s29 + s36 + 1/2048*x0[k-1]
      s43 <= s37 + {{5{s36[7]}}, s36};
      // s44 = x0 + s33 - 1/32*x0[k-1] - 1/2*x1[k-1] - s39[k-1]
      s44 <= {{6{s40[11]}}, s40[11:1]} + s19_d1 + 17'd1;
      // s45 = -1/4*x1 + s34 + s41 + 1/256*x0[k-1] - 1/8*x1[k-1]
      s45 <= s42 + {s41[14], s41} + 16'd1;
    end
    if (!aresetn) begin
      s38_d1 <= 17'd4; s43 <= 13'd6; s44 <= 17'd3; s45 <= 16'd5;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (running) begin
      // s46 = s38 + s43
      s46 <= {{5{s43[12]}}, s43[12:1]} + s38_d1 + 17'd1;
      // s47 = s44 + s45
      s47 <= s44 + {s45[15], s45};
    end
    if (!aresetn) begin
      s46 <= 17'd8; s47 <= 17'd8;
    end
  end

  // ---- Valid bits, and the skid register that catches a result when the sink stalls
  always @(posedge aclk) begin
    if (running) begin
      valid <= {valid[5:1], s_axis_tvalid};
      skid_low <= s46[16:4];
      skid_high <= s47[16:4];
    end
    if (!aresetn) begin
      valid <= 6'd0; skid_low <= 13'd0; skid_high <= 13'd0;
    end
  end

  // ---- Output register
  always @(posedge aclk) begin
    if (out_free) begin
      out_valid <= valid[6] | ~running;
      out_low <= running ? s46[16:4] : skid_low;
      out_high <= running ? s47[16:4] : skid_high;
    end
    if (!aresetn) begin
      out_valid <= 1'b0; out_low <= 13'd0; out_high <= 13'd0;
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
  assign m_axis_tdata[15:0] = {{3{out_low[12]}}, out_low};
  assign m_axis_tdata[31:16] = {{3{out_high[12]}}, out_high};

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s_axis_tdata[15:12], s_axis_tdata[31:28], s38[0], s43[0], s46[3:0], s40[0], s47[3:0],
    1'b0
  };

endmodule

`default_nettype wire
