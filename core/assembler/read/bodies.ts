// Finds the body of a macro or a repetition, which may start and end in the middle of a line.
import { closesBody, opensBody } from "../../isa/directives";
import type { Line } from "../../program/line";
import type { SourceFile } from "../../text/source-file";
import type { LineParser } from "../parse/parse-line";
import { type ParsedLine, type ParsedStatement, directiveOf } from "../parse/statement";
import type { Item } from "./item";

export interface FoundBody {
  readonly lines: readonly Line[];
  /** The index of the line that closes it; past the last if none does. */
  readonly last: number;
  /** What follows on that line. */
  readonly rest: Line | undefined;
}

const columnOf = ({ columns, text }: ParsedLine, column: number): number =>
  columns ? (columns[column] ?? (columns[text.length - 1] ?? -1) + 1) : column;

/** A part of a line, in the same columns. It stands wherever the whole line does. */
class LinePart implements Line {
  constructor(
    private readonly whole: Line,
    readonly text: string,
  ) {}

  get file(): SourceFile {
    return this.whole.file;
  }

  get start(): number {
    return this.whole.start;
  }

  get pieces(): Line["pieces"] {
    return this.whole.pieces;
  }

  get expansion(): Line["expansion"] {
    return this.whole.expansion;
  }
}

function partOf(line: Line, start: number, end: number): Line[] {
  const { text } = line;
  if (text.slice(start, end).trim() === "") return [];
  return [start === 0 && end === text.length ? line : new LinePart(line, " ".repeat(start) + text.slice(start, end))];
}

/** In column 1 of a dialect whose labels need no mark, `.endr` is a label unless something is open for it to close. */
const isBareCloser = ({ labels: [label], body }: ParsedStatement): boolean =>
  !body && label?.form === "bare" && label.name.toLowerCase() === ".endr";

/** `opening` stands on the line with the index `first`. */
export function findBody(parser: LineParser, lines: readonly Line[], first: number, opening: Item): FoundBody {
  const body: Line[] = [];
  const open = [directiveOf(opening.statement)?.action];
  for (let index = first; index < lines.length; index++) {
    const isFirst = index === first;
    const line = isFirst ? opening.line : lines[index];
    const parsed = isFirst ? opening.parsed : parser.parseLine(line);
    const statements = parsed.statements.filter(({ end }) => !isFirst || end > opening.statement.end);
    const start = isFirst ? columnOf(parsed, opening.statement.end) : 0;
    for (const statement of statements) {
      const { action, origin } = directiveOf(statement) ?? {};
      const isBare = open.at(-1) !== "macro" && isBareCloser(statement);
      // A macro named like one of the house's additions may be used in another, so these close no macro.
      const isIgnored = origin === "addition" && open.at(-1) === "macro";
      if (opensBody(action) && !isIgnored) open.push(action);
      else if ((closesBody(action) && !isIgnored) || isBare) open.pop();
      if (open.length > 0) continue;
      if (!isBare) body.push(...partOf(line, start, columnOf(parsed, statement.start)));
      const rest =
        statement === statements.at(-1) ? [] : partOf(line, columnOf(parsed, statement.end), line.text.length);
      return { lines: body, last: index, rest: rest.at(0) };
    }
    if (statements.length > 0 || !isFirst) body.push(...partOf(line, start, line.text.length));
  }
  return { lines: body, last: lines.length, rest: undefined };
}
