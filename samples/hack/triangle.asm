// wirewrap: cpu=hack
// Draws a triangle of 16 rows in the screen's corner. Then it echoes the keyboard: a key's code shows as pixels.

    @SCREEN
    D=A
    @address        // a variable: its first use gives it a place
    M=D
(ROW)
    @pixels         // one more pixel than in the row above
    D=M
    M=D+M
    MD=M+1
    @address
    A=M
    M=D
    @32             // a row has 32 words
    D=A
    @address
    M=D+M
    @row
    MD=M+1
    @16
    D=D-A
    @ROW
    D;JLT

(ECHO)
    @KBD
    D=M
    @address
    A=M
    M=D
    @ECHO
    0;JMP
