// What `import … from "wirewrap"` gives. Everything here keeps working in later releases.

export interface Cpu {
  readonly id: string;
  readonly memories: readonly { readonly name: string; readonly unitBits: number; readonly size: number }[];
  readonly registers: readonly { readonly name: string; readonly width: number }[];
}

export interface Problem {
  readonly severity: "error" | "warning" | "hint";
  /** Names the kind of problem, such as `unknown-name`. Messages may be reworded; codes stay. */
  readonly code: string;
  readonly message: string;
  readonly path: string;
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
}

export interface AssembleOptions {
  /** The file that the text stands for: includes are sought beside it. By default `main.asm` in the working folder. */
  readonly path?: string;
  readonly includeFolders?: readonly string[];
  readonly defines?: Readonly<Record<string, string | number>>;
}

/** Units at consecutive addresses of one memory. */
export interface Segment {
  readonly memory: string;
  readonly address: number;
  readonly units: readonly number[];
}

export interface Program {
  /** Whether there are no errors. If there are, the segments are incomplete and the program cannot be run. */
  readonly isValid: boolean;
  readonly problems: readonly Problem[];
  readonly segments: readonly Segment[];
  /** The values of labels and constants. */
  readonly symbols: ReadonlyMap<string, number | bigint>;
}

export interface RunOptions {
  /** What is typed on the console. */
  readonly input?: string;
  /** By default a billion. */
  readonly maxSteps?: number;
  /** Registers and input ports to set after reset. */
  readonly set?: Readonly<Record<string, number>>;
}

export interface Outcome {
  readonly stop: "halt" | "idle" | "input" | "steps" | "fault";
  /** After a fault, its cause and address. */
  readonly fault: string | undefined;
  readonly steps: number;
  readonly cycles: number;
  /** What the program printed on its console. */
  readonly output: string;
  readonly registers: Readonly<Record<string, number>>;
  read(memory: string, address: number): number;
}

/** One instruction that has run. Its writes are listed even where they leave a value as it was. */
export interface Step {
  /** Counted from 0. */
  readonly step: number;
  readonly address: number;
  /** The instruction as the disassembler writes it. */
  readonly text: string;
  /** The registers and flags that it wrote, without the program counter. */
  readonly registers: Readonly<Record<string, number>>;
  /** The units that it stored, in memories and devices. */
  readonly stores: readonly { readonly memory: string; readonly address: number; readonly value: number }[];
}

export interface Machine {
  /** Why the last call of `step` ran nothing, or ran the program's last instruction. */
  readonly stop: Outcome["stop"] | undefined;
  readonly registers: Readonly<Record<string, number>>;
  /** Runs one instruction. Gives nothing if the machine has halted, has a fault or waits for a key. */
  step(): Step | undefined;
  /** Sets a register or an input port. */
  set(name: string, value: number): void;
  read(memory: string, address: number): number;
}

/** Takes a bundled CPU's id, or the path of a `.isa` file. Throws if that is missing or has errors. */
export function loadCpu(name: string): Cpu;

/** Mistakes in the text are in the result; they are never thrown. */
export function assemble(cpu: Cpu, text: string, options?: AssembleOptions): Program;

/** Runs on a fresh machine. Throws if the program is not valid. */
export function run(program: Program, options?: RunOptions): Outcome;

/** Makes a fresh machine that stands at the first instruction. Throws if the program is not valid. */
export function start(program: Program, options?: Omit<RunOptions, "maxSteps">): Machine;
