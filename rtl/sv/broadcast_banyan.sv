// Lee's broadcast banyan. Each column looks at one bit of a cell's interval, highest first, and sends the
// cell up, down, or both ways with the interval split (Boolean interval splitting). Cells packed from lane
// 0, with rising and disjoint intervals, never collide.
// Latency is log2(Ports) cycles, a column each. O(Ports log^2 Ports) cells.
module broadcast_banyan #(
    parameter int Ports = 8,
    parameter int Payload = 2 * $clog2(Ports),  // bits copied beside the interval
    localparam int Levels = $clog2(Ports),
    localparam int Cell = Payload + 2 * Levels
) (
    input  logic                  clk_i,
    input  logic                  rst_ni,
    input  logic                  valid_i,
    input  logic                  collision_i,  // carried along to collision_o
    input  logic [     Ports-1:0] busy_i,
    input  logic [Ports*Cell-1:0] cells_i,      // {payload, last output, first output}
    output logic                  valid_o,
    output logic [     Ports-1:0] busy_o,
    output logic [Ports*Cell-1:0] cells_o,
    output logic                  collision_o   // two cells wanted one link, and one of them was lost
);
  for (genvar k = 0; k < Levels; k++) begin : g_column
    localparam int Bit = Levels - 1 - k;
    localparam logic [Levels-1:0] Below = {Levels{1'b1}} >> (k + 1);

    logic valid, collided;
    logic [Ports-1:0] busy;
    logic [Ports*Cell-1:0] cells, cells_q;
    logic valid_q  /*verilator public_flat_rd*/;
    logic collided_q  /*verilator public_flat_rd*/;
    logic [Ports-1:0] busy_q  /*verilator public_flat_rd*/;

    if (k == 0) begin : g_first
      assign {valid, collided} = {valid_i, collision_i};
      assign busy = busy_i;
      assign cells = cells_i;
    end else begin : g_later
      assign {valid, collided} = {g_column[k-1].valid_q, g_column[k-1].collided_q};
      assign busy = g_column[k-1].busy_q;
      assign cells = g_column[k-1].cells_q;
    end

    always_ff @(posedge clk_i) begin : replicate
      logic [Cell-1:0] own, other;
      logic [Payload-1:0] payload;
      logic [Levels-1:0] low, high;
      logic [Ports-1:0] clash;
      logic straight, crossed;
      valid_q <= rst_ni && valid;
      if (valid) begin
        for (int lane = 0; lane < Ports; lane++) begin
          own = cells[lane*Cell+:Cell];
          other = cells[(lane^(1<<Bit))*Cell+:Cell];
          straight = busy[lane] && (lane[Bit] ? own[Levels+Bit] : !own[Bit]);
          crossed = busy[lane^(1<<Bit)] && (lane[Bit] ? other[Levels+Bit] : !other[Bit]);
          {payload, high, low} = straight ? own : other;
          if (low[Bit] != high[Bit]) begin
            if (lane[Bit]) low = high & ~Below;
            else high = low | Below;
          end
          clash[lane] = straight && crossed;
          busy_q[lane] <= straight || crossed;
          cells_q[lane*Cell+:Cell] <= {payload, high, low};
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
        assert (!busy_o[lane] || cells_o[lane*Cell+:2*Levels] == {2{lane[Levels-1:0]}})
        else $error("the copy on output %0d has another address", lane);
      end
    end
  end
`endif
endmodule
