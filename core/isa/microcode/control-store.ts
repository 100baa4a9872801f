// The contents of the control ROM, as micro-steps for each opcode. Images, meanings and checks all read this.
import { type Diagnostic, Problem, fail, isError } from "../../text/diagnostic";
import { counted } from "../../text/numbers";
import { type Span, textOf } from "../../text/source-file";
import type { Shape } from "../encoding/shape";
import { extractBits } from "../meaning/arithmetic";
import { evaluateConstant } from "../meaning/routines";
import { type Term, termOf } from "../meaning/term";
import { constant } from "../meaning/values";
import type { Microcode } from "../model";
import type { Scope } from "../scope";
import type { Block, Expression } from "../syntax/tree";
import { type Lines, NO_LINES, levelOf } from "./model";
import { type OpcodeUse, Opcodes } from "./opcodes";
import { type MicroStep, Sequencer, joinLines } from "./sequencer";
import { type AddressPin, type Wiring, nameOfSource, pinsOf, readWiring } from "./wiring";

/** An instruction's steps may differ in this many ways. */
const MOST_VARIANTS = 1024;

export interface Sequence {
  /** With the line that ends the instruction, and without the `fill` behind it. */
  readonly steps: readonly MicroStep[];
  readonly fetchLength: number;
  /** The instruction or the interrupt. */
  readonly span: Span;
}

/** Steps by the inputs that they depend on. */
export type Decision = Sequence | { readonly input: AddressPin; readonly low: Decision; readonly high: Decision };

export interface Variant {
  readonly levels: ReadonlyMap<AddressPin, number>;
  readonly sequence: Sequence;
}

export function variantsOf(decision: Decision, levels: Variant["levels"] = new Map()): Variant[] {
  if ("steps" in decision) return [{ levels, sequence: decision }];
  const given = (level: number): Variant["levels"] => new Map(levels).set(decision.input, level);
  return [...variantsOf(decision.low, given(0)), ...variantsOf(decision.high, given(1))];
}

export function sequenceFor(decision: Decision, level: (input: AddressPin) => number): Sequence {
  return "steps" in decision ? decision : sequenceFor(level(decision.input) ? decision.high : decision.low, level);
}

const stores = new WeakMap<Microcode, ControlStore>();

/** Each opcode is worked out when it is first asked for. Whatever asks may fail with a `Problem`. */
export class ControlStore {
  readonly opcodes: Opcodes;
  readonly fill: Lines;
  private readonly endLines: Lines;
  private readonly decisions = new Map<string, Decision>();
  private readonly words = new WeakMap<Lines, bigint>();

  private constructor(
    readonly microcode: Microcode,
    readonly wiring: Wiring,
  ) {
    const linesOf = (written: Expression | undefined): Lines =>
      written ? new Sequencer(microcode).linesOf(written) : NO_LINES;
    this.opcodes = new Opcodes(microcode.cpu(), pinsOf(wiring, "opcode"));
    this.fill = linesOf(wiring.fill);
    this.endLines = linesOf(wiring.ending?.lines);
  }

  static of(microcode: Microcode): ControlStore {
    let store = stores.get(microcode);
    if (!store) {
      const diagnostics: Diagnostic[] = [];
      const wiring = readWiring(microcode, diagnostics);
      const error = diagnostics.find(isError);
      if (error) throw new Problem(error);
      store = new ControlStore(microcode, wiring);
      stores.set(microcode, store);
    }
    return store;
  }

  /** The steps at an opcode while no interrupt is asked for. */
  at(opcode: number): Decision {
    const [claim] = this.opcodes.claimsOf(opcode);
    return claim ? this.ofClaim(claim) : { steps: [], fetchLength: 0, span: this.microcode.declaration };
  }

  ofClaim({ opcode, shape, readField }: OpcodeUse): Decision {
    return this.decide(`${opcode} ${shape.id}`, opcode, shape.pattern.declaration, (sequencer) =>
      sequencer.runInstruction(shape, readField),
    );
  }

  ofInterrupt(opcode: number, name: string, block: Block): Decision {
    return this.decide(`${opcode} ${name}`, opcode, block[0].span, (sequencer) => sequencer.runBlock(block));
  }

  /** All that the ROM holds for an opcode: where an interrupt's input is 1, its steps replace the others. */
  withInterrupts(opcode: number): Decision {
    let decision = this.at(opcode);
    for (const [name, block] of [...this.microcode.interrupts].reverse()) {
      const { span } = block[0];
      const input =
        pinsOf(this.wiring, "interrupt").find((pin) => pin.name === name) ??
        fail(span, "not-in-address", `\`${name}\` has micro-steps, but is missing from the address`);
      decision = { input, low: decision, high: this.ofInterrupt(opcode, name, block) };
    }
    return decision;
  }

  /** The opcodes that instructions of a shape may have, grouped by their steps. */
  groupsOf(shape: Shape): { readonly opcodes: number[]; readonly decision: Decision }[] {
    const groups = new Map<string, { opcodes: number[]; decision: Decision }>();
    for (const opcode of this.opcodes.of(shape)) {
      const decision = this.at(opcode);
      const key = this.keyOf(decision);
      if (!groups.get(key)?.opcodes.push(opcode)) groups.set(key, { opcodes: [opcode], decision });
    }
    return [...groups.values()];
  }

  stepAt({ steps, span }: Sequence, index: number): MicroStep {
    return steps.at(index) ?? { lines: this.fill, span };
  }

  /** Whether these lines reset the step counter. */
  ends(lines: Lines): boolean {
    return this.endLines.size > 0 && [...this.endLines].every(([field, value]) => levelOf(lines, field) === value);
  }

  withoutEnd(lines: Lines): Lines {
    return new Map([...lines].filter(([field]) => !this.endLines.has(field)));
  }

  /** Whether a step with these lines is over before it does anything. */
  isSkipped(lines: Lines): boolean {
    return this.wiring.ending?.isAtOnce === true && this.ends(lines);
  }

  /** The steps that take a cycle, as long as the inputs stay as they are. */
  timedSteps(sequence: Sequence): MicroStep[] {
    const steps: MicroStep[] = [];
    for (let index = 0; index < this.wiring.length; index++) {
      const step = this.stepAt(sequence, index);
      if (!this.isSkipped(step.lines)) steps.push(step);
      if (this.ends(step.lines)) break;
    }
    return steps;
  }

  /** The levels of the data pins. */
  wordOf(lines: Lines): bigint {
    let word = this.words.get(lines);
    if (word === undefined) {
      word = this.wiring.data.reduceRight((above, { signal, bit, isInverted }) => {
        const level = signal ? extractBits(levelOf(lines, signal), bit, 1) : 0;
        return (above << 1n) | BigInt(level ^ Number(isInverted));
      }, 0n);
      this.words.set(lines, word);
    }
    return word;
  }

  /** The same for two decisions that give the same words. */
  keyOf(decision: Decision): string {
    if ("steps" in decision) return decision.steps.map(({ lines, mark = "" }) => this.wordOf(lines) + mark).join();
    return `${this.wiring.address.indexOf(decision.input)}?(${this.keyOf(decision.low)}):(${this.keyOf(decision.high)})`;
  }

  /** Runs the steps with inputs of 0, and again for each input that this turns out to read. */
  private decide(key: string, opcode: number, span: Span, run: (sequencer: Sequencer) => unknown): Decision {
    let variants = 0;
    const explore = (levels: ReadonlyMap<AddressPin, number>): Decision => {
      if (++variants > MOST_VARIANTS) fail(span, "limit", `these micro-steps have more than ${MOST_VARIANTS} variants`);
      const assumed = new Set<AddressPin>();
      const levelAt = (pin: AddressPin): number => {
        if (pin.role === "opcode") return extractBits(opcode, pin.bit, 1);
        if (!levels.has(pin)) assumed.add(pin);
        return levels.get(pin) ?? 0;
      };
      const sequencer = new Sequencer(this.microcode, (scope, written) => this.readPins(scope, written, levelAt));
      run(sequencer);
      const inputs = [...assumed];
      return inputs.reduceRight<Decision>(
        (low, input, index) => {
          const zeros = inputs.slice(0, index).map((earlier) => [earlier, 0] as const);
          const high = explore(new Map([...levels, ...zeros]).set(input, 1));
          return this.keyOf(low) === this.keyOf(high) ? low : { input, low, high };
        },
        this.finish(sequencer, span),
      );
    };
    const decision = this.decisions.get(key) ?? explore(new Map());
    this.decisions.set(key, decision);
    return decision;
  }

  /** The value of an expression that names nothing but address lines. */
  private readPins(scope: Scope, written: Expression, levelAt: (pin: AddressPin) => number): Term | undefined {
    const source = written.kind === "index" || written.kind === "slice" ? written.target : written;
    if (source.kind !== "name" && source.kind !== "member") return undefined;
    const name = source.kind === "name" ? source.text : nameOfSource(source);
    const pins = this.wiring.address.filter(
      (pin) => pin.name === name && !["step", "part", "unused"].includes(pin.role),
    );
    if (pins.length === 0) return undefined;
    if (source.kind === "name" && scope.find(source) !== this.microcode.cpu().scope.find(source)) return undefined;
    let high = pins[0].sourceWidth - 1;
    let low = 0;
    if (written.kind === "index" || written.kind === "slice") {
      high = evaluateConstant(scope, written.kind === "index" ? written.index : written.high);
      low = written.kind === "index" ? high : evaluateConstant(scope, written.low);
    }
    let value = 0;
    for (let bit = high; bit >= low; bit--) {
      const pin = pins.find((each) => each.bit === bit);
      if (!pin && name === "opcode")
        fail(written.span, "not-in-address", `the control ROM cannot see bit ${bit} of \`${textOf(source.span)}\``);
      if (!pin) return undefined;
      value = value * 2 + levelAt(pin);
    }
    return termOf(constant(value), high - low + 1);
  }

  private finish({ steps, fetchLength }: Sequencer, span: Span): Sequence {
    const { length, ending } = this.wiring;
    if (steps.length > length) {
      const message = `this is micro-step ${length + 1}, but the step counter wraps after ${counted(length, "step")}`;
      fail(steps[length].span, "too-many-steps", message, { notes: [{ span, message: "in this instruction" }] });
    }
    const last = steps.at(-1);
    if (ending?.placement === "with" && last)
      steps[steps.length - 1] = { ...last, lines: joinLines(last.lines, this.endLines, last.span) };
    else if (ending && ending.placement !== "on" && steps.length < length) steps.push({ lines: this.endLines, span });
    return { steps, fetchLength, span };
  }
}
