/* A move generator for chess on a 0x88 board, checked by the known numbers of positions, and a short search. */
#include "runtime.h"

enum { EMPTY, PAWN, KNIGHT, BISHOP, ROOK, QUEEN, KING, KIND = 7, BLACK = 8 };
enum { WHITE_SHORT = 1, WHITE_LONG = 2, BLACK_SHORT = 4, BLACK_LONG = 8 };
enum { MOST_MOVES = 220, NO_SQUARE = 0x7f, MATE = 100000 };

typedef struct {
  uint8_t from, to, promotion;
} Move;

typedef struct {
  uint8_t squares[128], kings[2];
  uint8_t side, castling, passed;
} Board;

typedef struct {
  Move moves[MOST_MOVES];
  int count;
} Moves;

static const int8_t knight_steps[] = {14, 18, 31, 33, -14, -18, -31, -33};
/* Diagonals first. */
static const int8_t king_steps[] = {15, 17, -15, -17, 1, 16, -1, -16};

static bool is_on_board(int square) { return !(square & 0x88); }

static bool is_attacked(const Board *board, int square, int by) {
  int backwards = by == BLACK ? 16 : -16;
  for (int aside = -1; aside <= 1; aside += 2) {
    int from = square + backwards + aside;
    if (is_on_board(from) && board->squares[from] == (by | PAWN)) return true;
  }
  for (int way = 0; way < 8; way++) {
    int from = square + knight_steps[way];
    if (is_on_board(from) && board->squares[from] == (by | KNIGHT)) return true;
    int distance = 1;
    for (from = square + king_steps[way]; is_on_board(from) && !board->squares[from]; from += king_steps[way]) distance++;
    if (!is_on_board(from) || (board->squares[from] & BLACK) != by) continue;
    int kind = board->squares[from] & KIND;
    if (kind == QUEEN || kind == (way < 4 ? BISHOP : ROOK) || (kind == KING && distance == 1)) return true;
  }
  return false;
}

static void add_move(Moves *list, int from, int to, int promotion) {
  list->moves[list->count++] = (Move){from, to, promotion};
}

static void add_pawn_move(Moves *list, int from, int to) {
  if (to >= 16 && to < 112) add_move(list, from, to, EMPTY);
  else
    for (int kind = KNIGHT; kind <= QUEEN; kind++) add_move(list, from, to, kind);
}

static bool holds_enemy(const Board *board, int square) {
  return board->squares[square] && (board->squares[square] & BLACK) != board->side;
}

static void add_pawn_moves(const Board *board, Moves *list, int from) {
  int forwards = board->side == BLACK ? -16 : 16;
  int home = board->side == BLACK ? 6 : 1;
  if (!board->squares[from + forwards]) {
    add_pawn_move(list, from, from + forwards);
    if (from >> 4 == home && !board->squares[from + 2 * forwards]) add_move(list, from, from + 2 * forwards, EMPTY);
  }
  for (int aside = -1; aside <= 1; aside += 2) {
    int to = from + forwards + aside;
    if (is_on_board(to) && (holds_enemy(board, to) || to == board->passed)) add_pawn_move(list, from, to);
  }
}

static void add_castlings(const Board *board, Moves *list, int king) {
  const uint8_t *at = board->squares + king;
  int rights = board->side == BLACK ? board->castling >> 2 : board->castling;
  int enemy = board->side ^ BLACK;
  if (!(rights & (WHITE_SHORT | WHITE_LONG)) || is_attacked(board, king, enemy)) return;
  if (rights & WHITE_SHORT && !at[1] && !at[2] && !is_attacked(board, king + 1, enemy)) add_move(list, king, king + 2, EMPTY);
  if (rights & WHITE_LONG && !at[-1] && !at[-2] && !at[-3] && !is_attacked(board, king - 1, enemy))
    add_move(list, king, king - 2, EMPTY);
}

static void generate(const Board *board, Moves *list) {
  list->count = 0;
  for (int from = 0; from < 128; from = (from + 9) & ~8) {
    int kind = board->squares[from] & KIND;
    if (!kind || holds_enemy(board, from)) continue;
    if (kind == PAWN) {
      add_pawn_moves(board, list, from);
      continue;
    }
    if (kind == KING) add_castlings(board, list, from);
    const int8_t *steps = kind == KNIGHT ? knight_steps : king_steps;
    for (int way = kind == ROOK ? 4 : 0; way < (kind == BISHOP ? 4 : 8); way++) {
      for (int to = from + steps[way]; is_on_board(to); to += steps[way]) {
        if (!board->squares[to] || holds_enemy(board, to)) add_move(list, from, to, EMPTY);
        if (board->squares[to] || kind == KNIGHT || kind == KING) break;
      }
    }
  }
}

static int rights_lost_at(int square) {
  switch (square) {
    case 0x00: return WHITE_LONG;
    case 0x07: return WHITE_SHORT;
    case 0x04: return WHITE_SHORT | WHITE_LONG;
    case 0x70: return BLACK_LONG;
    case 0x77: return BLACK_SHORT;
    case 0x74: return BLACK_SHORT | BLACK_LONG;
    default: return 0;
  }
}

/* Gives whether the move was legal. */
static bool play(Board *board, Move move) {
  int side = board->side, piece = board->squares[move.from], distance = move.to - move.from;
  board->squares[move.to] = move.promotion ? side | move.promotion : piece;
  board->squares[move.from] = EMPTY;
  if ((piece & KIND) == PAWN && move.to == board->passed) board->squares[(move.from & 0x70) | (move.to & 7)] = EMPTY;
  board->passed = (piece & KIND) == PAWN && (distance == 32 || distance == -32) ? move.from + distance / 2 : NO_SQUARE;
  if ((piece & KIND) == KING) {
    board->kings[side / BLACK] = move.to;
    if (distance == 2 || distance == -2) {
      board->squares[distance > 0 ? move.from + 3 : move.from - 4] = EMPTY;
      board->squares[move.from + distance / 2] = side | ROOK;
    }
  }
  board->castling &= ~(rights_lost_at(move.from) | rights_lost_at(move.to));
  board->side ^= BLACK;
  return !is_attacked(board, board->kings[side / BLACK], board->side);
}

static uint32_t count_positions(const Board *board, int depth) {
  if (depth == 0) return 1;
  Moves list;
  generate(board, &list);
  uint32_t count = 0;
  for (int index = 0; index < list.count; index++) {
    Board next = *board;
    if (play(&next, list.moves[index])) count += count_positions(&next, depth - 1);
  }
  return count;
}

static int evaluate(const Board *board) {
  static const int16_t worths[] = {0, 100, 310, 320, 500, 900, 0};
  static const uint8_t centrality[] = {0, 2, 5, 9, 9, 5, 2, 0};
  int score = 0;
  for (int square = 0; square < 128; square = (square + 9) & ~8) {
    if (!board->squares[square]) continue;
    int worth = worths[board->squares[square] & KIND] + centrality[square & 7] + centrality[square >> 4];
    score += holds_enemy(board, square) ? -worth : worth;
  }
  return score;
}

static int search(const Board *board, int depth, int alpha, int beta, Move *best) {
  if (depth == 0) return evaluate(board);
  Moves list;
  generate(board, &list);
  for (int index = 0; index < list.count && alpha < beta; index++) {
    Board next = *board;
    Move reply;
    if (!play(&next, list.moves[index])) continue;
    int score = -search(&next, depth - 1, -beta, -alpha, &reply);
    if (score <= alpha) continue;
    alpha = score;
    *best = list.moves[index];
  }
  return alpha;
}

uint32_t chess(void) {
  static const uint8_t officers[] = {ROOK, KNIGHT, BISHOP, QUEEN, KING, BISHOP, KNIGHT, ROOK};
  Board board = {.kings = {0x04, 0x74}, .castling = 15, .passed = NO_SQUARE};
  for (int file = 0; file < 8; file++) {
    board.squares[file] = officers[file];
    board.squares[0x10 + file] = PAWN;
    board.squares[0x60 + file] = BLACK | PAWN;
    board.squares[0x70 + file] = BLACK | officers[file];
  }
  if (count_positions(&board, 2) != 400) fail("the number of positions is wrong\n");
  uint32_t sum = 0;
  for (int turn = 0; turn < 8; turn++) {
    Moves list;
    generate(&board, &list);
    Move move = list.moves[random_below(list.count)];
    if (turn % 2) sum = mix(sum, search(&board, 2, -MATE, MATE, &move));
    Board next = board;
    if (play(&next, move)) board = next;
  }
  return sum;
}
