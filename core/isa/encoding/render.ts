// Writes instructions and numbers as a CPU's dialect spells them.
import { hexDigits } from "../../text/numbers";
import type { Dialect } from "../dialect";
import type { FieldType, NumberType, RegisterFile } from "../model";
import { type Instance, type Anchors, fieldAsNumber, valueOfField } from "./instance";
import type { Shape } from "./shape";

/** Gives the label to write for a value, if there is one. */
export type Labeller = (value: number, type: NumberType) => string | undefined;

/** Small numbers in decimal and others in hex, as far as the dialect has both. */
export function spellNumber({ numbers }: Dialect, value: number, width: number, prefersHex = false): string {
  const magnitude = Math.abs(value);
  const wanted = prefersHex || (value >= 0 && magnitude > 9 && width > 5) ? [16, 10] : [10, 16];
  const hasPlainDecimals = numbers.some(({ prefix, radix, suffix }) => radix === 10 && !prefix && !suffix);
  const forms = numbers.filter(
    ({ prefix, radix, suffix }) => !prefix.endsWith("-") && !(radix === 10 && suffix && hasPlainDecimals),
  );
  const { prefix, radix, suffix, startsWithDigit } =
    wanted.map((each) => forms.find((form) => form.radix === each)).find(Boolean) ?? numbers[0];
  const digits = radix === 16 ? hexDigits(magnitude, width) : magnitude.toString(radix);
  return `${value < 0 ? "-" : ""}${prefix}${startsWithDigit && /^\D/.test(digits) ? "0" : ""}${digits}${suffix}`;
}

const registerName = ({ spellings }: RegisterFile, code: number): string =>
  spellings.find((spelling) => spelling.code === code)?.text ?? "?";

export function spellField(
  dialect: Dialect,
  type: FieldType,
  code: number,
  anchors: Anchors,
  labelFor?: Labeller,
): string {
  if (type.kind === "register file") return registerName(type, code);
  if (type.kind === "register list") {
    const listed = [...type.file.members.keys()].filter((number) => Math.floor(code / 2 ** number) % 2);
    return listed.map((number) => registerName(type.file, number)).join(", ");
  }
  const value = valueOfField(type, code, anchors);
  const label = type.only === undefined || type.only === "labels" ? labelFor?.(value, type) : undefined;
  if (label !== undefined) return dialect.referencePrefix + label;
  if (type.raw) return spellNumber(dialect, fieldAsNumber(type, code), type.width);
  return type.anchor
    ? spellNumber(dialect, value, Math.log2(anchors.size), true)
    : spellNumber(dialect, value, type.width);
}

/** A shape's syntax, with `spell` giving the text of each slot. */
export function fillSyntax(shape: Shape, spell: (slot: number) => string, firstSlot = 0): string {
  const { syntax = [], parameters } = shape.pattern;
  return syntax
    .map((part) => {
      if (typeof part === "string") return part;
      const index = parameters.indexOf(part);
      const child = shape.children[index];
      const slot = firstSlot + shape.slotOf(index);
      return child ? fillSyntax(child, spell, slot) : spell(slot);
    })
    .join("");
}

export function renderInstance(
  dialect: Dialect,
  { shape, codes }: Instance,
  anchors: Anchors,
  labelFor?: Labeller,
): string {
  const spell = (slot: number): string => spellField(dialect, shape.slots[slot].type, codes[slot], anchors, labelFor);
  return fillSyntax(shape, spell).trim();
}

/** For what a machine has fetched, which may be nothing, or an instruction that cannot be written. */
export const renderFetched = (dialect: Dialect, decoded: (Instance & { anchors: Anchors }) | undefined): string =>
  decoded?.shape.pattern.syntax ? renderInstance(dialect, decoded, decoded.anchors) : "?";

/** A shape's syntax, with its fields' names in braces: `MOVE @{r}++, {r}`. */
export const describeShape = (shape: Shape): string =>
  fillSyntax(shape, (slot) => `{${shape.slots[slot].parameter.name}}`);
