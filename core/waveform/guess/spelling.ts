// Writes what has been guessed as a mapping, with the evidence for each line.
import type { Register } from "../../isa/model";
import { counted } from "../../text/numbers";
import { SignalNames, spellName } from "../signal-names";
import { type Signal, ownName } from "../vcd-header";
import { type Condition, isActiveLow } from "./conditions";
import type { LevelGuess } from "./levels";
import { signalIn } from "./port-names";
import type { PortGuess } from "./ports";
import type { Recording, Sampling } from "./recording";
import type { ProbeGuess, StepGuess } from "./steps";

export interface Findings {
  readonly counter: Register | undefined;
  readonly step: StepGuess | undefined;
  readonly probes: readonly ProbeGuess[];
  readonly levels: readonly LevelGuess[];
  readonly ports: readonly PortGuess[];
}

const withEvidence = (statement: string, count: number, what = "change"): string =>
  `${statement}  # ${counted(count, what)} agreed`;

export class DraftWriter {
  private readonly names: SignalNames;
  /** The one that the last `clock` has named. */
  private clock: Sampling | undefined;

  constructor(private readonly recording: Recording) {
    this.names = new SignalNames(recording.header);
  }

  spell(signal: Signal): string {
    return spellName(this.names.namesOf(signal).at(0) ?? signal.path);
  }

  write({ counter, step, probes, levels, ports }: Findings): string {
    const { reset } = this.recording;
    const lines = ["# A guessed mapping. Check each line against the design."];
    if (reset) lines.push(`reset ${reset.isActiveLow ? "!" : ""}${this.spell(reset.signal)}`);
    if (step && counter) lines.push(...this.clockFor(step.sampling), ...this.spellStep(step, counter));
    for (const probe of probes) lines.push(this.spellProbe(probe));
    for (const { register, signal, sampling, agreed } of levels)
      lines.push(...this.clockFor(sampling), withEvidence(`${register.name} = ${this.spell(signal)}`, agreed));
    for (const port of ports) lines.push(...this.clockFor(port.sampling), this.spellPort(port));
    return `${lines.join("\n")}\n`;
  }

  private clockFor(sampling: Sampling): string[] {
    if (sampling === this.clock) return [];
    this.clock = sampling;
    return [`clock ${sampling.edge} ${this.spell(sampling.clock.signals[0])}`];
  }

  private spellCondition(condition: Condition, scope = ""): string {
    const { column, value } = condition;
    const name = this.spell(signalIn(column, scope));
    if (column.net.width > 1) return `${name} == ${value}`;
    return isActiveLow(condition) ? `!${name}` : name;
  }

  private spellStep({ strobe, skipped, counter: { net }, lead, agreed }: StepGuess, counter: Register): string[] {
    const address = this.spell(net.signals.find((each) => /pc/i.test(ownName(each))) ?? net.signals[0]);
    const lines = [strobe ? `step when ${this.spellCondition(strobe)}` : "step"];
    if (skipped > 0) lines.push(`skip ${skipped}`);
    const value = lead > 0 ? `${address} - ${lead}` : address;
    return [...lines, withEvidence(`${counter.name} is ${value}`, agreed, "step")];
  }

  private spellProbe({ register, signal, bit, changes }: ProbeGuess): string {
    return withEvidence(`${register.name} is ${this.spell(signal)}${bit === undefined ? "" : `[${bit}]`}`, changes);
  }

  private spellPort({ target, address, addressing, units, data, enables, mask, scope, agreed }: PortGuess): string {
    const index = { exact: "", words: ` * ${units}`, unaligned: ` & ~${units - 1}` }[addressing];
    const words = [
      `${target.name}[${this.spell(signalIn(address, scope))}${index}] = ${this.spell(signalIn(data, scope))}`,
    ];
    if (mask) words.push(`mask ${this.spell(signalIn(mask, scope))}`);
    if (enables.length > 0) words.push(`when ${enables.map((each) => this.spellCondition(each, scope)).join(" && ")}`);
    return withEvidence(words.join(" "), agreed);
  }
}
