/* What the workloads need of a C library. They are built without one, so that any emulator with `write` and `exit` runs them. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

void *memcpy(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
int memcmp(const void *a, const void *b, size_t size);
size_t strlen(const char *text);
int strcmp(const char *a, const char *b);

/* Zeroed memory that lasts until the workload ends. */
void *allocate(size_t size);
uint32_t random_below(uint32_t bound);
/* Words of made-up prose, with a 0 behind them. */
char *random_text(size_t length);
uint32_t mix(uint32_t sum, uint32_t value);
_Noreturn void fail(const char *message);

/* Each workload checks its own result where it can, and gives a checksum of it. */
uint32_t sorting(void);
uint32_t search_tree(void);
uint32_t word_counts(void);
uint32_t shortest_paths(void);
uint32_t lzw(void);
uint32_t huffman(void);
uint32_t digests(void);
uint32_t factorials(void);
uint32_t primes(void);
uint32_t matrices(void);
uint32_t scripts(void);
uint32_t patterns(void);
uint32_t edit_distances(void);
uint32_t sudoku(void);
uint32_t four_in_a_row(void);
uint32_t life(void);
uint32_t chess(void);
uint32_t lisp(void);
uint32_t json(void);
uint32_t paragraphs(void);
uint32_t spectra(void);
uint32_t speech(void);
uint32_t wavelets(void);
uint32_t error_correction(void);
uint32_t drawing(void);
uint32_t rays(void);
uint32_t accounts(void);
uint32_t allocations(void);
uint32_t gates(void);
uint32_t satisfiability(void);
