// Finds the firmware that a program expects at an address where nothing is loaded.
import { unitAt } from "../../image/image";
import type { Cpu, Memory } from "../../isa/model";
import type { Program } from "../../program/program";
import { InputError } from "../../text/diagnostic";
import { nameOf, stemOf } from "../../text/paths";
import { mayBeSource } from "../includers";
import { waitsAfterBoot } from "../entry-point";
import type { Change, Remedy } from "./remedy";
import type { Search } from "./search";

const FIRMWARE_NAMES = /monitor|bios|firmware|kernel|boot|(?<![a-z])(rom|os)(?![a-z])/i;
const MOST_CANDIDATES = 12;

function overlap({ image: a }: Program, { image: b }: Program): boolean {
  return [...a].some(([name, { segments }]) =>
    segments.some((own) =>
      b
        .get(name)
        ?.segments.some(
          (other) => own.address < other.address + other.units.length && other.address < own.address + own.units.length,
        ),
    ),
  );
}

/** A monitor sets the machine up and then waits for a command, so the program is started for it. */
function startsFor(cpu: Cpu, firmware: Program): Change[] {
  try {
    if (!waitsAfterBoot(cpu, firmware)) return [];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
  return [
    { kind: "value", key: "boot", value: true },
    { kind: "value", key: "start", value: "program" },
  ];
}

/** `firmware` is absent for a memory file, or for a source with errors. */
export function remedyLoading(search: Search, cpu: Cpu, path: string, firmware: Program | undefined): Remedy {
  const starts = firmware ? startsFor(cpu, firmware) : [];
  const shown = search.shown(path);
  const advice =
    starts.length > 0
      ? `the file ${shown} has code there: in wirewrap.json, list it under \`load\`, with \`"boot": true\` and \`"start": "program"\``
      : `the file ${shown} has code there: list it under \`load\` in wirewrap.json, or give \`--load ${shown}\``;
  const changes: Change[] = [{ kind: "list", key: "load", path }, ...starts];
  return search.remedyOf([{ title: `Load ${nameOf(path)}`, advice, answers: { code: "empty-memory" }, changes }]);
}

/** Tries the sources that are named like a file which the program includes, and those that are named like firmware. */
export function findFirmware(
  search: Search,
  cpu: Cpu,
  loaded: readonly Program[],
  memory: Memory,
  address: number,
): Remedy | undefined {
  const own = loaded.flatMap(({ files }) => files.map(({ path }) => path));
  const sources = search.workspace.filter((path) => mayBeSource(path) && !own.includes(path));
  const namesakes = sources.filter((path) => own.some((each) => stemOf(each) === stemOf(path)));
  const candidates = new Set([...namesakes, ...sources.filter((path) => FIRMWARE_NAMES.test(stemOf(path)))]);
  for (const path of [...candidates].slice(0, MOST_CANDIDATES)) {
    const trial = search.try([], [path], { ...search.choices, cpu: cpu.files[0].path });
    if (!trial || trial.errors.length > 0) continue;
    const { program } = trial;
    if (unitAt(program.image.get(memory.name), address) === undefined || loaded.some((each) => overlap(each, program)))
      continue;
    return remedyLoading(search, cpu, path, program);
  }
  return undefined;
}
