/* A compiler with its virtual machine, and two ways to compare texts: switches, recursion and short branches. */
#include "runtime.h"

enum { PUSH, LOAD, STORE, JUMP, JUMP_IF_ZERO, STOP, ADD = '+', SUBTRACT = '-', AND = '&', XOR = '^', LESS = '<', HALVE = '/' };

typedef struct {
  const char *text;
  int32_t *code;
  int length;
} Compiler;

static char peek(Compiler *compiler) {
  while (*compiler->text == ' ') compiler->text++;
  return *compiler->text;
}

static bool take(Compiler *compiler, char wanted) {
  if (peek(compiler) != wanted) return false;
  compiler->text++;
  return true;
}

static int emit(Compiler *compiler, int32_t operation, int32_t operand) {
  compiler->code[compiler->length++] = operation;
  compiler->code[compiler->length] = operand;
  return compiler->length++;
}

static void expression(Compiler *compiler, int least_precedence);

static void operand(Compiler *compiler) {
  char first = peek(compiler);
  if (take(compiler, '(')) {
    expression(compiler, 1);
    if (!take(compiler, ')')) fail("a script lacks a parenthesis\n");
  } else if (take(compiler, HALVE)) {
    operand(compiler);
    emit(compiler, HALVE, 0);
  } else if (first >= 'a') {
    emit(compiler, LOAD, *compiler->text++ - 'a');
  } else {
    int32_t value = 0;
    while (*compiler->text >= '0' && *compiler->text <= '9') value = 10 * value + *compiler->text++ - '0';
    emit(compiler, PUSH, value);
  }
}

static int precedence_of(char operator) {
  switch (operator) {
    case LESS: return 1;
    case AND: case XOR: return 2;
    case ADD: case SUBTRACT: return 3;
    default: return 0;
  }
}

static void expression(Compiler *compiler, int least_precedence) {
  operand(compiler);
  for (char operator; precedence_of(operator = peek(compiler)) >= least_precedence;) {
    compiler->text++;
    expression(compiler, precedence_of(operator) + 1);
    emit(compiler, operator, 0);
  }
}

/* `W` is while, `I` is if and `E` is else. */
static void statement(Compiler *compiler) {
  int start = compiler->length;
  bool is_loop = take(compiler, 'W');
  if (is_loop || take(compiler, 'I')) {
    expression(compiler, 1);
    int exit = emit(compiler, JUMP_IF_ZERO, 0);
    statement(compiler);
    if (is_loop) emit(compiler, JUMP, start);
    if (!is_loop && take(compiler, 'E')) {
      int end = emit(compiler, JUMP, 0);
      compiler->code[exit] = compiler->length;
      statement(compiler);
      exit = end;
    }
    compiler->code[exit] = compiler->length;
  } else if (take(compiler, '{')) {
    while (!take(compiler, '}')) statement(compiler);
  } else {
    int variable = *compiler->text++ - 'a';
    if (!take(compiler, '=')) fail("a script lacks `=`\n");
    expression(compiler, 1);
    emit(compiler, STORE, variable);
    take(compiler, ';');
  }
}

static void execute(const int32_t *code, int32_t *variables) {
  int32_t stack[32], *top = stack;
  for (const int32_t *next = code;; next += 2) {
    switch (next[0]) {
      case PUSH: *++top = next[1]; break;
      case LOAD: *++top = variables[next[1]]; break;
      case STORE: variables[next[1]] = *top--; break;
      case JUMP: next = code + next[1] - 2; break;
      case JUMP_IF_ZERO: if (!*top--) next = code + next[1] - 2; break;
      case ADD: top--, top[0] += top[1]; break;
      case SUBTRACT: top--, top[0] -= top[1]; break;
      case AND: top--, top[0] &= top[1]; break;
      case XOR: top--, top[0] ^= top[1]; break;
      case LESS: top--, top[0] = top[0] < top[1]; break;
      case HALVE: top[0] >>= 1; break;
      default: return;
    }
  }
}

uint32_t scripts(void) {
  static const char *const sources[] = {
      "{ n = 1; W n < 200 { x = n; W 1 < x { I x & 1 x = x + x + x + 1; E x = /x; r = r + 1; } n = n + 1; } }",
      "{ n = 1; W n < 200 { a = n + 90; b = 210; W a ^ b { I a < b b = b - a; E a = a - b; } r = r + a; n = n + 1; } }",
  };
  uint32_t sum = 0;
  for (size_t index = 0; index < COUNT(sources); index++) {
    Compiler compiler = {sources[index], allocate(2048), 0};
    int32_t *variables = allocate(4 * 26);
    statement(&compiler);
    emit(&compiler, STOP, 0);
    execute(compiler.code, variables);
    sum = mix(sum, variables['r' - 'a']);
  }
  return sum;
}

static const char *end_of_atom(const char *pattern) {
  if (*pattern != '[') return pattern + 1;
  while (*pattern != ']') pattern++;
  return pattern + 1;
}

static bool fits_atom(const char *atom, char letter) {
  if (!letter || *atom != '[') return letter && (*atom == '.' || *atom == letter);
  for (atom++; *atom != ']'; atom += atom[1] == '-' ? 3 : 1)
    if (letter >= *atom && letter <= atom[atom[1] == '-' ? 2 : 0]) return true;
  return false;
}

static bool matches(const char *pattern, const char *text) {
  if (!*pattern) return true;
  const char *rest = end_of_atom(pattern);
  if (*rest != '*' && *rest != '?') return fits_atom(pattern, *text) && matches(rest, text + 1);
  int most = 0;
  while (fits_atom(pattern, text[most]) && (*rest == '*' || most < 1)) most++;
  for (; most >= 0; most--)
    if (matches(rest + 1, text + most)) return true;
  return false;
}

uint32_t patterns(void) {
  static const char *const all[] = {"wire[a-z]*p ", " [b-g].[aeiou]?t", "c[a-z]*k[a-z]*m", "la ?tch"};
  const char *text = random_text(10000);
  uint32_t sum = 0;
  for (size_t index = 0; index < COUNT(all); index++)
    for (const char *start = text; *start; start++)
      if (matches(all[index], start)) sum = mix(sum, start - text);
  return sum;
}

uint32_t edit_distances(void) {
  enum { SIZE = 450 };
  const char *a = random_text(SIZE), *b = random_text(SIZE);
  uint16_t *row = allocate(2 * (SIZE + 1));
  for (int column = 0; column <= SIZE; column++) row[column] = column;
  for (int line = 1; line <= SIZE; line++) {
    int diagonal = row[0]++;
    for (int column = 1; column <= SIZE; column++) {
      int best = diagonal + (a[line - 1] != b[column - 1]);
      diagonal = row[column];
      if (diagonal + 1 < best) best = diagonal + 1;
      if (row[column - 1] + 1 < best) best = row[column - 1] + 1;
      row[column] = best;
    }
  }
  return row[SIZE];
}
