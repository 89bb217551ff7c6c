// Runs the running adder beside its specification, and raises differ_o if they disagree on the slot that
// begins in the first cycle. The adder's registers start at any value and its inputs are free in every cycle,
// so a proof for that slot holds whatever came before it and whatever else is in flight.
module running_adder_miter #(
    parameter int Ports = 8,
    localparam int Levels = $clog2(Ports),
    localparam int Bits = Ports * (Levels + 2)
) (
    input  logic            clk_i,
    input  logic            valid_i,  // after the first cycle
    input  logic [Levels:0] inputs_i,
    input  logic [Levels:0] capacity_i,
    input  logic            cyclic_i,
    input  logic            split_i,
    input  logic [Bits-1:0] request_i,
    output logic            differ_o
);
  localparam int Latency = Levels + 3;

  logic [Latency:0] age_q = 1;  // one-hot
  logic valid, legal_q;
  logic [Bits-1:0] grant, first, rank, plain_grant, plain_first, plain_rank;
  logic [Levels-1:0] start, plain_start;
  logic [3*Bits+Levels-1:0] want_q;

  running_adder #(.Ports(Ports)) u_adder (
      .clk_i, .rst_ni(1'b1), .valid_i(age_q[0] || valid_i), .inputs_i, .capacity_i, .cyclic_i, .split_i,
      .request_i, .valid_o(valid), .grant_o(grant), .first_o(first), .rank_o(rank), .next_start_o(start)
  );

  plain_adder #(.Ports(Ports)) u_plain (
      .inputs_i, .capacity_i, .cyclic_i, .split_i, .start_i(start), .request_i,
      .grant_o(plain_grant), .first_o(plain_first), .rank_o(plain_rank), .next_start_o(plain_start)
  );

  always_ff @(posedge clk_i) begin
    age_q <= age_q << 1;
    if (age_q[0]) begin
      legal_q <= capacity_i <= Ports[Levels:0];
      want_q  <= {plain_grant, plain_first, plain_rank, plain_start};
    end
  end

  assign differ_o = age_q[Latency] && legal_q && {valid, grant, first, rank, start} != {1'b1, want_q};
endmodule
