// Carries a paused run over to a machine that was made from edited files.
import { type Image, unitAt } from "../image/image";
import type { Cpu } from "../isa/model";
import type { Location } from "../machine/call-stack";
import type { Machine } from "../machine/machine";
import { restoreMachine, saveMachine } from "../machine/saved-machine";
import type { ProgramSymbol, Statement } from "../program/program";
import { InputError } from "../text/diagnostic";
import { LineMap } from "../text/line-map";
import { hex } from "../text/numbers";
import { nameOf } from "../text/paths";
import { type SourceFile, type Span, lineOf, textOf } from "../text/source-file";
import { type CodeMap, spanAtLevel } from "./code-map";

export interface RunningProgram {
  readonly machine: Machine;
  readonly map: CodeMap;
  /** In the order of loading. */
  readonly images: readonly Image[];
}

/** The parts of a saved machine that depend on its description. */
interface Saved {
  readonly registers: Record<string, number[]>;
  readonly memories: Record<string, number[][]>;
  readonly events: (number | null)[];
}

/** Thrown where the run cannot go on, so that only a restart helps. */
export class HasMoved extends InputError {}

const loadedAt = (images: readonly Image[], memory: string, address: number): number | undefined =>
  images.map((image) => unitAt(image.get(memory), address)).findLast((unit) => unit !== undefined);

const lineName = (span: Span): string => `${nameOf(span.file.path)}:${lineOf(span) + 1}`;

function checkShape(before: Cpu, after: Cpu): void {
  before.memories.forEach(({ name, unitBits, size }, index) => {
    const other = after.memories.at(index);
    if (other?.name !== name || other.unitBits !== unitBits || other.size !== size)
      throw new HasMoved(`the memory \`${name}\` has changed`);
  });
  const counterOf = ({ counter }: Cpu): string => `${counter?.register.name} ${counter?.stepBits}`;
  if (counterOf(before) !== counterOf(after)) throw new HasMoved("the counter has changed");
}

/** Pairs each statement with the one that its line gives now. A line that is gone or rewritten has none. */
function pairStatements(before: CodeMap, after: CodeMap): Map<Statement, Statement | undefined> {
  const files = new Map(after.programs.flatMap((program) => program.files).map((file) => [file.path, file]));
  const maps = new Map<SourceFile, LineMap>();
  const lineNow = (span: Span): number | undefined => {
    const { file } = span;
    const now = files.get(file.path);
    if (!now || now.text === file.text) return now && lineOf(span);
    if (!maps.has(file)) maps.set(file, new LineMap(file.text, now.text));
    return maps.get(file)?.toNew(lineOf(span));
  };
  const keyed = ({ programs }: CodeMap, lineFor: (span: Span) => number | undefined): [string, Statement][] => {
    const counts = new Map<string, number>();
    return programs.flatMap(({ statements }) =>
      statements.map((statement): [string, Statement] => {
        const span = spanAtLevel(statement, 0);
        const line = `${span.file.path}:${lineFor(span)}`;
        counts.set(line, (counts.get(line) ?? 0) + 1);
        return [`${line} ${counts.get(line)}`, statement];
      }),
    );
  };
  const now = new Map(keyed(after, lineOf));
  return new Map(keyed(before, lineNow).map(([key, statement]) => [statement, now.get(key)]));
}

/** The numbers that the run holds, any of which may be an address: in registers, and in the memory that it has written. */
function heldValues({ machine, images }: RunningProgram, { registers, memories }: Saved): Map<number, string> {
  const { cpu } = machine;
  const held = new Map<number, string>();
  const note = (values: readonly number[], bits: number, holder: (index: number) => string): void =>
    values.forEach((value, index) => {
      const next = bits < cpu.codeMemory.addressBits ? values.at(index + 1) : undefined;
      const joined = next === undefined ? [] : [value * 2 ** bits + next, next * 2 ** bits + value];
      for (const each of [value, ...joined]) held.set(each, holder(index));
    });
  for (const { name, unitBits, addressBits } of cpu.memories) {
    for (const [first, ...units] of memories[name]) {
      const isWritten = (index: number): boolean =>
        index in units && units[index] !== loadedAt(images, name, first + index);
      // A neighbour may be the other half of an address, which happened to be there already.
      const written = units.map((unit, index) => ([index - 1, index, index + 1].some(isWritten) ? unit : NaN));
      note(written, unitBits, (index) => `${name}[${hex(first + index, addressBits)}]`);
    }
  }
  const own = cpu.registers.filter((each) => !each.view && each.width > 1 && each !== cpu.counter?.register);
  const cells = own.flatMap(({ name }) => registers[name].map((value) => ({ name, value })));
  const values = cells.map(({ value }) => value);
  note(values, Math.min(...own.map(({ width }) => width)), (index) => `\`${cells[index].name}\``);
  return held;
}

function checkAddresses(before: RunningProgram, after: RunningProgram, saved: Saved): void {
  const { machine, map } = before;
  const pairs = pairStatements(map, after.map);
  const hasMoved = (statement: Statement): boolean => {
    const now = pairs.get(statement);
    const location = map.locationOf(statement);
    if (!now) return !after.map.isStatementStart(location) || after.map.statementAt(location)?.kind !== statement.kind;
    return now.space !== statement.space || after.map.locationOf(now).position !== location.position;
  };
  const checkCode = (location: Location, what: string, needsLength: boolean): void => {
    const statement = map.statementAt(location);
    if (!statement) return;
    const isResized = after.map.statementAt(location)?.bitLength !== statement.bitLength;
    if (hasMoved(statement) || (isResized && (needsLength || !map.isStatementStart(location))))
      throw new HasMoved(`${what}, \`${textOf(statement.span)}\` from ${lineName(statement.span)}, has moved`);
  };
  checkCode(machine.location, "the next instruction", false);
  for (const { from } of machine.state.calls?.list() ?? []) checkCode(from, "a call that has not returned", true);

  const labelsOf = ({ programs }: CodeMap): ProgramSymbol[] =>
    programs.flatMap(({ symbols }) =>
      symbols.filter(({ kind, origin }) => kind === "label" && origin !== "positional"),
    );
  const values = new Map(labelsOf(after.map).map(({ name, value }) => [name, value]));
  const held = heldValues(before, saved);
  for (const label of labelsOf(map).filter(({ references }) => references.length > 0)) {
    if (!values.has(label.name) || values.get(label.name) === label.value) continue;
    const holder = held.get(Number(label.value));
    if (holder) throw new HasMoved(`\`${label.name}\` has moved, and ${holder} may hold its address`);
  }
  // Data is reached by sums that cannot be followed.
  const data = [...pairs.keys()].find(
    (each) => each.kind !== "instruction" && each.bitLength > 0 && pairs.get(each) && hasMoved(each),
  );
  if (data) throw new HasMoved(`the data from ${lineName(data.span)} has moved`);
  // Where the description does not mark its calls, an address behind a jump may be one to return to.
  const jumps = new Set(labelsOf(map).flatMap(({ references }) => references.map(lineName)));
  for (const statement of machine.state.calls?.depth ? [] : pairs.keys()) {
    if (statement.kind !== "instruction" || !jumps.has(lineName(statement.span)) || !hasMoved(statement)) continue;
    const holder = held.get(statement.address + statement.bitLength / machine.cpu.codeMemory.unitBits);
    if (holder)
      throw new HasMoved(`${lineName(statement.span)} has moved, and ${holder} may hold an address to return to there`);
  }
}

/** Writes what the edits have changed in the image, but not over what the run has written itself. */
function patch(before: RunningProgram, after: RunningProgram): void {
  const { machine } = after;
  for (const { name, unitBits, index } of machine.cpu.memories) {
    const storage = machine.state.storages[index];
    const segments = [...before.images, ...after.images].flatMap((image) => image.get(name)?.segments ?? []);
    for (const { address: first, units } of segments) {
      for (let address = first; address < first + units.length; address++) {
        const old = loadedAt(before.images, name, address);
        const now = loadedAt(after.images, name, address);
        if (old === now || (old !== undefined && storage.read(address) !== old)) continue;
        machine.load(new Map([[name, { unitBits, segments: [{ address, units: [now ?? 0] }] }]]));
      }
    }
  }
}

/** `after` has just been started. It gets the registers and the data of `before`, or this throws `HasMoved`. */
export function carryOver(before: RunningProgram, after: RunningProgram): void {
  const old = before.machine.cpu;
  const { cpu } = after.machine;
  checkShape(old, cpu);
  const saved = JSON.parse(saveMachine(before.machine)) as Saved;
  checkAddresses(before, after, saved);
  const fresh = JSON.parse(saveMachine(after.machine)) as Saved;
  // What the description has gained keeps its value from reset.
  const registers = Object.entries(fresh.registers).map(([name, values]) => [
    name,
    Object.hasOwn(saved.registers, name) ? values.map((value, index) => saved.registers[name][index] ?? value) : values,
  ]);
  const events = cpu.events.map(({ name }) => saved.events[old.events.findIndex((each) => each.name === name)] ?? null);
  const memories = { ...fresh.memories, ...saved.memories };
  restoreMachine(
    after.machine,
    JSON.stringify({ ...saved, cpu: cpu.id, registers: Object.fromEntries(registers), memories, events }),
  );
  patch(before, after);
}
