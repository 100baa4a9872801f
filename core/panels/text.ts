import { asText } from "../isa/build/settings";
import { fail } from "../text/diagnostic";
import type { Instrument } from "./instrument";
import type { PanelSettings } from "./panel-settings";

export const TEXT_SETTINGS = {
  size: 2,
  characters: 1,
  colour: 1,
  cursor: [2, 3],
  visible: 1,
  glyphs: "rows",
} as const;

type Settings = PanelSettings<keyof typeof TEXT_SETTINGS>;

const LARGEST_SIDE = 256;
const LIGHT_GREY = 0xd0d0d0;

/** What each code looks like: as in Latin-1, with blanks for control codes, unless the panel says otherwise. */
function glyphsOf(settings: Settings): string[] {
  const glyphs = Array.from({ length: 256 }, (_, code) => String.fromCharCode(code).replace(/\p{Cc}/u, " "));
  for (const { arguments: given, values, span } of settings.rows("glyphs")) {
    if (given.length !== 1 || values.length !== 1)
      fail(span, "invalid-panel", 'expected a first code and a text: `glyphs 0x80 = "─│"`');
    const shapes = [...asText(values[0]).text];
    if (shapes.length > glyphs.length || shapes.some((shape) => shape.length > 1 || /\p{Cc}/u.test(shape)))
      fail(values[0].span, "invalid-panel", "expected at most 256 printable characters, each below U+10000");
    glyphs.splice(settings.constant(given[0], 0, glyphs.length - shapes.length), shapes.length, ...shapes);
  }
  return glyphs;
}

export function textInstrument(settings: Settings): Instrument<"text"> {
  const [columns, rows] = settings.required("size").map((side) => settings.constant(side, 1, LARGEST_SIDE));
  const characters = settings.stretch(settings.required("characters")[0]);
  const glyphs = glyphsOf(settings);
  const [colour] = settings.optional("colour").map((each) => each && settings.formula(each, "row", "column"));
  const [isVisible] = settings.optional("visible").map((each) => each && settings.formula(each));
  const [x, y, hasCursor] = settings.optional("cursor").map((each) => each && settings.formula(each));
  const coloursInRow = colour?.uses("column") ? columns : 1;
  return {
    layout: { type: "text", title: settings.panel.title, columns, rows },
    read(machine) {
      const isOn = isVisible?.(machine) !== 0;
      const cells = characters.read(machine, columns * rows).map((unit) => (isOn ? glyphs[unit % 256] : " "));
      return {
        lines: Array.from({ length: rows }, (_, row) => cells.slice(row * columns, (row + 1) * columns).join("")),
        colours: Array.from(
          { length: rows * coloursInRow },
          (_, index) => colour?.(machine, Math.floor(index / coloursInRow), index % coloursInRow) ?? LIGHT_GREY,
        ),
        cursor: x && y && isOn && hasCursor?.(machine) !== 0 ? { column: x(machine), row: y(machine) } : undefined,
      };
    },
  };
}
