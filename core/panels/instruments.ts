// From a description's `panel` declarations to instruments.
import type { Cpu, Panel } from "../isa/model";
import { type Diagnostic, attempt } from "../text/diagnostic";
import { unknownName } from "../text/suggestion";
import { BUTTONS_SETTINGS, SWITCHES_SETTINGS, buttonsInstrument, switchesInstrument } from "./controls";
import { DIGITS_SETTINGS, LEDS_SETTINGS, digitsInstrument, ledsInstrument } from "./indicators";
import type { Instrument } from "./instrument";
import { KEYBOARD_SETTINGS, keyboardInstrument } from "./keyboard";
import type { PanelType } from "./model";
import { type Arity, PanelSettings } from "./panel-settings";
import { PIXELS_SETTINGS, pixelsInstrument } from "./pixels";
import { TEXT_SETTINGS, textInstrument } from "./text";

type Builder = (cpu: Cpu, panel: Panel, diagnostics: Diagnostic[]) => Instrument | undefined;

const builder =
  <Name extends string>(arities: Record<Name, Arity>, build: (settings: PanelSettings<Name>) => Instrument): Builder =>
  (cpu, panel, diagnostics) => {
    const known = diagnostics.length;
    const settings = new PanelSettings(cpu, panel, arities, diagnostics);
    // A setting that is misspelled would be missed as well.
    return diagnostics.length > known ? undefined : attempt(diagnostics, () => build(settings));
  };

const BUILDERS = new Map<string, Builder>(
  Object.entries({
    text: builder(TEXT_SETTINGS, textInstrument),
    pixels: builder(PIXELS_SETTINGS, pixelsInstrument),
    leds: builder(LEDS_SETTINGS, ledsInstrument),
    digits: builder(DIGITS_SETTINGS, digitsInstrument),
    switches: builder(SWITCHES_SETTINGS, switchesInstrument),
    buttons: builder(BUTTONS_SETTINGS, buttonsInstrument),
    keyboard: builder(KEYBOARD_SETTINGS, keyboardInstrument),
  } satisfies Record<PanelType, Builder>),
);

/** A panel with a mistake is left out, and reported in `diagnostics`. */
export function instrumentsOf(cpu: Cpu, diagnostics: Diagnostic[] = []): Instrument[] {
  return cpu.panels.flatMap((panel) => {
    const build = BUILDERS.get(panel.type);
    const types = [...BUILDERS.keys()];
    const help = `the types are ${types.join(", ")}`;
    if (!build) diagnostics.push({ ...unknownName(panel.declaration, "unknown panel", panel.type, types), help });
    return build?.(cpu, panel, diagnostics) ?? [];
  });
}

export function checkPanels(cpu: Cpu): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  instrumentsOf(cpu, diagnostics);
  return diagnostics;
}
