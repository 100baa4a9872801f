// Counts in the tables of a `Profile`.
import type { Arena } from "../arena";
import { bucketOffsetOf } from "../buckets";
import { MOST_FAST_TALLIES, type Profile, TALLY_WORDS, TallyWord } from "../profile";
import type { Assembly, Label } from "./wasm";

export class TallyWriter {
  /** The local that holds the address of the tally that was last found. */
  private readonly found: number;
  private readonly bucket: number;

  constructor(
    private readonly code: Assembly,
    private readonly profile: Profile,
    private readonly arena: Arena,
    private readonly countMaskAt: number,
  ) {
    this.found = code.local();
    this.bucket = code.local();
  }

  /** Finds or makes the tally of the position in a local, and leaves its address. Goes to `otherwise` if it is not in the pool. */
  find(memoryIndex: number, position: number, otherwise: Label): Assembly {
    const { code, found, bucket } = this;
    const { numbers, pool } = this.profile;
    const locate = (): Assembly =>
      code
        .with("mul", 4 * TALLY_WORDS)
        .with("add", pool.byteOffset)
        .set(found);
    code
      .get(position)
      .with("add", bucketOffsetOf(memoryIndex))
      .with("and", this.arena.bucketCount - 1)
      .with("shl", 2)
      .tee(bucket);
    code.load(4, numbers.byteOffset).tee(found).op("eqz");
    code.if(
      () => {
        code.loadAt(pool.byteOffset).with("add", 1).tee(found).with("gt_u", MOST_FAST_TALLIES).branchIf(otherwise);
        code
          .storeAt(pool.byteOffset, () => code.get(found))
          .get(bucket)
          .get(found)
          .store(4, numbers.byteOffset)
          .get(found);
        locate()
          .get(found)
          .get(position)
          .store(4, 4 * TallyWord.position);
        code
          .get(found)
          .constant(memoryIndex)
          .store(4, 4 * TallyWord.memory);
      },
      () => {
        code.get(found);
        locate()
          .get(found)
          .load(4, 4 * TallyWord.position)
          .get(position)
          .op("ne")
          .branchIf(otherwise);
      },
    );
    return code.get(found);
  }

  /** A profile learns from the reference interpreter where routines start. Goes to `otherwise` unless it knows this one. */
  requireEntry(memoryIndex: number, position: number, otherwise: Label): void {
    this.find(memoryIndex, position, otherwise)
      .load(4, 4 * TallyWord.isEntry)
      .op("eqz")
      .branchIf(otherwise);
  }

  /** `tally` emits the tally's address, and `cycles` an `i64`. */
  count(tally: () => unknown, cycles: () => unknown): void {
    const { code } = this;
    const add = (word: number, amount: () => unknown): void => {
      tally();
      tally();
      code.load("i64", 4 * word);
      amount();
      code
        .loadAt(this.countMaskAt)
        .plain("extend_s")
        .op("and", "i64")
        .op("add", "i64")
        .store("i64", 4 * word);
    };
    add(TallyWord.runs, () => code.constant(1, "i64"));
    add(TallyWord.cycles, cycles);
  }
}
