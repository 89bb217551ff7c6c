// A round-robin arbiter: grants the first request at or after a pointer, which is 0 after reset.
//
// The pointer moves only when told to, because iSLIP learns whether a grant was accepted after making it.
// If every grant is followed by advance_i, a standing request waits for at most Ports - 1 others.
// Latency is 1 cycle, and it can decide in every cycle. O(Ports) cells, O(log Ports) deep.
module arbiter #(
    parameter int Ports = 8,  // a power of two, at least 2; tie unused requests low
    localparam int Levels = $clog2(Ports)
) (
    input  logic              clk_i,
    input  logic              rst_ni,     // synchronous
    input  logic              valid_i,    // decide on request_i
    input  logic              advance_i,  // with valid_i: first move the pointer past the last grant, if any
    input  logic [ Ports-1:0] request_i,
    output logic              valid_o,    // the outputs below are new; they hold until the next decision
    output logic              granted_o,  // there was a request
    output logic [Levels-1:0] grant_o     // the port granted; 0 if none
);
  logic [Levels-1:0] pointer_q  /*verilator public_flat_rd*/;
  logic [Levels-1:0] pointer, first_ahead, first_of_all, choice;
  logic [Ports-1:0] ahead;
  logic any_ahead, any;

  assign pointer = advance_i && granted_o ? grant_o + 1'b1 : pointer_q;
  assign ahead   = request_i & ({Ports{1'b1}} << pointer);
  assign choice  = any_ahead ? first_ahead : first_of_all;

  first_set #(.Ports(Ports)) u_ahead (.bits_i(ahead), .found_o(any_ahead), .index_o(first_ahead));
  first_set #(.Ports(Ports)) u_wrapped (.bits_i(request_i), .found_o(any), .index_o(first_of_all));

  always_ff @(posedge clk_i) begin
    valid_o <= rst_ni && valid_i;
    if (!rst_ni) begin
      pointer_q <= '0;
      granted_o <= 1'b0;
      grant_o   <= '0;
    end else if (valid_i) begin
      pointer_q <= pointer;
      granted_o <= any;
      grant_o   <= choice;
    end
  end

`ifndef SYNTHESIS
  always @(posedge clk_i) begin
    if (rst_ni && valid_i) begin
      assert (request_i[choice] == (request_i != '0)) else $error("the port chosen made no request");
      assert (!request_i[pointer] || choice == pointer) else $error("the pointer's port was passed over");
    end
  end
`endif
endmodule
