import { DEFAULT_CHECKED_LENGTH, DEFAULT_LENGTH, LONGEST_EXERCISE, writeExercise } from "../../core/exercise/exercise";
import type { Interval } from "../../core/isa/model";
import { findCpu } from "../../core/project/imported-cpu";
import { Rejection } from "../../core/project/rejection";
import { isError } from "../../core/text/diagnostic";
import { parseInteger } from "../../core/text/numbers";
import { type Command, type CommandLine, Exit, UsageError } from "../command";
import { absolute, openCatalog } from "../host";
import { stdout } from "../output";

function numberOf(given: CommandLine, flag: string, least: number, most: number): number | undefined {
  const text = given.one(flag);
  if (text === undefined) return undefined;
  const value = parseInteger(text) ?? NaN;
  if (value >= least && value <= most) return value;
  throw new UsageError(`--${flag} takes a number from ${least} to ${most}, not \`${text}\``);
}

function rangeOf(given: CommandLine, flag: string): Interval | undefined {
  const text = given.one(flag);
  if (text === undefined) return undefined;
  const ends = text.split("..").map((end) => parseInteger(end) ?? NaN);
  const [first, last] = ends;
  if (ends.length === 2 && first >= 0 && first <= last) return { first, last };
  throw new UsageError(`--${flag} takes addresses such as 0x100..0x1FF, not \`${text}\``);
}

const namesOf = (given: CommandLine, flag: string): string[] => given.all(flag).flatMap((list) => list.split(","));

export const command: Command = {
  usage: "--cpu ID|PATH [OPTION]...",
  description: `Prints a random test program, made from the CPU's description alone. It always ends, reads only what it
has written, and touches no device. Run it on your hardware, and give the waveform to \`wirewrap compare\`.`,
  flags: {
    cpu: { value: "ID|PATH", help: "a bundled CPU or a .isa file" },
    seed: { value: "N", help: "each seed gives another program (default: 1)" },
    length: {
      value: "N",
      help: `about this many instructions, if they fit (default: ${DEFAULT_LENGTH}, or ${DEFAULT_CHECKED_LENGTH} with checks)`,
    },
    only: { value: "MNEMONIC,...", help: "uses only these instructions" },
    without: { value: "MNEMONIC,...", help: "leaves these instructions out" },
    code: { value: "FIRST..LAST", help: "the addresses for the program (default: from the reset address on)" },
    data: { value: "FIRST..LAST", help: "the addresses that it may store to" },
    "self-check": { help: "the program compares its results itself, and ends at one of two addresses" },
  },
  examples: ["wirewrap exercise --cpu my-cpu.isa --seed 7 > test.asm", "wirewrap exercise --cpu rv32i --without lb,lh"],

  run(given) {
    const name = given.one("cpu");
    if (name === undefined) throw new UsageError("`--cpu` is missing");
    if (given.operands.length > 0) throw new UsageError(`\`exercise\` takes no file such as \`${given.operands[0]}\``);
    const catalog = openCatalog();
    const cpu = findCpu(catalog, name, absolute("."));
    const problems = catalog.checkBeforeUse(cpu);
    if (problems.some(isError)) throw new Rejection(problems);
    const source = writeExercise(catalog, cpu, {
      seed: numberOf(given, "seed", 0, 2 ** 32 - 1) ?? 1,
      length: numberOf(given, "length", 1, LONGEST_EXERCISE),
      only: namesOf(given, "only"),
      without: namesOf(given, "without"),
      code: rangeOf(given, "code"),
      data: rangeOf(given, "data"),
      checksItself: given.has("self-check"),
      folder: absolute("."),
    });
    stdout.write(source);
    return Exit.done;
  },
};
