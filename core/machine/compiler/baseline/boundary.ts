// What `Boundary` does between two instructions, as one function.
import type { Code, Rule } from "../../../isa/model";
import { unlessAborted } from "../../stop";
import { ConsoleState, Status } from "../control-block";
import type { Target } from "../target";
import type { Assembly } from "../wasm";
import { BaselineFunction, type Buses } from "./translator";

export function emitBoundary(target: Target, buses: Buses): Assembly | undefined {
  return unlessAborted(() => new BoundaryFunction(target, buses).emitAll());
}

class BoundaryFunction extends BaselineFunction {
  private readonly hasRuleHeld = this.code.local();

  emitAll(): Assembly {
    const { code, target } = this;
    const { boundary, cpu } = target.machine;
    const { at } = target.control;
    // Only an instruction's look for a key is a poll. If this bails, the runner sets the word anew.
    const console = code.local();
    code.storeAt(at.console, () => code.loadAt(at.console).tee(console).with("and", ConsoleState.hasKey));
    if (cpu.events.length > 0)
      code
        .loadAt(at.nextDue, "f64")
        .loadAt(at.cycles, "f64")
        .plain("f64_le")
        .if(() => this.emitEvents());
    for (const rule of boundary.rules) this.ifHolds(rule, () => this.emitCode(rule));
    code.block((done) => {
      for (const rule of boundary.interrupts) this.ifHolds(rule, () => this.emitInterrupt(rule).branch(done));
    });
    code.storeAt(at.mayRuleHold, () => code.get(this.hasRuleHeld));
    return code.storeAt(at.console, () => code.get(console)).constant(Status.done);
  }

  private emitCode(code: Code): void {
    this.log.bailIfFull();
    const routine = unlessAborted(() => this.target.machine.routines.code(code));
    if (routine) this.emit({ ...routine, result: undefined });
    else this.code.return(Status.bailed);
  }

  private ifHolds(rule: Rule, then: () => unknown): void {
    const { code } = this;
    this.emit(this.target.machine.routines.condition(rule));
    code.if(() => {
      code.constant(1).set(this.hasRuleHeld);
      then();
    });
  }

  private emitInterrupt(rule: Rule): Assembly {
    const { code, target } = this;
    const { at } = target.control;
    const memory = code.local();
    code.loadAt(at.watchesInterrupts).if(() => code.return(Status.bailed));
    this.emit(target.codeMemory.routine);
    code.set(memory).storeAt(at.interruptedIn, () => code.get(memory).with("add", 1));
    code.storeAt(at.interruptedAt, () => code.loadAt(target.addressOfCell(target.counterCell)));
    this.emitCode(rule);
    return code;
  }

  private emitEvents(): void {
    const { code, target } = this;
    const { cpu, state } = target.machine;
    const { at } = target.control;
    const now = code.local("f64");
    const first = code.local("f64");
    const dueAt = (index: number): number => state.due.byteOffset + 8 * index;
    code.loadAt(at.cycles, "f64").set(now);
    code.loop((again) => {
      code.float(Infinity).set(first);
      for (const { index } of cpu.events)
        code
          .loadAt(dueAt(index), "f64")
          .get(first)
          .loadAt(dueAt(index), "f64")
          .get(first)
          .plain("f64_lt")
          .plain("select")
          .set(first);
      code.get(first).get(now).plain("f64_le");
      code.if(() => {
        code.storeAt(at.cycles, () => code.get(first), "f64");
        for (const event of cpu.events) {
          code.loadAt(dueAt(event.index), "f64").get(first).plain("f64_le");
          code.if(() => {
            this.emit({ actions: [{ op: "cancel", event: event.index }], result: undefined, localCount: 0 });
            this.emitCode(event);
            code.branch(again);
          });
        }
      });
    });
    code.storeAt(at.cycles, () => code.get(now), "f64").storeAt(at.nextDue, () => code.get(first), "f64");
  }
}
