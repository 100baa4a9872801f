import { type Image, type Segment, type SpaceImage, joinSegments } from "../../image/image";
import { LIMITS } from "../../limits";
import { errorAt } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import { Bits } from "../values/value";
import type { Bank } from "./bank";
import type { Item } from "./item";
import type { Outline } from "./outline";
import { Packer } from "./packer";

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
  /** Without `banks`, all output goes here, each bank at its `outp`. By default it is `out`, a memory of bytes. */
  readonly whole?: Omit<Placement, "offset">;
  /** With these, a program that defines no bank goes the way of the first. */
  readonly banks?: readonly BankRoute[];
}

/** Where a bank is in a memory. */
export interface Placement {
  readonly space: string;
  readonly unitBits: number;
  /** In bits from address 0. */
  readonly offset: number;
}

export function placeBanks({ banks, defaultBank }: Outline, target: CustomasmTarget): Map<Bank, Placement> {
  const placements = new Map<Bank, Placement>();
  for (const bank of [defaultBank, ...banks.values()]) {
    const route = target.banks?.find((each) => !bank.node || each.bank === bank.node.name);
    if (route) {
      const offset = Number(route.base ?? bank.start) * route.unitBits;
      if (Number.isSafeInteger(offset) && offset >= 0)
        placements.set(bank, { space: route.space, unitBits: route.unitBits, offset });
    } else if (!target.banks && bank.output !== undefined) {
      placements.set(bank, { space: "out", unitBits: 8, ...target.whole, offset: bank.output });
    }
  }
  return placements;
}

/** Adds the zeros of the `fills` wherever nothing is written. */
function withFills(written: readonly Segment[], fills: readonly Segment[]): readonly Segment[] {
  if (fills.length === 0) return written.length > 1 ? joinSegments(written) : written;
  const joined = joinSegments([...fills, ...written]).map(({ address, units }) => ({
    address,
    units: units.map(() => 0),
  }));
  let index = 0;
  for (const { address, units } of joinSegments(written)) {
    while (joined[index + 1]?.address <= address) index++;
    units.forEach((unit, at) => (joined[index].units[address - joined[index].address + at] = unit));
  }
  return joined;
}

const emits = ({ kind, size }: Item): boolean => size > 0 && (kind === "instruction" || kind === "data");

/** What is not written stays out of the image, unless its bank has `fill`. */
export function buildImage({ items, diagnostics }: Outline, placements: ReadonlyMap<Bank, Placement>): Image {
  let room: number = LIMITS.imageUnits;
  const hasRoom = (units: number, cause: { readonly span: Span }): boolean => {
    if (room >= 0 && (room -= units) < 0)
      diagnostics.push(errorAt(cause.span, "limit", `the output has more than ${LIMITS.imageUnits} units`));
    return room >= 0;
  };
  const byBank = new Map<Bank, Item[]>();
  for (const item of items) if (emits(item) && !byBank.get(item.bank)?.push(item)) byBank.set(item.bank, [item]);
  for (const [bank, [first]] of byBank) {
    if (bank.output === undefined || placements.has(bank)) continue;
    diagnostics.push(errorAt(first.span, "invalid-bank", `this CPU has no memory for bank \`${bank.node?.name}\``));
  }

  const spaces = new Map<string, { packer: Packer; fills: Segment[] }>();
  for (const [bank, { space, unitBits, offset }] of [...placements].sort(([, a], [, b]) => a.offset - b.offset)) {
    const { packer, fills } = spaces.get(space) ?? { packer: new Packer(unitBits), fills: [] };
    spaces.set(space, { packer, fills });
    const { node, capacity } = bank;
    const filledBits = bank.isFilled && capacity < Infinity && bank.output !== undefined ? capacity : 0;
    const address = Math.floor(offset / unitBits);
    const length = Math.ceil((offset + filledBits) / unitBits) - address;
    if (node && filledBits > 0 && hasRoom(length, { span: node.text.site(node.start, node.end) })) {
      fills.push({ address, units: new Array<number>(length).fill(0) });
    }
    for (const item of inOrder(byBank.get(bank) ?? [])) {
      const { outcome, position, size } = item;
      const units = position + size <= filledBits ? 0 : size / unitBits;
      if (outcome instanceof Bits && hasRoom(units, item)) packer.write(offset + position, outcome);
    }
  }

  const image = new Map<string, SpaceImage>();
  for (const [space, { packer, fills }] of spaces) {
    const segments = withFills(packer.finish(), fills);
    if (segments.length > 0) image.set(space, { unitBits: packer.unitBits, segments });
  }
  return image;
}

function inOrder(items: Item[]): Item[] {
  const isSorted = items.every((item, index) => index === 0 || items[index - 1].position <= item.position);
  return isSorted ? items : items.sort((a, b) => a.position - b.position);
}
