import { Conditionals, type BranchOverride, type Inactive } from "../../core/program/conditionals";
import { type Diagnostic, fail } from "../../core/text/diagnostic";
import { lineOf } from "../../core/text/source-file";
import { type Token, extentOf, isName, keywordOf } from "./tokens";

/** `if NAME then`, `elif !NAME then`, `else` and `endif`, in one file. */
export class Conditions {
  private readonly conditionals: Conditionals;

  constructor(
    private readonly isDefined: (name: Token) => boolean,
    inactive: Inactive,
    branchOverride: BranchOverride | undefined,
  ) {
    this.conditionals = new Conditionals({ if: "if", endif: "endif" }, inactive, branchOverride);
  }

  get isActive(): boolean {
    return this.conditionals.isActive;
  }

  /** Returns whether the statement is one of the four. */
  handle(statement: readonly Token[]): boolean {
    const word = keywordOf(statement[0]);
    if (!/^(if|elif|else|endif)$/.test(word) || statement[1]?.text === ":") return false;
    const span = extentOf(statement);
    const boundary = { word, span, after: span.file.lineStart(lineOf(span) + 1) };
    if (word === "if") this.conditionals.open(boundary, () => this.holds(statement));
    else if (word === "elif") this.conditionals.branch(boundary, () => this.holds(statement));
    else if (word === "else") this.conditionals.branch(boundary);
    else this.conditionals.close(boundary);
    return true;
  }

  unclosed(): Diagnostic[] {
    return this.conditionals.finish();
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
