// The errors of a finished layout. Until the passes end, a failure may be only a bad guess.
import { LIMITS } from "../../limits";
import { type Diagnostic, errorAt, isError } from "../../text/diagnostic";
import { counted } from "../../text/numbers";
import { Failure } from "../evaluation/failure";
import { Pending } from "../values/value";
import type { Bank } from "./bank";
import type { Item } from "./item";
import type { Outline } from "./outline";
import type { Definition } from "./symbols";

export function reportUnsettled(item: Item): Diagnostic {
  const what = item.isDefinition ? `the value of \`${item.scope?.fullName}\`` : "the size of this";
  return errorAt(
    item.span,
    "unsettled",
    `${what} never settles: it changes an address that it depends on, in every pass`,
    {
      help: "where several rules match, make sure that the longer ones also accept what the shorter ones do",
    },
  );
}

export function checkLayout(outline: Outline): void {
  const { items, diagnostics } = outline;
  let failures = 0;
  for (const item of items) {
    const { outcome } = item;
    if (!(outcome instanceof Failure) || (outline.hasGaps && (outcome.kind === "name" || outcome.kind === "no match")))
      continue;
    if (failures++ < LIMITS.diagnostics) diagnostics.push(outcome.reportFor(item.span));
  }
  checkCircles(outline);
  checkBanks(outline);
  if (!diagnostics.some(isError)) checkOverlaps(outline);
  const pending = diagnostics.some(isError) ? undefined : items.find(({ outcome }) => outcome instanceof Pending);
  if (pending) diagnostics.push(errorAt(pending.span, "not-constant", "the value of this cannot be worked out"));
}

function checkCircles({ declarations, diagnostics }: Outline): void {
  const pending = new Map<Definition | undefined, Item>();
  for (const item of declarations)
    if (item.node.kind === "constant" && item.outcome instanceof Pending) pending.set(item.scope, item);
  const visited = new Set<Item>();
  for (const first of pending.values()) {
    const path: Item[] = [];
    let item: Item | undefined = first;
    for (; item && !visited.has(item); item = pending.get(item.reads?.find((symbol) => pending.has(symbol)))) {
      visited.add(item);
      path.push(item);
    }
    if (!item || !path.includes(item)) continue;
    const names = [...path.slice(path.indexOf(item)), item].slice(0, 10).map(({ scope }) => scope?.fullName);
    diagnostics.push(
      errorAt(
        item.node.text.site(item.node.start, item.node.end),
        "circular-definition",
        `\`${names[0]}\` depends on itself: ${names.join(" → ")}`,
      ),
    );
  }
}

/** One error for each bank is enough. */
function checkBanks({ items, banks, defaultBank, diagnostics }: Outline): void {
  const reported = new Set<Bank>();
  for (const item of items) {
    const { kind, bank, position, size } = item;
    if ((size === 0 && kind !== "label") || bank.isBroken) continue;
    let message: string | undefined;
    if (bank === defaultBank && banks.size > 0) {
      message = "this is in no bank; where there are banks, it must follow a `#bankdef` or `#bank`";
    } else if (size > 0 && position + size > bank.capacity) {
      const excess = Math.ceil((Math.max(position + size, bank.cursor.position) - bank.capacity) / bank.unitBits);
      message = `bank \`${bank.node?.name}\` is full: its size is ${counted(excess, "unit")} too small`;
    } else if (bank.output === undefined && (kind === "instruction" || kind === "data")) {
      message = `bank \`${bank.node?.name}\` has no \`outp\`, so it can only reserve addresses`;
    }
    if (message === undefined || reported.has(bank)) continue;
    reported.add(bank);
    const notes = bank.node && [
      { span: bank.node.text.site(bank.node.start, bank.node.end), message: "the bank is defined here" },
    ];
    diagnostics.push(errorAt(item.span, "outside-memory", message, { notes }));
  }
}

/** Only `#addr` can lead back to what is taken. Each such jump gives one error. */
function checkOverlaps({ items, declarations, diagnostics }: Outline): void {
  const byBank = new Map(
    declarations.filter(({ node }) => node.kind === "addr").map(({ bank }) => [bank, [] as Item[]]),
  );
  const jumps = new Map<Item, number>();
  let jump = 0;
  for (const item of byBank.size > 0 ? items : []) {
    if (item.node.kind === "addr") jump++;
    if (item.size > 0 && byBank.get(item.bank)?.push(item)) jumps.set(item, jump);
  }
  const reported = new Set<number | undefined>();
  for (const taken of byBank.values()) {
    let furthest: Item | undefined;
    for (const item of taken.sort((a, b) => a.position - b.position)) {
      const end = furthest ? furthest.position + furthest.size : 0;
      if (furthest && item.position < end) {
        const [earlier, later] = [furthest, item].sort((a, b) => (jumps.get(a) ?? 0) - (jumps.get(b) ?? 0));
        const notes = [{ span: earlier.span, message: "this is there already" }];
        if (!reported.has(jumps.get(later)))
          diagnostics.push(errorAt(later.span, "overlap", "this overlaps an earlier statement", { notes }));
        reported.add(jumps.get(later));
      }
      if (item.position + item.size > end) furthest = item;
    }
  }
}
