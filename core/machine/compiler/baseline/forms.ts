import type { Shape } from "../../../isa/encoding/shape";
import type { Routine } from "../../../isa/meaning/ir";
import { type CodeSource, lowerForm } from "../../../isa/meaning/lower-form";
import { hasMeaning } from "../../fetcher";
import { unitBytesOf } from "../../storage";
import { Status } from "../control-block";
import { Footprint } from "../footprint";
import type { Target } from "../target";
import { BaselineFunction, type Buses } from "./translator";

/** Where a shape has no form, this many of its instructions and those of other such shapes get one each. */
const MOST_SINGLE_FORMS = 8192;

/** The forms that come later have no case. */
export const MOST_CASES = 2048;

/** The parameters of a handler. */
const POSITION = 0;
const PIECES = 1;
const MAY_BAIL_LATER = 2;

export interface Form {
  readonly routine: Routine;
  readonly footprint: Footprint;
  /** How many pieces its instructions have. */
  readonly length: number;
  /** Its number in the switch, from 1. It gets one with its handler. */
  case?: number;
  /** The index of its handler in the table of functions, once that was asked for; 0 if it cannot be compiled. */
  handler?: number;
}

/** The forms of the instructions in one memory, each lowered and compiled when it is first needed. */
export class Forms {
  /** Those that have a case, in that order. */
  readonly numbered: Form[] = [];
  private readonly general = new Map<Shape, Form | undefined>();
  private readonly single = new Map<string, Form | undefined>();

  constructor(
    private readonly target: Target,
    private readonly buses: Buses,
    readonly source: CodeSource,
  ) {}

  /** The form of all instructions of a shape, if there is one. */
  ofShape(shape: Shape): Form | undefined {
    if (!this.general.has(shape)) this.general.set(shape, this.lower(shape));
    return this.general.get(shape);
  }

  /** For a shape that has none: the form of the instruction with these pieces. */
  ofInstruction(shape: Shape, pieces: readonly number[]): Form | undefined {
    const key = `${shape.id} ${pieces.join()}`;
    if (!this.single.has(key) && this.single.size < MOST_SINGLE_FORMS) this.single.set(key, this.lower(shape, pieces));
    return this.single.get(key);
  }

  /** It takes the counter, the address of the instruction's pieces, and whether the boundary may run. It returns a `Status`. */
  handlerOf(form: Form): number {
    if (form.handler !== undefined) return form.handler;
    const handler = new BaselineFunction(this.target, this.buses);
    const { code } = handler;
    const width = unitBytesOf(this.source.memory);
    const pieces = Array.from({ length: form.length }, (_, index) => () => code.get(PIECES).load(width, index * width));
    handler.emit(form.routine, [() => code.get(POSITION), ...pieces], form.footprint, MAY_BAIL_LATER);
    form.handler = this.target.functions.add(code.constant(Status.done));
    if (form.handler !== 0 && this.numbered.length < MOST_CASES) form.case = this.numbered.push(form);
    return form.handler;
  }

  private lower(shape: Shape, pieces?: readonly number[]): Form | undefined {
    const routine = hasMeaning(shape) ? lowerForm(this.source, shape, pieces) : undefined;
    return routine && { routine, footprint: Footprint.of(routine), length: this.source.layouts.of(shape).length };
  }
}
