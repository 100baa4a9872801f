// The shapes of a text screen's characters. Letters are drawn; blocks and lines are worked out, so that they join.
import { LETTERS } from "./letters";

export const CELL = { width: 6, height: 10 } as const;

type Shape = (x: number, y: number) => boolean;

const MIDDLE = { x: 2, y: 4 };
const UNKNOWN = "□";

const BLOCKS: Readonly<Record<string, Shape>> = {
  "█": () => true,
  "▀": (_, y) => y < CELL.height / 2,
  "▄": (_, y) => y >= CELL.height / 2,
  "▌": (x) => x < CELL.width / 2,
  "▐": (x) => x >= CELL.width / 2,
  "▔": (_, y) => y === 0,
  "▁": (_, y) => y === CELL.height - 1,
  "░": (x, y) => (x + 2 * (y % 2)) % 3 === 0,
  "▒": (x, y) => (x + y) % 2 === 0,
  "▓": (x, y) => (x + 2 * (y % 2)) % 3 !== 0,
};

/** Single and double lines, by the sum of their arms: 1 up, 2 right, 4 down, 8 left. */
const LINES = { single: " ╵╶└╷│┌├╴┘─┴┐┤┬┼", double: "   ╚ ║╔╠ ╝═╩╗╣╦╬" };

/** Arms that reach `reach` dots to each side of the middle. */
const arms =
  (sum: number, reach: number): Shape =>
  (x, y) => {
    const right = x - MIDDLE.x;
    const down = y - MIDDLE.y;
    const isUpright = Math.abs(right) <= reach && ((sum & 1 && down <= reach) || (sum & 4 && down >= -reach));
    const isLevel = Math.abs(down) <= reach && ((sum & 8 && right <= reach) || (sum & 2 && right >= -reach));
    return Boolean(isUpright || isLevel);
  };

function shapeOf(character: string): Shape {
  if (/\s/.test(character)) return () => false;
  if (Object.hasOwn(BLOCKS, character)) return BLOCKS[character];
  const single = LINES.single.indexOf(character);
  const double = LINES.double.indexOf(character);
  if (single > 0) return arms(single, 0);
  if (double > 0) return (x, y) => arms(double, 1)(x, y) && !arms(double, 0)(x, y);
  const band = Object.keys(LETTERS).find((characters) => characters.includes(character));
  if (band === undefined) {
    const [unaccented] = character.normalize("NFD");
    return shapeOf(unaccented === character ? UNKNOWN : unaccented);
  }
  // The art starts with a line break, which leaves the cell's top row free.
  const rows = LETTERS[band].split("\n").map((row) => row.trim().split(" ")[band.indexOf(character)]);
  return (x, y) => rows.at(y)?.[x] === "#";
}

const glyphs = new Map<string, readonly number[]>();

/** A number for each row of the cell, with the leftmost dot in bit 0. */
export function glyphOf(character: string): readonly number[] {
  let glyph = glyphs.get(character);
  if (!glyph) {
    const shape = shapeOf(character);
    const rowAt = (y: number): number =>
      Array.from({ length: CELL.width }, (_, x) => Number(shape(x, y)) << x).reduce((a, b) => a | b);
    glyphs.set(character, (glyph = Array.from({ length: CELL.height }, (_, y) => rowAt(y))));
  }
  return glyph;
}
