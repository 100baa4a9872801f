// What a waveform has shown of the hardware, up to its first difference from the emulator.
import type { DebugProtocol } from "@vscode/debugprotocol";
import { type Display, showValue } from "../core/debug/display";
import type { Machine } from "../core/machine/machine";
import { InputError } from "../core/text/diagnostic";
import type { Report } from "../core/waveform/compare";
import type { Difference } from "../core/waveform/difference";
import { type Place, nameOfPlace, widthOfPlace } from "../core/waveform/places";
import type { PinChange, Sample } from "../core/waveform/trace";
import { type Header, describeTime } from "../core/waveform/vcd-header";

const row = (name: string, value: string, evaluateName?: string): DebugProtocol.Variable => ({
  name,
  value,
  evaluateName,
  variablesReference: 0,
  presentationHint: { attributes: ["readOnly"] },
});

export class Hardware {
  private readonly samples: readonly Sample[];

  private constructor(
    readonly difference: Difference,
    readonly message: string,
    readonly pinChanges: readonly PinChange[],
    agreed: readonly Sample[],
    private readonly header: Header,
  ) {
    const { kind, step, place, actual: value, time } = difference;
    const earlier = agreed.filter((sample) => sample.step <= step);
    this.samples = kind === "hang" ? earlier : [...earlier, { step, place, value, time }];
  }

  /** Gives nothing if the report has no difference. */
  static of({ difference, message, past }: Report): Hardware | undefined {
    if (!difference || !past) return undefined;
    const { trace, header } = past;
    if (!trace.pinChanges) throw new InputError(`${message}; the pins change too often for the debugger to go there`);
    return new Hardware(difference, message, trace.pinChanges, trace.sortedSamples(), header);
  }

  /** What the next instruction writes, and then the registers as they are before it. */
  variables(machine: Machine, display: Display): DebugProtocol.Variable[] {
    const { difference } = this;
    const { steps } = machine.state;
    const show = (place: Place, value: number): string =>
      Number.isNaN(value) ? "unknown bits" : showValue(value, widthOfPlace(place), display);
    const beside = (place: Place, value: number, ours: number): string =>
      value === ours ? show(place, value) : `${show(place, value)} ≠ ours ${show(place, ours)}`;
    if (steps > difference.step + 1) return [row("not compared", `behind the difference in step ${difference.step}`)];

    const isWrong = ({ step, place }: Sample): boolean => step === difference.step && place === difference.place;
    const written = this.samples.filter(({ step }) => step === steps);
    const writes = written
      .toSorted((a, b) => Number(isWrong(b)) - Number(isWrong(a)))
      .map((sample) => {
        const { place, value } = sample;
        const name = nameOfPlace(place);
        return row(`next ${name}`, beside(place, value, isWrong(sample) ? difference.expected : value), name);
      });
    const state = [...this.latestBefore(steps, machine)].map(([place, value]) => {
      const name = nameOfPlace(place);
      const ours = place.kind === "unit" ? machine.peek(place.memory, place.address) : machine.read(place);
      return row(name, beside(place, value, ours), name);
    });
    const time = steps === difference.step ? difference.time : written.at(0)?.time;
    const when = time === undefined ? [] : [row("time", describeTime(this.header, time))];
    return [...writes, ...when, ...state];
  }

  /** The registers that the hardware has shown, in the description's order, after a unit that has gone wrong. */
  private latestBefore(step: number, { cpu }: Machine): Map<Place, number> {
    const latest = new Map<Place, number>();
    for (const sample of this.samples) if (sample.step < step) latest.set(sample.place, sample.value);
    const places = [this.difference.place, ...cpu.registers].filter((place) => latest.has(place));
    return new Map(places.map((place) => [place, latest.get(place) as number]));
  }
}
