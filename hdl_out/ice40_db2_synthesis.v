// Module ice40_db2_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for the db2 wavelet: a polyphase datapath of 22 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 2 samples late, off by at most 24.
// On any input, each result is within 14.9 of the ideal filters', in steps of the input samples.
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
  wire signed [15:0]  high = s_axis_tdata[31:16];

  reg  signed [16:0]  s1_n;          // step 2
  reg  signed [16:0]  s2;            // step 2
  reg  signed [10:0]  s3;            // step 1
  reg  signed [11:0]  s4;            // step 1/2
  reg  signed [11:0]  s5_n;          // step 1

  reg  signed [16:0]  s6_n;          // step 2
  reg  signed [10:0]  s7;            // step 1
  reg  signed [10:0]  s8;            // step 1
  reg  signed [16:0]  s9;            // step 2
  reg  signed [16:0]  s9_d1;
  reg  signed [5:0]   s10_n;         // step 1

  reg  signed [16:0]  s11_n;         // step 2
  reg  signed [16:0]  s12_n;         // step 2
  reg  signed [11:0]  s13_n;         // step 1
  reg  signed [4:0]   s14_n;         // step 1

  reg  signed [16:0]  s15;           // step 2
  reg  signed [16:0]  s16;           // step 2
  reg  signed [11:0]  s17;           // step 1

  reg  signed [16:0]  s18_n;         // step 2
  reg  signed [12:0]  s19;           // step 1
  reg  signed [16:0]  s20;           // step 2

  reg  signed [16:0]  s21;           // step 2
  reg  signed [16:0]  s22;           // step 2

  reg         [5:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s1 = 1/4*low + high
      s1_n <= ~({high[15], high} + {{3{low[15]}}, low[15:2]});
      // s2 = low - 1/16*low[k-1] - 1/4*high[k-1]
      s2 <= {low[15], low} + {{2{s1_n[16]}}, s1_n[16:2]};
      // s3 = 1/4096*high - 1/512*low[k-1] - 1/128*high[k-1]
      s3 <= {{6{high[15]}}, high[15:11]} + s1_n[16:6] + 11'd1;
      // s4 = 5/512*low
      s4 <= {low[15], (low[15:5] + {1'b0, low[15], low[15:7]} + 11'd1) ^ {low[15], 10'd0}};
      // s5 = 1/64*low + 1/2048*high
      s5_n <= ~({low[15], low[15:5]} + {{6{high[15]}}, high[15:10]} + 12'd1);
    end
    if (!aresetn) begin
      s1_n <= 17'h1ffff; s2 <= 17'd0; s3 <= 11'd0; s4 <= 12'd1; s5_n <= 12'hffe;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s6 = 15/16*low - 1/4*high - 1/16*low[k-1] - 1/4*high[k-1]
      s6_n <= ~(s2 + {{2{s1_n[16]}}, s1_n[16:2]} + 17'd1);
      // s7 = -39/4096*low + 1/1024*high
      s7 <= ~({{3{s1_n[16]}}, s1_n[16:9]} + s4[11:1]);
      // s8 = 1/4096*high - 55/8192*low[k-1] - 15/2048*high[k-1]
      s8 <= s3 + {s7[10], s7[10:1]};
      // s9 = 17/64*low + 1.000488*high
      s9 <= ~({{6{s5_n[11]}}, s5_n[11:1]} + s1_n);
      // s10 = 5/16384*low + 1.907349e-6*high - 1/65536*low[k-1] - 1/16384*high[k-1]
      s10_n <= ~(s4[11:6] + {{2{s3[10]}}, s3[10:7]});
    end
    if (!aresetn) begin
      s6_n <= 17'h1ffff; s7 <= 11'd0; s8 <= 11'd0; s9 <= 17'd1; s10_n <= 6'h3f;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s9_d1 <= s9;
      // s11 = 15/16*low - 0.2500038*high - 0.0623951*low[k-1] - 0.2498856*high[k-1]
      s11_n <= s6_n + {{13{s8[10]}}, s8[10:7]};
      // s12 = -5/16384*low - 1.907349e-6*high + 0.2656403*low[k-1] + 1.000549*high[k-1]
      s12_n <= ~(s9_d1 + {{12{s10_n[5]}}, s10_n[5:1]});
      // s13 = -39/4096*low + 5/4096*high - 55/8192*low[k-1] - 15/2048*high[k-1]
      s13_n <= ~({s8[10], s8} + {s7[10], s7});
      // s14 = -4.768372e-6*low + 0.0001259446*high
      s14_n <= ~(s9[16:12] + {{2{s7[10]}}, s7[10:8]});
    end
    if (!aresetn) begin
      s9_d1 <= 17'd1; s11_n <= 17'h1ffff; s12_n <= 17'h1ffff; s13_n <= 12'hfff; s14_n <= 5'h1f;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s15 = 495/512*low - 0.2578164*high - 0.06434494*low[k-1] - 0.2576945*high[k-1]
      s15 <= ~(({{5{s11_n[16]}}, s11_n[16:5]} + {1'b0, s11_n[15:0]}) ^ {s11_n[16], 16'd0});
      // s16 = -0.0004348755*low - 0.000490427*high + 0.2656403*low[k-1] + 1.000549*high[k-1]
      s16 <= ~(s12_n + {{11{s9_d1[16]}}, s9_d1[16:11]});
      // s17 = -0.009526253*low + 0.001346648*high - 55/8192*low[k-1] - 15/2048*high[k-1]
      s17 <= ~(s13_n + {{7{s14_n[4]}}, s14_n} + 12'd1);
    end
    if (!aresetn) begin
      s15 <= 17'd1; s16 <= 17'd0; s17 <= 12'd0;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s18 = 0.4829636*low - 0.1293986*high + 0.2334678*low[k-1] + 0.8717021*high[k-1]
      s18_n <= ~({s15[16], s15[16:1]} + s16);
      // s19 = -1.528859e-5*low - 1.724157e-5*high + 0.009338915*low[k-1] + 0.03517556*high[k-1]
      s19 <= (s16[16:4] + {1'b0, {2{s16[16]}}, s16[16:7]} + 13'd1) ^ {s16[16], 12'd0};
      // s20 = 0.9572706*low - 0.2564698*high - 0.07105881*low[k-1] - 0.2650187*high[k-1]
      s20 <= s15 + {{6{s17[11]}}, s17[11:1]};
    end
    if (!aresetn) begin
      s18_n <= 17'h1ffff; s19 <= 13'd1; s20 <= 17'd1;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s21 = 0.4829789*low - 0.1293814*high + 0.2241289*low[k-1] + 0.8365265*high[k-1]
      s21 <= ~(s18_n + {{5{s19[12]}}, s19[12:1]} + 17'd1);
      // s22 = 0.8365297*low - 0.2241201*high - 0.1294258*low[k-1] - 0.4829442*high[k-1]
      s22 <= s20 + {{2{s18_n[16]}}, s18_n[16:2]} + 17'd1;
    end
    if (!aresetn) begin
      s21 <= 17'h1ffff; s22 <= 17'd1;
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
  assign m_axis_tdata[16:0] = s21;
  assign m_axis_tdata[33:17] = s22;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s4[0], s5_n[0], s10_n[0], s19[0], s17[0],
    1'b0
  };

endmodule

`default_nettype wire
