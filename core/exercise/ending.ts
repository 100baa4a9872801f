// Ends an exercise: with a halt, or else with a loop that the emulator sees to be idle.
import type { Toolkit } from "./toolkit";
import { type Trial, isTaken } from "./trial";

const MOST_PADDING_TRIES = 100;
const THOROUGH_TRIES = 128;
const LOOP_ROUNDS = 5;

/** Where several instructions share a unit, fills the present one. */
export function padUnit({ bench, operands, repertoire, random }: Toolkit): void {
  for (let tries = 0; tries < MOST_PADDING_TRIES && bench.code.alignUp(bench.position) > bench.position; tries++) {
    const trial = bench.attempt(operands.choose(random.pick(repertoire.samples)));
    if (trial && !trial.obstacle && !isTaken(trial)) bench.keep(trial);
  }
}

/** The plainest, since a jump that changes nothing else makes a loop that is seen to be idle. */
function findJump({ bench, operands, repertoire }: Toolkit, target: number): Trial | undefined {
  return repertoire.jumps
    .flatMap((shape) => [1, 2, 3].flatMap(() => bench.attempt(operands.choose(shape)) ?? []))
    .flatMap((trial) => (trial.target === target ? trial : operands.steer(trial, (each) => each.target, target)))
    .filter((trial) => !trial.obstacle && trial.target === target && trial.accesses.length === 0)
    .sort((a, b) => a.results.length - b.results.length)
    .at(0);
}

/** The address has to be in a register, so the loop includes what loads it. */
function loopThroughRegister(tools: Toolkit, round: number): Trial | undefined {
  const { bench, loader, repertoire, random } = tools;
  padUnit(tools);
  const start = bench.position;
  const bare = repertoire.jumps.filter(({ slots }) => slots.length === 0);
  const sources = bare.flatMap((shape) => bench.registersReadBy({ shape, codes: [] }));
  const implied = sources.filter(({ role }) => role === "register");
  const address = bench.code.addressOf(start);
  if (round === 0 || implied.length === 0) loader.approach(address, undefined, THOROUGH_TRIES);
  else loader.loadInto(random.pick(implied), address);
  return findJump(tools, start);
}

/** Where the counter can only be popped, the loop pushes its own address. */
function loopThroughMemory({ bench, loader, repertoire }: Toolkit): Trial | undefined {
  const start = bench.position;
  const find = (isWanted: (trial: Trial) => boolean): Trial | undefined => {
    for (const shape of repertoire.samples.filter(
      ({ slots }) => slots.length === 1 && slots[0].type.kind !== "number",
    )) {
      const { kind, width } = shape.slots[0].type;
      const isList = kind === "register list";
      for (let index = 0; index < (isList ? width : 2 ** width); index++) {
        const trial = bench.attempt({ shape, codes: [isList ? 2 ** index : index] });
        if (trial && !trial.obstacle && isWanted(trial)) return trial;
      }
    }
    return undefined;
  };
  loader.approach(start, undefined, THOROUGH_TRIES);
  const push = find((trial) => trial.storedValues[0] === start && !isTaken(trial));
  if (push) bench.keep(push);
  return push && find(({ target }) => target === start);
}

/** Gives the halt, or the jump that closes the loop. */
export function writeEnding(tools: Toolkit): Trial | undefined {
  const { bench, operands } = tools;
  const { halting } = tools.repertoire;
  const ways = [
    () => [halting && bench.attempt(operands.choose(halting))].find((trial) => trial?.halts),
    () => [findJump(tools, bench.position)].find((trial) => trial?.results.length === 0),
    ...Array.from({ length: LOOP_ROUNDS }, (_, round) => () => loopThroughRegister(tools, round)),
    () => loopThroughMemory(tools),
  ];
  for (const way of ways) {
    const last = bench.transaction(way);
    if (!last) continue;
    bench.keep(last);
    return last;
  }
  return undefined;
}
