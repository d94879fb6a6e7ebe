// Module rational_db4_analysis, written by banksmith. This file is free of any licence condition.
//
// One-level analysis for the db4 wavelet in rationals: a lattice datapath of 16 adders.
// Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:
//   band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.
// No bit is dropped: each result is exactly that of the filters.
//
// The ideal analysis filters:
//   low  -0.015625   0.045898   0.029053  -0.198181  -0.041443   0.638916   0.780273   0.265625
//   high -0.265625   0.780273  -0.638916  -0.041443   0.198181   0.029053  -0.045898  -0.015625
//
// A field's value is its integer times its step:
//   s_axis_tdata[15:0]    x0    16 bits, signed, step 1
//   s_axis_tdata[31:16]   x1    16 bits, signed, step 1
//   m_axis_tdata[31:0]    low   32 bits, signed, step 1/16384
//   m_axis_tdata[63:32]   high  32 bits, signed, step 1/16384
//
// AXI4-Stream, one beat per clock, latency 7 clocks. Every result leaves without further
// input. Fields are padded to whole bytes: ignored on the way in, extended on the way out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// a_d2 is a, two registers later.

`timescale 1ns / 1ps
`default_nettype none

module rational_db4_analysis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [31:0] s_axis_tdata,
  input  wire        s_axis_tvalid,
  output wire        s_axis_tready,

  output wire [63:0] m_axis_tdata,
  output wire        m_axis_tvalid,
  input  wire        m_axis_tready
);

  wire signed [15:0]  x0 = s_axis_tdata[15:0];
  wire signed [15:0]  x1 = s_axis_tdata[31:16];

  reg  signed [20:0]  s1;            // step 1/16
  reg  signed [17:0]  s2;            // step 1
  reg  signed [20:0]  s3;            // step 1/16
  reg  signed [18:0]  s4;            // step 1

  reg  signed [21:0]  u1;            // step 1/16
  reg  signed [21:0]  u1_d1;
  reg  signed [21:0]  v1;            // step 1/16
  reg  signed [21:0]  v1_d1;

  reg  signed [23:0]  s5;            // step 1/64
  reg  signed [24:0]  u2;            // step 1/64
  reg  signed [24:0]  s6;            // step 1/64

  reg  signed [24:0]  v2;            // step 1/64
  reg  signed [26:0]  u3;            // step 1/256
  reg  signed [26:0]  u3_d1;
  reg  signed [26:0]  v3;            // step 1/256
  reg  signed [26:0]  v3_d1;
  reg  signed [26:0]  v3_d2;

  reg  signed [27:0]  s7;            // step 1/256
  reg  signed [27:0]  s8;            // step 1/256

  reg  signed [31:0]  u4;            // step 1/256
  reg  signed [31:0]  v4;            // step 1/256

  reg         [6:1]   valid;         // which stages hold a beat
  reg                 out_valid;
  wire                out_free;
  reg                 stalled;       // the skid register is full
  reg                 running;       // ~stalled, kept apart for the wide enables
  wire                stalled_next;
  reg                 clearing;      // the clock after reset
  reg                 advance2;      // a beat leaves stage 2, or clearing
  reg                 advance3;      // a beat leaves stage 3, or clearing
  reg                 advance4;      // a beat leaves stage 4, or clearing
  reg  signed [31:0]  skid_low;
  reg  signed [31:0]  out_low;
  reg  signed [31:0]  skid_high;
  reg  signed [31:0]  out_high;

  assign out_free = ~out_valid | m_axis_tready;
  assign stalled_next = ~out_free & (stalled | valid[6]);

  // ---- Stage 0
  always @(posedge aclk) begin
    if (running) begin
      // s1 = 1/16*x0 + x1
      s1 <= {{x1[15], x1} + {{5{x0[15]}}, x0[15:4]}, x0[3:0]};
      // s2 = -3*x0
      s2 <= {{{2{x0[15]}}, x0[15:2]} - x0, x0[1:0]};
      // s3 = 17/16*x1
      s3 <= {x1[15], {1'b0, x1[14:0]} + {1'b0, {3{x1[15]}}, x1[15:4]}, x1[3:0]};
      // s4 = x0 + 4*x1
      s4 <= {{x1[15], x1} + {{3{x0[15]}}, x0[15:2]}, x0[1:0]};
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (running) begin
      // u1 = -47/16*x0 + x1
      u1 <= {s2 + {s1[20], s1[20:4]}, s1[3:0]};
      // v1 = x0 + 47/16*x1
      v1 <= {s4[17:0], 4'd0} - {s3[20], s3};
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (running) begin
      u1_d1 <= u1;
      // u2 = u1 + 3/4*v1[k-1]
      u2 <= {{s5[23], s5[23:2]} + {u1[21], u1}, s5[1:0]};
      // s6 = 1/4*u1 + v1[k-1]
      s6 <= {{{3{u1[21]}}, u1[21:2]} + {v1_d1[21], v1_d1}, u1[1:0]};
    end
  end

  // ---- Stage 2: words that later beats need too
  always @(posedge aclk) begin
    if (advance2) begin
      v1_d1 <= v1;
      // s5 = 3/4*v1
      s5 <= {v1, 2'd0} - {{2{v1[21]}}, v1};
      if (clearing) begin
        v1_d1 <= 22'd0; s5 <= 24'd0;
      end
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (running) begin
      // u3 = -u2 + 1/4*v2[k-1]
      u3 <= {{{2{v2[24]}}, v2[24:2]} - u2, v2[1:0]};
      // v3 = 1/4*u2 + v2[k-1]
      v3 <= {v2 + {{2{u2[24]}}, u2[24:2]}, u2[1:0]};
    end
  end

  // ---- Stage 3: words that later beats need too
  always @(posedge aclk) begin
    if (advance3) begin
      // v2 = -3/4*u1 + v1[k-1]
      v2 <= {s6[24:2] - {u1_d1[21], u1_d1}, s6[1:0]};
      if (clearing) begin
        v2 <= 25'd0;
      end
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (running) begin
      u3_d1 <= u3;
      v3_d2 <= v3_d1;
      // s7 = u3 + v3[k-1]
      s7 <= {u3[26], u3} + {v3_d1[26], v3_d1};
      // s8 = u3 - v3[k-1]
      s8 <= {u3[26], u3} - {v3_d1[26], v3_d1};
    end
  end

  // ---- Stage 4: words that later beats need too
  always @(posedge aclk) begin
    if (advance4) begin
      v3_d1 <= v3;
      if (clearing) begin
        v3_d1 <= 27'd0;
      end
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (running) begin
      // u4 = u3 + 17*v3[k-1]
      u4 <= {{{4{s7[27]}}, s7[27:4]} + {v3_d2[26], v3_d2}, s7[3:0]};
      // v4 = 17*u3 - v3[k-1]
      v4 <= {{{4{s8[27]}}, s8[27:4]} + {u3_d1[26], u3_d1}, s8[3:0]};
    end
  end

  // ---- Valid bits
  always @(posedge aclk) begin
    if (~stalled) begin
      valid <= {valid[5:1], s_axis_tvalid};
    end
    if (!aresetn) begin
      valid <= 6'd0;
    end
  end

  // ---- The skid register catches the result that is under way when the sink stalls
  always @(posedge aclk) begin
    if (running) begin
      skid_low <= u4;
      skid_high <= v4;
    end
  end

  // ---- Output register, zero between results
  always @(posedge aclk) begin
    if (out_free) begin
      out_valid <= valid[6] | stalled;
      out_low <= stalled ? skid_low : (u4 & {32{valid[6]}});
      out_high <= stalled ? skid_high : (v4 & {32{valid[6]}});
    end
    if (!aresetn) begin
      out_valid <= 1'b0; out_low <= 32'd0; out_high <= 32'd0;
    end
  end

  // ---- Stall when a result finds the output register taken
  always @(posedge aclk) begin
    stalled <= stalled_next;
    running <= ~stalled_next;
    clearing <= 1'b0;
    advance2 <= ~stalled_next & (stalled ? valid[2] : valid[1]);
    advance3 <= ~stalled_next & (stalled ? valid[3] : valid[2]);
    advance4 <= ~stalled_next & (stalled ? valid[4] : valid[3]);
    if (!aresetn) begin
      stalled <= 1'b0; running <= 1'b1; clearing <= 1'b1; advance2 <= 1'b1; advance3 <= 1'b1;
      advance4 <= 1'b1;
    end
  end

  assign s_axis_tready = running;
  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[31:0] = out_low;
  assign m_axis_tdata[63:32] = out_high;

  // Padding, and bits that are finer or wider than any reader needs.
  wire unused = &{
    s4[18],
    1'b0
  };

endmodule

`default_nettype wire
