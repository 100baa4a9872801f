// What is built from watches: lists of values, assignments, and conditions that may compare ranges.
import type { ProgramSymbol } from "../program/program";
import { OPERATIONS } from "../isa/meaning/arithmetic";
import type { Machine } from "../machine/machine";
import { InputError } from "../text/diagnostic";
import type { Display } from "./display";
import type { Vocabulary } from "./vocabulary";
import { Watch, showReading } from "./watch";
import { WatchText, readString } from "./watch-syntax";

export interface Condition {
  readonly text: string;
  holds(machine: Machine): boolean;
  /** What its left side is, to say why it does not hold. */
  explain(machine: Machine): string | undefined;
}

export interface Assignment {
  readonly place: Watch;
  prepare(machine: Machine): () => void;
}

/** A value is best shown in the way that the one expected of it is written. */
function displayLike(expected: string): Display {
  if (readString(expected) !== undefined) return "text";
  return /^-?\d+$|^\[\s*\d+\s*[,\]]/.test(expected) ? "decimal" : "hex";
}

/** Each method throws an `InputError` for bad text. */
export class WatchParser {
  constructor(
    readonly vocabulary: Vocabulary,
    private readonly parent?: ProgramSymbol,
  ) {}

  watch(text: string): Watch {
    return new Watch(this.vocabulary, text, this.parent);
  }

  /** `5`, `[1, 2, 3]`, `"text"` or a range. */
  values(text: string): (machine: Machine) => readonly number[] {
    const string = readString(text);
    if (string !== undefined) return () => Array.from(string, (character) => character.codePointAt(0) ?? 0);
    const list = this.tokenize(text).asList();
    const items = list === undefined ? [text] : this.tokenize(list).splitAt(",");
    const watches = items.map((each) => this.watch(each));
    return (machine) => watches.flatMap((watch) => watch.read(machine).values);
  }

  /** Nothing unless the text is `PLACE = VALUES`. */
  assignment(text: string): Assignment | undefined {
    const sides = this.tokenize(text).splitAt("=");
    if (sides.length === 1) return undefined;
    if (sides.length > 2) throw new InputError("one assignment at a time, please");
    const place = this.watch(sides[0]);
    const values = this.values(sides[1]);
    return { place, prepare: (machine) => place.assignment(machine, values(machine)) };
  }

  condition(text: string): Condition {
    const whole = this.tokenize(text);
    const comparison = whole.asComparison();
    if (!comparison) return { text, holds: this.truthOf(text, whole), explain: () => undefined };
    const { operator } = comparison;
    const left = this.watch(comparison.left);
    const display = displayLike(comparison.right);
    const explain = (machine: Machine): string => `${left.text} is ${showReading(left.read(machine), display)}`;
    if (left.isRange && (operator === "==" || operator === "!=")) {
      const right = this.values(comparison.right);
      const isEqual = (machine: Machine): boolean => left.read(machine).values.join() === right(machine).join();
      return { text, explain, holds: (machine) => isEqual(machine) === (operator === "==") };
    }
    // An operand of the CPU's cannot stand inside an expression, so each side is read by itself.
    // Parentheses on the right only group, as in `a == (b + 1)`, unless the left is an operand.
    const isPlain = whole.hasRange || (!left.isOperand && comparison.right.startsWith("("));
    const right = isPlain ? undefined : this.watch(comparison.right);
    if (!right || (!left.isOperand && !right.isOperand)) return { text, explain, holds: this.truthOf(text, whole) };
    const holds = (machine: Machine): boolean =>
      OPERATIONS[operator](left.read(machine).values[0], right.read(machine).values[0]) !== 0;
    return { text, explain, holds };
  }

  private truthOf(text: string, { hasRange }: WatchText): (machine: Machine) => boolean {
    if (hasRange) throw new InputError("a range can only be compared, with `==` or `!=`");
    const watch = this.watch(text);
    return (machine) => watch.holds(machine);
  }

  private tokenize(text: string): WatchText {
    return new WatchText(text, this.vocabulary.piecesOf(text, this.parent));
  }

  /** A text with `{expression}` in it. */
  message(text: string): (machine: Machine) => string {
    const parts = text.split(/\{([^{}]*)\}/).map((part, index) => (index % 2 ? this.watch(part) : part));
    return (machine) =>
      parts.map((part) => (typeof part === "string" ? part : showReading(part.read(machine), "hex"))).join("");
  }
}
