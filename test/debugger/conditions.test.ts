import { expect, test } from "vitest";
import { CodeMap } from "../../core/debug/code-map";
import { Vocabulary } from "../../core/debug/vocabulary";
import { WatchParser } from "../../core/debug/watch-parser";
import { launch } from "../support/cpus";

const CPU = `cpu t "T"
memory mem: u8[256]
counter pc: u8 in mem
register a, b: u8
register file R = a, b
operand Source {
  "({r: R})" { bits 0b0 r; is mem[r] }
  "[{r: R}]" { bits 0b1 r; is mem[r] }
}
instruction "ld {s: Source}" { bits 0b000000 s; a = s }
reset { a = 1; b = 0x3D }`;

function evaluate(text: string) {
  const { cpu, programs, start } = launch(CPU, 'ld (a)\nTEXT: .ascii "=..,"');
  const condition = new WatchParser(new Vocabulary(new CodeMap(cpu, programs))).condition(text);
  return condition.holds(start());
}

test.each([
  ["a < b ? 1 : 0", true],
  ["a << 1 == 2", true],
  ["b == '='", true],
  ["b == [a]", true],
  ["(a) == b", true],
  ["b == (a)", false],
  ['mem[TEXT..+4] == "=..,"', true],
  ["(mem[TEXT..TEXT + 1]) != ['=', ',']", true],
])("%s is %s", (text, holds) => expect(evaluate(text)).toBe(holds));

test.each([
  ["mem[1..2] < 3", "a range can only be compared"],
  ["a[1..2] == 3", "only a memory has ranges"],
  ["a ==", "expected a value"],
])("%s is refused", (text, message) => expect(() => evaluate(text)).toThrow(message));
