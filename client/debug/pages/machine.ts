// The machine panel's page.
import { type PanelLayout, isScreen } from "../../../core/panels/model";
import type { MachineLayout, Operation } from "../../../debug-adapter/extensions";
import { consume, editor, element } from "./dom";
import { textOf } from "./keys";
import type { FromMachinePage, ToMachinePage } from "./messages";
import { type Widget, widgetFor } from "./widgets";

const post = (message: FromMachinePage): void => editor.postMessage(message);
const operate = (operation: Operation): void => post({ kind: "operate", operation });

const hint = element("p", { class: "hint" });
let machine: MachineLayout | undefined;
let widgets: Widget[] = [];
/** The buttons whose keys are down, by the key's place: Shift may change its name before it comes up. */
const held = new Map<string, Operation[]>();

function build(layout: MachineLayout): void {
  machine = layout;
  widgets = layout.panels.map((each, panel) => widgetFor(each, (control, isOn) => operate({ panel, control, isOn })));
  const screens = element("div", { class: "screens" });
  const others = element("div", { class: "others" });
  layout.panels.forEach((each, index) => {
    const { parts } = widgets[index];
    const section = element("section", { class: each.type, "aria-label": each.title });
    if (isScreen(each)) section.append(...parts);
    else section.append(element("h2", {}, each.title), element("div", { class: "row" }, ...parts));
    (isScreen(each) ? screens : others).append(section);
  });
  const takesKeys = layout.hasConsole || layout.panels.some(({ type }) => type === "buttons" || type === "keyboard");
  hint.textContent = takesKeys ? "Click here to give the machine your keys." : "";
  if (layout.panels.length === 0) hint.textContent = `The description of ${layout.name} declares no panel.`;
  document.body.classList.remove("ended");
  document.body.replaceChildren(screens, others, hint);
}

function controlsOf(layout: PanelLayout, key: string): number[] {
  if (layout.type === "keyboard") return layout.keys.flatMap((each, control) => (each === key ? control : []));
  if (layout.type !== "buttons") return [];
  return layout.buttons.flatMap((button, control) => (button.key?.toLowerCase() === key.toLowerCase() ? control : []));
}

const buttonsFor = (key: string): Operation[] =>
  (machine?.panels ?? []).flatMap((each, panel) =>
    controlsOf(each, key).map((control) => ({ panel, control, isOn: true })),
  );

function release(code: string): void {
  for (const operation of held.get(code) ?? []) operate({ ...operation, isOn: false });
  held.delete(code);
}

document.addEventListener("keydown", (event) => {
  const { key, code, target, ctrlKey, metaKey } = event;
  if (target instanceof HTMLButtonElement && (key === " " || key === "Enter")) return;
  const buttons = ctrlKey || metaKey ? [] : buttonsFor(key);
  const text = machine?.hasConsole ? textOf(event) : undefined;
  if (buttons.length === 0 && text === undefined) return;
  consume(event);
  if (buttons.length === 0) return post({ kind: "keys", text: text ?? "" });
  if (!held.has(code)) buttons.forEach(operate);
  held.set(code, buttons);
});
document.addEventListener("keyup", ({ code }) => release(code));

const showFocus = (): void => void document.body.classList.toggle("focused", document.hasFocus());
window.addEventListener("focus", showFocus);
window.addEventListener("blur", () => {
  showFocus();
  [...held.keys()].forEach(release);
});

window.addEventListener("message", ({ data: message }: MessageEvent<ToMachinePage>) => {
  if (message.kind === "layout") build(message.layout);
  if (message.kind === "frames") {
    message.frames.forEach((frame, index) => frame !== null && widgets[index]?.show(frame));
    post({ kind: "drawn" });
  }
  if (message.kind === "ended") {
    machine = undefined;
    hint.textContent = "The program has ended.";
    document.body.classList.add("ended");
  }
});

showFocus();
post({ kind: "loaded" });
