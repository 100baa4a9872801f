// Waveforms for the pipelined example's description, with values worked out by hand.
import { readFileSync } from "node:fs";
import { ROOT } from "../support/cpus";

export const FILES = {
  "cpu.isa": `${readFileSync(`${ROOT}/examples/pipeline/pipe16.isa`, "utf8")}
input PINS: u16
instruction "in {d: R}" { bits 0xB d unused(9); d = PINS }`,
  "sum.asm": "; wirewrap: cpu=cpu.isa\n li r1, 5\n li r2, 7\n add r3, r1, r2\n sub r4, r3, r1\n halt\n",
  "same.asm": "; wirewrap: cpu=cpu.isa\n li r1, 5\n li r1, 5\n li r1, 6\n halt\n",
  "pins.asm": "; wirewrap: cpu=cpu.isa\n in r1\n in r2\n halt\n",
};
export const PORT = "clock rising clk\nR[number] = value when enable\n";
export const HEADER = `$timescale 1ns $end $scope module tb $end
$var wire 1 ! clk $end $var wire 1 " enable $end $var wire 3 # number [2:0] $end
$var wire 16 $ value [15:0] $end $var wire 16 long pins[15:0] $end
$upscope $end $enddefinitions $end
`;

type Cycle = [number: number, value: number | "x", pins?: number] | undefined;

export const waveformOf = (cycles: Cycle[]) =>
  HEADER +
  cycles
    .map((cycle, index) => {
      const [number, value, pins = 0] = cycle ?? [0, 0];
      const levels = `0!\n${cycle ? 1 : 0}"\nb${number.toString(2)} #\nb${value.toString(2)} $\nb${pins.toString(2)} long`;
      return `#${10 * index}\n${levels}\n#${10 * index + 5}\n1!\n`;
    })
    .join("");

/** `1=5` writes 5 to r1, and `-` is a cycle without a write. */
export const cyclesOf = (text: string) =>
  text.split(" ").map((word): Cycle => {
    const [number, value] = word.split("=");
    return word === "-" ? undefined : [Number(number), value === "x" ? "x" : Number(value)];
  });
