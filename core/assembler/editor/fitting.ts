// Judges whether some lines are written for a CPU, from their syntax alone. Nothing is assembled.
import { HOUSE_DIALECT } from "../../isa/build/house-dialect";
import { type Directive, closesBody } from "../../isa/directives";
import type { Cpu } from "../../isa/model";
import { Grammar } from "../parse/grammar";
import { foldCase } from "../parse/lexicon";
import { type NameUse, namesIn } from "../parse/operand";
import { LineParser } from "../parse/parse-line";
import type { Body, ParsedStatement } from "../parse/statement";

/** Counts of statements. Those that any CPU would accept are not counted. */
export interface Fit {
  instructions: number;
  /** Directives that are the dialect's own. */
  directives: number;
  /** Instructions that fit only if their unknown words are labels, as `push eax` would. */
  doubtful: number;
  misfits: number;
  /** Those of the misfits that an included file could explain with a macro. */
  excused: number;
}

/** Once misfits are this far ahead, the rest is not read. */
const HOPELESS_LEAD = 24;

/** A family's directives are those of many CPUs that we do not have, so they prove nothing. */
const isOwn = ({ name, origin }: Directive): boolean =>
  origin === "description" &&
  !HOUSE_DIALECT.directives.some((each) => each.origin === "house" && each.name === foldCase(name));

/** Whether a text has an instruction that only a relative of the CPU has. */
export function needsRelative(cpu: Cpu, text: string): boolean {
  if (cpu.dialect.lacks.length === 0) return false;
  const grammar = Grammar.of(cpu);
  const words = new Set(
    Array.from(
      text.matchAll(/^[ \t]*(?:[\w.$]+:[ \t]*)?([a-z][\w.]*)(?=[ \t]+[\w-]+,|[ \t]+\w+$|$)/gim),
      ([, word]) => word,
    ),
  );
  return [...words].some((word) => grammar.ownerOf(word) !== undefined);
}

export function measureFit(cpu: Cpu, lines: readonly string[]): Fit {
  const judge = new FitScorer(cpu);
  for (const line of lines) if (!judge.isHopeless) judge.read(line);
  return judge.finish();
}

class FitScorer {
  private readonly fit: Fit = { instructions: 0, directives: 0, doubtful: 0, misfits: 0, excused: 0 };
  private readonly parser: LineParser;
  private readonly defined = new Set<string>();
  private readonly macros = new Set<string>();
  /** For each instruction that names no register, the names that it uses. */
  private readonly unproven: NameUse[][] = [];
  private hasIncludes = false;
  private isInMacro = false;
  private isContinued = false;
  private hasEnded = false;

  constructor(private readonly cpu: Cpu) {
    this.parser = LineParser.of(Grammar.of(cpu));
    for (const { name } of cpu.dialect.predefined) this.defined.add(name);
  }

  get isHopeless(): boolean {
    const { misfits, excused, instructions, directives } = this.fit;
    return misfits - excused / 2 > instructions + directives + this.unproven.length + HOPELESS_LEAD;
  }

  read(line: string): void {
    if (this.hasEnded || this.readForPreprocessor(line)) return;
    for (const statement of this.parser.parse(line).statements) {
      const { labels, body } = statement;
      for (const { key } of labels) this.defined.add(key);
      if (body?.kind === "directive") this.readDirective(body);
      else if (body && !this.isInMacro) this.judge(statement, body, line);
    }
  }

  finish(): Fit {
    const doubtful = this.unproven.filter((names) => !names.every(({ key }) => this.isDefined(key))).length;
    return { ...this.fit, doubtful, instructions: this.fit.instructions + this.unproven.length - doubtful };
  }

  private isDefined(key: string): boolean {
    return key.includes(".") || this.defined.has(key);
  }

  /** Returns whether the line is the C preprocessor's. */
  private readForPreprocessor(line: string): boolean {
    if (this.cpu.dialect.preprocessor?.text !== "c" || !(this.isContinued || /^\s*#/.test(line))) return false;
    const [, directive, name] = /^\s*#\s*(\w+)\s*([\w$]*)/.exec(line) ?? [];
    if (directive === "define") this.macros.add(foldCase(name));
    this.hasIncludes ||= directive === "include";
    this.isContinued = line.endsWith("\\");
    return true;
  }

  private readDirective({ directive, arguments: [first] }: Body & { kind: "directive" }): void {
    const { action } = directive;
    if (isOwn(directive)) this.fit.directives++;
    if (action === "macro" && first?.kind === "raw") this.macros.add(foldCase(first.text));
    if (action === "macro" || action === "foreach" || closesBody(action)) this.isInMacro = !closesBody(action);
    this.hasIncludes ||= action === "include";
    this.hasEnded ||= action === "end" && !directive.options.has("resumes");
  }

  private judge({ start }: ParsedStatement, body: Body, line: string): void {
    if (body.kind === "constant") {
      this.defined.add(body.name.key);
      // The house dialect has the name behind its directive.
      if (body.name.start < start) this.fit.directives++;
    } else if (body.kind === "instruction" && !body.ignored) {
      const [{ shape, operands }] = body.candidates;
      if (shape.slots.some(({ type }) => type.kind !== "number")) this.fit.instructions++;
      else this.unproven.push(operands.flatMap(namesIn));
    } else if (!this.usesMacro(line)) {
      this.fit.misfits++;
      if (this.hasIncludes && (body.kind === "unknown" || this.cpu.dialect.preprocessor)) this.fit.excused++;
    }
  }

  private usesMacro(line: string): boolean {
    return this.macros.size > 0 && (foldCase(line).match(/[\w$]+/g) ?? []).some((word) => this.macros.has(word));
  }
}
