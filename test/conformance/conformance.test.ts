// Each case is a program, NAME.asm, and NAME.json with what it must assemble to and compute. The expected values come
// from the tool or table that the case's `oracle` names.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { type Image } from "../../core/image/image";
import { findNamed } from "../../core/isa/model";
import { Runner } from "../../core/machine/runner";
import { prepareLaunch } from "../../core/project/launch";
import { Rejection } from "../../core/project/rejection";
import { lineOf } from "../../core/text/source-file";
import { ROOT, bundled } from "../support/cpus";
import { TIERS } from "../support/tiers";

/** Memory name → start address → units in hex. */
type Blocks = Record<string, Record<string, string>>;

interface Case {
  cpu: string;
  image?: Blocks;
  error?: { line: number };
  runs?: {
    maxSteps?: number;
    set?: Record<string, string>;
    input?: string;
    expect: {
      stop?: string;
      steps?: number;
      cycles?: number;
      output?: string;
      registers?: Record<string, string>;
      memory?: Blocks;
    };
  }[];
}

const FOLDER = `${ROOT}/test/conformance`;

const unitsIn = (blocks: Blocks = {}) =>
  Object.entries(blocks).flatMap(([space, rows]) =>
    Object.entries(rows).flatMap(([start, text]) =>
      text
        .trim()
        .split(/\s+/)
        .map((unit, index) => ({ space, address: Number(start) + index, value: parseInt(unit, 16) })),
    ),
  );

function expectImage(image: Image, blocks: Blocks) {
  const actual = new Map(
    [...image].flatMap(([space, { segments }]) =>
      segments.flatMap(({ address, units }) =>
        units.map((unit, index) => [`${space}[${address + index}]`, unit] as const),
      ),
    ),
  );
  const listed = new Map(unitsIn(blocks).map(({ space, address, value }) => [`${space}[${address}]`, value]));
  const relevant = [...actual].filter(([place, value]) => value !== 0 || listed.has(place));
  expect(Object.fromEntries(relevant)).toEqual(Object.fromEntries(listed));
}

function check(path: string) {
  const { cpu, image, error, runs = [] } = JSON.parse(readFileSync(path, "utf8")) as Case;
  const request = { cpu, paths: [path.replace(/\.json$/, ".asm")] };
  if (error) {
    const hasErrorOnLine = (thrown: unknown) =>
      thrown instanceof Rejection &&
      thrown.diagnostics.some(({ severity, span }) => severity === "error" && lineOf(span) + 1 === error.line);
    return expect(Promise.resolve().then(() => prepareLaunch(bundled, request))).rejects.toSatisfy(hasErrorOnLine);
  }
  const plain = prepareLaunch(bundled, request);
  if (image) expectImage(plain.programs[0].image, image);
  const launchWith = (set?: Record<string, string>) =>
    set ? prepareLaunch(bundled, { ...request, set: new Map(Object.entries(set)) }) : plain;
  // Each run is made three times: interpreted, and with all code in the switch or in regions as soon as it has been seen.
  const trials = runs.flatMap((run) => {
    const launch = launchWith(run.set);
    return [TIERS.reference, TIERS.switch, TIERS.regions].map((tiering) => ({ ...run, launch, tiering }));
  });
  for (const { maxSteps = Infinity, launch, input = "", expect: expected, tiering } of trials) {
    let output = "";
    const machine = launch.start();
    machine.state.console.onOutput = (byte) => (output += String.fromCharCode(byte));
    machine.state.console.feed(new TextEncoder().encode(input));
    const { reason: stop } = new Runner(machine, tiering).run(maxSteps);
    const { registers = {}, memory, ...outcome } = expected;
    expect({ stop, output, steps: machine.state.steps, cycles: machine.state.cycles }).toMatchObject(outcome);
    for (const [name, value] of Object.entries(registers)) {
      expect(machine.read(findNamed(machine.cpu.registers, name)!), name).toBe(Number(value));
    }
    for (const { space, address, value } of unitsIn(memory)) {
      expect(machine.peek(findNamed(machine.cpu.memories, space)!, address), `${space}[${address}]`).toBe(value);
    }
  }
  return undefined;
}

describe.each(bundled.ids.filter((id) => existsSync(`${FOLDER}/${id}`)))("%s", (id) => {
  test.each(readdirSync(`${FOLDER}/${id}`).filter((name) => name.endsWith(".json")))("%s", (name) =>
    check(`${FOLDER}/${id}/${name}`),
  );
});
