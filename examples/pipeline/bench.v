// Runs program.hex until it halts, and writes run.vcd.
`timescale 1ns / 1ns
module bench;
  reg clk = 0, reset = 1;
  wire halted;
  pipe16 cpu (clk, reset, halted);

  always #5 clk = !clk;
  always @(posedge halted) #50 $finish;

  initial begin
    $readmemh("program.hex", cpu.code);
    $dumpfile("run.vcd");
    $dumpvars;
    #22 reset = 0;
    #30000 $finish;
  end
endmodule
