// Pipe-16: fetch, decode, execute, memory and write-back, with forwarding and a stall behind a load.
module pipe16 (input clk, input reset, output reg halted);
  localparam ALU = 0, ADDI = 1, LI = 2, LUI = 3, LD = 4, ST = 5, BEQ = 6, BNE = 7, BLT = 8, JAL = 9, JR = 10, HALT = 15;

  reg [15:0] code [0:1023];
  reg [15:0] data [0:255];
  reg [15:0] registers [1:7];

  // What each stage holds. A stage that is not valid holds a bubble.
  reg [9:0] pc, id_pc, ex_pc, mem_pc, wb_pc;
  reg id_valid, ex_valid, mem_valid, wb_valid;
  reg [15:0] id_word, ex_word, ex_a, ex_b, mem_result, mem_store, wb_data;
  reg [3:0] mem_op;
  reg [2:0] ex_s, ex_t, mem_d, wb_d;
  reg mem_writes, wb_writes, wb_halts;

  wire reg_write = wb_valid && wb_writes;
  wire data_write = mem_valid && mem_op == ST;
  wire [7:0] data_address = mem_result[7:0];

  // Decode. The register file hands on what is being written to it.
  wire [2:0] id_s = id_word[8:6];
  wire [2:0] id_t = id_word[15:12] == ALU ? id_word[5:3] : id_word[11:9];
  wire [15:0] id_a = id_s == 0 ? 0 : reg_write && wb_d == id_s ? wb_data : registers[id_s];
  wire [15:0] id_b = id_t == 0 ? 0 : reg_write && wb_d == id_t ? wb_data : registers[id_t];

  // Execute. The newest result wins.
  wire [3:0] op = ex_word[15:12];
  wire [2:0] ex_d = ex_word[11:9];
  wire mem_forwards = mem_valid && mem_writes;
  wire [15:0] a = mem_forwards && mem_d == ex_s ? mem_result : reg_write && wb_d == ex_s ? wb_data : ex_a;
  wire [15:0] b = mem_forwards && mem_d == ex_t ? mem_result : reg_write && wb_d == ex_t ? wb_data : ex_b;
  wire [15:0] short = {{10{ex_word[5]}}, ex_word[5:0]};
  wire [15:0] long = {{7{ex_word[8]}}, ex_word[8:0]};
  wire [9:0] next = ex_pc + 1;

  reg [15:0] result;
  always @* case (op)
    ALU: case (ex_word[2:0])
      0: result = a + b;
      1: result = a - b;
      2: result = a & b;
      3: result = a | b;
      4: result = a ^ b;
      5: result = $signed(a) < $signed(b);
      6: result = a << b[3:0];
      7: result = $signed(a) >>> b[3:0];
    endcase
    LI: result = long;
    LUI: result = {ex_word[7:0], 8'b0};
    JAL: result = next;
    default: result = a + short;
  endcase

  wire holds = op == BEQ ? b == a : op == BNE ? b != a : op == BLT && $signed(b) < $signed(a);
  wire jumps = ex_valid && (holds || op == JAL || op == JR || op == HALT);
  wire [9:0] target = op == HALT ? ex_pc : op == JR ? a : next + (op == JAL ? long : short);
  wire stalls = id_valid && ex_valid && op == LD && (ex_d == id_s || ex_d == id_t);

  always @(posedge clk) begin
    if (!stalls) begin
      pc <= jumps ? target : pc + 1;
      id_valid <= !jumps;
      id_pc <= pc;
      id_word <= code[pc];
    end

    ex_valid <= id_valid && !jumps && !stalls;
    {ex_pc, ex_word, ex_s, ex_t, ex_a, ex_b} <= {id_pc, id_word, id_s, id_t, id_a, id_b};

    mem_valid <= ex_valid;
    mem_writes <= (op <= LD || op == JAL) && ex_d != 0;
    {mem_pc, mem_op, mem_d, mem_result} <= {ex_pc, op, ex_d, result};
    mem_store <= b;

    if (data_write) data[data_address] <= mem_store;
    wb_data <= mem_op == LD ? data[data_address] : mem_result;
    {wb_valid, wb_pc, wb_d, wb_writes} <= {mem_valid, mem_pc, mem_d, mem_writes};
    wb_halts <= mem_op == HALT;

    if (reg_write) registers[wb_d] <= wb_data;
    if (wb_valid && wb_halts) halted <= 1;
    if (reset) {pc, id_valid, ex_valid, mem_valid, wb_valid, halted} <= 0;
  end
endmodule
