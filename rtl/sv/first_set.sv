// Finds the lowest set bit of a vector. Combinational; O(Ports) cells, O(log Ports) deep.
module first_set #(
    parameter int Ports = 8,  // a power of two, at least 2
    localparam int Levels = $clog2(Ports)
) (
    input  logic [ Ports-1:0] bits_i,
    output logic              found_o,  // some bit is set
    output logic [Levels-1:0] index_o   // the lowest of them; 0 if there is none
);
  logic [Ports-1:0] lowest;

  assign lowest  = bits_i & -bits_i;
  assign found_o = |bits_i;

  for (genvar b = 0; b < Levels; b++) begin : g_encode
    localparam logic [Ports-1:0] HasBit = {(Ports >> (b + 1)) {{(1 << b) {1'b1}}, {(1 << b) {1'b0}}}};
    assign index_o[b] = |(lowest & HasBit);
  end
endmodule
