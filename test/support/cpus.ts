import { assemble } from "../../core/project/assemble";
import type { Sources } from "../../core/program/sources";
import { Catalog } from "../../core/project/catalog";
import { type LaunchRequest, prepareLaunch } from "../../core/project/launch";
import type { Diagnostic } from "../../core/text/diagnostic";
import type { Files } from "../../core/text/files";
import { normalizePath } from "../../core/text/paths";
import { textOf } from "../../core/text/source-file";
import { Disk } from "../../cli/disk";
import { FRONT_ENDS } from "../../cpus/front-ends";
import { type Tree, memoryFiles, sourcesOf } from "./memory-files";

export const ROOT = normalizePath(`${import.meta.dirname}/../..`);

const BUNDLE = { folder: `${ROOT}/cpus`, frontEnds: FRONT_ENDS };
const disk = new Disk();

/** The bundled CPUs, and the files of this checkout. */
export const bundled = new Catalog(disk, BUNDLE);

/** The bundled CPUs, and files in `/project` that exist only in the test. */
export function catalogOf(tree: Tree) {
  const own = memoryFiles(tree);
  const pick = (path: string): Files => (path.startsWith(ROOT) ? disk : own);
  return new Catalog(
    {
      readText: (path) => pick(path).readText(path),
      readBytes: (path) => pick(path).readBytes(path),
      list: (path) => pick(path).list(path),
    },
    BUNDLE,
  );
}

/** `cpu` is a bundled id, or the text of a description. */
export const cpuOf = (cpu: string) =>
  /\s/.test(cpu) ? catalogOf({ "test.isa": cpu }).find("test.isa", "/project") : bundled.find(cpu, ROOT);

export const assembleFor = (cpu: string, source: string | Tree, more?: Partial<Sources>) =>
  assemble(cpuOf(cpu), sourcesOf(typeof source === "string" ? { "main.asm": source } : source, more), FRONT_ENDS);

/** `line: «marked text» message`, with the line from 1. */
export const show = ({ span, message }: Diagnostic) =>
  `${span.file.positionAt(span.start).line + 1}: «${textOf(span)}» ${message}`;

/** The units of a program without errors, in hex, with `@address` where a segment does not start at 0. */
export function unitsOf(cpu: string, source: string | Tree, space?: string) {
  const { image, diagnostics } = assembleFor(cpu, source);
  if (diagnostics.some(({ severity }) => severity === "error")) throw new Error(diagnostics.map(show).join("\n"));
  const { unitBits = 8, segments = [] } = (space ? image.get(space) : [...image.values()][0]) ?? {};
  const digits = (unit: number) =>
    unit
      .toString(16)
      .toUpperCase()
      .padStart(Math.ceil(unitBits / 4), "0");
  return segments
    .flatMap(({ address, units }) => {
      const origin = address ? [`@${address.toString(16).toUpperCase()}`] : [];
      return [...origin, ...units.map(digits)];
    })
    .join(" ");
}

/** A machine at the first instruction of `source`. */
export function launch(cpu: string, source: string, more: Partial<LaunchRequest> = {}) {
  const isText = /\s/.test(cpu);
  const catalog = catalogOf(isText ? { "main.asm": source, "test.isa": cpu } : { "main.asm": source });
  return prepareLaunch(catalog, { paths: ["/project/main.asm"], cpu: isText ? "/project/test.isa" : cpu, ...more });
}

/** Runs a source with the reference interpreter. */
export function run(cpu: string, source: string, { input = "", maxSteps = 100_000, set = {} } = {}) {
  let output = "";
  const machine = launch(cpu, source, { set: new Map(Object.entries<number>(set)) }).start();
  machine.state.console.onOutput = (byte) => (output += String.fromCharCode(byte));
  machine.state.console.feed(new TextEncoder().encode(input));
  const stop = machine.run(maxSteps);
  const plain = machine.cpu.registers.filter(({ count }) => count === undefined);
  const registers = Object.fromEntries(plain.map((register) => [register.name, machine.read(register)]));
  return { machine, stop, output, registers, steps: machine.state.steps, cycles: machine.state.cycles };
}
