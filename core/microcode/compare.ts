// Runs an instruction's statements and its micro-steps from the same seeded states, and reports where they part.
import { Decoder, type Decoded } from "../isa/encoding/decoder";
import { renderInstance } from "../isa/encoding/render";
import { extractBits } from "../isa/meaning/arithmetic";
import { withDefaultCycle } from "../isa/meaning/cycles";
import { cellsRead } from "../isa/meaning/effects";
import { type Routine, someAction } from "../isa/meaning/ir";
import { lowerInstruction } from "../isa/meaning/lower-instruction";
import { evaluateConstant } from "../isa/meaning/routines";
import { contains } from "../isa/memory";
import { ControlStore, variantsOf } from "../isa/microcode/control-store";
import type { OpcodeUse } from "../isa/microcode/opcodes";
import { type Cpu, type Pattern, type Register, addressOf } from "../isa/model";
import { Machine } from "../machine/machine";
import { Abort } from "../machine/stop";
import { type Diagnostic, attempt, warningAt } from "../text/diagnostic";
import { hex } from "../text/numbers";

/** Trials are spread over the opcodes, within these bounds for each. */
const TRIALS = { total: 1024, least: 4, most: 48 };
const MOST_FILLED_UNITS = 2 ** 16;

/** Numbers by the name of their place. */
type FinalState = Map<string, number>;

export function compareWithStatements(store: ControlStore, diagnostics: Diagnostic[]): void {
  const cpu = store.microcode.cpu();
  const claims = store.opcodes.all.flatMap((opcode) => store.opcodes.claimsOf(opcode));
  const isCompared = ({ steps, runsSteps, body }: Pattern): boolean =>
    steps !== undefined && body.length > 0 && (!runsSteps || body.some(({ kind }) => kind === "cycles"));
  const compared = claims.filter(({ shape }) => isCompared(shape.pattern));
  if (compared.length === 0 || !cpu.counter) return;
  const comparison = new Comparison(cpu, store, claims);
  const trials = Math.min(TRIALS.most, Math.max(TRIALS.least, Math.floor(TRIALS.total / compared.length)));
  const reported = new Set<Pattern>();
  for (const claim of compared) {
    const { pattern } = claim.shape;
    for (let trial = 0; trial < trials && !reported.has(pattern); trial++) {
      // A mistake in the statements has its own message.
      const difference = attempt([], () => comparison.try(claim));
      if (!difference) continue;
      diagnostics.push(warningAt(pattern.declaration, "steps-differ", difference));
      reported.add(pattern);
    }
  }
}

class Comparison {
  private readonly machine: Machine;
  private readonly visible: readonly Register[];
  /** The shortest instruction. Running it first leaves the hidden registers as the hardware has them at a fetch. */
  private readonly opener: OpcodeUse | undefined;
  private seed = 0x2545f491;

  constructor(
    private readonly cpu: Cpu,
    private readonly store: ControlStore,
    claims: readonly OpcodeUse[],
  ) {
    this.machine = new Machine(cpu);
    this.visible = cpu.registers.filter(({ hidden, view, device, count }) => !hidden && !view && !device && !count);
    const lengthOf = (claim: OpcodeUse): number =>
      Math.max(...variantsOf(store.ofClaim(claim)).map(({ sequence }) => sequence.steps.length));
    if (!store.microcode.hasMeanings) return;
    this.opener = claims.filter(({ shape }) => shape.pattern.steps).sort((a, b) => lengthOf(a) - lengthOf(b))[0];
    for (const storage of this.machine.state.storages) {
      const { size, unitBits } = storage.memory;
      for (let address = 0; address < Math.min(size, MOST_FILLED_UNITS); address++)
        storage.write(address, this.random(unitBits));
    }
  }

  /** Says how the two differ on one more state, if they do. */
  try(claim: OpcodeUse): string | undefined {
    const { machine, cpu } = this;
    const { hasMeanings } = this.store.microcode;
    return machine.interpreter.tentatively(() => {
      const chosen = [...this.visible, ...cpu.registers.filter((register) => this.isInput(register))];
      for (const { cell, width } of chosen) machine.interpreter.setCell(cell, this.edgeOrRandom(Math.min(width, 32)));
      const opener = this.opener && this.place(this.opener);
      if (opener) this.run(this.lower(opener, true));
      const decoded = this.place(claim);
      if (!decoded) return undefined;
      const routines = [this.lower(decoded, false), this.lower(decoded, true)];
      const [stated, stepped] = routines.map((routine) => this.outcomeOf(routine));
      if (!stated || !stepped) return undefined;
      const { runsSteps, body } = claim.shape.pattern;
      const written = body.flatMap((statement) => (statement.kind === "cycles" ? statement.value : []));
      if (runsSteps)
        stated.set(
          "cycles",
          written.reduce((sum, value) => sum + evaluateConstant(cpu.scope, value), 0),
        );
      const text = `\`${renderInstance(cpu.dialect, decoded, decoded.anchors) || hex(claim.opcode)}\``;
      const places = hasMeanings ? [...new Set([...stated.keys(), ...stepped.keys()])] : ["cycles"];
      const place = places.find((each) => stated.get(each) !== stepped.get(each));
      if (place === undefined) return undefined;
      if (place === "cycles")
        return `${text} has \`cycles\` of ${stated.get(place)}, but its micro-steps take ${stepped.get(place)}`;
      const read = new Set(routines.flatMap((routine) => [...cellsRead(routine)]));
      const state = this.visible
        .filter((register) => read.has(register.cell) || register.name === place)
        .map((register) => `${register.name} = ${hex(machine.read(register), register.width)}`);
      const shown = (outcome: FinalState): string => (outcome.has(place) ? hex(outcome.get(place) ?? 0) : "unchanged");
      const result = `\`${place}\` is ${shown(stated)} by the statements, but ${shown(stepped)} by the micro-steps`;
      return `after ${text}, ${result} (from ${state.join(", ")})`;
    });
  }

  private isInput({ name, view, count }: Register): boolean {
    return !view && !count && this.store.wiring.address.some((pin) => pin.role === "input" && pin.name === name);
  }

  private random(bits: number): number {
    this.seed ^= this.seed << 13;
    this.seed ^= this.seed >>> 17;
    this.seed ^= this.seed << 5;
    return this.seed >>> (32 - bits);
  }

  /** Flags depend on results such as 0, which even draws would seldom give. */
  private edgeOrRandom(bits: number): number {
    return [0, 1, 2 ** bits - 1, 2 ** (bits - 1)].at(this.random(4)) ?? this.random(bits);
  }

  /** Puts an instruction with this opcode where the counter stands. */
  private place({ opcode, shape }: OpcodeUse): Decoded | undefined {
    const { cpu, machine } = this;
    const { codeMemory: memory, position } = machine;
    const { layouts } = Decoder.of(cpu, memory);
    if (layouts.stepBits !== memory.unitBits) return undefined;
    if (layouts.stepBits !== Decoder.of(cpu, cpu.codeMemory).layouts.stepBits) return undefined;
    const pieces = layouts.encode({ shape, codes: shape.slots.map(({ type }) => this.random(type.width)) });
    pieces[0] = ((pieces[0] & ~this.store.opcodes.mask) | opcode) >>> 0;
    const storage = machine.state.storages[memory.index];
    const addresses = pieces.map((_, index) => addressOf(cpu, memory, position + index));
    const isDevice = (address: number): boolean =>
      cpu.devices.some(({ place }) => place?.memory === memory && contains(place.addresses, address));
    if (addresses.some((address) => isDevice(address) || storage.isFullAt(address))) return undefined;
    addresses.forEach((address, index) => storage.write(address, pieces[index]));
    const decoded = machine.fetcher.decode(memory, position);
    return decoded?.shape === shape ? decoded : undefined;
  }

  private lower(decoded: Decoded, runsSteps: boolean): Routine {
    const { position: here, counter } = this.machine;
    const next = extractBits(here + decoded.pieces.length, 0, counter.register.width);
    return withDefaultCycle(lowerInstruction(this.cpu, decoded, { here, next }, decoded.anchors, { runsSteps }));
  }

  private run(routine: Routine): string | undefined {
    try {
      this.machine.interpreter.run(routine);
      return undefined;
    } catch (thrown) {
      if (thrown instanceof Abort) return thrown.stop.reason;
      throw thrown;
    }
  }

  /** Nothing if the routine waits, faults or traps, which steps cannot say. */
  private outcomeOf(routine: Routine): FinalState | undefined {
    const { machine } = this;
    const { state } = machine;
    return machine.interpreter.tentatively(() => {
      const { cycles } = state;
      const stop = this.run(routine);
      if ((stop && stop !== "halt") || someAction(routine.actions, ({ op }) => op === "trap")) return undefined;
      const outcome: FinalState = new Map(this.visible.map((register) => [register.name, machine.read(register)]));
      const before = new Map<string, number>();
      for (const change of machine.journal.changes) {
        if (!("address" in change) || !("before" in change) || change.memory.hidden) continue;
        const place = `${change.memory.name}[${hex(change.address, change.memory.addressBits)}]`;
        const unit = state.storages[change.memory.index].read(change.address);
        if (!before.has(place)) before.set(place, change.before);
        if (unit !== before.get(place)) outcome.set(place, unit);
      }
      machine.journal.output.forEach((byte, index) => outcome.set(`printed byte ${index + 1}`, byte));
      outcome.set("halted", Number(stop === "halt"));
      // Steps that have no meanings do not know that they halt.
      if (stop !== "halt") outcome.set("cycles", state.cycles - cycles);
      return stop === "halt" && !this.store.microcode.hasMeanings ? undefined : outcome;
    });
  }
}
