import { type Action, type Actions, type Value, visitActions } from "../../../isa/meaning/ir";
import { Footprint } from "../footprint";
import { mayReachDevice } from "../memory-access";
import type { Target } from "../target";
import { BAIL, type Path } from "./specialize";

/** Follows the paths of one instruction. Those that are sure to bail lead nowhere. */
export class Survey {
  readonly footprint = new Footprint();
  /** Where its paths are known to lead, and those of them that it only ever calls. */
  readonly targets: number[] = [];
  readonly callees: readonly number[];
  /** Whether some path leads to a place that is computed, and the constants that this may well be. */
  isComputed = false;
  readonly guesses: readonly number[];
  readonly mostCycles: number;
  private readonly jumpedTo: number[] = [];
  private readonly constants: number[] = [];

  constructor(
    private readonly target: Target,
    root: Path,
  ) {
    this.mostCycles = this.follow(root, false, []);
    this.callees = this.targets.filter((each) => !this.jumpedTo.includes(each));
    this.guesses = this.constants.filter((each) => !this.targets.includes(each));
  }

  /** Returns the most cycles. `before` are the actions in front of the last fork. */
  private follow({ actions, fork, target }: Path, hasBailed: boolean, before: Actions): number {
    this.footprint.addActions(actions);
    const bails = hasBailed || actions.some((action) => this.isSureToBail(action));
    const cycles = mostCyclesOf(actions);
    if (fork) {
      this.footprint.addValue(fork.condition);
      return cycles + Math.max(this.follow(fork.yes, bails, actions), this.follow(fork.no, bails, actions));
    }
    if (target === undefined) this.guessFrom(before.concat(actions));
    if (bails) return cycles;
    if (target === undefined) this.isComputed = true;
    else {
      if (!this.targets.includes(target)) this.targets.push(target);
      if (!actions.some(isCall)) this.jumpedTo.push(target);
    }
    return cycles;
  }

  private isSureToBail(action: Action): boolean {
    if (action.op !== "load" && action.op !== "store") return action === BAIL;
    return action.address.op === "constant" && mayReachDevice(this.target.machine.cpu.devices, action);
  }

  /** What is set before the last write that is sure to happen is no guess. */
  private guessFrom(actions: Actions): void {
    const { counterCell } = this.target;
    const last = actions.findLastIndex((action) => action.op === "setCell" && action.cell === counterCell);
    visitActions(actions.slice(Math.max(0, last)), (action) => {
      if (action.op === "setCell" && action.cell === counterCell) this.guess(action.value);
    });
  }

  private guess(value: Value): void {
    if (value.op === "constant" && !this.constants.includes(value.value)) this.constants.push(value.value);
    if (value.op !== "select") return;
    this.guess(value.yes);
    this.guess(value.no);
  }
}

const isCall = ({ op }: Action): boolean => op === "called";

function mostCyclesOf(actions: Actions): number {
  let sum = 0;
  for (let index = 0; index < actions.length; index++) {
    const action = actions[index];
    if (action.op === "cycles") sum += action.value.max;
    else if (action.op === "if") sum += Math.max(mostCyclesOf(action.yes), mostCyclesOf(action.no));
    else if (action.op === "block") sum += mostCyclesOf(action.body);
    else if (action.op === "loop") sum += (Math.abs(action.last - action.first) + 1) * mostCyclesOf(action.body);
  }
  return sum;
}
