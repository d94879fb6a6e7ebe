// Module ice40_db2_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for the db2 wavelet: a polyphase datapath of 21 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// On any input, each result is within 12.2 of the ideal filters', in steps of the input samples.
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
// Strobe interface, up to one beat per clock, latency 6 beats. The pipeline moves only on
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
  reg  signed [15:1]  x0_d1_n;
  wire signed [15:0]  x1 = s_axis_tdata[31:16];

  reg  signed [9:0]   s1_n;          // step 1
  reg  signed [15:0]  s2;            // step 2
  reg  signed [11:0]  s3_n;          // step 1

  reg  signed [9:0]   s4_n;          // step 1
  reg  signed [5:0]   s5_n;          // step 1
  reg  signed [6:0]   s6;            // step 1
  reg  signed [6:5]   s6_d1;
  reg  signed [6:5]   s6_d2;
  reg  signed [15:0]  s7_n;          // step 2
  reg  signed [15:0]  s8;            // step 2

  reg  signed [7:0]   s9_n;          // step 1
  reg  signed [15:0]  s10_n;         // step 2
  reg  signed [15:0]  s11;           // step 2
  reg  signed [10:0]  s12;           // step 1
  reg  signed [11:0]  s13_n;         // step 1

  reg  signed [15:0]  s14;           // step 2
  reg  signed [7:0]   s15_n;         // step 1
  reg  signed [15:0]  s16;           // step 2
  reg  signed [3:0]   s17;           // step 2
  reg  signed [15:0]  s18;           // step 2

  reg  signed [15:0]  s19_n;         // step 2
  reg  signed [15:0]  s19_d1;
  reg  signed [15:0]  s20;           // step 2

  reg  signed [15:0]  s21;           // step 2

  reg         [5:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x0_d1_n <= ~x0[15:1];
      // s1 = 5/512*x0
      s1_n <= {~x0[15], ~((x0[15:7] + {1'b0, x0[15], x0[15:9]}) ^ {x0[15], 8'd0})};
      // s2 = 1/4*x0 + x1
      s2 <= {{3{x0[15]}}, x0[15:3]} + {x1[15], x1[15:1]} + 16'd1;
      // s3 = 129/4096*x1
      s3_n <= {~x1[15], ~((x1[15:5] + {1'b0, {6{x1[15]}}, x1[15:12]}) ^ {x1[15], 10'd0})};
    end
    if (!aresetn) begin
      x0_d1_n <= 15'h7fff; s1_n <= 10'h3ff; s2 <= 16'd1; s3_n <= 12'hfff;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s4 = 159/16384*x0 - 1/4096*x1
      s4_n <= s1_n + {{5{s2[15]}}, s2[15:11]} + 10'd1;
      // s5 = -1/8192*x0 - 1/2048*x1 + 7.581711e-5*x0[k-1] - 1.907349e-6*x1[k-1]
      s5_n <= {{3{s4_n[9]}}, s4_n[9:7]} + s2[15:10];
      // s6 = 11/8192*x0
      s6 <= ~((s1_n[9:3] + {1'b0, {3{x0_d1_n[15]}}, x0_d1_n[15:13]} + 7'd1) ^ {s1_n[9], 6'd0});
      // s7 = 7/8*x0 - 1/2*x1
      s7_n <= {x0_d1_n[15], x0_d1_n} + {s2[15], s2[15:1]};
      // s8 = -1/4*x0 - 0.9685059*x1
      s8 <= ~({{5{s3_n[11]}}, s3_n[11:1]} + s2);
    end
    if (!aresetn) begin
      s4_n <= 10'd0; s5_n <= 6'd0; s6 <= 7'd0; s7_n <= 16'hffff; s8 <= 16'hffff;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s6_d1 <= s6[6:5];
      // s9 = -3/2048*x0 - 1/2048*x1 + 7.581711e-5*x0[k-1] - 1.907349e-6*x1[k-1]
      s9_n <= {{2{s5_n[5]}}, s5_n} + {s6[6], s6};
      // s10 = 231/256*x0 - 33/64*x1
      s10_n <= ({{5{s7_n[15]}}, s7_n[15:5]} + {1'b0, s7_n[14:0]} + 16'd1) ^ {s7_n[15], 15'd0};
      // s11 = -263/1024*x0 - 0.9645996*x1
      s11 <= s8 + {{7{s7_n[15]}}, s7_n[15:7]} + 16'd1;
      // s12 = -287/32768*x0 - 0.01501083*x1
      s12 <= s8[15:5] + {{2{s4_n[9]}}, s4_n[9:1]};
      // s13 = -159/16384*x0 + 1/4096*x1 - 287/32768*x0[k-1] - 0.01501083*x1[k-1]
      s13_n <= ~({s12[10], s12} + {{2{s4_n[9]}}, s4_n} + 12'd1);
    end
    if (!aresetn) begin
      s6_d1 <= 2'd0; s9_n <= 8'd0; s10_n <= 16'hffff; s11 <= 16'hffff; s12 <= 11'h7ff;
      s13_n <= 12'hfff;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s6_d2 <= s6_d1;
      // s14 = -247/512*x0 - 0.8356934*x1
      s14 <= s11 + {{2{s10_n[15]}}, s10_n[15:2]} + 16'd1;
      // s15 = -3/2048*x0 - 1/2048*x1 + 0.0005469322*x0[k-1] + 0.0008141994*x1[k-1]
      s15_n <= s9_n + {s14[15], s14[15:9]};
      // s16 = -231/1024*x0 + 33/256*x1 - 247/512*x0[k-1] - 0.8356934*x1[k-1]
      s16 <= s14 + {{2{s10_n[15]}}, s10_n[15:2]} + 16'd1;
      // s17 = -0.0001101494*x0 + 6.294250e-5*x1 + 8.392334e-5*x0[k-1]
      s17 <= {{2{s6_d2[6]}}, s6_d2} + {s10_n[15], s10_n[15:13]} + 4'd1;
      // s18 = 0.8926392*x0 - 0.5153809*x1 - 287/32768*x0[k-1] - 0.01501083*x1[k-1]
      s18 <= ~({{5{s13_n[11]}}, s13_n[11:1]} + s10_n + 16'd1);
    end
    if (!aresetn) begin
      s6_d2 <= 2'd0; s14 <= 16'hffff; s15_n <= 8'hff; s16 <= 16'hffff; s17 <= 4'd0; s18 <= 16'd0;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s19 = 459/2048*x0 - 265/2048*x1 + 0.4829688*x0[k-1] + 0.8365076*x1[k-1]
      s19_n <= {{9{s15_n[7]}}, s15_n[7:1]} + s16;
      // s20 = 0.892529*x0 - 0.5153179*x1 - 0.008674622*x0[k-1] - 0.01501083*x1[k-1]
      s20 <= {{12{s17[3]}}, s17} + s18;
    end
    if (!aresetn) begin
      s19_n <= 16'hfffe; s20 <= 16'd0;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s19_d1 <= ~s19_n;
      // s21 = 0.8364987*x0 - 0.4829693*x1 - 0.1294168*x0[k-1] - 0.2241377*x1[k-1]
      s21 <= s20 + {{2{s19_n[15]}}, s19_n[15:2]} + 16'd1;
    end
    if (!aresetn) begin
      s19_d1 <= 16'd1; s21 <= 16'd0;
    end
  end

  // ---- The first beats only fill the pipeline
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      filled <= {filled[4:1], 1'b1};
    end
    if (!aresetn) begin
      filled <= 5'd0;
    end
  end

  // ---- Each later beat pushes one result out
  always @(posedge aclk) begin
    out_valid <= s_axis_tvalid & filled[5];
    if (!aresetn) begin
      out_valid <= 1'b0;
    end
  end

  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[15:0] = s19_d1;
  assign m_axis_tdata[31:16] = s21;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    x0[0], x1[0], s3_n[0], s15_n[0], s13_n[0],
    1'b0
  };

endmodule

`default_nettype wire
