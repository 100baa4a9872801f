// What a line says by itself. That depends on nothing but its text, so it is worked out once for each text.
import type { Directive } from "../../isa/dialect";
import { LIMITS } from "../../limits";
import { detached } from "../../text/line-cache";
import type { Line } from "../../program/line";
import { CandidateFinder } from "./candidates";
import type { Grammar } from "./grammar";
import { Instruction } from "./instruction";
import { foldCase, isBlank, isWordAt, skipBlanks } from "./lexicon";
import { Matcher, type Wish } from "./matcher";
import { explainMismatch, firstWordOf, wordAt } from "./mismatch";
import { type Columns, Mistake, type NameUse, type Operand } from "./operand";
import { OperandParser } from "./operand-parser";

export interface ParsedLine {
  readonly grammar: Grammar;
  readonly statements: readonly ParsedStatement[];
  /** The text that was parsed. If blanks were dropped, `columns` gives the place of each character in the line. */
  readonly text: string;
  readonly columns: readonly number[] | undefined;
}

export interface Label extends NameUse {
  readonly exported: boolean;
}

/** Its columns leave out the labels. */
export interface ParsedStatement extends Columns {
  readonly labels: readonly Label[];
  /** The first word, which may turn out to be a macro's name. */
  readonly word: string;
  readonly body: Body | undefined;
}

export type Argument = Operand | (Columns & { readonly kind: "string"; readonly text: string });

export type Body =
  | Instruction
  | { readonly kind: "directive"; readonly directive: Directive; readonly arguments: readonly Argument[] }
  | { readonly kind: "constant"; readonly name: Label; readonly value: Operand | Mistake }
  | { readonly kind: "mistake"; readonly mistake: Mistake; readonly directive?: Directive }
  /** Its first word is no mnemonic and no directive. */
  | { readonly kind: "unknown" };

const CACHE_SIZE = 200_000;
const NONE: readonly never[] = [];

/** An array that has grown has room for many more, and there are several for each line that is remembered. */
const trimmed = <T>(items: T[]): readonly T[] => (items.length === 0 ? NONE : items.slice());

const parsers = new WeakMap<Grammar, LineParser>();

export class LineParser {
  private recent = new Map<string, ParsedLine>();
  private older = new Map<string, ParsedLine>();
  /** Longest first, by the first character of the name in lower case. */
  private readonly directives = new Map<string, { folded: string; directive: Directive }[]>();

  private constructor(private readonly grammar: Grammar) {
    for (const directive of grammar.cpu.dialect.directives.toSorted((a, b) => b.name.length - a.name.length)) {
      const folded = foldCase(directive.name);
      this.directives.set(folded[0], [...(this.directives.get(folded[0]) ?? []), { folded, directive }]);
    }
  }

  static of(grammar: Grammar): LineParser {
    let parser = parsers.get(grammar);
    if (!parser) parsers.set(grammar, (parser = new LineParser(grammar)));
    return parser;
  }

  parseLine(line: Line): ParsedLine {
    const { wording } = line;
    if (!wording) return this.parse(line.text);
    return wording.parsed?.grammar === this.grammar ? wording.parsed : (wording.parsed = this.parse(wording.text));
  }

  parse(text: string): ParsedLine {
    let parsed = this.recent.get(text);
    if (parsed) return parsed;
    const own = detached(text);
    parsed = this.older.get(text) ?? this.parseAfresh(own);
    if (this.recent.size >= CACHE_SIZE) [this.older, this.recent] = [this.recent, new Map()];
    this.recent.set(own, parsed);
    return parsed;
  }

  private parseAfresh(written: string): ParsedLine {
    const { grammar } = this;
    const { lexicon } = grammar;
    if (written.length > LIMITS.lineLength) {
      const mistake = new Mistake(
        { start: 0, end: 1 },
        "limit",
        `this line is longer than ${LIMITS.lineLength} characters`,
      );
      return {
        grammar,
        text: written,
        columns: undefined,
        statements: [{ start: 0, end: 1, labels: [], word: "", body: { kind: "mistake", mistake } }],
      };
    }
    const { text, columns } = lexicon.dialect.blanksIgnored
      ? lexicon.compact(written)
      : { text: written, columns: undefined };
    const stretches = lexicon.split(text);
    // Many lines differ only in their comments.
    const code = text.slice(0, stretches[stretches.length - 1][1]).trimEnd();
    if (!columns && code.length < text.length) return this.parse(code);
    const statements = stretches.flatMap(
      ([start, end]) => this.parseStatement(text.slice(0, end).trimEnd(), start) ?? [],
    );
    return { grammar, text, columns, statements: trimmed(statements) };
  }

  private parseStatement(text: string, from: number): ParsedStatement | undefined {
    let start = skipBlanks(text, from);
    if (start >= text.length) return undefined;
    const parser = new OperandParser(this.grammar.lexicon, text);
    const labels: Label[] = [];
    let body: Body | undefined;
    while (start < text.length && !(body = this.parseAssignment(parser, start))) {
      const found = this.parseLabel(parser, start);
      if (!found) break;
      labels.push(found.label);
      start = skipBlanks(text, found.end);
    }
    const { end } = firstWordOf(text, start);
    if (start < text.length) body ??= this.parseBody(parser, start, labels);
    return { start, end: text.length, labels: trimmed(labels), word: text.slice(start, end), body };
  }

  private nameAt(text: string, start: number, exported = false): Label | undefined {
    const name = this.grammar.lexicon.nameAt(text, start);
    if (name === undefined) return undefined;
    const key = this.grammar.cpu.dialect.namesIgnoreCase ? foldCase(name) : name;
    return { name, key, exported, start, end: start + name.length };
  }

  private parseLabel({ text, folded }: OperandParser, start: number): { label: Label; end: number } | undefined {
    for (const { prefix, suffix, exported } of this.grammar.cpu.dialect.labels) {
      const label = text.startsWith(prefix, start) ? this.nameAt(text, start + prefix.length, exported) : undefined;
      if (!label || !text.startsWith(suffix, label.end)) continue;
      const end = label.end + suffix.length;
      if (prefix || suffix) return { label, end };
      // A label without a mark is known by its column.
      const standsAlone = start === 0 && (end === text.length || isBlank(text.charCodeAt(end)));
      if (
        standsAlone &&
        !this.directiveAt(folded, 0) &&
        this.grammar.named(folded.slice(0, end).replace(/\W/g, "_"), 0).length === 0
      )
        return { label, end };
    }
    return undefined;
  }

  /** `NAME = value` */
  private parseAssignment(parser: OperandParser, start: number): Body | undefined {
    const { text } = parser;
    if (!text.includes("=", start)) return undefined;
    const { prefix = "" } = this.grammar.cpu.dialect.labels.find((form) => text.startsWith(form.prefix, start)) ?? {};
    const name = this.nameAt(text, start + prefix.length);
    const equals = name ? skipBlanks(text, name.end) : 0;
    if (!name || text[equals] !== "=" || text[equals + 1] === "=") return undefined;
    if (!prefix && this.grammar.registerNames.has(foldCase(name.name))) return undefined;
    return { kind: "constant", name, value: caught(() => this.parseToEnd(parser, equals + 1)) };
  }

  private directiveAt(folded: string, start: number): Directive | undefined {
    const endsWord = (end: number): boolean =>
      this.grammar.cpu.dialect.blanksIgnored || !isWordAt(folded, end - 1) || !isWordAt(folded, end);
    return this.directives
      .get(folded[start])
      ?.find((each) => folded.startsWith(each.folded, start) && endsWord(start + each.folded.length))?.directive;
  }

  /** A `constant` directive takes the last of `labels` as its name. */
  private parseBody(parser: OperandParser, start: number, labels: Label[]): Body {
    const directive = this.directiveAt(parser.folded, start);
    const body = caught((): Body => {
      const rest = start + (directive?.name.length ?? 0);
      if (directive?.action === "constant") return this.parseConstant(parser, rest, labels);
      if (directive) return { kind: "directive", directive, arguments: this.parseArguments(parser, rest, directive) };
      const candidates = new CandidateFinder(this.grammar, { start, end: parser.text.length }).find(parser, start);
      if (candidates.length > 0) return new Instruction(candidates);
      const shortened = this.grammar.cpu.dialect.trailingTextIgnored && this.parseWithoutTrailingText(parser, start);
      if (shortened) return shortened;
      const mistake = explainMismatch(this.grammar, parser, start);
      return mistake ? { kind: "mistake", mistake } : { kind: "unknown" };
    });
    return body instanceof Mistake ? { kind: "mistake", mistake: body, directive } : body;
  }

  private parseWithoutTrailingText(parser: OperandParser, start: number): Body | undefined {
    const { text } = parser;
    const matcher = new Matcher(this.grammar, parser);
    const wishes: Wish[] = (matcher.wishes = []);
    matcher.run(this.grammar.candidates(parser.folded, start), start);
    const end = wishes.reduce(
      (most, { position, wanted }) => (wanted.kind === "end" ? Math.max(most, position) : most),
      0,
    );
    if (!isBlank(text.charCodeAt(end - 1)) || (parser.stuckAt > end && /^[-+*/&|]/.test(text.slice(end))))
      return undefined;
    const shorter = new OperandParser(this.grammar.lexicon, text.slice(0, end).trimEnd());
    const candidates = new CandidateFinder(this.grammar, { start, end }).find(shorter, start);
    return candidates.length > 0 ? new Instruction(candidates, { start: end, end: text.length }) : undefined;
  }

  private parseConstant(parser: OperandParser, from: number, labels: Label[]): Body {
    const { text } = parser;
    const start = skipBlanks(text, from);
    const written = this.nameAt(text, start);
    const after = written ? skipBlanks(text, written.end) : start;
    const isNamedHere = written && (labels.length === 0 || text[after] === ",");
    const name = isNamedHere ? written : labels.pop();
    if (!name) throw expected(text, start, "the constant's name");
    const valueStart = isNamedHere ? after + Number(text[after] === "," || text[after] === "=") : start;
    return { kind: "constant", name, value: caught(() => this.parseToEnd(parser, valueStart)) };
  }

  private parseToEnd(parser: OperandParser, from: number): Operand {
    const value = parser.parse(from);
    const end = skipBlanks(parser.text, value?.end ?? from);
    if (value && end >= parser.text.length) return value;
    throw expected(
      parser.text,
      Math.max(end, parser.stuckAt),
      value && parser.stuckAt < end ? "the end of the statement" : "a value",
    );
  }

  private parseArguments(parser: OperandParser, from: number, { action }: Directive): Argument[] {
    const { text } = parser;
    const found: Argument[] = [];
    let start = skipBlanks(text, from);
    if ((action === "include" || action === "incbin") && start < text.length && text[start] !== '"') {
      return [{ kind: "string", text: text.slice(start), start, end: text.length }];
    }
    while (start < text.length) {
      const argument = this.parseArgument(parser, start, action === "include" || action === "incbin");
      found.push(argument);
      start = skipBlanks(text, argument.end);
      const isParted = this.grammar.cpu.dialect.commasOptional || action === "macro";
      if (text[start] === ",") start = skipBlanks(text, start + 1);
      else if (start < text.length && (!isParted || parser.stuckAt > start)) {
        throw parser.stuckAt > start ? expected(text, parser.stuckAt, "a value") : expected(text, start, "`,`");
      }
    }
    return found;
  }

  private parseArgument(parser: OperandParser, start: number, isPath: boolean): Argument {
    const { text } = parser;
    const quoted = text[start] === '"' ? this.grammar.lexicon.quotedAt(text, start) : undefined;
    const value = parser.parse(start);
    if (quoted && !(value && value.end > quoted.end)) {
      // A backslash in a path is no escape.
      return {
        kind: "string",
        text: isPath ? text.slice(start + 1, quoted.end - 1) : quoted.value,
        start,
        end: quoted.end,
      };
    }
    if (value) return value;
    if (text[start] === '"')
      throw new Mistake({ start, end: text.length }, "unclosed", "this string has no closing quote");
    throw expected(text, Math.max(start, parser.stuckAt), "a value");
  }
}

function expected(text: string, position: number, what: string): Mistake {
  const columns = wordAt(text, position);
  const found = text.slice(columns.start, columns.end);
  return new Mistake(columns, "syntax", found ? `expected ${what}, found \`${found}\`` : `expected ${what} here`);
}

function caught<T>(parse: () => T): T | Mistake {
  try {
    return parse();
  } catch (thrown) {
    if (thrown instanceof Mistake) return thrown;
    throw thrown;
  }
}
