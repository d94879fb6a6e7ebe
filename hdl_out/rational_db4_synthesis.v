// Module rational_db4_synthesis, written by banksmith. This file is free of any licence condition.
//
// One-level synthesis for the db4 wavelet in rationals: a lattice datapath of 16 adders.
// Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].
// Behind the analysis core, y is the input times 1.1317851..., 6 samples late, exactly.
// No bit is dropped: each result is exactly that of the filters.
//
// The ideal synthesis filters:
//   low   0.265625   0.780273   0.638916  -0.041443  -0.198181   0.029053   0.045898  -0.015625
//   high -0.015625  -0.045898   0.029053   0.198181  -0.041443  -0.638916   0.780273  -0.265625
//
// A field's value is its integer times its step:
//   s_axis_tdata[31:0]    low   32 bits, signed, step 1/16384
//   s_axis_tdata[63:32]   high  32 bits, signed, step 1/16384
//   m_axis_tdata[47:0]    y0    48 bits, signed, step 3.725290e-9
//   m_axis_tdata[95:48]   y1    48 bits, signed, step 3.725290e-9
//
// AXI4-Stream, one beat per clock, latency 7 clocks. Every result leaves without further
// input. Fields are padded to whole bytes: ignored on the way in, extended on the way out.
// One clock with aresetn low gives the state that an endless run of zero samples would leave.
//
// a_d2 is a, two registers later.

`timescale 1ns / 1ps
`default_nettype none

module rational_db4_synthesis (
  input  wire        aclk,
  input  wire        aresetn,

  input  wire [63:0] s_axis_tdata,
  input  wire        s_axis_tvalid,
  output wire        s_axis_tready,

  output wire [95:0] m_axis_tdata,
  output wire        m_axis_tvalid,
  input  wire        m_axis_tready
);

  wire signed [31:0]  low = s_axis_tdata[31:0];
  wire signed [31:0]  high = s_axis_tdata[63:32];
  reg  signed [31:0]  high_d1;

  reg  signed [36:0]  s1;            // step 9.536743e-7
  reg  signed [32:0]  s2;            // step 9.536743e-7

  reg  signed [36:0]  v3;            // step 9.536743e-7
  reg  signed [36:0]  u3;            // step 9.536743e-7
  reg  signed [36:0]  u3_d1;

  reg  signed [38:0]  u2;            // step 2.384186e-7
  reg  signed [38:0]  u2_d1;
  reg  signed [38:0]  v2;            // step 2.384186e-7
  reg  signed [38:0]  v2_d1;

  reg  signed [39:0]  s3;            // step 2.384186e-7
  reg  signed [41:0]  u1;            // step 5.960464e-8
  reg  signed [40:0]  s4;            // step 5.960464e-8
  reg  signed [41:0]  v1;            // step 5.960464e-8

  reg  signed [42:0]  s5;            // step 5.960464e-8
  reg  signed [45:0]  s6;            // step 3.725290e-9
  reg  signed [45:0]  s7;            // step 3.725290e-9
  reg  signed [42:0]  s8;            // step 5.960464e-8

  reg  signed [47:0]  v0;            // step 3.725290e-9
  reg  signed [47:0]  u0;            // step 3.725290e-9

  reg         [6:1]   valid;         // which stages hold a beat
  reg                 out_valid;
  wire                out_free;
  reg                 stalled;       // the skid register is full
  reg                 running;       // ~stalled, kept apart for the wide enables
  wire                stalled_next;
  reg                 clearing;      // the clock after reset
  reg                 advance2;      // a beat leaves stage 2, or clearing
  reg                 advance3;      // a beat leaves stage 3, or clearing
  reg  signed [47:0]  skid_y0;
  reg  signed [47:0]  out_y0;
  reg  signed [47:0]  skid_y1;
  reg  signed [47:0]  out_y1;

  assign out_free = ~out_valid | m_axis_tready;
  assign stalled_next = ~out_free & (stalled | valid[6]);

  // ---- Stage 0
  always @(posedge aclk) begin
    if (running) begin
      high_d1 <= high;
      // s1 = 17/64*low
      s1 <= {low[31], {1'b0, low[30:0]} + {1'b0, {3{low[31]}}, low[31:4]}, low[3:0]};
      // s2 = 1/64*low + 1/64*high
      s2 <= {high[31], high} + {low[31], low};
    end
  end

  // ---- Stage 1
  always @(posedge aclk) begin
    if (running) begin
      // v3 = 17/64*low - 1/64*high
      v3 <= s1 - {{5{high_d1[31]}}, high_d1};
      // u3 = 1/64*low + 17/64*high
      u3 <= {{{4{s2[32]}}, s2[32:4]} + {high_d1[31], high_d1}, s2[3:0]};
    end
  end

  // ---- Stage 2
  always @(posedge aclk) begin
    if (running) begin
      // u2 = 1/4*v3 - u3[k-1]
      u2 <= {{{2{v3[36]}}, v3[36:2]} - u3_d1, v3[1:0]};
      // v2 = v3 + 1/4*u3[k-1]
      v2 <= {v3 + {{2{u3_d1[36]}}, u3_d1[36:2]}, u3_d1[1:0]};
    end
  end

  // ---- Stage 2: words that later beats need too
  always @(posedge aclk) begin
    if (advance2) begin
      u3_d1 <= u3;
      if (clearing) begin
        u3_d1 <= 37'd0;
      end
    end
  end

  // ---- Stage 3
  always @(posedge aclk) begin
    if (running) begin
      // u1 = -3/4*v2[k-1] + u2[k-2]
      u1 <= {s3 + {{3{v2_d1[38]}}, v2_d1[38:2]}, v2_d1[1:0]};
      // v1 = v2 + 3/4*u2[k-1]
      v1 <= {{s4[40], s4[40:2]} + {v2[38], v2}, s4[1:0]};
    end
  end

  // ---- Stage 3: words that later beats need too
  always @(posedge aclk) begin
    if (advance3) begin
      u2_d1 <= u2;
      v2_d1 <= v2;
      // s3 = -v2 + u2[k-1]
      s3 <= {u2_d1[38], u2_d1} - {v2[38], v2};
      // s4 = 3/4*u2
      s4 <= {u2, 2'd0} - {{2{u2[38]}}, u2};
      if (clearing) begin
        u2_d1 <= 39'd0; v2_d1 <= 39'd0; s3 <= 40'd0; s4 <= 41'd0;
      end
    end
  end

  // ---- Stage 4
  always @(posedge aclk) begin
    if (running) begin
      // s5 = -3*u1
      s5 <= {{u1[41], u1[41:2]} - u1[40:0], u1[1:0]};
      // s6 = 1/16*u1 + v1
      s6 <= {v1 + {{4{u1[41]}}, u1[41:4]}, u1[3:0]};
      // s7 = u1 - 1/16*v1
      s7 <= {u1, 4'd0} - {{4{v1[41]}}, v1};
      // s8 = 3*v1
      s8 <= {v1[40:0], 2'd0} - {v1[41], v1};
    end
  end

  // ---- Stage 5
  always @(posedge aclk) begin
    if (running) begin
      // v0 = -47/16*u1 + v1
      v0 <= {{s5[42], s5} + {{2{s6[45]}}, s6[45:4]}, s6[3:0]};
      // u0 = u1 + 47/16*v1
      u0 <= {{{2{s7[45]}}, s7[45:4]} + {s8[42], s8}, s7[3:0]};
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
      skid_y0 <= v0;
      skid_y1 <= u0;
    end
  end

  // ---- Output register, zero between results
  always @(posedge aclk) begin
    if (out_free) begin
      out_valid <= valid[6] | stalled;
      out_y0 <= stalled ? skid_y0 : (v0 & {48{valid[6]}});
      out_y1 <= stalled ? skid_y1 : (u0 & {48{valid[6]}});
    end
    if (!aresetn) begin
      out_valid <= 1'b0; out_y0 <= 48'd0; out_y1 <= 48'd0;
    end
  end

  // ---- Stall when a result finds the output register taken
  always @(posedge aclk) begin
    stalled <= stalled_next;
    running <= ~stalled_next;
    clearing <= 1'b0;
    advance2 <= ~stalled_next & (stalled ? valid[2] : valid[1]);
    advance3 <= ~stalled_next & (stalled ? valid[3] : valid[2]);
    if (!aresetn) begin
      stalled <= 1'b0; running <= 1'b1; clearing <= 1'b1; advance2 <= 1'b1; advance3 <= 1'b1;
    end
  end

  assign s_axis_tready = running;
  assign m_axis_tvalid = out_valid;
  assign m_axis_tdata[47:0] = out_y0;
  assign m_axis_tdata[95:48] = out_y1;

endmodule

`default_nettype wire
