// Compares a description with customasm rules: the rules make a program's bits, and the description runs them.
import { assembleDescribed } from "../assembler/assemble";
import { spanOfRule } from "../customasm/matching/patterns";
import type { Rule } from "../customasm/syntax/tree";
import { type Decoded, Decoder } from "../isa/encoding/decoder";
import { type Cpu, positionOf, stepBitsOf } from "../isa/model";
import { type Diagnostic, isError, warningAt } from "../text/diagnostic";
import { hexDigits } from "../text/numbers";
import { SourceFile } from "../text/source-file";
import { PROBE_ADDRESS, type Probe } from "./probes";

export interface Drift {
  readonly rule: Rule;
  /** `missing` if the description cannot decode what the rule gives. */
  readonly kind: "missing" | "different";
  readonly diagnostic: Diagnostic;
}

const NO_FILES = { readText: () => undefined, readBytes: () => undefined, list: () => [] };

function unitsOf({ value, size }: Probe, unitBits: number): number[] {
  const length = size / unitBits;
  return Array.from({ length }, (_, index) =>
    Number(BigInt.asUintN(unitBits, value >> BigInt((length - 1 - index) * unitBits))),
  );
}

/** The instructions that a probe's bits are; nothing if some of the bits are none. `inParts` asks for at least two. */
export function decodeProbe(cpu: Cpu, probe: Probe, inParts = false): Decoded[] | undefined {
  const memory = cpu.codeMemory;
  if (probe.size % memory.unitBits) return undefined;
  const units = unitsOf(probe, memory.unitBits);
  const found: Decoded[] = [];
  let position = positionOf(cpu, memory, PROBE_ADDRESS);
  const end = position + probe.size / stepBitsOf(cpu, memory);
  while (position < end) {
    const visible = inParts && found.length === 0 ? units.slice(0, -1) : units;
    const decoded = Decoder.of(cpu, memory).decode(position, (address) => visible[address - PROBE_ADDRESS]);
    if (!decoded) return undefined;
    found.push(decoded);
    position += decoded.pieces.length;
  }
  return found;
}

function compare(cpu: Cpu, probe: Probe): Drift | undefined {
  const { rule, text } = probe;
  const { name, unitBits } = cpu.codeMemory;
  if (probe.size === 0 || probe.size % unitBits) return undefined;
  const spell = (units: readonly number[]): string => units.map((unit) => hexDigits(unit, unitBits)).join(" ");
  const expected = unitsOf(probe, unitBits);
  const entries = [new SourceFile("probe", ` .org ${PROBE_ADDRESS}\n ${text}\n`)];
  const program = assembleDescribed(cpu, {
    entries,
    files: NO_FILES,
    includeFolders: [],
    defines: new Map(),
    workingFolder: "/",
  });
  const actual = program.diagnostics.some(isError) ? undefined : program.image.get(name)?.segments[0]?.units;
  if (actual && spell(actual) === spell(expected)) return undefined;
  const isDecoded = decodeProbe(cpu, probe) !== undefined;
  // The description may spell the instruction in another way, or prefer a form of another length.
  if (isDecoded && actual?.length !== expected.length) return undefined;
  const file = cpu.files[0].path.replace(/.*\//, "");
  const gives = `the rules assemble \`${text}\` to ${spell(expected)}`;
  if (!actual) {
    const message = `${gives}, which is no instruction in ${file}`;
    const help = "declare it there; `wirewrap import -o -` shows how";
    return { rule, kind: "missing", diagnostic: warningAt(spanOfRule(rule), "rules-drift", message, { help }) };
  }
  const declaration = program.statements[0]?.explain()?.form.declaration;
  const details = {
    notes: declaration && [{ span: declaration, message: "the description declares it here" }],
    help: "a program gets the bits of the rules and runs by those of the description, so make them the same",
  };
  const message = `${gives}, but ${file} to ${spell(actual)}`;
  return { rule, kind: "different", diagnostic: warningAt(spanOfRule(rule), "rules-drift", message, details) };
}

/** At most one for each rule. */
export function findDrift(cpu: Cpu, probes: readonly Probe[]): Drift[] {
  const drifts = new Map<Rule, Drift>();
  for (const probe of probes) {
    const drift = drifts.has(probe.rule) ? undefined : compare(cpu, probe);
    if (drift) drifts.set(probe.rule, drift);
  }
  return [...drifts.values()];
}
