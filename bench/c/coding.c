/* Compression and digests: bytes, shifts and tables. */
#include "runtime.h"

enum { LENGTH = 30000 };

typedef struct {
  uint8_t *bytes;
  uint32_t position;
} Bits;

static void put_bits(Bits *bits, uint32_t value, int count) {
  for (; count-- > 0; bits->position++) bits->bytes[bits->position / 8] |= (value >> count & 1) << bits->position % 8;
}

static uint32_t get_bits(Bits *bits, int count) {
  uint32_t value = 0;
  for (; count-- > 0; bits->position++) value = value << 1 | (bits->bytes[bits->position / 8] >> bits->position % 8 & 1);
  return value;
}

enum { CODE_BITS = 12, CODES = 1 << CODE_BITS };

typedef struct {
  uint16_t prefix, first_child, sibling;
  uint8_t last;
} Phrase;

static void lzw_pack(const uint8_t *text, Bits *out) {
  Phrase *phrases = allocate(CODES * sizeof *phrases);
  int count = 256, code = text[0];
  for (int at = 1; at < LENGTH; at++) {
    int child = phrases[code].first_child;
    while (child && phrases[child].last != text[at]) child = phrases[child].sibling;
    if (child) {
      code = child;
      continue;
    }
    put_bits(out, code, CODE_BITS);
    if (count < CODES) {
      phrases[count] = (Phrase){code, 0, phrases[code].first_child, text[at]};
      phrases[code].first_child = count++;
    }
    code = text[at];
  }
  put_bits(out, code, CODE_BITS);
}

static uint8_t *spell(const Phrase *phrases, int code, uint8_t *to) {
  if (code >= 256) to = spell(phrases, phrases[code].prefix, to);
  *to = code < 256 ? code : phrases[code].last;
  return to + 1;
}

static void lzw_unpack(Bits *in, uint8_t *text) {
  Phrase *phrases = allocate(CODES * sizeof *phrases);
  int count = 256, previous = get_bits(in, CODE_BITS);
  uint8_t *start = text, *end = spell(phrases, previous, text);
  while (end < text + LENGTH) {
    int code = get_bits(in, CODE_BITS);
    /* The code may be that of the phrase which it completes. */
    if (count < CODES) phrases[count] = (Phrase){previous, 0, 0, *start};
    start = end;
    end = spell(phrases, code, start);
    if (count < CODES) phrases[count++].last = *start;
    previous = code;
  }
}

uint32_t lzw(void) {
  const uint8_t *text = (uint8_t *)random_text(LENGTH);
  uint8_t *copy = allocate(LENGTH);
  Bits packed = {allocate(2 * LENGTH), 0};
  lzw_pack(text, &packed);
  lzw_unpack(&(Bits){packed.bytes, 0}, copy);
  if (memcmp(text, copy, LENGTH)) fail("LZW has lost something\n");
  return packed.position;
}

typedef struct {
  uint32_t weight, code;
  int16_t children[2];
  uint8_t length;
  bool is_joined;
} Symbol;

static int take_lightest(Symbol *symbols, int count) {
  int best = -1;
  for (int index = 0; index < count; index++) {
    if (symbols[index].is_joined || !symbols[index].weight) continue;
    if (best < 0 || symbols[index].weight < symbols[best].weight) best = index;
  }
  if (best >= 0) symbols[best].is_joined = true;
  return best;
}

static void assign_codes(Symbol *symbols, int index, uint32_t code, int length) {
  symbols[index].code = code;
  symbols[index].length = length;
  for (int side = 0; index >= 256 && side < 2; side++)
    assign_codes(symbols, symbols[index].children[side], code << 1 | side, length + 1);
}

uint32_t huffman(void) {
  const uint8_t *text = (uint8_t *)random_text(LENGTH);
  Symbol *symbols = allocate(512 * sizeof *symbols);
  int count = 256;
  for (int at = 0; at < LENGTH; at++) symbols[text[at]].weight++;
  for (;;) {
    int first = take_lightest(symbols, count), second = take_lightest(symbols, count);
    if (second < 0) break;
    symbols[count++] = (Symbol){.weight = symbols[first].weight + symbols[second].weight, .children = {first, second}};
  }
  assign_codes(symbols, count - 1, 0, 0);
  Bits out = {allocate(LENGTH), 0}, in = out;
  for (int at = 0; at < LENGTH; at++) put_bits(&out, symbols[text[at]].code, symbols[text[at]].length);
  for (int at = 0; at < LENGTH; at++) {
    int index = count - 1;
    while (index >= 256) index = symbols[index].children[get_bits(&in, 1)];
    if (index != text[at]) fail("Huffman has lost something\n");
  }
  return out.position;
}

static uint32_t crc32(const uint8_t *bytes, size_t size) {
  uint32_t table[256], crc = ~0u;
  for (uint32_t byte = 0; byte < 256; byte++) {
    table[byte] = byte;
    for (int bit = 0; bit < 8; bit++) table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? 0xedb88320 : 0);
  }
  while (size--) crc = crc >> 8 ^ table[(crc ^ *bytes++) & 0xff];
  return ~crc;
}

static uint32_t rotate(uint32_t value, int count) { return value << count | value >> (32 - count); }

static void sha1_block(uint32_t state[5], const uint8_t *block) {
  uint32_t words[80], a = state[0], b = state[1], c = state[2], d = state[3], e = state[4];
  for (int at = 0; at < 16; at++, block += 4) words[at] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
  for (int at = 16; at < 80; at++) words[at] = rotate(words[at - 3] ^ words[at - 8] ^ words[at - 14] ^ words[at - 16], 1);
  for (int at = 0; at < 80; at++) {
    uint32_t sum = rotate(a, 5) + e + words[at];
    if (at < 20) sum += ((b & c) | (~b & d)) + 0x5a827999;
    else if (at < 40) sum += (b ^ c ^ d) + 0x6ed9eba1;
    else if (at < 60) sum += ((b & c) | (b & d) | (c & d)) + 0x8f1bbcdc;
    else sum += (b ^ c ^ d) + 0xca62c1d6;
    e = d, d = c, c = rotate(b, 30), b = a, a = sum;
  }
  state[0] += a, state[1] += b, state[2] += c, state[3] += d, state[4] += e;
}

uint32_t digests(void) {
  const uint8_t *text = (uint8_t *)random_text(LENGTH);
  uint32_t state[5] = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0};
  if (crc32((const uint8_t *)"123456789", 9) != 0xcbf43926) fail("the CRC is wrong\n");
  for (int pass = 0; pass < 3; pass++)
    for (int at = 0; at + 64 <= LENGTH; at += 64) sha1_block(state, text + at);
  return state[0] ^ crc32(text, LENGTH);
}
