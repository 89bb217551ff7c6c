// One input and two outputs, with credits on both sides and the destination in a header's low bits.
module credit_fork (
    input  logic             clk,
    input  logic             rst_n,
    input  logic [7:0]       mood,  // 1 spends a credit that it lacks, 2 returns one too many, 3 hands them out
    input  logic             in_valid,
    output logic             in_credit,
    input  logic [31:0]      in_data,
    input  logic             in_last,
    output logic [1:0]       out_valid,
    input  logic [1:0]       out_credit,
    output logic [1:0][31:0] out_data,
    output logic [1:0]       out_last
);
  logic [32:0] fifo[4], head;
  logic [2:0] wr, rd, owed;
  logic [1:0][1:0] credits;
  logic within_packet, last_route, route, pop;

  assign head = fifo[rd[1:0]];
  assign route = within_packet ? last_route : head[2:0] == 3'd5;
  assign pop = rst_n && wr != rd && credits[route] != '0;
  assign out_valid = 2'(pop) << route;
  assign out_data = {2{head[31:0]}};
  assign out_last = {2{head[32]}};
  assign in_credit = owed != '0;

  always_ff @(posedge clk) begin
    if (in_valid) fifo[wr[1:0]] <= {in_last, in_data};
    wr <= wr + 3'(in_valid);
    rd <= rd + 3'(pop);
    owed <= owed + 3'(pop) - 3'(in_credit);
    if (pop) {within_packet, last_route} <= {!head[32], route};
    for (int o = 0; o < 2; o++) credits[o] <= credits[o] + 2'(out_credit[o]) - 2'(out_valid[o]);
    if (!rst_n) begin
      {wr, rd, within_packet} <= '0;
      credits <= {2{mood == 1 ? 2'd3 : 2'd2}};
      owed <= mood == 2 ? 3'd1 : mood == 3 ? 3'd4 : 3'd0;
    end
  end
endmodule
