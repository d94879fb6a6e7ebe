// Module ice40_db2_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for the db2 wavelet: a polyphase datapath of 24 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// On any input, each result is within 11.4 of the ideal filters', in steps of the input samples.
//
// A field's value is its integer times its step:
//   s_axis_tdata[15:0]    x0    16 bits, signed, step 1
//   s_axis_tdata[31:16]   x1    16 bits, signed, step 1
//   m_axis_tdata[15:0]    low   16 bits, signed, step 2
//   m_axis_tdata[31:16]   high  16 bits, signed, step 2
//
// Strobe interface, up to one beat per clock, latency 5 beats. The pipeline moves only on
// s_axis_tvalid, so later beats push earlier results out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
// a_d2 is a, two registers later. a_n holds ~a, which saves an inverter in front of a carry chain.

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
  reg  signed [15:1]  x1_d1;
  reg  signed [15:1]  x1_d2_n;

  reg  signed [15:0]  s1;            // step 2
  reg  signed [15:4]  s1_d1_n;
  reg  signed [5:0]   s2_n;          // step 2048
  reg  signed [11:0]  s3_n;          // step 32
  reg  signed [2:0]   s4_n;          // step 1
  reg  signed [10:0]  s5_n;          // step 1

  reg  signed [15:0]  s6_n;          // step 2
  reg  signed [16:0]  s7;            // step 1
  reg  signed [16:0]  s7_d1_n;
  reg  signed [5:0]   s8;            // step 1
  reg  signed [10:0]  s9;            // step 1
  reg  signed [11:0]  s10;           // step 1
  reg  signed [11:1]  s10_d1_n;
  reg  signed [8:0]   s11;           // step 2
  reg  signed [8:0]   s12_n;         // step 1
  reg  signed [9:0]   s13;           // step 1

  reg  signed [15:0]  s14;           // step 2
  reg  signed [15:0]  s14_d1;
  reg  signed [7:0]   s15;           // step 1
  reg  signed [10:0]  s16;           // step 1
  reg  signed [11:0]  s17;           // step 1
  reg  signed [9:0]   s18;           // step 1

  reg  signed [15:0]  s19_n;         // step 2
  reg  signed [13:0]  s20_n;         // step 2
  reg  signed [14:0]  s21_n;         // step 1
  reg  signed [16:0]  s22;           // step 1

  reg  signed [15:0]  s23;           // step 2
  reg  signed [15:0]  s24;           // step 2

  reg         [4:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x0_d1_n <= ~x0[15:1];
      x1_d1 <= x1[15:1];
      // s1 = x0 - 1/2*x1
      s1 <= {x0[15], x0[15:1]} + ~{{2{x1[15]}}, x1[15:2]};
      // s2 = -x0 + x1
      s2_n <= {x0[15], x0[15:11]} - {x1[15], x1[15:11]};
      // s3 = 1/16*x0 + x1[k-1]
      s3_n <= ~({{5{x0[15]}}, x0[15:9]} + {x1_d1[15], x1_d1[15:5]});
      // s4 = 1/16384*x0 + 1/16384*x1
      s4_n <= ~({x0[15], x0[15:14]} + {x1[15], x1[15:14]});
      // s5 = 1/2048*x1 + 1/64*x0[k-1]
      s5_n <= {x0_d1_n[15], x0_d1_n[15:6]} - {{6{x1[15]}}, x1[15:11]};
    end
    if (!aresetn) begin
      x0_d1_n <= 15'h7fff; x1_d1 <= 15'd0; s1 <= 16'hffff; s2_n <= 6'd0; s3_n <= 12'hfff;
      s4_n <= 3'd7; s5_n <= 11'h7ff;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x1_d2_n <= ~x1_d1;
      s1_d1_n <= ~s1[15:4];
      // s6 = x0 - 1/4*x1
      s6_n <= {x0_d1_n[15], x0_d1_n} + {{3{x1_d1[15]}}, x1_d1[15:3]} + 16'd1;
      // s7 = -7/8*x0 + 1/2*x1
      s7 <= ~({{4{x0_d1_n[15]}}, x0_d1_n[15:3]} + {s1, 1'b0} + 17'd1);
      // s8 = 9/16384*x0 + 1/16384*x1
      s8 <= ~({{3{s4_n[2]}}, s4_n} + {x0_d1_n[15], x0_d1_n[15:11]} + 6'd1);
      // s9 = 15/2048*x0 - 1/256*x1 - 1/128*x1[k-1]
      s9 <= {s1[15], s1[15:6]} + {s3_n[11], s3_n[11:2]} + 11'd1;
      // s10 = 1/512*x0 + 1/2048*x1 + 1/64*x0[k-1] + 1/32*x1[k-1]
      s10 <= ~(s3_n + {s5_n[10], s5_n} + 12'd1);
      // s11 = -1/2048*x0 - 15/2048*x1
      s11 <= ~({{4{s2_n[5]}}, s2_n[5:1]} + {x1_d1[15], x1_d1[15:8]} + 9'd1);
      // s12 = -1/16384*x0 + 1/16384*x1 + 1/256*x0[k-1] - 1/512*x1[k-1]
      s12_n <= s1_d1_n[15:7] + {{6{s2_n[5]}}, s2_n[5:3]};
      // s13 = 1/2048*x0 - 1/2048*x1 - 1/2048*x0[k-1] - 15/2048*x1[k-1]
      s13 <= {s11, 1'b0} + {{4{s2_n[5]}}, s2_n} + 10'd1;
    end
    if (!aresetn) begin
      x1_d2_n <= 15'h7fff; s1_d1_n <= 12'd0; s6_n <= 16'd0; s7 <= 17'd1; s8 <= 6'd0; s9 <= 11'h7ff;
      s10 <= 12'd0; s11 <= 9'h1fe; s12_n <= 9'd0; s13 <= 10'h3fd;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s7_d1_n <= ~s7;
      s10_d1_n <= ~s10[11:1];
      // s14 = 1/2*x0 + 7/8*x1
      s14 <= ~({x1_d2_n[15], x1_d2_n} + {s6_n[15], s6_n[15:1]} + 16'd1);
      // s15 = -23/16384*x0 + 9/16384*x1
      s15 <= {{2{s8[5]}}, s8} + s6_n[15:8] + 8'd1;
      // s16 = 15/2048*x0 - 1/256*x1 - 23/16384*x0[k-1] - 119/16384*x1[k-1]
      s16 <= s9 + {{3{s15[7]}}, s15};
      // s17 = 5/128*x0 - 9/512*x1
      s17 <= ~(s1_d1_n + {{2{s6_n[15]}}, s6_n[15:6]} + 12'd1);
      // s18 = 9/16384*x0 - 9/16384*x1 - 9/2048*x0[k-1] - 11/2048*x1[k-1]
      s18 <= s13 + {s12_n[8], s12_n} + 10'd1;
    end
    if (!aresetn) begin
      s7_d1_n <= 17'h1fffe; s10_d1_n <= 11'h7ff; s14 <= 16'hffff; s15 <= 8'd1; s16 <= 11'd0;
      s17 <= 12'hffe; s18 <= 10'h3fe;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s14_d1 <= s14;
      // s19 = -1/512*x0 - 1/2048*x1 + 31/64*x0[k-1] + 27/32*x1[k-1]
      s19_n <= ~(s14_d1 + {{5{s10_d1_n[11]}}, s10_d1_n} + 16'd1);
      // s20 = 463/2048*x0 - 33/256*x1 - 23/16384*x0[k-1] - 119/16384*x1[k-1]
      s20_n <= ~({{4{s16[10]}}, s16[10:1]} + s7_d1_n[16:3] + 14'd1);
      // s21 = 5/128*x0 - 9/512*x1 + 1/8*x0[k-1] + 7/32*x1[k-1]
      s21_n <= ~({{3{s17[11]}}, s17} + s14_d1[15:1]);
      // s22 = 0.8755493*x0 - 0.5005493*x1 - 9/2048*x0[k-1] - 11/2048*x1[k-1]
      s22 <= {{7{s18[9]}}, s18} + s7_d1_n + 17'd1;
    end
    if (!aresetn) begin
      s14_d1 <= 16'hffff; s19_n <= 16'd0; s20_n <= 14'h3fff; s21_n <= 15'd2; s22 <= 17'h1fffd;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s23 = 459/2048*x0 - 265/2048*x1 + 0.4829712*x0[k-1] + 0.8364868*x1[k-1]
      s23 <= ~({{2{s20_n[13]}}, s20_n} + s19_n + 16'd1);
      // s24 = 0.8364868*x0 - 0.4829712*x1 - 265/2048*x0[k-1] - 459/2048*x1[k-1]
      s24 <= s22[16:1] + {{2{s21_n[14]}}, s21_n[14:1]} + 16'd1;
    end
    if (!aresetn) begin
      s23 <= 16'hffff; s24 <= 16'd0;
    end
  end

  // ---- The first beats only fill the pipeline
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      filled <= {filled[3:1], 1'b1};
    end
    if (!aresetn) begin
      filled <= 4'd0;
    end
  end

  // ---- Each later beat pushes one result out
  always @(posedge aclk) begin
    out_valid <= s_axis_tvalid & filled[4];
    if (!aresetn) begin
      out_valid <= 1'b0;
    end
  end

  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[15:0] = s23;
  assign m_axis_tdata[31:16] = s24;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    x0[0], x1[0], s6_n[0], s10[0], s16[0], s21_n[0], s22[0],
    1'b0
  };

endmodule

`default_nettype wire
