// Makes an exercise compare its results with the emulator's, for hardware that shows nothing but its counter.
// A check is a branch that is taken over a trap only for the right value. Each is proved by running it with wrong ones.
import type { Instance } from "../isa/encoding/instance";
import type { Shape } from "../isa/encoding/shape";
import { OPERATIONS } from "../isa/meaning/arithmetic";
import type { Register } from "../isa/model";
import { writeEnding } from "./ending";
import { DISTANCES } from "./jumps";
import { modulo } from "./operands";
import type { Toolkit } from "./toolkit";
import { type Trial, destinationsOf, isPlain, isTaken } from "./trial";

/** Code that leads to the failing end. The first trap is that end. */
interface Trap {
  readonly position: number;
  readonly length: number;
  /** Set for the first: the halt, or the jump that closes the loop. */
  readonly ending: Trial | undefined;
}

/** A check that is being written. */
interface Check {
  readonly register: Register;
  readonly value: number;
  /** How many instructions had been kept before it. */
  readonly start: number;
  /** The values that must lead into the trap. The first few are tried alone, as a quick test. */
  readonly wrongValues: readonly number[];
}

const QUICK_VALUES = 4;
const MOST_VAIN_ATTEMPTS = 8;
const STACK_TRIES = 4;
/** A comparison takes the right value as a number, or from a register that has it or its negative. */
const CONSTANTS = ["number", "same", "negated"] as const;

export class SelfCheck {
  /** The register of each check that has been written. */
  readonly checked: Register[] = [];
  private readonly missed = new Set<Register>();
  /** How many checks have been tried. */
  private attempts = 0;
  /** The registers that instructions have been seen to compare. Others are copied to one of these. */
  private readonly comparable = new Set<Register>();
  private readonly traps: Trap[] = [];
  /** The index of the shortest distance that has had room for a trap. */
  private reach = 0;

  constructor(private readonly tools: Toolkit) {
    tools.jumps.guard = (from, to) => this.writeTrap(from, to) ?? from;
  }

  /** Where wrong hardware ends. */
  get failure(): Trial | undefined {
    return this.traps.at(0)?.ending;
  }

  /** The registers that have had a result, and no check. */
  get unchecked(): Register[] {
    return this.tools.bench.registers.filter((each) => this.missed.has(each) && !this.checked.includes(each));
  }

  /** Whether the CPU seems to have no way to check anything. */
  get isHopeless(): boolean {
    return this.checked.length === 0 && this.attempts >= MOST_VAIN_ATTEMPTS;
  }

  /** A jump must pass over this many steps of the counter to have room for a trap. */
  get trapLength(): number {
    return this.traps.at(-1)?.length ?? 0;
  }

  /** Makes a branch that is not taken lead to a trap, if it can. */
  aimAtTrap(trial: Trial): Trial {
    const { bench, operands } = this.tools;
    const trap = this.traps.at(-1);
    const instance = trap && operands.aim(trial.instance, bench.code.addressOf(trap.position));
    const aimed = instance && bench.attempt(instance);
    return aimed && !aimed.obstacle && !isTaken(aimed) ? aimed : trial;
  }

  /** Checks the registers that some instructions have written, and then what they have stored. */
  checkResults(trials: readonly Trial[]): void {
    const { bench, operands, preparer } = this.tools;
    const due = [...new Set(trials.flatMap(destinationsOf).reverse())].filter((each) => bench.isDefined(each));
    due.forEach((register, index) => {
      const later = due.slice(index + 1);
      const isChecked = later.length > 0 && operands.sparing(later, () => this.check(register));
      if (!isChecked && !this.check(register)) this.missed.add(register);
    });
    for (const store of trials.flatMap(({ accesses }) => accesses.filter(({ isWrite }) => isWrite))) {
      bench.transaction(() => {
        const register = preparer.loadBack(store);
        return register && this.check(register);
      });
    }
  }

  private check(register: Register): boolean {
    const { bench, loader, random } = this.tools;
    const value = bench.machine.read(register);
    const { width } = register;
    const bits = new Set([0, width - 1, width >> 1, ...Array.from({ length: width }, (_, bit) => bit)]);
    const flipped = [...bits].map((bit) => OPERATIONS["^"](value, 2 ** bit));
    const others = [value + 1, value - 1, random.bits(width), 2 ** width - 1 - value].map((each) =>
      modulo(each, 2 ** width),
    );
    const wrongValues = [others[0], ...flipped, ...others].filter((each) => each !== value);
    const check = { register, value, start: bench.kept.length, wrongValues };
    const compareIn = (holder: Register): boolean =>
      CONSTANTS.some((constant) => bench.transaction(() => this.writeCheck(check, holder, constant)));
    const compareCopy = (): boolean => {
      const holders = [...this.comparable].filter((each) => each !== register && each.width >= width);
      const holder = holders.length > 0 ? random.pick(holders) : undefined;
      return holder !== undefined && loader.move(register, holder) && compareIn(holder);
    };
    this.attempts++;
    const isDirect = compareIn(register);
    if (isDirect) this.comparable.add(register);
    const isWritten = isDirect || bench.transaction(compareCopy) === true;
    if (isWritten) bench.append(this.checked, [register]);
    return isWritten;
  }

  /** `register` has the value that is checked, or a copy of it. */
  private writeCheck(check: Check, register: Register, constant: (typeof CONSTANTS)[number]): boolean {
    const { bench, operands, loader, repertoire } = this.tools;
    const { value } = check;
    const from = [register];
    if (constant !== "number") {
      const operand = constant === "same" ? value : modulo(-value, 2 ** register.width);
      const holder = this.loadBeside(check, register, operand);
      if (!holder) return false;
      from.push(holder);
    }
    const purpose = `${loader.familyOf(register)} with ${constant}`;
    if ((constant === "same" || value === 0) && this.branch(check, purpose, from)) return true;
    const compare = (shape: Shape): boolean => {
      const trial = bench.attempt(operands.withNumbers(operands.choose(shape, from), [value, value, -value]));
      if (!trial || !isPlain(trial) || !operands.spares(trial)) return false;
      bench.keep(trial);
      const telling = this.tellingResults(check, trial);
      return telling.length > 0 && this.branch(check, `${telling[0].role} behind a comparison`, telling);
    };
    const found = repertoire.find(`compare ${purpose}`, repertoire.operations, (shape) =>
      bench.transaction(() => compare(shape)),
    );
    return found === true;
  }

  /** Loads a constant without losing the value that is checked. On a stack machine, that moves to another register. */
  private loadBeside({ value }: Check, register: Register, constant: number): Register | undefined {
    const { bench, operands, loader } = this.tools;
    const load = (): Register | undefined => loader.load(constant, register.width);
    const push = (): Register | undefined => {
      const start = bench.kept.length;
      const holder = load();
      const results = bench.kept.slice(start).flatMap((trial) => trial.results);
      return results.some((each) => each.register !== register && each.value === value) ? holder : undefined;
    };
    let holder = operands.sparing([register], load);
    for (let tries = 0; tries < STACK_TRIES && !holder && bench.cpu.registerFiles.length === 0; tries++)
      holder = bench.transaction(push);
    return holder;
  }

  /** The registers and flags in which a comparison has left 0 for the right value alone, or one value for all wrong ones. */
  private tellingResults({ register, start, wrongValues }: Check, { results }: Trial): Register[] {
    const { bench } = this.tools;
    const outcomes = wrongValues.slice(0, QUICK_VALUES).map((wrong) =>
      bench.tentatively(() => {
        bench.replay(start, register, wrong);
        return results.map((result) => bench.machine.read(result.register));
      }),
    );
    const telling = results.filter(({ value }, index) => {
      const values = new Set(outcomes.map((outcome) => outcome[index]));
      return !values.has(value) && (value === 0 || values.size === 1);
    });
    return telling.map((result) => result.register);
  }

  private branch(check: Check, purpose: string, from: readonly Register[]): boolean {
    const { bench, operands, repertoire } = this.tools;
    const isWritten = repertoire.find(`branch on ${purpose}`, repertoire.jumps, (shape) => {
      const first = bench.attempt(operands.choose(shape, from));
      if (!first || !isTaken(first) || !this.fallsThrough(check, first, QUICK_VALUES)) return undefined;
      return this.branchOverTrap(check, first.instance) || undefined;
    });
    return isWritten === true;
  }

  private branchOverTrap(check: Check, instance: Instance): boolean {
    const { bench, jumps } = this.tools;
    const write = (trial: Trial | undefined): boolean => {
      if (!trial || trial.obstacle || !this.fallsThrough(check, trial, Infinity)) return false;
      const end = this.writeTrap(trial.next, trial.target);
      if (end === undefined || !jumps.fill(end, trial.target)) return false;
      bench.keep(trial);
      return true;
    };
    // An instruction that skips the next one has no target to choose.
    const first = bench.attempt(instance);
    if (first && first.target <= jumps.ahead(DISTANCES[1], first.next) && bench.transaction(() => write(first)))
      return true;
    for (let index = this.reach; index < DISTANCES.length; index++) {
      if (!bench.transaction(() => write(jumps.prepareTaken(instance, jumps.ahead(DISTANCES[index]))))) continue;
      this.reach = Math.max(0, index - 1);
      return true;
    }
    return false;
  }

  private fallsThrough({ register, start, wrongValues }: Check, branch: Trial, count: number): boolean {
    const { bench } = this.tools;
    const endOf = (wrong: number): number =>
      bench.tentatively(() => {
        bench.replay(start, register, wrong);
        return bench.position;
      });
    return bench.tentatively(() => {
      bench.keep(branch);
      return wrongValues.slice(0, count).every((wrong) => endOf(wrong) === branch.next);
    });
  }

  /** Gives where the trap ends, or nothing if it does not fit. Each leads to the first, if need be by way of the last. */
  private writeTrap(from: number, to: number): number | undefined {
    const { tools, traps } = this;
    const { bench, jumps } = tools;
    const entries = traps.filter(({ position }) => bench.code.alignUp(position) === position);
    const write = (): Trial | undefined => {
      if (traps.length === 0) return writeEnding(tools);
      const [first] = traps;
      const latest = entries.at(-1) ?? first;
      return jumps.jumpTo(entryOf(first)) ?? (latest === first ? undefined : jumps.jumpTo(latest.position));
    };
    const last = to > from ? bench.offPath(from, () => bench.within(to, write)) : undefined;
    if (!last) return undefined;
    bench.append(traps, [{ position: from, length: last.next - from, ending: traps.length === 0 ? last : undefined }]);
    return last.next;
  }
}

/** The beginning of the failing end's loop, or its halt. */
const entryOf = ({ ending, position }: Trap): number => (ending && !ending.halts ? ending.target : position);
