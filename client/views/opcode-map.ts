import type { OpcodeCell, OpcodeMap } from "../../server/extensions";
import { type Html, html } from "./html";
import type { Linker, View } from "./panel";

const MOST_NAMES = 4;
/** As many as panel.css has. */
const TINTS = 5;

/** `15–12, 5` */
const spellBits = (bits: readonly number[]): string =>
  bits
    .map((bit, index) => {
      const isFirst = bits[index - 1] !== bit + 1;
      const isLast = bits[index + 1] !== bit - 1;
      if (isFirst) return `${index ? ", " : ""}${bit}`;
      return isLast ? `–${bit}` : "";
    })
    .join("");

const keyOf = ({ state, instructions }: OpcodeCell): string =>
  [state, ...new Set(instructions.map(({ mnemonic }) => mnemonic))].join(" ");

function table({ rowBits, columnBits, cells }: OpcodeMap, link: Linker): Html {
  const width = 2 ** columnBits.length;
  const digit = (value: number): string => value.toString(16).toUpperCase();
  // Mnemonics that are declared together share a tint.
  const families = [...new Set(cells.map(({ instructions }) => JSON.stringify(instructions[0]?.location)))];

  const cellOf = ({ state, instructions }: OpcodeCell, span: number): Html => {
    const named = [...new Map(instructions.map((each) => [each.mnemonic, each])).values()];
    const names = named
      .slice(0, MOST_NAMES)
      .map(({ mnemonic, location }) => html`<button data-link="${link(location)}">${mnemonic}</button> `);
    const tint = families.indexOf(JSON.stringify(instructions[0]?.location)) % TINTS;
    const tooltip = instructions.map(({ syntax }) => syntax).join("\n") || "free";
    const rest = named.length > MOST_NAMES ? `+${named.length - MOST_NAMES}` : "";
    return html`<td class="${state} tint-${tint}" colspan="${span}" title="${tooltip}">${names}${rest}</td>`;
  };
  // Neighbours that hold the same instructions are one cell.
  const rowOf = (row: readonly OpcodeCell[]): Html[] => {
    const starts = [...row.keys()].filter(
      (at) => at === 0 || row[at].state === "free" || keyOf(row[at]) !== keyOf(row[at - 1]),
    );
    return starts.map((start, index) => cellOf(row[start], (starts[index + 1] ?? width) - start));
  };
  const rows = Array.from(
    { length: 2 ** rowBits.length },
    (_, row) =>
      html`<tr>
        <th>${digit(row)}</th>
        ${rowOf(cells.slice(row * width, (row + 1) * width))}
      </tr>`,
  );
  return html`<table>
    <tr>
      <th></th>
      ${Array.from({ length: width }, (_, column) => html`<th>${digit(column)}</th>`)}
    </tr>
    ${rows}
  </table>`;
}

export const OPCODE_MAP: View<"wirewrap/opcodes"> = {
  title: "Opcode Map",
  method: "wirewrap/opcodes",
  render(map, link) {
    const { title, rowBits, columnBits, cells } = map;
    if (columnBits.length === 0)
      return html`<h1>${title}</h1>
        <p>Its description has no instruction with fixed bits.</p>`;
    const count = (state: OpcodeCell["state"]): Html | string => {
      const { length } = cells.filter((cell) => cell.state === state);
      return length > 0 ? html`<span class="key ${state} tint-0">${length} ${state}</span>` : "";
    };
    const axes = `${rowBits.length > 0 ? `Down: bits ${spellBits(rowBits)}. ` : ""}Across: bits ${spellBits(columnBits)}.`;
    return html`<h1>${title}</h1>
      <p>${count("used")} ${count("free")} ${count("colliding")} <span class="facts">${axes}</span></p>
      ${table(map, link)}`;
  },
};
