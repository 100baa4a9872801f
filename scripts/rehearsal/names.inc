#ifndef NAMES
#define NAMES
#define STACK R13
#define BOTH(a, b) a, b
COUNT           .EQU    2 * 3
#endif
