import { type Expansion, type Line, type Piece, siteOf, spellingOf } from "../../program/line";
import type { SourceFile, Span } from "../../text/source-file";
import type { Lexicon } from "../parse/lexicon";
import type { SourceSymbol } from "../symbols/symbols";
import type { Item } from "./item";

export interface Macro {
  readonly symbol: SourceSymbol;
  readonly parameters: readonly string[];
  readonly body: readonly Stencil[];
}

type Stretch = readonly [start: number, end: number];

/** A stretch of the body's line, or of the use's line with the hole that it fills. */
type Part = readonly [source: Line, stretch: Stretch, hole?: Stretch];

/** The arguments of a macro's use, as columns of its line. Commas in brackets and strings part nothing. */
export function splitArguments(item: Item, lexicon: Lexicon, nameLength: number): Stretch[] {
  const { text } = item.line;
  const [from, to] = item.inLine(item.statement);
  const stretches: Stretch[] = [];
  const add = (start: number, end: number): void => {
    const written = text.slice(start, end);
    const first = start + written.length - written.trimStart().length;
    stretches.push([first, first + written.trim().length]);
  };
  let start = from + nameLength;
  for (let at = start, depth = 0; at < to; at++) {
    if (text[at] === '"' || text[at] === "'") at = (lexicon.quotedAt(text, at)?.end ?? at + 1) - 1;
    else if ("([{".includes(text[at])) depth++;
    else if (")]}".includes(text[at])) depth--;
    else if (text[at] === "," && depth === 0) {
      add(start, at);
      start = at + 1;
    }
  }
  if (stretches.length > 0 || text.slice(start, to).trim()) add(start, to);
  return stretches;
}

/** The pieces for a stretch of `line` that is copied to column `at` of another. */
function piecesOf(line: Line, [start, end]: Stretch, at: number, site: Span | undefined): Piece[] {
  const cuts = [
    start,
    ...(line.pieces ?? []).map((piece) => piece.at).filter((column) => column > start && column < end),
    end,
  ];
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

/** Where a parameter stands in a line of a macro's body. */
interface Hole {
  readonly stretch: Stretch;
  readonly parameter: number;
}

/** A line of a macro's body, read once for all its uses. */
export interface Stencil {
  readonly line: Line;
  readonly holes: readonly Hole[];
}

/** A parameter is written as `name` or, to join it to other text, `\name`. */
export function stencilOf(line: Line, parameters: readonly string[]): Stencil {
  const words = [...line.text.matchAll(/"(?:\\.|[^"\\])*"|'\\?.'|[\\.]?\w+/g)];
  const holes = words.map(({ 0: written, index }): Hole => ({
    stretch: [index, index + written.length],
    parameter: parameters.indexOf(written.replace(/^\\/, "")),
  }));
  return { line, holes: holes.filter(({ parameter }) => parameter >= 0) };
}

/** A line of a macro's body with the arguments in it. Few are ever asked where their text came from. */
export class ExpandedLine implements Line {
  readonly text: string = "";
  private madePieces: Piece[] | undefined;

  constructor(
    private readonly stencil: Stencil,
    private readonly call: Line,
    private readonly given: readonly Stretch[],
    readonly expansion: Expansion,
  ) {
    for (const [source, [start, end]] of this.parts()) this.text += source.text.slice(start, end);
  }

  get file(): SourceFile {
    return this.stencil.line.file;
  }

  get start(): number {
    return this.stencil.line.start;
  }

  get pieces(): readonly Piece[] | undefined {
    const { line, holes } = this.stencil;
    if (holes.length === 0 || this.text === "") return line.pieces;
    let at = 0;
    return (this.madePieces ??= this.parts().flatMap(([source, stretch, hole]) => {
      const pieces = piecesOf(source, stretch, at, hole && siteOf(line, ...hole));
      at += stretch[1] - stretch[0];
      return pieces;
    }));
  }

  private parts(): Part[] {
    const { line, holes } = this.stencil;
    const parts: Part[] = [];
    let copied = 0;
    for (const { stretch, parameter } of holes) {
      parts.push([line, [copied, stretch[0]]], [this.call, this.given[parameter], stretch]);
      copied = stretch[1];
    }
    parts.push([line, [copied, line.text.length]]);
    return parts;
  }
}
