; wirewrap: cpu=lc3
; Reads a line, and prints it backwards. The characters wait on a stack in between.

        .ORIG x3000
        LD   R6, STACK
        LEA  R0, PROMPT
        PUTS
        AND  R0, R0, #0     ; a 0 marks the bottom
        JSR  PUSH
READ    GETC
        OUT
        ADD  R1, R0, #-10   ; is it the end of the line?
        BRz  WRITE
        JSR  PUSH
        BR   READ

WRITE   JSR  POP
        BRz  DONE
        OUT
        BR   WRITE
DONE    ADD  R0, R0, #10
        OUT
        HALT

; Pushes R0.
PUSH    ADD  R6, R6, #-1
        STR  R0, R6, #0
        RET

; Pops R0, and sets the flags by it.
POP     ADD  R6, R6, #1
        LDR  R0, R6, #-1
        RET

STACK   .FILL xFE00
PROMPT  .STRINGZ "Text: "
        .END
