// Reads a mapping: which signals of a waveform carry which registers and memories.
import { type Cpu, type Interval, type Memory, type Register, findNamed } from "../isa/model";
import { Cursor } from "../isa/syntax/cursor";
import { parseExpression, parsePostfix } from "../isa/syntax/expressions";
import type { Name } from "../isa/syntax/tree";
import { Rejection } from "../project/rejection";
import { type Diagnostic, Problem, errorAt, fail } from "../text/diagnostic";
import type { SourceFile, Span } from "../text/source-file";
import { unknownName } from "../text/suggestion";
import { type Target, widthOf } from "./places";
import type { Term, TermCompiler } from "./signal-terms";

export interface Edge {
  readonly slot: number;
  /** What the clock is behind the edge. */
  readonly level: number;
}

/** Something that happens at an edge, if its condition holds just before. */
export interface Trigger {
  readonly edge: Edge;
  readonly condition: Term | undefined;
}

/** A part of what a port writes: a whole unit of a memory, or some bits of one. */
export interface Lane {
  readonly offset: number;
  readonly low: number;
  readonly data: Term;
  readonly enable: Term | undefined;
}

export interface Port extends Trigger {
  readonly target: Target;
  readonly address: Term | undefined;
  readonly lanes: readonly Lane[];
}

export interface Probe {
  readonly register: Register;
  readonly term: Term;
}

export interface Mapping {
  reset: Term | undefined;
  step: Trigger | undefined;
  /** How many steps come before the first instruction. */
  skippedSteps: number;
  /** Compared at each step. */
  readonly probes: Probe[];
  /** Given to the emulator at each step. */
  readonly inputs: Probe[];
  readonly ports: Port[];
  readonly ignoredRegisters: Set<Register>;
  readonly ignoredRanges: { readonly memory: Memory; readonly addresses: Interval }[];
}

class MappingParser {
  readonly mapping: Mapping = {
    reset: undefined,
    step: undefined,
    skippedSteps: 0,
    probes: [],
    inputs: [],
    ports: [],
    ignoredRegisters: new Set(),
    ignoredRanges: [],
  };
  /** The first statement that makes sense only with `step`. */
  needsStep: Span | undefined;
  private clock: Edge | undefined;

  constructor(
    private readonly cursor: Cursor,
    private readonly cpu: Cpu,
    private readonly terms: TermCompiler,
  ) {}

  statement(): void {
    const { cursor, mapping } = this;
    const name = cursor.name("a statement");
    // A register may have a keyword's name.
    if (cursor.at("[") || cursor.at("=")) mapping.ports.push(this.port(name));
    else if (cursor.take("is")) mapping.probes.push(this.probe(name));
    else if (cursor.take("follows")) mapping.inputs.push(this.probe(name));
    else if (name.text === "clock") this.clock = this.edge();
    else if (name.text === "ignore") cursor.list(() => this.ignore());
    else if (name.text === "skip") {
      this.needsStep ??= name.span;
      mapping.skippedSteps = this.number();
    } else if (name.text === "reset" || name.text === "step") {
      if (mapping[name.text]) fail(name.span, "duplicate-name", `a mapping has only one \`${name.text}\``);
      if (name.text === "reset") mapping.reset = this.term();
      else mapping.step = this.trigger(name);
    } else cursor.expected("`is`, `follows`, `=` or `[`");
  }

  private term(): Term {
    return this.terms.compile(parseExpression(this.cursor));
  }

  private number(): number {
    const expression = parsePostfix(this.cursor);
    return expression.kind === "number" ? expression.value : fail(expression.span, "not-constant", "expected a number");
  }

  private edge(): Edge {
    const { cursor } = this;
    const level = Number(cursor.at("rising"));
    if (!cursor.take("rising") && !cursor.take("falling")) cursor.expected("`rising` or `falling`");
    const expression = parsePostfix(cursor);
    const { slot, width } = this.terms.compile(expression);
    if (slot === undefined || (width ?? 1) !== 1) fail(expression.span, "wrong-type", "a clock is a signal of one bit");
    return { slot, level };
  }

  private trigger({ span }: Name): Trigger {
    const condition = this.cursor.take("when") ? this.term() : undefined;
    const edge = this.cursor.take("at") ? this.edge() : this.clock;
    const help = "add `at rising SIGNAL`, or a line `clock rising SIGNAL` above";
    return { condition, edge: edge ?? fail(span, "syntax", "this has no clock", { help }) };
  }

  private find<T extends Target>({ text, span }: Name, what: string, all: readonly T[]): T {
    const found = findNamed(all, text);
    if (found) return found;
    const names = all.map(({ name }) => name);
    throw new Problem(unknownName(span, `${this.cpu.id} has no ${what}`, text, names));
  }

  private register(name: Name): Register {
    const single = this.cpu.registers.filter(({ count }) => count === undefined);
    return this.find(name, "register", single);
  }

  private probe(name: Name): Probe {
    this.needsStep ??= name.span;
    const register = this.register(name);
    const term = this.term();
    return { register, term: this.terms.slice(term, 0, Math.min(register.width, term.width ?? Infinity)) };
  }

  private ignore(): void {
    const { cursor, mapping } = this;
    const name = cursor.name();
    if (!cursor.take("[")) return void mapping.ignoredRegisters.add(this.register(name));
    const memory = this.find(name, "memory", this.cpu.memories);
    const first = this.number();
    const last = cursor.take("..") ? this.number() : first;
    cursor.expect("]");
    mapping.ignoredRanges.push({ memory, addresses: { first, last } });
  }

  private port(name: Name): Port {
    const { cursor, cpu } = this;
    const isIndexed = cursor.take("[");
    const indexed = [...cpu.registerFiles, ...cpu.memories];
    const target = isIndexed ? this.find(name, "register file or memory", indexed) : this.register(name);
    const address = isIndexed ? this.term() : undefined;
    if (isIndexed) cursor.expect("]");
    cursor.expect("=");
    const data = this.term();
    const mask = target.kind === "memory" && cursor.take("mask") ? this.term() : undefined;
    const lanes = this.terms.knowsWidths ? this.lanes(target, data, mask, name.span) : [];
    const { edge, condition } = this.trigger(name);
    return { target, address, lanes, edge, condition };
  }

  private lanes(target: Target, data: Term, mask: Term | undefined, span: Span): Lane[] {
    const { terms } = this;
    if (target.kind !== "memory") {
      const width = Math.min(widthOf(target), data.width ?? Infinity);
      return [{ offset: 0, low: 0, data: terms.slice(data, 0, width), enable: undefined }];
    }
    const { unitBits, littleEndian } = target;
    const width = data.width ?? unitBits;
    if (width % unitBits !== 0)
      fail(span, "width-mismatch", `the data has ${width} bits, and a unit of \`${target.name}\` has ${unitBits}`);
    const maskedBits = mask ? width / (mask.width ?? NaN) : width;
    if (!Number.isInteger(maskedBits) || (maskedBits % unitBits !== 0 && unitBits % maskedBits !== 0))
      fail(span, "width-mismatch", `the bits of the mask do not divide the ${width} bits of the data into lanes`);
    const laneBits = Math.min(maskedBits, unitBits);
    return Array.from({ length: width / laneBits }, (_, lane) => {
      const bit = lane * laneBits;
      const unit = Math.floor(bit / unitBits);
      return {
        offset: littleEndian ? unit : width / unitBits - 1 - unit,
        low: bit % unitBits,
        data: terms.slice(data, bit, laneBits),
        enable: mask && terms.slice(mask, Math.floor(bit / maskedBits), 1),
      };
    });
  }
}

/** Throws a `Rejection` if the file has errors. */
export function parseMapping(file: SourceFile, cpu: Cpu, terms: TermCompiler): Mapping {
  const diagnostics: Diagnostic[] = [];
  const cursor = new Cursor(file, diagnostics);
  const parser = new MappingParser(cursor, cpu, terms);
  cursor.lines(() => parser.statement());
  const { mapping, needsStep } = parser;
  if (diagnostics.length > 0) throw new Rejection(diagnostics);
  if (needsStep && !mapping.step)
    throw new Rejection([errorAt(needsStep, "syntax", "this needs a `step`, which says when an instruction starts")]);
  if (mapping.ports.length + mapping.probes.length === 0)
    throw new Rejection([errorAt(file.span(0, 0), "syntax", "this mapping names no register or memory to compare")]);
  return mapping;
}
