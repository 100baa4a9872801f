// Chooses the description's type for a numeric parameter, from the bits that a rule takes of it and what it asserts.
import type { ParameterType } from "../customasm/syntax/tree";
import { WIDEST_UNIT, plainType } from "../isa/number-types";
import { type Amount, type Linear, isPlain, isSameLinear } from "./symbolic";

export interface Use {
  readonly linear: Linear;
  readonly low: number;
  readonly width: number;
}

export interface Field {
  readonly type: string;
  readonly width: number;
  /** How many low bits of the rule's value the field leaves out. */
  readonly dropped: number;
  /** Whether the rule takes values in which those bits are set. */
  readonly isRounded: boolean;
  /** The assertions that the type says already. */
  readonly implied: readonly Amount[];
  /** What the parameter's own type allowed, if the field's type allows more. */
  readonly requirement: string | undefined;
}

const LONGEST_STEP_BITS = 16;

/** The `number` declarations that are needed, by name. */
export class NumberTypes {
  readonly declarations = new Map<string, string>();
  private readonly names = new Map<string, string>();

  nameOf(base: string, { isRelative, offset, step }: Linear, wraps: boolean): string {
    const sign = offset < 0 ? "-" : "+";
    const distance = offset === 0 ? "here" : `here ${sign} ${Math.abs(offset)}`;
    const origin = isRelative ? distance : offset || undefined;
    const settings = [origin !== undefined && `from ${origin}`, step > 1 && `step ${step}`, wraps && "wraps"]
      .filter(Boolean)
      .join("; ");
    if (!settings) return base;
    const key = `${base} { ${settings} }`;
    let name = this.names.get(key);
    if (name === undefined) {
      const absolute = step > 1 || offset ? "Scaled" : "Low";
      const stem = `${isRelative ? "Distance" : absolute}${base.slice(1)}`;
      name = stem;
      for (let count = 2; this.declarations.has(name); count++) name = `${stem}_${count}`;
      this.names.set(key, name);
      this.declarations.set(name, `number ${name}: ${key}`);
    }
    return name;
  }
}

/** Nothing if the bits are not one field: if some are missing in the middle, or they are of several values. */
export function fieldFor(
  name: string,
  declared: ParameterType,
  uses: readonly Use[],
  conditions: readonly Amount[],
  types: NumberTypes,
): Field | undefined {
  if (uses.length === 0 || !uses.every(({ linear }) => isSameLinear(linear, uses[0].linear))) return undefined;
  const dropped = Math.min(...uses.map(({ low }) => low));
  const width = Math.max(...uses.map((use) => use.low + use.width)) - dropped;
  const isTaken = (bit: number): boolean => uses.some(({ low, width: length }) => low <= bit && bit < low + length);
  if (width > WIDEST_UNIT || !Array.from({ length: width }, (_, bit) => bit + dropped).every(isTaken)) return undefined;
  const { linear } = uses[0];
  // A rule that drops low bits without a word, such as one that loads a high half, takes any value.
  const asksForLowBits = new RegExp(`\\(${name} [%&] `);
  const isRounded = dropped > 0 && !linear.isRelative && !conditions.some(({ text }) => asksForLowBits.test(text));
  if (dropped > LONGEST_STEP_BITS || (isRounded && !isPlain(linear))) return undefined;

  const own = "width" in declared ? plainType(declared.kind, declared.width) : undefined;
  const bounding = conditions.filter(({ bounds }) => isSameLinear(bounds?.linear, linear));
  const limits: { min: number; max: number }[] = bounding.flatMap(({ bounds }) => bounds ?? []);
  if (own && isPlain(linear)) limits.push(own);
  const min = Math.max(-Infinity, ...limits.map((each) => each.min)) / 2 ** dropped;
  const max = Math.floor(Math.min(Infinity, ...limits.map((each) => each.max)) / 2 ** dropped);
  const fitting = ["u", "s", "i"]
    .map((sign) => plainType(sign, width))
    .find((type) => type.min <= min && max <= type.max);
  const isSaid = (range: { min: number; max: number } | undefined): boolean =>
    range !== undefined &&
    fitting !== undefined &&
    range.min <= fitting.min * 2 ** dropped &&
    fitting.max * 2 ** dropped <= range.max;
  return {
    type: types.nameOf(fitting?.name ?? `i${width}`, { ...linear, step: linear.step * 2 ** dropped }, !fitting),
    width,
    dropped,
    isRounded,
    implied: bounding.filter(({ bounds }) => isSaid(bounds)),
    requirement:
      own && fitting && isPlain(linear) && !isSaid(own) ? `${name} >= ${own.min} && ${name} <= ${own.max}` : undefined,
  };
}
