import { expect } from "vitest";
import { type CustomasmTarget, assembleCustomasm } from "../../core/customasm/assemble";
import type { Sources } from "../../core/program/sources";
import { textOf } from "../../core/text/source-file";
import { type Tree, sourcesOf } from "../support/memory-files";

export const assemble = (source: string | Tree, more: Partial<Sources> = {}, target: CustomasmTarget = {}) =>
  assembleCustomasm(sourcesOf(typeof source === "string" ? { "main.asm": source } : source, more), target);

/** The output in hexadecimal, with `..` for a byte that is not written. */
export function bytes(source: string | Tree, more: Partial<Sources> = {}) {
  const { diagnostics, image } = assemble(source, more);
  expect(diagnostics.map(({ message }) => message)).toEqual([]);
  let text = "";
  for (const { address, units } of image.get("out")?.segments ?? []) {
    text = text.padEnd(2 * address, ".") + units.map((unit) => unit.toString(16).padStart(2, "0")).join("");
  }
  return text;
}

export const problems = (source: string | Tree) =>
  assemble(source).diagnostics.map(({ span, message }) => `«${textOf(span)}» ${message}`);

export const rules = (...lines: string[]) => `#ruledef {\n${lines.join("\n")}\n}\n`;

/** A small CPU with registers, addressing modes, a branch of two sizes and a macro. */
export const TOY = `#subruledef reg {
  r0 => 0x0
  r1 => 0x1
  sp => 0xf
}
#subruledef place {
  [{base: reg}] => 0x0 @ base
  [{base: reg}, {offset: s8}] => 0x1 @ base @ offset
}
#subruledef cond {
  eq => 0x0
  ne => 0x1
}
#ruledef {
  nop => 0x00 ; Does nothing.
  ; Copies a register.
  mov {d: reg}, {s: reg} => 0x10 @ d @ s
  mov {d: reg}, #{value: i8} => 0x2 @ d @ value
  ld {d: reg}, {p: place} => 0x3 @ d @ p
  b{c: cond} {target} => {
    way = target - $ - 2
    $assert(way >= -128 && way < 128)
    0x4 @ c @ way\`8
  }
  b{c: cond} {target: u16} => 0x5 @ c @ $le(target)
  clear {d: reg} => asm {
    mov {d}, #ZERO
    nop
  }
}
ZERO = 0
`;
