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
  input  wire       flushed,  // by now the core should have delivered all that is due
  output wire [6:0] faults
);
  // Each beat adds RESULTS to the credit, and each result costs BEATS.
  // It counts from ZERO, so as never to be negative. Words are no wider than they must be, which
  // makes the proof many times quicker.
  localparam ZERO = LAG > 0 ? LAG * RESULTS : 0;
  localparam BITS = $clog2(ZERO + (CAPACITY + 1) * BEATS + RESULTS + 1);
  localparam WAIT = $clog2(PATIENCE + 2);
  localparam [BITS-1:0] START = ZERO - LAG * RESULTS, GAIN = RESULTS, COST = BEATS, NONE = 0;
  localparam [BITS-1:0] DUE = ZERO + BEATS, FULL = ZERO + (CAPACITY + 1) * BEATS;
  localparam [WAIT-1:0] LIMIT = PATIENCE;

  reg [BITS-1:0] credit;
  reg [WAIT-1:0] silent, refused;  // clocks in a row

  wire is_due   = credit >= DUE;
  wire is_mute  = is_due && !m_valid;
  wire refusing = s_valid && !s_ready && m_ready;

  always @(posedge clock) begin
    credit  <= reset ? START
             : credit + (s_valid && s_ready ? GAIN : NONE) - (m_valid && m_ready ? COST : NONE);
    silent  <= !reset && is_mute ? silent + 1'b1 : 1'b0;
    refused <= !reset && refusing ? refused + 1'b1 : 1'b0;
  end

  wire invents   = m_valid && !is_due;
  wire loses     = (is_mute && silent >= LIMIT) || (is_due && flushed);
  wire overflows = credit >= FULL;
  wire jams      = refusing && refused >= LIMIT;
  assign faults = reset ? 7'd0 : {jams, overflows, loses, invents, 3'd0};
endmodule
