import type { Routine } from "../../isa/meaning/ir";
import { binary, constant, truthOf } from "../../isa/meaning/values";
import type { Memory } from "../../isa/model";
import type { Fetched } from "../fetcher";
import type { Poll } from "../journal";
import type { Machine } from "../machine";
import { unlessAborted } from "../stop";
import { Mark } from "../storage";
import { Exchange, LABEL_BITS } from "./exchange";
import { type Check, type Plan, checkOf, planOf } from "./plan";
import { pollOf } from "./poll";
import { type Node, type Setting, blocksOf, growRegion } from "./region";
import { translate } from "./translate";

export interface Region {
  readonly id: number;
  readonly memory: Memory;
  readonly nodes: readonly Node[];
  readonly entries: readonly number[];
  readonly slack: number;
  readonly mostCycles: number;
  readonly poll: Poll | undefined;
  /** Runs from a block until the fuel is used up or the code leaves the region. Returns the fuel that is left. */
  readonly run: (label: number, fuel: number) => number;
}

/** What is known of the instruction at one place. */
interface Site {
  runs: number;
  readonly targets: number[];
  /** How many regions hold it. */
  regions: number;
  poll: Poll | undefined;
}

const MOST_SITES = 200_000;
const MOST_REGIONS = 2000;
const MOST_TARGETS = 64;
/** A unit that the program has changed this often under compiled code stays with the interpreter. */
const MOST_REWRITES = 2;

const keyOf = ({ index }: Memory, position: number): number => (index === 0 ? position : index * 2 ** 32 + position);

/** Watches what the interpreter runs, compiles what is hot to WebAssembly, and drops what has become wrong. */
export class Compiler {
  readonly exchange: Exchange;
  /** Whether an instruction must be left to the interpreter, as one with a breakpoint is. Call `dropAll` when it changes. */
  isReserved: (memory: Memory, position: number, fetched: Fetched) => boolean = () => false;
  /** The marks, besides a device's, on which a read bails. Call `dropAll` when they change. */
  watchedMarks = 0;
  private readonly regions: (Region | undefined)[] = [undefined];
  private readonly sites = new Map<number, Site>();
  private readonly rewrites = new Map<number, number>();
  private readonly plans = new WeakMap<Fetched, Plan | undefined>();
  private readonly checks = new Map<Memory, Check[]>();
  /** Interpreted steps still to go before the next region, so that compiling never takes most of the time. */
  private cooldown = 0;

  /** An instruction is hot once it has run `threshold` times. */
  constructor(
    private readonly machine: Machine,
    private readonly threshold: number,
  ) {
    this.exchange = new Exchange(machine.state.arena);
    machine.interpreter.bus.onCodeChanged = (memory, address) => this.dropAt(memory, address);
  }

  regionOf(entry: number): Region | undefined {
    return this.regions[entry >>> LABEL_BITS];
  }

  /** Notes that the instruction at `position` was run by the interpreter, and where it led. */
  observe(memory: Memory, position: number, target: number): void {
    const site = this.noteJump(memory, position, target);
    const { poll } = this.machine.journal;
    if (poll && !site.poll) {
      site.poll = poll;
      if (site.regions > 0) this.dropWhere(memory, (node) => node.position === position);
    }
    if (site.regions > 0 || --this.cooldown > 0 || ++site.runs < this.threshold) return;
    site.runs = this.compile(memory, position) ? 1 : -100 * this.threshold;
  }

  noteJump(memory: Memory, position: number, target: number): Site {
    const site = this.siteAt(memory, position);
    if (site.targets.length < MOST_TARGETS && !site.targets.includes(target)) site.targets.push(target);
    return site;
  }

  dropAll(): void {
    for (const region of this.regions) if (region) this.drop(region);
    this.regions.length = 1;
    this.cooldown = 0;
    for (const site of this.sites.values()) site.runs = Math.max(site.runs, this.threshold - 2);
  }

  /** Drops the regions that were made from a unit. */
  dropAt(memory: Memory, address: number): void {
    const holds = ({ fetched: { decoded, units } }: Node): boolean =>
      (address - decoded.anchors.here + memory.size) % memory.size < units.length;
    this.dropWhere(memory, holds);
    const storage = this.machine.state.storages[memory.index];
    storage.setMarks(address, storage.marksAt(address) & ~Mark.code);
    this.rewrites.set(keyOf(memory, address), (this.rewrites.get(keyOf(memory, address)) ?? 0) + 1);
  }

  private dropWhere(memory: Memory, isWrong: (node: Node) => boolean): void {
    for (const region of this.regions) if (region?.memory === memory && region.nodes.some(isWrong)) this.drop(region);
  }

  private drop({ id, memory, nodes, entries }: Region): void {
    this.regions[id] = undefined;
    for (const position of entries)
      if (this.exchange.entryAt(position) >>> LABEL_BITS === id) this.exchange.setEntry(position, 0);
    // Another region that holds the same code may have lost its entries to this one, so all of it counts as new.
    for (const { position } of nodes) this.siteAt(memory, position).regions = 0;
  }

  private siteAt(memory: Memory, position: number): Site {
    let site = this.sites.get(keyOf(memory, position));
    if (!site) {
      if (this.sites.size >= MOST_SITES) this.sites.clear();
      this.sites.set(keyOf(memory, position), (site = { runs: 0, targets: [], regions: 0, poll: undefined }));
    }
    return site;
  }

  private compile(memory: Memory, seed: number): boolean {
    const { state, cpu, counter } = this.machine;
    const { shared } = state.arena;
    const hasRun = (position: number): boolean => (this.sites.get(keyOf(memory, position))?.targets.length ?? 0) > 0;
    const checks = this.checksFor(memory);
    const nodes =
      shared && checks.every(({ result }) => result)
        ? growRegion(seed, (position) => this.nodeAt(memory, position), hasRun)
        : [];
    if (!shared || nodes.length === 0) return false;
    if (this.regions.length > MOST_REGIONS) this.dropAll();

    const readMarks = cpu.memories.map(
      (each) => this.watchedMarks | (cpu.devices.some(({ place }) => place?.memory === each) ? Mark.device : 0),
    );
    const poll = pollOf(nodes);
    const setting: Setting = { memory, checks, readMarks, poll, counterCell: counter.register.cell };
    const id = this.regions.length;
    const { bytes, entries, slack } = translate(state, this.exchange, setting, id, blocksOf(nodes, seed));
    const run = new WebAssembly.Instance(new WebAssembly.Module(bytes), { m: { m: shared } }).exports
      .f as Region["run"];
    const mostCycles = Math.max(1, ...nodes.map(({ plan }) => plan.mostCycles));
    this.regions.push({ id, memory, nodes, entries, slack, mostCycles, poll, run });
    entries.forEach((position, label) => this.exchange.setEntry(position, (id << LABEL_BITS) | label));

    const storage = state.storages[memory.index];
    for (const { position, fetched } of nodes) {
      this.siteAt(memory, position).regions++;
      for (const address of addressesOf(memory, fetched))
        storage.setMarks(address, storage.marksAt(address) | Mark.code);
    }
    this.cooldown = (this.threshold * nodes.length) / 4;
    return true;
  }

  private nodeAt(memory: Memory, position: number): Node | undefined {
    const { state, fetcher, counter, profile, macroExtents } = this.machine;
    const fetched = fetcher.tryFetch(memory, position);
    if (!fetched || this.isReserved(memory, position, fetched)) return undefined;
    const isUnsteady = (address: number): boolean =>
      (this.rewrites.get(keyOf(memory, address)) ?? 0) >= MOST_REWRITES ||
      state.storages[memory.index].isFullAt(address);
    if (addressesOf(memory, fetched).some(isUnsteady)) return undefined;
    if (!this.plans.has(fetched)) this.plans.set(fetched, planOf(fetched.routine, counter.register.cell, position));
    const plan = this.plans.get(fetched);
    const tally = profile && state.arena.addressOf(profile.tallyAt(memory, position));
    // A profile learns where routines start from the interpreter, so a call stays there until it has been seen to call.
    const hasCalled = (target: number): boolean => profile?.isEntry(memory, target) ?? true;
    if (!plan || tally === 0) return undefined;
    const site = this.sites.get(keyOf(memory, position));
    const seenTargets = [...(site?.targets ?? [])];
    const poll = plan.stores.size === 0 ? site?.poll : undefined;
    if (profile && plan.transfers.has("called") && !seenTargets.some(hasCalled)) return undefined;
    return { position, fetched, plan, seenTargets, poll, tally, macroStart: macroExtents.startBefore(position) };
  }

  /** The rules' conditions, and those under which code would come from another memory. */
  private checksFor(memory: Memory): Check[] {
    const { cpu, routines, counter } = this.machine;
    const asTruth = (routine: Routine | undefined, negated: boolean): Check => {
      const result = routine?.result && binary("^", truthOf(routine.result), constant(Number(negated)));
      return checkOf({ actions: [], localCount: 0, ...routine, result });
    };
    let checks = this.checks.get(memory);
    if (!checks) {
      const sources = counter.sources.slice(0, counter.sources.findIndex((source) => source.memory === memory) + 1);
      checks = [
        ...cpu.rules.map((rule) =>
          asTruth(
            unlessAborted(() => routines.formula(rule, rule.scope, rule.condition)),
            false,
          ),
        ),
        ...sources.flatMap(({ condition, ...source }, index) =>
          condition
            ? asTruth(
                unlessAborted(() => routines.formula(sources[index], cpu.scope, condition)),
                source.memory === memory,
              )
            : [],
        ),
      ];
      this.checks.set(memory, checks);
    }
    return checks;
  }
}

const addressesOf = ({ size }: Memory, { decoded, units }: Fetched): number[] =>
  units.map((_, index) => (decoded.anchors.here + index) % size);
