// A two-port AXI4-Stream switch with a FIFO at each input. It is right in mood 0, and stress_test.cpp says what the
// other moods do. It holds its senders to the rules.
module moody_switch (
    input  logic             clk,
    input  logic             rst,
    input  logic [ 7:0]      mood,
    input  logic [ 1:0]      s_tvalid,
    output logic [ 1:0]      s_tready,
    input  logic [ 1:0][31:0] s_tdata,
    input  logic [ 1:0][ 3:0] s_tkeep, s_tstrb, s_tid, s_tuser,
    input  logic [ 1:0]      s_tlast, s_tdest,
    output logic [ 1:0]      m_tvalid,
    input  logic [ 1:0]      m_tready,
    output logic [ 1:0][31:0] m_tdata,
    output logic [ 1:0][ 3:0] m_tkeep, m_tstrb, m_tuser,
    output logic [ 1:0][ 4:0] m_tid,
    output logic [ 1:0]      m_tlast, m_tdest,
    output logic             busy
);
  typedef struct packed {
    logic [31:0] data;
    logic [3:0]  keep, strb, id, user;
    logic        last, dest;
  } beat_t;

  beat_t fifo[2][4], head[2], beat[2];
  logic [1:0][2:0] wr, rd;
  logic [1:0][15:0] stalled;
  logic [1:0][3:0] old_id;
  logic [1:0][1:0] count;
  logic [1:0] has, full, push, pop, locked, owner, pick, saw_ready;
  logic [15:0] age;
  logic [5:0] idle;
  logic was_rst, awake;
  logic ran = 1'b0;

  assign busy  = has != '0;
  assign awake = !rst && !(mood == 21 && age < 16'd11000) && !(mood == 24 && idle > 6'd4);

  for (genvar i = 0; i < 2; i++) begin : g_input
    assign head[i] = fifo[i][rd[i][1:0]];
    assign has[i] = wr[i] != rd[i];
    assign full[i] = wr[i] == (rd[i] ^ 3'd4);
    assign s_tready[i] = awake && (!full[i] || mood == 7 && stalled[0] == 16'd900) && !(mood == 23 && s_tdest[i] == 1'(i));
    assign push[i] = s_tready[i] && !full[i] && (s_tvalid[i] || mood == 11 && s_tid[i] == 4'd9);
    assign pop[i] = m_tvalid[head[i].dest] && m_tready[head[i].dest] && pick[head[i].dest] == 1'(i);

    always_ff @(posedge clk) begin
      if (push[i]) fifo[i][wr[i][1:0]] <= {s_tdata[i], s_tkeep[i], s_tstrb[i], s_tid[i], s_tuser[i], s_tlast[i], s_tdest[i]};
      wr[i] <= rst ? '0 : wr[i] + 3'(push[i]);
      rd[i] <= rst && !(mood == 9 && ran) ? '0 : rd[i] + 3'(pop[i]);
      assert (!s_tvalid[i] || !was_rst) else $error("valid at the first edge after reset");
      assert (!s_tvalid[i] || (s_tstrb[i] & ~s_tkeep[i]) == '0) else $error("a strobe without keep");
    end
  end

  for (genvar o = 0; o < 2; o++) begin : g_output
    assign pick[o] = locked[o] || !(has[!owner[o]] && head[!owner[o]].dest == 1'(o)) ? owner[o] : !owner[o];
    assign beat[o] = head[pick[o]];
    assign m_tvalid[o] = has[pick[o]] && beat[o].dest == 1'(o) && !rst && !(mood == 1 && !saw_ready[o])
                         && !(mood == 12 && stalled[o] == 16'd200) || mood == 14 && rst && ran;
    assign m_tdata[o] = mood == 8 && beat[o].keep == 4'b0001 ? '0 : beat[o].data;
    assign m_tkeep[o] = beat[o].keep;
    assign m_tlast[o] = mood == 23 ? count[o] == 2'd3 : beat[o].last;
    assign m_tstrb[o] = mood == 4 ? beat[o].strb >> 1 : mood == 22 ? beat[o].keep : beat[o].strb;
    assign m_tid[o] = mood == 22 || mood == 13 && o == 1 ? '0 : {mood == 20 && pick[o], mood == 2 ? old_id[o] : beat[o].id};
    assign m_tuser[o] = mood == 22 ? '0 : beat[o].user & (mood == 3 ? 4'b0111 : 4'b1111);
    assign m_tdest[o] = beat[o].dest ^ (mood == 5);

    always_ff @(posedge clk) begin
      saw_ready[o] <= m_tready[o] || m_tvalid[o];
      stalled[o] <= m_tready[o] ? '0 : stalled[o] + 16'd1;
      if (m_tvalid[o]) {locked[o], owner[o]} <= {!(m_tready[o] && m_tlast[o]), pick[o]};
      else if (mood == 6) locked[o] <= 1'b0;
      if (m_tvalid[o] && m_tready[o]) {old_id[o], count[o]} <= {beat[o].id, count[o] + 2'd1};
      if (rst) {stalled[o], old_id[o], count[o]} <= '0;
      if (rst && !(mood == 10 && ran)) locked[o] <= 1'b0;
    end
  end

  always_ff @(posedge clk) begin
    was_rst <= rst;
    ran <= ran || !rst;
    age <= rst ? '0 : age + 16'(age != '1);
    // Once asleep, it takes until the count runs over to wake.
    idle <= rst || idle <= 6'd4 && (s_tvalid != '0 || busy) ? '0 : idle + 6'(idle < 6'd5 || s_tvalid != '0);
  end
endmodule
