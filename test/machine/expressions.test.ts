// Random expressions, worked out with BigInt as the language reference defines them, on every way of running.
import { expect, test } from "vitest";
import { Assembly } from "../../core/machine/compiler/wasm";
import { Runner } from "../../core/machine/runner";
import { launch } from "../support/cpus";
import { seeded } from "../support/random-programs";
import { TIERS } from "../support/tiers";

const WIDTHS = { a: 8, b: 16, c: 32, d: 32, e: 1, f: 5 };
type Values = Record<string, bigint>;
interface Formula {
  text: string;
  value(of: Values): bigint;
}

const shift = (count: bigint) => BigInt(Math.max(0, Math.min(64, Number(count))));
const OPERATORS: Record<string, (x: bigint, y: bigint) => bigint | boolean> = {
  "+": (x, y) => x + y,
  "-": (x, y) => x - y,
  "*": (x, y) => x * y,
  "/": (x, y) => (y ? x / y : 0n),
  "%": (x, y) => (y ? x % y : x),
  "&": (x, y) => x & y,
  "|": (x, y) => x | y,
  "^": (x, y) => x ^ y,
  "<<": (x, y) => x << shift(y),
  ">>": (x, y) => x >> shift(y),
  "==": (x, y) => x === y,
  "!=": (x, y) => x !== y,
  "<": (x, y) => x < y,
  "<=": (x, y) => x <= y,
  ">": (x, y) => x > y,
  ">=": (x, y) => x >= y,
  "&&": (x, y) => x !== 0n && y !== 0n,
  "||": (x, y) => x !== 0n || y !== 0n,
};

function formula(below: (bound: number) => number, depth: number): Formula {
  const [name, width] = Object.entries(WIDTHS)[below(6)];
  const kind = depth === 0 ? below(4) : 3 + below(9);
  const number = [0, 1, 31, 32, below(256), below(2 ** 32)][below(6)];
  if (kind === 0) return { text: `${number}`, value: () => BigInt(number) };
  if (kind === 1) return { text: `signed(${name})`, value: (of) => BigInt.asIntN(width, of[name]) };
  if (kind === 2)
    return { text: `ones(~${name})`, value: (of) => BigInt(width - of[name].toString(2).replaceAll("0", "").length) };
  if (kind === 3) return { text: name, value: (of) => of[name] };
  const [x, y, z] = [0, 1, 2].map(() => formula(below, depth - 1));
  const low = below(32);
  const length = 1 + below(32);
  if (kind === 4)
    return {
      text: `(0 + ${x.text})[${low + length - 1}:${low}]`,
      value: (of) => BigInt.asUintN(length, x.value(of) >> BigInt(low)),
    };
  if (kind === 5)
    return { text: `(${x.text} ? ${y.text} : -${z.text})`, value: (of) => (x.value(of) ? y.value(of) : -z.value(of)) };
  const [operator, apply] = Object.entries(OPERATORS)[below(18)];
  return { text: `(${x.text} ${operator} ${y.text})`, value: (of) => BigInt(apply(x.value(of), y.value(of))) };
}

test("every tier computes what the reference says", () => {
  const below = seeded(Number(process.env.FUZZ_SEED ?? 1));
  let compiled = 0;
  for (let batch = 0; batch < Number(process.env.FUZZ_RUNS ?? 4); batch++) {
    const formulas = Array.from({ length: 50 }, () => formula(below, 1 + below(3)));
    const description = [
      'cpu formulas "Formulas"\nmemory mem: u8[256]\ncounter pc: u8 in mem\nregister results: u32[50]',
      ...Object.entries(WIDTHS).map(([name, width]) => `register ${name}: u${width}`),
      ...formulas.map(
        ({ text }, index) =>
          `instruction "f${index}" { bits 0x${(256 + index).toString(16).slice(1)}; results[${index}] = 0 + ${text} }`,
      ),
      'instruction "again" { bits 0xFF; turns += 1; pc = 0; if turns == 0 { halt } }',
      "register turns: u2",
    ].join("\n");
    const started = launch(description, `${formulas.map((_, index) => `f${index}\n`).join("")}again`);
    for (const tiering of [TIERS.reference, TIERS.baseline, TIERS.switch, TIERS.regions]) {
      Assembly.isStrict = true;
      const runner = new Runner(started.start(), tiering);
      const { machine } = runner;
      const register = (name: string) => machine.cpu.registers.find((each) => each.name === name)!;
      for (let round = 0; round < 8; round++) {
        const values: Values = {};
        for (const [name, width] of Object.entries(WIDTHS)) {
          values[name] = BigInt([0, 2 ** width - 1, 2 ** (width - 1), below(2 ** width), below(2 ** width)][below(5)]);
          machine.write(register(name), Number(values[name]));
        }
        // The run ends at a `halt`, since the last steps before a limit are never a region's.
        machine.state.isHalted = false;
        expect(runner.run(machine.state.steps + 10_000)).toEqual({ reason: "halt" });
        formulas.forEach(({ text, value }, index) => {
          expect(machine.read(register("results"), index), `${text} with ${Object.entries(values).join(" ")}`).toBe(
            Number(BigInt.asUintN(32, value(values))),
          );
        });
      }
      compiled += runner.regionSteps;
    }
  }
  expect(compiled).toBeGreaterThan(500);
});
