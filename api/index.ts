// The package's functions. What they hand out is plain data; the inner objects stay here, so those are free to change.
import { Disk } from "../cli/disk";
import { BUNDLE, absolute } from "../cli/host";
import { assemble as assembleSources } from "../core/project/assemble";
import { type Program, isNamed } from "../core/program/program";
import { type Retired, Stepper, shownWithoutCounter } from "../core/debug/retirement";
import { renderFetched } from "../core/isa/encoding/render";
import { type Cpu, type Register, addressOf, findNamed } from "../core/isa/model";
import type { Machine } from "../core/machine/machine";
import { Runner } from "../core/machine/runner";
import { Catalog } from "../core/project/catalog";
import { describeFault } from "../core/project/faults";
import { setPlace } from "../core/project/initial-values";
import { SourceMap } from "../core/project/source-map";
import { startMachine } from "../core/project/start";
import { decodeOutput, decodeText } from "../core/text/decode";
import { type Diagnostic, InputError, isError } from "../core/text/diagnostic";
import { folderOf } from "../core/text/paths";
import { SourceFile, placeOf } from "../core/text/source-file";
import type * as Public from "./wirewrap";

const MOST_STEPS = 1e9;

const catalog = new Catalog(new Disk(), BUNDLE);
const cpus = new WeakMap<Public.Cpu, Cpu>();
const programs = new WeakMap<Public.Program, { cpu: Cpu; program: Program }>();

function refuse(message: string): never {
  throw new InputError(message);
}

function requireValid(diagnostics: readonly Diagnostic[]): void {
  const error = diagnostics.find(isError);
  if (error) refuse(`${placeOf(error.span)}: ${error.message}`);
}

const shownRegisters = ({ registers }: Cpu): Register[] =>
  registers.filter(({ hidden, count }) => !hidden && count === undefined);

function problemOf({ severity, code, message, span: { file, start } }: Diagnostic): Public.Problem {
  const { line, column } = file.positionAt(start);
  return { severity, code, message, path: file.path, line: line + 1, column: column + 1 };
}

const registersOf = (machine: Machine): Record<string, number> =>
  Object.fromEntries(shownRegisters(machine.cpu).map((register) => [register.name, machine.read(register)]));

function readUnit(machine: Machine, name: string, address: number): number {
  const { cpu } = machine;
  const memory = findNamed(cpu.memories, name) ?? refuse(`${cpu.id} has no memory \`${name}\``);
  if (!Number.isInteger(address) || address < 0 || address >= memory.size)
    refuse(`${address} is no address of \`${memory.name}\``);
  return machine.peek(memory, address);
}

export const loadCpu: typeof Public.loadCpu = (name) => {
  const cpu = catalog.find(name, absolute("."));
  requireValid(catalog.checkBeforeUse(cpu));
  const shown = {
    id: cpu.id,
    memories: cpu.memories.flatMap(({ hidden, name, unitBits, size }) => (hidden ? [] : { name, unitBits, size })),
    registers: shownRegisters(cpu).map(({ name, width }) => ({ name, width })),
  };
  cpus.set(shown, cpu);
  return shown;
};

export const assemble: typeof Public.assemble = (given, text, options = {}) => {
  const { path = "main.asm", includeFolders = [], defines = {} } = options;
  const cpu = cpus.get(given) ?? refuse("`assemble` takes a CPU from `loadCpu`");
  // As if it came from a file: the caller may have left its byte-order mark or end mark in.
  const file = new SourceFile(absolute(path), decodeText(Buffer.from(text)));
  const sources = {
    entries: [file],
    files: catalog.files,
    includeFolders: includeFolders.map(absolute),
    defines: new Map(Object.entries(defines).map(([name, value]) => [name, String(value)])),
    workingFolder: folderOf(file.path),
  };
  const program = assembleSources(cpu, sources, catalog.bundle.frontEnds);
  const shown = {
    isValid: !program.diagnostics.some(isError),
    problems: program.diagnostics.map(problemOf),
    segments: [...program.image].flatMap(([memory, { segments }]) => segments.map((each) => ({ memory, ...each }))),
    symbols: new Map(
      program.symbols.filter(isNamed).flatMap(({ name, value }) => (value === undefined ? [] : [[name, value]])),
    ),
  };
  programs.set(shown, { cpu, program });
  return shown;
};

export const run: typeof Public.run = (given, { input = "", maxSteps = MOST_STEPS, set = {} } = {}) => {
  const { cpu, program } = programs.get(given) ?? refuse("`run` takes a program from `assemble`");
  requireValid(program.diagnostics);
  const printed: number[] = [];
  const options = { cpu, images: [program.image], programs: [program], main: program, set: Object.entries(set) };
  const machine = startMachine(options, ({ state }) => (state.console.onOutput = (byte) => printed.push(byte)));
  machine.state.console.feed(Buffer.from(input));
  const stop = new Runner(machine).run(maxSteps);
  return {
    stop: stop.reason,
    fault: stop.reason === "fault" ? describeFault(machine, stop, new SourceMap([program])).message : undefined,
    steps: machine.state.steps,
    cycles: machine.state.cycles,
    output: decodeOutput(Uint8Array.from(printed)),
    registers: registersOf(machine),
    read: (name, address) => readUnit(machine, name, address),
  };
};

function stepOf(machine: Machine, { step, memory, position, fetched, registers, units }: Retired): Public.Step {
  const { cpu } = machine;
  const written = registers.filter(({ isImplied }) => !isImplied);
  return {
    step,
    address: addressOf(cpu, memory, position),
    text: renderFetched(cpu.dialect, fetched?.decoded),
    registers: Object.fromEntries(written.map(({ register, value }) => [register.name, value])),
    stores: units.map(({ memory: { name }, address, value }) => ({ memory: name, address, value })),
  };
}

export const start: typeof Public.start = (given, { input = "", set = {} } = {}) => {
  const { cpu, program } = programs.get(given) ?? refuse("`start` takes a program from `assemble`");
  requireValid(program.diagnostics);
  const options = { cpu, images: [program.image], programs: [program], main: program, set: Object.entries(set) };
  const machine = startMachine(options);
  machine.state.console.feed(Buffer.from(input));
  const stepper = new Stepper(machine, shownWithoutCounter(machine));
  return {
    get stop() {
      return stepper.stop?.reason;
    },
    get registers() {
      return registersOf(machine);
    },
    step() {
      const retired = stepper.step();
      return retired && stepOf(machine, retired);
    },
    set: (name, value) => setPlace(machine, [program], name, value),
    read: (name, address) => readUnit(machine, name, address),
  };
};
