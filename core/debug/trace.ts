import { renderFetched } from "../isa/encoding/render";
import { type Memory, addressOf, stepBitsOf } from "../isa/model";
import type { Machine } from "../machine/machine";
import type { Observer } from "../machine/runner";
import { hexDigits } from "../text/numbers";
import { shownWithoutCounter } from "./retirement";

/**
 * Writes a line for each instruction: step, cycle at its start, address, bits, text, and after `|` what it changed.
 * It must see every step, so it goes with the interpreter.
 */
export function tracer(machine: Machine, write: (line: string) => void): Observer<never> {
  const { cpu, state, fetcher } = machine;
  const registers = shownWithoutCounter(machine);
  let values = registers.map((register) => machine.read(register));
  let head = "";
  return {
    before(memory: Memory, position: number) {
      const decoded = fetcher.tryFetch(memory, position)?.decoded;
      const bits = decoded?.pieces.map((piece) => hexDigits(piece, stepBitsOf(cpu, memory))).join("") ?? "";
      const text = renderFetched(cpu.dialect, decoded);
      head = `${state.steps} ${state.cycles} ${hexDigits(addressOf(cpu, memory, position), memory.addressBits)} ${bits} ${text}`;
      return undefined;
    },
    after() {
      const { stores, interrupt } = machine.journal;
      const now = registers.map((register) => machine.read(register));
      const changes = [
        ...registers.flatMap(({ name, width }, index) =>
          now[index] === values[index] ? [] : `${name}=${hexDigits(now[index], width)}`,
        ),
        ...stores.map(
          ({ memory, address, units, value }) =>
            `${memory.name}[${hexDigits(address, memory.addressBits)}]=${hexDigits(value, units * memory.unitBits)}`,
        ),
      ];
      if (interrupt !== undefined) changes.push(`interrupt=${interrupt}`);
      values = now;
      write(`${head} |${changes.map((change) => ` ${change}`).join("")}\n`);
      return undefined;
    },
  };
}
