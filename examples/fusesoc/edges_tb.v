// Holds three pairs of samples at the input in turn, and checks what is made of each.

`timescale 1ns / 1ps

module edges_tb;
  reg       aclk = 1'b0;
  reg       aresetn = 1'b0;
  reg [7:0] first = 0, second = 0;
  wire      fine_edge, coarse_edge;

  always #5 aclk = !aclk;

  edges edges (
    .aclk        (aclk),
    .aresetn     (aresetn),
    .first       (first),
    .second      (second),
    .fine_edge   (fine_edge),
    .coarse_edge (coarse_edge)
  );

  task check(input [7:0] a, input [7:0] b, input [1:0] expected);
    begin
      first = a;
      second = b;
      repeat (10) @(negedge aclk);
      if ({coarse_edge, fine_edge} !== expected)
        $fatal(1, "FAIL edges: %0d and %0d give %b", a, b, {coarse_edge, fine_edge});
    end
  endtask

  initial begin
    repeat (2) @(negedge aclk);
    aresetn = 1'b1;
    check(40, 40, 2'b00);
    check(40, 41, 2'b01);
    check(40, 90, 2'b11);
    $display("PASS edges");
    $finish;
  end
endmodule
