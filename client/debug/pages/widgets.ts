// One function for each type of panel. It builds the elements, and gives what brings them up to a frame.
import type { FrameOf, LayoutOf, PanelLayout, PanelType } from "../../../core/panels/model";
import { type Picture, paintPixels, paintText } from "../../../core/panels/paint";
import { consume, element } from "./dom";
import { capOf } from "./keys";

export interface Widget<Type extends PanelType = PanelType> {
  readonly parts: readonly HTMLElement[];
  show(frame: FrameOf<Type>): void;
}

type Operate = (control: number, isOn: boolean) => void;

/** The segments of each digit: a to f clockwise from the top, and g in the middle. */
const SEGMENTS = "abcdef bc abdeg abcdg bcfg acdfg acdefg abc abcdefg abcdfg abcefg cdefg adef bcdeg adefg aefg".split(
  " ",
);
/** A canvas has at least this many dots across, so that the browser's scaling keeps edges sharp and even. */
const SHARP_WIDTH = 1000;

const times = <T>(length: number, make: (index: number) => T): T[] => Array.from({ length }, (_, index) => make(index));

function tinted(part: HTMLElement, colour: number): HTMLElement {
  part.style.setProperty("--light", `#${colour.toString(16).padStart(6, "0")}`);
  return part;
}

function segment(name: string): HTMLElement {
  const made = element("i");
  made.style.gridArea = name;
  return made;
}

function screen(): { canvas: HTMLCanvasElement; draw(picture: Picture): void } {
  const canvas = element("canvas", { tabindex: "0" });
  const source = element("canvas");
  return {
    canvas,
    draw({ width, height, aspect: [wide, high], dots }) {
      if (source.width !== width || source.height !== height || !canvas.style.length) {
        const scale = Math.ceil(SHARP_WIDTH / Math.max(width * wide, height * high));
        Object.assign(source, { width, height });
        Object.assign(canvas, { width: width * wide * scale, height: height * high * scale });
        canvas.style.setProperty("--ratio", String(canvas.width / canvas.height));
      }
      const image = new ImageData(width, height);
      const bytes = new DataView(image.data.buffer);
      for (let at = 0; at < dots.length; at++) bytes.setUint32(4 * at, (dots[at] << 8) | 0xff);
      source.getContext("2d")?.putImageData(image, 0, 0);
      const context = canvas.getContext("2d");
      if (context)
        Object.assign(context, { imageSmoothingEnabled: false }).drawImage(source, 0, 0, canvas.width, canvas.height);
    },
  };
}

const WIDGETS: { [Type in PanelType]: (layout: LayoutOf<Type>, operate: Operate) => Widget<Type> } = {
  pixels(layout) {
    const { canvas, draw } = screen();
    return { parts: [canvas], show: (frame) => draw(paintPixels(layout, frame)) };
  },

  text(layout) {
    const { canvas, draw } = screen();
    return {
      parts: [canvas],
      show(frame) {
        draw(paintText(layout, frame));
        // What is inside a canvas is not drawn, but a screen reader finds it.
        canvas.textContent = frame.lines.join("\n");
      },
    };
  },

  leds({ count, colour, labels }) {
    const leds = times(count, () => tinted(element("span", { class: "led", role: "img" }), colour));
    return {
      parts: leds
        .map((led, bit) => (labels ? element("span", { class: "labelled" }, led, labels[bit]) : led))
        .reverse(),
      show: (frame) =>
        leds.forEach((led, bit) => {
          led.classList.toggle("on", frame[bit]);
          led.title = `${labels?.[bit] ?? `Bit ${bit}`}: ${frame[bit] ? "on" : "off"}`;
          led.ariaLabel = led.title;
        }),
    };
  },

  digits({ count, colour }) {
    const digits = times(count, () => [..."abcdefg"].map((name) => segment(name)));
    const places = digits.map((segments) => element("span", {}, ...segments));
    const display = tinted(element("div", { class: "display", role: "img" }, ...places), colour);
    return {
      parts: [display],
      show(frame) {
        display.ariaLabel = frame;
        digits.forEach((segments, place) => {
          const lit = SEGMENTS[parseInt(frame[place], 16)] ?? "";
          for (const each of segments) each.classList.toggle("on", lit.includes(each.style.gridRowStart));
        });
      },
    };
  },

  switches({ count }, operate) {
    const switches = times(count, (bit) => {
      const made = element("button", { role: "switch", "aria-label": `Bit ${bit}` }, element("i"), String(bit));
      made.onclick = () => operate(bit, made.ariaChecked !== "true");
      return made;
    });
    return {
      parts: switches.toReversed(),
      show: (frame) => switches.forEach((each, bit) => (each.ariaChecked = String(frame[bit]))),
    };
  },

  buttons({ buttons: layouts }, operate) {
    const buttons = layouts.map(({ label, key }, index) => {
      const made = element("button", { class: "push" }, label);
      if (key) made.append(element("kbd", {}, capOf(key)));
      made.onpointerdown = ({ pointerId }) => {
        made.setPointerCapture(pointerId);
        operate(index, true);
      };
      const release = (): void => operate(index, false);
      made.onlostpointercapture = release;
      made.onblur = release;
      const onKey = (event: KeyboardEvent): void => {
        if (event.key !== " " && event.key !== "Enter") return;
        consume(event);
        operate(index, event.type === "keydown");
      };
      made.onkeydown = onKey;
      made.onkeyup = onKey;
      return made;
    });
    return {
      parts: buttons,
      show: (frame) => buttons.forEach((each, index) => (each.ariaPressed = String(frame[index]))),
    };
  },

  keyboard({ keys }) {
    const cap = element("kbd", { role: "status" });
    return { parts: [cap], show: (frame) => (cap.textContent = frame < 0 ? "no key" : capOf(keys[frame])) };
  },
};

export const widgetFor = <Type extends PanelType>(layout: PanelLayout<Type>, operate: Operate): Widget<Type> =>
  WIDGETS[layout.type](layout, operate);
