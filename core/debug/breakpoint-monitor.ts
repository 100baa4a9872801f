// Watches a running machine for breakpoints of every kind. It keeps from the compiler only what it has to see.
import { cellsRead, effectsOf } from "../isa/meaning/effects";
import { visitActions } from "../isa/meaning/ir";
import type { Memory, Register } from "../isa/model";
import type { Fetched } from "../machine/fetcher";
import type { MarkedAccess } from "../machine/journal";
import type { Machine } from "../machine/machine";
import type { Observer, Runner } from "../machine/runner";
import { Mark } from "../machine/storage";
import { hex } from "../text/numbers";
import type { Span } from "../text/source-file";
import { type Site, keyOf } from "./code-map";
import { type InnerPoint, findPoint } from "./inner-steps";
import { MeaningSteps, statementsOf } from "./meaning-steps";
import type { MemorySpan } from "./watch";

export type AccessKind = "read" | "write" | "readWrite";

const MARKS_BY_ACCESS: Record<AccessKind, readonly number[]> = {
  read: [Mark.watchedRead],
  write: [Mark.watchedWrite],
  readWrite: [Mark.watchedRead, Mark.watchedWrite],
};

export type Trigger =
  /** Before the instruction at one of the sites runs. */
  | { readonly kind: "code"; readonly sites: readonly Site[] }
  /** Before a statement of the description runs, inside an instruction. */
  | { readonly kind: "statement"; readonly span: Span }
  /** After an instruction has made the access. */
  | { readonly kind: "memory"; readonly stretch: MemorySpan; readonly access: AccessKind }
  | { readonly kind: "register"; readonly register: Register; readonly access: AccessKind }
  | { readonly kind: "interrupt" | "trap" | "romWrite" | "unwrittenRead" };

export interface Breakpoint {
  readonly trigger: Trigger;
  readonly condition?: (machine: Machine, point?: InnerPoint) => boolean;
  /** For one that a source's comment declares: that comment, and what to say when it is hit. */
  readonly comment?: { readonly span: Span; readonly describe: (machine: Machine, what: string) => string };
}

export interface Hit<B extends Breakpoint = Breakpoint> {
  readonly breakpoint: B;
  /** What happened, for people. */
  readonly what: string;
  /** For code: how many macros count as entered. */
  readonly level?: number;
  /** For a statement: where in the instruction it is. */
  readonly point?: InnerPoint;
}

const isAt = ({ trigger }: Breakpoint, { file, start }: Span): boolean =>
  trigger.kind === "statement" && trigger.span.file === file && trigger.span.start === start;

/** `decide` gets the hits of one moment, and says whether to stop. */
export class BreakpointMonitor<B extends Breakpoint, Reason> implements Observer<Reason> {
  /** The step at which code breakpoints were last looked at, so that going on from one does not hit it again. */
  checkedStep = -1;
  prefersMicroSteps = false;
  private readonly machine: Machine;
  private code = new Map<number, Hit<B>[]>();
  private statements: readonly B[] = [];
  private reaching = new WeakMap<Fetched, boolean>();
  private others: readonly B[] = [];
  private registers: readonly { register: Register; access: AccessKind; cells: Set<number>; before: number }[] = [];
  private fetched: Fetched | undefined;
  private readonly touches = new WeakMap<Fetched, ReturnType<typeof effectsOf>>();

  constructor(
    private readonly runner: Runner,
    public decide: (hits: readonly Hit<B>[]) => Reason | undefined,
  ) {
    this.machine = runner.machine;
  }

  arm(breakpoints: readonly B[]): void {
    const { machine, runner } = this;
    this.code = new Map();
    this.others = breakpoints.filter(({ trigger }) => trigger.kind !== "code" && trigger.kind !== "statement");
    this.statements = breakpoints.filter(({ trigger }) => trigger.kind === "statement");
    this.reaching = new WeakMap();
    for (const storage of machine.state.storages)
      for (const mark of [Mark.watchedRead, Mark.watchedWrite]) storage.unmarkAll(mark);
    const locations: Site[] = [];
    let marks = 0;
    for (const breakpoint of breakpoints) {
      const { trigger } = breakpoint;
      if (trigger.kind === "unwrittenRead") marks |= Mark.unwritten;
      if (trigger.kind === "romWrite") marks |= Mark.readOnly;
      if (trigger.kind === "memory") marks |= this.markStretch(trigger.stretch, trigger.access);
      for (const site of trigger.kind === "code" ? trigger.sites : []) {
        const earlier = this.code.get(keyOf(site)) ?? [];
        this.code.set(keyOf(site), [...earlier, { breakpoint, what: "breakpoint", level: site.level }]);
        locations.push(site);
      }
    }
    this.registers = breakpoints.flatMap(({ trigger }) =>
      trigger.kind === "register"
        ? { ...trigger, cells: cellsRead(machine.routines.reader(trigger.register)), before: 0 }
        : [],
    );
    const mustSee = (fetched: Fetched): boolean => this.mayReachStatement(fetched) || this.mayTouchRegisters(fetched);
    runner.watch({
      locations,
      marks,
      interrupts: breakpoints.some(({ trigger }) => trigger.kind === "interrupt"),
      touchesRegisters: this.registers.length + this.statements.length > 0 ? mustSee : undefined,
    });
  }

  before(memory: Memory, position: number, looksInside = true): Reason | undefined {
    const { machine } = this;
    if (this.registers.length > 0) {
      this.fetched = machine.fetcher.tryFetch(memory, position);
      for (const watched of this.registers) watched.before = machine.read(watched.register);
    }
    const hits = this.code.size > 0 ? this.code.get(keyOf({ memory: memory.index, position })) : undefined;
    if ((!hits && this.statements.length === 0) || this.checkedStep === machine.state.steps) return undefined;
    this.checkedStep = machine.state.steps;
    return (hits && this.judge(hits)) ?? (looksInside ? this.inside(0) : undefined);
  }

  /** Looks for breakpoints inside the instruction at which the machine stands, from the point with this index on. */
  inside(from: number): Reason | undefined {
    const { machine, statements } = this;
    const fetched = statements.length > 0 ? machine.fetcher.tryFetch(machine.codeMemory, machine.position) : undefined;
    if (!fetched || !this.mayReachStatement(fetched)) return undefined;
    let reason: Reason | undefined;
    findPoint(new MeaningSteps(machine, this.prefersMicroSteps), from, (point) => {
      const here = statements.filter((breakpoint) => isAt(breakpoint, point.frames[0].span));
      const hits = here.map((breakpoint) => ({ breakpoint, what: "breakpoint", level: 0, point }));
      reason = this.judge(hits);
      return reason !== undefined;
    });
    return reason;
  }

  after(): Reason | undefined {
    const { marked, interrupt, transfer } = this.machine.journal;
    const isEventful =
      marked.length > 0 || interrupt !== undefined || transfer === "trapped" || this.registers.length > 0;
    if (this.others.length === 0 || !isEventful) return undefined;
    return this.judge(
      this.others.flatMap((breakpoint) => {
        const what = this.happened(breakpoint.trigger);
        return what === undefined ? [] : { breakpoint, what };
      }),
    );
  }

  private judge(hits: readonly Hit<B>[]): Reason | undefined {
    const holding = hits.filter(({ breakpoint, point }) => breakpoint.condition?.(this.machine, point) ?? true);
    return holding.length > 0 ? this.decide(holding) : undefined;
  }

  private happened(trigger: Trigger): string | undefined {
    const { marked, interrupt, transfer } = this.machine.journal;
    const found = (test: (access: MarkedAccess) => unknown, suffix = ""): string | undefined => {
      const access = marked.find(test);
      return (
        access &&
        `${access.isWrite ? "write to" : "read of"} ${access.memory.name}[${hex(access.address, access.memory.addressBits)}]${suffix}`
      );
    };
    switch (trigger.kind) {
      case "interrupt":
        return interrupt === undefined ? undefined : `interrupt \`${interrupt}\``;
      case "trap":
        return transfer === "trapped"
          ? "the instruction before has faulted, and the CPU has entered its handler"
          : undefined;
      case "romWrite":
        return found(
          ({ isWrite, marks }) => isWrite && marks & Mark.readOnly && !(marks & Mark.device),
          ", which is read-only",
        );
      case "unwrittenRead":
        return found(
          ({ isWrite, marks, memory }) =>
            !isWrite && !memory.hidden && marks & Mark.unwritten && !(marks & Mark.device),
          ", which was never written",
        );
      case "memory": {
        const { memory, address, count } = trigger.stretch;
        const isInside = (access: MarkedAccess): boolean =>
          access.memory === memory && access.address >= address && access.address < address + count;
        return found((access) => isInside(access) && trigger.access !== (access.isWrite ? "read" : "write"));
      }
      case "register":
        return this.happenedTo(trigger.register, trigger.access);
      default:
        return undefined;
    }
  }

  /** A write counts if the instruction stored to the register's cells, or if its value has changed in another way. */
  private happenedTo(register: Register, access: AccessKind): string | undefined {
    const { machine, fetched } = this;
    const { before = 0, cells } = this.registers.find((each) => each.register === register) ?? {};
    const effects = fetched && this.effectsOf(fetched);
    const wasStored = machine.journal.changes.some((change) => change.kind === "cell" && cells?.has(change.cell));
    const isWritten =
      machine.read(register) !== before || (wasStored && (!register.view || effects?.writes.includes(register)));
    if (access !== "read" && isWritten) return `write to ${register.name}`;
    return access !== "write" && effects?.reads.includes(register) ? `read of ${register.name}` : undefined;
  }

  private mayReachStatement(fetched: Fetched): boolean {
    if (this.statements.length === 0) return false;
    const reaches =
      this.reaching.get(fetched) ??
      statementsOf(this.machine.cpu, fetched, this.prefersMicroSteps).some(({ span }) =>
        this.statements.some((each) => isAt(each, span)),
      );
    this.reaching.set(fetched, reaches);
    return reaches;
  }

  private mayTouchRegisters(fetched: Fetched): boolean {
    return this.registers.some(({ register, access, cells }) => {
      if (access !== "write" && this.effectsOf(fetched).reads.includes(register)) return true;
      let isStored = false;
      visitActions(fetched.routine.actions, (action) => {
        if (action.op === "setCell") isStored ||= cells.has(action.cell);
        if (action.op !== "setElement") return;
        // A write to another register of the same bank leaves this one alone.
        const { writes } = this.effectsOf(fetched);
        const isNeighbour =
          register.view &&
          !writes.includes(register) &&
          writes.some(({ view }) => view?.expression === register.view?.expression);
        const { first, count } = action.element;
        isStored ||= !isNeighbour && [...cells].some((cell) => cell >= first && cell < first + count);
      });
      return access !== "read" && isStored;
    });
  }

  private effectsOf(fetched: Fetched): ReturnType<typeof effectsOf> {
    const effects = this.touches.get(fetched) ?? effectsOf(this.machine.cpu, fetched.routine);
    this.touches.set(fetched, effects);
    return effects;
  }

  /** Returns the marks that it has used. */
  private markStretch({ memory, address, count }: MemorySpan, access: AccessKind): number {
    const addresses = { first: address, last: Math.min(address + count, memory.size) - 1 };
    const marks = MARKS_BY_ACCESS[access];
    for (const mark of marks) this.machine.state.storages[memory.index].mark(addresses, mark);
    return marks.reduce((all: number, mark) => all | mark, 0);
  }
}
