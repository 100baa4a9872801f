import { handlerAt } from "../isa/device-lookup";
import { lowerCodeMemory, lowerCondition } from "../isa/meaning/conditions";
import type { Routine } from "../isa/meaning/ir";
import {
  type Arguments,
  HANDLER_ARGUMENTS,
  lowerCode,
  lowerFormula,
  lowerRead,
  lowerWrite,
} from "../isa/meaning/routines";
import type { Code, Counter, Cpu, Device, Handler, Register, Rule } from "../isa/model";
import type { Scope } from "../isa/scope";
import type { Expression } from "../isa/syntax/tree";
import { Problem } from "../text/diagnostic";
import { fault } from "./stop";

/** Lowers a meaning while a program runs. A mistake in the description then stops the program. */
export function lowerOrAbort(lower: () => Routine): Routine {
  try {
    return lower();
  } catch (thrown) {
    if (thrown instanceof Problem) throw fault("description", thrown.diagnostic.message, thrown.diagnostic.span);
    throw thrown;
  }
}

/** A CPU's routines other than instructions, each lowered when it first runs. */
export class Routines {
  private readonly known = new Map<object, Routine>();
  private readonly formulas = new Map<object, Routine>();
  private readonly writers = new Map<object, Routine>();

  constructor(private readonly cpu: Cpu) {}

  code(code: Code): Routine {
    return this.known.get(code) ?? remember(this.known, code, () => lowerCode(this.cpu, code));
  }

  handler(handler: Handler, direction: "read" | "write"): Routine {
    return (
      this.known.get(handler) ??
      remember(this.known, handler, () => lowerCode(this.cpu, handler, HANDLER_ARGUMENTS[direction]))
    );
  }

  handlerAt(device: Device, direction: "read" | "write", address: number): Routine | undefined {
    const handler = handlerAt(device, direction, address);
    return handler && this.handler(handler, direction);
  }

  condition(rule: Rule): Routine {
    return this.formulas.get(rule) ?? remember(this.formulas, rule, () => lowerCondition(this.cpu, rule));
  }

  codeMemory(counter: Counter): Routine {
    return this.formulas.get(counter) ?? remember(this.formulas, counter, () => lowerCodeMemory(this.cpu, counter));
  }

  /** A device type's expressions are shared by all its devices, so `owner` tells them apart. */
  formula(owner: object, scope: Scope, expression: Expression, named?: Arguments): Routine {
    return (
      this.formulas.get(owner) ?? remember(this.formulas, owner, () => lowerFormula(this.cpu, scope, expression, named))
    );
  }

  reader(register: Register): Routine {
    return this.known.get(register) ?? remember(this.known, register, () => lowerRead(this.cpu, register));
  }

  writer(register: Register): Routine {
    return this.writers.get(register) ?? remember(this.writers, register, () => lowerWrite(this.cpu, register));
  }
}

function remember(known: Map<object, Routine>, key: object, lower: () => Routine): Routine {
  const routine = lowerOrAbort(lower);
  known.set(key, routine);
  return routine;
}
