/* Arithmetic on samples: a Fourier transform, speech and picture coding, and an error-correcting code. */
#include "runtime.h"

enum { ONE = 1 << 14, POINTS = 256, CORDIC_ROUNDS = 14 };

typedef struct {
  int32_t real, imaginary;
} Complex;

static int32_t magnitude(int32_t value) { return value < 0 ? -value : value; }

static int32_t clamp(int32_t value, int32_t least, int32_t most) {
  if (value < least) return least;
  return value > most ? most : value;
}

/* The point on the unit circle at an angle, of which 65,536 make a turn. */
static Complex rotation(int32_t angle) {
  static const int16_t arctangents[CORDIC_ROUNDS] = {8192, 4836, 2555, 1297, 651, 326, 163, 81, 41, 20, 10, 5, 3, 1};
  angle = (int16_t)angle;
  bool is_left = magnitude(angle) > 16384;
  if (is_left) angle = (int16_t)(angle + 32768);
  Complex point = {is_left ? -9949 : 9949, 0};
  for (int round = 0; round < CORDIC_ROUNDS; round++) {
    int32_t across = point.imaginary >> round, up = point.real >> round;
    point = angle >= 0 ? (Complex){point.real - across, point.imaginary + up} : (Complex){point.real + across, point.imaginary - up};
    angle += angle >= 0 ? -arctangents[round] : arctangents[round];
  }
  return point;
}

/* Each stage halves the values, so that none overflows. */
static void transform(Complex *values) {
  for (int index = 1, reversed = 0; index < POINTS; index++) {
    int bit = POINTS >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
    if (index >= reversed) continue;
    Complex held = values[index];
    values[index] = values[reversed];
    values[reversed] = held;
  }
  for (int half = 1; half < POINTS; half *= 2) {
    for (int offset = 0; offset < half; offset++) {
      Complex turn = rotation(-32768 / half * offset);
      for (Complex *even = values + offset; even < values + POINTS; even += 2 * half) {
        Complex odd = even[half];
        int32_t real = (odd.real * turn.real - odd.imaginary * turn.imaginary) / ONE;
        int32_t imaginary = (odd.real * turn.imaginary + odd.imaginary * turn.real) / ONE;
        even[half] = (Complex){(even->real - real) / 2, (even->imaginary - imaginary) / 2};
        *even = (Complex){(even->real + real) / 2, (even->imaginary + imaginary) / 2};
      }
    }
  }
}

uint32_t spectra(void) {
  Complex *values = allocate(POINTS * sizeof *values);
  uint32_t sum = 0;
  for (int frame = 0; frame < 3; frame++) {
    int tone = 1 + random_below(POINTS / 2 - 2), loudest = 0, most = 0;
    for (int at = 0; at < POINTS; at++)
      values[at] = (Complex){rotation(65536 / POINTS * tone * at).real / 2 + (int32_t)random_below(2000) - 1000, 0};
    transform(values);
    for (int bin = 0; bin < POINTS / 2; bin++) {
      int32_t strength = magnitude(values[bin].real) + magnitude(values[bin].imaginary);
      if (strength > most) most = strength, loudest = bin;
    }
    if (loudest != tone) fail("the tone was not found\n");
    sum = mix(sum, most);
  }
  return sum;
}

typedef struct {
  int32_t prediction, step;
} Predictor;

/* A code is a sign and three bits of size. Large ones make the step grow. */
static int32_t follow(Predictor *predictor, int code) {
  int size = code & 7, step = predictor->step;
  int32_t change = step >> 3;
  for (int bit = 0; bit < 3; bit++)
    if (size >> bit & 1) change += step >> (2 - bit);
  predictor->prediction = clamp(predictor->prediction + (code & 8 ? -change : change), -32768, 32767);
  predictor->step = clamp(size < 4 ? step - (step >> 3) : step + (step >> (8 - size)) + 1, 8, 32767);
  return predictor->prediction;
}

static int quantize(const Predictor *predictor, int32_t sample) {
  int32_t error = magnitude(sample - predictor->prediction);
  int code = sample < predictor->prediction ? 8 : 0;
  for (int bit = 2; bit >= 0; bit--) {
    if (error < predictor->step >> (2 - bit)) continue;
    code |= 1 << bit;
    error -= predictor->step >> (2 - bit);
  }
  return code;
}

uint32_t speech(void) {
  enum { SAMPLES = 4000 };
  int16_t *samples = allocate(SAMPLES * sizeof *samples);
  uint8_t *codes = allocate(SAMPLES / 2);
  Predictor encoder = {0, 8}, decoder = {0, 8};
  for (int at = 0, phase = 0; at < SAMPLES; at++, phase += 700 + (at >> 3)) {
    samples[at] = rotation(phase).imaginary;
    int code = quantize(&encoder, samples[at]);
    follow(&encoder, code);
    codes[at / 2] |= code << 4 * (at % 2);
  }
  uint32_t error = 0;
  for (int at = 0; at < SAMPLES; at++) error += magnitude(samples[at] - follow(&decoder, codes[at / 2] >> 4 * (at % 2) & 15));
  if (error > 500 * SAMPLES) fail("the speech is distorted\n");
  return error;
}

enum { SIDE = 64 };

/* One level of the reversible 5/3 wavelet, or its inverse, on samples that are `stride` apart. */
static void lift(int16_t *line, int count, int stride, bool is_inverse) {
  for (int phase = 0; phase < 2; phase++) {
    bool predicts = phase == is_inverse;
    for (int at = predicts; at < count; at += 2) {
      int before = line[(at > 0 ? at - 1 : 1) * stride], after = line[(at + 1 < count ? at + 1 : at - 1) * stride];
      int change = predicts ? -((before + after) >> 1) : (before + after + 2) >> 2;
      line[at * stride] += is_inverse ? -change : change;
    }
  }
}

static void lift_picture(int16_t *picture, int spacing, bool is_inverse) {
  for (int pass = 0; pass < 2; pass++) {
    for (int at = 0; at < SIDE; at += spacing) {
      if (pass == is_inverse) lift(picture + at * SIDE, SIDE / spacing, spacing, is_inverse);
      else lift(picture + at, SIDE / spacing, spacing * SIDE, is_inverse);
    }
  }
}

uint32_t wavelets(void) {
  int16_t *picture = allocate(SIDE * SIDE * sizeof *picture), *original = allocate(SIDE * SIDE * sizeof *original);
  for (int at = 0; at < SIDE * SIDE; at++) picture[at] = original[at] = (at % SIDE ^ at / SIDE) + random_below(4);
  for (int spacing = 1; spacing <= 8; spacing *= 2) lift_picture(picture, spacing, false);
  uint32_t bits = 0;
  for (int at = 0; at < SIDE * SIDE; at++)
    for (int size = magnitude(picture[at]); size; size >>= 1) bits += 2;
  for (int spacing = 8; spacing >= 1; spacing /= 2) lift_picture(picture, spacing, true);
  if (memcmp(picture, original, SIDE * SIDE * sizeof *picture) != 0) fail("the picture has changed\n");
  return bits;
}

enum { STATES = 16, MESSAGE_BITS = 1200 };

static int parity(unsigned bits) {
  bits ^= bits >> 4;
  bits ^= bits >> 2;
  return (bits ^ bits >> 1) & 1;
}

static int symbol_for(unsigned history) { return parity(history & 023) << 1 | parity(history & 035); }

/* Viterbi's decoder, for a convolutional code of rate one half. */
uint32_t error_correction(void) {
  uint8_t *message = allocate(MESSAGE_BITS);
  uint16_t *choices = allocate(MESSAGE_BITS * sizeof *choices);
  uint32_t costs[STATES], next[STATES];
  for (int state = 0; state < STATES; state++) costs[state] = state ? 1000 : 0;
  for (int at = 0, history = 0; at < MESSAGE_BITS; at++) {
    message[at] = at < MESSAGE_BITS - 4 && random_below(2);
    history = (history << 1 | message[at]) % (2 * STATES);
    int received = symbol_for(history) ^ (at % 16 == 5 ? 1 + random_below(2) : 0);
    for (int state = 0; state < STATES; state++) {
      uint32_t by_oldest[2];
      for (int oldest = 0; oldest < 2; oldest++) {
        int wrong = symbol_for(oldest * STATES + state) ^ received;
        by_oldest[oldest] = costs[(oldest * STATES + state) >> 1] + (wrong >> 1) + (wrong & 1);
      }
      int better = by_oldest[1] < by_oldest[0];
      next[state] = by_oldest[better];
      choices[at] |= better << state;
    }
    memcpy(costs, next, sizeof costs);
  }
  for (int at = MESSAGE_BITS - 1, state = 0; at >= 0; at--) {
    if ((state & 1) != message[at]) fail("an error was not corrected\n");
    state = ((choices[at] >> state & 1) * STATES + state) >> 1;
  }
  return costs[0];
}
