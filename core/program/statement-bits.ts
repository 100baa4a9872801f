// A statement's address and bits, in the words that its source counts in.
import { type Image, unitAt } from "../image/image";
import { hexDigits } from "../text/numbers";
import type { Statement } from "./program";

export const shownAddress = ({ view, address }: Statement): number | bigint => view?.address ?? address;

/** In hex, a word or the statement's part of one to a group. Gives at most `most` groups. */
export function hexWords(
  image: Image,
  statement: Omit<Statement, "span" | "expansion" | "explain">,
  most: number,
): string[] {
  const { kind, space, address, bitOffset, bitLength, view } = statement;
  const contents = image.get(space);
  if (kind === "reserved" || !contents) return [];
  const { unitBits } = contents;
  const wordBits = view?.unitBits ?? unitBits;
  const groups: string[] = [];
  let width = wordBits - (view?.bitOffset ?? bitOffset);
  for (let done = 0; done < bitLength && groups.length < most; done += width, width = wordBits) {
    width = Math.min(width, bitLength - done);
    const start = bitOffset + done;
    const end = Math.ceil((start + width) / unitBits);
    let bits = 0n;
    for (let index = Math.floor(start / unitBits); index < end; index++) {
      const unit = unitAt(contents, address + index);
      if (unit === undefined) return groups;
      bits = (bits << BigInt(unitBits)) | BigInt(unit);
    }
    groups.push(hexDigits(BigInt.asUintN(width, bits >> BigInt(end * unitBits - start - width)), width));
  }
  return groups;
}
