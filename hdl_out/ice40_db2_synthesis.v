// Module ice40_db2_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for the db2 wavelet: a polyphase datapath of 20 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input, 2 samples late, off by at most 22.
// On any input, each result is within 13.7 of the ideal filters', in steps of the input samples.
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

  reg  signed [6:0]   s1;            // step 1/2
  reg  signed [16:0]  s2_n;          // step 2
  reg  signed [11:0]  s3_n;          // step 1
  reg  signed [16:0]  s4;            // step 2

  reg  signed [5:0]   s5_n;          // step 1
  reg  signed [16:0]  s6_n;          // step 2
  reg  signed [11:0]  s7;            // step 1
  reg  signed [16:0]  s8_n;          // step 2

  reg  signed [16:0]  s9_n;          // step 2
  reg  signed [16:0]  s9_d1_n;
  reg  signed [16:0]  s10;           // step 2
  reg  signed [15:0]  s11_n;         // step 1

  reg  signed [16:0]  s12;           // step 2
  reg  signed [12:0]  s13;           // step 1/2
  reg  signed [12:0]  s14_n;         // step 1

  reg  signed [16:0]  s15;           // step 2
  reg  signed [16:0]  s16_n;         // step 2
  reg  signed [12:0]  s17_n;         // step 1
  reg  signed [16:0]  s18;           // step 2

  reg  signed [16:0]  s19;           // step 2
  reg  signed [16:0]  s20;           // step 2

  reg         [5:1]   filled;        // one more bit for each beat since reset
  reg                 out_valid;

  // ---- Stage 0
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s1 = 3/8192*low
      s1 <= {low[15], (low[15:10] + {1'b0, low[15:11]} + 6'd1) ^ {low[15], 5'd0}};
      // s2 = 1/4*low + high
      s2_n <= ~({high[15], high} + {{3{low[15]}}, low[15:2]} + 17'd1);
      // s3 = 9/512*low
      s3_n <= {~low[15], ~((low[15:5] + {1'b0, {2{low[15]}}, low[15:8]} + 11'd1) ^ {low[15], 10'd0})};
      // s4 = low - 1/32768*low[k-1] - 1/8192*high[k-1]
      s4 <= {low[15], low} + {{13{s2_n[16]}}, s2_n[16:13]};
    end
    if (!aresetn) begin
      s1 <= 7'd1; s2_n <= 17'h1ffff; s3_n <= 12'hffe; s4 <= 17'd1;
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s5 = 11/32768*low - 1/8192*high
      s5_n <= ~(s1[6:1] + {s2_n[16], s2_n[16:12]} + 6'd1);
      // s6 = 137/512*low + high
      s6_n <= s2_n + {{6{s3_n[11]}}, s3_n[11:1]} + 17'd1;
      // s7 = 1/32768*low + 1/8192*high + 137/32768*low[k-1] + 1/64*high[k-1]
      s7 <= ~(s6_n[16:5] + {{7{s2_n[16]}}, s2_n[16:12]} + 12'd1);
      // s8 = 15/16*low - 1/4*high - 1/32768*low[k-1] - 1/8192*high[k-1]
      s8_n <= ~(s4 + {{2{s2_n[16]}}, s2_n[16:2]} + 17'd1);
    end
    if (!aresetn) begin
      s5_n <= 6'h3f; s6_n <= 17'h1ffff; s7 <= 12'd0; s8_n <= 17'h1fffe;
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s9 = 0.2679138*low + 0.9998779*high
      s9_n <= {{12{s5_n[5]}}, s5_n[5:1]} + s6_n + 17'd1;
      // s10 = 0.9374695*low - 0.2501221*high - 69/16384*low[k-1] - 129/8192*high[k-1]
      s10 <= ~(s8_n + {{6{s7[11]}}, s7[11:1]});
      // s11 = 0.0002613068*low + 1/1024*high + 0.06697845*low[k-1] + 0.2499695*high[k-1]
      s11_n <= {{8{s6_n[16]}}, s6_n[16:9]} + s9_n[16:1] + 16'd1;
    end
    if (!aresetn) begin
      s9_n <= 17'h1ffff; s10 <= 17'd1; s11_n <= 16'hffff;
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      s9_d1_n <= s9_n;
      // s12 = 0.9372082*low - 0.2510986*high - 0.07118988*low[k-1] - 0.2657166*high[k-1]
      s12 <= s10 + {{2{s11_n[15]}}, s11_n[15:1]} + 17'd1;
      // s13 = 0.01647896*low - 0.004396677*high - 7.402897e-5*low[k-1] - 0.000276804*high[k-1]
      s13 <= (s10[16:4] + {1'b0, {2{s10[16]}}, s10[16:7]} + 13'd1) ^ {s10[16], 12'd0};
      // s14 = 0.01464796*low - 0.003908157*high - 553/65536*low[k-1] - 0.03149223*high[k-1]
      s14_n <= ~({s10[16], s10[16:5]} + s9_d1_n[16:4] + 13'd1);
    end
    if (!aresetn) begin
      s9_d1_n <= 17'h1ffff; s12 <= 17'd1; s13 <= 13'd1; s14_n <= 13'h1fff;
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s15 = 0.2681755*low + 1.000854*high
      s15 <= ~(({{10{s9_d1_n[16]}}, s9_d1_n[16:10]} + {1'b0, s9_d1_n[15:0]} + 17'd1) ^ {s9_d1_n[16], 16'd0});
      // s16 = 0.4686041*low - 0.1255493*high + 0.2325805*low[k-1] + 0.8679961*high[k-1]
      s16_n <= ~(s15 + {s12[16], s12[16:1]});
      // s17 = 0.01439048*low - 0.003839459*high - 0.008436954*low[k-1] - 0.03148791*high[k-1]
      s17_n <= s14_n + {{7{s13[12]}}, s13[12:7]};
      // s18 = 0.9536871*low - 0.2554953*high - 0.07126391*low[k-1] - 0.2659934*high[k-1]
      s18 <= s12 + {{6{s13[12]}}, s13[12:2]};
    end
    if (!aresetn) begin
      s15 <= 17'd0; s16_n <= 17'h1ffff; s17_n <= 13'h1fff; s18 <= 17'd1;
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      // s19 = 0.4829946*low - 0.1293888*high + 0.2241436*low[k-1] + 0.8365082*high[k-1]
      s19 <= ~(s16_n + {{5{s17_n[12]}}, s17_n[12:1]} + 17'd1);
      // s20 = 0.8365361*low - 0.224108*high - 0.129409*low[k-1] - 0.4829924*high[k-1]
      s20 <= s18 + {{2{s16_n[16]}}, s16_n[16:2]};
    end
    if (!aresetn) begin
      s19 <= 17'd0; s20 <= 17'd0;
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
  assign m_axis_tdata[16:0] = s19;
  assign m_axis_tdata[33:17] = s20;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s1[0], s5_n[0], s3_n[0], s7[0], s11_n[0], s13[1:0], s17_n[0],
    1'b0
  };

endmodule

`default_nettype wire
