// The C program of bench/c/, compiled for RV32I, beside QEMU's emulation of a Linux process.
import { readFileSync, readdirSync } from "node:fs";
import { execute, race, rivalRow, row, scratch, wirewrap } from "./measure.mjs";

const { RISCV_PREFIX, QEMU_RISCV32 } = process.env;
const FLAGS = "-march=rv32i -mabi=ilp32 -O2 -ffreestanding -fno-tree-loop-distribute-patterns -nostdlib -Wl,--no-relax";
/** Where an ELF32 header has the entry point. */
const ENTRY_OFFSET = 24;

export function compiledC() {
  const work = "C, compiled by gcc for `rv32i`";
  if (!RISCV_PREFIX) return row(work, "absent: set RISCV_PREFIX", "", "", "0.5× as fast");
  const elf = `${scratch}/workloads.elf`;
  const hex = `${scratch}/workloads.hex`;
  const sources = readdirSync("bench/c").filter((name) => name.endsWith(".c"));
  execute({ file: `${RISCV_PREFIX}gcc`, words: [...FLAGS.split(" "), ...sources, "-lgcc", "-o", elf], cwd: "bench/c" });
  execute({ file: `${RISCV_PREFIX}objcopy`, words: ["-O", "ihex", elf, hex] });
  const command = wirewrap("run", hex, "--cpu", "rv32i", "--set", `pc=${readFileSync(elf).readUInt32LE(ENTRY_OFFSET)}`);
  const peer = QEMU_RISCV32 && { file: QEMU_RISCV32, words: [elf] };
  if (peer && execute(command).stdout !== execute(peer).stdout) throw new Error("the checksums differ from QEMU's");
  rivalRow(work, ...race(command, peer), 0.5, "QEMU_RISCV32");
}
