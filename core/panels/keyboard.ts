// A keyboard that holds the code of the key which is down.
import { asText, onlyArgument } from "../isa/build/settings";
import { evaluateWithin } from "../isa/meaning/routines";
import { fail } from "../text/diagnostic";
import { checkKey } from "./controls";
import type { Control, Instrument } from "./instrument";
import type { PanelSettings } from "./panel-settings";

export const KEYBOARD_SETTINGS = { value: 1, keys: "rows" } as const;

const PRINTABLE = Array.from({ length: 95 }, (_, index) => 32 + index);

export function keyboardInstrument(settings: PanelSettings<keyof typeof KEYBOARD_SETTINGS>): Instrument<"keyboard"> {
  const [written] = settings.required("value");
  const place = settings.place(written);
  const codes = new Map(PRINTABLE.map((code) => [String.fromCharCode(code), code]));
  for (const row of settings.rows("keys")) {
    const first = evaluateWithin(settings.panel.scope, onlyArgument(row), { first: 1, last: 2 ** 32 - 1 });
    row.values.forEach((key, index) => codes.set(checkKey(asText(key)), first + index));
  }
  const largest = Math.max(...codes.values());
  if (largest >= 2 ** place.width)
    fail(written.span, "invalid-panel", `the code ${largest} does not fit in these ${place.width} bits`);
  const controls = [...codes.values()].map((code): Control => ({
    isOn: (machine) => place.read(machine) === code,
    turn(machine, isOn) {
      // A key that comes up after another has gone down leaves that one's code.
      if (isOn || place.read(machine) === code) place.write(machine, isOn ? code : 0);
    },
  }));
  return {
    layout: { type: "keyboard", title: settings.panel.title, keys: [...codes.keys()] },
    controls,
    read: (machine) => controls.findIndex((control) => control.isOn(machine)),
  };
}
