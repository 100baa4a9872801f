// Projects as they come from a clone: nothing in them is set up for Wirewrap.
import { TOY } from "./toy-cpu";

/** A monitor that sets the stack up and waits for a key, and a game that needs two files which its build makes. */
export const WITH_MONITOR = {
  "monitor/system.inc": "UART_SEND .EQU 0xFF13\n",
  "monitor/monitor.asm": `#include "system.inc"
        RBRA COLD, 1
put!    MOVE UART_SEND, R0
        MOVE R8, @R0
        MOVE @R13++, R15
COLD    MOVE 0xFE00, R13
        MOVE 0x0057, R9
        MOVE 0xFF11, R0
WAIT    MOVE @R0, R1
        AND 1, R1
        RBRA WAIT, Z
        HALT
`,
  "kit/system.h": "#define UART_SEND 0xFF13\n",
  "demos/game.asm": `#include "../kit/system.inc"
#include "../kit/monitor.def"
        .ORG 0x8000
START   MOVE R9, R8
        ASUB put, 1
        MOVE 0x0021, R8
        ASUB put, 1
        HALT
`,
};

/** Its program includes neither its rules nor the folder of its library. The rules pass their operands to a helper. */
export const WITH_RULES = {
  "src/count.asm": `#include "limits.inc"
        move r0, FIRST
again:  add r0, 1
        add r0, 2
        stop
`,
  "lib/limits.inc": "FIRST = 40\n",
  "cpu/tiny.asm": `#subruledef reg {
  r0 => 0
  r1 => 1
}
#subruledef op {
  movei => 0
  addi => 1
}
#ruledef {
  form {o: op}, {d: reg}, {k: u8} => 0x1 @ o\`3 @ d\`1 @ k
  move {d: reg}, {k: u8} => asm { form movei, {d}, {k} }
  add {d: reg}, {k: u8} => asm { form addi, {d}, {k} }
  stop => 0xFF
}
`,
};

/** On this one, zeros are an instruction. */
export const SLIDING_TOY = `${TOY}instruction "nop" { bits 0x00; nothing }\n`;
