// The statements of an instruction's meaning, as the steps inside it. To stop before one, the meaning is lowered again
// with a probe before each statement, which counts and leaves the routine. The engine knows nothing of this.
import { fillSyntax, renderInstance, spellField } from "../isa/encoding/render";
import type { Shape } from "../isa/encoding/shape";
import type { Emitter, Setup } from "../isa/meaning/emitter";
import { type Action, ROUTINE_LABEL, type Routine, type ValueOf } from "../isa/meaning/ir";
import { lowerInstruction } from "../isa/meaning/lower-instruction";
import type { Term } from "../isa/meaning/term";
import { binary, constant } from "../isa/meaning/values";
import type { Cpu } from "../isa/model";
import type { Scope } from "../isa/scope";
import type { Statement } from "../isa/syntax/tree";
import type { Fetched } from "../machine/fetcher";
import type { Machine } from "../machine/machine";
import { attempt } from "../text/diagnostic";
import type { Span } from "../text/source-file";
import type { InnerFrame, InnerPoint, InnerSteps, Local } from "./inner-steps";
import { isStep, ownerOf } from "./meaning-outline";

/** A statement where it is lowered: one in a function has a site for each call. */
interface Site {
  readonly statement: Statement;
  /** The names that it sees, without those of the CPU. */
  readonly terms: ReadonlyMap<string, { readonly term: Term; readonly declaration: Span | undefined }>;
  /** The statement whose call has led to it. */
  readonly caller: Site | undefined;
}

interface Probed {
  /** Its result is what the probe gives at which it has left, or −1. */
  readonly routine: Routine;
  readonly sites: readonly Site[];
}

const ANY_NUMBER = { min: -(2 ** 53) + 1, max: 2 ** 53 - 1 };

function termsIn(scope: Scope, cpu: Cpu): Site["terms"] {
  const terms = [...scope.visible()].flatMap(([name, { entity, declaration }]) =>
    entity.kind === "term" && cpu.scope.own().get(name)?.entity !== entity
      ? [[name, { term: entity, declaration }] as const]
      : [],
  );
  const isProvided = ([, { declaration }]: (typeof terms)[number]): number => Number(declaration === undefined);
  return new Map(terms.sort((a, b) => isProvided(a) - isProvided(b)));
}

/** The routine leaves at the probe with this index among those that it passes, and gives the number of its site. */
function lowerProbed(
  cpu: Cpu,
  { decoded, next }: Fetched,
  index: number,
  prefersMicroSteps: boolean,
  read?: { site: number; pick: (site: Site) => Term | undefined },
): Probed | undefined {
  const sites: Site[] = [];
  const open: Site[] = [];
  let count: ValueOf<"local"> | undefined;
  let result: ValueOf<"local"> | undefined;
  const probe = (emitter: Emitter, site: Site): void => {
    const passed = count ?? emitter.local({ min: 0, max: 2 ** 31 }, true);
    const stored = result ?? emitter.local(ANY_NUMBER, true);
    const { local } = stored;
    count = passed;
    result = stored;
    const number = sites.push(site) - 1;
    const [yes] = emitter.apart(() => {
      const term = read?.site === number ? read.pick(site) : undefined;
      emitter.emit({
        op: "setLocal",
        local,
        value: term ? emitter.hold(term.read(), site.statement.span) : constant(number),
      });
      emitter.emit({ op: "leave", label: ROUTINE_LABEL });
    });
    emitter.emit({ op: "if", condition: binary("==", passed, constant(index)), yes, no: [] });
    emitter.emit({ op: "setLocal", local: passed.local, value: binary("+", passed, constant(1)) });
  };
  const aroundStatement: Setup["aroundStatement"] = ({ emitter, scope }, statement, lower) => {
    const outer = open.at(-1);
    const isCalled = outer && ownerOf(outer.statement.span) !== ownerOf(statement.span);
    const site = { statement, terms: termsIn(scope, cpu), caller: isCalled ? outer : outer?.caller };
    // A micro-step is one point, whatever functions its signals call.
    if (emitter.wires ? statement.kind === "step" : isStep(statement) && statement.kind !== "step")
      probe(emitter, site);
    open.push(site);
    try {
      lower();
    } finally {
      open.pop();
    }
  };
  const positions = 2 ** (cpu.counter?.register.width ?? 0);
  const here = (next - decoded.pieces.length + positions) % positions;
  const runsSteps = prefersMicroSteps && decoded.shape.pattern.steps !== undefined;
  const lowered = attempt([], () =>
    lowerInstruction(cpu, decoded, { here, next }, decoded.anchors, { aroundStatement, runsSteps }),
  );
  if (!lowered || !count || !result) return undefined;
  const start: Action[] = [
    { op: "setLocal", local: count.local, value: constant(0) },
    { op: "setLocal", local: result.local, value: constant(-1) },
  ];
  return { routine: { ...lowered, actions: [...start, ...lowered.actions], result }, sites };
}

/** The statements that an instruction may come to, whatever the machine's state. */
export const statementsOf = (cpu: Cpu, fetched: Fetched, prefersMicroSteps: boolean): Statement[] =>
  lowerProbed(cpu, fetched, 0, prefersMicroSteps)?.sites.map(({ statement }) => statement) ?? [];

/** For the instruction at which the machine stands, for as long as it stands there. */
export class MeaningSteps implements InnerSteps {
  private readonly fetched: Fetched | undefined;

  /** With `prefersMicroSteps`, an instruction that has both is entered by its micro-steps, and not by its statements. */
  constructor(
    private readonly machine: Machine,
    private readonly prefersMicroSteps: boolean,
  ) {
    this.fetched = machine.state.isHalted ? undefined : machine.fetcher.tryFetch(machine.codeMemory, machine.position);
  }

  pointAt(index: number): InnerPoint | undefined {
    const { machine, fetched } = this;
    const probed = fetched && lowerProbed(machine.cpu, fetched, index, this.prefersMicroSteps);
    if (!fetched || !probed) return undefined;
    // What halts, waits or faults on the way reads as 0.
    const number = machine.look(() => machine.interpreter.run(probed.routine) + 1) - 1;
    if (number < 0) return undefined;
    const chain: Site[] = [];
    for (let site: Site | undefined = probed.sites[number]; site; site = site.caller) chain.push(site);
    const frames = chain.map((site, depth): InnerFrame => {
      let locals: Local[] | undefined;
      return {
        name: this.nameOf(fetched, site),
        span: site.statement.span,
        locals: () => (locals ??= this.localsAt(fetched, index, number, depth, site)),
      };
    });
    const view = <T>(work: () => T): T => {
      // Locals are found by running from the instruction's start, which cannot be done from the middle of it.
      for (const frame of frames) frame.locals();
      const results: T[] = [];
      machine.look(() => {
        machine.interpreter.run(probed.routine);
        return results.push(work());
      });
      return results[0];
    };
    return { index, frames, view };
  }

  private nameOf({ decoded }: Fetched, { statement, terms }: Site): string {
    const { cpu } = this.machine;
    const step = statement.kind === "step" ? terms.get("step")?.term.read() : undefined;
    if (step) return `${renderInstance(cpu.dialect, decoded, decoded.anchors)}: micro-step ${step.min}`;
    const owner = ownerOf(statement.span);
    return owner?.kind === "instruction" || !owner ? renderInstance(cpu.dialect, decoded, decoded.anchors) : owner.name;
  }

  /** `site` lies `depth` calls outside the site with this number, at which the point is. */
  private localsAt(fetched: Fetched, index: number, number: number, depth: number, site: Site): Local[] {
    const { machine } = this;
    return [...site.terms].flatMap(([name, { term, declaration }]) => {
      const pick = (innermost: Site): Term | undefined => {
        let own: Site | undefined = innermost;
        for (let level = 0; level < depth; level++) own = own?.caller;
        return own?.terms.get(name)?.term;
      };
      // An operand whose row has no `is` cannot be read.
      const probed = lowerProbed(machine.cpu, fetched, index, this.prefersMicroSteps, { site: number, pick });
      if (!probed) return [];
      const value = machine.look(() => machine.interpreter.run(probed.routine));
      return { name, value, width: term.width, written: this.writtenAs(fetched, declaration) };
    });
  }

  private writtenAs({ decoded }: Fetched, declaration: Span | undefined): string | undefined {
    const { dialect } = this.machine.cpu;
    const spell = (slot: number): string =>
      spellField(dialect, decoded.shape.slots[slot].type, decoded.codes[slot], decoded.anchors);
    const search = (shape: Shape, firstSlot: number): string | undefined => {
      for (const [index, parameter] of shape.pattern.parameters.entries()) {
        const child = shape.children[index];
        const slot = firstSlot + shape.slotOf(index);
        if (parameter.declaration === declaration && child) return fillSyntax(child, spell, slot);
        if (parameter.declaration === declaration) return parameter.type.kind === "number" ? undefined : spell(slot);
        const inner = child && search(child, slot);
        if (inner) return inner;
      }
      return undefined;
    };
    return search(decoded.shape, 0);
  }
}
