// The running adder of Lee's copy network, with the four service policies of Sikdar and Manjunath.
//
// Requests are summed in service order from the start port. A request is granted whole while the sum is
// within the capacity; the first to pass it gets what is left if split_i is set; no later one is served.
// Cyclic service starts the next slot at the request that passed the capacity, if one did.
//
// Latency is log2(Ports) + 3 cycles: rotate the start port to lane 0, one cycle for each level of a
// Kogge-Stone prefix sum, grant, rotate back. O(Ports log^2 Ports) cells; each stage is O(log Ports) deep.
// An acyclic slot may begin in every cycle; a cyclic one needs the last one's start, so it waits for valid_o.
module running_adder #(
    parameter int Ports = 8,  // a power of two, at least 2
    parameter int Width = $clog2(Ports) + 2,  // bits a lane, at least this; lane k is [k*Width +: Width]
    localparam int Levels = $clog2(Ports),
    localparam int Bits = Ports * Width
) (
    input  logic              clk_i,
    input  logic              rst_ni,       // synchronous
    input  logic              valid_i,      // the inputs below hold a slot's requests
    input  logic [  Levels:0] inputs_i,     // ports in use, 1 to Ports; the other lanes are ignored
    input  logic [  Levels:0] capacity_i,   // copies to grant at most, 0 to Ports
    input  logic              cyclic_i,
    input  logic              split_i,
    input  logic [  Bits-1:0] request_i,    // copies wanted; 0 if idle
    output logic              valid_o,      // the outputs below hold a slot's grants
    output logic [  Bits-1:0] grant_o,      // copies to make
    output logic [  Bits-1:0] first_o,      // copies granted earlier in the service order; 0 with no grant
    output logic [  Bits-1:0] rank_o,       // ports granted earlier in the service order; 0 with no grant
    output logic [Levels-1:0] next_start_o  // where the next slot's sum starts
);
  // The top bit of a lane's sum is sticky: once set, the sum is beyond any capacity.
  localparam logic [Bits-1:0] Sticky = {Ports{1'b1, {(Width - 1) {1'b0}}}};

  // Brings lane `origin` to lane 0. Unused lanes are idle, so wrapping at Ports is wrapping at inputs_i.
  function automatic logic [Bits-1:0] rotate(input logic [Bits-1:0] lanes, input logic [Levels-1:0] origin);
    logic [2*Bits-1:0] twice;
    twice  = {lanes, lanes};
    rotate = twice[origin*Width+:Bits];
  endfunction

  // Ports independent saturating adders: with the sticky bits masked, no carry leaves its lane.
  function automatic logic [Bits-1:0] add(input logic [Bits-1:0] a, input logic [Bits-1:0] b);
    add = ((a & ~Sticky) + (b & ~Sticky)) | ((a | b) & Sticky);
  endfunction

  // Level 0 holds the requests in service order. At level k, a lane holds the sum of the 2^k lanes that
  // end with it: of their copies, and of their activity bits, which the concentrator needs.
  for (genvar k = 0; k <= Levels; k++) begin : g_level
    logic valid_q  /*verilator public_flat_rd*/;
    logic [Bits-1:0] copies_q  /*verilator public_flat_rd*/;
    logic [Bits-1:0] active_q;
    logic [2*Levels+2:0] control_q;  // {cyclic, split, capacity, start}

    if (k == 0) begin : g_rotate
      always_ff @(posedge clk_i) begin : accept
        logic [Bits-1:0] copies, active;
        logic [Levels-1:0] origin;
        valid_q <= rst_ni && valid_i;
        if (valid_i) begin
          for (int lane = 0; lane < Ports; lane++) begin
            copies[lane*Width+:Width] = (Levels + 1)'(lane) < inputs_i ? request_i[lane*Width+:Width] : '0;
          end
          origin = cyclic_i ? next_start_o : '0;
          copies = rotate(copies, origin);
          for (int lane = 0; lane < Ports; lane++) begin
            active[lane*Width+:Width] = {{(Width - 1) {1'b0}}, copies[lane*Width+:Width] != '0};
          end
          copies_q  <= copies;
          active_q  <= active;
          control_q <= {cyclic_i, split_i, capacity_i, origin};
        end
      end
    end else begin : g_add
      localparam int Reach = Width << (k - 1);
      always_ff @(posedge clk_i) begin
        valid_q <= rst_ni && g_level[k-1].valid_q;
        if (g_level[k-1].valid_q) begin
          copies_q  <= add(g_level[k-1].copies_q, g_level[k-1].copies_q << Reach);
          active_q  <= add(g_level[k-1].active_q, g_level[k-1].active_q << Reach);
          control_q <= g_level[k-1].control_q;
        end
      end
    end
  end

  logic cyclic, split;
  logic [Levels:0] capacity;
  logic [Levels-1:0] start;
  assign {cyclic, split, capacity, start} = g_level[Levels].control_q;

  // The grants, still in service order.
  logic granted_q  /*verilator public_flat_rd*/;
  logic [Ports-1:0] over_q  /*verilator public_flat_rd*/;  // the running sum has passed the capacity
  logic [Bits-1:0] grant_q, first_q, rank_q;
  logic [Levels-1:0] start_q;
  logic cyclic_q;

  always_ff @(posedge clk_i) begin : decide
    logic [Width-1:0] limit, sum, earlier, rank, grant;
    logic over;
    granted_q <= rst_ni && g_level[Levels].valid_q;
    if (g_level[Levels].valid_q) begin
      limit   = Width'(capacity);
      earlier = '0;
      rank    = '0;
      for (int lane = 0; lane < Ports; lane++) begin
        sum   = g_level[Levels].copies_q[lane*Width+:Width];
        over  = sum > limit;
        grant = !over ? sum - earlier : split && earlier < limit ? limit - earlier : '0;
        over_q[lane] <= over;
        grant_q[lane*Width+:Width] <= grant;
        first_q[lane*Width+:Width] <= grant != '0 ? earlier : '0;
        rank_q[lane*Width+:Width] <= grant != '0 ? rank : '0;
        earlier = sum;
        rank    = g_level[Levels].active_q[lane*Width+:Width];
      end
      start_q  <= start;
      cyclic_q <= cyclic;
    end
  end

  logic any_unserved;
  logic [Levels-1:0] first_unserved;
  first_set #(.Ports(Ports)) u_unserved (.bits_i(over_q), .found_o(any_unserved), .index_o(first_unserved));

  always_ff @(posedge clk_i) begin
    valid_o <= rst_ni && granted_q;
    if (granted_q) begin
      grant_o <= rotate(grant_q, -start_q);
      first_o <= rotate(first_q, -start_q);
      rank_o  <= rotate(rank_q, -start_q);
    end
    if (!rst_ni) next_start_o <= '0;
    else if (granted_q) next_start_o <= cyclic_q && any_unserved ? start_q + first_unserved : start_q;
  end

`ifndef SYNTHESIS
  int in_flight_q;

  always @(posedge clk_i) begin : check
    int total;
    in_flight_q <= rst_ni ? in_flight_q + int'(valid_i) - int'(granted_q) : 0;
    if (rst_ni && valid_i) begin
      assert (inputs_i != 0 && int'(inputs_i) <= Ports) else $error("inputs_i is out of range");
      assert (int'(capacity_i) <= Ports) else $error("capacity_i exceeds Ports");
      assert (!cyclic_i || in_flight_q == 0) else $error("a cyclic slot began before the last one's grants");
    end
    if (rst_ni && granted_q) begin
      total = 0;
      for (int lane = 0; lane < Ports; lane++) begin
        if (grant_q[lane*Width+:Width] != '0)
          assert (int'(first_q[lane*Width+:Width]) == total) else $error("the granted intervals do not abut");
        total += int'(grant_q[lane*Width+:Width]);
      end
      assert (total <= Ports) else $error("more copies are granted than there are outputs");
    end
  end
`endif
endmodule
