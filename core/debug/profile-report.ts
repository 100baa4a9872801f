import type { Statement } from "../program/program";
import type { Location } from "../machine/call-stack";
import type { Machine } from "../machine/machine";
import { lineOf } from "../text/source-file";
import { type CodeMap, keyOf, macrosOf, spanAtLevel } from "./code-map";

export interface LineProfile {
  readonly path: string;
  /** From 0. */
  readonly line: number;
  /** How often the line was started; 0 for code that never ran. */
  readonly runs: number;
  readonly cycles: number;
}

export interface RoutineProfile {
  readonly name: string;
  /** Where it starts, if it has a source. The line counts from 0. */
  readonly place?: { readonly path: string; readonly line: number };
  /** How often its first instruction ran. */
  readonly entries: number;
  readonly instructions: number;
  /** Without those of the routines that it calls. */
  readonly cycles: number;
}

export interface ProfileReport {
  /** Every line that has an instruction. A macro's use counts all that it stands for. */
  readonly lines: readonly LineProfile[];
  /** Busiest first. A routine reaches from a place that was called to the next. */
  readonly routines: readonly RoutineProfile[];
  readonly cycles: number;
  /** In statements. */
  readonly coverage: { readonly run: number; readonly all: number };
}

export function reportProfile({ profile, cpu }: Machine, map: CodeMap): ProfileReport {
  const tallies = (profile?.list() ?? []).sort((a, b) => keyOf(a) - keyOf(b));
  const byStatement = new Map<Statement | undefined, { runs: number; cycles: number }>();
  for (const tally of tallies) {
    const statement = map.statementNear(tally);
    const { runs = 0, cycles = 0 } = byStatement.get(statement) ?? {};
    byStatement.set(statement, {
      runs: runs + (map.isStatementStart(tally) ? tally.runs : 0),
      cycles: cycles + tally.cycles,
    });
  }

  const lines = new Map<string, { path: string; line: number; runs: number; cycles: number }>();
  const statements = map.programs.flatMap((program) => program.statements).filter(({ kind }) => kind === "instruction");
  for (const statement of statements) {
    const { runs = 0, cycles = 0 } = byStatement.get(statement) ?? {};
    const chain = macrosOf(statement);
    const begun = map.leastLevel(map.locationOf(statement));
    [...chain.map(({ call }) => call), statement.span].forEach((span, level) => {
      const path = span.file.path;
      const line = lineOf(span);
      const entry = lines.get(`${line} ${path}`) ?? { path, line, runs: 0, cycles: 0 };
      lines.set(`${line} ${path}`, entry);
      entry.cycles += cycles;
      if (level < chain.length ? level >= begun : map.startsLine(statement)) entry.runs += runs;
    });
  }

  const routines: { name: string; entries: number; instructions: number; cycles: number; start: Location }[] = [];
  for (const tally of tallies) {
    const current = routines.at(-1);
    const isEntry =
      profile?.isEntry(cpu.memories[tally.memory], tally.position) || current?.start.memory !== tally.memory;
    const routine =
      current && !isEntry
        ? current
        : { name: map.describe(tally), entries: tally.runs, instructions: 0, cycles: 0, start: tally };
    if (routine !== current) routines.push(routine);
    routine.instructions += tally.runs;
    routine.cycles += tally.cycles;
  }
  return {
    lines: [...lines.values()],
    routines: routines
      .map(({ start, ...counts }) => {
        const statement = map.statementNear(start);
        const span = statement && spanAtLevel(statement, 0);
        return { ...counts, place: span && { path: span.file.path, line: lineOf(span) } };
      })
      .sort((a, b) => b.cycles - a.cycles),
    cycles: tallies.reduce((sum, { cycles }) => sum + cycles, 0),
    coverage: { run: statements.filter((statement) => byStatement.has(statement)).length, all: statements.length },
  };
}
