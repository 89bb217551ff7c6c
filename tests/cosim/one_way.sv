// Two inputs and two outputs without a clock or the usual names: unpacked arrays in, numbered ports out, and a one-hot
// destination. Input 0 goes first.
module one_way #(
    parameter int Width = 8,
    parameter int Fault = 0
) (
    input  logic             enable,
    input  logic             push    [2],
    output logic             in_rdy  [2],
    input  logic [Width-1:0] in_msg  [2],
    input  logic [      1:0] in_sel  [2],
    output logic             out0_val,
    output logic             out1_val,
    input  logic             out0_rdy,
    input  logic             out1_rdy,
    output logic [Width-1:0] out0_msg,
    output logic [Width-1:0] out1_msg
);
  logic [1:0] first, second;
  assign first = push[0] && enable ? in_sel[0] : '0;
  assign second = push[1] && enable ? in_sel[1] & ~first : '0;
  // With Fault, input 1 loses a beat that meets one of input 0.
  assign in_rdy[0] = (first & {out1_rdy, out0_rdy}) != '0;
  assign in_rdy[1] = Fault != 0 || (second & {out1_rdy, out0_rdy}) != '0;
  assign {out1_val, out0_val} = first | second;
  assign out0_msg = first[0] ? in_msg[0] : in_msg[1];
  assign out1_msg = first[1] ? in_msg[0] : in_msg[1];
endmodule
