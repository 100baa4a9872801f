// Finds the mistakes in a description's microcode and lookup ROMs.
import { describeShape } from "../isa/encoding/render";
import { type Action, type Value, someAction } from "../isa/meaning/ir";
import { createEmitter } from "../isa/meaning/lower-call";
import { lowerValue } from "../isa/meaning/lower-expression";
import { lowerStatements } from "../isa/meaning/lower-statement";
import { variablePlace } from "../isa/meaning/places";
import { termOf } from "../isa/meaning/term";
import { unsignedBounds } from "../isa/meaning/values";
import { ControlStore, type Sequence, variantsOf } from "../isa/microcode/control-store";
import { WordLowering } from "../isa/microcode/lower-word";
import type { OpcodeUse } from "../isa/microcode/opcodes";
import type { MicroStep } from "../isa/microcode/sequencer";
import { readWiring } from "../isa/microcode/wiring";
import type { Cpu, Microcode } from "../isa/model";
import { Scope } from "../isa/scope";
import { type Diagnostic, attempt, errorAt, isError, warningAt } from "../text/diagnostic";
import { counted, hex } from "../text/numbers";
import { compareWithStatements } from "./compare";
import { lowerLookup } from "./rom-images";

/** Microcode that a file only inherits, and that gives no meanings, is left alone until something needs it. */
export function checkRoms(cpu: Cpu): Diagnostic[] {
  const { microcode } = cpu;
  const diagnostics = microcode?.isOwn || microcode?.hasMeanings ? checkMicrocode(microcode) : [];
  for (const rom of cpu.lookupRoms) attempt(diagnostics, () => lowerLookup(cpu, rom, diagnostics));
  return diagnostics;
}

/** What a run needs beyond the check of its instructions' meanings, which meets the mistakes in their steps. */
export function checkRunningMicrocode({ microcode }: Cpu): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  if (microcode?.hasMeanings) checkSignalMeanings(microcode, diagnostics);
  return diagnostics;
}

/** `isForImages` says that the ROM must hold every instruction, also those that a file adds with statements alone. */
export function checkMicrocode(microcode: Microcode, isForImages = microcode.isOwn): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  readWiring(microcode, diagnostics);
  checkSignalMeanings(microcode, diagnostics);
  const store = diagnostics.some(isError) ? undefined : attempt(diagnostics, () => ControlStore.of(microcode));
  if (!store) return diagnostics;
  new StoreCheck(store, diagnostics).run();
  for (const { steps, alias, declaration } of isForImages ? microcode.cpu().instructions : []) {
    const message = "this instruction has no micro-steps, so the control ROM only fetches it";
    if (!steps && !alias) diagnostics.push(warningAt(declaration, "suspicious-steps", message));
  }
  if (!diagnostics.some(isError) && microcode.isOwn)
    attempt(diagnostics, () => compareWithStatements(store, diagnostics));
  // Many opcodes share a mistake, and one message for each place is enough.
  const places = diagnostics.map(({ span, code }) => `${span.file.path}:${span.start}:${code}`);
  return diagnostics.filter((_, index) => places.indexOf(places[index]) === index);
}

/** Names and widths, whatever the word. */
function checkSignalMeanings({ cpu, signals, buses }: Microcode, diagnostics: Diagnostic[]): void {
  const { scope, counter } = cpu();
  const emitter = createEmitter(counter, { diagnostics });
  emitter.wires = ({ kind, width }) =>
    kind === "bus"
      ? variablePlace(emitter, { signed: false, width })
      : termOf(emitter.local(unsignedBounds(width)), width);
  for (const { meaning } of signals) lowerStatements({ emitter, scope: new Scope(scope) }, meaning);
  for (const { undriven } of buses) if (undriven) attempt(diagnostics, () => lowerValue({ emitter, scope }, undriven));
}

class StoreCheck {
  private readonly cpu: Cpu;
  /** By word: what it adds to the counter; nothing if it jumps or halts. */
  private readonly advances = new Map<bigint, number | undefined>();
  private readonly faulty = new Set<bigint>();
  private firstFetch: string | undefined;

  constructor(
    private readonly store: ControlStore,
    private readonly diagnostics: Diagnostic[],
  ) {
    this.cpu = store.microcode.cpu();
  }

  run(): void {
    const { store, diagnostics } = this;
    for (const opcode of store.opcodes.all) {
      const [first, ...others] = store.opcodes.claimsOf(opcode);
      attempt(diagnostics, () => {
        for (const { sequence } of variantsOf(store.withInterrupts(opcode)))
          for (const step of sequence.steps) this.checkStep(step);
        if (first) this.checkClaim(first);
        for (const other of others) this.checkSharing(first, other);
      });
      if (diagnostics.some(({ code }) => code === "meaning-too-large" || code === "limit")) return;
    }
  }

  private checkStep(step: MicroStep): number | undefined {
    const { store, diagnostics } = this;
    const word = store.wordOf(step.lines);
    if (this.advances.has(word) && !this.faulty.has(word)) return this.advances.get(word);
    const known = diagnostics.length;
    const emitter = createEmitter(this.cpu.counter);
    if (!store.isSkipped(step.lines))
      attempt(diagnostics, () => new WordLowering(emitter, store.microcode, step, diagnostics).lower(0));
    if (diagnostics.length > known) this.faulty.add(word);
    this.advances.set(word, this.faulty.has(word) ? undefined : this.advanceOf(emitter.finish().actions));
    return this.advances.get(word);
  }

  private advanceOf(actions: readonly Action[]): number | undefined {
    const cell = this.cpu.counter?.register.cell;
    const setsCounter = (action: Action): boolean => action.op === "setCell" && action.cell === cell;
    if (someAction(actions, ({ op }) => op === "halt" || op === "fault")) return undefined;
    if (!someAction(actions, setsCounter)) return 0;
    const locals = new Map(
      actions.flatMap((action) => (action.op === "setLocal" ? [[action.local, action.value]] : [])),
    );
    const addedTo = (value: Value | undefined): number | undefined => {
      if (value?.op === "cell") return value.cell === cell ? 0 : undefined;
      if (value?.op === "local") return addedTo(locals.get(value.local));
      if (value?.op === "extract") return value.low === 0 ? addedTo(value.source) : undefined;
      if (value?.op !== "binary" || value.operator !== "+" || value.right.op !== "constant") return undefined;
      return addedTo(value.left) === 0 ? value.right.value : undefined;
    };
    const write = actions.find(setsCounter);
    return write && "value" in write ? addedTo(write.value) : undefined;
  }

  private checkClaim(claim: OpcodeUse): void {
    const { store } = this;
    const { pattern } = claim.shape;
    if (!pattern.steps) return;
    const sequences = variantsOf(store.ofClaim(claim)).map(({ sequence }) => sequence);
    const name = pattern.syntax ? `\`${describeShape(claim.shape)}\`` : "this instruction";
    const warn = (message: string): void =>
      void this.diagnostics.push(warningAt(pattern.declaration, "suspicious-steps", message));

    const fetchOf = ({ steps, fetchLength }: Sequence): string =>
      steps
        .slice(0, fetchLength)
        .map(({ lines }) => store.wordOf(store.withoutEnd(lines)))
        .join();
    const fetch = [...new Set(sequences.map(fetchOf))].sort().join(" ");
    if (fetch !== (this.firstFetch ??= fetch))
      warn(`${name} has a fetch of its own, but the control ROM still sees the previous opcode then`);

    const isEndless = ({ steps }: Sequence): boolean =>
      steps.length < store.wiring.length && !store.ends(store.fill) && !steps.some(({ lines }) => store.ends(lines));
    if (store.wiring.ending?.placement === "on" && sequences.some(isEndless))
      warn(`no micro-step of ${name} resets the step counter`);

    if (!store.microcode.hasMeanings || !this.cpu.counter || !pattern.syntax) return;
    const length = store.opcodes.lengthOf(claim.shape);
    for (const sequence of sequences) {
      const advances = store.timedSteps(sequence).map((step) => this.checkStep(step));
      const total = advances.reduce<number>((sum, advance) => sum + (advance ?? NaN), 0);
      if (!Number.isNaN(total) && total !== length && total > 0)
        warn(`the micro-steps of ${name} count the counter up by ${total}, but it is ${counted(length, "unit")} long`);
    }
  }

  private checkSharing(first: OpcodeUse, other: OpcodeUse): void {
    const { store } = this;
    if (store.keyOf(store.ofClaim(first)) === store.keyOf(store.ofClaim(other))) return;
    const [one, another] = [first, other].map(({ shape }) => `\`${describeShape(shape)}\``);
    const message = `${another} has other micro-steps than ${one}, but to the control ROM both are the opcode ${hex(first.opcode)}`;
    const notes = [{ span: first.shape.pattern.declaration, message: "the other one" }];
    this.diagnostics.push(errorAt(other.shape.pattern.declaration, "not-in-address", message, { notes }));
  }
}
