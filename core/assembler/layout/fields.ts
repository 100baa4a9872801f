// Puts a value into a field, or says why it does not go in.
import { type Anchors, originOf } from "../../isa/encoding/instance";
import { extractBits } from "../../isa/meaning/arithmetic";
import type { ValueKind, NumberType } from "../../isa/model";
import { counted, decimal, hex } from "../../text/numbers";
import { isPlainerOrEqual } from "../symbols/evaluator";

export interface Fitting {
  /** The field's bits; cut down if the value does not fit. */
  readonly code: number;
  readonly misfit: "kind" | "step" | "range" | undefined;
  /** The number that the field should hold. */
  readonly amount: number;
}

const isRaw = ({ raw }: NumberType, valueKind: ValueKind): boolean =>
  raw !== undefined && isPlainerOrEqual(valueKind, raw);

/** Whether a value that does not fit is only a warning. */
export const isCutDown = (type: NumberType, { misfit }: Fitting, valueKind: ValueKind): boolean =>
  type.wraps && misfit === "range" && !isRaw(type, valueKind);

export function fitField(type: NumberType, value: number, valueKind: ValueKind, anchors: Anchors): Fitting {
  const { only, step, anchor, min } = type;
  if (
    only &&
    only !== "known" &&
    (only === "labels" ? isPlainerOrEqual(valueKind, "constants") : !isPlainerOrEqual(valueKind, only))
  )
    return { code: 0, misfit: "kind", amount: value };
  if (Number.isNaN(value)) return { code: 0, misfit: undefined, amount: 0 };
  let amount = value;
  let { max } = type;
  if (!isRaw(type, valueKind)) {
    // A distance that is read back with a sign must fit with one, unless it wraps around to the same place.
    if (type.signed && anchor) max = -min - 1;
    amount = (value - originOf(type, anchors)) / step;
    const wrapped = amount - (Math.sign(amount) * anchors.size) / step;
    if (anchor && (amount < min || amount > max) && wrapped >= min && wrapped <= max) amount = wrapped;
  }
  let misfit: "step" | "range" | undefined;
  if (!Number.isInteger(amount)) misfit = "step";
  else if (amount < min || amount > max) misfit = "range";
  return { code: extractBits(Math.floor(amount), 0, type.width), misfit, amount };
}

/** `written` is the operand as the source has it. */
export function describeMisfit(
  type: NumberType,
  { misfit, amount }: Fitting,
  value: number,
  valueKind: ValueKind,
  written: string,
): string {
  const { width, min, step, anchor, offset, only } = type;
  if (misfit === "kind" && only === "known") return "a number must stand here, or a constant that is defined above";
  if (misfit === "kind")
    return only === "labels"
      ? "a label must stand here"
      : `a number must stand here, not ${valueKind === "constants" ? "a name" : "a label"}`;
  const isComputed = !isRaw(type, valueKind);
  const isPlain = written === String(value) || written === "";
  const subject = isPlain ? decimal(value) : `\`${written}\` is ${decimal(value)}, which`;
  if (misfit === "step") {
    const message = `${subject} is not a multiple of ${step}`;
    if (anchor) return `${message} away`;
    return offset ? `${message} from ${offset}` : message;
  }
  if (isComputed && anchor) {
    const max = type.signed ? -min - 1 : type.max;
    const target = isPlain ? hex(value) : `\`${written}\``;
    const excess = amount > max ? amount - max : min - amount;
    return `${target} is out of reach by ${excess}: the distance is ${decimal(amount)}, and ${counted(width, "bit")} hold ${decimal(min)}…${max}`;
  }
  const [least, most] = [min, type.max].map((bound) => (isComputed ? bound * step + offset : bound));
  return `${subject} does not fit in ${counted(width, "bit")} (${decimal(least)}…${decimal(most)})`;
}
