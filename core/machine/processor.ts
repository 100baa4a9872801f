import type { Counter, Cpu, Memory } from "../isa/model";
import { InputError } from "../text/diagnostic";
import { Boundary } from "./boundary";
import type { Location } from "./call-stack";
import { Fetcher } from "./fetcher";
import { Interpreter } from "./interpreter";
import type { Journal } from "./journal";
import { Routines } from "./routines";
import { State } from "./state";

/** A state, and the parts that run meanings on it. */
export class Processor {
  readonly state: State;
  readonly counter: Counter;
  readonly routines: Routines;
  readonly interpreter: Interpreter;
  readonly fetcher: Fetcher;
  readonly boundary: Boundary;

  constructor(readonly cpu: Cpu) {
    if (!cpu.counter) throw new InputError(`${cpu.id} can only be assembled for: its description has no \`counter\``);
    this.counter = cpu.counter;
    this.state = new State(cpu);
    this.routines = new Routines(cpu);
    this.interpreter = new Interpreter(this.state, this.routines);
    this.fetcher = new Fetcher(this.state, this.counter);
    this.boundary = new Boundary(this.state, this.interpreter, this.routines);
  }

  /** What the last step of the reference interpreter did. */
  get journal(): Journal {
    return this.interpreter.journal;
  }

  get position(): number {
    return this.state.cells[this.counter.register.cell];
  }

  /** The memory that the next instruction comes from. */
  get codeMemory(): Memory {
    const { cpu, counter } = this;
    if (counter.sources.length === 1) return cpu.codeMemory;
    return cpu.memories[this.interpreter.runUnwatched(this.routines.codeMemory(counter))];
  }

  get location(): Location {
    return { memory: this.codeMemory.index, position: this.position };
  }
}
