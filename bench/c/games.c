/* Searches with backtracking, and a cellular automaton. */
#include "runtime.h"

typedef struct {
  uint8_t cells[81], units[81][3];
  uint16_t used[27];
  uint32_t guesses;
} Sudoku;

static void toggle(Sudoku *grid, int cell, int digit) {
  grid->cells[cell] ^= digit;
  for (int kind = 0; kind < 3; kind++) grid->used[grid->units[cell][kind]] ^= 1 << digit;
}

static unsigned choices_at(const Sudoku *grid, int cell) {
  const uint8_t *units = grid->units[cell];
  return 0x3fe & ~(grid->used[units[0]] | grid->used[units[1]] | grid->used[units[2]]);
}

static bool solve(Sudoku *grid) {
  int best = -1, fewest = 10;
  for (int cell = 0; cell < 81; cell++) {
    if (grid->cells[cell]) continue;
    int count = 0;
    for (unsigned choices = choices_at(grid, cell); choices; choices &= choices - 1) count++;
    if (count < fewest) best = cell, fewest = count;
  }
  if (best < 0) return true;
  for (int digit = 1; digit <= 9; digit++) {
    if (!(choices_at(grid, best) >> digit & 1)) continue;
    grid->guesses++;
    toggle(grid, best, digit);
    if (solve(grid)) return true;
    toggle(grid, best, digit);
  }
  return false;
}

uint32_t sudoku(void) {
  uint32_t sum = 0;
  for (int puzzle = 0; puzzle < 25; puzzle++) {
    Sudoku *grid = allocate(sizeof *grid);
    for (int cell = 0; cell < 81; cell++) {
      grid->units[cell][0] = cell / 9;
      grid->units[cell][1] = 9 + cell % 9;
      grid->units[cell][2] = 18 + cell / 27 * 3 + cell % 9 / 3;
    }
    /* Any first row leaves a solution. */
    for (int digit = 1; digit <= 9; digit++) {
      int cell = random_below(9);
      while (grid->cells[cell]) cell = (cell + 1) % 9;
      toggle(grid, cell, digit);
    }
    if (!solve(grid)) fail("a sudoku has no solution\n");
    sum = mix(sum, grid->guesses + grid->cells[80]);
  }
  return sum;
}

enum { COLUMNS = 7, ROWS = 6, STRIDE = 8, WIN = 1000 };

/* With an empty border on all sides. */
typedef struct {
  int8_t cells[(COLUMNS + 2) * STRIDE + 2];
  uint8_t heights[COLUMNS];
} Board;

static int cell_above(const Board *board, int column) { return (column + 1) * STRIDE + board->heights[column] + 1; }

static int longest_line(const Board *board, int cell, int player) {
  static const int directions[] = {1, STRIDE - 1, STRIDE, STRIDE + 1};
  int longest = 0;
  for (size_t index = 0; index < COUNT(directions); index++) {
    int length = 1, step = directions[index];
    for (int at = cell + step; board->cells[at] == player; at += step) length++;
    for (int at = cell - step; board->cells[at] == player; at -= step) length++;
    if (length > longest) longest = length;
  }
  return longest;
}

static int search(Board *board, int player, int depth, int alpha, int beta, int *choice) {
  static const int columns[] = {3, 2, 4, 1, 5, 0, 6};
  for (int index = 0; index < COLUMNS && alpha < beta; index++) {
    int column = columns[index], cell = cell_above(board, column);
    if (board->heights[column] == ROWS) continue;
    int length = longest_line(board, cell, player), score = length >= 4 ? WIN + depth : length;
    if (length < 4 && depth > 0) {
      board->cells[cell] = player;
      board->heights[column]++;
      score -= search(board, -player, depth - 1, length - beta, length - alpha, NULL);
      board->heights[column]--;
      board->cells[cell] = 0;
    }
    if (score <= alpha) continue;
    alpha = score;
    if (choice) *choice = column;
  }
  return alpha;
}

uint32_t four_in_a_row(void) {
  Board *board = allocate(sizeof *board);
  uint32_t sum = 0;
  for (int move = 0, player = 1; move < 10; move++, player = -player) {
    int column = random_below(COLUMNS);
    if (move >= 3) sum = mix(sum, search(board, player, 4, -2 * WIN, 2 * WIN, &column));
    board->cells[cell_above(board, column)] = player;
    board->heights[column]++;
  }
  return sum;
}

uint32_t life(void) {
  enum { SIDE = 64, MASK = SIDE - 1 };
  uint8_t (*worlds)[SIDE][SIDE] = allocate(2 * sizeof *worlds);
  uint32_t sum = 0;
  for (int y = 0; y < SIDE; y++)
    for (int x = 0; x < SIDE; x++) worlds[0][y][x] = random_below(4) == 0;
  for (int generation = 0; generation < 10; generation++) {
    uint8_t (*now)[SIDE] = worlds[generation & 1], (*next)[SIDE] = worlds[~generation & 1];
    for (int y = 0; y < SIDE; y++) {
      for (int x = 0; x < SIDE; x++) {
        int around = -now[y][x];
        for (int down = -1; down <= 1; down++)
          for (int across = -1; across <= 1; across++) around += now[(y + down) & MASK][(x + across) & MASK];
        next[y][x] = around == 3 || (around == 2 && now[y][x]);
        sum += next[y][x];
      }
    }
  }
  return sum;
}
