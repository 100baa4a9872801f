// What is built from watches: lists of values, assignments, and conditions that may compare ranges.
import type { ProgramSymbol } from "../program/program";
import { OPERATIONS } from "../isa/meaning/arithmetic";
import type { Comparison } from "../isa/syntax/tree";
import { unescape } from "../isa/syntax/cursor";
import type { Machine } from "../machine/machine";
import { InputError } from "../text/diagnostic";
import type { Vocabulary } from "./vocabulary";
import { Watch, showReading } from "./watch";

/** Where `mark` matches outside strings and brackets. */
function findOutside(text: string, mark: RegExp): RegExpExecArray[] {
  let depth = 0;
  const pieces = text.matchAll(new RegExp(`"(?:\\\\.|[^"\\\\])*"|'\\\\?.'|[[({]|[\\])}]|(${mark.source})`, "g"));
  return [...pieces].filter((match) => {
    depth += Number(/^[[({]$/.test(match[0])) - Number(/^[\])}]$/.test(match[0]));
    return depth === 0 && match[1] !== undefined;
  });
}

function splitAt(text: string, mark: RegExp): string[] {
  const marks = findOutside(text, mark);
  return [undefined, ...marks].map((from, index) =>
    text.slice(from ? from.index + from[0].length : 0, marks[index]?.index).trim(),
  );
}

export const readString = (text: string): string | undefined =>
  /^"(?:\\.|[^"\\])*"$/.test(text.trim()) ? unescape(text.trim().slice(1, -1)) : undefined;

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
    const list = /^\s*\[([^]*)\]\s*$/.exec(text)?.[1];
    const watches = (list === undefined ? [text] : splitAt(list, /,/)).map((each) => this.watch(each));
    return (machine) => watches.flatMap((watch) => watch.read(machine).values);
  }

  /** Nothing unless the text is `PLACE = VALUES`. */
  assignment(text: string): Assignment | undefined {
    const sides = splitAt(text, /(?<![=!<>])=(?!=)/);
    if (sides.length === 1) return undefined;
    if (sides.length > 2) throw new InputError("one assignment at a time, please");
    const place = this.watch(sides[0]);
    const values = this.values(sides[1]);
    return { place, prepare: (machine) => place.assignment(machine, values(machine)) };
  }

  condition(text: string): Condition {
    const marks = findOutside(text, /[=!]=|&&|\|\||(?<![<>])[<>]=?(?![<>])/);
    const sides =
      marks.length === 1 && !/[&|]/.test(marks[0][0]) ? splitAt(text, /[=!<>]=|(?<![<>])[<>](?![<>])/) : undefined;
    const left = sides && this.watch(sides[0]);
    const explain = (machine: Machine): string | undefined => {
      const expected = sides?.[1] ?? "";
      const base = /^-?\d+$|^\[\s*\d+\s*[,\]]/.test(expected) ? "decimal" : "hex";
      const display = readString(expected) === undefined ? base : "text";
      return left && `${left.text} is ${showReading(left.read(machine), display)}`;
    };
    if (sides && left && (left.isOperand || this.isOperand(sides[1]))) {
      const right = this.watch(sides[1]);
      const compare = OPERATIONS[marks[0][0] as Comparison];
      return {
        text,
        explain,
        holds: (machine) => compare(left.read(machine).values[0], right.read(machine).values[0]) !== 0,
      };
    }
    if (!sides || !left?.text.includes("..") || !/[=!]=/.test(marks[0][0])) {
      const watch = this.watch(text);
      if (text.includes("..")) throw new InputError("a range can only be compared, with `==` or `!=`");
      return { text, explain, holds: (machine) => watch.holds(machine) };
    }
    const right = this.values(sides[1]);
    return {
      text,
      explain,
      holds: (machine) => (left.read(machine).values.join() === right(machine).join()) === (marks[0][0] === "=="),
    };
  }

  private isOperand(text: string): boolean {
    return /^[@#*]/.test(text) && this.watch(text).isOperand;
  }

  /** A text with `{expression}` in it. */
  message(text: string): (machine: Machine) => string {
    const parts = text.split(/\{([^{}]*)\}/).map((part, index) => (index % 2 ? this.watch(part) : part));
    return (machine) =>
      parts.map((part) => (typeof part === "string" ? part : showReading(part.read(machine), "hex"))).join("");
  }
}
