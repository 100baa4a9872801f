// Reads the labels that a statement starts with.
import type { DirectiveParser } from "./directives";
import type { Grammar } from "./grammar";
import { isBlank, isDigitAt, skipBlanks } from "./lexicon";
import { nameUse } from "./operand";
import type { OperandParser } from "./operand-parser";
import type { Label } from "./statement";

export interface FoundLabel {
  readonly label: Label;
  /** The column behind its mark. */
  readonly end: number;
}

const NUMERIC = /(\d+)\s*:/y;
const ANONYMOUS = /(?::|\++|-+)(?=\s|$)/y;

export class LabelParser {
  constructor(
    private readonly grammar: Grammar,
    private readonly directives: DirectiveParser,
  ) {}

  nameAt(text: string, start: number, form: Label["form"] = "marked", exported = false): Label | undefined {
    const { lexicon } = this.grammar;
    const written = lexicon.nameAt(text, start);
    if (written === undefined) return undefined;
    const { name, key, isLocal, end } = nameUse(lexicon, written, start);
    return { name, key, isLocal, exported, form, start, end };
  }

  parse(parser: OperandParser, start: number, mayBeBare: boolean): FoundLabel | undefined {
    const { text } = parser;
    const { labels, bareLabelsAnywhere } = this.grammar.cpu.dialect;
    for (let index = 0; index < labels.length; index++) {
      const { prefix, suffix, exported, isLoose } = labels[index];
      const form = prefix || suffix ? "marked" : "bare";
      // Most lines have no label, which is seen without reading a name.
      const isPossible =
        form === "marked" ? text.includes(suffix, start) : mayBeBare && (start === 0 || bareLabelsAnywhere);
      if (!isPossible) continue;
      const label = text.startsWith(prefix, start)
        ? this.nameAt(text, start + prefix.length, form, exported)
        : undefined;
      if (!label) continue;
      const mark = isLoose ? skipBlanks(text, label.end) : label.end;
      // In `bne :+` and `size := 4` the colon marks no label.
      if (!text.startsWith(suffix, mark) || (mark > label.end && /^:[-+=:]/.test(text.slice(mark, mark + 2)))) continue;
      if (form === "marked" || this.standsAlone(parser, label)) return { label, end: mark + suffix.length };
    }
    return this.parsePositional(text, start);
  }

  /** A label without a mark is known by being no other word. */
  private standsAlone({ text, folded }: OperandParser, { name, start, end }: Label): boolean {
    const { grammar } = this;
    if (end < text.length && !isBlank(text.charCodeAt(end))) return false;
    if (grammar.named(folded.slice(start, end).replace(/\W/g, "_"), 0).length > 0 || grammar.isMnemonic(name))
      return false;
    const origin = this.directives.find(folded, start)?.directive.origin;
    if (origin === undefined) return true;
    if (origin === "description" || origin === "house" || start > 0) return false;
    const next = skipBlanks(text, end);
    if (next === text.length) return origin === "addition";
    const following = this.directives.find(folded, next)?.directive;
    if (following) return following.action !== "section";
    return grammar.isMnemonic(/^\S+/.exec(text.slice(next))?.[0] ?? "");
  }

  private parsePositional(text: string, start: number): FoundLabel | undefined {
    const pattern = isDigitAt(text, start) ? NUMERIC : ANONYMOUS;
    pattern.lastIndex = start;
    const match = pattern.exec(text);
    if (!match) return undefined;
    const [written, digits] = match;
    if (!(digits || this.grammar.cpu.dialect.anonymousLabels.includes(written[0]))) return undefined;
    const name = digits ?? written;
    const key = digits ? String(Number(digits)) : name;
    return {
      label: { name, key, isLocal: false, exported: false, form: "positional", start, end: start + name.length },
      end: start + written.length,
    };
  }
}
