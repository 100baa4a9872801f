import type { DirectiveAction } from "../../isa/dialect";
import type { Diagnostic } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import type { Item } from "./item";

interface Conditional {
  readonly opening: Item;
  /** The directive that starts the current branch. */
  branch: Item;
  isActive: boolean;
  /** Whether no later branch can be taken. */
  isDecided: boolean;
  hasElse: boolean;
}

export const isConditional = (action: DirectiveAction): boolean => /^(if|ifdef|ifndef|elif|else|endif)$/.test(action);

/** The open conditionals of one file or one use of a macro. */
export class Conditionals {
  private readonly open: Conditional[] = [];

  constructor(private readonly inactive: Span[]) {}

  get isActive(): boolean {
    return this.open.length === 0 || this.open[this.open.length - 1].isActive;
  }

  /** `holds` is asked only where the answer matters. */
  handle(item: Item, action: DirectiveAction, holds: () => boolean): void {
    if (action.startsWith("if"))
      this.open.push({ opening: item, branch: item, isActive: false, isDecided: !this.isActive, hasElse: false });
    const { word } = item.statement;
    const current = this.open.at(-1) ?? item.fail(item.statement, "unmatched", `\`${word}\` has no \`.if\` before it`);
    if (current.branch !== item && !current.isActive) this.dim(current.branch, item);
    if (action === "endif") return void this.open.pop();
    Object.assign(current, { branch: item, isActive: false });
    if (current.hasElse) item.fail(item.statement, "unmatched", `\`${word}\` comes after the last branch`);
    current.hasElse = action === "else";
    if (current.isDecided) return;
    // If the condition has an error, every branch is skipped, so that none adds errors of its own.
    current.isDecided = true;
    current.isActive = current.isDecided = action === "else" || holds();
  }

  unclosed(): Diagnostic[] {
    return this.open.map(({ opening }) =>
      opening.error(opening.statement, "unclosed", "this conditional has no `.endif`"),
    );
  }

  private dim({ line: from }: Item, { line: to }: Item): void {
    if (from.expansion || from.file !== to.file) return;
    const start = from.file.lineStart(from.file.positionAt(from.start).line + 1);
    if (start < to.start) this.inactive.push(from.file.span(start, to.start - 1));
  }
}
