// What one control word does: its signals drive the buses, and then all others latch at one clock edge.
import { type Diagnostic, fail, warningAt } from "../../text/diagnostic";
import { textOf } from "../../text/source-file";
import type { Context, Emitter } from "../meaning/emitter";
import type { Value } from "../meaning/ir";
import { lowerTerm, lowerValue } from "../meaning/lower-expression";
import { lowerStatements } from "../meaning/lower-statement";
import { variablePlace } from "../meaning/places";
import { type Term, termOf } from "../meaning/term";
import { binary, constant, constantOf, extract, truthOf } from "../meaning/values";
import type { Microcode } from "../model";
import { Scope } from "../scope";
import type { Block, Expression, Statement, StatementOf } from "../syntax/tree";
import { type Bus, type Signal, levelOf } from "./model";
import type { MicroStep } from "./sequencer";

/** Thrown where a bus is read before it has its value. */
class Unsettled {
  constructor(readonly bus: Bus) {}
}

/** A statement of an active signal. */
interface Part {
  readonly signal: Signal;
  readonly statement: Statement;
}

/** Stores what has been worked out before the clock edge. */
type Commit = () => void;

const mayStop = ({ kind }: Statement): boolean => kind === "halt" || kind === "fault";

export class WordLowering {
  private readonly context: Context;
  private readonly values = new Map<Bus, Term>();
  private readonly floating = new Set<Bus>();
  private readonly settling = new Set<Bus>();

  /** `warnings` hears of a bus that is read while nothing drives it. */
  constructor(
    private readonly emitter: Emitter,
    private readonly microcode: Microcode,
    private readonly step: MicroStep,
    private readonly warnings?: Diagnostic[],
  ) {
    this.context = { emitter, scope: microcode.cpu().scope };
  }

  /** A debugger is shown the step with its buses driven, just before the clock edge. */
  lower(index: number): void {
    const { emitter, microcode, step } = this;
    emitter.wires = (wire) => this.termOf(wire);
    try {
      for (const bus of microcode.buses) this.settle(bus);
      const { aroundStatement } = emitter.setup;
      if (!aroundStatement) return this.latch();
      const scope = new Scope(this.context.scope).provide("step", termOf(constant(index)));
      for (const [bus, term] of this.values) scope.provide(bus.name, term);
      for (const signal of microcode.signals)
        if (levelOf(step.lines, signal)) scope.provide(signal.name, this.termOf(signal));
      aroundStatement({ emitter, scope }, { kind: "step", words: [], span: step.span }, () => this.latch());
    } finally {
      emitter.wires = undefined;
    }
  }

  private termOf(wire: Signal | Bus): Term {
    if (wire.kind === "signal") return termOf(constant(levelOf(this.step.lines, wire)), wire.width);
    const term = this.values.get(wire);
    if (!term) throw new Unsettled(wire);
    if (this.floating.has(wire)) {
      const help = `if that is meant, say what it reads then: \`bus ${wire.name}: u${wire.width} = 0\``;
      this.warnings?.push(
        warningAt(this.step.span, "undriven-bus", `this reads \`${wire.name}\`, which nothing drives`, { help }),
      );
    }
    return term;
  }

  private busOf(target: Expression): Bus | undefined {
    const whole = target.kind === "index" || target.kind === "slice" ? target.target : target;
    const bus = this.microcode.buses.find(({ name }) => whole.kind === "name" && name === whole.text);
    if (bus && whole !== target)
      fail(target.span, "invalid-microcode", "a signal drives a whole bus, not a part of it");
    return bus;
  }

  /** The statements that drive this bus, or with none, those that drive no bus. What the word decides is decided. */
  private select(block: Block, bus: Bus | undefined): Statement[] {
    return block.flatMap((statement): Statement[] => {
      if (statement.kind === "assign") {
        const { targets, values } = statement;
        const own = [...targets.keys()].filter((index) => this.busOf(targets[index]) === bus);
        return own.map((index) => ({ ...statement, targets: [targets[index]], values: [values[index]] }));
      }
      if (statement.kind !== "if") return bus ? [] : [statement];
      const yes = this.select(statement.yes, bus);
      const no = this.select(statement.no, bus);
      if (yes.length + no.length === 0) return [];
      const [, condition] = this.emitter.apart(() => lowerValue(this.context, statement.condition));
      if (condition.op === "constant") return condition.value ? yes : no;
      return [{ ...statement, yes, no }];
    });
  }

  private partsFor(bus: Bus | undefined): Part[] {
    const active = this.microcode.signals.filter((signal) => levelOf(this.step.lines, signal) !== 0);
    return active.flatMap((signal) => this.select(signal.meaning, bus).map((statement) => ({ signal, statement })));
  }

  /** A bus that this one reads is settled first. */
  private settle(bus: Bus): void {
    if (this.settling.has(bus))
      fail(this.step.span, "circular-definition", `\`${bus.name}\` is driven from itself here`);
    this.settling.add(bus);
    while (!this.values.has(bus)) {
      try {
        const [actions, value] = this.emitter.apart(() => this.drive(bus));
        for (const action of actions) this.emitter.emit(action);
        this.values.set(bus, termOf(value, bus.width));
      } catch (thrown) {
        if (!(thrown instanceof Unsettled)) throw thrown;
        this.settle(thrown.bus);
      }
    }
    this.settling.delete(bus);
  }

  private drive(bus: Bus): Value {
    const { emitter, context } = this;
    const parts = this.partsFor(bus);
    const valueOf = (written: Expression | undefined): Value =>
      written ? emitter.hold(extract(lowerValue(context, written), 0, bus.width), written.span) : constant(0);
    const [first, second] = parts.filter(({ statement }) => statement.kind === "assign");
    if (second) this.conflict(first, second, `drive \`${bus.name}\``);
    if (parts.length === 0 && !bus.undriven) this.floating.add(bus);
    if (parts.length === 0) return valueOf(bus.undriven);
    if (parts.length === 1 && first?.statement.kind === "assign") return valueOf(first.statement.values[0]);
    const variable = variablePlace(emitter, { signed: false, width: bus.width });
    variable.write?.(valueOf(bus.undriven));
    for (const { statement } of parts) this.prepare(statement, variable)();
    return emitter.hold(variable.read(), this.step.span);
  }

  private conflict(first: Part, second: Part, deed: string): never {
    const notes = [first, second].map(({ signal, statement }) => ({
      span: statement.span,
      message: `\`${signal.name}\` does it here`,
    }));
    return fail(
      this.step.span,
      "signal-conflict",
      `\`${first.signal.name}\` and \`${second.signal.name}\` both ${deed}`,
      { notes },
    );
  }

  private latch(): void {
    const parts = this.partsFor(undefined);
    const writers: { readonly place: string; readonly part: Part }[] = [];
    const placesIn = (target: Expression): string[] =>
      target.kind === "join" ? target.parts.flatMap(placesIn) : [textOf(target.span).replace(/\s/g, "")];
    const overlap = (a: string, b: string): boolean => a === b || a.startsWith(`${b}[`) || b.startsWith(`${a}[`);
    for (const part of parts) {
      for (const place of part.statement.kind === "assign" ? placesIn(part.statement.targets[0]) : []) {
        const earlier = writers.find((writer) => writer.part.signal !== part.signal && overlap(writer.place, place));
        if (earlier) this.conflict(earlier.part, part, `write \`${place}\``);
        writers.push({ place, part });
      }
    }
    this.emitter.emit({ op: "cycles", value: constant(1) });
    this.prepareAll(parts.map(({ statement }) => statement))();
  }

  private prepareAll(block: Block, driven?: Term): Commit {
    const stops = (statement: Statement): number =>
      Number(mayStop(statement) || (statement.kind === "if" && [...statement.yes, ...statement.no].some(stops)));
    const commits = block.toSorted((a, b) => stops(a) - stops(b)).map((statement) => this.prepare(statement, driven));
    return () => commits.forEach((commit) => commit());
  }

  /** Works out a statement's values, addresses and conditions now. `driven` takes the place of the bus that it assigns to. */
  private prepare(statement: Statement, driven?: Term): Commit {
    const { emitter, context } = this;
    const { span } = statement;
    if (statement.kind === "assign") return this.prepareAssignment(statement, driven);
    if (statement.kind === "nothing") return () => undefined;
    if (statement.kind === "halt") return () => emitter.emit({ op: "halt" });
    if (statement.kind === "fault") return () => lowerStatements(context, [statement]);
    if (statement.kind === "print") {
      const value = emitter.hold(extract(lowerValue(context, statement.value), 0, 8), span);
      return () => emitter.emit({ op: "print", value });
    }
    if (statement.kind !== "if") {
      const help = "for a value with a name, declare a `let` or a function outside the signal";
      fail(span, "invalid-microcode", "a signal's meaning has only assignments, `if`, `print`, `halt` and `fault`", {
        help,
      });
    }
    const condition = emitter.hold(truthOf(lowerValue(context, statement.condition)), span);
    const known = constantOf(condition);
    if (known !== undefined) return this.prepareAll(known ? statement.yes : statement.no, driven);
    const [yes, commitYes] = emitter.apart(() => this.prepareAll(statement.yes, driven));
    const [no, commitNo] = emitter.apart(() => this.prepareAll(statement.no, driven));
    if (yes.length + no.length > 0) emitter.emit({ op: "if", condition, yes, no });
    return () =>
      emitter.emit({ op: "if", condition, yes: emitter.apart(commitYes)[0], no: emitter.apart(commitNo)[0] });
  }

  private prepareAssignment(
    { targets: [target], values: [written], operator }: StatementOf<"assign">,
    driven?: Term,
  ): Commit {
    const { emitter, context } = this;
    const operand = emitter.hold(lowerValue(context, written), written.span);
    const place = driven ?? lowerTerm({ ...context, isKept: true }, target);
    const write = place.write ?? fail(target.span, "wrong-type", `\`${textOf(target.span)}\` cannot be assigned to`);
    const value = operator ? emitter.hold(binary(operator, place.read(), operand), written.span) : operand;
    return () => write(value);
  }
}
