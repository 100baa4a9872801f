import type { NameUse } from "../parse/operand";
import type { SourceSymbol } from "../read/item";

/** The names that have had a say in how a program was read: those that a condition tested, or that were defined twice. */
export class Dependencies {
  /** Whether they were defined then or not. */
  readonly keys = new Set<string>();
  /** If so, the label that some line stands under has had a say too. */
  hasLocalNames = false;
  /** Counts the times that the reader has asked what a name means. */
  lookUps = 0;
  /** The symbols whose names could not be defined again. */
  readonly obstacles: SourceSymbol[] = [];

  addLookUp({ isLocal }: NameUse): void {
    this.lookUps++;
    this.hasLocalNames ||= isLocal;
  }

  addClash(earlier: SourceSymbol, { isLocal }: NameUse): void {
    this.keys.add(earlier.key);
    this.obstacles.push(earlier);
    this.hasLocalNames ||= isLocal;
  }
}
