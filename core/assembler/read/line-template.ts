// Puts arguments into the lines of a body, and keeps track of where each character was written.
import type { Dialect } from "../../isa/dialect";
import { type Expansion, type Line, type Piece, siteOf, spellingOf } from "../../program/line";
import type { SourceFile, Span } from "../../text/source-file";
import { type Columns, quote } from "../parse/lexicon";
import type { Item } from "./item";

type Stretch = readonly [start: number, end: number];

/** An argument, as columns of the line that has it. */
export interface Excerpt {
  readonly line: Line;
  readonly stretch: Stretch;
}

/** Text that is written nowhere, such as a counter's value. A diagnostic marks the columns of the item that caused it. */
export function madeUp(text: string, cause: Item, columns: Columns): Excerpt {
  return { line: new MadeUpLine(text, cause, columns), stretch: [0, text.length] };
}

class MadeUpLine implements Line {
  readonly expansion = undefined;

  constructor(
    readonly text: string,
    private readonly cause: Item,
    private readonly columns: Columns,
  ) {}

  get file(): SourceFile {
    return this.cause.line.file;
  }

  get start(): number {
    return this.cause.siteOf(this.columns).start;
  }

  get pieces(): readonly Piece[] {
    return [{ at: 0, spelling: this.cause.siteOf(this.columns), verbatim: false, site: undefined }];
  }
}

/** Where a parameter stands in a line of a body. */
interface Hole {
  readonly stretch: Stretch;
  /** Its position; or `\@`, which counts the uses of macros; or `\()`, which only ends a parameter's name. */
  readonly parameter: number | "unique" | "nothing";
}

/** A line of a body, read once for all its uses. */
export interface LineTemplate {
  readonly line: Line;
  readonly holes: readonly Hole[];
}

export interface Substitutions {
  readonly given: readonly (Excerpt | undefined)[];
  readonly unique: Excerpt | undefined;
}

const patterns = new WeakMap<Dialect, RegExp>();

/** Has a group for each of the dialect's forms. */
function parameterPattern(dialect: Dialect): RegExp {
  const known = patterns.get(dialect);
  if (known) return known;
  const forms = dialect.macroParameters;
  // Where a plain word can be a parameter, strings are left alone.
  const strings = forms.some(({ prefix }) => !prefix) ? `"(?:\\\\.|[^"\\\\])*"|'\\\\?.'|` : "";
  const words = { name: "[A-Za-z_]\\w*", number: "\\d+" };
  const groups = forms.map(({ prefix, by, suffix }) =>
    prefix ? `${quote(prefix)}(${words[by]})${quote(suffix)}` : "(\\.?\\w+)",
  );
  const pattern = new RegExp(`${strings}\\\\@|\\\\\\(\\)|${groups.join("|")}`, "g");
  patterns.set(dialect, pattern);
  return pattern;
}

/** A repetition's body has no numbered parameters and no `\@`: those belong to a macro that may be defined in it. */
export function templateOf(
  dialect: Dialect,
  line: Line,
  parameters: readonly string[],
  isMacro: boolean,
): LineTemplate {
  const holes: Hole[] = [];
  for (const match of isMacro || parameters.length > 0 ? line.text.matchAll(parameterPattern(dialect)) : []) {
    const [written] = match;
    const stretch: Stretch = [match.index, match.index + written.length];
    const form = dialect.macroParameters.findIndex((_, index) => match[index + 1] !== undefined);
    const isNumbered = isMacro && dialect.macroParameters[form]?.by === "number";
    const parameter = isNumbered ? Number(match[form + 1]) - 1 : parameters.indexOf(match[form + 1]);
    // Behind a parameter of a body that is nested in this one, `\()` is still needed.
    const endsOwnName =
      written === "\\()" && !/\\\w+$/.test(line.text.slice(holes.at(-1)?.stretch[1] ?? 0, match.index));
    if (parameter >= 0) holes.push({ stretch, parameter });
    else if (written === "\\@" && isMacro) holes.push({ stretch, parameter: "unique" });
    else if (endsOwnName) holes.push({ stretch, parameter: "nothing" });
  }
  return { line, holes };
}

/** The pieces for an excerpt that is copied to column `at` of another line. */
function piecesOf({ line, stretch: [start, end] }: Excerpt, at: number, site: Span | undefined): Piece[] {
  const inner = (line.pieces ?? []).map((piece) => piece.at).filter((column) => column > start && column < end);
  const cuts = [start, ...inner, end];
  return cuts.slice(1).flatMap((stop, index) => {
    const from = cuts[index];
    if (from === stop) return [];
    const spelling = spellingOf(line, from, stop);
    const ownSite = line.pieces?.findLast((piece) => piece.at <= from)?.site;
    return {
      at: at + from - start,
      spelling: spelling ?? siteOf(line, from, stop),
      verbatim: spelling !== undefined,
      site: site ?? ownSite,
    };
  });
}

/** Counts the edits that a program has followed. Spans that were made before the last one point into old files. */
export interface Edition {
  readonly number: number;
}

export class MacroUse implements Expansion {
  readonly parent: Expansion | undefined;

  constructor(
    readonly macro: string,
    private readonly item: Item,
    readonly edition: Edition,
  ) {
    this.parent = item.line.expansion;
  }

  get call(): Span {
    return this.item.siteOf(this.item.statement);
  }
}

/** A line of a body with the arguments in it. Few are ever asked where their text came from. */
export class ExpandedLine implements Line {
  readonly text: string = "";
  private madePieces: Piece[] | undefined = undefined;
  private editionOfPieces = -1;

  constructor(
    private readonly template: LineTemplate,
    private readonly substitutions: Substitutions,
    readonly expansion: MacroUse,
  ) {
    if (template.holes.length === 0) this.text = template.line.text;
    else for (const { line, stretch } of this.parts()) this.text += line.text.slice(stretch[0], stretch[1]);
  }

  get file(): SourceFile {
    return this.template.line.file;
  }

  get start(): number {
    return this.template.line.start;
  }

  get pieces(): readonly Piece[] | undefined {
    const { line, holes } = this.template;
    if (holes.length === 0 || this.text === "") return line.pieces;
    const edition = this.expansion.edition.number;
    if (this.editionOfPieces === edition) return this.madePieces;
    let at = 0;
    this.madePieces = this.parts().flatMap((part) => {
      const pieces = piecesOf(part, at, part.hole && siteOf(line, ...part.hole));
      at += part.stretch[1] - part.stretch[0];
      return pieces;
    });
    this.editionOfPieces = edition;
    return this.madePieces;
  }

  /** Stretches of the body's line, and arguments with the holes that they fill. */
  private parts(): (Excerpt & { hole?: Stretch })[] {
    const { line, holes } = this.template;
    const { given, unique } = this.substitutions;
    const parts: (Excerpt & { hole?: Stretch })[] = [];
    let copied = 0;
    for (const { stretch, parameter } of holes) {
      parts.push({ line, stretch: [copied, stretch[0]] });
      const argument = typeof parameter === "number" ? given[parameter] : parameter === "unique" && unique;
      if (argument) parts.push({ line: argument.line, stretch: argument.stretch, hole: stretch });
      copied = stretch[1];
    }
    parts.push({ line, stretch: [copied, line.text.length] });
    return parts;
  }
}
