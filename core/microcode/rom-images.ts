// The contents of a description's ROMs, address by address. Each function may fail with a `Problem`.
import { extractBits } from "../isa/meaning/arithmetic";
import { type Routine, someAction, visitValues } from "../isa/meaning/ir";
import { lowerCode } from "../isa/meaning/routines";
import { ControlStore, sequenceFor } from "../isa/microcode/control-store";
import type { LookupRom } from "../isa/microcode/model";
import { type AddressPin, pinsOf } from "../isa/microcode/wiring";
import type { Cpu, Declared, Microcode } from "../isa/model";
import { Interpreter } from "../machine/interpreter";
import { Routines } from "../machine/routines";
import { State } from "../machine/state";
import { unlessAborted } from "../machine/stop";
import { type Diagnostic, fail } from "../text/diagnostic";
import { hex } from "../text/numbers";

export interface Rom extends Declared {
  readonly unitBits: number;
  readonly size: number;
  /** `width` bits of every unit, from bit `low`. The width is 32 at most. */
  read(low: number, width: number): number[];
}

export function controlRom(microcode: Microcode): Rom {
  const store = ControlStore.of(microcode);
  const { address: pins, data } = store.wiring;
  const unitBits = data.length / 2 ** pinsOf(store.wiring, "part").length;
  const size = 2 ** pins.length;
  const lineOf = new Map(pins.map((pin, line) => [pin, line]));
  const levelAt = (address: number, pin: AddressPin): number =>
    ((address >> (lineOf.get(pin) ?? 0)) & 1) ^ Number(pin.isInverted);
  const reader = (role: AddressPin["role"]): ((address: number) => number) => {
    const own = pinsOf(store.wiring, role);
    return (address) => own.reduce((sum, pin) => sum + levelAt(address, pin) * 2 ** pin.bit, 0);
  };
  const [opcodeAt, stepAt, partAt] = (["opcode", "step", "part"] as const).map(reader);
  let units: bigint[] | undefined;
  const allUnits = (): bigint[] => {
    const decisions = new Map(store.opcodes.all.map((opcode) => [opcode, store.withInterrupts(opcode)]));
    return Array.from({ length: size }, (_, address) => {
      const decision = decisions.get(opcodeAt(address)) ?? store.at(0);
      const sequence = sequenceFor(decision, (pin) => levelAt(address, pin));
      const word = store.wordOf(store.stepAt(sequence, stepAt(address)).lines);
      const part = partAt(address);
      return part === 0 ? word : word >> BigInt(part * unitBits);
    });
  };
  const read = (low: number, width: number): number[] => {
    const shift = BigInt(low);
    const kept = Math.min(width, unitBits - low);
    return (units ??= allUnits()).map((unit) => Number(BigInt.asUintN(kept, unit >> shift)));
  };
  const { name, documentation, declaration } = microcode;
  return { name, documentation, declaration, unitBits, size, read };
}

/** With `diagnostics`, it is a check, as for any meaning. */
export function lowerLookup(cpu: Cpu, rom: LookupRom, diagnostics?: Diagnostic[]): Routine {
  const address = { min: 0, max: rom.size - 1 };
  const routine = lowerCode(cpu, { body: rom.body, scope: cpu.scope }, { address }, { diagnostics });
  const formulaActions = ["setLocal", "if", "loop", "block", "leave", "fault"];
  let isFormula = !someAction(routine.actions, ({ op }) => !formulaActions.includes(op));
  visitValues(routine, ({ op }) => (isFormula &&= !["cell", "element", "clock", "steps", "keyWaiting"].includes(op)));
  if (!isFormula)
    fail(
      rom.declaration,
      "not-in-address",
      `\`${rom.name}\` uses the machine's state, but a ROM sees only its \`address\``,
    );
  return routine;
}

export function lookupRom(cpu: Cpu, rom: LookupRom): Rom {
  const read = (low: number, width: number): number[] => {
    const routine = lowerLookup(cpu, rom);
    const interpreter = new Interpreter(new State(cpu), new Routines(cpu));
    return Array.from({ length: rom.size }, (_, address) => {
      const value =
        unlessAborted(() => interpreter.run(routine, [address])) ??
        fail(rom.declaration, "fault", `the formula of \`${rom.name}\` faults at the address ${hex(address)}`);
      return extractBits(value, low, Math.min(width, rom.unitBits - low));
    });
  };
  return { ...rom, read };
}

export function romsOf(cpu: Cpu): Rom[] {
  const control = cpu.microcode ? [controlRom(cpu.microcode)] : [];
  return [...control, ...cpu.lookupRoms.map((rom) => lookupRom(cpu, rom))];
}
