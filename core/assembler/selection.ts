// Picks the shortest of a statement's candidates that its values fit.
import { type Instance, type Whereabouts, whereaboutsOf } from "../isa/encoding/instance";
import { brokenRequirement } from "../isa/meaning/requirements";
import type { Cpu, Makeup, Memory, NumberType } from "../isa/model";
import { type Diagnostic, type Note, attempt } from "../text/diagnostic";
import type { Evaluator } from "./evaluator";
import { type Fitting, describeMisfit, fitField, isCutDown } from "./fields";
import type { Item } from "./item";
import type { Candidate } from "./parse/candidates";
import { type Operand, namesIn } from "./parse/operand";
import type { SymbolTable } from "./symbols";

/** A machine instruction at its place. */
export interface Placed extends Instance {
  /** In bits from the start of the memory. */
  readonly position: number;
  readonly whereabouts: Whereabouts;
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

const BADNESS = { range: 1, step: 1, requirement: 2, makeup: 3 };

const MISFIT_CODES = { range: "out-of-range", step: "misaligned", makeup: "wrong-type" } as const;

export const roundUp = (value: number, multiple: number): number =>
  multiple ? Math.ceil(value / multiple) * multiple : value;

const alignedFor = ({ shape }: Candidate, memory: Memory, position: number): number =>
  roundUp(position, shape.pattern.align * memory.unitBits);

export class Selector {
  constructor(
    private readonly cpu: Cpu,
    private readonly evaluator: Evaluator,
    private readonly symbols: SymbolTable,
  ) {}

  /** If none fits, the one that comes closest, with its problems. */
  select(item: Item, candidates: readonly Candidate[], position: number, first = 0, isNested = false): Selection {
    let best = this.tryCandidate(item, candidates[first], position, isNested);
    for (let index = first + 1; index < candidates.length && best.badness > 0; index++) {
      const next = this.tryCandidate(item, candidates[index], position, isNested);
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
    makeup: Makeup,
    isNested = false,
  ): Diagnostic {
    const columns = isNested ? item.statement : operand;
    const notes = namesIn(operand).flatMap((use): Note[] => {
      const span = this.symbols.find(item, use)?.definition;
      return span ? [{ span, message: `\`${use.name}\` is defined here` }] : [];
    });
    const message = describeMisfit(type, fitting, value, makeup, isNested ? "" : item.textOf(operand));
    const error = item.error(columns, MISFIT_CODES[fitting.misfit ?? "range"], message, { notes });
    return isCutDown(type, fitting, makeup)
      ? { ...error, severity: "warning", code: "truncated-value", message: `${message}; only its low bits are kept` }
      : error;
  }

  private tryCandidate(item: Item, candidate: Candidate, from: number, isNested: boolean): Selection {
    const { memory } = item;
    const { shape, operands, steps } = candidate;
    const position = alignedFor(candidate, memory, from);
    const whereabouts = whereaboutsOf(
      memory,
      Math.floor(position / memory.unitBits),
      position % memory.unitBits,
      candidate.bitLength,
    );
    const problems: (() => Diagnostic)[] = [];
    const values: number[] = [];
    let badness = 0;
    const codes = shape.slots.map(({ type }, slot) => {
      const value = (values[slot] = this.evaluator.evaluate(item, operands[slot]));
      if (type.kind !== "number") return value;
      const { makeup } = this.evaluator;
      const fitting = fitField(
        type,
        value,
        Number.isNaN(value) && type.only === "labels" ? "labels" : makeup,
        whereabouts,
      );
      if (!fitting.misfit) return fitting.code;
      problems.push(() => this.misfitError(item, operands[slot], type, fitting, value, makeup, isNested));
      if (!isCutDown(type, fitting, makeup)) badness = Math.max(badness, BADNESS[fitting.misfit]);
      return fitting.code;
    });
    if (shape.hasRequirements && !values.some(Number.isNaN)) {
      const broken = attempt(this.evaluator.diagnostics ?? [], () =>
        brokenRequirement(this.cpu, shape, values, whereabouts.here),
      );
      if (broken && badness === 0) problems.push(() => item.error(item.statement, "broken-requirement", broken));
      if (broken) badness = Math.max(badness, BADNESS.requirement);
    }
    if (!steps)
      return {
        candidate,
        placed: [{ shape, codes, position, whereabouts }],
        end: position + shape.bitLength,
        problems,
        badness,
      };

    const placed: Placed[] = [];
    let end = position;
    for (const step of steps) {
      const inner = this.select(item, step, end, 0, true);
      placed.push(...inner.placed);
      end = inner.end;
      if (badness === 0) problems.push(...inner.problems);
      badness ||= inner.badness;
    }
    return { candidate, placed, end, problems, badness };
  }
}
