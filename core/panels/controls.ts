// Switches and buttons.
import { asText } from "../isa/build/settings";
import { extractBits } from "../isa/meaning/arithmetic";
import type { Name, Setting } from "../isa/syntax/tree";
import { fail } from "../text/diagnostic";
import { didYouMean } from "../text/suggestion";
import type { Control, Instrument } from "./instrument";
import type { ButtonLayout } from "./model";
import type { PanelSettings, Place } from "./panel-settings";

export const SWITCHES_SETTINGS = { value: 1 } as const;
export const BUTTONS_SETTINGS = { button: "rows", pressed: 1 } as const;

const NAMED_KEYS = [
  ..."ArrowUp ArrowDown ArrowLeft ArrowRight Enter Escape Backspace Shift Home End PageUp PageDown Insert Delete".split(
    " ",
  ),
  ...Array.from({ length: 12 }, (_, index) => `F${index + 1}`),
];

export function checkKey({ text, span }: Name): string {
  if (text.length === 1 || NAMED_KEYS.includes(text)) return text;
  const help = `a key is one character, or one of ${NAMED_KEYS.join(", ")}`;
  return fail(span, "unknown-name", `there is no key \`${text}\`${didYouMean(text, NAMED_KEYS)}`, { help });
}

/** `level` is what the bit holds while the control is on. */
const controlOf = (place: Place, bit: number, level: number): Control => ({
  isOn: (machine) => extractBits(place.read(machine), bit, 1) === level,
  turn(machine, isOn) {
    const bits = place.read(machine);
    place.write(machine, bits + ((isOn ? level : 1 - level) - extractBits(bits, bit, 1)) * 2 ** bit);
  },
});

export function switchesInstrument(settings: PanelSettings<keyof typeof SWITCHES_SETTINGS>): Instrument<"switches"> {
  const place = settings.place(settings.required("value")[0]);
  const controls = Array.from({ length: place.width }, (_, bit) => controlOf(place, bit, 1));
  return {
    layout: { type: "switches", title: settings.panel.title, count: place.width },
    controls,
    read: (machine) => controls.map((control) => control.isOn(machine)),
  };
}

function buttonOf({ arguments: given, values, span }: Setting): ButtonLayout {
  if (given.length < 1 || given.length > 2 || values.length !== 1)
    fail(span, "invalid-panel", 'expected a label, a key if it has one, and a place: `button "Fire", " " = PAD[0]`');
  return { label: asText(given[0]).text, key: given.length > 1 ? checkKey(asText(given[1])) : undefined };
}

export function buttonsInstrument(settings: PanelSettings<keyof typeof BUTTONS_SETTINGS>): Instrument<"buttons"> {
  settings.required("button");
  const level = settings.number("pressed", 0, 1) ?? 1;
  const buttons = settings.rows("button").map(buttonOf);
  const controls = settings.rows("button").map(({ values: [written] }) => {
    const place = settings.place(written);
    if (place.width !== 1) fail(written.span, "invalid-panel", `a button sets one bit, and this has ${place.width}`);
    return controlOf(place, 0, level);
  });
  return {
    layout: { type: "buttons", title: settings.panel.title, buttons },
    controls,
    read: (machine) => controls.map((control) => control.isOn(machine)),
  };
}
