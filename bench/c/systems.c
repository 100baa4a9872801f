/* What systems programs do: a B-tree, a heap allocator, a logic simulator and a solver for satisfiability. */
#include "runtime.h"

enum { HALF = 4, MOST_KEYS = 2 * HALF - 1 };

typedef struct Page {
  int count;
  uint32_t keys[MOST_KEYS], values[MOST_KEYS];
  /* All absent in a leaf. */
  struct Page *children[MOST_KEYS + 1];
} Page;

static int slot_of(const Page *page, uint32_t key) {
  int low = 0;
  for (int high = page->count; low < high;) {
    int middle = (low + high) / 2;
    if (page->keys[middle] < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

static void open_slot(Page *page, int slot, uint32_t key, uint32_t value, Page *right) {
  for (int at = page->count++; at > slot; at--) {
    page->keys[at] = page->keys[at - 1];
    page->values[at] = page->values[at - 1];
    page->children[at + 1] = page->children[at];
  }
  page->keys[slot] = key;
  page->values[slot] = value;
  page->children[slot + 1] = right;
}

static void split_child(Page *parent, int slot) {
  Page *left = parent->children[slot], *right = allocate(sizeof *right);
  left->count = right->count = HALF - 1;
  memcpy(right->keys, left->keys + HALF, (HALF - 1) * sizeof *left->keys);
  memcpy(right->values, left->values + HALF, (HALF - 1) * sizeof *left->values);
  memcpy(right->children, left->children + HALF, HALF * sizeof *left->children);
  open_slot(parent, slot, left->keys[HALF - 1], left->values[HALF - 1], right);
}

/* Adds an amount to the key's value. Full pages are split on the way down. */
static void deposit(Page **root, uint32_t key, uint32_t amount) {
  if ((*root)->count == MOST_KEYS) {
    Page *above = allocate(sizeof *above);
    above->children[0] = *root;
    split_child(above, 0);
    *root = above;
  }
  for (Page *page = *root;;) {
    int slot = slot_of(page, key);
    Page *child = page->children[slot];
    if (slot < page->count && page->keys[slot] == key) {
      page->values[slot] += amount;
      return;
    }
    if (!child) return open_slot(page, slot, key, amount, NULL);
    if (child->count == MOST_KEYS) split_child(page, slot);
    else page = child;
  }
}

static uint32_t total_between(const Page *page, uint32_t first, uint32_t last) {
  if (!page) return 0;
  uint32_t total = 0;
  int slot = slot_of(page, first);
  for (; slot < page->count && page->keys[slot] <= last; slot++)
    total += total_between(page->children[slot], first, last) + page->values[slot];
  return total + total_between(page->children[slot], first, last);
}

uint32_t accounts(void) {
  Page *root = allocate(sizeof *root);
  uint32_t deposited = 0, sum = 0;
  for (int entry = 0; entry < 3000; entry++) {
    uint32_t key = random_below(8192), amount = random_below(1024);
    deposit(&root, key, amount);
    deposited += amount;
    if (entry % 20 == 0) sum = mix(sum, total_between(root, key, key + 400));
  }
  if (total_between(root, 0, UINT32_MAX) != deposited) fail("the accounts do not add up\n");
  return sum;
}

enum { ORDERS = 12, SMALLEST_BLOCK = 16 };

typedef struct Block {
  struct Block *previous, *next;
} Block;

/* A buddy allocator. `free_orders` has, for each smallest block, 1 more than the order of a free block that starts there. */
typedef struct {
  uint8_t *memory, *free_orders;
  Block lists[ORDERS];
} Arena;

static void list_block(Arena *arena, uint32_t index, int order) {
  Block *block = (Block *)(arena->memory + index * SMALLEST_BLOCK), *list = &arena->lists[order];
  *block = (Block){list, list->next};
  list->next->previous = block;
  list->next = block;
  arena->free_orders[index] = order + 1;
}

static void unlist_block(Arena *arena, uint32_t index) {
  Block *block = (Block *)(arena->memory + index * SMALLEST_BLOCK);
  block->previous->next = block->next;
  block->next->previous = block->previous;
  arena->free_orders[index] = 0;
}

static int32_t claim(Arena *arena, int order) {
  int found = order;
  while (found < ORDERS && arena->lists[found].next == &arena->lists[found]) found++;
  if (found == ORDERS) return -1;
  uint32_t index = ((uint8_t *)arena->lists[found].next - arena->memory) / SMALLEST_BLOCK;
  unlist_block(arena, index);
  while (found-- > order) list_block(arena, index + (1 << found), found);
  return index;
}

static void give_back(Arena *arena, uint32_t index, int order) {
  for (; order < ORDERS - 1 && arena->free_orders[index ^ 1 << order] == order + 1; order++) {
    unlist_block(arena, index ^ 1 << order);
    index &= ~(1u << order);
  }
  list_block(arena, index, order);
}

uint32_t allocations(void) {
  enum { HANDLES = 256, BLOCKS = 1 << (ORDERS - 1) };
  Arena arena = {.memory = allocate(BLOCKS * SMALLEST_BLOCK), .free_orders = allocate(BLOCKS)};
  for (Block *list = arena.lists; list < arena.lists + ORDERS; list++) *list = (Block){list, list};
  list_block(&arena, 0, ORDERS - 1);
  int32_t indexes[HANDLES];
  uint8_t orders[HANDLES];
  uint32_t sum = 0;
  for (int handle = 0; handle < HANDLES; handle++) indexes[handle] = -1;
  for (int request = 0; request < 4000; request++) {
    int handle = random_below(HANDLES);
    if (indexes[handle] >= 0) give_back(&arena, indexes[handle], orders[handle]);
    orders[handle] = random_below(5);
    indexes[handle] = claim(&arena, orders[handle]);
    sum = mix(sum, indexes[handle]);
  }
  for (int handle = 0; handle < HANDLES; handle++)
    if (indexes[handle] >= 0) give_back(&arena, indexes[handle], orders[handle]);
  if (arena.free_orders[0] != ORDERS) fail("the heap has not come together again\n");
  return sum;
}

enum { FACTOR_BITS = 8, MOST_NETS = 512, MOST_READERS = 12 };
typedef enum { PIN, AND, OR, XOR } Function;

typedef struct {
  uint8_t function, level, reader_count;
  bool is_queued;
  uint16_t inputs[2], readers[MOST_READERS];
} Net;

typedef struct {
  Net nets[MOST_NETS];
  uint16_t queue[MOST_NETS];
  uint32_t count, queued, handled;
} Circuit;

static int add_gate(Circuit *circuit, Function function, int first, int second) {
  int index = circuit->count++;
  Net *net = &circuit->nets[index];
  net->function = function;
  net->inputs[0] = first;
  net->inputs[1] = second;
  for (int input = 0; input < 2 && function != PIN; input++) {
    Net *source = &circuit->nets[net->inputs[input]];
    /* Net 0 is the ground, which never changes. */
    if (net->inputs[input] != 0) source->readers[source->reader_count++] = index;
  }
  return index;
}

static void drive(Circuit *circuit, int index, int level) {
  Net *net = &circuit->nets[index];
  if (net->level == level) return;
  net->level = level;
  for (int reader = 0; reader < net->reader_count; reader++) {
    Net *gate = &circuit->nets[net->readers[reader]];
    if (!gate->is_queued) circuit->queue[circuit->queued++ % MOST_NETS] = net->readers[reader];
    gate->is_queued = true;
  }
}

static void settle(Circuit *circuit) {
  while (circuit->handled < circuit->queued) {
    int index = circuit->queue[circuit->handled++ % MOST_NETS];
    Net *gate = &circuit->nets[index];
    int first = circuit->nets[gate->inputs[0]].level, second = circuit->nets[gate->inputs[1]].level;
    gate->is_queued = false;
    switch (gate->function) {
      case AND: drive(circuit, index, first & second); break;
      case OR: drive(circuit, index, first | second); break;
      default: drive(circuit, index, first ^ second);
    }
  }
}

/* An array multiplier, simulated by events. */
uint32_t gates(void) {
  Circuit *circuit = allocate(sizeof *circuit);
  int product[2 * FACTOR_BITS] = {0};
  for (int pin = 0; pin <= 2 * FACTOR_BITS; pin++) add_gate(circuit, PIN, 0, 0);
  for (int row = 0; row < FACTOR_BITS; row++) {
    int carry = 0;
    for (int column = 0; column < FACTOR_BITS; column++) {
      int term = add_gate(circuit, AND, 1 + column, 1 + FACTOR_BITS + row);
      int half = add_gate(circuit, XOR, term, product[row + column]);
      int generated = add_gate(circuit, AND, term, product[row + column]);
      product[row + column] = add_gate(circuit, XOR, half, carry);
      carry = add_gate(circuit, OR, generated, add_gate(circuit, AND, half, carry));
    }
    product[row + FACTOR_BITS] = carry;
  }
  for (int trial = 0; trial < 100; trial++) {
    uint32_t pins = random_below(1 << 2 * FACTOR_BITS), result = 0;
    for (int pin = 0; pin < 2 * FACTOR_BITS; pin++) drive(circuit, 1 + pin, pins >> pin & 1);
    settle(circuit);
    for (int bit = 0; bit < 2 * FACTOR_BITS; bit++) result |= circuit->nets[product[bit]].level << bit;
    if (result != (pins >> FACTOR_BITS) * (pins % (1 << FACTOR_BITS))) fail("the multiplier is wrong\n");
  }
  return circuit->handled;
}

enum { VARIABLES = 40, CLAUSES = 165 };

/* A literal is twice its variable, plus 1 if it is negated. */
typedef struct {
  uint8_t clauses[CLAUSES][3], trail[VARIABLES];
  bool holds[2 * VARIABLES];
  uint32_t depth, decisions;
} Formula;

static void assume(Formula *formula, int literal) {
  formula->holds[literal] = true;
  formula->trail[formula->depth++] = literal;
}

/* Gives a literal of a clause that is still open, CLAUSES if there is none, and -1 after a conflict. */
static int propagate(Formula *formula) {
  for (;;) {
    int choice = CLAUSES, fewest = 4;
    uint32_t depth = formula->depth;
    for (int index = 0; index < CLAUSES; index++) {
      const uint8_t *clause = formula->clauses[index];
      if (formula->holds[clause[0]] || formula->holds[clause[1]] || formula->holds[clause[2]]) continue;
      int open = 0, last = 0;
      for (int at = 0; at < 3; at++)
        if (!formula->holds[clause[at] ^ 1]) open++, last = clause[at];
      if (open == 0) return -1;
      if (open == 1) assume(formula, last);
      if (open < fewest) fewest = open, choice = last;
    }
    if (formula->depth == depth) return choice;
  }
}

static bool satisfy(Formula *formula) {
  int choice = propagate(formula);
  if (choice < 0 || choice == CLAUSES) return choice == CLAUSES;
  uint32_t depth = formula->depth;
  for (int negated = 0; negated < 2; negated++) {
    formula->decisions++;
    assume(formula, choice ^ negated);
    if (satisfy(formula)) return true;
    while (formula->depth > depth) formula->holds[formula->trail[--formula->depth]] = false;
  }
  return false;
}

uint32_t satisfiability(void) {
  uint32_t sum = 0;
  for (int problem = 0; problem < 4; problem++) {
    Formula *formula = allocate(sizeof *formula);
    for (int index = 0; index < CLAUSES; index++)
      for (int at = 0; at < 3; at++) formula->clauses[index][at] = random_below(2 * VARIABLES);
    bool is_satisfied = satisfy(formula);
    sum = mix(sum, 2 * formula->decisions + is_satisfied);
  }
  return sum;
}
