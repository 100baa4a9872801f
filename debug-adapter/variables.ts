// The Variables view. Each variable has an expression that names it, by which it is edited, watched and shown.
import type { DebugProtocol } from "@vscode/debugprotocol";
import { type Display, showText, showUnits, showValue } from "../core/debug/display";
import { type StackLayout, findStack } from "../core/debug/stack";
import type { MemorySpan } from "../core/debug/watch";
import type { Register } from "../core/isa/model";
import { InputError } from "../core/text/diagnostic";
import { hex } from "../core/text/numbers";
import type { Debuggee } from "./debuggee";

const STACK_ENTRIES = 16;
const PREVIEWED = 8;
const MOST_UNPAGED = 4096;
const SCOPE_HINTS = new Map([
  ["Operands and locals", "locals"],
  ["Registers", "registers"],
]);

/** Gives some of a variable's children. */
type Children = (start: number, count: number) => DebugProtocol.Variable[];

const listed =
  (all: () => DebugProtocol.Variable[]): Children =>
  (start, count) =>
    all().slice(start, start + count);

export class Variables {
  display: Display = "hex";
  private readonly displays = new Map<string, Display>();
  private readonly children: Children[] = [];
  private readonly references = new Map<string, number>();
  private stack: StackLayout | undefined | null = null;

  constructor(private readonly debuggee: Debuggee) {}

  setDisplay(display: Display, expression?: string): void {
    if (expression !== undefined) this.displays.set(expression, display);
    else {
      this.display = display;
      this.displays.clear();
    }
  }

  displayOf(expression: string, format?: DebugProtocol.ValueFormat): Display {
    return this.displays.get(expression) ?? (format?.hex ? "hex" : this.display);
  }

  /** `frameId` counts from 1. */
  scopes(frameId: number): DebugProtocol.Scope[] {
    const { registers, devices, memories } = this.debuggee.machine.cpu;
    const own = registers.filter(({ hidden, device }) => !hidden && !device);
    const ofRegisters = (some: readonly Register[]): Children | undefined =>
      some.length > 0 ? listed(() => some.map((each) => this.register(each))) : undefined;
    const members = (device: string | undefined): DebugProtocol.Variable[] => [
      ...registers
        .filter((each) => each.device === device && (device || each.hidden))
        .map((each) => this.register(each)),
      ...memories
        .filter(({ name, hidden }) => (device ? name.startsWith(`${device}.`) : hidden && !name.includes(".")))
        .map((memory) => this.stretch(memory.name.replace(/.*\./, ""), { memory, address: 0, count: memory.size })),
    ];
    const stateful = devices.filter(({ name }) => members(name).length > 0);
    const groups = (): DebugProtocol.Variable[] =>
      stateful.map(({ name }) => ({
        name,
        value: "",
        variablesReference: this.reference(
          `device ${name}`,
          listed(() => members(name)),
        ),
      }));
    this.stack ??= findStack(this.debuggee.machine.cpu);
    const { stack } = this;
    const data = [...this.debuggee.labels].filter(([, { count }]) => count > 0);
    const flags = own.filter(({ role }) => role === "flag");
    // VS Code opens only the first scope, so there the flags are its first row.
    const hasFlagRow = this.debuggee.given.isExtension && flags.length > 0;
    const plain = (): DebugProtocol.Variable[] => {
      const rows = own.filter(({ role }) => role === "register").map((each) => this.register(each));
      return hasFlagRow ? [this.flagRow(flags), ...rows] : rows;
    };
    const isInner = frameId <= (this.debuggee.point?.frames.length ?? 0);
    const { hardware, machine } = this.debuggee;
    const all: [string, Children | undefined | false][] = [
      ["Operands and locals", isInner && listed(() => this.locals(frameId))],
      ["Hardware", hardware && listed(() => hardware.variables(machine, this.display))],
      ["Registers", listed(plain)],
      ["Flags", !hasFlagRow && ofRegisters(flags)],
      ["Ports", ofRegisters(own.filter(({ role }) => role === "input" || role === "output"))],
      ["Stack", stack && listed(() => this.stackEntries(stack))],
      [
        "Data",
        data.length > 0 &&
          ((start, count) =>
            data.slice(start, start + count).map(([{ name }, stretch]) => this.stretch(name, stretch))),
      ],
      ["Devices", stateful.length > 0 && listed(groups)],
      ["Internal", members(undefined).length > 0 && listed(() => members(undefined))],
      ["Time", listed(() => this.counts())],
    ];
    return all.flatMap(([name, children], index) => {
      if (!children) return [];
      const variablesReference = this.reference(index === 0 ? `locals ${frameId}` : name, children);
      return { name, variablesReference, expensive: false, presentationHint: SCOPE_HINTS.get(name) };
    });
  }

  locals(frameId: number): DebugProtocol.Variable[] {
    const locals = this.debuggee.point?.frames.at(frameId - 1)?.locals() ?? [];
    return locals.map(({ name, value, width, written }) => ({
      name,
      value: showValue(value, width, this.display) + (written ? ` (${written})` : ""),
      variablesReference: 0,
      presentationHint: { attributes: ["readOnly"] },
    }));
  }

  private flagRow(flags: readonly Register[]): DebugProtocol.Variable {
    const each = (): DebugProtocol.Variable[] => flags.map((flag) => this.register(flag));
    const value = each()
      .map((flag) => `${flag.name}=${flag.value}`)
      .join(" ");
    return { name: "Flags", value, variablesReference: this.reference("Flags", listed(each)) };
  }

  list({ variablesReference, start = 0, count, filter }: DebugProtocol.VariablesArguments): DebugProtocol.Variable[] {
    const children = this.children[variablesReference - 1] as Children | undefined;
    if (!children) throw new InputError("these variables are no longer there");
    const found = children(start, Math.min(count || MOST_UNPAGED, MOST_UNPAGED));
    return filter === "named" ? found.filter(({ name }) => !name.startsWith("[")) : found;
  }

  /** The expression for a child that was shown. */
  expressionOf(variablesReference: number, name: string): string {
    const [key = ""] = [...this.references].find(([, reference]) => reference === variablesReference) ?? [];
    const array = /^elements (\S+)/.exec(key)?.[1];
    const expression = array
      ? array + name
      : this.list({ variablesReference }).find((each) => each.name === name)?.evaluateName;
    if (!expression) throw new InputError(`\`${name}\` is no place in the machine`);
    return expression;
  }

  /** The parts of an answer that let a client open or locate some memory. */
  opening(
    { memory, address, count }: MemorySpan,
    isRange: boolean,
  ): Pick<DebugProtocol.Variable, "variablesReference" | "indexedVariables" | "memoryReference"> {
    const memoryReference = this.debuggee.addresses.referenceTo(memory, address);
    if (!isRange) return { variablesReference: 0, memoryReference };
    const children: Children = (start, wanted) =>
      Array.from({ length: Math.max(0, Math.min(wanted, count - start)) }, (_, index) => {
        const at = (address + start + index) % memory.size;
        return this.stretch(`[${hex(at, memory.addressBits)}]`, { memory, address: at, count: 1 });
      });
    return {
      variablesReference: this.reference(`elements ${memory.name} ${address} ${count}`, children),
      indexedVariables: count,
      memoryReference,
    };
  }

  /** The same thing always gets the same number, so the table does not grow with each stop. */
  private reference(key: string, children: Children): number {
    const reference = this.references.get(key) ?? this.children.length + 1;
    this.references.set(key, reference);
    this.children[reference - 1] = children;
    return reference;
  }

  register(register: Register): DebugProtocol.Variable {
    const { machine } = this.debuggee;
    const { name: evaluateName, width, count } = register;
    const name = evaluateName.replace(/.*\./, "");
    const type = `u${width}${count === undefined ? "" : `[${count}]`}`;
    const show = (index: number, expression: string): string =>
      showValue(machine.read(register, index), width, this.displayOf(expression));
    if (count === undefined) return { name, evaluateName, type, value: show(0, evaluateName), variablesReference: 0 };
    const elements: Children = (start, wanted) =>
      Array.from({ length: Math.max(0, Math.min(wanted, count - start)) }, (_, offset) => {
        const element = `[${start + offset}]`;
        return {
          name: element,
          evaluateName: evaluateName + element,
          value: show(start + offset, evaluateName + element),
          variablesReference: 0,
        };
      });
    return {
      name,
      type,
      value: type,
      indexedVariables: count,
      variablesReference: this.reference(`elements ${evaluateName}`, elements),
    };
  }

  stretch(name: string, stretch: MemorySpan): DebugProtocol.Variable {
    const { memory, address, count } = stretch;
    const evaluateName = `${memory.name}[${hex(address, memory.addressBits)}${count === 1 ? "" : `..+${count}`}]`;
    const display = this.displayOf(evaluateName);
    const units = Array.from({ length: Math.min(count, 8 * PREVIEWED) }, (_, index) =>
      this.debuggee.machine.peek(memory, (address + index) % memory.size),
    );
    const letters = units.at(-1) === 0 ? units.slice(0, -1) : units;
    const isText =
      display === "text" ||
      (!this.displays.has(evaluateName) &&
        letters.length > 2 &&
        letters.every((unit) => unit < 127 && (unit >= 32 || unit === 10 || unit === 13)));
    const preview = isText ? showText(letters) : showUnits(units.slice(0, PREVIEWED), memory.unitBits, display);
    const value =
      count === 1
        ? showValue(units[0], memory.unitBits, display)
        : preview + (count > (isText ? units.length : PREVIEWED) ? "…" : "");
    return { name, evaluateName, value, ...this.opening(stretch, count !== 1) };
  }

  /** From the pointer towards the older entries. */
  private stackEntries({ pointer, memory, units, growsUp }: StackLayout): DebugProtocol.Variable[] {
    const { machine, addresses } = this.debuggee;
    return Array.from({ length: STACK_ENTRIES }, (_, index) => {
      const offset = index * units * (growsUp ? -1 : 1);
      const address = (((machine.read(pointer) + offset) % memory.size) + memory.size) % memory.size;
      const width = units * memory.unitBits;
      const evaluateName = `${memory.name}${units > 1 ? `.u${width}` : ""}[${hex(address, memory.addressBits)}]`;
      const value = showValue(machine.peek(memory, address, units), width, this.displayOf(evaluateName));
      return {
        name: `${pointer.name}${growsUp ? "−" : "+"}${Math.abs(offset)}`,
        evaluateName,
        value,
        variablesReference: 0,
        memoryReference: addresses.referenceTo(memory, address),
      };
    });
  }

  private counts(): DebugProtocol.Variable[] {
    const { machine, lastStop } = this.debuggee;
    const { steps, cycles } = machine.state;
    const counts = {
      instructions: steps,
      cycles,
      "instructions since the last stop": steps - lastStop.steps,
      "cycles since the last stop": cycles - lastStop.cycles,
    };
    return Object.entries(counts).map(([name, value]) => ({
      name,
      value: String(value),
      variablesReference: 0,
      presentationHint: { attributes: ["readOnly"] },
    }));
  }
}
