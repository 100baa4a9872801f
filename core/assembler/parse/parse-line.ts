// What a line says depends on nothing but its text, so it is worked out once for each text.
import { LIMITS } from "../../limits";
import type { Line } from "../../program/line";
import { detached } from "../../text/line-cache";
import type { Grammar } from "./grammar";
import { type Columns, Mistake } from "./operand";
import { StatementParser } from "./parse-statement";
import type { ParsedLine, ParsedStatement } from "./statement";

const CACHE_SIZE = 200_000;

const parsers = new WeakMap<Grammar, LineParser>();

export class LineParser {
  private recent = new Map<string, ParsedLine>();
  private older: Map<string, ParsedLine> | undefined = undefined;
  readonly statements: StatementParser;

  private constructor(private readonly grammar: Grammar) {
    this.statements = new StatementParser(grammar);
  }

  static of(grammar: Grammar): LineParser {
    let parser = parsers.get(grammar);
    if (!parser) parsers.set(grammar, (parser = new LineParser(grammar)));
    return parser;
  }

  parseLine(line: Line): ParsedLine {
    const { wording } = line;
    if (!wording) return this.parse(line.text);
    const known = wording.parsed as ParsedLine | undefined;
    if (known?.grammar === this.grammar) return known;
    const parsed = this.parse(wording.text);
    wording.parsed = parsed;
    return parsed;
  }

  parse(text: string): ParsedLine {
    const { lexicon } = this.grammar;
    if (text.length > LIMITS.lineLength) return this.refuseLength(text);
    if (lexicon.dialect.blanksIgnored) return this.recent.get(text) ?? this.remember(text, undefined);
    // Many lines differ only in their comments.
    const end = lexicon.endOfPlainCode(text);
    const stretches = end < 0 ? lexicon.split(text) : undefined;
    const code = text.slice(0, stretches ? stretches[stretches.length - 1].end : end).trimEnd();
    return this.recent.get(code) ?? this.remember(code, stretches);
  }

  private remember(text: string, stretches: readonly Columns[] | undefined): ParsedLine {
    const own = detached(text);
    const parsed = this.older?.get(text) ?? this.parseAfresh(own, stretches);
    if (this.recent.size >= CACHE_SIZE) {
      this.older = this.recent;
      this.recent = new Map();
    }
    this.recent.set(own, parsed);
    return parsed;
  }

  /** Without `stretches`, the text is one statement, unless the dialect has its blanks dropped first. */
  private parseAfresh(written: string, stretches: readonly Columns[] | undefined): ParsedLine {
    const { grammar } = this;
    const { lexicon } = grammar;
    if (lexicon.dialect.blanksIgnored) {
      const { text, columns } = lexicon.compact(written);
      return { grammar, text, columns, statements: this.statementsIn(text, lexicon.split(text)) };
    }
    if (stretches)
      return { grammar, text: written, columns: undefined, statements: this.statementsIn(written, stretches) };
    const statement = this.statements.parse(written, 0);
    return { grammar, text: written, columns: undefined, statements: statement ? [statement] : [] };
  }

  private statementsIn(text: string, stretches: readonly Columns[]): ParsedStatement[] {
    const found = stretches.map(({ start, end }) => this.statements.parse(text.slice(0, end).trimEnd(), start));
    // An array that has grown has room for many more, and there is one for each line that is remembered.
    return found.filter((statement) => statement !== undefined).slice();
  }

  private refuseLength(text: string): ParsedLine {
    const columns = { start: 0, end: 1 };
    const mistake = new Mistake(columns, "limit", `this line is longer than ${LIMITS.lineLength} characters`);
    const statement = { ...columns, labels: [], word: "", body: { kind: "mistake", mistake } } as const;
    return { grammar: this.grammar, text, columns: undefined, statements: [statement] };
  }
}
