// Each quick way to an answer must give what the slow one does.
import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluateFormula } from "../../core/assembler/symbols/formulas";
import { evaluateWith } from "../../core/isa/meaning/routines";
import type { Cpu } from "../../core/isa/model";
import type { Expression } from "../../core/isa/syntax/tree";
import { type Diagnostic, attempt } from "../../core/text/diagnostic";
import { closestName, singleSlipFinder } from "../../core/text/suggestion";
import { cpuOf, unitsOf } from "../support/cpus";
import { seeded } from "../support/random-programs";

const withFormulas = (formulas: string[], scale: number) =>
  cpuOf(`cpu formulas "Formulas"
memory mem: u8[256]
register A: u8
let scale = ${scale}
function cut(v: s12) = v * scale
function early(v) { if v > 7 { return v[3:0] }; return ~v }
function counted(v) { var n: u8 = v; n += 1; return n }
instruction "byte {k: u8}" { bits k }
${formulas.map((formula, index) => `pseudo "p${index} {x: i32}, {y: i32}" = "byte {${formula}}"`).join("\n")}`);

const formulasOf = ({ pseudos }: Cpu) => pseudos.map(({ expansion }) => expansion[0].parts[1] as Expression);

function outcomeOf(work: () => number) {
  const problems: Diagnostic[] = [];
  return attempt(problems, work) ?? problems[0].message;
}

test("a formula that is lowered once gives what lowering it with its values does", () => {
  const below = seeded(1);
  const pick = <T>(list: T[]) => list[below(list.length)];
  const FORMS = [
    ..."+ - * / % & | ^ << >> < == && ||".split(" ").map((operator) => `(§ ${operator} §)`),
    ..."~§|-§|!§|§[11:4]|§[40:9]|§[§]|signed(§[11:0])|(§ ? § : §)|min(§, §)|cut(§)|early(§)|counted(§)".split("|"),
  ];
  const formula = (depth: number): string =>
    depth === 0
      ? pick(["x", "x", "x", "y", "y", "0", "3", "0x800", "scale", "A"])
      : `(${pick(FORMS).replace(/§/g, () => formula(below(depth)))})`;
  const texts = Array.from({ length: 400 }, () => formula(3));
  const cpus = [withFormulas(texts, 2), withFormulas([], 5)];
  const value = () => pick([0, 1, -1, below(70), below(2 ** 31) - 2 ** 30, 2 ** 32, -(2 ** 32), 2 ** 52 + 1]);
  let numbers = 0;
  formulasOf(cpus[0]).forEach((expression, index) => {
    for (let round = 0; round < 24; round++) {
      const cpu = cpus[Math.floor(round / 12)];
      const names = below(4) ? ["x", "y"] : pick([["y", "x"], ["x"], ["x", "scale"], ["x", "y", "scale"]]);
      const values = new Map(names.map((name) => [name, value()]));
      const wanted = outcomeOf(() => evaluateWith(cpu.scope, expression, values));
      const given = outcomeOf(() => evaluateFormula(cpu, expression, values));
      expect(given, `${texts[index]} with ${[...values].join(" ")}`).toBe(wanted);
      if (typeof wanted === "number") numbers++;
    }
  });
  expect(numbers).toBeGreaterThan(4000);
});

test("the finder of single slips answers as a comparison with every name does", () => {
  const word = fc.stringMatching(/^[abA]{1,8}$/);
  const agrees = (known: string[], name: string) => singleSlipFinder(known)(name) === closestName(name, known, 1);
  fc.assert(fc.property(fc.array(word, { maxLength: 3 }), word, agrees), { seed: 1, numRuns: 20_000 });
});

test("a directive is found whatever its first characters have in common with others", () => {
  const cpu = `cpu marks "Directives that start alike"
memory mem: u8[256]
dialect {
  directive "%" = data i8
  directive "%w" = data i16
  directive "% long word" = data i32
}
instruction "nop" { bits 0x00 }`;
  expect(unitsOf(cpu, " % 1\n %w 2\n % long word 3\n %long word 4\n %wide\nwide = 5")).toBe(
    "01 00 02 00 00 00 03 00 00 00 04 05",
  );
});

test("an instruction without values is encoded anew for another memory", () => {
  const cpu = `cpu two "Two memories"
memory bytes: u8[256]
memory words: u16[256]
instruction "nop" { bits 0x1234 }`;
  const source = "nop\n.memory words\nnop";
  expect(["bytes", "words"].map((space) => unitsOf(cpu, source, space))).toEqual(["12 34", "1234"]);
});
