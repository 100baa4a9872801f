import type { Shape } from "../isa/encoding/shape";
import { stepBitsOf } from "../isa/model";
import { Jumps } from "./jumps";
import { Loader } from "./loader";
import { Operands } from "./operands";
import { Preparer } from "./preparer";
import type { Random } from "./random";
import { Repertoire } from "./repertoire";
import { findSlotFiller, trustResetWhereNeeded } from "./starting-state";
import type { Workbench } from "./workbench";

/** All that writes into one exercise. Each part uses only those before it. */
export interface Toolkit {
  readonly bench: Workbench;
  readonly random: Random;
  readonly operands: Operands;
  readonly repertoire: Repertoire;
  readonly loader: Loader;
  readonly preparer: Preparer;
  readonly jumps: Jumps;
}

/** `samples` stand for all the shapes, of which a CPU may have too many to try. */
export function makeToolkit(
  bench: Workbench,
  random: Random,
  samples: readonly Shape[],
  all: readonly Shape[],
): Toolkit {
  const operands = new Operands(bench, random);
  const instances = samples.map((shape) => operands.choose(shape));
  trustResetWhereNeeded(bench, instances, () => operands.choose(random.pick(samples)));
  bench.slot = findSlotFiller(bench, instances);
  const repertoire = new Repertoire(bench, operands, random, samples, all);
  const loader = new Loader(bench, operands, repertoire, random);
  const preparer = new Preparer(bench, operands, repertoire, loader, random);
  const stride = Math.min(...samples.map(({ bitLength }) => bitLength)) / stepBitsOf(bench.cpu, bench.code.memory);
  const jumps = new Jumps(bench, operands, repertoire, preparer, random, stride);
  return { bench, random, operands, repertoire, loader, preparer, jumps };
}
