// Tells whether a pair of samples differs at all, and whether it does in its top four bits.

`timescale 1ns / 1ps
`default_nettype none

module edges (
  input  wire       aclk,
  input  wire       aresetn,
  input  wire [7:0] first,
  input  wire [7:0] second,
  output wire       fine_edge,
  output wire       coarse_edge
);

  wire [31:0] fine_bands;
  wire [15:0] coarse_bands;
  wire        fine_valid, coarse_valid;
  wire [1:0]  unused_ready;
  wire        unused_low_bands = &{fine_bands[15:0], coarse_bands[7:0]};

  edges_fine_analysis fine (
    .aclk          (aclk),
    .aresetn       (aresetn),
    .s_axis_tdata  ({second, first}),
    .s_axis_tvalid (1'b1),
    .s_axis_tready (unused_ready[0]),
    .m_axis_tdata  (fine_bands),
    .m_axis_tvalid (fine_valid),
    .m_axis_tready (1'b1)
  );

  edges_coarse_analysis coarse (
    .aclk          (aclk),
    .aresetn       (aresetn),
    .s_axis_tdata  ({4'd0, second[7:4], 4'd0, first[7:4]}),
    .s_axis_tvalid (1'b1),
    .s_axis_tready (unused_ready[1]),
    .m_axis_tdata  (coarse_bands),
    .m_axis_tvalid (coarse_valid),
    .m_axis_tready (1'b1)
  );

  assign fine_edge   = fine_valid && fine_bands[31:16] != 16'd0;
  assign coarse_edge = coarse_valid && coarse_bands[15:8] != 8'd0;
endmodule

`default_nettype wire
