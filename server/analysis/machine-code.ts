// What statements have become, read back from the image. So it holds for every dialect alike.
import type { Statement } from "../../core/program/program";
import { type Image, unitAt } from "../../core/image/image";
import { type Decoded, Decoder } from "../../core/isa/encoding/decoder";
import { type Shape, isRelative } from "../../core/isa/encoding/shape";
import { type Effects, effectsOf } from "../../core/isa/meaning/effects";
import { lowerInstruction } from "../../core/isa/meaning/lower-instruction";
import type { Bounds } from "../../core/isa/meaning/values";
import { type Cpu, type Memory, type Register, positionOf } from "../../core/isa/model";
import { hexWords, shownAddress } from "../../core/program/statement-bits";
import { attempt } from "../../core/text/diagnostic";
import { bitsFor, hexDigits } from "../../core/text/numbers";
import { type Span, textOf } from "../../core/text/source-file";

/** Where the memory is as large as addresses can be, it says nothing about how wide they are. */
const UNBOUNDED_BITS = 32;
const MOST_REMEMBERED = 20_000;

export interface Cost {
  /** Registers whose earlier value is used. */
  readonly reads: readonly Register[];
  readonly writes: readonly Register[];
  /** Absent unless the description gives them for every instruction. */
  readonly cycles: Bounds | undefined;
}

const effectsByBits = new WeakMap<Memory, Map<string, Effects | undefined>>();

const NAMES_PLACE = /\b(?:here|next)\b/;

/** Whether the same bits may cost more at one place than at another, as a branch that crosses a page does. */
function mayDependOnPlace({ before }: Cpu, shape: Shape): boolean {
  const namesPlace = (part: { readonly span: Span } | undefined): boolean =>
    part !== undefined && NAMES_PLACE.test(textOf(part.span));
  return (
    isRelative(shape) ||
    before.some(({ body }) => body.some(namesPlace)) ||
    shape.patterns.some(({ body, result }) => body.some(namesPlace) || namesPlace(result))
  );
}

export class MachineCode {
  constructor(
    private readonly cpu: Cpu,
    private readonly image: Image,
  ) {}

  memoryOf(space: string | undefined): Memory | undefined {
    return this.cpu.memories.find(({ name }) => name === space);
  }

  unitBitsOf(space: string): number {
    return this.memoryOf(space)?.unitBits ?? this.image.get(space)?.unitBits ?? 8;
  }

  /** The size of the words that a statement's source counts in. */
  wordBitsOf({ view, space }: Statement): number {
    return view?.unitBits ?? this.unitBitsOf(space);
  }

  addressOf(statement: Statement): string {
    return this.address(statement.space, shownAddress(statement));
  }

  /** In hex digits, all of one memory equally many. */
  address(space: string | undefined, address: number | bigint): string {
    const { addressBits = UNBOUNDED_BITS } = this.memoryOf(space) ?? {};
    if (addressBits < UNBOUNDED_BITS) return hexDigits(address, addressBits);
    const last = this.image.get(space ?? "")?.segments.at(-1);
    return hexDigits(address, Math.max(16, bitsFor(last ? last.address + last.units.length : 1)));
  }

  /** The statements' bits in hex, a unit or a part of one to a group; `…` stands for those past `most`. */
  units(statements: readonly Statement[], most: number): string {
    const groups: string[] = [];
    for (const statement of statements) groups.push(...hexWords(this.image, statement, most + 1 - groups.length));
    return groups.slice(0, most).join(" ") + (groups.length > most ? " …" : "");
  }

  /** The instructions that a statement is: several for a pseudo-instruction, none if the CPU cannot run it. */
  decode({ kind, space, address, bitOffset, bitLength }: Statement): Decoded[] {
    const memory = this.memoryOf(space);
    if (kind !== "instruction" || !memory || this.cpu.instructions.length === 0) return [];
    const decoder = Decoder.of(this.cpu, memory);
    const image = this.image.get(space);
    const first = positionOf(this.cpu, memory, address, bitOffset);
    const instructions: Decoded[] = [];
    for (let position = first; position < first + bitLength / decoder.layouts.stepBits;) {
      const decoded = decoder.decode(position, (at) => unitAt(image, at));
      if (!decoded) return [];
      instructions.push(decoded);
      position += decoded.pieces.length;
    }
    return instructions;
  }

  /** Of the instructions among some statements, each run once. Absent if the description gives none a meaning. */
  costOf(statements: readonly Statement[]): Cost | undefined {
    const all = statements.flatMap((statement) => this.effectsOf(statement));
    const reads = new Set<Register>();
    const writes = new Set<Register>();
    let cycles: Bounds | undefined = { min: 0, max: 0 };
    for (const effects of all) {
      for (const register of effects?.reads ?? []) if (!writes.has(register)) reads.add(register);
      for (const register of effects?.writes ?? []) writes.add(register);
      cycles = cycles &&
        effects?.cycles && { min: cycles.min + effects.cycles.min, max: cycles.max + effects.cycles.max };
    }
    const inOrder = (some: Set<Register>): Register[] => this.cpu.registers.filter((each) => some.has(each));
    return all.some(Boolean) ? { reads: inOrder(reads), writes: inOrder(writes), cycles } : undefined;
  }

  private effectsOf(statement: Statement): (Effects | undefined)[] {
    const memory = this.memoryOf(statement.space);
    if (!memory || statement.kind !== "instruction") return [];
    const known = effectsByBits.get(memory) ?? new Map<string, Effects | undefined>();
    effectsByBits.set(memory, known);
    if (known.size > MOST_REMEMBERED) known.clear();
    const instructions = this.decode(statement);
    if (instructions.length === 0) return [undefined];
    return instructions.map((decoded) => {
      const { shape, pieces, anchors } = decoded;
      const key = mayDependOnPlace(this.cpu, shape) ? `${pieces.join()} at ${anchors.here}` : pieces.join();
      if (!known.has(key)) {
        const here = positionOf(this.cpu, memory, anchors.here);
        const position = { here, next: here + pieces.length };
        const routine = attempt([], () => lowerInstruction(this.cpu, decoded, position, anchors));
        known.set(key, routine && shape.pattern.body.length > 0 ? effectsOf(this.cpu, routine) : undefined);
      }
      return known.get(key);
    });
  }
}
