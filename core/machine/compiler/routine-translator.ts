import { type Access, type Action, type Actions, ROUTINE_LABEL, type Routine, someValue } from "../../isa/meaning/ir";
import type { Footprint } from "./footprint";
import type { Lifetime } from "./lifetimes";
import { type Reach, emitReach, fixedReach } from "./memory-access";
import type { Target } from "./target";
import { type Environment, ValueTranslator } from "./values";
import type { Assembly, Label, Temporaries } from "./wasm";

export type ActionOf<Op> = Action & { op: Op };

/** Emits one routine. It knows locals and control flow; a tier says how the machine is read and changed. */
export abstract class RoutineTranslator implements Environment {
  readonly values: ValueTranslator;
  private readonly blocks = new Map<number, Label>();

  constructor(
    protected readonly target: Target,
    readonly code: Assembly,
    readonly temporaries: Temporaries,
    footprint: Footprint,
    lifetimes?: ReadonlyMap<number, Lifetime>,
  ) {
    this.values = new ValueTranslator(this, footprint.locals, lifetimes);
  }

  abstract readCell(cell: number): void;
  abstract readTime(what: "clock" | "steps"): void;
  abstract readKeyWaiting(): void;
  abstract bail(): void;
  /** Every action that is not about locals or control flow. */
  protected abstract emitEffect(action: Action): void;

  addressOfCell(cell: number): number {
    return this.target.addressOfCell(cell);
  }

  /** Leaves the low 32 bits of the result on the stack, if there is one. */
  emitRoutine({ actions, result }: Routine): void {
    this.emit({ op: "block", label: ROUTINE_LABEL, body: actions });
    if (result) this.values.emit(result);
  }

  /** Gives a local of the routine the `i32` that `emitValue` leaves, unless nothing reads it. */
  assign(index: number, emitValue: () => unknown): void {
    const held = this.values.localFor(index);
    if (!held) return;
    emitValue();
    if (held.kind === "i64") this.code.plain("extend_u");
    this.code.set(held.local);
  }

  emitAll(actions: Actions): void {
    for (let index = 0; index < actions.length; index++) this.emit(actions[index]);
  }

  emit(action: Action): void {
    const taken = this.temporaries.count;
    this.emitAction(action);
    this.temporaries.releaseTo(taken);
  }

  private emitAction(action: Action): void {
    const { code, values } = this;
    switch (action.op) {
      case "setLocal": {
        const held = values.localFor(action.local);
        // A value that nothing reads may still look for a key.
        if (!held && !someValue(action.value, ({ op }) => op === "keyWaiting")) return;
        values.emit(action.value, held?.kind);
        return void (held ? code.set(held.local) : code.plain("drop"));
      }
      case "if":
        values.emit(action.condition);
        return void code.if(
          () => this.emitAll(action.yes),
          action.no.length > 0 ? () => this.emitAll(action.no) : undefined,
        );
      case "block":
        return void code.block((end) => {
          this.blocks.set(action.label, end);
          this.emitAll(action.body);
        });
      case "leave":
        return void code.branch(this.blocks.get(action.label) as Label);
      case "loop":
        return this.emitLoop(action);
      default:
        this.emitEffect(action);
    }
  }

  protected emitRound(body: Actions): void {
    this.emitAll(body);
  }

  protected reach({ memory, address }: Access): Reach {
    const { code, temporaries } = this;
    const storage = this.target.machine.state.storages[memory.index];
    const fixed = address.op === "constant" ? fixedReach(code, storage, address.value) : undefined;
    if (fixed) return fixed;
    this.values.emit(address);
    return emitReach(code, storage, temporaries.take(), temporaries.take());
  }

  private emitLoop({ local, first, last, body }: ActionOf<"loop">): void {
    const { code } = this;
    const { local: counter, kind } = this.values.localFor(local) ?? {
      local: this.temporaries.take("i64"),
      kind: "i64",
    };
    const direction = Math.sign(last - first);
    code.constant(first, kind).set(counter);
    code.loop((start) => {
      this.emitRound(body);
      code.get(counter).with("add", direction, kind).tee(counter);
      code.with("ne", last + direction, kind).branchIf(start);
    });
  }
}
