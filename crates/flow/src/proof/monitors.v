// The rules of a handshake, on a core's ports alone. The bits of `faults` are those of `Fault`.
// Nothing is asked of the source or the sink, and nothing of a core while it is in reset.

module banksmith_hold #(
  parameter BITS = 1,
  parameter HAS_READY = 1
) (
  input  wire            clock, reset, s_valid, s_ready, m_valid, m_ready,
  input  wire [BITS-1:0] m_data,
  output wire [6:0]      faults
);
  reg            was_reset;
  reg            stalled;  // by the sink, or without tready by the source
  reg [BITS-1:0] shown;

  always @(posedge clock) begin
    was_reset <= reset;
    stalled   <= !reset && (HAS_READY ? m_valid && !m_ready : !s_valid);
    shown     <= m_data;
  end

  wire withdraws = HAS_READY && stalled && !m_valid;
  wire changes   = stalled && m_data != shown;
  wire survives  = was_reset && m_valid;
  assign faults = reset ? 7'd0 : {4'd0, survives, changes, withdraws};
endmodule

module banksmith_balance #(
  parameter signed BEATS = 1, RESULTS = 1, LAG = 0, CAPACITY = 1, PATIENCE = 1
) (
  input  wire       clock, reset, s_valid, s_ready, m_valid, m_ready,
  output wire [6:0] faults
);
  // Each beat adds RESULTS to the credit, and each result costs BEATS.
  localparam signed START = -LAG * RESULTS;
  localparam signed LEAST = START < 0 ? START : 0;
  localparam signed FULL  = (CAPACITY + 1) * BEATS;
  localparam        BITS  = $clog2(FULL + RESULTS - LEAST + 1) + 1;

  reg signed [BITS-1:0]        credit;
  reg [$clog2(PATIENCE + 1):0] silent, refused;  // clocks in a row

  wire is_due   = credit >= BEATS;
  wire is_mute  = is_due && !m_valid;
  wire refusing = s_valid && !s_ready && m_ready;

  always @(posedge clock) begin
    credit  <= reset ? START
             : credit + (s_valid && s_ready ? RESULTS : 0) - (m_valid && m_ready ? BEATS : 0);
    silent  <= !reset && is_mute ? silent + 1 : 0;
    refused <= !reset && refusing ? refused + 1 : 0;
  end

  wire invents   = (m_valid && !is_due) || credit < LEAST;
  wire loses     = is_mute && silent >= PATIENCE;
  wire overflows = credit >= FULL;
  wire jams      = refusing && refused >= PATIENCE;
  assign faults = reset ? 7'd0 : {jams, overflows, loses, invents, 3'd0};
endmodule
