// A reverse banyan that moves each cell to the lane of its rank, which packs the cells from lane 0 as the
// broadcast banyan needs. Column k pairs the lanes that differ in bit k and steers by bit k of the rank.
// Ranks that count up in lane order never collide.
// Latency is log2(Ports) cycles, a column each. O(Ports log^2 Ports) cells.
module concentrator #(
    parameter int Ports = 8,
    parameter int Payload = 3 * $clog2(Ports),  // bits carried beside the rank
    localparam int Levels = $clog2(Ports),
    localparam int Cell = Payload + Levels
) (
    input  logic                  clk_i,
    input  logic                  rst_ni,
    input  logic                  valid_i,
    input  logic [     Ports-1:0] busy_i,
    input  logic [Ports*Cell-1:0] cells_i,     // {payload, rank}
    output logic                  valid_o,
    output logic [     Ports-1:0] busy_o,
    output logic [Ports*Cell-1:0] cells_o,
    output logic                  collision_o  // two cells wanted one link, and one of them was lost
);
  for (genvar k = 0; k < Levels; k++) begin : g_column
    logic valid, collided;
    logic [Ports-1:0] busy;
    logic [Ports*Cell-1:0] cells, cells_q;
    logic valid_q  /*verilator public_flat_rd*/;
    logic collided_q  /*verilator public_flat_rd*/;
    logic [Ports-1:0] busy_q  /*verilator public_flat_rd*/;

    if (k == 0) begin : g_first
      assign {valid, collided} = {valid_i, 1'b0};
      assign busy = busy_i;
      assign cells = cells_i;
    end else begin : g_later
      assign {valid, collided} = {g_column[k-1].valid_q, g_column[k-1].collided_q};
      assign busy = g_column[k-1].busy_q;
      assign cells = g_column[k-1].cells_q;
    end

    always_ff @(posedge clk_i) begin : steer
      logic [Cell-1:0] own, other;
      logic [Ports-1:0] clash;
      logic straight, crossed;
      valid_q <= rst_ni && valid;
      if (valid) begin
        for (int lane = 0; lane < Ports; lane++) begin
          own = cells[lane*Cell+:Cell];
          other = cells[(lane^(1<<k))*Cell+:Cell];
          straight = busy[lane] && own[k] == lane[k];
          crossed = busy[lane^(1<<k)] && other[k] == lane[k];
          clash[lane] = straight && crossed;
          busy_q[lane] <= straight || crossed;
          cells_q[lane*Cell+:Cell] <= straight ? own : other;
        end
        collided_q <= collided || clash != '0;
      end
    end
  end

  assign valid_o = g_column[Levels-1].valid_q;
  assign busy_o = g_column[Levels-1].busy_q;
  assign cells_o = g_column[Levels-1].cells_q;
  assign collision_o = g_column[Levels-1].collided_q;

`ifndef SYNTHESIS
  always @(posedge clk_i) begin
    if (rst_ni && valid_o) begin
      for (int lane = 0; lane < Ports; lane++) begin
        assert (!busy_o[lane] || cells_o[lane*Cell+:Levels] == lane[Levels-1:0])
        else $error("the cell on lane %0d has another rank", lane);
      end
    end
  end
`endif
endmodule
