// Writes a WebAssembly module with one function. Only numbers go in, so no text of a description can reach it.

export type Kind = "i32" | "i64";

/** Opcodes, for `i32` and for `i64`. */
const TYPED = {
  eqz: [0x45, 0x50], eq: [0x46, 0x51], ne: [0x47, 0x52],
  lt_s: [0x48, 0x53], lt_u: [0x49, 0x54], gt_s: [0x4a, 0x55], gt_u: [0x4b, 0x56],
  le_s: [0x4c, 0x57], le_u: [0x4d, 0x58], ge_s: [0x4e, 0x59], ge_u: [0x4f, 0x5a],
  popcnt: [0x69, 0x7b], add: [0x6a, 0x7c], sub: [0x6b, 0x7d], mul: [0x6c, 0x7e],
  div_s: [0x6d, 0x7f], div_u: [0x6e, 0x80], rem_s: [0x6f, 0x81], rem_u: [0x70, 0x82],
  and: [0x71, 0x83], or: [0x72, 0x84], xor: [0x73, 0x85], shl: [0x74, 0x86], shr_s: [0x75, 0x87], shr_u: [0x76, 0x88],
} as const; // prettier-ignore

const PLAIN = {
  select: 0x1b, drop: 0x1a, return: 0x0f, wrap: 0xa7, extend_s: 0xac, extend_u: 0xad, extend8_s: 0xc0, extend16_s: 0xc1,
  f64_lt: 0x63, f64_gt: 0x64, f64_le: 0x65, f64_ge: 0x66, f64_add: 0xa0, f64_sub: 0xa1, f64_mul: 0xa2,
  f64_from_u32: 0xb8, f64_from_s64: 0xb9, s32_from_f64: 0xaa, s64_from_f64: 0xb0,
} as const; // prettier-ignore
const TYPES = { i32: 0x7f, i64: 0x7e, f64: 0x7c, none: 0x40 } as const;

/** What an access to memory moves: so many bytes of an `i32`, or a whole value of another type. */
export type Width = 1 | 2 | 4 | "i64" | "f64";
const LOADS = { 1: 0x2d, 2: 0x2f, 4: 0x28, i64: 0x29, f64: 0x2b } as const;
const STORES = { 1: 0x3a, 2: 0x3b, 4: 0x36, i64: 0x37, f64: 0x39 } as const;

/** Every function has this one type, so that one table holds them all. */
export type Compiled = (first: number, second: number, third: number) => number;
const PARAMETER_COUNT = 3;

/** The engine gives each module a copy of the tables that it imports, so the large one is imported only where it is used. */
export interface Imports {
  readonly memory: WebAssembly.Memory;
  readonly table: WebAssembly.Table;
  readonly helpers: WebAssembly.Table;
}

export type Operation = keyof typeof TYPED;

/** The target of a branch: the end of a block, or the start of a loop. */
export interface Label {
  readonly depth: number;
}

function pushUnsigned(bytes: number[], value: number): void {
  let rest = value;
  for (; rest > 0x7f; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest);
}

function pushSigned(bytes: number[], value: number): void {
  let rest = value;
  for (; rest < -64 || rest > 63; rest = Math.floor(rest / 128)) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest & 0x7f);
}

const MAGIC = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
/** The letters of the names of imports and exports. */
const M = 0x6d;
const F = 0x66;
const T = 0x74;
const H = 0x68;
const HELPER_TABLE = 0;
const MAIN_TABLE = 1;

function section(id: number, content: readonly number[]): number[] {
  const bytes = [id];
  pushUnsigned(bytes, content.length);
  return bytes.concat(content);
}

const TYPE_SECTION = section(1, [1, 0x60, PARAMETER_COUNT, TYPES.i32, TYPES.i32, TYPES.i32, 1, TYPES.i32]);
const floatBytes = new DataView(new ArrayBuffer(8));

/** A function of the type `Compiled`. Its parameters are its first locals. */
export class Assembly {
  /** Tests set this, so that a module that we got wrong does not merely cost speed. */
  static isStrict = false;
  private readonly bytes: number[] = [];
  private readonly locals: (Kind | "f64")[] = [];
  private usesTable = false;
  private depth = 0;

  local(kind: Kind | "f64" = "i32"): number {
    return this.locals.push(kind) + PARAMETER_COUNT - 1;
  }

  float(value: number): this {
    floatBytes.setFloat64(0, value, true);
    this.bytes.push(0x44);
    for (let index = 0; index < 8; index++) this.bytes.push(floatBytes.getUint8(index));
    return this;
  }

  /** An `i32` that is known only once more has been emitted. Returns the function that fills it in. */
  laterConstant(): (value: number) => void {
    const start = this.bytes.push(0x41);
    this.bytes.push(0, 0, 0, 0, 0);
    return (value) => {
      for (let index = 0; index < 5; index++)
        this.bytes[start + index] = ((value >> (7 * index)) & 0x7f) | (index < 4 ? 0x80 : 0);
    };
  }

  /** An `i32` takes the low 32 bits of the value. */
  constant(value: number, kind: Kind = "i32"): this {
    const opcode = kind === "i32" ? 0x41 : 0x42;
    if (value >= 0 && value < 64) this.bytes.push(opcode, value);
    else {
      this.bytes.push(opcode);
      pushSigned(this.bytes, kind === "i32" ? value | 0 : value);
    }
    return this;
  }

  get(local: number): this {
    return this.indexed(0x20, local);
  }

  set(local: number): this {
    return this.indexed(0x21, local);
  }

  tee(local: number): this {
    return this.indexed(0x22, local);
  }

  op(operation: Operation, kind: Kind = "i32"): this {
    this.bytes.push(TYPED[operation][kind === "i32" ? 0 : 1]);
    return this;
  }

  /** An operation whose second operand is a constant. */
  with(operation: Operation, value: number, kind: Kind = "i32"): this {
    return this.constant(value, kind).op(operation, kind);
  }

  plain(operation: keyof typeof PLAIN): this {
    this.bytes.push(PLAIN[operation]);
    return this;
  }

  add(local: number, amount: number): this {
    return amount === 0 ? this : this.get(local).with("add", amount).set(local);
  }

  /** Takes an address from the stack, to which `offset` is added. */
  load(width: Width, offset: number): this {
    this.bytes.push(LOADS[width]);
    return this.indexed(0, offset);
  }

  /** Takes an address and a value from the stack. */
  store(width: Width, offset: number): this {
    this.bytes.push(STORES[width]);
    return this.indexed(0, offset);
  }

  loadAt(address: number, width: Width = 4): this {
    return this.constant(0).load(width, address);
  }

  /** Stores a constant, or what `value` leaves on the stack. */
  storeAt(address: number, value: number | (() => unknown), width: Width = 4): this {
    this.constant(0);
    if (typeof value === "number") this.constant(value);
    else value();
    return this.store(width, address);
  }

  /** Takes the arguments from the stack. Importing the function instead would make the engine compile a wrapper. */
  callHelper(index: number): this {
    this.constant(index).bytes.push(0x11, 0, HELPER_TABLE);
    return this;
  }

  /** Takes the arguments from the stack, and above them an index in the table. */
  callIndirect(): this {
    this.usesTable = true;
    this.bytes.push(0x11, 0, MAIN_TABLE);
    return this;
  }

  return(value: number): this {
    return this.constant(value).plain("return");
  }

  block(body: (end: Label) => void): this {
    body(this.open());
    return this.close();
  }

  loop(body: (start: Label) => void): this {
    body(this.begin(0x03, "none"));
    return this.close();
  }

  /** Opens a block that `close` ends, for those that nest too deeply for callbacks. */
  open(): Label {
    return this.begin(0x02, "none");
  }

  close(): this {
    this.depth--;
    this.bytes.push(0x0b);
    return this;
  }

  if(yes: () => void, no?: () => void, result: keyof typeof TYPES = "none"): this {
    this.begin(0x04, result);
    yes();
    if (no) {
      this.bytes.push(0x05);
      no();
    }
    return this.close();
  }

  branch(label: Label): this {
    return this.indexed(0x0c, this.depth - label.depth);
  }

  branchIf(label: Label): this {
    return this.indexed(0x0d, this.depth - label.depth);
  }

  /** Takes an index from the stack. The last label also serves for any index past the end. */
  branchAmong(labels: readonly Label[]): this {
    this.indexed(0x0e, labels.length - 1);
    for (const { depth } of labels) pushUnsigned(this.bytes, this.depth - depth);
    return this;
  }

  /** Nothing if the engine refuses the function, as it does one that is too large. */
  instantiate({ memory, table, helpers }: Imports): Compiled | undefined {
    const imports = { m: { m: memory, t: table, h: helpers } };
    try {
      return new WebAssembly.Instance(new WebAssembly.Module(this.encode()), imports).exports.f as Compiled;
    } catch (thrown) {
      if (Assembly.isStrict) throw thrown;
      return undefined;
    }
  }

  /** The module imports `m.m`, `m.h` and perhaps `m.t`, and exports the function as `f`. */
  private encode(): Uint8Array<ArrayBuffer> {
    const { bytes, locals, usesTable } = this;
    const imports = [2 + Number(usesTable), 1, M, 1, M, 0x02, 0, 1, 1, M, 1, H, 0x01, 0x70, 0, 1];
    if (usesTable) imports.push(1, M, 1, T, 0x01, 0x70, 0, 1);
    const declarations: number[] = [];
    pushUnsigned(declarations, locals.length);
    for (const kind of locals) declarations.push(1, TYPES[kind]);
    const body = [1];
    pushUnsigned(body, declarations.length + bytes.length + 1);
    const head = MAGIC.concat(TYPE_SECTION, section(2, imports), section(3, [1, 0]), section(7, [1, 1, F, 0, 0]), 10);
    pushUnsigned(head, body.length + declarations.length + bytes.length + 1);
    const start = head.concat(body, declarations);
    const module = new Uint8Array(start.length + bytes.length + 1);
    module.set(start);
    module.set(bytes, start.length);
    module[module.length - 1] = 0x0b;
    return module;
  }

  private indexed(opcode: number, index: number): this {
    if (index <= 0x7f) this.bytes.push(opcode, index);
    else {
      this.bytes.push(opcode);
      pushUnsigned(this.bytes, index);
    }
    return this;
  }

  private begin(opcode: number, result: keyof typeof TYPES): Label {
    this.bytes.push(opcode, TYPES[result]);
    return { depth: ++this.depth };
  }
}

/** Locals that each instruction uses anew, so that a long function does not need thousands. */
export class Temporaries {
  /** How many are taken. */
  count = 0;
  /** By kind, and then by how many were taken before. */
  private readonly pools: Record<Kind, number[]> = { i32: [], i64: [] };

  constructor(private readonly assembly: Assembly) {}

  take(kind: Kind = "i32"): number {
    return (this.pools[kind][this.count++] ??= this.assembly.local(kind));
  }

  /** Gives back all but the first `count`. */
  releaseTo(count: number): void {
    this.count = count;
  }
}
