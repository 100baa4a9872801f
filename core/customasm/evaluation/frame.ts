import type { Span } from "../../text/source-file";
import type { Match } from "../matching/matcher";
import type { Text } from "../syntax/text";
import type { Range } from "../syntax/tree";
import type { Value } from "../values/value";

/** Where an expression is written, and what its local names stand for. */
export class Frame {
  /** In a rule's body: the match, and the frame of the instruction that made it. */
  match: Match | undefined = undefined;
  caller: Frame | undefined = undefined;
  /** For an instruction that `asm { }` has pasted together. */
  pasted: Pasted | undefined = undefined;

  constructor(
    readonly text: Text,
    /** What the offsets of its expressions count in. */
    readonly content: string,
    /** Where `content` starts in `text`. */
    readonly offset: number,
    /** By slot. */
    readonly values: Value[],
  ) {}

  get whole(): Range {
    return { start: 0, end: this.content.length };
  }

  quote({ start, end }: Range): string {
    return this.content.slice(start, end);
  }
}

export const frameOf = (text: Text, values: Value[] = []): Frame => new Frame(text, text.content, 0, values);

export interface Pasted {
  /** Sorted, and the first is at 0. */
  readonly pieces: readonly Piece[];
  /** The block's labels and bare parameters. */
  readonly names: ReadonlyMap<string, Value>;
}

/** A stretch of a pasted instruction, from `at` on. It is copied from `offset` in another frame. */
export interface Piece {
  readonly at: number;
  readonly source: Frame;
  readonly offset: number;
  /** An operand of the enclosing instruction; otherwise it is the block's own text. */
  readonly isOperand: boolean;
  /** For `{variable}`. */
  readonly value: Value | undefined;
}

const pieceAt = ({ pieces }: Pasted, at: number): Piece => pieces.findLast((piece) => piece.at <= at) ?? pieces[0];

/** What a block binds the name at `at` to. A pasted operand keeps the meaning that it had where it was written. */
export function boundValue({ pasted }: Frame, name: string, at: number): Value | undefined {
  if (!pasted) return undefined;
  const piece = pieceAt(pasted, at);
  if (piece.isOperand) return boundValue(piece.source, name, piece.offset + at - piece.at);
  return piece.value === undefined ? pasted.names.get(name) : piece.value;
}

/** Where a range is written. One that runs over several pieces is cut short at the end of the first. */
function unpasted(frame: Frame, { start, end }: Range): [Text, number, number] {
  if (!frame.pasted) return [frame.text, frame.offset + start, frame.offset + end];
  const { at, source, offset } = pieceAt(frame.pasted, start);
  const limit = frame.pasted.pieces.find((piece) => piece.at > start)?.at ?? end;
  return unpasted(source, { start: offset + start - at, end: offset + Math.min(end, limit) - at });
}

export function siteIn(frame: Frame, range: Range): Span {
  const [text, start, end] = unpasted(frame, range);
  return text.site(start, end);
}

export function spellingIn(frame: Frame, range: Range): Span | undefined {
  const [text, start, end] = unpasted(frame, range);
  return end - start === range.end - range.start ? text.spelling(start, end) : undefined;
}
