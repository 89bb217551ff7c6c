// An arbiter with no latency and a policy of its own: it starts each search at a pseudo-random port or, if Fixed, at 0.
module lottery_arbiter #(
    parameter int Ports = 4,
    parameter int Fixed = 0,
    localparam int Levels = $clog2(Ports)
) (
    input  logic              clk_i,
    input  logic              rst_ni,
    input  logic              valid_i,
    input  logic              advance_i,
    input  logic [ Ports-1:0] request_i,
    output logic              valid_o,
    output logic              granted_o,
    output logic [Levels-1:0] grant_o
);
  logic [15:0] lot_q;
  logic [Levels-1:0] start;

  always_ff @(posedge clk_i) lot_q <= !rst_ni ? 16'd1 : {lot_q[14:0], ^{lot_q[15], lot_q[13:12], lot_q[10]} ^ (valid_i && advance_i)};

  assign start = Fixed != 0 ? '0 : lot_q[Levels-1:0];
  assign valid_o = valid_i;
  assign granted_o = request_i != '0;
  always_comb begin
    grant_o = '0;
    for (int step = Ports - 1; step >= 0; step--) if (request_i[start+Levels'(step)]) grant_o = start + Levels'(step);
  end
endmodule
