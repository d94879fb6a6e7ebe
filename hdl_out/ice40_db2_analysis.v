// Module ice40_db2_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for the db2 wavelet: a polyphase datapath of 20 adders.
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
// Strobe interface, up to one beat per clock, latency 6 beats. The pipeline moves only on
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
  reg  signed [15:1]  x0_d1;
  wire signed [15:0]  x1 = s_axis_tdata[31:16];

  reg  signed [15:0]  s1_n;          // step 2
  reg  signed [11:0]  s2;            // step 1
  reg  signed [6:0]   s3_n;          // step 1/2
  reg  signed [5:0]   s4;            // step 1/2

  reg  signed [15:0]  s5;            // step 2
  reg  signed [10:0]  s6_n;          // step 1/2
  reg  signed [15:0]  s7;            // step 2
  reg  signed [6:0]   s8;            // step 1/2
  reg  signed [5:0]   s9;            // step 1

  reg  signed [15:0]  s10_n;         // step 2
  reg  signed [15:0]  s11;           // step 2
  reg  signed [7:0]   s12_n;         // step 1
  reg  signed [9:0]   s13;           // step 1

  reg  signed [15:0]  s14;           // step 2
  reg  signed [15:0]  s15;           // step 2
  reg  signed [15:0]  s16;           // step 2
  reg  signed [9:0]   s17;           // step 1

  reg  signed [15:0]  s18;           // step 2
  reg  signed [15:0]  s18_d1;
  reg  signed [15:0]  s19_n;         // step 2

  reg  signed [15:0]  s20;           // step 2

  reg         [5:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      x0_d1 <= x0[15:1];
      // s1 = 1/4*x0 + x1
      s1_n <= ~({{3{x0[15]}}, x0[15:3]} + {x1[15], x1[15:1]});
      // s2 = 1/2048*x0 + 1/32*x1
      s2 <= {x1[15], x1[15:5]} + {{7{x0[15]}}, x0[15:11]};
      // s3 = 1/4096*x0 + 1/2048*x1
      s3_n <= ~({x1[15], x1[15:10]} + {{2{x0[15]}}, x0[15:11]});
      // s4 = 1/16384*x1 - 1/8192*x0[k-1] - 1/4096*x1[k-1]
      s4 <= {{3{x1[15]}}, x1[15:13]} + s3_n[6:1] + 6'd1;
    end
    if (!aresetn) begin
      x0_d1 <= 15'd0; s1_n <= 16'hffff; s2 <= 12'd0; s3_n <= 7'h7f; s4 <= 6'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s5 = -511/2048*x0 - 31/32*x1
      s5 <= {{5{s2[11]}}, s2[11:1]} + s1_n + 16'd1;
      // s6 = 5/512*x0
      s6_n <= {~x0_d1[15], ~({1'b0, x0_d1[14:6]} + {1'b0, x0_d1[15], x0_d1[15:8]} + 10'd1)};
      // s7 = 7/8*x0 - 1/2*x1
      s7 <= {x0_d1[15], x0_d1} + {s1_n[15], s1_n[15:1]};
      // s8 = -1/4096*x0 - 1/2048*x1 - 7.614493e-6*x0[k-1] - 2.956390e-5*x1[k-1]
      s8 <= {{4{s5[15]}}, s5[15:13]} + s3_n + 7'd1;
      // s9 = 3.814697e-6*x0 + 5/16384*x1 - 1/8192*x0[k-1] - 1/4096*x1[k-1]
      s9 <= {s4[5], s4[5:1]} + {s2[11], s2[11:7]} + 6'd1;
    end
    if (!aresetn) begin
      s5 <= 16'd0; s6_n <= 11'h7fe; s7 <= 16'hffff; s8 <= 7'd0; s9 <= 6'd1;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s10 = -531/2048*x0 - 31/32*x1
      s10_n <= ~(s5 + {{7{s6_n[10]}}, s6_n[10:2]});
      // s11 = 231/256*x0 - 33/64*x1
      s11 <= {1'b0, s7[14:0]} + {1'b0, {4{s7[15]}}, s7[15:5]} + 16'd1;
      // s12 = -3/2048*x0 - 1/2048*x1 - 7.614493e-6*x0[k-1] - 2.956390e-5*x1[k-1]
      s12_n <= ~({{2{s8[6]}}, s8[6:1]} + {s6_n[10], s6_n[10:4]} + 8'd1);
      // s13 = -0.00976181*x0 + 5/16384*x1 - 1/8192*x0[k-1] - 1/4096*x1[k-1]
      s13 <= {{4{s9[5]}}, s9} + s6_n[10:1] + 10'd1;
    end
    if (!aresetn) begin
      s10_n <= 16'd0; s11 <= 16'hffff; s12_n <= 8'hff; s13 <= 10'd1;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s14 = -993/2048*x0 - 215/256*x1
      s14 <= ~(s10_n + {{2{s11[15]}}, s11[15:2]} + 16'd1);
      // s15 = -3/2048*x0 - 1/2048*x1 + 0.4848557*x0[k-1] + 0.8398142*x1[k-1]
      s15 <= ~({{9{s12_n[7]}}, s12_n[7:1]} + s14 + 16'd1);
      // s16 = 231/256*x0 - 33/64*x1 - 0.007575989*x0[k-1] - 215/16384*x1[k-1]
      s16 <= s11 + {{6{s14[15]}}, s14[15:6]} + 16'd1;
      // s17 = -0.00976181*x0 + 5/16384*x1 - 0.001069069*x0[k-1] - 0.00188446*x1[k-1]
      s17 <= {{2{s14[15]}}, s14[15:8]} + s13 + 10'd1;
    end
    if (!aresetn) begin
      s14 <= 16'hffff; s15 <= 16'd0; s16 <= 16'hffff; s17 <= 10'd1;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s18 = 459/2048*x0 - 265/2048*x1 + 0.4829617*x0[k-1] + 0.8365335*x1[k-1]
      s18 <= s15 + {{2{s16[15]}}, s16[15:2]};
      // s19 = 0.8925819*x0 - 0.5153198*x1 - 0.008645058*x0[k-1] - 0.01500702*x1[k-1]
      s19_n <= ~({{7{s17[9]}}, s17[9:1]} + s16);
    end
    if (!aresetn) begin
      s18 <= 16'hffff; s19_n <= 16'd0;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s18_d1 <= s18;
      // s20 = 0.8365517*x0 - 0.4829712*x1 - 0.1293855*x0[k-1] - 0.2241404*x1[k-1]
      s20 <= ~(s19_n + {{2{s18[15]}}, s18[15:2]} + 16'd1);
    end
    if (!aresetn) begin
      s18_d1 <= 16'hffff; s20 <= 16'hffff;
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
  assign m_axis_tdata[15:0] = s18_d1;
  assign m_axis_tdata[31:16] = s20;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    x0[0], x1[0], s2[0], s6_n[0], s8[0], s12_n[0], s4[0], s17[0],
    1'b0
  };

endmodule

`default_nettype wire
