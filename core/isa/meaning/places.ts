// The terms that can be assigned to: registers, memory, and parts and joins of those.
import type { Span } from "../../text/source-file";
import type { Memory, Register } from "../model";
import { WIDEST_UNIT } from "../number-types";
import type { Emitter } from "./emitter";
import type { Action, Value, ValueOf } from "./ir";
import type { Term } from "./term";
import { binary, constant, extract, select, signExtend, unsignedBounds, wrap } from "./values";

/** Up to this many registers are all read, and one is selected. That is quicker than a branch for each. */
const MOST_SELECTED = 3;

export type SizedTerm = Term & { readonly width: number };

function cellPlace(emitter: Emitter, cell: number, width: number): SizedTerm {
  return {
    kind: "term",
    width,
    read: () => ({ op: "cell", cell, min: 0, max: 2 ** width - 1 }),
    write: (value) => emitter.emit({ op: "setCell", cell, value: extract(value, 0, width) }),
  };
}

/** A register that has cells of its own. */
export function registerPlace(emitter: Emitter, { cell, width }: Register, span: Span): SizedTerm {
  if (width <= WIDEST_UNIT) return cellPlace(emitter, cell, width);
  const halves = [cellPlace(emitter, cell + 1, width - WIDEST_UNIT), cellPlace(emitter, cell, WIDEST_UNIT)];
  return joinedTerm(emitter, halves, span);
}

/** `index` is inside the array. */
export function elementPlace(emitter: Emitter, first: number, count: number, width: number, index: Value): SizedTerm {
  if (index.op === "constant") return cellPlace(emitter, first + index.value, width);
  const element: ValueOf<"element"> = { op: "element", first, count, index, ...unsignedBounds(width) };
  return {
    kind: "term",
    width,
    read: () => element,
    write: (value) => emitter.emit({ op: "setElement", element, value: extract(value, 0, width) }),
  };
}

export function memoryPlace(emitter: Emitter, memory: Memory, anywhere: Value, units: number): SizedTerm {
  const address = wrap(anywhere, memory.size);
  const width = units * memory.unitBits;
  return {
    kind: "term",
    width,
    read() {
      const substitute = emitter.setup.substituteLoad?.(emitter, { memory, address, units });
      if (substitute) return substitute;
      const loaded = emitter.local(unsignedBounds(width));
      emitter.emit({ op: "load", local: loaded.local, memory, address, units });
      return loaded;
    },
    write: (value) => emitter.emit({ op: "store", memory, address, units, value: extract(value, 0, width) }),
  };
}

export const convert = (value: Value, { signed, width }: { signed: boolean; width: number }): Value =>
  signed ? signExtend(value, width) : extract(value, 0, width);

export function variablePlace(emitter: Emitter, type: { signed: boolean; width: number }): SizedTerm {
  const half = 2 ** (type.width - 1);
  const variable = emitter.local(type.signed ? { min: -half, max: half - 1 } : unsignedBounds(type.width), true);
  return {
    kind: "term",
    width: type.width,
    isSigned: type.signed,
    read: () => variable,
    write: (value) => emitter.emit({ op: "setLocal", local: variable.local, value: convert(value, type) }),
  };
}

/** `width` bits of `whole`, from bit `low`. Writing them keeps the others. */
export function slicedTerm(emitter: Emitter, whole: Term, low: Value, width: number, span: Span): SizedTerm {
  const read = (): Value =>
    low.op === "constant"
      ? extract(whole.read(), low.value, width)
      : extract(binary(">>", whole.read(), low), 0, width);
  const { write } = whole;
  if (!write) return { kind: "term", width, read };
  return {
    kind: "term",
    width,
    read,
    write(value) {
      const part = emitter.hold(extract(value, 0, width), span);
      const others = binary("^", binary("<<", constant(2 ** width - 1), low), constant(-1));
      write(binary("|", binary("&", whole.read(), others), binary("<<", part, low)));
    },
  };
}

/** Parts side by side, the first in the highest bits. Each is lowered and read before the next. */
export function joinedValue(emitter: Emitter, parts: readonly (() => SizedTerm)[], span: Span): SizedTerm {
  let value = constant(0);
  let width = 0;
  for (const lowerPart of parts) {
    const [high, low] = emitter.after(value, span, () => {
      const part = lowerPart();
      return { value: extract(part.read(), 0, part.width), width: part.width };
    });
    value = binary("|", binary("<<", high, constant(low.width)), low.value);
    width += low.width;
  }
  return { kind: "term", width, read: () => value };
}

/** The same as a place. A part that is no place ignores writes. */
export function joinedTerm(emitter: Emitter, parts: readonly SizedTerm[], span: Span): SizedTerm {
  const width = parts.reduce((sum, part) => sum + part.width, 0);
  const read = (): Value =>
    joinedValue(
      emitter,
      parts.map((part) => () => part),
      span,
    ).read();
  if (!parts.some(({ write }) => write)) return { kind: "term", width, read };
  return {
    kind: "term",
    width,
    read,
    write(value) {
      const whole = emitter.hold(extract(value, 0, width), span);
      let low = width;
      for (const part of parts) {
        low -= part.width;
        part.write?.(extract(whole, low, part.width));
      }
    },
  };
}

/** A place that is looked up anew at each use. */
export const lazyPlace = (term: () => Term, width: number): Term => ({
  kind: "term",
  width,
  read: () => term().read(),
  write: (value) => term().write?.(value),
});

export interface Option {
  /** Made of locals that never change. It holds for one option at most. */
  readonly test: Value;
  readonly term: Term;
}

/** The option that is picked while the program runs. With none, it reads as 0. */
export function pickedPlace(emitter: Emitter, options: readonly Option[], width: number, span: Span): SizedTerm {
  return {
    kind: "term",
    width,
    read() {
      const readings = options.map(({ term }) => emitter.apart(() => term.read()));
      if (options.length <= MOST_SELECTED && readings.every(([actions]) => actions.length === 0))
        return readings.reduceRight((others, [, value], at) => select(options[at].test, value, others), constant(0));
      const picked = emitter.local(unsignedBounds(width));
      const pick = (value: Value): Action => ({ op: "setLocal", local: picked.local, value });
      emitter.emit(pick(constant(0)));
      readings.forEach(([actions, value], at) =>
        emitter.emit({ op: "if", condition: options[at].test, yes: [...actions, pick(value)], no: [] }),
      );
      return picked;
    },
    write(value) {
      const held = emitter.hold(extract(value, 0, width), span);
      for (const { test, term } of options) {
        const [yes] = emitter.apart(() => term.write?.(held));
        emitter.emit({ op: "if", condition: test, yes, no: [] });
      }
    },
  };
}
