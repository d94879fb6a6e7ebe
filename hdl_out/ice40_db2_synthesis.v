// Module ice40_db2_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for the db2 wavelet: a polyphase datapath of 19 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 2 samples late, off by at most 24.
// On any input, each result is within 13.2 of the ideal filters', in steps of the input samples.
//
// The ideal synthesis filters:
//   low   0.482963   0.836516   0.224144  -0.129410
//   high -0.129410  -0.224144   0.836516  -0.482963
//
// A field's value is its integer times its step:
//   s_axis_tdata[15:0]    low   16 bits, signed, step 2
//   s_axis_tdata[31:16]   high  16 bits, signed, step 2
//   m_axis_tdata[16:0]    y0    17 bits, signed, step 2
//   m_axis_tdata[33:17]   y1    17 bits, signed, step 2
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

module ice40_db2_synthesis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [31:0] s_axis_tdata,
  input  wire        s_axis_tvalid,

  output wire [33:0] m_axis_tdata,
  output wire        m_axis_tvalid
);

  wire signed [15:0]  low = s_axis_tdata[15:0];
  reg  signed [15:0]  low_d1;
  reg  signed [15:15] low_d2_n;
  wire signed [15:0]  high = s_axis_tdata[31:16];

  reg  signed [16:0]  s1_n;          // step 2
  reg  signed [8:0]   s2_n;          // step 1
  reg  signed [3:0]   s3;            // step 1

  reg  signed [16:0]  s4;            // step 2
  reg  signed [16:0]  s5;            // step 2
  reg  signed [6:0]   s6_n;          // step 1

  reg  signed [16:0]  s7_n;          // step 2
  reg  signed [16:0]  s7_d1_n;
  reg  signed [16:0]  s8_n;          // step 2
  reg  signed [10:0]  s9_n;          // step 2
  reg  signed [7:0]   s10;           // step 1

  reg  signed [16:0]  s11;           // step 2
  reg  signed [12:0]  s12_n;         // step 1
  reg  signed [16:0]  s13_n;         // step 2
  reg  signed [11:0]  s14_n;         // step 1

  reg  signed [16:0]  s15;           // step 2
  reg  signed [16:0]  s16;           // step 2
  reg  signed [14:0]  s17_n;         // step 2

  reg  signed [16:0]  s18;           // step 2
  reg  signed [16:0]  s19;           // step 2

  reg         [5:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      low_d1 <= low;
      // s1 = 1/4*low + high
      s1_n <= ~({high[15], high} + {{3{low[15]}}, low[15:2]} + 17'd1);
      // s2 = 9/4096*low
      s2_n <= {~low[15], ~((low[15:8] + {1'b0, {2{low[15]}}, low[15:11]}) ^ {low[15], 7'd0})};
      // s3 = 1/16384*high + 1/32768*low[k-1]
      s3 <= {high[15], high[15:13]} + {{2{low_d1[15]}}, low_d1[15:14]};
    end
    if (!aresetn) begin
      low_d1 <= 16'd1; s1_n <= 17'h1fffe; s2_n <= 9'h1ff; s3 <= 4'd0;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      low_d2_n <= ~low_d1[15];
      // s4 = 15/16*low - 1/4*high
      s4 <= {low_d1[15], low_d1} + {{2{s1_n[16]}}, s1_n[16:2]} + 17'd1;
      // s5 = 0.2521973*low + high
      s5 <= ~(s1_n + {{9{s2_n[8]}}, s2_n[8:1]} + 17'd1);
      // s6 = -9/16384*low + 1/16384*high + 1/32768*low[k-1]
      s6_n <= ~({{3{s3[3]}}, s3} + s2_n[8:2] + 7'd1);
    end
    if (!aresetn) begin
      low_d2_n <= 1'b1; s4 <= 17'd1; s5 <= 17'd1; s6_n <= 7'h7f;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s7 = 0.2668457*low + 255/256*high
      s7_n <= ~({{6{s4[16]}}, s4[16:6]} + s5 + 17'd1);
      // s8 = 15/16*low - 1/4*high - 0.06671143*low[k-1] - 255/1024*high[k-1]
      s8_n <= ~(s4 + {{2{s7_n[16]}}, s7_n[16:2]} + 17'd1);
      // s9 = 479/32768*low - 1/256*high
      s9_n <= ~(s4[16:6] + {11{low_d2_n}} + 11'd1);
      // s10 = -0.0006724596*low - 7/16384*high + 1/32768*low[k-1]
      s10 <= ~({s6_n[6], s6_n} + {s5[16], s5[16:10]});
    end
    if (!aresetn) begin
      s7_n <= 17'h1fffd; s8_n <= 17'h1fffe; s9_n <= 11'h7ff; s10 <= 8'd0;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s7_d1_n <= s7_n;
      // s11 = 0.9521179*low - 65/256*high - 0.06671143*low[k-1] - 255/1024*high[k-1]
      s11 <= ~(s8_n + {{6{s9_n[10]}}, s9_n} + 17'd1);
      // s12 = -0.0006724596*low - 7/16384*high - 0.008308411*low[k-1] - 255/8192*high[k-1]
      s12_n <= ~({{5{s10[7]}}, s10} + s7_d1_n[16:4] + 13'd1);
      // s13 = 15/32*low - 1/8*high + 0.23349*low[k-1] + 0.871582*high[k-1]
      s13_n <= s7_d1_n + {s8_n[16], s8_n[16:1]} + 17'd1;
      // s14 = 0.0002605915*low + 0.0009727478*high + 0.004169464*low[k-1] + 255/16384*high[k-1]
      s14_n <= s7_d1_n[16:5] + {{4{s7_n[16]}}, s7_n[16:9]} + 12'd1;
    end
    if (!aresetn) begin
      s7_d1_n <= 17'h1fffd; s11 <= 17'd1; s12_n <= 13'h1fff; s13_n <= 17'h1fffd; s14_n <= 12'hfff;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s15 = 0.9539775*low - 0.2544022*high - 0.06684172*low[k-1] - 0.2495098*high[k-1]
      s15 <= (s11 + {1'b0, {8{s11[16]}}, s11[16:9]} + 17'd1) ^ {s11[16], 16'd0};
      // s16 = 0.4680775*low - 0.1254272*high + 0.2251816*low[k-1] + 0.8404541*high[k-1]
      s16 <= ~({{5{s12_n[12]}}, s12_n[12:1]} + s13_n + 17'd1);
      // s17 = 0.1174481*low - 0.03027725*high + 0.06254196*low[k-1] + 0.2334595*high[k-1]
      s17_n <= {{4{s14_n[11]}}, s14_n[11:1]} + s13_n[16:2];
    end
    if (!aresetn) begin
      s15 <= 17'd2; s16 <= 17'd2; s17_n <= 15'h7ffe;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s18 = 0.4829834*low - 0.1294023*high + 0.2241372*low[k-1] + 0.8365555*high[k-1]
      s18 <= {{6{s15[16]}}, s15[16:6]} + s16;
      // s19 = 0.8365294*low - 0.2241249*high - 0.1293837*low[k-1] - 0.4829693*high[k-1]
      s19 <= s15 + {{2{s17_n[14]}}, s17_n};
    end
    if (!aresetn) begin
      s18 <= 17'd2; s19 <= 17'd0;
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
  assign m_axis_tdata[16:0] = s18;
  assign m_axis_tdata[33:17] = s19;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s2_n[0], s12_n[0], s14_n[0],
    1'b0
  };

endmodule

`default_nettype wire
