// An AXI-Stream crossbar with a register at each input and a round-robin arbiter at each output.
//
// The arbiters look at what the registers will hold next, so a grant comes together with its beat: the latency is
// 1 cycle, and packets follow one another without a gap. An output stays with an input until its packet's last beat.
module axis_crossbar #(
    parameter int Inputs = 8,
    parameter int Outputs = 8,
    parameter int DataWidth = 32,  // whole bytes
    localparam int KeepWidth = DataWidth / 8,
    localparam int DestWidth = Outputs > 1 ? $clog2(Outputs) : 1
) (
    input  logic                         aclk,
    input  logic                         aresetn,        // synchronous
    input  logic [           Inputs-1:0] s_axis_tvalid,
    output logic [           Inputs-1:0] s_axis_tready,
    input  logic [ Inputs*DataWidth-1:0] s_axis_tdata,
    input  logic [ Inputs*KeepWidth-1:0] s_axis_tkeep,
    input  logic [           Inputs-1:0] s_axis_tlast,
    input  logic [ Inputs*DestWidth-1:0] s_axis_tdest,   // the output; it holds through a packet
    output logic [          Outputs-1:0] m_axis_tvalid,
    input  logic [          Outputs-1:0] m_axis_tready,
    output logic [Outputs*DataWidth-1:0] m_axis_tdata,
    output logic [Outputs*KeepWidth-1:0] m_axis_tkeep,
    output logic [          Outputs-1:0] m_axis_tlast
);
  localparam int Levels = Inputs > 1 ? $clog2(Inputs) : 1;
  localparam int Lanes = 1 << Levels;  // the arbiters' width

  logic [Lanes-1:0] full_q, last_q, full_d;
  logic [DataWidth-1:0] data_q[Lanes];
  logic [KeepWidth-1:0] keep_q[Lanes];
  logic [DestWidth-1:0] dest_q[Lanes], dest_d[Lanes];
  logic [Outputs-1:0] granted;
  logic [Levels-1:0] grant[Outputs];

  for (genvar i = 0; i < Lanes; i++) begin : g_input
    if (i < Inputs) begin : g_used
      logic chosen, taken;
      assign chosen = granted[dest_q[i]] && grant[dest_q[i]] == Levels'(i);
      assign taken = chosen && m_axis_tready[dest_q[i]];
      assign s_axis_tready[i] = !full_q[i] || taken;
      assign full_d[i] = s_axis_tready[i] ? s_axis_tvalid[i] : 1'b1;
      assign dest_d[i] = s_axis_tready[i] ? s_axis_tdest[i*DestWidth+:DestWidth] : dest_q[i];

      always_ff @(posedge aclk) begin
        full_q[i] <= aresetn && full_d[i];
        dest_q[i] <= dest_d[i];
        if (s_axis_tready[i]) begin
          data_q[i] <= s_axis_tdata[i*DataWidth+:DataWidth];
          keep_q[i] <= s_axis_tkeep[i*KeepWidth+:KeepWidth];
          last_q[i] <= s_axis_tlast[i];
        end
      end
    end else begin : g_unused
      assign {full_d[i], dest_d[i]} = '0;
      always_ff @(posedge aclk) {full_q[i], last_q[i], data_q[i], keep_q[i], dest_q[i]} <= '0;
    end
  end

  for (genvar o = 0; o < Outputs; o++) begin : g_output
    logic [Lanes-1:0] request;
    logic finished, unused_valid;

    for (genvar i = 0; i < Lanes; i++) begin : g_request
      assign request[i] = full_d[i] && dest_d[i] == DestWidth'(o);
    end
    assign finished = m_axis_tvalid[o] && m_axis_tready[o] && m_axis_tlast[o];

    arbiter #(.Ports(Lanes)) u_arbiter (
        .clk_i(aclk), .rst_ni(aresetn), .valid_i(!granted[o] || finished), .advance_i(1'b1), .request_i(request),
        .valid_o(unused_valid), .granted_o(granted[o]), .grant_o(grant[o])
    );

    assign m_axis_tvalid[o] = granted[o] && full_q[grant[o]];
    assign m_axis_tdata[o*DataWidth+:DataWidth] = data_q[grant[o]];
    assign m_axis_tkeep[o*KeepWidth+:KeepWidth] = keep_q[grant[o]];
    assign m_axis_tlast[o] = last_q[grant[o]];
  end
endmodule
