; wirewrap: cpu=qnice
; The build assembles and runs this, so that V8's cache holds the preprocessor and the data directives.
#include "names.inc"

                .ORG    0x0000
                MOVE    0xFF00, STACK
#ifdef BOTH
                ADD     BOTH(COUNT, R0)
#else
                ADD     COUNT, R0
#endif
                RBRA    DONE, 1
TEXT            .ASCII_W "Hello\n"
                .BLOCK  2
DONE            HALT
