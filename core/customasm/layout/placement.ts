// Decides where in a CPU's memories each bank goes.
import { warningAt } from "../../text/diagnostic";
import type { Bank } from "./bank";
import type { Outline } from "./outline";

/** Sends one bank to a memory. */
export interface BankRoute {
  readonly bank: string;
  readonly space: string;
  /** At most 32. */
  readonly unitBits: number;
  /** The address at which the bank starts in that memory. By default it is the bank's `addr`. */
  readonly base?: number;
}

export interface CustomasmTarget {
  /** Without `banks`, all output goes here. By default it is `out`, a memory of bytes. */
  readonly whole?: Space;
  /** Whether a CPU runs from that memory, so that each bank belongs at its `addr` there, and not at its `outp`. */
  readonly isAddressed?: boolean;
  /** With these, a program that defines no bank goes the way of the first. */
  readonly banks?: readonly BankRoute[];
}

interface Space {
  readonly space: string;
  readonly unitBits: number;
  /** In units. */
  readonly size?: number;
}

/** Where a bank is in a memory. */
export interface Placement extends Space {
  /** In bits from address 0. */
  readonly offset: number;
}

export const PLAIN_OUTPUT: Space = { space: "out", unitBits: 8 };

function placeEach(
  { banks, defaultBank }: Outline,
  place: (bank: Bank) => Placement | undefined,
): Map<Bank, Placement> {
  const placements = new Map<Bank, Placement>();
  for (const bank of [defaultBank, ...banks.values()]) {
    const placement = place(bank);
    if (placement && Number.isSafeInteger(placement.offset) && placement.offset >= 0) placements.set(bank, placement);
  }
  return placements;
}

/** As in customasm's output file. */
export const placeInOutput = (outline: Outline, space: Space): Map<Bank, Placement> =>
  placeEach(outline, ({ output }) => (output === undefined ? undefined : { ...space, offset: output }));

/** A bank that cannot be at its own addresses, since another is there or the memory ends. */
function findMisplaced({ items }: Outline, placements: ReadonlyMap<Bank, Placement>): Bank | undefined {
  const lengths = new Map<Bank, number>();
  for (const { bank, position, size } of items)
    if (size > 0 && bank.output !== undefined) lengths.set(bank, Math.max(lengths.get(bank) ?? 0, position + size));
  const offsetOf = (bank: Bank): number => placements.get(bank)?.offset ?? -1;
  let end = 0;
  for (const [bank, length] of [...lengths].sort(([a], [b]) => offsetOf(a) - offsetOf(b))) {
    const { size = Infinity, unitBits = 1 } = placements.get(bank) ?? {};
    if (offsetOf(bank) < end) return bank;
    end = offsetOf(bank) + length;
    if (end > size * unitBits) return bank;
  }
  return undefined;
}

function placeAtAddresses(outline: Outline, space: Space): Map<Bank, Placement> {
  const placements = placeEach(outline, ({ start, unitBits }) => ({ ...space, offset: Number(start) * unitBits }));
  const node = findMisplaced(outline, placements)?.node;
  if (!node) return placements;
  const message = `bank \`${node.name}\` cannot be at its own addresses in \`${space.space}\`, so every bank is loaded at its \`outp\``;
  const help = `say where it belongs in the description's dialect: \`bank "${node.name}" = MEMORY[ADDRESS]\``;
  outline.diagnostics.push(warningAt(node.text.site(node.start, node.end), "invalid-bank", message, { help }));
  return placeInOutput(outline, space);
}

export function placeBanks(
  outline: Outline,
  { whole = PLAIN_OUTPUT, isAddressed, banks }: CustomasmTarget,
): Map<Bank, Placement> {
  if (!banks) return isAddressed ? placeAtAddresses(outline, whole) : placeInOutput(outline, whole);
  return placeEach(outline, ({ node, start }) => {
    const route = banks.find(({ bank }) => !node || bank === node.name);
    return (
      route && { space: route.space, unitBits: route.unitBits, offset: Number(route.base ?? start) * route.unitBits }
    );
  });
}
