// Small programs in several dialects, and the lines that random edits put into them.
import { ROOT } from "../support/cpus";

export interface Subject {
  readonly cpu: string;
  /** The first is the entry. `…` stands for some random plain lines. */
  readonly files: Record<string, string>;
  /** In a line, `§` stands for one of a few names, and `¤` for a number. */
  readonly plain: string[];
  readonly steering: string[];
}

const lines = (text: string) => text.split("|");

const CLASSIC = `cpu classic "Classic" extends "${ROOT}/bench/cpus/6502.isa"\ndialect { extends "classic" }`;

export const SUBJECTS: Record<string, Subject> = {
  "the C preprocessor": {
    cpu: "qnice",
    files: {
      "main.asm": `#define RET MOVE @R13++, R15|#define CALL(x) RSUB x, 1|LIMIT .EQU 3|…|#include "a.asm"|…|#ifdef ON|…|#else|…|#endif
        |.macro twice x|.l ADD \\x, R1| CALL(.l)|.endm|…|.if LIMIT > 2|…|.else|…|.endif|#include "b.asm"|…|#include "b.asm"|…`,
      "a.asm": "…|#define ON|#define SIZE 4|…",
      "b.asm": " RET| MOVE SIZE, R0| MOVE __LINE__, R1|| MOVE __COUNTER__, R2",
    },
    plain: lines(
      `§|§ RET|§! HALT|.§ INCRB| MOVE §, R1| RBRA .§, Z| CALL(§)| CALL(§.§)|§ .EQU ¤|§ .EQU § + SIZE| .DW §, ¤| .BLOCK ¤` +
        `| .ASCII_W "§"| twice §| twice| MOVE ¤, R2 // §| ADD R1, R2 §|; §|| MOVE “§”| .export §| .ORG ¤`,
    ),
    steering: lines(
      `#define § ¤|#undef ON|#if 0|#endif|/*|*/| RET \\|#include "b.asm"|#include "c.asm"|.ifdef §|.endif| CALL(|.include "b.asm"`,
    ),
  },
  "sections and the GNU dialect": {
    cpu: "rv32i",
    files: {
      "main.s": `.equ DEPTH, 2|_start:|…|.macro spin n|.Lspin\\@: addi t0, t0, \\n|bnez t0, .Lspin\\@|.endm|…|.data|…|.include "a.s"|…|.text|…
        |.macro maybe n|.if \\n|nop|.else|li a0, DEPTH|.endif|.endm|…|.comm pool, 8|…|.rept DEPTH|1: j 1b|.endr|…|.purgem spin|…`,
      "a.s": '…|.pushsection .rodata|…|.popsection|.section .debug, ""|…|.previous|.incbin "b.bin"|…',
      "b.bin": "abcd",
    },
    plain: lines(
      `§:|§: nop; nop|1:|2: j 1b|beq a0, a1, 2f|bnez a0, §|j § + 4|lw a0, §|li a0, §|li a1, ¤|la a2, §|call §|.word §, . - §|.byte ¤|.balign 8|.equ §, ¤|§ = § + 1` +
        `|spin ¤|maybe ¤|maybe 0|# §||nop /* § */|.space ¤|1: auipc a0, %pcrel_hi(§)|addi a0, a0, %pcrel_lo(1b)|.asciz "§"`,
    ),
    steering: lines(
      `.text|.bss|.if §|.ifdef §|.ifdef spin|.else|.endif|/*|*/|.macro §|.endm|.irp r, 1, 2; .word \\r; .endr|maybe §`,
    ),
  },
  "scopes, local labels and short forms": {
    cpu: CLASSIC,
    files: {
      "main.asm": `…|pair macro v| local skip| lda v| beq skip|@own: sta v|skip:| endm|…|.proc outer|…|.scope|…|.endscope|…|.endproc|…
        | include "a.asm"|…| if 0|…| endif|…|.scope inner|…|.endscope|…| end`,
      "a.asm": "…| org $F0|…",
    },
    plain: lines(
      `§:|§ nop|§: §: rts|@§:|.§: dex|@§: §:|@§ = ¤|:|+| bne :-| beq :+| bcc +| lda §| sta @§,x| jmp outer::§| lda §@§|§ = ¤|§ equ §+¤` +
        `|§ set ¤| db §, "§"| dw *| ds ¤| pair §| pair @§|pair ¤|; §|| lda #¤| align 4`,
    ),
    steering: lines(`.proc §|.proc @§|.scope §|.endscope| ifdef @§| ifdef §| if §| endif| rept 2| endr| end| exitm`),
  },
  blocks: {
    cpu: "lc3",
    files: { "main.asm": "…|.ORIG x3000|…|.END|…|.ORIG x4000|…|.END|…" },
    plain: lines(`§|§ ADD R1, R1, #1|BRz §|LD R0, §|§ .FILL §|.BLKW ¤|.STRINGZ "§"|; §||HALT`),
    steering: lines(".ORIG x5000|.END"),
  },
  variables: {
    cpu: "hack",
    files: { "main.asm": "…|…|…" },
    plain: lines("(§)|@§|@ §|@¤|D = M|0;JMP|// §||(SP)|@SP"),
    steering: lines(".ifdef§|.endif"),
  },
  "a front end of its own": {
    cpu: "anc216",
    files: { "main.anc216": 'use FIVE as 5|…|import "a.anc216"|…|if FIVE then|…|endif|…', "a.anc216": "…" },
    plain: lines("§:|global §: ret|jmp §|load r0, FIVE|load r1, sizeof §|word ¤|; §|"),
    steering: lines("use § as ¤|else|endif"),
  },
};
