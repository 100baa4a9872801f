interface Step {
  readonly key: unknown;
  readonly mark: number;
  next: Step | undefined;
}

let markCount = 0;

const stepFor = (key: unknown): Step => ({ key, mark: ++markCount, next: undefined });

/** Gives a number to a list as it grows. As long as the list is the same as in the last run, so is the number. */
export class Trail {
  private readonly first = stepFor(undefined);
  private step = this.first;

  get mark(): number {
    return this.step.mark;
  }

  restart(): this {
    this.step = this.first;
    return this;
  }

  add(key: unknown): void {
    let { next } = this.step;
    if (!next || next.key !== key) next = stepFor(key);
    this.step.next = next;
    this.step = next;
  }
}

/** Gives a function that starts a run for the program with a lineage. */
export function trails(): (lineage: object) => Trail {
  const known = new WeakMap<object, Trail>();
  return (lineage) => {
    const trail = known.get(lineage) ?? new Trail();
    known.set(lineage, trail);
    return trail.restart();
  };
}
