import type { Arena } from "../arena";
import { Status } from "./control-block";
import type { Assembly, Compiled } from "./wasm";

const MOST_LAZY = 2 ** 14;

/** What a lazy function's word holds instead of an index. */
const NOT_YET = 0;
const NEVER = -1;

/** The compiled functions that are called by index. Index 0 is never used. */
export class FunctionTable {
  private readonly table = new WebAssembly.Table({ element: "anyfunc", initial: 256 });
  private readonly helpers = new WebAssembly.Table({ element: "anyfunc", initial: 1 });
  private readonly freeIndexes: number[] = [];
  private length = 1;
  private readonly lazyWords: Int32Array;
  private readonly builders: (() => Assembly | undefined)[] = [];

  constructor(
    arena: Arena,
    private readonly memory: WebAssembly.Memory,
    /** The address at which compiled code says which function it misses. */
    private readonly missingAt: number,
  ) {
    this.lazyWords = arena.allocate(Int32Array, MOST_LAZY);
  }

  instantiate(code: Assembly): Compiled | undefined {
    return code.instantiate({ memory: this.memory, table: this.table, helpers: this.helpers });
  }

  /** Gives the index to call it by, or nothing if the code cannot be compiled. */
  addHelper(code: Assembly): number | undefined {
    const compiled = this.instantiate(code);
    if (!compiled) return undefined;
    const index = this.helpers.grow(1);
    this.helpers.set(index, compiled);
    return index;
  }

  reserve(): number {
    const index = this.freeIndexes.pop() ?? this.length++;
    if (index >= this.table.length) this.table.grow(this.table.length);
    return index;
  }

  /** Gives 0, and frees the index, if the code cannot be compiled. */
  add(code: Assembly, index = this.reserve()): number {
    const compiled = this.instantiate(code);
    if (compiled) this.table.set(index, compiled);
    else this.free(index);
    return compiled ? index : 0;
  }

  free(index: number): void {
    this.table.set(index, null);
    this.freeIndexes.push(index);
  }

  /**
   * Emits the call of a function that is compiled when it is first needed. `pushArguments` emits its three arguments.
   * A `Status` is left on the stack.
   */
  emitLazyCall(code: Assembly, build: () => Assembly | undefined, pushArguments: () => unknown): void {
    if (!this.builders.includes(build)) this.builders.push(build);
    const number = this.builders.indexOf(build);
    if (number >= MOST_LAZY) return void code.constant(Status.bailed);
    const word = this.lazyWords.byteOffset + 4 * number;
    code.loadAt(word).with("gt_s", NOT_YET);
    code.if(
      () => {
        pushArguments();
        code.loadAt(word).callIndirect();
      },
      () =>
        code
          .storeAt(this.missingAt, number)
          .constant(Status.bailed)
          .constant(Status.missingFunction)
          .loadAt(word)
          .plain("select"),
      "i32",
    );
  }

  /** Compiles the lazy function that was missed. */
  supply(number: number): void {
    const code = this.builders[number]();
    this.lazyWords[number] = (code && this.add(code)) || NEVER;
  }
}
