// Module ice40_db2_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for the db2 wavelet: a polyphase datapath of 23 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 2 samples late, off by at most 22.
// On any input, each result is within 13.3 of the ideal filters', in steps of the input samples.
//
// A field's value is its integer times its step:
//   s_axis_tdata[15:0]    low   16 bits, signed, step 2
//   s_axis_tdata[31:16]   high  16 bits, signed, step 2
//   m_axis_tdata[16:0]    y0    17 bits, signed, step 2
//   m_axis_tdata[33:17]   y1    17 bits, signed, step 2
//
// Strobe interface, up to one beat per clock, latency 5 beats. The pipeline moves only on
// s_axis_tvalid, so later beats push earlier results out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// Each adder drops the bits below its step, and a carry-in of 1 offsets the bias of doing so.
// a_d2 is a, two registers later. a_n holds ~a, which saves an inverter in front of a carry chain.

`timescale 1ns / 1ps
`default_nettype none

module ice40_db2_synthesis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [31:0] s_axis_tdata,
  input  wire        s_axis_tvalid,

  output wire [33:0] m_axis_tdata,
  output wire        m_axis_tvalid
);

  wire signed [15:0]  low = s_axis_tdata[15:0];
  reg  signed [15:0]  low_d1_n;
  wire signed [15:0]  high = s_axis_tdata[31:16];
  reg  signed [15:0]  high_d1_n;
  reg  signed [15:2]  high_d1;
  reg  signed [15:7]  high_d2_n;

  reg  signed [6:0]   s1;            // step 2048
  reg  signed [6:0]   s2;            // step 1

  reg  signed [16:0]  s3_n;          // step 2
  reg  signed [16:0]  s4;            // step 2
  reg  signed [16:0]  s4_d1_n;
  reg  signed [12:0]  s5;            // step 32
  reg  signed [12:0]  s6_n;          // step 32
  reg  signed [12:0]  s6_d1_n;
  reg  signed [7:0]   s7;            // step 1/2
  reg  signed [8:0]   s8;            // step 1
  reg  signed [5:0]   s9;            // step 2
  reg  signed [8:0]   s10;           // step 1

  reg  signed [17:0]  s11;           // step 1
  reg  signed [9:0]   s12_n;         // step 2
  reg  signed [10:0]  s13_n;         // step 1
  reg  signed [14:0]  s14;           // step 1
  reg  signed [10:0]  s15;           // step 1
  reg  signed [14:0]  s16;           // step 1

  reg  signed [17:0]  s17_n;         // step 1
  reg  signed [17:0]  s18;           // step 1
  reg  signed [16:0]  s19;           // step 1
  reg  signed [16:0]  s20_n;         // step 1
  reg  signed [17:0]  s21_n;         // step 1

  reg  signed [16:0]  s22;           // step 2
  reg  signed [16:0]  s23;           // step 2

  reg         [4:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      low_d1_n <= ~low;
      high_d1_n <= ~high;
      high_d1 <= high[15:2];
      // s1 = low - high[k-1]
      s1 <= {low[15], low[15:10]} + {high_d1_n[15], high_d1_n[15:10]};
      // s2 = 9/16384*low
      s2 <= {low[15], {1'b0, low[14:10]} + {1'b0, {2{low[15]}}, low[15:13]} + 6'd1};
    end
    if (!aresetn) begin
      low_d1_n <= 16'd0; high_d1_n <= 16'hffff; high_d1 <= 14'd0; s1 <= 7'h7e; s2 <= 7'h7f;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      high_d2_n <= high_d1_n[15:7];
      // s3 = low - 1/4*high
      s3_n <= {low_d1_n[15], low_d1_n} + {{3{high_d1[15]}}, high_d1};
      // s4 = 1/4*low + high
      s4 <= ~({{3{low_d1_n[15]}}, low_d1_n[15:2]} + {high_d1_n[15], high_d1_n} + 17'd1);
      // s5 = low + 1/4*high
      s5 <= ~({low_d1_n[15], low_d1_n[15:4]} + {{3{high_d1_n[15]}}, high_d1_n[15:6]} + 13'd1);
      // s6 = 1/4*low - high
      s6_n <= {{3{low_d1_n[15]}}, low_d1_n[15:6]} + {high_d1[15], high_d1[15:4]} + 13'd1;
      // s7 = -1/2048*low + 1/16384*high
      s7 <= {{4{high_d1[15]}}, high_d1[15:12]} + {low_d1_n[15], low_d1_n[15:9]};
      // s8 = 9/16384*low - 1/512*low[k-1] + 1/2048*high[k-1]
      s8 <= {{2{s2[6]}}, s2} + s3_n[16:8] + 9'd1;
      // s9 = 1/16384*low + 1/2048*high - 1/16384*high[k-1]
      s9 <= {{3{s1[6]}}, s1[6:4]} + {high_d1[15], high_d1[15:11]};
      // s10 = 1/2048*low - 1/2048*low[k-1] + 3/2048*high[k-1]
      s10 <= {{2{s1[6]}}, s1} + s6_n[12:4] + 9'd1;
    end
    if (!aresetn) begin
      high_d2_n <= 9'h1ff; s3_n <= 17'd0; s4 <= 17'h1ffff; s5 <= 13'h1fff; s6_n <= 13'd1;
      s7 <= 8'd0; s8 <= 9'd0; s9 <= 6'h3f; s10 <= 9'h1ff;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s4_d1_n <= ~s4;
      s6_d1_n <= s6_n;
      // s11 = 31/32*low - 33/128*high
      s11 <= ~({s3_n, 1'b1} + {{5{s5[12]}}, s5});
      // s12 = -1/2048*low - 127/16384*high
      s12_n <= ~({{4{s7[7]}}, s7[7:2]} + {high_d2_n[15], high_d2_n} + 10'd1);
      // s13 = -1/512*low - 1/2048*high - 1/2048*low[k-1] - 127/16384*high[k-1]
      s13_n <= {s12_n, 1'b1} + {{2{s5[12]}}, s5[12:4]};
      // s14 = 9/16384*low - 17/512*low[k-1] - 255/2048*high[k-1]
      s14 <= {{6{s8[8]}}, s8} + s4_d1_n[16:2] + 15'd1;
      // s15 = -127/16384*low + 5/2048*high - 1/16384*high[k-1]
      s15 <= {{4{s9[5]}}, s9, 1'b0} + s3_n[16:6] + 11'd1;
      // s16 = -255/2048*low + 1/32*high - 1/2048*low[k-1] + 3/2048*high[k-1]
      s16 <= {{6{s10[8]}}, s10} + s3_n[16:2] + 15'd1;
    end
    if (!aresetn) begin
      s4_d1_n <= 17'd0; s6_d1_n <= 13'd1; s11 <= 18'h3ffff; s12_n <= 10'h3ff; s13_n <= 11'h7fe;
      s14 <= 15'd1; s15 <= 11'h7ff; s16 <= 15'd0;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s17 = 33/128*low + 31/32*high
      s17_n <= {s4_d1_n + {{5{s6_d1_n[12]}}, s6_d1_n[12:1]} + 17'd1, s6_d1_n[0]};
      // s18 = -1/512*low - 1/2048*high + 527/2048*low[k-1] + 0.9609985*high[k-1]
      s18 <= ~(s17_n + {{7{s13_n[10]}}, s13_n});
      // s19 = 0.4849243*low - 33/256*high - 17/512*low[k-1] - 255/2048*high[k-1]
      s19 <= {{2{s14[14]}}, s14} + s11[17:1];
      // s20 = -127/16384*low + 5/2048*high - 33/256*low[k-1] - 0.484436*high[k-1]
      s20_n <= ~({{6{s15[10]}}, s15} + s17_n[17:1] + 17'd1);
      // s21 = 0.8442383*low - 29/128*high - 1/2048*low[k-1] + 3/2048*high[k-1]
      s21_n <= ~({{3{s16[14]}}, s16} + s11);
    end
    if (!aresetn) begin
      s17_n <= 18'd3; s18 <= 18'h3fffe; s19 <= 17'd0; s20_n <= 17'h1fffe; s21_n <= 18'd0;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s22 = 0.4829712*low - 265/2048*high + 459/2048*low[k-1] + 0.8364868*high[k-1]
      s22 <= {s19[16], s19[16:1]} + s18[17:1];
      // s23 = 0.8364868*low - 459/2048*high - 265/2048*low[k-1] - 0.4829712*high[k-1]
      s23 <= ~(s21_n[17:1] + {s20_n[16], s20_n[16:1]} + 17'd1);
    end
    if (!aresetn) begin
      s22 <= 17'h1ffff; s23 <= 17'h1ffff;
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
  assign m_axis_tdata[16:0] = s22;
  assign m_axis_tdata[33:17] = s23;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s7[1:0], s18[0], s19[0], s20_n[0], s21_n[0],
    1'b0
  };

endmodule

`default_nettype wire
