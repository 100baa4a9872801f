// Random RISC-V sources that use as much of the GNU assembler's dialect as the `gnu` dialect claims.
import { seeded } from "../support/random-programs";

const REGISTERS = "zero ra sp gp t0 t1 t2 s0 fp s1 a0 a7 s2 s11 t3 t6 x0 x5 x17 x31".split(" ");
const SECTIONS = [
  ".text",
  ".data",
  ".section .rodata",
  '.section .text.startup,"ax"',
  '.section .data.late,"aw"',
  ".section .rodata.cst",
];
const LABELS = ["start", ".L2", "ZERO", "word", "a.b$c", "X2"];
const STRINGS = ['"plain"', '"a\\tb\\n"', '"\\101\\0\\7z"', '"\\x41, #; /* */"', '"é€"', '"\\"\\\\"', '""'];

const PRELUDE = `
.macro pair first, second=7
  .byte \\first, \\second
.endm
.macro spin count
  li t0, \\count
.Lspin\\@: addi t0, t0, -1; bnez t0, .Lspin\\@
.endm
.macro all values:vararg
  .irp each, \\values
    .half \\each
  .endr
.endm
.macro down n
  .if \\n > 0
    .byte \\n
    down "(\\n - 1)"
  .endif
.endm
.macro named stem
\\stem\\()_end\\@: .ascii "\\stem"
.endm
.set counter, 1
small = 12
`;

export function randomGnuProgram(seed: number) {
  const below = seeded(seed);
  const pick = <T>(items: readonly T[]) => items[below(items.length)];
  const either = (...makers: (() => string)[]) => pick(makers)();
  const word = (words: string) => pick(words.split(" "));
  const register = () => pick(REGISTERS);
  const label = () => pick([...LABELS, "1b", "1f", "2b", "2f", "zeros", "common"]);
  const codeLabel = () => word("9b 9f");
  const spelled = (n: number) => pick([`${n}`, `0x${n.toString(16)}`, `0b${n.toString(2)}`, `0${n.toString(8)}`]);
  const immediate = () =>
    either(
      () => `${below(4096) - 2048}`,
      () => spelled(below(2048)),
      () => "0xffffffff",
      () => "small",
      () => "'a'",
    );
  const wide = () =>
    either(
      immediate,
      () => spelled(below(2 ** 16) * 2 ** 16),
      () => spelled(below(2 ** 16) * 65537),
      () => word("0x7ffff800 0x80000000 -2147483648 0xfffff7ff 2048"),
    );
  const atom = (depth: number): string =>
    either(
      () => spelled(below(300)),
      () => word("counter small"),
      () => `${word("- ~ !")}${below(9)}`,
      () => (depth ? `(${expression(depth - 1)})` : "3"),
    );
  const expression = (depth: number): string => {
    let text = atom(depth);
    for (let count = below(4); count > 0; count--)
      text += either(
        () => ` ${word("+ - * & | ^ == != < <= > >= && ||")} ${atom(depth)}`,
        () => `${word("/ % << >>")}${1 + below(9)}`,
      );
    return text;
  };

  const instruction = () =>
    either(
      () =>
        `${word("add sub sll slt sltu xor srl sra or and mul mulhsu divu rem sgt sgtu")} ${register()}, ${register()}, ${register()}`,
      () => `${word("addi slti sltiu xori ori andi add and ADDI")} ${register()},${register()},${immediate()}`,
      () => `${word("slli srli srai sll sra")} ${register()}, ${register()}, ${below(32)}`,
      () => `${word("lui auipc")} ${register()}, ${spelled(below(2 ** 20))}`,
      () =>
        `${word("lb lh lw lbu lhu sb sh sw")} ${register()}, ${either(
          immediate,
          () => "",
          () => `%lo(${label()})`,
        )}(${register()})`,
      () => `${word("beq bne blt bge bltu bgeu bgt ble bgtu bleu")} ${register()}, ${register()}, ${codeLabel()}`,
      () => `${word("beqz bnez bltz bgez bgtz blez")} ${register()}, ${codeLabel()}`,
      () => `${word("j jal call tail")} ${codeLabel()}`,
      () =>
        `${word("mv move not neg seqz snez sltz sgtz zext.b zext.h sext.b sext.h jalr")} ${register()}, ${register()}`,
      () => `li ${word("a0 t1 s3")}, ${wide()}`,
      () => `${word("la lla lw lbu")} ${word("a0 t1 s3")}, ${label()}${pick(["", "+4", " - 2"])}`,
      () => `la a1, ${word("small counter later")}`,
      () => `${word("sw sb")} ${register()}, ${label()}, t0`,
      () => `lui a2, %hi(${label()} + ${below(4000)})`,
      () => `8: auipc a3, %pcrel_hi(${label()}); nop; addi a3, a3, %pcrel_lo(8b)`,
      () =>
        pick([
          "nop",
          "ret",
          "ecall",
          "ebreak",
          "fence",
          "fence rw, w",
          "fence.i",
          "jr t0",
          "jalr t0",
          "jalr t0, t1, 8",
          "jalr -4(a0)",
          "unimp",
        ]),
      () => `spin ${below(5000)}`,
    );
  const data = () =>
    either(
      () => `.word (${expression(2)}) & 0xffffffff, ${label()}`,
      () => `.quad ${expression(2)}`,
      () => `${word(".half .short .2byte")} ${below(60000) - 3000}`,
      () => `.byte (${expression(1)}) & 0xff`,
      () => `${word(".ascii .asciz .string")} ${pick(STRINGS)}, ${pick(STRINGS)}`,
      () => `${word(".space .skip")} ${1 + below(9)}${pick(["", ", 0x55"])}`,
      () => `.fill ${below(4)}, ${word("1 2 4 8")}, ${below(200)}`,
      () =>
        `${pick([`.align ${below(6)}`, `.p2align ${below(5)}`, `.balign ${2 ** below(6)}`])}${pick(["", "", ", 0xAA", ", 1, 3"])}`,
      () => `.word . - 7b, . - 7b`,
      () =>
        pick([
          `pair ${below(9)}`,
          `pair 1 + 1 ${below(9)}`,
          "pair second=1, first=2",
          "all 1, 2, 3",
          `down ${below(4)}`,
          "named stem",
        ]),
      () => `.rept ${below(3)}\n .byte counter & 0x7f\n .set counter, counter * 3 + 1\n.endr`,
      () => `.irpc digit, 305\n .byte \\digit\n.endr`,
      () =>
        `${pick([`.if ${expression(1)}`, ".ifdef small", ".ifndef nowhere", `.ifeq ${below(2)}`, ".ifc a,b", ".ifnb x"])}\n .byte 1\n.else\n .half 2\n.endif`,
      () => `counter = ${below(100)} /* a comment\n over two lines */`,
    );

  const lines = [PRELUDE, "1: 2:"];
  const undefinedLabels = [...LABELS];
  for (let piece = 0; piece < 8; piece++) {
    const section = pick(SECTIONS);
    const isCode = section.includes("text");
    // A branch to another section is the linker's business, and one that is not aligned is an error.
    lines.push(section);
    if (isCode) lines.push(".balign 4, 0", "9:");
    lines.push("7:");
    for (let count = below(25); count > 0; count--) {
      const name = below(6) === 0 ? (undefinedLabels.pop() ?? word("1 2")) : undefined;
      lines.push(
        `${name ? `${name}${pick([":", " :"])}` : ""}\t${isCode ? instruction() : data()}${pick(["", "", " # note", " ; /* note */"])}`,
      );
      if (isCode && below(12) === 0)
        lines.push(
          pick([
            `.align ${below(6)}`,
            ".balign 16",
            ".byte 1, 2, 3, 4",
            ".half 5; .balign 8",
            ".byte 6; .align 3",
            ".space 4200",
          ]),
        );
    }
    if (isCode) lines.push("9: nop");
  }
  lines.push(
    ".data",
    ...undefinedLabels.map((name) => `${name}: .byte 9`),
    "1: 2:",
    ".bss",
    `.space ${1 + below(9)}`,
    "zeros: .word 0",
  );
  return [...lines, ".local common", `.comm common, 6, ${2 ** below(4)}`, "later = 77", ""].join("\n");
}
