/* A small Lisp with closures and a mark-and-sweep collector. */
#include "runtime.h"

enum { CELLS = 6000, MOST_SYMBOLS = 64, MOST_ROOTS = 2000 };
typedef enum { FREE, PAIR, NUMBER, SYMBOL, CLOSURE } Tag;
/* The symbols that are there from the start, in this order. */
enum { QUOTE, IF, LAMBDA, DEFINE, CONS, CAR, CDR, IS_NULL, ADD, SUBTRACT, LESS, EQUAL, BUILT_INS };

typedef struct Cell {
  uint8_t tag;
  bool is_marked;
  int32_t number;
  struct Cell *head, *tail;
} Cell;

static Cell *cells, *free_cells, *symbols[MOST_SYMBOLS], *roots[MOST_ROOTS];
static char names[MOST_SYMBOLS][12];
static int symbol_count, root_count;
static uint32_t collections;
static const char *source;

static void mark(Cell *cell) {
  for (; cell && !cell->is_marked; cell = cell->tail) {
    cell->is_marked = true;
    mark(cell->head);
  }
}

static void collect(void) {
  collections++;
  for (int index = 0; index < symbol_count; index++) mark(symbols[index]);
  for (int index = 0; index < root_count; index++) mark(roots[index]);
  for (Cell *cell = cells; cell < cells + CELLS; cell++) {
    if (!cell->is_marked) {
      *cell = (Cell){.tag = FREE, .tail = free_cells};
      free_cells = cell;
    }
    cell->is_marked = false;
  }
  if (!free_cells) fail("Lisp is out of cells\n");
}

static Cell *keep(Cell *cell) {
  if (root_count == MOST_ROOTS) fail("Lisp has gone too deep\n");
  return roots[root_count++] = cell;
}

static Cell *make(Tag tag, Cell *head, Cell *tail, int32_t number) {
  if (!free_cells) {
    keep(head);
    keep(tail);
    collect();
    root_count -= 2;
  }
  Cell *cell = free_cells;
  free_cells = cell->tail;
  *cell = (Cell){.tag = tag, .number = number, .head = head, .tail = tail};
  return cell;
}

static Cell *number(int32_t value) { return make(NUMBER, NULL, NULL, value); }

/* A symbol's head is its global value. */
static Cell *intern(const char *name) {
  for (int index = 0; index < symbol_count; index++)
    if (strcmp(names[index], name) == 0) return symbols[index];
  memcpy(names[symbol_count], name, strlen(name) + 1);
  Cell *symbol = make(SYMBOL, NULL, NULL, symbol_count);
  return symbols[symbol_count++] = symbol;
}

static void skip_blanks(void) {
  while (*source == ' ') source++;
}

static Cell *read_form(void);

static Cell *read_rest(void) {
  skip_blanks();
  if (*source == ')') {
    source++;
    return NULL;
  }
  Cell *head = keep(read_form());
  Cell *tail = read_rest();
  root_count--;
  return make(PAIR, head, tail, 0);
}

static Cell *read_form(void) {
  skip_blanks();
  if (*source == '(') {
    source++;
    return read_rest();
  }
  char word[sizeof *names];
  size_t length = 0;
  while (*source && *source != ' ' && *source != ')') word[length++] = *source++;
  word[length] = 0;
  if (word[0] < '0' || word[0] > '9') return intern(word);
  int32_t value = 0;
  for (size_t at = 0; at < length; at++) value = 10 * value + word[at] - '0';
  return number(value);
}

static Cell *evaluate(Cell *form, Cell *scope);

static Cell *look_up(Cell *symbol, Cell *scope) {
  for (; scope; scope = scope->tail)
    if (scope->head->head == symbol) return scope->head->tail;
  return symbol->head;
}

static Cell *apply_built_in(int which, Cell *operands, Cell *scope) {
  Cell *first = keep(evaluate(operands->head, scope));
  Cell *second = operands->tail ? evaluate(operands->tail->head, scope) : NULL;
  root_count--;
  switch (which) {
    case CONS: return make(PAIR, first, second, 0);
    case CAR: return first->head;
    case CDR: return first->tail;
    case IS_NULL: return first ? NULL : symbols[QUOTE];
    case ADD: return number(first->number + second->number);
    case SUBTRACT: return number(first->number - second->number);
    case LESS: return first->number < second->number ? first : NULL;
    default: return first->number == second->number ? first : NULL;
  }
}

static Cell *bind(Cell *closure, Cell *operands, Cell *scope) {
  int slot = root_count;
  keep(closure->tail);
  for (Cell *parameter = closure->head->head; parameter; parameter = parameter->tail, operands = operands->tail) {
    Cell *binding = make(PAIR, parameter->head, evaluate(operands->head, scope), 0);
    roots[slot] = make(PAIR, binding, roots[slot], 0);
  }
  return roots[--root_count];
}

static Cell *evaluate(Cell *form, Cell *scope) {
  int base = root_count;
  Cell *result;
  for (;; root_count = base) {
    if (!form || form->tag != PAIR) {
      result = form && form->tag == SYMBOL ? look_up(form, scope) : form;
      break;
    }
    keep(form);
    keep(scope);
    Cell *operands = form->tail;
    int which = form->head->tag == SYMBOL ? form->head->number : BUILT_INS;
    if (which == IF) form = evaluate(operands->head, scope) ? operands->tail->head : operands->tail->tail->head;
    else if (which >= BUILT_INS) {
      Cell *closure = keep(evaluate(form->head, scope));
      scope = bind(closure, operands, scope);
      form = closure->head->tail->head;
    } else {
      if (which == QUOTE) result = operands->head;
      else if (which == LAMBDA) result = make(CLOSURE, operands, scope, 0);
      else if (which == DEFINE) result = operands->head->head = evaluate(operands->tail->head, scope);
      else result = apply_built_in(which, operands, scope);
      break;
    }
  }
  root_count = base;
  return result;
}

static Cell *run_text(const char *text) {
  Cell *result = NULL;
  for (source = text; *source; skip_blanks()) result = evaluate(read_form(), NULL);
  return result;
}

static const char library[] =
    "(define fib (lambda (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))))"
    "(define upto (lambda (a b) (if (< b a) () (cons a (upto (+ a 1) b)))))"
    "(define map (lambda (f xs) (if (null xs) () (cons (f (car xs)) (map f (cdr xs))))))"
    "(define fold (lambda (f a xs) (if (null xs) a (fold f (f a (car xs)) (cdr xs)))))"
    "(define insert (lambda (xs x) (if (null xs) (cons x ())"
    "  (if (< x (car xs)) (cons x xs) (cons (car xs) (insert (cdr xs) x))))))"
    "(define sum (lambda (xs) (fold (lambda (a b) (+ a b)) 0 xs)))";

uint32_t lisp(void) {
  static const char *const built_ins[] = {"quote", "if", "lambda", "define", "cons", "car", "cdr", "null", "+", "-", "<", "="};
  cells = allocate(CELLS * sizeof *cells);
  free_cells = NULL;
  symbol_count = root_count = collections = 0;
  for (size_t index = 0; index < COUNT(built_ins); index++) intern(built_ins[index]);
  run_text(library);
  if (run_text("(fib 15)")->number != 610) fail("Lisp's recursion is wrong\n");
  if (run_text("(sum (fold insert () (map (lambda (x) (+ x x)) (upto 1 60))))")->number != 3660) fail("Lisp's lists are wrong\n");
  return collections;
}
