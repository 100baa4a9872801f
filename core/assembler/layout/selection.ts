// Picks the shortest of a statement's candidates that its values fit.
import { type Instance, type Anchors, anchorsOf, valuesOfFields } from "../../isa/encoding/instance";
import type { Shape } from "../../isa/encoding/shape";
import { brokenRequirement } from "../../isa/meaning/requirements";
import type { Cpu, ValueKind, Memory, NumberType } from "../../isa/model";
import { type Diagnostic, type Note, attempt } from "../../text/diagnostic";
import type { Candidate } from "../parse/candidates";
import { type Operand, namesIn } from "../parse/operand";
import type { Item } from "../read/item";
import type { Evaluator } from "../symbols/evaluator";
import type { SymbolTable } from "../symbols/table";
import { roundUp } from "./cursor";
import { type Fitting, describeMisfit, fitField, isCutDown } from "./fields";

/** A machine instruction at its place. */
export interface Placed extends Instance {
  /** In bits from the start of the memory. */
  readonly position: number;
  readonly anchors: Anchors;
}

export interface Selection {
  readonly candidate: Candidate;
  readonly placed: readonly Placed[];
  readonly end: number;
  /** Made only on demand, since most selections are tried and dropped. */
  readonly problems: readonly (() => Diagnostic)[];
  /** 0 if it fits; the higher, the less likely it is the form that was meant. */
  readonly badness: number;
}

const BADNESS = { range: 1, step: 1, requirement: 2, kind: 3 };

const MISFIT_CODES = { range: "out-of-range", step: "misaligned", kind: "wrong-type" } as const;

const alignedFor = ({ shape }: Candidate, memory: Memory, position: number): number =>
  roundUp(position, shape.align * memory.unitBits);

export class Selector {
  constructor(
    private readonly cpu: Cpu,
    private readonly evaluator: Evaluator,
    private readonly symbols: SymbolTable,
  ) {}

  /** If none fits, the one that comes closest, with its problems. `depth` counts the pseudo-instructions around it. */
  select(item: Item, candidates: readonly Candidate[], position: number, first = 0, depth = 0): Selection {
    let best = this.tryCandidate(item, candidates[first], position, depth);
    for (let index = first + 1; index < candidates.length && best.badness > 0; index++) {
      const next = this.tryCandidate(item, candidates[index], position, depth);
      if (next.badness <= best.badness) best = next;
    }
    return best;
  }

  misfitError(
    item: Item,
    operand: Operand,
    type: NumberType,
    fitting: Fitting,
    value: number,
    valueKind: ValueKind,
    isNested = false,
  ): Diagnostic {
    const columns = isNested ? item.statement : operand;
    const notes = namesIn(operand).flatMap((use): Note[] => {
      const span = this.symbols.find(item, use)?.definition;
      return span ? [{ span, message: `\`${use.name}\` is defined here` }] : [];
    });
    const message = describeMisfit(type, fitting, value, valueKind, isNested ? "" : item.textOf(operand));
    const error = item.error(columns, MISFIT_CODES[fitting.misfit ?? "range"], message, { notes });
    return isCutDown(type, fitting, valueKind)
      ? { ...error, severity: "warning", code: "truncated-value", message: `${message}; only its low bits are kept` }
      : error;
  }

  /** `value` is the one that was worked out last. */
  private fit(item: Item, operand: Operand, type: NumberType, value: number, anchors: Anchors): Fitting {
    if (type.only === "known" && !this.evaluator.isNumber(item, operand))
      return { code: 0, misfit: "kind", amount: value };
    const valueKind = Number.isNaN(value) && type.only === "labels" ? "labels" : this.evaluator.valueKind;
    const fitting = fitField(type, value, valueKind, anchors);
    const { operandBits } = this.cpu.dialect;
    if (fitting.misfit !== "range" || !operandBits || value < 2 ** (operandBits - 1) || value >= 2 ** operandBits)
      return fitting;
    const negative = fitField(type, value - 2 ** operandBits, valueKind, anchors);
    return negative.misfit ? fitting : negative;
  }

  /** A field can read back as another number than was written, as −1 does in an `i8`, and the decoder sees that one. */
  private findBrokenRequirement(
    shape: Shape,
    values: readonly number[],
    codes: readonly number[],
    anchors: Anchors,
  ): string | undefined {
    if (values.some(Number.isNaN)) return undefined;
    return attempt(this.evaluator.diagnostics ?? [], () => {
      const asWritten = brokenRequirement(this.cpu, shape, values, anchors.here);
      if (asWritten || shape.isAlias || shape.pattern.kind === "pseudo") return asWritten;
      const decoded = valuesOfFields({ shape, codes }, anchors);
      const isSame = decoded.every((value, slot) => value === values[slot]);
      return isSame ? undefined : brokenRequirement(this.cpu, shape, decoded, anchors.here);
    });
  }

  private tryCandidate(item: Item, candidate: Candidate, from: number, depth: number): Selection {
    const { memory } = item;
    const { shape, operands, steps } = candidate;
    const position = alignedFor(candidate, memory, from);
    const anchors = anchorsOf(
      memory,
      Math.floor(position / memory.unitBits),
      position % memory.unitBits,
      candidate.bitLength,
    );
    const problems: (() => Diagnostic)[] = [];
    const { slots } = shape;
    const values = new Array<number>(slots.length);
    const codes = new Array<number>(slots.length);
    let badness = 0;
    for (let slot = 0; slot < slots.length; slot++) {
      const { type } = slots[slot];
      const operand = operands[slot];
      const value = this.evaluator.evaluate(item, operand);
      values[slot] = value;
      codes[slot] = value;
      if (type.kind !== "number") continue;
      const { valueKind } = this.evaluator;
      const fitting = this.fit(item, operand, type, value, anchors);
      codes[slot] = fitting.code;
      if (!fitting.misfit) continue;
      problems.push(this.misfitError.bind(this, item, operand, type, fitting, value, valueKind, depth > 0));
      if (!isCutDown(type, fitting, valueKind)) badness = Math.max(badness, BADNESS[fitting.misfit]);
    }
    const broken = shape.hasRequirements && this.findBrokenRequirement(shape, values, codes, anchors);
    if (broken && badness === 0) problems.push(item.error.bind(item, item.statement, "broken-requirement", broken));
    if (broken) badness = Math.max(badness, BADNESS.requirement);
    if (!steps)
      return {
        candidate,
        placed: [{ shape, codes, position, anchors }],
        end: position + shape.bitLength,
        problems,
        badness,
      };

    let placed: readonly Placed[] = [];
    let end = position;
    for (let step = 0; step < steps.length; step++) {
      this.evaluator.pseudoAddresses[depth + 1] = anchors.here;
      const inner = this.select(item, steps[step], end, 0, depth + 1);
      placed = step === 0 ? inner.placed : placed.concat(inner.placed);
      end = inner.end;
      if (badness === 0 && inner.problems.length > 0) problems.push(...inner.problems);
      badness ||= inner.badness;
    }
    return { candidate, placed, end, problems, badness };
  }
}
