/* Text in and out: formatted printing, JSON, and the breaking of paragraphs into lines. */
#include <stdarg.h>

#include "runtime.h"

typedef struct {
  char *text;
  size_t length, capacity;
} Buffer;

static Buffer buffer_of(size_t capacity) { return (Buffer){allocate(capacity), 0, capacity}; }

static void put(Buffer *buffer, char character) {
  if (buffer->length + 1 == buffer->capacity) fail("a buffer is full\n");
  buffer->text[buffer->length++] = character;
}

static void put_number(Buffer *buffer, uint32_t value, unsigned radix, int width, char padding) {
  char digits[32];
  int count = 0;
  do digits[count++] = "0123456789abcdef"[value % radix];
  while (value /= radix);
  for (; width > count; width--) put(buffer, padding);
  while (count > 0) put(buffer, digits[--count]);
}

static void format(Buffer *buffer, const char *template, ...) {
  va_list arguments;
  va_start(arguments, template);
  for (; *template; template++) {
    if (*template != '%') {
      put(buffer, *template);
      continue;
    }
    char padding = *++template == '0' ? '0' : ' ';
    int width = 0;
    for (; *template >= '0' && *template <= '9'; template++) width = 10 * width + *template - '0';
    switch (*template) {
      case 'd': {
        int32_t value = va_arg(arguments, int32_t);
        if (value < 0) put(buffer, '-');
        put_number(buffer, value < 0 ? -value : value, 10, width, padding);
        break;
      }
      case 'x': put_number(buffer, va_arg(arguments, uint32_t), 16, width, padding); break;
      case 'c': put(buffer, va_arg(arguments, int)); break;
      case 's':
        for (const char *text = va_arg(arguments, const char *); *text; text++) put(buffer, *text);
        break;
      default: put(buffer, *template);
    }
  }
  va_end(arguments);
}

typedef enum { NOTHING, TRUTH, INTEGER, STRING, ARRAY, OBJECT } Type;

typedef struct Json {
  Type type;
  int32_t number;
  const char *key, *string;
  struct Json *first, *next;
} Json;

static Json *random_json(int depth) {
  Json *value = allocate(sizeof *value);
  value->type = depth == 0 ? random_below(ARRAY) : ARRAY + random_below(2);
  if (value->type == TRUTH) value->number = random_below(2);
  if (value->type == INTEGER) value->number = random_below(200000) - 100000;
  if (value->type == STRING) {
    char *text = random_text(4 + random_below(20));
    text[random_below(4)] = "\"\\\n\t"[random_below(4)];
    value->string = text;
  }
  for (int count = depth > 0 ? 3 + random_below(4) : 0; count > 0; count--) {
    Json *member = random_json(random_below(8) ? depth - 1 : 0);
    if (value->type == OBJECT) member->key = random_text(3 + random_below(6));
    member->next = value->first;
    value->first = member;
  }
  return value;
}

static void write_string(Buffer *buffer, const char *text) {
  put(buffer, '"');
  for (; *text; text++) {
    if (*text == '"' || *text == '\\') format(buffer, "\\%c", *text);
    else if (*text < ' ') format(buffer, "\\u%04x", *text);
    else put(buffer, *text);
  }
  put(buffer, '"');
}

static void write_json(Buffer *buffer, const Json *value, int indent) {
  switch (value->type) {
    case NOTHING: return format(buffer, "null");
    case TRUTH: return format(buffer, "%s", value->number ? "true" : "false");
    case INTEGER: return format(buffer, "%d", value->number);
    case STRING: return write_string(buffer, value->string);
    default: put(buffer, value->type == ARRAY ? '[' : '{');
  }
  for (const Json *member = value->first; member; member = member->next) {
    put(buffer, '\n');
    for (int column = 0; column <= indent; column++) put(buffer, ' ');
    if (member->key) {
      write_string(buffer, member->key);
      format(buffer, ": ");
    }
    write_json(buffer, member, indent + 1);
    if (member->next) put(buffer, ',');
  }
  put(buffer, value->type == ARRAY ? ']' : '}');
}

static bool take(char **cursor, const char *word) {
  while (**cursor == ' ' || **cursor == '\n') ++*cursor;
  size_t length = strlen(word);
  if (memcmp(*cursor, word, length) != 0) return false;
  *cursor += length;
  return true;
}

/* Behind the opening quote. The text is unescaped where it lies. */
static const char *read_string(char **cursor) {
  char *start = *cursor, *from = start, *to = start;
  for (; *from != '"'; from++) {
    if (*from != '\\' || *++from != 'u') {
      *to++ = *from;
      continue;
    }
    int code = 0;
    for (int digit = 0; digit < 4; digit++) {
      from++;
      code = 16 * code + (*from >= 'a' ? *from - 'a' + 10 : *from - '0');
    }
    *to++ = code;
  }
  *to = 0;
  *cursor = from + 1;
  return start;
}

static Json *read_json(char **cursor);

static void read_members(char **cursor, Json *value, const char *closing) {
  for (Json **link = &value->first; !take(cursor, closing); link = &(*link)->next) {
    const char *key = value->type == OBJECT && take(cursor, "\"") ? read_string(cursor) : NULL;
    if (key && !take(cursor, ":")) fail("a colon is missing\n");
    *link = read_json(cursor);
    (*link)->key = key;
    take(cursor, ",");
  }
}

static Json *read_json(char **cursor) {
  Json *value = allocate(sizeof *value);
  if (take(cursor, "null")) value->type = NOTHING;
  else if (take(cursor, "true")) *value = (Json){.type = TRUTH, .number = 1};
  else if (take(cursor, "false")) value->type = TRUTH;
  else if (take(cursor, "\"")) *value = (Json){.type = STRING, .string = read_string(cursor)};
  else if (take(cursor, "[")) {
    value->type = ARRAY;
    read_members(cursor, value, "]");
  } else if (take(cursor, "{")) {
    value->type = OBJECT;
    read_members(cursor, value, "}");
  } else {
    bool is_negative = take(cursor, "-");
    value->type = INTEGER;
    while (**cursor >= '0' && **cursor <= '9') value->number = 10 * value->number + *(*cursor)++ - '0';
    if (is_negative) value->number = -value->number;
  }
  return value;
}

static bool are_same_texts(const char *a, const char *b) { return a && b ? strcmp(a, b) == 0 : a == b; }

static bool are_equal(const Json *a, const Json *b) {
  for (; a && b; a = a->next, b = b->next) {
    if (a->type != b->type || a->number != b->number) return false;
    if (!are_same_texts(a->key, b->key) || !are_same_texts(a->string, b->string) || !are_equal(a->first, b->first)) return false;
  }
  return a == b;
}

uint32_t json(void) {
  Json *document = random_json(5);
  Buffer buffer = buffer_of(1 << 17);
  write_json(&buffer, document, 0);
  char *cursor = buffer.text;
  if (!are_equal(document, read_json(&cursor))) fail("JSON has not come back the same\n");
  return buffer.length;
}

enum { LINE_WIDTH = 60, MOST_WORDS = 1500 };

/* Chooses the breaks that give the least sum of squared gaps. */
uint32_t paragraphs(void) {
  char *text = random_text(7000);
  char **words = allocate(MOST_WORDS * sizeof *words);
  int count = 0;
  for (char *at = text; *at && count < MOST_WORDS;) {
    words[count++] = at;
    for (int length = 0; *at && *at != ' ' && length < LINE_WIDTH / 2; length++) at++;
    if (*at) *at++ = 0;
  }
  uint32_t *costs = allocate((count + 1) * sizeof *costs);
  uint16_t *ends = allocate(count * sizeof *ends);
  for (int first = count - 1; first >= 0; first--) {
    costs[first] = UINT32_MAX;
    for (int end = first + 1, gap = LINE_WIDTH + 1; end <= count; end++) {
      gap -= strlen(words[end - 1]) + 1;
      if (gap < 0) break;
      uint32_t cost = costs[end] + (end == count ? 0 : gap * gap);
      if (cost >= costs[first]) continue;
      costs[first] = cost;
      ends[first] = end;
    }
  }
  Buffer page = buffer_of(12000);
  for (int first = 0, line = 1; first < count; first = ends[first], line++) {
    format(&page, "%4d ", line);
    for (int word = first; word < ends[first]; word++) format(&page, " %s", words[word]);
    put(&page, '\n');
  }
  return mix(costs[0], page.length);
}
