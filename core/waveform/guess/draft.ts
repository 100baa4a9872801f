// Makes the first draft of a mapping, by choosing among the guesses for steps, registers and ports.
import { cellsOf } from "../../debug/retirement";
import type { Memory, Register, RegisterFile } from "../../isa/model";
import type { Launch } from "../../project/launch";
import { type Target, registersOf } from "../places";
import type { Chunks } from "../vcd-reader";
import { mayBranch } from "./branches";
import { type FamilyGuess, type LevelGuess, guessFamily, guessLevel } from "./levels";
import { PLAUSIBLE_MERITS, signalIn } from "./port-names";
import { type PortGuess, guessPorts, rivalOf } from "./ports";
import { type Recording, record } from "./recording";
import { Reference } from "./reference";
import { DraftWriter } from "./spelling";
import { type ProbeGuess, type StepGuess, guessProbe, guessSteps, probeOf } from "./steps";

export interface Guess {
  readonly draft: string;
  /** Whether the draft compares anything. */
  readonly isUsable: boolean;
  /** Set if the draft leaves open something that matters. It is raised if nothing differs before `questionStep`. */
  readonly question: string | undefined;
  readonly questionStep: number;
  /** The places whose signals have telling names. */
  readonly named: ReadonlySet<Target>;
  /** The places whose ports have so few signs of being one that they may lie upstream of a fault. */
  readonly dubious: ReadonlySet<Target>;
  readonly reference: Reference;
}

const MOST_STEP_GUESSES = 24;
/** So many changes of a register do not agree by chance. */
const CONVINCING_CHANGES = 8;
/** A wrong branch shows at a port within this many steps, as a rule. */
const LONGEST_ECHO = 8;

class Drafter {
  private readonly writer: DraftWriter;
  private readonly ports: PortGuess[] = [];
  private readonly levels: LevelGuess[] = [];
  /** The members of families that steps compare. They become levels if the step is given up. */
  private readonly timedMembers: LevelGuess[] = [];
  private readonly questions: { text: string; step: number }[] = [];
  private probes: ProbeGuess[] = [];
  private step: StepGuess | undefined;

  constructor(
    private readonly recording: Recording,
    private readonly reference: Reference,
  ) {
    this.writer = new DraftWriter(recording);
  }

  guess(): Guess {
    const { reference, ports, levels } = this;
    const { cpu } = reference.machine;
    this.findStep();
    for (const file of cpu.registerFiles) this.findRegisterFile(file);
    for (const register of reference.registers) this.findLevel(register);
    for (const memory of cpu.memories) this.findMemoryPort(memory);
    this.weighStep();
    this.askAboutGaps();
    const { step, probes } = this;
    const isUsable = ports.length + levels.length > 0 || step !== undefined;
    if (this.recording.samplings.length === 0) this.ask("Which signal is the clock?", -1);
    if (!isUsable) this.ask("Is this the program that the hardware ran?", 0);
    const question = this.questions.sort((a, b) => a.step - b.step).at(0);
    const named = [
      ...ports.filter(({ isNamed }) => isNamed).map(({ target }) => target),
      ...[...probes, ...levels].filter(({ isNamed }) => isNamed).map(({ register }) => register),
    ];
    return {
      draft: this.writer.write({ counter: reference.counter, step, probes, levels, ports }),
      isUsable,
      question: question?.text,
      questionStep: question?.step ?? Infinity,
      named: new Set(named),
      dubious: new Set(ports.filter(({ merits }) => merits < PLAUSIBLE_MERITS).map(({ target }) => target)),
      reference,
    };
  }

  /** The first step at which a port or a level differs. */
  private get writesReach(): number {
    return Math.min(...[...this.ports, ...this.levels, ...this.timedMembers].map(({ reach }) => reach));
  }

  private ask(text: string, step: number): void {
    this.questions.push({ text, step });
  }

  /** Of the ways to follow the counter, takes the one at which the most registers can be seen. */
  private findStep(): void {
    const { reference } = this;
    const { counter, registers } = reference;
    if (!counter) return;
    const values = registers.map((register) => reference.valuesOf(register));
    let bestScore = -1;
    const guesses = guessSteps(this.recording.samplings, reference.valuesOf(counter));
    for (const step of guesses.slice(0, MOST_STEP_GUESSES)) {
      const probes = registers
        .flatMap((register, index) => guessProbe(step, register, values[index]) ?? [])
        .filter(({ register, isNamed, changes, isWhole, isLate }) => {
          if (isLate) return false;
          if (isNamed) return true;
          return register.width < 8 ? isWhole && changes >= CONVINCING_CHANGES : isWhole || changes >= 2;
        });
      const score = probes.reduce((sum, { changes }) => sum + changes, 0);
      if (score <= bestScore) continue;
      bestScore = score;
      this.step = step;
      this.probes = probes;
    }
  }

  private portsOf(target: RegisterFile | Memory, passedOver = new Set<Register>(), horizon = Infinity): PortGuess[] {
    const { reference, step } = this;
    const { machine } = reference;
    const carried = new Set(reference.registers.filter((each) => !passedOver.has(each)));
    const counts = (address: number): boolean =>
      target.kind === "memory" || carried.has(target.members[address] as Register);
    const initial = (address: number): number =>
      target.kind === "memory"
        ? machine.state.storages[target.index].read(address)
        : machine.read(target.members[address] as Register);
    const writes = reference.writesTo(target).filter((write) => write.step < horizon && counts(write.address));
    const startTime = step?.sampling.times[step.edges[0]] ?? 0;
    return guessPorts({ target, writes, startTime, counts, initial }, this.recording.samplings);
  }

  /** A file may be dumped itself, or have a port, or a signal for each register, or a port for some registers only. */
  private findRegisterFile(file: RegisterFile): void {
    const { reference } = this;
    const members = registersOf(file);
    if (members.every((each) => this.isWatchedByOrder(each) || !reference.registers.includes(each))) return;
    const own = this.probes.filter(({ register }) => members.includes(register));
    const horizon = Math.max(0, ...own.map(({ agreed }) => agreed));
    const apart = new Set(own.filter(({ agreed }) => agreed >= horizon - LONGEST_ECHO).map(({ register }) => register));
    let ports = this.portsOf(file);
    const reach = ports.at(0)?.reach ?? 0;
    const family = guessFamily(this.recording, reference, file);
    const isPortAsGood =
      family && reach <= family.reach && reach >= family.reach - LONGEST_ECHO && ports[0]?.merits >= PLAUSIBLE_MERITS;
    // The registers themselves lie behind any fault that a port may miss.
    if (family && !isPortAsGood && (family.reach >= reach || family.agreed >= CONVINCING_CHANGES))
      return this.adoptFamily(family);
    let kept = new Set<Register>();
    if (!isPortAsGood && reach < horizon - 2 && apart.size > 0) {
      const isCovered = members.every(
        (each) =>
          each === reference.counter ||
          own.some(({ register }) => register === each) ||
          reference.firstChange(each) >= horizon - 1,
      );
      const partial = this.portsOf(file, apart);
      if (isCovered && (partial.at(0)?.reach ?? 0) < horizon - 2) return;
      if ((partial.at(0)?.reach ?? 0) > reach) {
        ports = partial;
        kept = apart;
      }
    }
    if (ports.length === 0) return;
    this.probes = this.probes.filter(({ register }) => !members.includes(register) || kept.has(register));
    this.adopt(ports);
  }

  /** A step tells exactly which instruction has changed a register, so it is used wherever the timing allows. */
  private adoptFamily(family: FamilyGuess): void {
    const { step, reference } = this;
    const { members } = family;
    const probes = step
      ? members.map(({ register, signal }) => probeOf(step, register, signal, reference.valuesOf(register)))
      : [];
    const horizon = Math.min(...probes.map(({ agreed }) => agreed));
    const isLate = probes.some((probe) => probe.agreed === horizon && probe.isLate);
    const isTimely =
      step && !isLate && (horizon >= Math.min(family.reach, step.agreed) || horizon > CONVINCING_CHANGES);
    this.probes = this.probes.filter((probe) => !members.some(({ register }) => register === probe.register));
    if (!isTimely) return void this.levels.push(...members);
    this.probes.push(...probes);
    this.timedMembers.push(...members);
  }

  private isWatchedByOrder(register: Register): boolean {
    const isPorted = this.ports.some(({ target }) => registersOf(target).includes(register));
    return isPorted || [...this.levels, ...this.timedMembers].some((level) => level.register === register);
  }

  /** For a register that no step shows, or that is written while the next instruction has already begun. */
  private findLevel(register: Register): void {
    if (this.isWatchedByOrder(register) || register.role !== "register" || this.reference.holdsFlags(register)) return;
    const level = guessLevel(this.recording, this.reference, register);
    const probe = this.probes.find((each) => each.register === register);
    if (!level || (probe && (probe.isWhole || level.reach <= probe.agreed))) return;
    if (!level.isNamed && level.agreed < 2 && level.reach < Infinity) return;
    this.probes = this.probes.filter((each) => each !== probe);
    this.levels.push(level);
  }

  /** Behind a fault the stores are other ones, so a port may have to be known by the few before it. */
  private findMemoryPort(memory: Memory): void {
    const ports = this.portsOf(memory);
    const horizon = Math.min(this.writesReach, this.step?.agreed ?? Infinity);
    this.adopt(ports.length > 0 ? ports : this.portsOf(memory, new Set(), horizon));
  }

  /** The signals that agree longest may lie upstream of a fault, so better named ones get a hearing. */
  private adopt(ports: readonly PortGuess[]): void {
    const best = ports.at(0);
    if (!best) return;
    const rival = rivalOf(best, ports);
    // Another port might make a write that the rival lacks, but none makes up for a wrong value.
    if (rival?.isNamed && rival.hasWrongValue) return void this.ports.push(rival);
    this.ports.push(best);
    if (!rival || rival.agreed < CONVINCING_CHANGES / 2) return;
    const name = this.writer.spell(signalIn(rival.data, rival.scope));
    const question = `Is the port with \`${name}\` the one that writes ${best.target.name}? It differs in step ${rival.reach}.`;
    this.ask(question, rival.reach - 1);
  }

  /** A pipeline's counter leaves the program's path at each branch, and an address bus at each load, while writes go on agreeing. */
  private weighStep(): void {
    const { step, reference, writesReach } = this;
    if (!step) return;
    const isAtBranch = mayBranch(reference.machine, reference.steps[step.agreed - 1]);
    const echoEnd = step.agreed + (isAtBranch ? LONGEST_ECHO : -1);
    const ordered = [...this.levels, ...this.timedMembers].map(({ register }) => register);
    const changes = [...this.ports.map(({ target }) => target), ...ordered].flatMap((each) =>
      reference.changesOf(each),
    );
    if (!step.isWhole && changes.some((change) => change.step >= echoEnd && change.step < writesReach)) {
      this.levels.push(...this.timedMembers.splice(0));
      this.step = undefined;
      this.probes = [];
      for (const register of reference.registers) this.findLevel(register);
      return;
    }
    const isConvincing = (probe: ProbeGuess): boolean =>
      probe.changes >= (probe.isNamed ? 2 : CONVINCING_CHANGES) ||
      this.timedMembers.some(({ register }) => register === probe.register);
    const convincing = this.probes.filter(isConvincing);
    const horizon = Math.min(writesReach, step.agreed, ...convincing.map(({ agreed }) => agreed));
    const parts = this.probes.filter((probe) => this.isPartOfAnother(probe));
    this.probes = this.probes.filter((probe) => !parts.includes(probe));
    for (const { register, isNamed, agreed } of this.probes.filter((each) => !isConvincing(each)))
      if (isNamed && agreed < horizon) this.ask(`Which signal is ${register.name}?`, agreed - 2);
    this.probes = this.probes.filter((probe) => isConvincing(probe) || probe.agreed >= horizon);
  }

  /** As a flag is of a status register. */
  private isPartOfAnother({ register: part }: ProbeGuess): boolean {
    const { machine } = this.reference;
    const cells = [...cellsOf(machine, part)];
    return this.probes.some(
      ({ register }) => register.width > part.width && cells.every((cell) => cellsOf(machine, register).has(cell)),
    );
  }

  /** Flags and pins are often out of sight. Any other place that the program changes must be accounted for. */
  private askAboutGaps(): void {
    const { reference } = this;
    const { machine } = reference;
    const ported = this.ports.map(({ target }) => target);
    const seen = [...ported.flatMap(registersOf), ...[...this.probes, ...this.levels].map(({ register }) => register)];
    const cells = new Set(seen.flatMap((register) => [...cellsOf(machine, register)]));
    for (const register of reference.registers) {
      const isSeen = [...cellsOf(machine, register)].every((cell) => cells.has(cell));
      if (isSeen || register.role !== "register" || reference.holdsFlags(register)) continue;
      const step = reference.firstChange(register);
      if (step < Infinity) this.ask(`Which signals show what is written to ${register.name}?`, step);
    }
    for (const memory of machine.cpu.memories.filter((each) => !ported.includes(each))) {
      const step = reference.firstChange(memory);
      if (step < Infinity) this.ask(`Which signals are the write port of ${memory.name}?`, step);
    }
  }
}

export async function guessMapping(launch: Launch, chunks: Chunks): Promise<Guess> {
  return new Drafter(await record(chunks), new Reference(launch)).guess();
}
