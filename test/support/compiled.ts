import { execFileSync } from "node:child_process";

/** Prints how many primes there are below 100. */
export const PRIMES_IN_C = `int found;

static int is_prime(int number) {
  for (int divisor = 2; divisor * divisor <= number; divisor++)
    if (number % divisor == 0)
      return 0;
  return 1;
}

__attribute__((noinline)) int main(void) {
  found = 0;
  for (int number = 2; number < 100; number++)
    if (is_prime(number))
      found++;
  return found;
}

void _start(void) {
  register int result asm("a0");
  result = main();
  asm volatile("li a7, 1; ecall; li a7, 10; ecall" : : "r"(result) : "a7");
}
`;

/** Makes NAME.elf from NAME.c. Without start-up code nothing sets the global pointer, so the linker must not use it. */
export function compile(cwd: string, name: string, flags = "-g") {
  const options = `-march=rv32im -mabi=ilp32 -nostdlib -Wl,--no-relax ${flags} ${name}.c -o ${name}.elf`;
  execFileSync("riscv64-unknown-elf-gcc", options.split(" "), { cwd, stdio: "pipe" });
}
