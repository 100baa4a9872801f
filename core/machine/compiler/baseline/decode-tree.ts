// The decoder as a tree in the arena, which grows where the program goes. A branch picks its child by a few bits; a leaf
// names the handler of the most specific shape that is left, and goes on to the others if that rejects the bits.
import type { Decoder, Signature } from "../../../isa/encoding/decoder";
import { extractBits } from "../../../isa/meaning/arithmetic";
import { powerOfTwo } from "../../../text/numbers";
import type { Arena } from "../../arena";
import { unitBytesOf } from "../../storage";
import type { Form, Forms } from "./forms";

/** A link is 0 while it is missing, the address of a branch, or the negated address of a leaf. */
export const BranchField = { pieceOffset: 0, shift: 4, mask: 8, children: 12 } as const;
export const LeafField = { handler: 0, case: 4, length: 8, otherwise: 12 } as const;

/**
 * A row of the cache holds the first bytes of an instruction, and the leaf that they led to with its case. The bytes are
 * shifted left until only those are left that were looked at, so an operand may change. `case` and `shift` have 16 bits.
 */
export const CacheField = { bytes: 0, leaf: 8, case: 12, shift: 14 } as const;
export const CACHED_BYTES = 8;
export const CACHE_ROW_BYTES = 16;

const WIDEST_BRANCH = 8;
const TREE_WORDS = 2 ** 19;

/** What is known at some point of the tree. */
interface DecodeFacts {
  /** The shapes that agree with the bits so far, the most specific first. */
  readonly candidates: readonly Signature[];
  /** By piece: the bits that have been looked at. */
  readonly tested: readonly number[];
  /** The same, on the way to the form of a single instruction. */
  readonly singled?: readonly number[];
}

interface Test {
  readonly piece: number;
  readonly shift: number;
  readonly width: number;
}

interface TreeNode extends DecodeFacts {
  readonly link: number;
  /** Absent in a leaf. */
  readonly test: Test | undefined;
}

export class DecodeTree {
  /** By the low bits of the counter. It spares the dispatcher the way down the tree, where each load waits for the last. */
  readonly cache: Int32Array;
  readonly cacheRows: number;
  private readonly words: Int32Array;
  /** The dispatcher has this built in. The links of the root are the first words. */
  readonly rootTest: Test;
  private used: number;
  private readonly nodes = new Map<number, TreeNode>();
  /** Nodes that any path with the same knowledge may lead to. */
  private readonly shared = new Map<string, TreeNode>();

  constructor(
    arena: Arena,
    private readonly decoder: Decoder,
    private readonly forms: Forms,
    treeCount: number,
  ) {
    this.words = arena.allocate(Int32Array, Math.floor(TREE_WORDS / treeCount));
    this.cacheRows = Math.max(1, arena.bucketCount >> Math.ceil(Math.log2(treeCount)));
    this.cache = arena.allocate(Int32Array, (this.cacheRows * CACHE_ROW_BYTES) / 4);
    const { signatures, layouts } = decoder;
    const common =
      signatures.length > 0 && layouts.stepBits > WIDEST_BRANCH ? nextTest(commonMasks(signatures), []) : undefined;
    const width = Math.min(WIDEST_BRANCH, layouts.stepBits);
    this.rootTest = common ?? { piece: 0, shift: layouts.stepBits - width, width };
    this.used = powerOfTwo(this.rootTest.width);
  }

  get table(): ArrayBufferView {
    return this.words;
  }

  get rootLinks(): number {
    return this.words.byteOffset;
  }

  /** Fills the link at the address `missing`, and those behind it up to a leaf, for the instruction with these pieces. */
  grow(missing: number, pieceAt: (index: number) => number): void {
    if (this.used > this.words.length - 64 * 2 ** WIDEST_BRANCH) return this.clear();
    const { rootTest, rootLinks } = this;
    const first = extractBits(pieceAt(rootTest.piece), rootTest.shift, rootTest.width);
    let knowledge = (): DecodeFacts => learn({ candidates: this.decoder.signatures, tested: [] }, rootTest, first);
    let hasGrown = false;
    for (let address = rootLinks + 4 * first; ;) {
      const index = (address - rootLinks) / 4;
      hasGrown ||= address === missing;
      if (this.words[index] === 0) this.words[index] = this.nodeFor(knowledge(), pieceAt).link;
      const node = this.nodes.get(this.words[index]) as TreeNode;
      const { link, test, candidates, tested } = node;
      if (test) {
        const bits = extractBits(pieceAt(test.piece), test.shift, test.width);
        address = link + BranchField.children + 4 * bits;
        knowledge = () => learn(node, test, bits);
      } else if (hasGrown) return;
      else {
        address = -link + LeafField.otherwise;
        knowledge = () => ({ candidates: candidates.slice(1), tested });
      }
    }
  }

  private clear(): void {
    this.words.fill(0, 0, this.used);
    this.used = powerOfTwo(this.rootTest.width);
    this.cache.fill(0);
    this.nodes.clear();
    this.shared.clear();
  }

  private nodeFor(knowledge: DecodeFacts, pieceAt: (index: number) => number): TreeNode {
    const { candidates, tested } = knowledge;
    const first = candidates.at(0);
    if (!first) return this.addLeaf(knowledge, undefined);
    const key = `${candidates.map(({ shape }) => shape.id).join()} ${tested.join()}`;
    const known = this.shared.get(key);
    if (known) return known;
    const { shape, masks } = first;
    const test = nextTest(commonMasks(candidates), tested) ?? nextTest(masks, tested);
    const form = test ? undefined : this.forms.ofShape(shape);
    const node = test ? this.addBranch(knowledge, test) : form && this.addLeaf(knowledge, form);
    if (!node) return this.nodeForSingle(knowledge, pieceAt);
    this.shared.set(key, node);
    return node;
  }

  /** Each instruction has its own form, so all its bits are looked at: again, since other paths lead here too. */
  private nodeForSingle(knowledge: DecodeFacts, pieceAt: (index: number) => number): TreeNode {
    const { shape, masks } = knowledge.candidates[0];
    const all = masks.map(() => powerOfTwo(this.forms.source.layouts.stepBits) - 1);
    const test = nextTest(all, knowledge.singled ?? []);
    if (test) return this.addBranch({ ...knowledge, singled: knowledge.singled ?? [] }, test);
    const form = this.forms.ofInstruction(
      shape,
      masks.map((_, index) => pieceAt(index)),
    );
    return this.addLeaf(knowledge, form);
  }

  private addBranch(knowledge: DecodeFacts, test: Test): TreeNode {
    const pieceOffset = test.piece * unitBytesOf(this.forms.source.memory);
    const link = this.allocate([pieceOffset, test.shift, powerOfTwo(test.width) - 1], powerOfTwo(test.width));
    return this.remember(knowledge, link, test);
  }

  private addLeaf(knowledge: DecodeFacts, form: Form | undefined): TreeNode {
    const handler = form ? this.forms.handlerOf(form) : 0;
    const link = -this.allocate([handler, form?.case ?? 0, form?.length ?? 0], 1);
    return this.remember(knowledge, link, undefined);
  }

  private remember({ candidates, tested, singled }: DecodeFacts, link: number, test: Test | undefined): TreeNode {
    const node = { candidates, tested, singled, link, test };
    this.nodes.set(link, node);
    return node;
  }

  private allocate(head: readonly number[], links: number): number {
    const address = this.rootLinks + 4 * this.used;
    this.words.set(head, this.used);
    this.used += head.length + links;
    return address;
  }
}

function learn({ candidates, tested, singled }: DecodeFacts, { piece, shift, width }: Test, bits: number): DecodeFacts {
  const mask = (powerOfTwo(width) - 1) << shift;
  const withMask = (masks: readonly number[]): number[] => {
    const wider = masks.slice();
    while (wider.length <= piece) wider.push(0);
    wider[piece] |= mask;
    return wider;
  };
  if (singled) return { candidates, tested, singled: withMask(singled) };
  const seen = bits << shift;
  const agrees = ({ masks, values }: Signature): boolean => ((seen ^ values[piece]) & masks[piece] & mask) === 0;
  return { candidates: candidates.filter(agrees), tested: withMask(tested) };
}

/** The bits that all candidates fix. Looking at those first keeps the tree small. */
const commonMasks = (candidates: readonly Signature[]): number[] =>
  candidates[0].masks.map((mask, piece) => candidates.reduce((common, { masks }) => common & masks[piece], mask));

/** Covers the highest bits of `wanted` that have not been looked at. */
function nextTest(wanted: readonly number[], tested: readonly number[]): Test | undefined {
  const piece = wanted.findIndex((mask, index) => (mask & ~tested[index]) !== 0);
  if (piece < 0) return undefined;
  const open = wanted[piece] & ~tested[piece];
  const top = 32 - Math.clz32(open);
  let shift = Math.max(0, top - WIDEST_BRANCH);
  while (!((open >>> shift) & 1)) shift++;
  return { piece, shift, width: top - shift };
}
