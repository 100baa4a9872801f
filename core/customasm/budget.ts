import type { Span } from "../text/source-file";

// A unit is about one step of matching or evaluation.
const MOST_FOR_ONE = 6_000_000;
const EARNED_BY_EACH = 2000;

/** Bounds the work on a program, so that rules which branch without end are refused rather than waited for. */
export class Budget {
  /** The statement that is spending it, or that used it up. */
  spender: { readonly span: Span } | undefined;
  private left = MOST_FOR_ONE;
  private reserve = MOST_FOR_ONE;

  get isUsedUp(): boolean {
    return this.left < 0;
  }

  /** Before each statement. What is used up stays so. */
  renew(statement: { readonly span: Span }): void {
    if (this.isUsedUp) return;
    this.spender = statement;
    const total = this.reserve + this.left + EARNED_BY_EACH;
    this.left = Math.min(MOST_FOR_ONE, total);
    this.reserve = total - this.left;
  }

  useUp(): void {
    this.left = -1;
  }

  /** False once it is used up. */
  spend(units: number): boolean {
    return (this.left -= units) >= 0;
  }
}

export const TOO_MUCH_WORK = "this takes too many steps to work out; does a rule or function use itself without end?";
