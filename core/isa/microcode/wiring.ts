// The settings of `microcode`: what each data pin and each address pin of the control ROM carries.
import { type Diagnostic, errorAt, fail } from "../../text/diagnostic";
import { counted } from "../../text/numbers";
import { type Span, textOf } from "../../text/source-file";
import { MOST_ADDRESS_LINES } from "../build/microcode";
import { asName, asOneOf, checkPlainSettings, onlyArgument, readSettings } from "../build/settings";
import { createEmitter } from "../meaning/lower-call";
import { lowerTerm, withWidth } from "../meaning/lower-expression";
import { evaluateWithin } from "../meaning/routines";
import { type Cpu, type Microcode, stepBitsOf } from "../model";
import type { Expression, Setting } from "../syntax/tree";
import type { Signal } from "./model";

const MOST_DATA_LINES = 128;
const MOST_STEP_LINES = 8;
const MOST_OPCODE_LINES = 12;

interface Pin {
  readonly bit: number;
  readonly isInverted: boolean;
  readonly span: Span;
}

/** An unused one has no signal. */
export interface DataPin extends Pin {
  readonly signal: Signal | undefined;
}

export interface AddressPin extends Pin {
  readonly role: "opcode" | "step" | "part" | "unused" | "input" | "interrupt";
  /** What it carries a bit of, as that is written. */
  readonly name: string;
  readonly source: Expression;
  readonly sourceWidth: number;
}

export interface Ending {
  readonly placement: "with" | "after" | "on";
  readonly lines: Expression;
  /** Whether the step with that line does nothing, and takes no cycle. */
  readonly isAtOnce: boolean;
}

/** Pins go by their number, from 0. */
export interface Wiring {
  readonly data: readonly DataPin[];
  readonly address: readonly AddressPin[];
  /** The step counter wraps after this many steps. */
  readonly length: number;
  readonly ending: Ending | undefined;
  readonly fill: Expression | undefined;
}

export const pinsOf = ({ address }: Pick<Wiring, "address">, role: AddressPin["role"]): AddressPin[] =>
  address.filter((pin) => pin.role === role);

export const nameOfSource = ({ span }: Expression): string => textOf(span).replace(/\s/g, "");

export function labelOfPin(pin: DataPin | AddressPin): string {
  const name = "role" in pin ? pin.name : (pin.signal?.name ?? "unused");
  const width = "role" in pin ? pin.sourceWidth : (pin.signal?.width ?? 1);
  return `${pin.isInverted ? "~" : ""}${name}${width > 1 && name !== "unused" ? `[${pin.bit}]` : ""}`;
}

/** An item of `word` or `address`, taken apart. */
interface PinItem {
  readonly source: Expression;
  readonly isInverted: boolean;
  /** For `name(n)`. */
  readonly count: number | undefined;
  /** The bits that it names, highest first, of a source that has `width`. */
  bits(width: number): number[];
}

function readItem({ scope }: Cpu, written: Expression): PinItem {
  const isInverted = written.kind === "unary" && written.operator === "~";
  const item = isInverted ? written.operand : written;
  const downFrom = (high: number, low: number): number[] =>
    Array.from({ length: high - low + 1 }, (_, index) => high - index);
  if (item.kind === "call" && item.arguments.length === 1) {
    const count = evaluateWithin(scope, item.arguments[0].value, { first: 1, last: MOST_DATA_LINES });
    return { source: item.target, isInverted, count, bits: () => downFrom(count - 1, 0) };
  }
  if (item.kind !== "index" && item.kind !== "slice")
    return { source: item, isInverted, count: undefined, bits: (width) => downFrom(width - 1, 0) };
  const bits = (width: number): number[] => {
    const high = evaluateWithin(scope, item.kind === "index" ? item.index : item.high, { first: 0, last: width - 1 });
    return downFrom(high, item.kind === "index" ? high : evaluateWithin(scope, item.low, { first: 0, last: high }));
  };
  return { source: item.target, isInverted, count: undefined, bits };
}

function readDataPins(cpu: Cpu, written: Expression): DataPin[] {
  const { source, isInverted, count, bits } = readItem(cpu, written);
  const { span } = written;
  const isUnused = count !== undefined && nameOfSource(source) === "unused";
  const signal = isUnused ? undefined : cpu.scope.getOfKind(asName(source), "signal");
  if (signal && (signal.selects || count !== undefined))
    fail(span, "invalid-microcode", "this is one value of a field; the word holds the field itself");
  return bits(signal?.width ?? 0).map((bit) => ({ signal, bit, isInverted, span }));
}

function readAddressPins(cpu: Cpu, written: Expression): AddressPin[] {
  const { source, isInverted, count, bits } = readItem(cpu, written);
  const { span } = written;
  const name = nameOfSource(source);
  const pins = (role: AddressPin["role"], sourceWidth: number): AddressPin[] =>
    bits(sourceWidth).map((bit) => ({ role, name, source, sourceWidth, bit, isInverted, span }));
  if (name === "opcode") return pins(name, stepBitsOf(cpu, cpu.codeMemory));
  const isSliced = source !== (written.kind === "unary" ? written.operand : written);
  if (isSliced && (name === "step" || name === "part" || name === "unused"))
    return pins(name, count ?? MOST_STEP_LINES);
  if (count !== undefined || (source.kind !== "name" && source.kind !== "member")) {
    const help = "the items are `opcode[7:4]`, `step(3)`, `part(1)`, `unused(2)`, and the names of inputs";
    fail(span, "invalid-microcode", "this cannot stand in an address", { help });
  }
  if (cpu.rules.some(({ interrupt }) => interrupt === name)) return pins("interrupt", 1);
  return pins("input", withWidth(lowerTerm({ emitter: createEmitter(), scope: cpu.scope }, source), source).width);
}

function readEnding({ arguments: given, span }: Setting): Ending {
  const rest = given.slice(2).map(nameOfSource).join(" ");
  const placement = given.length >= 2 ? asOneOf(given[0], ["with", "after", "on"]) : undefined;
  if (!placement || (rest !== "" && (rest !== "at once" || placement === "with")))
    fail(
      span,
      "invalid-microcode",
      "expected `end with X`, `end after X` or `end on X`; the last two may go on with `at once`",
    );
  return { placement, lines: given[1], isAtOnce: rest !== "" };
}

/** The result is of no use if an error was added to `diagnostics`. */
export function readWiring(microcode: Microcode, diagnostics: Diagnostic[]): Wiring {
  const cpu = microcode.cpu();
  const data: DataPin[] = [];
  const address: AddressPin[] = [];
  let written: Expression | undefined;
  let length: number | undefined;
  let ending: Ending | undefined;
  let fill: Expression | undefined;
  checkPlainSettings(microcode.settings, diagnostics, ["word", "address"]);
  const known = diagnostics.length;
  readSettings(
    microcode.settings,
    {
      word: (setting) => data.push(...setting.arguments.flatMap((item) => readDataPins(cpu, item))),
      address: (setting) => address.push(...setting.arguments.flatMap((item) => readAddressPins(cpu, item))),
      length(setting) {
        written = onlyArgument(setting);
        length = evaluateWithin(cpu.scope, written, { first: 1, last: 2 ** MOST_STEP_LINES });
      },
      end: (setting) => (ending = readEnding(setting)),
      fill: (setting) => (fill = onlyArgument(setting)),
    },
    diagnostics,
  );
  const room = 2 ** pinsOf({ address }, "step").length;
  if (diagnostics.length === known) checkPins(microcode, data, address, diagnostics);
  if (diagnostics.length === known && written && (length ?? 0) > room)
    diagnostics.push(errorAt(written.span, "too-many-steps", `the address counts only ${counted(room, "micro-step")}`));
  return { data: data.reverse(), address: address.reverse(), length: length ?? room, ending, fill };
}

function checkPins(microcode: Microcode, data: DataPin[], address: AddressPin[], diagnostics: Diagnostic[]): void {
  const report = (span: Span, message: string): void =>
    void diagnostics.push(errorAt(span, "invalid-microcode", message));
  const { declaration } = microcode;
  if (data.length === 0)
    return report(declaration, "this needs a `word`, which lists the signals from the highest bit");
  if (address.length === 0)
    return report(declaration, "this needs an `address`, such as `address opcode[7:4] step(3)`");
  const seen = new Set<string>();
  for (const pin of [...data, ...address]) {
    const list = "role" in pin ? "address" : "word";
    const label = labelOfPin({ ...pin, isInverted: false });
    if (label !== "unused" && seen.has(`${list} ${label}`))
      report(pin.span, `\`${label}\` stands twice in the ${list}`);
    seen.add(`${list} ${label}`);
  }
  for (const signal of microcode.signals.filter(({ selects }) => !selects)) {
    const labels = Array.from({ length: signal.width }, (_, bit) =>
      labelOfPin({ signal, bit, isInverted: false, span: declaration }),
    );
    const missing = labels.find((label) => !seen.has(`word ${label}`));
    if (missing) report(signal.declaration, `\`${missing}\` is missing from the word`);
  }
  for (const role of ["step", "part"] as const) {
    const pins = pinsOf({ address }, role);
    const stray = pins.find(({ bit }) => bit >= pins.length);
    if (stray) report(stray.span, `a lower bit of \`${role}\` is missing from the address`);
  }
  const parts = pinsOf({ address }, "part");
  if (data.length % 2 ** parts.length !== 0)
    report(parts[0].span, `a word of ${data.length} bits has no ${2 ** parts.length} equal parts; add \`unused\` bits`);
  const limits = [
    [data.length, MOST_DATA_LINES, "lines in its word"],
    [address.length, MOST_ADDRESS_LINES, "address lines"],
    [pinsOf({ address }, "opcode").length, MOST_OPCODE_LINES, "address lines for the opcode"],
    [pinsOf({ address }, "step").length, MOST_STEP_LINES, "address lines for the step"],
  ] as const;
  for (const [count, most, what] of limits)
    if (count > most) diagnostics.push(errorAt(declaration, "limit", `a control ROM can have at most ${most} ${what}`));
}
