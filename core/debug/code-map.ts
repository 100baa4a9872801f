// Between the machine's places and the sources' lines, through macros.
import type { Expansion } from "../program/line";
import type { Program, ProgramSymbol, Statement } from "../program/program";
import { type Cpu, addressOf, positionOf, stepBitsOf } from "../isa/model";
import type { Location } from "../machine/call-stack";
import { SourceMap } from "../project/source-map";
import { hex } from "../text/numbers";
import { type Span, lineOf } from "../text/source-file";

/** A place to stop at. `level` is how many of the statement's macros count as entered there. */
export interface Site extends Location {
  readonly level: number;
}

export const keyOf = ({ memory, position }: Location): number =>
  memory === 0 ? position : memory * 2 ** 32 + position;

/** The macros that a statement lies in, outermost first. */
export function macrosOf({ expansion }: Statement): Expansion[] {
  const chain: Expansion[] = [];
  for (let use = expansion; use; use = use.parent) chain.unshift(use);
  return chain;
}

/** What stands for a statement when `level` of its macros are entered: the next one's use, or itself. */
export const spanAtLevel = (statement: Statement, level: number): Span =>
  macrosOf(statement)[level]?.call ?? statement.span;

export class CodeMap {
  readonly sources: SourceMap;
  private index:
    | { lines: Map<string, Map<number, Site[]>>; firsts: Map<Expansion, Statement>; lineStarts: Set<Statement> }
    | undefined;

  constructor(
    readonly cpu: Cpu,
    readonly programs: readonly Program[],
  ) {
    this.sources = new SourceMap(programs);
  }

  addressOf({ memory, position }: Location): number {
    return addressOf(this.cpu, this.cpu.memories[memory], position);
  }

  statementAt(location: Location): Statement | undefined {
    const memory = this.cpu.memories[location.memory];
    const bitOffset = (location.position * stepBitsOf(this.cpu, memory)) % memory.unitBits;
    return this.sources.statementAt(memory, this.addressOf(location), bitOffset);
  }

  /** For padding in the rest of a unit, the statement that it pads. */
  statementNear(location: Location): Statement | undefined {
    return (
      this.statementAt(location) ??
      this.sources.statementAt(this.cpu.memories[location.memory], this.addressOf(location))
    );
  }

  locationOf({ space, address, bitOffset }: Pick<Statement, "space" | "address" | "bitOffset">): Location {
    const memory = this.cpu.memories.find(({ name }) => name === space) ?? this.cpu.codeMemory;
    return { memory: memory.index, position: positionOf(this.cpu, memory, address, bitOffset) };
  }

  locationOfLabel({ space = "", value }: ProgramSymbol): Location {
    return this.locationOf({ space, address: Number(value), bitOffset: 0 });
  }

  isStatementStart(location: Location): boolean {
    const statement = this.statementAt(location);
    return statement !== undefined && this.locationOf(statement).position === this.wrapped(location);
  }

  /** Whether a statement is the first instruction of its line. */
  startsLine(statement: Statement): boolean {
    return this.built.lineStarts.has(statement);
  }

  /** How many of the macros at a location have already begun, so that they must be shown as entered. */
  leastLevel(location: Location): number {
    const statement = this.statementNear(location);
    if (!statement) return 0;
    const chain = macrosOf(statement);
    return this.isStatementStart(location)
      ? chain.filter((use) => this.built.firsts.get(use) !== statement).length
      : chain.length;
  }

  /** The first line from `line` on that has instructions, with the start of each copy of it. Lines count from 0. */
  sitesFrom(path: string, line: number): { line: number; sites: readonly Site[] } | undefined {
    const lines = this.built.lines.get(path);
    const found = lines?.has(line)
      ? line
      : [...(lines?.keys() ?? [])].reduce((best, each) => (each >= line && each < best ? each : best), Infinity);
    const sites = lines?.get(found);
    return sites && { line: found, sites };
  }

  /** `LOOP`, `LOOP+3`, or the address where no label comes before it. */
  describe(location: Location): string {
    const memory = this.cpu.memories[location.memory];
    const address = this.addressOf(location);
    const label = this.statementNear(location) && this.sources.labelBefore(memory, address);
    if (!label) return hex(address, memory.addressBits);
    return address === label.value ? label.name : `${label.name}+${address - Number(label.value)}`;
  }

  /** A counter that is wider than its memory passes it several times. */
  private wrapped(location: Location): number {
    const memory = this.cpu.memories[location.memory];
    return location.position % positionOf(this.cpu, memory, memory.size);
  }

  private get built(): NonNullable<CodeMap["index"]> {
    if (this.index) return this.index;
    const index: NonNullable<CodeMap["index"]> = { lines: new Map(), firsts: new Map(), lineStarts: new Set() };
    let previous: { spans: Span[]; chain: Expansion[] } = { spans: [], chain: [] };
    for (const statement of this.programs.flatMap(({ statements }) => statements)) {
      if (statement.kind !== "instruction" || statement.bitLength === 0) continue;
      const chain = macrosOf(statement);
      const spans = [...chain.map(({ call }) => call), statement.span];
      spans.forEach((span, level) => {
        const use = chain[level] as Expansion | undefined;
        if (use && index.firsts.has(use)) return;
        if (use) index.firsts.set(use, statement);
        const before = previous.chain[level - 1] === chain[level - 1] ? previous.spans[level] : undefined;
        const line = lineOf(span);
        if (before?.file === span.file && before.start < span.start && lineOf(before) === line) return;
        if (!use) index.lineStarts.add(statement);
        const lines = index.lines.get(span.file.path) ?? new Map<number, Site[]>();
        const sites = lines.get(line) ?? [];
        index.lines.set(span.file.path, lines.set(line, sites));
        sites.push({ ...this.locationOf(statement), level });
      });
      previous = { spans, chain };
    }
    return (this.index = index);
  }
}
