// The memory panel's page. It holds only the rows in sight, since a memory may have billions of units.
import { hex } from "../../../core/text/numbers";
import type { MemoryPlace, MemoryShape } from "../../../debug-adapter/extensions";
import { ask } from "./adapter";
import { consume, editor, element } from "./dom";
import { columnsFor, rowsOf } from "./memory-grid";
import type { ToMemoryPage } from "./messages";

const field = (name: string, placeholder: string): HTMLInputElement =>
  element("input", { "aria-label": name, placeholder, spellcheck: "false" });

const choice = element("select", { "aria-label": "Memory" });
const goTo = field("Go to", "Go to: label, address, register");
const find = field("Search", 'Search: 1, 2, 3 or "text"');
const value = field("Value", "New value");
const place = element("label", {}, "");
const problem = element("span", { role: "alert" });
const grid = element("table", { role: "grid", tabindex: "0", "aria-label": "Units" });
/** As large as one character of the grid. */
const ruler = element("span", { class: "ruler", "aria-hidden": "true" }, "0");
const main = element("main", {}, grid, ruler);
document.body.append(element("header", {}, choice, goTo, find), main, element("footer", {}, place, value, problem));

/** The address is that of the selected unit. It outlives the page. */
const view = (editor.getState() as { memory: string; address: number; first: number } | undefined) ?? {
  memory: "",
  address: 0,
  first: 0,
};
let memories: readonly MemoryShape[] = [];
let turn = 0;

const clamp = (number: number, least: number, most: number): number => Math.max(least, Math.min(number, most));

function measure(): { memory: MemoryShape; columns: number; rows: number } {
  const memory = memories.find(({ name }) => name === view.memory) ?? memories.at(0);
  if (!memory) throw new Error("start a program with F5 first");
  const { width, height } = ruler.getBoundingClientRect();
  const rows = Math.max(1, Math.floor(main.clientHeight / height));
  return { memory, rows, columns: columnsFor(memory, main.clientWidth / width) };
}

async function draw(): Promise<void> {
  const { memory, columns, rows } = measure();
  const lastFirst = Math.max(0, Math.ceil(memory.size / columns) - rows) * columns;
  const first = clamp(view.first - (view.first % columns), 0, lastFirst);
  view.first = first;
  const selected = clamp(view.address, 0, memory.size - 1);
  view.address = selected;
  choice.value = memory.name;
  view.memory = memory.name;
  place.textContent = `${memory.name}[${hex(selected, memory.addressBits)}]`;
  editor.setState(view);
  const own = ++turn;
  const page = await ask("wirewrap/units", { memory: memory.name, address: first, count: rows * columns });
  if (own !== turn) return;
  grid.replaceChildren(...rowsOf(memory, page, { first, columns, selected }));
  grid.setAttribute("aria-activedescendant", `unit-${selected}`);
}

/** Scrolls no further than it takes to see the place; after a jump, the place comes near the top. */
function select({ memory, address }: MemoryPlace, isJump = false): Promise<void> {
  Object.assign(view, { memory, address });
  const { columns, rows } = measure();
  const row = address - (address % columns);
  const nearest = clamp(view.first, row - (rows - 1) * columns, row);
  view.first = isJump && nearest !== view.first ? row - Math.floor(rows / 4) * columns : nearest;
  return draw();
}

const jumpTo = async (expression: string): Promise<void> =>
  select(await ask("wirewrap/locate", { memory: view.memory, expression }), true);

async function refresh(expression?: string): Promise<void> {
  ({ memories } = await ask("wirewrap/memories", undefined));
  if (view.memory === "") {
    const first = await ask("wirewrap/firstPlace", undefined);
    Object.assign(view, first, { first: first.address });
  }
  choice.replaceChildren(...memories.map(({ name }) => element("option", {}, name)));
  view.memory = measure().memory.name;
  await (expression === undefined ? draw() : jumpTo(expression));
}

async function store(): Promise<void> {
  await ask("setExpression", { expression: `${view.memory}[${hex(view.address)}]`, value: value.value });
  value.value = "";
  grid.focus();
  await select({ ...view, address: view.address + 1 });
}

async function attempt(work: () => Promise<unknown> | undefined): Promise<void> {
  try {
    await work();
    problem.textContent = "";
  } catch (error) {
    problem.textContent = error instanceof Error ? error.message : String(error);
  }
}

function onEnter(input: HTMLInputElement, work: () => Promise<void>): void {
  input.onkeydown = ({ key }) => {
    if (key === "Enter") void attempt(work);
    if (key === "Escape") grid.focus();
  };
}

function press(event: KeyboardEvent): Promise<void> | undefined {
  const { key, ctrlKey, metaKey, altKey } = event;
  const { columns, rows, memory } = measure();
  const distance = new Map(
    Object.entries({
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -columns,
      ArrowDown: columns,
      PageUp: -rows * columns,
      PageDown: rows * columns,
      Home: -memory.size,
      End: memory.size,
    }),
  ).get(key);
  const isDigit = /^[\da-f]$/i.test(key);
  if (ctrlKey || metaKey || altKey || (distance === undefined && !isDigit && key !== "Enter")) return undefined;
  consume(event);
  if (distance !== undefined) return select({ ...view, address: clamp(view.address + distance, 0, memory.size - 1) });
  // The grid is in hex, so that is what typing into it means.
  value.value = isDigit ? `0x${key}` : "";
  value.focus();
  return undefined;
}

onEnter(goTo, () => jumpTo(goTo.value).then(() => grid.focus()));
onEnter(find, async () => select(await ask("wirewrap/search", { ...view, values: find.value }), true));
onEnter(value, store);
choice.onchange = () => attempt(() => select({ memory: choice.value, address: 0 }));
grid.onkeydown = (event) => void attempt(() => press(event));
grid.ondblclick = () => value.focus();
grid.onpointerdown = ({ target }) => {
  const address = target instanceof HTMLElement ? target.dataset.address : undefined;
  if (address) void attempt(() => select({ ...view, address: Number(address) }));
};

let scrolled = 0;
main.onwheel = ({ deltaY }) => {
  // A touchpad sends less than a row at a time.
  scrolled += deltaY / ruler.offsetHeight;
  const rows = Math.trunc(scrolled);
  scrolled -= rows;
  if (rows === 0) return;
  void attempt(() => {
    view.first += rows * measure().columns;
    return draw();
  });
};

window.addEventListener("message", ({ data: message }: MessageEvent<ToMemoryPage>) => {
  if (message.kind === "refresh") void attempt(() => refresh(message.expression));
});
// It also fires once at the start.
new ResizeObserver(() => attempt(refresh)).observe(main);
