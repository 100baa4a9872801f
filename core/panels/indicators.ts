// Lights and digit displays.
import { extractBits } from "../isa/meaning/arithmetic";
import type { Instrument } from "./instrument";
import type { PanelSettings } from "./panel-settings";

export const LEDS_SETTINGS = { value: 1, colour: 1 } as const;
export const DIGITS_SETTINGS = { value: 1, colour: 1, radix: 1, lit: 1 } as const;

const RED = 0xff3b30;
const WHITE = 0xffffff;

export function ledsInstrument(settings: PanelSettings<keyof typeof LEDS_SETTINGS>): Instrument<"leds"> {
  const [shown] = settings.required("value");
  const count = settings.widthOf(shown);
  const value = settings.formula(shown);
  return {
    layout: { type: "leds", title: settings.panel.title, count, colour: settings.number("colour", 0, WHITE) ?? RED },
    read(machine) {
      const bits = value(machine);
      return Array.from({ length: count }, (_, bit) => extractBits(bits, bit, 1) === 1);
    },
  };
}

export function digitsInstrument(settings: PanelSettings<keyof typeof DIGITS_SETTINGS>): Instrument<"digits"> {
  const [shown] = settings.required("value");
  const width = settings.widthOf(shown);
  const value = settings.formula(shown);
  const radix = settings.number("radix", 2, 16) ?? 16;
  const [lit] = settings.optional("lit").map((each) => each && settings.formula(each));
  const count = (2 ** width - 1).toString(radix).length;
  return {
    layout: { type: "digits", title: settings.panel.title, count, colour: settings.number("colour", 0, WHITE) ?? RED },
    read(machine) {
      const mask = lit?.(machine) ?? -1;
      const digits = extractBits(value(machine), 0, width).toString(radix).toUpperCase().padStart(count, "0");
      return [...digits].map((digit, index) => (extractBits(mask, count - 1 - index, 1) ? digit : " ")).join("");
    },
  };
}
