import type { Directive } from "../../isa/dialect";
import { type Cpu, type Memory, findNamed } from "../../isa/model";
import { LIMITS } from "../../limits";
import { type Diagnostic, attempt } from "../../text/diagnostic";
import { decimal, hex } from "../../text/numbers";
import { didYouMean } from "../../text/suggestion";
import type { Candidate } from "../parse/candidates";
import { argumentsOf, asName, asOperand } from "../read/arguments";
import type { Item } from "../read/item";
import type { Evaluator } from "../symbols/evaluator";
import { dataUnits } from "./data";
import { type Selector, roundUp } from "./selection";

/** For this many passes a statement may also get shorter again; after that it only grows, so that the passes end. */
const FREE_PASSES = 8;

/** Gives every item its place and every label its value, in as many passes as it takes. */
export class Layout {
  /** In bits, by memory. */
  private positions = new Map<Memory, number>();
  private memory: Memory;
  private position = 0;
  private diagnostics: Diagnostic[] = [];

  constructor(
    private readonly cpu: Cpu,
    private readonly evaluator: Evaluator,
    private readonly selector: Selector,
  ) {
    this.memory = cpu.codeMemory;
  }

  /** Returns the problems of the last pass. */
  run(items: readonly Item[]): Diagnostic[] {
    for (let pass = 1; ; pass++) {
      const moved = this.runPass(items, pass > FREE_PASSES);
      if (!moved || !this.evaluator.lookedAhead) return this.diagnostics;
      if (pass < LIMITS.passes) continue;
      const message = `the address of this does not settle in ${LIMITS.passes} passes: it depends on a size that depends on it`;
      return [moved.error(moved.statement.labels[0] ?? moved.statement, "unsettled", message)];
    }
  }

  /** Returns the first item that is not where the pass before put it. */
  private runPass(items: readonly Item[], onlyGrows: boolean): Item | undefined {
    this.evaluator.startPass();
    [this.positions, this.memory, this.position, this.diagnostics] = [new Map(), this.cpu.codeMemory, 0, []];
    let moved: Item | undefined;
    for (const item of items) {
      const before = item.pass === 0 ? -1 : item.position;
      const body = item.isSpent ? undefined : item.statement.body;
      if (item.labels || body?.kind === "directive") this.position = roundUp(this.position, this.memory.unitBits);
      if (body?.kind === "instruction") this.position = roundUp(this.position, body.align * this.memory.unitBits);
      this.pin(item);
      if (body?.kind === "instruction")
        item.bitLength = body.rigidLength ?? this.measure(item, body.candidates, onlyGrows);
      else if (body?.kind === "directive")
        item.bitLength = attempt(this.diagnostics, () => this.place(item, body.directive)) ?? 0;
      this.position += item.bitLength;
      if (item.position !== before) moved ??= item;
    }
    return moved;
  }

  private pin(item: Item, memory = this.memory): void {
    const { pass } = this.evaluator;
    item.memory = memory;
    item.position = (this.position / this.memory.unitBits) * memory.unitBits;
    item.pass = pass;
    if (!item.labels) return;
    for (const label of item.labels) {
      label.value = this.position / this.memory.unitBits;
      label.space = memory.name;
      label.pass = pass;
    }
  }

  private measure(item: Item, candidates: readonly Candidate[], onlyGrows: boolean): number {
    const { candidate, end } = this.selector.select(item, candidates, item.position, item.firstCandidate);
    if (onlyGrows) item.firstCandidate = candidates.indexOf(candidate);
    return end - item.position;
  }

  /** Returns the bits that a directive takes up. */
  private place(item: Item, directive: Directive): number {
    const { unitBits, size, name } = this.memory;
    const { action, options } = directive;
    const amount = (least: number, most: number, optional = 0): number | undefined => {
      const [argument] = argumentsOf(item, 1, 1 + optional);
      const value = this.evaluator.evaluate(item, asOperand(item, argument));
      if (value < least || value > most) {
        const limits = action === "org" ? `\`${name}\` (0…${hex(most)})` : `${least}…${most}`;
        item.fail(argument, "out-of-range", `${action === "org" ? hex(value) : decimal(value)} is outside ${limits}`);
      }
      return Number.isNaN(value) ? undefined : value;
    };
    switch (action) {
      case "org": {
        const address = amount(0, size - 1);
        if (address === undefined) return 0;
        if (options.has("even") && address % 2)
          item.fail(item.statement, "misaligned", `${hex(address)} is not an even address`);
        if (options.has("forward") && address * unitBits < this.position) {
          item.fail(
            item.statement,
            "backward-origin",
            `${hex(address)} is behind ${hex(this.position / unitBits)}, and \`${directive.name}\` only moves forward`,
          );
        }
        return this.moveTo(item, address * unitBits);
      }
      case "align":
        return this.moveTo(item, roundUp(this.position, (amount(1, size) ?? 1) * unitBits));
      case "memory":
        this.positions.set(this.memory, this.position);
        this.memory = this.findMemory(item);
        return this.moveTo(item, this.positions.get(this.memory) ?? 0);
      case "space":
      case "reserve":
        return this.takeUnits(
          item,
          directive,
          () =>
            amount(0, action === "space" ? Math.min(size, LIMITS.imageUnits) : size, Number(action === "space")) ?? 0,
        );
      case "data":
      case "text":
      case "incbin":
        return this.takeUnits(item, directive, () => dataUnits(item, directive, () => 0).length);
      default:
        return 0;
    }
  }

  private moveTo(item: Item, position: number): 0 {
    this.position = position;
    this.pin(item);
    return 0;
  }

  /** Where data has a memory of its own, it still moves the one counter, by as many units. */
  private takeUnits(item: Item, { options }: Directive, count: () => number): number {
    const isDiverted = this.memory === this.cpu.codeMemory && !options.has("inline");
    const memory = (isDiverted && this.cpu.dialect.dataMemory) || this.memory;
    this.pin(item, memory);
    const units = count();
    this.position += units * (this.memory.unitBits - memory.unitBits);
    return units * memory.unitBits;
  }

  private findMemory(item: Item): Memory {
    const use = asName(item, argumentsOf(item, 1)[0]);
    const memories = this.cpu.memories.filter(({ hidden }) => !hidden);
    const names = memories.map(({ name }) => name);
    return (
      findNamed(memories, use.name) ??
      item.fail(use, "unknown-name", `unknown memory \`${use.name}\`${didYouMean(use.name, names)}`, {
        help: `this CPU has ${names.join(", ")}`,
      })
    );
  }
}
