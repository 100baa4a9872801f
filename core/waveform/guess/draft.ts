// Writes the first draft of a mapping, with the evidence for each line.
import { type Retired, Stepper, cellsOf, shownRegisters, showsCounter } from "../../debug/retirement";
import type { Memory, Register, RegisterFile } from "../../isa/model";
import type { Machine } from "../../machine/machine";
import type { Launch } from "../../project/launch";
import { counted } from "../../text/numbers";
import { type Target, expectedWrites, isConstant, registersOf } from "../places";
import { spellName } from "../signal-terms";
import { type Signal, ownName } from "../vcd-header";
import type { Chunks } from "../vcd-reader";
import { type PortGuess, guessPorts, signalIn } from "./ports";
import { type Recording, type Sampling, record } from "./recording";
import { type ProbeGuess, type StepGuess, bearsName, guessProbe, guessSteps } from "./steps";

export interface Guess {
  readonly draft: string;
  /** Whether the draft compares anything. */
  readonly isUsable: boolean;
  /** Set if the draft leaves open something that matters. It is raised if nothing differs before `questionStep`. */
  readonly question: string | undefined;
  readonly questionStep: number;
  /** The places whose signals have telling names. */
  readonly named: ReadonlySet<Target>;
}

const MOST_STEPS = 8000;
const MOST_STEP_GUESSES = 12;
/** So many changes of a register do not agree by chance. */
const CONVINCING_CHANGES = 8;
/** A wrong branch shows at a port within this many steps, as a rule. */
const LONGEST_ECHO = 8;

/** The beginning of the program's run. */
class Reference {
  readonly machine: Machine;
  readonly registers: readonly Register[];
  readonly steps: Retired[] = [];

  constructor(launch: Launch) {
    this.machine = launch.start();
    this.registers = shownRegisters(this.machine).filter((each) => !isConstant(this.machine, each));
    const stepper = new Stepper(launch.start(), this.registers);
    while (!stepper.stop && this.steps.length < MOST_STEPS) {
      const retired = stepper.step();
      if (retired) this.steps.push(retired);
    }
  }

  /** What a register holds before each step. */
  valuesOf(register: Register): number[] {
    let value = this.machine.read(register);
    return this.steps.map(({ registers }) => {
      const before = value;
      value = registers.find((write) => write.register === register)?.value ?? value;
      return before;
    });
  }

  /** The first step that changes a place, or infinity. */
  firstChange(target: Target): number {
    const changes = (retired: Retired): boolean =>
      expectedWrites(retired, target).some(({ kind }) => kind === "required");
    return this.steps.find(changes)?.step ?? Infinity;
  }
}

const spell = ({ path }: Signal): string => spellName(path);

const spellEdge = ({ edge, clock }: Sampling): string => `at ${edge} ${spell(clock.signals[0])}`;

function spellPort(port: PortGuess): string {
  const { target, address, data, enable, mask, scale, scope, sampling, agreed } = port;
  const words = [`${target.name}[${spell(signalIn(address, scope))}${scale > 1 ? ` * ${scale}` : ""}]`];
  words.push(`= ${spell(signalIn(data, scope))}`);
  if (mask) words.push(`mask ${spell(signalIn(mask, scope))}`);
  if (enable) words.push(`when ${spell(signalIn(enable, scope))}`);
  return `${words.join(" ")} ${spellEdge(sampling)}  # ${counted(agreed, "change")} agreed`;
}

function spellProbe({ register, column: { net }, changes }: ProbeGuess): string {
  const signal = net.signals.find((each) => bearsName(ownName(each), register)) ?? net.signals[0];
  return `${register.name} is ${spell(signal)}  # ${counted(changes, "change")} agreed`;
}

class Drafter {
  private readonly ports: PortGuess[] = [];
  private readonly questions: { text: string; step: number }[] = [];
  private readonly counter: Register | undefined;
  private probes: ProbeGuess[] = [];
  private step: StepGuess | undefined;

  constructor(
    private readonly recording: Recording,
    private readonly reference: Reference,
  ) {
    const { machine, registers } = reference;
    this.counter = registers.find((each) => showsCounter(machine, each));
  }

  guess(): Guess {
    const { cpu } = this.reference.machine;
    this.findStep();
    for (const file of cpu.registerFiles) this.findRegisterPort(file);
    for (const memory of cpu.memories) this.findMemoryPort(memory);
    this.weighStep();
    this.askAboutGaps();
    const isUsable = this.ports.length > 0 || this.step !== undefined;
    if (this.recording.samplings.length === 0) this.questions.push({ text: "Which signal is the clock?", step: -1 });
    const question = this.questions.sort((a, b) => a.step - b.step).at(0);
    const named = [
      ...this.ports.filter(({ isNamed }) => isNamed).map(({ target }) => target),
      ...this.probes.filter(({ isNamed }) => isNamed).map(({ register }) => register),
    ];
    return {
      draft: this.write(),
      isUsable,
      question: question?.text ?? (isUsable ? undefined : "Is this the program that the hardware ran?"),
      questionStep: question?.step ?? Infinity,
      named: new Set(named),
    };
  }

  /** Of the ways to follow the counter, takes the one at which the most registers can be seen. */
  private findStep(): void {
    const { reference, counter } = this;
    if (!counter) return;
    const others = reference.registers.filter((each) => !showsCounter(reference.machine, each));
    const values = others.map((register) => reference.valuesOf(register));
    let bestScore = -1;
    const guesses = guessSteps(this.recording.samplings, reference.valuesOf(counter));
    for (const step of guesses.slice(0, MOST_STEP_GUESSES)) {
      const probes = others
        .flatMap((register, index) => guessProbe(step, register, values[index]) ?? [])
        .filter(({ register, isNamed, changes, isWhole }) => {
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

  private portsOf(
    target: RegisterFile | Memory,
    passedOver: ReadonlySet<Register> = new Set(),
    horizon = Infinity,
  ): PortGuess[] {
    const { machine, steps, registers } = this.reference;
    const carried = new Set(registers.filter((each) => !passedOver.has(each) && !showsCounter(machine, each)));
    const counts = (address: number): boolean =>
      target.kind === "memory" || carried.has(target.members[address] as Register);
    const initial = (address: number): number =>
      target.kind === "memory"
        ? machine.state.storages[target.index].read(address)
        : machine.read(target.members[address] as Register);
    const writes = steps
      .slice(0, horizon)
      .flatMap((retired) => expectedWrites(retired, target))
      .filter(({ address }) => counts(address));
    return guessPorts({ target, writes, counts, initial }, this.recording.samplings);
  }

  /** A file may have a port, or a signal for each register, or a port for some registers only. */
  private findRegisterPort(file: RegisterFile): void {
    const members = registersOf(file);
    const own = this.probes.filter(({ register }) => members.includes(register));
    const horizon = Math.max(0, ...own.map(({ agreed }) => agreed));
    const apart = new Set(own.filter(({ agreed }) => agreed >= horizon - LONGEST_ECHO).map(({ register }) => register));
    let ports = this.portsOf(file);
    const reach = ports.at(0)?.reach ?? 0;
    let kept = new Set<Register>();
    if (reach < horizon - 2 && apart.size > 0) {
      const isCovered = members.every(
        (each) =>
          each === this.counter ||
          own.some(({ register }) => register === each) ||
          this.reference.firstChange(each) >= horizon - 1,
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

  /** Behind a fault the stores are other ones, so a port may have to be known by the few before it. */
  private findMemoryPort(memory: Memory): void {
    const ports = this.portsOf(memory);
    const reaches = [...this.ports.map(({ reach }) => reach), this.step?.agreed ?? Infinity];
    this.adopt(ports.length > 0 ? ports : this.portsOf(memory, new Set(), Math.min(...reaches)));
  }

  private adopt(ports: readonly PortGuess[]): void {
    const best = ports.at(0);
    if (!best) return;
    this.ports.push(best);
    // The signals that agree longest may lie upstream of a fault.
    const rival = ports.find(({ isNamed }) => isNamed);
    if (!rival || rival.agreed === best.agreed || rival.agreed < CONVINCING_CHANGES / 2) return;
    const text = `Is \`${spell(signalIn(rival.data, rival.scope))}\` what is written to ${best.target.name}? It differs in step ${rival.reach}.`;
    this.questions.push({ text, step: rival.reach - 1 });
  }

  /** A pipeline's counter leaves the program's path at each branch, while its ports go on agreeing. */
  private weighStep(): void {
    const { step, reference } = this;
    if (!step) return;
    const portReach = Math.min(...this.ports.map(({ reach }) => reach));
    if (!step.isWhole && this.ports.length > 0 && portReach > step.agreed + LONGEST_ECHO) {
      this.step = undefined;
      this.probes = [];
      return;
    }
    const isConvincing = ({ isNamed, changes }: ProbeGuess): boolean => changes >= (isNamed ? 2 : CONVINCING_CHANGES);
    const convincing = this.probes.filter(isConvincing);
    const horizon = Math.min(portReach, step.agreed, ...convincing.map(({ agreed }) => agreed));
    const wider = (probe: ProbeGuess): boolean =>
      this.probes.some(
        ({ register }) =>
          register.width > probe.register.width &&
          [...cellsOf(reference.machine, probe.register)].every((cell) =>
            cellsOf(reference.machine, register).has(cell),
          ),
      );
    for (const { register, isNamed, agreed } of this.probes.filter((each) => !isConvincing(each) && !wider(each))) {
      if (isNamed && agreed < horizon)
        this.questions.push({ text: `Which signal is ${register.name}?`, step: agreed - 2 });
    }
    this.probes = this.probes.filter((probe) => !wider(probe) && (isConvincing(probe) || probe.agreed >= horizon));
  }

  /** Flags and pins are often out of sight. Any other place that the program changes must be accounted for. */
  private askAboutGaps(): void {
    const { reference } = this;
    const { machine } = reference;
    const ported = this.ports.map(({ target }) => target);
    const seen = [...ported.flatMap(registersOf), ...this.probes.map(({ register }) => register)];
    const cells = new Set(seen.flatMap((register) => [...cellsOf(machine, register)]));
    for (const register of reference.registers) {
      const isSeen = [...cellsOf(machine, register)].every((cell) => cells.has(cell));
      if (isSeen || register.role !== "register" || showsCounter(machine, register)) continue;
      const step = reference.firstChange(register);
      if (step < Infinity)
        this.questions.push({ text: `Which signals show what is written to ${register.name}?`, step });
    }
    for (const memory of machine.cpu.memories.filter((each) => !ported.includes(each))) {
      const step = reference.firstChange(memory);
      if (step < Infinity) this.questions.push({ text: `Which signals are the write port of ${memory.name}?`, step });
    }
  }

  private write(): string {
    const { step, counter } = this;
    const { reset } = this.recording;
    const lines = ["# A guessed mapping. Check each line against the design."];
    if (reset) lines.push(`reset ${reset.isActiveLow ? "!" : ""}${spell(reset.signal)}`);
    if (step && counter) {
      const condition = step.strobe ? `when ${spell(step.strobe.net.signals[0])} ` : "";
      lines.push(`step ${condition}${spellEdge(step.sampling)}`);
      if (step.skipped > 0) lines.push(`skip ${step.skipped}`);
      lines.push(`${counter.name} is ${spell(step.counter.net.signals[0])}  # ${counted(step.agreed, "step")} agreed`);
    }
    return [...lines, ...this.probes.map(spellProbe), ...this.ports.map(spellPort), ""].join("\n");
  }
}

export async function guessMapping(launch: Launch, chunks: Chunks): Promise<Guess> {
  return new Drafter(await record(chunks), new Reference(launch)).guess();
}
