; Adds a counter to a word in memory, for ever.
        .ORIG x3000
OUTER   LD   R1, COUNT
INNER   LD   R0, SUM
        ADD  R0, R0, R1
        ST   R0, SUM
        ADD  R1, R1, #-1
        BRp  INNER
        BR   OUTER
COUNT   .FILL #1001
SUM     .FILL #0
        .END
