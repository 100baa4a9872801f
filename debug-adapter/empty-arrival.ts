import { type Arrival, arrivalAt } from "../core/debug/empty-memory";
import type { Debuggee } from "./debuggee";
import { firmwareOffer } from "./offers";
import type { Pause } from "./outcome";
import type { RunContext } from "./run-context";

const MOST_STEPS_BACK = 64;

const arrivalHere = ({ machine, launch }: Debuggee): Arrival | undefined =>
  arrivalAt(machine, launch.images, machine.codeMemory, machine.position);

/** The machine stands in empty memory, which has no source. So this goes back to the instruction that led there. */
export function pauseBefore({ debuggee, client }: RunContext, found: Arrival): Pause | undefined {
  const { history, given, testRun } = debuggee;
  debuggee.arrival = found;
  if (given.noDebug || testRun) return void client.log(`warning: ${found.message}`);
  for (let count = 0; count < MOST_STEPS_BACK && history.step > history.start; count++) {
    history.seek(history.step - 1);
    const earlier = arrivalHere(debuggee);
    if (!earlier) break;
    debuggee.arrival = earlier;
  }
  const { arrival } = debuggee;
  if (client.isExtension) client.tell("wirewrap/emptyMemory", { message: arrival.message, isJump: arrival.isJump });
  else for (const { advice } of firmwareOffer(debuggee)?.steps ?? []) client.log(`help: ${advice}`);
  return { reason: "exception", description: arrival.message };
}
