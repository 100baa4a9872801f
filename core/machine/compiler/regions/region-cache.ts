import type { Decoder } from "../../../isa/encoding/decoder";
import type { Memory } from "../../../isa/model";
import type { Fetched } from "../../fetcher";
import { Mark, type Storage } from "../../storage";
import type { Forms } from "../baseline/forms";
import { BREAKPOINT, LABEL_BITS, NO_ENTRY, type Place } from "../sites";
import type { Target } from "../target";
import type { RegionBudget } from "./budget";
import { controlFlowOf } from "./control-flow";
import { type Member, type MemoryFacts, growRegion } from "./growth";
import { type Node, type NodeSource, buildNode } from "./node";
import { translateRegion } from "./translate";

const MOST_REGIONS = 2000;
const MOST_PLACES = 200_000;
/** A region takes the entries of another only if it has at least this share of its instructions. */
const SMALLEST_SHARE = 0.75;
const LARGEST_WITHOUT_PROBATION = 32;
const REQUESTS_FOR_ENTRY = 3;
const COLDEST = -(2 ** 30);

/** A short run would be over before the engine has optimized a large region, and the process would have to wait for it. */
const mostNodesAfter = (steps: number): number => (steps < 100_000_000 ? 300 : 600);

interface Region {
  /** In the table of functions. */
  readonly index: number;
  /** By position. */
  readonly members: ReadonlyMap<number, Member>;
  /** Those of its entries that no newer region has taken. */
  readonly entries: Set<number>;
}

function isNewTo({ members, entries }: Region, { node, followed, isEntered }: Member): boolean {
  const known = members.get(node.position);
  return known?.node !== node || known.followed.length < followed.length || (isEntered && !entries.has(node.position));
}

/** What has happened at a place that has been hot. */
interface HotSpotHistory {
  /** The site's heat when it was last set. */
  heat: number;
  /** The runs before that. */
  weight: number;
  /** How often it has asked for a region. Each time, it must wait twice as long for the next. */
  requests: number;
  /** Whether every region that holds it must have an entry here. */
  isEntered: boolean;
  hasHadProbation: boolean;
}

/** What only the reference interpreter may do. */
export interface Reserved {
  readonly marks: number;
  readonly touchesRegisters: ((fetched: Fetched) => boolean) | undefined;
}

/** The regions of one memory: compiles what is hot, and drops what has become wrong. */
export class RegionCache implements NodeSource, MemoryFacts {
  reserved: Reserved = { marks: 0, touchesRegisters: undefined };
  private readonly memory: Memory;
  private readonly storage: Storage;
  private readonly regions = new Set<Region>();
  private readonly owners = new Map<number, Region>();
  private readonly pasts = new Map<number, HotSpotHistory>();
  private readonly nodes = new Map<number, Node>();
  /** By address: the places whose nodes were made from the unit. */
  private readonly users = new Map<number, number[]>();
  private readonly rewritten = new Set<number>();

  constructor(
    readonly target: Target,
    readonly forms: Forms,
    readonly decoder: Decoder,
    private readonly budget: RegionBudget,
  ) {
    this.memory = forms.source.memory;
    this.storage = target.machine.state.storages[this.memory.index];
  }

  /** Answers a hot place, and cools it. `steps` are all that compiled code has made. */
  compileAt(seed: number, steps: number): void {
    const { target, budget } = this;
    const { cost } = budget;
    if (budget.isSpent(steps)) return this.lowerHeat(seed, Math.ceil(cost));
    if (this.regions.size >= MOST_REGIONS || this.pasts.size >= MOST_PLACES) this.clear();
    const members = target.hasPureConditions ? growRegion(seed, this, cost, mostNodesAfter(steps)) : [];
    const past = this.pastOf(seed);
    // Its units are marked by now. Those that the program keeps rewriting show themselves in a few more rounds.
    if (!past.hasHadProbation && past.weight === 0 && members.length > LARGEST_WITHOUT_PROBATION) {
      for (const position of new Set([seed, ...members.map(({ node }) => node.position)]))
        this.delay(position, Math.ceil(cost / 16));
      return;
    }
    past.requests++;
    // An entry in the middle of a loop slows it, so one is made only where it is seen to be needed, or keeps being asked for.
    past.isEntered ||= past.requests >= REQUESTS_FOR_ENTRY;
    const owner = this.owners.get(seed);
    const holder = owner ?? [...this.regions].findLast((region) => region.members.has(seed));
    // A part of the region that is there would only have to be left sooner.
    const isLargeEnough = members.length >= SMALLEST_SHARE * (owner?.members.size ?? 0);
    const isWanted = members.some((member) => !holder || isNewTo(holder, member)) || (past.isEntered && !owner);
    const hasCompiled = members.length > 0 && isLargeEnough && isWanted && this.compile(members);
    if (hasCompiled) {
      for (const { node, isEntered } of members) {
        const { position } = node;
        this.pastOf(position).isEntered ||= isEntered && this.runsAt(position) > cost;
        if (position !== seed) this.cool(position);
      }
    }
    this.cool(seed);
  }

  /** A unit that compiled code was made from has been overwritten. From now on, it is read when it is needed. */
  dropAt(address: number): void {
    const positions = this.users.get(address) ?? [];
    this.users.delete(address);
    this.rewritten.add(address);
    this.storage.setMarks(address, this.storage.marksAt(address) & ~Mark.code);
    for (const position of positions) {
      this.nodes.delete(position);
      for (const region of this.regions) if (region.members.has(position)) this.drop(region);
    }
  }

  /** What has been hot stays warm, so it is soon compiled again. */
  dropAll(): void {
    for (const region of this.regions) this.drop(region);
    for (const address of this.users.keys()) this.storage.setMarks(address, this.storage.marksAt(address) & ~Mark.code);
    this.users.clear();
    this.nodes.clear();
  }

  isRewritten(address: number): boolean {
    return this.rewritten.has(address);
  }

  nodeAt(position: number, mayBeSlot: boolean): Node | undefined {
    const { target, memory } = this;
    const { fetcher, profile, state } = target.machine;
    if (target.sites.get(this.place(position), "entry") === BREAKPOINT) return undefined;
    if (profile && !state.arena.holds(profile.tallyAt(memory, position))) return undefined;
    const known = this.nodes.get(position);
    if (known?.mayBeSlot === mayBeSlot && this.isCurrent(known)) return known;
    this.budget.spend(1);
    const node = buildNode(this, position, mayBeSlot);
    const { touchesRegisters } = this.reserved;
    if (!node) return undefined;
    if (touchesRegisters) {
      const fetched = node.livePieces.length > 0 ? undefined : fetcher.tryFetch(memory, position);
      if (!fetched || touchesRegisters(fetched)) return undefined;
    }
    this.nodes.set(position, node);
    for (const address of node.addresses) {
      const users = this.users.get(address);
      if (!users) this.users.set(address, [position]);
      else if (!users.includes(position)) users.push(position);
      this.storage.setMarks(address, this.storage.marksAt(address) | Mark.code);
    }
    return node;
  }

  nextOf(position: number): number | undefined {
    const { fetcher, counter } = this.target.machine;
    const decoded = fetcher.decode(this.memory, position);
    return decoded && (position + decoded.pieces.length) % 2 ** counter.register.width;
  }

  runsAt(position: number): number {
    return Math.max(0, this.target.sites.get(this.place(position), "heat") - (this.pasts.get(position)?.heat ?? 0));
  }

  weightOf(position: number): number {
    return this.runsAt(position) + (this.pasts.get(position)?.weight ?? 0);
  }

  lastTargetOf(position: number): number {
    return this.target.sites.get(this.place(position), "lastTarget") >>> 0;
  }

  hasEntryAt(position: number): boolean {
    return this.owners.has(position);
  }

  private place(position: number): Place {
    return { memory: this.memory, position };
  }

  /** One with live pieces may have become another instruction. */
  private isCurrent({ livePieces, position, shape }: Node): boolean {
    return livePieces.length === 0 || this.target.machine.fetcher.decode(this.memory, position)?.shape === shape;
  }

  private pastOf(position: number): HotSpotHistory {
    const past = this.pasts.get(position) ?? {
      heat: 0,
      weight: 0,
      requests: 0,
      isEntered: false,
      hasHadProbation: false,
    };
    this.pasts.set(position, past);
    return past;
  }

  /** Puts a place off by so many runs, and keeps its count. */
  private delay(position: number, runs: number): void {
    const past = this.pastOf(position);
    past.hasHadProbation = true;
    past.heat -= runs;
    this.lowerHeat(position, runs);
  }

  private lowerHeat(position: number, runs: number): void {
    const { sites } = this.target;
    sites.set(this.place(position), "heat", sites.get(this.place(position), "heat") - runs);
  }

  /** The place is hot again once it has run enough to pay for the region that it has, or else for a small one. */
  private cool(position: number): void {
    const weight = this.weightOf(position);
    const past = this.pastOf(position);
    const patience = this.budget.cost * Math.max(this.owners.get(position)?.members.size ?? 0, 4) * 2 ** past.requests;
    past.weight = weight;
    past.heat = Math.max(COLDEST, -Math.ceil(patience));
    this.target.sites.set(this.place(position), "heat", past.heat);
  }

  private compile(members: readonly Member[]): boolean {
    const { target } = this;
    const flow = controlFlowOf(members, (position) => this.pasts.get(position)?.isEntered ?? false);
    const index = target.functions.reserve();
    const code = translateRegion(target, { index, members, flow, watchedMarks: this.reserved.marks });
    this.budget.spend(members.length);
    if (!target.functions.add(code, index)) return false;
    const region: Region = {
      index,
      members: new Map(members.map((member) => [member.node.position, member])),
      entries: new Set(),
    };
    this.regions.add(region);
    flow.blocks.forEach(({ position, isEntry }, label) => {
      if (!isEntry) return;
      const earlier = this.owners.get(position);
      if (earlier && members.length < SMALLEST_SHARE * earlier.members.size) return;
      earlier?.entries.delete(position);
      if (earlier?.entries.size === 0) this.drop(earlier);
      this.owners.set(position, region);
      region.entries.add(position);
      target.sites.set(this.place(position), "entry", index * 2 ** LABEL_BITS + label);
      target.sites.set(this.place(position), "position", position);
    });
    return true;
  }

  private drop(region: Region): void {
    const { sites, functions } = this.target;
    for (const position of region.entries) {
      this.owners.delete(position);
      if (sites.get(this.place(position), "entry") >> LABEL_BITS === region.index)
        sites.set(this.place(position), "entry", NO_ENTRY);
    }
    if (region.entries.size > 0) for (const position of region.members.keys()) this.cool(position);
    this.regions.delete(region);
    functions.free(region.index);
  }

  private clear(): void {
    this.dropAll();
    this.pasts.clear();
  }
}
