import { type Diagnostic, Problem, attempt, errorAt, fail } from "../../text/diagnostic";
import { unknownName } from "../../text/suggestion";
import type { Evaluator } from "../evaluation/evaluator";
import { Failure } from "../evaluation/failure";
import type { BankField, Expression, NodeOf } from "../syntax/tree";
import { type Integer, subtract } from "../values/integers";
import { Pending, type Value, integerOf } from "../values/value";
import type { Bank } from "./bank";
import { evaluateEarly, reportEarly } from "./constants";
import type { Item } from "./item";
import type { Outline } from "./outline";

/** Positions are numbers, which must stay exact when a few are added. */
export const LARGEST_POSITION = 2 ** 50;
const WIDEST_UNIT = 2 ** 16;

const FIELDS = ["bits", "addr", "size", "addr_end", "outp", "fill", "labelalign", "data"];

/** Reads the settings of one directive. Its methods fail with a `Problem`. */
class Settings {
  constructor(
    private readonly item: Item,
    private readonly evaluator: Evaluator,
  ) {}

  read<T>(expression: Expression, wanted: string, convert: (value: Value) => T | undefined): T {
    const outcome = evaluateEarly(expression, this.item, this.evaluator);
    const setting = outcome instanceof Failure || outcome instanceof Pending ? undefined : convert(outcome);
    if (setting === undefined) throw new Problem(reportEarly(outcome, wanted, expression, this.item));
    return setting;
  }

  count(expression: Expression, least: number, most: number = LARGEST_POSITION): number {
    return this.read(expression, `a number from ${least} to ${most}`, (value) => {
      const count = integerOf(value);
      return typeof count === "number" && count >= least && count <= most ? count : undefined;
    });
  }
}

/** Works out `#bankdef`, and the older `#bits` and `#labelalign`, whose items get their number as their outcome. */
export function defineBanks({ declarations, defaultBank, banks, diagnostics }: Outline, evaluator: Evaluator): void {
  defaultBank.output = 0;
  let unitBits = 8;
  for (const item of declarations) {
    const { node, bank } = item;
    const settings = new Settings(item, evaluator);
    if (node.kind === "bits" || node.kind === "labelalign") {
      const count = attempt(diagnostics, () => settings.count(node.operand, 1, WIDEST_UNIT));
      item.outcome = count ?? null;
      if (node.kind === "bits" && bank === defaultBank) unitBits = count ?? unitBits;
    } else if (node.kind === "bankdef" && bank.node === node) {
      bank.unitBits = unitBits;
      bank.isBroken = !attempt(diagnostics, () => configure(bank, node, settings));
    }
  }
  reportOverlaps([...banks.values()], diagnostics);
}

function configure(bank: Bank, { fields, text }: NodeOf<"bankdef">, settings: Settings): Bank {
  const given = new Map<string, BankField>();
  for (const field of fields) {
    const span = text.site(field.start, field.end);
    if (!FIELDS.includes(field.name)) throw new Problem(unknownName(span, "unknown field", field.name, FIELDS));
    if (given.has(field.name)) fail(span, "duplicate-name", `\`${field.name}\` is given twice`);
    if (!field.value && field.name !== "fill") fail(span, "syntax", `\`${field.name}\` needs a value`);
    given.set(field.name, field);
  }
  const [bits, addr, size, end, outp, fill, labelalign, data] = FIELDS.map((name) => given.get(name)?.value);
  if (bits) bank.unitBits = settings.count(bits, 1, WIDEST_UNIT);
  if (addr) bank.start = settings.read(addr, "a number", integerOf);
  if (outp) bank.output = settings.count(outp, 0);
  if (labelalign) bank.labelAlignment = settings.count(labelalign, 1);
  if (data) bank.data = settings.read(data, "a value", (value) => value);
  bank.isFilled = fill
    ? settings.read(fill, "`true` or `false`", (value) => (typeof value === "boolean" ? value : undefined))
    : given.has("fill");
  if (size && end) fail(text.site(end.start, end.end), "invalid-bank", "a bank takes `size` or `addr_end`, not both");
  const unitsUpTo = (value: Value, first: Integer): number | undefined => {
    const units = subtract(integerOf(value) ?? subtract(first, 1), first);
    return units < 0 ? undefined : Number(units);
  };
  if (size)
    bank.capacity =
      bank.unitBits * settings.read(size, "a number that is not negative", (value) => unitsUpTo(value, 0));
  if (end)
    bank.capacity =
      bank.unitBits * settings.read(end, "an address from `addr` on", (value) => unitsUpTo(value, bank.start));
  if (bank.capacity > Number.MAX_SAFE_INTEGER) bank.capacity = Infinity;
  return bank;
}

function reportOverlaps(banks: readonly Bank[], diagnostics: Diagnostic[]): void {
  const placed = banks
    .flatMap((bank) =>
      bank.node && bank.output !== undefined && !bank.isBroken && bank.capacity > 0
        ? [{ bank, node: bank.node, output: bank.output }]
        : [],
    )
    .sort((a, b) => a.output - b.output);
  placed.slice(1).forEach(({ bank, node, output }, index) => {
    const lower = placed[index];
    if (lower.output + lower.bank.capacity <= output) return;
    const notes = [
      {
        span: lower.node.text.site(lower.node.start, lower.node.end),
        message: `\`${lower.node.name}\` is defined here`,
      },
    ];
    const help = lower.bank.capacity === Infinity ? `give \`${lower.node.name}\` a \`size\`` : "`outp` counts bits";
    diagnostics.push(
      errorAt(
        node.text.site(node.start, node.end),
        "overlap",
        `the output of bank \`${node.name}\` overlaps that of \`${lower.node.name}\``,
        { notes, help },
      ),
    );
    bank.isBroken = true;
  });
}
