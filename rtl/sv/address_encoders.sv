// Lee's dummy address encoders: turn each grant into a cell whose interval is the outputs that it will fill.
// They also rotate the start port to lane 0, since ranks that wrap around would collide in the concentrator.
// Latency is 1 cycle. O(Ports log^2 Ports) cells, O(log Ports) deep.
module address_encoders #(
    parameter int Ports = 8,
    parameter int Width = $clog2(Ports) + 2,
    localparam int Levels = $clog2(Ports),
    localparam int Bits = Ports * Width,
    localparam int Cell = 4 * Levels
) (
    input  logic                  clk_i,
    input  logic                  rst_ni,
    input  logic                  valid_i,
    input  logic [    Levels-1:0] start_i,
    input  logic [      Bits-1:0] grant_i,
    input  logic [      Bits-1:0] first_i,
    input  logic [      Bits-1:0] rank_i,
    output logic                  valid_o,
    output logic [     Ports-1:0] busy_o,   // by lane, in service order
    output logic [Ports*Cell-1:0] cells_o   // {source, last output, first output, rank}
);
  always_ff @(posedge clk_i) begin : encode
    logic [Ports-1:0] busy;
    logic [Ports*Cell-1:0] cells;
    logic [2*Ports-1:0] busy_twice;
    logic [2*Ports*Cell-1:0] cells_twice;
    logic [Levels-1:0] low, high;
    valid_o <= rst_ni && valid_i;
    if (valid_i) begin
      for (int port = 0; port < Ports; port++) begin
        low = first_i[port*Width+:Levels];
        high = low + grant_i[port*Width+:Levels] - 1'b1;
        busy[port] = grant_i[port*Width+:Width] != '0;
        cells[port*Cell+:Cell] = {port[Levels-1:0], high, low, rank_i[port*Width+:Levels]};
      end
      busy_twice  = {busy, busy};
      cells_twice = {cells, cells};
      busy_o  <= busy_twice[{1'b0, start_i}+:Ports];
      cells_o <= cells_twice[start_i*Cell+:Ports*Cell];
    end
  end

`ifndef SYNTHESIS
  always @(posedge clk_i) begin
    if (rst_ni && valid_i) begin
      for (int port = 0; port < Ports; port++) begin
        if (grant_i[port*Width+:Width] != '0) begin
          assert (int'(first_i[port*Width+:Width]) + int'(grant_i[port*Width+:Width]) <= Ports)
          else $error("input %0d's interval runs past the last output", port);
          assert (int'(rank_i[port*Width+:Width]) < Ports) else $error("input %0d's rank is too high", port);
        end
      end
    end
  end
`endif
endmodule
