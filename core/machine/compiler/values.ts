// Translates values. An `i32` or an `i64` holds a value's low bits, and its range says whether those are all of it.
import { isWide } from "../../isa/meaning/arithmetic";
import { type Value, type ValueOf, operandsOf } from "../../isa/meaning/ir";
import type { Bounds } from "../../isa/meaning/values";
import { powerOfTwo } from "../../text/numbers";
import type { Lifetime } from "./lifetimes";
import type { Assembly, Kind, Operation, Temporaries } from "./wasm";

/** The operators whose low bits depend only on their operands' low bits. */
const MODULAR = new Map<string, Operation>(
  Object.entries({ "+": "add", "-": "sub", "*": "mul", "&": "and", "|": "or", "^": "xor" } as const),
);
const ORDERINGS = new Map(Object.entries({ "<": "lt", "<=": "le", ">": "gt", ">=": "ge" } as const));

interface Representation {
  readonly kind: Kind;
  readonly sign: "s" | "u";
}

const U32: Representation = { kind: "i32", sign: "u" };
const S32: Representation = { kind: "i32", sign: "s" };
const U64: Representation = { kind: "i64", sign: "u" };
const S64: Representation = { kind: "i64", sign: "s" };

/** The smallest that holds both ranges exactly. */
function representationOf(one: Bounds, other: Bounds = one): Representation | undefined {
  const min = Math.min(one.min, other.min);
  const max = Math.max(one.max, other.max);
  if (min >= 0 && max < 2 ** 32) return U32;
  if (min >= 0) return max < 2 ** 64 ? U64 : undefined;
  if (min >= -(2 ** 31) && max < 2 ** 31) return S32;
  return min > -(2 ** 63) && max < 2 ** 63 ? S64 : undefined;
}

const kindOf = (range: Bounds): Kind => representationOf(range)?.kind ?? "i64";

/** How the tier that values are emitted for reaches the machine. */
export interface Environment {
  readonly code: Assembly;
  readonly temporaries: Temporaries;
  addressOfCell(cell: number): number;
  readCell(cell: number): void;
  /** Leaves an `i64`. */
  readTime(what: "clock" | "steps"): void;
  readKeyWaiting(): void;
  /** Leaves the step to a slower tier. */
  bail(): void;
}

export interface Local {
  readonly local: number;
  readonly kind: Kind;
}

/** Emits the values of one routine. */
export class ValueTranslator {
  private readonly locals: (Local | undefined)[] = [];

  /** `ranges` are those of the locals that the routine reads. With `lifetimes`, they take turns. */
  constructor(
    private readonly frame: Environment,
    ranges: ReadonlyMap<number, Bounds>,
    lifetimes?: ReadonlyMap<number, Lifetime>,
  ) {
    if (lifetimes) this.shareLocals(ranges, lifetimes);
    else ranges.forEach((range, index) => (this.locals[index] = this.takeLocal(kindOf(range))));
  }

  /** Nothing if the routine never reads it. */
  localFor(index: number): Local | undefined {
    return this.locals[index];
  }

  /** Leaves the value's low 32 or 64 bits on the stack. */
  emit(value: Value, wanted: Kind = "i32"): void {
    const { code } = this.frame;
    if (value.op === "constant") return void code.constant(value.value, wanted);
    const kind = this.compute(value, wanted === "i64" && representationOf(value)?.kind !== "i32" ? "i64" : "i32");
    if (kind === wanted) return;
    if (wanted === "i32") code.plain("wrap");
    else code.plain(value.min < 0 ? "extend_s" : "extend_u");
  }

  emitElementAddress({ index }: ValueOf<"element">): void {
    this.emit(index);
    this.frame.code.with("shl", 2);
  }

  private takeLocal(kind: Kind): Local {
    return { local: this.frame.temporaries.take(kind), kind };
  }

  private shareLocals(ranges: ReadonlyMap<number, Bounds>, lifetimes: ReadonlyMap<number, Lifetime>): void {
    const busyUntil = new Map<Local, number>();
    for (const [index, { first, last }] of [...lifetimes].sort(([, a], [, b]) => a.first - b.first)) {
      const range = ranges.get(index);
      if (!range) continue;
      const kind = kindOf(range);
      const [free] = [...busyUntil].find(([local, end]) => local.kind === kind && end < first) ?? [];
      const local = free ?? this.takeLocal(kind);
      busyUntil.set(local, last);
      this.locals[index] = local;
    }
  }

  /** Returns the kind that it leaves, which is `kind` where it has the choice. */
  private compute(value: Exclude<Value, { op: "constant" }>, kind: Kind): Kind {
    const { frame } = this;
    const { code } = frame;
    switch (value.op) {
      case "local": {
        const { local, kind: held } = this.locals[value.local] as Local;
        code.get(local);
        return held;
      }
      case "cell":
        frame.readCell(value.cell);
        return "i32";
      case "element":
        this.emitElementAddress(value);
        code.load(4, frame.addressOfCell(value.first));
        return "i32";
      case "narrow":
        this.emit(value.source, kind);
        return kind;
      case "select":
        return this.computeSelect(value, kind);
      case "ones": {
        const wide = representationOf(value.source)?.kind ?? "i64";
        this.emit(value.source, wide);
        code.op("popcnt", wide);
        return wide;
      }
      case "extract":
        return value.low + value.width > 64 ? this.giveUp() : this.computeExtract(value);
      case "binary":
        return this.computeBinary(value, kind);
      case "keyWaiting":
        frame.readKeyWaiting();
        return "i32";
      default:
        frame.readTime(value.op);
        return "i64";
    }
  }

  /** For what needs more than 64 bits. */
  private giveUp(): Kind {
    this.frame.bail();
    this.frame.code.constant(0);
    return "i32";
  }

  private computeSelect({ condition, yes, no }: ValueOf<"select">, kind: Kind): Kind {
    const { code } = this.frame;
    if (isCheap(yes) && isCheap(no)) {
      this.emit(yes, kind);
      this.emit(no, kind);
      this.emit(condition);
      code.plain("select");
    } else {
      this.emit(condition);
      code.if(
        () => this.emit(yes, kind),
        () => this.emit(no, kind),
        kind,
      );
    }
    return kind;
  }

  private computeExtract({ source, low, width }: ValueOf<"extract">): Kind {
    const { code } = this.frame;
    const kind = low + width <= 32 ? "i32" : "i64";
    this.emit(source, kind);
    if (low > 0) code.with("shr_u", low, kind);
    const isClean =
      low + width === (kind === "i32" ? 32 : 64) || (source.min >= 0 && source.max < powerOfTwo(low + width));
    if (!isClean) code.with("and", powerOfTwo(width) - 1, kind);
    return kind;
  }

  private computeBinary(value: ValueOf<"binary">, wanted: Kind): Kind {
    const { code } = this.frame;
    const { operator, left, right } = value;
    if (operator === "<<" || operator === ">>") return this.computeShift(operator, left, right, wanted);
    if (wanted === "i32" && this.computeSignExtension(value)) return "i32";
    const modular = MODULAR.get(operator);
    if (modular) {
      this.emit(left, wanted);
      this.emit(right, wanted);
      code.op(modular, wanted);
      return wanted;
    }
    const common = representationOf(left, right);
    if (!common) return this.giveUp();
    if (operator === "/" || operator === "%") return this.computeDivision(operator, left, right, common);
    const ordering = ORDERINGS.get(operator);
    this.emit(left, common.kind);
    this.emit(right, common.kind);
    if (ordering) code.op(`${ordering}_${common.sign}`, common.kind);
    else code.op(operator === "==" ? "eq" : "ne", common.kind);
    return "i32";
  }

  /** `signed(x)` is lowered to `(x ^ half) - half`. For the usual widths, that is one operation or none. */
  private computeSignExtension({ operator, left, right }: ValueOf<"binary">): boolean {
    if (operator !== "-" || right.op !== "constant" || left.op !== "binary" || left.operator !== "^") return false;
    const half = right.value;
    const isExtension =
      left.right.op === "constant" && left.right.value === half && left.left.min >= 0 && left.left.max < 2 * half;
    if (!isExtension || (half !== 2 ** 7 && half !== 2 ** 15 && half !== 2 ** 31)) return false;
    this.emit(left.left);
    if (half < 2 ** 31) this.frame.code.plain(half === 2 ** 7 ? "extend8_s" : "extend16_s");
    return true;
  }

  private computeShift(operator: "<<" | ">>", left: Value, count: Value, wanted: Kind): Kind {
    const { code, temporaries } = this.frame;
    // The low 32 bits of a short shift to the right come from the low 64, however many more there are.
    const lowBits = wanted === "i32" && count.max <= 32 ? U64 : undefined;
    const shifted = operator === "<<" ? { kind: wanted, sign: "u" as const } : (representationOf(left) ?? lowBits);
    const counted = representationOf(count);
    if (!shifted || !counted) return this.giveUp();
    const { kind, sign } = shifted;
    const operation = operator === "<<" ? "shl" : (`shr_${sign}` as const);
    const highest = kind === "i32" ? 31 : 63;
    this.emit(left, kind);
    if (count.min >= 0 && count.max <= highest) {
      this.emit(count, kind);
      code.op(operation, kind);
      return kind;
    }
    // WebAssembly takes the count modulo the width. Two shifts make one that can push every bit out.
    const held = temporaries.take();
    const whole = temporaries.take(counted.kind);
    this.emit(count, counted.kind);
    code.set(whole).constant(64).get(whole);
    if (counted.kind === "i64") code.plain("wrap");
    code.get(whole).with(`gt_${counted.sign}`, 64, counted.kind).plain("select").set(held);
    if (count.min < 0) code.constant(0).get(held).get(whole).with("lt_s", 0, counted.kind).plain("select").set(held);
    code.constant(highest).get(held).get(held).with("gt_u", highest).plain("select");
    if (kind === "i64") code.plain("extend_u");
    code.op(operation, kind).get(held).with("gt_u", highest);
    if (kind === "i64") code.plain("extend_u");
    code.op(operation, kind);
    return kind;
  }

  private computeDivision(operator: "/" | "%", left: Value, right: Value, { sign, kind: least }: Representation): Kind {
    const { code, temporaries } = this.frame;
    // In 32 bits, the most negative number divided by −1 would trap.
    const kind = sign === "s" ? "i64" : least;
    const dividend = temporaries.take(kind);
    const divisor = temporaries.take(kind);
    this.emit(left, kind);
    code.set(dividend);
    this.emit(right, kind);
    code.tee(divisor).op("eqz", kind);
    code.if(
      () => (operator === "/" ? code.constant(0, kind) : code.get(dividend)),
      () =>
        code
          .get(dividend)
          .get(divisor)
          .op(`${operator === "/" ? "div" : "rem"}_${sign}`, kind),
      kind,
    );
    return kind;
  }
}

/** Whether working it out in vain is harmless: it takes little time, and can neither bail nor trap. */
function isCheap(value: Value, depth = 4): boolean {
  // An index is only sure to be inside its array on the side that is taken.
  if (value.op === "keyWaiting" || value.op === "element" || value.op === "narrow" || isWide(value)) return false;
  if (value.op === "binary" && (value.operator === "/" || value.operator === "%")) return false;
  return operandsOf(value).every((operand) => depth > 0 && isCheap(operand, depth - 1));
}
