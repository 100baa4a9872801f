import { existsSync, readFileSync, readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { detectCpus } from "../../core/project/detection";
import { resolveTarget } from "../../core/project/target";
import { SourceFile } from "../../core/text/source-file";
import { ROOT, bundled, catalogOf } from "../support/cpus";
import { DESCRIBED, lines, samplesOf } from "./support";

const detect = (text: string, name = "main.asm") =>
  detectCpus(bundled, [new SourceFile(`/project/${name}`, text)]).map(({ id }) => id);

function validCases(id: string) {
  const folder = `${ROOT}/test/conformance/${id}`;
  if (!existsSync(folder)) return [];
  return readdirSync(folder)
    .filter((name) => name.endsWith(".json") && !JSON.parse(readFileSync(`${folder}/${name}`, "utf8")).error)
    .map((name) => `${folder}/${name.replace(/json$/, "asm")}`);
}

/** A source for one of these may fit the other just as well. */
const PLAIN: Record<string, string> = { "qnice-1.2": "qnice", "vespa-axi": "vespa" };

describe.each(DESCRIBED)("%s", (id) => {
  test.each([...samplesOf(id), ...validCases(id)].map((path) => path.slice(ROOT.length + 1)))("%s", (path) => {
    const found = detect(readFileSync(`${ROOT}/${path}`, "utf8").replace(/.*wirewrap: cpu=.*/, ""));
    expect(found[0]).toBe(PLAIN[id] ?? id);
    expect(found).toContain(id);
  });
});

test("equals are all offered, the current revision first", () => {
  expect(detect(lines("mov t0, 5 | add t0, t0, t1 | ret"))).toEqual(["cesc16", "cesc16-early"]);
  expect(detect(lines("MOVE 1, R0 | INCRB | HALT"))).toEqual(["qnice"]);
});

test("RISC-V is the smallest set that has all of a source's instructions", () => {
  expect(detect(lines("^f: addi sp, sp, -16 | sw ra, 12(sp) | li t0, 5 | beqz a0, f | ret"))).toEqual([
    "rv32i",
    "rv32im",
  ]);
  expect(detect(lines(`${"addi t0, t0, 1 | ".repeat(500)} mul t0, t0, t0`))).toEqual(["rv32im"]);
});

test("a CPU that yields comes behind its equals", () => expect(detect(lines("NOP | HLT")).at(-1)).toBe("eater8"));

test("an author's file ending settles it", () => expect(detect("", "boot.syz")).toEqual(["syzygy-b100"]));

test("a mistake or two do not lose the CPU", () =>
  expect(detect(lines("MVI A, 01H | MVI B, 02H | ADD A, B | OUTX A | OUTQ A | HLT"))).toEqual(["sap8"]));

test("macros from an include that is missing are no mistakes", () =>
  expect(
    detect(lines('^#include "sysdef.asm" | MOVE TEXT, R8 | SYSCALL(puts, 1) | MOVE R8, @--SP | INCRB | RET')),
  ).toEqual(["qnice"]));

test.each(
  Object.entries({
    "x86, NASM":
      "section .text | global _start | ^_start: | mov eax, 4 | mov ebx, 1 | int 0x80 | call done | ^done: ret",
    "x86, mostly jumps": "^f: push ebp | push ebx | call g | test eax, eax | jz out | pop ebx | pop ebp | ^out: ret",
    "x86, logic": "^f: xor eax, eax | add eax, ebx | sub ecx, 1 | and eax, 255 | cmp eax, ecx | shl eax, 2 | ret",
    "x86, boot sector": "org 0x7C00 | ^start: cli | mov ax, 0 | jmp start | times 510-($-$$) db 0 | dw 0xAA55",
    "x86, AT&T": '^#include "defs.h" | .text | .globl f | ^f: pushq %rbp | movq %rsp, %rbp | call g | popq %rbp | ret',
    ARM: ".text | .global f | ^f: push {r4, lr} | mov r4, r0 | add r0, r0, r1 | sub r1, r1, #1 | bl g | pop {r4, pc}",
    "ARM, a leaf": "^f: mul r0, r0, r1 | add r0, r0, r2 | bx lr",
    "ARM, a loop": "mov r0, #0 | ^loop: add r0, r0, r1 | subs r1, r1, #1 | bne loop | ^end: b end",
    AArch64: "^f: stp x29, x30, [sp, -16]! | mov x29, sp | add w0, w0, w1 | bl g | ldp x29, x30, [sp], 16 | ret",
    RV64: "^f: addi sp, sp, -16 | sd ra, 8(sp) | li t0, 5 | add a0, a0, t0 | beqz a0, f | addi sp, sp, 16 | ret",
    "RISC-V with traps": `^f: ${"addi t0, t0, 1 | ".repeat(500)} csrw mtvec, t0 | ret`,
    MIPS: ".text | .globl main | ^main: li $v0, 4 | la $a0, text | syscall | j main | nop",
    "x86, from a compiler":
      '.file "a.c" | .text | .globl f | .type f, @function | ^f: | .cfi_startproc | movl %edi, %eax | ret | .cfi_endproc | .size f, .-f | .ident "GCC"',
    "6502": "^start: LDA #$01 | STA $0200 | INX | BNE start | JMP start",
    prose: "This is not a program. | It only looks like text.",
    "only data": ".org 0x100 | .word 1, 2, 3",
    empty: "",
  }),
)("%s fits none", (_, text) => expect(detect(lines(text))).toEqual([]));

test("rules that need the C preprocessor are for a CPU whose dialect has both", () => {
  const cpuFor = (text: string) => {
    const catalog = catalogOf({ "main.asm": text });
    return resolveTarget(catalog, [catalog.files.readText("/project/main.asm")!]).cpu!;
  };
  const rules = "#ruledef {\n  nop => 0x0000\n}\nnop\n";
  expect(cpuFor(rules).id).toBe("customasm");
  expect(cpuFor(`#define TWO 2\n${rules}`).dialect.preprocessor?.text).toBe("c");
});
