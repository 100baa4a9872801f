// Damages good text at random. Whatever comes of it, a parser answers with diagnostics that lie in their files.
import { readFileSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { CodeMap } from "../../core/debug/code-map";
import { Vocabulary } from "../../core/debug/vocabulary";
import { Watch } from "../../core/debug/watch";
import { type Diagnostic, InputError } from "../../core/text/diagnostic";
import { ROOT, assembleFor, bundled, catalogOf, launch } from "../support/cpus";
import { seeded } from "../support/random-programs";
import { TOY } from "../support/toy-cpu";

const ROUNDS = 10 * Number(process.env.FUZZ_RUNS ?? 6);
const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1);

const SCRAPS = [
  ..."(){}[]<>\"'`\\#.,:;@$%?!=+-*/&|~^_ \n\0\u2212\uD800",
  ...'0 1 -1 64 0x 0b 1e9 0xFFFFFFFF 99999999999999999999 /* */ // << >> .. => """ __proto__ constructor'.split(" "),
];

function damaged(text: string, seed: number) {
  const below = seeded(seed);
  const words = text.match(/\w+|[^]/g)!;
  const stretch = (from: number) => words.slice(from, from + 1 + below(8));
  for (let edits = 1 + below(5); edits > 0; edits--) {
    const put = [[], [SCRAPS[below(SCRAPS.length)]], stretch(below(words.length))][below(3)];
    words.splice(below(words.length + 1), below(3), ...put);
  }
  return words.join("");
}

function fuzz(texts: string[], work: (text: string) => readonly Diagnostic[], rounds = ROUNDS) {
  for (let seed = FIRST_SEED; seed < FIRST_SEED + rounds; seed++) {
    let found: readonly Diagnostic[] = [];
    expect(() => (found = work(damaged(texts[seed % texts.length], seed))), `seed ${seed}`).not.toThrow();
    const astray = found.filter(
      ({ span }) => !(0 <= span.start && span.start <= span.end && span.end <= span.file.text.length),
    );
    expect(
      astray.map(({ message }) => message),
      `seed ${seed}`,
    ).toEqual([]);
  }
}

const textsIn = (folder: string, ending: RegExp) =>
  readdirSync(folder).flatMap((name) => (ending.test(name) ? readFileSync(`${folder}/${name}`, "utf8") : []));

test.each(bundled.ids)("damaged sources for %s", (id) => {
  fuzz(textsIn(`${ROOT}/samples/${id}`, /./), (text) => assembleFor(id, text).diagnostics);
});

test("damaged descriptions", () => {
  const small = textsIn(`${ROOT}/cpus`, /\.isa$/).filter((text) => text.length < 8000);
  fuzz([TOY, ...small], (text) => {
    const catalog = catalogOf({ "test.isa": text });
    return catalog.check(catalog.find("test.isa", "/project"));
  });
});

test("damaged watch expressions", () => {
  const { cpu, programs, start } = launch(TOY, "first: set a, 1\n.inner: halt\nSIZE = 4");
  const machine = start();
  const vocabulary = new Vocabulary(new CodeMap(cpu, programs));
  const watches = [
    "mem[first + 2..+SIZE], x",
    "a == 1 && !Z ? signed(b) : sp[3..0]",
    "mem[first.inner..] ",
    "(a << 8 | b) / c % 7, d",
  ];
  const read = (text: string) => {
    try {
      new Watch(vocabulary, text).read(machine);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    return [];
  };
  fuzz(watches, read, 30 * ROUNDS);
});
