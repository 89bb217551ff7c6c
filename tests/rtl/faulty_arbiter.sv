// Breaks the drivers' contract in the way that Fault selects.
module faulty_arbiter #(
    parameter int Ports = 4,
    parameter int Fault = 0,
    localparam int Silent = 0,
    localparam int Unsteady = 1,
    localparam int Finishing = 2,
    localparam int Narrow = 3,
    localparam int GrantBits = Fault == Narrow ? 1 : $clog2(Ports)
) (
    input  logic                 clk_i,
    input  logic                 rst_ni,
    input  logic                 valid_i,
    input  logic                 advance_i,
    input  logic [    Ports-1:0] request_i,
    output logic                 valid_o,
    output logic                 granted_o,
    output logic [GrantBits-1:0] grant_o
);
  assign granted_o = advance_i;
  assign grant_o   = '0;

  always @(posedge clk_i) begin
    valid_o <= rst_ni && valid_i && Fault != Silent && !(Fault == Unsteady && request_i != '0);
    if (Fault == Finishing && request_i != '0) $finish;
  end
endmodule
