/** The bytes between a machine and the person in front of it. */
export class Console {
  /** Every byte that was ever given. Going back in time only moves the two counts. */
  readonly log: number[] = [];
  /** How many of the log have arrived, and how many of those the program has taken. */
  arrived = 0;
  taken = 0;
  /** How many bytes the program has printed. */
  printed = 0;
  /** Set whenever the program looks for a key and finds none. */
  wasEmpty = false;
  onOutput: (byte: number) => void = () => undefined;

  feed(bytes: Iterable<number>): void {
    for (const byte of bytes) this.log[this.arrived++] = byte;
  }

  /** For a machine that will never go back, so that endless input does not pile up. */
  forgetTaken(): void {
    this.log.splice(0, this.taken);
    this.arrived -= this.taken;
    this.taken = 0;
  }

  get hasKey(): boolean {
    return this.taken < this.arrived;
  }

  isWaiting(): boolean {
    this.wasEmpty ||= !this.hasKey;
    return this.hasKey;
  }

  /** 0 if no key is waiting. */
  take(): number {
    return this.isWaiting() ? (this.log[this.taken++] ?? 0) : 0;
  }

  print(byte: number): void {
    this.printed++;
    this.onOutput(byte);
  }
}
