// Makes a test program for a CPU from its description alone.
import { spellNumber, describeShape } from "../isa/encoding/render";
import { type Shape, shapesOf } from "../isa/encoding/shape";
import { contains } from "../isa/memory";
import { type Cpu, stepBitsOf } from "../isa/model";
import { hasMeaning } from "../machine/fetcher";
import type { Machine } from "../machine/machine";
import type { Catalog } from "../project/catalog";
import { assembleText, reconstructSource } from "../project/reconstruction";
import { startMachine } from "../project/start";
import { spellInMarker } from "../project/target";
import { InputError, isError } from "../text/diagnostic";
import { counted, hex } from "../text/numbers";
import { relativePath } from "../text/paths";
import { didYouMean } from "../text/suggestion";
import { writeEnding } from "./ending";
import { Generator } from "./generator";
import type { Goal } from "./goals";
import { Random } from "./random";
import type { RegionChoices } from "./regions";
import type { SelfCheck } from "./self-check";
import { OBSTACLES, type Trial } from "./trial";
import { Workbench } from "./workbench";

export interface ExerciseOptions extends RegionChoices {
  readonly seed: number;
  /** About how many instructions, if there is room. */
  readonly length?: number;
  /** Mnemonics. */
  readonly only?: readonly string[];
  readonly without?: readonly string[];
  /** The program compares its results itself, and ends at one of two addresses. */
  readonly checksItself?: boolean;
  /** The folder that the source will lie in. The path of a description is written from there. */
  readonly folder: string;
}

export const DEFAULT_LENGTH = 600;
/** Most of such a program is its checks. */
export const DEFAULT_CHECKED_LENGTH = 1800;
export const LONGEST_EXERCISE = 20_000;
/** Now and then a program finds no ending, or its text gives other bits. Then another is drawn. */
const MOST_DRAFTS = 12;
const STRICT_DRAFTS = 3;
const MOST_UNCHECKED_DRAFTS = 2;
/** The emulator needs some rounds to see that a loop is idle. */
const MOST_IDLE_STEPS = 10_000;
const MOST_EXPECTED_UNITS = 64;

const CANNOT_END =
  "no program was found that runs safely and ends; it needs room, an instruction that loads a constant, and one that halts or jumps";
const CANNOT_CHECK =
  "no way was found for a program to check itself; it needs room, constants, and a branch that is taken if two values are equal";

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
function listNeeds({ cpu, code, regions, stores, unwritten }: Workbench): string[] {
  const needs = cpu.memories.flatMap((memory) => {
    const addresses = stores.flatMap((store) => (store.memory === memory ? store.address : [])).sort((a, b) => a - b);
    if (addresses.length === 0) return [];
    return `Its stores go to ${memory.name}, from ${hex(addresses[0])} to ${hex(addresses[addresses.length - 1])}.`;
  });
  if (stores.some(({ memory, address }) => memory === code.memory && contains(regions.code, address)))
    needs.push("Some go to gaps between its instructions, so it must lie in RAM.");
  const trusted = unwritten.trustsReset ? ["the registers"] : unwritten.trusted.map(({ name }) => name);
  if (trusted.length > 0) needs.push(`It relies on ${trusted.join(" and ")} as the description's reset leaves them.`);
  return needs;
}

function describeEnding({ code }: Workbench, { halts, position, target }: Trial): string {
  const spell = (at: number): string => hex(code.addressOf(at), code.memory.addressBits);
  if (halts) return `the halt at ${spell(position)}`;
  return spell(target) === spell(position)
    ? `the loop at ${spell(target)}`
    : `the loop from ${spell(target)} to ${spell(position)}`;
}

function listChecks(bench: Workbench, { checked, unchecked, failure }: SelfCheck, success: Trial): string[] {
  const lines = [
    `It checks ${counted(checked.length, "result")} itself.`,
    `If all are right, it ends in ${describeEnding(bench, success)}.`,
    `If one is wrong, it ends in ${describeEnding(bench, failure as Trial)}.`,
  ];
  return unchecked.length > 0 ? [...lines, `Not checked: ${unchecked.map(({ name }) => name).join(", ")}`] : lines;
}

function markerFor(catalog: Catalog, cpu: Cpu, folder: string): string {
  const name = catalog.isBundled(cpu) ? cpu.id : relativePath(folder, cpu.files[0].path);
  return `wirewrap: cpu=${spellInMarker(name)}`;
}

function listExpectations(bench: Workbench, machine: Machine): string[] {
  const written = new Set(bench.kept.flatMap(({ results }) => results.map(({ register }) => register)));
  const registers = bench.registers
    .filter((register) => written.has(register) && bench.isDefined(register))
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
function verify(catalog: Catalog, bench: Workbench, ending: Trial, text: string): Machine | undefined {
  const { cpu } = bench;
  const program = assembleText(catalog, cpu, text);
  if (program.diagnostics.some(isError)) return undefined;
  const machine = startMachine({ cpu, images: [program.image], programs: [program], main: program, set: [] });
  const { reason } = machine.run(bench.steps + MOST_IDLE_STEPS);
  const { position, state } = machine;
  const isInLoop =
    reason === "idle" && state.steps >= bench.steps && position >= ending.target && position < ending.next;
  const hasEnded = ending.halts ? reason === "halt" && state.steps === bench.steps : isInLoop;
  const isSame = bench.stores.every(
    ({ memory, address }) => machine.peek(memory, address) === bench.machine.peek(memory, address),
  );
  return hasEnded && isSame ? machine : undefined;
}

/** The same description and options always give the same source. */
export function writeExercise(catalog: Catalog, cpu: Cpu, options: ExerciseOptions): string {
  const { seed, checksItself = false, length = checksItself ? DEFAULT_CHECKED_LENGTH : DEFAULT_LENGTH } = options;
  const stepBits = stepBitsOf(cpu, cpu.codeMemory);
  const lengthOf = ({ bitLength }: Shape): number => bitLength / stepBits;
  const all = cpu.instructions
    .flatMap(shapesOf)
    .filter((shape) => shape.pattern.syntax && !shape.isAlias && hasMeaning(shape) && shape.bitLength > 0);
  const shapes = selectShapes(cpu, all, options);
  const wanted = Math.ceil((length * shapes.reduce((sum, shape) => sum + lengthOf(shape), 0)) / shapes.length);
  const random = new Random(seed);
  let uncheckedDrafts = 0;
  for (let draft = 0; draft < MOST_DRAFTS; draft++) {
    const bench = new Workbench(cpu, shapes, ((wanted + 64) * stepBits) / cpu.codeMemory.unitBits, options);
    if (draft >= STRICT_DRAFTS) bench.trustReset();
    const generator = new Generator(bench, random, shapes, checksItself);
    const { selfCheck } = generator;
    // A shorter program ends at an address that is easier to load.
    generator.writeBody(Math.ceil(wanted / 2 ** Math.max(0, Math.floor((draft - STRICT_DRAFTS) / 2))));
    const lacksChecks = selfCheck?.checked.length === 0;
    if (lacksChecks && ++uncheckedDrafts === MOST_UNCHECKED_DRAFTS) throw new InputError(CANNOT_CHECK);
    const ending = bench.kept.length > 0 && !lacksChecks && writeEnding(generator.tools);
    if (!ending) continue;
    generator.countKept();
    const source = reconstructSource(catalog, cpu, bench.code.image(bench.end));
    const machine = verify(catalog, bench, ending, source);
    if (!machine) continue;
    const [comment] = cpu.dialect.commentMarks;
    const comments = (lines: readonly string[]): string => lines.map((line) => `${comment} ${line}\n`).join("");
    const checks = selfCheck ? listChecks(bench, selfCheck, ending) : [];
    const head = comments([
      markerFor(catalog, cpu, options.folder),
      `A random exercise, from the seed ${seed}.`,
      ...checks,
      ...listNeeds(bench),
      ...listLeftOut(generator.goals),
    ]);
    const tail = comments([`@test exercise ${seed}`, ...listExpectations(bench, machine)]);
    const markerEnd = source.indexOf("\n") + 1;
    return `${head}${source.slice(markerEnd)}\n${tail}`;
  }
  throw new InputError(CANNOT_END);
}
