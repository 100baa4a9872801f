// The slow way of a load, and every store: what `Bus` does, but for what an observer must see.
import type { Device, Handler, Memory } from "../../../isa/model";
import { DIGEST_FACTOR } from "../../state";
import { unlessAborted } from "../../stop";
import { Mark, NO_PAGE, PAGE_BITS, type Storage, isPaged, unitBytesOf } from "../../storage";
import { Status } from "../control-block";
import { type Reach, SLOW_TO_WRITE, emitReach } from "../memory-access";
import type { Target } from "../target";
import type { Assembly, Label } from "../wasm";
import { BaselineFunction, type Buses } from "./translator";

type Direction = "read" | "write";

/** The parameters of a bus function. */
const ADDRESS = 0;
const VALUE = 1;
const UNITS = 2;

export class CompiledBuses implements Buses {
  private readonly known = new Map<string, number | undefined>();

  constructor(private readonly target: Target) {}

  functionFor(memory: Memory, direction: Direction, isBeneath: boolean): number | undefined {
    const key = `${memory.index} ${direction} ${isBeneath}`;
    if (!this.known.has(key)) {
      const bus = new BusFunction(new BaselineFunction(this.target, this), memory, direction, isBeneath);
      this.known.set(key, this.target.functions.addHelper(bus.emit()));
    }
    return this.known.get(key);
  }
}

class BusFunction {
  private readonly code: Assembly;
  private readonly target: Target;
  private readonly storage: Storage;
  private readonly devices: readonly Device[];
  /** Locals: whether the access goes to a device; the unit at hand, its marks, and its lowest bit in the value. */
  private readonly isDevice: number;
  private readonly at: number;
  private readonly marks: number;
  private readonly low: number;

  constructor(
    private readonly within: BaselineFunction,
    private readonly memory: Memory,
    private readonly direction: Direction,
    private readonly isBeneath: boolean,
  ) {
    const { code, target } = within;
    this.code = code;
    this.target = target;
    this.storage = target.machine.state.storages[memory.index];
    this.devices = isBeneath ? [] : target.machine.cpu.devices.filter(({ place }) => place?.memory === memory);
    this.isDevice = code.local();
    this.at = code.local();
    this.marks = code.local();
    this.low = code.local();
  }

  emit(): Assembly {
    const { code, direction, within } = this;
    const { loaded, memoryDigest } = this.target.control.at;
    if (direction === "write") {
      within.log.bailIfFull();
      within.log.saveFixed([memoryDigest]);
    }
    this.forEachUnit((reach, next) =>
      direction === "read" ? this.readUnit(reach, next) : this.writeUnit(reach, next),
    );
    if (this.devices.length > 0) code.get(this.isDevice).if(() => this.callDevice());
    if (direction === "read") code.storeAt(loaded, () => code.get(VALUE));
    return code.constant(Status.done);
  }

  private forEachUnit(emitUnit: (reach: Reach, next: Label) => void): void {
    const { code, memory, at, marks, low } = this;
    const left = code.local();
    code.get(ADDRESS).set(at).get(UNITS).set(left);
    if (!memory.littleEndian) code.get(UNITS).with("sub", 1).with("mul", memory.unitBits).set(low);
    code.loop((again) => {
      const reach = emitReach(code.get(at), this.storage, code.local(), code.local());
      code.load(1, reach.marks()).set(marks);
      if (this.devices.length > 0)
        code
          .get(marks)
          .with("and", Mark.device)
          .get(this.isDevice)
          .get(left)
          .get(UNITS)
          .op("eq")
          .plain("select")
          .set(this.isDevice);
      code.block((next) => emitUnit(reach, next));
      code.add(low, memory.littleEndian ? memory.unitBits : -memory.unitBits);
      code
        .constant(0)
        .get(at)
        .with("add", 1)
        .get(at)
        .with("eq", memory.size - 1)
        .plain("select")
        .set(at);
      code.get(left).with("sub", 1).tee(left).branchIf(again);
    });
  }

  /** Takes a condition from the stack. */
  private bailIf(): void {
    this.code.if(() => this.code.return(Status.bailed));
  }

  private ifMarked(mark: number, then: () => unknown): void {
    this.code.get(this.marks).with("and", mark).if(then);
  }

  private readUnit(reach: Reach, next: Label): void {
    const { code, memory, marks, at, isBeneath } = this;
    const { watchedMarks } = this.target.control.at;
    if (!isBeneath) {
      code
        .constant(Mark.watchedRead)
        .constant(Mark.watchedRead | Mark.unwritten)
        .get(this.isDevice)
        .plain("select");
      code.get(marks).op("and").loadAt(watchedMarks).op("and");
      this.bailIf();
    }
    this.ifMarked(Mark.absent, () => {
      if (!isPaged(memory)) return code.return(Status.bailed);
      // A page that was never written reads as 0, unless its marks would say more.
      code
        .get(at)
        .with("shr_u", PAGE_BITS)
        .with("shl", 2)
        .load(4, this.storage.pageTable.byteOffset)
        .with("ne", NO_PAGE);
      if (!isBeneath)
        code
          .loadAt(watchedMarks)
          .with("and", Mark.watchedRead | Mark.unwritten)
          .op("or");
      for (const device of this.devices) this.emitIsInside(device, at).op("or");
      this.bailIf();
      return code.branch(next);
    });
    code.load(unitBytesOf(memory), reach.units()).get(this.low).op("shl").get(VALUE).op("or").set(VALUE);
  }

  private writeUnit(reach: Reach, next: Label): void {
    const { code, memory, marks, isBeneath } = this;
    const { watchedMarks, memoryDigest } = this.target.control.at;
    const { log } = this.within;
    const unit = code.local();
    const before = code.local();
    const pointer = code.local();
    const width = unitBytesOf(memory);
    code
      .get(VALUE)
      .get(this.low)
      .op("shr_u")
      .with("and", 2 ** memory.unitBits - 1)
      .set(unit);
    code.get(marks).with("and", SLOW_TO_WRITE).get(this.isDevice).op("or");
    code.if(() => {
      this.ifMarked(Mark.absent, () => code.return(Status.bailed));
      if (!isBeneath) {
        code
          .constant(Mark.watchedWrite)
          .constant(Mark.watchedWrite | Mark.readOnly)
          .get(marks)
          .with("and", Mark.device)
          .plain("select");
        code.get(marks).op("and").loadAt(watchedMarks).op("and");
        this.bailIf();
        code.get(marks).with("and", Mark.readOnly).get(this.isDevice).op("or").branchIf(next);
      }
      this.ifMarked(Mark.code, () => {
        code.load(width, reach.units()).get(unit).op("ne");
        this.bailIf();
      });
      this.ifMarked(Mark.unwritten, () => {
        code.with("add", reach.marks()).set(pointer);
        log.saveAt(pointer);
        code.get(pointer).get(marks).with("and", ~Mark.unwritten).store(1, 0);
      });
    });
    code.with("add", reach.units()).tee(pointer).load(width, 0).set(before);
    log.saveAt(pointer);
    code.get(pointer).get(unit).store(width, 0);
    code.storeAt(memoryDigest, () => {
      code.get(unit).get(before).op("sub").get(this.at).with("mul", DIGEST_FACTOR).with("or", 1).op("mul");
      code.loadAt(memoryDigest).op("add");
    });
  }

  private emitIsInside({ place }: Device, local: number): Assembly {
    const { first = 0, last = 0 } = place?.addresses ?? {};
    return this.code
      .get(local)
      .with("sub", first)
      .with("le_u", last - first);
  }

  /** For a read, leaves the answer in `VALUE`. */
  private callDevice(): void {
    const { code, direction, memory } = this;
    const offset = code.local();
    code.block((done) => {
      for (const device of this.devices) {
        this.emitIsInside(device, ADDRESS).if(() => {
          code
            .get(ADDRESS)
            .with("sub", device.place?.addresses.first ?? 0)
            .set(offset);
          for (const handler of direction === "read" ? device.readers : device.writers) {
            const { first, last } = handler.offsets;
            code
              .get(offset)
              .with("sub", first)
              .with("le_u", Math.min(last - first, 2 ** 32 - 1));
            code.if(() => this.callHandler(handler, offset).branch(done));
          }
          code.constant(0).set(VALUE).branch(done);
        });
      }
    });
    // The answer is cut to the width of the access.
    if (direction === "read")
      code
        .constant(-1)
        .constant(32)
        .get(UNITS)
        .with("mul", memory.unitBits)
        .op("sub")
        .op("shr_u")
        .get(VALUE)
        .op("and")
        .set(VALUE);
  }

  private callHandler(handler: Handler, offset: number): Assembly {
    const { code, target, direction, within } = this;
    const build = (): Assembly | undefined => {
      const routine = unlessAborted(() => target.machine.routines.handler(handler, direction));
      if (!routine) return undefined;
      const compiled = new BaselineFunction(target, within.buses, true);
      const own = compiled.code;
      compiled.log.bailIfFull();
      const given = direction === "read" ? [() => own.get(ADDRESS)] : [() => own.get(ADDRESS), () => own.get(VALUE)];
      compiled.emit(routine, given);
      return own
        .set(VALUE)
        .storeAt(target.control.at.loaded, () => own.get(VALUE))
        .constant(Status.done);
    };
    target.functions.emitLazyCall(code, build, () => code.get(offset).get(VALUE).constant(0));
    within.passOnFailure();
    return code.loadAt(target.control.at.loaded).set(VALUE);
  }
}
