import type { Retired } from "../../debug/retirement";
import { someAction } from "../../isa/meaning/ir";
import type { Machine } from "../../machine/machine";

export const hasJumped = (retired: Retired, following: Retired | undefined): boolean =>
  following !== undefined && following.position !== retired.fetched?.next;

/** Whether an instruction can lead anywhere but to the next. */
export function mayBranch({ counter }: Machine, { fetched }: Retired): boolean {
  if (!fetched) return true;
  return someAction(fetched.routine.actions, (action) => {
    if (action.op !== "setCell" || action.cell !== counter.register.cell) return false;
    return action.value.op !== "constant" || action.value.value !== fetched.next;
  });
}
