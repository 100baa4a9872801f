// Turns a screen's frame into dots. The editor's panel and screenshots both show these.
import { CELL, glyphOf } from "./font";
import type { PixelsFrame, PixelsLayout, TextFrame, TextLayout } from "./model";

export interface Picture {
  readonly width: number;
  readonly height: number;
  /** A dot's width and height. */
  readonly aspect: readonly number[];
  /** Row by row, as 0xRRGGBB. */
  readonly dots: Uint32Array;
}

export function paintPixels(layout: PixelsLayout, { units, palette, sprites }: PixelsFrame): Picture {
  const { width, height, aspect, unitBits, pixelBits, startsLow, spriteWidth } = layout;
  const dots = new Uint32Array(width * height);
  const perUnit = Math.floor(unitBits / pixelBits);
  const mask = 2 ** pixelBits - 1;
  for (let unit = 0, at = 0; unit < units.length; unit++) {
    for (let pixel = 0; pixel < perUnit; pixel++) {
      const shift = startsLow ? pixel * pixelBits : unitBits - (pixel + 1) * pixelBits;
      dots[at++] = palette[(units[unit] >>> shift) & mask];
    }
  }
  const picture = { width, height, aspect, dots };
  for (const { x, y, colour, rows } of sprites) stamp(picture, x, y, rows, spriteWidth, palette[colour]);
  return picture;
}

export function paintText({ columns, rows }: TextLayout, { lines, colours, cursor }: TextFrame): Picture {
  const width = columns * CELL.width;
  const height = rows * CELL.height;
  const picture = { width, height, aspect: [1, 1], dots: new Uint32Array(width * height) };
  const draw = (character: string, column: number, row: number): void => {
    const colour = colours[colours.length > rows ? row * columns + column : row];
    stamp(picture, column * CELL.width, row * CELL.height, glyphOf(character), CELL.width, colour);
  };
  lines.forEach((line, row) => {
    for (let column = 0; column < columns; column++) if (line[column] !== " ") draw(line[column], column, row);
  });
  if (cursor) draw("▁", cursor.column, cursor.row);
  return picture;
}

/** Bit 0 of a row is leftmost. What lies outside the picture is left out. */
function stamp(
  { width, height, dots }: Picture,
  x: number,
  y: number,
  rows: readonly number[],
  bits: number,
  colour: number,
): void {
  for (let row = Math.max(0, -y); row < Math.min(rows.length, height - y); row++) {
    for (let bit = Math.max(0, -x); bit < Math.min(bits, width - x); bit++)
      if ((rows[row] >>> bit) & 1) dots[(y + row) * width + x + bit] = colour;
  }
}
