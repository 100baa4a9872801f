// The GNU dialect gives the bytes that GNU's own assembler and linker give (Debian package binutils-riscv64-unknown-elf).
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folderWith } from "../support/command";
import { assembleFor, show } from "../support/cpus";
import { randomGnuProgram } from "./gnu-programs";

const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1);
const RUNS = Number(process.env.FUZZ_RUNS ?? 150);

const LAYOUT = `SECTIONS {
  .text 0 : { *(.text) *(.text.*) }
  .rodata : ALIGN(4) { *(.rodata) *(.rodata.*) }
  .data : ALIGN(4) { *(.data) *(.data.*) }
  .bss : ALIGN(4) { *(.bss) }
}`;

function byGnu(source: string) {
  const cwd = folderWith({ "a.s": source, "a.ld": LAYOUT });
  const run = (command: string) => {
    const [tool, ...args] = command.split(" ");
    execFileSync(`riscv64-unknown-elf-${tool}`, args, { cwd, stdio: "pipe" });
  };
  run("as -march=rv32im_zifencei -mabi=ilp32 -mno-relax a.s -o a.o");
  run("ld -m elf32lriscv --no-relax -T a.ld a.o -o a.elf");
  run("objcopy -O binary a.elf a.bin");
  return [...readFileSync(`${cwd}/a.bin`)];
}

function byWirewrap(source: string) {
  const { image, diagnostics } = assembleFor("rv32im", source);
  expect(diagnostics.map(show)).toEqual([]);
  const bytes: number[] = [];
  for (const { address, units } of image.get("mem")!.segments)
    units.forEach((unit, index) => (bytes[address + index] = unit));
  return Array.from(bytes, (byte) => byte ?? 0);
}

/** Zeros at the end only make room for what follows, whose addresses the programs store. */
const asRows = (bytes: number[]) =>
  Buffer.from(bytes)
    .toString("hex")
    .replace(/(00)+$/, "")
    .match(/.{1,32}/g)!
    .map((row, index) => `${(index * 16).toString(16)}: ${row}`);

test.each(Array.from({ length: RUNS }, (_, index) => FIRST_SEED + index))("the random program %i", (seed) => {
  const source = randomGnuProgram(seed);
  expect(asRows(byWirewrap(source))).toEqual(asRows(byGnu(source)));
});
