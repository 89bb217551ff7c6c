// A FIFO of bytes between two clocks and two widths, of which the output takes beats by a yumi.
module gearbox #(
    parameter int In  = 4,  // bytes
    parameter int Out = 8
) (
    input  logic                s_clk,
    input  logic                s_rst,
    input  logic                s_valid,
    output logic                s_ready,
    input  logic [ In-1:0][7:0] s_data,
    input  logic [ In-1:0]      s_keep,
    input  logic                s_last,
    input  logic                m_clk,
    input  logic                m_rst_n,
    output logic                m_valid,
    input  logic                m_yumi,
    output logic [Out-1:0][7:0] m_data,
    output logic [Out-1:0]      m_keep,
    output logic                m_last
);
  logic [7:0] bytes[32];
  logic [31:0] ends;
  logic [5:0] wr, rd, held, kept;

  assign held = wr - rd;
  assign s_ready = !s_rst && held <= 6'(32 - In);
  assign m_valid = m_rst_n && (m_last || kept == 6'(Out));

  always_comb begin
    {m_keep, m_last, kept} = '0;
    for (int b = 0; b < Out; b++) begin
      m_data[b] = bytes[5'(rd+6'(b))];
      if (!m_last && 6'(b) < held) {m_keep[b], m_last, kept} = {1'b1, ends[5'(rd+6'(b))], 6'(b + 1)};
    end
  end

  always_ff @(posedge s_clk) begin
    if (s_valid && s_ready) begin
      for (int b = 0; b < In; b++) begin
        bytes[5'(wr+6'(b))] <= s_data[b];
        ends[5'(wr+6'(b))]  <= s_last && b + 1 == $countones(s_keep);
      end
      wr <= wr + 6'($countones(s_keep));
    end
    if (s_rst) wr <= '0;
  end

  always_ff @(posedge m_clk) begin
    rd <= !m_rst_n ? '0 : m_yumi ? rd + kept : rd;
    assert (m_valid || !m_yumi) else $error("a yumi without valid");
  end
endmodule
