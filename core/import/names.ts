/** The names that a description has declared so far. */
export class Names {
  private readonly taken = new Set(["mem"]);

  /** Gives whether the name was still free. */
  claim(name: string): boolean {
    return this.taken.size < this.taken.add(name).size;
  }

  fresh(wanted: string): string {
    const stem = wanted.replace(/\W/g, "_").replace(/^[usi]\d+$|^\d/, "_$&");
    let name = stem;
    for (let count = 2; !this.claim(name); count++) name = `${stem}_${count}`;
    return name;
  }
}
