// The datapath of Lee's copy network: from the running adder's grants to the copy that each output carries.
//
// Latency is 2 log2(Ports) + 1 cycles: address encoders, concentrator, broadcast banyan. A slot may begin in
// every cycle. O(Ports log^2 Ports) cells; each stage is O(log Ports) deep.
module banyan #(
    parameter int Ports = 8,  // a power of two, at least 2
    parameter int Width = $clog2(Ports) + 2,  // bits a lane, at least this; lane k is [k*Width +: Width]
    localparam int Levels = $clog2(Ports),
    localparam int Bits = Ports * Width
) (
    input  logic              clk_i,
    input  logic              rst_ni,      // synchronous
    input  logic              valid_i,     // the inputs below hold a slot's grants
    input  logic [Levels-1:0] start_i,     // where the service order begins, or the first port granted in it
    input  logic [  Bits-1:0] grant_i,     // by input, from the running adder
    input  logic [  Bits-1:0] first_i,
    input  logic [  Bits-1:0] rank_i,
    output logic              valid_o,     // the outputs below hold a slot's copies
    output logic [ Ports-1:0] busy_o,      // by output: it carries a copy
    output logic [  Bits-1:0] source_o,    // the input that the copy came from; 0 if not busy
    output logic [  Bits-1:0] index_o,     // which of that input's copies it is, from 0; 0 if not busy
    output logic              collision_o  // two cells wanted one link, and one of them was lost
);
  localparam int Cell = 4 * Levels;

  logic encoded_valid, packed_valid, packed_collision;
  logic [Ports-1:0] encoded_busy, packed_busy;
  logic [Ports*Cell-1:0] encoded_cells, packed_cells, headers, copies;

  address_encoders #(.Ports(Ports), .Width(Width)) u_encoders (
      .clk_i, .rst_ni, .valid_i, .start_i, .grant_i, .first_i, .rank_i,
      .valid_o(encoded_valid), .busy_o(encoded_busy), .cells_o(encoded_cells)
  );

  concentrator #(.Ports(Ports), .Payload(3 * Levels)) u_concentrator (
      .clk_i, .rst_ni, .valid_i(encoded_valid), .busy_i(encoded_busy), .cells_i(encoded_cells),
      .valid_o(packed_valid), .busy_o(packed_busy), .cells_o(packed_cells), .collision_o(packed_collision)
  );

  // The rank has done its work. Lee's index reference, the interval's first output, takes its place:
  // {source, last, first, rank} becomes {reference, source, last, first}.
  localparam logic [Ports*Cell-1:0] Reference = {Ports{{Levels{1'b1}}, {(3 * Levels) {1'b0}}}};
  assign headers = ((packed_cells >> Levels) & ~Reference) | ((packed_cells << (2 * Levels)) & Reference);

  broadcast_banyan #(.Ports(Ports), .Payload(2 * Levels)) u_broadcast (
      .clk_i, .rst_ni, .valid_i(packed_valid), .collision_i(packed_collision), .busy_i(packed_busy),
      .cells_i(headers), .valid_o, .busy_o, .cells_o(copies), .collision_o
  );

  always_comb begin : translate
    logic [Levels-1:0] source, index;
    for (int port = 0; port < Ports; port++) begin
      source = busy_o[port] ? copies[port*Cell+2*Levels+:Levels] : '0;
      index = busy_o[port] ? Levels'(port) - copies[port*Cell+3*Levels+:Levels] : '0;
      source_o[port*Width+:Width] = Width'(source);
      index_o[port*Width+:Width] = Width'(index);
    end
  end
endmodule
