// The running adder's specification: a walk over the ports in service order.
// It has no clock and no tree.
module plain_adder #(
    parameter int Ports = 8,
    parameter int Width = $clog2(Ports) + 2,
    localparam int Levels = $clog2(Ports),
    localparam int Bits = Ports * Width
) (
    input  logic [  Levels:0] inputs_i,
    input  logic [  Levels:0] capacity_i,
    input  logic              cyclic_i,
    input  logic              split_i,
    input  logic [Levels-1:0] start_i,
    input  logic [  Bits-1:0] request_i,
    output logic [  Bits-1:0] grant_o,
    output logic [  Bits-1:0] first_o,
    output logic [  Bits-1:0] rank_o,
    output logic [Levels-1:0] next_start_o
);
  always_comb begin : serve
    logic [Levels-1:0] start, port;
    logic [Width-1:0] request, used, room, grant, rank;
    logic stopped;

    start = cyclic_i ? start_i : '0;
    next_start_o = start;
    {grant_o, first_o, rank_o, used, rank, stopped} = '0;
    for (int step = 0; step < Ports; step++) begin
      port = start + step[Levels-1:0];
      request = {1'b0, port} < inputs_i ? request_i[port*Width+:Width] : '0;
      room = Width'(capacity_i) - used;
      grant = stopped ? '0 : request <= room ? request : split_i ? room : '0;
      if (request > room && !stopped) begin
        stopped = 1'b1;
        if (cyclic_i) next_start_o = port;
      end
      grant_o[port*Width+:Width] = grant;
      first_o[port*Width+:Width] = grant != '0 ? used : '0;
      rank_o[port*Width+:Width] = grant != '0 ? rank : '0;
      used = used + grant;
      if (grant != '0) rank = rank + 1'b1;
    end
  end
endmodule
