#include "runtime.h"

enum { WRITE = 64, EXIT = 93, ROUNDS = 24 };

static uint8_t heap[1 << 20] __attribute__((aligned(8)));
static size_t heap_used;
static uint32_t seed = 1;
uint8_t stack[1 << 16] __attribute__((aligned(16)));

static void system_call(long number, long first, long second, long third) {
  register long a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third, a7 __asm__("a7") = number;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
}

static void print(const char *text) { system_call(WRITE, 1, (long)text, strlen(text)); }

static void print_hex(uint32_t value) {
  char digits[] = " ........\n";
  for (int index = 8; index > 0; index--, value >>= 4) digits[index] = "0123456789abcdef"[value & 15];
  print(digits);
}

void fail(const char *message) {
  print(message);
  for (;;) system_call(EXIT, 1, 0, 0);
}

void *memcpy(void *to, const void *from, size_t size) {
  for (size_t at = 0; at < size; at++) ((uint8_t *)to)[at] = ((const uint8_t *)from)[at];
  return to;
}

void *memset(void *to, int byte, size_t size) {
  for (size_t at = 0; at < size; at++) ((uint8_t *)to)[at] = byte;
  return to;
}

int memcmp(const void *a, const void *b, size_t size) {
  for (const uint8_t *x = a, *y = b; size > 0; size--, x++, y++)
    if (*x != *y) return *x - *y;
  return 0;
}

size_t strlen(const char *text) {
  size_t length = 0;
  while (text[length]) length++;
  return length;
}

int strcmp(const char *a, const char *b) {
  for (; *a && *a == *b; a++) b++;
  return *a - *b;
}

void *allocate(size_t size) {
  uint32_t *block = (uint32_t *)(heap + heap_used);
  size = (size + 7) & ~7u;
  heap_used += size;
  if (heap_used > sizeof heap) fail("out of memory\n");
  for (size_t word = 0; word < size / 4; word++) block[word] = 0;
  return block;
}

uint32_t random_below(uint32_t bound) {
  seed ^= seed << 13;
  seed ^= seed >> 17;
  seed ^= seed << 5;
  return (seed >> 12) % bound;
}

char *random_text(size_t length) {
  static const char *const syllables[] = {"wi", "re", "wrap", "bus", "clo", "ck", "la", "tch", "ga", "te", "pin", "rom"};
  char *text = allocate(length + 8);
  for (size_t at = 0; at < length;) {
    for (const char *letter = syllables[random_below(COUNT(syllables))]; *letter; letter++) text[at++] = *letter;
    if (random_below(8) < 3) text[at++] = ' ';
  }
  text[length] = 0;
  return text;
}

uint32_t mix(uint32_t sum, uint32_t value) { return (sum << 5 | sum >> 27) ^ (value + 0x9e3779b9); }

static const struct {
  const char *name;
  uint32_t (*run)(void);
} workloads[] = {
    {"sorting", sorting},
    {"search tree", search_tree},
    {"word counts", word_counts},
    {"shortest paths", shortest_paths},
    {"LZW", lzw},
    {"Huffman", huffman},
    {"digests", digests},
    {"factorials", factorials},
    {"primes", primes},
    {"matrices", matrices},
    {"scripts", scripts},
    {"patterns", patterns},
    {"life", life},
    {"sudoku", sudoku},
    {"four in a row", four_in_a_row},
    {"edit distances", edit_distances},
    {"chess", chess},
    {"Lisp", lisp},
    {"JSON", json},
    {"paragraphs", paragraphs},
    {"spectra", spectra},
    {"speech", speech},
    {"wavelets", wavelets},
    {"error correction", error_correction},
    {"drawing", drawing},
    {"rays", rays},
    {"accounts", accounts},
    {"allocations", allocations},
    {"gates", gates},
    {"satisfiability", satisfiability},
};

void run_all(void) {
  uint32_t sums[COUNT(workloads)] = {0};
  for (int round = 0; round < ROUNDS; round++) {
    for (size_t index = 0; index < COUNT(workloads); index++) {
      heap_used = 0;
      sums[index] = mix(sums[index], workloads[index].run());
    }
  }
  for (size_t index = 0; index < COUNT(workloads); index++) {
    print(workloads[index].name);
    print_hex(sums[index]);
  }
  system_call(EXIT, 0, 0, 0);
}

__asm__(".globl _start\n_start: la sp, stack + 65536\ncall run_all");
