import { expect, test } from "vitest";
import { History } from "../../core/machine/history";
import { Runner } from "../../core/machine/runner";
import { restoreMachine, saveMachine } from "../../core/machine/saved-machine";
import { cpuOf } from "../support/cpus";
import { randomDescription } from "../support/random-descriptions";
import { RUNNABLE, randomMachine, seeded, stateOf } from "../support/random-programs";
import { TIERS } from "../support/tiers";

const PROGRAMS = Number(process.env.FUZZ_RUNS ?? 1);
const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1);

test.each([...RUNNABLE, "random descriptions"])("n steps forward and k back equal n − k forward on %s", (id) => {
  const isBundled = RUNNABLE.includes(id);
  for (let seed = FIRST_SEED; seed < FIRST_SEED + (isBundled ? 1 : 4) * PROGRAMS; seed++) {
    const { machine, starts } = randomMachine(cpuOf(isBundled ? id : randomDescription(seed)), seed);
    const history = new History(new Runner(machine, seed % 2 ? TIERS.all : TIERS.switch));
    const below = seeded(seed);
    const past = new Map<number, ReturnType<typeof stateOf>>();
    for (let round = 0; round < 20; round++) {
      const start = starts[below(starts.length)];
      const key = below(128);
      history.advance(history.step + 1 + below(below(4) ? 100 : 3000));
      if (below(2) || machine.state.isHalted) {
        history.intervene(() => {
          machine.state.isHalted = false;
          machine.write(machine.counter.register, start);
          machine.feed([key]);
        });
      }
      past.set(history.step, stateOf(machine));
    }
    const steps = [...past.keys()];
    for (const step of [...steps.toReversed(), ...steps.map(() => steps[below(steps.length)])]) {
      history.seek(step);
      expect(stateOf(machine), `seed ${seed}, step ${step}`).toEqual(past.get(step));
    }
  }
});

test.each(RUNNABLE)("a saved %s goes on as the original does", (id) => {
  const [{ machine }, { machine: copy }] = [1, 2].map((seed) => randomMachine(cpuOf(id), seed));
  machine.run(50);
  restoreMachine(copy, saveMachine(machine));
  // The original has seen its loops before, so it may notice an idle one a round sooner.
  for (const each of [machine, copy]) for (let step = 0; step < 450; step++) each.step();
  expect({ ...stateOf(copy), console: [] }).toEqual({ ...stateOf(machine), console: [] });
});
