// A register whose number is known only while the program runs. Neighbours that are alike are reached by an index.
import { attempt } from "../../text/diagnostic";
import type { Cpu, Register, RegisterFile } from "../model";
import { WIDEST_UNIT } from "../number-types";
import type { Emitter } from "./emitter";
import type { Value } from "./ir";
import { createEmitter } from "./lower-call";
import { registerTerm } from "./lower-expression";
import { elementPlace, lazyPlace, pickedPlace } from "./places";
import type { Term } from "./term";
import { binary, constant, unsignedBounds } from "./values";

/** Members with consecutive numbers that lie in consecutive cells, or are consecutive views of one declaration. */
interface RegisterRun {
  readonly first: Register;
  readonly code: number;
  count: number;
}

const knownRuns = new WeakMap<RegisterFile, readonly RegisterRun[]>();

/** `number` never changes, and is that of a member. The register is looked up at each use, as its bank may change. */
export function numberedRegister(emitter: Emitter, cpu: Cpu, file: RegisterFile, number: Value): Term {
  const runs = knownRuns.get(file) ?? runsOf(cpu, file);
  knownRuns.set(file, runs);
  const { width } = runs[0].first;
  const place = (): Term => {
    if (runs.length === 1) return termOfRun(emitter, cpu, runs[0], number);
    const options = runs.map((run) => ({
      test: isInRun(run, number),
      term: lazyPlace(() => termOfRun(emitter, cpu, run, number), width),
    }));
    return pickedPlace(emitter, options, width, file.declaration);
  };
  return lazyPlace(place, width);
}

function isInRun({ code, count }: RegisterRun, number: Value): Value {
  if (count === 1) return binary("==", number, constant(code));
  const isFrom = binary(">=", number, constant(code));
  const isBefore = binary("<", number, constant(code + count));
  if (isFrom.op === "constant" && isFrom.value) return isBefore;
  return isBefore.op === "constant" && isBefore.value ? isFrom : binary("&", isFrom, isBefore);
}

function termOfRun(emitter: Emitter, { scope }: Cpu, { first, code, count }: RegisterRun, number: Value): Term {
  if (count === 1) return registerTerm({ emitter, scope }, first, first.declaration);
  const start = first.view?.index ?? 0;
  const shifted = binary("+", number, constant(start - code));
  const index = shifted.op === "constant" ? shifted : { ...shifted, min: start, max: start + count - 1 };
  if (first.view) return registerTerm({ emitter, scope }, first, first.declaration, index);
  return elementPlace(emitter, first.cell, count, first.width, index);
}

function runsOf(cpu: Cpu, { members }: RegisterFile): RegisterRun[] {
  const runs: RegisterRun[] = [];
  members.forEach((member, code) => {
    if (!member) return;
    const last = runs.at(-1);
    if (last && last.code + last.count === code && continues(cpu, last, member)) last.count++;
    else runs.push({ first: member, code, count: 1 });
  });
  return runs;
}

function continues(cpu: Cpu, { first, count }: RegisterRun, member: Register): boolean {
  if (!first.view || !member.view) {
    const isPlain = (each: Register): boolean =>
      !each.view && each.width <= WIDEST_UNIT && each !== cpu.counter?.register;
    return isPlain(first) && isPlain(member) && member.cell === first.cell + count;
  }
  const { expression, scope, index } = first.view;
  const isNext =
    member.view.expression === expression && member.view.scope === scope && member.view.index === index + count;
  return isNext && (count > 1 || takesAnyIndex(cpu, first));
}

/** Not so where the index bounds a slice. */
function takesAnyIndex({ scope, counter }: Cpu, view: Register): boolean {
  const emitter = createEmitter(counter);
  const index = emitter.local(unsignedBounds(16));
  return attempt([], () => registerTerm({ emitter, scope }, view, view.declaration, index).read()) !== undefined;
}
