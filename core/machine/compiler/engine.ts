// Runs a machine in WebAssembly, in three tiers. The baseline calls a compiled handler for each form of instruction, and can
// do everything. The switch is a quick interpreter of the forms that are much used. Regions are made of the places that are hot.
import { Decoder } from "../../isa/encoding/decoder";
import type { Memory } from "../../isa/model";
import type { Location } from "../call-stack";
import type { Machine } from "../machine";
import type { Profile } from "../profile";
import type { Tiering } from "../tiering";
import { emitBoundary } from "./baseline/boundary";
import { CompiledBuses } from "./baseline/buses";
import { DecodeTree } from "./baseline/decode-tree";
import { type DispatchedSpace, emitDispatcher } from "./baseline/dispatcher";
import { Forms } from "./baseline/forms";
import { SwitchTable } from "./baseline/switch-table";
import { ConsoleState, Float, Status, Word } from "./control-block";
import { RegionBudget } from "./regions/budget";
import { RegionCache, type Reserved } from "./regions/region-cache";
import { BREAKPOINT, NO_ENTRY, type Place } from "./sites";
import { SwitchBuilder } from "./switch/switch-builder";
import { Target } from "./target";
import type { Assembly, Compiled } from "./wasm";

/** The dispatcher comes back this often, which lets the JavaScript engine swap in its optimized version. */
const LONGEST_BURST = 2 ** 21;

/** These leave a step that was begun. */
const UNFINISHED: readonly number[] = [Status.bailed, Status.missingFunction, Status.missingBranch];

/** What an observer must see, so that only the reference interpreter may do it. */
export interface Watches extends Reserved {
  readonly locations: readonly Location[];
  readonly interrupts: boolean;
}

/** What an observer must see of the next burst. Unlike `Watches`, these may change at no cost. */
export interface Lookout {
  /** A return from this call depth, or a lower one. */
  readonly watchedDepth: number;
  /** The first visit to a 0 that was not loaded. */
  readonly watchesEmptyMemory: boolean;
}

/** Why a burst has ended: the machine can run on, the loop watch wants to see the last step, or the next is the reference's. */
export type BurstEnd = "paused" | "jumpedBack" | "bailed";

interface Space extends DispatchedSpace {
  readonly decoder: Decoder;
  readonly switchBuilder: SwitchBuilder;
  readonly regions: RegionCache;
}

export class Engine {
  /** How many steps it has made, and how many of those the switch and regions have. */
  steps = 0;
  switchSteps = 0;
  regionSteps = 0;
  private readonly buses: CompiledBuses;
  private readonly spaces = new Map<Memory, Space>();
  private readonly buildBoundary = (): Assembly | undefined => emitBoundary(this.target, this.buses);
  /** With what it was compiled for. */
  private dispatcher: { run: Compiled | undefined; mayInterpret: boolean; profile: Profile | undefined } | undefined;
  private breakpoints: readonly Place[] = [];

  private constructor(
    private readonly target: Target,
    tiering: Tiering,
  ) {
    const { cpu, counter, state, interpreter } = target.machine;
    const budget = new RegionBudget(target.control, tiering.runsForRegion);
    this.buses = new CompiledBuses(target);
    const memories = new Set(counter.sources.map(({ memory }) => memory));
    for (const memory of memories) {
      const decoder = Decoder.of(cpu, memory);
      const source = { cpu, counter, memory, layouts: decoder.layouts };
      const forms = new Forms(target, this.buses, source);
      const longest = decoder.signatures.reduce((most, { masks }) => Math.max(most, masks.length), 1);
      const space: DispatchedSpace = {
        source,
        longest,
        storage: state.storages[memory.index],
        buffer: state.arena.allocate(Uint32Array, longest + 1),
        tree: new DecodeTree(state.arena, decoder, forms, memories.size),
        switchTable: new SwitchTable(state.arena),
      };
      const switchBuilder = new SwitchBuilder(target, space, forms, tiering.callsForCase);
      const regions = new RegionCache(target, forms, decoder, budget);
      this.spaces.set(memory, { ...space, decoder, switchBuilder, regions });
    }
    interpreter.bus.onCodeChanged = (memory, address) => this.spaces.get(memory)?.regions.dropAt(address);
  }

  /** Nothing where only the reference interpreter can run the machine. */
  static of(machine: Machine, tiering: Tiering): Engine | undefined {
    const target = Target.of(machine);
    return target && new Engine(target, tiering);
  }

  /** The instruction that has made the last step, after `jumpedBack`. */
  get jumpedFrom(): number {
    return this.target.control.words[Word.jumpedFrom] >>> 0;
  }

  /** Drops what was compiled for other watches, other contents of the memories, or another profile. */
  reset(watches: Watches): void {
    const { sites, control, machine } = this.target;
    const { profile } = machine;
    const hasSameMarks = control.words[Word.watchedMarks] === watches.marks;
    const mayKeepSwitch = this.dispatcher !== undefined && this.dispatcher.profile === profile && hasSameMarks;
    for (const { regions, switchBuilder } of this.spaces.values()) {
      if (!mayKeepSwitch) switchBuilder.reset();
      regions.dropAll();
      regions.reserved = watches;
    }
    for (const place of this.breakpoints) sites.set(place, "entry", NO_ENTRY);
    this.breakpoints = watches.locations.map(({ memory, position }) => ({ memory: { index: memory }, position }));
    for (const place of this.breakpoints) sites.set(place, "entry", BREAKPOINT);
    control.words[Word.watchedMarks] = watches.marks;
    control.words[Word.watchesInterrupts] = Number(watches.interrupts);
    // Only a region knows which registers an instruction names.
    const mayInterpret = !watches.touchesRegisters;
    if (this.dispatcher?.mayInterpret !== mayInterpret || this.dispatcher.profile !== profile)
      this.dispatcher = { run: this.compileDispatcher(mayInterpret), mayInterpret, profile };
  }

  /** Tells of a step that the reference interpreter has made. */
  noteStep(memory: Memory, position: number, reached: number): void {
    const longest = this.spaces.get(memory)?.longest ?? 0;
    if (reached <= position || reached > position + longest)
      this.target.sites.set({ memory, position }, "lastTarget", reached);
  }

  /** Runs until `stepLimit` or `cycleLimit` at most. */
  burst(stepLimit: number, cycleLimit: number, lookout: Lookout): BurstEnd {
    const dispatcher = this.dispatcher?.run;
    if (!dispatcher) return "bailed";
    const { machine, control, functions } = this.target;
    this.copyIn(stepLimit, cycleLimit, lookout);
    const status = dispatcher(0, 0, 0);
    if (UNFINISHED.includes(status)) control.undo();
    this.copyOut();
    if (status === Status.bailed) return "bailed";
    if (status === Status.jumpedBack) return "jumpedBack";
    if (status === Status.missingFunction) functions.supply(control.words[Word.missing]);
    if (status === Status.missingBranch) this.growTree();
    if (status === Status.hot) this.currentSpace().regions.compileAt(machine.position, this.steps);
    if (status === Status.busy) this.currentSpace().switchBuilder.review();
    return "paused";
  }

  private currentSpace(): Space {
    return this.spaces.get(this.target.machine.codeMemory) as Space;
  }

  private growTree(): void {
    const { machine, control } = this.target;
    const { tree, decoder, storage } = this.currentSpace();
    const pieceAt = (index: number): number =>
      decoder.pieceAt(machine.position + index, (address) => storage.read(address)) ?? 0;
    tree.grow(control.words[Word.missing], pieceAt);
  }

  private compileDispatcher(mayInterpret: boolean): Compiled | undefined {
    const { target, buses, buildBoundary } = this;
    const { state, profile, loopWatch } = target.machine;
    const spaces = [...this.spaces.values()];
    const tables = [
      ...[target.control.log, target.sites.table, loopWatch.ages, state.calls?.returnSites, profile?.pool],
      ...state.storages.map(({ pageTable }) => pageTable),
      ...spaces.flatMap(({ tree, switchTable }) => [tree.table, tree.cache, switchTable.words]),
    ];
    const hasFirstPages = state.storages.every((storage) => state.arena.holds(storage.page(0).units));
    if (!hasFirstPages || !tables.every((table) => !table || state.arena.holds(table))) return undefined;
    return target.functions.instantiate(emitDispatcher({ target, buses, spaces, buildBoundary, mayInterpret }));
  }

  private copyIn(stepLimit: number, cycleLimit: number, lookout: Lookout): void {
    const { words, floats } = this.target.control;
    const { state, loopWatch, profile, boundary } = this.target.machine;
    const end = Math.min(stepLimit, loopWatch.stepLimit, state.steps + LONGEST_BURST);
    words[Word.fuel] = end - state.steps;
    floats[Float.stepLimit] = end;
    floats[Float.cycles] = state.cycles;
    floats[Float.cycleLimit] = Math.min(cycleLimit, loopWatch.cycleLimit);
    floats[Float.nextDue] = state.nextDue;
    words[Word.mayRuleHold] = Number(boundary.mayRuleHold);
    const withoutKey = loopWatch.watchesPolls ? ConsoleState.watched : ConsoleState.empty;
    words[Word.console] = state.console.hasKey ? ConsoleState.hasKey : withoutKey;
    words[Word.memoryDigest] = state.memoryDigest;
    words[Word.watchedAge] = loopWatch.watchedAge;
    words[Word.isAlert] = Number(loopWatch.isAlert);
    words[Word.watchedDepth] = lookout.watchedDepth + 1;
    words[Word.watchesEmptyMemory] = Number(lookout.watchesEmptyMemory);
    words[Word.countMask] = profile?.isPaused ? 0 : -1;
  }

  private copyOut(): void {
    const { words, floats, output } = this.target.control;
    const { state, boundary } = this.target.machine;
    const steps = floats[Float.stepLimit] - words[Word.fuel];
    this.steps += steps - state.steps;
    state.steps = steps;
    state.cycles = floats[Float.cycles];
    state.memoryDigest = words[Word.memoryDigest];
    boundary.mayRuleHold = words[Word.mayRuleHold] !== 0;
    for (let index = 0; index < words[Word.outputCount]; index++) state.console.print(output[index]);
    words[Word.outputCount] = 0;
    this.switchSteps += words[Word.switchSteps];
    words[Word.switchSteps] = 0;
    this.regionSteps += words[Word.regionSteps];
    words[Word.regionSteps] = 0;
  }
}
