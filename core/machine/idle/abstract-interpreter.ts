// Runs routines on sets of possible values. Whatever it does not reach can never happen.
import { offsetIn } from "../../isa/device-lookup";
import { apply, countOnes, evaluateWide, extractBits } from "../../isa/meaning/arithmetic";
import { type Access, type Action, type Actions, ROUTINE_LABEL, type Routine, type Value } from "../../isa/meaning/ir";
import { boundsOf } from "../../isa/meaning/values";
import { shiftOf } from "../../isa/memory";
import type { Memory } from "../../isa/model";
import type { Processor } from "../processor";
import { Mark } from "../storage";
import { ANYTHING, type AbstractValue, exactly, join, mayBeTrue, mayBeZero, oneOf, valueOf, within } from "./possible";

/** A cell's number, or a text from one of the functions below. */
export type Key = number | string;

export const unitKey = ({ index }: Memory, address: number): Key => `unit ${index} ${address}`;
/** 1 if the event is scheduled. */
export const eventKey = (index: number): Key => `event ${index}`;
/** 1 if the memory has been written at an unknown address. */
const clobberKey = ({ index }: Memory): Key => `clobbered ${index}`;

/** What may differ from the machine as it is now. */
export type AbstractState = Map<Key, AbstractValue>;

/** Thrown on reaching something that prints or ends the loop, or on giving up. */
export const MAY_HAPPEN = Symbol("may happen");

const MOST_WORK = 2_000_000;

/** A way through a routine. */
interface Flow {
  readonly future: AbstractState;
  readonly locals: Map<number, AbstractValue>;
}

export interface Assumptions {
  readonly clock: AbstractValue;
  readonly keyWaiting: AbstractValue;
}

export class AbstractInterpreter {
  /** Set when a value that is not certain is stored, or decides a branch. */
  hasUsedUncertain = false;
  hasReadTime = false;
  /** Whether `wait` only ends its path, because the machine is waiting there already. */
  isWaiting = false;
  private work = 0;
  private isInDevice = false;
  private exits = new Map<number, Flow>();

  constructor(
    private readonly processor: Processor,
    private readonly assumptions: Assumptions,
  ) {}

  get(future: AbstractState, key: Key): AbstractValue {
    const known = future.get(key);
    if (known) return known;
    const { cells, due, storages } = this.processor.state;
    if (typeof key === "number") return exactly(cells[key]);
    const [kind, index, address] = key.split(" ");
    if (kind === "unit") return exactly(storages[Number(index)].read(Number(address)));
    return exactly(Number(kind === "event" && due[Number(index)] < Infinity));
  }

  /** Widens `into` to cover `other`. Returns whether it had to. */
  merge(into: AbstractState, other: AbstractState): boolean {
    let hasGrown = false;
    this.spend(into.size + other.size);
    for (const key of new Set([...into.keys(), ...other.keys()])) {
      const before = this.get(into, key);
      const after = join(before, this.get(other, key));
      if (after === before) continue;
      into.set(key, after);
      hasGrown = true;
    }
    return hasGrown;
  }

  /** Leaves `start` as it is. Nothing if no path comes to the end. */
  run(
    routine: Routine,
    start: AbstractState,
    given: readonly AbstractValue[] = [],
  ): { future: AbstractState; result: AbstractValue } | undefined {
    const outer = this.exits;
    this.exits = new Map();
    const flow = { future: new Map(start), locals: new Map(given.entries()) };
    const end = this.either(this.sequence(routine.actions, flow), this.exits.get(ROUTINE_LABEL));
    this.exits = outer;
    return end && { future: end.future, result: routine.result ? this.value(routine.result, end) : exactly(0) };
  }

  private spend(work: number): void {
    this.work += work;
    if (this.work > MOST_WORK) throw MAY_HAPPEN;
  }

  private copy({ future, locals }: Flow): Flow {
    this.spend(future.size + locals.size);
    return { future: new Map(future), locals: new Map(locals) };
  }

  private widen(into: Flow, other: Flow): boolean {
    let hasGrown = this.merge(into.future, other.future);
    for (const [local, value] of other.locals) {
      const before = into.locals.get(local);
      const after = before ? join(before, value) : value;
      into.locals.set(local, after);
      hasGrown ||= after !== before;
    }
    return hasGrown;
  }

  private either(a: Flow | undefined, b: Flow | undefined): Flow | undefined {
    if (a && b) this.widen(a, b);
    return a ?? b;
  }

  private sequence(actions: Actions, start: Flow): Flow | undefined {
    let flow: Flow | undefined = start;
    for (const action of actions) flow &&= this.action(action, flow);
    return flow;
  }

  /** May change `flow`. */
  private action(action: Action, flow: Flow): Flow | undefined {
    const { future, locals } = flow;
    this.spend(1);
    switch (action.op) {
      case "setLocal":
        locals.set(action.local, this.value(action.value, flow));
        return flow;
      case "setCell":
        future.set(action.cell, this.used(action.value, flow));
        return flow;
      case "setElement": {
        const { first, count, index } = action.element;
        const indexes = this.used(index, flow).values ?? Array.from({ length: count }, (_, each) => each);
        const value = this.used(action.value, flow);
        this.spend(indexes.length);
        for (const each of indexes) this.put(future, first + each, value, indexes.length === 1);
        return flow;
      }
      case "load":
      case "store":
        return this.access(action, flow);
      case "if": {
        const condition = this.used(action.condition, flow);
        if (!mayBeZero(condition)) return this.sequence(action.yes, flow);
        const yes = mayBeTrue(condition) ? this.sequence(action.yes, this.copy(flow)) : undefined;
        return this.either(this.sequence(action.no, flow), yes);
      }
      case "loop":
        return this.loop(action, flow);
      case "block": {
        const end = this.either(this.sequence(action.body, flow), this.exits.get(action.label));
        this.exits.delete(action.label);
        return end;
      }
      case "leave":
        this.exits.set(action.label, this.either(this.exits.get(action.label), flow) ?? flow);
        return undefined;
      case "takeKey":
        locals.set(action.local, mayBeTrue(this.assumptions.keyWaiting) ? ANYTHING : exactly(0));
        return flow;
      case "schedule":
      case "cancel":
        future.set(eventKey(action.event), exactly(Number(action.op === "schedule")));
        return flow;
      case "cycles":
      case "called":
      case "returned":
        return flow;
      default:
        if (action.op === "wait" && this.isWaiting) return undefined;
        throw MAY_HAPPEN;
    }
  }

  /** Round by round while all is certain, and then for any counter until nothing new comes of it. */
  private loop({ local, first, last, body }: Action & { op: "loop" }, start: Flow): Flow | undefined {
    const direction = Math.sign(last - first);
    const wasUncertain = this.hasUsedUncertain;
    this.hasUsedUncertain = false;
    let flow: Flow | undefined = start;
    let counter = first;
    for (; flow && counter !== last + direction && !this.hasUsedUncertain; counter += direction) {
      flow.locals.set(local, exactly(counter));
      flow = this.sequence(body, flow);
    }
    this.hasUsedUncertain ||= wasUncertain;
    if (!flow || counter === last + direction) return flow;
    flow.locals.set(local, ANYTHING);
    for (;;) {
      const after = this.sequence(body, this.copy(flow));
      if (!after || !this.widen(flow, after)) return after;
    }
  }

  private used(value: Value, flow: Flow): AbstractValue {
    const possible = this.value(value, flow);
    this.hasUsedUncertain ||= valueOf(possible) === undefined;
    return possible;
  }

  private put(future: AbstractState, key: Key, value: AbstractValue, isCertain: boolean): void {
    future.set(key, isCertain ? value : join(this.get(future, key), value));
  }

  private access(action: Action & { op: "load" | "store" }, flow: Flow): Flow | undefined {
    const { memory } = action;
    const { values, min, max } = this.used(action.address, flow);
    if (values) {
      const ends = values.map((address) => this.accessAt(action, address, values.length > 1 ? this.copy(flow) : flow));
      return ends.reduce((a, b) => this.either(a, b));
    }
    const mayBeDevice = this.processor.cpu.devices.some(
      ({ place }) => place?.memory === memory && place.addresses.first <= max && min <= place.addresses.last,
    );
    if (mayBeDevice && !this.isInDevice) throw MAY_HAPPEN;
    if (action.op === "load") flow.locals.set(action.local, ANYTHING);
    else flow.future.set(clobberKey(memory), exactly(1));
    return flow;
  }

  private accessAt(action: Action & { op: "load" | "store" }, address: number, flow: Flow): Flow | undefined {
    const { interpreter, routines } = this.processor;
    const stored = action.op === "store" ? this.used(action.value, flow) : exactly(0);
    const device = this.isInDevice ? undefined : interpreter.bus.deviceAt(action.memory, address);
    if (!device) {
      if (action.op === "load") flow.locals.set(action.local, this.read(action, address, flow.future));
      else this.write(action, address, stored, flow.future);
      return flow;
    }
    const handler = routines.handlerAt(device, action.op === "load" ? "read" : "write", address);
    this.isInDevice = true;
    const offset = exactly(offsetIn(device, address));
    const end = handler
      ? this.run(handler, flow.future, [offset, stored])
      : { future: flow.future, result: exactly(0) };
    this.isInDevice = false;
    if (end && action.op === "load")
      flow.locals.set(action.local, bitsOf(end.result, 0, action.units * action.memory.unitBits));
    return end && { future: end.future, locals: flow.locals };
  }

  private read(access: Access, address: number, future: AbstractState): AbstractValue {
    const { memory } = access;
    if (mayBeTrue(this.get(future, clobberKey(memory)))) return ANYTHING;
    return unitsOf(access, address).reduce((sum, { at, low }) => {
      const unit = this.get(future, unitKey(memory, at));
      return combine(sum, unit, (others, bits) => others + bits * 2 ** low) ?? ANYTHING;
    }, exactly(0));
  }

  private write(access: Access, address: number, value: AbstractValue, future: AbstractState): void {
    const { memory } = access;
    const storage = this.processor.state.storages[memory.index];
    for (const { at, low } of unitsOf(access, address)) {
      if (this.isInDevice || !(storage.marksAt(at) & Mark.readOnly))
        future.set(unitKey(memory, at), bitsOf(value, low, memory.unitBits));
    }
  }

  private value(value: Value, flow: Flow): AbstractValue {
    this.spend(1);
    return within(this.compute(value, flow), value);
  }

  private compute(value: Value, flow: Flow): AbstractValue {
    switch (value.op) {
      case "constant":
        return exactly(value.value);
      case "cell":
        return this.get(flow.future, value.cell);
      case "local":
        return flow.locals.get(value.local) ?? ANYTHING;
      case "element": {
        const indexes = this.value(value.index, flow).values;
        return indexes?.map((index) => this.get(flow.future, value.first + index)).reduce(join) ?? ANYTHING;
      }
      case "clock":
      case "steps":
        this.hasReadTime = true;
        return value.op === "clock" ? this.assumptions.clock : { min: this.processor.state.steps, max: Infinity };
      case "keyWaiting":
        return this.assumptions.keyWaiting;
      case "binary": {
        const left = this.value(value.left, flow);
        const right = this.value(value.right, flow);
        return combine(left, right, (a, b) => apply(value.operator, a, b)) ?? boundsOf(value.operator, left, right);
      }
      case "extract":
        return bitsOf(this.value(value.source, flow), value.low, value.width);
      case "ones": {
        const { values } = this.value(value.source, flow);
        return values ? oneOf(values.map(countOnes)) : ANYTHING;
      }
      case "select": {
        const condition = this.value(value.condition, flow);
        if (!mayBeZero(condition)) return this.value(value.yes, flow);
        const no = this.value(value.no, flow);
        return mayBeTrue(condition) ? join(this.value(value.yes, flow), no) : no;
      }
      case "narrow": {
        let isCertain = true;
        const result = evaluateWide(value.source, (part) => {
          const known = valueOf(this.value(part, flow));
          isCertain &&= known !== undefined;
          return known ?? 0;
        });
        return isCertain ? exactly(Number(result)) : ANYTHING;
      }
    }
  }
}

/** The address of each unit, and its lowest bit in the value. */
const unitsOf = ({ memory, units }: Access, address: number): { at: number; low: number }[] =>
  Array.from({ length: units }, (_, index) => ({
    at: (address + index) % memory.size,
    low: shiftOf(memory, units, index),
  }));

function combine(
  left: AbstractValue,
  right: AbstractValue,
  operate: (a: number, b: number) => number,
): AbstractValue | undefined {
  if (!left.values || !right.values) return undefined;
  const results: number[] = [];
  for (const a of left.values) for (const b of right.values) results.push(operate(a, b));
  return oneOf(results);
}

function bitsOf({ values, min, max }: AbstractValue, low: number, width: number): AbstractValue {
  if (values) return oneOf(values.map((value) => extractBits(value, low, width)));
  const isWithin = min >= 0 && max < 2 ** (low + width);
  return isWithin
    ? { min: Math.floor(min / 2 ** low), max: Math.floor(max / 2 ** low) }
    : { min: 0, max: 2 ** width - 1 };
}
