const WASM_PAGE = 2 ** 16;

/** The lowest bytes belong to no array, so that a page table's empty entry can point at marks that say so. */
export const RESERVED_BYTES = 2 ** 16 + 64;

/** One block of memory that both JavaScript and compiled code see. The system backs only the parts that are touched. */
export class Arena {
  /** Absent where WebAssembly is not to be had; the machine then only interprets. */
  readonly shared: WebAssembly.Memory | undefined;
  readonly buffer: ArrayBuffer;
  private used = RESERVED_BYTES;

  /** Tables that are looked up by the counter have `bucketCount` rows, which is a power of two. */
  constructor(
    bytes: number,
    readonly bucketCount: number,
  ) {
    const pages = Math.ceil((bytes + this.used) / WASM_PAGE);
    try {
      this.shared = new WebAssembly.Memory({ initial: pages, maximum: pages });
    } catch {
      this.shared = undefined;
    }
    this.buffer = this.shared?.buffer ?? new ArrayBuffer(pages * WASM_PAGE);
  }

  /** An array in the arena, or outside it once the arena is full. */
  allocate<T>(type: ArrayType<T>, length: number): T {
    const start = this.used;
    const end = start + Math.ceil((length * type.BYTES_PER_ELEMENT) / 8) * 8;
    if (end > this.buffer.byteLength) return new type(new ArrayBuffer(end - start), 0, length);
    this.used = end;
    return new type(this.buffer, start, length);
  }

  /** Whether compiled code can reach an array, at its `byteOffset`. */
  holds(array: ArrayBufferView): boolean {
    return array.buffer === this.buffer;
  }
}

interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, offset: number, length: number): T;
}
