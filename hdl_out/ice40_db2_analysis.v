// Module ice40_db2_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for the db2 wavelet: a polyphase datapath of 22 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// On any input, each result is within 12.8 of the ideal filters', in steps of the input samples.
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

  reg  signed [15:0]  s1;            // step 2
  reg  signed [11:0]  s2_n;          // step 1
  reg  signed [9:0]   s3;            // step 1

  reg  signed [15:0]  s4_n;          // step 2
  reg  signed [15:0]  s5_n;          // step 2
  reg  signed [6:0]   s6_n;          // step 1
  reg  signed [9:0]   s7;            // step 1
  reg  signed [3:0]   s8_n;          // step 1

  reg  signed [15:0]  s9;            // step 2
  reg  signed [15:0]  s10;           // step 2
  reg  signed [7:0]   s11_n;         // step 1
  reg  signed [10:0]  s12;           // step 1
  reg  signed [11:0]  s13;           // step 1
  reg  signed [3:0]   s14_n;         // step 1

  reg  signed [15:0]  s15;           // step 2
  reg  signed [7:0]   s16_n;         // step 1
  reg  signed [15:0]  s17_n;         // step 2
  reg  signed [15:0]  s18;           // step 2
  reg  signed [4:0]   s19;           // step 1

  reg  signed [15:0]  s20;           // step 2
  reg  signed [15:0]  s20_d1;
  reg  signed [15:0]  s21_n;         // step 2

  reg  signed [15:0]  s22;           // step 2

  reg         [5:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x0_d1_n <= ~x0[15:1];
      // s1 = 1/4*x0 + x1
      s1 <= {{3{x0[15]}}, x0[15:3]} + {x1[15], x1[15:1]} + 16'd1;
      // s2 = 129/4096*x1
      s2_n <= {~x1[15], ~((x1[15:5] + {1'b0, {6{x1[15]}}, x1[15:12]}) ^ {x1[15], 10'd0})};
      // s3 = 5/512*x0
      s3 <= {x0[15], (x0[15:7] + {1'b0, x0[15], x0[15:9]}) ^ {x0[15], 8'd0}};
    end
    if (!aresetn) begin
      x0_d1_n <= 15'h7fff; s1 <= 16'd1; s2_n <= 12'hfff; s3 <= 10'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s4 = 7/8*x0 - 1/2*x1
      s4_n <= {x0_d1_n[15], x0_d1_n} + {s1[15], s1[15:1]};
      // s5 = 1/4*x0 + 0.9685059*x1
      s5_n <= ~(s1 + {{5{s2_n[11]}}, s2_n[11:1]});
      // s6 = 11/8192*x0 + 1/2048*x1
      s6_n <= ~(s3[9:3] + {s1[15], s1[15:10]});
      // s7 = -5/512*x0 + 0.000246048*x1
      s7 <= ~({{5{s2_n[11]}}, s2_n[11:7]} + s3 + 10'd1);
      // s8 = 5/65536*x0 - 5/65536*x0[k-1] + 1.922250e-6*x1[k-1]
      s8_n <= ~({s3[9], s3[9:7]} + {s7[9], s7[9:7]});
    end
    if (!aresetn) begin
      s4_n <= 16'hffff; s5_n <= 16'hffff; s6_n <= 7'h7f; s7 <= 10'h3ff; s8_n <= 4'd0;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s9 = 231/256*x0 - 33/64*x1
      s9 <= ~(({{5{s4_n[15]}}, s4_n[15:5]} + {1'b0, s4_n[14:0]} + 16'd1) ^ {s4_n[15], 15'd0});
      // s10 = 263/1024*x0 + 0.9645996*x1
      s10 <= ~({{7{s4_n[15]}}, s4_n[15:7]} + s5_n + 16'd1);
      // s11 = 93/65536*x0 + 1/2048*x1 - 5/65536*x0[k-1] + 1.922250e-6*x1[k-1]
      s11_n <= {s6_n[6], s6_n} + {{4{s8_n[3]}}, s8_n} + 8'd1;
      // s12 = -9/1024*x0 - 0.01500988*x1
      s12 <= {{2{s7[9]}}, s7[9:1]} + s5_n[15:5] + 11'd1;
      // s13 = -5/512*x0 + 0.000246048*x1 - 9/1024*x0[k-1] - 0.01500988*x1[k-1]
      s13 <= {s12[10], s12} + {{2{s7[9]}}, s7} + 12'd1;
      // s14 = -5/65536*x0 + 0.0001038313*x0[k-1] - 1.765788e-5*x1[k-1]
      s14_n <= ~({{2{s9[15]}}, s9[15:14]} + s8_n + 4'd1);
    end
    if (!aresetn) begin
      s9 <= 16'd0; s10 <= 16'd0; s11_n <= 8'd0; s12 <= 11'h7ff; s13 <= 12'hfff; s14_n <= 4'he;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s15 = 247/512*x0 + 0.8356934*x1
      s15 <= {{2{s9[15]}}, s9[15:2]} + s10;
      // s16 = -93/65536*x0 - 1/2048*x1 + 0.0005474091*x0[k-1] + 0.0008141845*x1[k-1]
      s16_n <= ~({s15[15], s15[15:9]} + s11_n + 8'd1);
      // s17 = 231/1024*x0 - 33/256*x1 + 247/512*x0[k-1] + 0.8356934*x1[k-1]
      s17_n <= ~({{2{s9[15]}}, s9[15:2]} + s15 + 16'd1);
      // s18 = 457/512*x0 - 0.515379*x1 - 9/1024*x0[k-1] - 0.01500988*x1[k-1]
      s18 <= s9 + {{5{s13[11]}}, s13[11:1]};
      // s19 = -4.196167e-5*x0 + 5.863234e-5*x1 + 0.0001038313*x0[k-1] - 1.765788e-5*x1[k-1]
      s19 <= ~({s14_n[3], s14_n} + {{2{s12[10]}}, s12[10:8]});
    end
    if (!aresetn) begin
      s15 <= 16'd0; s16_n <= 8'hfe; s17_n <= 16'hfffe; s18 <= 16'hffff; s19 <= 5'd2;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s20 = 0.2241669*x0 - 265/2048*x1 + 0.4829693*x0[k-1] + 0.8365075*x1[k-1]
      s20 <= ~({{9{s16_n[7]}}, s16_n[7:1]} + s17_n + 16'd1);
      // s21 = 0.8925362*x0 - 0.5153203*x1 - 0.008685231*x0[k-1] - 0.01502754*x1[k-1]
      s21_n <= ~(s18 + {{12{s19[4]}}, s19[4:1]});
    end
    if (!aresetn) begin
      s20 <= 16'd1; s21_n <= 16'hffff;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s20_d1 <= s20;
      // s22 = 0.8364944*x0 - 0.4829717*x1 - 0.1294276*x0[k-1] - 0.2241544*x1[k-1]
      s22 <= ~(s21_n + {{2{s20[15]}}, s20[15:2]});
    end
    if (!aresetn) begin
      s20_d1 <= 16'd1; s22 <= 16'd0;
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
  assign m_axis_tdata[15:0] = s20_d1;
  assign m_axis_tdata[31:16] = s22;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    x0[0], x1[0], s2_n[0], s16_n[0], s13[0], s19[0],
    1'b0
  };

endmodule

`default_nettype wire
