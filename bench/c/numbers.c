/* Arithmetic. Without the M extension, much of it is spent in the compiler's routines that multiply and divide. */
#include "runtime.h"

enum { BASE = 10000 };

typedef struct {
  int length;
  uint16_t digits[300];
} Number;

static void multiply(Number *number, uint32_t factor) {
  uint32_t carry = 0;
  for (int at = 0; at < number->length || carry; at++) {
    carry += at < number->length ? number->digits[at] * factor : 0;
    number->digits[at] = carry % BASE;
    carry /= BASE;
    if (at == number->length) number->length++;
  }
}

static uint32_t divide(Number *number, uint32_t divisor) {
  uint32_t rest = 0;
  for (int at = number->length; at-- > 0; rest %= divisor) {
    rest = rest * BASE + number->digits[at];
    number->digits[at] = rest / divisor;
  }
  while (number->length > 1 && !number->digits[number->length - 1]) number->length--;
  return rest;
}

uint32_t factorials(void) {
  Number *number = allocate(sizeof *number);
  uint32_t last = 250 + random_below(20), sum = 0;
  number->length = number->digits[0] = 1;
  for (uint32_t factor = 2; factor <= last; factor++) multiply(number, factor);
  for (int at = 0; at < number->length; at++) sum = mix(sum, number->digits[at]);
  for (uint32_t factor = 2; factor <= last; factor++)
    if (divide(number, factor)) fail("a factorial lacks a factor\n");
  return sum;
}

uint32_t primes(void) {
  enum { LIMIT = 200000, PRIMES_BELOW_LIMIT = 17984 };
  uint8_t *is_composite = allocate(LIMIT);
  uint32_t count = 0, sum = 0;
  for (uint32_t candidate = 2; candidate < LIMIT; candidate++) {
    if (is_composite[candidate]) continue;
    count++;
    sum = mix(sum, candidate);
    for (uint32_t multiple = 2 * candidate; multiple < LIMIT; multiple += candidate) is_composite[multiple] = 1;
  }
  if (count != PRIMES_BELOW_LIMIT) fail("the count of primes is wrong\n");
  return sum;
}

enum { ORDER = 24 };
typedef int16_t Matrix[ORDER][ORDER];

static void product(Matrix result, Matrix a, Matrix b) {
  for (int row = 0; row < ORDER; row++) {
    for (int column = 0; column < ORDER; column++) {
      int32_t sum = 0;
      for (int at = 0; at < ORDER; at++) sum += a[row][at] * b[at][column];
      result[row][column] = sum >> 8 & 0xff;
    }
  }
}

uint32_t matrices(void) {
  Matrix *all = allocate(3 * sizeof *all);
  uint32_t sum = 0;
  for (int row = 0; row < ORDER; row++)
    for (int column = 0; column < ORDER; column++) all[0][row][column] = all[1][column][row] = random_below(256);
  for (int step = 0; step < 5; step++) product(all[(step + 2) % 3], all[step % 3], all[(step + 1) % 3]);
  for (int at = 0; at < ORDER; at++) sum = mix(sum, all[0][at][at]);
  return sum;
}
