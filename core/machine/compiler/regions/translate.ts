// Turns a region into one function, with its blocks in the order of their addresses.
import { Age } from "../../idle/loop-watch";
import { LABEL_BITS, SiteField } from "../sites";
import { Frame, type FrameExits, NOTHING, type Pending } from "../speculative/frame";
import type { Target } from "../target";
import type { Assembly, Label } from "../wasm";
import { cellsForLocals } from "./allocation";
import { type ControlFlow, type Loop, contains, loopsAround } from "./control-flow";
import type { Member } from "./growth";
import type { Node } from "./node";
import { NodeTranslator } from "./node-translator";

/** Fuel is checked on each jump back, and after at most this many instructions of going forward. */
const LONGEST_UNCHECKED = 32;

const greater = (a: Pending, b: Pending): Pending => ({
  steps: Math.max(a.steps, b.steps),
  cycles: Math.max(a.cycles, b.cycles),
});

export interface RegionPlan {
  /** In the table of functions. */
  readonly index: number;
  readonly members: readonly Member[];
  readonly flow: ControlFlow;
  readonly watchedMarks: number;
}

/** The function takes the index of a block that is an entry, and returns a `Status`. */
export const translateRegion = (target: Target, plan: RegionPlan): Assembly => new RegionFunction(target, plan).emit();

class RegionFunction {
  private readonly frame: Frame;
  private readonly code: Assembly;
  /** The instruction that has made a computed jump, or a jump back that is watched. */
  private readonly from: number;
  /** For each loop that is open: its start, and by block the label at whose end that block, or the loop with it, begins. */
  private readonly open = new Map<Loop, { start: Label; labels: Label[] }>();
  /** By block: the most that may have run since the fuel was checked. */
  private readonly unchecked: Pending[];
  /** The most that may run after the last check that passes. */
  private slack = NOTHING;
  private exits!: FrameExits & { readonly computed: Label };

  constructor(
    private readonly target: Target,
    private readonly plan: RegionPlan,
  ) {
    const behaviours = plan.members.map(({ node }) => node.behaviour);
    this.frame = new Frame(target, behaviours, cellsForLocals(plan.members, target.counterCell));
    this.code = this.frame.code;
    this.from = this.code.local();
    this.unchecked = plan.flow.blocks.map(() => NOTHING);
  }

  emit(): Assembly {
    const { code } = this;
    return this.frame.emitFunction("regionSteps", this.from, (exits) => {
      code.loop((start) => {
        code.block((computed) => {
          this.exits = { ...exits, computed };
          this.emitBody(this.plan.flow.root, start);
        });
        this.emitLookup(start);
      });
      return this.slack;
    });
  }

  private emitBody(loop: Loop, start: Label): void {
    const { code, frame } = this;
    const items: (Loop | number)[] = [];
    for (let index = loop.head; index <= loop.end; index++) {
      const inner = loop.inner.find(({ head }) => head === index);
      items.push(inner ?? index);
      index = inner?.end ?? index;
    }
    const labels: Label[] = [];
    for (const item of items.toReversed()) {
      const label = code.open();
      const { head, end } = typeof item === "number" ? { head: item, end: item } : item;
      for (let index = head; index <= end; index++) labels[index - loop.head] = label;
    }
    this.open.set(loop, { start, labels });
    if (loop.hasSwitch) {
      if (loop !== this.plan.flow.root) code.get(frame.label).with("eq", loop.head).branchIf(labels[0]);
      code.get(frame.label).with("sub", loop.head).branchAmong(labels);
    }
    for (const item of items) {
      code.close();
      if (typeof item === "number") this.emitBlock(item);
      else code.loop((innerStart) => this.emitBody(item, innerStart));
    }
  }

  private emitBlock(index: number): void {
    const { frame, plan } = this;
    const { members } = plan.flow.blocks[index];
    const unchecked = {
      steps: this.unchecked[index].steps + members.length,
      cycles: members.reduce((sum, { node }) => sum + node.behaviour.mostCycles, this.unchecked[index].cycles),
    };
    this.slack = greater(this.slack, unchecked);
    let pending = NOTHING;
    for (const member of members) {
      const go = (target: number | undefined, passed: Pending): void => {
        frame.settle(passed);
        if (target === undefined) this.emitComputedJump(member, index, unchecked);
        else this.emitJump(member, target, index, unchecked);
      };
      frame.temporaries.releaseTo(0);
      const translator = new NodeTranslator(frame, member.node, plan.watchedMarks, pending);
      pending = translator.emitInstruction({
        bailed: this.exits.bailed,
        go: member === members.at(-1) ? go : undefined,
      });
    }
  }

  private emitJump(member: Member, target: number, from: number, unchecked: Pending): void {
    const { code, frame, exits } = this;
    const { node, followed, predicted } = member;
    const { indexes, root } = this.plan.flow;
    const { loopWatch } = this.target.machine;
    const leave = (exit: Label): Assembly => code.constant(target).set(frame.counter).branch(exit);
    if (target <= node.position && loopWatch.ageOf(target) < Age.mature) {
      this.target.emitIsWatched(code.constant(target));
      code.if(() => {
        code.constant(node.position).set(this.from);
        leave(exits.jumpedBack);
      });
    }
    const isExpected = followed.includes(target) || predicted.includes(target);
    if (!isExpected) this.emitLastTarget(node, () => code.constant(target));
    const to = isExpected ? indexes.get(target) : undefined;
    if (to === undefined) return void leave(exits.left);
    if (to <= from || unchecked.steps > LONGEST_UNCHECKED)
      code
        .get(frame.fuel)
        .with("lt_s", 0)
        .if(() => leave(exits.left));
    else this.unchecked[to] = greater(this.unchecked[to], unchecked);

    const around = loopsAround(root, to);
    const common = around.findLastIndex((loop) => contains(loop, from));
    const { start, labels } = this.open.get(around[common]) as { start: Label; labels: Label[] };
    if (around.slice(to <= from ? common : common + 1).some(({ hasSwitch }) => hasSwitch))
      code.constant(to).set(frame.label);
    code.branch(to <= from ? start : labels[to - around[common].head]);
  }

  private emitComputedJump(member: Member, from: number, unchecked: Pending): void {
    const { code, frame } = this;
    const { node, predicted } = member;
    for (const target of predicted) {
      if (this.plan.flow.indexes.has(target))
        code
          .get(frame.counter)
          .with("eq", target)
          .if(() => this.emitJump(member, target, from, unchecked));
    }
    this.emitLastTarget(node, () => code.get(frame.counter));
    code.constant(node.position).set(this.from).branch(this.exits.computed);
  }

  /** Tells the next region that is made here. */
  private emitLastTarget({ behaviour, position }: Node, emitTarget: () => Assembly): void {
    this.code.storeAt(this.target.sites.addressOf({ memory: behaviour.memory, position }, "lastTarget"), emitTarget);
  }

  /** Stays in the region if the computed place is one of its entries. */
  private emitLookup(start: Label): void {
    const { code, frame, exits, plan } = this;
    const site = code.local();
    this.target.emitIsWatched(code.get(frame.counter));
    code.if(() => code.get(frame.counter).get(this.from).op("le_u").branchIf(exits.jumpedBack));
    this.target.sites.emitRow(code.get(frame.counter), plan.members[0].node.behaviour.memory.index);
    code.tee(site).load(4, SiteField.position).get(frame.counter).op("ne").branchIf(exits.left);
    code
      .get(site)
      .load(4, SiteField.entry)
      .with("sub", plan.index * 2 ** LABEL_BITS)
      .tee(frame.label);
    code.with("ge_u", 2 ** LABEL_BITS).branchIf(exits.left);
    code.get(frame.fuel).with("ge_s", 0).branchIf(start).branch(exits.left);
  }
}
