import { type Diagnostic, errorAt, fail } from "../../core/text/diagnostic";
import type { Span } from "../../core/text/source-file";
import { type Token, extentOf, isName, keywordOf } from "./tokens";

interface Open {
  readonly opening: Span;
  /** Whether a branch has been taken, or none may be. */
  isSettled: boolean;
  /** Where the lines that are being skipped start. */
  skippedFrom: number | undefined;
}

/** `if NAME then`, `elif !NAME then`, `else` and `endif`, in one file. */
export class Conditions {
  private readonly open: Open[] = [];

  constructor(
    private readonly isDefined: (name: Token) => boolean,
    private readonly inactive: Span[],
  ) {}

  get isActive(): boolean {
    return this.open.at(-1)?.skippedFrom === undefined;
  }

  /** Returns whether the statement is one of the four. */
  handle(statement: readonly Token[]): boolean {
    const keyword = keywordOf(statement[0]);
    if (!/^(if|elif|else|endif)$/.test(keyword) || statement[1]?.text === ":") return false;
    const span = extentOf(statement);
    const { file } = span;
    const { line } = file.positionAt(span.start);
    if (keyword === "if") this.open.push({ opening: span, isSettled: !this.isActive, skippedFrom: undefined });
    const current = this.open.at(-1) ?? fail(span, "unmatched", `\`${statement[0].text}\` has no \`if\` before it`);
    const isOutermostSkip = this.open.at(-2)?.skippedFrom === undefined;
    if (isOutermostSkip && current.skippedFrom !== undefined && current.skippedFrom < file.lineStart(line))
      this.inactive.push(file.span(current.skippedFrom, file.lineEnd(line - 1)));
    current.skippedFrom = line + 1 < file.lineCount ? file.lineStart(line + 1) : span.end;
    if (keyword === "endif") this.open.pop();
    else if (!current.isSettled && (keyword === "else" || this.holds(statement)))
      [current.isSettled, current.skippedFrom] = [true, undefined];
    return true;
  }

  unclosed(): Diagnostic[] {
    return this.open.map(({ opening }) => errorAt(opening, "unclosed", "this `if` has no `endif`"));
  }

  private holds(statement: readonly Token[]): boolean {
    const isNegated = statement[1]?.text === "!";
    const [name, then, ...rest] = statement.slice(isNegated ? 2 : 1);
    if (!isName(name) || keywordOf(then) !== "then" || rest.length > 0)
      fail(
        extentOf(statement),
        "syntax",
        `expected \`${statement[0].text} NAME then\` or \`${statement[0].text} !NAME then\``,
      );
    return this.isDefined(name) !== isNegated;
  }
}
