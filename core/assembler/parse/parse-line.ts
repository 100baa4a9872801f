// What a line says depends on nothing but its text, so it is worked out once for each text.
import { LIMITS } from "../../limits";
import type { Line } from "../../program/line";
import { detached } from "../../text/line-cache";
import type { Grammar } from "./grammar";
import { Mistake } from "./operand";
import { StatementParser } from "./parse-statement";
import type { ParsedLine } from "./statement";

const CACHE_SIZE = 200_000;

const parsers = new WeakMap<Grammar, LineParser>();

export class LineParser {
  private recent = new Map<string, ParsedLine>();
  private older = new Map<string, ParsedLine>();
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
    let parsed = this.recent.get(text);
    if (parsed) return parsed;
    const own = detached(text);
    parsed = this.older.get(text) ?? this.parseAfresh(own);
    if (this.recent.size >= CACHE_SIZE) {
      this.older = this.recent;
      this.recent = new Map();
    }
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
      ([start, end]) => this.statements.parse(text.slice(0, end).trimEnd(), start) ?? [],
    );
    // An array that has grown has room for many more, and there is one for each line that is remembered.
    return { grammar, text, columns, statements: statements.slice() };
  }
}
