// Each sample's answer is worked out here a second time, in JavaScript.
import { expect, test } from "vitest";
import { prepareLaunch } from "../../core/project/launch";
import { ROOT, bundled } from "../support/cpus";
import { DESCRIBED, peek, registerOf, samplesOf } from "./support";

function runSample(name: string, input = "", set: Record<string, number> = {}) {
  const launch = prepareLaunch(bundled, { paths: [`${ROOT}/samples/${name}`], set: new Map(Object.entries(set)) });
  const machine = launch.start();
  let output = "";
  machine.state.console.onOutput = (byte) => (output += String.fromCharCode(byte));
  machine.state.console.feed(new TextEncoder().encode(input));
  expect(machine.run(500_000).reason).toMatch(/^(halt|idle)$/);
  const addressOf = (label: string) => Number(launch.programs[0].symbols.find((each) => each.name === label)?.value);
  return {
    output,
    register: (register: string) => registerOf(machine, register),
    word: (memory: string, address: number) => peek(machine, memory, address),
    stored: (memory: string, label: string, units = 1) => peek(machine, memory, addressOf(label), units),
  };
}

const upTo = (last: number) => Array.from({ length: last }, (_, index) => index + 1);
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const hex = (value: number, digits: number) => value.toString(16).toUpperCase().padStart(digits, "0");
const collatzSteps = (n: number): number => (n === 1 ? 0 : 1 + collatzSteps(n % 2 ? 3 * n + 1 : n / 2));
const gcd = (a: number, b: number): number => (b ? gcd(b, a % b) : a);
const fibonacci = (n: number) => Math.round(((1 + Math.sqrt(5)) / 2) ** n / Math.sqrt(5));

test.each(DESCRIBED)("%s has samples, which name it and have no warnings", (id) => {
  expect(samplesOf(id)).not.toEqual([]);
  for (const path of samplesOf(id)) {
    expect(bundled.files.readText(path)?.lineText(0)).toMatch(new RegExp(`wirewrap: cpu=${id}$`));
    expect(prepareLaunch(bundled, { paths: [path] }).warnings).toEqual([]);
  }
});

test("qnice: primes", () => {
  const primes = upTo(199).filter((n) => upTo(n).filter((divisor) => n % divisor === 0).length === 2);
  const { output, register } = runSample("qnice/primes.asm");
  expect(output).toBe(["Primes:", ...primes, ""].join("\r\n"));
  expect(register("DISPLAY")).toBe(primes.length);
});

test("qnice: guess", () => {
  expect(runSample("qnice/guess.asm", "l?hy").output.split("\r\n").slice(1)).toEqual([
    "Is it 50? l",
    "Is it 25? h",
    "Is it 37? y",
    "Got it. Guesses: 3",
    "",
  ]);
  expect(runSample("qnice/guess.asm", "hhhhhhh").output).toContain("Is it 100? h\r\nNo number fits");
});

test("qnice-1.2: Fibonacci", () => {
  const numbers = upTo(30)
    .map(fibonacci)
    .filter((n) => n < 2 ** 16);
  expect(runSample("qnice-1.2/fibonacci.asm").output).toBe(numbers.map((n) => `${hex(n, 4)}\n`).join(""));
});

test("sap8: Collatz", () => expect(runSample("sap8/collatz.asm").register("PORTY")).toBe(collatzSteps(7)));

test("zth1: divisor", () => expect(runSample("zth1/gcd.asm").stored("ram", "result")).toBe(gcd(1071, 462)));

test("cesc16: power of two", () => expect(runSample("cesc16/power-of-two.asm").output).toBe(`${2n ** 100n}\n`));

test("cesc16-early: Collatz", () => {
  const steps = upTo(99).map(collatzSteps);
  const most = Math.max(...steps);
  expect(runSample("cesc16-early/collatz.asm").output).toBe(`${steps.indexOf(most) + 1} ${most}\n`);
});

test("anc216: ROT13", () => {
  const text = "Amazing Nymph, 216! [@`{]";
  const rotate = (letter: string) => String.fromCharCode(letter.charCodeAt(0) + (/[a-m]/i.test(letter) ? 13 : -13));
  expect(runSample("anc216/rot13.asm", `${text}\n`).output).toBe(`Text: ${text.replace(/[a-z]/gi, rotate)}\n`);
});

test("vespa: CRC", () => {
  const crcOf = (text: string) => {
    let crc = -1;
    for (const character of text) {
      crc ^= character.charCodeAt(0) << 24;
      for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
    }
    return crc >>> 0;
  };
  expect(crcOf("123456789"), "the published check value of CRC-32/MPEG-2").toBe(0x0376e6e7);
  expect(runSample("vespa/crc32.asm").output).toBe(`${hex(crcOf("Wire-wrapped CPU"), 8)}\n`);
});

test("vespa-axi: digit sum", () =>
  expect(runSample("vespa-axi/digit-sum.asm", "19 x7\n").output).toBe(`${"*".repeat(1 + 9 + 7)}\n`));

test("16bcfs: squares", () =>
  expect(runSample("16bcfs/sum-of-squares.asm").register("R3")).toBe(sum(upTo(20).map((n) => n * n))));

test.each([0, 1, 143, 144, 511])("harvard16: square root with the switches at %i", (r12) =>
  expect(runSample("harvard16/square-root.asm", "", { r12 }).register("r0")).toBe(Math.floor(Math.sqrt(r12 || 448))),
);

test("spu16: dot product", () =>
  expect(runSample("spu16/dot-product.asm").stored("mem", "result")).toBe(12 * 87 + 34 * 65 + 56 * 43 + 78 * 21));

test("ece449: factorial", () => {
  const factorials = upTo(10).map((n) => upTo(n).reduce((a, b) => a * b));
  const { register } = runSample("ece449/factorial.asm");
  const last = factorials.findLast((n) => n < 2 ** 15);
  expect([register("OUT_PORT"), register("DISPLAY")]).toEqual([last, last]);
});

test("syzygy-b100: Fibonacci", () =>
  expect(runSample("syzygy-b100/fibonacci.syz").register("SEGS")).toBe(fibonacci(24)));

test("aida16: reversed digits", () =>
  expect(runSample("aida16/reverse-digits.asm").stored("mem", "result", 2)).toBe(54321));

test("bus16: ones", () =>
  expect(runSample("bus16/count-ones.asm").register("R0")).toBe((0xbeef).toString(2).replaceAll("0", "").length));

test("eater8: product", () => expect(runSample("eater8/multiply.asm").register("OUT")).toBe(7 * 6));

test("hack: triangle", () => {
  const { stored, word } = runSample("hack/triangle.asm");
  expect(stored("ram", "row")).toBe(16);
  expect(upTo(16).map((row) => word("ram", 0x4000 + 32 * (row - 1)))).toEqual(upTo(16).map((row) => 2 ** row - 1));
});

test("lc3: reversed line", () =>
  expect(runSample("lc3/reverse.asm", "stressed\n").output).toBe("Text: stressed\ndesserts\n"));

test("rv32i: Fibonacci", () =>
  expect(runSample("rv32i/fibonacci.asm").output).toBe(
    upTo(15)
      .map((n) => `${fibonacci(n)}\n`)
      .join(""),
  ));

test("rv32im: power", () => expect(runSample("rv32im/power.asm").output).toBe(`${7n ** 222n % 1_000_000_007n}\n`));
