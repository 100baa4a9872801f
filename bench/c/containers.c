/* Sorting, trees, hash tables and graphs: pointers, recursion and calls through function pointers. */
#include "runtime.h"

typedef int (*Order)(uint32_t, uint32_t);

static int ascending(uint32_t a, uint32_t b) { return (a > b) - (a < b); }
static int by_low_byte(uint32_t a, uint32_t b) { return ascending(a << 24 | a >> 8, b << 24 | b >> 8); }

static void swap(uint32_t *a, uint32_t *b) {
  uint32_t kept = *a;
  *a = *b;
  *b = kept;
}

static void insertion_sort(uint32_t *items, int count, Order order) {
  for (int next = 1; next < count; next++)
    for (int at = next; at > 0 && order(items[at - 1], items[at]) > 0; at--) swap(&items[at - 1], &items[at]);
}

static void quicksort(uint32_t *items, int count, Order order) {
  while (count > 12) {
    uint32_t pivot = items[count / 2];
    int low = 0, high = count - 1;
    while (low <= high) {
      while (order(items[low], pivot) < 0) low++;
      while (order(items[high], pivot) > 0) high--;
      if (low <= high) swap(&items[low++], &items[high--]);
    }
    quicksort(items, high + 1, order);
    items += low;
    count -= low;
  }
  insertion_sort(items, count, order);
}

static void merge_sort(uint32_t *items, uint32_t *spare, int count, Order order) {
  if (count < 2) return;
  int half = count / 2, left = 0, right = half;
  merge_sort(items, spare, half, order);
  merge_sort(items + half, spare, count - half, order);
  for (int at = 0; at < count; at++) {
    bool takes_left = right == count || (left < half && order(items[left], items[right]) <= 0);
    spare[at] = takes_left ? items[left++] : items[right++];
  }
  for (int at = 0; at < count; at++) items[at] = spare[at];
}

uint32_t sorting(void) {
  enum { SIZE = 6000 };
  static const Order orders[] = {ascending, by_low_byte};
  uint32_t *first = allocate(4 * SIZE), *second = allocate(4 * SIZE), *spare = allocate(4 * SIZE), sum = 0;
  for (int at = 0; at < SIZE; at++) first[at] = second[at] = random_below(1 << 20);
  for (size_t index = 0; index < COUNT(orders); index++) {
    quicksort(first, SIZE, orders[index]);
    merge_sort(second, spare, SIZE, orders[index]);
    if (memcmp(first, second, 4 * SIZE)) fail("the sorts differ\n");
    sum = mix(sum, first[SIZE / 3]);
  }
  return sum;
}

typedef struct Node {
  struct Node *children[2];
  uint32_t key;
  int height;
} Node;

static int height_of(const Node *node) { return node ? node->height : 0; }

static Node *measured(Node *node) {
  int left = height_of(node->children[0]), right = height_of(node->children[1]);
  node->height = 1 + (left > right ? left : right);
  return node;
}

/* Lifts the child on one side. */
static Node *rotated(Node *node, int side) {
  Node *child = node->children[side];
  node->children[side] = child->children[!side];
  child->children[!side] = measured(node);
  return measured(child);
}

static Node *balanced(Node *node) {
  int tilt = height_of(node->children[1]) - height_of(node->children[0]);
  if (tilt >= -1 && tilt <= 1) return measured(node);
  int side = tilt > 0;
  Node *child = node->children[side];
  if (height_of(child->children[!side]) > height_of(child->children[side])) node->children[side] = rotated(child, !side);
  return rotated(node, side);
}

static Node *with(Node *node, uint32_t key) {
  if (!node) {
    node = allocate(sizeof *node);
    node->key = key;
  } else if (key != node->key) {
    node->children[key > node->key] = with(node->children[key > node->key], key);
  }
  return balanced(node);
}

static Node *without(Node *node, uint32_t key) {
  if (!node) return NULL;
  if (key == node->key) {
    if (!node->children[0] || !node->children[1]) return node->children[!node->children[0]];
    Node *next = node->children[1];
    while (next->children[0]) next = next->children[0];
    node->key = key = next->key;
    node->children[1] = without(node->children[1], key);
  } else {
    node->children[key > node->key] = without(node->children[key > node->key], key);
  }
  return balanced(node);
}

static uint32_t walk(const Node *node, uint32_t sum) {
  return node ? walk(node->children[1], mix(walk(node->children[0], sum), node->key)) : sum;
}

uint32_t search_tree(void) {
  Node *root = NULL;
  for (int step = 0; step < 12000; step++) root = (step % 3 == 2 ? without : with)(root, random_below(8192));
  if (root->height > 18) fail("the tree is not balanced\n");
  return walk(root, 0);
}

typedef struct Word {
  struct Word *next;
  const char *text;
  uint32_t count;
} Word;

uint32_t word_counts(void) {
  enum { BUCKETS = 1024 };
  Word **buckets = allocate(BUCKETS * sizeof *buckets);
  uint32_t sum = 0;
  for (char *text = random_text(60000); *text;) {
    const char *start = text;
    uint32_t hash = 5381;
    while (*text && *text != ' ') hash = hash * 33 ^ *text++;
    if (*text) *text++ = 0;
    Word **link = &buckets[hash % BUCKETS];
    while (*link && strcmp((*link)->text, start)) link = &(*link)->next;
    if (!*link) (*link = allocate(sizeof **link))->text = start;
    (*link)->count++;
  }
  for (int index = 0; index < BUCKETS; index++)
    for (const Word *word = buckets[index]; word; word = word->next) sum = mix(sum, word->count + strlen(word->text));
  return sum;
}

typedef struct {
  uint32_t *items;
  int count;
} Heap;

static void push(Heap *heap, uint32_t item) {
  int at = heap->count++;
  for (; at > 0 && heap->items[(at - 1) / 2] > item; at = (at - 1) / 2) heap->items[at] = heap->items[(at - 1) / 2];
  heap->items[at] = item;
}

static uint32_t pop(Heap *heap) {
  uint32_t least = heap->items[0], moved = heap->items[--heap->count];
  int at = 0;
  for (int child = 1; child < heap->count; at = child, child = 2 * at + 1) {
    if (child + 1 < heap->count && heap->items[child + 1] < heap->items[child]) child++;
    if (moved <= heap->items[child]) break;
    heap->items[at] = heap->items[child];
  }
  heap->items[at] = moved;
  return least;
}

uint32_t shortest_paths(void) {
  enum { PLACE_BITS = 11, PLACES = 1 << PLACE_BITS, DEGREE = 6 };
  struct { uint16_t to, length; } (*roads)[DEGREE] = allocate(PLACES * sizeof *roads);
  uint32_t *distances = allocate(4 * PLACES), sum = 0;
  Heap queue = {allocate(4 * PLACES * DEGREE), 0};
  for (int place = 0; place < PLACES; place++) {
    for (int road = 0; road < DEGREE; road++) {
      roads[place][road].to = random_below(PLACES);
      roads[place][road].length = 1 + random_below(200);
    }
  }
  for (int source = 0; source < 6; source++) {
    memset(distances, 0xff, 4 * PLACES);
    distances[source] = 0;
    for (push(&queue, source); queue.count > 0;) {
      uint32_t item = pop(&queue), place = item % PLACES;
      if (item >> PLACE_BITS > distances[place]) continue;
      for (int road = 0; road < DEGREE; road++) {
        uint32_t to = roads[place][road].to, distance = distances[place] + roads[place][road].length;
        if (distance >= distances[to]) continue;
        distances[to] = distance;
        push(&queue, distance << PLACE_BITS | to);
      }
    }
    for (int place = 0; place < PLACES; place++) sum = mix(sum, distances[place]);
  }
  return sum;
}
