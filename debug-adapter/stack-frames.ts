import type { DebugProtocol } from "@vscode/debugprotocol";
import { macrosOf, spanAtLevel } from "../core/debug/code-map";
import { disassembleAt, textOfLine } from "../core/disassembler/disassemble";
import type { Location } from "../core/machine/call-stack";
import type { InnerFrame } from "../core/debug/inner-steps";
import type { Span } from "../core/text/source-file";
import type { Client } from "./client";
import type { Debuggee } from "./debuggee";

export interface ShownFrame {
  readonly location: Location;
  readonly span?: Span;
  /** Set for a frame inside the instruction. */
  readonly inner?: InnerFrame;
  readonly frame: Omit<DebugProtocol.StackFrame, "id">;
}

/** The frames of one routine: those of its macros, innermost first, and then its own. */
function framesAt(
  debuggee: Debuggee,
  client: Client,
  location: Location,
  routine: string,
  level = Infinity,
): ShownFrame[] {
  const statement = debuggee.map.statementNear(location);
  const instructionPointerReference = debuggee.addresses.referenceToCode(location);
  if (!statement)
    return [
      {
        location,
        frame: { name: routine, line: 0, column: 0, instructionPointerReference, presentationHint: "subtle" },
      },
    ];
  const chain = macrosOf(statement).slice(0, level);
  return [routine, ...chain.map(({ macro }) => `${macro} (macro)`)]
    .map((name, entered) => ({
      location,
      span: spanAtLevel(statement, entered),
      frame: { name, instructionPointerReference, ...client.place(spanAtLevel(statement, entered)) },
    }))
    .reverse();
}

/** In the middle of a pseudo-instruction, a frame of its own shows which part is next. */
function partOfPseudo(debuggee: Debuggee, inside: ShownFrame): ShownFrame[] {
  const { map, machine } = debuggee;
  const { location } = debuggee;
  const { codeMemory: memory, cpu } = machine;
  if (map.statementNear(location)?.kind !== "instruction" || map.isStatementStart(location)) return [];
  const storage = machine.state.storages[memory.index];
  const name = textOfLine(
    cpu,
    memory,
    disassembleAt(cpu, memory, location.position, (address) => storage.read(address)),
  );
  return [{ ...inside, frame: { ...inside.frame, name } }];
}

export function stackFrames(debuggee: Debuggee, client: Client): ShownFrame[] {
  const { machine, map, level } = debuggee;
  const calls = machine.state.calls?.list() ?? [];
  const frames = [debuggee.location, ...calls.map(({ from }) => from)].flatMap((location, index) => {
    const call = calls.at(index);
    const label = map.statementNear(location) && debuggee.labelAt(location);
    const name = call
      ? map.describe({ memory: location.memory, position: call.entry })
      : ((label?.parent ?? label)?.name ?? map.describe(location));
    return framesAt(
      debuggee,
      client,
      location,
      call?.isInterrupt ? `${name} (interrupt)` : name,
      index === 0 ? level : undefined,
    );
  });
  const inner = (debuggee.point?.frames ?? []).map((each): ShownFrame => {
    const { name, span } = each;
    return { location: debuggee.location, span, inner: each, frame: { name, ...client.place(span) } };
  });
  return [...inner, ...partOfPseudo(debuggee, frames[0]), ...frames];
}
