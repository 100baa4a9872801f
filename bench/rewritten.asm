; Each round makes a new opcode and a new operand for the instruction at `slot`, as instruction exercisers do.
        .org $8000
start:  lda slot
        eor #$20        ; `ora #` and `and #` in turns
        sta slot
        inc slot + 1
slot:   ora #0
        inx
        bne start
        iny
        jmp start
        .org $FFFC
        .word start
