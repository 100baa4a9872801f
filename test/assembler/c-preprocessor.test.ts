// Expected text follows section 6.10 of the C standard and GCC's manual, and agrees with `gcc -E -x assembler-with-cpp`.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { preprocess } from "../../core/preprocessor/preprocess";
import { siteOf, spellingOf } from "../../core/program/line";
import type { Sources } from "../../core/program/sources";
import { placeOf, textOf } from "../../core/text/source-file";
import { type Tree, sourcesOf } from "../support/memory-files";

const run = (source: string | Tree, more: Partial<Sources> = {}) =>
  preprocess(sourcesOf(typeof source === "string" ? { "main.s": source } : source, more), [";"]);

function output(source: string | Tree, more: Partial<Sources> = {}) {
  const { lines, diagnostics } = run(source, more);
  expect(diagnostics.map(({ message }) => message)).toEqual([]);
  return lines
    .map(({ text }) => text.replace(/\s+/g, " ").trimEnd())
    .filter(Boolean)
    .join("\n");
}

const problems = (source: string | Tree) =>
  run(source).diagnostics.map(({ span, message }) => `«${textOf(span)}» ${message}`);

describe("macros", () => {
  test.each([
    ["a name with `$`", "#define IO$BASE 4\nIO$BASE IO $BASE", "4 IO $BASE"],
    ["not in numbers or quotes", "#define X 1\n0xX 1.X 'X' \"X\" X", "0xX 1.X 'X' \"X\" 1"],
    ["nor after a lone quote", "#define X 1\nX it's X", "1 it's X"],
    ["arguments", "#define F(a, b) [b|a]\nF((1, 2), x y)", "[x y|(1, 2)]"],
    ["a name without a call", "#define F(a) a\nF + 1", "F + 1"],
    ["a call over lines", "#define F(a, b) a-b\nF\n(1,\n2) end", "1 -2 end"],
    ["rescanning with what follows", "#define F(a) <a>\n#define G F\nG(1)", "<1>"],
    ["no recursion", "#define A B A\n#define B A b\nA", "A b A"],
    ["a spent name stays spent", "#define A x A\n#define ID(a) a\nID(ID(A))", "x A"],
    ["stringifying", '#define S(a) #a\nS(  p   "q\\n" )', '"p \\"q\\\\n\\""'],
    ["`#` before another name", "#define R(n) #res n\nR(3)", "#res 3"],
    ["pasting", "#define N 1\n#define r1 ok\n#define C(a, b) a ## b\nC(r, N) C(r, 1) C(, x) C(+, -)", "rN ok x +-"],
    ["variadic", "#define V(a, ...) a(__VA_ARGS__)\nV(f) V(f, 1, 2)", "f() f(1, 2)"],
    ["the comma before nothing", "#define V(a, b...) a, ## b\nV(1) V(1,2)", "1 1,2"],
    ["tokens that must not fuse", "#define P +\n#define E\n+P -E- @P", "+ + - - @+"],
    ["an empty macro leaves the indent", "#define E\nE label", " label"],
    ["#undef", "#define X 1\nX\n#undef X\nX", "1\nX"],
    ["continuation", "#define X 1 \\\n+ 2\nX lo\\\nng", "1 + 2 long"],
    ["comments", "a/**/b // c\nd /* e\nf */ g", "a b\nd g"],
    ["other `#` lines", "#define X 1\n#d8 X\n#", "#d8 1"],
    ["the dialect's comments", "#define F(a) a\nF(1) ; F(1, 2", "1 ; F(1, 2"],
    ["names of Object's members", "#define __proto__ 1\n__proto__ constructor", "1 constructor"],
    ["built-ins", "\n__LINE__ __COUNTER__ __COUNTER__ __linux__", "2 0 1 __linux__"],
  ])("%s", (_, source, expected) => expect(output(source)).toBe(expected));

  test("defines from outside", () => {
    const defines = new Map([["N", "5"]]);
    expect(output("N", { defines })).toBe("5");
    expect(run("N", { defines }).symbols).toMatchObject([{ name: "N", value: 5, definition: undefined }]);
  });
});

describe("conditionals", () => {
  test.each([
    ["1 + 2 * 3 == 7", true],
    ["defined A && defined(A) && !defined B", true],
    ["UNKNOWN", false],
    ["A > 2 ? 0 : 010 == 8", true],
    ["-1 < 0u", false],
    ["0 && 1 / 0", false],
    ["'\\n' == 10 && 'A' == 0x41 ; why", true],
    ["(1 << 63) < 0", true],
  ])("#if %s", (condition, expected) => {
    expect(output(`#define A 2\n#if ${condition}\ntrue\n#else\nfalse\n#endif`)).toBe(String(expected));
  });

  test("only the first branch that holds is read, and the others are inactive", () => {
    const source = "#if 0\na\n#if (\n#else\nb\n#endif\n#elif 1\nc\n#elif 1 / 0\nd\n#endif";
    expect(output(source)).toBe("c");
    expect(run(source).inactive.map(textOf)).toEqual(["a\n#if (\n#else\nb\n#endif", "d"]);
  });
});

describe("includes", () => {
  test("beside the file, in include folders, and by macro", () => {
    const tree = { "main.s": '#define H "a.h"\n#include H\n#include <a.h>', "a.h": "near", "lib/a.h": "far" };
    expect(output(tree, { includeFolders: ["/project/lib"] })).toBe("near\nfar");
  });

  test("guards and `#pragma once`", () => {
    const tree = { "main.s": '#ifndef G\n#define G\n#include "main.s"\n#include "o.h"\n#include "o.h"\nx\n#endif' };
    expect(output({ ...tree, "o.h": "#pragma once\no" })).toBe("o\nx");
    expect(run({ ...tree, "o.h": "" }).inactive).toEqual([]);
  });

  test("a circle is one error, and its lines come once", () => {
    const tree = { "a.s": 'a\n#include "b.s"', "b.s": 'b\n#include "a.s"' };
    expect(problems(tree)).toEqual(["«a.s» circular include: a.s → b.s → a.s"]);
    expect(run(tree).lines.map(({ text }) => text)).toEqual(["a", "b"]);
  });
});

describe("places", () => {
  test("a line without macros is a slice of its file", () => {
    const { lines } = run("#define X 1\n\tmove /* X */ a ; X");
    expect(lines).toMatchObject([{ text: "\tmove         a ; X", start: 12, pieces: undefined }]);
  });

  test("a rewritten line points to the body, the argument and the call", () => {
    const [line] = run("#define CALL(x) asub x, 1\n  CALL(target) ; why").lines;
    expect(line.text).toBe("  asub target, 1 ; why");
    expect(placeOf(spellingOf(line, 2, 6)!, "")).toBe(":1:17");
    expect(textOf(siteOf(line, 2, 6))).toBe("CALL(target)");
    expect(placeOf(spellingOf(line, 7, 13)!, "")).toBe(":2:8");
    expect(textOf(siteOf(line, 7, 13))).toBe("target");
  });

  test("references, each once", () => {
    const source = "#ifndef N\n#define N 3 ; three\n#endif\n#define TWICE(a) a a N\nTWICE(N) TWICE(0) ; N\n#undef N";
    const [symbol] = run(source).symbols;
    expect(symbol).toMatchObject({ name: "N", kind: "define", replacement: "3" });
    expect(placeOf(symbol.definition!, "")).toBe(":2:9");
    expect(symbol.references.map((span) => placeOf(span, ""))).toEqual([":1:9", ":4:22", ":5:7", ":6:8"]);
  });
});

describe("bad input", () => {
  test.each([
    ["#define", "«#define» `#define` needs a macro's name"],
    ["#define F(a, a) a", "«a» there is already a parameter `a`"],
    ["#define F(a) a\nF(1, 2)", "«F(1, 2)» `F` takes 1 argument, but is given 2"],
    ["#define F(a) a\nF(1\nnext", "«F» the arguments of `F` are never closed with `)`"],
    ["#if 1 +\n#endif", "«+» expected a value after this"],
    ["#if 1", "«#if» this `#if` has no `#endif`"],
    ["#endif", "«#endif» `#endif` has no `#if` before it"],
    ["#error too big", "«#error» #error too big"],
    ["a /* b", "«/*» this comment is never closed with `*/`"],
    ["#define X 1\n#define X 2", "«X» `X` is redefined"],
  ])("%j", (source, expected) => expect(problems(source)).toEqual([expected]));

  const levels = (make: (level: number) => string) => Array.from({ length: 40 }, (_, level) => make(level));

  test.each<[string, string | Tree]>([
    ["doubling macros", `${levels((n) => `#define M${n + 1} M${n} M${n}`).join("\n")}\nM40\nM40`],
    ["doubling arguments", `#define D(a) a a\n${"D(".repeat(40)}x${")".repeat(40)}`],
    ["doubling by pasting", `#define P(a) a##a\n#define D(a) P(a)\n${"D(".repeat(40)}x${")".repeat(40)}`],
    ["deep arguments", `#define I(a) a\n${"I(".repeat(5000)}x${")".repeat(5000)}`],
    ["a deep condition", `#if ${"(".repeat(50_000)}\n#endif`],
    [
      "doubling includes",
      { ...Object.fromEntries(levels(String).map((n) => [`f${n}`, `#include "f${+n + 1}"\n`.repeat(2)])), f40: "x" },
    ],
  ])("%s are refused", (_, source) => {
    expect(problems(source)).toEqual([expect.stringMatching(/more than/)]);
  });

  test("nothing throws, and every piece points into its file", () => {
    const words =
      "#define #if #else #endif #undef #include defined A B F( ( ) , # ## ... \\ /* */ // ; ' \" 1 + <".split(" ");
    const source = fc.array(fc.constantFrom(...words, " ", " ", "\n", "\n#define A ", "\n#define F(B) "), {
      size: "large",
    });
    fc.assert(
      fc.property(source, (parts) => {
        const { lines, diagnostics } = run(parts.join(""));
        const spans = [
          ...diagnostics.map(({ span }) => span),
          ...lines.map((line) => siteOf(line, 0, line.text.length)),
        ];
        for (const { file, start, end } of spans)
          expect(0 <= start && start <= end && end <= file.text.length).toBe(true);
        for (const { text, pieces = [] } of lines) {
          for (const { at, spelling } of pieces.filter(({ verbatim }) => verbatim)) {
            const written = textOf(spelling);
            expect([...text.slice(at, at + written.length)].every((c, i) => c === " " || c === written[i])).toBe(true);
          }
        }
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});
