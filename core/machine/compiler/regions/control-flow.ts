// Cuts a region into blocks, and finds its loops. WebAssembly has no `goto`: a jump forwards leaves a `block`, a jump to the
// head of a loop continues it, and any other sets a label for a switch at the head of the innermost loop around both ends.
import type { Member } from "./growth";

const LONGEST_BLOCK = 24;
/** A jump back over more blocks than this goes through a switch. */
const LONGEST_LOOP = 80;

export interface Block {
  readonly position: number;
  readonly members: readonly Member[];
  /** Whether the dispatcher and computed jumps can come to it. */
  isEntry: boolean;
}

/** The blocks from `head` to `end`, by index. The whole region is one too. */
export interface Loop {
  readonly head: number;
  end: number;
  readonly inner: Loop[];
  /** Whether anything that passes its head wants another block. */
  hasSwitch: boolean;
}

export interface ControlFlow {
  readonly blocks: readonly Block[];
  readonly indexes: ReadonlyMap<number, number>;
  readonly root: Loop;
}

export const contains = ({ head, end }: Loop, index: number): boolean => head <= index && index <= end;

const successorsOf = ({ followed, predicted }: Member): number[] => [...followed, ...predicted];

function fallsInto(member: Member, following: Member): boolean {
  const { fork, target } = member.node.behaviour.path;
  return !fork && target === following.node.position;
}

/** `wanted` tells the places that have been entries before. */
export function controlFlowOf(members: readonly Member[], wanted: (position: number) => boolean): ControlFlow {
  const blocks = blocksOf(members, wanted);
  const indexes = new Map(blocks.map(({ position }, index) => [position, index]));
  const edges = blocks.flatMap((block, from) => {
    const last = block.members[block.members.length - 1];
    const { targets, callees, footprint } = last.node.behaviour;
    const isPlainJump = !footprint.operations.has("called") && !footprint.operations.has("returned");
    return successorsOf(last).flatMap((target) => {
      const to = indexes.get(target);
      return to === undefined
        ? []
        : { from, to, mayLoop: targets.includes(target) ? !callees.includes(target) : isPlainJump };
    });
  });

  const ends = new Map<number, number>();
  for (const { from, to, mayLoop } of edges)
    if (mayLoop && to <= from && from - to < LONGEST_LOOP) ends.set(to, Math.max(from, ends.get(to) ?? 0));
  // From the last head to the first, each loop swallows those that start inside it.
  const outermost: Loop[] = [];
  for (const [head, end] of [...ends].sort(([a], [b]) => b - a)) {
    const loop: Loop = { head, end, inner: [], hasSwitch: false };
    while (outermost.length > 0 && outermost[outermost.length - 1].head <= loop.end) {
      const inner = outermost.pop() as Loop;
      loop.inner.push(inner);
      loop.end = Math.max(loop.end, inner.end);
    }
    outermost.push(loop);
  }
  const root: Loop = { head: 0, end: blocks.length - 1, inner: outermost.reverse(), hasSwitch: true };

  blocks.forEach((block, index) => {
    const around = loopsAround(root, index);
    const innermost = around[around.length - 1];
    // An innermost loop is quickest if it is only entered at its head.
    block.isEntry ||= innermost === root || innermost.inner.length > 0 || innermost.head === index;
    if (block.isEntry) for (const loop of around) loop.hasSwitch ||= loop.head !== index;
  });
  for (const { from, to } of edges) {
    const around = loopsAround(root, to);
    const common = around.findLastIndex((loop) => contains(loop, from));
    for (const loop of around.slice(to <= from ? common : common + 1)) loop.hasSwitch ||= loop.head !== to;
  }
  return { blocks, indexes, root };
}

/** The outermost first. */
export function loopsAround(root: Loop, index: number): Loop[] {
  const loops: Loop[] = [];
  for (let loop: Loop | undefined = root; loop; loop = loop.inner.find((each) => contains(each, index)))
    loops.push(loop);
  return loops;
}

function blocksOf(members: readonly Member[], wanted: (position: number) => boolean): Block[] {
  const leaders = new Set<number>();
  members.forEach((member, index) => {
    const following = members.at(index + 1);
    if (following && fallsInto(member, following)) return;
    for (const target of successorsOf(member)) leaders.add(target);
    if (following) leaders.add(following.node.position);
  });
  const blocks: (Block & { members: Member[] })[] = [];
  for (const member of members) {
    const { position } = member.node;
    const isEntry = member.isEntered || wanted(position);
    const last = blocks.at(-1);
    if (last && !isEntry && !leaders.has(position) && last.members.length < LONGEST_BLOCK) last.members.push(member);
    else blocks.push({ position, members: [member], isEntry });
  }
  return blocks;
}
