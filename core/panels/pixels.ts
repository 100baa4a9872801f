import { asOneOf } from "../isa/build/settings";
import type { Machine } from "../machine/machine";
import { fail } from "../text/diagnostic";
import type { Instrument } from "./instrument";
import type { Sprite } from "./model";
import type { PanelSettings } from "./panel-settings";

export const PIXELS_SETTINGS = {
  size: 2,
  aspect: 2,
  bitmap: 1,
  depth: 1,
  leftmost: 1,
  palette: 1,
  sprites: 1,
  "sprite-size": 2,
  "sprite-position": 2,
  "sprite-visible": 1,
  "sprite-colour": 1,
  "sprite-row": 1,
} as const;

type Settings = PanelSettings<keyof typeof PIXELS_SETTINGS>;

const LARGEST = { side: 1024, aspect: 4, depth: 8, sprites: 128, spriteSide: 32 };

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

function spritesOf(settings: Settings, colours: number): { width: number; read(machine: Machine): Sprite[] } {
  const count = settings.number("sprites", 1, LARGEST.sprites);
  if (count === undefined) {
    const stray = settings.panel.settings.find(({ name }) => name.text.startsWith("sprite-"));
    return stray
      ? fail(stray.name.span, "invalid-panel", "say how many sprites there are: `sprites 8`")
      : { width: 0, read: () => [] };
  }
  const [width, height] = settings
    .required("sprite-size")
    .map((side) => settings.constant(side, 1, LARGEST.spriteSide));
  const [x, y] = settings.required("sprite-position").map((each) => settings.formula(each, "sprite"));
  const [isVisible] = settings.optional("sprite-visible").map((each) => each && settings.formula(each, "sprite"));
  const colour = settings.formula(settings.required("sprite-colour")[0], "sprite");
  const shape = settings.formula(settings.required("sprite-row")[0], "sprite", "row");
  return {
    width,
    read: (machine) =>
      upTo(count)
        .filter((sprite) => isVisible?.(machine, sprite) !== 0)
        .map((sprite) => ({
          x: x(machine, sprite),
          y: y(machine, sprite),
          colour: colour(machine, sprite) & (colours - 1),
          rows: upTo(height).map((row) => shape(machine, sprite, row)),
        })),
  };
}

export function pixelsInstrument(settings: Settings): Instrument<"pixels"> {
  const [width, height] = settings.required("size").map((side) => settings.constant(side, 1, LARGEST.side));
  const [wide = 1, high = 1] = settings
    .optional("aspect")
    .map((side) => side && settings.constant(side, 1, LARGEST.aspect));
  const bitmap = settings.stretch(settings.required("bitmap")[0]);
  const { unitBits, name } = bitmap.memory;
  const pixelBits = settings.number("depth", 1, LARGEST.depth) ?? 1;
  if (pixelBits > unitBits)
    fail(settings.required("depth")[0].span, "invalid-panel", `a unit of \`${name}\` has only ${unitBits} bits`);
  const [startsLow = false] = settings
    .optional("leftmost")
    .map((end) => end && asOneOf(end, ["high", "low"]) === "low");
  const [palette] = settings.optional("palette").map((each) => each && settings.formula(each, "index"));
  const colours = 2 ** pixelBits;
  const sprites = spritesOf(settings, colours);
  const grey = (index: number): number => 0x010101 * Math.round((255 * index) / (colours - 1));
  return {
    layout: {
      type: "pixels",
      title: settings.panel.title,
      width,
      height,
      aspect: [wide, high],
      unitBits,
      pixelBits,
      startsLow,
      spriteWidth: sprites.width,
    },
    read: (machine) => ({
      units: bitmap.read(machine, Math.ceil((width * height) / Math.floor(unitBits / pixelBits))),
      palette: upTo(colours).map((index) => palette?.(machine, index) ?? grey(index)),
      sprites: sprites.read(machine),
    }),
  };
}
