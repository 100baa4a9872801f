// Panels as plain data, which any front end can draw. Colours are 0xRRGGBB.

export interface TextLayout {
  readonly columns: number;
  readonly rows: number;
}

export interface TextFrame {
  readonly lines: readonly string[];
  /** One for each row, or one for each cell. */
  readonly colours: readonly number[];
  readonly cursor?: { readonly column: number; readonly row: number };
}

export interface PixelsLayout {
  readonly width: number;
  readonly height: number;
  /** A pixel's width and height. */
  readonly aspect: readonly number[];
  readonly unitBits: number;
  readonly pixelBits: number;
  /** Whether a unit's leftmost pixel is in its lowest bits. */
  readonly startsLow: boolean;
  readonly spriteWidth: number;
}

export interface Sprite {
  readonly x: number;
  readonly y: number;
  /** An index of the palette. */
  readonly colour: number;
  /** Bit 0 is leftmost, and a 0 is transparent. */
  readonly rows: readonly number[];
}

export interface PixelsFrame {
  readonly units: readonly number[];
  readonly palette: readonly number[];
  /** A later one covers an earlier one. */
  readonly sprites: readonly Sprite[];
}

export interface ButtonLayout {
  readonly label: string;
  /** As a browser names it: `ArrowUp`, `a`, ` `. */
  readonly key?: string;
}

/** What never changes of each type of panel, and what it shows at one moment. Rows of things go by index, from bit 0. */
export interface PanelTypes {
  text: { layout: TextLayout; frame: TextFrame };
  pixels: { layout: PixelsLayout; frame: PixelsFrame };
  leds: {
    layout: { readonly count: number; readonly colour: number; readonly labels?: readonly string[] };
    frame: readonly boolean[];
  };
  /** The frame has a digit or a blank for each place, the highest first. */
  digits: { layout: { readonly count: number; readonly colour: number }; frame: string };
  switches: { layout: { readonly count: number }; frame: readonly boolean[] };
  buttons: { layout: { readonly buttons: readonly ButtonLayout[] }; frame: readonly boolean[] };
  /** The frame is the index of the key that is down, or −1. */
  keyboard: { layout: { readonly keys: readonly string[] }; frame: number };
}

export type PanelType = keyof PanelTypes;
export type LayoutOf<Type extends PanelType> = PanelTypes[Type]["layout"];
export type FrameOf<Type extends PanelType = PanelType> = PanelTypes[Type]["frame"];

export type PanelLayout<Type extends PanelType = PanelType> = {
  [Each in Type]: { readonly type: Each; readonly title: string } & LayoutOf<Each>;
}[Type];

export const isScreen = ({ type }: { readonly type: string }): boolean => type === "text" || type === "pixels";
export const isOperated = ({ type }: { readonly type: string }): boolean =>
  ["switches", "buttons", "keyboard"].includes(type);
