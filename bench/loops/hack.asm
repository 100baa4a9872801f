// Adds a counter to a word in memory, for ever.
(OUTER)
    @1000
    D=A
    @count
    M=D
(INNER)
    @count
    MD=M-1
    @sum
    M=D+M
    @INNER
    D;JGT
    @OUTER
    0;JMP
