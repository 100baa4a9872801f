// Chooses the instructions that are compiled together: those around a hot one that have run enough to pay for it.
import type { Node } from "./node";

/** In actions and values. Past this, the engine's optimizer takes longer than the code will run. */
const MOST_SIZE = 30_000;
/** So many come free with any region, on the way to the entries of others. */
const FREE_NODES = 48;

/** An entry is taken before code without one only if it has run this many times as often. */
const MERGE_BIAS = 4;

/** As a share of the runs that pay for one instruction. */
const LEAST_ENTRIES = 1 / 4;

const heaviest = (places: readonly { weight: number }[]): number =>
  places.reduce((most, { weight }) => Math.max(most, weight), 0);

/** What is known of the places in one memory. */
export interface MemoryFacts {
  /** Nothing for what stays with a slower tier. */
  nodeAt(position: number, mayBeSlot: boolean): Node | undefined;
  /** The counter behind an instruction that is no node. */
  nextOf(position: number): number | undefined;
  /** How often the dispatcher has come here since the place was last compiled. */
  runsAt(position: number): number;
  /** The same, with the runs that have led to earlier regions. */
  weightOf(position: number): number;
  lastTargetOf(position: number): number;
  hasEntryAt(position: number): boolean;
}

export interface Member {
  readonly node: Node;
  readonly weight: number;
  /** Those of the node's targets that the region goes on to. The others leave it. */
  readonly followed: readonly number[];
  /** The places that a computed jump compares with before it looks in the table of sites. */
  readonly predicted: readonly number[];
  /** Whether the program comes to it in a way that no member's code shows. */
  readonly isEntered: boolean;
}

/** `cost` is the number of runs that pay for one instruction. The members come in the order of their addresses. */
export function growRegion(seed: number, memoryFacts: MemoryFacts, cost: number, mostNodes: number): Member[] {
  const nodes = new Map<number, Node>();
  const predictions = new Map<number, number[]>();
  const slots = new Set<number>();
  const seen = new Set([seed]);
  const uncovered = [{ position: seed, weight: Infinity, isCompiled: memoryFacts.hasEntryAt(seed) }];
  const entries: typeof uncovered = [];
  const reach = (position: number | undefined, isFromCompiled: boolean): void => {
    if (position === undefined || seen.has(position)) return;
    const hasEntry = memoryFacts.hasEntryAt(position);
    // A region that the program has left behind is not worth taking in.
    if (hasEntry && !isFromCompiled && memoryFacts.runsAt(position) < LEAST_ENTRIES * cost) return;
    seen.add(position);
    const weight = memoryFacts.weightOf(position);
    const isCompiled = hasEntry || (isFromCompiled && memoryFacts.runsAt(position) === 0);
    if (weight > 0) (hasEntry ? entries : uncovered).push({ position, weight, isCompiled });
  };

  let credit = 0;
  let size = 0;
  while (nodes.size < Math.min(credit + FREE_NODES, mostNodes) && size < MOST_SIZE) {
    const mayMerge = entries.length > 0 && nodes.size < credit && heaviest(entries) > MERGE_BIAS * heaviest(uncovered);
    const frontier = mayMerge ? entries : uncovered;
    if (frontier.length === 0) break;
    let best = 0;
    for (let index = 1; index < frontier.length; index++)
      if (frontier[index].weight >= frontier[best].weight) best = index;
    const { position, isCompiled } = frontier.splice(best, 1)[0];
    const node = memoryFacts.nodeAt(position, slots.has(position));
    if (!node) {
      if (position !== seed) reach(memoryFacts.nextOf(position), isCompiled);
      continue;
    }
    nodes.set(position, node);
    credit += memoryFacts.runsAt(position) / cost;
    const { footprint, isComputed, guesses, targets } = node.behaviour;
    size += footprint.size;
    const lastTarget = memoryFacts.lastTargetOf(position);
    const predicted = isComputed ? [...new Set([...guesses.slice(0, 2), lastTarget])] : [];
    predictions.set(position, predicted);
    if (node.shape.isDelayed) slots.add(node.next);
    // What lies behind a jump is often come back to, as a call is, whether or not the description says so.
    reach(node.next, isCompiled);
    for (const successor of predicted.concat(targets)) reach(successor, isCompiled);
  }

  // A slot may have been met before its jump.
  for (const position of slots) {
    if (nodes.get(position)?.mayBeSlot !== false) continue;
    const node = memoryFacts.nodeAt(position, true);
    if (node) nodes.set(position, node);
    else nodes.delete(position);
  }
  return membersOf(
    [...nodes.values()].sort((a, b) => a.position - b.position),
    predictions,
    memoryFacts,
  );
}

function membersOf(
  nodes: readonly Node[],
  predictions: ReadonlyMap<number, number[]>,
  memoryFacts: MemoryFacts,
): Member[] {
  const inflow = new Map<number, number>();
  const entered = new Set<number>();
  for (const { position, next, behaviour, livePieces } of nodes) {
    const { targets, callees, isComputed, footprint } = behaviour;
    for (const target of targets) inflow.set(target, (inflow.get(target) ?? 0) + memoryFacts.runsAt(position));
    const isCall = callees.length > 0 || (isComputed && footprint.operations.has("called"));
    if (isCall || livePieces.length > 0) entered.add(next);
  }
  return nodes.map((node) => {
    const { position } = node;
    const explained = inflow.get(position);
    const isEntered =
      entered.has(position) || explained === undefined || memoryFacts.runsAt(position) > 1.125 * explained + 16;
    const followed = followedTargetsOf(node, memoryFacts.lastTargetOf(position));
    const predicted = predictions.get(position) ?? [];
    return { node, weight: memoryFacts.weightOf(position), followed, predicted, isEntered };
  });
}

/** A branch back that has never been taken, such as a test's trap, is not worth a loop. A place's last target is 0 at first. */
function followedTargetsOf({ position, next, behaviour: { targets } }: Node, lastTarget: number): readonly number[] {
  const hasNeverJumped = lastTarget === 0 && targets.includes(next) && !targets.includes(0);
  return hasNeverJumped ? targets.filter((target) => target > position) : targets;
}
