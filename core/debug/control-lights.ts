// The control lines, the step counter and the buses as rows of lights, for a machine that stands at a micro-step.
import { extractBits } from "../isa/meaning/arithmetic";
import { ControlStore } from "../isa/microcode/control-store";
import { labelOfPin, pinsOf } from "../isa/microcode/wiring";
import type { Microcode } from "../isa/model";
import type { Instrument } from "../panels/instrument";
import { attempt } from "../text/diagnostic";
import type { InnerPoint } from "./inner-steps";

const COLOURS = { lines: 0x0a84ff, step: 0x30d158, bus: 0xffd60a };

/** A light shows a bit of one of the micro-step's locals. */
interface Light {
  readonly name: string;
  readonly bit: number;
  readonly label?: string;
}

/** All are dark between two instructions. A light is on while its line is active, whatever its polarity. */
export function controlLights(microcode: Microcode, currentPoint: () => InnerPoint | undefined): Instrument<"leds">[] {
  const wiring = attempt([], () => ControlStore.of(microcode).wiring);
  if (!wiring) return [];
  const row = (title: string, colour: number, lights: readonly Light[]): Instrument<"leds"> => {
    const labels = lights.flatMap(({ label }) => label ?? []);
    return {
      layout: { type: "leds", title, colour, count: lights.length, labels: labels.length > 0 ? labels : undefined },
      read() {
        const locals = currentPoint()?.frames[0].locals() ?? [];
        return lights.map(
          ({ name, bit }) => extractBits(locals.find((each) => each.name === name)?.value ?? 0, bit, 1) === 1,
        );
      },
    };
  };
  const bitsOf = (name: string, length: number): Light[] => Array.from({ length }, (_, bit) => ({ name, bit }));
  const lines = wiring.data.flatMap((pin) =>
    pin.signal ? { name: pin.signal.name, bit: pin.bit, label: labelOfPin(pin) } : [],
  );
  return [
    row("Control lines", COLOURS.lines, lines),
    row("Micro-step", COLOURS.step, bitsOf("step", Math.max(1, pinsOf(wiring, "step").length))),
    ...microcode.buses.map(({ name, width }) => row(name, COLOURS.bus, bitsOf(name, width))),
  ];
}
