// Makes a test program for a CPU from its description alone.
import { spellNumber, describeShape } from "../isa/encoding/render";
import { type Shape, shapesOf } from "../isa/encoding/shape";
import { type Cpu, stepBitsOf } from "../isa/model";
import { hasMeaning } from "../machine/fetcher";
import type { Machine } from "../machine/machine";
import { assemble } from "../project/assemble";
import type { Catalog } from "../project/catalog";
import { reconstructSource } from "../project/reconstruction";
import { startMachine } from "../project/start";
import { InputError, isError } from "../text/diagnostic";
import { hex } from "../text/numbers";
import { SourceFile } from "../text/source-file";
import { didYouMean } from "../text/suggestion";
import { Generator, type Goal } from "./generator";
import { Random } from "./random";
import type { RegionChoices } from "./regions";
import { OBSTACLES, Workbench } from "./workbench";

export interface ExerciseOptions extends RegionChoices {
  readonly seed: number;
  /** About how many instructions, if there is room. */
  readonly length?: number;
  /** Mnemonics. */
  readonly only?: readonly string[];
  readonly without?: readonly string[];
}

export const DEFAULT_LENGTH = 600;
export const LONGEST_EXERCISE = 20_000;
/** Now and then a program finds no ending, or its text gives other bits. Then another is drawn. */
const MOST_DRAFTS = 12;
const STRICT_DRAFTS = 3;
const MOST_EXPECTED_UNITS = 64;

const mnemonicOf = (shape: Shape): string => describeShape(shape).trim().split(/\s/)[0].toLowerCase();

function selectShapes(cpu: Cpu, all: readonly Shape[], { only = [], without = [] }: ExerciseOptions): Shape[] {
  const known = new Set(all.map(mnemonicOf));
  const [wanted, unwanted] = [only, without].map((names) => names.map((name) => name.toLowerCase()));
  const unknown = [...wanted, ...unwanted].find((name) => !known.has(name));
  if (unknown !== undefined)
    throw new InputError(`${cpu.id} has no instruction \`${unknown}\` that can run${didYouMean(unknown, known)}`);
  const shapes = all.filter(
    (shape) => (wanted.length === 0 || wanted.includes(mnemonicOf(shape))) && !unwanted.includes(mnemonicOf(shape)),
  );
  if (shapes.length === 0) throw new InputError(`no instruction of ${cpu.id} is left to exercise`);
  return shapes;
}

function listLeftOut(goals: readonly Goal[]): string[] {
  const missed = goals.filter(({ seen }) => seen.size === 0);
  const lines = missed.map(({ instruction, shapes, obstacle = "encoding" }) => {
    const isWhole = goals.every((each) => each.instruction !== instruction || each.seen.size === 0);
    return `Left out: ${isWhole ? instruction.text : describeShape(shapes[0])} (${OBSTACLES[obstacle]})`;
  });
  return [...new Set(lines)];
}

/** What the hardware must provide. */
function listNeeds({ cpu, stores, unwritten }: Workbench): string[] {
  const ranges = cpu.memories.flatMap((memory) => {
    const addresses = stores.flatMap((store) => (store.memory === memory ? store.address : [])).sort((a, b) => a - b);
    if (addresses.length === 0) return [];
    return `Its stores go to ${memory.name}, from ${hex(addresses[0])} to ${hex(addresses[addresses.length - 1])}.`;
  });
  return unwritten.trustsReset ? [...ranges, "It relies on the registers as the description resets them."] : ranges;
}

function listExpectations(bench: Workbench, machine: Machine): string[] {
  const registers = bench.registers
    .filter((register) => bench.isWritten(register))
    .map(
      (register) =>
        `${register.name} == ${spellNumber(bench.cpu.dialect, machine.read(register), register.width, true)}`,
    );
  const units = bench.stores.slice(-MOST_EXPECTED_UNITS).map(({ memory, address }) => {
    const spell = (value: number, width: number): string => spellNumber(bench.cpu.dialect, value, width, true);
    return `${memory.name}[${spell(address, memory.addressBits)}] == ${spell(machine.peek(memory, address), memory.unitBits)}`;
  });
  return [...registers, ...new Set(units)].map((condition) => `@expect ${condition}`);
}

/** Assembles and runs a source. Gives the machine only if it ends as the generator's own has. */
function verify(catalog: Catalog, bench: Workbench, text: string): Machine | undefined {
  const { cpu } = bench;
  const entries = [new SourceFile("exercise", text)];
  const sources = { entries, files: catalog.files, includeFolders: [], defines: new Map(), workingFolder: "/" };
  const program = assemble(cpu, sources, catalog.bundle.frontEnds);
  if (program.diagnostics.some(isError)) return undefined;
  const machine = startMachine({ cpu, images: [program.image], programs: [program], main: program, set: [] });
  const { reason } = machine.run(bench.kept.length + 10_000);
  const hasRunAll = machine.state.steps >= bench.kept.length;
  const isSame = bench.stores.every(
    ({ memory, address }) => machine.peek(memory, address) === bench.machine.peek(memory, address),
  );
  return (reason === "halt" || reason === "idle") && hasRunAll && isSame ? machine : undefined;
}

/** The same description and options always give the same source. */
export function writeExercise(catalog: Catalog, cpu: Cpu, options: ExerciseOptions): string {
  const { seed, length = DEFAULT_LENGTH } = options;
  const stepBits = stepBitsOf(cpu, cpu.codeMemory);
  const lengthOf = ({ bitLength }: Shape): number => bitLength / stepBits;
  const all = cpu.instructions
    .flatMap(shapesOf)
    .filter((shape) => shape.pattern.syntax && !shape.isAlias && hasMeaning(shape) && shape.bitLength > 0);
  const shapes = selectShapes(cpu, all, options);
  const wanted = Math.ceil((length * shapes.reduce((sum, shape) => sum + lengthOf(shape), 0)) / shapes.length);
  const random = new Random(seed);
  for (let draft = 0; draft < MOST_DRAFTS; draft++) {
    const bench = new Workbench(cpu, ((wanted + 64) * stepBits) / cpu.codeMemory.unitBits, options);
    if (draft >= STRICT_DRAFTS) bench.unwritten.trustReset();
    const generator = new Generator(bench, random, shapes, lengthOf);
    // A shorter program ends at an address that is easier to load.
    generator.writeBody(Math.ceil(wanted / 2 ** Math.max(0, Math.floor((draft - STRICT_DRAFTS) / 2))));
    if (bench.kept.length === 0 || !generator.writeEnding()) continue;
    const source = reconstructSource(catalog, cpu, bench.image);
    const machine = verify(catalog, bench, source);
    if (!machine) continue;
    const [comment] = cpu.dialect.commentMarks;
    const comments = (lines: readonly string[]): string => lines.map((line) => `${comment} ${line}\n`).join("");
    const head = comments([
      `A random exercise, from the seed ${seed}.`,
      ...listNeeds(bench),
      ...listLeftOut(generator.goals),
    ]);
    const tail = comments([`@test exercise ${seed}`, ...listExpectations(bench, machine)]);
    const markerEnd = source.indexOf("\n") + 1;
    return `${source.slice(0, markerEnd)}${head}${source.slice(markerEnd)}\n${tail}`;
  }
  throw new InputError(
    "no program was found that runs safely and ends; it needs room, an instruction that loads a constant, and one that halts or jumps",
  );
}
