import { type Extent, type Image, type Segment, type SpaceImage, joinSegments } from "../../image/image";
import { LIMITS } from "../../limits";
import { errorAt } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import { Bits } from "../values/integers";
import type { Bank } from "./bank";
import type { Item } from "./item";
import type { Outline } from "./outline";
import { Packer } from "./packer";
import type { Placement } from "./placement";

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

/** The parts of `segments` that none of the `written` ones covers. */
function gapsIn(segments: readonly Segment[], written: readonly Segment[]): Extent[] {
  const gaps: Extent[] = [];
  let index = 0;
  for (const { address, units } of segments) {
    const end = address + units.length;
    let start = address;
    for (; index < written.length && written[index].address < end; index++) {
      gaps.push({ start, end: written[index].address });
      start = written[index].address + written[index].units.length;
    }
    gaps.push({ start, end });
  }
  return gaps;
}

const emits = ({ kind, size }: Item): boolean => size > 0 && (kind === "instruction" || kind === "data");

/** What is not written stays out of the image, unless its bank has `fill`. */
export function buildImage(
  { items, diagnostics }: Pick<Outline, "items" | "diagnostics">,
  placements: ReadonlyMap<Bank, Placement>,
): Image {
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
    const written = packer.finish();
    const segments = withFills(written, fills);
    const padding = fills.length > 0 ? { padding: gapsIn(segments, joinSegments(written)) } : {};
    if (segments.length > 0) image.set(space, { unitBits: packer.unitBits, segments, ...padding });
  }
  return image;
}

function inOrder(items: Item[]): Item[] {
  const isSorted = items.every((item, index) => index === 0 || items[index - 1].position <= item.position);
  return isSorted ? items : items.sort((a, b) => a.position - b.position);
}
